//! The scheduler (5.3.3). An event repeats `repeat` times after its first execution, or for ever if
//! that is negative.

use crate::bindings::scheduler::{self as wit, EventTime};
use crate::{DateTime, Duration, EntryPoint, EventId, Result};

macro_rules! time_kinds {
    ($($(#[$add_doc:meta])* $add:ident $(#[$set_doc:meta])* $set:ident $case:ident $ty:ty;)*) => {$(
        $(#[$add_doc])*
        pub fn $add(entry_point: impl EntryPoint, time: $ty, cycle_time: Duration, repeat: i64) -> Result<EventId> {
            let entry_point = entry_point.object()?.0;
            Ok(EventId(wit::add_event(entry_point, EventTime::$case(time.nanos()), cycle_time.nanos(), repeat)?))
        }

        $(#[$set_doc])*
        pub fn $set(event: EventId, time: $ty) -> Result<()> {
            Ok(wit::set_event_time(event.0, EventTime::$case(time.nanos()))?)
        }
    )*};
}

time_kinds! {
    /// `AddSimulationTimeEvent` (5.3.3e), `time` from now.
    add_simulation_time_event
    /// `SetEventSimulationTime` (5.3.3l), `time` from now.
    set_event_simulation_time Simulation Duration;
    /// `AddMissionTimeEvent` (5.3.3f).
    add_mission_time_event
    /// `SetEventMissionTime` (5.3.3m).
    set_event_mission_time Mission Duration;
    /// `AddEpochTimeEvent` (5.3.3g).
    add_epoch_time_event
    /// `SetEventEpochTime` (5.3.3n).
    set_event_epoch_time Epoch DateTime;
    /// `AddZuluTimeEvent` (5.3.3h).
    add_zulu_time_event
    /// `SetEventZuluTime` (5.3.3o).
    set_event_zulu_time Zulu DateTime;
    /// `AddRelativeZuluTimeEvent`: on Zulu time, `time` from now.
    add_relative_zulu_time_event
    /// `SetEventZuluTime` (5.3.3o), `time` from now.
    set_event_relative_zulu_time RelativeZulu Duration;
}

/// `AddImmediateEvent` (5.3.3i).
pub fn add_immediate_event(entry_point: impl EntryPoint) -> Result<EventId> {
    let entry_point = entry_point.object()?.0;
    Ok(EventId(wit::add_immediate_event(entry_point)?))
}

/// `RemoveEvent` (5.3.3k).
pub fn remove_event(event: EventId) -> Result<()> {
    Ok(wit::remove_event(event.0)?)
}

/// `SetEventCycleTime` (5.3.3p).
pub fn set_event_cycle_time(event: EventId, cycle_time: Duration) -> Result<()> {
    Ok(wit::set_event_cycle_time(event.0, cycle_time.nanos())?)
}

/// `SetEventCount` (5.3.3q).
pub fn set_event_count(event: EventId, count: i64) -> Result<()> {
    Ok(wit::set_event_count(event.0, count)?)
}

/// Whether an event is waiting or executing.
pub fn is_event_scheduled(event: EventId) -> bool {
    wit::is_event_scheduled(event.0)
}

/// `GetCurrentEventId` (5.3.3r).
pub fn current_event() -> Option<EventId> {
    wit::get_current_event_id().map(EventId)
}

/// `GetNextScheduledEventTime` (5.3.3s).
pub fn next_event_time() -> Option<Duration> {
    wit::get_next_scheduled_event_time().map(Duration::from_nanos)
}
