//! `cargo xtask pytest`

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use smpw_toolchain::run;

use crate::guests::Guests;
use crate::project::{build_workspace, root};
use crate::python::{module, set_up};

/// Installs the Python package into target/venv, and tests it, the service and campaigns on Dask
#[derive(clap::Args, Default)]
pub struct Pytest {
    /// Passed on to pytest
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    arguments: Vec<String>,
}

impl Pytest {
    pub fn run(self) -> Result<()> {
        set_up()?;
        Guests::default().run()?;
        self.run_prepared()
    }

    /// The same, once the environment and the guests are there.
    pub fn run_prepared(self) -> Result<()> {
        let built = build_workspace()?;
        let wheel = wheel(&built.join(format!("{DLL_PREFIX}smpw_native{DLL_SUFFIX}")))?;
        let install =
            ["install", "--quiet", "--disable-pip-version-check", "--force-reinstall", "--no-deps", "--no-index"];
        run(module("pip").args(install).arg(wheel))?;
        Ok(run(module("pytest").args(self.arguments).env("SMPW", built.join(format!("smpw{EXE_SUFFIX}"))))?)
    }
}

/// Packs the workspace's own build of the extension. `maturin build` would make a second wasmtime, with other features.
fn wheel(extension: &Path) -> Result<PathBuf> {
    let folder = root().join("target/tmp/wheel");
    let (tree, out) = (folder.join("tree"), folder.join("out"));
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let package = tree.join("smpw");
    fs::create_dir_all(&package).and_then(|()| fs::create_dir(&out))?;
    for entry in fs::read_dir(root().join("crates/python/python/smpw"))? {
        let entry = entry?;
        if entry.file_type()?.is_file() {
            fs::copy(entry.path(), package.join(entry.file_name()))?;
        }
    }
    fs::copy(extension, package.join(if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" }))?;
    run(module("maturin").args(["pep517", "write-dist-info", "--metadata-directory"]).arg(&tree))?;
    run(module("wheel").arg("pack").arg(&tree).arg("--dest-dir").arg(&out))?;
    Ok(fs::read_dir(&out)?.next().context("no wheel was made")??.path())
}
