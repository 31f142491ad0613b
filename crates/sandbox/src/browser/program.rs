//! A package's plan, with its modules as the browser has compiled them.

use wasmparser::Validator;

use super::guard::{Needs, guard};
use super::{FEATURES, glue, script, watchdog};
use crate::plan::{Plan, Step};
use crate::{LoadError, Settings};

pub(crate) struct Program {
    /// Its modules in the script are the glue, those of the plan, and the accessors.
    pub(super) number: u32,
    pub(super) steps: Vec<Step>,
    /// For each module of the plan.
    pub(super) needs: Vec<Needs>,
}

impl Program {
    pub fn new(mut plan: Plan<'_>, _digest: &[u8; 32], settings: &Settings) -> Result<Self, LoadError> {
        if settings.strict {
            return Err(LoadError::new("a browser has no `strict` mode; its engine chooses the bits of a NaN"));
        }
        let glue = glue::glue(&plan);
        let steps = std::mem::take(&mut plan.steps);
        let mut program = Self { number: script::new_program(), steps, needs: Vec::new() };
        program.compile(&glue)?;
        for module in plan.modules {
            // Code that is not valid could name what the guard adds.
            Validator::new_with_features(FEATURES).validate_all(module)?;
            let (guarded, needs) = guard(module)?;
            program.compile(&guarded)?;
            program.needs.push(needs);
        }
        program.compile(&glue::accessors())?;
        watchdog::restart_clock();
        Ok(program)
    }

    fn compile(&self, module: &[u8]) -> Result<(), LoadError> {
        if script::compile(self.number, module.as_ptr(), module.len()) {
            return Ok(());
        }
        Err(LoadError::new(format!("it cannot be compiled: {}", script::failure().message)))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        script::free_program(self.number);
    }
}
