//! Gives the model tree the shape that it has in a breakpoint.
//!
//! A model's code may make components of its own while it is made again. So each step looks at the tree
//! afresh, and they are repeated until none has anything left to do.

use rustc_hash::{FxHashMap, FxHashSet};
use smpw_types::{ComponentState, ExceptionKind, ObjectId};

use super::image::{Object, Selector};
use super::restore::Restorer;
use super::{refusal, reword};
use crate::backend::Transition;
use crate::state::State;
use crate::tree::{Body, ChildKey};
use crate::{Isolation, Link, Result};

/// How often the models' own changes to the tree are made good.
const MAX_PASSES: usize = 16;

fn unsettled() -> crate::Error {
    refusal(format!("the models that are made again still change the tree after {MAX_PASSES} rounds"))
}

impl Restorer<'_> {
    /// The live component that is, or can become, a stored one.
    fn find(&mut self, state: &State, index: usize) -> Option<ObjectId> {
        let stored = &self.image.components[index];
        if index == 0 {
            return Some(ObjectId::SIMULATOR);
        }
        let parent = self.components[stored.parent.0 as usize]?;
        let (name, container) = (self.symbol(state, stored.name)?, self.symbol(state, stored.container)?);
        let fits = |id: &ObjectId| {
            let Body::Component(entry) = &state.tree[*id].body else { return false };
            let reachable = entry.state < stored.state && self.is_fresh(*id);
            state.tree[*id].parent == parent
                && state.uuid_of(*id) == self.image.implementation(index).uuid
                && entry.container.is_none_or(|holder| state.tree[holder].name == container)
                && (entry.state == stored.state || reachable || entry.factory.is_none())
        };
        state.tree.child(parent, ChildKey::Name(name)).filter(fits).or(self.components[index].filter(fits))
    }

    pub fn match_components(&mut self) {
        let state = self.sim.st();
        for index in 0..self.components.len() {
            self.components[index] = self.find(&state, index);
        }
    }

    pub fn tree_is_in_place(&self, state: &State) -> bool {
        state.tree.subtree(ObjectId::SIMULATOR).into_iter().map(Some).eq(self.components.iter().copied())
    }

    /// Makes, publishes and configures what is missing, each before its children.
    pub fn make_components(&mut self) -> Result<()> {
        for _ in 0..MAX_PASSES {
            let mut moved = false;
            for index in 0..self.components.len() {
                moved |= self.make(index).map_err(|error| {
                    let context = || format!("{} cannot be made again", self.image.component_path(index));
                    reword(error, ExceptionKind::CannotRestore, context)
                })?;
            }
            if !moved {
                return Ok(());
            }
            self.match_components();
        }
        Err(unsettled())
    }

    /// Says whether any model's code has run.
    fn make(&mut self, index: usize) -> Result<bool> {
        let (sim, goal) = (self.sim, self.image.components[index].state);
        let found = self.find(&sim.st(), index);
        self.components[index] = if found.is_some() { found } else { self.create(index)? };
        let Some(component) = self.components[index].filter(|id| self.is_fresh(*id)) else { return Ok(false) };
        let due = |from| goal > from && sim.component_state(component).is_ok_and(|state| state == from);
        let publish = due(ComponentState::Created);
        if publish {
            self.check_running()?;
            sim.transition(component, Transition::Publish)?;
        }
        let configure = due(ComponentState::Publishing);
        if configure {
            self.check_running()?;
            self.prime(index, component)?;
            sim.transition(component, Transition::Configure)?;
        }
        Ok(found.is_none() || publish || configure)
    }

    /// None if it has to wait for a sandbox to come out of quarantine.
    fn create(&mut self, index: usize) -> Result<Option<ObjectId>> {
        self.check_running()?;
        let (image, state) = (self.image, self.sim.st());
        let (stored, implementation) = (&image.components[index], image.implementation(index));
        let unknown =
            || refusal(format!("no loaded package implements {} ({})", implementation.type_name, implementation.uuid));
        let factory = state.find_factory(implementation.uuid).ok_or_else(unknown)?;
        let Some(parent) = self.components[stored.parent.0 as usize] else { return Ok(None) };
        let package = &state.packages[state.factories.package_of(factory)];
        let shared = Some(package.sandbox).filter(|_| package.policy.isolation == Isolation::Package);
        let needed = [shared, Some(state.tree.component(parent)?.address.sandbox)];
        if !self.committed && needed.into_iter().flatten().any(|id| state.slots.is_faulted(id)) {
            return Ok(None);
        }
        drop(state);
        let (name, description) = (image.text(stored.name), image.text(stored.description));
        let component =
            self.sim.create_instance(implementation.uuid, name, description, parent)?.ok_or_else(unknown)?;
        if self.committed || self.is_fresh(parent) {
            self.attach(&mut self.sim.st(), index, component)?;
        }
        Ok(Some(component))
    }

    /// The live container for a stored component.
    pub fn container(&mut self, state: &State, index: usize, component: ObjectId) -> Result<ObjectId> {
        let (name, parent) = (self.image.components[index].container, state.tree[component].parent);
        let container = self.symbol(state, name).and_then(|name| state.tree.child(parent, ChildKey::Container(name)));
        container
            .ok_or_else(|| refusal(format!("{} has no container `{}`", state.describe(parent), self.image.text(name))))
    }

    /// Puts a component in its container, unless it is there or another still has its name.
    fn attach(&mut self, state: &mut State, index: usize, component: ObjectId) -> Result<()> {
        let node = &state.tree[component];
        if state.tree.child(node.parent, ChildKey::Name(node.name)).is_none() {
            let container = self.container(state, index, component)?;
            state.hold_member(container, component);
        }
        Ok(())
    }

    /// Gives a fresh component what an assembly would have: its values, and the members of its references.
    fn prime(&mut self, index: usize, component: ObjectId) -> Result<()> {
        let (image, state) = (self.image, &mut *self.sim.st());
        let mut writes = Vec::new();
        self.match_fields(state, index, component, &mut writes)?;
        writes.iter().try_for_each(|write| write.queue(state, image))?;
        let references = self.references.get_or_insert_with(|| {
            let mut references = FxHashMap::<_, Vec<_>>::default();
            for link in &image.wiring.links {
                if let Link::Interface { reference, component } = *link
                    && let Some(&Object { parent, selector: Selector::Reference(name), .. }) = image.object(reference)
                    && image.object(component).is_none()
                {
                    references.entry(parent).or_default().push((name, component));
                }
            }
            references
        });
        let Some(wanted) = references.get(&ObjectId(index as u32)).cloned() else { return Ok(()) };
        let holders = state.tree.features(component).iter().filter_map(|&id| match &state.tree[id].body {
            Body::Holder(holder) => Some(holder.members.iter().map(move |member| (id, *member))),
            _ => None,
        });
        let held: FxHashSet<(ObjectId, ObjectId)> = holders.flatten().collect();
        for (name, member) in wanted {
            let reference =
                self.symbol(state, name).and_then(|name| state.tree.child(component, ChildKey::Reference(name)));
            if let Some(pair) = reference.zip(self.find(state, member.0 as usize)).filter(|pair| !held.contains(pair)) {
                state.hold_member(pair.0, pair.1);
            }
        }
        Ok(())
    }

    /// Deletes the components that stand for no stored one.
    pub fn delete_extras(&mut self) -> Result<()> {
        let kept: FxHashSet<ObjectId> = self.components.iter().flatten().copied().collect();
        let (mut state, mut extras) = (self.sim.st(), Vec::new());
        for &component in self.components.iter().flatten() {
            for feature in state.tree.features(component).to_vec() {
                if let Body::Holder(holder) = &mut state.tree[feature].body
                    && holder.reference.is_none()
                {
                    // A container gives up its last member quickest.
                    holder.members.sort_by_key(|member| !kept.contains(member));
                    extras.extend(holder.members.iter().filter(|member| !kept.contains(member)));
                }
            }
        }
        drop(state);
        self.sim.destroy_all(&extras)
    }

    /// Destroys the components made during this restore: all of them, or once it is committed those in no container.
    pub fn discard(&self) -> Result<()> {
        let state = self.sim.st();
        let doomed =
            |id: &ObjectId| !self.committed || state.tree.component(*id).is_ok_and(|entry| entry.container.is_none());
        let all: Vec<_> = state.tree.components_from(self.first_new).filter(doomed).collect();
        drop(state);
        self.sim.destroy_all(&all)
    }

    /// Makes, attaches, orders and connects until the tree is the stored one.
    pub fn complete_tree(&mut self) -> Result<()> {
        for _ in 0..MAX_PASSES {
            self.match_components();
            self.make_components()?;
            let generation = self.sim.st().tree.generation();
            self.delete_extras()?;
            self.match_components();
            let whole = !self.components.contains(&None);
            if whole && self.arrange()? && !self.connect()? && generation == self.sim.st().tree.generation() {
                return Ok(());
            }
        }
        Err(unsettled())
    }

    /// Puts every component in its container, in the stored order. Says whether those hold nothing else.
    fn arrange(&mut self) -> Result<bool> {
        let (state, mut members) = (&mut *self.sim.st(), FxHashMap::<ObjectId, Vec<ObjectId>>::default());
        for index in 1..self.components.len() {
            let Some(component) = self.components[index] else { return Ok(false) };
            self.attach(state, index, component)?;
            let Some(container) = state.tree.component(component)?.container else { return Ok(false) };
            members.entry(container).or_default().push(component);
        }
        if state.tree.subtree(ObjectId::SIMULATOR).len() != self.components.len() {
            return Ok(false);
        }
        for (container, members) in members {
            state.tree.holder_mut(container)?.members = members;
        }
        Ok(true)
    }

    /// Takes the fresh components the rest of their way. Says whether any model's code has run.
    fn connect(&mut self) -> Result<bool> {
        let (sim, mut moved) = (self.sim, false);
        let steps =
            [(ComponentState::Configured, Transition::Connect), (ComponentState::Connected, Transition::Disconnect)];
        for (from, transition) in steps {
            for (index, stored) in self.image.components.iter().enumerate() {
                let Some(component) = self.components[index].filter(|id| self.is_fresh(*id)) else { continue };
                if stored.state > from && sim.component_state(component).is_ok_and(|state| state == from) {
                    self.check_running()?;
                    self.prime(index, component)?;
                    self.go_on(index, "be connected", sim.transition(component, transition))?;
                    moved = true;
                }
            }
        }
        Ok(moved)
    }
}
