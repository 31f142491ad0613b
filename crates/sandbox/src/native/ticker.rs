//! The thread that counts ticks, and interrupts running guests at each.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, Thread};
use std::time::Instant;

use super::runtime;
use crate::instance::TICK;

static TICKS: AtomicU64 = AtomicU64::new(0);
/// The sandboxes that are alive. The thread sleeps while there are none.
static USERS: AtomicUsize = AtomicUsize::new(0);
/// With the process that started it, since a fork has no threads.
static THREAD: Mutex<Option<(u32, Thread)>> = Mutex::new(None);

/// The ticks so far. Those that the process misses, as when it is suspended, never come.
#[inline]
pub(crate) fn ticks() -> u64 {
    TICKS.load(Relaxed)
}

/// Keeps the ticks coming for as long as it lives.
pub(super) struct Ticking(());

impl Ticking {
    pub fn start() -> std::io::Result<Self> {
        USERS.fetch_add(1, Relaxed);
        let ticking = Self(());
        match &mut *THREAD.lock().unwrap_or_else(PoisonError::into_inner) {
            Some((process, thread)) if *process == std::process::id() => thread.unpark(),
            none => {
                let builder = thread::Builder::new().name("smpw-ticker".into()).stack_size(128 << 10);
                *none = Some((std::process::id(), builder.spawn(tick)?.thread().clone()));
            }
        }
        Ok(ticking)
    }
}

impl Drop for Ticking {
    fn drop(&mut self) {
        USERS.fetch_sub(1, Relaxed);
    }
}

fn tick() {
    let mut due = Instant::now();
    loop {
        // Waking late is made up for, but by no more than one tick.
        let now = Instant::now();
        due = (due + TICK).max(now);
        thread::sleep(due - now);
        TICKS.fetch_add(1, Relaxed);
        runtime::engines().for_each(wasmtime::Engine::increment_epoch);
        if USERS.load(Relaxed) == 0 {
            thread::park();
            due = Instant::now();
        }
    }
}
