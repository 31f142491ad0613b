//! The engine of browsers and Node. This code is itself WebAssembly there, and `web/src/worker/` is its other half:
//! it has jco transpile each package, and passes calls and imports between the two.

pub(crate) mod bindings;
mod codec;
#[macro_use]
mod exports;
mod guard;
mod instance;
#[macro_use]
pub(crate) mod link;
mod program;
mod script;
pub(crate) mod shape;
mod wasi;
mod watchdog;

pub use self::script::{monotonic_time, unix_time};
pub(crate) use self::{codec::Crossing, exports::Export, instance::Instance, program::Program};

/// A browser keeps compiled code itself.
pub fn default_cache() -> Option<std::path::PathBuf> {
    None
}
