//! The core instances of a package in the script, and the calls into them and out of them.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use smpw_kernel::{Error, Fault, FaultKind, Result};

use super::glue::{NUMBERS, lowered_name};
use super::memory::View;
use super::watchdog::Usage;
use super::{Program, script};
use crate::Settings;
use crate::abi::{Flat, breach};
use crate::code::Compiled;
use crate::failure::{described, frames};
use crate::instance::{Call, with_call};
use crate::plan::{Extern, Step};

/// So many calls under way at once fit into any stack.
const SURE_DEPTH: u32 = 8;
/// One of so many imports looks for room on the stack, since looking is slow.
const IMPORTS_PER_LOOK: u32 = 512;

thread_local! {
    /// The imports and reports that are being served, one inside the other.
    static SERVING: Cell<u32> = const { Cell::new(0) };
    static IMPORTS: Cell<u32> = const { Cell::new(0) };
}

#[derive(Default)]
pub(crate) struct Machine {
    /// What the script knows it by, from its start to its stop.
    number: Cell<Option<u32>>,
    pub(super) views: RefCell<Vec<View>>,
    pub(super) usage: Usage,
    /// Why it is being trapped.
    fault: Cell<Option<Error>>,
}

fn too_deep() -> Fault {
    Fault::new(FaultKind::Limit, "its calls nest too deeply for the browser's stack")
}

/// Does work for the guest that is running. False if that gave a fault, for which the glue then traps it.
#[inline]
pub(super) fn serve(work: impl FnOnce(&Call<'_>) -> Result<()>) -> bool {
    SERVING.set(SERVING.get() + 1);
    let served = with_call(|call| Ok(work(call).map_err(|error| call.instance.machine.fault.set(Some(error))).is_ok()));
    SERVING.set(SERVING.get() - 1);
    served.unwrap_or(false)
}

/// Serves an import, with `count` arguments in [`NUMBERS`].
#[unsafe(no_mangle)]
extern "C" fn serve_import(number: usize, count: usize) -> bool {
    let flat: Flat = std::array::from_fn(|place| if place < count { NUMBERS[place].load(Relaxed) } else { 0 });
    serve(|call| {
        // A recursion that calls imports would overflow inside this module, which could not go on.
        IMPORTS.set((IMPORTS.get() + 1) % IMPORTS_PER_LOOK);
        if IMPORTS.get() == 0 && !script::has_room() {
            return Err(too_deep().into());
        }
        NUMBERS[0].store(call.import(number, &flat)?, Relaxed);
        Ok(())
    })
}

impl Machine {
    pub fn new(_: &Program) -> Self {
        Self::default()
    }

    /// Makes a machine with no instances. This one is stopped.
    pub fn create(&self, code: &Arc<Compiled>) -> Result<()> {
        self.usage.clear();
        self.number.set(Some(script::new_machine(code.program.number)));
        Ok(())
    }

    /// Follows the plan, which runs the start functions.
    pub fn instantiate(&self, code: &Compiled) -> Result<()> {
        let machine = self.number()?;
        // The glue comes before the modules and the instances of the plan.
        let select = |item: &Extern| {
            let (instance, name) = match item {
                Extern::Export { instance, name } => (instance + 1, name),
                Extern::Lowered(number) => (0, &lowered_name(*number)),
            };
            script::select(machine, instance, name.as_ptr(), name.len());
        };
        self.attempt(|| script::instantiate(machine, 0))?;
        for step in &code.program.steps {
            match step {
                Step::Instance { module, imports } => {
                    self.usage.grow(code.program.needs[*module], &code.settings)?;
                    imports.iter().for_each(select);
                    self.attempt(|| script::instantiate(machine, module + 1))?;
                }
                Step::Function(item, _) => {
                    select(item);
                    script::keep_function(machine);
                }
                Step::Memory(item) => {
                    select(item);
                    self.views.borrow_mut().push(View::new(script::keep_memory(machine)));
                }
            }
        }
        Ok(())
    }

    /// No call is under way.
    pub fn stop(&self) {
        self.views.take();
        if let Some(number) = self.number.take() {
            script::free_machine(number);
        }
    }

    /// Begins its outermost call.
    #[inline]
    pub fn begin(&self, _: &Settings) -> Result<()> {
        Ok(())
    }

    /// Whether the stack has room for a call from inside another.
    #[inline]
    pub fn has_room(&self, _comes_back: bool) -> bool {
        SERVING.get() < SURE_DEPTH || script::has_room()
    }

    /// Calls the function with this number in the plan.
    #[inline]
    pub fn call(&self, function: usize, arguments: &[u64]) -> Result<u64> {
        let machine = self.number()?;
        for (place, bits) in NUMBERS.iter().zip(arguments) {
            place.store(*bits, Relaxed);
        }
        self.attempt(|| script::call(machine, function))?;
        Ok(NUMBERS[0].load(Relaxed))
    }

    #[inline]
    fn number(&self) -> Result<u32> {
        self.number.get().ok_or_else(|| breach("its sandbox has not started"))
    }

    /// Has the script run code of the guest.
    #[inline]
    fn attempt(&self, run: impl FnOnce() -> bool) -> Result<()> {
        let serving = SERVING.get();
        if run() { Ok(()) } else { Err(self.failure(serving)) }
    }

    /// The fault that a failed call amounts to. One that an import returned stays as it was.
    #[cold]
    fn failure(&self, serving: u32) -> Error {
        if SERVING.get() != serving {
            // What was thrown has passed through frames of this module, and left their work half done.
            script::abandon();
        }
        let script::Failure { kind, message, stack } = script::failure();
        let mut fault = match (self.fault.take().map(Error::into_breach), &*kind) {
            (Some(Error::Fault(fault)), _) => *fault,
            (_, "trap") => described(FaultKind::Trap, &message),
            (_, "stack") => too_deep(),
            (_, "memory") => described(FaultKind::Limit, &format!("the browser has no memory left for it: {message}")),
            _ => described(FaultKind::Breach, &message),
        };
        if fault.backtrace.is_empty() {
            let line =
                |(index, name): (usize, &String)| format!("{index}: wasm - m!{:#}", rustc_demangle::demangle(name));
            fault.backtrace = frames(stack.iter().enumerate().map(line));
        }
        fault.into()
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.stop();
    }
}
