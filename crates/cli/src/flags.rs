//! The flags that `run` and `sweep` share, and the readers of the values of flags.

use std::path::PathBuf;

use clap::{
    Args,
    builder::{PossibleValuesParser, TypedValueParser},
};
use smpw::{
    Assignment, Duration, Isolation, OnFault, Opener,
    internal::{FAULT_POLICIES, ISOLATIONS},
    unattended::RunSettings,
};

/// Where a run starts, and how long it goes on.
#[derive(Args)]
pub struct Course {
    /// Run every event up to and including this much later [default: as smpw.toml says]
    #[arg(long = "for", value_name = "TIME", value_parser = duration, allow_hyphen_values = true)]
    pub duration: Option<Duration>,
    /// Start from a breakpoint, in place of the values that smpw.toml sets
    #[arg(long, value_name = "FILE")]
    pub restore: Option<PathBuf>,
    /// Set a field, a failure or a property before the run
    #[arg(long, value_name = "PATH=VALUE", value_parser = assignment)]
    pub set: Vec<Assignment>,
    /// End the run, or each case, after this much real time, whatever its models do
    #[arg(long, value_name = "TIME", value_parser = period)]
    pub timeout: Option<Duration>,
}

/// What overrides the settings of every package.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Sandboxes")]
pub struct Sandboxes {
    /// What gets a sandbox of its own [default: package]
    #[arg(long, value_name = "UNIT", value_parser = choice(ISOLATIONS))]
    isolate: Option<Isolation>,
    /// Keep every package to its own instances and the links it was given
    #[arg(long)]
    confined: bool,
    /// What a model's fault leads to [default: stop]
    #[arg(long, value_name = "POLICY", value_parser = choice(FAULT_POLICIES))]
    on_fault: Option<OnFault>,
    /// Give the same bits on every platform, at some cost in speed
    #[arg(long)]
    strict: bool,
    /// The seed of the random numbers that WASI gives, and of a sweep's draws [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Make one call for each event; it is slower, and the results are the same
    #[arg(long)]
    no_batch: bool,
}

impl Sandboxes {
    pub fn apply(&self, opener: Opener) -> Opener {
        let opener = opener.isolate(self.isolate).on_fault(self.on_fault).seed(self.seed);
        let opener = opener.confined(self.confined.then_some(true)).strict(self.strict.then_some(true));
        opener.batch(self.no_batch.then_some(false))
    }
}

/// One of some words, for what it stands for.
pub fn choice<T: Clone + Send + Sync + 'static>(
    all: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let all: Vec<_> = all.into_iter().collect();
    PossibleValuesParser::new(all.iter().map(|(word, _)| *word))
        .try_map(move |given| all.iter().find(|(word, _)| *word == given).map(|it| it.1.clone()).ok_or("unknown"))
}

fn duration(text: &str) -> Result<Duration, String> {
    let duration: Duration = text.parse().map_err(|error| format!("{error}"))?;
    if duration < Duration::ZERO { Err("it cannot be negative".into()) } else { Ok(duration) }
}

pub fn period(text: &str) -> Result<Duration, String> {
    Some(duration(text)?).filter(|period| *period > Duration::ZERO).ok_or_else(|| "it must be above 0".into())
}

pub fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed: &f64| *speed > 0.0 && speed.is_finite()).ok_or("it needs a number above 0")
}

pub fn assignment(text: &str) -> Result<Assignment, &'static str> {
    Assignment::parse(&text.into()).ok_or("it needs a path, `=` and a value")
}

pub fn out(name: &str) -> Result<PathBuf, String> {
    RunSettings::check_out(name.as_ref()).map(|()| name.into()).map_err(|needed| format!("it needs {needed}"))
}

pub fn plot(name: &str) -> Result<PathBuf, String> {
    RunSettings::check_plot(name.as_ref()).map(|()| name.into()).map_err(|needed| format!("it needs {needed}"))
}
