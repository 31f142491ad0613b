//! `cargo xtask api`. The listings are made by the Python package in `crates/xtask/released/`.

use std::env::consts::EXE_SUFFIX;
use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::project::{build_workspace, root};
use crate::{lint, python, web};

/// Checks that the public interfaces have only grown since each release
#[derive(clap::Args)]
pub struct Api {
    /// The interfaces to check; all if none is given
    #[arg(value_name = "INTERFACE")]
    interfaces: Vec<Interface>,
    /// Print their listings instead
    #[arg(long)]
    list: bool,
    /// Cargo's JSON messages of a build of the workspace's libraries, to use in place of running clippy
    #[arg(long, value_name = "FILE")]
    built: Option<PathBuf>,
    /// The smpw command, to use in place of building it
    #[arg(long, value_name = "FILE")]
    command: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Interface {
    Rust,
    Python,
    Javascript,
    Routes,
    Flags,
}

impl Api {
    /// All but the flags, which take a build of the command. The tests check those.
    pub fn for_lint() -> Self {
        let interfaces = vec![Interface::Rust, Interface::Python, Interface::Javascript, Interface::Routes];
        Self { interfaces, list: false, built: None, command: None }
    }

    pub fn run(self) -> Result<()> {
        let interfaces = if self.interfaces.is_empty() { Interface::value_variants() } else { &self.interfaces };
        python::set_up()?;
        let mut check = python::module("released");
        check.env("PYTHONPATH", root().join("crates/xtask"));
        for interface in interfaces {
            check.args(interface.to_possible_value().as_ref().map(|value| value.get_name()));
        }
        if self.list {
            check.arg("--list");
        }
        if interfaces.contains(&Interface::Rust) {
            check.arg("--built").arg(self.built.map_or_else(check_workspace, |file| Ok(std::path::absolute(file)?))?);
        }
        if interfaces.contains(&Interface::Javascript) {
            web::set_up()?;
            check.env("PATH", web::path_with_node()?);
        }
        if interfaces.contains(&Interface::Flags) {
            let command = match self.command {
                Some(file) => std::path::absolute(file)?,
                None => build_workspace()?.join(format!("smpw{EXE_SUFFIX}")),
            };
            check.env("SMPW", command);
        }
        ensure!(check.status()?.success(), "the check of the public interfaces has failed: see docs/compatibility.md");
        Ok(())
    }
}

/// Runs clippy as lint does, so that after lint nothing is compiled. It gives the file of cargo's messages.
fn check_workspace() -> Result<PathBuf> {
    let folder = root().join("target/tmp");
    fs::create_dir_all(&folder)?;
    let messages = folder.join("checked.json");
    let mut clippy = lint::clippy(&["--quiet", "--message-format", "json-render-diagnostics"]);
    ensure!(clippy.stdout(File::create(&messages)?).status()?.success(), "clippy has failed");
    Ok(messages)
}
