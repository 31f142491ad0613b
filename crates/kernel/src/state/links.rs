//! How many links lead from one component to another (5.3.6).

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use smpw_types::ObjectId;

/// The links from one component to another.
#[derive(Clone, Copy, Default)]
pub(crate) struct LinkCount {
    /// Those that the simulator holds, and can remove.
    pub held: u32,
    /// Those that AddLink has announced.
    pub added: u32,
}

#[derive(Default)]
pub(crate) struct LinkRegistry {
    /// By target and source.
    counts: BTreeMap<(ObjectId, ObjectId), LinkCount>,
    /// The sources and targets among those for which AddLink has announced any.
    announced: BTreeSet<(ObjectId, ObjectId)>,
}

fn pairs_with(first: ObjectId) -> RangeInclusive<(ObjectId, ObjectId)> {
    (first, ObjectId(0))..=(first, ObjectId(u32::MAX))
}

impl LinkRegistry {
    pub fn is_empty(&self) -> bool {
        self.counts.is_empty()
    }

    /// None if no link leads from `source` to `target`.
    pub fn between(&self, source: ObjectId, target: ObjectId) -> Option<LinkCount> {
        self.counts.get(&(target, source)).copied()
    }

    pub fn added(&self, source: ObjectId, target: ObjectId) -> u32 {
        self.between(source, target).map_or(0, |count| count.added)
    }

    /// The components that link to `target`.
    pub fn to(&self, target: ObjectId) -> impl Iterator<Item = (ObjectId, LinkCount)> {
        self.counts.range(pairs_with(target)).map(|((_, source), count)| (*source, *count))
    }

    /// The source and the target of all that AddLink has announced.
    pub fn announced(&self) -> impl Iterator<Item = (ObjectId, ObjectId)> {
        self.announced.iter().copied()
    }

    /// The targets of what AddLink has announced from `source`.
    pub fn announced_from(&self, source: ObjectId) -> impl Iterator<Item = ObjectId> {
        self.announced.range(pairs_with(source)).map(|(_, target)| *target)
    }

    pub fn count_held(&mut self, source: ObjectId, target: ObjectId, change: i32) {
        self.change(source, target, |count| count.held = count.held.saturating_add_signed(change));
    }

    pub fn set_added(&mut self, source: ObjectId, target: ObjectId, added: u32) {
        self.change(source, target, |count| count.added = added);
        if added > 0 {
            self.announced.insert((source, target));
        } else {
            self.announced.remove(&(source, target));
        }
    }

    fn change(&mut self, source: ObjectId, target: ObjectId, change: impl FnOnce(&mut LinkCount)) {
        let count = self.counts.entry((target, source)).or_default();
        change(count);
        if count.held == 0 && count.added == 0 {
            self.counts.remove(&(target, source));
        }
    }
}
