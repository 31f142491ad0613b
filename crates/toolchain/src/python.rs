//! Builds a Python package with componentize-py, which runs its modules once and keeps the interpreter's memory.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::json;

use crate::component::Listed;
use crate::digest::{key, of_this_program};
use crate::manifest::{MANIFEST, Manifest, files};
use crate::system::{enter, query};
use crate::wheel::{Wheel, python_for};
use crate::{Component, Error, Result, write};

/// The release whose bindings the SDK is written for.
const RELEASE: &str = "0.25";
const ENTRY: &str = "smpw_entry";
/// The file in which that module lists the models, beside itself.
const MODELS: &str = "models.json";

const WHEEL: Wheel = Wheel {
    tool: "componentize-py 0.25.1 (17 MB)",
    name: "componentize-py",
    version: "0.25.1",
    // Linux on x86-64 and on ARM, macOS on both, and Windows on x86-64.
    checksums: &[
        "8623cd8cab8453cb0cd8bf03f3c7103420d06f2f3d360186a280a70a1ca5e89f",
        "7b6a87c520358166843af0daa86d2312d7af4cbcbbf1e598951085cf7f2991ca",
        "65fbc4a94df1de8acf7da50a1f5ed1711230188844e53e6332d99029be4e0afa",
        "a556991534cc496207a9d2ca733c4b0f17ed38ef56a8d6b5f1847fdf1225dd1b",
        "c7fd552fb0849858b0c1e8981543ed5dff4b0cc1597a8ea0bc26a495786dc0c6",
    ],
    needs: |_| true,
};
/// Runs the wheel's command from the folder that the first argument names.
const SCRIPT: &str =
    "import sys; sys.path.insert(0, sys.argv.pop(1)); import componentize_py; componentize_py.script()";

/// componentize-py.
#[derive(Clone, Debug)]
pub struct Python {
    /// None until a build needs it.
    program: Option<PathBuf>,
}

fn named_program() -> Option<PathBuf> {
    env::var_os("SMPW_COMPONENTIZE_PY").filter(|program| !program.is_empty()).map(PathBuf::from)
}

impl Python {
    /// Looks for the program when a package has changed, and installs it into the user's cache if there is none.
    pub fn on_demand() -> Self {
        Self { program: None }
    }

    /// Takes the program that `SMPW_COMPONENTIZE_PY` names if that is set, and else the one on the path.
    pub fn find() -> Result<Self> {
        let program = named_program().unwrap_or_else(|| "componentize-py".into());
        let found = match query(Command::new(&program).arg("--version")) {
            Ok(version) if version.starts_with(&format!("componentize-py {RELEASE}.")) => {
                return Ok(Self { program: Some(program) });
            }
            Ok(version) => format!("is {version:.60?}"),
            Err(_) => "cannot be run".into(),
        };
        Err(Error::Missing(format!(
            "Python models need componentize-py {RELEASE}, and `{}` {found}; run `pip install \
             'componentize-py=={RELEASE}.*'`, or set SMPW_COMPONENTIZE_PY to the program",
            program.display()
        )))
    }

    fn command(&self, scratch: &Path) -> Result<Command> {
        if let Some(program) = &self.program {
            return Ok(Command::new(program));
        }
        let missing = match Self::find() {
            Ok(found) => return found.command(scratch),
            Err(missing) => missing,
        };
        let recent = ["-c", "import sys; sys.exit(sys.version_info < (3, 9))"];
        let python = named_program().is_none().then(|| python_for(&recent, scratch)).flatten();
        let mut command = Command::new(python.ok_or(missing)?);
        // Isolated, so that it imports nothing from the folder that it runs in.
        command.args(["-I", "-c", SCRIPT]).arg(WHEEL.install()?);
        Ok(command)
    }

