//! The thread that interrupts running guests, so that their time can be counted.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread::{self, Thread};
use std::time::Duration;

use wasmtime::Engine;

/// How often guests are interrupted.
pub(crate) const TICK: Duration = Duration::from_millis(10);

/// Keeps an engine's ticks coming for as long as it lives.
#[derive(Default)]
pub(crate) struct Ticking(#[expect(dead_code, reason = "only its count matters")] Arc<()>);

/// An engine's thread. It sleeps while no sandbox is alive.
#[derive(Default)]
pub(crate) struct Ticker {
    users: Arc<()>,
    /// With the process that started it, since a fork has no threads.
    thread: Mutex<Option<(u32, Thread)>>,
}

impl Ticker {
    pub fn start(&self, engine: &Engine) -> std::io::Result<Ticking> {
        let ticking = Ticking(self.users.clone());
        match &mut *self.thread.lock().unwrap_or_else(PoisonError::into_inner) {
            Some((process, thread)) if *process == std::process::id() => thread.unpark(),
            none => {
                let (engine, users) = (engine.clone(), Arc::downgrade(&self.users));
                let builder = thread::Builder::new().name("smpw-ticker".into()).stack_size(128 << 10);
                *none = Some((std::process::id(), builder.spawn(move || tick(&engine, &users))?.thread().clone()));
            }
        }
        Ok(ticking)
    }
}

fn tick(engine: &Engine, users: &Weak<()>) {
    loop {
        thread::sleep(TICK);
        engine.increment_epoch();
        if users.strong_count() <= 1 {
            thread::park();
        }
    }
}
