//! `cargo xtask web`, and the checks of the folder web/.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use smpw_toolchain::{Rust, run};

use crate::project::{require, root};

/// Builds the JavaScript package into web/dist/package, and the app into web/dist/app
#[derive(clap::Args)]
pub struct Web;

pub fn folder() -> PathBuf {
    root().join("web")
}

fn npm(arguments: &[&str]) -> Command {
    let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    command.args(arguments).current_dir(folder());
    command
}

/// Installs the tools of package-lock.json, unless that has been done since it last changed.
fn set_up() -> Result<()> {
    require(&[("node", "nodejs")])?;
    if !cfg!(windows) {
        require(&[("npm", "npm")])?;
    }
    let changed = |file: &str| fs::metadata(folder().join(file)).and_then(|file| file.modified()).ok();
    if changed("node_modules/.package-lock.json") < changed("package-lock.json") {
        run(&mut npm(&["ci", "--ignore-scripts", "--no-audit", "--no-fund"]))?;
    }
    Ok(())
}

impl Web {
    pub fn run(self) -> Result<()> {
        set_up()?;
        let module = Rust::set_up(&root())?.build_module("smpw-web")?;
        fs::create_dir_all(folder().join("dist"))?;
        fs::write(folder().join("dist/simulator.wasm"), module)?;
        Ok(run(&mut npm(&["run", "--silent", "build"]))?)
    }
}

/// Runs prettier, eslint and tsc.
pub fn lint() -> Result<()> {
    set_up()?;
    Ok(run(&mut npm(&["run", "--silent", "lint"]))?)
}

/// Runs a script of package.json that needs a browser, the guests, and `smpw` with the app.
pub fn in_browser(script: &str, smpw: &Path) -> Result<()> {
    if std::env::var_os("CHROMIUM").is_none() {
        require(&[("chromium", "chromium")]).context("install Chromium, or name a browser's file in CHROMIUM")?;
    }
    Ok(run(npm(&["run", "--silent", script]).env("SMPW", smpw))?)
}
