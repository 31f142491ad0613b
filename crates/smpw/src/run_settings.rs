//! What a run from the command line does: the flags of `smpw run`, and the `[run]` table of `smpw.toml`.

use std::path::{Path, PathBuf};

use smpw_smdl::{Diagnostics, Text};
use smpw_types::{Duration, ObjectId, ObjectKind};

use crate::{
    Column, Error, InitialState, Result, Simulation,
    error::{note, warnings_only},
    initial_state::assign,
};

/// What an [`UnattendedRun`](crate::unattended::UnattendedRun) does. Each field is the flag of `smpw run` of that name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunSettings {
    /// `--for`: how long to run. Without it, until no event is left.
    pub duration: Option<Duration>,
    /// `--restore` and `--set`.
    pub start: InitialState,
    /// The paths whose values are reported after the run.
    pub print: Vec<Text>,
    /// The paths to record. Without any, `out` and `plot` get every field.
    pub record: Vec<Text>,
    /// The time between samples. Without it, there is one after each instant that has events.
    pub every: Option<Duration>,
    /// The recording's file, `.csv` or `.parquet`. With neither it nor `plot`, CSV goes to standard output.
    pub out: Option<PathBuf>,
    /// The plot's file, `.html` or `.svg`.
    pub plot: Option<PathBuf>,
    /// The paths to plot, if not all that are recorded.
    pub plot_only: Vec<Text>,
    /// The file of the breakpoint to store after the run.
    pub store: Option<PathBuf>,
    /// The time between stores to that file during the run.
    pub store_every: Option<Duration>,
    /// Seconds of simulation time for each second of real time. Without it, as fast as possible.
    pub speed: Option<f64>,
    /// The real time after which the run is ended, whatever its models do.
    pub timeout: Option<Duration>,
    /// The file of a trace in the Chrome trace format.
    pub trace: Option<PathBuf>,
}

/// What the paths of some settings lead to.
#[derive(Default)]
pub(crate) struct Resolved {
    pub print: Vec<(String, ObjectId)>,
    pub record: Vec<Column>,
    /// Some of the fields that are recorded, or none for all.
    pub plot: Vec<ObjectId>,
}

pub(crate) fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    file.extension().is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

impl RunSettings {
    /// This one, with all that `given` has in place of its own. Only values are set after its own.
    #[must_use]
    pub fn overlaid(self, given: Self) -> Self {
        let paths = |own, given: Vec<Text>| if given.is_empty() { own } else { given };
        // Its choice of what to plot was one among other fields.
        let plot_only = if given.record.is_empty() { self.plot_only } else { Vec::new() };
        Self {
            duration: given.duration.or(self.duration),
            start: self.start.overlaid(given.start),
            print: paths(self.print, given.print),
            record: paths(self.record, given.record),
            every: given.every.or(self.every),
            out: given.out.or(self.out),
            plot: given.plot.or(self.plot),
            plot_only: paths(plot_only, given.plot_only),
            store: given.store.or(self.store),
            store_every: given.store_every.or(self.store_every),
            speed: given.speed.or(self.speed),
            timeout: given.timeout.or(self.timeout),
            trace: given.trace.or(self.trace),
        }
    }

    /// Whether a name will do for `out`, or else what is needed. `-` is standard output.
    #[doc(hidden)]
    pub fn check_out(file: &Path) -> Result<(), &'static str> {
        let valid = has_extension(file, &["csv", "parquet"]) || file == Path::new("-");
        if valid { Ok(()) } else { Err("a name that ends in .csv or .parquet") }
    }

    /// Whether a name will do for `plot`, or else what is needed.
    #[doc(hidden)]
    pub fn check_plot(file: &Path) -> Result<(), &'static str> {
        if has_extension(file, &["html", "htm", "svg"]) { Ok(()) } else { Err("a name that ends in .html or .svg") }
    }

    /// Refuses a table or a plot of no known format.
    pub(crate) fn check_formats(out: Option<&Path>, plot: Option<&Path>) -> Result<()> {
        let refusal = |file, needed| Error::file("write", file)(format!("it needs {needed}"));
        out.map_or(Ok(()), |file| Self::check_out(file).map_err(|needed| refusal(file, needed)))?;
        plot.map_or(Ok(()), |file| Self::check_plot(file).map_err(|needed| refusal(file, needed)))
    }

    /// Sets the values and resolves the paths. The error names all that are wrong.
    pub(crate) fn apply(&self, simulation: &Simulation) -> Result<Resolved> {
        let (mut findings, mut resolved) = (Diagnostics::new(), Resolved::default());
        note(&mut findings, assign(simulation, &self.start.set))?;
        for path in &self.print {
            let labelled = labelled(simulation, path).map_err(|error| error.during("cannot print", path.place()));
            resolved.print.extend(note(&mut findings, labelled)?.into_iter().flatten());
        }
        let everything = [Text::from("**")];
        let to_file = self.out.is_some() || (self.plot.is_some() && self.plot_only.is_empty());
        let record = if self.record.is_empty() && to_file { &everything } else { &self.record[..] };
        let plot_only = if self.plot.is_some() { &self.plot_only[..] } else { &[] };
        let mut seen = std::collections::HashSet::new();
        for (index, path) in record.iter().chain(plot_only).enumerate() {
            let columns = simulation.columns([path]).map_err(|error| error.during("cannot record", path.place()));
            let columns = note(&mut findings, columns)?.unwrap_or_default();
            if index >= record.len() {
                let is_recorded = |column: &Column| record.is_empty() || seen.contains(&column.field);
                if !columns.is_empty() && !columns.iter().any(is_recorded) {
                    let error = path.error(format_args!("cannot plot `{path}`: it is not recorded"));
                    findings.push(error.with_help("add it to what is recorded"));
                }
                resolved.plot.extend(columns.iter().map(|column| column.field));
            }
            if index < record.len() || record.is_empty() {
                resolved.record.extend(columns.into_iter().filter(|column| seen.insert(column.field)));
            }
        }
        resolved.plot.retain(|field| seen.contains(field));
        warnings_only(findings).map(|_| resolved)
    }
}

/// A path that names one value is printed as it was written, so that a script finds its line.
pub(crate) fn labelled(simulation: &Simulation, path: &str) -> Result<Vec<(String, ObjectId)>> {
    let simulator = simulation.simulator();
    if let Ok(object) = simulation.find(path) {
        if simulator.kind(object)? == ObjectKind::Property
            && simulator.describe_property(object)?.1 == smpw_types::AccessKind::WriteOnly
        {
            return Err(smpw_smdl::Diagnostic::error(format_args!("the property `{path}` has no getter")).into());
        }
        return Ok(vec![(path.to_owned(), object)]);
    }
    simulation.select(path)?.into_iter().map(|object| Ok((simulator.path(object)?, object))).collect()
}
