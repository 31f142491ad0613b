//! The file that says what a C, C++ or Python package is, and what it is built from.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::{Error, Result};

/// The name of a C, C++ or Python package's manifest.
pub const MANIFEST: &str = "smpw-package.toml";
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

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Build {
    pub sources: Vec<PathBuf>,
    pub include: Vec<PathBuf>,
    pub flags: Vec<String>,
}

impl Default for Build {
    fn default() -> Self {
        Self { sources: vec!["src".into()], include: Vec::new(), flags: Vec::new() }
    }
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
        Ok(manifest)
    }

    /// Whether its components are written to the API of SPEEDS.
    pub(crate) fn is_hosted(&self) -> bool {
        matches!(self.package.language, Language::Speeds)
    }

    /// The files in its `sources`, from the package's folder and in order.
    pub(crate) fn files(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let (mut files, mut folders) = (Vec::new(), Vec::new());
        for source in &self.build.sources {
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

    /// Those of them that clang compiles.
    pub(crate) fn sources(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let mut files = self.files(folder)?;
        files.retain(|file| is_cpp(file).is_some());
        if files.is_empty() {
            return Err(Error::file(&folder.join(MANIFEST), "its `sources` hold no .c, .cpp, .cc or .cxx file"));
        }
        Ok(files)
    }

    /// The C code that tells the runtime what the package is.
    pub(crate) fn description(&self) -> String {
        let literal =
            |text: &String| format!("\"{}\"", text.bytes().map(|byte| format!("\\{byte:03o}")).collect::<String>());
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
