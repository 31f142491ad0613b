//! One run of a scenario with all its files, as `smpw run` does it.

use std::{
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use smpw_kernel::{Fault, Value};
use smpw_smdl::Diagnostic;
use smpw_types::{Duration, ExceptionKind, ObjectId, SimulatorState, printable};

use crate::{
    Csv, Ending, Error, Parquet, Plot, Progress, Recorder, Result, RunOrder, Scenario, Session, Simulation, Trace,
    output::{AtomicFile, is_same_file},
    run::with_time,
    run_settings::{Resolved, has_extension},
    session::Subscription,
    timeout::Timeout,
};
pub use crate::{
    initial_state::{InitialState, Restore},
    run_settings::RunSettings,
};

/// A simulation that is ready to do what its [`RunSettings`] say.
#[derive(Debug)]
pub struct UnattendedRun {
    session: Session,
    settings: RunSettings,
    print: Vec<(String, ObjectId)>,
    recording: Option<Subscription>,
    trace: Option<Trace>,
    timeout: Option<Timeout>,
    /// Set once the reader of standard output has left, if the run has no other output.
    is_unread: Arc<AtomicBool>,
}

/// What came of a [`UnattendedRun`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunReport {
    /// Why the run ended.
    pub ending: Ending,
    /// The simulation time at which it did.
    pub time: Duration,
    /// The paths to print, with their values. One in quarantine has none.
    pub values: Vec<(String, Option<Value>)>,
    /// The number of rows that were recorded.
    pub rows: u64,
    /// The files that were written.
    pub files: Vec<PathBuf>,
    /// The faults that led to a quarantine.
    pub faults: Vec<Fault>,
    /// Why a quarantine has kept the last breakpoint from being stored.
    pub unstored: Option<String>,
    /// Where the run was when its timeout ended it.
    pub timed_out: Option<String>,
    /// Whether the run was interrupted because nobody read its only output any longer.
    pub is_unread: bool,
}

impl UnattendedRun {
    /// Makes a simulation, restores it, sets its values and opens the outputs. If a path or a value of the settings is
    /// wrong, no output of an earlier run has been touched.
    pub fn new(scenario: &Scenario, settings: &RunSettings) -> Result<Self> {
        check_files(scenario, settings)?;
        let mut simulation = scenario.empty();
        let timeout = settings.timeout.map(|limit| Timeout::start(limit, &simulation)).transpose()?;
        let trace = settings.trace.as_ref().map(|file| Trace::start_aside(simulation.simulator(), file)).transpose()?;
        let prepared = prepare(scenario, &mut simulation, settings);
        if matches!(prepared, Ok(_) | Err(Error::Fault(_))) {
            trace.iter().try_for_each(Trace::keep)?;
        }
        let mut resolved = prepared?;
        let print = std::mem::take(&mut resolved.print);
        let session = Session::of(scenario, simulation);
        let settings = settings.clone();
        let mut run = Self { session, settings, print, recording: None, trace, timeout, is_unread: Arc::default() };
        if !resolved.record.is_empty() {
            let recorder = run.recorder(resolved)?;
            run.recording = Some(run.session.add_recorder(recorder)?);
        }
        Ok(run)
    }

    /// The simulation, for its warnings and its interrupt.
    pub fn simulation(&self) -> &Simulation {
        self.session.simulation()
    }

    /// Runs, stores, reads the values to print and exits. Whatever goes wrong, what was recorded is kept.
    pub fn run(mut self, progress: impl FnMut(Progress)) -> Result<RunReport> {
        let RunSettings { duration, speed, store, store_every, .. } = &self.settings;
        let mut order = RunOrder::new().duration(*duration).speed(*speed);
        if let Some((period, file)) = store_every.zip(store.as_ref()) {
            order = order.store_every(period, file);
        }
        let ending = self.simulation().ended().map_or_else(|| self.session.run_reporting(order, progress), Ok);
        let rows = self.recording.map_or(Ok(0), |recording| self.session.unsubscribe(recording));
        let report = match (ending, rows) {
            (Ok(ending), Ok(rows)) => self.conclude(ending, rows),
            (Err(error), _) | (_, Err(error)) => Err(self.salvage(error)),
        };
        let exited = self.session.exit();
        let traced = self.trace.map_or(Ok(()), Trace::finish);
        report.and_then(|report| exited.and(traced).map(|()| report))
    }

    /// After an output has failed, as on a full disk, the breakpoint may well have room elsewhere.
    fn salvage(&self, error: Error) -> Error {
        let simulation = self.simulation();
        let is_sound = matches!(error, Error::Input(_)) && simulation.simulator().state() == SimulatorState::Standby;
        if let Some(file) = self.settings.store.as_ref().filter(|_| is_sound) {
            let file = with_time(file, simulation.time());
            match simulation.store_file(&file) {
                Ok(()) => {
                    tracing::warn!("the run has ended at {}, and is stored in {}", simulation.time(), file.display())
                }
                Err(_) => tracing::warn!("the run has ended at {}, and cannot be stored", simulation.time()),
            }
        }
        error
    }

    fn conclude(&self, ending: Ending, rows: u64) -> Result<RunReport> {
        let simulation = self.simulation();
        let simulator = simulation.simulator();
        let time = simulation.time();
        let settings = &self.settings;
        let timed_out = self.timeout.as_ref().and_then(|timeout| timeout.explain(simulation, &Ok(ending)));
        let mut files: Vec<_> =
            [&settings.out, &settings.plot, &settings.trace].into_iter().flatten().cloned().collect();
        files.retain(|file| file != Path::new("-"));
        let mut unstored = None;
        if let Some(file) = settings.store.as_ref().filter(|_| ending != Ending::Aborted) {
            let file = with_time(file, time);
            unstored = simulation.store_unless_quarantined(&file)?;
            files.extend(unstored.is_none().then_some(file));
        }
        let mut values = Vec::new();
        for (path, object) in &self.print {
            let value = match simulator.get(*object) {
                Err(error) if error.is(ExceptionKind::ModelQuarantined) || simulator.kind(*object).is_err() => None,
                other => Some(other?),
            };
            values.push((path.clone(), value));
        }
        let is_unread = ending == Ending::Interrupted && self.is_unread.load(Ordering::Relaxed);
        Ok(RunReport { ending, time, values, rows, files, faults: simulator.faults(), unstored, timed_out, is_unread })
    }

