//! Several libraries of native models in one package.
//!
//! Each library defines `Initialise` and `Finalise`, which only a dynamic loader could tell apart. So they are renamed
//! in its object, and a table tells the runtime their order.

use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};
use wasmparser::{KnownCustom, Linking, Parser, Payload, SymbolFlags, SymbolInfo, TypeRef};

use crate::manifest::c_literal;

const OBJECT_MAGIC: &[u8] = b"\0asm";

/// The objects in an archive, or a lone object itself.
pub(super) fn objects_in(file: &[u8]) -> Result<Vec<&[u8]>> {
    const FOREIGN: &str = "it holds no code for WebAssembly; build it with the file that `--toolchain-file` writes";
    if file.starts_with(OBJECT_MAGIC) {
        return Ok(vec![file]);
    }
    let mut rest = file.strip_prefix(b"!<arch>\n").context(FOREIGN)?;
    let mut objects = Vec::new();
    while let Some((header, after)) = rest.split_first_chunk::<60>() {
        let number = |field: &[u8]| str::from_utf8(field).ok()?.trim().parse::<usize>().ok();
        let member = number(&header[48..58]).and_then(|size| after.get(..size)).context("the archive is damaged")?;
        rest = after.get(member.len().next_multiple_of(2)..).unwrap_or_default();
        // BSD's archives put a long name before the content.
        let long_name = header[..16].strip_prefix(b"#1/").and_then(number).unwrap_or(0);
        let (name, content) = member.split_at_checked(long_name).context("the archive is damaged")?;
        let is_table = matches!(header, [b'/', b' ' | b'/' | b'S', ..]) || name.starts_with(b"__.SYMDEF");
        if !is_table {
            ensure!(content.starts_with(OBJECT_MAGIC), FOREIGN);
            objects.push(content);
        }
    }
    Ok(objects)
}

/// A function that an object defines for others.
struct Definition {
    /// Where its name stands in the object.
    at: usize,
    parameters: usize,
}

/// What the build wants to know of an object's functions.
#[derive(Default)]
pub(super) struct Symbols {
    initialise: Option<Definition>,
    finalise: Option<Definition>,
    /// Those that it calls, and does not define.
    pub imported: Vec<String>,
}

impl Symbols {
    pub fn read(object: &[u8]) -> Result<Self> {
        let mut symbols = Self::default();
        let mut parameters = Vec::new();
        let mut functions = Vec::new();
        let mut table = Vec::new();
        for payload in Parser::new(0).parse_all(object) {
            match payload? {
                Payload::TypeSection(types) => {
                    for signature in types.into_iter_err_on_gc_types() {
                        parameters.push(signature?.params().len());
                    }
                }
                Payload::ImportSection(imports) => {
                    for import in imports.into_imports() {
                        let import = import?;
                        if let TypeRef::Func(signature) = import.ty {
                            functions.push(signature);
                            symbols.imported.push(import.name.to_owned());
                        }
                    }
                }
                Payload::FunctionSection(own) => functions.extend(own.into_iter().collect::<Result<Vec<_>, _>>()?),
                Payload::CustomSection(section) => {
                    let KnownCustom::Linking(linking) = section.as_known() else { continue };
                    for part in linking {
                        if let Linking::SymbolTable(list) = part? {
                            table = list.into_iter().collect::<Result<_, _>>()?;
                        }
                    }
                }
                _ => {}
            }
        }
        for symbol in table {
            let SymbolInfo::Func { flags, index, name: Some(name) } = symbol else { continue };
            let slot = match name {
                _ if flags.intersects(SymbolFlags::UNDEFINED | SymbolFlags::BINDING_LOCAL) => continue,
                "Initialise" => &mut symbols.initialise,
                "Finalise" => &mut symbols.finalise,
                _ => continue,
            };
            let signature = functions.get(index as usize).and_then(|&signature| parameters.get(signature as usize));
            let at = name.as_ptr().addr() - object.as_ptr().addr();
            *slot = Some(Definition { at, parameters: *signature.context("a function has no type")? });
        }
        Ok(symbols)
    }
}

/// The C source of `smp_libraries`.
#[derive(Default)]
pub(super) struct Table {
    declarations: String,
    rows: Vec<String>,
}

impl Table {
    /// Adds a row if the object defines either function, and renames them in it. Says whether it did.
    pub fn add(&mut self, library: &str, symbols: &Symbols, object: &mut [u8]) -> Result<bool> {
        if symbols.initialise.is_none() && symbols.finalise.is_none() {
            return Ok(false);
        }
        let number = self.rows.len();
        ensure!(number < 10_000, "a package cannot have more than 10,000 libraries");
        // The new names are as long as the old ones, so nothing in the object moves.
        let mut rename = |definition: &Definition, name: String| {
            object[definition.at..][..name.len()].copy_from_slice(name.as_bytes());
            name
        };
        let mut initialise = "0".to_owned();
        let mut finalise = "0".to_owned();
        if let Some(definition) = &symbols.initialise {
            ensure!(definition.parameters == 2, "its `Initialise` must take the simulator and the type registry");
            initialise = rename(definition, format!("smpIni{number:04}"));
            writeln!(self.declarations, "_Bool {initialise}(void *, void *);")?;
        }
        if let Some(definition) = &symbols.finalise {
            finalise = rename(definition, format!("smpF{number:04}"));
            match definition.parameters {
                // As in the issue of 2020.
                0 => {
                    let call = std::mem::replace(&mut finalise, format!("finalise{number}"));
                    writeln!(self.declarations, "_Bool {call}(void);")?;
                    writeln!(self.declarations, "static _Bool {finalise}(void *simulator) {{ return {call}(); }}")?;
                }
                1 => writeln!(self.declarations, "_Bool {finalise}(void *);")?,
                _ => bail!("its `Finalise` must take the simulator, or nothing"),
            }
        }
        self.rows.push(format!("    {{{}, {initialise}, {finalise}}},\n", c_literal(library)));
        Ok(true)
    }

    pub fn source(&self) -> String {
        format!(
            "{}const struct smp_library {{\n    const char *name;\n    _Bool (*initialise)(void *, void *);\n    \
             _Bool (*finalise)(void *);\n}} smp_libraries[] = {{\n{}    {{0}},\n}};\n",
            self.declarations,
            self.rows.concat()
        )
    }
}
