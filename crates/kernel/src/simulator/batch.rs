//! Runs many events of one sandbox in one call, over many instants if they share a period.
//!
//! A batch is a [group](super::groups) of the scheduler's events. The scheduler is left as it is while the sandbox
//! runs. Before any import can see it, the simulator reads where the sandbox has got to, and the scheduler catches up.

use smpw_types::{Duration, GlobalEvent, ObjectId};

use super::faults::tolerate;
use super::groups::Planned;
use super::memory::read_u32;
use super::{Doing, Hold, Port, Simulator};
use crate::scheduler::Disturbance;
use crate::state::State;
use crate::tree::Address;
use crate::{Fault, Result};

/// A sandbox's batches start at this many executions, and double while they stay quick. That keeps
/// Hold prompt, and wastes little on a batch that ends early.
pub(crate) const FIRST_BUDGET: u32 = 2;
const MAX_BUDGET: u32 = 1 << 16;
/// The most events in one round. Their keys take half of the SDKs' inbox.
const MAX_EVENTS: u32 = 1 << 14;
const QUICK: Duration = Duration::from_millis(1);
const SLOW: Duration = Duration::from_millis(4);
/// A batch this small is timed only if its budget held it back.
const UNTIMED: u32 = 256;

/// The batch that is under way, or was last.
#[derive(Default)]
pub(crate) struct Batch {
    /// The events in one round.
    length: u32,
    rounds: u32,
    period: i64,
    /// The execution that the simulator's state stands at, and where that one's round started.
    position: u32,
    round_start: u32,
}

impl Batch {
    fn total(&self) -> u32 {
        self.length * self.rounds
    }

    fn is_in_last_round(&self) -> bool {
        self.round_start + self.length == self.total()
    }
}

impl State {
    /// Whether time can move on with nobody to tell and nothing else to do.
    #[inline]
    fn time_moves_freely(&self) -> bool {
        self.control.hold().is_none()
            && !self.scheduler.has_zulu()
            && !self.events.has_subscribers(GlobalEvent::PRE_SIM_TIME_CHANGE)
            && !self.events.has_subscribers(GlobalEvent::POST_SIM_TIME_CHANGE)
    }

    /// Whether the scheduler would still do next what the rest of the batch does.
    pub(super) fn batch_holds(&self) -> bool {
        let disturbance = self.scheduler.disturbance;
        let this_instant = disturbance < Disturbance::ThisInstant
            && self.control.hold() != Some(Hold::Hard)
            && !self.scheduler.has_zulu();
        this_instant
            && (self.batch.is_in_last_round() || (disturbance == Disturbance::None && self.time_moves_freely()))
    }

    /// Brings the scheduler to the start of an execution.
    fn move_batch_to(&mut self, position: u32) {
        let batch = &mut self.batch;
        let scheduler = &mut self.scheduler;
        while batch.position < position {
            scheduler.finish();
            batch.position += 1;
            if batch.position == batch.round_start + batch.length {
                scheduler.move_to(scheduler.now() + batch.period);
                let skipped = (position - batch.position) / batch.length;
                if skipped > 0 {
                    scheduler.skip_rounds(skipped.into(), batch.period);
                }
                batch.position += skipped * batch.length;
                batch.round_start = batch.position;
                self.control.set_announced(None);
            }
            scheduler.begin();
        }
    }
}

impl Simulator {
    /// Executes the event that has begun, and with it those that can go in the same call.
    /// The last of them is left as the executing one.
    #[inline]
    pub(super) fn run_events(&self, entry_point: ObjectId, address: Address, until: i64) -> Result<()> {
        match self.plan_batch(entry_point, address, until) {
            Some(planned) => self.run_batch(planned),
            None => self.execute_at(entry_point, address),
        }
    }

    #[inline]
    fn plan_batch(&self, first: ObjectId, Address { sandbox, .. }: Address, until: i64) -> Option<Planned> {
        let state = &mut *self.st();
        // Zulu events are looked for between any two others.
        if !state.scheduler.may_continue_in(sandbox) || !state.takes_groups(sandbox) || state.scheduler.has_zulu() {
            return None;
        }
        let until = if state.time_moves_freely() { until } else { state.scheduler.now() };
        let budget = state.slots[sandbox].budget;
        let mut keys = state.groups.take_keys();
        let (rounds, period) = state.scheduler.plan(sandbox, budget.min(MAX_EVENTS), until, |key| keys.push(key));
        let length = keys.count();
        let rounds = rounds.min(budget / length.max(1));
        if length * rounds < 2 {
            state.groups.keep(keys);
            return None;
        }
        let inbox = self.inbox(state, sandbox, keys.size())?.start;
        state.batch = Batch { length, rounds, period, position: 0, round_start: 0 };
        state.scheduler.disturbance = Disturbance::None;
        Some(Planned { sandbox, first, keys, inbox, scheduled: true })
    }

    fn run_batch(&self, planned: Planned) -> Result<()> {
        let sandbox = planned.sandbox;
        let state = self.st();
        let time = state.now();
        let budget = state.slots[sandbox].budget;
        let Batch { rounds, period, .. } = state.batch;
        let total = state.batch.total();
        drop(state);
        let held_back = total * 2 > budget;
        let started = (held_back || total >= UNTIMED).then(|| self.environment.elapsed());
        let result = self.call_group(planned, Doing::Execute, |direct, port, group| {
            // A fault is reported at the time that the sandbox had got to.
            let done = direct.run(port, group, rounds, time, Duration::from_nanos(period));
            self.end_batch(done.inspect_err(|_| self.catch_up())?)
        });
        let took = started.map(|started| self.environment.elapsed() - started);
        let mut state = self.st();
        let done = state.batch.position + 1;
        let next_budget = match took {
            _ if done < total => 2 * done,
            Some(took) if took > SLOW => total / 2,
            Some(took) if took < QUICK && held_back => 2 * budget,
            _ => budget,
        };
        state.slots[sandbox].budget = next_budget.clamp(FIRST_BUDGET, MAX_BUDGET);
        tolerate(result)
    }

    fn end_batch(&self, done: u32) -> Result<()> {
        let mut state = self.st();
        let least = state.batch.position + 1;
        let stopped = state.groups.batch().is_some_and(|batch| batch.stopped);
        let most = if stopped { least } else { state.batch.total() };
        if !(least..=most).contains(&done) {
            return Err(Fault::breach(format!("it claimed {done} executions of a batch, where {most} were due")));
        }
        state.move_batch_to(done - 1);
        Ok(())
    }

    /// Brings the scheduler to the execution that the sandbox of a batch is at.
    ///
    /// The caller may be another sandbox, so a position that cannot be is no fault here. It is passed over.
    #[inline]
    pub(super) fn catch_up(&self) {
        let mut state = self.st();
        if let Some(batch) = state.groups.batch().filter(|batch| !batch.stopped)
            && let Ok(position) = self.memory(batch.sandbox).and_then(|memory| read_u32(memory, batch.position))
            && position < state.batch.total()
        {
            state.move_batch_to(position);
        }
    }
}

impl Port<'_> {
    /// Serves the whole import `batch.at`. It belongs to `fast-path.run`, which the simulator never calls: that shows
    /// it no progress, so `call_time` could not hold for each entry point.
    pub fn batch_at(self, position: u32) -> Result<bool> {
        Err(Fault::breach(format!("it claimed position {position} of a batch, which it cannot be at")))
    }
}
