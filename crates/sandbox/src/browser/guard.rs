//! Makes a core module report to the [`watchdog`](super::watchdog).
//!
//! A browser cannot interrupt WebAssembly, nor limit its memory. So the module gets a counter that its loops and
//! calls run down, and a table whose one function it calls when the counter is used up and before it grows.
//! All that is added comes after what the module has, so no index changes, and valid code cannot name any of it.

use std::collections::BTreeMap;

use wasm_encoder::{
    BlockType, ConstExpr, Encode, ExportKind, GlobalType, InstructionSink, RefType, SectionId, TableType, ValType,
};
use wasmparser::{FunctionBody, Operator, Parser, Payload, TypeRef};

use super::watchdog::Report;
use crate::LoadError;

/// The table that the script puts the watchdog into.
const WATCH: &str = "smpw:watch";
/// The start function, which the script calls once the watchdog is there.
const START: &str = "smpw:start";
/// The count between two reports: some ten microseconds of a tight loop.
const PERIOD: i64 = 1 << 14;
/// A loop or a function counts once for so many bytes of its code, and once for each call in it.
const CODE_PER_COUNT: usize = 512;
/// A bulk operation counts once for 2 to this power of its bytes.
const BULK_SHIFT: i64 = 6;
/// The sections in the order that a module must have them in.
const ORDER: [SectionId; 12] = {
    use SectionId::{Code, Data, DataCount, Element, Export, Function, Global, Import, Memory, Table, Tag, Type};
    [Type, Import, Function, Table, Memory, Tag, Global, Export, Element, DataCount, Code, Data]
};

/// How many of each the module has, which are the indices of what is added.
#[derive(Clone, Copy, Default)]
struct Added {
    ty: u32,
    table: u32,
    /// The counter. The global after it holds a length for a moment.
    counter: u32,
}

impl Added {
    /// Leaves the amount, which it finds on the stack.
    fn report(self, out: &mut Vec<u8>, report: Report) {
        InstructionSink::new(out).i32_const(report as i32).i32_const(0).call_indirect(self.table, self.ty);
    }

    fn count(self, out: &mut Vec<u8>, weight: usize) {
        let mut code = InstructionSink::new(out);
        code.global_get(self.counter).i64_const(weight as i64).i64_sub().global_set(self.counter);
        code.global_get(self.counter).i64_const(0).i64_lt_s().if_(BlockType::Empty);
        code.i64_const(PERIOD).global_set(self.counter).i32_const(0);
        self.report(out, Report::Time);
        InstructionSink::new(out).drop().end();
    }

    /// Leaves the length, which it finds on the stack.
    fn count_bulk(self, out: &mut Vec<u8>) {
        let (mut code, length) = (InstructionSink::new(out), self.counter + 1);
        code.global_set(length).global_get(self.counter).global_get(length).i64_extend_i32_u();
        code.i64_const(BULK_SHIFT).i64_shr_u().i64_sub().global_set(self.counter);
        self.count(out, 0);
        InstructionSink::new(out).global_get(length);
    }

    fn function(self, module: &[u8], body: &FunctionBody<'_>) -> wasmparser::Result<Vec<u8>> {
        let (range, mut operators, weights) = (body.range(), body.get_operators_reader()?, weights(body)?);
        let mut copied = operators.original_position();
        let mut code = module[range.start..copied].to_vec();
        // A small function that calls nothing has been counted by its caller.
        if weights[&range.start] > 0 {
            self.count(&mut code, weights[&range.start]);
        }
        while !operators.eof() {
            let (operator, at) = operators.read_with_offset()?;
            let mut copy_to = |end: usize| code.extend_from_slice(&module[std::mem::replace(&mut copied, end)..end]);
            match operator {
                Operator::Loop { .. } => {
                    copy_to(operators.original_position());
                    self.count(&mut code, 1 + weights[&at]);
                }
                Operator::MemoryGrow { .. } | Operator::TableGrow { .. } => {
                    copy_to(at);
                    let is_memory = matches!(operator, Operator::MemoryGrow { .. });
                    self.report(&mut code, if is_memory { Report::Pages } else { Report::Elements });
                }
                Operator::MemoryCopy { .. }
                | Operator::MemoryFill { .. }
                | Operator::MemoryInit { .. }
                | Operator::TableCopy { .. }
                | Operator::TableFill { .. }
                | Operator::TableInit { .. } => {
                    copy_to(at);
                    self.count_bulk(&mut code);
                }
                _ => {}
            }
        }
        code.extend_from_slice(&module[copied..range.end]);
        Ok(code)
    }
}

