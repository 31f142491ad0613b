//! A scenario, its simulation, and the run that is under way.

use std::time::Duration as WallTime;

use serde_json::{Value as Json, json};
use smpw::{
    Duration, Ending, Error, ExceptionKind, Result, Run, Scenario, Simulation,
    internal::{Condition, Driver, after_instants},
};

use crate::{
    page::{self, Reply},
    sampling::{Sampling, Taker},
};

/// How far a run goes.
pub enum Reach {
    For(Option<Duration>),
    Instants(u64),
}

struct Underway {
    /// The request that waits for the end.
    request: u32,
    driver: Driver,
    condition: Option<Box<Condition<'static>>>,
}

pub struct Session {
    pub scenario: Scenario,
    pub simulation: Simulation,
    pub samplings: Vec<Sampling>,
    run: Option<Underway>,
    ending: Option<Ending>,
}

impl Session {
    pub fn new(scenario: Scenario) -> Result<Self> {
        Ok(Self { simulation: scenario.simulation()?, scenario, samplings: Vec::new(), run: None, ending: None })
    }

    pub fn status(&self) -> Json {
        let simulator = self.simulation.simulator();
        let mut status = json!({
            "state": format!("{:?}", simulator.state()),
            "time": simulator.simulation_time().as_secs_f64(),
            "missionTime": simulator.mission_time().as_secs_f64(),
            "epochTime": simulator.epoch_time().to_string(),
        });
        if let Some(ending) = self.ending {
            status["ending"] = ending.name().into();
        }
        status
    }

    /// Tells the page the status, and gives it.
    pub fn announce(&self) -> Json {
        let status = self.status();
        page::send(&json!({ "status": status }));
        status
    }

    pub fn start(&mut self, request: u32, reach: Reach, speed: Option<f64>) -> Result<()> {
        let (duration, condition) = match reach {
            Reach::For(duration) => (duration, None),
            Reach::Instants(count) => (None, Some(Box::new(after_instants(self.simulation.simulator(), count)) as _)),
        };
        Run::new().duration(duration).speed(speed).validate()?;
        let driver = Driver::start(&self.simulation, duration, speed, true)?;
        (self.run, self.ending) = (Some(Underway { request, driver, condition }), None);
        self.announce();
        Ok(())
    }

    pub fn set_speed(&mut self, speed: Option<f64>) -> Result<()> {
        Run::new().speed(speed).validate()?;
        self.run.iter_mut().for_each(|run| run.driver.set_speed(speed));
        Ok(())
    }

    /// Runs until the next tick or pause, and gives how long to wait. None if there is no run, or it has ended.
    pub fn advance(&mut self) -> Option<WallTime> {
        let Underway { driver, condition, .. } = self.run.as_mut()?;
        let mut recorders: Vec<_> = self.samplings.iter_mut().map(|sampling| &mut sampling.recorder).collect();
        let ending = loop {
            if let Some(ending) =
                driver.advance(&self.simulation, &mut recorders, None, condition.as_deref_mut()).transpose()
            {
                break ending;
            }
            let (ticked, pause) = (driver.tick().is_some(), driver.pause(self.simulation.simulator()));
            if ticked {
                if let Err(error) = recorders.iter_mut().try_for_each(|recorder| recorder.flush()) {
                    break Err(error);
                }
                self.announce();
                return Some(pause.unwrap_or_default());
            }
            if pause.is_some() {
                return pause;
            }
        };
        let ending = Driver::finish(&self.simulation, ending);
        let flushed: Vec<_> = recorders.iter_mut().map(|recorder| recorder.flush()).collect();
        self.ending = ending.as_ref().ok().copied();
        let status = Reply::Json(self.announce());
        page::reply(self.run.take()?.request, ending.and(flushed.into_iter().collect()).map(|()| status));
        None
    }

    pub fn hold(&mut self) {
        if self.run.is_some() {
            self.simulation.interrupt().raise();
            while self.advance().is_some() {}
            self.simulation.interrupt().withdraw();
        }
    }

    /// Starts to sample, in place of what the taker had, and gives the columns.
    pub fn sample(&mut self, taker: Taker, paths: Vec<String>, every: Option<Duration>) -> Result<Json> {
        let sampling = Sampling::new(&self.simulation, taker, paths, every)?;
        let columns = sampling.columns();
        self.samplings.retain(|other| other.taker != taker);
        self.samplings.push(sampling);
        Ok(columns)
    }

    pub fn restore(&mut self, breakpoint: &[u8]) -> Result<()> {
        if self.run.is_some() {
            return Err(Error::Exception(ExceptionKind::InvalidSimulatorState.with("it is running; hold it first")));
        }
        self.simulation.restore(breakpoint)?;
        self.sample_again();
        self.samplings.iter_mut().for_each(|it| _ = it.recorder.skip_restored(self.simulation.simulator()));
        Ok(())
    }

    pub fn reset(&mut self) -> Result<()> {
        self.hold();
        // Its sandboxes go first, since a browser has room for few. A fault on the way out changes nothing.
        let _ = self.simulation.exit();
        self.simulation = self.scenario.empty();
        self.simulation = self.scenario.simulation()?;
        self.sample_again();
        Ok(())
    }

    fn sample_again(&mut self) {
        let warn = |cause: &Error| tracing::warn!("some fields are no longer sampled: {cause}");
        let again = self.samplings.iter().filter_map(|old| old.again(&self.simulation).inspect_err(warn).ok());
        (self.samplings, self.ending) = (again.collect(), None);
    }
}
