//! Where a scenario's files come from, what they are, and which of them a model may have loaded.

use std::{
    collections::HashMap,
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use smpw_loader::bundle::{WithBundles, is_archive};
use smpw_smdl::{Files, MemoryFiles, limits};

use crate::lock;

/// Reads a file, but not for ever.
pub(crate) fn read_at_most(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let too_large = || io::Error::other(format!("it is larger than the limit of {} MiB", most >> 20));
    let size = file.metadata()?.len();
    if size > most as u64 {
        return Err(too_large());
    }
    bytes.reserve_exact(size as usize);
    file.take(most as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most { Err(too_large()) } else { Ok(bytes) }
}

/// What a file holds, as its first bytes tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// WebAssembly, or something else that is meant as a package, such as native code.
    Package,
    /// XML.
    Document,
    /// A `smpw.toml`.
    Scenario,
    /// A stored simulation.
    Breakpoint,
    /// A zip or tar archive, as a bundle is.
    Archive,
    /// None of these.
    Unknown,
}

impl Content {
    /// Tells the content of a file. Its name only counts for text that could be a broken scenario.
    pub fn of(name: &str, bytes: &[u8]) -> Self {
        const CODE: [&[u8]; 6] =
            [b"\0asm", b"version https://git-lfs", b"\x7fELF", b"MZ\x90", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"];
        // Without zeros and byte-order marks, ASCII text looks the same in every encoding.
        let head = bytes.iter().take(1 << 16).filter(|byte| (1..0x80).contains(*byte));
        let head: String = head.map(|byte| char::from(*byte)).collect();
        let is_key = |line: &str| line.split_once('=').is_some_and(|(key, _)| key.trim() == "inputs");
        if CODE.iter().any(|magic| bytes.starts_with(magic)) {
            Self::Package
        } else if smpw_kernel::Breakpoint::is_breakpoint(bytes) {
            Self::Breakpoint
        } else if is_archive(bytes) {
            Self::Archive
        } else if head.trim_start().starts_with('<') {
            Self::Document
        } else if name.to_ascii_lowercase().ends_with(".toml") || head.lines().any(is_key) {
            Self::Scenario
        } else {
            Self::Unknown
        }
    }
}

/// The files of a scenario, and those in its bundles.
pub(super) type AllFiles = WithBundles<Sources>;

/// The files of a scenario: on disk, or only those that were handed over.
#[derive(Default)]
pub(super) struct Sources {
    pub memory: Option<MemoryFiles>,
    /// The search path.
    pub include: Vec<String>,
    /// The folders in which models may name files, as they are written.
    homes: Vec<String>,
    /// The same folders with every link followed, and whether the folders below them count.
    roots: Vec<(PathBuf, bool)>,
    /// What has been read from disk, so that every simulation is made of the same bytes.
    seen: Mutex<HashMap<String, Arc<Vec<u8>>>>,
    /// All that has been fetched, by the names that it was asked for with.
    fetched: Mutex<HashMap<String, Fetched>>,
}

struct Fetched {
    /// How many files were fetched before it.
    position: usize,
    bytes: Arc<Vec<u8>>,
}

impl Sources {
    pub fn in_memory(files: MemoryFiles) -> Self {
        Self { memory: Some(files), homes: vec![String::new()], ..Self::default() }
    }

    /// Lets models name the files of a folder.
    pub fn own(&mut self, folder: &str, with_subfolders: bool) {
        if !self.homes.iter().any(|home| home == folder) {
            self.homes.push(folder.to_owned());
        }
        if self.memory.is_none() {
            self.roots.extend(fs::canonicalize(Path::new(".").join(folder)).map(|root| (root, with_subfolders)));
        }
    }

    pub fn is_folder(&self, name: &str) -> bool {
        self.memory.is_none() && Path::new(name).is_dir()
    }

    pub fn is_file(&self, name: &str) -> bool {
        self.memory.as_ref().map_or_else(|| Path::new(name).is_file(), |memory| memory.read(name).is_ok())
    }

    /// A name without `.` and `..`.
    pub fn normal(name: &str) -> String {
        MemoryFiles::default().identity(name)
    }

    /// The names in the folder of `name`, for a suggestion.
    pub fn siblings(&self, name: &str) -> Vec<String> {
        let listing = self.memory.is_none().then(|| fs::read_dir(Path::new(".").join(folder_of(name))).ok());
        let entries = listing.flatten().into_iter().flatten().flatten().take(10_000);
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }

    /// The bytes of a file that the user has named, which may be a pipe.
    pub fn fetch(&self, name: &str) -> io::Result<Arc<Vec<u8>>> {
        let bytes = self.load(name)?;
        let mut fetched = lock(&self.fetched);
        let position = fetched.len();
        // A model could spell one name in endless ways, so the key is the plain form that files in memory have.
        Ok(fetched.entry(Self::normal(name)).or_insert(Fetched { position, bytes }).bytes.clone())
    }

    /// All that has been fetched, in that order.
    pub fn fetched(&self) -> Vec<(String, Arc<Vec<u8>>)> {
        let fetched = lock(&self.fetched);
        let mut files: Vec<_> = fetched.iter().collect();
        files.sort_by_key(|(_, file)| file.position);
        files.into_iter().map(|(name, file)| (name.clone(), file.bytes.clone())).collect()
    }

    fn load(&self, name: &str) -> io::Result<Arc<Vec<u8>>> {
        if let Some(memory) = &self.memory {
            return memory.read(name).map(Arc::new);
        }
        let identity = self.identity(name);
        if let Some(bytes) = lock(&self.seen).get(&identity) {
            return Ok(bytes.clone());
        }
        let bytes = Arc::new(read_at_most(Path::new(name), limits::FILE_SIZE)?);
        Ok(lock(&self.seen).entry(identity).or_insert(bytes).clone())
    }

    /// Whether the scenario has read this file.
    pub fn has_read(&self, name: &str) -> bool {
        lock(&self.seen).contains_key(&self.identity(name))
    }

    /// The full name of a file that a model has named, if it is one of the scenario's own.
    pub fn find_own(&self, name: &str) -> Option<String> {
        let name = name.replace('\\', "/");
        self.homes.iter().map(|home| join(home, &name)).find(|name| self.is_own(name))
    }

    fn is_own(&self, name: &str) -> bool {
        if let Some(memory) = &self.memory {
            return memory.read(name).is_ok();
        }
        // Even a look at a network path would reach another machine.
        let local = !name.replace('\\', "/").starts_with("//");
        let Some(path) = local.then(|| fs::canonicalize(name).ok()).flatten() else { return false };
        let holds = |(root, deep): &(PathBuf, bool)| path.parent() == Some(root) || (*deep && path.starts_with(root));
        path.is_file() && self.roots.iter().any(holds)
    }
}

impl Files for Sources {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        // A link to a pipe or a device would wait for ever.
        if self.memory.is_none() && !self.has_read(name) && !fs::metadata(name)?.is_file() {
            return Err(io::Error::other("it is not a plain file"));
        }
        self.fetch(name).map(Arc::unwrap_or_clone)
    }

    fn search_path(&self) -> Vec<String> {
        self.memory
            .as_ref()
            .map_or_else(|| self.include.iter().chain(&self.homes).cloned().collect(), Files::search_path)
    }

    fn identity(&self, name: &str) -> String {
        match &self.memory {
            Some(memory) => memory.identity(name),
            None => fs::canonicalize(name).map_or_else(|_| name.to_owned(), |path| path.display().to_string()),
        }
    }
}

/// The scenario's own files. Any other seems not to exist, so a model learns nothing of the host.
pub(super) struct OwnFiles<'a>(pub &'a AllFiles);

