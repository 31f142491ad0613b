//! Making, signing and verifying bundles (6.2.5, Annex D), which `docs/bundles.md` describes.
//!
//! To run one, name it as an input of a [`Scenario`](crate::Scenario), and give the keys to
//! [`Opener::trust`](crate::Opener::trust).

#[cfg(not(target_family = "wasm"))]
mod keys;
#[cfg(not(target_family = "wasm"))]
mod pack;
#[cfg(not(target_family = "wasm"))]
mod signing;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod sources;

use std::path::{Path, PathBuf};

use serde::Serialize;
use smpw_loader::bundle::{self as loader, Accepted, Error as Refusal, claimed_signer};
use smpw_smdl::{Diagnostic, limits};

#[cfg(not(target_family = "wasm"))]
pub use self::{
    keys::SecretKey,
    pack::pack,
    signing::{sign, sign_embedded, write_keys},
};
use crate::{Error, Result, scenario::files::read_at_most};

/// What the name of a detached signature adds to that of its file.
pub(crate) const DETACHED: &str = ".minisig";
/// A folder with one of these holds the sources of a model package.
pub(crate) const PACKAGE_MANIFESTS: [&str; 2] = ["Cargo.toml", "smpw-package.toml"];

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Diagnostic::error(refusal).into()
    }
}

/// The keys and the digests by which code is accepted. An empty one accepts all.
#[derive(Clone, Debug, Default)]
pub struct Trust(pub(crate) loader::Trust);

impl Trust {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// The trust in these files of public keys.
    pub fn read(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let mut trust = Self::new();
        for file in files {
            trust.add_key(&file.as_ref().to_string_lossy(), &read(file.as_ref())?)?;
        }
        Ok(trust)
    }

    /// Accepts what a public key has signed. `key` is what its file holds, and `name` is for messages.
    pub fn add_key(&mut self, name: &str, key: &[u8]) -> Result<()> {
        Ok(self.0.add_key(name, key)?)
    }

    /// Accepts the file with this SHA-256, in hexadecimal, whoever has signed it.
    pub fn pin(&mut self, sha256: &str) -> Result<()> {
        Ok(self.0.pin(sha256)?)
    }
}

/// Who has signed a file. Its text is as the signer gave it: see [`printable`](crate::printable).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Signer {
    /// The number of the key, as minisign shows it. Anyone can give a key any number.
    pub key_id: String,
    /// The comment that is signed with the file.
    pub comment: String,
    /// The trusted key with which the signature has been verified. Without one, all this is only a claim.
    pub verified_with: Option<String>,
}

impl Signer {
    /// Checks a file against `trust`, and tells who has signed it or claims so.
    pub(crate) fn of(name: &str, bytes: &[u8], detached: Option<&[u8]>, trust: &loader::Trust) -> Result<Option<Self>> {
        Ok(match trust.check(name, bytes, detached)? {
            Accepted::Signed { key, key_id, comment } => Some(Self { key_id, comment, verified_with: Some(key) }),
            _ => claimed_signer(bytes, detached).map(|(key_id, comment)| Self { key_id, comment, verified_with: None }),
        })
    }
}

pub(crate) fn read(file: &Path) -> Result<Vec<u8>> {
    read_at_most(file, limits::FILE_SIZE).map_err(Error::file("read", file))
}

fn detached_name(file: &Path) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(DETACHED);
    name.into()
}

/// The signature beside a file, if there is one.
pub(crate) fn read_detached(file: &Path) -> Result<Option<Vec<u8>>> {
    let name = detached_name(file);
    name.is_file().then(|| read(&name)).transpose()
}

/// Checks every byte of a file against the signature in it or beside it. One that passes by its pin may have no signer.
pub fn verify(file: &Path, Trust(trust): &Trust) -> Result<Option<Signer>> {
    if trust.is_empty() {
        return Err(Diagnostic::error("there is no key to verify with").into());
    }
    Signer::of(&file.to_string_lossy(), &read(file)?, read_detached(file)?.as_deref(), trust)
}
