//! Advances a run in slices, which models cannot tell from one long advance. Whoever loops over it is free between
//! two slices: a thread sleeps there, and a browser's worker answers its page.

use std::time::Duration as WallTime;

use smpw_kernel::Simulator;
use smpw_types::{Duration, SimulatorState};

use super::{Ending, Progress, instant_is_over, pace::Pace};
use crate::{Recorder, Result, Simulation, clock::Instant, lock};

/// How often progress is reported and recordings are flushed, and how long a slice should take.
const TICK: WallTime = WallTime::from_millis(if cfg!(target_family = "wasm") { 50 } else { 100 });
/// The longest pause, after which an interrupt is seen.
const NAP: WallTime = WallTime::from_millis(20);
/// The last instant that the simulator can reach.
const END_OF_TIME: Duration = Duration::from_nanos(i64::MAX - 1);

/// Says whether a run is to end.
pub type Condition<'a> = dyn FnMut(&Simulator) -> Result<bool> + 'a;

/// A run that is under way.
pub struct Driver {
    progress: Progress,
    pace: Option<Pace>,
    slice: Duration,
    longest_slice: Duration,
    /// When the last slice ended; none after a pause.
    clock: Option<Instant>,
    ticked: Instant,
    /// Whether the last slice ended for want of something to do, and the stop that it had ahead.
    waiting: Option<Option<Duration>>,
}

impl Driver {
    /// Goes from Standby to Executing. A run that is `watched` has at least 500 slices.
    pub fn start(
        simulation: &Simulation,
        duration: Option<Duration>,
        speed: Option<f64>,
        watched: bool,
    ) -> Result<Self> {
        if simulation.simulator().state() != SimulatorState::Standby {
            return Err(simulation.not_in_standby("run"));
        }
        simulation.simulator().run()?;
        let start = simulation.time();
        // A slice that has grown in a quiet phase must not swallow a busy one unreported.
        let longest_slice = duration.filter(|_| watched).map(|whole| Duration::from_nanos(whole.nanos() / 500 + 1));
        Ok(Self {
            progress: Progress { start, now: start, end: duration.map(|whole| (start + whole).min(END_OF_TIME)) },
            pace: speed.map(|speed| Pace::new(speed, start)),
            slice: Duration::ZERO,
            longest_slice: longest_slice.unwrap_or(Duration::MAX),
            clock: None,
            ticked: Instant::now(),
            waiting: None,
        })
    }

    /// Goes on at another speed, or as fast as it can.
    pub fn set_speed(&mut self, speed: Option<f64>) {
        self.pace = speed.map(|speed| Pace::new(speed, self.progress.now));
    }

