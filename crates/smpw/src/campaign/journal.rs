//! The rows of a campaign under way, in the order they came in.
//!
//! The file has a line with its version, the release of smpw and the campaign's fingerprint.
//! Then each row has its length and its CRC-32,
//! both in four little-endian bytes, and its packed form.

use std::{
    fs::{self, File, TryLockError},
    io::{Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use smpw_smdl::Diagnostic;

use super::syncer::Syncer;
use crate::{Error, Result, output::folder_of};

const VERSION: u32 = 1;
const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Debug)]
pub(super) struct Journal {
    name: PathBuf,
    file: File,
    syncer: Syncer,
}

impl Journal {
    /// Opens or makes the file, and hands each whole row to `take`. It is cut off at the first that is not.
    pub fn open(name: &Path, fingerprint: &str, mut take: impl FnMut(&[u8]) -> bool) -> Result<Self> {
        let open = |()| File::options().read(true).write(true).create(true).truncate(false).open(name);
        let mut file = fs::create_dir_all(folder_of(name)).and_then(open).map_err(Error::file("write", name))?;
        // A file system without locks is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::file("write", name)("another campaign is writing it"));
        }
        let (header, mut bytes) = (format!("smpw-journal {VERSION} {RELEASE} {fingerprint}\n"), Vec::new());
        file.read_to_end(&mut bytes).map_err(Error::file("read", name))?;
        // A kill may have cut the first line short.
        let is_header =
            bytes.iter().zip(format!("smpw-journal {VERSION} ").bytes()).all(|(found, wanted)| *found == wanted);
        let has_no_rows = is_header && !bytes.split_last().is_some_and(|(_, rest)| rest.contains(&b'\n'));
        let length = match bytes.strip_prefix(header.as_bytes()) {
            Some(mut rest) => {
                while let Some((_, after)) = record(rest).filter(|(row, _)| take(row)) {
                    rest = after;
                }
                bytes.len() - rest.len()
            }
            None if has_no_rows => 0,
            None => return Err(foreign(name, &bytes).into()),
        };
        let start = if length == 0 { header.as_bytes() } else { &[] };
        let cut = file.set_len(length as u64).and_then(|()| file.seek(SeekFrom::End(0)));
        cut.and_then(|_| file.write_all(start)).map_err(Error::file("write", name))?;
        // Not every system can sync a folder. Where it can, this makes a new file's name last.
        let _ = File::open(folder_of(name)).and_then(|folder| folder.sync_all());
        let syncer = file.try_clone().and_then(|file| Syncer::start(move || file.sync_data()));
        Ok(Self { name: name.to_owned(), file, syncer: syncer.map_err(Error::file("write", name))? })
    }

    /// Adds a row, which is on the disk about a second later, whoever has run its case.
    pub fn append(&mut self, row: &[u8]) -> Result<()> {
        let head = [row.len() as u32, crc32fast::hash(row)].map(u32::to_le_bytes);
        let written = self.file.write_all(&[head.as_flattened(), row].concat());
        written.and_then(|()| self.syncer.written()).map_err(Error::file("write", &self.name))
    }

    pub fn remove(self) -> Result<()> {
        fs::remove_file(&self.name).map_err(Error::file("remove", &self.name))
    }
}

/// Why a file is not this campaign's journal.
fn foreign(name: &Path, bytes: &[u8]) -> Diagnostic {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]);
    let (cause, remedy) = match head.split_whitespace().collect::<Vec<_>>()[..] {
        ["smpw-journal", version, ..] if version != VERSION.to_string() => {
            (format!("is a journal of version {version}, and this smpw reads {VERSION}"), "use a later release")
        }
        ["smpw-journal", _, release, ..] if release != RELEASE => {
            (format!("holds results of smpw {release}, and this is {RELEASE}"), "resume with that release")
        }
        ["smpw-journal", ..] => {
            ("holds the results of another, unfinished campaign".into(), "resume that one with its own inputs")
        }
        _ => ("is not the journal of a campaign".into(), "rename it"),
    };
    let error = Diagnostic::error(format_args!("`{}` {cause}", name.display()));
    error.with_help(format_args!("{remedy}, choose another table, or delete the file"))
}

/// The first row, and what follows it.
fn record(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (sum, rest) = rest.split_first_chunk()?;
    let (row, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    (crc32fast::hash(row) == u32::from_le_bytes(*sum)).then_some((row, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_another_version_or_release_is_refused_and_kept() {
        let folder = tempfile::tempdir().unwrap();
        let name = folder.path().join("journal");
        for (text, cause) in [
            ("smpw-journal 2\n", "version 2, and this smpw reads 1"),
            ("smpw-journal 1 0.0.1 f\nrows", "results of smpw 0.0.1"),
            ("notes", "not the journal"),
        ] {
            fs::write(&name, text).unwrap();
            let error = Journal::open(&name, "f", |_| true).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
            assert_eq!(fs::read_to_string(&name).unwrap(), text);
        }
    }

    #[test]
    fn a_file_that_is_cut_anywhere_keeps_its_whole_rows_and_can_be_continued() {
        let folder = tempfile::tempdir().unwrap();
        let name = folder.path().join("journal");
        let open = || {
            let mut rows = Vec::new();
            let take = |row: &[u8]| {
                rows.push(row.to_vec());
                true
            };
            (Journal::open(&name, "f", take).unwrap(), rows)
        };
        let rows = [b"one".to_vec(), b"two".to_vec()];
        rows.iter().for_each(|row| open().0.append(row).unwrap());
        let whole = fs::read(&name).unwrap();
        for length in 0..=whole.len() {
            fs::write(&name, &whole[..length]).unwrap();
            let kept = length.saturating_sub(format!("smpw-journal 1 {RELEASE} f\n").len()) / 11;
            open().0.append(b"new").unwrap();
            assert_eq!(open().1, [&rows[..kept], &[b"new".to_vec()]].concat(), "{length}");
        }
    }
}
