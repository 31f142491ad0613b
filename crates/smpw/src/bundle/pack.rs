//! From a folder to a bundle.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use smpw_loader::bundle::{self, MANIFEST, MAX_ENTRIES, Manifest};
use smpw_smdl::{Diagnostic, Diagnostics, limits};

use super::{DETACHED, PACKAGE_MANIFESTS, keys::is_secret_key, read};
use crate::{Error, Opener, PackageEntry, Result, write_atomically};

const TEMPLATE: &str = "write one with the lines `Bundle-ManifestVersion: 2`, `Bundle-SymbolicName: com.example.power`, \
                        `Bundle-Version: 1.0.0`, `Bundle-Name: …`, `Bundle-Description: …`, `Bundle-Vendor: …` and \
                        `Bundle-Copyright: …`";

/// What `smpw build` reads: by the ends of names, and by whole names.
const SOURCE_KINDS: [&str; 12] = ["c", "cc", "cmake", "cpp", "cxx", "h", "hh", "hpp", "hxx", "inl", "py", "rs"];
const SOURCE_FILES: [&str; 4] = ["CMakeLists.txt", "Cargo.lock", "pyrightconfig.json", "smpw-features.txt"];

type Files = BTreeMap<String, Vec<u8>>;

/// Packs a folder that has a `SMP.MF` into the file `out`, and gives its warnings.
///
/// If the folder has no `.smpcat` and no `.smppkg`, its packages are started in sandboxes to describe themselves.
pub fn pack(folder: &Path, out: &Path) -> Result<Diagnostics> {
    if out.is_file() && read(out).is_ok_and(|earlier| !earlier.is_empty() && !earlier.starts_with(b"PK\x03\x04")) {
        return Err(Error::file("write", out)("it exists, and is no bundle"));
    }
    let mut files = gather(folder, out)?;
    let missing = || Diagnostic::error(format_args!("`{}` has no {MANIFEST}", folder.display())).with_help(TEMPLATE);
    let manifest = files.remove(MANIFEST).ok_or_else(missing)?;
    let (manifest, lacking) = Manifest::read(&folder.join(MANIFEST).to_string_lossy(), &manifest)?;
    let mut warnings = Diagnostics::new();
    warnings.extend(lacking);

    let packages: Vec<_> = files.iter().filter(|(_, bytes)| bytes.starts_with(b"\0asm")).collect();
    for (name, bytes) in &packages {
        let name = folder.join(name);
        if let Some(cause) = PackageEntry::read(&name.to_string_lossy(), bytes)?.refusal {
            return Err(Error::file("pack", &name)(cause));
        }
    }
    if !packages.is_empty() && !files.keys().any(|name| name.ends_with(".smpcat") || name.ends_with(".smppkg")) {
        let scenario = Opener::new().open_bytes(packages.into_iter().map(|(name, bytes)| (name, bytes.clone())));
        match scenario.and_then(|scenario| scenario.catalogues()) {
            Ok(documents) => files.extend(documents.into_iter().flatten().map(|(name, xml)| (name, xml.into_bytes()))),
            // A package that needs one of another bundle cannot start here.
            Err(error) => warnings.extend(error.into_findings().into_iter().map(|finding| {
                Diagnostic::warning(format_args!("the bundle gets no catalogue (6.2.5d): {}", finding.message))
                    .with_help("put the catalogue and the package document into the folder")
            })),
        }
    }
    write_atomically(out, &bundle::pack(&manifest, files.iter().map(|(name, bytes)| (&**name, &**bytes)))?)?;
    Ok(warnings)
}

fn is_source(name: &str) -> bool {
    let kind = name.rsplit_once('.').unwrap_or_default().1;
    SOURCE_KINDS.contains(&kind) || SOURCE_FILES.contains(&name) || PACKAGE_MANIFESTS.contains(&name)
}

/// The files below a folder, but for hidden ones, build output, earlier bundles and the sources of model packages.
fn gather(folder: &Path, out: &Path) -> Result<Files> {
    let (mut files, mut count, mut size, out) = (Files::new(), 0, 0, fs::canonicalize(out).ok());
    let mut folders: Vec<(PathBuf, String, bool)> = vec![(folder.to_owned(), String::new(), false)];
    while let Some((current, prefix, in_package)) = folders.pop() {
        let in_package = in_package || PACKAGE_MANIFESTS.iter().any(|name| current.join(name).is_file());
        for entry in fs::read_dir(&current).map_err(Error::file("read the folder", &current))? {
            let entry = entry.map_err(Error::file("read the folder", &current))?;
            let path = entry.path();
            let refuse = |cause: &str| Error::file("pack", &path)(cause);
            let name = entry.file_name().into_string().map_err(|_| refuse("its name is not valid Unicode"))?;
            let kind = entry.file_type().map_err(Error::file("read", &path))?;
            let signed = name.strip_suffix(DETACHED).unwrap_or(&name);
            let is_bundle =
                signed.ends_with(".smpb") || (out.is_some() && fs::canonicalize(current.join(signed)).ok() == out);
            let is_private = in_package && (is_source(&name) || ["src", "__pycache__"].contains(&name.as_str()));
            if name.starts_with('.') || is_bundle || is_private || (kind.is_dir() && name == "target") {
                continue;
            }
            count += 1;
            if kind.is_dir() {
                folders.push((path, format!("{prefix}{name}/"), in_package));
            } else if kind.is_file() {
                let bytes = read(&path)?;
                if is_secret_key(&bytes) {
                    return Err(refuse("it is a secret key; keep it outside the folder"));
                }
                size += bytes.len();
                files.insert(format!("{prefix}{name}"), bytes);
            } else {
                return Err(refuse("it is a link or a device, which a bundle never carries"));
            }
            if count > MAX_ENTRIES || size > limits::FILE_SIZE {
                let most = format!("it has more than {MAX_ENTRIES} files or {} MiB", limits::FILE_SIZE >> 20);
                return Err(Error::file("pack", folder)(most));
            }
        }
    }
    Ok(files)
}
