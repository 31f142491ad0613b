//! Keeps the clock, and holds a sandbox to its memory. The code that [`guard`](super::guard) adds reports here.
//!
//! No other thread can tick, so the clock moves when a guest reports, and at some of its imports.

use std::cell::Cell;

use smpw_kernel::Result;

use super::guard::Needs;
use super::machine::serve;
use super::script::monotonic_milliseconds;
use crate::Settings;
use crate::instance::TICK;

const PAGE: u64 = 64 << 10;
/// With more milliseconds than this between two readings, the browser had stopped.
const MAX_GAP: f64 = 1000.0;
/// Reading the browser's clock takes longer than most imports, so one of so many does while they are quick.
const MAX_STRIDE: u32 = 32;

/// What a guest reports.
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
    /// When the browser's clock was last read, during the simulator's present call.
    static READ_AT: Cell<Option<f64>> = const { Cell::new(None) };
    /// The milliseconds that calls have been seen to take, and the same in ticks.
    static BUSY: Cell<f64> = const { Cell::new(0.0) };
    static TICKS: Cell<u64> = const { Cell::new(0) };
    /// The imports from one reading to the next, and those that are left until then.
    static STRIDE: Cell<u32> = const { Cell::new(1) };
    static LEFT: Cell<u32> = const { Cell::new(1) };
}

#[inline]
pub(crate) fn ticks() -> u64 {
    TICKS.get()
}

/// The simulator's own time is nobody's. Most calls are short, and never read the clock.
#[inline]
pub(super) fn restart_clock() {
    READ_AT.set(None);
    STRIDE.set(1);
    LEFT.set(MAX_STRIDE);
}

/// Each import calls this, since a loop of slow ones would take long to run its counter down.
#[inline]
pub(crate) fn wind_clock() {
    LEFT.set(LEFT.get() - 1);
    if LEFT.get() == 0 {
        read_clock();
    }
}

#[cold]
fn read_clock() {
    let now = monotonic_milliseconds();
    let passed = READ_AT.replace(Some(now)).map_or(0.0, |last| (now - last).clamp(0.0, MAX_GAP));
    BUSY.set(BUSY.get() + passed);
    TICKS.set(BUSY.get() as u64 / TICK.as_millis() as u64);
    STRIDE.set(if passed > 2.0 { 1 } else { MAX_STRIDE.min(2 * STRIDE.get()) });
    LEFT.set(STRIDE.get());
}

/// What one sandbox has taken.
#[derive(Default)]
pub(super) struct Usage {
    memory_bytes: Cell<u64>,
    table_elements: Cell<u64>,
}

impl Usage {
    pub fn clear(&self) {
        self.memory_bytes.set(0);
        self.table_elements.set(0);
    }

    pub fn grow(&self, Needs { pages, elements }: Needs, settings: &Settings) -> Result<()> {
        self.memory_bytes.update(|bytes| bytes.saturating_add(pages * PAGE));
        self.table_elements.update(|before| before.saturating_add(elements));
        if self.memory_bytes.get() > settings.memory_bytes {
            return Err(settings.too_much_memory().into());
        }
        if self.table_elements.get() > settings.table_elements {
            return Err(settings.too_many_elements().into());
        }
        Ok(())
    }
}

/// False if the caller has gone beyond a limit, and is to be trapped.
#[unsafe(no_mangle)]
extern "C" fn watch(report: u32, amount: u32) -> bool {
    let amount_if = |kind: Report| if report == kind as u32 { amount.into() } else { 0 };
    let more = Needs { pages: amount_if(Report::Pages), elements: amount_if(Report::Elements) };
    serve(|call| {
        call.instance.machine.usage.grow(more, call.instance.settings())?;
        read_clock();
        call.instance.watch_time()
    })
}
