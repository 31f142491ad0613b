//! Validates a component, and lists the modules and the components that it is made of.

use wasmparser::types::Types;
use wasmparser::{Parser, Payload, ValidPayload, Validator};

use super::{Budget, too_many};
use crate::LoadError;
use crate::engine::FEATURES;

/// Of modules and components together. The validator's memory grows with the square of their number.
const MAX_PARTS: usize = 1000;

pub(super) struct Module<'a> {
    pub bytes: &'a [u8],
    /// The two names of each import, in order.
    pub imports: Vec<(&'a str, &'a str)>,
}

pub(super) enum Section<'a> {
    /// With its number in [`Parts::modules`].
    Module(usize),
    /// With its number in [`Parts::components`].
    Component(usize),
    Other(Payload<'a>),
}

pub(super) struct Component<'a> {
    pub sections: Vec<Section<'a>>,
    pub types: Types,
}

/// Each comes after those that it holds, so the last component is the whole.
#[derive(Default)]
pub(super) struct Parts<'a> {
    pub modules: Vec<Module<'a>>,
    pub components: Vec<Component<'a>>,
}

impl<'a> Parts<'a> {
    pub fn new(bytes: &'a [u8], budget: &mut Budget) -> Result<Self, LoadError> {
        let mut parts = Self::default();
        let mut validator = Validator::new_with_features(FEATURES);
        let mut parser = Parser::new(0);
        parser.set_features(FEATURES);
        // The sections of each component that has begun and not ended, and the module that has.
        let mut open = vec![Vec::new()];
        let mut module = None;
        for payload in parser.parse_all(bytes) {
            let payload = payload?;
            let valid = validator.payload(&payload)?;
            if parts.modules.len() + parts.components.len() + open.len() > MAX_PARTS {
                return Err(too_many(format_args!("modules and components (more than {MAX_PARTS})")));
            }
            let section = match (payload, valid, &mut module) {
                (Payload::ModuleSection { unchecked_range, .. }, ..) => {
                    // The parser fails further on if the file ends before the module does.
                    let bytes = bytes.get(unchecked_range).unwrap_or_default();
                    module = Some(Module { bytes, imports: Vec::new() });
                    continue;
                }
                (Payload::ImportSection(imports), _, Some(module)) => {
                    for import in imports.into_imports() {
                        let import = import?;
                        budget.spend("")?;
                        module.imports.push((import.module, import.name));
                    }
                    continue;
                }
                (Payload::End(_), _, Some(_)) => {
                    parts.modules.extend(module.take());
                    Section::Module(parts.modules.len() - 1)
                }
                (_, _, Some(_)) | (Payload::Version { .. } | Payload::CustomSection(_), ..) => continue,
                (Payload::ComponentSection { .. }, ..) => {
                    open.push(Vec::new());
                    continue;
                }
                (_, ValidPayload::End(types), None) => {
                    parts.components.push(Component { sections: open.pop().unwrap_or_default(), types });
                    Section::Component(parts.components.len() - 1)
                }
                (payload, ..) => Section::Other(payload),
            };
            budget.spend("")?;
            if let Some(sections) = open.last_mut() {
                sections.push(section);
            }
        }
        Ok(parts)
    }
}
