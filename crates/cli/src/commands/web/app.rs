//! The browser app, which `cargo xtask dist` appends to this program's file: a tar archive, its size, and a mark.
//! So the program is the same with the app and without, and builds with Rust alone.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
};

use smpw::Diagnostic;

use super::Files;

const MARK: [u8; 8] = *b"smpw-app";

pub fn embedded() -> smpw::Result<Files> {
    let found = read().map_err(|cause| Diagnostic::error(format_args!("cannot read the browser app: {cause}")))?;
    let help = "run `cargo xtask dist` in smpw's source folder, and use target/dist/smpw";
    Ok(found.ok_or_else(|| Diagnostic::error("this smpw was built without the browser app").with_help(help))?)
}

/// The app's files, if this program has them.
pub fn read() -> io::Result<Option<Files>> {
    let (mut program, mut end) = (File::open(std::env::current_exe()?)?, [[0; 8]; 2]);
    let at = program.seek(SeekFrom::End(-16))?;
    program.read_exact(end.as_flattened_mut())?;
    let size = u64::from_le_bytes(end[0]);
    let Some(start) = at.checked_sub(size).filter(|_| end[1] == MARK) else { return Ok(None) };
    program.seek(SeekFrom::Start(start))?;
    let mut files = Files::new();
    for entry in tar::Archive::new(program.take(size)).entries()? {
        let mut entry = entry?;
        if entry.header().entry_type().is_file() {
            let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            entry.read_to_end(files.entry(path).or_default())?;
        }
    }
    Ok(Some(files))
}
