//! Containers (5.2.5) and references (5.2.4).

use smpw_types::{Bounds, ComponentKind, Exception, ExceptionKind, ObjectId, SimulatorState, Uuid};

use super::Simulator;
use super::components::STANDARD_SERVICES;
use crate::Result;
use crate::state::{Notice, Quota, State};
use crate::tree::{Body, ChildKey, MODELS, SERVICES};

const MODEL: u128 = 0xd55d57da_e618_11dc_ab64_bf8df6d7b83a;
const SERVICE: u128 = 0xd55d57d1_e618_11dc_ab64_bf8df6d7b83a;
const PERSIST: u128 = 0xd55fc858_e618_11dc_ab64_bf8df6d7b83a;
const LINKING_COMPONENT: u128 = 0xd5752575_e618_11dc_ab64_bf8df6d7b83a;
/// The interfaces that the simulator gives every component: IObject, IComponent, IComposite, IAggregate,
/// IDynamicInvocation, IEventConsumer, IEventProvider and IEntryPointPublisher.
const UNIVERSAL: [u32; 8] =
    [0xd55b0e67, 0xd55b0e77, 0xd55d5818, 0xd55fc83f, 0xd56212a9, 0xd53e5df4, 0xd53e5de3, 0xd53e5e05];
const UNIVERSAL_TAIL: u128 = 0xe618_11dc_ab64_bf8d_f6d7_b83a;
const FALLIBLE_MODEL: u128 = 0xd572db1a_e618_11dc_ab64_bf8df6d7b83a;

impl State {
    /// The UUID of a component's implementation. A standard service has that of its interface.
    pub(crate) fn uuid_of(&self, component: ObjectId) -> Uuid {
        let standard = component.0.checked_sub(SERVICES.0 + 1).and_then(|index| STANDARD_SERVICES.get(index as usize));
        let standard = standard.map(|(_, uuid)| Uuid::from_u128(*uuid));
        standard.or_else(|| Some(self.factory_of(component)?.uuid)).unwrap_or_default()
    }

    pub(crate) fn implements(&self, component: ObjectId, base: Uuid) -> Result<bool, Exception> {
        let (kind, factory) = (self.tree.component(component)?.kind, self.factory_of(component));
        Ok(match base.as_u128() {
            MODEL | FALLIBLE_MODEL => kind == ComponentKind::Model,
            SERVICE => kind == ComponentKind::Service && component != ObjectId::SIMULATOR,
            PERSIST => factory.is_some_and(|factory| factory.persistent),
            LINKING_COMPONENT => factory.is_some_and(|factory| factory.linking),
            uuid if UNIVERSAL.iter().any(|head| u128::from(*head) << 96 | UNIVERSAL_TAIL == uuid) => true,
            _ => self.uuid_of(component) == base || factory.is_some_and(|factory| factory.implements.contains(&base)),
        })
    }

    /// A component's path and implementation, for messages.
    pub(crate) fn describe(&self, object: ObjectId) -> String {
        match self.factory_of(object) {
            Some(factory) => format!("{} ({})", self.tree.path(object), factory.type_name),
            None => self.tree.path(object),
        }
    }

    /// Adds a component to a container or a reference, without checks.
    pub(crate) fn hold_member(&mut self, holder: ObjectId, component: ObjectId) {
        let Ok(entry) = self.tree.holder_mut(holder) else { return };
        entry.members.push(component);
        let (reference, item_type, package) = (entry.reference, entry.bounds.item_type, self.tree[holder].package);
        if self.packages[package].policy.confined {
            self.grants.give(package, component, item_type);
            self.show(package, self.tree[component].parent);
        }
        if reference.is_some() {
            self.count_link(holder, component, 1);
            self.reference_changed(holder);
        } else if let Ok(entry) = self.tree.component_mut(component) {
            entry.container = Some(holder);
            self.tree.attach(component);
        }
    }

    /// Takes a component out of a container or a reference, without checks. Says whether it was there.
    pub(crate) fn drop_member(&mut self, holder: ObjectId, component: ObjectId) -> bool {
        let Ok(entry) = self.tree.holder_mut(holder) else { return false };
        let Some(index) = entry.members.iter().rposition(|member| *member == component) else { return false };
        entry.members.remove(index);
        if entry.reference.is_some() {
            self.count_link(holder, component, -1);
            self.reference_changed(holder);
        }
        self.withdraw_grant(holder, component);
        true
    }

