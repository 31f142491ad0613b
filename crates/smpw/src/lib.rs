//! An ECSS SMP simulator (ECSS-E-ST-40-07C) whose models are sandboxed WebAssembly components.
//!
//! # Open a scenario
//!
//! A [`Scenario`] is a set of packages and SMDL documents, or a folder whose `smpw.toml` lists them. Opening it reads
//! and compiles everything once. It then makes any number of independent [`Simulation`]s, cheaply and on any thread.
//!
//! The scenario of these examples has a counter that is triggered each second from time zero on, and a gain.
//!
//! ```
//! use smpw::{Duration, Scenario, Value};
//!
//! # std::env::set_current_dir("../..")?;
//! let scenario = Scenario::open(["examples/counter"])?;
//! let mut simulation = scenario.simulation()?;
//!
//! simulation.set("/Rig/Counter.count", 100)?;
//! simulation.run_for(Duration::from_secs(10))?;
//! assert_eq!(simulation.get("/Rig/Counter.count")?, Value::from(111_i64));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A run includes the events of its last instant. Events of one instant execute in the order they were posted in,
//! and the same inputs give the same results, however a run is cut into parts.
//!
//! # Record
//!
//! A [`Recorder`] samples fields after all events of an instant, and hands each row to its [`Sink`]s: [`Csv`],
//! [`Parquet`], [`Plot`], a [`Table`] in memory, or one of your own. Paths may hold wildcards.
//!
//! ```
//! use smpw::{Duration, Recorder, Run, Scenario, Table};
//!
//! # std::env::set_current_dir("../..")?;
//! let mut simulation = Scenario::open(["examples/counter"])?.simulation()?;
//! simulation.set("/Rig/Gain.gain", 0.5)?;
//! simulation.set("/Rig/Gain.u", 3.0)?;
//!
//! let mut table = Table::new();
//! let columns = simulation.columns(["/Rig/*.count", "/Rig/Gain.y"])?;
//! let mut recorder = Recorder::new(columns, Some(Duration::from_secs(2)));
//! recorder.add(&mut table);
//! simulation.run(Run::new().duration(Duration::from_secs(4)).record(&mut recorder))?;
//! recorder.finish()?;
//!
//! assert_eq!(table.numbers(0), [1.0, 3.0, 5.0]);
//! assert_eq!(table.numbers(1), [1.5, 1.5, 1.5]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Stop on a condition, and branch from a breakpoint
//!
//! ```
//! use smpw::{Duration, Ending, Run, Scenario, Value};
//!
//! # std::env::set_current_dir("../..")?;
//! let scenario = Scenario::open(["examples/counter"])?;
//! let mut first = scenario.simulation()?;
//! let count = first.find("/Rig/Counter.count")?;
//! let ending = first.run(Run::new().until(|simulator| Ok(simulator.get(count)? == Value::from(5_i64))))?;
//! assert_eq!((ending, first.time()), (Ending::ConditionMet, Duration::from_secs(4)));
//!
//! let mut second = scenario.simulation()?;
//! second.restore(&first.store()?)?;
//! second.run_for(Duration::from_secs(1))?;
//! assert_eq!(second.get("/Rig/Counter.count")?, Value::from(6_i64));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Run a campaign
//!
//! A [`Campaign`] runs many cases of a scenario on all cores.
//!
//! ```
//! use smpw::{Campaign, Results, Scenario, Sweep};
//!
//! # std::env::set_current_dir("../..")?;
//! let sweep = Sweep::new().grid("/Rig/Counter.count", [100, 200]);
//! let campaign = Campaign::new(&Scenario::open(["examples/counter"])?, sweep)?;
//! let mut results = Results::new(&campaign);
//! campaign.run(&mut results, None, |_| std::ops::ControlFlow::Continue(()))?;
//!
//! assert_eq!(campaign.columns()[3].path, "final(/Rig/Counter.count)");
//! assert_eq!(results.rows().last().unwrap().cells[3], Some(211_i64.into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Errors
//!
//! An [`Error`] is bad input, a refused call, or a model's [`Fault`]. Only a fault ends the simulation.
//!
//! ```
//! # std::env::set_current_dir("../..")?;
//! let simulation = smpw::Scenario::open(["examples/counter"])?.simulation()?;
//! let error = simulation.get("/Rig/Counter.cont").unwrap_err();
//! assert!(error.to_string().contains("did you mean `count`?"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Going further
//!
//! - A [`Session`] keeps a run under way while it is asked and steered, as a console or a test bench needs.
//! - [`Simulation::simulator`] gives the whole SMP interface: the tree of objects, types, links and the six services.
//! - [`Opener`] confines packages, sets their limits, captures logs, and opens files that are held in memory.
//! - [`unattended`] does all that `smpw run` does, files included, and [`inventory`] what `smpw inspect` does.
//! - [`bundle`] packs, signs and verifies what suppliers ship.
//! - Models that call each other through many sandboxes need a deep stack: see [`with_large_stack`].
//!
//! All that these pages show keeps working in later releases. What they hide carries no promise.

