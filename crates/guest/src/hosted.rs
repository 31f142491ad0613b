//! Components under the SPEEDS hosted simulation protocol: synchronous events and continuous dynamics.
//!
//! Such a component is a model that implements [`Hosted`], and that [`package!`](crate::package) lists under
//! `hosted`. Its inputs and outputs are its discrete flows, and its other fields are its parameters and state.
//! Section numbers are those of the SPEEDS deliverable D2.4.6.
//!
//! ```
//! use smpw_guest::hosted::{Activation, Hosted, OutEvent, Result};
//!
//! #[derive(Default, smpw_guest::Model)]
//! #[smp(uuid = "0c6f1a52-3b0e-4c55-9d41-7a2f5be0c005")]
//! pub struct Tank {
//!     #[smp(output, initial = 2.0)]
//!     level: f64,
//!     low: OutEvent,
//! }
//!
//! impl Hosted for Tank {
//!     fn step(&self, _now: u64) -> Result<()> {
//!         self.low.set((self.level < 0.5).then_some(()));
//!         Ok(())
//!     }
//!
//!     fn commit(&mut self, _now: u64) -> Result<Activation> {
//!         if self.low.is_present() {
//!             self.level = 2.0;
//!         }
//!         Ok(Activation::EVENT_DRIVEN)
//!     }
//!
//!     fn state(&mut self) -> impl IntoIterator<Item = &mut f64> {
//!         [&mut self.level]
//!     }
//!
//!     fn rates(&self, _seconds: f64) -> impl IntoIterator<Item = f64> {
//!         [-0.1 * self.level]
//!     }
//!
//!     fn guards(&self, _seconds: f64) -> impl IntoIterator<Item = f64> {
//!         [self.level - 0.5]
//!     }
//! }
//!
//! smpw_guest::package!(hosted = [Tank]);
//! ```

mod events;
pub(crate) mod exports;
mod ode;
pub(crate) mod wrapper;

pub use events::{InEvent, OutEvent, Payload, Undefined};
pub use smpw_types::hosted::{Activation, FailureKind, ProtocolFailure, TimeUnit};

use crate::Model;

/// A value, or a failure to notify.
pub type Result<T, E = ProtocolFailure> = std::result::Result<T, E>;

/// A discrete or hybrid component. The SDK is its wrapper (8), and integrates its continuous state.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a hosted component",
    note = "implement `smpw_guest::hosted::Hosted` for it, or list it under `models`"
)]
pub trait Hosted: Model {
    /// The unit of `now` and of its activations. Discrete transitions are located to one of these.
    const UNIT: TimeUnit = TimeUnit::Ns;
    /// The longest step of the integrator, in seconds. A guard that dips and recovers within one may be missed.
    const MAX_STEP: f64 = 0.01;
    /// The error allowed in one step, as a part of 1 + the size of the variable.
    const TOLERANCE: f64 = 1e-10;

    /// Runs before its first iteration, when its parameters are final (9.2.1).
    fn init(&mut self, _now: u64) -> Result<()> {
        Ok(())
    }

    /// Defines the output events that it can (9.2.7). It may run several times in an iteration.
    /// Those that it leaves undefined are absent once all its input events are defined.
    fn step(&self, _now: u64) -> Result<()> {
        Ok(())
    }

    /// Updates its state and its outputs, once in an iteration (9.2.8). All its events are defined.
    fn commit(&mut self, now: u64) -> Result<Activation>;

    /// Runs when it is disconnected, if `init` has run (9.2.11).
    fn destroy(&mut self) {}

    /// Its continuous variables, if it is hybrid. They lie in its fields, which makes those continuous flows.
    fn state(&mut self) -> impl IntoIterator<Item = &mut f64> {
        []
    }

    /// The derivative of each continuous variable, per second.
    fn rates(&self, _seconds: f64) -> impl IntoIterator<Item = f64> {
        []
    }

    /// Functions of the state. An iteration comes at the first time at which one has gone from 0 or more to below 0.
    fn guards(&self, _seconds: f64) -> impl IntoIterator<Item = f64> {
        []
    }
}
