//! The engine of native hosts: wasmtime's API for core modules.

mod cache;
mod failure;
pub(crate) mod files;
mod host;
mod machine;
mod memory;
mod program;
mod runtime;
mod stack;
mod ticker;

use wasmparser::WasmFeatures;

pub use self::cache::default_cache;
pub(crate) use self::machine::Machine;
pub(crate) use self::program::Program;
pub(crate) use self::stack::{on_own_stack, prepare_thread};
pub(crate) use self::ticker::ticks;

/// What a package must not use. With garbage collection or threads it would have memory that no limit counts.
const REFUSED: WasmFeatures =
    WasmFeatures::THREADS.union(WasmFeatures::GC_TYPES).union(WasmFeatures::EXCEPTIONS).union(WasmFeatures::MEMORY64);

/// What a package may use.
pub(crate) const FEATURES: WasmFeatures = WasmFeatures::WASM3.union(WasmFeatures::COMPONENT_MODEL).difference(REFUSED);

/// Whether `fuel` stands in place of `call_time`.
pub(crate) const HAS_FUEL: bool = true;

/// The clock has a thread of its own here.
#[inline]
pub(crate) fn wind_clock() {}
