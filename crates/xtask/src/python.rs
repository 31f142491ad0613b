//! The Python environment in target/venv, with the tools that check the project from outside.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use smpw_toolchain::run;

use crate::project::{require, root};

const REQUIREMENTS: &[&str] = &[
    "componentize-py==0.25.1",
    "dask==2026.11.0",
    "distributed==2026.11.0",
    "maturin==1.16.0",
    "mypy==2.4.1",
    "numpy==2.4.6",
    "pandas==3.1.2",
    "pandas-stubs==3.1.2.261202",
    "pyarrow>=18,<27",
    "pytest==9.2.0",
    "pyyaml>=6,<7",
    "requests==2.34.2",
    "ruff==0.17.7",
    "schemathesis==4.32.5",
    "wheel==0.48.0",
];

fn folder() -> PathBuf {
    root().join("target/venv")
}

fn python() -> PathBuf {
    folder().join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" })
}

/// Runs a module of the environment in the root of the checkout.
pub fn module(name: &str) -> Command {
    let mut command = Command::new(python());
    command.args(["-m", name]).current_dir(root());
    command
}

/// Makes the environment if it is missing, and installs what it lacks.
pub fn set_up() -> Result<()> {
    install(REQUIREMENTS).map(drop)
}

/// The same for some packages. It gives the folder of their programs.
pub fn install(requirements: &[&str]) -> Result<PathBuf> {
    let succeeds = |command: &mut Command| command.output().is_ok_and(|output| output.status.success());
    if !succeeds(module("pip").arg("--version")) {
        require(&[("python3", "python3-venv")])?;
        // Debian ships this module apart from Python itself.
        if !succeeds(Command::new("python3").args(["-c", "import ensurepip"])) {
            smpw_toolchain::apt_install(&["python3-venv"]).context("Python's venv module must be installed")?;
        }
        run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(folder()))?;
    }
    let install = ["install", "--quiet", "--no-compile", "--disable-pip-version-check"];
    run(module("pip").args(install).args(requirements))?;
    Ok(python().with_file_name(""))
}

/// Checks the types of the model SDK, against the bindings that a package is built with.
pub fn check_model_sdk() -> Result<()> {
    let bindings = root().join("target/tmp/python-bindings");
    if bindings.exists() {
        std::fs::remove_dir_all(&bindings)?;
    }
    let generate = ["-d", "wit", "-w", "plain-package", "--world-module", "smpw_wit", "bindings"];
    run(Command::new(python().with_file_name("componentize-py")).args(generate).arg(&bindings).current_dir(root()))?;
    Ok(run(module("mypy").args(["--follow-imports", "silent", "sdk/python/smpw_model"]).env("MYPYPATH", bindings))?)
}
