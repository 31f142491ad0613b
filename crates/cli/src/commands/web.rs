//! `smpw web`

pub(super) mod app;
mod scenario;

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use clap::Args;
use smpw::{Diagnostic, internal::write_atomically};
use smpw_server::Site;

use crate::{
    Status,
    console::{Console, results},
    inputs::Inputs,
};

/// The files of a site, by their paths.
type Files = BTreeMap<String, Vec<u8>>;

#[derive(Args)]
#[command(mut_arg("files", |files| files.required(false)), after_help = "\
Examples:
  smpw web demo
  smpw web demo --out site

Without an input, the app starts empty and takes files by drag and drop.
Add ?for=10s&print=PATH to the address to run at once and show a value.")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Write the app with the scenario as a static site, and serve nothing
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The port on loopback; 0 takes a free one
    #[arg(long, value_name = "N", default_value_t = 4008, conflicts_with = "out")]
    port: u16,
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        let mut files = app::embedded()?;
        if !self.inputs.files.is_empty() {
            files.extend(scenario::files(&self.inputs, console)?);
        }
        if let Some(folder) = &self.out {
            return write(folder, &files).map(|()| Status::Success);
        }
        let refusal = |cause| {
            let error = Diagnostic::error(format_args!("cannot serve on port {}: {cause}", self.port));
            error.with_help("choose another with --port")
        };
        let site = Site::bind(self.port, files).map_err(refusal)?;
        let address = site.address().map_err(refusal)?;
        results(|out| writeln!(out, "http://{address}/"))?;
        tracing::info!("open this address in a browser; Ctrl-C ends the server");
        site.run().map_err(refusal)?;
        Ok(Status::Success)
    }
}

fn write(folder: &Path, files: &Files) -> smpw::Result<()> {
    let refusal = |cause: &dyn std::fmt::Display| {
        Diagnostic::error(format_args!("cannot write a site to `{}`: {cause}", folder.display()))
    };
    let is_ours = folder.join(scenario::INDEX).is_file();
    if let Some(path) = files.keys().find(|path| !is_ours && folder.join(path).exists()) {
        return Err(refusal(&format_args!("it has a `{path}` of its own")).with_help("name a new folder").into());
    }
    // The index comes first, so that a folder left half-written is still known for a site.
    let (index, others): (Vec<_>, Vec<_>) = files.iter().partition(|(path, _)| *path == scenario::INDEX);
    index.into_iter().chain(others).try_for_each(|(path, bytes)| write_atomically(folder.join(path), bytes))?;
    // The models of an earlier scenario must not be published with this one.
    let earlier = (0..).map(scenario::path_of).filter(|path| !files.contains_key(path));
    for file in earlier.map(|path| folder.join(path)).take_while(|file| file.is_file()) {
        fs::remove_file(file).map_err(|cause| refusal(&cause))?;
    }
    tracing::info!("wrote {}; any file server can serve it", folder.join("index.html").display());
    Ok(())
}
