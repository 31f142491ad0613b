//! What the files of packages and bundles say of themselves.

use std::{collections::BTreeMap, path::Path};

use serde::Serialize;
use smpw_loader::bundle::{Bundle, is_archive, sha256};

use crate::{
    Inventory, PackageEntry, Result,
    bundle::{Signer, Trust, read, read_detached},
};

/// The file of a bundle.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BundleEntry {
    /// The file's name.
    pub file: String,
    /// Its size in bytes.
    pub size: usize,
    /// Its SHA-256, to pin it with.
    pub sha256: String,
    /// Who has signed it, or claims so.
    pub signer: Option<Signer>,
    /// Its symbolic name.
    pub name: String,
    /// Its version.
    pub version: String,
    /// Every key of its manifest.
    pub manifest: BTreeMap<String, String>,
    /// The size of each file in it.
    pub files: BTreeMap<String, usize>,
    /// Where it departs from the standard, and what has been left out.
    pub warnings: Vec<String>,
}

impl BundleEntry {
    pub(crate) fn of(bundle: &Bundle, bytes: &[u8], signer: Option<Signer>) -> Self {
        let (manifest, prefix) = (bundle.manifest(), bundle.name().len() + 1);
        Self {
            file: bundle.name().to_owned(),
            size: bytes.len(),
            sha256: sha256(bytes),
            signer,
            name: manifest.symbolic_name().to_owned(),
            version: manifest.version().to_string(),
            manifest: manifest.headers().map(|(key, value)| (key.to_owned(), value.to_owned())).collect(),
            files: bundle.entries().map(|(name, bytes)| (name[prefix..].to_owned(), bytes.len())).collect(),
            warnings: bundle.warnings().iter().map(|warning| warning.message.clone()).collect(),
        }
    }
}

impl Inventory {
    /// What the files of packages and bundles say of themselves. None of their code is compiled or run.
    /// One that `trust` does not accept is an error.
    pub fn read_files(files: impl IntoIterator<Item = impl AsRef<Path>>, trust: &Trust) -> Result<Self> {
        let mut inventory = Self::default();
        for file in files {
            let (name, bytes) = (file.as_ref().to_string_lossy(), read(file.as_ref())?);
            let signer = Signer::of(&name, &bytes, read_detached(file.as_ref())?.as_deref(), &trust.0)?;
            if !is_archive(&bytes) {
                inventory.packages.push(PackageEntry { signer, ..PackageEntry::read(&name, &bytes)? });
                continue;
            }
            let bundle = Bundle::read(&name, &bytes)?;
            for (name, code) in bundle.components() {
                inventory.packages.push(PackageEntry::read(&name, code)?);
            }
            inventory.bundles.push(BundleEntry::of(&bundle, &bytes, signer));
        }
        Ok(inventory)
    }
}
