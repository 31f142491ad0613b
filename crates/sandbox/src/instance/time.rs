//! Holds a call to its `call_time`.
//!
//! The engine has a clock of ticks that costs next to nothing to read. Whenever a thread finds that it has moved, the
//! ticks go to the sandbox whose call is innermost, whether its own code ran or an import of it. So a caller does not
//! pay for a slow callee. It pays one tick for each call that lasts into another, so that a loop around calls ends.
//!
//! A group is told to stop at its first tick, which is not counted. So whichever member is running then has the whole
//! time, and no other begins.

use std::cell::Cell;
use std::time::Duration;

use smpw_kernel::Result;

use super::{Allowance, Call, Instance, with_innermost};
use crate::{Settings, engine};

pub(crate) const TICK: Duration = Duration::from_millis(10);

thread_local! {
    /// The tick up to which this thread's time has been charged.
    static SETTLED: Cell<u64> = const { Cell::new(0) };
}

/// The time of one sandbox, in ticks.
pub(super) struct Account {
    /// What `call_time` holds, and one more, since the first tick may come at once.
    usual: u64,
    /// What its outermost call has used.
    used: Cell<u64>,
    /// If that call is a group which has not been told to stop: the address of its word `stop`.
    stop: Cell<Option<u32>>,
    /// When it was last charged, and when `used` was last compared with `usual`.
    charged: Cell<u64>,
    checked: Cell<u64>,
}

impl Account {
    pub fn new(settings: &Settings) -> Self {
        let ticks = u64::try_from(settings.call_time.as_nanos().div_ceil(TICK.as_nanos()) + 1).unwrap_or(u64::MAX);
        Self {
            usual: if engine::HAS_FUEL && settings.fuel.is_some() { u64::MAX } else { ticks },
            used: Cell::new(0),
            stop: Cell::new(None),
            charged: Cell::new(0),
            checked: Cell::new(0),
        }
    }

    /// Begins an outermost call. One that comes back shares its time.
    #[inline]
    pub fn renew(&self, allowance: Allowance) {
        self.stop.set(if let Allowance::Group { stop } = allowance { Some(stop) } else { None });
        self.used.set(0);
    }

    /// A sandbox may be in several calls at once, and pays for a tick only once.
    fn charge(&self, ticks: u64, now: u64) {
        if self.charged.replace(now) != now {
            self.used.set(self.used.get() + ticks);
        }
    }
}

/// Charges the ticks that have passed to the call that has been running. The simulator's own are nobody's.
#[inline]
pub(super) fn settle(running: Option<&Call<'_>>) {
    let now = engine::ticks();
    if now != SETTLED.get() {
        charge(running, now);
    }
}

#[cold]
fn charge(running: Option<&Call<'_>>, now: u64) {
    let ticks = now.saturating_sub(SETTLED.replace(now));
    let Some(mut call) = running else { return };
    call.instance.account.charge(ticks, now);
    while let Some(outer) = call.outer
        && !call.has_cost_a_tick.replace(true)
    {
        outer.instance.account.charge(1, now);
        call = outer;
    }
}

/// Does work whose time no model can help, and which other limits bound: compiling, and waiting for whoever reads
/// the log. It counts as one tick at most.
#[inline]
pub(crate) fn excused<T>(work: impl FnOnce() -> T) -> T {
    with_innermost(settle);
    let result = work();
    SETTLED.set(SETTLED.get().max(engine::ticks().saturating_sub(1)));
    result
}

impl Instance {
    /// Fails if its time is up. Its call is the innermost.
    #[inline]
    pub fn watch_time(&self) -> Result<()> {
        engine::wind_clock();
        if engine::ticks() == self.account.checked.get() { Ok(()) } else { self.tick() }
    }

    /// Each engine calls this about once a tick while the sandbox's code runs. Its memory can be used here.
    #[cold]
    pub fn tick(&self) -> Result<()> {
        with_innermost(settle);
        let account = &self.account;
        account.checked.set(SETTLED.get());
        if account.used.get() > 0
            && let Some(stop) = account.stop.take()
        {
            account.used.set(account.used.get() - 1);
            // The kernel has written there before the call, so it lies in memory.
            let _ = self.machine.write(0, stop, &[1]);
        }
        if account.used.get() > account.usual {
            return Err(self.settings().too_slow().into());
        }
        self.interrupt.check()
    }
}
