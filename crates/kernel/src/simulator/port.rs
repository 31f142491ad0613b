//! The simulator as a sandbox's imports see it.

use smpw_types::{Exception, ExceptionKind, LogKind, ObjectId};

use super::{Doing, Simulator};
use crate::state::SandboxId;
use crate::{Error, Fault, FaultKind, Result};

const MAX_FRAMES: usize = 128;

/// Parts a fault's message from the call stack that an interpreter has put after it.
fn split_backtrace(message: &str) -> (&str, Vec<String>) {
    let (message, frames) = message.split_once("\nbacktrace:\n").unwrap_or((message, ""));
    let frames = super::logger::shorten(frames).lines().take(MAX_FRAMES);
    (super::logger::shorten(message), frames.map(|frame| smpw_types::printable(frame).to_string()).collect())
}

/// What an engine serves a sandbox's imports with.
///
/// The simulator knows which sandbox is calling, and applies its confinement and limits. So an import is
/// a plain method of [`Simulator`], or one of this type that only a feature's owner may call, inside
/// [`import`](Self::import).
#[derive(Clone, Copy, Debug)]
pub struct Port<'a>(pub(crate) &'a Simulator);

impl<'a> std::ops::Deref for Port<'a> {
    type Target = Simulator;

    #[inline]
    fn deref(&self) -> &Simulator {
        self.0
    }
}

impl<'a> Port<'a> {
    /// The port of the simulator that gave an engine this reference.
    #[inline]
    pub fn new(simulator: &'a Simulator) -> Self {
        Self(simulator)
    }

    /// Serves one import. An exception goes to the guest; on a fault, the engine must trap it.
    #[inline]
    pub fn import<T>(self, serve: impl FnOnce() -> Result<T>) -> Result<T> {
        self.quiet_import(|| self.in_step(serve))
    }

    /// Does work that may see the scheduler, or change what a group under way was made on.
    #[inline]
    pub fn in_step<T>(self, work: impl FnOnce() -> T) -> T {
        let in_group = !self.st().groups.is_idle();
        if in_group {
            self.catch_up();
        }
        let result = work();
        if in_group {
            self.review_groups();
        }
        result
    }

    /// Serves an import that by itself neither sees the scheduler nor changes any link or object.
    #[inline]
    pub(super) fn quiet_import<T>(self, serve: impl FnOnce() -> Result<T>) -> Result<T> {
        let state = self.st();
        let sandbox = state.frame().sandbox;
        if let Doing::Passive(work) = state.frame().doing {
            return Err(Fault::breach(format!("it called an import while {work}")));
        }
        drop(state);
        let result = serve();
        let state = self.st();
        let slot = &state.slots[sandbox];
        if slot.is_alive() && slot.is_up_to_date() && !state.faults.is_stopping() {
            return result;
        }
        drop(state);
        self.prepare_return(sandbox).and(result)
    }

    /// Brings a sandbox up to date before an import returns to it, or says why it cannot go on.
    #[inline(never)]
    fn prepare_return(self, sandbox: SandboxId) -> Result<()> {
        let flushed = self.flush(sandbox);
        let state = self.st();
        state.faults.check()?;
        if !state.slots[sandbox].is_alive() {
            return Err(Fault::new(FaultKind::Trap, "a call that came back into its sandbox had a fault").into());
        }
        flushed
    }

    /// A fault in a feature that the caller names, if that is one of its own.
    pub(super) fn fault_in(self, feature: Option<ObjectId>, mut fault: Fault) -> Error {
        let state = self.st();
        fault.feature = feature.filter(|feature| state.check_owner(*feature).is_ok());
        fault.into()
    }

    /// `faults.panicked`: the fault to trap the guest with.
    pub fn panicked(self, feature: Option<ObjectId>, message: &str) -> Error {
        let (message, backtrace) = split_backtrace(message);
        self.fault_in(feature, Fault { backtrace, ..Fault::new(FaultKind::Panic, message) })
    }

    /// `faults.uncaught`
    pub fn uncaught(self, feature: ObjectId, thrown: &Exception) -> Result<()> {
        let (message, backtrace) = split_backtrace(thrown.message());
        let thrown = Exception::new(thrown.name(), thrown.description(), message);
        let mut state = self.st();
        let excused = thrown.is(ExceptionKind::ModelQuarantined)
            && !state.faults.all().is_empty()
            && state.check_owner(feature).is_ok();
        let warn = excused && state.faults.warn_once(feature);
        drop(state);
        if warn {
            self.report(feature, LogKind::WARNING, &format!("it ends early, now and whenever this recurs: {thrown}"));
        }
        if excused {
            return Ok(());
        }
        let message = format!("{} ({})", thrown.message(), thrown.name());
        let fault = Fault { backtrace, ..Fault::new(FaultKind::Uncaught, super::logger::shorten(&message)) };
        Err(self.fault_in(Some(feature), fault))
    }

    /// Makes an exception of a guest's parts. A sender that does not exist is left out.
    pub fn exception(self, name: &str, description: &str, message: &str, sender: Option<ObjectId>) -> Exception {
        let shorten = super::logger::shorten;
        let exception = Exception::new(shorten(name), shorten(description), shorten(message));
        match sender.filter(|sender| self.st().tree.exists(*sender)) {
            Some(sender) => exception.sent_by(sender),
            None => exception,
        }
    }
}
