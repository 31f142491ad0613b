//! `wit/services.wit`

use smpw_kernel::EventTime;
use smpw_types::{DateTime, Duration, EventId, GlobalEvent, LogKind, ObjectId};

use super::Table;
use crate::abi::Text;
use crate::instance::excused;

pub(super) fn list(table: &mut Table) {
    interface!(table, "logger", |port| {
        gives "query-log-message-kind"(name: Text) => port.query_log_kind(&name);
        gives "log"(sender: ObjectId, message: Text, kind: LogKind) => excused(|| port.log(sender, &message, kind));
    });
    interface!(table, "time-keeper", |port| {
        gives "get-simulation-time"() => Ok(port.simulation_time());
        gives "get-epoch-time"() => Ok(port.epoch_time());
        gives "get-mission-time"() => Ok(port.mission_time());
        gives "get-mission-start-time"() => Ok(port.mission_start_time());
        gives "get-zulu-time"() => Ok(port.zulu_time());
        throws "set-epoch-time"(time: DateTime) => port.set_epoch_time(time);
        throws "set-mission-start-time"(time: DateTime) => port.set_mission_start_time(time);
        throws "set-mission-time"(time: Duration) => port.set_mission_time(time);
        throws "set-simulation-time"(time: Duration) => port.set_simulation_time(time);
    });
    interface!(table, "scheduler", |port| {
        throws "add-event"(entry_point: ObjectId, time: EventTime, cycle_time: Duration, repeat: i64) =>
            port.add_event(entry_point, time, cycle_time, repeat);
        throws "add-immediate-event"(entry_point: ObjectId) => port.add_immediate_event(entry_point);
        throws "remove-event"(event: EventId) => port.remove_event(event);
        throws "set-event-time"(event: EventId, time: EventTime) => port.set_event_time(event, time);
        throws "set-event-cycle-time"(event: EventId, time: Duration) => port.set_event_cycle_time(event, time);
        throws "set-event-count"(event: EventId, count: i64) => port.set_event_count(event, count);
        gives "is-event-scheduled"(event: EventId) => Ok(port.is_event_scheduled(event));
        gives "get-current-event-id"() => Ok(port.current_event());
        gives "get-next-scheduled-event-time"() => Ok(port.next_event_time());
    });
    interface!(table, "event-manager", |port| {
        throws "query-event-id"(name: Text) => port.query_event_id(&name);
        throws "subscribe"(event: GlobalEvent, entry_point: ObjectId) => port.subscribe(event, entry_point);
        throws "unsubscribe"(event: GlobalEvent, entry_point: ObjectId) => port.unsubscribe(event, entry_point);
        throws "emit"(event: GlobalEvent, synchronous: bool) => port.emit(event, synchronous);
    });
    interface!(table, "resolver", |port| {
        gives "resolve-absolute"(path: Text) => port.resolve_absolute(&path);
        gives "resolve-relative"(path: Text, sender: ObjectId) => port.resolve_relative(&path, sender);
    });
    interface!(table, "link-registry", |port| {
        throws "add-link"(source: ObjectId, target: ObjectId) => port.add_link(source, target);
        throws "get-link-count"(source: ObjectId, target: ObjectId) => port.link_count(source, target);
        throws "remove-link"(source: ObjectId, target: ObjectId) => port.remove_link(source, target);
        throws "get-link-sources"(target: ObjectId) => port.link_sources(target);
        throws "can-remove"(target: ObjectId) => port.can_remove(target);
        throws "remove-links"(target: ObjectId) => port.remove_links(target);
    });
}
