//! One case, from a new simulation to its row.

use std::fmt;

use smpw_kernel::{Fault, FaultKind};
use smpw_smdl::{Diagnostic, Text};
use smpw_types::{AnySimple, Duration, ExceptionKind};

use super::{
    Campaign,
    columns::{Statistic, flatten},
};
use crate::{
    Assignment, Column, Ending, Error, Interrupt, Recorder, Result, Run, Simulation, Sink,
    initial_state::{assign, targets},
    timeout::Timeout,
};

/// How a case ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CaseStatus {
    /// It ran for its whole duration.
    Ok,
    /// A model held the simulation.
    Held,
    /// A model ended it with `Exit`.
    Exited,
    /// It went on after a fault, with those models in quarantine.
    Quarantine,
    /// A model ended it with `Abort`.
    Aborted,
    /// A model had a fault.
    Fault,
    /// One of its values was refused.
    Refused,
    /// It was ended at its timeout.
    Timeout,
}

impl CaseStatus {
    pub(super) const ALL: &[Self] = &[
        Self::Ok,
        Self::Held,
        Self::Exited,
        Self::Quarantine,
        Self::Aborted,
        Self::Fault,
        Self::Refused,
        Self::Timeout,
    ];
}

/// The word in the column `status`.
impl fmt::Display for CaseStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The result of one case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Its number.
    pub case: u64,
    /// How it ended.
    pub status: CaseStatus,
    /// One cell for each of [`Campaign::columns`]. What could not be read has no value.
    pub cells: Vec<Option<AnySimple>>,
}

impl Row {
    /// The row as bytes, which [`Results::add`](super::Results::add) takes in any process that has the campaign.
    #[doc(hidden)]
    pub fn pack(&self) -> Vec<u8> {
        let mut bytes = self.case.to_le_bytes().to_vec();
        bytes.push(self.status as u8);
        for cell in &self.cells {
            bytes.push(cell.is_some().into());
            cell.iter().for_each(|value| value.pack(&mut bytes));
        }
        bytes
    }

    pub(super) fn unpack(columns: &[Column], bytes: &[u8]) -> Option<Self> {
        let (case, mut rest) = bytes.split_first_chunk()?;
        let status = *CaseStatus::ALL.get(usize::from(*rest.split_off_first()?))?;
        let cell = |column: &Column| match rest.split_off_first()? {
            0 => Some(None),
            _ => column.kind.unpack(&mut rest).map(Some),
        };
        let cells = columns.iter().map(cell).collect::<Option<_>>()?;
        rest.is_empty().then_some(Self { case: u64::from_le_bytes(*case), status, cells })
    }
}

/// What a case has given so far.
#[derive(Default)]
struct Findings {
    inputs: Vec<Option<AnySimple>>,
    outputs: Vec<Option<AnySimple>>,
    time: Duration,
    faults: Vec<Fault>,
    /// Where it was when its timeout ended it.
    timed_out: Option<String>,
}

/// What came of running a case.
pub(super) enum Outcome {
    Done(Row),
    Interrupted,
    /// This machine had no memory left for it, which says nothing about the case.
    ShortOfMemory(Error),
}

/// Whether a fault is the machine's and not the model's. Only the engine gives faults of this kind.
fn is_shortage(fault: &Fault) -> bool {
    fault.kind == FaultKind::Limit && fault.message.contains("the process has no memory")
}

impl Campaign {
    /// Runs one case on this thread. Whatever goes wrong in it is told by its row, unless the machine is short of memory.
    pub fn run_case(&self, case: u64) -> Result<Row> {
        match self.run_watched(case, &|_| {})? {
            Outcome::Done(row) => Ok(row),
            Outcome::Interrupted => Err(Diagnostic::error("the case was interrupted").into()),
            Outcome::ShortOfMemory(error) => Err(error),
        }
    }

