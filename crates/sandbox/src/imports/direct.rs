//! `wit/direct.wit` and `wit/fast-path.wit`

use smpw_kernel::backend::Key;
use smpw_kernel::backend::direct::CallKind;
use smpw_types::{Exception, Member, ObjectId};

use super::Table;

pub(super) fn list(table: &mut Table) {
    interface!(table, "direct", |port| {
        throws "publish-field-at"(this: ObjectId, field: Member, key: Key, value: u32) =>
            port.publish_field_at(this, &field, key, value);
        gives "locate"(feature: ObjectId) => Ok(port.locate(feature));
        directly "call-simple"(feature: ObjectId, kind: CallKind, a: u64, b: u64, c: u64, d: u64) =>
            port.call_simple(feature, kind, [a, b, c, d]);
        directly "call-packed"(feature: ObjectId, kind: CallKind, arguments: u32, results: u32) =>
            port.call_packed(feature, kind, arguments, results);
        gives "take-thrown"() => port.take_thrown();
        gives "raise"(thrown: Exception) => port.raise_exception(thrown);
    });

    interface!(table, "batch", |port| {
        directly "at"(position: u32) => port.batch_at(position);
    });
}
