//! The commands, one to a file.

mod build;
mod bundles;
mod check;
mod completions;
mod export;
mod inspect;
mod new;
mod run;
mod serve;
mod sweep;
mod web;

use crate::{Status, console::Console};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a simulation, and print, record or plot its values
    Run(Box<run::Arguments>),
    /// Run many cases of a scenario, and gather them in one table
    Sweep(Box<sweep::Arguments>),
    /// Serve simulations over HTTP, with the browser app as their console
    Serve(Box<serve::Arguments>),
    /// Run a scenario in a browser, or write it with the app as a static site
    Web(web::Arguments),
    /// Report all that is wrong with the inputs, without running them
    Check(check::Arguments),
    /// Show what packages, bundles, a scenario or a breakpoint hold
    Inspect(inspect::Arguments),
    /// Write the models, links and events of a smpw.toml as standard XML
    Export(export::Arguments),
    /// Make a bundle of a folder
    Pack(bundles::Pack),
    /// Make a pair of keys to sign with
    Keygen(bundles::Keygen),
    /// Sign bundles or packages
    Sign(bundles::Sign),
    /// Check the signatures of files
    Verify(bundles::Verify),
    /// Make a model package: a small working one, or the one that catalogues describe
    New(new::Arguments),
    /// Build a model package into a WebAssembly component
    Build(build::Arguments),
    /// Write the script that completes commands and flags in a shell
    Completions(completions::Arguments),
}

impl Command {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        match self {
            Self::Run(arguments) => arguments.execute(console),
            Self::Sweep(arguments) => arguments.execute(console),
            Self::Serve(arguments) => arguments.execute(console),
            Self::Web(arguments) => arguments.execute(console),
            Self::Check(arguments) => arguments.execute(console),
            Self::Inspect(arguments) => arguments.execute(console),
            Self::Export(arguments) => arguments.execute(console),
            Self::Pack(arguments) => arguments.execute(console),
            Self::Keygen(arguments) => arguments.execute(),
            Self::Sign(arguments) => arguments.execute(),
            Self::Verify(arguments) => arguments.execute(console),
            Self::New(arguments) => arguments.execute(console),
            Self::Build(arguments) => arguments.execute(),
            Self::Completions(arguments) => arguments.execute(),
        }
    }
}
