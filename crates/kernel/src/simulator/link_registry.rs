//! The link registry (5.3.6), and the links that the simulator holds itself.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smpw_types::{Exception, ObjectId};

use super::faults::tolerate;
use super::{Doing, Simulator};
use crate::Result;
use crate::state::{Quota, State};
use crate::tree::{Body, Tree};

/// A link between two features, or from a reference to a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// Dataflow.
    Field {
        /// Where the value comes from.
        output: ObjectId,
        /// Where it goes.
        input: ObjectId,
    },
    /// A subscription.
    Event {
        /// What emits.
        source: ObjectId,
        /// What is notified.
        sink: ObjectId,
    },
    /// A component in a reference.
    Interface {
        /// The reference.
        reference: ObjectId,
        /// The component.
        component: ObjectId,
    },
}

impl Link {
    /// Where it starts and where it ends.
    pub fn ends(self) -> (ObjectId, ObjectId) {
        match self {
            Self::Field { output: from, input: to }
            | Self::Event { source: from, sink: to }
            | Self::Interface { reference: from, component: to } => (from, to),
        }
    }
}

impl State {
    /// Counts a link that the simulator holds between the owners of two objects.
    pub(super) fn count_link(&mut self, from: ObjectId, to: ObjectId, change: i32) {
        self.hosts.revise();
        self.links.count_held(self.tree[from].owner, self.tree[to].owner, change);
    }

    pub(super) fn link_removed(&mut self, link: Link) {
        let (from, to) = link.ends();
        self.count_link(from, to, -1);
    }

    /// Sets what AddLink has announced from `source` to `target`.
    pub(crate) fn set_added_links(&mut self, source: ObjectId, target: ObjectId, added: u32) {
        let removed = self.links.added(source, target).saturating_sub(added);
        self.packages[self.tree[source].package].refund(Quota::Links, removed.into());
        self.links.set_added(source, target, added);
    }

    /// Takes back all that AddLink has announced to and from a component.
    pub(super) fn forget_added_links(&mut self, component: ObjectId) {
        let incoming = self.links.to(component).map(|(source, _)| (source, component));
        let outgoing = self.links.announced_from(component).map(|target| (component, target));
        let pairs: Vec<_> = incoming.chain(outgoing).collect();
        for (source, target) in pairs {
            self.set_added_links(source, target, 0);
        }
    }

    /// Gives the caller back one link of its limit.
    pub(super) fn refund_link(&mut self) {
        let package = self.frame().package;
        self.packages[package].refund(Quota::Links, 1);
    }

    /// Whether any link leads from the owner of one object to that of the other.
    pub(super) fn are_linked(&self, from: ObjectId, to: ObjectId) -> bool {
        self.links.between(self.tree[from].owner, self.tree[to].owner).is_some()
    }

    /// The links that the simulator holds, by their source in tree order and then in their own order.
    pub(crate) fn all_links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        let components = if self.links.is_empty() { Vec::new() } else { self.tree.subtree(ObjectId::SIMULATOR) };
        for &feature in components.into_iter().flat_map(|component| self.tree.features(component)) {
            match &self.tree[feature].body {
                Body::Field(field) => {
                    links.extend(field.links.iter().map(|link| Link::Field { output: link.output, input: link.input }))
                }
                Body::Source(source) => {
                    links.extend(source.sinks.iter().map(|&sink| Link::Event { source: feature, sink }))
                }
                Body::Holder(holder) if holder.reference.is_some() => {
                    links.extend(
                        holder.members.iter().map(|&component| Link::Interface { reference: feature, component }),
                    );
                }
                _ => {}
            }
        }
        links
    }

    /// Removes the links from a component that `doomed` picks.
    pub(crate) fn cut_links_from(&mut self, component: ObjectId, doomed: impl Fn(&Tree, Link) -> bool) {
        for index in 0..self.tree.features(component).len() {
            let feature = self.tree.features(component)[index];
            let (mut body, mut cut) = (std::mem::replace(&mut self.tree[feature].body, Body::Deleted), Vec::new());
            let mut keep = |link| !doomed(&self.tree, link) || (cut.push(link), false).1;
            match &mut body {
                Body::Field(field) => {
                    field.links.retain(|link| keep(Link::Field { output: link.output, input: link.input }))
                }
                Body::Source(source) => {
                    Arc::make_mut(&mut source.sinks).retain(|&sink| keep(Link::Event { source: feature, sink }))
                }
                Body::Holder(holder) if holder.reference.is_some() => {
                    holder.members.retain(|&component| keep(Link::Interface { reference: feature, component }));
                }
                _ => {}
            }
            self.tree[feature].body = body;
            for &link in &cut {
                self.link_removed(link);
                if let Link::Interface { reference, component } = link {
                    self.withdraw_grant(reference, component);
                }
            }
            self.packages[self.tree[feature].package].refund(Quota::Links, cut.len() as u64);
            match cut.first() {
                Some(Link::Field { .. }) => self.unsettle(feature),
                Some(Link::Event { .. }) => self.unsettle_source(feature, true),
                Some(Link::Interface { .. }) => self.reference_changed(feature),
                None => {}
            }
        }
    }

    /// Removes the links to these components that `doomed` picks.
    pub(crate) fn cut_links_to(&mut self, targets: &[ObjectId], doomed: impl Fn(&Tree, Link) -> bool) {
        let counts = targets.iter().flat_map(|target| self.links.to(*target));
        let sources: BTreeSet<_> = counts.filter(|(_, count)| count.held > 0).map(|(source, _)| source).collect();
        let targets: FxHashSet<_> = targets.iter().collect();
        for source in sources {
            self.cut_links_from(source, |tree, link| {
                targets.contains(&tree[link.ends().1].owner) && doomed(tree, link)
            });
        }
    }

    /// Checks that the caller may ask about the links between two components.
    fn check_link_ends(&self, source: ObjectId, target: ObjectId) -> Result<(), Exception> {
        self.reach(source).and(self.see(target))?;
        self.tree.component(source).and(self.tree.component(target))?;
        Ok(())
    }

    fn is_linking(&self, component: ObjectId) -> bool {
        self.factory_of(component).is_some_and(|factory| factory.linking)
    }
}

