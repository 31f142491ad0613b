//! `wit/objects.wit`

use smpw_types::{ObjectId, ObjectKind, Uuid};

use super::Table;
use crate::abi::Text;

pub(super) fn list(table: &mut Table) {
    interface!(table, "objects", |port| {
        throws "get-name"(target: ObjectId) => port.name(target);
        throws "get-description"(target: ObjectId) => port.description(target);
        throws "get-parent"(target: ObjectId) => port.parent(target);
        throws "get-path"(target: ObjectId) => port.path(target);
        throws "get-kind"(target: ObjectId) => port.kind(target);
        throws "get-view"(target: ObjectId) => port.view(target);
        throws "get-child"(parent: ObjectId, name: Text, kind: Option<ObjectKind>) => port.child(parent, &name, kind);
        throws "get-children"(parent: ObjectId, kind: ObjectKind) => port.children(parent, kind);
        throws "get-state"(component: ObjectId) => port.component_state(component);
        throws "get-uuid"(component: ObjectId) => port.uuid(component);
        throws "implements"(component: ObjectId, base: Uuid) => port.implements(component, base);
        throws "get-field"(component: ObjectId, name: Text) => port.field(component, &name);
        throws "publish"(component: ObjectId) => port.publish_component(component);
        throws "configure"(component: ObjectId) => port.configure_component(component);
        throws "connect"(component: ObjectId) => port.connect_component(component);
        throws "disconnect"(component: ObjectId) => port.disconnect_component(component);
        throws "execute"(entry_point: ObjectId) => port.execute(entry_point);
    });
    interface!(table, "collections", |port| {
        throws "get-components"(holder: ObjectId) => port.components(holder);
        throws "get-component"(holder: ObjectId, name: Text) => port.component(holder, &name);
        throws "get-bounds"(holder: ObjectId) => port.bounds(holder);
        throws "add-component"(holder: ObjectId, component: ObjectId) => port.add_component(holder, component);
        throws "remove-component"(holder: ObjectId, component: ObjectId) => port.remove_component(holder, component);
        throws "delete-component"(holder: ObjectId, component: ObjectId) => port.delete_component(holder, component);
    });
}
