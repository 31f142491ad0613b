//! Holds a sandbox to its time and its memory. The code that [`guard`](super::guard) adds reports here.

use std::cell::Cell;
use std::time::Duration;

use smpw_kernel::Result;

use super::instance::serve;
use super::script::monotonic_time;
use crate::Settings;

const PAGE: u64 = 64 << 10;
/// A longer time between two reports was the simulator's, as when it loads a package, or the browser had stopped.
const MAX_CHARGE: Duration = Duration::from_millis(100);

/// What a guest reports. `web/src/worker/engine.ts` has the same numbers.
#[derive(Clone, Copy)]
pub(super) enum Report {
    /// It has run for a while.
    Time,
    /// It is about to take so many pages of memory.
    Pages,
    /// It is about to take so many table elements.
    Elements,
}

thread_local! {
    /// When any sandbox last reported, during the simulator's present call.
    static REPORTED: Cell<Option<Duration>> = const { Cell::new(None) };
}

/// The simulator's own time is nobody's.
pub(super) fn restart_clock() {
    REPORTED.set(None);
}

/// What one sandbox has used.
#[derive(Default)]
pub(super) struct Account {
    /// What its outermost call has left.
    pub time_left: Cell<Duration>,
    memory_bytes: Cell<u64>,
    table_elements: Cell<u64>,
}

impl Account {
    pub fn clear(&self) {
        self.memory_bytes.set(0);
        self.table_elements.set(0);
    }

    fn charge(&self, settings: &Settings, report: u32, amount: u64) -> Result<()> {
        let exceeds = |used: &Cell<u64>, more: u64, limit: u64| used.replace(used.get() + more) + more > limit;
        if report == Report::Pages as u32 && exceeds(&self.memory_bytes, amount * PAGE, settings.memory_bytes) {
            return Err(settings.too_much_memory().into());
        }
        if report == Report::Elements as u32 && exceeds(&self.table_elements, amount, settings.table_elements) {
            return Err(settings.too_many_elements().into());
        }
        self.charge_time(settings)
    }

    /// Whoever reports is charged the time since the last report, so a caller does not pay for a slow callee.
    pub fn charge_time(&self, settings: &Settings) -> Result<()> {
        let now = monotonic_time();
        let spent = REPORTED.replace(Some(now)).map_or(Duration::ZERO, |last| now.saturating_sub(last).min(MAX_CHARGE));
        self.time_left.set(self.time_left.get().checked_sub(spent).ok_or_else(|| settings.too_slow())?);
        Ok(())
    }
}

/// False if the caller has gone beyond a limit, and is to be trapped.
#[unsafe(no_mangle)]
extern "C" fn watch(report: u32, amount: u32) -> bool {
    serve(|_, instance| instance.account.charge(instance.settings(), report, amount.into())).is_some()
}
