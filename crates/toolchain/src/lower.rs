//! Rewrites WebAssembly's exceptions as ordinary control flow, so that no host needs to support them.
//!
//! Two globals are added: a flag that says that an exception is under way, and the exception. A `throw` sets both and
//! branches to the nearest handler, or returns. The flag is tested after each call that can throw. C++'s exceptions
//! and C's `longjmp` both arrive here as tags that carry one pointer.

mod body;
mod debug;
mod module;
mod offsets;
mod reach;

use anyhow::{Context, Result, ensure};
use wasm_encoder::{
    ConstExpr, CustomSection, Encode, ExportKind, ExportSection, Function, GlobalType, RawSection, SectionId,
    TypeSection, ValType,
};
use wasmparser::{BinaryReader, ExternalKind};

use self::body::{Globals, value_type};
use self::module::{Module, Section};
use self::offsets::Offsets;
use self::reach::Throwers;

/// The export that is given the pointer of an exception which leaves another export. It reports it, and traps.
const REPORTER: &str = "smpw-uncaught";

/// The module without its exceptions. One that has none is given back as it is, less the reporter's export.
pub(crate) fn lower(bytes: &[u8]) -> Result<Vec<u8>> {
    let module = Module::parse(bytes)?;
    let throwers = Throwers::find(&module)?;
    ensure!(!module.start.is_some_and(|start| throwers.has(start)), "its start function can throw");
    let globals = Globals { pending: module.globals, exception: module.globals + 1 };
    let (exports, guarded) = exports(&module, &throwers);
    let (code, offsets) = code(&module, &throwers, globals, &guarded)?;
    let debug = debug::rewrite(&module, &offsets).context("its debug information cannot be kept")?;

    let mut out = wasm_encoder::Module::new();
    for section in &module.sections {
        match *section {
            Section::Known(id, data) => {
                let raw = |data| RawSection { id, data };
                match id {
                    _ if id == SectionId::Type as u8 => out.section(&types(&module)?),
                    _ if id == SectionId::Function as u8 => {
                        let types = guarded.iter().map(|guard| encoded(module.functions[guard.function as usize]));
                        out.section(&raw(&extended(data, types.collect())?))
                    }
                    // The globals come just before the exports, whether or not the module had any.
                    _ if id == SectionId::Export as u8 => {
                        let old = module.known(SectionId::Global as u8).unwrap_or(&[0]);
                        let data = extended(old, new_globals())?;
                        out.section(&RawSection { id: SectionId::Global as u8, data: &data }).section(&exports)
                    }
                    _ if id == SectionId::Code as u8 => out.section(&raw(&code)),
                    _ if id == SectionId::Tag as u8 || id == SectionId::Global as u8 => continue,
                    _ => out.section(&raw(data)),
                };
            }
            // It would still claim exceptions.
            Section::Custom("target_features", _) => {}
            Section::Custom(name @ "name", data) => {
                out.section(&CustomSection { name: name.into(), data: names(data, &guarded)?.into() });
            }
            Section::Custom(name, data) => {
                let data = debug.get(name).map_or(data, Vec::as_slice);
                out.section(&CustomSection { name: name.into(), data: data.into() });
            }
        }
    }
    Ok(out.finish())
}

/// A new function that is exported in place of one that can throw.
struct Guard<'a> {
    name: &'a str,
    index: u32,
    function: u32,
}

fn exports<'a>(module: &Module<'a>, throwers: &Throwers) -> (ExportSection, Vec<Guard<'a>>) {
    let mut section = ExportSection::new();
    let mut guards = Vec::new();
    for export in module.exports.iter().filter(|export| export.name != REPORTER) {
        let kind = match export.kind {
            ExternalKind::Table => ExportKind::Table,
            ExternalKind::Memory => ExportKind::Memory,
            ExternalKind::Global => ExportKind::Global,
            ExternalKind::Tag => continue,
            _ => ExportKind::Func,
        };
        let mut index = export.index;
        if kind == ExportKind::Func && throwers.has(export.index) {
            index = (module.functions.len() + guards.len()) as u32;
            guards.push(Guard { name: export.name, index, function: export.index });
        }
        section.export(export.name, kind, index);
    }
    (section, guards)
}

/// The content of the code section, and where in it the old code has gone.
fn code(module: &Module, throwers: &Throwers, globals: Globals, guards: &[Guard]) -> Result<(Vec<u8>, Offsets)> {
    let mut code = encoded((module.bodies.len() + guards.len()) as u32);
    let mut offsets = Offsets::default();
    for (function, old) in (module.imported_functions..).zip(&module.bodies) {
        let (new, moves) = body::rewrite(module, throwers, globals, function, old)?;
        new.encode(&mut code);
        let start = code.len() - new.len();
        for (from, to) in moves {
            offsets.note(from - module.code_start, start + to);
        }
    }
    let reporter = module.exports.iter().find(|export| export.name == REPORTER);
    for guard in guards {
        let mut function = Function::new([]);
        let mut sink = function.instructions();
        for parameter in 0..module.type_of(guard.function).params().len() {
            sink.local_get(parameter as u32);
        }
        sink.call(guard.function).global_get(globals.pending).if_(wasm_encoder::BlockType::Empty);
        if let Some(reporter) = reporter {
            sink.i32_const(0).global_set(globals.pending);
            sink.global_get(globals.exception).i32_wrap_i64().call(reporter.index);
        }
        sink.unreachable().end().end();
        function.encode(&mut code);
    }
    Ok((code, offsets))
}

fn types(module: &Module) -> Result<TypeSection> {
    let mut section = TypeSection::new();
    let lowered = |types: &[wasmparser::ValType]| types.iter().map(|&it| value_type(it)).collect::<Result<Vec<_>>>();
    for signature in &module.types {
        section.ty().function(lowered(signature.params())?, lowered(signature.results())?);
    }
    Ok(section)
}

/// Those of [`Globals`], in order.
fn new_globals() -> Vec<Vec<u8>> {
    let global = |val_type, zero: ConstExpr| {
        [encoded(GlobalType { val_type, mutable: true, shared: false }), encoded(zero)].concat()
    };
    vec![global(ValType::I32, ConstExpr::i32_const(0)), global(ValType::I64, ConstExpr::i64_const(0))]
}

/// The content of the name section, with names for the guards and none for tags.
fn names(data: &[u8], guards: &[Guard]) -> Result<Vec<u8>> {
    const FUNCTIONS: u8 = 1;
    const TAGS: u8 = 11;
    let mut reader = BinaryReader::new(data, 0);
    let mut out = Vec::new();
    while !reader.eof() {
        let id = reader.read_u8()?;
        let size = reader.read_var_u32()?;
        let mut content = reader.read_bytes(size as usize)?.to_vec();
        if id == FUNCTIONS {
            let more = guards.iter().map(|guard| [encoded(guard.index), encoded(guard.name)].concat());
            content = extended(&content, more.collect())?;
        }
        if id != TAGS {
            out.push(id);
            content.encode(&mut out);
        }
    }
    Ok(out)
}

/// A list in WebAssembly's encoding, with more items at its end.
fn extended(list: &[u8], more: Vec<Vec<u8>>) -> Result<Vec<u8>> {
    let mut reader = BinaryReader::new(list, 0);
    let count = reader.read_var_u32()? + more.len() as u32;
    Ok([&encoded(count), &list[reader.current_position()..], &more.concat()].concat())
}

fn encoded(item: impl Encode) -> Vec<u8> {
    let mut bytes = Vec::new();
    item.encode(&mut bytes);
    bytes
}
