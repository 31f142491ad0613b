//! `cargo xtask guests`

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use smpw_toolchain::{Clang, Component, MANIFEST, Rust};

use crate::project::{guest_models, root};

/// Builds the packages of guest-models/ to target/guests/NAME.wasm
#[derive(clap::Args, Default)]
pub struct Guests {
    /// The packages to build; all if none is given
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

impl Guests {
    pub fn run(self) -> Result<()> {
        build(&self.names, "target/guests")
    }
}

/// Builds the packages of these names, or all, into a folder of the checkout.
pub fn build(names: &[String], folder: &str) -> Result<()> {
    let write = |name: &str, component: &Component| {
        let file = format!("{folder}/{name}.wasm");
        component
            .write(&root().join(&file))
            .map(|()| eprintln!("{:>12} {file} ({} bytes)", "Built", component.bytes.len()))
    };
    let mut with_clang = packages_in_c()?;
    let with_cargo: Vec<_> = names.iter().filter(|name| !with_clang.contains_key(*name)).cloned().collect();
    if !names.is_empty() {
        with_clang.retain(|name, _| names.contains(name));
    }
    if names.is_empty() || !with_cargo.is_empty() {
        for component in Rust::set_up(&guest_models())?.build(&with_cargo)? {
            write(&component.name, &component)?;
        }
    }
    if !with_clang.is_empty() {
        let clang = Clang::set_up()?.building_in(guest_models().join("target"));
        for (name, package) in with_clang {
            write(&name, &clang.build(&package)?)?;
        }
    }
    Ok(())
}

/// The folders of the packages in C and C++. They go by their folders' names, since a package may exist in two languages.
fn packages_in_c() -> Result<BTreeMap<String, PathBuf>> {
    let folders = guest_models().read_dir()?.chain(guest_models().join("fixtures").read_dir()?).flatten();
    let packages = folders.filter(|folder| folder.path().join(MANIFEST).is_file());
    Ok(packages.map(|folder| (folder.file_name().to_string_lossy().into_owned(), folder.path())).collect())
}
