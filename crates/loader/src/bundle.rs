//! Bundles (6.2.5, Annex D): archives of components and documents with a manifest, all in memory.
//!
//! [`pack`] makes one. To use one, give its bytes to [`Trust::check`], then to [`Bundle::read`], and all that were read
//! to [`resolve`]. `docs/bundles.md` has the format.
//!
//! ```
//! use smpw_loader::bundle::{Bundle, Manifest, Trust, pack, sha256};
//!
//! let mut manifest = Manifest::new("com.example.power", "1.2.0".parse()?)?;
//! for (key, value) in [("Name", "Power"), ("Description", "A battery"), ("Vendor", "Example"), ("Copyright", "Example")] {
//!     manifest.set(&format!("Bundle-{key}"), value)?;
//! }
//! let bytes = pack(&manifest, [("power.wasm", &b"\0asm\x0d\0\x01\0"[..])])?;
//!
//! let mut trust = Trust::default();
//! trust.pin(&sha256(&bytes))?;
//! trust.check("power.smpb", &bytes, None)?;
//! let bundle = Bundle::read("power.smpb", &bytes)?;
//! assert_eq!(bundle.components().next().unwrap().0, "power.smpb/power.wasm");
//! # Ok::<(), smpw_loader::bundle::Error>(())
//! ```

mod archive;
mod manifest;
mod trust;
mod version;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::{fmt, io};

use smpw_smdl::{Diagnostic, Files, MemoryFiles};

pub use self::archive::{MAX_ENTRIES, MAX_SIZE, is_archive};
pub use self::manifest::{Manifest, Requirement};
pub use self::trust::{Accepted, Trust, claimed_signer, embed_signature, key_id, key_lines, sha256, split_signature};
pub use self::version::{Version, VersionRange};

/// The name of the manifest (D.2.1a).
pub const MANIFEST: &str = "SMP.MF";

/// Why a bundle, a key or a signature is refused. It is safe to print on a terminal.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn new(message: impl fmt::Display) -> Self {
        Self(Diagnostic::error(message).message)
    }

    fn within(self, place: impl fmt::Display) -> Self {
        Self::new(format_args!("{place}: {}", self.0))
    }
}

/// A bundle that has been unpacked. As [`Files`], it has each entry under `NAME/ENTRY`.
#[derive(Clone)]
pub struct Bundle {
    name: String,
    manifest: Manifest,
    entries: BTreeMap<String, Vec<u8>>,
    warnings: Vec<Diagnostic>,
}

impl Bundle {
    /// Unpacks a zip, tar or gzipped tar archive. `name` is that of its file. Native code in it is left out.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let mut entries = archive::read(bytes).map_err(|cause| cause.within(name))?;
        let manifest =
            entries.get(MANIFEST).ok_or_else(|| Error::new(format_args!("{name}: there is no `{MANIFEST}` in it")))?;
        let (manifest, mut warnings) = Manifest::read(&format!("{name}/{MANIFEST}"), manifest)?;
        let native: Vec<_> = entries.extract_if(.., |_, bytes| is_native(bytes)).map(|(entry, _)| entry).collect();
        if let Some(first) = native.first() {
            let message = format!("{name}: native code, such as `{first}`, is never loaded");
            if !entries.values().any(|bytes| is_wasm(bytes)) {
                return Err(Error::new(format_args!("{message}, and the bundle has no WebAssembly component")));
            }
            warnings.push(Diagnostic::warning(message));
        }
        // Links to its files are joined to this name, and come back in the normal form.
        Ok(Self { name: MemoryFiles::default().identity(name), manifest, entries, warnings })
    }

    /// The name of its file, which starts the name of each entry.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its manifest.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Where it departs from the standard, and what was left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Every file by its full name, in alphabetical order.
    pub fn entries(&self) -> impl Iterator<Item = (String, &[u8])> {
        self.entries.iter().map(|(entry, bytes)| (format!("{}/{entry}", self.name), &bytes[..]))
    }

    /// The files that are WebAssembly.
    pub fn components(&self) -> impl Iterator<Item = (String, &[u8])> {
        self.entries().filter(|(_, bytes)| is_wasm(bytes))
    }

    /// The entry that a full name stands for, whether or not it exists.
    fn entry(&self, name: &str) -> Option<String> {
        Some(self.identity(name).strip_prefix(&self.name)?.strip_prefix('/')?.to_owned())
    }
}

impl fmt::Debug for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bundle").field("name", &self.name).field("entries", &self.entries.keys()).finish()
    }
}

impl Files for Bundle {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        self.entry(name).and_then(|entry| self.entries.get(&entry).cloned()).ok_or(io::ErrorKind::NotFound.into())
    }

    /// Every folder that holds a file.
    fn search_path(&self) -> Vec<String> {
        let folders: BTreeSet<_> =
            self.entries.keys().map(|entry| entry.rsplit_once('/').unwrap_or_default().0).collect();
        folders.into_iter().map(|folder| format!("{}/{folder}", self.name)).collect()
    }
}