    fn recorder(&mut self, paths: Resolved) -> Result<Recorder<'static>> {
        let recorded = self.settings.start.restore.is_some().then(|| self.session.skip_restored_rows());
        let settings = &self.settings;
        let mut recorder = Recorder::new(paths.record, settings.every);
        if let Some(file) = &settings.plot {
            let shown = |column: &crate::Column| paths.plot.is_empty() || paths.plot.contains(&column.field);
            recorder.add(Plot::create(file, self.session.scenario().title(), recorder.columns(), shown)?);
        }
        match settings.out.as_deref().filter(|file| *file != Path::new("-")) {
            None if settings.plot.is_some() && settings.out.is_none() => {}
            None => recorder.add(Csv::to_stdout(recorder.columns(), self.when_unread())),
            Some(file) => {
                let is_parquet = has_extension(file, &["parquet"]);
                if let Some(recorded) = recorded.filter(|_| file.is_file()) {
                    if !is_parquet && let Some(csv) = Csv::resume(file, recorder.columns(), recorded, settings.every)? {
                        recorder.add(csv);
                        return Ok(recorder);
                    }
                    set_aside(
                        file,
                        if is_parquet { "it is Parquet" } else { "it is no recording of the same fields" },
                    )?;
                }
                if is_parquet {
                    recorder.add(Parquet::create(file, recorder.columns())?);
                } else {
                    recorder.add(Csv::create(file, recorder.columns())?);
                }
            }
        }
        if recorded.is_some() {
            tracing::info!("the recording starts after {}, the time of the breakpoint", self.simulation().time());
        }
        Ok(recorder)
    }

    /// What to do when standard output has lost its reader: a run that writes files too goes on for their sake.
    fn when_unread(&self) -> impl FnOnce() + Send + 'static {
        let writes_files =
            self.settings.plot.is_some() || self.settings.store.is_some() || self.settings.trace.is_some();
        let interrupt = self.simulation().interrupt().clone();
        let is_unread = self.is_unread.clone();
        move || {
            if !writes_files {
                is_unread.store(true, Ordering::Relaxed);
                interrupt.raise();
            }
        }
    }
}

/// What is wrong with the files that a scenario's own settings name.
pub(crate) fn check(scenario: &Scenario) -> impl Iterator<Item = Diagnostic> + use<> {
    let unreadable = scenario.run_settings().start.restore.as_ref().and_then(|restore| restore.bytes().err());
    check_files(scenario, scenario.run_settings()).err().into_iter().chain(unreadable).flat_map(Error::into_findings)
}

fn prepare(scenario: &Scenario, simulation: &mut Simulation, settings: &RunSettings) -> Result<Resolved> {
    scenario.connect(simulation, settings.start.early())?;
    settings.start.restore.iter().try_for_each(|restore| restore.apply(simulation))?;
    let resolved = settings.apply(simulation)?;
    let warnings = settings.start.warnings(simulation);
    simulation.warnings.extend(warnings);
    if let Some(file) = &settings.store {
        // A long run must not end in finding that its breakpoint cannot be written. No folder is made for this time.
        let timed = file.ancestors().filter(|part| with_time(part, Duration::ZERO) != *part).last();
        AtomicFile::create(timed.unwrap_or(file))?;
    }
    Ok(resolved)
}

/// Refuses outputs that would overwrite an input or each other, and those of no known format.
fn check_files(scenario: &Scenario, settings: &RunSettings) -> Result<()> {
    let refuse = |file: &Path, cause: &str| Err(Error::file("write", file)(cause));
    if settings.store_every.is_some() && settings.store.is_none() {
        return Err(Diagnostic::error("periodic breakpoints need a file").with_help("name one with --store").into());
    }
    RunSettings::check_formats(settings.out.as_deref(), settings.plot.as_deref())?;
    let outputs: Vec<_> =
        [&settings.store, &settings.out, &settings.plot, &settings.trace].into_iter().flatten().collect();
    for (index, file) in outputs.iter().enumerate() {
        let restored =
            settings.start.restore.as_ref().and_then(Restore::file).filter(|_| Some(*file) != settings.store.as_ref());
        if scenario.has_read(file) || restored.is_some_and(|restored| is_same_file(restored, file)) {
            return refuse(file, "it is an input of this run");
        }
        if outputs[..index].iter().any(|other| is_same_file(other, file)) {
            return refuse(file, "it is named for two outputs");
        }
    }
    Ok(())
}

/// Keeps the rows from before a breakpoint, which the restored run will not make again.
fn set_aside(file: &Path, cause: &str) -> Result<()> {
    let extension = file.extension().unwrap_or_default().to_string_lossy();
    let mut names = (1..).map(|number: u64| file.with_extension(format!("{number}.{extension}")));
    let kept = names.find(|name| !name.exists()).unwrap_or_default();
    std::fs::rename(file, &kept).map_err(Error::file("rename", file))?;
    let (file, kept) = (file.to_string_lossy(), kept.to_string_lossy());
    tracing::warn!(
        "`{}` cannot be continued, as {cause}; it is kept whole as `{}`",
        printable(&file),
        printable(&kept)
    );
    Ok(())
}
