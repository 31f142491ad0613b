//! `wasi:cli`, `wasi:clocks` and `wasi:random`

use smpw_kernel::Result;
use smpw_kernel::backend::Port;

use super::{Own, Resource};
use crate::failure::exited;
use crate::imports::Table;

const SECOND: i128 = 1_000_000_000;

record! { struct Datetime { seconds: u64, nanoseconds: u32 } }

/// The wall clock is epoch time. WASI has no time before 1970.
fn wall_clock(port: Port<'_>) -> Datetime {
    let nanos = port.epoch_time().unix_nanos().max(0);
    Datetime { seconds: (nanos / SECOND) as u64, nanoseconds: (nanos % SECOND) as u32 }
}

/// The monotonic clock is simulation time.
fn monotonic_clock(port: Port<'_>) -> u64 {
    port.simulation_time().nanos().max(0).unsigned_abs()
}

fn exit(status: u8) -> Result<()> {
    Err(exited(status.into()).into())
}

pub(super) fn list(table: &mut Table) {
    wasi!(table, "wasi:cli/environment", |_, _| {
        "get-environment"() => Ok(Vec::<(String, String)>::new());
        "get-arguments"() => Ok(Vec::<String>::new());
        "initial-cwd"() => Ok(None::<String>);
    });
    wasi!(table, "wasi:cli/exit", |_, _| {
        "exit"(status: Result<(), ()>) => exit(status.is_err().into());
        "exit-with-code"(status: u8) => exit(status);
    });
    wasi!(table, "wasi:cli/stdin", |wasi, _| { "get-stdin"() => wasi.handles.add(Resource::Stdin); });
    wasi!(table, "wasi:cli/stdout", |wasi, _| { "get-stdout"() => wasi.handles.add(Resource::Stdout); });
    wasi!(table, "wasi:cli/stderr", |wasi, _| { "get-stderr"() => wasi.handles.add(Resource::Stderr); });
    wasi!(table, "wasi:cli/terminal-stdin", |_, _| { "get-terminal-stdin"() => Ok(None::<Own>); });
    wasi!(table, "wasi:cli/terminal-stdout", |_, _| { "get-terminal-stdout"() => Ok(None::<Own>); });
    wasi!(table, "wasi:cli/terminal-stderr", |_, _| { "get-terminal-stderr"() => Ok(None::<Own>); });

    wasi!(table, "wasi:clocks/wall-clock", |_, port| {
        "now"() => Ok(wall_clock(port));
        "resolution"() => Ok(Datetime { seconds: 0, nanoseconds: 1 });
    });
    wasi!(table, "wasi:clocks/monotonic-clock", |wasi, port| {
        "now"() => Ok(monotonic_clock(port));
        "resolution"() => Ok(1u64);
        "subscribe-instant"(_instant: u64) => wasi.handles.add(Resource::Pollable);
        "subscribe-duration"(_duration: u64) => wasi.handles.add(Resource::Pollable);
    });

    wasi!(table, "wasi:random/random", |wasi, port| {
        "get-random-bytes"(length: u64) => wasi.randomness.bytes(port, length, wasi.message_bytes);
        "get-random-u64"() => Ok(wasi.randomness.number(port));
    });
    wasi!(table, "wasi:random/insecure", |wasi, port| {
        "get-insecure-random-bytes"(length: u64) => wasi.randomness.bytes(port, length, wasi.message_bytes);
        "get-insecure-random-u64"() => Ok(wasi.randomness.number(port));
    });
    wasi!(table, "wasi:random/insecure-seed", |wasi, _| { "insecure-seed"() => Ok(wasi.randomness.hash_seed()); });
}
