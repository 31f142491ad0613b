//! What a file is and asks for, found without compiling or running it.

use wasmparser::{CanonicalFunction, Parser, Payload};

use crate::{LoadError, imports, wasi};

/// What the names of the model interface start with.
const PACKAGE: &str = "smpw:smp";
/// The version of the model interface.
const VERSION: &str = "1.1.0";
const SECTION: &str = "smpw-package";
const REQUIRED: [&str; 3] = ["library", "component", "features"];
/// Of imports, of exports, and of lines in the custom section.
const MAX_NAMES: usize = 100_000;

/// What a component says of itself. Nothing vouches for the text, so show it with [`smpw_types::printable`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contents {
    /// What it imports, such as `wasi:clocks/wall-clock@0.2.0`.
    pub imports: Vec<String>,
    /// What it exports.
    pub exports: Vec<String>,
    /// The lines of its `smpw-package` custom sections. A package need not have any.
    pub items: Vec<Item>,
    makes_resources: bool,
}

/// A line `kind<TAB>name<TAB>detail` of the custom section `smpw-package`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// What is listed, such as `package` or `model`.
    pub kind: String,
    /// Its name.
    pub name: String,
    /// Its UUID or its version.
    pub detail: String,
}

/// Reads a component of any world, without compiling or running it.
pub fn inspect(bytes: &[u8]) -> Result<Contents, LoadError> {
    if !Parser::is_component(bytes) {
        return Err(LoadError::new(format!("expected a WebAssembly component, found {}", identify(bytes))));
    }
    read(bytes).map_err(|cause| LoadError::new(format!("the component is damaged or cut short: {cause}")))
}

fn identify(bytes: &[u8]) -> String {
    let native = |what| format!("{what}; native code is never loaded, so build its source with `smpw build`");
    match bytes {
        [] => "an empty file".into(),
        _ if Parser::is_core_wasm(bytes) => {
            "a core WebAssembly module; `smpw build` or `wasm-tools component new` makes a component of one".into()
        }
        [0, b'a', b's', b'm', _, _, _, _, ..] => "WebAssembly in an unknown version of the binary format".into(),
        [0, b'a', b's', b'm', ..] => "WebAssembly that is cut short".into(),
        [0x7f, b'E', b'L', b'F', ..] => native("a native ELF library or program (.so)"),
        [b'M', b'Z', ..] => native("a native Windows library or program (.dll)"),
        [0xce | 0xcf, 0xfa, 0xed, 0xfe, ..] | [0xca, 0xfe, 0xba, 0xbe, ..] => native("a native macOS library (.dylib)"),
        [b'P', b'K', 3, 4, ..] => "a zip archive".into(),
        [0x1f, 0x8b, ..] => "a gzip archive".into(),
        _ if bytes.starts_with(b"version https://git-lfs") => {
            "a Git LFS pointer; `git lfs pull` fetches the file".into()
        }
        _ if bytes.trim_ascii_start().starts_with(b"(") => "text; `wasm-tools parse` assembles WebAssembly text".into(),
        _ => format!("a file that starts with `{}`", bytes[..bytes.len().min(8)].escape_ascii()),
    }
}

fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), String> {
    if list.len() >= MAX_NAMES {
        return Err(format!("it lists more than {MAX_NAMES} names"));
    }
    list.push(item);
    Ok(())
}

fn read(bytes: &[u8]) -> Result<Contents, Box<dyn std::error::Error>> {
    let (mut contents, mut depth) = (Contents::default(), 0);
    for payload in Parser::new(0).parse_all(bytes) {
        match payload? {
            Payload::Version { .. } => depth += 1,
            Payload::End(_) => depth -= 1,
            Payload::ComponentImportSection(imports) if depth == 1 => {
                for import in imports {
                    push(&mut contents.imports, import?.name.name.to_owned())?;
                }
            }
            Payload::ComponentExportSection(exports) if depth == 1 => {
                for export in exports {
                    push(&mut contents.exports, export?.name.name.to_owned())?;
                }
            }
            Payload::ComponentCanonicalSection(functions) => {
                for function in functions {
                    contents.makes_resources |= matches!(function?, CanonicalFunction::ResourceNew { .. });
                }
            }
            Payload::CustomSection(section) if section.name() == SECTION => {
                // A linker may pad the parts that it joins.
                let text = String::from_utf8_lossy(section.data());
                for line in text.split(['\n', '\r', '\0']).filter(|line| !line.is_empty()) {
                    let mut parts = line.split('\t');
                    let [kind, name, detail] = [(); 3].map(|()| parts.next().unwrap_or_default().to_owned());
                    push(&mut contents.items, Item { kind, name, detail })?;
                }
            }
            _ => {}
        }
    }
    Ok(contents)
}

