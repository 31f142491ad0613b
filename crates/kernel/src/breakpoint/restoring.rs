//! What the rest of the simulator has to know of restores.

use rustc_hash::FxHashSet;
use smpw_types::ObjectId;

/// Present while components are made again. Their code repeats what it did the first time, in a simulation
/// that has moved on since, so some of it is let through that would be refused otherwise.
struct Remaking {
    replaceable_from: ObjectId,
    /// The features of revived components that have yet to be published again.
    stale: FxHashSet<ObjectId>,
}

#[derive(Default)]
pub(crate) struct Restoring {
    /// A digest of the assembly, taken when it was connected. A breakpoint must have the same.
    pub(super) fingerprint: u64,
    remaking: Option<Remaking>,
}

impl Restoring {
    /// Whether components are being made again.
    pub fn is_remaking(&self) -> bool {
        self.remaking.is_some()
    }

    /// While components are made again, one from this handle on gives way to one of its name that a model adds.
    pub fn replaceable_from(&self) -> Option<ObjectId> {
        self.remaking.as_ref().map(|remaking| remaking.replaceable_from)
    }

    /// Takes note that a feature has been published again. Says whether that was still due.
    pub fn refresh(&mut self, feature: ObjectId) -> bool {
        self.remaking.as_mut().is_some_and(|remaking| remaking.stale.remove(&feature))
    }

    pub(super) fn begin_remaking(&mut self, replaceable_from: ObjectId) {
        self.remaking = Some(Remaking { replaceable_from, stale: FxHashSet::default() });
    }

    pub(super) fn end_remaking(&mut self) {
        self.remaking = None;
    }

    pub(super) fn is_stale(&self, feature: ObjectId) -> bool {
        self.remaking.as_ref().is_some_and(|remaking| remaking.stale.contains(&feature))
    }

    /// Returns the features that were stale until now.
    pub(super) fn replace_stale(&mut self, stale: FxHashSet<ObjectId>) -> FxHashSet<ObjectId> {
        self.remaking.as_mut().map(|remaking| std::mem::replace(&mut remaking.stale, stale)).unwrap_or_default()
    }
}
