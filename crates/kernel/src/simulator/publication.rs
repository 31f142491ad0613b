//! IPublication (5.3.9): how a component tells the simulator of its features.

use std::num::NonZeroU32;
use std::sync::Arc;

use smpw_types::{
    AccessKind, Bounds, ComponentKind, ComponentState, Direction, Exception, ExceptionKind, FieldFlags, Member,
    ObjectId, Parameter, PrimitiveKind, TypeId, check_name,
};

use super::{Link, Port};
use crate::Result;
use crate::backend::{Invokable, Key, OutOfBounds, Slice};
use crate::registry::unique_names;
use crate::state::{Quota, State};
use crate::tree::{Address, Body, Field, Holder, Node, Operation, Place, Property, Role, Route, Sink, Source, Tree};

impl State {
    /// Checks that an object lives in the calling sandbox.
    #[inline]
    pub(super) fn check_owner(&self, object: ObjectId) -> Result<(), Exception> {
        let owner = self.tree.component(self.tree.node(object)?.owner)?;
        if owner.address.sandbox == self.frame().sandbox && owner.factory.is_some() {
            return Ok(());
        }
        Err(ExceptionKind::AccessDenied.with(format!("object {} is not the calling sandbox's own", object.0)))
    }

    fn publish(
        &mut self,
        this: ObjectId,
        name: &str,
        description: &str,
        key: Key,
        body: impl FnOnce(Address, ObjectId) -> Body,
    ) -> Result<ObjectId> {
        self.check_owner(this)?;
        let component = self.tree.component(this)?;
        let address = Address { sandbox: component.address.sandbox, key };
        let body = body(address, self.tree.next_id());
        // Native models hand the scheduler and event sources such objects at any time, without publishing them.
        let at_any_time = matches!(body, Body::EntryPoint(_) | Body::Sink(_));
        if component.state > ComponentState::Publishing && !at_any_time {
            let message = format!("{} is in {:?} state, too late to publish", self.tree.path(this), component.state);
            return Err(ExceptionKind::InvalidComponentState.with(message).sent_by(this).into());
        }
        check_name(name).map_err(|exception| exception.sent_by(this))?;
        let (symbol, description) = (self.intern(name)?, self.intern(description)?);
        let package = self.tree[this].package;
        let node = Node { name: symbol, description, parent: this, owner: this, package, body };
        if let Some(twin) = self.tree.child(this, Tree::key_of(&node)) {
            let stale = self.restoring.refresh(twin);
            self.forget_locations(address.sandbox);
            return self.republish(twin, node, stale).then_some(twin).ok_or_else(|| {
                let message = format!("{} has a {} `{name}` already", self.tree.path(this), self.tree.kind(twin));
                ExceptionKind::DuplicateName.with(message).sent_by(this).into()
            });
        }
        self.charge(Quota::Objects, 1)?;
        if let Body::Field(field) = &node.body {
            self.charge(Quota::FieldBytes, field.place.slice.size.into())?;
        }
        let feature = self.tree.push(node);
        self.tree.attach(feature);
        self.tree.component_mut(this)?.features.push(feature);
        Ok(feature)
    }

    /// Puts a feature in the place of one of its name, where that is allowed: an operation or a property
    /// always (5.3.9.1i, j), and anything of a component that is being revived, so that its handle stays valid.
    fn republish(&mut self, old: ObjectId, new: Node, stale: bool) -> bool {
        let node = &mut self.tree[old];
        match (&mut node.body, new.body) {
            (Body::Operation(old), Body::Operation(new)) => *old = new,
            (Body::Property(old), Body::Property(new)) => *old = new,
            _ if !stale => return false,
            (Body::EntryPoint(old), Body::EntryPoint(new)) => *old = new,
            (Body::Sink(old), Body::Sink(new)) if old.argument == new.argument => *old = new,
            (Body::Source(old), Body::Source(new)) if old.argument == new.argument => old.address = new.address,
            (Body::Holder(old), Body::Holder(new)) => old.reference = new.reference,
            (Body::Field(field), Body::Field(new)) if field.ty == new.ty => {
                field.role = new.role;
                for part in [&[old], self.tree.parts(old)].concat() {
                    if let Ok(part) = self.tree.field_mut(part) {
                        part.place.slice.field = new.place.slice.field;
                        part.place.root_address = new.place.root_address;
                    }
                }
            }
            _ => return false,
        }
        self.tree[old].description = new.description;
        true
    }

