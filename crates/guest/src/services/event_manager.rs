//! The event manager (5.3.4). The predefined events are constants of [`GlobalEvent`].

use crate::bindings::event_manager as wit;
use crate::{Caller, EntryPoint, GlobalEvent, Result};

/// `QueryEventId` (5.3.4b).
pub fn query_event_id(name: &str) -> Result<GlobalEvent> {
    Ok(GlobalEvent(wit::query_event_id(name)?))
}

/// `Subscribe` (5.3.4e).
pub fn subscribe(event: GlobalEvent, entry_point: impl EntryPoint) -> Result<()> {
    let entry_point = entry_point.object()?.0;
    Ok(wit::subscribe(event.0, entry_point)?)
}

/// `Unsubscribe` (5.3.4f).
pub fn unsubscribe(event: GlobalEvent, entry_point: impl EntryPoint) -> Result<()> {
    let entry_point = entry_point.object()?.0;
    Ok(wit::unsubscribe(event.0, entry_point)?)
}

/// `Emit` (5.3.4g). An asynchronous emission is queued at the current simulation time.
pub fn emit(caller: &mut impl Caller, event: GlobalEvent, synchronous: bool) -> Result<()> {
    Ok(caller.lend(|| wit::emit(event.0, synchronous))?)
}
