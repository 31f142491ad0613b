//! What a run does, and the loop that tests, reports and sleeps between its slices.

pub(crate) mod driver;
mod order;
mod pace;
mod standby;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use smpw_kernel::{HoldHandle, Simulator};
use smpw_types::{Duration, SimulatorState};

use self::driver::Driver;
pub use self::order::RunOrder;
pub(crate) use self::{order::check_period, standby::time_to_next_work};
use crate::{Recorder, Result, Simulation, lock};

/// Says whether a run is to end.
type Condition<'a> = dyn FnMut(&Simulator) -> Result<bool> + 'a;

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
        self.take();
    }

    fn is_raised(&self) -> bool {
        *lock(&self.raised)
    }

    /// Withdraws it, and says whether it was raised.
    fn take(&self) -> bool {
        let mut raised = lock(&self.raised);
        self.hold.withdraw();
        std::mem::take(&mut raised)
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
    /// A model held the simulation, and none ran it on from a Zulu event or an asynchronous emission.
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
    order: RunOrder,
    waits_when_held: bool,
    recorder: Option<&'a mut Recorder<'s>>,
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
        Self { order: self.order.duration(duration), ..self }
    }

    /// Lets `speed` seconds of simulation time pass in each second of real time.
    pub fn speed(self, speed: impl Into<Option<f64>>) -> Self {
        Self { order: self.order.speed(speed), ..self }
    }

    /// Waits in Standby for a model to run on what it has held. An embedder is given back control instead.
    #[cfg(not(target_family = "wasm"))]
    pub(crate) fn waiting_when_held(self) -> Self {
        Self { waits_when_held: true, ..self }
    }

    /// Samples into a recorder. One recorder can span several runs.
    pub fn record(self, recorder: impl Into<Option<&'a mut Recorder<'s>>>) -> Self {
        Self { recorder: recorder.into(), ..self }
    }

    /// Stores a breakpoint at each multiple of `period` before the end. `{time}` in the name of the file stands for
    /// the simulation time in seconds; without it, each breakpoint replaces the one before.
    pub fn store_every(self, period: Duration, file: impl Into<PathBuf>) -> Self {
        Self { order: self.order.store_every(period, file), ..self }
    }

    /// Ends as soon as `condition` holds. It is tested at the start, and after each instant that has events.
    pub fn until(self, condition: impl FnMut(&Simulator) -> Result<bool> + 'a) -> Self {
        Self { order: self.order.pausing(true), condition: Some(Box::new(condition)), ..self }
    }

    /// Calls `report` about ten times a second.
    pub fn progress(self, report: impl FnMut(Progress) + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    pub(crate) fn execute(mut self, simulation: &Simulation) -> Result<Ending> {
        self.order.check()?;
        check_period(self.recorder.as_ref().and_then(|recorder| recorder.period()))?;
        if simulation.simulator().state() != SimulatorState::Standby {
            return Err(simulation.not_in_standby("run"));
        }
        let order = RunOrder { ends_when_held: !self.waits_when_held, ..self.order.clone() };
        let mut driver = Driver::start(simulation, order)?;
        Driver::finish(simulation, self.drive(simulation, &mut driver))
    }

    fn drive(&mut self, simulation: &Simulation, driver: &mut Driver) -> Result<Ending> {
        loop {
            if let Some(ending) = driver.run_slice(simulation, self.recorder.as_mut_slice())? {
                return Ok(ending);
            }
            if let Some(holds) = &mut self.condition
                && !driver.is_held()
                && holds(simulation.simulator())?
            {
                return Ok(Ending::ConditionMet);
            }
            if let Some(ending) = driver.close_slice(simulation, self.recorder.as_mut_slice())? {
                return Ok(ending);
            }
            if let Some(progress) = driver.tick() {
                if let Some(recorder) = &mut self.recorder {
                    recorder.flush()?;
                }
                if let Some(report) = &mut self.progress {
                    report(progress);
                }
            }
            if let Some(pause) = driver.pause(simulation.simulator()) {
                std::thread::sleep(pause);
            }
        }
    }
}

impl std::fmt::Debug for Run<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Run").field("order", &self.order).finish_non_exhaustive()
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
