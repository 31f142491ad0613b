//! The back end for Python.

mod declarations;
mod spelling;
mod stubs;

use std::path::Path;

use smpw_toolchain::MANIFEST;
use smpw_types::Uuid;

use self::spelling::Spelling;
use crate::folder::SDK;
use crate::plan::Plan;
use crate::{Component, Folder, Language, Result, embedded, error};

pub(crate) struct Python;

fn create_package(folder: &mut Folder) -> Result<()> {
    folder.create(MANIFEST, folder.fill(include_str!("../templates/python/manifest.toml")))?;
    folder.offer("pyrightconfig.json", format!("{{ \"extraPaths\": [\"src\", \"{SDK}\"] }}\n"));
    folder.offer(".gitignore", folder.fill("/.smpw\n/{{package}}.wasm\n__pycache__\n"));
    Ok(())
}

impl Language for Python {
    fn name(&self) -> &'static str {
        "python"
    }

    fn recognises(&self, folder: &Folder) -> bool {
        crate::c_family::language_of(folder) == Some(self.name())
    }

    fn start(&self, folder: &mut Folder, uuid: Uuid) -> Result<()> {
        create_package(folder)?;
        let code = include_str!("../templates/python/counter.py");
        folder.create("src/counter.py", code.replace("{{uuid}}", &uuid.to_string()))
    }

    fn generate(&self, folder: &mut Folder, plan: &Plan) -> Result<()> {
        if !self.recognises(folder) {
            create_package(folder)?;
        }
        let spelling = Spelling::new(plan);
        let (code, methods) = declarations::write(&spelling);
        stubs::write(&spelling, &methods, folder)?;
        folder.generate("src/generated.py", "#", &code)
    }

    fn refresh(&self, folder: &mut Folder) -> Result<()> {
        let files = ["LICENSE", "wit/", "sdk/python/"].into_iter().flat_map(embedded::under);
        folder.provide_sdk(files.map(|(name, text)| (name.trim_start_matches("sdk/python/"), text.into()))).map(drop)
    }

    fn build(&self, path: &Path) -> Result<Vec<Component>> {
        let built = smpw_toolchain::Python::on_demand().build(path, &path.join(SDK));
        built.map(|component| vec![component]).map_err(error)
    }
}
