//! What tells one campaign's journal from another's.

use std::{
    fs::{self, File},
    io,
    path::Path,
};

use sha2::{Digest, Sha256};

use super::{
    Campaign,
    shipping::{Plain, VERSION, json, settings},
};
use crate::{Error, Result};

impl Campaign {
    /// A digest of all that the results follow from. The names of files do not count, and their order does: of two
    /// configurations the later one wins, and of two schedules the earlier one runs first.
    ///
    /// `is_output` knows the campaign's own files, which may lie in a granted folder.
    pub(super) fn fingerprint(&self, is_output: &dyn Fn(&Path) -> bool) -> Result<String> {
        let mut digest = Sha256::new();
        let files = self.scenario.snapshot().files;
        let documents = self.scenario.documents();
        let (defaults, max_sandboxes) = self.scenario.allowances();
        let mut sandbox = defaults.sandbox.clone();
        sandbox.cache = None;
        let allowed = (settings(&self.scenario), format!("{:?}{sandbox:?}", defaults.policy), max_sandboxes);
        digest.update(json(&(VERSION, allowed, Plain::of(&self.terms), files.len(), documents.len())));

        let breakpoint = self.terms.breakpoint.as_deref().unwrap_or_default();
        let files = files.iter().map(|(_, bytes)| &bytes[..]);
        // The package that is built in is no file.
        let files = files.chain(self.scenario.packages().iter().map(|package| package.bytes()));
        for bytes in files.chain(documents.iter().map(Vec::as_slice)).chain([breakpoint]) {
            digest.update(Sha256::digest(bytes));
        }

        let granted = self.scenario.packages().iter().map(|package| package.settings()).chain([defaults]);
        // The cases themselves may change a folder that can be written.
        let grants = granted.flat_map(|settings| &settings.sandbox.folders).filter(|grant| !grant.writable);
        let mut folders: Vec<_> = grants.map(|grant| &grant.host).collect();
        folders.sort();
        folders.dedup();
        for folder in folders {
            add_folder(&mut digest, folder, is_output).map_err(Error::file("read", folder))?;
        }
        Ok(format!("{:x}", digest.finalize()))
    }
}

/// Adds the names and the contents of all below a folder. A symbolic link counts as its text.
fn add_folder(digest: &mut Sha256, folder: &Path, is_output: &dyn Fn(&Path) -> bool) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        let kind = entry.file_type()?;
        let mut content = Sha256::new();
        // What cannot be read here, no model can read either.
        if kind.is_dir() {
            let _ = add_folder(&mut content, &path, is_output);
        } else if kind.is_symlink() {
            content.update(fs::read_link(&path)?.as_os_str().as_encoded_bytes());
        } else if kind.is_file() && !is_output(&path) {
            let _ = File::open(&path).and_then(|mut file| io::copy(&mut file, &mut content));
        }
        // An empty folder does not count, since one may have been made for the table.
        let content = content.finalize();
        if content != Sha256::digest([]) {
            digest.update(Sha256::digest(entry.file_name().as_encoded_bytes()));
            digest.update(content);
        }
    }
    Ok(())
}
