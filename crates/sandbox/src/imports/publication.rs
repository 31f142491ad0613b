//! `wit/publication.wit`

use std::sync::Arc;

use smpw_kernel::Bounds;
use smpw_kernel::backend::{Invokable, Key};
use smpw_types::{AccessKind, Member, ObjectId, Parameter, PrimitiveKind, Type, TypeId, Uuid};

use crate::engine::link::{Linked, Linker};

type Argument = Option<PrimitiveKind>;

pub(super) fn link(linker: &mut Linker) -> Linked {
    interface!(linker, "publication", |port| {
        throws "publish-field"(this: ObjectId, field: Member, key: Key) => port.publish_field(this, &field, key);
        throws "publish-operation"(this: ObjectId, operation: Invokable, parameters: Vec<Parameter>, key: Key) =>
            port.publish_operation(this, operation, parameters, key);
        throws "publish-property"(this: ObjectId, property: Invokable, ty: TypeId, access: AccessKind, key: Key) =>
            port.publish_property(this, property, ty, access, key);
        throws "publish-failure"(this: ObjectId, name: String, description: String, key: Key, on_change: Option<Key>) =>
            port.publish_failure(this, &name, &description, key, on_change);
        throws "publish-entry-point"(this: ObjectId, name: String, description: String, key: Key) =>
            port.publish_entry_point(this, &name, &description, key);
        throws "publish-event-sink"(this: ObjectId, name: String, description: String, argument: Argument, key: Key) =>
            port.publish_event_sink(this, &name, &description, argument, key);
        throws "publish-event-source"(this: ObjectId, name: String, description: String, argument: Argument, key: Key) =>
            port.publish_event_source(this, &name, &description, argument, key);
        throws "publish-container"(this: ObjectId, name: String, description: String, bounds: Bounds) =>
            port.publish_container(this, &name, &description, bounds);
        throws "publish-reference"(this: ObjectId, name: String, description: String, bounds: Bounds, key: Key) =>
            port.publish_reference(this, &name, &description, bounds, key);
        throws "unpublish"(this: ObjectId) => port.unpublish(this);
    });
    interface!(linker, "type-registry", |port| {
        throws "add-type"(ty: Type) => port.add_type(ty);
        gives "get-type"(uuid: Uuid) => Ok(port.find_type(uuid));
        throws "describe-type"(ty: TypeId) => port.describe_type(ty).map(Arc::unwrap_or_clone);
        throws "are-equivalent"(a: TypeId, b: TypeId) => port.are_equivalent(a, b);
    });
    Ok(())
}
