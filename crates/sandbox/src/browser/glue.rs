//! Makes the modules that stand between a package's core modules and this one.
//!
//! Their functions have types of all sorts, and this module's are fixed when it is compiled. So the numbers of a call
//! pass through [`NUMBERS`], and the glue has a small function for each type. An import then runs no script at all.
//! A call of an export does, since only a script can catch a trap, but that script handles no values.

use std::sync::atomic::AtomicU64;

use wasm_encoder::{
    BlockType, CodeSection, EntityType, ExportKind, ExportSection, Function, FunctionSection, ImportSection,
    InstructionSink, MemArg, MemoryType, Module, RefType, TableSection, TableType, TypeSection, ValType,
};
use wasmparser::FuncType;

use crate::abi::MAX_FLAT;
use crate::plan::{Plan, Step};

/// The arguments of a call, and then its result in the first place. Each side reads them before it does anything
/// else, so one set is enough for nested calls.
pub(super) static NUMBERS: [AtomicU64; MAX_FLAT + 1] = [const { AtomicU64::new(0) }; _];

/// The two functions that the glue imports. Each takes two numbers, and gives false if the guest is to be trapped.
const SERVE_IMPORT: u32 = 0;
const WATCH: u32 = 1;
/// Their type, and that of the function which the [guard](super::guard) calls.
const TWO_TO_ONE: u32 = 0;
const NONE_TO_NONE: u32 = 1;
const ANY_MEMORY: MemoryType =
    MemoryType { minimum: 0, maximum: None, memory64: false, shared: false, page_size_log2: None };

/// The name under which the glue exports a lowered function.
pub(super) fn lowered_name(number: usize) -> String {
    format!("lowered {number}")
}

fn value_type(ty: &wasmparser::ValType) -> ValType {
    match ty {
        wasmparser::ValType::I64 => ValType::I64,
        wasmparser::ValType::F32 => ValType::F32,
        wasmparser::ValType::F64 => ValType::F64,
        // The canonical ABI has no other.
        _ => ValType::I32,
    }
}

/// A place of [`NUMBERS`], from address 0.
fn place(index: usize) -> MemArg {
    MemArg { offset: NUMBERS[index].as_ptr().expose_provenance() as u64, align: 2, memory_index: 0 }
}

fn load(code: &mut InstructionSink<'_>, ty: &wasmparser::ValType, index: usize) {
    code.i32_const(0);
    match value_type(ty) {
        ValType::I64 => code.i64_load(place(index)),
        ValType::F32 => code.f32_load(place(index)),
        ValType::F64 => code.f64_load(place(index)),
        _ => code.i32_load(place(index)),
    };
}

/// Finds a 0 and the number on the stack.
fn store(code: &mut InstructionSink<'_>, ty: &wasmparser::ValType, index: usize) {
    match value_type(ty) {
        ValType::I64 => &mut *code,
        ValType::F32 => code.i32_reinterpret_f32().i64_extend_i32_u(),
        ValType::F64 => code.i64_reinterpret_f64(),
        _ => code.i64_extend_i32_u(),
    }
    .i64_store(place(index));
}

fn trap_if_false(code: &mut InstructionSink<'_>) {
    code.i32_eqz().if_(BlockType::Empty).unreachable().end();
}

#[derive(Default)]
struct Glue {
    imported_functions: u32,
    types: TypeSection,
    functions: FunctionSection,
    exports: ExportSection,
    code: CodeSection,
}

impl Glue {
    fn ty(&mut self, ty: &FuncType) -> u32 {
        self.types.ty().function(ty.params().iter().map(value_type), ty.results().iter().map(value_type));
        self.types.len() - 1
    }

