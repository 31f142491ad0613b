//! Finds or sets up a Rust compiler for WebAssembly.

mod build;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::system::{apt_install, query, succeeds_within};
use crate::{Error, Result};

const TARGET: &str = "wasm32-unknown-unknown";
const DEBIAN_PACKAGES: [&str; 3] = ["rustc-web", "cargo-web", "rust-web-src"];
/// Where its server cannot be reached, rustup hangs.
const RUSTUP_TIME: Duration = Duration::from_secs(40);
/// What the caller has set for its own build, by the start of the variable's name.
const FOREIGN: [&str; 10] = [
    "RUSTFLAGS",
    "RUSTC_BOOTSTRAP",
    "RUSTC_WORKSPACE_WRAPPER",
    "CARGO_BUILD_RUSTFLAGS",
    "CARGO_BUILD_INCREMENTAL",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_INCREMENTAL",
    "CARGO_PROFILE_",
    "CARGO_RESOLVER_",
    "CARGO_UNSTABLE_",
];

/// A cargo package or workspace, with a compiler that builds it for `wasm32-unknown-unknown`.
#[derive(Clone, Debug)]
pub struct Rust {
    folder: PathBuf,
    /// None for the compiler on the path.
    debian: Option<Debian>,
}

/// Debian's compiler, which builds the standard library from source.
#[derive(Clone, Debug)]
struct Debian {
    cargo: PathBuf,
    rustc: PathBuf,
    linker: Option<PathBuf>,
}

/// A folder that the compiler on the path names. It runs in the project, which may choose a toolchain.
fn printed(folder: &Path, arguments: &[&str]) -> Option<PathBuf> {
    query(Command::new("rustc").arg("--print").args(arguments).current_dir(folder)).ok().map(PathBuf::from)
}

fn has_target(folder: &Path) -> bool {
    let files = printed(folder, &["target-libdir", "--target", TARGET]).and_then(|folder| folder.read_dir().ok());
    files.into_iter().flatten().flatten().any(|file| file.file_name().to_string_lossy().starts_with("libstd-"))
}

impl Debian {
    fn find(folder: &Path) -> Option<Self> {
        let files = query(Command::new("dpkg").arg("-L").args(DEBIAN_PACKAGES)).ok()?;
        let program = |name| files.lines().map(PathBuf::from).find(|file| file.ends_with(name) && file.is_file());
        // Debian's packages bring no linker for WebAssembly, and each of rustup's toolchains does.
        let linker = printed(folder, &["target-libdir"]).map(|libraries| libraries.with_file_name("bin/rust-lld"));
        Some(Self {
            cargo: program("bin/cargo")?,
            rustc: program("bin/rustc")?,
            linker: linker.filter(|lld| lld.exists()),
        })
    }
}

impl Rust {
    /// Takes the first of these that works for the project in `folder`: the compiler on the path, Debian's
    /// `rustc-web`, `rustup target add`, and (for root) installing `rustc-web`.
    ///
    /// `SMPW_RUST=rustup` or `SMPW_RUST=debian` rules the other out.
    pub fn set_up(folder: &Path) -> Result<Self> {
        let folder = std::path::absolute(folder).map_err(Error::at(folder))?;
        if !folder.join("Cargo.toml").is_file() {
            return Err(Error::file(&folder, "there is no Cargo.toml"));
        }
        let (rustup, debian) = match env::var("SMPW_RUST").unwrap_or_default().as_str() {
            "" => (true, true),
            "rustup" => (true, false),
            "debian" => (false, true),
            other => return Err(Error::Missing(format!("SMPW_RUST must be `rustup` or `debian`, not {other:?}"))),
        };
        let on_path = || (rustup && has_target(&folder)).then(|| Self { folder: folder.clone(), debian: None });
        let packaged = || {
            let found = debian.then(|| Debian::find(&folder))??;
            Some(Self { folder: folder.clone(), debian: Some(found) })
        };
        if let Some(found) = on_path().or_else(packaged) {
            return Ok(found);
        }
        let mut add = Command::new("rustup");
        if rustup
            && succeeds_within(add.args(["target", "add", TARGET]).current_dir(&folder), RUSTUP_TIME)
            && let Some(added) = on_path()
        {
            return Ok(added);
        }
        let refusal = debian.then(|| apt_install(&DEBIAN_PACKAGES).err()).flatten();
        packaged().ok_or_else(|| {
            let other = refusal.map(|refusal| format!(". Without rustup: {refusal}")).unwrap_or_default();
            let first =
                if printed(&folder, &["sysroot"]).is_none() { "install Rust from https://rustup.rs, and " } else { "" };
            Error::Missing(format!(
                "there is no Rust compiler for WebAssembly; {first}run `rustup target add {TARGET}`{other}"
            ))
        })
    }

    /// Whether `clippy` can be given to [`cargo`](Self::cargo).
    pub fn has_clippy(&self) -> bool {
        self.debian.is_none()
    }

    /// A cargo command for WebAssembly, such as `check`, in the project's folder and with none of the caller's
    /// build settings. Its target folder is `SMPW_GUEST_TARGET_DIR`, if that is set.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut command = self.plain_cargo(subcommand);
        command.args(["--target", TARGET]);
        if self.debian.is_some() && subcommand != "clean" {
            command.arg("-Zbuild-std=std,panic_abort");
        }
        command
    }

    fn plain_cargo(&self, subcommand: &str) -> Command {
        let mut command = Command::new(self.debian.as_ref().map_or(Path::new("cargo"), |debian| &debian.cargo));
        command.arg(subcommand).current_dir(&self.folder);
        for (name, _) in env::vars_os() {
            if FOREIGN.iter().any(|start| name.to_string_lossy().starts_with(start)) {
                command.env_remove(name);
            }
        }
        if let Some(shared) = env::var_os("SMPW_GUEST_TARGET_DIR").and_then(|path| std::path::absolute(path).ok()) {
            command.env("CARGO_TARGET_DIR", shared);
        }
        if let Some(Debian { rustc, linker, .. }) = &self.debian {
            command.env("RUSTC", rustc).env("RUSTC_BOOTSTRAP", "1");
            command.envs(linker.iter().map(|linker| ("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker)));
        }
        command
    }

    fn sysroot(&self) -> Option<PathBuf> {
        match &self.debian {
            Some(_) => Some("/usr".into()),
            None => printed(&self.folder, &["sysroot"]),
        }
    }
}
