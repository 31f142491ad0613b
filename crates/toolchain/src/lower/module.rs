//! What the lowering needs to know of a module.

use anyhow::{Result, bail, ensure};
use wasmparser::{
    ElementItems, Export, FuncType, FunctionBody, Operator, Parser, Payload, TypeRef, ValType, WasmFeatures,
};

pub(super) enum Section<'a> {
    Known(u8, &'a [u8]),
    Custom(&'a str, &'a [u8]),
}

#[derive(Default)]
pub(super) struct Module<'a> {
    pub sections: Vec<Section<'a>>,
    pub types: Vec<FuncType>,
    /// The type of each function, imported ones first.
    pub functions: Vec<u32>,
    pub imported_functions: u32,
    pub bodies: Vec<FunctionBody<'a>>,
    /// Where the content of the code section begins. Debug information counts its addresses from there.
    pub code_start: usize,
    /// The functions that can be called through a pointer.
    pub in_tables: Vec<u32>,
    pub exports: Vec<Export<'a>>,
    pub start: Option<u32>,
    pub globals: u32,
    pub tags: u32,
}

impl<'a> Module<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        // The rest indexes freely, and takes blocks to be balanced.
        let features = WasmFeatures::default() | WasmFeatures::EXCEPTIONS | WasmFeatures::LEGACY_EXCEPTIONS;
        wasmparser::Validator::new_with_features(features).validate_all(bytes)?;
        let mut module = Self::default();
        for payload in Parser::new(0).parse_all(bytes) {
            let payload = payload?;
            match (&payload, payload.as_section()) {
                (Payload::CustomSection(custom), _) => {
                    module.sections.push(Section::Custom(custom.name(), custom.data()));
                }
                (_, Some((id, range))) => module.sections.push(Section::Known(id, &bytes[range])),
                _ => {}
            }
            module.read(payload)?;
        }
        ensure!(module.tags <= u32::BITS, "it has more than {} kinds of exception", u32::BITS);
        ensure!(!module.exports.is_empty(), "it exports nothing");
        Ok(module)
    }

    fn read(&mut self, payload: Payload<'a>) -> Result<()> {
        match payload {
            Payload::TypeSection(types) => self.types = types.into_iter_err_on_gc_types().collect::<Result<_, _>>()?,
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    let import = import?;
                    match import.ty {
                        TypeRef::Func(signature) => self.functions.push(signature),
                        TypeRef::Global(_) => self.globals += 1,
                        TypeRef::Tag(_) => bail!("it imports the exception `{}`", import.name),
                        _ => {}
                    }
                }
                self.imported_functions = self.functions.len() as u32;
            }
            Payload::FunctionSection(functions) => {
                for signature in functions {
                    self.functions.push(signature?);
                }
            }
            Payload::TagSection(tags) => {
                for tag in tags {
                    let carried = self.types[tag?.func_type_idx as usize].params();
                    ensure!(carried == [ValType::I32], "it has exceptions that are neither C++'s nor longjmp's");
                    self.tags += 1;
                }
            }
            Payload::GlobalSection(globals) => self.globals += globals.count(),
            Payload::ExportSection(exports) => self.exports = exports.into_iter().collect::<Result<_, _>>()?,
            Payload::StartSection { func, .. } => self.start = Some(func),
            Payload::ElementSection(elements) => {
                for element in elements {
                    self.read_items(element?.items)?;
                }
            }
            Payload::CodeSectionStart { range, .. } => self.code_start = range.start,
            Payload::CodeSectionEntry(body) => self.bodies.push(body),
            _ => {}
        }
        Ok(())
    }

    fn read_items(&mut self, items: ElementItems<'a>) -> Result<()> {
        match items {
            ElementItems::Functions(functions) => {
                for function in functions {
                    self.in_tables.push(function?);
                }
            }
            ElementItems::Expressions(_, expressions) => {
                for expression in expressions {
                    if let Operator::RefFunc { function_index } = expression?.get_operators_reader().read()? {
                        self.in_tables.push(function_index);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn type_of(&self, function: u32) -> &FuncType {
        &self.types[self.functions[function as usize] as usize]
    }

    pub fn known(&self, wanted: u8) -> Option<&'a [u8]> {
        self.sections.iter().find_map(|section| match *section {
            Section::Known(id, data) if id == wanted => Some(data),
            _ => None,
        })
    }

    pub fn custom(&self, wanted: &str) -> Option<&'a [u8]> {
        self.sections.iter().find_map(|section| match *section {
            Section::Custom(name, data) if name == wanted => Some(data),
            _ => None,
        })
    }
}
