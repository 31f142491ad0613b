//! The source of wasip2.wasm: `cargo build --release --target wasm32-wasip2`, with Rust 1.95 and the first SDK.

use std::collections::HashMap;
use std::time::{Instant, SystemTime};

use smpw_guest::prelude::*;

/// Uses the standard library, which on this target calls WASI 0.2 with no adapter.
#[derive(Default, Model)]
#[smp(uuid = "f0e2e001-5c1a-4d7b-9e30-000000000101")]
pub struct Probe {
    count: i64,
    /// The sum of the squares so far, by way of a map, which asks for random numbers.
    squares: i64,
    /// The length of `/data/note.txt`, or -1 if it cannot be read.
    note: i64,
    /// Whether both clocks can be read, and no variable of the environment.
    sealed: bool,
}

#[behaviour]
impl Probe {
    #[smp(connect)]
    fn connect(&mut self) -> Result<()> {
        scheduler::add_simulation_time_event(Self::STEP, Duration::from_secs(1), Duration::from_secs(1), -1)?;
        println!("connected");
        Ok(())
    }

    #[smp(entry_point)]
    fn step(&mut self) {
        self.count += 1;
        let squares: HashMap<i64, i64> = (1..=self.count).map(|n| (n, n * n)).collect();
        self.squares = squares.values().sum();
        self.note = std::fs::read("/data/note.txt").map_or(-1, |bytes| bytes.len() as i64);
        let started = Instant::now();
        let has_clocks = SystemTime::now() >= SystemTime::UNIX_EPOCH && Instant::now() >= started;
        self.sealed = has_clocks && std::env::vars().next().is_none();
    }
}

package!(models = [Probe]);
