//! `smpw run`

use std::{path::PathBuf, time::Instant};

use clap::Args;
use smpw::{
    Diagnostic, Duration, Ending, Text, printable,
    unattended::{Restore, RunReport, RunSettings, UnattendedRun},
};

use crate::{
    Status,
    console::{Console, counted, results},
    flags::{Course, Sandboxes, out, period, plot, speed},
    inputs::Inputs,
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
A TIME has a unit: 10s, 0.5ms, 1h30m. Without one for the run, it goes on until no event is left.
Flags win over the scenario's smpw.toml.")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    course: Course,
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

    #[command(flatten)]
    sandboxes: Sandboxes,
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        let interrupt = signals::install();
        let scenario = self.inputs.open(&self.sandboxes.apply(self.inputs.opener(console)?), console)?;
        if !self.plot_only.is_empty() && self.plot.is_none() && scenario.run_settings().plot.is_none() {
            return Err(Diagnostic::error("--plot-only needs a plot").with_help("name its file with --plot").into());
        }
        let settings = scenario.run_settings().clone().overlaid(self.into_settings());
        let run = UnattendedRun::new(&scenario, &settings)?;
        console.findings(run.simulation().warnings());
        interrupt.get_or_init(|| run.simulation().interrupt().clone());

        let started = Instant::now();
        let report = run.run(console.progress());
        console.end_progress();
        let report = report?;
        if report.is_unread {
            return Ok(Status::Success);
        }
        let status = summarise(&report, started.elapsed().as_secs_f64());
        results(|out| {
            report.values.iter().try_for_each(|(path, value)| match value {
                Some(value) => writeln!(out, "{} = {value}", printable(path)),
                None => writeln!(out, "{} = (unavailable)", printable(path)),
            })
        })?;
        Ok(status)
    }

    fn into_settings(self) -> RunSettings {
        let texts = |paths: Vec<String>| paths.into_iter().map(Text::from).collect();
        let mut settings = RunSettings::default();
        settings.duration = self.course.duration;
        settings.start.restore = self.course.restore.map(Restore::File);
        settings.start.set = self.course.set;
        settings.timeout = self.course.timeout;
        settings.speed = self.speed;
        settings.print = texts(self.print);
        settings.record = texts(self.record);
        settings.every = self.every;
        settings.out = self.out;
        settings.plot = self.plot;
        settings.plot_only = texts(self.plot_only);
        settings.trace = self.trace;
        settings.store = self.store;
        settings.store_every = self.store_every;
        settings
    }
}

fn summarise(report: &RunReport, seconds: f64) -> Status {
    let time = report.time;
    match report.ending {
        _ if let Some(cause) = &report.timed_out => tracing::error!("{}", printable(cause)),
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
    report.unstored.iter().for_each(|cause| tracing::error!("{}", printable(cause)));
    match report.ending {
        _ if report.timed_out.is_some() => Status::Fault,
        Ending::Interrupted => Status::Interrupted,
        Ending::Aborted => Status::Fault,
        _ if report.unstored.is_some() => Status::Fault,
        _ => Status::Success,
    }
}
