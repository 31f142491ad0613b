//! Signs files, and keeps keys in files.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use smpw_loader::bundle::{embed_signature, split_signature};

use super::{SecretKey, detached_name, read};
use crate::{Error, Result, write_atomically};

/// Signs any file into `FILE.minisig`, and gives that name. The comment is by default `file:` and its bare name.
pub fn sign(file: &Path, key: &SecretKey, comment: Option<&str>) -> Result<PathBuf> {
    let (name, signature) = (detached_name(file), key.sign(&read(file)?, &comment_for(file, comment))?);
    write_atomically(&name, signature.as_bytes()).map(|()| name)
}

/// Signs a zip, and puts the signature into it in place of any earlier one.
pub fn sign_embedded(file: &Path, key: &SecretKey, comment: Option<&str>) -> Result<()> {
    let bytes = read(file)?;
    let bare = split_signature(&bytes).map(|(bare, _)| bare).unwrap_or(bytes);
    let signature = key.sign(&bare, &comment_for(file, comment))?;
    write_atomically(file, &embed_signature(&bare, signature.as_bytes()).map_err(Error::file("sign", file))?)
}

fn comment_for(file: &Path, given: Option<&str>) -> String {
    given.map_or_else(|| format!("file:{}", file.file_name().unwrap_or_default().display()), str::to_owned)
}

/// Writes a key to two new files. Only the user can read the secret one.
pub fn write_keys(key: &SecretKey, password: Option<&str>, secret: &Path, public: &Path) -> Result<()> {
    let create = |file: &Path, text: String, _mode| {
        let mut options = fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, _mode);
        // A key that is overwritten is lost for good.
        let mut opened = options.write(true).create_new(true).open(file).map_err(Error::file("create", file))?;
        let written = io::Write::write_all(&mut opened, text.as_bytes()).and_then(|()| opened.sync_all());
        written.inspect_err(|_| _ = fs::remove_file(file)).map_err(Error::file("write", file))
    };
    create(secret, key.to_text(password)?, 0o600)?;
    create(public, key.public_text(), 0o666).inspect_err(|_| _ = fs::remove_file(secret))
}
