//! A container for the other models, and a hybrid component.

use smpw_guest::hosted::{Activation, Hosted, OutEvent, Result};
use smpw_guest::{Container, Model};

/// Holds any models.
#[derive(Default, Model)]
#[smp(uuid = "f0e2e001-5c1a-4d7b-9e30-000000000030")]
pub struct Rack {
    parts: Container,
}

/// Rises by 1 a second, and starts again with a tick at 1.3.
#[derive(Default, Model)]
#[smp(uuid = "f0e2e001-5c1a-4d7b-9e30-000000000031")]
pub struct Sawtooth {
    #[smp(output)]
    level: f64,
    tick: OutEvent,
}

impl Hosted for Sawtooth {
    fn step(&self, _now: u64) -> Result<()> {
        self.tick.set((self.level > 1.3).then_some(()));
        Ok(())
    }

    fn commit(&mut self, _now: u64) -> Result<Activation> {
        if self.tick.is_present() {
            self.level -= 1.3;
        }
        Ok(Activation::EVENT_DRIVEN)
    }

    fn state(&mut self) -> impl IntoIterator<Item = &mut f64> {
        [&mut self.level]
    }

    fn rates(&self, _seconds: f64) -> impl IntoIterator<Item = f64> {
        [1.0]
    }

    fn guards(&self, _seconds: f64) -> impl IntoIterator<Item = f64> {
        [1.3 - self.level]
    }
}

smpw_guest::package!(models = [Rack], hosted = [Sawtooth]);
