//! Lists the files that the binary carries, so that it can make packages away from the checkout.

use std::path::Path;
use std::{env, fs, io};

/// Files and folders, from the root of the repository.
const EMBEDDED: &[&str] = &[
    "Cargo.toml",
    "LICENSE",
    "crates/guest-macros/Cargo.toml",
    "crates/guest-macros/src",
    "crates/guest/Cargo.toml",
    "crates/guest/src",
    "crates/types/Cargo.toml",
    "crates/types/src",
    "guest-models/Cargo.lock",
    "sdk/cmake",
    "sdk/python",
    "wit",
];

fn list(root: &Path, name: &str, rows: &mut Vec<String>) -> io::Result<()> {
    let path = root.join(name);
    if !path.is_dir() {
        // The path is not absolute, since cargo keeps this list when the checkout is moved or shares its target folder.
        rows.push(format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../../\", {name:?}))),\n"));
        return Ok(());
    }
    for entry in fs::read_dir(path)? {
        let child = entry?.file_name().to_string_lossy().into_owned();
        // What editors and interpreters leave behind.
        if !child.starts_with('.') && !child.ends_with('~') && child != "__pycache__" {
            list(root, &format!("{name}/{child}"), rows)?;
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (root, mut rows) = (Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../.."), Vec::new());
    for name in EMBEDDED {
        println!("cargo::rerun-if-changed=../../{name}");
        list(&root, name, &mut rows)?;
    }
    rows.sort();
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("embedded.rs"), format!("&[\n{}]", rows.concat()))?)
}
