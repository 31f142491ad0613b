//! Rewrites the code of one function.
//!
//! Each `try_table`, and the function itself, gains an inner block, its landing. An exception is a branch to the
//! nearest landing, after whose end stands the code that picks a handler, or returns:
//!
//! ```text
//! try_table (catch $tag $handler)        block
//!   call $f                                block $landing
//! end                                        call $f  global.get $pending  br_if $landing
//!                                            br 1
//!                                          end
//!                                          ;; if it is $tag: clear $pending, br $handler; else br $outer_landing
//!                                        end
//! ```

use anyhow::{Result, bail};
use wasm_encoder::{BlockType, Encode, InstructionSink, ValType};
use wasmparser::{AbstractHeapType, Catch, FunctionBody, HeapType, Operator, RefType};

use super::module::Module;
use super::reach::Throwers;

/// The indices of the globals that are added.
#[derive(Clone, Copy)]
pub(super) struct Globals {
    /// An `i32` that is 1 from a throw to its handler.
    pub pending: u32,
    /// An `i64` with the tag in its upper half and the pointer in its lower. An `exnref` becomes the same.
    pub exception: u32,
}

/// Pairs of an offset in the old module and one in the new body, wherever their distance may have changed.
type Moves = Vec<(usize, usize)>;

pub(super) fn value_type(old: wasmparser::ValType) -> Result<ValType> {
    Ok(match old {
        wasmparser::ValType::I32 => ValType::I32,
        wasmparser::ValType::I64 | wasmparser::ValType::Ref(RefType::EXNREF) => ValType::I64,
        wasmparser::ValType::F32 => ValType::F32,
        wasmparser::ValType::F64 => ValType::F64,
        wasmparser::ValType::V128 => ValType::V128,
        wasmparser::ValType::Ref(other) => bail!("it uses the type `{other}`, which C and C++ do not have"),
    })
}

fn block_type(old: wasmparser::BlockType) -> Result<BlockType> {
    Ok(match old {
        wasmparser::BlockType::Empty => BlockType::Empty,
        wasmparser::BlockType::Type(result) => BlockType::Result(value_type(result)?),
        wasmparser::BlockType::FuncType(index) => BlockType::FunctionType(index),
    })
}

/// A block of the old code. A level counts the blocks of the new code that enclose a label.
struct Frame {
    level: u32,
    /// The level of the landing that takes what is thrown directly in it.
    landing: u32,
    /// Those of a `try_table`.
    clauses: Option<Vec<Catch>>,
}

impl Frame {
    /// The level of the innermost block around its instructions.
    fn inside(&self) -> u32 {
        self.level.max(self.landing)
    }
}

struct Rewriter<'a> {
    module: &'a Module<'a>,
    throwers: &'a Throwers,
    globals: Globals,
    function: u32,
    /// The innermost open block, and those around it.
    frame: Frame,
    outer: Vec<Frame>,
    code: Vec<u8>,
}

pub(super) fn rewrite<'a>(
    module: &'a Module<'a>,
    throwers: &'a Throwers,
    globals: Globals,
    function: u32,
    body: &FunctionBody,
) -> Result<(Vec<u8>, Moves)> {
    let (old, start) = (body.as_bytes(), body.range().start);
    if !throwers.concerns(function) {
        return Ok((old.to_vec(), vec![(start, 0)]));
    }
    let frame = Frame { level: 0, landing: 1, clauses: None };
    let mut new = Rewriter { module, throwers, globals, function, frame, outer: Vec::new(), code: Vec::new() };
    let locals = body.get_locals_reader()?;
    locals.get_count().encode(&mut new.code);
    for group in locals {
        let (count, kind) = group?;
        count.encode(&mut new.code);
        value_type(kind)?.encode(&mut new.code);
    }
    new.sink().block(BlockType::Empty);

    let mut operators = body.get_operators_reader()?;
    let mut moves = vec![(start, 0), (operators.original_position(), new.code.len())];
    while !operators.eof() {
        let (operator, from) = operators.read_with_offset()?;
        let to = operators.original_position();
        let before = new.code.len();
        new.operator(operator, &old[from - start..to - start])?;
        if new.code.len() - before != to - from {
            moves.push((to, new.code.len()));
        }
    }
    Ok((new.code, moves))
}

