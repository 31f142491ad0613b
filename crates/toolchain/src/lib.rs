//! Builds model packages as WebAssembly components, and sets up the compiler for that if need be.
//!
//! ```no_run
//! let rust = smpw_toolchain::Rust::set_up("my-models".as_ref())?;
//! for package in rust.build(&[])? {
//!     package.write(format!("{}.wasm", package.name).as_ref())?;
//! }
//! # Ok::<(), smpw_toolchain::Error>(())
//! ```

mod clang;
mod component;
mod digest;
mod error;
mod lower;
mod manifest;
mod python;
mod rust;
mod system;
mod wheel;

pub use clang::Clang;
pub use component::{Component, write};
pub use error::{Error, Result};
pub use manifest::{MANIFEST, PROXIES, manifest_text};
pub use python::Python;
pub use rust::Rust;
pub use system::{apt_install, run};
