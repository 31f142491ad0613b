//! Who is to blame for a fault, and what follows from it.

use smpw_types::{Exception, ExceptionKind, LogKind, ObjectId, SimulatorState};

use super::{Doing, Frame, Simulator};
use crate::state::{SandboxId, State};
use crate::tree::{Body, Route};
use crate::{Error, Fault, OnFault, Result};

/// The most models named as suspects of one fault.
const MAX_SUSPECTS: usize = 8;

/// Passes over a call that a quarantine has cut short: the simulation goes on without that model.
#[inline]
pub(crate) fn tolerate(result: Result<()>) -> Result<()> {
    match result {
        Err(error) if error.is(ExceptionKind::ModelQuarantined) => Ok(()),
        other => other,
    }
}

impl State {
    pub(crate) fn quarantined(&self, sandbox: SandboxId, object: ObjectId) -> Exception {
        let subject = match object {
            ObjectId::SIMULATOR => {
                format!("a sandbox of package `{}`", self.packages[self.slots[sandbox].package].info.name)
            }
            object => self.tree.path(self.tree[object].owner),
        };
        ExceptionKind::ModelQuarantined.with(format!("{subject} is in quarantine after a fault"))
    }

    /// Takes a sandbox out of use until a restore.
    pub(crate) fn quarantine(&mut self, sandbox: SandboxId) {
        if self.slots.quarantine(sandbox) {
            self.deferred.stop_sandbox(sandbox);
        }
        self.deferred.wake();
    }

    /// Takes a sandbox out of use for good.
    pub(crate) fn retire(&mut self, sandbox: SandboxId) {
        self.slots.retire(sandbox);
        self.deferred.stop_sandbox(sandbox);
    }

    /// Fills in where and when a fault happened.
    fn locate(&self, frame: Frame, fault: &mut Fault) {
        fault.time = self.now();
        fault.package = Some(self.packages[frame.package].info.name.clone());
        let mut features = fault.feature.map_or_else(|| vec![frame.object], |feature| vec![feature]);
        let tells_feature = self.slots[frame.sandbox].shared.is_some();
        if fault.feature.is_none() && !tells_feature && !matches!(frame.doing, Doing::Passive(_)) {
            self.add_local_sinks(frame.sandbox, &mut features);
        }
        let mut models: Vec<ObjectId> = Vec::new();
        for owner in features.iter().map(|feature| self.tree[*feature].owner) {
            if models.len() <= MAX_SUSPECTS && !models.contains(&owner) {
                models.push(owner);
            }
        }
        match models[..] {
            [ObjectId::SIMULATOR] => {}
            [model] => fault.model = Some(self.tree.path(model)),
            _ => {
                fault.batch = models.iter().take(MAX_SUSPECTS).map(|model| self.tree.path(*model)).collect();
                fault.batch.extend((models.len() > MAX_SUSPECTS).then(|| "…".to_owned()));
            }
        }
        let feature = features[0];
        fault.activity = match frame.doing {
            _ if features.iter().any(|other| *other != feature) => None,
            Doing::Step(step) | Doing::Passive(step) if feature == frame.object => Some(step.to_owned()),
            _ if self.tree[feature].owner == feature || !self.tree.exists(feature) => None,
            _ => Some(format!("{} `{}`", self.tree.kind(feature), self.tree.name(feature))),
        };
    }

    /// Adds the sinks that the suspects can have notified without the host seeing it.
    fn add_local_sinks(&self, sandbox: SandboxId, features: &mut Vec<ObjectId>) {
        let mut next = 0;
        while self.routes_locally(sandbox) && next < features.len().min(4 * MAX_SUSPECTS) {
            for &feature in self.tree.features(self.tree[features[next]].owner) {
                if let Body::Source(source) = &self.tree[feature].body
                    && source.route == Route::Settled
                    && source
                        .sinks
                        .iter()
                        .all(|sink| self.tree.sink(*sink).is_ok_and(|sink| sink.address.sandbox == sandbox))
                {
                    features.extend(source.sinks.iter().take(MAX_SUSPECTS + 1));
                }
            }
            next += 1;
        }
    }
}

impl Simulator {
    /// Every fault so far, those that led to a quarantine included.
    pub fn faults(&self) -> Vec<Fault> {
        self.st().faults.all().to_vec()
    }

    /// Whether any sandbox is in quarantine.
    #[doc(hidden)]
    pub fn has_quarantine(&self) -> bool {
        self.st().slots.faulted().next().is_some()
    }

    /// Whether the sandbox that an object lives in has had a fault.
    pub fn is_quarantined(&self, object: ObjectId) -> Result<bool> {
        let state = self.st();
        let component = state.tree.component(state.see(object)?.owner)?;
        Ok(state.slots.is_faulted(component.address.sandbox))
    }

    /// What the caller gets of a call that ended in an error.
    #[cold]
    pub(super) fn failed(&self, frame: Frame, error: Error) -> Error {
        let error = match error {
            Error::Fault(fault) => self.blame(frame, *fault),
            Error::Exception(exception) => exception.sent_by(self.st().tree[frame.object].owner).into(),
        };
        self.settle().err().unwrap_or(error)
    }

    fn blame(&self, frame: Frame, mut fault: Fault) -> Error {
        self.catch_up();
        let mut state = self.st();
        let first = !state.faults.is_stopping() && state.slots[frame.sandbox].is_alive();
        if first {
            if fault.feature.is_none() && !matches!(frame.doing, Doing::Passive(_)) {
                fault.feature = self.running_in(&state, frame);
            }
            state.locate(frame, &mut fault);
            state.faults.record(&fault);
            let connected = !matches!(state.phase(), SimulatorState::Building | SimulatorState::Connecting);
            if !connected || state.packages[frame.package].policy.on_fault == OnFault::Stop {
                state.faults.stop_for(&fault);
            }
        }
        state.quarantine(frame.sandbox);
        if let Err(stopping) = state.faults.check() {
            return stopping;
        }
        let exception = state.quarantined(frame.sandbox, frame.object);
        drop(state);
        if first {
            let lines = [format!("{fault}. Its sandbox is now in quarantine")].into_iter().chain(fault.backtrace);
            lines.for_each(|line| self.report(ObjectId::SIMULATOR, LogKind::ERROR, &line));
        }
        exception.into()
    }

    /// A fault of whoever is calling. If that is the host, it stops the simulation.
    #[cold]
    pub(super) fn raise(&self, mut fault: Fault) -> Error {
        let mut state = self.st();
        if state.frame().depth > 0 {
            return fault.into();
        }
        fault.time = state.now();
        state.faults.record(&fault);
        drop(state);
        let _ = self.abort();
        fault.into()
    }
}
