//! The engine of browsers and Node. This code is itself WebAssembly there. It follows a package's plan through
//! `web/src/worker/engine.ts`, which does what only a script can: compile, instantiate, copy and catch.

pub(crate) mod files;
mod glue;
mod guard;
mod machine;
mod memory;
mod program;
mod script;
mod watchdog;

use wasmparser::WasmFeatures;

pub use self::script::{monotonic_time, unix_time};
pub(crate) use self::watchdog::{ticks, wind_clock};
pub(crate) use self::{machine::Machine, program::Program};

/// What a package may use, all of which the native engine takes too. With exceptions a guest could catch its own
/// trap, and with garbage collection or threads it would have memory that the watchdog does not see.
pub(crate) const FEATURES: WasmFeatures = WasmFeatures::WASM2
    .union(WasmFeatures::COMPONENT_MODEL)
    .union(WasmFeatures::EXTENDED_CONST)
    .union(WasmFeatures::MULTI_MEMORY)
    .union(WasmFeatures::RELAXED_SIMD)
    .union(WasmFeatures::TAIL_CALL);

/// Whether `fuel` stands in place of `call_time`.
pub(crate) const HAS_FUEL: bool = false;

/// A browser keeps compiled code itself.
pub fn default_cache() -> Option<std::path::PathBuf> {
    None
}

/// Begins the outermost call, for which the stack always has room.
#[inline]
pub(crate) fn prepare_thread() -> bool {
    watchdog::restart_clock();
    true
}

pub(crate) fn on_own_stack<T>(call: impl FnOnce() -> T) -> T {
    call()
}
