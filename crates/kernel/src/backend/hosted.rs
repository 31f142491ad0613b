//! Components under the SPEEDS protocol. Each item mirrors one in `wit/hosted.wit`, which documents it.

pub use smpw_types::hosted::{Activation, FailureKind, ProtocolFailure, TimeUnit};
use smpw_types::{Duration, ObjectId, TypeId};

use super::{Key, Port};
pub use crate::simulator::{Hosting, News};
use crate::{Fault, FaultKind, Result};

/// An event flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EventFlow {
    /// A sink for an input, and a source for an output.
    pub feature: ObjectId,
    /// The type of the value that it carries.
    pub value_type: Option<TypeId>,
}

/// What the protocol needs to know of a component beyond its published features.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    /// None if it is untimed.
    pub unit: Option<TimeUnit>,
    /// Its event flows.
    pub events: Vec<EventFlow>,
    /// The published fields that are continuous flows.
    pub continuous: Vec<ObjectId>,
    /// Whether it takes the two continuous-time calls.
    pub hybrid: bool,
    /// Whether it takes `preview`.
    pub previews: bool,
}

/// The presence or the absence of an event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    /// Its place in [`Description::events`].
    pub event: u32,
    /// Its packed value, or none if it is absent.
    pub value: Option<Vec<u8>>,
}

impl From<ProtocolFailure> for Fault {
    #[cold]
    fn from(ProtocolFailure { kind, message }: ProtocolFailure) -> Self {
        Self::new(FaultKind::Failure, format!("{kind:?}: {}", crate::simulator::shorten(&message)))
    }
}

/// The `hosted` interface of a sandbox.
#[expect(missing_docs, reason = "the functions of the same names in wit/ are documented")]
pub trait Hosted {
    fn describe(&self, port: Port<'_>, instance: Key) -> Result<Option<Description>>;
    fn init(&self, port: Port<'_>, instance: Key, now: u64) -> Result<()>;
    fn inputs_changed(&self, port: Port<'_>, instance: Key) -> Result<bool>;
    fn set_inputs(&self, port: Port<'_>, instance: Key) -> Result<()>;
    fn step(&self, port: Port<'_>, instance: Key, now: u64, inputs: &[Signal]) -> Result<Vec<Signal>>;
    fn commit(&self, port: Port<'_>, instance: Key, now: u64) -> Result<Activation>;
    fn continuous_time_step(&self, port: Port<'_>, instance: Key, now: u64, interval: u64) -> Result<u64>;
    fn continuous_time_commit(&self, port: Port<'_>, instance: Key, now: u64, interval: u64) -> Result<()>;
    fn preview(&self, port: Port<'_>, instance: Key, simulation_time: Duration) -> Result<()>;
    fn destroy(&self, port: Port<'_>, instance: Key) -> Result<()>;
}
