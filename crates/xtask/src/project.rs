//! Where the project is, and the tools that its commands run.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

/// The root of the checkout.
pub fn root() -> PathBuf {
    // Cargo's value at run time, since a target folder may have been built in another checkout.
    let xtask = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into()));
    xtask.ancestors().nth(2).unwrap_or(&xtask).to_owned()
}

/// The workspace of the guests.
pub fn guest_models() -> PathBuf {
    root().join("guest-models")
}

/// A cargo command for this machine.
pub fn cargo(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("cargo");
    command.args(arguments).current_dir(folder);
    command
}

/// Builds the `smpw` command and the libraries, and gives their folder.
pub fn build_workspace() -> Result<PathBuf> {
    // A test among the targets gives the features of `cargo test`, so that wasmtime is built once.
    let targets = ["--lib", "--bins", "--test", "sandbox"];
    smpw_toolchain::run(cargo(&root(), &["build", "--release", "--workspace"]).args(targets))?;
    Ok(std::env::current_exe()?.with_file_name(""))
}

/// Does two jobs at once, so that one can compile while the other waits for a download or a server.
pub fn both<A: Send, B>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B) -> (A, B) {
    std::thread::scope(|scope| {
        let (first, second) = (scope.spawn(first), second());
        (first.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), second)
    })
}

/// Installs the Debian package of each program that is not on the path.
pub fn require(programs: &[(&str, &str)]) -> Result<()> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let exists = |program: &str| {
        let file = format!("{program}{}", std::env::consts::EXE_SUFFIX);
        std::env::split_paths(&path).any(|folder| folder.join(&file).is_file())
    };
    let (missing, packages): (Vec<_>, Vec<_>) =
        programs.iter().copied().filter(|(program, _)| !exists(program)).unzip();
    if missing.is_empty() {
        return Ok(());
    }
    smpw_toolchain::apt_install(&packages).with_context(|| format!("{} must be installed", missing.join(", ")))
}
