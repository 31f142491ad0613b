//! Zip and tar archives, as maps from checked names to bytes.

mod names;

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;
use std::io::{self, Read, Write};

use flate2::bufread::{DeflateDecoder, MultiGzDecoder};
use flate2::{Compression, write::DeflateEncoder};
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveWriter, time::UtcDateTime};

use super::{Error, MANIFEST};

/// The most files and folders in a bundle.
pub const MAX_ENTRIES: usize = 50_000;
/// The most bytes in a bundle, packed or unpacked.
pub const MAX_SIZE: u64 = 1 << 30;
/// A bundle may unpack to this many bytes, and to `MAX_RATIO` more for each of its own.
const ALLOWANCE: u64 = 64 << 20;
const MAX_RATIO: u64 = 200;
const MAX_NAME: usize = 1_024;
/// The first day that a zip can state, 1980-01-01, in Unix time. An entry with no date would have a month 0.
const FIRST_DAY: i64 = 315_532_800;

type Entries = BTreeMap<String, Vec<u8>>;

enum Format {
    Zip,
    Tar,
    Gzip,
}

fn format(bytes: &[u8]) -> Option<Format> {
    match bytes {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Format::Zip),
        [0x1f, 0x8b, 8, ..] => Some(Format::Gzip),
        _ => (bytes.get(257..262) == Some(b"ustar")).then_some(Format::Tar),
    }
}

/// Whether a file starts as a zip, tar or gzip archive does. Its first 512 bytes are enough.
pub fn is_archive(bytes: &[u8]) -> bool {
    format(bytes).is_some()
}

fn damaged(cause: impl Display) -> Error {
    Error::new(format_args!("the archive cannot be read: {cause}"))
}

fn refused(name: &str, cause: impl Display) -> Error {
    Error::new(format_args!("the entry `{name}` {cause}"))
}

/// Takes entries in, and refuses what a bundle may not have.
struct Intake {
    /// In lower case, as some file systems see them.
    names: HashSet<String>,
    count: usize,
    size: u64,
    most: u64,
}

impl Intake {
    fn new(packed: u64) -> Self {
        let most = MAX_SIZE.min(packed.saturating_mul(MAX_RATIO).saturating_add(ALLOWANCE));
        Self { names: HashSet::new(), count: 0, size: 0, most }
    }

    /// The name of a file in its normal form, or none for a folder.
    fn admit(&mut self, name: &str, size: u64, is_folder: bool) -> Result<Option<String>, Error> {
        (self.count, self.size) = (self.count + 1, self.size.saturating_add(size));
        if self.count > MAX_ENTRIES {
            return Err(Error::new(format_args!("it has more than {MAX_ENTRIES} entries")));
        }
        if self.size > self.most {
            return Err(Error::new(format_args!(
                "it unpacks to more than {} MiB, the limit for its size",
                self.most >> 20
            )));
        }
        let parts: Vec<_> = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
        if name.starts_with(['/', '\\']) || parts.contains(&"..") || name.as_bytes().get(1) == Some(&b':') {
            return Err(refused(name, "leaves the bundle"));
        }
        if name.len() > MAX_NAME || name.contains(char::is_control) || (parts.is_empty() && !is_folder) {
            return Err(refused(
                name,
                format_args!("needs a name of 1 to {MAX_NAME} bytes, without control characters"),
            ));
        }
        let normal = parts.join("/");
        if !is_folder && !self.names.insert(normal.to_lowercase()) {
            return Err(refused(name, "is there twice"));
        }
        Ok((!is_folder).then_some(normal))
    }
}

/// Reads exactly the size that an entry states.
fn contents(name: &str, entry: impl Read, size: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    entry.take(size + 1).read_to_end(&mut bytes).map_err(|cause| refused(name, format_args!("is damaged: {cause}")))?;
    if bytes.len() as u64 == size { Ok(bytes) } else { Err(refused(name, "does not have the size that it states")) }
}

pub(super) fn read(bytes: &[u8]) -> Result<Entries, Error> {
    if bytes.len() as u64 > MAX_SIZE {
        return Err(Error::new(format_args!("it is larger than {} MiB", MAX_SIZE >> 20)));
    }
    let intake = Intake::new(bytes.len() as u64);
    let mut entries = match format(bytes) {
        Some(Format::Zip) => read_zip(bytes, intake),
        Some(Format::Tar) => read_tar(bytes, intake),
        Some(Format::Gzip) => read_tar(MultiGzDecoder::new(bytes), intake),
        None => Err(Error::new("it is not a zip, tar or tar.gz archive")),
    }?;
    // The archivers of macOS add a twin for each file.
    entries.retain(|name, _| !name.split('/').any(|part| part == "__MACOSX" || part.starts_with("._")));
    // `jar` adds a manifest of its own, beside a folder too.
    entries.remove("META-INF/MANIFEST.MF");
    // An archive of a folder has that folder's name before every entry.
    let folder = entries.keys().next().and_then(|first| Some(first[..=first.find('/')?].to_owned()));
    Ok(match folder.filter(|folder| entries.keys().all(|name| name.starts_with(folder))) {
        Some(folder) => entries.into_iter().map(|(name, bytes)| (name[folder.len()..].to_owned(), bytes)).collect(),
        None => entries,
    })
}

