//! Builds the `cdylib` packages of a cargo project.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Rust, TARGET};
use crate::system::{output, query};
use crate::{Component, Error, Result};

/// Functions keep their names, for backtraces.
const PROFILE: [&str; 4] = ["--config", "profile.release.debug=false", "--config", "profile.release.strip='debuginfo'"];

/// What `cargo metadata` says.
struct Metadata(Value);

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn is_cdylib(target: &Value) -> bool {
    items(&target["crate_types"]).any(|kind| kind == "cdylib") && !items(&target["kind"]).any(|kind| kind == "example")
}

impl Metadata {
    fn path(&self, key: &str) -> &Path {
        text(&self.0[key]).as_ref()
    }

    fn packages_in(&self, list: &str) -> impl Iterator<Item = &Value> {
        items(&self.0["packages"]).filter(move |package| items(&self.0[list]).any(|id| *id == package["id"]))
    }

    /// The packages of these names; with none, those that a plain `cargo build` would build.
    fn select(&self, names: &[String]) -> std::result::Result<Vec<&Value>, String> {
        let libraries = |list| self.packages_in(list).filter(|package| items(&package["targets"]).any(is_cdylib));
        let find = |name: &String| {
            libraries("workspace_members").find(|package| package["name"] == **name).ok_or_else(|| {
                let known: Vec<_> = libraries("workspace_members").map(|package| text(&package["name"])).collect();
                format!("there is no cdylib package `{name}`; there are: {}", known.join(", "))
            })
        };
        let selected: Vec<_> = match names {
            [] => libraries("workspace_default_members").collect(),
            names => names.iter().map(find).collect::<std::result::Result<_, _>>()?,
        };
        match selected[..] {
            [] => Err("no package has `crate-type = [\"cdylib\"]` under `[lib]` in its Cargo.toml".into()),
            _ => Ok(selected),
        }
    }

    /// The folders of the dependencies from outside the workspace, each with what panic messages call it.
    /// Cargo gives the workspace's own files by relative paths already.
    fn outside_folders(&self) -> impl Iterator<Item = (PathBuf, String)> {
        items(&self.0["packages"]).filter_map(|package| {
            let folder = Path::new(text(&package["manifest_path"])).parent()?;
            match package["source"].as_str() {
                // A registry's folder is named after its host, which may be a site's own mirror.
                Some(source) if !source.starts_with("git+") => Some((folder.parent()?.to_owned(), "crates".to_owned())),
                None if !folder.starts_with(self.path("workspace_root")) => {
                    Some((folder.to_owned(), text(&package["name"]).to_owned()))
                }
                _ => None,
            }
        })
    }
}

impl Rust {
    /// Builds the packages of these names, or with none every `cdylib` of the project, in the release profile
    /// and with SIMD. The compiler's messages go to standard error.
    pub fn build(&self, names: &[String]) -> Result<Vec<Component>> {
        self.modules(names, Component::wrap)
    }

    /// Builds one package likewise, and gives its core module.
    pub fn build_module(&self, name: &str) -> Result<Vec<u8>> {
        let read = |_: &str, module: &Path| fs::read(module).map_err(Error::at(module));
        Ok(self.modules(&[name.to_owned()], read)?.concat())
    }

    /// Hands the name and the file of each package to `take`, before another build can replace that.
    fn modules<T>(&self, names: &[String], take: impl Fn(&str, &Path) -> Result<T>) -> Result<Vec<T>> {
        let json = output(self.plain_cargo("metadata").args(["--format-version=1", "--filter-platform", TARGET]))?;
        let metadata = Metadata(serde_json::from_str(&json).map_err(|error| Error::file(&self.folder, error))?);
        let packages = metadata.select(names).map_err(|cause| Error::file(&self.folder, cause))?;
        let _claim = self.claim_target_folder(&metadata)?;
        let mut command = self.cargo("build");
        command.args(["--release", "--lib", "--message-format=json-render-diagnostics"]).args(PROFILE);
        command.args(packages.iter().flat_map(|package| ["--package", text(&package["id"])]));
        let messages = output(command.env("CARGO_ENCODED_RUSTFLAGS", self.flags(&metadata).join("\x1f")))?;
        let messages: Vec<Value> = messages.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        let locate = |package: &Value| {
            let name = text(&package["name"]);
            let built = messages.iter().filter(|message| message["package_id"] == package["id"]);
            let module =
                built.flat_map(|message| items(&message["filenames"])).map(text).find(|file| file.ends_with(".wasm"));
            let missing = || Error::file(&self.folder, format!("cargo made no .wasm file of `{name}`"));
            take(name, module.ok_or_else(missing)?.as_ref())
        };
        packages.into_iter().map(locate).collect()
    }

    fn flags(&self, metadata: &Metadata) -> Vec<String> {
        let cargo_home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
        let cargo_home = cargo_home.or_else(|| Some(std::env::home_dir()?.join(".cargo")));
        let tools = [
            (cargo_home, "cargo"),
            (self.sysroot(), "rust"),
            (Some(metadata.path("target_directory").into()), "target"),
        ];
        let mut folders: Vec<_> = tools.into_iter().filter_map(|(path, name)| Some((path?, name.to_owned()))).collect();
        folders.extend(metadata.outside_folders());
        // The last prefix that matches wins, so a folder must come after those that hold it.
        folders.sort();
        folders.dedup();
        let remaps = folders.iter().map(|(path, name)| format!("--remap-path-prefix={}={name}", path.display()));
        ["-Ctarget-feature=+simd128".to_owned()].into_iter().chain(remaps).collect()
    }

    /// Keeps other builds out of the target folder while the file is open.
    ///
    /// Cargo takes packages of the same name in two workspaces for one, and may find the other's output fresh.
    /// So the file names the workspace that built last, and after another one the members are built anew.
    fn claim_target_folder(&self, metadata: &Metadata) -> Result<File> {
        let (folder, workspace) = (metadata.path("target_directory").join(TARGET), text(&metadata.0["workspace_root"]));
        let path = folder.join("smpw-workspace");
        fs::create_dir_all(&folder).map_err(Error::at(&folder))?;
        let mut last = String::new();
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let mut file = file.map_err(Error::at(&path))?;
        file.lock().and_then(|()| file.read_to_string(&mut last)).map_err(Error::at(&path))?;
        if last != workspace {
            if !last.is_empty() {
                let members = metadata.packages_in("workspace_members");
                query(
                    self.cargo("clean")
                        .arg("--release")
                        .args(members.flat_map(|member| ["--package", text(&member["name"])])),
                )?;
            }
            let written = file.rewind().and_then(|()| file.write_all(workspace.as_bytes()));
            written.and_then(|()| file.set_len(workspace.len() as u64)).map_err(Error::at(&path))?;
        }
        Ok(file)
    }
}
