//! `cargo xtask test`

use anyhow::Result;
use smpw_toolchain::run;

use crate::dist::Dist;
use crate::guests::Guests;
use crate::project::{cargo, require, root};
use crate::pytest::Pytest;

/// The programs that tests run, each with its Debian package.
const PROGRAMS: &[(&str, &str)] =
    &[("cmake", "cmake"), ("make", "make"), ("minisign", "minisign"), ("unzip", "unzip"), ("xmllint", "libxml2-utils")];

/// Builds the guests and runs every test
#[derive(clap::Args)]
pub struct Test {
    /// Passed on to `cargo test`, such as a part of a test's name; with any, Python and the browser are left out
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    arguments: Vec<String>,
}

impl Test {
    pub fn run(self) -> Result<()> {
        require(PROGRAMS)?;
        crate::python::set_up()?;
        Guests::default().run()?;
        // In one profile and with one set of features, so that wasmtime is built once.
        let tested = run(cargo(&root(), &["test", "--release", "--workspace", "--no-fail-fast"]).args(&self.arguments));
        if !self.arguments.is_empty() {
            return Ok(tested?);
        }
        // Python's tests mostly wait, so the browser's build goes on beside them.
        let dist = std::thread::spawn(|| Dist.run());
        let in_python = Pytest::default().run_prepared();
        let in_browser = dist
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            .and_then(|smpw| crate::web::in_browser("test", &smpw));
        tested?;
        in_python.and(in_browser)
    }
}
