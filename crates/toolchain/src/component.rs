//! Wraps a core module as a component.

use std::fs;
use std::io::Write;
use std::path::Path;

use wasi_preview1_component_adapter_provider::{
    WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER,
};
use wit_component::ComponentEncoder;

use crate::{Error, Result};

/// What the Rust SDK is left importing when no `package!` defines it.
const PACKAGE_SYMBOL: &str = "smpw_guest_needs_one_package_macro";

/// A package that has been built.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Component {
    /// The name of the source package.
    pub name: String,
    /// The content of its `.wasm` file.
    pub bytes: Vec<u8>,
}

/// A model that a package says it has.
#[derive(serde::Deserialize)]
pub(crate) struct Listed {
    pub service: bool,
    pub name: String,
    pub uuid: String,
}

impl Component {
    /// Wraps the core module in a file, which has its world embedded by wit-bindgen.
    pub(crate) fn wrap(name: &str, module: &Path) -> Result<Self> {
        Self::wrap_bytes(name, &fs::read(module).map_err(Error::at(module))?, module)
    }

    /// Wraps a core module. An error is said to be that of `place`.
    pub(crate) fn wrap_bytes(name: &str, core: &[u8], place: &Path) -> Result<Self> {
        let mut encoder = ComponentEncoder::default();
        // Of the adapter, only what the module imports is kept.
        let bytes = (encoder.validate(true).module(core))
            .and_then(|encoder| {
                encoder.adapter(WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER)
            })
            .and_then(ComponentEncoder::encode);
        let bytes = bytes.map_err(|error| match format!("{error:#}").contains(PACKAGE_SYMBOL) {
            true => Error::Missing(format!(
                "the crate `{name}` declares no package; add `smpw_guest::package!(models = […]);` to its lib.rs"
            )),
            false => Error::file(place, error.context("it cannot be made a component")),
        })?;
        Ok(Self { name: name.to_owned(), bytes })
    }

    /// Adds the custom section from which `smpw inspect` takes a package's name, version and models.
    pub(crate) fn stating(mut self, version: &str, models: &[Listed]) -> Self {
        const SECTION: &str = "smpw-package";
        let line = |parts: [&str; 3]| parts.map(|part| part.replace(char::is_control, " ")).join("\t") + "\n";
        let mut lines = line(["package", &self.name, version]);
        lines.extend(models.iter().map(|it| line([if it.service { "service" } else { "model" }, &it.name, &it.uuid])));
        let size = 1 + SECTION.len() + lines.len();
        // The id of a custom section, and its size in LEB128, which may be padded to five bytes.
        self.bytes.push(0);
        self.bytes.extend((0..5).map(|group| (size >> (7 * group)) as u8 & 0x7f | u8::from(group < 4) << 7));
        self.bytes.push(SECTION.len() as u8);
        self.bytes.extend(SECTION.bytes().chain(lines.bytes()));
        self
    }

    /// Writes it atomically, and makes the folder if need be. A file with the same content is left alone.
    pub fn write(&self, path: &Path) -> Result<()> {
        write(path, &self.bytes)
    }
}

/// Writes a file atomically, and makes the folder if need be. A file with the same content is left alone.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
    fs::create_dir_all(folder).map_err(Error::at(folder))?;
    // Made like any other file, so that it does not get a temporary file's private permissions.
    let mut file =
        tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path)).map_err(Error::at(path))?;
    file.write_all(bytes).map_err(Error::at(path))?;
    file.persist(path).map(drop).map_err(|error| Error::file(path, error.error))
}
