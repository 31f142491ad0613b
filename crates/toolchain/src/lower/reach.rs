//! Finds the functions that an exception can leave. Calls of the others need no test.

use std::collections::HashMap;

use anyhow::{Result, bail};
use wasmparser::{Catch, FunctionBody, Operator};

use super::module::Module;

/// The nodes of the graph of calls are the functions, and after them the signatures of calls through pointers.
pub(super) struct Throwers {
    throws: Vec<bool>,
    /// The node of each type. Equal types share one.
    signatures: Vec<usize>,
    /// Whether each function has an instruction that deals with exceptions.
    handles: Vec<bool>,
}

impl Throwers {
    pub fn find(module: &Module) -> Result<Self> {
        let functions = module.functions.len();
        let mut first = HashMap::new();
        let signatures = (functions..).zip(&module.types).map(|(node, it)| *first.entry(it).or_insert(node)).collect();
        let nodes = functions + module.types.len();
        let mut found = Self { throws: vec![false; nodes], signatures, handles: vec![false; functions] };

        let mut callers = vec![Vec::new(); nodes];
        for &function in &module.in_tables {
            callers[function as usize].push(found.signatures[module.functions[function as usize] as usize]);
        }
        for (function, body) in (module.imported_functions as usize..).zip(&module.bodies) {
            found.scan(module, function, body, &mut callers)?;
        }
        let mut waiting: Vec<_> = (0..functions).filter(|&function| found.throws[function]).collect();
        while let Some(callee) = waiting.pop() {
            for &caller in &callers[callee] {
                if !std::mem::replace(&mut found.throws[caller], true) {
                    waiting.push(caller);
                }
            }
        }
        Ok(found)
    }

    /// Notes whether a function throws, and the calls whose exceptions can pass through it.
    ///
    /// `throw_ref` starts no exception. It resumes one that a clause took by reference, so such clauses stop none.
    fn scan(
        &mut self,
        module: &Module,
        function: usize,
        body: &FunctionBody,
        callers: &mut [Vec<usize>],
    ) -> Result<()> {
        let all_tags = (0..module.tags).fold(0, |bits, tag| bits | 1 << tag);
        // For each open block, a bit for each tag whose exceptions end in this function.
        let mut blocks = vec![0_u32];
        let mut operators = body.get_operators_reader()?;
        while let Some(&stopped) = blocks.last() {
            match operators.read()? {
                Operator::Block { .. } | Operator::Loop { .. } | Operator::If { .. } => blocks.push(stopped),
                Operator::End => drop(blocks.pop()),
                Operator::TryTable { try_table } => {
                    self.handles[function] = true;
                    // The first clause that matches decides, so it is applied last.
                    blocks.push(try_table.catches.iter().rev().fold(stopped, |bits, clause| match *clause {
                        Catch::One { tag, .. } => bits | 1 << tag,
                        Catch::OneRef { tag, .. } => bits & !(1 << tag),
                        Catch::All { .. } => all_tags,
                        Catch::AllRef { .. } => 0,
                    }));
                }
                Operator::Throw { tag_index } => {
                    self.handles[function] = true;
                    self.throws[function] |= stopped & 1 << tag_index == 0;
                }
                Operator::ThrowRef => self.handles[function] = true,
                Operator::Call { function_index } if stopped != all_tags => {
                    callers[function_index as usize].push(function);
                }
                Operator::CallIndirect { type_index, .. } if stopped != all_tags => {
                    callers[self.signatures[type_index as usize]].push(function);
                }
                // A tail call has left every handler of its function.
                Operator::ReturnCall { function_index } => callers[function_index as usize].push(function),
                Operator::ReturnCallIndirect { type_index, .. } => {
                    callers[self.signatures[type_index as usize]].push(function);
                }
                Operator::Try { .. } => {
                    bail!("it has exceptions in the legacy encoding; compile with `-mllvm -wasm-use-legacy-eh=false`")
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn has(&self, function: u32) -> bool {
        self.throws[function as usize]
    }

    pub fn has_signature(&self, signature: u32) -> bool {
        self.throws[self.signatures[signature as usize]]
    }

    /// Whether the code of a function must change.
    pub fn concerns(&self, function: u32) -> bool {
        self.has(function) || self.handles[function as usize]
    }
}
