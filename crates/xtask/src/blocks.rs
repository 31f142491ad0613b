//! `cargo xtask blocks`

use anyhow::Result;

use crate::guests::build;

/// Refreshes the package `blocks` that the simulator carries
#[derive(clap::Args)]
pub struct Blocks;

impl Blocks {
    pub fn run(self) -> Result<()> {
        build(&["blocks".into()], "crates/smpw/src/scenario")
    }
}
