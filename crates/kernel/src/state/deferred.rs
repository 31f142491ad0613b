//! Work that has to wait until no call is under way.

use super::SandboxId;
use crate::tree::Address;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Finalising {
    #[default]
    NotAsked,
    Due,
    Begun,
}

#[derive(Default)]
pub(crate) struct Deferred {
    waiting: bool,
    doomed: Vec<Address>,
    to_stop: Vec<SandboxId>,
    finalising: Finalising,
}

impl Deferred {
    /// Whether there may be work, a fault that stops the simulation included.
    #[inline]
    pub fn is_waiting(&self) -> bool {
        self.waiting
    }

    /// Has the next chance taken to look for work.
    pub fn wake(&mut self) {
        self.waiting = true;
    }

    /// Starts on the work, and gives the instances to delete.
    pub fn begin(&mut self) -> Vec<Address> {
        self.waiting = false;
        std::mem::take(&mut self.doomed)
    }

    pub fn delete_instance(&mut self, instance: Address) {
        self.doomed.push(instance);
        self.wake();
    }

    /// Takes back the last deletion, whose instance was never made.
    pub fn spare_last_instance(&mut self) {
        self.doomed.pop();
    }

    /// Takes back the deletions of instances that have gone with their sandbox.
    pub fn spare_instances_in(&mut self, is_gone: impl Fn(SandboxId) -> bool) {
        self.doomed.retain(|instance| !is_gone(instance.sandbox));
    }

    pub fn stop_sandbox(&mut self, sandbox: SandboxId) {
        self.to_stop.push(sandbox);
        self.wake();
    }

    pub fn sandboxes_to_stop(&self) -> &[SandboxId] {
        &self.to_stop
    }

    pub fn take_sandboxes_to_stop(&mut self) -> Vec<SandboxId> {
        std::mem::take(&mut self.to_stop)
    }

    /// Only the first request counts.
    pub fn finalise_packages(&mut self) {
        if self.finalising == Finalising::NotAsked {
            self.finalising = Finalising::Due;
            self.wake();
        }
    }

    /// Says, once, that the packages are to be finalised now.
    pub fn begin_finalising(&mut self) -> bool {
        let due = self.finalising == Finalising::Due;
        if due {
            self.finalising = Finalising::Begun;
        }
        due
    }
}