impl OwnFiles<'_> {
    /// The full name of a file that a model has named, in the scenario's folders or else in its bundles.
    pub fn find(&self, name: &str) -> Option<String> {
        let mut folders =
            self.0.bundles.iter().flat_map(|bundle| bundle.search_path().into_iter().zip([bundle].into_iter().cycle()));
        let bundled =
            || folders.find_map(|(folder, bundle)| Some(join(&folder, name)).filter(|file| bundle.read(file).is_ok()));
        self.0.files.find_own(name).or_else(bundled)
    }
}

impl Files for OwnFiles<'_> {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        if self.0.holder(name).is_some() || self.0.files.is_own(name) {
            self.0.read(name)
        } else {
            Err(io::ErrorKind::NotFound.into())
        }
    }

    fn search_path(&self) -> Vec<String> {
        self.0.search_path()
    }

    fn may_link(&self, holder: &str, name: &str) -> bool {
        self.0.may_link(holder, name)
    }

    fn identity(&self, name: &str) -> String {
        self.0.identity(name)
    }
}

pub(super) fn folder_of(name: &str) -> &str {
    Path::new(name).parent().and_then(Path::to_str).unwrap_or_default()
}

pub(super) fn file_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

pub(super) fn join(folder: &str, name: &str) -> String {
    if folder.is_empty() || Path::new(name).has_root() {
        name.to_owned()
    } else {
        format!("{}/{name}", folder.trim_end_matches('/'))
    }
}
