//! `wit/features.wit`

use smpw_types::{AnySimple, Direction, Exception, ObjectId, TypeId};

use super::Table;
use crate::abi::{Buffer, Text};

pub(super) fn list(table: &mut Table) {
    interface!(table, "fields", |port| {
        throws "describe-field"(field: ObjectId) => port.describe_field(field);
        throws "get-item"(array: ObjectId, index: u64) => port.item(array, index);
        throws "get-value"(field: ObjectId) => port.get_value(field);
        throws "set-value"(field: ObjectId, value: AnySimple) => port.set_value(field, value);
        throws "get-values"(array: ObjectId, length: u64) => port.get_values(array, length);
        throws "set-values"(array: ObjectId, values: Vec<AnySimple>) => port.set_values(array, &values);
        throws "read"(field: ObjectId) => port.read(field);
        throws "force"(field: ObjectId, value: AnySimple) => port.force(field, value);
        throws "unforce"(field: ObjectId) => port.unforce(field);
        throws "freeze"(field: ObjectId) => port.freeze(field);
        throws "is-forced"(field: ObjectId) => port.is_forced(field);
        throws "connect"(output: ObjectId, input: ObjectId) => port.connect_field(output, input);
        throws "disconnect"(output: ObjectId, input: ObjectId) => port.disconnect_field(output, input);
        throws "push"(output: ObjectId) => port.push(output);
        throws "write"(field: ObjectId, value: Buffer) => port.write(field, &mut value);
        directly "push-value"(output: ObjectId, value: Buffer) => port.push_value(output, &mut value);
    });

    interface!(table, "failures", |port| {
        throws "fail"(failure: ObjectId) => port.fail(failure);
        throws "unfail"(failure: ObjectId) => port.unfail(failure);
        throws "is-failed"(target: ObjectId) => port.is_failed(target);
    });

    interface!(table, "events", |port| {
        throws "get-event-arg-type"(target: ObjectId) => port.event_argument(target);
        throws "notify"(sink: ObjectId, sender: ObjectId, value: Option<AnySimple>) => port.notify(sink, sender, value);
        throws "subscribe"(source: ObjectId, sink: ObjectId) => port.subscribe_sink(source, sink);
        throws "unsubscribe"(source: ObjectId, sink: ObjectId) => port.unsubscribe_sink(source, sink);
        gives "emit"(source: ObjectId, argument: Option<AnySimple>) => port.emit_event(source, argument);
    });

    interface!(table, "invocation", |port| {
        throws "get-parameters"(operation: ObjectId) => port.parameters(operation);
        throws "bind-operation"(component: ObjectId, name: Text, signature: Vec<(Direction, TypeId)>) =>
            port.bind_operation(component, &name, &signature);
        throws "describe-property"(property: ObjectId) => port.describe_property(property);
        throws "get-property"(property: ObjectId) => port.get_property_packed(property);
        throws "invoke"(operation: ObjectId, data: Buffer) => port.invoke_packed(operation, &mut data).map(|()| data);
        throws "set-property"(property: ObjectId, value: Buffer) => port.set_property_packed(property, &value);
    });

    interface!(table, "faults", |port| {
        gives "uncaught"(feature: ObjectId, thrown: Exception) => port.uncaught(feature, &thrown);
        directly "panicked"(feature: Option<ObjectId>, message: Text) =>
            Err::<(), _>(port.panicked(feature, &message));
    });
}
