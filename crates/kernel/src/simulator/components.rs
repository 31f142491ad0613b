//! Making and deleting components, and the steps of their life cycle (5.2.3).

use rustc_hash::FxHashSet;
use smpw_types::{
    Bounds, ComponentKind, ComponentState, ExceptionKind, LogKind, ObjectId, SimulatorState, Uuid, check_name,
};

use super::faults::tolerate;
use super::{Doing, Simulator};
use crate::backend::{Key, Transition};
use crate::state::{FactoryId, PackageId, Quota, SandboxId, State};
use crate::symbols::Symbol;
use crate::tree::{Address, Body, Component, Holder, MODELS, Node, SERVICES};
use crate::{Error, Fault, FaultKind, Isolation, Result};

/// The most components nested in each other.
const MAX_DEPTH: u16 = 128;
/// The most times that the tree is gone through for components that have been added behind the walk.
const MAX_PASSES: u32 = 500;

/// The mandatory services, with the UUIDs of their interfaces.
pub(crate) const STANDARD_SERVICES: [(&str, u128); 6] = [
    ("Logger", 0xd5434051_e618_11dc_ab64_bf8df6d7b83a),
    ("TimeKeeper", 0xd5458977_e618_11dc_ab64_bf8df6d7b83a),
    ("Scheduler", 0xd54589b4_e618_11dc_ab64_bf8df6d7b83a),
    ("EventManager", 0xd54a4520_e618_11dc_ab64_bf8df6d7b83a),
    ("Resolver", 0xd54f26bd_e618_11dc_ab64_bf8df6d7b83a),
    ("LinkRegistry", 0xd54f26d7_e618_11dc_ab64_bf8df6d7b83a),
];

impl Component {
    fn body(
        kind: ComponentKind,
        factory: Option<FactoryId>,
        sandbox: SandboxId,
        creator: SandboxId,
        depth: u16,
    ) -> Body {
        Body::Component(Box::new(Self {
            kind,
            factory,
            address: Address { sandbox, key: Key(0) },
            state: ComponentState::Created,
            busy: false,
            container: None,
            features: Vec::new(),
            creator,
            initial: false,
            depth,
        }))
    }
}

impl State {
    /// Makes the simulator, its two containers and its six services, under the handles that `tree` names.
    pub(crate) fn add_standard_objects(&mut self) {
        let mut add = |name: &str, owner: Option<ObjectId>, body| {
            let (name, owner) = (self.tree.symbols.intern(name), owner.unwrap_or(self.tree.next_id()));
            self.tree.push(Node {
                name,
                description: Symbol::EMPTY,
                parent: ObjectId::SIMULATOR,
                owner,
                package: PackageId::HOST,
                body,
            })
        };
        let component = |depth| Component::body(ComponentKind::Service, None, SandboxId::HOST, SandboxId::HOST, depth);
        let simulator = add("Simulator", None, component(0));
        let containers = ["Models", "Services"].map(|name| {
            add(
                name,
                Some(simulator),
                Body::Holder(Box::new(Holder { reference: None, bounds: Bounds::default(), members: Vec::new() })),
            )
        });
        let services = STANDARD_SERVICES.map(|(name, _)| add(name, None, component(1)));
        debug_assert_eq!(containers, [MODELS, SERVICES]);
        containers.into_iter().for_each(|container| self.tree.attach(container));
        services.into_iter().for_each(|service| self.hold_member(SERVICES, service));
        if let Ok(simulator) = self.tree.component_mut(simulator) {
            simulator.features = containers.into();
        }
    }

    /// Ends the links to and the subscriptions of components that are about to go. That takes one pass over each list
    /// that they are in, where one component after the other would take one each.
    fn detach(&mut self, components: &[ObjectId]) {
        self.cut_links_to(components, |_, _| true);
        let features: Vec<_> =
            components.iter().flat_map(|component| self.tree.features(*component)).copied().collect();
        self.end_subscriptions(&features);
    }

    fn end_subscriptions(&mut self, entry_points: &[ObjectId]) {
        for entry_point in self.events.unsubscribe_everywhere(entry_points) {
            self.packages[self.tree[entry_point].package].refund(Quota::Links, 1);
        }
    }

