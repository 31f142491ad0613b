//! What a campaign is asked to do, and what comes of that together with its scenario.

use std::{fmt::Display, path::PathBuf, sync::Arc};

use smpw_smdl::{Diagnostics, Source, Text};
use smpw_types::Duration;

use super::{design::Factor, spreadsheet};
use crate::{Assignment, InitialState, Result, RunSettings, initial_state::Restore};

/// What a [`Campaign`](crate::Campaign) varies and measures. Each method is the flag of `smpw sweep` of that name.
///
/// It has `samples` cases for each combination of a row of `cases` and one value of each `grid`. Paths may hold
/// wildcards, and values are written as they print. What it leaves open comes from the scenario's `smpw.toml`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sweep {
    /// Its duration, its start, its period and, as what to print, what it measures.
    settings: RunSettings,
    cases: Option<PathBuf>,
    grid: Vec<Factor>,
    random: Vec<Assignment>,
    samples: Option<u64>,
    seed: u64,
}

fn assignment(path: &str, value: impl Display) -> Assignment {
    Assignment { path: path.into(), value: value.to_string().into() }
}

impl Sweep {
    /// One case that does what the scenario says, and measures what that prints.
    pub fn new() -> Self {
        Self::default()
    }

    /// `--timeout`: the real time after which a case is ended, with [`CaseStatus::Timeout`](super::CaseStatus::Timeout).
    pub fn timeout(mut self, timeout: impl Into<Option<Duration>>) -> Self {
        self.settings.timeout = timeout.into();
        self
    }

    /// `--for`: how long each case runs.
    pub fn duration(mut self, duration: impl Into<Option<Duration>>) -> Self {
        self.settings.duration = duration.into();
        self
    }

    /// Starts each case from a breakpoint, in place of the scenario's `restore` and `set`.
    pub fn restore(mut self, breakpoint: &[u8]) -> Self {
        self.settings.start.restore = Some(Restore::Bytes(breakpoint.into()));
        self
    }

    /// The same from a file.
    pub fn restore_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.settings.start.restore = Some(Restore::File(file.into()));
        self
    }

    /// Sets a value in every case, before those that vary.
    pub fn set(mut self, path: &str, value: impl Display) -> Self {
        self.settings.start.set.push(assignment(path, value));
        self
    }

    /// Tries each row of a CSV file whose headings are paths. It may be in any form that a spreadsheet saves.
    pub fn cases(self, file: impl Into<PathBuf>) -> Self {
        Self { cases: Some(file.into()), ..self }
    }

    /// Tries each of these values. Of several paths, the last varies fastest.
    pub fn grid(mut self, path: &str, values: impl IntoIterator<Item = impl Display>) -> Self {
        let values = values.into_iter().map(|value| value.to_string().into()).collect();
        self.grid.push(Factor { path: path.into(), values });
        self
    }

    /// The same with a list such as `20, 30, 40`, or `linspace(FIRST, LAST, COUNT)`.
    #[doc(hidden)]
    pub fn grid_text(mut self, path: &str, values: &str) -> Result<Self> {
        self.grid.push(Factor::parse(&assignment(path, values))?);
        Ok(self)
    }

    /// Draws a value from a distribution, such as `normal(40, 2)`.
    pub fn random(mut self, path: &str, distribution: &str) -> Self {
        self.random.push(assignment(path, distribution));
        self
    }

    /// How many cases to draw for each combination, if not one.
    pub fn samples(self, samples: impl Into<Option<u64>>) -> Self {
        Self { samples: samples.into(), ..self }
    }

    /// What the draws follow from, if not 0.
    pub fn seed(self, seed: impl Into<Option<u64>>) -> Self {
        Self { seed: seed.into().unwrap_or(0), ..self }
    }

    /// Measures a path at the end, or `min(PATH)`, `max(PATH)` or `mean(PATH)`, in place of the scenario's `print`.
    pub fn measure(mut self, what: &str) -> Self {
        self.settings.print.push(what.into());
        self
    }

    /// The time between the samples of `min`, `max` and `mean`. Without any, each instant that has events gives one.
    pub fn every(mut self, period: impl Into<Option<Duration>>) -> Self {
        self.settings.every = period.into();
        self
    }

    /// Lays it over a scenario's settings, and reads its files. It gives their warnings too.
    pub(super) fn settle(self, own: &RunSettings) -> Result<(Terms, Diagnostics)> {
        let Self { settings: given, cases, grid, random, samples, seed } = self;
        let RunSettings { duration, start, print, every, timeout, .. } = own.clone().overlaid(given);
        let breakpoint = start.restore.as_ref().map(Restore::bytes).transpose()?;
        let (cases, warnings) = cases.as_deref().map(spreadsheet::read_file).transpose()?.unzip();
        let (set, samples) = (start.set, samples.unwrap_or(1));
        let terms =
            Terms { duration, breakpoint, set, cases, grid, random, samples, seed, measure: print, every, timeout };
        Ok((terms, warnings.unwrap_or_default()))
    }
}

/// A [`Sweep`] that leaves nothing open and names no file.
#[derive(Debug)]
pub(super) struct Terms {
    pub duration: Option<Duration>,
    pub breakpoint: Option<Arc<[u8]>>,
    pub set: Vec<Assignment>,
    pub cases: Option<Source>,
    pub grid: Vec<Factor>,
    pub random: Vec<Assignment>,
    pub samples: u64,
    pub seed: u64,
    pub measure: Vec<Text>,
    pub every: Option<Duration>,
    pub timeout: Option<Duration>,
}

impl Terms {
    /// What all cases share.
    pub fn start(&self) -> InitialState {
        InitialState { restore: self.breakpoint.clone().map(Restore::Bytes), set: self.set.clone() }
    }
}
