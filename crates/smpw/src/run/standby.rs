//! What goes on in Standby: Zulu events (5.3.3w) and asynchronous emissions (5.3.4g). Through them, a model that has
//! held the simulation can store it and run it on.

use std::time::Duration as WallTime;

use smpw_kernel::{ScheduledEvent, Simulator};
use smpw_types::{Duration, TimeKind};

use crate::clock::Instant;

/// How many cycles an event that repeats for ever has to run a held simulation on. It may be a mere heartbeat, and a
/// run that nobody attends must end.
const CYCLES: u32 = 3;
/// The longest wait in Standby. A watchdog may be hours away, or post itself again and again.
const PATIENCE: WallTime = WallTime::from_secs(60);

/// A run that a model has held.
pub(super) struct Held {
    since: Instant,
}

impl Held {
    pub fn now() -> Self {
        Self { since: Instant::now() }
    }

    /// Whether something is left that may yet call Run.
    pub fn may_run_on(&self, simulator: &Simulator) -> bool {
        let waited = self.since.elapsed();
        let Some(left) = PATIENCE.checked_sub(waited) else { return false };
        if simulator.has_queued_emission() {
            return true;
        }
        let is_awaited = |event: &ScheduledEvent| {
            event.kind == TimeKind::Zulu && (event.repeat >= 0 || waited / CYCLES <= real(event.cycle_time))
        };
        let comes_in_time = time_to_zulu_event(simulator).is_some_and(|wait| wait <= left);
        comes_in_time && simulator.scheduled_events().iter().any(is_awaited)
    }
}

/// How long it is until the next Zulu event is due.
pub(super) fn time_to_zulu_event(simulator: &Simulator) -> Option<WallTime> {
    let due = simulator.next_zulu_event_time()?;
    Some(real(Duration::from_nanos(due.nanos().saturating_sub(simulator.zulu_time().nanos()))))
}

/// How long it is until a simulator in Standby has something to do.
pub(crate) fn time_to_next_work(simulator: &Simulator) -> Option<WallTime> {
    if simulator.has_queued_emission() { Some(WallTime::ZERO) } else { time_to_zulu_event(simulator) }
}

fn real(time: Duration) -> WallTime {
    WallTime::from_nanos(time.nanos().max(0) as u64)
}
