//! The arguments of every command that opens a scenario.

use std::path::PathBuf;

use clap::Args;
use smpw::{Diagnostics, Opener, Scenario, bundle::Trust, internal::unbuilt_change};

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
        let opener = Opener::new().mute(console.muted()).trust(Trust::read(&self.trust)?);
        Ok(self.include.iter().fold(opener, Opener::include))
    }

    /// Opens the scenario, and shows its warnings.
    pub fn open(&self, opener: &Opener, console: &Console) -> smpw::Result<Scenario> {
        let mut stale = Diagnostics::new();
        stale.extend(self.files.iter().filter_map(|input| unbuilt_change(input)));
        console.findings(&stale);
        opener.open(&self.files).inspect(|scenario| console.findings(scenario.warnings()))
    }
}