    /// The components and all below them, the last root first and children before their parents.
    fn subtrees(&self, roots: &[ObjectId]) -> Vec<ObjectId> {
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        for &root in roots.iter().rev().filter(|root| self.tree.exists(**root)) {
            all.extend(self.tree.subtree(root).into_iter().rev().filter(|component| seen.insert(*component)));
        }
        all
    }

    fn erase_subtrees(&mut self, roots: &[ObjectId]) {
        self.detach(&self.subtrees(roots));
        roots.iter().rev().for_each(|root| self.erase_subtree(*root));
    }

    fn erase_subtree(&mut self, root: ObjectId) {
        let Ok(entry) = self.tree.component(root) else { return };
        if let Some(container) = entry.container {
            self.drop_member(container, root);
        }
        self.tree.subtree(root).into_iter().rev().for_each(|component| self.erase(component));
    }

    /// Takes a detached component out of the simulation, with its features and all that refers to them.
    fn erase(&mut self, component: ObjectId) {
        self.dismiss(component);
        self.cut_links_from(component, |_, _| true);
        self.forget_added_links(component);
        for feature in self.tree.features(component).to_vec() {
            self.erase_feature(feature);
        }
        if let Ok(Component { address, .. }) = self.tree.component(component) {
            self.deferred.delete_instance(*address);
        }
        self.tree.remove(component);
    }

    /// Deletes a feature that no link leads to or from.
    pub(crate) fn erase_feature(&mut self, feature: ObjectId) {
        let package = self.tree[feature].package;
        match &self.tree[feature].body {
            Body::Field(field) => {
                self.packages[package].refund(Quota::FieldBytes, field.place.slice.size.into());
                self.forcing.remove_parts_of(feature);
            }
            Body::EntryPoint(_) | Body::Task(_) => {
                self.scheduler.remove_events_of(feature);
                self.end_subscriptions(&[feature]);
            }
            Body::Operation(operation) => self.forget_locations(operation.address.sandbox),
            Body::Property(property) => self.forget_locations(property.address.sandbox),
            Body::Holder(holder) => {
                holder.members.clone().into_iter().for_each(|member| self.withdraw_grant(feature, member))
            }
            _ => {}
        }
        self.tree.remove(feature);
        self.tree.next_generation();
        self.groups.overturn();
    }
}

impl Simulator {
    /// `CreateInstance` (5.3.7aa): none if no factory has this UUID. The component joins the tree when
    /// a container of `parent` takes it.
    pub fn create_instance(
        &self,
        uuid: Uuid,
        name: &str,
        description: &str,
        parent: ObjectId,
    ) -> Result<Option<ObjectId>> {
        let mut state = self.st();
        let Some(factory) = state.find_factory(uuid) else { return Ok(None) };
        check_name(name).map_err(|exception| exception.sent_by(ObjectId::SIMULATOR))?;
        let kind = state.factories[factory].kind;
        let package = state.factories.package_of(factory);
        if (kind, parent) != (ComponentKind::Service, ObjectId::SIMULATOR) {
            state.reach(parent)?;
        }
        let depth = state.tree.component(parent)?.depth + 1;
        if depth > MAX_DEPTH {
            return Err(ExceptionKind::ContainerFull
                .with(format!("components cannot nest deeper than {MAX_DEPTH}"))
                .sent_by(parent)
                .into());
        }
        state.charge(Quota::Objects, 1)?;
        let (name, description) = (state.intern(name)?, state.intern(description)?);
        let (entry, creator) = (&state.packages[package], state.frame().sandbox);
        let (isolation, shared) = (entry.policy.isolation, entry.sandbox);
        // What a package adds while it is initialised belongs to the assembly: it is not made again after a fault.
        let creator = if state.frame().doing == Doing::Step("Initialise") { SandboxId::HOST } else { creator };
        drop(state);
        let sandbox = if isolation == Isolation::Instance { self.dedicated_sandbox(package)? } else { shared };
        let mut state = self.st();
        let (owner, body) = (state.tree.next_id(), Component::body(kind, Some(factory), sandbox, creator, depth));
        let component = state.tree.push(Node { name, description, parent, owner, package, body });
        state.show(package, parent);
        drop(state);
        if let Err(error) = self.construct(component) {
            let mut state = self.st();
            state.erase_subtrees(&[component]);
            state.deferred.spare_last_instance();
            if sandbox != shared {
                state.retire(sandbox);
            }
            return Err(error);
        }
        Ok(Some(component))
    }

