//! Every call into a sandbox goes through here: it gets what has been queued for it, a frame, and the
//! blame if it fails.
//!
//! Writes to fields and changes of routes run no model code, so they wait until the sandbox next runs.

use smpw_types::{ExceptionKind, ObjectId, SimulatorState};

use super::{Port, Simulator};
use crate::backend::Sandbox;
use crate::state::{Doing, Frame, Notice, SandboxId, State, Status};
use crate::{Error, Fault, FaultKind, Result};

impl State {
    /// Refuses a call that cannot be made, and otherwise starts its frame. Returns the outer frame.
    #[inline]
    fn push_frame(&mut self, sandbox: SandboxId, object: ObjectId, doing: Doing) -> Result<Frame> {
        let outer = self.frame();
        let slot = &self.slots[sandbox];
        let too_deep = u64::from(outer.depth) >= self.packages[outer.package].policy.limits.call_depth;
        if !slot.is_alive() || self.faults.is_stopping() || (too_deep && !matches!(doing, Doing::Passive(_))) {
            return Err(self.refusal(sandbox, object));
        }
        let inner =
            Frame { sandbox, package: slot.package, confined: slot.confined, depth: outer.depth + 1, object, doing };
        let outer = self.calls.replace_frame(inner);
        if self.calls.is_traced() {
            self.trace_call();
        }
        Ok(outer)
    }

    #[cold]
    fn refusal(&self, sandbox: SandboxId, object: ObjectId) -> Error {
        if let Err(fault) = self.faults.check() {
            return fault;
        }
        match self.slots[sandbox].status() {
            Status::Faulted => self.quarantined(sandbox, object).into(),
            Status::Stopped => ExceptionKind::ObjectDeleted.with("the object's sandbox has been stopped").into(),
            Status::Alive => {
                let limit = self.packages[self.frame().package].policy.limits.call_depth;
                Fault::limit("calls between models nest too deeply", "call_depth", limit).into()
            }
        }
    }

    #[cold]
    fn trace_call(&mut self) {
        let Frame { object, doing, package, .. } = *self.frame();
        let subject = match object {
            ObjectId::SIMULATOR => self.packages[package].info.name.clone(),
            object => self.tree.path(object),
        };
        match doing {
            Doing::Execute => self.begin_span("event", |_| subject),
            Doing::Notify => self.begin_span("notification", |_| subject),
            Doing::Invoke => self.begin_span("call", |_| subject),
            Doing::Step(step) => self.begin_span("lifecycle", |_| format!("{subject} {step}")),
            Doing::Passive(_) => {}
        }
    }

    #[inline]
    pub(super) fn begin_span(&mut self, category: &'static str, name: impl FnOnce(&Self) -> String) {
        if self.calls.is_traced() {
            let name = name(self);
            self.calls.begin_span(category, &name, self.now());
        }
    }
}

