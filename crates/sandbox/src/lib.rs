//! Runs SMP packages, which are WebAssembly components: in wasmtime or, where this crate is itself compiled to
//! WebAssembly, in the engine of the browser around it.
//!
//! ```no_run
//! use smpw_kernel::{Isolated, Options, Policy, Simulator};
//! use smpw_sandbox::{Code, Settings};
//!
//! let mut settings = Settings::default();
//! settings.cache = smpw_sandbox::default_cache();
//! let code = Code::compile("blocks.wasm", &std::fs::read("blocks.wasm")?, &settings)?;
//! let simulator = Simulator::new(Options::default(), Isolated);
//! simulator.load_packages([(Box::new(code) as _, Policy::default())])?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Give a simulator a thread with at least 2 MiB of stack; with less, every call must first map a stack of
//! its own. In an async runtime, use a thread that may block: WASI streams cannot be served from inside a task.

#[macro_use]
mod abi;
#[macro_use]
mod imports;
#[macro_use]
mod wasi;

// Both engines have the same items, and all other modules are written against those.
#[cfg(target_family = "wasm")]
pub mod browser;
#[cfg(not(target_family = "wasm"))]
mod native;

mod code;
mod contents;
mod exports;
mod failure;
mod instance;
mod interrupt;
mod plan;
mod sandbox;
mod settings;
mod wire;

#[cfg(target_family = "wasm")]
use browser as engine;
pub use code::Code;
pub use contents::{Contents, Item, inspect};
pub use engine::default_cache;
pub use failure::LoadError;
pub use interrupt::Interrupt;
#[cfg(not(target_family = "wasm"))]
use native as engine;
pub use settings::{Grant, Settings};
