//! Brings sandboxes out of quarantine. Their components are made again in place, so handles stay valid.

use rustc_hash::FxHashSet;
use smpw_types::{ComponentState, ObjectId, TimeKind};

use super::restore::Restorer;
use crate::scheduler::Target;
use crate::state::{SandboxId, State};
use crate::tree::{Body, Tree};
use crate::{Link, Result};

impl State {
    /// Deletes the features that a revived component has not published again, since their keys mean nothing now.
    fn erase_stale_features(&mut self, component: ObjectId, stale: &FxHashSet<ObjectId>) {
        let is_container = |id: &ObjectId| matches!(&self.tree[*id].body, Body::Holder(it) if it.reference.is_none());
        let gone = |feature: &ObjectId| stale.contains(feature) && !is_container(feature);
        let (gone, kept): (Vec<_>, Vec<_>) = self.tree.features(component).iter().copied().partition(gone);
        if gone.is_empty() {
            return;
        }
        self.cut_links_from(component, |_, _| true);
        self.cut_links_to(&[component], |_, _| true);
        gone.into_iter().for_each(|feature| self.erase_feature(feature));
        if let Ok(entry) = self.tree.component_mut(component) {
            entry.features = kept;
        }
    }

    /// Zulu events outlive a restore, so one that a revived model has posted again would be there twice.
    fn drop_reposted_zulu_events(&mut self, last_id: i64, revived: &FxHashSet<ObjectId>) -> Result<()> {
        let events = self.scheduler.events().into_iter().filter_map(|event| match (event.kind, event.target) {
            (TimeKind::Zulu, Target::EntryPoint(entry_point, _)) => Some((event.id, entry_point)),
            _ => None,
        });
        let (new, old): (Vec<_>, Vec<_>) = events.partition(|(id, _)| id.0 > last_id);
        let reposted: FxHashSet<ObjectId> = new.into_iter().map(|(_, entry_point)| entry_point).collect();
        for (id, entry_point) in old {
            if reposted.contains(&entry_point) && revived.contains(&self.tree[entry_point].owner) {
                self.scheduler.remove(id)?;
            }
        }
        Ok(())
    }
}

impl Restorer<'_> {
    /// Deletes what the code in quarantine has made and will make again, and its instances outside the tree.
    pub fn delete_offspring_of_quarantined(&mut self) -> Result<()> {
        let state = self.sim.st();
        if state.check_none_quarantined().is_ok() {
            return Ok(());
        }
        let in_tree: FxHashSet<ObjectId> = state.tree.subtree(ObjectId::SIMULATOR).into_iter().collect();
        let doomed = state.tree.components_from(ObjectId::SIMULATOR).filter(|id| {
            state.tree.component(*id).is_ok_and(|entry| {
                state.slots.is_faulted(entry.creator)
                    || (state.slots.is_faulted(entry.address.sandbox) && !in_tree.contains(id))
            })
        });
        let doomed: Vec<_> = doomed.collect();
        drop(state);
        self.sim.destroy_all(&doomed)
    }

    /// Gives every sandbox in quarantine a fresh copy and fresh instances, and has `complete` do the rest.
    /// If that fails, they are in quarantine again.
    pub fn revive(&mut self, complete: fn(&mut Self) -> Result<()>) -> Result<()> {
        let sim = self.sim;
        self.match_components();
        let mut state = sim.st();
        state.check_faults_settled()?;
        let all = state.tree.subtree(ObjectId::SIMULATOR);
        let patients = all.iter().filter_map(|&id| {
            let entry = state.tree.component(id).ok().filter(|entry| state.slots.is_faulted(entry.address.sandbox))?;
            Some((id, entry.state, entry.address.sandbox))
        });
        let patients: Vec<(ObjectId, ComponentState, SandboxId)> = patients.collect();
        let inhabited: FxHashSet<SandboxId> = patients.iter().map(|patient| patient.2).collect();
        let faulted = state.slots.faulted();
        let (sandboxes, vacant): (Vec<_>, Vec<_>) =
            faulted.partition(|sandbox| !state.slots[*sandbox].dedicated || inhabited.contains(sandbox));
        // These instances went with the copy that had the fault.
        let State { deferred, slots, .. } = &mut *state;
        deferred.spare_instances_in(|sandbox| slots.is_faulted(sandbox));
        vacant.into_iter().for_each(|sandbox| state.retire(sandbox));
        self.revived = patients.iter().map(|patient| patient.0).collect();
        if !sandboxes.is_empty() || self.components.iter().any(|id| id.is_none_or(|id| self.is_fresh(id))) {
            // Code that runs again makes its links again, and would be refused one that is there.
            let revived = &self.revived;
            let doomed = |tree: &Tree, link: Link| match link {
                Link::Interface { reference, .. } => revived.contains(&tree[reference].owner),
                _ => true,
            };
            all.iter().for_each(|component| state.cut_links_from(*component, doomed));
            state.settle_routes();
        }
        let stale = self.revived.iter().flat_map(|component| state.tree.features(*component)).copied().collect();
        state.restoring.replace_stale(stale);
        for &(component, ..) in &patients {
            state.tree.component_mut(component)?.busy = true;
        }
        let last_id = state.scheduler.last_id;
        drop(state);
        let result = sandboxes.iter().try_for_each(|sandbox| sim.restart_sandbox(*sandbox)).and_then(|()| {
            let mut living = patients.iter().filter(|patient| sim.st().tree.exists(patient.0));
            living.try_for_each(|patient| sim.construct(patient.0))?;
            complete(self)
        });
        let mut state = sim.st();
        state.tree.next_generation();
        if result.is_err() {
            for &(component, earlier, _) in &patients {
                if let Ok(entry) = state.tree.component_mut(component) {
                    (entry.state, entry.busy) = (earlier, false);
                }
            }
            sandboxes.into_iter().for_each(|sandbox| state.quarantine(sandbox));
            drop(state);
            return sim.settle().and(result);
        }
        let stale = state.restoring.replace_stale(FxHashSet::default());
        for &(component, ..) in &patients {
            state.erase_stale_features(component, &stale);
        }
        state.faults.forget_warnings();
        state.drop_reposted_zulu_events(last_id, &self.revived)
    }
}