    /// Runs one slice, which ends at `stop` at the latest, and takes the samples that are then due.
    #[inline]
    pub fn advance(
        &mut self,
        simulation: &Simulation,
        recorders: &mut [&mut Recorder<'_>],
        stop: Option<Duration>,
        condition: Option<&mut Condition<'_>>,
    ) -> Result<Option<Ending>> {
        let (simulator, Progress { now, end, .. }) = (simulation.simulator(), self.progress);
        let began = self.clock.unwrap_or_else(Instant::now);
        // Only between events can the last of them be known, or a condition be tested.
        let stepwise = end.is_none() || condition.is_some();
        let sample = recorders.iter_mut().filter_map(|recorder| recorder.plan_sample(simulator)).min();
        let event = if stepwise || self.pace.is_some() { next_event(simulator) } else { None };
        let stop = [end, sample, stop, event.filter(|_| stepwise)].into_iter().flatten().min();
        let allowed = self.pace.as_mut().map(|pace| pace.allowed(now));
        // With nothing but Zulu events to wait for, time stands still unless it is paced.
        let idle = end.is_none() && event.is_none() && self.pace.is_none();
        let reach = if idle { now } else { (now + self.slice).min(allowed.unwrap_or(END_OF_TIME)) };
        let target = stop.map_or(reach, |stop| stop.min(reach));
        simulator.advance(target)?;

        let sliced = target == now + self.slice;
        let (now, state) = (simulator.simulation_time(), simulator.state());
        self.progress.now = now;
        if state == SimulatorState::Executing || instant_is_over(simulator) {
            recorders.iter_mut().try_for_each(|recorder| recorder.sample_if_due(simulator))?;
        }
        if state != SimulatorState::Executing || *lock(&simulation.interrupt().raised) {
            return Ok(Some(Ending::Held));
        }
        if condition.map(|holds| holds(simulator)).transpose()? == Some(true) {
            return Ok(Some(Ending::ConditionMet));
        }
        if end.is_some_and(|end| now >= end) {
            return Ok(Some(Ending::Completed));
        }
        if end.is_none() && next_event(simulator).is_none() && simulator.next_zulu_event_time().is_none() {
            return Ok(Some(Ending::OutOfEvents));
        }

        let took = *self.clock.insert(Instant::now()) - began;
        self.slice = next_slice(self.slice, sliced, took).min(self.longest_slice);
        let waits = (idle && next_event(simulator).is_none()) || (Some(now) == allowed && Some(now) != stop);
        self.waiting = waits.then_some(stop);
        Ok(None)
    }

    /// How far the run has come, about ten times a second.
    #[inline]
    pub fn tick(&mut self) -> Option<Progress> {
        self.ticked = self.clock.filter(|clock| *clock - self.ticked >= TICK)?;
        Some(self.progress)
    }

    /// How long to wait before the next slice: until the pace allows one or a Zulu event is due, but not for long.
    #[inline]
    pub fn pause(&mut self, simulator: &Simulator) -> Option<WallTime> {
        let next = self.waiting.take()?.into_iter().chain(next_event(simulator)).min();
        self.clock = None;
        let paced = self.pace.as_ref().zip(next).map(|(pace, next)| pace.wait_for(next));
        let zulu =
            simulator.next_zulu_event_time().map(|due| due.nanos().saturating_sub(simulator.zulu_time().nanos()));
        let zulu = zulu.map(|nanos| WallTime::from_nanos(nanos.max(0) as u64));
        Some(paced.into_iter().chain(zulu).fold(NAP, WallTime::min))
    }

    /// Holds the simulation after the last slice, whatever came of that, and tells why the run has ended.
    pub fn finish(simulation: &Simulation, ending: Result<Ending>) -> Result<Ending> {
        let simulator = simulation.simulator();
        // In this order, an interrupt that comes in between is left for the next run.
        let interrupted = std::mem::take(&mut *lock(&simulation.interrupt().raised));
        // After an error of the host's own, such as a full disk, the simulation is still executing.
        let held = simulator.hold(false);
        let ending = ending.and_then(|ending| Ok(held.map(|()| ending)?))?;
        Ok(match simulator.state() {
            SimulatorState::Exiting => Ending::Exited,
            SimulatorState::Aborting => Ending::Aborted,
            _ if interrupted => Ending::Interrupted,
            _ => ending,
        })
    }
}

/// The condition that holds once so many instants with events have been run, counted from now.
pub fn after_instants(simulator: &Simulator, mut left: u64) -> impl FnMut(&Simulator) -> Result<bool> + use<> {
    let mut due = simulator.next_event_time();
    move |simulator| {
        let is_over = due.is_some_and(|due| simulator.simulation_time() >= due);
        (left, due) = (left.saturating_sub(u64::from(is_over)), simulator.next_event_time());
        Ok(left == 0)
    }
}

fn next_event(simulator: &Simulator) -> Option<Duration> {
    simulator.next_event_time().filter(|time| *time <= END_OF_TIME)
}

/// Sizes slices so that each takes about a tick. `sliced` says that the last one ran to its full length.
fn next_slice(slice: Duration, sliced: bool, took: WallTime) -> Duration {
    match slice.nanos() {
        0 => Duration::from_millis(1),
        nanos if took > 2 * TICK => Duration::from_nanos((nanos / 2).max(1)),
        nanos if sliced && took < TICK / 8 => Duration::from_nanos(nanos.saturating_mul(4)),
        _ => slice,
    }
}