// A browser has no files and no threads, so it leaves out what needs them, and with that some callers.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

mod access;
pub mod bundle;
#[cfg(not(target_family = "wasm"))]
mod campaign;
mod clock;
mod error;
mod initial_state;
#[doc(hidden)]
pub mod internal;
pub mod inventory;
mod output;
mod record;
mod render;
mod run;
mod run_settings;
mod scenario;
mod select;
pub mod session;
mod simulation;
mod stopper;
#[cfg(not(target_family = "wasm"))]
mod timeout;
#[cfg(not(target_family = "wasm"))]
mod trace;
#[cfg(not(target_family = "wasm"))]
pub mod unattended;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use smpw_kernel::{
    Bounds, Error as SimulatorError, EventTime, Factory, Fault, FaultKind, Isolation, Limits, Link, LogRecord, OnFault,
    PathError, Policy, ScheduledEvent, Simulator, Value,
};
pub use smpw_sandbox::{Grant, Settings as SandboxSettings};
pub use smpw_smdl::{Diagnostic, Diagnostics, Place, Severity, Source, Text};
pub use smpw_types::{
    AccessKind, AnySimple, ComponentKind, ComponentState, DateTime, Direction, DocumentKind, Duration, EventId,
    Exception, ExceptionKind, FieldFlags, GlobalEvent, Literal, LogKind, Member, ObjectId, ObjectKind, Parameter,
    ParseError, PrimitiveKind, Request, SimulatorState, TimeKind, Type, TypeDefinition, TypeId, Uuid, ViewKind,
    printable,
};

#[cfg(not(target_family = "wasm"))]
pub use crate::{
    campaign::{Campaign, CaseStatus, Results, Row, Sweep},
    record::Parquet,
    trace::Trace,
};
pub use crate::{
    error::{Error, Result},
    initial_state::Assignment,
    record::{Column, Csv, Plot, Recorder, Sink, Table},
    render::Renderer,
    run::{Ending, Interrupt, Progress, Run, RunOrder},
    scenario::{Export, Opener, PackageSettings, Scenario},
    session::Session,
    simulation::Simulation,
    stopper::Stopper,
};
use crate::{
    initial_state::InitialState,
    inventory::{BundleEntry, Inventory, PackageEntry},
    output::write_atomically,
    run_settings::RunSettings,
    simulation::read_breakpoint,
};

/// The bytes of a stack that has room for calls through as many sandboxes as the default limits allow.
///
/// Only the pages that are used take memory.
pub const LARGE_STACK: usize = 256 << 20;

/// Does `work` on a thread with a [`LARGE_STACK`].
///
/// On a smaller stack a deep chain of calls is a fault of the model, never a crash.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let work = Mutex::new(Some(work));
    let start = || lock(&work).take().map(|work| work());
    let done = std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().name("simulation".into()).stack_size(LARGE_STACK).spawn_scoped(scope, start);
        thread.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    // Where address space is short, this thread's stack has to do.
    done.or_else(start).expect("the work is done by one of the two threads")
}

/// No lock of this crate guards data that a panic could leave half-changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
