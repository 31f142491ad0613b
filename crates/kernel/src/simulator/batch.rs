//! Runs many entry points of one sandbox in one call, with the same outcome as one by one.
//!
//! The scheduler is left as it is while the sandbox runs. Before an entry point can see it, the sandbox
//! says where it has got to, and the scheduler catches up. If the entry point then changes what the
//! batch was planned on, the batch ends after it.

use smpw_types::{Duration, GlobalEvent, ObjectId, SimulatorState};

use super::faults::tolerate;
use super::{Doing, Hold, Port, Simulator, Step};
use crate::backend::Key;
use crate::scheduler::Disturbance;
use crate::state::{SandboxId, State};
use crate::tree::Address;
use crate::{Fault, Result};

/// A sandbox's batches start at this many entry points, and double while they stay quick. That keeps
/// Hold prompt and a batch far inside the time limit of a call, and wastes little on a batch that ends early.
pub(crate) const FIRST_BUDGET: u32 = 2;
const MAX_BUDGET: u32 = 1 << 16;
const QUICK: Duration = Duration::from_millis(1);
const SLOW: Duration = Duration::from_millis(4);
/// A batch this small is timed only if its budget held it back.
const UNTIMED: u32 = 256;

#[derive(Default)]
pub(crate) struct Batch {
    objects: Vec<ObjectId>,
    keys: Vec<Key>,
    /// Whether it is running, and whether its entry points are events and not the triggers of one task.
    active: bool,
    scheduled: bool,
    rounds: u32,
    period: i64,
    /// The execution that the simulator's state stands at, and where that one's round started.
    position: u32,
    round_start: u32,
    /// Whether that execution is known to be the one under way.
    pub pinned: bool,
    /// Whether an object has been deleted, or time has been set, since it was planned.
    overturned: bool,
}

impl Batch {
    /// Takes note that an object has been deleted, or time has been set.
    pub fn overturn(&mut self) {
        self.overturned = true;
    }

    fn total(&self) -> u32 {
        self.objects.len() as u32 * self.rounds
    }

    fn rounds_left(&self) -> u32 {
        self.rounds - 1 - self.round_start / self.objects.len() as u32
    }

    /// Widens a fault's suspects and time to all that the batch may have reached unseen.
    pub(super) fn widen(&self, fault: &mut Fault, features: &mut Vec<ObjectId>) {
        if self.active && !self.pinned {
            let (done, later) = self.objects.split_at((self.position - self.round_start) as usize);
            *features = [later, if self.rounds_left() > 0 { done } else { &[] }].concat();
            let span = Duration::from_nanos(self.period * i64::from(self.rounds_left()));
            fault.latest_time = (self.rounds_left() > 0).then(|| fault.time + span);
        }
    }
}

impl State {
    #[inline]
    fn can_batch(&self, sandbox: SandboxId) -> bool {
        self.routes_locally(sandbox) && self.frame().depth == 0 && self.slots[sandbox].is_alive()
    }

    /// Whether time can move on with nobody to tell and nothing else to do.
    #[inline]
    fn time_moves_freely(&self) -> bool {
        self.control.hold().is_none()
            && !self.scheduler.has_zulu()
            && !self.events.has_subscribers(GlobalEvent::PRE_SIM_TIME_CHANGE)
            && !self.events.has_subscribers(GlobalEvent::POST_SIM_TIME_CHANGE)
    }

    /// Whether the rest of the batch is still what would happen next.
    fn batch_holds(&self) -> bool {
        let (batch, disturbance) = (&self.batch, self.scheduler.disturbance);
        let this_instant = || {
            disturbance < Disturbance::ThisInstant
                && self.control.hold() != Some(Hold::Hard)
                && !self.scheduler.has_zulu()
        };
        let later_instants =
            || batch.rounds_left() == 0 || (disturbance == Disturbance::None && self.time_moves_freely());
        !batch.overturned
            && self.phase() != SimulatorState::Aborting
            && (!batch.scheduled || (this_instant() && later_instants()))
    }

    /// Brings the simulator's state to the start of an execution.
    fn catch_up(&mut self, position: u32) {
        let (batch, scheduler) = (&mut self.batch, &mut self.scheduler);
        let length = batch.objects.len() as u32;
        while batch.scheduled && batch.position < position {
            scheduler.finish();
            batch.position += 1;
            if batch.position == batch.round_start + length {
                scheduler.move_to(scheduler.now() + batch.period);
                let skipped = (position - batch.position) / length;
                if skipped > 0 {
                    scheduler.skip_rounds(skipped.into(), batch.period);
                }
                batch.position += skipped * length;
                batch.round_start = batch.position;
                self.control.set_announced(None);
            }
            scheduler.begin();
        }
        batch.position = position;
        self.calls.move_to(batch.objects[(position - batch.round_start) as usize]);
    }
}

