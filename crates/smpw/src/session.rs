//! A simulation as a console sees it: with a run that can be under way while it is asked and steered.
//!
//! The command, the service, Python and the browser all drive a [`Session`]. It has no thread: whoever owns it calls
//! [`Session::advance`] again and again, and is free in between.
//!
//! ```
//! use smpw::{Duration, RunOrder, Scenario, Session, session::Turn};
//!
//! # std::env::set_current_dir("../..")?;
//! let mut session = Session::new(&Scenario::open(["examples/counter"])?)?;
//! let counts = session.subscribe(["/Rig/Counter.count"], None)?;
//! session.start(RunOrder::new().duration(Duration::from_secs(2)).speed(100.0))?;
//! while let Turn::Running { pause, .. } = session.advance()? {
//!     // Here a console would wait for its next request instead, and answer it.
//!     std::thread::sleep(pause);
//! }
//! assert_eq!(session.take_samples(counts)?.numbers(0), [1.0, 2.0, 3.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod exploring;
mod sampling;

use std::{path::Path, time::Duration as WallTime};

use smpw_types::{DateTime, Duration, ExceptionKind, SimulatorState};

use self::sampling::Samplers;
pub use self::{
    exploring::{Argument, Entry, EventEntry, LinkEntry, Page, Reading, SimpleKind},
    sampling::{Capacity, Recording, Subscription},
};
use crate::{
    Assignment, Ending, Error, InitialState, Progress, Result, RunOrder, Scenario, Simulation,
    run::{driver::Driver, instant_is_over, time_to_next_work},
};

/// The longest that an idle session asks to be left alone while a Zulu event waits, since the clock may be set.
const LONGEST_SLEEP: WallTime = WallTime::from_secs(1);

/// A simulation with its scenario, the run that is under way, and what is being sampled.
///
/// Values and operations are reached through [`simulation`](Self::simulation), during a run too.
pub struct Session {
    scenario: Scenario,
    /// What a reset goes back to.
    start: InitialState,
    simulation: Simulation,
    samplers: Samplers,
    run: Option<Underway>,
    ending: Option<Ending>,
}

struct Underway {
    driver: Driver,
    /// Whether a model has started it, so that nobody waits for its end.
    is_a_models: bool,
    /// Whether its slice has been run, but not yet closed.
    is_paused: bool,
}

/// What has come of a call of [`Session::advance`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Turn {
    /// No run is under way.
    #[non_exhaustive]
    Idle {
        /// When to call again, if a Zulu event waits.
        wake: Option<WallTime>,
    },
    /// The run goes on.
    #[non_exhaustive]
    Running {
        /// How long there is nothing to do. Calling sooner does no harm.
        pause: WallTime,
        /// How far it has come, about ten times a second.
        progress: Option<Progress>,
    },
    /// A [pausing](RunOrder::pausing) run waits for the caller to advance again, or to call [`Session::conclude`].
    Paused,
    /// The run has ended.
    Ended(Ending),
}

/// Where a session stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The simulator's state.
    pub state: SimulatorState,
    /// The simulation time.
    pub time: Duration,
    /// The mission time.
    pub mission_time: Duration,
    /// The epoch time.
    pub epoch_time: DateTime,
    /// Whether a run is under way. That can be so in Standby, when a model has held it and may run it on.
    pub is_running: bool,
    /// The speed of that run, if it is paced.
    pub speed: Option<f64>,
    /// Why the latest run ended, unless it failed, or the simulation has been restored or reset since.
    pub ending: Option<Ending>,
}

