//! `cargo xtask satellite`

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::guests::build;
use crate::project::{build_workspace, root};

const SUPPLIERS: [&str; 4] = ["dynamics", "power", "thermal", "avionics"];
/// It is public, so its signature proves nothing.
const KEY: &str = "guest-models/satellite/demo-only.key";

/// Refreshes the signed bundles that are committed in examples/satellite
#[derive(clap::Args)]
pub struct Satellite;

impl Satellite {
    pub fn run(self) -> Result<()> {
        build(&SUPPLIERS.map(String::from), "target/guests")?;
        let program = build_workspace()?.join(format!("smpw{}", std::env::consts::EXE_SUFFIX));
        let smpw = |arguments: &[&str]| smpw_toolchain::run(Command::new(&program).args(arguments).current_dir(root()));
        for name in SUPPLIERS {
            let (folder, bundle) =
                (format!("target/satellite/{name}"), format!("examples/satellite/packages/{name}.smpb"));
            let copy = |from: &str, file: &str| fs::copy(root().join(from).join(file), root().join(&folder).join(file));
            fs::create_dir_all(root().join(&folder))?;
            copy("target/guests", &format!("{name}.wasm"))?;
            copy(&format!("guest-models/satellite/{name}"), "SMP.MF")?;
            smpw(&["pack", &folder, "--out", &bundle])?;
            smpw(&["sign", &bundle, "--embed", "--key", KEY])?;
        }
        Ok(())
    }
}
