//! `smpw sweep`

use std::{
    num::NonZeroUsize,
    ops::ControlFlow,
    path::{Path, PathBuf},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Instant,
};

use clap::Args;
use smpw::{Assignment, Campaign, CaseStatus, Duration, Results, Sweep, internal::is_same_file, printable};

use crate::{
    Status,
    console::{Console, counted, results},
    flags::{Course, Sandboxes, assignment, out, period, plot},
    inputs::Inputs,
    signals,
};

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw sweep demo --grid /Counter.step=1,2,3
  smpw sweep demo --random '/Counter.step=integers(1,6)' --samples 100 --out cases.csv --plot cases.html
  smpw sweep demo --grid /Counter.step=1,2,3 --measure 'mean(/Counter.count)' --case 2

`smpw new demo` and `smpw build demo` make the scenario of these examples.
With --out, the same command resumes a campaign that was interrupted.")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    course: Course,
    /// How many cases run at once [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    workers: Option<NonZeroUsize>,

    /// Try each of these values: `1,2,5` or `linspace(FIRST,LAST,COUNT)`
    #[arg(long, value_name = "PATH=VALUES", value_parser = assignment, help_heading = "Cases")]
    grid: Vec<Assignment>,
    /// Try each row of a CSV file whose headings are paths
    #[arg(long, value_name = "FILE", help_heading = "Cases")]
    cases: Option<PathBuf>,
    /// Draw a value: `normal(40,2)`, uniform, loguniform, triangular, integers, lognormal or choice
    #[arg(long, value_name = "PATH=LAW", value_parser = assignment, help_heading = "Cases", requires = "samples")]
    random: Vec<Assignment>,
    /// How many cases to draw for each combination of listed values
    #[arg(long, value_name = "N", help_heading = "Cases", requires = "random")]
    samples: Option<u64>,

    /// Measure PATH at the end, or `min(PATH)`, `max(PATH)` or `mean(PATH)` [default: `print` of smpw.toml]
    #[arg(long, value_name = "PATH", help_heading = "Results")]
    measure: Vec<String>,
    /// The time between the samples of min, max and mean [default: as smpw.toml says, or each instant]
    #[arg(long, value_name = "TIME", value_parser = period, help_heading = "Results")]
    every: Option<Duration>,
    /// Write the table to a .csv or .parquet file; `-` is standard output, which cannot be resumed
    #[arg(long, value_name = "FILE", value_parser = out, help_heading = "Results", default_value = "-")]
    out: PathBuf,
    /// Draw the spread in a .html or .svg file
    #[arg(long, value_name = "FILE", value_parser = plot, help_heading = "Results")]
    plot: Option<PathBuf>,

    /// Run only this case, show its log and print its row; the table and the plot are left alone
    #[arg(long, value_name = "N", help_heading = "Replay")]
    case: Option<u64>,
    /// Record that case over time, as `smpw run --out` does
    #[arg(long, value_name = "FILE", value_parser = out, help_heading = "Replay", requires = "case")]
    case_out: Option<PathBuf>,
    /// Draw that case over time, as `smpw run --plot` does
    #[arg(long, value_name = "FILE", value_parser = plot, help_heading = "Replay", requires = "case")]
    case_plot: Option<PathBuf>,

    #[command(flatten)]
    sandboxes: Sandboxes,
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        // Until there is a campaign to stop, a signal ends the process.
        let stopping = Arc::new(OnceLock::<AtomicBool>::new());
        let flag = stopping.clone();
        signals::handle(move || flag.get().map(|flag| flag.store(true, Ordering::Relaxed)).is_some());
        let mut opener = self.sandboxes.apply(self.inputs.opener(console)?);
        if self.case.is_none() && !console.is_verbose() {
            // The lines of many cases at once could not be told apart.
            opener = opener.log(|_| {});
        }
        let scenario = self.inputs.open(&opener, console)?;
        let campaign = Campaign::new(&scenario, self.sweep()?)?;
        console.findings(campaign.warnings());
        match self.case {
            Some(case) => self.replay(&campaign, case),
            None => self.run(&campaign, stopping.get_or_init(AtomicBool::default), console),
        }
    }

    fn sweep(&self) -> smpw::Result<Sweep> {
        let Course { duration, restore, set, timeout } = &self.course;
        let mut sweep = Sweep::new()
            .duration(*duration)
            .timeout(*timeout)
            .every(self.every)
            .samples(self.samples)
            .seed(self.sandboxes.seed);
        sweep = restore.iter().fold(sweep, Sweep::restore_file);
        sweep = self.cases.iter().fold(sweep, Sweep::cases);
        sweep = set.iter().fold(sweep, |sweep, it| sweep.set(&it.path, &it.value));
        sweep = self.random.iter().fold(sweep, |sweep, it| sweep.random(&it.path, &it.value));
        sweep = self.measure.iter().fold(sweep, |sweep, what| sweep.measure(what));
        self.grid.iter().try_fold(sweep, |sweep, it| sweep.grid_text(&it.path, &it.value))
    }

    fn run(&self, campaign: &Campaign, stopping: &AtomicBool, console: &Console) -> smpw::Result<Status> {
        let mut results = Results::with_files(campaign, Some(&self.out), self.plot.as_deref())?;
        let (count, resumed, started) = (campaign.count(), results.done(), Instant::now());
        if resumed > 0 {
            tracing::info!("resuming: {resumed} of {count} cases are done");
        }
        let mut show = console.cases(resumed, count);
        let outcome = campaign.run(&mut results, self.workers, |done| {
            show(done);
            if stopping.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        console.end_progress();
        outcome?;
        let to_file = self.out != Path::new("-");
        if results.done() < count {
            let then = if to_file { "the same command resumes" } else { "only a campaign with --out can be resumed" };
            tracing::warn!("interrupted after {} of {count} cases; {then}", results.done());
            return Ok(Status::Interrupted);
        }
        results.finish()?;

        let tallies: Vec<_> = results.tally().map(|(status, count)| format!("{count} {status}")).collect();
        let seconds = started.elapsed().as_secs_f64();
        tracing::info!(
            "ran {} in {seconds:.2}s of real time: {}",
            counted(count - resumed, "case"),
            tallies.join(", ")
        );
        if let Some(row) = results.rows().find(|row| row.cells.last().is_some_and(Option::is_some)) {
            tracing::warn!("case {0} is the first that went wrong; add `--case {0}` to replay it", row.case);
        }
        let files = to_file.then_some(&self.out).into_iter().chain(&self.plot);
        files.for_each(|file| tracing::info!("wrote {}", file.display()));
        Ok(Status::Success)
    }

    fn replay(&self, campaign: &Campaign, case: u64) -> smpw::Result<Status> {
        let is_kept = |file: &&PathBuf| {
            *file != Path::new("-") && self.plot.iter().chain([&self.out]).any(|kept| is_same_file(kept, file))
        };
        if let Some(file) = self.case_out.iter().chain(&self.case_plot).find(is_kept) {
            let message = format!("cannot write `{}`: it is an output of the whole campaign", file.display());
            return Err(smpw::Diagnostic::error(message).into());
        }
        let row = campaign.run_case(case)?;
        results(|out| {
            campaign.columns().iter().zip(&row.cells).try_for_each(|(column, cell)| {
                let Some(value) = cell else { return Ok(()) };
                let text = column.literal(value).map_or_else(|| value.to_string(), str::to_owned);
                writeln!(out, "{} = {text}", printable(&column.path))
            })
        })?;
        if self.case_out.is_some() || self.case_plot.is_some() {
            campaign.replay(case, self.case_out.clone(), self.case_plot.clone())?.run(|_| {})?;
        }
        Ok(match row.status {
            CaseStatus::Fault | CaseStatus::Aborted | CaseStatus::Timeout => Status::Fault,
            CaseStatus::Refused => Status::BadInput,
            _ => Status::Success,
        })
    }
}
