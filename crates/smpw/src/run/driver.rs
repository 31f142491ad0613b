//! Advances a run in slices, which models cannot tell from one long advance. Whoever loops over it is free between
//! two slices: a thread sleeps there, and a session answers its clients.

use std::{borrow::BorrowMut, time::Duration as WallTime};

use smpw_kernel::{END_OF_TIME, Simulator};
use smpw_types::{Duration, SimulatorState, printable};

use super::{
    Ending, Progress, RunOrder, instant_is_over, multiple_from,
    order::PeriodicStores,
    pace::Pace,
    standby::{Held, time_to_next_work, time_to_zulu_event},
    with_time,
};
use crate::{Recorder, Result, Simulation, clock::Instant};

/// How often progress is reported and recordings are flushed.
const TICK: WallTime = WallTime::from_millis(if cfg!(target_family = "wasm") { 50 } else { 100 });
/// How long a slice may take, however much simulation time that is.
const SLICE: WallTime = WallTime::from_millis(20);
/// The longest pause, after which an interrupt is seen.
const NAP: WallTime = WallTime::from_millis(20);

/// A run that is under way. Each slice is a [`run_slice`](Self::run_slice) and a [`close_slice`](Self::close_slice),
/// between which the caller can test a condition.
pub(crate) struct Driver {
    order: RunOrder,
    progress: Progress,
    pace: Option<Pace>,
    /// The instant that a step waits for.
    awaited: Option<Duration>,
    next_store: Option<Duration>,
    held: Option<Held>,
    /// The first slice has only the present instant, so that a condition is tested at the start.
    is_first_slice: bool,
    /// When the last slice ended.
    clock: Instant,
    ticked: Instant,
    /// Set if the last slice ended for want of something to do.
    waiting: Option<Waiting>,
}

struct Waiting {
    /// The end, the sample or the store that lay ahead.
    stop: Option<Duration>,
}

impl Driver {
    /// Goes from Standby to Executing, unless a model has done so.
    pub fn start(simulation: &Simulation, order: RunOrder) -> Result<Self> {
        let simulator = simulation.simulator();
        simulation.links_may_change();
        // What is due in Standby comes first, so that results do not depend on how long the simulation stood there.
        if simulator.state() == SimulatorState::Standby {
            simulator.advance(simulation.time())?;
        }
        simulator.run()?;
        let start = simulation.time();
        let end = order.duration.map(|whole| (start + whole).min(END_OF_TIME));
        Ok(Self {
            progress: Progress { start, now: start, end },
            pace: order.speed.map(|speed| Pace::new(speed, start)),
            awaited: simulator.next_event_time(),
            next_store: store_after(&order, start),
            held: None,
            is_first_slice: true,
            clock: Instant::now(),
            ticked: Instant::now(),
            waiting: None,
            order,
        })
    }

    pub fn order(&self) -> &RunOrder {
        &self.order
    }

    /// Goes on at another speed, or as fast as it can.
    pub fn set_speed(&mut self, speed: Option<f64>) {
        self.order.speed = speed;
        self.pace = speed.map(|speed| Pace::new(speed, self.progress.now));
    }

    /// Whether a model has held the simulation, and the run waits for one to run it on.
    pub fn is_held(&self) -> bool {
        self.held.is_some()
    }

    /// Runs one slice, and takes the samples that are then due.
    #[inline]
    pub fn run_slice<'s>(
        &mut self,
        simulation: &Simulation,
        recorders: &mut [impl BorrowMut<Recorder<'s>>],
    ) -> Result<Option<Ending>> {
        let simulator = simulation.simulator();
        let Progress { now, end, .. } = self.progress;
        // Only between events can the last of them be known, or a condition be tested.
        let stepwise = end.is_none() || self.order.pausing || self.order.instants.is_some();
        let sample = recorders.iter_mut().filter_map(|recorder| recorder.borrow_mut().plan_sample(simulator)).min();
        let event = if stepwise || self.pace.is_some() { next_event(simulator) } else { None };
        let stop = [end, sample, self.next_store, event.filter(|_| stepwise)].into_iter().flatten().min();
        let allowed = self.pace.as_mut().filter(|_| self.held.is_none()).map(|pace| pace.allowed(now));
        // With nothing but Zulu events to wait for, time stands still unless it is paced.
        let idle = self.held.is_some() || (end.is_none() && event.is_none() && self.pace.is_none());
        let stands = std::mem::take(&mut self.is_first_slice) || idle;
        let reach = if stands { now } else { allowed.unwrap_or(END_OF_TIME) };
        let target = stop.map_or(reach, |stop| stop.min(reach));
        simulator.advance_while(target, &mut within_a_slice(self.clock))?;

        let now = simulator.simulation_time();
        let state = simulator.state();
        self.progress.now = now;
        if state == SimulatorState::Executing || instant_is_over(simulator) {
            for recorder in recorders {
                recorder.borrow_mut().sample_if_due(simulator)?;
            }
        }
        if simulation.interrupt().is_raised() || !self.follow(simulator, state) {
            return Ok(Some(Ending::Held));
        }

        let is_ahead = Some(now) == allowed && Some(now) != stop;
        let waits = self.held.is_some() || (idle && next_event(simulator).is_none()) || is_ahead;
        self.waiting = waits.then_some(Waiting { stop });
        Ok(None)
    }

