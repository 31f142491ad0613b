//! Files that are written: their folders are made, and none is left half-written.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use tempfile::TempPath;

use crate::{Error, Result};

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether two names lead to one file, which need not exist yet.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let real = |file: &Path| file.canonicalize().or_else(|_| std::path::absolute(file)).ok();
    real(one) == real(other)
}

/// Creates or empties a file that grows in place.
pub(crate) fn create(path: &Path) -> Result<File> {
    fs::create_dir_all(folder_of(path)).and_then(|()| File::create(path)).map_err(Error::file("write", path))
}

/// Replaces a file in one step, and waits until it is on the disk. Its folder is made if need be.
pub fn write_atomically(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    let path = path.as_ref();
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes).and_then(|()| file.commit()).map_err(Error::file("write", path))
}

/// A file that takes its name only when it is whole. Dropped before that, it leaves nothing.
#[derive(Debug)]
pub(crate) struct AtomicFile {
    file: File,
    /// The name that it has, and the one that it gets. A device or a pipe is written directly.
    names: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self> {
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Ok(Self { file: create(path)?, names: None });
        }
        // A symbolic link stays, and its target is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (folder, open) = (folder_of(&target), |name: &Path| File::create_new(name));
        let partial = fs::create_dir_all(folder)
            .and_then(|()| tempfile::Builder::new().prefix(".smpw-").suffix(".partial").make_in(folder, open));
        let (file, name) = partial.map_err(Error::file("write", path))?.into_parts();
        Ok(Self { file, names: Some((name, target)) })
    }

    pub fn commit(&mut self) -> io::Result<()> {
        let Some((name, target)) = self.names.take() else { return Ok(()) };
        self.file.sync_all()?;
        name.persist(&target)?;
        // Not every system can sync a folder. Where it can, this makes the new name last.
        let _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
