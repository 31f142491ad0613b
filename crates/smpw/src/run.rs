//! What a run does, and the loop that stores, reports and sleeps between its slices.

pub(crate) mod driver;
mod pace;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use smpw_kernel::{HoldHandle, Simulator};
use smpw_smdl::Diagnostic;
use smpw_types::{Duration, SimulatorState};

use self::driver::{Condition, Driver};
use crate::{Recorder, Result, Simulation, lock};

const NANOSECOND: Duration = Duration::from_nanos(1);

/// Holds a run from another thread, after the events of its present instant.
#[derive(Clone, Debug)]
pub struct Interrupt {
    hold: HoldHandle,
    /// Whoever finds it set knows that the hold has been asked for too.
    raised: Arc<Mutex<bool>>,
}

impl Interrupt {
    pub(crate) fn new(hold: HoldHandle) -> Self {
        Self { hold, raised: Arc::default() }
    }

    /// Ends the run that is under way, or else the next one, with [`Ending::Interrupted`].
    pub fn raise(&self) {
        let mut raised = lock(&self.raised);
        *raised = true;
        self.hold.hold();
    }

    /// Takes back an interrupt that has not ended a run.
    pub fn withdraw(&self) {
        let mut raised = lock(&self.raised);
        *raised = false;
        self.hold.withdraw();
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Its duration has passed.
    Completed,
    /// It had no duration, and no event is left.
    OutOfEvents,
    /// Its condition holds.
    ConditionMet,
    /// An [`Interrupt`] was raised.
    Interrupted,
    /// A model held the simulation.
    Held,
    /// A model ended the simulation with `Exit`.
    Exited,
    /// A model ended the simulation with `Abort`.
    Aborted,
}

impl Ending {
    /// Its name in lower case, with `_` between words.
    pub fn name(self) -> &'static str {
        match self {
            Self::Completed => "completed",
            Self::OutOfEvents => "out_of_events",
            Self::ConditionMet => "condition_met",
            Self::Interrupted => "interrupted",
            Self::Held => "held",
            Self::Exited => "exited",
            Self::Aborted => "aborted",
        }
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The simulation time at which it started.
    pub start: Duration,
    /// The simulation time now.
    pub now: Duration,
    /// The simulation time at which it ends, if it has a duration.
    pub end: Option<Duration>,
}

/// What one run does. By default it goes as fast as it can until no event is left.
#[derive(Default)]
#[must_use]
pub struct Run<'a, 's> {
    duration: Option<Duration>,
    speed: Option<f64>,
    recorder: Option<&'a mut Recorder<'s>>,
    stores: Option<(Duration, PathBuf)>,
    condition: Option<Box<Condition<'a>>>,
    progress: Option<Box<dyn FnMut(Progress) + 'a>>,
}

impl<'a, 's> Run<'a, 's> {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs every event up to and including now + `duration`.
    pub fn duration(self, duration: impl Into<Option<Duration>>) -> Self {
        Self { duration: duration.into(), ..self }
    }

    /// Lets `speed` seconds of simulation time pass in each second of real time.
    pub fn speed(self, speed: impl Into<Option<f64>>) -> Self {
        Self { speed: speed.into(), ..self }
    }

    /// Samples into a recorder. One recorder can span several runs.
    pub fn record(self, recorder: impl Into<Option<&'a mut Recorder<'s>>>) -> Self {
        Self { recorder: recorder.into(), ..self }
    }

    /// Stores a breakpoint at each multiple of `period` before the end. `{time}` in the name of the file stands for
    /// the simulation time in seconds; without it, each breakpoint replaces the one before.
    pub fn store_every(self, period: Duration, file: impl Into<PathBuf>) -> Self {
        Self { stores: Some((period, file.into())), ..self }
    }

    /// Ends as soon as `condition` holds. It is tested at the start, and after each instant that has events.
    pub fn until(self, condition: impl FnMut(&Simulator) -> Result<bool> + 'a) -> Self {
        Self { condition: Some(Box::new(condition)), ..self }
    }