    fn function(&mut self, name: &str, ty: u32, write: impl FnOnce(&mut InstructionSink<'_>)) {
        let mut body = Function::new([]);
        write(&mut body.instructions());
        body.instructions().end();
        self.exports.export(name, ExportKind::Func, self.imported_functions + self.functions.len());
        self.functions.function(ty);
        self.code.function(&body);
    }

    /// What a core module imports in place of a function of the host.
    fn lowered(&mut self, number: usize, ty: &FuncType) {
        let own_type = self.ty(ty);
        self.function(&lowered_name(number), own_type, |code| {
            for (index, parameter) in ty.params().iter().enumerate() {
                store(code.i32_const(0).local_get(index as u32), parameter, index);
            }
            trap_if_false(code.i32_const(number as i32).i32_const(ty.params().len() as i32).call(SERVE_IMPORT));
            if let [result] = ty.results() {
                load(code, result, 0);
            }
        });
    }

    /// What the script calls in place of the function at this place of the table.
    fn called(&mut self, number: usize, ty: &FuncType) {
        let its_type = self.ty(ty);
        self.function(&format!("call {number}"), NONE_TO_NONE, |code| {
            if !ty.results().is_empty() {
                code.i32_const(0);
            }
            for (index, parameter) in ty.params().iter().enumerate() {
                load(code, parameter, index);
            }
            code.i32_const(number as i32).call_indirect(0, its_type);
            if let [result] = ty.results() {
                store(code, result, 0);
            }
        });
    }
}

pub(super) fn glue(plan: &Plan<'_>) -> Vec<u8> {
    let mut glue = Glue { imported_functions: WATCH + 1, ..Glue::default() };
    glue.types.ty().function([ValType::I32; 2], [ValType::I32]);
    glue.types.ty().function([], []);
    // It gives back the amount, which the guest goes on to use.
    glue.function("watch", TWO_TO_ONE, |code| {
        trap_if_false(code.local_get(1).local_get(0).call(WATCH));
        code.local_get(0);
    });
    for (number, lowered) in plan.lowered.iter().enumerate() {
        glue.lowered(number, &lowered.core_type);
    }
    let mut called = 0;
    for step in &plan.steps {
        if let Step::Function(_, ty) = step {
            glue.called(called, ty);
            called += 1;
        }
    }

    let mut imports = ImportSection::new();
    imports.import("simulator", "memory", ANY_MEMORY);
    imports.import("simulator", "serve_import", EntityType::Function(TWO_TO_ONE));
    imports.import("simulator", "watch", EntityType::Function(TWO_TO_ONE));
    let mut tables = TableSection::new();
    let size = called as u64;
    tables.table(TableType {
        element_type: RefType::FUNCREF,
        table64: false,
        minimum: size,
        maximum: Some(size),
        shared: false,
    });
    glue.exports.export("functions", ExportKind::Table, 0);

    let mut module = Module::new();
    module.section(&glue.types).section(&imports).section(&glue.functions).section(&tables);
    module.section(&glue.exports).section(&glue.code);
    module.finish()
}

/// A module that imports a memory, and exports `load(address, width)` and `store(address, width, bits)` for widths of
/// 1, 4 and 8 bytes.
pub(super) fn accessors() -> Vec<u8> {
    const PLACE: MemArg = MemArg { offset: 0, align: 0, memory_index: 0 };
    fn if_width<'a, 'b>(code: &'a mut InstructionSink<'b>, width: i32) -> &'a mut InstructionSink<'b> {
        code.local_get(1).i32_const(width).i32_eq().if_(BlockType::Empty)
    }

    let mut glue = Glue::default();
    glue.types.ty().function([ValType::I32; 2], [ValType::I64]);
    glue.function("load", 0, |code| {
        if_width(code, 8).local_get(0).i64_load(PLACE).return_().end();
        if_width(code, 4).local_get(0).i64_load32_u(PLACE).return_().end();
        code.local_get(0).i64_load8_u(PLACE);
    });
    glue.types.ty().function([ValType::I32, ValType::I32, ValType::I64], []);
    glue.function("store", 1, |code| {
        if_width(code, 8).local_get(0).local_get(2).i64_store(PLACE).return_().end();
        if_width(code, 4).local_get(0).local_get(2).i64_store32(PLACE).return_().end();
        code.local_get(0).local_get(2).i64_store8(PLACE);
    });
    let mut imports = ImportSection::new();
    imports.import("sandbox", "memory", ANY_MEMORY);

    let mut module = Module::new();
    module.section(&glue.types).section(&imports).section(&glue.functions).section(&glue.exports).section(&glue.code);
    module.finish()
}
