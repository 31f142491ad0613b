//! The faults that a simulation has had.

use rustc_hash::FxHashSet;
use smpw_types::ObjectId;

use crate::{Error, Fault, Result};

#[derive(Default)]
pub(crate) struct Faults {
    all: Vec<Fault>,
    /// The fault that is stopping the simulation, while calls are still under way.
    stopping: Option<Box<Fault>>,
    /// The entry points and sinks that have been warned about letting a quarantine's exception out.
    warned: FxHashSet<ObjectId>,
}

impl Faults {
    pub fn all(&self) -> &[Fault] {
        &self.all
    }

    pub fn record(&mut self, fault: &Fault) {
        self.all.push(fault.clone());
    }

    /// Has every call that is under way end with this fault.
    pub fn stop_for(&mut self, fault: &Fault) {
        self.stopping = Some(Box::new(fault.clone()));
    }

    #[inline]
    pub fn is_stopping(&self) -> bool {
        self.stopping.is_some()
    }

    /// Fails with the fault that is stopping the simulation, if one is.
    pub fn check(&self) -> Result<()> {
        self.stopping.clone().map_or(Ok(()), |fault| Err(Error::Fault(fault)))
    }

    /// Gives the fault that was stopping the simulation, now that no call is under way.
    pub fn take_stopping(&mut self) -> Option<Box<Fault>> {
        self.stopping.take()
    }

    /// Says whether this is the feature's first warning.
    pub fn warn_once(&mut self, feature: ObjectId) -> bool {
        self.warned.insert(feature)
    }

    pub fn forget_warnings(&mut self) {
        self.warned.clear();
    }
}