    /// Calls `report` about ten times a second.
    pub fn progress(self, report: impl FnMut(Progress) + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Does what [`Simulation::run`] does, for a caller whose condition or progress report uses the simulation too.
    #[doc(hidden)]
    pub fn execute(mut self, simulation: &Simulation) -> Result<Ending> {
        self.validate()?;
        let mut driver = Driver::start(simulation, self.duration, self.speed, self.progress.is_some())?;
        Driver::finish(simulation, self.drive(simulation, &mut driver))
    }

    /// Refuses a duration, a speed or a period that no run can have. A run does so too.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        let periods = [self.stores.as_ref().map(|stores| stores.0), self.recorder.as_ref().and_then(|it| it.period())];
        let cause = if self.duration.is_some_and(|duration| duration < Duration::ZERO) {
            "the duration of a run cannot be negative"
        } else if self.speed.is_some_and(|speed| speed <= 0.0 || !speed.is_finite()) {
            "the speed of a run must be a number above 0"
        } else if periods.into_iter().flatten().any(|period| period <= Duration::ZERO) {
            "the time between samples, or between breakpoints, must be above 0"
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(cause).into())
    }

    fn drive(&mut self, simulation: &Simulation, driver: &mut Driver) -> Result<Ending> {
        let period = self.stores.as_ref().map(|(period, _)| *period);
        let store_after = |time: Duration| period.map(|period| multiple_from(time + NANOSECOND, period));
        let mut store = store_after(simulation.time());
        loop {
            let condition = self.condition.as_deref_mut().map(|holds| holds as _);
            if let Some(ending) = driver.advance(simulation, self.recorder.as_mut_slice(), store, condition)? {
                return Ok(ending);
            }
            if store.is_some_and(|store| simulation.time() >= store) {
                self.store(simulation)?;
                store = store_after(simulation.time());
            }
            if let Some(progress) = driver.tick() {
                self.recorder.as_mut().map(|recorder| recorder.flush()).transpose()?;
                self.progress.iter_mut().for_each(|report| report(progress));
            }
            driver.pause(simulation.simulator()).into_iter().for_each(std::thread::sleep);
        }
    }

    fn store(&mut self, simulation: &Simulation) -> Result<()> {
        let (simulator, Some((_, file))) = (simulation.simulator(), &self.stores) else { return Ok(()) };
        simulator.hold(false)?;
        if simulator.state() == SimulatorState::Standby {
            // A run that is restored from this breakpoint must find every row up to it.
            self.recorder.as_mut().map(|recorder| recorder.sync()).transpose()?;
            if let Some(cause) = simulation.store_unless_quarantined(&with_time(file, simulation.time()))? {
                tracing::warn!("the run goes on without periodic breakpoints: {}", smpw_types::printable(&cause));
                self.stores = None;
            }
        }
        Ok(simulator.run()?)
    }
}

impl std::fmt::Debug for Run<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Run").field("duration", &self.duration).field("speed", &self.speed).finish_non_exhaustive()
    }
}

/// Whether every event of the present instant has run. After a hard hold, some may not have.
pub(crate) fn instant_is_over(simulator: &Simulator) -> bool {
    simulator.state() != SimulatorState::Aborting && simulator.next_event_time() != Some(simulator.simulation_time())
}

/// The first multiple of `period` that is not before `time`.
pub(crate) fn multiple_from(time: Duration, period: Duration) -> Duration {
    time + Duration::from_nanos((-time.nanos()).rem_euclid(period.nanos()))
}

/// The name of a breakpoint's file, with `{time}` filled in.
pub(crate) fn with_time(file: &Path, time: Duration) -> PathBuf {
    file.to_str().map_or_else(|| file.to_owned(), |name| name.replace("{time}", &time.seconds().to_string()).into())
}
