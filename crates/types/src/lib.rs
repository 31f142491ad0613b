//! Values, types, times, paths and exceptions of SMP (ECSS-E-ST-40-07C).
//!
//! The simulator and the model SDK share this crate, so it is small and touches no operating system.
//!
//! A struct or an enum that mirrors one of the model interface is as fixed as that, and so is exhaustive.

mod component;
mod definition;
mod exception;
mod handle;
pub mod hosted;
mod kinds;
mod name;
pub mod path;
mod request;
mod signature;
mod simple;
#[cfg(feature = "suggest")]
#[doc(hidden)]
pub mod suggest;
mod time;

pub use component::{Bounds, Factory};
pub use definition::{Literal, Member, Type, TypeDefinition};
pub use exception::{Exception, ExceptionKind};
pub use handle::{EventId, GlobalEvent, LogKind, ObjectId, TypeId};
pub use kinds::{
    AccessKind, ComponentKind, ComponentState, Direction, DocumentKind, FieldFlags, ObjectKind, SimulatorState,
    TimeKind, ViewKind,
};
pub use name::{check_name, printable};
pub use request::{Parameter, Request};
pub use signature::Signature;
pub use simple::{AnySimple, PrimitiveKind};
pub use time::{DateTime, Duration};
pub use uuid::Uuid;

/// Text that is not a value of the type it was read as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError(String);

impl ParseError {
    fn new(text: &str, cause: impl std::fmt::Display) -> Self {
        const SHOWN: usize = 80;
        let shown: String = text.chars().take(SHOWN).collect();
        let more = if shown.len() < text.len() { "…" } else { "" };
        Self(format!("`{}{more}` {cause}", printable(&shown)))
    }
}

impl std::fmt::Display for ParseError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ParseError {}
