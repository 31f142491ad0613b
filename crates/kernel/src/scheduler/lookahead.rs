//! What a batch needs of the scheduler: the events that come next, and a way to pass over them.

use super::{Scheduler, Target, live};
use crate::backend::Key;
use crate::state::SandboxId;

impl Scheduler {
    /// Whether the executing event can be followed by another one in the same sandbox, or by its own repeat.
    /// This only spares a plan that would come to nothing.
    #[inline]
    pub fn may_continue_in(&self, sandbox: SandboxId) -> bool {
        let Some(next) = self.queue.upcoming().0.first() else {
            return self.current.is_some_and(|current| self.slots[current.slot as usize].event.repeat != 0);
        };
        let target = self.slots[next.slot as usize].event.target;
        !live(&self.slots)(next) || matches!(target, Target::EntryPoint(_, Some(address)) if address.sandbox == sandbox)
    }

    /// Lists the keys of the executing event and of those that follow it into the same sandbox, up to `most`.
    /// Returns how many times over they can run before anything else is due or `until` has passed,
    /// and their period.
    pub fn plan(&mut self, sandbox: SandboxId, most: u32, until: i64, mut list: impl FnMut(Key)) -> (u32, i64) {
        let Some(first) = self.current.map(|current| current.slot) else { return (1, 0) };
        let period = self.slots[first as usize].event.cycle;
        let (upcoming, mut repeatable) = self.queue.upcoming();
        // As an unsigned number, the negative count of an endless event is above all others.
        let (mut repeats, mut latest) = (u64::MAX, i64::MIN);
        let following = upcoming.iter().filter(|entry| live(&self.slots)(entry)).map(|entry| entry.slot);
        for (listed, index) in (0..).zip(std::iter::once(first).chain(following)) {
            let event = &self.slots[index as usize].event;
            match event.target {
                Target::EntryPoint(_, Some(address)) if address.sandbox == sandbox && listed < most => {
                    list(address.key);
                    repeats = repeats.min(event.repeat as u64);
                    latest = latest.max(event.time);
                    repeatable &= event.cycle == period && !event.immediate;
                }
                _ => return (1, period),
            }
        }
        if !repeatable || repeats == 0 {
            return (1, period);
        }
        let last = self.next_instant().map_or(until, |next| until.min(next - 1));
        let room = last.saturating_sub(self.now()).min(i64::MAX.saturating_sub(latest)).max(0) / period;
        ((room as u64).min(repeats).saturating_add(1).min(u32::MAX.into()) as u32, period)
    }

    /// Passes over whole rounds of a plan, from the start of one to the start of a later one.
    pub fn skip_rounds(&mut self, rounds: i64, period: i64) {
        let (due, span) = (self.now() + rounds * period, rounds * period);
        for entry in self.queue.upcoming().0 {
            let slot = &mut self.slots[entry.slot as usize];
            if slot.stamp == entry.stamp {
                slot.due = due;
                slot.event.time += span;
                slot.event.repeat -= if slot.event.repeat > 0 { rounds } else { 0 };
            }
        }
        self.queue.carry_to(due);
    }
}