impl Simulator {
    /// Calls a sandbox, after bringing it up to date.
    #[inline]
    pub(crate) fn call<T>(
        &self,
        sandbox: SandboxId,
        object: ObjectId,
        doing: Doing,
        call: impl FnOnce(&dyn Sandbox, Port<'_>) -> Result<T>,
    ) -> Result<T> {
        let (pending, hosted) = {
            let slot = &self.st().slots[sandbox];
            (!slot.is_up_to_date(), slot.hosted.is_some())
        };
        if pending || hosted {
            self.prepare_call(sandbox, object, doing)?;
        }
        self.enter(sandbox, object, doing, call)
    }

    #[inline(never)]
    fn prepare_call(&self, sandbox: SandboxId, object: ObjectId, doing: Doing) -> Result<()> {
        if self.st().slots[sandbox].hosted.is_some() {
            self.before_hosted_call(sandbox, object, doing)?;
        }
        self.flush_writes(sandbox)?;
        if matches!(doing, Doing::Passive(_)) { Ok(()) } else { self.flush_notices(sandbox) }
    }

    /// Calls a sandbox as it is.
    #[inline]
    pub(super) fn enter<T>(
        &self,
        sandbox: SandboxId,
        object: ObjectId,
        doing: Doing,
        call: impl FnOnce(&dyn Sandbox, Port<'_>) -> Result<T>,
    ) -> Result<T> {
        let backend = self.sandbox(sandbox);
        self.check_room(backend)?;
        let outer = self.st().push_frame(sandbox, object, doing)?;
        let result = call(backend, Port(self));
        let mut state = self.st();
        let inner = state.calls.replace_frame(outer);
        if !matches!(doing, Doing::Passive(_)) {
            state.calls.end_span();
        }
        let quiet = !state.deferred.is_waiting();
        drop(state);
        match result {
            Ok(value) if quiet => Ok(value),
            Ok(value) => self.settle().map(|()| value),
            Err(error) => Err(self.failed(inner, error)),
        }
    }

    #[inline]
    fn check_room(&self, backend: &dyn Sandbox) -> Result<()> {
        if backend.has_room() {
            return Ok(());
        }
        let message = "calls between models nest too deeply for the stack of the host's thread";
        Err(self.raise(Fault::new(FaultKind::Limit, message)))
    }

    /// Delivers all that is queued for a sandbox.
    #[inline]
    pub(super) fn flush(&self, sandbox: SandboxId) -> Result<()> {
        self.flush_writes(sandbox)?;
        self.flush_notices(sandbox)
    }

    pub(crate) fn flush_writes(&self, sandbox: SandboxId) -> Result<()> {
        if !self.st().slots[sandbox].has_writes() {
            return Ok(());
        }
        self.check_room(self.sandbox(sandbox))?;
        let writes = self.st().slots[sandbox].take_writes();
        if self.st().slots[sandbox].hosted.is_some() {
            self.show_present(sandbox)?;
        }
        self.enter(sandbox, ObjectId::SIMULATOR, Doing::Passive("writing fields"), |backend, port| {
            backend.write_fields(port, &writes.slices, &writes.values)
        })?;
        self.st().slots[sandbox].recycle(writes);
        Ok(())
    }

    fn flush_notices(&self, sandbox: SandboxId) -> Result<()> {
        let notices = self.st().slots[sandbox].take_notices();
        if notices.is_empty() {
            return Ok(());
        }
        self.enter(sandbox, ObjectId::SIMULATOR, Doing::Passive("taking note of its links"), |backend, port| {
            notices.values().try_for_each(|notice| match (notice, backend.fast_path()) {
                (Notice::Reference(reference), _) => backend.reference_changed(port, *reference),
                (Notice::ForgetLocations, _) => backend.direct_path().map_or(Ok(()), |it| it.forget_locations(port)),
                (Notice::Enable { muted }, Some(fast)) => fast.enable(port, *muted),
                (Notice::Field { output, links, via_host }, Some(fast)) => {
                    fast.route_field(port, *output, links, *via_host)
                }
                (Notice::Event { source, sender, sinks, via_host }, Some(fast)) => {
                    fast.route_event(port, *source, *sender, sinks, *via_host)
                }
                (_, None) => Ok(()),
            })
        })
    }

    /// Does the work that waits until no call is under way, if none is.
    #[cold]
    pub(crate) fn settle(&self) -> Result<()> {
        let mut state = self.st();
        if state.frame().depth > 0 {
            return state.faults.check();
        }
        let doomed = state.deferred.begin();
        let stopping = state.faults.take_stopping();
        drop(state);
        if let Some(fault) = stopping {
            // Whatever else fails on the way out, the first fault is the one to report.
            let _ = self.abort();
            return Err(Error::Fault(fault));
        }
        for instance in doomed {
            let doing = Doing::Step("DeleteInstance");
            let deleted = self.call(instance.sandbox, ObjectId::SIMULATOR, doing, |backend, port| {
                backend.delete_instance(port, instance.key)
            });
            if self.st().slots[instance.sandbox].dedicated {
                self.st().retire(instance.sandbox);
            }
            super::faults::tolerate(deleted)?;
        }
        let mut state = self.st();
        let to_stop = state.deferred.take_sandboxes_to_stop();
        let ended = matches!(state.phase(), SimulatorState::Exiting | SimulatorState::Aborting);
        let to_finalise = ended && state.deferred.begin_finalising();
        drop(state);
        to_stop.into_iter().for_each(|sandbox| self.sandbox(sandbox).stop());
        if to_finalise { self.finalise() } else { Ok(()) }
    }
}
