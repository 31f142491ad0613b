//! Lists the files of the C and C++ SDK for the binary to carry: those of `sdk/`, the bindings of `wit/`, and a header
//! for each that the standard names.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use wit_bindgen_core::Files;
use wit_bindgen_core::wit_parser::Resolve;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The bindings of a world, in files named `file`. `rename` gives the prefix of each interface.
fn bindings(wit: &Path, world: &str, file: &str, rename: fn(&str) -> String) -> Result<Files> {
    let (mut resolve, mut files, mut options) = (Resolve::default(), Files::default(), wit_bindgen_c::Opts::default());
    let (package, _) = resolve.push_dir(wit)?;
    let world = resolve.select_world(&[package], Some(world))?;
    options.rename_world = Some(file.into());
    for (name, &interface) in &resolve.packages[package].interfaces {
        options.rename.extend(resolve.id_of(interface).map(|id| (id, rename(&name.replace('-', "_")))));
    }
    options.build().generate(&mut resolve, world, &mut files)?;
    Ok(files)
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=../../sdk\ncargo::rerun-if-changed=../../wit");
    let (root, out) = (Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../.."), PathBuf::from(env::var("OUT_DIR")?));
    let mut rows = Vec::new();
    // No path is absolute, since cargo keeps this list when the checkout is moved or shares its target folder.
    let mut embed = |name: String, base: &str, file: String| {
        rows.push(format!("({name:?}, include_bytes!(concat!(env!({base:?}), {file:?}))),\n"));
    };
    let mut folders = Vec::from(["cmake/Platform", "include", "libc", "runtime", "unwinding"].map(String::from));
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root.join("sdk").join(&folder))? {
            let entry = entry?;
            let name = format!("{folder}/{}", entry.file_name().display());
            if entry.file_type()?.is_dir() {
                folders.push(name);
            } else if entry
                .path()
                .extension()
                .is_some_and(|end| ["h", "c", "cpp", "s", "cmake"].iter().any(|it| end == *it))
            {
                embed(name.clone(), "CARGO_MANIFEST_DIR", format!("/../../sdk/{name}"));
            }
        }
    }
    let plain = bindings(&root.join("wit"), "direct-package", "wit", |name| format!("wit_{name}"))?;
    let prefix = |name: &str| if name == "hosted" { name.into() } else { format!("hosted_{name}") };
    let hosted = bindings(&root.join("wit"), "hosted-exports", "hosted_wit", prefix)?;
    for (folder, files) in [("runtime", plain), ("runtime/hosted", hosted)] {
        for (name, bytes) in files.iter() {
            fs::write(out.join(name), bytes)?;
            embed(format!("{folder}/{name}"), "OUT_DIR", format!("/{name}"));
        }
    }
    // `Smp.txt` names the headers of packages without `smp`, and `Smp-2020.txt` those of an issue.
    for entry in fs::read_dir(root.join("sdk/include"))? {
        let entry = entry?;
        let file = entry.file_name().to_string_lossy().into_owned();
        let Some(issue) = file.strip_prefix("Smp").and_then(|rest| rest.strip_suffix(".txt")) else { continue };
        let header = if issue.is_empty() { "Services" } else { "Standard" };
        let names = fs::read_to_string(entry.path())?;
        for name in names.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace) {
            rows.push(format!("(\"smp{issue}/Smp/{name}.h\", b\"#include <Smpw/{header}.h>\\n\"),\n"));
        }
    }
    rows.sort();
    Ok(fs::write(out.join("sdk.rs"), format!("&[\n{}]", rows.concat()))?)
}
