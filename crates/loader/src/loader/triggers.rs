//! Events that a global event starts.

use smpw_kernel::{Activity, Result};
use smpw_smdl::model::{Event, Start};

use super::Loader;
use super::paths::Scope;

impl Loader<'_> {
    /// Makes the tasks that post and remove an event, and subscribes them.
    pub(super) fn trigger(&mut self, scope: &Scope, event: &Event, tasks: &[Activity]) -> Result<()> {
        let Start::GlobalEvent { start, stop, time_kind: kind, delay } = &event.start.value else { return Ok(()) };
        // A task of its own even for one trigger, since stopping removes every event of an entry point.
        let Some(entry_point) = self.add_task(&event.named, "", tasks)? else { return Ok(()) };
        if let Some(stop) = stop
            && let Some(emitted) = self.global_event(scope, stop)?
            && let Some(task) = self.add_task(&event.named, "_Stop", &[Activity::Cancel(entry_point)])?
        {
            self.attempt(self.sim.subscribe(emitted, task), stop.place())?;
        }
        let Some(emitted) = self.global_event(scope, start)? else { return Ok(()) };
        let (cycle_time, repeat) = (event.cycle_time.value, event.repeat.value);
        let post = Activity::Post { entry_point, kind: *kind, delay: *delay, cycle_time, repeat };
        // Only the first emission starts it. A breakpoint holds subscriptions, and with them which events have started.
        if let Some(task) = self.add_task(&event.named, "_Start", &[Activity::Unsubscribe(emitted), post])? {
            self.attempt(self.sim.subscribe(emitted, task), start.place())?;
        }
        Ok(())
    }
}
