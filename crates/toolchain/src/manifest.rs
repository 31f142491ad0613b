//! The file that says what a C, C++ or Python package is, and what it is built from.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::{Error, Result};

/// The name of a C, C++ or Python package's manifest.
pub const MANIFEST: &str = "smpw-package.toml";
/// Where a package with `catalogues` has the source of their proxies, which `smpw build` generates.
pub const PROXIES: &str = ".smpw/proxies.cpp";
const VERSION: i64 = 1;

/// The manifest of a C, C++ or Python package.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Manifest {
    #[serde(rename = "version")]
    _version: i64,
    pub(crate) package: Package,
    #[serde(default)]
    pub(crate) build: Build,
    #[serde(default, rename = "library")]
    pub(crate) libraries: Vec<Library>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Package {
    pub name: String,
    pub version: String,
    #[serde(default)]
    pub description: String,
    #[serde(default)]
    pub dependencies: Vec<String>,
    /// What `smpw new` generates.
    #[serde(default)]
    language: Language,
    /// Selects the standard's own C++ API, with real exceptions.
    pub smp: Option<Issue>,
}

/// An issue of the standard.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(try_from = "toml::Value")]
pub(crate) struct Issue(pub u16);

impl TryFrom<toml::Value> for Issue {
    type Error = String;

    fn try_from(value: toml::Value) -> std::result::Result<Self, String> {
        const YEARS: [u16; 2] = [2020, 2025];
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let known = YEARS.into_iter().find(|year| year.to_string() == text);
        known
            .map(Self)
            .ok_or_else(|| format!("`smp` is the issue of the standard, one of {:?}", YEARS.map(|it| it.to_string())))
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Language {
    C,
    #[default]
    Cpp,
    Speeds,
    Python,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Build {
    sources: Option<Vec<PathBuf>>,
    pub include: Vec<PathBuf>,
    pub flags: Vec<String>,
    /// The folder that holds the user's own `Smp/`.
    pub smp_headers: Option<PathBuf>,
    /// Those whose interfaces get proxies, in [`PROXIES`].
    pub catalogues: Vec<PathBuf>,
}

/// Sources with headers and flags of their own, which come before those of `[build]`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Library {
    pub name: String,
    pub sources: Vec<PathBuf>,
    #[serde(default)]
    pub include: Vec<PathBuf>,
    #[serde(default)]
    pub flags: Vec<String>,
}

/// Whether a file is C++, or none if it is no source.
pub(crate) fn is_cpp(file: &Path) -> Option<bool> {
    match file.extension()?.to_str()? {
        "c" => Some(false),
        "cc" | "cpp" | "cxx" => Some(true),
        _ => None,
    }
}

/// The text of the manifest in a folder: in the encoding that its BOM names, or in UTF-8, or else in Windows-1252.
pub fn manifest_text(folder: &Path) -> Result<String> {
    let file = folder.join(MANIFEST);
    let bytes = fs::read(&file).map_err(Error::at(&file))?;
    let encoding = if str::from_utf8(&bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    Ok(encoding.decode(&bytes).0.into_owned())
}

impl Manifest {
    /// Reads that of the package in a folder.
    pub fn read(folder: &Path) -> Result<Self> {
        let file = folder.join(MANIFEST);
        let text = manifest_text(folder)?;
        let invalid = |error: toml::de::Error| Error::file(&file, error.to_string().trim_end());
        let version = text.parse::<toml::Table>().map_err(invalid)?.get("version").and_then(toml::Value::as_integer);
        if version != Some(VERSION) {
            return Err(Error::file(
                &file,
                format_args!("it must start with `version = {VERSION}`, which this smpw reads"),
            ));
        }
        let manifest: Self = toml::from_str(&text).map_err(invalid)?;
        let name = &manifest.package.name;
        // It also names a file.
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-') {
            return Err(Error::file(
                &file,
                format_args!("the name {name:?} may hold only letters, digits, `_` and `-`"),
            ));
        }
        manifest.check_smp(folder).map_err(|cause| Error::file(&file, cause))?;
        Ok(manifest)
    }

    fn check_smp(&self, folder: &Path) -> std::result::Result<(), String> {
        let is_c_family = matches!(self.package.language, Language::C | Language::Cpp);
        if self.package.smp.is_some() && !is_c_family {
            return Err("`smp` selects a C++ API, so `language` must be \"cpp\"".into());
        }
        if !self.libraries.is_empty() && matches!(self.package.language, Language::Python) {
            return Err("a Python package has no `[[library]]`".into());
        }
        if self.package.smp.is_none() && !self.build.catalogues.is_empty() {
            return Err("`catalogues` needs `smp = \"2020\"` or `smp = \"2025\"` under `[package]`".into());
        }
        match &self.build.smp_headers {
            Some(_) if self.package.smp.is_none() => {
                Err("`smp_headers` needs `smp = \"2020\"` or `smp = \"2025\"` under `[package]`".into())
            }
            Some(headers) if !folder.join(headers).join("Smp/ISimulator.h").is_file() => {
                let headers = headers.display();
                Err(format!(
                    "`smp_headers` must name the folder that holds `Smp/ISimulator.h`, and `{headers}` does not"
                ))
            }
            _ => Ok(()),
        }
    }

    /// Whether its components are written to the API of SPEEDS.
    pub(crate) fn is_hosted(&self) -> bool {
        matches!(self.package.language, Language::Speeds)
    }

    /// Those of `[build]`: `src`, unless it names others or there are libraries.
    pub(crate) fn sources(&self) -> Vec<PathBuf> {
        let default = || Vec::from_iter(self.libraries.is_empty().then(|| "src".into()));
        self.build.sources.clone().unwrap_or_else(default)
    }

    /// The C code that tells the runtime what the package is.
    pub(crate) fn description(&self) -> String {
        let literal = |text: &String| c_literal(text);
        let Package { name, version, description, dependencies, .. } = &self.package;
        let [name, version, description] = [name, version, description].map(literal);
        let dependencies: String = dependencies.iter().map(|name| literal(name) + ", ").collect();
        format!(
            "const char *const smp_package_name = {name}, *const smp_package_version = {version};\n\
             const char *const smp_package_description = {description};\n\
             const char *const smp_package_dependencies[] = {{{dependencies}0}};\n"
        )
    }
}

/// The files in a list of `sources`, from the package's folder and in order.
pub(crate) fn files(folder: &Path, sources: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), Vec::new());
    for source in sources {
        let path = folder.join(source);
        match fs::metadata(&path).map_err(Error::at(&path))? {
            kind if kind.is_dir() => folders.push(source.clone()),
            _ => files.push(source.clone()),
        }
    }
    while let Some(inner) = folders.pop() {
        let path = folder.join(&inner);
        for entry in fs::read_dir(&path).map_err(Error::at(&path))? {
            let entry = entry.map_err(Error::at(&path))?;
            // Links to folders are not followed, since they may lead in a circle.
            let list = if entry.file_type().is_ok_and(|kind| kind.is_dir()) { &mut folders } else { &mut files };
            if !entry.file_name().to_string_lossy().starts_with('.') {
                list.push(inner.join(entry.file_name()));
            }
        }
    }
    files.sort();
    files.dedup();
    Ok(files)
}

/// Any text as a string in C.
pub(crate) fn c_literal(text: &str) -> String {
    format!("\"{}\"", text.bytes().map(|byte| format!("\\{byte:03o}")).collect::<String>())
}
