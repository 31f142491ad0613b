//! What only smpw's own fronts, benchmark and tests need. It carries no promise: any release may change or remove it,
//! and so it is with every other item that is `#[doc(hidden)]`.

pub use smpw_kernel::{Activity, Breakpoint, Native, backend::Transition};
pub use smpw_smdl::Text;

use crate::{Opener, Result, Scenario};
#[cfg(not(target_family = "wasm"))]
pub use crate::{
    bundle::sources::unbuilt_change,
    job::{Job, Report},
};
pub use crate::{
    inventory::{
        BundleEntry, ComponentEntry, EventEntry, FEATURES, FeatureEntry, Inventory, LinkEntry, ModelEntry,
        PackageEntry, feature,
    },
    output::{is_same_file, write_atomically},
    plan::{Plan, labelled},
    render::Renderer,
    scenario::{
        Content, Package, Snapshot,
        package::{FAULT_POLICIES, ISOLATIONS, chosen},
    },
    simulation::{leaf_count, read_breakpoint},
    start::{Assignment, Restore, Start},
};

impl Snapshot {
    /// All that a scenario has read so far.
    pub fn of(scenario: &Scenario) -> Self {
        scenario.snapshot()
    }

    /// Opens it, and reads no file for that.
    pub fn open(self, opener: &Opener) -> Result<Scenario> {
        opener.open_snapshot(self)
    }
}
