//! Builds a Python package with componentize-py, which runs its modules once and keeps the interpreter's memory.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::json;

use crate::manifest::{MANIFEST, Manifest};
use crate::system::query;
use crate::{Component, Error, Result, write};

/// The release whose bindings the SDK is written for.
const RELEASE: &str = "0.25";
const ENTRY: &str = "smpw_entry";

/// componentize-py.
#[derive(Clone, Debug)]
pub struct Python {
    program: PathBuf,
}

impl Python {
    /// Takes the program that `SMPW_COMPONENTIZE_PY` names if that is set, and else the one on the path.
    pub fn find() -> Result<Self> {
        let named = env::var_os("SMPW_COMPONENTIZE_PY").filter(|program| !program.is_empty());
        let program = named.map_or_else(|| "componentize-py".into(), PathBuf::from);
        let found = match query(Command::new(&program).arg("--version")) {
            Ok(version) if version.starts_with(&format!("componentize-py {RELEASE}.")) => return Ok(Self { program }),
            Ok(version) => format!("is {version:.60?}"),
            Err(_) => "cannot be run".into(),
        };
        Err(Error::Missing(format!(
            "Python models need componentize-py {RELEASE}, and `{}` {found}; run `pip install \
             'componentize-py=={RELEASE}.*'`, or set SMPW_COMPONENTIZE_PY to the program",
            program.display()
        )))
    }

    /// Builds the package whose manifest is in `folder`. `sdk` holds the folders `smpw_model` and `wit`.
    pub fn build(&self, folder: &Path, sdk: &Path) -> Result<Component> {
        let manifest = Manifest::read(folder)?;
        let scratch = tempfile::tempdir().map_err(Error::at(&env::temp_dir()))?;
        let (entry, out) = (scratch.path().join("entry"), scratch.path().join("package.wasm"));
        write(&entry.join(format!("{ENTRY}.py")), entry_module(&manifest, folder)?.as_bytes())?;

        let mut command = Command::new(&self.program);
        command.args(["--quiet", "--world", "plain-package", "--world-module", "smpw_wit", "--wit-path"]);
        command.arg(sdk.join("wit")).args(["componentize", ENTRY, "--output"]).arg(&out);
        let own = manifest.build.sources.iter().chain(&manifest.build.include).map(|inner| folder.join(inner));
        for path in own.chain([entry, sdk.to_owned()]) {
            fs::read_dir(&path).map_err(Error::at(&path))?;
            command.arg("--python-path").arg(path);
        }
        query(&mut command).map_err(|error| {
            // The SDK marks its own account of what the modules have raised.
            let said = error.to_string();
            let account = said.split_once("<smpw>").and_then(|(_, rest)| rest.split_once("</smpw>"));
            account.map_or(error, |(account, _)| Error::file(folder, account))
        })?;
        let component = Component { name: manifest.package.name, bytes: fs::read(&out).map_err(Error::at(&out))? };
        Ok(component.stating(&manifest.package.version))
    }
}

/// The module that has the package's exports, and imports each file of its `sources`.
fn entry_module(manifest: &Manifest, folder: &Path) -> Result<String> {
    let mut modules = Vec::new();
    for file in manifest.files(folder)?.into_iter().filter(|file| file.extension().is_some_and(|end| end == "py")) {
        let mut sources = manifest.build.sources.iter().enumerate();
        let Some((index, inner)) = sources.find_map(|(index, source)| Some((index, file.strip_prefix(source).ok()?)))
        else {
            continue;
        };
        let inner = inner.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
        let stem = inner.trim_end_matches(".py").trim_end_matches("/__init__");
        if stem.contains('.') {
            return Err(Error::file(&folder.join(&file), "Python cannot import a module with a `.` in its name"));
        }
        // componentize-py shows the folders of its path under their numbers.
        modules.push(json!([stem.replace('/', "."), file.to_string_lossy(), format!("/{index}/{inner}")]));
    }
    if modules.is_empty() {
        return Err(Error::file(&folder.join(MANIFEST), "its `sources` hold no .py file"));
    }
    let package = &manifest.package;
    // JSON's strings and lists are Python's too.
    let info = json!([package.name, package.version, package.description, package.dependencies]);
    Ok(format!(
        "from smpw_model._exports import Component, Features, Library, load\n\nload({info}, {})\n",
        json!(modules)
    ))
}