    pub(super) fn withdraw_grant(&mut self, holder: ObjectId, component: ObjectId) {
        let held_as = self.tree.holder(holder).ok().and_then(|entry| entry.bounds.item_type);
        self.grants.withdraw(self.tree[holder].package, component, held_as);
    }

    pub(super) fn reference_changed(&mut self, reference: ObjectId) {
        let Some(address) = self.tree.holder(reference).ok().and_then(|entry| entry.reference) else { return };
        self.slots[address.sandbox].post(Notice::Reference(address.key));
    }

    /// The rules of AddModel and AddService (5.3.7q, r).
    fn check_top_level(&self, container: ObjectId, kind: ComponentKind) -> Result<(), Exception> {
        use SimulatorState::{Building, Connecting, Initialising, Standby};
        let (wanted, noun, allowed) = match container {
            MODELS => (ComponentKind::Model, "model", &[Building, Connecting, Initialising, Standby][..]),
            _ => (ComponentKind::Service, "service", &[Building][..]),
        };
        if !allowed.contains(&self.phase()) && !self.restoring.is_remaking() {
            return Err(ExceptionKind::InvalidSimulatorState
                .with(format!("no {noun} can be added in {:?} state", self.phase()))
                .sent_by(ObjectId::SIMULATOR));
        }
        if kind != wanted {
            return Err(ExceptionKind::InvalidObjectType
                .with(format!("{} takes only a {noun}", self.tree.path(container)))
                .sent_by(container));
        }
        Ok(())
    }

    /// During a restore, the component that gives way to one that a model makes again by itself.
    fn stand_in(&self, container: ObjectId, component: ObjectId) -> Option<ObjectId> {
        let (from, node) = (self.restoring.replaceable_from()?, self.reach(component).ok()?);
        let twin = self.tree.child(node.parent, ChildKey::Name(node.name))?;
        let held = self.tree.component(twin).ok()?.container == Some(container);
        (held && twin != component && twin >= from).then_some(twin)
    }

    fn add_component(&mut self, holder: ObjectId, component: ObjectId) -> Result<()> {
        let node = self.reach(component)?;
        let added = self.tree.component(component)?;
        if holder != SERVICES {
            self.reach(holder)?;
        }
        let entry = self.tree.holder(holder)?;
        let refuse = |kind: ExceptionKind, cause: String| {
            Err(kind
                .with(format!("{} cannot take {}: {cause}", self.tree.path(holder), self.describe(component)))
                .sent_by(holder)
                .into())
        };
        if matches!(holder, MODELS | SERVICES) {
            self.check_top_level(holder, added.kind)?;
        }
        let reached = entry.bounds.upper.filter(|upper| entry.members.len() >= *upper as usize);
        // The restore has given the reference its members already.
        if self.restoring.is_remaking()
            && entry.reference.is_some()
            && (reached.is_some() || entry.members.contains(&component))
        {
            return Ok(());
        }
        if let Some(upper) = reached {
            let kind =
                if entry.reference.is_some() { ExceptionKind::ReferenceFull } else { ExceptionKind::ContainerFull };
            return refuse(kind, format!("it holds at most {upper}"));
        }
        if entry.reference.is_none() {
            if node.parent != self.tree[holder].parent || component == ObjectId::SIMULATOR {
                return refuse(ExceptionKind::InvalidObjectType, "it was created for another parent".into());
            }
            if let Some(twin) = self.tree.child(node.parent, ChildKey::Name(node.name)) {
                return refuse(
                    ExceptionKind::DuplicateName,
                    format!("a {} has that name already", self.tree.kind(twin)),
                );
            }
        }
        if let Some(wanted) = entry.bounds.item_type
            && !self.implements(component, wanted)?
        {
            let name = self.find_factory(wanted).map(|factory| self.factories[factory].type_name.clone());
            return refuse(
                ExceptionKind::InvalidObjectType,
                format!("it does not implement {}", name.unwrap_or(wanted.to_string())),
            );
        }
        if entry.reference.is_some() {
            self.charge(Quota::Links, 1)?;
        }
        self.hold_member(holder, component);
        Ok(())
    }

