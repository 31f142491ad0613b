//! What packages see of WASI 0.2, in either engine: clocks, random numbers and output that follow the simulation.

mod output;
mod random;

use smpw_kernel::backend::Port;

pub(crate) use self::output::Output;
pub(crate) use self::random::{Randomness, Source};

const SECOND: i128 = 1_000_000_000;

/// Whether an import is one of the WASI that packages are offered.
pub(crate) fn provides(import: &str) -> bool {
    let packages = ["wasi:cli", "wasi:clocks", "wasi:filesystem", "wasi:io", "wasi:random", "wasi:sockets"];
    import.split_once('/').is_some_and(|(package, rest)| packages.contains(&package) && rest.contains("@0.2."))
}

/// Whether an import reads the simulation time, or stamps something with it.
pub(crate) fn depends_on_time(import: &str) -> bool {
    let timed = ["wasi:clocks/", "wasi:random/random@", "wasi:random/insecure@", "wasi:cli/stdout", "wasi:cli/stderr"];
    timed.iter().any(|start| import.starts_with(start))
}

/// The wall clock is epoch time, in seconds and nanoseconds. WASI has no time before 1970.
pub(crate) fn wall_clock(port: Port<'_>) -> (u64, u32) {
    let nanos = port.epoch_time().unix_nanos().max(0);
    ((nanos / SECOND) as u64, (nanos % SECOND) as u32)
}

/// The monotonic clock is simulation time.
pub(crate) fn monotonic_clock(port: Port<'_>) -> u64 {
    port.simulation_time().nanos().max(0).unsigned_abs()
}
