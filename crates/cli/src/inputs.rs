//! The arguments of every command that opens a scenario.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use smpw::{Isolation, OnFault, Opener, Scenario};

use crate::console::Console;

#[derive(Args)]
pub struct Inputs {
    /// A folder with a smpw.toml, that file, or any mix of packages, bundles and SMDL documents
    #[arg(required = true, value_name = "INPUT")]
    pub files: Vec<PathBuf>,
    /// Look in this folder too for linked documents and needed packages
    #[arg(short = 'I', long, value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Refuse every package and bundle that none of these keys has signed
    #[arg(long, value_name = "KEY.pub")]
    pub trust: Vec<PathBuf>,
}

impl Inputs {
    pub fn opener(&self, console: &Console) -> smpw::Result<Opener> {
        let opener = Opener::new().mute(console.muted()).trust(smpw::bundle::read_keys(&self.trust)?);
        Ok(self.include.iter().fold(opener, Opener::include))
    }

    /// Opens the scenario, and shows its warnings.
    pub fn open(&self, opener: &Opener, console: &Console) -> smpw::Result<Scenario> {
        opener.open(&self.files).inspect(|scenario| console.findings(scenario.warnings()))
    }
}

/// What overrides the settings of every package.
#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Sandboxes")]
pub struct Sandboxes {
    /// What gets a sandbox of its own [default: package]
    #[arg(long, value_name = "UNIT")]
    isolate: Option<Unit>,
    /// Keep every package to its own instances and the links it was given
    #[arg(long)]
    confined: bool,
    /// What a model's fault leads to [default: stop]
    #[arg(long, value_name = "POLICY")]
    on_fault: Option<Policy>,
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

#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    Package,
    Instance,
}

#[derive(Clone, Copy, ValueEnum)]
enum Policy {
    Stop,
    Quarantine,
}

impl Sandboxes {
    pub fn apply(self, opener: Opener) -> Opener {
        let opener = if self.no_batch { opener.batching(false) } else { opener };
        opener.adjust(move |settings| {
            let (policy, sandbox) = (&mut settings.policy, &mut settings.sandbox);
            policy.isolation = self.isolate.map_or(policy.isolation, |unit| match unit {
                Unit::Package => Isolation::Package,
                Unit::Instance => Isolation::Instance,
            });
            policy.on_fault = self.on_fault.map_or(policy.on_fault, |chosen| match chosen {
                Policy::Stop => OnFault::Stop,
                Policy::Quarantine => OnFault::Quarantine,
            });
            policy.confined |= self.confined;
            sandbox.strict |= self.strict;
            sandbox.seed = self.seed.unwrap_or(sandbox.seed);
        })
    }
}
