//! Installs tools that are published as Python wheels, into the user's cache and without root.

use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};

use crate::digest::sha256;
use crate::system::{enter, query};
use crate::{Error, Result};

/// One release of a tool.
pub(crate) struct Wheel {
    /// What the user knows it as.
    pub tool: &'static str,
    pub name: &'static str,
    pub version: &'static str,
    /// The SHA-256 of its file for each platform.
    pub checksums: &'static [&'static str],
    /// Whether a file of the wheel is needed.
    pub needs: fn(&str) -> bool,
}

/// `SMPW_TOOLS` if that is set, or else `smpw-tools` in the platform's cache folder.
fn tools_folder() -> Result<PathBuf> {
    let named = |variable| env::var_os(variable).filter(|path| !path.is_empty()).map(PathBuf::from);
    let caches = if cfg!(windows) {
        named("LOCALAPPDATA")
    } else if cfg!(target_os = "macos") {
        named("HOME").map(|home| home.join("Library/Caches"))
    } else {
        named("XDG_CACHE_HOME").or_else(|| Some(named("HOME")?.join(".cache")))
    };
    let folder = named("SMPW_TOOLS").or_else(|| Some(caches?.join("smpw-tools")));
    let folder = folder.ok_or_else(|| Error::Missing("there is no cache folder for tools; set SMPW_TOOLS".into()))?;
    std::path::absolute(&folder).map_err(Error::at(&folder))
}

/// A Python that can do what the arguments ask. Python imports from the folder that it runs in, which must therefore
/// not be a stranger's package.
pub(crate) fn python_for(arguments: &[&str], folder: &Path) -> Option<&'static str> {
    let can = |python: &&str| query(Command::new(python).args(arguments).current_dir(folder)).is_ok();
    ["python3", "python", "py"].into_iter().find(can)
}

impl Wheel {
    /// The folder with its files, which is made on first use.
    pub fn install(&self) -> Result<PathBuf> {
        let tools = tools_folder()?;
        let folder = tools.join(format!("{}-{}", self.name, self.version));
        if folder.is_dir() {
            return Ok(folder);
        }
        let _lock = enter(&tools)?;
        if folder.is_dir() {
            return Ok(folder);
        }
        eprintln!("Installing {} into {}", self.tool, tools.display());
        let scratch = tempfile::tempdir_in(&tools).map_err(Error::at(&tools))?;
        let file = match self.file_in(&tools) {
            Some(file) => file,
            None => self.download(scratch.path()).ok_or_else(|| self.advice(&tools))?,
        };
        let bytes = fs::read(&file).map_err(Error::at(&file))?;
        let checksum = sha256(&bytes);
        if !self.checksums.contains(&&*checksum) {
            let Self { name, version, .. } = self;
            let cause = format!("it is not {name} {version} for a platform that smpw knows: its SHA-256 is {checksum}");
            return Err(Error::file(&file, cause));
        }
        let unpacked = scratch.path().join("unpacked");
        self.unpack(&bytes, &unpacked).map_err(|cause| Error::file(&tools, cause.context("cannot unpack a tool")))?;
        // Only a whole installation gets the name.
        fs::rename(&unpacked, &folder).map_err(Error::at(&folder))?;
        Ok(folder)
    }

    fn file_in(&self, folder: &Path) -> Option<PathBuf> {
        let start = format!("{}-{}-", self.name.replace('-', "_"), self.version);
        let is_it = |name: &str| name.starts_with(&start) && name.ends_with(".whl");
        let mut entries = fs::read_dir(folder).ok()?.flatten();
        entries.find(|entry| is_it(&entry.file_name().to_string_lossy())).map(|entry| entry.path())
    }

    /// pip knows the user's mirror, proxy and certificates, and shows its progress.
    fn download(&self, folder: &Path) -> Option<PathBuf> {
        let mut pip = Command::new(python_for(&["-m", "pip", "--version"], folder)?);
        pip.args(["-m", "pip", "download", "--no-deps", "--only-binary=:all:", "--disable-pip-version-check"]);
        pip.args(["--retries=2", "--dest=."]).arg(format!("{}=={}", self.name, self.version));
        pip.current_dir(folder).stdin(Stdio::null()).stdout(io::stderr()).status().ok()?;
        self.file_in(folder)
    }

    fn advice(&self, tools: &Path) -> Error {
        let Self { tool, name, version, .. } = self;
        Error::Missing(format!(
            "cannot download {tool}, which takes Python's pip and a network; without them, run `pip download \
             --no-deps {name}=={version}` on a machine of the same kind, and put the .whl file into `{}`",
            tools.display()
        ))
    }

    fn unpack(&self, bytes: &[u8], folder: &Path) -> anyhow::Result<()> {
        let archive = ZipArchive::from_slice(bytes)?;
        for entry in archive.entries() {
            let entry = entry?;
            let name = str::from_utf8(entry.file_path().as_bytes())?;
            let stays_inside = Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
            if entry.is_dir() || !stays_inside || !(self.needs)(name) {
                continue;
            }
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            let mut options = fs::File::options();
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o644 | entry.mode().value() & 0o111);
            let mut file = options.write(true).create_new(true).open(&path)?;
            let mut data = archive.get_entry(entry.wayfinder())?.data();
            if entry.compression_method() == CompressionMethod::DEFLATE {
                io::copy(&mut DeflateDecoder::new(data), &mut file)?;
            } else {
                io::copy(&mut data, &mut file)?;
            }
        }
        Ok(())
    }
}
