//! The Rust back end.

mod behaviour;
mod components;
mod methods;
mod sdk;
mod spelling;
mod values;

use std::collections::BTreeMap;
use std::path::Path;

use smpw_types::Uuid;

use self::spelling::{Item, Spelling, indent};
use crate::plan::{Plan, Shape};
use crate::{Component, Folder, Language, Result, error};

const GENERATED: &str = "src/generated.rs";

/// Names follow the catalogue's, and what it declares need not be used. A call of the user's method that found only the
/// interface's own would call itself.
const LINTS: &str = "#![allow(clippy::all, non_camel_case_types, unused_imports)]\n#![deny(unconditional_recursion)]\n";

/// The catalogue chooses the names and the signatures in the user's files too.
const MODEL_LINTS: &str = "#![allow(non_camel_case_types, clippy::module_inception, clippy::should_implement_trait)]\n\
    #![allow(clippy::new_ret_no_self, clippy::too_many_arguments, clippy::wrong_self_convention)]\n";

pub(crate) struct Rust;

impl Language for Rust {
    fn name(&self) -> &'static str {
        "rust"
    }

    fn recognises(&self, folder: &Folder) -> bool {
        folder.has("Cargo.toml")
    }

    fn start(&self, folder: &mut Folder, uuid: Uuid) -> Result<()> {
        let code = include_str!("../templates/rust/counter.rs").replace("{{uuid}}", &uuid.to_string());
        create_package(folder, code)
    }

    fn generate(&self, folder: &mut Folder, plan: &Plan) -> Result<()> {
        if !self.recognises(folder) {
            create_package(folder, include_str!("../templates/rust/lib.rs").into())?;
        }
        let spelling = Spelling::new(plan);
        let models: Vec<_> = plan.models.iter().map(|model| spelling.spell(model)).collect();
        let (mut items, mut files) = (Module::default(), Module::default());
        for (index, item) in spelling.values.iter().enumerate() {
            items.add(item, &spelling.value_type(index));
        }
        for (index, item) in spelling.interfaces.iter().enumerate() {
            items.add(item, &spelling.interface(index));
        }
        for (index, model) in spelling.models.iter().enumerate() {
            items.add(&model.item, &spelling.model(index, &models));
        }
        for file in spelling.with_files().map(|index| &spelling.models[index].file) {
            files.add(file, &format!("pub mod {};\n", file.name));
        }
        let code = format!("{LINTS}\n{}\n{}", items.code("use smpw_guest::Result;\n"), package(&spelling));
        folder.generate(GENERATED, "//", &indent(&code, 0))?;
        folder.generate("src/models.rs", "//", &indent(&format!("{MODEL_LINTS}\n{}", files.code("")), 0))?;
        folder.identifiers = models.iter().zip(&plan.models).map(|(spelt, model)| spelt.identifiers(model)).collect();
        spelling.write_behaviour(&models, folder)
    }

    fn refresh(&self, folder: &mut Folder) -> Result<()> {
        sdk::refresh(folder)
    }

    fn build(&self, path: &Path) -> Result<Vec<Component>> {
        smpw_toolchain::Rust::set_up(path).and_then(|rust| rust.build(&[])).map_err(error)
    }
}

fn create_package(folder: &mut Folder, code: String) -> Result<()> {
    folder.create("Cargo.toml", folder.fill(include_str!("../templates/rust/manifest.toml")))?;
    folder.offer(".gitignore", folder.fill("/.smpw\n/target\n/{{package}}.wasm\n"));
    folder.create("src/lib.rs", code)
}

fn package(spelling: &Spelling) -> String {
    let models = spelling.plan.models.iter().zip(&spelling.models).filter(|(model, _)| model.implemented);
    let models: String = models.map(|(_, items)| format!("        {},\n", items.item.path())).collect();
    // An exception is no value unless a field or a parameter has it, and that registers it.
    let types = spelling.plan.values.iter().zip(&spelling.values);
    let types = types.filter(|(value, _)| value.own && !matches!(&value.shape, Shape::Structure(it) if it.exception));
    let types: String = types.map(|(_, item)| format!("        {},\n", item.path())).collect();
    format!("smpw_guest::package!(\n    models = [\n{models}    ],\n    types = [\n{types}    ],\n);\n")
}

/// Code by the module that it stands in.
#[derive(Default)]
struct Module {
    code: String,
    modules: BTreeMap<String, Module>,
}

impl Module {
    fn add(&mut self, item: &Item, code: &str) {
        let module = item.modules.iter().fold(self, |module, name| module.modules.entry(name.clone()).or_default());
        module.code.extend(["\n", code]);
    }

    /// `prelude` starts each module that has items.
    fn code(&self, prelude: &str) -> String {
        let own = if self.code.is_empty() { String::new() } else { format!("{prelude}{}", self.code) };
        let inner =
            self.modules.iter().map(|(name, module)| format!("\npub mod {name} {{\n{}}}\n", module.code(prelude)));
        own + &inner.collect::<String>()
    }
}
