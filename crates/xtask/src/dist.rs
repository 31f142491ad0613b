//! `cargo xtask dist`

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::project::{build_workspace, root};
use crate::web::{self, Web};

/// What `smpw web` looks for at the end of its own file, after the archive and its size.
const MARK: &[u8; 8] = b"smpw-app";

/// Builds target/dist/smpw, which has the browser app in it
#[derive(clap::Args)]
pub struct Dist;

impl Dist {
    /// Gives the program's file.
    pub fn run(self) -> Result<PathBuf> {
        Web.run()?;
        let mut app = tar::Builder::new(Vec::new());
        app.mode(tar::HeaderMode::Deterministic);
        app.append_dir_all("", web::folder().join("dist/app"))?;
        let app = app.into_inner()?;

        let (name, folder) = (format!("smpw{EXE_SUFFIX}"), root().join("target/dist"));
        let (partial, program) = (folder.join("smpw.partial"), folder.join(&name));
        fs::create_dir_all(&folder)?;
        fs::copy(build_workspace()?.join(name), &partial)?;
        let end = [&app[..], &(app.len() as u64).to_le_bytes(), MARK].concat();
        fs::File::options().append(true).open(&partial)?.write_all(&end)?;
        fs::rename(&partial, &program)?;
        eprintln!("{:>12} {}", "Built", program.display());
        Ok(program)
    }
}
