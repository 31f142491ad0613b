//! Many runs of one scenario with different values, as `smpw sweep` does them. `docs/campaigns.md` describes them.

mod case;
mod columns;
mod design;
mod fingerprint;
mod journal;
mod random;
mod results;
mod shipping;
mod spreadsheet;
mod sweep;
mod syncer;
mod workers;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use smpw_smdl::{Diagnostic, Diagnostics, Text};
use smpw_types::Duration;

pub use self::{
    case::{CaseStatus, Row},
    results::Results,
    sweep::Sweep,
};
use self::{
    columns::{Input, Output},
    design::Design,
    sweep::Terms,
};
use crate::{
    Assignment, Column, Error, InitialState, Result, RunSettings, Scenario, Session, Simulation,
    error::{note, warnings_only},
    initial_state::{assign, overwritten},
    output::is_same_file,
    timeout::Timeout,
    unattended::UnattendedRun,
};

/// The most columns of a campaign's table.
const MAX_COLUMNS: usize = 10_000;

/// The cases of a [`Sweep`], numbered from 0. A case's values and results follow from its number alone.
#[derive(Debug)]
pub struct Campaign {
    scenario: Scenario,
    terms: Terms,
    design: Design,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    columns: Arc<[Column]>,
    warnings: Diagnostics,
}

impl Campaign {
    /// Checks every path and every listed value against one simulation. The error names all that are wrong.
    pub fn new(scenario: &Scenario, sweep: Sweep) -> Result<Self> {
        let (terms, warnings) = sweep.settle(scenario.run_settings())?;
        let mut campaign = Self::on_terms(scenario, terms)?;
        campaign.warnings.extend(warnings);
        campaign.warnings.extend(campaign.design.warnings().iter().cloned());
        Ok(campaign)
    }

    fn on_terms(scenario: &Scenario, mut terms: Terms) -> Result<Self> {
        if terms.duration.is_none_or(|duration| duration < Duration::ZERO) {
            let error = Diagnostic::error("a campaign needs a duration for its cases, of 0 or more");
            return Err(error.with_help("give one, or write `for` under [run] in smpw.toml").into());
        }
        if terms.every.is_some_and(|every| every <= Duration::ZERO) {
            return Err(Diagnostic::error("the time between samples must be above 0").into());
        }
        if terms.timeout.is_some_and(|timeout| timeout <= Duration::ZERO) {
            return Err(Diagnostic::error("the timeout must be above 0").into());
        }
        let mut specimen = scenario.empty();
        let timeout = terms.timeout.map(|limit| Timeout::start(limit, &specimen)).transpose()?;
        scenario.connect(&mut specimen, terms.start().early())?;
        InitialState { set: Vec::new(), ..terms.start() }.apply(&mut specimen)?;
        drop(timeout);
        for Assignment { path, value } in terms.set.iter_mut().filter(|it| it.value.parse::<f64>().is_ok()) {
            if let Ok(input) = Input::new(path, &specimen) {
                *value = input.spelt(value);
            }
        }
        assign(&specimen, &terms.set)?;
        let (design, inputs) = Design::new(&terms, &specimen)?;
        let (mut findings, mut outputs) = (Diagnostics::new(), Vec::new());
        for text in &terms.measure {
            let found = Output::parse(text, &specimen).map_err(|error| error.during("cannot measure", text.place()));
            outputs.extend(note(&mut findings, found)?.into_iter().flatten());
        }
        warnings_only(findings)?;
        let columns = columns::arrange(design.is_named(), &inputs, &mut outputs);
        if outputs.is_empty() {
            let error = Diagnostic::error("the campaign measures nothing");
            return Err(error.with_help("name what to measure, or write `print` under [run] in smpw.toml").into());
        }
        if columns.len() > MAX_COLUMNS {
            let message = format!("the table would have {} columns, and the limit is {MAX_COLUMNS}", columns.len());
            return Err(Diagnostic::error(message).into());
        }
        let mut warnings = specimen.warnings().clone();
        warnings.extend(terms.start().warnings(&specimen));
        warnings.extend(overwritten(&specimen, inputs.iter().map(|input| &input.path)));
        let (scenario, columns) = (scenario.clone(), columns.into());
        Ok(Self { scenario, terms, design, inputs, outputs, columns, warnings })
    }

    /// What is amiss in its documents, its values and its file of cases.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The number of cases.
    pub fn count(&self) -> u64 {
        self.design.count()
    }

    /// The columns of its table: `case`, `name` if the cases have names, `status`, the inputs, the outputs, `time`
    /// and `message`. Each has its heading as its `path`.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The simulation of a case, just before its run.
    pub fn simulation(&self, case: u64) -> Result<Simulation> {
        self.scenario.started(&self.start(case)?)
    }

    /// A session of that simulation.
    pub fn session(&self, case: u64) -> Result<Session> {
        Session::starting_at(&self.scenario, self.start(case)?)
    }

    /// The run of a case that records what the scenario does, to these files.
    #[doc(hidden)]
    pub fn replay(&self, case: u64, out: Option<PathBuf>, plot: Option<PathBuf>) -> Result<UnattendedRun> {
        out.iter().chain(&plot).try_for_each(|file| self.check_output(file))?;
        let RunSettings { record, plot_only, .. } = self.scenario.run_settings().clone();
        let Terms { duration, every, timeout, .. } = self.terms;
        let start = self.start(case)?;
        let settings =
            RunSettings { duration, start, record, every, out, plot, plot_only, timeout, ..RunSettings::default() };
        UnattendedRun::new(&self.scenario, &settings)
    }

    fn check_output(&self, file: &Path) -> Result<()> {
        let is_cases = self.terms.cases.as_ref().is_some_and(|cases| is_same_file(cases.name().as_ref(), file));
        if is_cases || self.scenario.has_read(file) {
            return Err(Error::file("write", file)("it is an input of this campaign"));
        }
        Ok(())
    }

    fn start(&self, case: u64) -> Result<InitialState> {
        Ok(self.start_with(&self.design.values(case, &self.inputs)?))
    }

    /// Where the case starts that has these values for the inputs.
    fn start_with(&self, values: &[Option<Text>]) -> InitialState {
        let values = self.inputs.iter().zip(values);
        let own =
            values.filter_map(|(input, value)| Some(Assignment { path: input.path.clone(), value: value.clone()? }));
        self.terms.start().overlaid(InitialState { restore: None, set: own.collect() })
    }
}
