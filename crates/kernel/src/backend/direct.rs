//! The interface `direct-path` of a sandbox, and the memory that it shares with the simulator.

use smpw_types::{AnySimple, Duration, ObjectId};

use super::{Key, Port};
use crate::Result;

/// Whether a call is that of an operation, or of one of a property's accessors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    /// An operation.
    Invoke,
    /// A property's getter.
    Get,
    /// A property's setter.
    Set,
}

/// The addresses of the variables that a package shares with the simulator.
#[derive(Clone, Copy, Debug)]
pub struct Shared {
    /// The handle of the feature whose code is running.
    pub running: u32,
    /// The start and the size of the inbox.
    pub inbox: u32,
    /// Whether a call has thrown.
    pub thrown: u32,
}

/// Entry points or sinks that go in one call. Their keys have been put in the inbox.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    /// How many there are.
    pub count: u32,
    /// The address of a u32 that ends the call after the one that is running, if it is not 0. An engine sets it
    /// when the call has taken a while, so that each of them has the whole of `call_time`.
    pub stop: u32,
}

/// The `direct-path` interface of a sandbox, but for what it has in common with [`FastPath`](super::FastPath).
#[expect(missing_docs, reason = "the functions of the same names in wit/ are documented")]
pub trait DirectPath {
    fn share(&self, port: Port<'_>) -> Result<Shared>;
    fn forget_locations(&self, port: Port<'_>) -> Result<()>;
    fn run(&self, port: Port<'_>, group: Group, rounds: u32, time: Duration, period: Duration) -> Result<u32>;
    fn notify_each(&self, port: Port<'_>, group: Group, sender: ObjectId, argument: Option<&AnySimple>) -> Result<u32>;
    fn serve_simple(&self, port: Port<'_>, feature: Key, kind: CallKind, arguments: [u64; 4]) -> Result<u64>;
    fn serve_packed(&self, port: Port<'_>, feature: Key, kind: CallKind) -> Result<u32>;
}
