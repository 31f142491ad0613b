//! Models from SMP catalogues. Their behaviour is yours to write, in the files under `models/`.

#[rustfmt::skip]
mod generated;
pub mod models;

#[allow(unused_imports, reason = "a catalogue may be empty")]
pub use generated::*;
