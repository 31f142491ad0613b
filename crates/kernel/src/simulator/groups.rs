//! Many entry points or sinks of one sandbox in one call, with the same outcome as one by one.
//!
//! The keys go in the sandbox's inbox, after two words. In `position` the sandbox says where it has got to. With `stop`
//! the simulator ends the call early, as soon as an import has changed what the group was made on.

use smpw_types::{AnySimple, Duration, GlobalEvent, ObjectId, SimulatorState};

use super::faults::tolerate;
use super::{Doing, Port, Simulator};
use crate::backend::Key;
use crate::backend::direct::{DirectPath, Group};
use crate::state::{SandboxId, State};
use crate::tree::Address;
use crate::{Fault, Result};

/// The bytes of `position` and `stop`, and where the latter starts.
const HEADER: u32 = 8;
const STOP: u32 = 4;
/// The most triggers, subscribers or sinks in one call. A group that ends early is made anew, so this bounds the waste.
const MAX_MEMBERS: usize = 256;

/// How far imports have overturned what groups were made on.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Overturned {
    #[default]
    Nothing,
    Subscriptions,
    Everything,
}

/// A group whose call is under way.
#[derive(Clone, Copy)]
pub(super) struct Underway {
    pub sandbox: SandboxId,
    /// The address of its `position`.
    pub position: u32,
    /// Whether it is a batch of the scheduler's events.
    pub scheduled: bool,
    pub stopped: bool,
}

#[derive(Default)]
pub(crate) struct Groups {
    /// The outermost first.
    underway: Vec<Underway>,
    overturned: Overturned,
    /// The buffer for the next group's keys.
    spare: Keys,
}

impl Groups {
    /// Takes note that an object has been deleted, or time has been set.
    pub fn overturn(&mut self) {
        self.overturned = Overturned::Everything;
    }

    /// Takes note that a sink or an entry point has been unsubscribed.
    pub fn thin(&mut self) {
        self.overturned = self.overturned.max(Overturned::Subscriptions);
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.underway.is_empty()
    }

    /// The batch of events that is under way. It starts from no call, so it is the outermost group.
    #[inline]
    pub(super) fn batch(&self) -> Option<Underway> {
        self.underway.first().copied().filter(|group| group.scheduled)
    }

    /// An empty list, to be given back by [`Simulator::call_group`] or [`keep`](Self::keep).
    #[inline]
    pub(super) fn take_keys(&mut self) -> Keys {
        let mut keys = std::mem::take(&mut self.spare);
        keys.0.clear();
        keys.0.extend([0; HEADER as usize]);
        keys
    }

    #[inline]
    pub(super) fn keep(&mut self, keys: Keys) {
        self.spare = keys;
    }
}

/// What goes in the inbox for a group.
#[derive(Default)]
pub(super) struct Keys(Vec<u8>);

impl Keys {
    #[inline]
    pub fn push(&mut self, key: Key) {
        self.0.extend(key.0.to_le_bytes());
    }

    #[inline]
    pub fn count(&self) -> u32 {
        (self.size() - HEADER) / 4
    }

    #[inline]
    pub fn size(&self) -> u32 {
        self.0.len() as u32
    }
}

/// A group that is ready to be called.
pub(super) struct Planned {
    pub sandbox: SandboxId,
    pub first: ObjectId,
    pub keys: Keys,
    /// The start of the sandbox's inbox, which has room for the keys.
    pub inbox: u32,
    pub scheduled: bool,
}

impl State {
    #[inline]
    pub(super) fn takes_groups(&self, sandbox: SandboxId) -> bool {
        let slot = &self.slots[sandbox];
        slot.shared.is_some() && slot.is_alive() && !self.calls.is_traced()
    }

    /// Whether no model can change the simulation time, which the sandbox is told only once for a whole group.
    fn time_is_steady(&self) -> bool {
        self.phase() == SimulatorState::Executing && !self.events.is_emitting(GlobalEvent::PRE_SIM_TIME_CHANGE)
    }
}

impl Simulator {
    /// Executes the entry points at the start of `candidates` in one call, if at least two can go together. Returns
    /// how many are done with, which is 0 if none could.
    #[inline]
    pub(super) fn execute_together(&self, candidates: impl Iterator<Item = ObjectId>) -> Result<usize> {
        if !self.st().time_is_steady() {
            return Ok(0);
        }
        let address_of = |state: &State, object| state.tree.entry_point_address(object);
        let Some(planned) = self.plan_group(candidates, address_of) else { return Ok(0) };
        let time = self.simulation_time();
        self.call_members(planned, Doing::Execute, |direct, port, group| {
            direct.run(port, group, 1, time, Duration::ZERO)
        })
    }