    /// Follows a model's Hold or Run, and says whether the run goes on.
    #[inline]
    fn follow(&mut self, simulator: &Simulator, state: SimulatorState) -> bool {
        match state {
            SimulatorState::Executing => {
                if self.held.take().is_some() {
                    // The time in Standby is not made up for.
                    self.set_speed(self.order.speed);
                }
                true
            }
            SimulatorState::Standby if !self.order.ends_when_held => {
                let is_new = self.held.is_none();
                let goes_on = self.held.get_or_insert_with(Held::now).may_run_on(simulator);
                if is_new && goes_on {
                    tracing::info!(time = %self.progress.now.seconds(), "a model has held the run, which waits in Standby");
                }
                goes_on
            }
            _ => false,
        }
    }

    /// Tells whether the run has come to its end, and otherwise stores the breakpoint that is due.
    #[inline]
    pub fn close_slice<'s>(
        &mut self,
        simulation: &Simulation,
        recorders: &mut [impl BorrowMut<Recorder<'s>>],
    ) -> Result<Option<Ending>> {
        let simulator = simulation.simulator();
        let Progress { now, end, .. } = self.progress;
        if self.held.is_some() {
            return Ok(None);
        }
        if let Some(left) = &mut self.order.instants {
            *left -= u64::from(self.awaited.is_some_and(|awaited| now >= awaited));
            self.awaited = simulator.next_event_time();
            if *left == 0 {
                return Ok(Some(Ending::ConditionMet));
            }
        }
        if end.is_some_and(|end| now >= end) {
            return Ok(Some(Ending::Completed));
        }
        if end.is_none() && next_event(simulator).is_none() && simulator.next_zulu_event_time().is_none() {
            return Ok(Some(Ending::OutOfEvents));
        }
        if self.next_store.is_some_and(|due| now >= due) {
            self.store(simulation, recorders)?;
        }
        Ok(None)
    }

    #[cold]
    fn store<'s>(&mut self, simulation: &Simulation, recorders: &mut [impl BorrowMut<Recorder<'s>>]) -> Result<()> {
        let simulator = simulation.simulator();
        let Some(PeriodicStores { file, .. }) = &self.order.stores else { return Ok(()) };
        simulator.hold(false)?;
        if simulator.state() == SimulatorState::Standby {
            // A run that is restored from this breakpoint must find every row up to it.
            for recorder in recorders {
                recorder.borrow_mut().sync()?;
            }
            if let Some(cause) = simulation.store_unless_quarantined(&with_time(file, simulation.time()))? {
                tracing::warn!("the run goes on without periodic breakpoints: {}", printable(&cause));
                self.order.stores = None;
            }
        }
        self.next_store = store_after(&self.order, simulation.time());
        Ok(simulator.run()?)
    }

    /// How far the run has come, about ten times a second.
    #[inline]
    pub fn tick(&mut self) -> Option<Progress> {
        self.clock = Instant::now();
        if self.clock - self.ticked < TICK {
            return None;
        }
        self.ticked = self.clock;
        Some(self.progress)
    }

    /// How long to wait before the next slice: until the pace allows one or a Zulu event is due, but not for long.
    #[inline]
    pub fn pause(&mut self, simulator: &Simulator) -> Option<WallTime> {
        let Waiting { stop } = self.waiting.take()?;
        if self.held.is_some() {
            return Some(time_to_next_work(simulator).map_or(NAP, |wait| wait.min(NAP)));
        }
        let next = stop.into_iter().chain(next_event(simulator)).min();
        let paced = self.pace.as_ref().zip(next).map(|(pace, next)| pace.wait_for(next));
        Some(paced.into_iter().chain(time_to_zulu_event(simulator)).fold(NAP, WallTime::min))
    }

    /// Holds the simulation after the last slice, whatever came of that, and tells why the run has ended.
    pub fn finish(simulation: &Simulation, ending: Result<Ending>) -> Result<Ending> {
        // In this order, an interrupt that comes in between is left for the next run.
        let interrupted = simulation.interrupt().take();
        // After an error of the host's own, such as a full disk, the simulation is still executing.
        let held = simulation.simulator().hold(false);
        let ending = ending?;
        held?;
        Ok(simulation.ended().unwrap_or(if interrupted { Ending::Interrupted } else { ending }))
    }
}

fn store_after(order: &RunOrder, time: Duration) -> Option<Duration> {
    order.stores.as_ref().map(|stores| multiple_from(time + Duration::from_nanos(1), stores.period))
}

fn next_event(simulator: &Simulator) -> Option<Duration> {
    simulator.next_event_time().filter(|time| *time <= END_OF_TIME)
}

/// Says before each move of simulation time whether the slice may go on. The first is always made, and the clock is read
/// ever more seldom, since that takes as long as a quick event does.
fn within_a_slice(began: Instant) -> impl FnMut() -> bool {
    let mut moves = 0_u64;
    move || {
        moves += 1;
        let looks = moves > 1 && (moves.is_power_of_two() || moves.is_multiple_of(16));
        !looks || began.elapsed() < SLICE
    }
}