    /// Builds the package whose manifest is in `folder`. `sdk` holds the folders `smpw_model` and `wit`.
    pub fn build(&self, folder: &Path, sdk: &Path) -> Result<Component> {
        let manifest = Manifest::read(folder)?;
        let entry = entry_module(&manifest, folder)?;
        let own = manifest.sources().into_iter().chain(manifest.build.include.iter().cloned());
        let mut search_path: Vec<_> = own.map(|inner| folder.join(inner)).collect();
        for path in &search_path {
            fs::read_dir(path).map_err(Error::at(path))?;
        }
        search_path.push(sdk.to_owned());

        let kept = folder.join(".smpw/build");
        let _lock = enter(&kept)?;
        let (built, stamp) = (kept.join("python.wasm"), kept.join("python.inputs"));
        let inputs = || Some(key((of_this_program(), &entry, contents(&search_path)?)));
        let before = inputs();
        if before.is_some()
            && before == fs::read_to_string(&stamp).ok()
            && let Ok(bytes) = fs::read(&built)
        {
            return Ok(Component { name: manifest.package.name, bytes });
        }
        let _ = fs::remove_file(&stamp);
        let (bytes, models) = self.componentize(folder, &entry, &search_path, sdk)?;
        let component = Component { name: manifest.package.name, bytes }.stating(&manifest.package.version, &models);
        if let Some(inputs) = before.filter(|before| inputs().as_ref() == Some(before)) {
            component.write(&built)?;
            write(&stamp, inputs.as_bytes())?;
        }
        Ok(component)
    }

    fn componentize(
        &self,
        folder: &Path,
        module: &str,
        search_path: &[PathBuf],
        sdk: &Path,
    ) -> Result<(Vec<u8>, Vec<Listed>)> {
        let scratch = tempfile::tempdir().map_err(Error::at(&env::temp_dir()))?;
        let (entry, out) = (scratch.path().join("entry"), scratch.path().join("package.wasm"));
        write(&entry.join(format!("{ENTRY}.py")), module.as_bytes())?;

        let mut command = self.command(scratch.path())?;
        command.args(["--quiet", "--world", "plain-package", "--world-module", "smpw_wit", "--wit-path"]);
        command.arg(sdk.join("wit")).args(["componentize", ENTRY, "--output"]).arg(&out);
        // The SDK stays last.
        let own = search_path.iter().map(PathBuf::as_path).filter(|path| *path != sdk);
        for path in own.chain([&*entry, sdk]) {
            command.arg("--python-path").arg(path);
        }
        query(&mut command).map_err(|error| {
            // The SDK marks its own account of what the modules have raised.
            let said = error.to_string();
            let account = said.split_once("<smpw>").and_then(|(_, rest)| rest.split_once("</smpw>"));
            account.map_or(error, |(account, _)| Error::file(folder, account))
        })?;
        let models = fs::read(entry.join(MODELS)).ok().and_then(|list| serde_json::from_slice(&list).ok());
        Ok((fs::read(&out).map_err(Error::at(&out))?, models.unwrap_or_default()))
    }
}

/// The name and a digest of each file in some folders, unless one cannot be read.
fn contents(folders: &[PathBuf]) -> Option<Vec<(usize, PathBuf, String)>> {
    let mut all = Vec::new();
    for (index, folder) in folders.iter().enumerate() {
        // The build itself writes these.
        let is_source = |file: &PathBuf| !file.iter().any(|part| part == "__pycache__");
        for file in files(folder, &[PathBuf::new()]).ok()?.into_iter().filter(is_source) {
            let content = fs::read(folder.join(&file)).ok()?;
            all.push((index, file, key(content)));
        }
    }
    Some(all)
}

/// The module that has the package's exports, and imports each file of its `sources`.
fn entry_module(manifest: &Manifest, folder: &Path) -> Result<String> {
    let mut modules = Vec::new();
    let sources = manifest.sources();
    for file in files(folder, &sources)?.into_iter().filter(|file| file.extension().is_some_and(|end| end == "py")) {
        let mut sources = sources.iter().enumerate();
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
    let modules = json!(modules);
    Ok(format!(
        r#"import json
import pathlib

from smpw_model import Service
from smpw_model._declare import Package
from smpw_model._exports import Component, Features, Library, load

load({info}, {modules})

named = [(issubclass(model, Service), model.__smp_named__) for model in Package.models]
listed = [dict(service=service, name=it.name, uuid=it.uuid) for service, it in named]
pathlib.Path(__file__).with_name("{MODELS}").write_text(json.dumps(listed))
"#
    ))
}
