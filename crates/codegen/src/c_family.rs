//! The back ends for C and C++. They share their manifest, their build, and the way that they spell things.

mod c_models;
mod c_types;
mod cpp_models;
mod cpp_types;
mod methods;
mod speeds;
mod spelling;
mod stubs;

use std::path::Path;

use smpw_toolchain::{Clang, MANIFEST};
use smpw_types::Uuid;

pub(crate) use self::speeds::Speeds;
use self::spelling::Spelling;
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
    folder.create(MANIFEST, manifest.replace("{{language}}", language).replace("{{folders}}", &quoted.join(", ")))?;
    let project = folder.fill(include_str!("../templates/c_family/CMakeLists.txt"));
    folder.offer("CMakeLists.txt", project.replace("{{folders}}", &sources.join(" ")));
    folder.offer(".clangd", "CompileFlags:\n  CompilationDatabase: .smpw\n".into());
    folder.offer(".gitignore", folder.fill("/.smpw\n/{{package}}.wasm\n"));
    folder.generate(CMAKE, "#", embedded::file("sdk/cmake/Smpw.cmake"))
}

/// The language that the manifest in a folder names, if there is a manifest.
pub(crate) fn language_of(folder: &Folder) -> Option<&'static str> {
    // What is wrong with a manifest is for the build to report.
    let manifest = smpw_toolchain::manifest_text(folder.path()).ok().and_then(|text| text.parse::<toml::Table>().ok());
    let named = manifest.as_ref().and_then(|it| it.get("package")?.get("language")?.as_str());
    let known =
        [Dialect::C.name(), crate::python::Python.name(), Speeds.name()].into_iter().find(|name| Some(*name) == named);
    folder.has(MANIFEST).then(|| known.unwrap_or(Dialect::Cpp.name()))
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
        let spelling = Spelling::new(plan, *self);
        match self {
            Self::C => c_models::write(&spelling, folder),
            Self::Cpp => cpp_models::write(&spelling, folder),
        }
    }

    fn refresh(&self, folder: &mut Folder) -> Result<()> {
        // The rest of the SDK is unpacked by the build. A user who has no use for CMake may delete this.
        if folder.has(CMAKE) { folder.generate(CMAKE, "#", embedded::file("sdk/cmake/Smpw.cmake")) } else { Ok(()) }
    }

    fn build(&self, path: &Path) -> Result<Vec<Component>> {
        Clang::find().and_then(|clang| clang.build(path)).map(|component| vec![component]).map_err(error)
    }
}
