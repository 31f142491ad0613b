//! The SMP simulator and its services (ECSS-E-ST-40-07C, clauses 5.2 and 5.3).
//!
//! The kernel knows no WebAssembly engine, thread, file or clock. It gets models through the traits of
//! [`backend`], and time and files through an [`Environment`], so that it also runs inside a browser.
//!
//! The `smpw` crate hands [`Simulator`] to embedders, so each of its public methods is promised for good, unless it is
//! `#[doc(hidden)]`. Hide those that only an engine, the loader or a front needs.

pub mod backend;
mod breakpoint;
mod environment;
mod error;
mod native;
mod options;
mod registry;
mod scheduler;
mod simulator;
mod state;
mod symbols;
mod tree;
mod value;

pub use breakpoint::{Breakpoint, StoredComponent, StoredEvent};
pub use environment::{Environment, Isolated, LogRecord, Tracer};
pub use error::{Error, Fault, FaultKind, PathError, Result};
pub use native::Native;
pub use options::{Isolation, Limits, OnFault, Options, Policy};
pub use scheduler::EventTime;
pub use simulator::{Activity, END_OF_TIME, HoldHandle, Link, Probe, ScheduledEvent, Simulator};
pub use smpw_types::{Bounds, Factory};
pub use value::{Value, split_list};
