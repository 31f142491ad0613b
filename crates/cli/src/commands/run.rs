//! `smpw run`

use std::{path::PathBuf, time::Instant};

use clap::Args;
use smpw::{Assignment, Duration, Ending, Job, Plan, Report, Text, printable};

use crate::{
    Status,
    console::{Console, counted, results},
    inputs::{Inputs, Sandboxes},
    signals,
};

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw run demo
  smpw run demo --for 1h --set /Counter.step=2 --print /Counter.count
  smpw run demo --record /Counter.count --every 1s --out run.csv --plot run.html
  smpw run demo --store ten.bp
  smpw run demo --restore ten.bp --for 5s

`smpw new demo` and `smpw build demo` make the scenario of these examples.
A PATH may hold wildcards: `/Sat/Battery.*`, `/Sat/*.temperature`, `/Sat/**`.
A TIME has a unit: 10s, 0.5ms, 1h30m. Flags win over the scenario's smpw.toml.")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Run every event up to and including this much later [default: until no event is left]
    #[arg(long = "for", value_name = "TIME", value_parser = duration, allow_hyphen_values = true)]
    duration: Option<Duration>,
    /// Set a field, a failure or a property before the run
    #[arg(long, value_name = "PATH=VALUE", value_parser = assignment)]
    set: Vec<Assignment>,
    /// Write `PATH = VALUE` after the run
    #[arg(long, value_name = "PATH")]
    print: Vec<String>,
    /// Let this many simulated seconds pass in a real one [default: as fast as possible]
    #[arg(long, value_name = "FACTOR", value_parser = speed, allow_hyphen_values = true)]
    speed: Option<f64>,

    /// Record these fields [default with --out or --plot: all]
    #[arg(long, value_name = "PATH", help_heading = "Recording")]
    record: Vec<String>,
    /// The time between samples [default: one after each instant that has events]
    #[arg(long, value_name = "TIME", value_parser = period, help_heading = "Recording")]
    every: Option<Duration>,
    /// Write the recording to a .csv or .parquet file; `-` is standard output
    #[arg(long, value_name = "FILE", value_parser = out, help_heading = "Recording")]
    out: Option<PathBuf>,
    /// Draw the recording in a .html or .svg file
    #[arg(long, value_name = "FILE", value_parser = plot, help_heading = "Recording")]
    plot: Option<PathBuf>,
    /// Draw only these of the recorded fields
    #[arg(long, value_name = "PATH", help_heading = "Recording")]
    plot_only: Vec<String>,
    /// Write every event, transfer, notification and call to a file that Perfetto opens
    #[arg(long, value_name = "FILE", help_heading = "Recording")]
    trace: Option<PathBuf>,

    /// Store a breakpoint after the run; `{time}` in the name stands for the simulation time
    #[arg(long, value_name = "FILE", help_heading = "Breakpoints")]
    store: Option<PathBuf>,
    /// Store it at each multiple of this time too
    #[arg(long, value_name = "TIME", value_parser = period, help_heading = "Breakpoints")]
    store_every: Option<Duration>,
    /// Start from a breakpoint
    #[arg(long, value_name = "FILE", help_heading = "Breakpoints")]
    restore: Option<PathBuf>,

    #[command(flatten)]
    sandboxes: Sandboxes,
}

pub fn duration(text: &str) -> Result<Duration, String> {
    let duration: Duration = text.parse().map_err(|error| format!("{error}"))?;
    if duration < Duration::ZERO { Err("it cannot be negative".into()) } else { Ok(duration) }
}

pub fn period(text: &str) -> Result<Duration, String> {
    Some(duration(text)?).filter(|period| *period > Duration::ZERO).ok_or_else(|| "it must be above 0".into())
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed: &f64| *speed > 0.0 && speed.is_finite()).ok_or("it needs a number above 0")
}

pub fn assignment(text: &str) -> Result<Assignment, &'static str> {
    Assignment::parse(&text.into()).ok_or("it needs a path, `=` and a value")
}

pub fn out(name: &str) -> Result<PathBuf, String> {
    Plan::check_out(name.as_ref()).map(|()| name.into()).map_err(|needed| format!("it needs {needed}"))
}

pub fn plot(name: &str) -> Result<PathBuf, String> {
    Plan::check_plot(name.as_ref()).map(|()| name.into()).map_err(|needed| format!("it needs {needed}"))
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        let interrupt = signals::install();
        let scenario = self.inputs.open(&self.sandboxes.apply(self.inputs.opener(console)?), console)?;
        let plan = self.laid_over(scenario.plan().clone());
        let job = Job::new(&scenario, &plan)?;
        console.findings(job.simulation().warnings());
        interrupt.get_or_init(|| job.simulation().interrupt().clone());

        let started = Instant::now();
        let report = job.run(console.progress());
        console.end_progress();
        let report = report?;
        let status = summarise(&report, started.elapsed().as_secs_f64());
        results(|out| {
            report.values.iter().try_for_each(|(path, value)| match value {
                Some(value) => writeln!(out, "{} = {value}", printable(path)),
                None => writeln!(out, "{} = (unavailable)", printable(path)),
            })
        })?;
        Ok(status)
    }

    /// A flag replaces what the scenario says, but values are set after the scenario's own.
    fn laid_over(self, mut plan: Plan) -> Plan {
        let replace = |paths: &mut Vec<Text>, given: Vec<String>| {
            if !given.is_empty() {
                *paths = given.into_iter().map(Text::from).collect();
            }
        };
        if !self.record.is_empty() {
            // The scenario's choice was one among other fields.
            plan.plot_only.clear();
        }
        if self.restore.is_some() {
            // The breakpoint holds what has become of the scenario's values, and they would undo that.
            plan.set.clear();
        }
        replace(&mut plan.print, self.print);
        replace(&mut plan.record, self.record);
        replace(&mut plan.plot_only, self.plot_only);
        plan.set.extend(self.set);
        plan.duration = self.duration.or(plan.duration);
        plan.speed = self.speed.or(plan.speed);
        plan.every = self.every.or(plan.every);
        plan.out = self.out.or(plan.out);
        plan.plot = self.plot.or(plan.plot);
        plan.trace = self.trace.or(plan.trace);
        plan.store = self.store.or(plan.store);
        plan.store_every = self.store_every.or(plan.store_every);
        plan.restore = self.restore.or(plan.restore);
        plan
    }
}

fn summarise(report: &Report, seconds: f64) -> Status {
    let time = report.time;
    match report.ending {
        Ending::Interrupted => tracing::warn!("interrupted at {time}"),
        Ending::Held => tracing::warn!("a model held the simulation at {time}"),
        Ending::Exited => tracing::info!("a model ended the simulation at {time}"),
        Ending::Aborted => tracing::error!("a model aborted the simulation at {time}"),
        Ending::OutOfEvents => tracing::info!("ran to the last event, at {time}, in {seconds:.2}s of real time"),
        _ => tracing::info!("ran to {time} in {seconds:.2}s of real time"),
    }
    if !report.faults.is_empty() {
        tracing::warn!(
            "the run went on after {}, with those models in quarantine",
            counted(report.faults.len(), "fault")
        );
    }
    if !report.files.is_empty() {
        let files: Vec<_> = report.files.iter().map(|file| file.to_string_lossy()).collect();
        let rows =
            if report.rows > 0 { format!("recorded {} and ", counted(report.rows, "row")) } else { String::new() };
        tracing::info!("{rows}wrote {}", files.join(", "));
    }
    match report.ending {
        Ending::Interrupted => Status::Interrupted,
        Ending::Aborted => Status::Fault,
        _ => Status::Success,
    }
}