impl Simulator {
    /// Every field, event and interface link.
    pub fn links(&self) -> Vec<Link> {
        self.st().all_links()
    }

    /// `AddLink` (5.3.6b), for a link that the source keeps by itself.
    pub fn add_link(&self, source: ObjectId, target: ObjectId) -> Result<()> {
        let mut state = self.st();
        state.check_link_ends(source, target)?;
        state.charge(Quota::Links, 1)?;
        let added = state.links.added(source, target).saturating_add(1);
        state.set_added_links(source, target, added);
        Ok(())
    }

    /// `GetLinkCount` (5.3.6c): how many links `add_link` has announced, and `remove_link` has not taken back.
    pub fn link_count(&self, source: ObjectId, target: ObjectId) -> Result<u32> {
        let state = self.st();
        state.check_link_ends(source, target)?;
        Ok(state.links.added(source, target))
    }

    /// `RemoveLink` (5.3.6d): takes back one `add_link`, and says whether there was one.
    pub fn remove_link(&self, source: ObjectId, target: ObjectId) -> Result<bool> {
        let mut state = self.st();
        state.check_link_ends(source, target)?;
        let Some(left) = state.links.added(source, target).checked_sub(1) else { return Ok(false) };
        state.set_added_links(source, target, left);
        Ok(true)
    }

    /// `GetLinkSources` (5.3.6e), ordered by path. The sources of the simulator's own links are among them.
    pub fn link_sources(&self, target: ObjectId) -> Result<Vec<ObjectId>> {
        let state = self.st();
        state.check_link_ends(target, target)?;
        let mut sources: Vec<_> =
            state.links.to(target).map(|(source, _)| source).filter(|source| state.see(*source).is_ok()).collect();
        // Handles differ after a restore; paths do not.
        sources.sort_by_cached_key(|source| state.tree.path(*source));
        Ok(sources)
    }

    /// `CanRemove` (5.3.6f).
    pub fn can_remove(&self, target: ObjectId) -> Result<bool> {
        let state = self.st();
        state.check_link_ends(target, target)?;
        Ok(state.links.to(target).all(|(source, count)| count.added == 0 || state.is_linking(source)))
    }

    /// `RemoveLinks` (5.3.6g).
    pub fn remove_links(&self, target: ObjectId) -> Result<()> {
        self.st().check_link_ends(target, target)?;
        self.ask_to_remove_links(target)?;
        self.st().cut_links_to(&[target], |_, _| true);
        Ok(())
    }

    /// Calls RemoveLinks of every linking component that links to `target`.
    pub(super) fn ask_to_remove_links(&self, target: ObjectId) -> Result<()> {
        let state = self.st();
        let mut sources: Vec<_> =
            state.links.to(target).map(|(source, _)| source).filter(|source| state.is_linking(*source)).collect();
        sources.sort_by_cached_key(|source| state.tree.path(*source));
        drop(state);
        for source in sources {
            let Ok(address) = self.st().tree.component(source).map(|entry| entry.address) else { continue };
            let package = self.st().tree[source].package;
            self.st().show(package, target);
            tolerate(self.call(address.sandbox, source, Doing::Step("RemoveLinks"), |backend, port| {
                backend.remove_links(port, address.key, target)
            }))?;
            self.st().set_added_links(source, target, 0);
        }
        Ok(())
    }
}
