//! `smpw export`

use std::path::PathBuf;

use clap::Args;
use smpw::{Diagnostic, internal::write_atomically};

use crate::{Status, console::Console, inputs::Inputs};

#[derive(Args)]
#[command(after_help = "\
It writes NAME.smpasb for each model at the top of [models], Links.smplnk for [links], and Events.smpsed for the
[[event]] tables. Listed under `inputs` in place of those tables, they give the same simulation.

Examples:
  smpw export power --out xml

The tutorial makes the scenario of this example.")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Write the documents into this folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace files that exist with other contents
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        let export = self.inputs.open(&self.inputs.opener(console)?, console)?.export()?;
        console.findings(&export.warnings);
        let files: Vec<_> = export.documents.iter().map(|(name, xml)| (self.out.join(name), xml.as_bytes())).collect();
        let differs = |(file, xml): &&(PathBuf, &[u8])| std::fs::read(file).is_ok_and(|old| old != *xml);
        if let Some((file, _)) = files.iter().find(differs).filter(|_| !self.force) {
            let error = Diagnostic::error(format_args!("`{}` exists, with other contents", file.display()));
            return Err(error.with_help("name another folder, or replace it with --force").into());
        }
        for (file, xml) in files {
            write_atomically(&file, xml)?;
            tracing::info!("wrote {}", file.display());
        }
        Ok(Status::Success)
    }
}
