//! The behaviour of `in_rust::Tally`. Generating again only adds to this file.

use smpw_guest::prelude::*;

use crate::common::{Note, Pair, Parity};
use crate::in_rust::Tally;

/// What the model holds besides its fields, as `self.own`. Breakpoints keep it.
#[derive(Default, Persist)]
pub struct TallyState {
    counts: Vec<i64>,
}

impl Tally {
    /// Called once its fields are set, before any model is connected.
    pub fn configure(&mut self) -> Result<()> {
        Ok(())
    }

    /// Called once it is linked. This is the place to schedule entry points.
    pub fn connect(&mut self) -> Result<()> {
        scheduler::add_simulation_time_event(Self::STEP, Duration::from_secs(1), Duration::from_secs(1), -1)?;
        Ok(())
    }

    /// Called when it leaves the simulation.
    pub fn disconnect(&mut self) -> Result<()> {
        Ok(())
    }

    /// Adds to a breakpoint.
    pub fn store(&mut self, _writer: &mut smpw_guest::StorageWriter) -> Result<()> {
        Ok(())
    }

    /// Reads what `store` added.
    pub fn restore(&mut self, _reader: &mut smpw_guest::StorageReader) -> Result<()> {
        Ok(())
    }

    /// The entry point `Step`.
    pub fn step(&mut self) -> Result<()> {
        self.count += 1;
        if self.count == 3 {
            resolver::resolve_absolute("/Rack/C.u").expect("the assembly has it").force(self, 100_i64)?;
        }
        self.total += self.u;
        self.own.counts.push(self.count);
        self.squares = self.own.counts.iter().map(|count| count * count).sum();
        let parity = if self.count % 2 == 0 { Parity::Even } else { Parity::Odd };
        self.note = Note { parity, values: Pair([self.count as f64, self.count as f64 / 4.0]), label: "Rust".into() };
        self.echoed += self.peer.get()?.add(self, self.count)?;
        self.stepped.emit(self, self.count);
        Ok(())
    }

    /// The entry point `Bump`.
    pub fn bump(&mut self) -> Result<()> {
        self.bumps += 1;
        Ok(())
    }

    /// The event sink `hear`.
    pub fn hear(&mut self, argument: i64) -> Result<()> {
        self.heard += argument;
        Ok(())
    }

    /// The operation `Add`.
    pub fn add(&mut self, x: i64) -> Result<i64> {
        self.added += x;
        Ok(2 * x)
    }
}
