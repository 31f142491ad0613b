//! Compiled code on disk. It is native code, so only what the user's own account has written is trusted.
//!
//! An entry is `MAGIC`, its key, the CRC-32 of the code, and the code: each core module's, after its size in 8 bytes.

use std::fs::{self, DirBuilder, File, Metadata};
use std::hash::{Hash, Hasher};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use wasmtime::{Engine, Module};

/// It ends in the version of the format.
const MAGIC: &[u8] = b"smpw-code-2\n";
const EXTENSION: &str = "smpw-code";
/// Beyond this many bytes, the oldest entries go.
const MAX_BYTES: u64 = 1 << 30;

/// The user's own folder for compiled code: `SMPW_CACHE` if that is set, or else `smpw` in the platform's
/// cache folder. An empty `SMPW_CACHE` means no cache.
pub fn default_cache() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("SMPW_CACHE") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let folder = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let caches = if cfg!(windows) {
        folder("LOCALAPPDATA")?
    } else if cfg!(target_os = "macos") {
        folder("HOME")?.join("Library/Caches")
    } else {
        folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")))?
    };
    Some(caches.join("smpw"))
}

pub(crate) struct Entry<'a> {
    folder: &'a Path,
    engine: &'a Engine,
    key: [u8; 32],
}

struct KeyHasher(Sha256);

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().fold(0, |hash, byte| hash << 8 | u64::from(*byte))
    }
}

impl<'a> Entry<'a> {
    pub fn new(folder: &'a Path, engine: &'a Engine, digest: &[u8; 32]) -> Self {
        let mut hasher = KeyHasher(Sha256::new_with_prefix(MAGIC).chain_update(digest));
        engine.precompile_compatibility_hash().hash(&mut hasher);
        Self { folder, engine, key: hasher.0.finalize().into() }
    }

    fn path(&self) -> PathBuf {
        let name: String = self.key.iter().map(|byte| format!("{byte:02x}")).collect();
        self.folder.join(name).with_extension(EXTENSION)
    }

    fn header(&self, code: &[u8]) -> Vec<u8> {
        [MAGIC, &self.key, &crc32fast::hash(code).to_le_bytes()].concat()
    }

    /// None if it is missing, damaged or not the user's own.
    pub fn read(&self) -> Option<Vec<Module>> {
        let (mut file, mut bytes) = (File::open(self.path()).ok()?, Vec::new());
        file.metadata().ok().filter(is_private)?;
        file.read_to_end(&mut bytes).ok()?;
        let (header, mut code) = bytes.split_at_checked(self.header(&[]).len())?;
        if header != self.header(code) {
            return None;
        }
        let mut modules = Vec::new();
        while let Some((size, rest)) = code.split_first_chunk() {
            let (module, rest) = rest.split_at_checked(usize::try_from(u64::from_le_bytes(*size)).ok()?)?;
            // SAFETY: the bytes are what `Module::serialize` gave for this package and such an engine. No other
            // user can have written the file, its key shows that it was not renamed, and its CRC that it is whole.
            modules.push(unsafe { Module::deserialize(self.engine, module) }.ok()?);
            code = rest;
        }
        Some(modules)
    }

    /// A cache that cannot be written only costs time, so that is no error.
    pub fn write(&self, modules: &[Module]) {
        if let Err(error) = self.try_write(modules) {
            tracing::warn!("compiled code cannot be kept in {}: {error}", self.folder.display());
        }
    }

    fn try_write(&self, modules: &[Module]) -> io::Result<()> {
        let mut code = Vec::new();
        for module in modules {
            let module = module.serialize().map_err(io::Error::other)?;
            code.extend((module.len() as u64).to_le_bytes());
            code.extend(module);
        }
        create_folder(self.folder)?;
        prune(self.folder, MAX_BYTES.saturating_sub(code.len() as u64))?;
        // With the extension, a file that a crash leaves behind is pruned in its turn.
        let mut file = tempfile::NamedTempFile::with_suffix_in(format!(".{EXTENSION}"), self.folder)?;
        file.write_all(&self.header(&code))?;
        file.write_all(&code)?;
        file.persist(self.path())?;
        Ok(())
    }
}

fn create_folder(folder: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

#[cfg(unix)]
fn is_private(file: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.is_file() && file.uid() == rustix::process::geteuid().as_raw() && file.mode() & 0o022 == 0
}

/// The user's cache folder is private by the access rules that it inherits.
#[cfg(not(unix))]
fn is_private(file: &Metadata) -> bool {
    file.is_file()
}

/// Removes the oldest entries, so that at most `room` bytes remain.
fn prune(folder: &Path, mut room: u64) -> io::Result<()> {
    let paths = fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let mut entries: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION))
        .filter_map(|path| path.metadata().ok().map(|file| (file.modified().ok(), file.len(), path)))
        .collect();
    entries.sort();
    for (_, size, path) in entries.into_iter().rev() {
        if size > room {
            // Another process may have removed it first.
            let _ = fs::remove_file(path);
        }
        room = room.saturating_sub(size);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, SystemTime};

    use super::*;

    #[test]
    fn pruning_takes_the_oldest_entries_and_no_other_files() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["notes.txt", "a.smpw-code", "b.smpw-code", "c.smpw-code"];
        for (age, name) in (0..).zip(names) {
            let file = File::create(folder.path().join(name)).unwrap();
            file.set_len(100).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(age)).unwrap();
        }
        prune(folder.path(), 250).unwrap();
        assert_eq!(names.map(|name| folder.path().join(name).exists()), [true, false, true, true]);
    }
}
