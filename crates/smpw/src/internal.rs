//! The few things that smpw's own fronts share, and that no embedder needs. They carry no promise: any release may
//! change or remove them, as it may every other item that is `#[doc(hidden)]`.

#[cfg(not(target_family = "wasm"))]
pub use crate::bundle::sources::unbuilt_change;
pub use crate::{
    output::{is_same_file, write_atomically},
    scenario::{
        Content, Snapshot,
        package::{FAULT_POLICIES, ISOLATIONS, chosen},
    },
    simulation::read_breakpoint,
};
