//! The outer part of composed.wasm. `wasm-tools compose` has joined it to helper.rs, which has its own memory.

use smpw_guest::prelude::*;

wit_bindgen::generate!({ path: "../helper.wit", world: "user" });

/// Passes a list and a text to the other component, and takes them back.
#[derive(Default, Model)]
#[smp(uuid = "f0e2e001-5c1a-4d7b-9e30-000000000102")]
pub struct Probe {
    count: i64,
    /// The sum of the squares so far.
    squares: i64,
    shouted: bool,
}

#[behaviour]
impl Probe {
    #[smp(connect)]
    fn connect(&mut self) -> Result<()> {
        scheduler::add_simulation_time_event(Self::STEP, Duration::from_secs(1), Duration::from_secs(1), -1)?;
        Ok(())
    }

    #[smp(entry_point)]
    fn step(&mut self) {
        self.count += 1;
        let squares: Vec<i64> = (1..=self.count).map(|n| n * n).collect();
        self.squares = frozen::helper::sums::totals(&squares).pop().unwrap();
        self.shouted = frozen::helper::sums::shout("smp") == "SMP";
    }
}

package!(models = [Probe]);