impl Simulator {
    /// Executes the event that has begun, and with it those that can go in the same call.
    /// The last of them is left as the executing one.
    #[inline]
    pub(super) fn run_events(&self, entry_point: ObjectId, address: Address, until: i64) -> Result<()> {
        let mut guard = self.st();
        let state = &mut *guard;
        // Zulu events are looked for between any two others.
        if state.can_batch(address.sandbox) && !state.scheduler.has_zulu() {
            let until = if state.time_moves_freely() { until } else { state.scheduler.now() };
            let (budget, batch) = (state.slots[address.sandbox].budget as usize, &mut state.batch);
            batch.objects.clear();
            batch.keys.clear();
            (batch.rounds, batch.period) =
                state.scheduler.plan(address.sandbox, budget, until, &mut batch.objects, &mut batch.keys);
            if batch.rounds > 1 && !self.sandbox(address.sandbox).fast_path().is_some_and(|fast| fast.may_repeat()) {
                batch.rounds = 1;
            }
            if batch.total() > 1 {
                drop(guard);
                return self.run_batch(address.sandbox, true).map(drop);
            }
        }
        drop(guard);
        self.execute_at(entry_point, address)
    }

    /// Executes `first`, the first of a task's `steps`, and the triggers after it that can go in the
    /// same call. Returns how many steps that was.
    pub(super) fn run_triggers(&self, first: ObjectId, steps: &[Step]) -> Result<usize> {
        let mut guard = self.st();
        let state = &mut *guard;
        if let Some(Address { sandbox, .. }) =
            state.tree.entry_point(first)?.filter(|address| state.can_batch(address.sandbox))
        {
            let (budget, batch) = (state.slots[sandbox].budget as usize, &mut state.batch);
            batch.objects.clear();
            batch.keys.clear();
            for step in steps.iter().take(budget) {
                let Step::Trigger(object) = *step else { break };
                let Ok(Some(address)) = state.tree.entry_point(object) else { break };
                if address.sandbox != sandbox {
                    break;
                }
                batch.objects.push(object);
                batch.keys.push(address.key);
            }
            (batch.rounds, batch.period) = (1, 0);
            if batch.total() > 1 {
                drop(guard);
                return self.run_batch(sandbox, false).map(|count| count as usize);
            }
        }
        drop(guard);
        tolerate(self.run_entry_point(first)).map(|()| 1)
    }

    /// Runs the batch that has been planned, and returns how many executions are done with.
    fn run_batch(&self, sandbox: SandboxId, scheduled: bool) -> Result<u32> {
        let mut state = self.st();
        let (time, budget) = (state.now(), state.slots[sandbox].budget);
        let batch = &mut state.batch;
        let (keys, first, rounds, total) =
            (std::mem::take(&mut batch.keys), batch.objects[0], batch.rounds, batch.total());
        let period = Duration::from_nanos(batch.period);
        (batch.active, batch.scheduled, batch.position, batch.round_start) = (true, scheduled, 0, 0);
        (batch.pinned, batch.overturned) = (false, false);
        state.scheduler.disturbance = Disturbance::None;
        drop(state);
        let held_back = total * 2 > budget;
        let started = (held_back || total >= UNTIMED).then(|| self.environment.elapsed());
        let result = self.call(sandbox, first, Doing::Execute, |backend, port| {
            let fast = backend.fast_path().ok_or_else(|| Fault::breach("it has no fast path"))?;
            let done = fast.run(port, &keys, rounds, time, period)?;
            let mut state = self.st();
            let expected = if state.batch_holds() { total } else { state.batch.position + 1 };
            if done != expected {
                return Err(Fault::breach(format!(
                    "it executed {done} entry points of a batch, and {expected} were due"
                )));
            }
            state.catch_up(done - 1);
            state.batch.active = false;
            Ok(done)
        });
        let took = started.map(|started| self.environment.elapsed() - started);
        let mut state = self.st();
        (state.batch.active, state.batch.keys) = (false, keys);
        let done = state.batch.position + 1;
        state.slots[sandbox].budget = match took {
            _ if done < total => 2 * done,
            Some(took) if took > SLOW => total / 2,
            Some(took) if took < QUICK && held_back => 2 * budget,
            _ => budget,
        }
        .clamp(FIRST_BUDGET, MAX_BUDGET);
        tolerate(result.map(drop)).map(|()| done)
    }
}

impl Port<'_> {
    /// Serves the whole import `batch.at`.
    #[inline]
    pub fn batch_at(self, position: u32) -> Result<bool> {
        let mut state = self.st();
        let batch = &state.batch;
        let in_batch = batch.active && state.frame().depth == 1 && state.frame().doing == Doing::Execute;
        if in_batch && (batch.position..batch.total()).contains(&position) {
            if position == batch.position {
                return Ok(true);
            }
            if state.batch_holds() {
                state.catch_up(position);
                state.batch.pinned = false;
                return Ok(true);
            }
            if position == batch.position + 1 {
                return Ok(false);
            }
        }
        Err(Fault::breach(format!("it claimed position {position} of a batch, which it cannot be at")))
    }
}
