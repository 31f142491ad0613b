//! The engine of native hosts: wasmtime.

pub(crate) mod bindings;
mod cache;
#[macro_use]
mod exports;
mod failure;
mod host;
mod instance;
pub(crate) mod lending;
#[macro_use]
pub(crate) mod link;
mod program;
mod runtime;
mod ticker;
mod wasi;

use wasmtime::component::{Lift, Lower};

pub use self::cache::default_cache;
pub(crate) use self::{instance::Instance, program::Program};

/// A type of `wit/` that the engine can pass both ways.
pub(crate) trait Crossing: Lift + Lower + 'static {}

impl<T: Lift + Lower + 'static> Crossing for T {}

/// A limit as a size in memory, which on a 32-bit host may be less.
fn as_size(limit: u64) -> usize {
    usize::try_from(limit).unwrap_or(usize::MAX)
}