impl Rewriter<'_> {
    fn sink(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.code)
    }

    /// What the label of a branch becomes.
    fn label(&self, old: u32) -> u32 {
        let target = if old == 0 { &self.frame } else { &self.outer[self.outer.len() - old as usize] };
        self.frame.inside() - target.level
    }

    fn landing(&self) -> u32 {
        self.frame.inside() - self.frame.landing
    }

    fn open(&mut self, clauses: Option<Vec<Catch>>) {
        let level = self.frame.inside() + 1;
        let landing = if clauses.is_some() { level + 1 } else { self.frame.landing };
        self.outer.push(std::mem::replace(&mut self.frame, Frame { level, landing, clauses }));
    }

    fn operator(&mut self, operator: Operator, bytes: &[u8]) -> Result<()> {
        match operator {
            Operator::Block { blockty } | Operator::Loop { blockty } | Operator::If { blockty } => {
                self.code.push(bytes[0]);
                block_type(blockty)?.encode(&mut self.code);
                self.open(None);
            }
            Operator::TryTable { try_table } => {
                if let wasmparser::BlockType::FuncType(index) = try_table.ty
                    && !self.module.types[index as usize].params().is_empty()
                {
                    bail!("a `try_table` takes parameters, which clang's never do");
                }
                self.sink().block(block_type(try_table.ty)?).block(BlockType::Empty);
                self.open(Some(try_table.catches));
            }
            Operator::End => self.end()?,
            Operator::Br { relative_depth } | Operator::BrIf { relative_depth } => {
                self.code.push(bytes[0]);
                self.label(relative_depth).encode(&mut self.code);
            }
            Operator::BrTable { targets } => {
                let labels = targets.targets().map(|old| Ok(self.label(old?))).collect::<Result<Vec<_>>>()?;
                let default = self.label(targets.default());
                self.sink().br_table(labels, default);
            }
            Operator::Throw { tag_index } => {
                self.sink().i64_extend_i32_u().i64_const(i64::from(tag_index) << 32).i64_or();
                self.throw();
            }
            Operator::ThrowRef => self.throw(),
            Operator::RefNull { hty: HeapType::Abstract { ty: AbstractHeapType::Exn, .. } } => {
                self.sink().i64_const(0);
            }
            Operator::TypedSelect { ty } => {
                self.sink().typed_select(value_type(ty)?);
            }
            Operator::Call { function_index } => self.call(bytes, self.throwers.has(function_index)),
            Operator::CallIndirect { type_index, .. } => self.call(bytes, self.throwers.has_signature(type_index)),
            _ => self.code.extend_from_slice(bytes),
        }
        Ok(())
    }

    fn call(&mut self, bytes: &[u8], can_throw: bool) {
        self.code.extend_from_slice(bytes);
        if can_throw {
            let (pending, landing) = (self.globals.pending, self.landing());
            self.sink().global_get(pending).br_if(landing);
        }
    }

    /// Throws the exception that is on the stack.
    fn throw(&mut self) {
        let Globals { pending, exception } = self.globals;
        let landing = self.landing();
        self.sink().global_set(exception).i32_const(1).global_set(pending).br(landing);
    }

    fn end(&mut self) -> Result<()> {
        let Some(outer) = self.outer.pop() else { return self.end_function() };
        if let Some(clauses) = std::mem::replace(&mut self.frame, outer).clauses {
            self.sink().br(1).end();
            // Labels are now those from outside the `try_table`, whose outer block is still open.
            for clause in clauses {
                self.handle(clause);
            }
            let landing = self.landing() + 1;
            self.sink().br(landing);
        }
        self.sink().end();
        Ok(())
    }

    /// Branches to the handler of a clause, if it takes the exception.
    fn handle(&mut self, clause: Catch) {
        let Globals { pending, exception } = self.globals;
        let (tag, label) = match clause {
            Catch::One { tag, label } | Catch::OneRef { tag, label } => (Some(tag), label),
            Catch::All { label } | Catch::AllRef { label } => (None, label),
        };
        let label = self.label(label) + 1 + u32::from(tag.is_some());
        let mut sink = self.sink();
        if let Some(tag) = tag {
            sink.global_get(exception).i64_const(32).i64_shr_u().i64_const(tag.into()).i64_eq();
            sink.if_(BlockType::Empty).global_get(exception).i32_wrap_i64();
        }
        if matches!(clause, Catch::OneRef { .. } | Catch::AllRef { .. }) {
            sink.global_get(exception);
        }
        sink.i32_const(0).global_set(pending).br(label);
        if tag.is_some() {
            sink.end();
        }
    }

    /// After the function's landing, it returns zeros, which the caller never looks at.
    fn end_function(&mut self) -> Result<()> {
        let results = self.module.type_of(self.function).results();
        let mut sink = InstructionSink::new(&mut self.code);
        sink.return_().end();
        for &result in results {
            match value_type(result)? {
                ValType::I64 => sink.i64_const(0),
                ValType::F32 => sink.f32_const(0.0.into()),
                ValType::F64 => sink.f64_const(0.0.into()),
                ValType::V128 => sink.v128_const(0),
                _ => sink.i32_const(0),
            };
        }
        sink.end();
        Ok(())
    }
}
