//! `cargo xtask test`

use anyhow::Result;
use smpw_toolchain::run;

use crate::dist::Dist;
use crate::guests::Guests;
use crate::project::{both, cargo, require, root};
use crate::pytest::Pytest;
use crate::web::{in_browser, provide_firefox, require_browser};

/// See `crates/testing`.
const DEMAND: &str = "SMPW_TESTS_DEMAND";

/// The programs that tests run, each with its Debian package.
const PROGRAMS: &[(&str, &str)] = &[
    // Lowered exceptions are compared with a native build of the same C++.
    ("c++", "g++"),
    ("cmake", "cmake"),
    ("make", "make"),
    ("minisign", "minisign"),
    // smpw downloads its own compiler with pip.
    ("pip3", "python3-pip"),
    ("unzip", "unzip"),
    ("xmllint", "libxml2-utils"),
];

/// Builds the guests and runs every test
#[derive(clap::Args)]
pub struct Test {
    /// Passed on to `cargo test`, such as a part of a test's name; with any, Python and the browser are left out
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    arguments: Vec<String>,
}

impl Test {
    pub fn run(self) -> Result<()> {
        // In one profile and with one set of features, so that wasmtime is built once.
        let test = || {
            let mut command = cargo(&root(), &["test", "--release", "--workspace", "--no-fail-fast"]);
            // The tools are installed while the tests compile, so no test may be ignored for lack of one.
            command.env(DEMAND, std::env::var_os(DEMAND).unwrap_or("tools".into()));
            command
        };
        if !self.arguments.is_empty() {
            prepare()?;
            return Ok(run(test().args(&self.arguments))?);
        }
        let (prepared, built) = both(
            || prepare().and_then(|()| require_browser()).inspect(|()| provide_firefox()),
            || run(test().arg("--no-run")),
        );
        prepared.and(built.map_err(Into::into))?;
        let tested = run(&mut test());
        let (dist, in_python) = both(|| Dist.run(), || Pytest::default().run_prepared());
        let in_browser = dist.and_then(|smpw| in_browser("test", &smpw));
        tested?;
        in_python.and(in_browser)
    }
}

fn prepare() -> Result<()> {
    require(PROGRAMS)?;
    crate::python::set_up()?;
    Guests::default().run()
}
