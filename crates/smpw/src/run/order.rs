//! How far and how fast a run goes.

use std::path::PathBuf;

use smpw_smdl::Diagnostic;
use smpw_types::Duration;

use crate::Result;

/// What a run of a [`Session`](crate::Session) is to do. By default it goes as fast as it can until no event is left.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RunOrder {
    pub(crate) duration: Option<Duration>,
    pub(crate) instants: Option<u64>,
    pub(crate) speed: Option<f64>,
    pub(crate) pausing: bool,
    /// Whether a model's Hold ends it at once, without a wait in Standby.
    pub(crate) ends_when_held: bool,
    pub(crate) stores: Option<PeriodicStores>,
}

#[derive(Clone, Debug)]
pub(crate) struct PeriodicStores {
    pub period: Duration,
    pub file: PathBuf,
}

impl RunOrder {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs every event up to and including now + `duration`.
    pub fn duration(self, duration: impl Into<Option<Duration>>) -> Self {
        Self { duration: duration.into(), ..self }
    }

    /// Steps: ends with [`Ending::ConditionMet`](crate::Ending::ConditionMet) after so many instants that have events.
    pub fn instants(self, count: impl Into<Option<u64>>) -> Self {
        Self { instants: count.into(), ..self }
    }

    /// Lets `speed` seconds of simulation time pass in each second of real time.
    pub fn speed(self, speed: impl Into<Option<f64>>) -> Self {
        Self { speed: speed.into(), ..self }
    }

    /// Gives [`Turn::Paused`](crate::session::Turn::Paused) at the start and after each instant that has events, so
    /// that the caller can test a condition. Models cannot tell.
    pub fn pausing(self, pausing: bool) -> Self {
        Self { pausing, ..self }
    }

    /// Stores a breakpoint at each multiple of `period` before the end. `{time}` in the name of the file stands for
    /// the simulation time in seconds; without it, each breakpoint replaces the one before.
    pub fn store_every(self, period: Duration, file: impl Into<PathBuf>) -> Self {
        Self { stores: Some(PeriodicStores { period, file: file.into() }), ..self }
    }

    /// Refuses a duration, a count, a speed or a period that no run can have. Starting a run does so too.
    pub fn check(&self) -> Result<()> {
        let cause = if self.duration.is_some_and(|duration| duration < Duration::ZERO) {
            "the duration of a run cannot be negative"
        } else if self.instants == Some(0) {
            "a step has one instant or more"
        } else if self.speed.is_some_and(|speed| speed <= 0.0 || !speed.is_finite()) {
            "the speed of a run must be a number above 0"
        } else {
            return check_period(self.stores.as_ref().map(|stores| stores.period));
        };
        Err(Diagnostic::error(cause).into())
    }
}

pub(crate) fn check_period(period: Option<Duration>) -> Result<()> {
    if period.is_some_and(|period| period <= Duration::ZERO) {
        return Err(Diagnostic::error("the time between samples, or between breakpoints, must be above 0").into());
    }
    Ok(())
}