    /// Hands each simulation's interrupt to `watch`.
    pub(super) fn run_watched(&self, case: u64, watch: &dyn Fn(&Interrupt)) -> Result<Outcome> {
        let values = self.design.values(case, &self.inputs)?;
        let attempt = |mut simulation: Simulation| {
            watch(simulation.interrupt());
            let timeout = self.terms.timeout.map(|limit| Timeout::start(limit, &simulation)).transpose()?;
            let mut findings = Findings::default();
            let ending = self.perform(&mut simulation, &values, &mut findings);
            (findings.time, findings.faults) = (simulation.time(), simulation.simulator().faults());
            findings.timed_out = timeout.and_then(|timeout| timeout.explain(&simulation, &ending));
            Ok::<_, Error>((ending, findings))
        };
        let (mut ending, mut findings) = attempt(self.scenario.empty())?;
        if findings.timed_out.is_none() && (matches!(ending, Err(Error::Fault(_))) || !findings.faults.is_empty()) {
            // The size of batches follows the clock. Only without them is a fault's place exact, and always the same.
            let (exact_ending, exact_findings) = attempt(self.scenario.empty_unbatched())?;
            if exact_findings.timed_out.is_none() {
                (ending, findings) = (exact_ending, exact_findings);
            }
        }
        let stopping = if let Err(Error::Fault(fault)) = &ending { Some(&**fault) } else { None };
        if let Some(fault) = stopping.into_iter().chain(&findings.faults).find(|fault| is_shortage(fault)) {
            let error = Diagnostic::error(format_args!("this machine has too little memory for case {case}"));
            return Ok(Outcome::ShortOfMemory(error.with_help(&fault.message).into()));
        }
        let (status, message) = match ending {
            _ if findings.timed_out.is_some() => {
                // They would pass for those of the whole run.
                findings.outputs.clear();
                (CaseStatus::Timeout, findings.timed_out)
            }
            Ok(Ending::Interrupted) => return Ok(Outcome::Interrupted),
            Ok(Ending::Aborted) => (CaseStatus::Aborted, None),
            Ok(_) if !findings.faults.is_empty() => (CaseStatus::Quarantine, Some(findings.faults[0].to_string())),
            Ok(Ending::Held) => (CaseStatus::Held, None),
            Ok(Ending::Exited) => (CaseStatus::Exited, None),
            Ok(_) => (CaseStatus::Ok, None),
            Err(Error::Fault(fault)) => (CaseStatus::Fault, Some(fault.to_string())),
            Err(error) => (CaseStatus::Refused, error.into_findings().first().map(|first| first.message.clone())),
        };
        let (inputs, outputs) = self.spans();
        let mut cells = vec![Some((case as i64).into())];
        cells.extend(self.design.name(case).map(|name| Some(name.into())));
        cells.push(Some(AnySimple::String8(status.to_string())));
        cells.extend(findings.inputs);
        cells.resize(inputs.end, None);
        cells.extend(findings.outputs);
        cells.resize(outputs.end, None);
        cells.extend([Some(findings.time.into()), message.map(AnySimple::String8)]);
        // A literal is read as an Int32, whatever the size of its enumeration.
        for (cell, column) in cells.iter_mut().zip(&*self.columns).filter(|(_, column)| !column.literals.is_empty()) {
            *cell = cell.as_ref().and_then(|value| column.kind.integer(value.as_integer()?));
        }
        Ok(Outcome::Done(Row { case, status, cells }))
    }

