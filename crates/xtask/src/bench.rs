//! `cargo xtask bench`

use anyhow::Result;
use smpw_toolchain::run;

use crate::dist::Dist;
use crate::guests::Guests;
use crate::project::build_workspace;

/// The rows that web/bench.js measures.
const IN_BROWSER: &str = "100 counters, in Chromium; The satellite for 12 h, in Chromium";

/// Measures every workload against baselines of the same run
#[derive(clap::Args)]
pub struct Bench {
    /// Only the rows whose names hold one of these
    filters: Vec<String>,
}

impl Bench {
    pub fn run(self) -> Result<()> {
        Guests::default().run()?;
        let bench = build_workspace()?.join(format!("smpw-bench{}", std::env::consts::EXE_SUFFIX));
        run(std::process::Command::new(bench).args(&self.filters))?;
        if self.filters.is_empty() || self.filters.iter().any(|filter| IN_BROWSER.contains(filter)) {
            crate::web::in_browser("bench", &Dist.run()?)?;
        }
        Ok(())
    }
}
