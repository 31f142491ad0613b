//! `wit/publication.wit`

use smpw_kernel::Bounds;
use smpw_kernel::backend::{Invokable, Key};
use smpw_types::{AccessKind, Member, ObjectId, Parameter, PrimitiveKind, Type, TypeId, Uuid};

use super::Table;
use crate::abi::Text;

type Argument = Option<PrimitiveKind>;

pub(super) fn list(table: &mut Table) {
    interface!(table, "publication", |port| {
        throws "publish-field"(this: ObjectId, field: Member, key: Key) => port.publish_field(this, &field, key);
        throws "publish-operation"(this: ObjectId, operation: Invokable, parameters: Vec<Parameter>, key: Key) =>
            port.publish_operation(this, operation, parameters, key);
        throws "publish-property"(this: ObjectId, property: Invokable, ty: TypeId, access: AccessKind, key: Key) =>
            port.publish_property(this, property, ty, access, key);
        throws "publish-failure"(this: ObjectId, name: Text, description: Text, key: Key, on_change: Option<Key>) =>
            port.publish_failure(this, &name, &description, key, on_change);
        throws "publish-entry-point"(this: ObjectId, name: Text, description: Text, key: Key) =>
            port.publish_entry_point(this, &name, &description, key);
        throws "publish-event-sink"(this: ObjectId, name: Text, description: Text, argument: Argument, key: Key) =>
            port.publish_event_sink(this, &name, &description, argument, key);
        throws "publish-event-source"(this: ObjectId, name: Text, description: Text, argument: Argument, key: Key) =>
            port.publish_event_source(this, &name, &description, argument, key);
        throws "publish-container"(this: ObjectId, name: Text, description: Text, bounds: Bounds) =>
            port.publish_container(this, &name, &description, bounds);
        throws "publish-reference"(this: ObjectId, name: Text, description: Text, bounds: Bounds, key: Key) =>
            port.publish_reference(this, &name, &description, bounds, key);
        throws "unpublish"(this: ObjectId) => port.unpublish(this);
    });
    interface!(table, "type-registry", |port| {
        throws "add-type"(ty: Type) => port.add_type(ty);
        gives "get-type"(uuid: Uuid) => Ok(port.find_type(uuid));
        throws "describe-type"(ty: TypeId) => port.describe_type(ty);
        throws "are-equivalent"(a: TypeId, b: TypeId) => port.are_equivalent(a, b);
    });
}