    /// Checks that a component may leave a holder. The exceptions are those for one that is not there,
    /// and for a holder at its lower bound.
    fn check_removal(
        &self,
        holder: ObjectId,
        component: ObjectId,
        reference: bool,
        kinds: [ExceptionKind; 2],
    ) -> Result<(), Exception> {
        self.reach(holder)?;
        let entry = self.tree.holder(holder)?;
        if entry.reference.is_some() != reference {
            return Err(self.tree.wrong_kind(holder, if reference { "a reference" } else { "a container" }));
        }
        let held = match reference {
            true => entry.members.contains(&component),
            false => self.tree.component(component).is_ok_and(|entry| entry.container == Some(holder)),
        };
        if !held {
            return Err(kinds[0]
                .with(format!("{} does not hold that component", self.tree.path(holder)))
                .sent_by(holder));
        }
        if entry.members.len() <= entry.bounds.lower as usize {
            return Err(kinds[1]
                .with(format!("{} needs at least {}", self.tree.path(holder), entry.bounds.lower))
                .sent_by(holder));
        }
        Ok(())
    }
}

impl Simulator {
    /// `GetComponents` of a container or a reference (5.2.4.2c, 5.2.5.2c).
    pub fn components(&self, holder: ObjectId) -> Result<Vec<ObjectId>> {
        let state = self.st();
        state.reach(holder)?;
        Ok(state.tree.holder(holder)?.members.clone())
    }

    /// `GetComponent` of a container or a reference (5.2.4.2b, 5.2.5.2b).
    pub fn component(&self, holder: ObjectId, name: &str) -> Result<Option<ObjectId>> {
        let state = self.st();
        state.reach(holder)?;
        state.tree.holder(holder)?;
        Ok(state.member_named(holder, name))
    }

    /// `GetLower` and `GetUpper`, and the type that a container or a reference takes.
    pub fn bounds(&self, holder: ObjectId) -> Result<Bounds> {
        let state = self.st();
        state.reach(holder)?;
        Ok(state.tree.holder(holder)?.bounds)
    }

    /// The containers and references that hold fewer components than their lower bound (5.2.4.2h, 5.2.5.2g).
    #[doc(hidden)]
    pub fn unmet_bounds(&self) -> Vec<ObjectId> {
        let tree = &self.st().tree;
        let unmet = |id: &ObjectId| matches!(&tree[*id].body, Body::Holder(holder) if holder.members.len() < holder.bounds.lower as usize);
        tree.subtree(ObjectId::SIMULATOR)
            .into_iter()
            .flat_map(|component| tree.features(component))
            .copied()
            .filter(unmet)
            .collect()
    }

    /// Whether a confined package can call all of another package's `component`, because its `holder` has no type.
    #[doc(hidden)]
    pub fn lays_open(&self, holder: ObjectId, component: ObjectId) -> bool {
        let state = self.st();
        let untyped = state.tree.holder(holder).is_ok_and(|entry| entry.bounds.item_type.is_none());
        if !untyped || !state.tree.exists(component) {
            return false;
        }
        let package = state.tree[holder].package;
        state.packages[package].policy.confined && state.tree[component].package != package
    }

    /// `AddComponent` of a container or a reference (5.2.4.2d, 5.2.5.2d).
    pub fn add_component(&self, holder: ObjectId, component: ObjectId) -> Result<()> {
        let stand_in = self.st().stand_in(holder, component);
        stand_in.map_or(Ok(()), |stand_in| self.destroy(stand_in))?;
        self.st().add_component(holder, component)
    }

    /// `AddModel` (5.3.7q).
    pub fn add_model(&self, model: ObjectId) -> Result<()> {
        self.add_component(MODELS, model)
    }

    /// `AddService` (5.3.7r).
    pub fn add_service(&self, service: ObjectId) -> Result<()> {
        self.add_component(SERVICES, service)
    }

    /// `GetService` (5.3.7s).
    pub fn service(&self, name: &str) -> Option<ObjectId> {
        let state = self.st();
        state.member_named(SERVICES, name).filter(|service| state.see(*service).is_ok())
    }

    /// `IReference::RemoveComponent` (5.2.4.2e).
    pub fn remove_component(&self, reference: ObjectId, component: ObjectId) -> Result<()> {
        let mut state = self.st();
        state.check_removal(reference, component, true, [ExceptionKind::NotReferenced, ExceptionKind::CannotRemove])?;
        state.drop_member(reference, component);
        state.refund_link();
        Ok(())
    }

    /// `IContainer::DeleteComponent` (5.2.5.2h). Its children, links and scheduled events go with it.
    pub fn delete_component(&self, container: ObjectId, component: ObjectId) -> Result<()> {
        self.st().check_removal(
            container,
            component,
            false,
            [ExceptionKind::NotContained, ExceptionKind::CannotDelete],
        )?;
        self.destroy(component)
    }
}
