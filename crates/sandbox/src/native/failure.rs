//! What a failed call amounts to.

use smpw_kernel::{Error, Fault, FaultKind};
use wasmtime::{OutOfMemory, Trap, WasmBacktrace};

use super::stack::WASM_STACK;
use crate::Settings;
use crate::failure::{described, frames};

/// What an import that cannot throw traps its guest with.
#[cold]
pub(crate) fn trap(error: Error) -> wasmtime::Error {
    match error.into_breach() {
        Error::Fault(fault) => (*fault).into(),
        other => other.into(),
    }
}

/// The fault that a failed call amounts to. One that an import returned stays as it was.
#[cold]
pub(crate) fn fault(error: &wasmtime::Error, settings: &Settings) -> Error {
    let mut fault = error.downcast_ref::<Fault>().cloned().unwrap_or_else(|| classify(error, settings));
    if let Some(backtrace) = error.downcast_ref::<WasmBacktrace>().filter(|_| fault.backtrace.is_empty()) {
        // Its text is the only form with demangled names. The first line is a heading.
        fault.backtrace = frames(backtrace.to_string().lines().skip(1));
    }
    fault.into()
}

fn classify(error: &wasmtime::Error, settings: &Settings) -> Fault {
    if let Some(trap) = error.downcast_ref::<Trap>() {
        return match trap {
            Trap::OutOfFuel => Fault::limit("a call runs too many instructions", "fuel", settings.fuel.unwrap_or(0)),
            Trap::StackOverflow => {
                Fault::new(FaultKind::Limit, format!("its calls nest too deeply for {} KiB of stack", WASM_STACK >> 10))
            }
            trap => Fault::new(FaultKind::Trap, trap.to_string().trim_start_matches("wasm trap: ")),
        };
    }
    let backtrace = usize::from(error.is::<WasmBacktrace>());
    let cause = error.chain().skip(backtrace).map(ToString::to_string).collect::<Vec<_>>().join(": ");
    // wasmtime has no public type for these.
    if error.is::<OutOfMemory>() || cause.contains("mmap failed") {
        let what = "the process has no memory or address space left for it; raise `ulimit -v`, isolate by package, \
                    or set `memory_bytes` just above what it needs";
        Fault::limit(what, "memory_bytes", settings.memory_bytes)
    } else if cause.contains("resource limit exceeded") {
        described(FaultKind::Limit, &cause)
    } else {
        described(FaultKind::Breach, &cause)
    }
}
