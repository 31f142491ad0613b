//! A package as the script has transpiled and compiled it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use wasmparser::{Instance, Parser, Payload, Validator, WasmFeatures};

use super::codec::Case;
use super::script::{self, receive, send};
use super::{guard, shape};
use crate::exports::{Exports, FastExports, HostedExports};
use crate::{Contents, LoadError, Settings};

/// What the native engine takes too. With exceptions a guest could catch its own trap, and with garbage collection
/// or threads it would have memory that the watchdog does not see.
const FEATURES: WasmFeatures = WasmFeatures::WASM2
    .union(WasmFeatures::COMPONENT_MODEL)
    .union(WasmFeatures::EXTENDED_CONST)
    .union(WasmFeatures::MULTI_MEMORY)
    .union(WasmFeatures::RELAXED_SIMD)
    .union(WasmFeatures::TAIL_CALL);

/// What the script knows a program or an instance by.
pub(super) struct Number(u32);

impl Number {
    pub fn new() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }

    pub fn get(&self) -> u32 {
        self.0
    }
}

impl Drop for Number {
    fn drop(&mut self) {
        script::forget(self.0);
    }
}

pub(crate) struct Program(Number);

impl Program {
    pub fn new(bytes: &[u8], _digest: &[u8; 32], contents: &Contents, settings: &Settings) -> Result<Self, LoadError> {
        let refuse = |cause: &dyn std::fmt::Display| LoadError::new(format!("it cannot be compiled: {cause}"));
        if settings.strict {
            return Err(LoadError::new("a browser has no `strict` mode; its engine chooses the bits of a NaN"));
        }
        let types = Validator::new_with_features(FEATURES).validate_all(bytes).map_err(|cause| refuse(&cause))?;
        if let Some(name) = unsafe_name(bytes).map_err(|cause| refuse(&cause))? {
            return Err(refuse(&format_args!(
                "the name `{name:.100}` is reserved, or has characters that a browser must not be given"
            )));
        }
        let fast = if contents.has_fast_path() { FastExports::FUNCTIONS } else { &[] };
        let hosted = if contents.has_hosted_components() { HostedExports::FUNCTIONS } else { &[] };
        let exports = [Exports::FUNCTIONS, fast, hosted].concat();
        shape::check(&types, contents, &exports).map_err(LoadError::new)?;
        let exports = exports.iter().map(|(group, name, _)| (Case(group), Case(name)));
        let number = Number::new();
        if !script::compile(number.get(), send(&(bytes, exports.collect::<Vec<_>>()))) {
            return Err(LoadError::new(receive::<String>().unwrap_or_default()));
        }
        Ok(Self(number))
    }

    pub(super) fn number(&self) -> u32 {
        self.0.get()
    }
}

/// The names of core WebAssembly may be any text, and jco writes them into the script that it generates. So none
/// may hold what could end a string or a comment there. All other names are identifiers.
fn unsafe_name(bytes: &[u8]) -> wasmparser::Result<Option<&str>> {
    let mut names = Vec::new();
    for payload in Parser::new(0).parse_all(bytes) {
        match payload? {
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    names.extend(import.map(|import| [import.module, import.name])?);
                }
            }
            Payload::ExportSection(exports) => {
                for export in exports {
                    names.push(export?.name);
                }
            }
            Payload::InstanceSection(instances) => {
                for instance in instances {
                    match instance? {
                        Instance::Instantiate { args, .. } => names.extend(args.iter().map(|argument| argument.name)),
                        Instance::FromExports(exports) => names.extend(exports.iter().map(|export| export.name)),
                    }
                }
            }
            _ => {}
        }
    }
    let safe = |byte: u8| byte.is_ascii_alphanumeric() || b"_-+.:/@#$[] ".contains(&byte);
    Ok(names
        .into_iter()
        .find(|name| !name.bytes().all(safe) || ["__proto__", guard::WATCH, guard::START].contains(name)))
}