    /// Notifies the sinks at the start of `sinks` in one call. It returns as [`execute_together`](Self::execute_together) does.
    #[inline]
    pub(super) fn notify_together(
        &self,
        sinks: &[ObjectId],
        sender: ObjectId,
        argument: Option<&AnySimple>,
    ) -> Result<usize> {
        let address_of = |state: &State, sink| Some(state.tree.sink(sink).ok()?.address);
        let Some(planned) = self.plan_group(sinks.iter().copied(), address_of) else { return Ok(0) };
        self.call_members(planned, Doing::Notify, |direct, port, group| {
            direct.notify_each(port, group, sender, argument)
        })
    }

    #[inline]
    fn plan_group(
        &self,
        candidates: impl Iterator<Item = ObjectId>,
        address_of: impl Fn(&State, ObjectId) -> Option<Address>,
    ) -> Option<Planned> {
        let mut state = self.st();
        let mut candidates = candidates.take(MAX_MEMBERS);
        let first = candidates.next()?;
        let second = address_of(&state, candidates.next()?)?;
        let Address { sandbox, key } = address_of(&state, first)?;
        if second.sandbox != sandbox || !state.takes_groups(sandbox) {
            return None;
        }
        let mut keys = state.groups.take_keys();
        keys.push(key);
        keys.push(second.key);
        for object in candidates {
            match address_of(&state, object) {
                Some(address) if address.sandbox == sandbox => keys.push(address.key),
                _ => break,
            }
        }
        let inbox = self.inbox(&state, sandbox, keys.size())?.start;
        Some(Planned { sandbox, first, keys, inbox, scheduled: false })
    }

    /// Returns how many members are done with. If the sandbox goes into quarantine, all are.
    #[inline]
    fn call_members(
        &self,
        planned: Planned,
        doing: Doing,
        call: impl FnOnce(&dyn DirectPath, Port<'_>, Group) -> Result<u32>,
    ) -> Result<usize> {
        let count = planned.keys.count();
        let mut done = count;
        let called = self.call_group(planned, doing, |direct, port, group| {
            let claimed = call(direct, port, group)?;
            if !(1..=count).contains(&claimed) {
                return Err(Fault::breach(format!("it claimed {claimed} calls of a group of {count}")));
            }
            done = claimed;
            Ok(())
        });
        tolerate(called).map(|()| done as usize)
    }

    /// Puts a group in the inbox, and has `call` run it.
    #[inline]
    pub(super) fn call_group(
        &self,
        Planned { sandbox, first, keys, inbox, scheduled }: Planned,
        doing: Doing,
        call: impl FnOnce(&dyn DirectPath, Port<'_>, Group) -> Result<()>,
    ) -> Result<()> {
        // What has been overturned so far concerns the groups that are under way, and not this one.
        self.review_groups();
        self.call(sandbox, first, doing, |backend, port| {
            let direct = backend.direct_path().ok_or_else(|| Fault::breach("it has no direct path"))?;
            self.memory(sandbox)?.write(inbox, &keys.0)?;
            let group = Group { count: keys.count(), stop: inbox + STOP };
            let mut state = self.st();
            state.groups.keep(keys);
            state.groups.underway.push(Underway { sandbox, position: inbox, scheduled, stopped: false });
            drop(state);
            let result = call(direct, port, group);
            self.st().groups.underway.pop();
            result
        })
    }

    /// Stops each group under way whose rest is no longer what would happen next.
    pub(super) fn review_groups(&self) {
        let mut state = self.st();
        let overturned = std::mem::take(&mut state.groups.overturned);
        let aborting = state.phase() == SimulatorState::Aborting;
        for index in 0..state.groups.underway.len() {
            let group = state.groups.underway[index];
            let holds = match group.scheduled {
                true => overturned < Overturned::Everything && state.batch_holds(),
                false => overturned == Overturned::Nothing,
            };
            if !group.stopped && (aborting || !holds) {
                state.groups.underway[index].stopped = true;
                // The word was written when the group began, so it lies in memory unless the sandbox has gone.
                let _ = self.memory(group.sandbox).and_then(|memory| memory.write(group.position + STOP, &[1]));
            }
        }
    }
}
