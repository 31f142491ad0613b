//! From a folder to a bundle.

use std::{
    collections::BTreeMap,
    fs,
    io::Read,
    path::{Path, PathBuf},
};

use smpw_loader::bundle::{self, MANIFEST, MAX_ENTRIES, Manifest};
use smpw_smdl::{Diagnostic, Diagnostics, limits};

use super::{
    DETACHED,
    keys::is_secret_key,
    read,
    sources::{is_output, is_package, is_source, unbuilt_change},
};
use crate::{Error, Opener, PackageEntry, Result, printable, write_atomically};

const TEMPLATE: &str = "write one with the lines `Bundle-ManifestVersion: 2`, `Bundle-SymbolicName: com.example.power`, \
                        `Bundle-Version: 1.0.0`, `Bundle-Name: …`, `Bundle-Description: …`, `Bundle-Vendor: …` and \
                        `Bundle-Copyright: …`";

/// The most files that are named in the log.
const LISTED: usize = 40;

type Files = BTreeMap<String, Vec<u8>>;

/// Packs a folder that has a `SMP.MF` into the file `out`, and gives its warnings.
///
/// If the folder has no `.smpcat` and no `.smppkg`, its packages are started in sandboxes to describe themselves.
pub fn pack(folder: &Path, out: &Path) -> Result<Diagnostics> {
    if out.is_file() {
        let mut start = Vec::new();
        fs::File::open(out).and_then(|file| file.take(4).read_to_end(&mut start)).map_err(Error::file("write", out))?;
        if !start.is_empty() && start != b"PK\x03\x04" {
            return Err(Error::file("write", out)("it exists, and is no bundle"));
        }
    }
    let mut files = gather(folder, out)?;
    let missing = || Diagnostic::error(format_args!("`{}` has no {MANIFEST}", folder.display())).with_help(TEMPLATE);
    let manifest = files.remove(MANIFEST).ok_or_else(missing)?;
    let (manifest, lacking) = Manifest::read(&folder.join(MANIFEST).to_string_lossy(), &manifest)?;
    let mut warnings = Diagnostics::new();
    warnings.extend(lacking);
    warnings.extend(unbuilt_change(folder));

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
    let archive = bundle::pack(&manifest, files.iter().map(|(name, bytes)| (&**name, &**bytes)))?;
    write_atomically(out, &archive)?;
    let names: Vec<_> = files.keys().take(LISTED).map(|name| printable(name)).collect();
    let more = if files.len() > LISTED { ", and more that `smpw inspect` lists" } else { "" };
    tracing::info!("packed {}{more}", names.join(", "));
    if files.contains_key("smpw.toml")
        && let Err(error) = Opener::new().open_bytes([(out.to_string_lossy(), archive)])
    {
        warnings.extend(error.into_findings().into_iter().filter(Diagnostic::is_error).map(|finding| {
            Diagnostic::warning(format_args!("the bundle's own scenario does not open: {}", finding.message))
        }));
    }
    Ok(warnings)
}

/// The files below a folder, but for hidden ones, build output, earlier bundles and the sources of model packages.
fn gather(folder: &Path, out: &Path) -> Result<Files> {
    let (mut files, mut count, mut size, out) = (Files::new(), 0, 0, fs::canonicalize(out).ok());
    let mut folders: Vec<(PathBuf, String, bool)> = vec![(folder.to_owned(), String::new(), false)];
    while let Some((current, prefix, in_package)) = folders.pop() {
        let in_package = in_package || is_package(&current);
        for entry in fs::read_dir(&current).map_err(Error::file("read the folder", &current))? {
            let entry = entry.map_err(Error::file("read the folder", &current))?;
            let path = entry.path();
            let refuse = |cause: &str| Error::file("pack", &path)(cause);
            let name = entry.file_name().into_string().map_err(|_| refuse("its name is not valid Unicode"))?;
            let kind = entry.file_type().map_err(Error::file("read", &path))?;
            let signed = name.strip_suffix(DETACHED).unwrap_or(&name);
            let is_bundle =
                signed.ends_with(".smpb") || (out.is_some() && fs::canonicalize(current.join(signed)).ok() == out);
            let is_private = in_package && is_source(&name);
            if name.starts_with('.') || is_bundle || is_private || (kind.is_dir() && is_output(&path)) {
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