impl Session {
    /// A new simulation of the scenario, as [`Scenario::simulation`] makes it.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        Self::starting_at(scenario, scenario.run_settings().start.clone())
    }

    pub(crate) fn starting_at(scenario: &Scenario, start: InitialState) -> Result<Self> {
        let mut session = Self { start, ..Self::of(scenario, scenario.empty()) };
        session.build(&[])?;
        Ok(session)
    }

    /// Takes over a simulation of the scenario.
    pub fn of(scenario: &Scenario, simulation: Simulation) -> Self {
        Self {
            scenario: scenario.clone(),
            start: scenario.run_settings().start.clone(),
            simulation,
            samplers: Samplers::default(),
            run: None,
            ending: None,
        }
    }

    /// Its scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// Its simulation, to get, set, force, invoke and store. [`reset`](Self::reset) replaces it.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Its state and its clocks.
    pub fn status(&self) -> Status {
        let simulator = self.simulation.simulator();
        Status {
            state: simulator.state(),
            time: simulator.simulation_time(),
            mission_time: simulator.mission_time(),
            epoch_time: simulator.epoch_time(),
            is_running: self.run.is_some(),
            speed: self.run.as_ref().and_then(|run| run.driver.order().speed),
            ending: self.ending,
        }
    }

    /// Refuses an order that [`start`](Self::start) would refuse now.
    pub fn check(&self, order: &RunOrder) -> Result<()> {
        order.check()?;
        if self.run.as_ref().is_some_and(|run| !run.is_a_models) {
            return Err(running());
        }
        match self.simulation.simulator().state() {
            SimulatorState::Standby | SimulatorState::Executing => Ok(()),
            _ => Err(self.simulation.not_in_standby("run")),
        }
    }

    /// Starts a run, which [`advance`](Self::advance) then carries on. It takes the place of one that a model has started.
    pub fn start(&mut self, order: RunOrder) -> Result<()> {
        self.check(&order)?;
        self.begin(order, false)
    }

    fn begin(&mut self, order: RunOrder, is_a_models: bool) -> Result<()> {
        self.run = None;
        self.ending = None;
        let driver = Driver::start(&self.simulation, order)?;
        self.run = Some(Underway { driver, is_a_models, is_paused: false });
        Ok(())
    }

    /// Starts a run, and sleeps and advances until it has ended.
    pub fn run(&mut self, order: RunOrder) -> Result<Ending> {
        self.run_reporting(order, |_| {})
    }

    pub(crate) fn run_reporting(&mut self, order: RunOrder, mut report: impl FnMut(Progress)) -> Result<Ending> {
        self.start(order)?;
        loop {
            match self.advance()? {
                Turn::Ended(ending) => return Ok(ending),
                Turn::Running { pause, progress } => {
                    if let Some(progress) = progress {
                        report(progress);
                    }
                    if !pause.is_zero() {
                        std::thread::sleep(pause);
                    }
                }
                Turn::Idle { .. } | Turn::Paused => {}
            }
        }
    }

    /// Carries the run on for a moment: up to its next sample, or for about 20 ms. An error ends the run.
    ///
    /// Without a run it executes what is due in Standby, and if a model has called Run, it starts a run with no end.
    #[inline]
    pub fn advance(&mut self) -> Result<Turn> {
        let Some(run) = &mut self.run else { return self.idle() };
        match run.advance(&self.simulation, &mut self.samplers) {
            Ok(Turn::Ended(ending)) => self.finish(Ok(ending)).map(Turn::Ended),
            Err(error) => self.finish(Err(error)).map(Turn::Ended),
            going_on => going_on,
        }
    }

    fn idle(&mut self) -> Result<Turn> {
        self.attend()?;
        let simulator = self.simulation.simulator();
        match simulator.state() {
            SimulatorState::Executing => {
                self.begin(RunOrder::new().speed(self.scenario.run_settings().speed), true)?;
                Ok(Turn::Running { pause: WallTime::ZERO, progress: None })
            }
            SimulatorState::Standby => {
                Ok(Turn::Idle { wake: time_to_next_work(simulator).map(|wait| wait.min(LONGEST_SLEEP)) })
            }
            _ => Ok(Turn::Idle { wake: None }),
        }
    }

    /// Executes the Zulu events that are due and the asynchronous emissions that wait, if no run is under way.
    pub fn attend(&self) -> Result<()> {
        let simulator = self.simulation.simulator();
        if self.run.is_none() && simulator.state() == SimulatorState::Standby {
            simulator.advance(self.simulation.time())?;
        }
        Ok(())
    }

    fn finish(&mut self, ending: Result<Ending>) -> Result<Ending> {
        self.run = None;
        let ending = Driver::finish(&self.simulation, ending);
        let flushed = self.samplers.flush();
        self.ending = ending.as_ref().ok().copied();
        let ending = ending?;
        flushed.map(|()| ending)
    }

    /// Ends the run that is under way after the events of its present instant, and tells how. None if there is no run.
    pub fn hold(&mut self) -> Result<Option<Ending>> {
        if self.run.is_none() {
            // A model's Run that no advance has taken up yet.
            self.simulation.simulator().hold(false)?;
            return Ok(None);
        }
        self.simulation.interrupt().raise();
        loop {
            if let Turn::Ended(ending) = self.advance()? {
                return Ok(Some(ending));
            }
        }
    }

    /// Ends a run that has [paused](Turn::Paused), because the caller's condition holds.
    pub fn conclude(&mut self) -> Result<Ending> {
        if !self.run.as_ref().is_some_and(|run| run.is_paused) {
            return Err(Error::Exception(ExceptionKind::InvalidSimulatorState.with("no run has paused")));
        }
        self.finish(Ok(Ending::ConditionMet))
    }

    /// Changes the speed of the run that is under way, if there is one. Without a speed it goes as fast as it can.
    pub fn set_speed(&mut self, speed: Option<f64>) -> Result<()> {
        RunOrder::new().speed(speed).check()?;
        if let Some(run) = &mut self.run {
            run.driver.set_speed(speed);
        }
        Ok(())
    }

    /// Goes back to a breakpoint of this scenario. Recordings start again, and samples are taken after its instant.
    pub fn restore(&mut self, breakpoint: &[u8]) -> Result<()> {
        self.restore_by(|simulation| simulation.restore(breakpoint))
    }

    /// Goes back to the breakpoint in a file, as [`restore`](Self::restore) does.
    pub fn restore_file(&mut self, file: impl AsRef<Path>) -> Result<()> {
        self.restore_by(|simulation| simulation.restore_file(file))
    }

    fn restore_by(&mut self, restore: impl FnOnce(&mut Simulation) -> Result<()>) -> Result<()> {
        self.refuse_a_run()?;
        restore(&mut self.simulation)?;
        self.ending = None;
        self.samplers.start_again(&self.simulation);
        self.skip_restored_rows();
        Ok(())
    }

    /// Takes no row that the run which stored the breakpoint has taken, and gives the time of the last such row. That is
    /// the breakpoint's own instant, unless the run was held in the middle of it.
    pub(crate) fn skip_restored_rows(&mut self) -> Duration {
        let now = self.simulation.time();
        let last = if instant_is_over(self.simulation.simulator()) { now } else { now - Duration::from_nanos(1) };
        self.samplers.skip_to(last);
        last
    }

    /// Holds, and starts again from the scenario, after a fault too. So do the subscriptions and the recordings.
    pub fn reset(&mut self) -> Result<()> {
        self.reset_with(&[])
    }

    /// Starts again as [`reset`](Self::reset) does, with these values after the scenario's, as `smpw run --set` sets them.
    pub fn reset_with(&mut self, values: &[Assignment]) -> Result<()> {
        // What goes wrong on the way out changes nothing of the new simulation.
        let _ = self.hold();
        let _ = self.simulation.exit();
        // The old sandboxes go first, since a browser has room for few.
        self.simulation = self.scenario.empty();
        self.ending = None;
        self.samplers.drop_recorders();
        self.build(values)
    }

    fn build(&mut self, values: &[Assignment]) -> Result<()> {
        let start = self.start.clone().overlaid(InitialState { restore: None, set: values.to_vec() });
        self.simulation = self.scenario.started(&start)?;
        self.samplers.start_again(&self.simulation);
        if start.restore.is_some() {
            self.skip_restored_rows();
        }
        Ok(())
    }

    /// Disconnects the models and finalises the packages. Values can still be read.
    pub fn exit(&mut self) -> Result<()> {
        self.refuse_a_run()?;
        self.simulation.exit()
    }

    fn refuse_a_run(&self) -> Result<()> {
        if self.run.is_some() { Err(running()) } else { Ok(()) }
    }
}

impl Underway {
    #[inline]
    fn advance(&mut self, simulation: &Simulation, samplers: &mut Samplers) -> Result<Turn> {
        let driver = &mut self.driver;
        let was_paused = std::mem::take(&mut self.is_paused);
        if !was_paused {
            if let Some(ending) = driver.run_slice(simulation, samplers.recorders())? {
                return Ok(Turn::Ended(ending));
            }
            if driver.order().pausing && !driver.is_held() {
                self.is_paused = true;
                return Ok(Turn::Paused);
            }
        }
        if let Some(ending) = driver.close_slice(simulation, samplers.recorders())? {
            return Ok(Turn::Ended(ending));
        }
        let progress = driver.tick();
        if progress.is_some() {
            samplers.flush()?;
        }
        let pause = driver.pause(simulation.simulator()).unwrap_or_default();
        Ok(Turn::Running { pause, progress })
    }
}

fn running() -> Error {
    Error::Exception(ExceptionKind::InvalidSimulatorState.with("the simulation is running; hold it first"))
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("scenario", &self.scenario).field("status", &self.status()).finish()
    }
}