/// The user's files together with those of bundles. A document in a bundle can link only to documents in bundles.
#[derive(Clone, Debug, Default)]
pub struct WithBundles<F> {
    /// The files outside the bundles, which are searched first.
    pub files: F,
    /// The bundles.
    pub bundles: Vec<Bundle>,
}

impl<F> WithBundles<F> {
    /// The bundle that a name leads into.
    pub fn holder(&self, name: &str) -> Option<&Bundle> {
        self.bundles.iter().find(|bundle| bundle.entry(name).is_some())
    }
}

impl<F: Files> Files for WithBundles<F> {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        self.holder(name).map_or_else(|| self.files.read(name), |bundle| Files::read(bundle, name))
    }

    fn search_path(&self) -> Vec<String> {
        self.files.search_path().into_iter().chain(self.bundles.iter().flat_map(Files::search_path)).collect()
    }

    fn may_link(&self, holder: &str, name: &str) -> bool {
        self.holder(name).is_some() || (self.holder(holder).is_none() && self.files.may_link(holder, name))
    }

    fn identity(&self, name: &str) -> String {
        self.holder(name).map_or_else(|| self.files.identity(name), |bundle| bundle.identity(name))
    }
}

/// Makes a bundle of files, given with their names in it. The same input gives the same bytes, in any order.
pub fn pack<'a>(manifest: &Manifest, files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Result<Vec<u8>, Error> {
    let (text, files) = (manifest.write()?, files.into_iter().collect::<Vec<_>>());
    if let Some((name, _)) = files.iter().find(|(_, bytes)| is_native(bytes)) {
        return Err(Error::new(format_args!("`{name}` is native code, which a bundle never carries")));
    }
    if !files.iter().any(|(_, bytes)| is_wasm(bytes)) {
        return Err(Error::new("a bundle needs a WebAssembly component (6.2.5b)"));
    }
    archive::write(text.as_bytes(), &files)
}

/// Checks that each bundle has those that it requires, and that none is there twice (Table D-1).
///
/// Gives their positions with each after those it requires, as far as cycles allow.
pub fn resolve(bundles: &[Bundle]) -> Result<Vec<usize>, Error> {
    let mut by_name = HashMap::<_, Vec<usize>>::new();
    let version = |index: &usize| bundles[*index].manifest.version();
    for (index, bundle) in bundles.iter().enumerate() {
        let (name, own) = (bundle.manifest.symbolic_name(), bundle.manifest.version());
        let alike = by_name.entry(name).or_default();
        if let Some(twin) = alike.iter().find(|other| version(other) == own) {
            let twin = &bundles[*twin].name;
            return Err(Error::new(format_args!("{}: `{name}` {own} is given twice, also as {twin}", bundle.name)));
        }
        alike.push(index);
    }
    let mut needs = vec![Vec::new(); bundles.len()];
    for (bundle, needs) in bundles.iter().zip(&mut needs) {
        for Requirement { name, versions, optional } in bundle.manifest.requirements() {
            let alike = by_name.get(name.as_str()).map_or(&[][..], Vec::as_slice);
            match alike.iter().copied().filter(|other| versions.contains(version(other))).max_by_key(version) {
                Some(found) => needs.push(found),
                None if *optional => {}
                None => {
                    let found = match (alike.first(), smpw_types::suggest::closest(name, by_name.keys())) {
                        (Some(other), _) => format!("and {} is {}", bundles[*other].name, version(other)),
                        (None, Some(close)) => format!("which is not given; `{close}` is"),
                        (None, None) => "which is not given".to_owned(),
                    };
                    return Err(Error::new(format_args!("{}: it requires `{name}` {versions}, {found}", bundle.name)));
                }
            }
        }
    }
    let (mut order, mut seen) = (Vec::new(), vec![false; bundles.len()]);
    let mut stack: Vec<_> = (0..bundles.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, expanded)) = stack.pop() {
        if expanded {
            order.push(index);
        } else if !std::mem::replace(&mut seen[index], true) {
            stack.push((index, true));
            stack.extend(needs[index].iter().rev().map(|needed| (*needed, false)));
        }
    }
    Ok(order)
}

fn is_wasm(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\0asm")
}

/// ELF, which is also the form of precompiled WebAssembly; Mach-O; a static library; or PE.
fn is_native(bytes: &[u8]) -> bool {
    const MARKS: [&[u8]; 5] = [b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"!<arch>\n"];
    let header = || bytes.get(u32::from_le_bytes(*bytes.get(0x3c..)?.first_chunk()?) as usize..);
    MARKS.iter().any(|mark| bytes.starts_with(mark))
        || (bytes.starts_with(b"MZ") && header().is_some_and(|header| header.starts_with(b"PE\0\0")))
}
