//! Tells a breakpoint of this assembly from one of another.

use std::collections::BTreeSet;

use smpw_types::{ObjectId, Uuid};

use super::image::Image;
use super::refusal;
use crate::state::State;
use crate::{Link, Result};

/// FNV-1a, and then the finaliser of SplitMix64, so that sums of digests do not cancel.
fn digest(parts: &[&[u8]]) -> u64 {
    let bytes = parts.iter().flat_map(|part| part.iter().chain(&[0]));
    let hash =
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3));
    let hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ hash >> 31
}

fn describe_component(path: &str, container: &str, type_name: &str, uuid: Uuid) -> String {
    format!("{path} ({type_name}, {uuid}) in the container `{container}`")
}

fn describe_link(link: &Link, path: impl Fn(ObjectId) -> String) -> String {
    format!("the link from {} to {}", path(link.ends().0), path(link.ends().1))
}

/// The first of the breakpoint's items that the simulation lacks, or else the other way round.
fn difference(stored: impl Iterator<Item = String>, live: impl Iterator<Item = String>) -> Option<String> {
    let live: BTreeSet<String> = live.collect();
    let mut unmatched = live.clone();
    for item in stored {
        if !live.contains(&item) {
            return Some(format!("it has {item}, and this simulation does not"));
        }
        unmatched.remove(&item);
    }
    unmatched.first().map(|item| format!("this simulation has {item}, and the breakpoint does not"))
}

impl State {
    /// Takes the components and links as they are now to be the assembly.
    pub(crate) fn mark_assembly(&mut self) {
        let mut sum = 0_u64;
        for component in self.tree.subtree(ObjectId::SIMULATOR) {
            let (path, uuid) = (self.tree.path(component), self.uuid_of(component));
            let parts = [path.as_bytes(), self.container_name(component).as_bytes(), uuid.as_bytes()];
            sum = sum.wrapping_add(digest(&parts));
            if let Ok(entry) = self.tree.component_mut(component) {
                entry.initial = true;
            }
        }
        for (from, to) in self.all_links().into_iter().map(Link::ends) {
            sum = sum.wrapping_add(digest(&[self.tree.path(from).as_bytes(), self.tree.path(to).as_bytes()]));
        }
        self.restoring.fingerprint = sum;
    }

    fn container_name(&self, component: ObjectId) -> &str {
        let container = self.tree.component(component).ok().and_then(|entry| entry.container);
        container.map_or("", |container| &self.tree.symbols[self.tree[container].name])
    }

    pub(super) fn check_assembly(&self, image: &Image) -> Result<()> {
        if image.fingerprint == self.restoring.fingerprint {
            return Ok(());
        }
        let initial = |component: ObjectId| self.tree.component(component).is_ok_and(|entry| entry.initial);
        let live = self.tree.subtree(ObjectId::SIMULATOR).into_iter().filter(|id| initial(*id)).map(|id| {
            let type_name = self.factory_of(id).map_or("", |factory| &factory.type_name);
            describe_component(&self.tree.path(id), self.container_name(id), type_name, self.uuid_of(id))
        });
        let stored = image.components.iter().enumerate().filter(|(_, stored)| stored.initial).map(|(index, stored)| {
            let (path, implementation) = (image.component_path(index), image.implementation(index));
            describe_component(&path, image.text(stored.container), &implementation.type_name, implementation.uuid)
        });
        let cause = difference(stored, live).or_else(|| {
            let stored = image.wiring.links.iter().map(|link| describe_link(link, |id| image.path(id)));
            difference(stored, self.all_links().iter().map(|link| describe_link(link, |id| self.tree.path(id))))
        });
        let cause = cause.unwrap_or_else(|| "they differ in components or links that have been removed since".into());
        Err(refusal(format!("it is from another assembly: {cause}")))
    }
}
