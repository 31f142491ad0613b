//! Write SMP models in Rust.
//!
//! A model is a struct and a few attributes. Its fields are published as state, so they can be linked,
//! recorded, set and stored. [`package!`] lists the models of a crate, which then builds into one
//! WebAssembly component.
//!
//! ```
//! /// Counts how often it is triggered.
//! #[derive(Default, smpw_guest::Model)]
//! #[smp(uuid = "0c6f1a52-3b0e-4c55-9d41-7a2f5be0c001")]
//! pub struct Counter {
//!     #[smp(output)]
//!     count: i64,
//! }
//!
//! #[smpw_guest::behaviour]
//! impl Counter {
//!     #[smp(entry_point)]
//!     fn count(&mut self) {
//!         self.count += 1;
//!     }
//! }
//!
//! smpw_guest::package!(models = [Counter]);
//! ```
//!
//! # Talking to other models
//!
//! Calls are synchronous, and may come back: A calls B, which calls A. So every call that can reach a
//! model takes `self` as its first argument. That lends the model out for the time of the call, and the
//! borrow checker sees to it that nothing refers into the model meanwhile.
//!
//! ```
//! use smpw_guest::prelude::*;
//!
//! /// Something that draws power.
//! #[interface(uuid = "0c6f1a52-3b0e-4c55-9d41-7a2f5be0c002")]
//! pub trait Load {
//!     fn power(&mut self, voltage: f64) -> f64;
//! }
//!
//! #[derive(Default, Model)]
//! #[smp(uuid = "0c6f1a52-3b0e-4c55-9d41-7a2f5be0c003")]
//! pub struct Bus {
//!     #[smp(input, unit = "V")]
//!     voltage: f64,
//!     #[smp(output, unit = "W")]
//!     demand: f64,
//!     #[smp(unit = "W", initial = 100.0)]
//!     limit: f64,
//!     loads: Reference<dyn Load>,
//!     overloaded: EventSource<f64>,
//!     open_circuit: Failure,
//! }
//!
//! #[behaviour]
//! impl Bus {
//!     #[smp(connect)]
//!     fn connect(&mut self) -> Result<()> {
//!         scheduler::add_simulation_time_event(Self::STEP, Duration::ZERO, Duration::from_secs(1), -1)?;
//!         Ok(())
//!     }
//!
//!     #[smp(entry_point)]
//!     fn step(&mut self) -> Result<()> {
//!         self.demand = 0.0;
//!         if self.open_circuit.is_failed() {
//!             return Ok(());
//!         }
//!         for load in self.loads.iter() {
//!             self.demand += load.power(self, self.voltage)?;
//!         }
//!         if self.demand > self.limit {
//!             warning!("{} W is too much", self.demand);
//!             self.overloaded.emit(self, self.demand);
//!         }
//!         Ok(())
//!     }
//! }
//!
//! #[derive(Default, Model)]
//! #[smp(uuid = "0c6f1a52-3b0e-4c55-9d41-7a2f5be0c004", implements(Load))]
//! pub struct Resistor {
//!     #[smp(unit = "ohm", initial = 10.0)]
//!     resistance: f64,
//! }
//!
//! impl Load for Resistor {
//!     fn power(&mut self, voltage: f64) -> f64 {
//!         voltage * voltage / self.resistance
//!     }
//! }
//! ```
//!
//! # What happens when
//!
//! - Outputs are pushed, changed or not, whenever control leaves a model: when one of its `&mut self`
//!   methods returns to the simulator, and before each call that it is lent to. Storing and restoring
//!   push nothing.
//! - Events of one instant run in the order they were added in; an immediate event goes first.
//! - Sinks are notified in the order they were subscribed in, before `emit` returns.
//! - An error from an operation or a property reaches the caller as an exception. One from an entry
//!   point or a sink has no caller, and is a fault, like a panic.
//!
//! The attributes are listed under [`derive@Model`], [`behaviour`], [`interface`] and [`derive@Value`].
//!
//! # Compatibility
//!
//! Code that is written against these pages compiles with every later version. Hidden items are not part of that, so
//! implement [`Model`], [`Value`], [`Caller`], [`Outcome`], [`EventArgument`] and [`hosted::Payload`] only through the
//! macros. Structs and enums that mirror the model interface never change; others that may grow are `#[non_exhaustive]`.

#![cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]

mod bindings;
mod features;
pub mod hosted;
mod model;
mod object;
mod persist;
mod proxy;
mod publication;
mod runtime;
mod services;
mod value;

pub use features::{Container, EntryPoint, EventSource, Failure, OwnEntryPoint, Reference};
pub use model::{Caller, ComponentType, Implementing, Model, Outcome, Package};
pub use object::Object;
pub use persist::{Persist, StorageReader, StorageWriter};
pub use publication::{About, FieldOptions, Publication};
pub use services::{event_manager, link_registry, logger, resolver, scheduler, simulator, time_keeper, type_registry};
pub use smpw_guest_macros::{Model, Persist, Value, behaviour, interface, package};
pub use smpw_types::{
    AccessKind, AnySimple, Bounds, ComponentKind, ComponentState, DateTime, Direction, DocumentKind, Duration, EventId,
    Exception, ExceptionKind, FieldFlags, GlobalEvent, Literal, LogKind, Member, ObjectKind, Parameter, ParseError,
    PrimitiveKind, Request, SimulatorState, Type, TypeDefinition, TypeId, Uuid, ViewKind,
};
pub use value::{Argument, Char8, EventArgument, Text, Value, boxed_array};

/// A value, or an SMP exception.
pub type Result<T, E = Exception> = std::result::Result<T, E>;

/// The manual's code is compiled with the doctests.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust-models.md")]
struct Manual;

/// What most models need. It never gains a name, so a glob import of it stays unambiguous.
pub mod prelude {
    pub use crate::{
        Container, DateTime, Duration, EventId, EventSource, Exception, ExceptionKind, Failure, GlobalEvent, Model,
        Object, Persist, Reference, Result, Text, Value, behaviour, debug, error, event, event_manager, info,
        interface, package, resolver, scheduler, simulator, time_keeper, warning,
    };
}

/// What the macros expand to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::features::{Failing, Feature, Field, Holder, Options};
    pub use crate::hosted::exports::{HostedExports, generated as hosted_bindings};
    pub use crate::model::{Behaviour, Definition, Hooks, Implements, ModelEntry, NoBehaviour, Outcome};
    pub use crate::proxy::{Signature, call, get_property, set_property};
    pub use crate::runtime::Buffer;
    pub use crate::value::derived::{Limits, member, named, read_part, register, write_part};
}
