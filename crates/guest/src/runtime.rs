//! What runs between the simulator and a package's models. All unsafe code of the SDK is in `instance` and `shared`.

mod callee;
mod calls;
mod exports;
mod groups;
mod instance;
mod links;
mod passing;
mod shared;
mod table;

pub(crate) use callee::{Call, Callee, Callees};
pub(crate) use calls::Binding;
#[cfg(target_arch = "wasm32")]
pub(crate) use exports::Exports;
pub(crate) use groups::known_time;
pub(crate) use instance::{Core, Instance, current, current_feature, lend};
pub(crate) use links::{Field, FieldAccess, Members, Sink, Source, is_muted, push_all, sender};
pub use passing::Buffer;
pub(crate) use passing::Passing;
pub(crate) use shared::address_of;
pub(crate) use table::{Component, Slot, find, release, reserve, slot};