    /// Has a component's sandbox make its instance.
    pub(crate) fn construct(&self, component: ObjectId) -> Result<()> {
        let mut state = self.st();
        let uuid = state.factory_of(component).map(|factory| factory.uuid).unwrap_or_default();
        let entry = state.tree.component_mut(component)?;
        let sandbox = entry.address.sandbox;
        (entry.busy, entry.state) = (true, ComponentState::Created);
        drop(state);
        let key = self.call(sandbox, component, Doing::Step("CreateInstance"), |backend, port| {
            backend.create_instance(port, uuid, component)
        })?;
        let mut state = self.st();
        let entry = state.tree.component_mut(component)?;
        (entry.busy, entry.address.key) = (false, key);
        Ok(())
    }

    /// Creates a model and adds it to the simulator, or to the container of this handle.
    pub fn create(&self, uuid: Uuid, name: &str, description: &str, container: Option<ObjectId>) -> Result<ObjectId> {
        let unknown = || ExceptionKind::InvalidUuid.with(format!("no loaded package implements {uuid}"));
        let service = self.factory(uuid).ok_or_else(unknown)?.kind == ComponentKind::Service;
        let container = container.unwrap_or(if service { SERVICES } else { MODELS });
        let parent = self.st().tree.node(container)?.parent;
        let component = self.create_instance(uuid, name, description, parent)?.ok_or_else(unknown)?;
        match self.add_component(container, component) {
            Ok(()) => Ok(component),
            Err(error) => self.destroy(component).and(Err(error)),
        }
    }

    /// `IFactory::DeleteInstance` (5.3.11d), for a component that no container holds.
    pub fn delete_instance(&self, component: ObjectId) -> Result<()> {
        let state = self.st();
        state.reach(component)?;
        if state.tree.component(component)?.container.is_some() || component == ObjectId::SIMULATOR {
            let message = format!("{} is in a container; delete it from there", state.tree.path(component));
            return Err(ExceptionKind::CannotDelete.with(message).sent_by(component).into());
        }
        drop(state);
        self.destroy(component)
    }

    /// Disconnects and deletes a component and all below it, children first.
    pub(crate) fn destroy(&self, root: ObjectId) -> Result<()> {
        self.destroy_all(&[root])
    }

    /// Destroys several components, the last one first. Those that no longer exist are passed over.
    pub(crate) fn destroy_all(&self, roots: &[ObjectId]) -> Result<()> {
        let mut state = self.st();
        let all = state.subtrees(roots);
        for &component in all.iter().rev() {
            state.reach(component)?;
            let entry = state.tree.component(component)?;
            if entry.factory.is_none() || (entry.busy && entry.state == ComponentState::Created) {
                let message = format!("{} is a standard service, or is still being made", state.tree.path(component));
                return Err(ExceptionKind::CannotDelete.with(message).sent_by(component).into());
            }
        }
        state.groups.overturn();
        drop(state);
        for component in all {
            self.disconnect_quietly(component)?;
            self.ask_to_remove_links(component)?;
        }
        // Those calls may have changed the tree, or deleted this very component.
        self.st().erase_subtrees(roots);
        self.settle()
    }

    /// Disconnects a component if it is connected. An exception is logged, since the component goes anyway.
    pub(super) fn disconnect_quietly(&self, component: ObjectId) -> Result<()> {
        if !self.st().tree.component(component).is_ok_and(|entry| entry.state == ComponentState::Connected) {
            return Ok(());
        }
        match tolerate(self.transition(component, Transition::Disconnect)) {
            Err(Error::Exception(exception)) => {
                self.report(component, LogKind::WARNING, &format!("Disconnect failed: {exception}"));
                Ok(())
            }
            other => other,
        }
    }

