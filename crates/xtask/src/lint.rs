//! `cargo xtask lint`

use std::process::Command;

use anyhow::Result;
use smpw_toolchain::{Rust, run};

use crate::api::Api;
use crate::project::{both, cargo, guest_models, root};
use crate::python;

const STRICTLY: [&str; 6] = ["--release", "--workspace", "--all-targets", "--", "--deny", "warnings"];

/// Checks the conformance matrix, the released interfaces and the format, and runs clippy, ruff, mypy, eslint and tsc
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
        let (others, native) = both(installed_tools, || run(&mut clippy(&[])));
        native?;
        others?;
        Api::for_lint().run()
    }
}

/// Clippy on the native workspace, with further arguments for cargo.
pub fn clippy(arguments: &[&str]) -> Command {
    let mut command = cargo(&root(), &["clippy"]);
    command.args(arguments).args(STRICTLY);
    command
}

/// The checks whose tools may have to be downloaded first.
fn installed_tools() -> Result<()> {
    python::set_up()?;
    for (tool, arguments) in [("ruff", &["format", "--check"][..]), ("ruff", &["check"]), ("mypy", &[])] {
        run(python::module(tool).args(arguments))?;
    }
    python::check_model_sdk()?;
    crate::web::lint()?;

    // Where clippy has no standard library for WebAssembly, it sees the guests as native code.
    let rust = Rust::set_up(&guest_models())?;
    run(if rust.has_clippy() { rust.cargo("clippy") } else { cargo(&guest_models(), &["clippy"]) }.args(STRICTLY))?;

    // The browser's engine is in no native build, so there clippy cannot see it. The tests compile it.
    let rust = Rust::set_up(&root())?;
    if rust.has_clippy() {
        run(rust.cargo("clippy").args(["--release", "--package", "smpw-browser"]).args(&STRICTLY[3..]))?;
    }
    Ok(())
}