    fn perform(&self, simulation: &mut Simulation, values: &[Option<Text>], findings: &mut Findings) -> Result<Ending> {
        let connected = self.scenario.connect(simulation, self.start_with(values).early());
        let started = connected.and_then(|()| self.terms.start().apply(simulation));
        self.vary(simulation, started, values, &mut findings.inputs)?;

        let sampled = self.outputs.iter().filter(|output| output.statistic != Statistic::Final);
        let mut summaries = Summaries(sampled.clone().map(|output| Summary::new(output.statistic)).collect());
        let column = |path: &str| Column::of(simulation.simulator(), simulation.find(path)?);
        let columns: Vec<_> = sampled.map(|output| column(&output.path)).collect::<Result<_>>()?;
        let mut recorder = (!columns.is_empty()).then(|| Recorder::new(columns, self.terms.every));
        if let Some(recorder) = &mut recorder {
            recorder.add(&mut summaries);
        }
        let run = Run::new().duration(self.terms.duration).record(recorder.as_mut()).waiting_when_held();
        let ending = simulation.run_unless_ended(run)?;
        drop(recorder);

        let mut summaries = summaries.0.into_iter();
        for output in &self.outputs {
            if output.statistic != Statistic::Final {
                // Its samples end at the fault, and would pass for those of the whole run.
                let field = simulation.find(&output.path);
                let is_cut = field.is_ok_and(|field| simulation.simulator().is_quarantined(field).unwrap_or(false));
                findings.outputs.push(summaries.next().and_then(Summary::value).filter(|_| !is_cut));
                continue;
            }
            match simulation.get(&output.path) {
                Ok(value) => flatten(value, &mut findings.outputs),
                Err(fault @ Error::Fault(_)) => return Err(fault),
                // It is deleted or in quarantine, or its getter has thrown.
                Err(_) => findings.outputs.push(None),
            }
        }
        simulation.exit()?;
        Ok(ending)
    }

    /// Sets the case's own values and notes them, even if they are refused, or the `outcome` so far is an error.
    fn vary(
        &self,
        simulation: &Simulation,
        mut outcome: Result<()>,
        values: &[Option<Text>],
        cells: &mut Vec<Option<AnySimple>>,
    ) -> Result<()> {
        for (input, value) in self.inputs.iter().zip(values) {
            if let (Some(value), Ok(())) = (value, &outcome) {
                outcome = assign(simulation, &[Assignment { path: input.path.clone(), value: value.clone() }]);
            }
            let end = cells.len() + input.columns.len();
            if let Some((value, kind)) = value.as_ref().zip(input.kind.filter(|_| input.columns[0].is_number())) {
                cells.push(kind.parse(value).ok());
            } else if outcome.is_ok() {
                let first = targets(simulation, &input.path)?[0];
                match simulation.simulator().get(first) {
                    Ok(value) => flatten(value, cells),
                    Err(error) if error.is(ExceptionKind::InvalidAccess) => {}
                    Err(error) => outcome = Err(error.into()),
                }
            }
            cells.resize(end, None);
        }
        outcome
    }
}

/// A statistic of the samples so far. One NaN makes it NaN.
struct Summary {
    statistic: Statistic,
    extreme: Option<AnySimple>,
    sum: f64,
    count: u64,
}

impl Summary {
    fn new(statistic: Statistic) -> Self {
        Self { statistic, extreme: None, sum: 0.0, count: 0 }
    }

    fn add(&mut self, value: &AnySimple) {
        let number = value.as_f64().unwrap_or(f64::NAN);
        (self.sum, self.count) = (self.sum + number, self.count + 1);
        let order = |known: &AnySimple| match value.as_integer().zip(known.as_integer()) {
            Some((value, known)) => Some(value.cmp(&known)),
            None => number.partial_cmp(&known.as_f64()?),
        };
        let beats = |known| {
            order(known).is_some_and(|it| if self.statistic == Statistic::Min { it.is_lt() } else { it.is_gt() })
        };
        if number.is_nan() || self.extreme.as_ref().is_none_or(beats) {
            self.extreme = Some(value.clone());
        }
    }

    fn value(self) -> Option<AnySimple> {
        let mean = AnySimple::from(self.sum / self.count as f64).canonical();
        self.extreme.map(|extreme| if self.statistic == Statistic::Mean { mean } else { extreme })
    }
}

struct Summaries(Vec<Summary>);

impl Sink for Summaries {
    fn row(&mut self, _: Duration, values: &[Option<AnySimple>]) -> Result<()> {
        self.0.iter_mut().zip(values).for_each(|(summary, value)| value.iter().for_each(|value| summary.add(value)));
        Ok(())
    }
}