    /// `IComponent::Publish` (5.2.3.1c).
    pub fn publish_component(&self, component: ObjectId) -> Result<()> {
        self.checked_transition(component, Transition::Publish)
    }

    /// `IComponent::Configure` (5.2.3.1d).
    pub fn configure_component(&self, component: ObjectId) -> Result<()> {
        self.checked_transition(component, Transition::Configure)
    }

    /// `IComponent::Connect` (5.2.3.1e).
    pub fn connect_component(&self, component: ObjectId) -> Result<()> {
        self.checked_transition(component, Transition::Connect)
    }

    /// `IComponent::Disconnect` (5.2.3.1f).
    pub fn disconnect_component(&self, component: ObjectId) -> Result<()> {
        self.checked_transition(component, Transition::Disconnect)
    }

    fn checked_transition(&self, component: ObjectId, transition: Transition) -> Result<()> {
        self.st().reach(component)?;
        self.transition(component, transition)
    }

    pub(crate) fn transition(&self, component: ObjectId, transition: Transition) -> Result<()> {
        use ComponentState::{Configured, Connected, Created, Disconnected, Publishing};
        let (name, from, during, after) = match transition {
            Transition::Publish => ("Publish", Created, Publishing, Publishing),
            Transition::Configure => ("Configure", Publishing, Publishing, Configured),
            Transition::Connect => ("Connect", Configured, Connected, Connected),
            Transition::Disconnect => ("Disconnect", Connected, Disconnected, Disconnected),
        };
        let mut state = self.st();
        let entry = state.tree.component_mut(component)?;
        if entry.state != from || entry.busy {
            let found =
                if entry.busy { "in the middle of a step".to_owned() } else { format!("in {:?} state", entry.state) };
            let message = format!("{name} needs {} in {from:?} state, and it is {found}", state.tree.path(component));
            return Err(ExceptionKind::InvalidComponentState.with(message).sent_by(component).into());
        }
        let (Address { sandbox, key }, has_code) = (entry.address, entry.factory.is_some());
        (entry.state, entry.busy) = (during, during == Publishing);
        let hosted = state.slots[sandbox].hosted.is_some();
        drop(state);
        let step = || {
            self.call(sandbox, component, Doing::Step(name), |backend, port| backend.transition(port, key, transition))
        };
        let result = match has_code {
            true if hosted => self.hosted_transition(component, transition, step),
            true => step(),
            false => Ok(()),
        };
        // A Configure that throws has not completed (5.2.3.1d), so it can be tried again.
        let reached = if tolerate(result.clone()).is_ok() { after } else { during };
        if let Ok(entry) = self.st().tree.component_mut(component) {
            (entry.state, entry.busy) = (entry.state.max(reached), false);
        }
        result
    }

    /// Takes `root` and all below it as far as `goal`: each before its children, and services before models.
    /// Components that are added on the way are taken along.
    pub(crate) fn bring_up(&self, root: ObjectId, goal: Transition) -> Result<()> {
        for _ in 0..MAX_PASSES {
            let (mut stack, mut moved) = (vec![root], false);
            while let Some(component) = stack.pop() {
                while let Some(step) = self.next_step(component, goal) {
                    tolerate(self.transition(component, step))?;
                    moved = true;
                }
                stack.extend(self.st().tree.contained(component).rev());
            }
            if !moved {
                return Ok(());
            }
        }
        let message = format!("components keep adding others beside or above them, after {MAX_PASSES} rounds");
        Err(self.raise(Fault::new(FaultKind::Limit, message)))
    }

    fn next_step(&self, component: ObjectId, goal: Transition) -> Option<Transition> {
        let state = self.st();
        let entry = state.tree.component(component).ok().filter(|entry| !entry.busy)?;
        match (entry.state, goal) {
            _ if state.phase() == SimulatorState::Aborting => None,
            (ComponentState::Created, _) => Some(Transition::Publish),
            (ComponentState::Publishing, Transition::Configure | Transition::Connect) => Some(Transition::Configure),
            (ComponentState::Configured, Transition::Connect) => Some(Transition::Connect),
            _ => None,
        }
    }
}
