//! The back ends for C and C++. They share their manifest, their build, and the way that they spell things.

mod c_models;
mod c_types;
mod cpp_models;
mod cpp_types;
mod members;
mod methods;
mod speeds;
mod spelling;
mod standard;
mod stubs;

use std::path::{Path, PathBuf};

use smpw_toolchain::{Clang, MANIFEST, PROXIES};
use smpw_types::Uuid;

pub(crate) use self::speeds::Speeds;
use self::spelling::{Form, Spelling};
use crate::plan::Plan;
use crate::{Component, Folder, Language, Result, embedded, error};

const CMAKE: &str = "cmake/Smpw.cmake";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    C,
    Cpp,
}

fn create_package(language: &str, folder: &mut Folder, sources: &[&str]) -> Result<()> {
    let manifest = folder.fill(include_str!("../templates/c_family/manifest.toml"));
    let quoted: Vec<_> = sources.iter().map(|name| format!("{name:?}")).collect();
    let smp = folder.smp.filter(|_| language == Dialect::Cpp.name());
    let manifest = manifest.replace("{{language}}", language).replace("{{folders}}", &quoted.join(", "));
    let (key, flags) = smp.map_or((String::new(), ""), |year| (format!("smp = \"{year}\"\n"), "\"-Wall\""));
    folder.create(MANIFEST, manifest.replace("{{smp}}", &key).replace("{{flags}}", flags))?;
    let project = folder.fill(include_str!("../templates/c_family/CMakeLists.txt"));
    let project = project.replace("{{smp}}", &smp.map(|year| format!("SMP {year} ")).unwrap_or_default());
    folder.offer("CMakeLists.txt", project.replace("{{folders}}", &sources.join(" ")));
    folder.offer(".clangd", "CompileFlags:\n  CompilationDatabase: .smpw\n".into());
    folder.offer(".gitignore", folder.fill("/.smpw\n/{{package}}.wasm\n"));
    folder.generate(CMAKE, "#", embedded::file("sdk/cmake/Smpw.cmake"))
}

/// The value of a key of the manifest in a folder. What is wrong with a manifest is for the build to report.
fn stated(folder: &Path, table: &str, key: &str) -> Option<toml::Value> {
    let manifest: toml::Table = smpw_toolchain::manifest_text(folder).ok()?.parse().ok()?;
    manifest.get(table)?.get(key).cloned()
}

/// The language that the manifest in a folder names, if there is a manifest.
pub(crate) fn language_of(folder: &Folder) -> Option<&'static str> {
    let language = stated(folder.path(), "package", "language");
    let named = language.as_ref().and_then(toml::Value::as_str);
    let known =
        [Dialect::C.name(), crate::python::Python.name(), Speeds.name()].into_iter().find(|name| Some(*name) == named);
    folder.has(MANIFEST).then(|| known.unwrap_or(Dialect::Cpp.name()))
}

/// Writes the toolchain file with which a CMake project builds libraries for the package in a folder.
pub fn write_toolchain_file(package: &Path, file: &Path) -> Result<()> {
    Clang::on_demand().write_toolchain_file(package, file).map_err(error)
}

impl Language for Dialect {
    fn name(&self) -> &'static str {
        match self {
            Self::C => "c",
            Self::Cpp => "cpp",
        }
    }

    fn recognises(&self, folder: &Folder) -> bool {
        language_of(folder) == Some(self.name())
    }

    fn start(&self, folder: &mut Folder, uuid: Uuid) -> Result<()> {
        let code = match self {
            Self::C => include_str!("../templates/c_family/counter.c"),
            Self::Cpp => include_str!("../templates/c_family/counter.cpp"),
        };
        create_package(self.name(), folder, &["src"])?;
        let code = folder.fill(code).replace("{{uuid}}", &uuid.to_string());
        folder.create(&format!("src/counter.{}", self.name()), code)
    }

    fn generate(&self, folder: &mut Folder, plan: &Plan) -> Result<()> {
        if !self.recognises(folder) {
            create_package(self.name(), folder, &["generated", "src"])?;
            folder.offer("src/.gitkeep", String::new());
        }
        let form = if self.keeps_declarations(folder) { Form::Standard } else { Form::Pending };
        let spelling = Spelling::new(plan, *self, form, folder);
        match self {
            Self::C => c_models::write(&spelling, folder),
            Self::Cpp => cpp_models::write(&spelling, folder),
        }
    }

    fn keeps_declarations(&self, folder: &Folder) -> bool {
        let has_smp = || stated(folder.path(), "package", "smp").is_some();
        *self == Self::Cpp && if folder.has(MANIFEST) { has_smp() } else { folder.smp.is_some() }
    }

    fn refresh(&self, folder: &mut Folder) -> Result<()> {
        // The rest of the SDK is unpacked by the build. A user who has no use for CMake may delete this.
        if folder.has(CMAKE) { folder.generate(CMAKE, "#", embedded::file("sdk/cmake/Smpw.cmake")) } else { Ok(()) }
    }

    fn build(&self, path: &Path) -> Result<Vec<Component>> {
        let listed = stated(path, "build", "catalogues").and_then(|list| list.try_into::<Vec<PathBuf>>().ok());
        if let Some(catalogues) = listed.filter(|list| !list.is_empty()) {
            let code = standard::vendor::proxies(path, &catalogues)?;
            smpw_toolchain::write(&path.join(PROXIES), code.as_bytes()).map_err(error)?;
        }
        Clang::on_demand().build(path).map(|component| vec![component]).map_err(error)
    }
}
