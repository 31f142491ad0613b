//! `smpw build`

use std::path::PathBuf;

use clap::Args;
use smpw::{Diagnostic, Error};

use crate::{Status, console::counted};

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw build demo
  smpw build demo --out counter.wasm

`smpw new demo` makes the package of these examples.")]
pub struct Arguments {
    /// The package's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Where to write the component [default: DIR/NAME.wasm]
    #[arg(long, value_name = "FILE.wasm")]
    out: Option<PathBuf>,
    /// Build nothing, but write the toolchain file with which a CMake project builds libraries for this package
    #[arg(long, value_name = "FILE.cmake", conflicts_with = "out")]
    toolchain_file: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self) -> smpw::Result<Status> {
        // A slip here would replace a source file or a document.
        for (file, ending) in [(&self.out, "wasm"), (&self.toolchain_file, "cmake")] {
            if let Some(file) = file.as_ref().filter(|file| file.extension().is_none_or(|end| end != ending)) {
                let message = format!("the name `{}` does not end in `.{ending}`", file.display());
                return Err(Diagnostic::error(message).into());
            }
        }
        if let Some(file) = &self.toolchain_file {
            smpw_codegen::write_toolchain_file(&self.folder, file).map_err(|error| Error::from(*error))?;
            tracing::info!("wrote {}", file.display());
            return Ok(Status::Success);
        }
        let components = smpw_codegen::build(&self.folder).map_err(|error| Error::from(*error))?;
        if self.out.is_some() && components.len() > 1 {
            let error = Diagnostic::error(format_args!("--out names one file, for {} packages", components.len()));
            return Err(error.with_help("leave it out, and each is written to the folder").into());
        }
        for component in components {
            let file = self.out.clone().unwrap_or_else(|| self.folder.join(format!("{}.wasm", component.name)));
            smpw::internal::write_atomically(&file, &component.bytes)?;
            tracing::info!("built {} ({})", file.display(), counted(component.bytes.len(), "byte"));
        }
        Ok(Status::Success)
    }
}