/// The name under which a component imports or exports one of the interfaces.
pub(crate) fn qualified(interface: &str) -> String {
    format!("{PACKAGE}/{interface}@{VERSION}")
}

/// The interface and the version in a name of the model interface.
pub(crate) fn own(name: &str) -> Option<(&str, &str)> {
    let rest = name.strip_prefix(PACKAGE)?.strip_prefix('/')?;
    Some(rest.split_once('@').unwrap_or((rest, "none")))
}

/// The major and the minor number. Patches change no function.
fn release(version: &str) -> Option<(u64, u64)> {
    let mut numbers = version.splitn(3, '.').map(|number| number.parse().ok());
    let (major, minor, _patch) = (numbers.next()??, numbers.next()??, numbers.next()??);
    Some((major, minor))
}

/// Whether a host of one version runs a package of another. A minor version only adds to the earlier ones.
fn serves(host: &str, package: &str) -> bool {
    release(host).zip(release(package)).is_some_and(|(host, package)| host.0 == package.0 && host.1 >= package.1)
}

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    const SHOWN: usize = 4;
    let names: Vec<_> = names.into_iter().map(|name| format!("`{name:.100}`")).collect();
    match names.len() {
        0 => "nothing".into(),
        1..=SHOWN => names.join(", "),
        count => format!("{} and {} more", names[..SHOWN].join(", "), count - SHOWN),
    }
}

impl Contents {
    /// Whether it exports the `hosted` interface.
    pub fn has_hosted_components(&self) -> bool {
        self.exports_own("hosted")
    }

    pub(crate) fn exports_own(&self, interface: &str) -> bool {
        self.exports.iter().filter_map(|name| own(name)).any(|(name, _)| name == interface)
    }

    /// Checks, by the names alone, that this is a package that the simulator can load.
    pub fn check(&self) -> Result<(), LoadError> {
        let refuse = |cause: String| Err(LoadError::new(cause));
        let mut versions = self.imports.iter().chain(&self.exports).filter_map(|name| Some(own(name)?.1));
        if let Some(version) = versions.find(|version| !serves(VERSION, version)) {
            let advice = if release(version) > release(VERSION) { "use a newer smpw" } else { "rebuild the package" };
            return refuse(format!(
                "expected version {VERSION} of the model interface `{PACKAGE}`, found version {version:.40}; {advice}"
            ));
        }
        if let Some(missing) = REQUIRED.into_iter().find(|interface| !self.exports_own(interface)) {
            let (missing, found) = (qualified(missing), listed(&self.exports));
            return refuse(format!(
                "expected an SMP package, which exports `{missing}`, found a component of another world that exports {found}"
            ));
        }
        let offered = |name: &str| wasi::provides(name) || own(name).is_some_and(|(name, _)| imports::provides(name));
        let unknown: Vec<_> = self.imports.iter().filter(|name| !offered(name)).collect();
        if !unknown.is_empty() {
            return refuse(format!(
                "expected imports of `{PACKAGE}@{VERSION}` and of WASI 0.2 (cli, clocks, filesystem, io, random, \
                 sockets) only, found {}",
                listed(unknown)
            ));
        }
        // The host would have to keep their handles.
        if self.makes_resources {
            return refuse(
                "it makes resources of its own (`resource.new`), which the model interface has none of".into(),
            );
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_host_serves_earlier_minor_versions() {
        assert!(["1.0.0", "1.1.3", "1.2.9"].iter().all(|package| serves("1.2.0", package)));
        assert!(!["1.3.0", "2.0.0", "0.9.0", "none"].iter().any(|package| serves("1.2.0", package)));
    }
}
