//! `cargo xtask lint`

use std::process::Command;

use anyhow::Result;
use smpw_toolchain::{Rust, run};

use crate::project::{cargo, guest_models, root};
use crate::python;

/// The crates that must also run in a browser.
const PORTABLE: [&str; 4] = ["smpw-kernel", "smpw-smdl", "smpw-loader", "smpw-hosted"];
const STRICTLY: [&str; 6] = ["--release", "--workspace", "--all-targets", "--", "--deny", "warnings"];

/// Checks the conformance matrix, the model interface and the format, runs clippy, ruff and mypy, and checks the portable crates
#[derive(clap::Args)]
pub struct Lint;

impl Lint {
    pub fn run(self) -> Result<()> {
        let (root, guests) = (root(), guest_models());
        crate::matrix::check(&root)?;
        crate::interface::check(&root)?;
        for (tool, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
            if !cargo(&root, &[tool, "--version"]).output()?.status.success() {
                run(Command::new("rustup").args(["component", "add", component]))?;
            }
        }
        for workspace in [&root, &guests] {
            run(&mut cargo(workspace, &["fmt", "--all", "--check"]))?;
        }
        python::set_up()?;
        for (tool, arguments) in [("ruff", &["format", "--check"][..]), ("ruff", &["check"]), ("mypy", &[])] {
            run(python::module(tool).args(arguments))?;
        }
        python::check_model_sdk()?;
        run(cargo(&root, &["clippy"]).args(STRICTLY))?;

        // Where clippy has no standard library for WebAssembly, it sees the guests as native code.
        let rust = Rust::set_up(&guests)?;
        run(if rust.has_clippy() { rust.cargo("clippy") } else { cargo(&guests, &["clippy"]) }.args(STRICTLY))?;

        let packages = PORTABLE.into_iter().flat_map(|package| ["--package", package]);
        Ok(run(Rust::set_up(&root)?.cargo("check").arg("--release").args(packages))?)
    }
}
