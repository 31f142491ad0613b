//! What only smpw's own fronts, benchmark and tests need. It carries no promise: any release may change or remove it,
//! and so it is with every other item that is `#[doc(hidden)]`.

pub use smpw_kernel::{Activity, Breakpoint, Native, backend::Transition};
pub use smpw_smdl::Text;

pub use crate::{
    inventory::{
        BundleEntry, ComponentEntry, EventEntry, FeatureEntry, Inventory, LinkEntry, ModelEntry, PackageEntry,
    },
    job::{Job, Report},
    output::write_atomically,
    plan::Plan,
    render::Renderer,
    scenario::{
        Content, Package,
        package::{FAULT_POLICIES, ISOLATIONS},
    },
    simulation::read_breakpoint,
    start::{Assignment, Restore, Start},
};