/// What one pass through a function and through each of its loops counts, by where they start.
fn weights(body: &FunctionBody<'_>) -> wasmparser::Result<BTreeMap<usize, usize>> {
    // The blocks that are open, each with the calls that came before it.
    let (mut weights, mut open, mut calls) = (BTreeMap::new(), vec![Some((body.range().start, 0))], 0);
    for operator in body.get_operators_reader()?.into_iter_with_offsets() {
        match operator? {
            (Operator::Loop { .. }, at) => open.push(Some((at, calls))),
            (Operator::Block { .. } | Operator::If { .. } | Operator::TryTable { .. }, _) => open.push(None),
            (Operator::End, at) => {
                let closed = open.pop().flatten();
                weights.extend(closed.map(|(start, before)| (start, (at - start) / CODE_PER_COUNT + calls - before)));
            }
            (
                Operator::Call { .. }
                | Operator::CallIndirect { .. }
                | Operator::ReturnCall { .. }
                | Operator::ReturnCallIndirect { .. },
                _,
            ) => calls += 1,
            _ => {}
        }
    }
    Ok(weights)
}

/// A section that is a list: how many entries it has, and their bytes.
#[derive(Clone, Default)]
struct List(u32, Vec<u8>);

impl List {
    fn entry(&mut self) -> &mut Vec<u8> {
        self.0 += 1;
        &mut self.1
    }

    fn export(&mut self, name: &str, kind: ExportKind, index: u32) {
        name.encode(self.entry());
        kind.encode(&mut self.1);
        index.encode(&mut self.1);
    }
}

/// Pages of memory and elements of tables.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub pages: u64,
    pub elements: u64,
}

/// The guarded module, and what an instance of it starts with. The module must be valid.
pub(super) fn guard(module: &[u8]) -> Result<(Vec<u8>, Needs), LoadError> {
    let mut sections: [Option<List>; 14] = Default::default();
    let (mut added, mut code, mut start, mut names) = (Added::default(), List::default(), None, None);
    let (mut pages, mut elements) = (0, 0);
    for payload in Parser::new(0).parse_all(module) {
        let payload = payload?;
        if let Some((id, range)) = payload.as_section().filter(|(id, _)| ORDER.iter().any(|it| *it as u8 == *id)) {
            let mut reader = wasmparser::BinaryReader::new(&module[range.clone()], range.start);
            let count = reader.read_var_u32()?;
            sections[usize::from(id)] = Some(List(count, module[reader.original_position()..range.end].to_vec()));
        }
        match payload {
            Payload::TypeSection(types) => added.ty = types.count(),
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    let ty = import?.ty;
                    added.table += u32::from(matches!(ty, TypeRef::Table(_)));
                    added.counter += u32::from(matches!(ty, TypeRef::Global(_)));
                }
            }
            Payload::TableSection(tables) => {
                added.table += tables.count();
                for table in tables {
                    elements += table?.ty.initial;
                }
            }
            Payload::MemorySection(memories) => {
                for memory in memories {
                    pages += memory?.initial;
                }
            }
            Payload::GlobalSection(globals) => added.counter += globals.count(),
            Payload::ExportSection(exports) => {
                if let Some(export) = exports.into_iter().flatten().find(|it| [WATCH, START].contains(&it.name)) {
                    return Err(LoadError::new(format!("the name `{}` is reserved in a browser", export.name)));
                }
            }
            Payload::StartSection { func, .. } => start = Some(func),
            Payload::CodeSectionEntry(body) => added.function(module, &body)?.encode(code.entry()),
            // The other custom sections tell of positions in the code.
            Payload::CustomSection(section) if section.name() == "name" => names = Some(section.range()),
            _ => {}
        }
    }

    sections[SectionId::Code as usize] = Some(code);
    let mut extend = |id: SectionId, add: &dyn Fn(&mut List)| add(sections[id as usize].get_or_insert_default());
    // A function type, from two `i32` to one.
    extend(SectionId::Type, &|types| types.entry().extend([0x60, 2, 0x7f, 0x7f, 1, 0x7f]));
    let table = TableType { element_type: RefType::FUNCREF, table64: false, minimum: 1, maximum: None, shared: false };
    extend(SectionId::Table, &|tables| table.encode(tables.entry()));
    for (val_type, value) in [(ValType::I64, ConstExpr::i64_const(PERIOD)), (ValType::I32, ConstExpr::i32_const(0))] {
        extend(SectionId::Global, &|globals| {
            GlobalType { val_type, mutable: true, shared: false }.encode(globals.entry());
            value.encode(&mut globals.1);
        });
    }
    extend(SectionId::Export, &|exports| {
        exports.export(WATCH, ExportKind::Table, added.table);
        start.into_iter().for_each(|start| exports.export(START, ExportKind::Func, start));
    });

    let mut guarded = wasm_encoder::Module::new();
    for (id, List(count, entries)) in ORDER.iter().filter_map(|id| Some((*id as u8, sections[*id as usize].take()?))) {
        let mut data = Vec::new();
        count.encode(&mut data);
        data.extend(entries);
        guarded.section(&wasm_encoder::RawSection { id, data: &data });
    }
    if let Some(names) = names {
        guarded.section(&wasm_encoder::RawSection { id: SectionId::Custom as u8, data: &module[names] });
    }
    Ok((guarded.finish(), Needs { pages, elements }))
}
