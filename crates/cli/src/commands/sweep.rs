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
use smpw::{Assignment, Campaign, Duration, Factor, Job, Plan, Results, Scenario, Sweep, Text, printable};

use super::run::{assignment, duration, out, period, plot};
use crate::{
    Status,
    console::{Console, counted, results},
    inputs::{Inputs, Sandboxes},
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
    /// How long each case runs [default: as smpw.toml says]
    #[arg(long = "for", value_name = "TIME", value_parser = duration, allow_hyphen_values = true)]
    duration: Option<Duration>,
    /// Set a value in every case
    #[arg(long, value_name = "PATH=VALUE", value_parser = assignment)]
    set: Vec<Assignment>,
    /// Start every case from a breakpoint
    #[arg(long, value_name = "FILE")]
    restore: Option<PathBuf>,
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
        let mut plan = scenario.plan().clone();
        if self.restore.is_some() {
            plan.set.clear();
            plan.restore.clone_from(&self.restore);
        }
        plan.set.extend(self.set.iter().cloned());
        (plan.duration, plan.every) = (self.duration.or(plan.duration), self.every.or(plan.every));
        let campaign = Campaign::new(&scenario, self.sweep(&plan, console)?)?;
        match self.case {
            Some(case) => self.replay(&scenario, plan, &campaign, case),
            None => self.run(&campaign, stopping.get_or_init(AtomicBool::default), console),
        }
    }

    fn sweep(&self, plan: &Plan, console: &Console) -> smpw::Result<Sweep> {
        let mut sweep = Sweep::of(plan)?;
        if let Some(file) = &self.cases {
            console.findings(&sweep.read_cases(file)?);
        }
        if !self.measure.is_empty() {
            sweep.outputs = self.measure.iter().cloned().map(Text::from).collect();
        }
        sweep.grid = self.grid.iter().map(Factor::parse).collect::<Result<_, _>>()?;
        sweep.random.clone_from(&self.random);
        (sweep.samples, sweep.seed) = (self.samples.unwrap_or(1), self.sandboxes.seed.unwrap_or(0));
        Ok(sweep)
    }

    fn run(&self, campaign: &Campaign, stopping: &AtomicBool, console: &Console) -> smpw::Result<Status> {
        let mut results = Results::new(campaign, Some(&self.out), self.plot.as_deref())?;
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

        let tallies = smpw::Status::ALL.iter().map(|status| (results.tally(*status), status)).filter(|it| it.0 > 0);
        let tallies: Vec<_> = tallies.map(|(count, status)| format!("{count} {status}")).collect();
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

    fn replay(&self, scenario: &Scenario, mut plan: Plan, campaign: &Campaign, case: u64) -> smpw::Result<Status> {
        let row = campaign.run_case(case)?;
        results(|out| {
            campaign.columns().iter().zip(&row.cells).try_for_each(|(column, cell)| {
                let Some(value) = cell else { return Ok(()) };
                let text = column.literal(value).map_or_else(|| value.to_string(), str::to_owned);
                writeln!(out, "{} = {text}", printable(&column.path))
            })
        })?;
        if self.case_out.is_some() || self.case_plot.is_some() {
            plan.set = campaign.assignments(case)?;
            (plan.out, plan.plot) = (self.case_out.clone(), self.case_plot.clone());
            (plan.store, plan.store_every, plan.trace, plan.speed) = (None, None, None, None);
            Job::new(scenario, &plan)?.run(|_| {})?;
        }
        Ok(match row.status {
            smpw::Status::Fault | smpw::Status::Aborted => Status::Fault,
            smpw::Status::Refused => Status::BadInput,
            _ => Status::Success,
        })
    }
}