fn read_zip(bytes: &[u8], mut intake: Intake) -> Result<Entries, Error> {
    const FILE_TYPE: u32 = 0o170_000;
    const FILE: u32 = 0o100_000;
    const FOLDER: u32 = 0o040_000;
    let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
    // Every entry is judged before any is unpacked.
    let (mut files, mut packed) = (Vec::new(), 0_u64);
    for entry in archive.entries() {
        let entry = entry.map_err(damaged)?;
        let name = names::of(&entry);
        // rawzip gives both bits to a folder that only its name marks, as Java's are, and that spells a socket.
        if ![0, FILE, FOLDER, FILE | FOLDER].contains(&(entry.mode().value() & FILE_TYPE)) {
            return Err(refused(&name, "is a link or a device"));
        }
        if entry.flags().is_encrypted() {
            return Err(refused(&name, "is encrypted"));
        }
        // Entries that share their data would have it unpacked many times.
        packed = packed.saturating_add(entry.compressed_size_hint());
        if packed > bytes.len() as u64 {
            return Err(damaged("its entries state more data than it holds"));
        }
        let admitted = intake.admit(&name, entry.uncompressed_size_hint(), name.ends_with(['/', '\\']))?;
        files.extend(admitted.map(|name| (name, entry.wayfinder(), entry.compression_method())));
    }
    let mut entries = Entries::new();
    for (name, place, method) in files {
        let (entry, size) = (archive.get_entry(place).map_err(damaged)?, place.uncompressed_size_hint());
        let bytes = match method {
            CompressionMethod::STORE => contents(&name, entry.verifying_reader(entry.data()), size),
            CompressionMethod::DEFLATE => {
                contents(&name, entry.verifying_reader(DeflateDecoder::new(entry.data())), size)
            }
            other => Err(refused(&name, format_args!("is packed with {other}; only deflate is read"))),
        }?;
        entries.insert(name, bytes);
    }
    Ok(entries)
}

fn read_tar(stream: impl Read, mut intake: Intake) -> Result<Entries, Error> {
    // Bounds the headers and the padding too, which the tar reader takes in by itself.
    let most = intake.most + ALLOWANCE;
    let (mut archive, mut entries) = (tar::Archive::new(stream.take(most)), Entries::new());
    for entry in archive.entries().map_err(damaged)? {
        let mut entry = entry.map_err(damaged)?;
        let (kind, size) = (entry.header().entry_type(), entry.size());
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        // In the POSIX format, only its extended header tells a sparse file from a plain one.
        let mut extensions = kind.is_file().then(|| entry.pax_extensions()).transpose().map_err(damaged)?.flatten();
        let is_sparse = extensions.iter_mut().flatten().flatten().any(|it| it.key_bytes().starts_with(b"GNU.sparse."));
        if is_sparse || !(kind.is_file() || kind.is_dir() || kind.is_pax_global_extensions()) {
            return Err(refused(&name, "is a link, a device or a sparse file"));
        }
        let name = if kind.is_pax_global_extensions() { "" } else { &name };
        if let Some(name) = intake.admit(name, size, !kind.is_file())? {
            let bytes = contents(&name, entry, size)?;
            entries.insert(name, bytes);
        }
    }
    // The checksum of gzip comes last.
    let mut rest = archive.into_inner();
    io::copy(&mut rest, &mut io::sink()).map_err(damaged)?;
    if rest.limit() == 0 {
        Err(damaged(format_args!("it unpacks to more than {} MiB", most >> 20)))
    } else {
        Ok(entries)
    }
}

/// The manifest and then the files by name, with nothing of the time or the machine.
pub(super) fn write(manifest: &[u8], files: &[(&str, &[u8])]) -> Result<Vec<u8>, Error> {
    let (mut intake, mut entries) = (Intake::new(MAX_SIZE), Vec::new());
    for &(name, bytes) in [(MANIFEST, manifest)].iter().chain(files) {
        entries.extend(intake.admit(name, bytes.len() as u64, false)?.map(|name| (name, bytes)));
    }
    entries[1..].sort();
    let write = |level| -> Result<Vec<u8>, rawzip::Error> {
        let mut archive = ZipArchiveWriter::new(Vec::new());
        for (name, bytes) in &entries {
            let file = archive.new_file(name.as_str()).compression_method(CompressionMethod::DEFLATE);
            let file = file.last_modified(UtcDateTime::from_unix(FIRST_DAY));
            let (mut entry, checks) = file.unix_permissions(0o100_644).start()?;
            let mut writer = checks.wrap(DeflateEncoder::new(&mut entry, level));
            writer.write_all(bytes)?;
            let (encoder, descriptor) = writer.finish()?;
            encoder.finish()?;
            entry.finish(descriptor)?;
        }
        archive.finish()
    };
    // What packs too well to be read again is left at its size.
    let packed = write(Compression::default()).and_then(|packed| {
        if intake.size <= Intake::new(packed.len() as u64).most { Ok(packed) } else { write(Compression::none()) }
    });
    packed.map_err(Error::new)
}