    fn publish_field(
        &mut self,
        this: ObjectId,
        field: &Member,
        role: Role,
        key: Key,
        root_address: Option<NonZeroU32>,
    ) -> Result<ObjectId> {
        let invalid =
            |cause: &str| ExceptionKind::InvalidUuid.with(format!("field `{:.255}` {cause}", field.name)).sent_by(this);
        let entry = self.types.get(field.ty).map_err(|_| invalid("has a type that is not registered"))?;
        let size = entry.size.ok_or_else(|| invalid("cannot be a String8; give it a string type with a length"))?;
        let unit = self.intern(&field.unit)?;
        self.publish(this, &field.name, &field.description, key, |address, root| {
            let slice = Slice { field: key, offset: 0, size };
            let place = Place { root, sandbox: address.sandbox, slice, root_address };
            Body::Field(Box::new(Field::new(place, field.ty, field.flags, unit, role)))
        })
    }
}

#[expect(missing_docs, reason = "the functions of the same names in wit/ are documented")]
impl Port<'_> {
    pub fn publish_field(self, this: ObjectId, field: &Member, key: Key) -> Result<ObjectId> {
        self.st().publish_field(this, field, Role::Published, key, None)
    }

    pub fn publish_field_at(self, this: ObjectId, field: &Member, key: Key, address: u32) -> Result<ObjectId> {
        let mut state = self.st();
        let sandbox = state.frame().sandbox;
        let is_direct = state.slots[sandbox].shared.is_some();
        let size = state.types.get(field.ty).ok().and_then(|entry| entry.size).unwrap_or(0);
        if is_direct && !self.memory(sandbox)?.holds(address, size) {
            return Err(OutOfBounds.into());
        }
        state.publish_field(this, field, Role::Published, key, NonZeroU32::new(address).filter(|_| is_direct))
    }

    pub fn publish_failure(
        self,
        this: ObjectId,
        name: &str,
        description: &str,
        key: Key,
        on_change: Option<Key>,
    ) -> Result<ObjectId> {
        let mut state = self.st();
        state.check_owner(this)?;
        if state.tree.component(this)?.kind == ComponentKind::Service {
            return Err(state.tree.wrong_kind(this, "a model, and only models can fail").into());
        }
        let (ty, flags) = (PrimitiveKind::Bool.type_id(), FieldFlags::STATE);
        let field = Member { name: name.into(), description: description.into(), ty, unit: String::new(), flags };
        state.publish_field(this, &field, Role::Failure { on_change }, key, None)
    }

    pub fn publish_operation(
        self,
        this: ObjectId,
        operation: Invokable,
        parameters: Vec<Parameter>,
        key: Key,
    ) -> Result<ObjectId> {
        let mut state = self.st();
        let Invokable { name, description, view, interfaces } = operation;
        unique_names(&name, parameters.iter().map(|parameter| &parameter.name))
            .map_err(|exception| exception.sent_by(this))?;
        // Callers take the return value from the end of the results.
        let mut after_return =
            parameters.iter().skip_while(|parameter| parameter.direction != Direction::Return).skip(1);
        if after_return.any(|parameter| parameter.direction.is_result()) {
            return Err(ExceptionKind::InvalidParameterCount
                .with(format!("`{name:.255}` has another result after its return value"))
                .sent_by(this)
                .into());
        }
        let mut held = size_of_val(&interfaces[..]);
        for parameter in &parameters {
            state.types.get(parameter.ty).map_err(|exception| exception.sent_by(this))?;
            held += size_of::<Parameter>() + parameter.name.len() + parameter.description.len();
        }
        state.charge(Quota::TextBytes, held as u64)?;
        let convention = state.types.convention_for(parameters.iter().map(|it| (it.direction, it.ty)).collect());
        state.publish(this, &name, &description, key, |address, _| {
            Body::Operation(Box::new(Operation { address, view, interfaces, parameters, convention, signature: None }))
        })
    }

    pub fn publish_property(
        self,
        this: ObjectId,
        property: Invokable,
        ty: TypeId,
        access: AccessKind,
        key: Key,
    ) -> Result<ObjectId> {
        let mut state = self.st();
        let Invokable { name, description, view, interfaces } = property;
        state.types.get(ty).map_err(|exception| exception.sent_by(this))?;
        state.charge(Quota::TextBytes, size_of_val(&interfaces[..]) as u64)?;
        let getter = state.types.convention_for(vec![(Direction::Return, ty)]);
        let setter = state.types.convention_for(vec![(Direction::In, ty)]);
        state.publish(this, &name, &description, key, |address, _| {
            Body::Property(Box::new(Property { address, view, interfaces, ty, access, getter, setter }))
        })
    }

    pub fn publish_entry_point(self, this: ObjectId, name: &str, description: &str, key: Key) -> Result<ObjectId> {
        self.st().publish(this, name, description, key, |address, _| Body::EntryPoint(address))
    }

    pub fn publish_event_sink(
        self,
        this: ObjectId,
        name: &str,
        description: &str,
        argument: Option<PrimitiveKind>,
        key: Key,
    ) -> Result<ObjectId> {
        self.st().publish(this, name, description, key, |address, _| Body::Sink(Sink { address, argument }))
    }

    pub fn publish_event_source(
        self,
        this: ObjectId,
        name: &str,
        description: &str,
        argument: Option<PrimitiveKind>,
        key: Key,
    ) -> Result<ObjectId> {
        self.st().publish(this, name, description, key, |address, _| {
            Body::Source(Box::new(Source { address, argument, sinks: Arc::default(), route: Route::Settled }))
        })
    }

    pub fn publish_container(self, this: ObjectId, name: &str, description: &str, bounds: Bounds) -> Result<ObjectId> {
        self.publish_holder(this, name, description, bounds, None)
    }

    pub fn publish_reference(
        self,
        this: ObjectId,
        name: &str,
        description: &str,
        bounds: Bounds,
        key: Key,
    ) -> Result<ObjectId> {
        self.publish_holder(this, name, description, bounds, Some(key))
    }

    fn publish_holder(
        self,
        this: ObjectId,
        name: &str,
        description: &str,
        bounds: Bounds,
        key: Option<Key>,
    ) -> Result<ObjectId> {
        if bounds.upper.is_some_and(|upper| upper < bounds.lower) {
            return Err(ExceptionKind::InvalidType
                .with(format!("`{name:.255}` has a lower bound above its upper bound"))
                .into());
        }
        self.st().publish(this, name, description, key.unwrap_or_default(), |address, _| {
            Body::Holder(Box::new(Holder { reference: key.map(|_| address), bounds, members: Vec::new() }))
        })
    }

    pub fn unpublish(self, this: ObjectId) -> Result<()> {
        let mut state = self.st();
        state.check_owner(this)?;
        let is_field_link = |_: &Tree, link: Link| matches!(link, Link::Field { .. });
        let features = std::mem::take(&mut state.tree.component_mut(this)?.features);
        let (published, kept) = features.iter().partition::<Vec<_>, _>(|feature| {
            matches!(state.tree[**feature].body, Body::Field(_) | Body::Operation(_) | Body::Property(_))
        });
        state.tree.component_mut(this)?.features = features;
        state.cut_links_to(&[this], is_field_link);
        state.cut_links_from(this, is_field_link);
        published.into_iter().for_each(|feature| state.erase_feature(feature));
        state.tree.component_mut(this)?.features = kept;
        Ok(())
    }
}
