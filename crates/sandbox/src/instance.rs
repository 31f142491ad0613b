//! One copy of a package in either engine: what a call into it sets up, and how its imports find the simulator.

mod time;

use std::cell::{Cell, RefCell};
use std::ptr;
use std::sync::Arc;

use smpw_kernel::backend::Port;
use smpw_kernel::{Error, Fault, FaultKind, Result};

use self::time::Account;
pub(crate) use self::time::{TICK, excused};
use crate::abi::{Flat, Guest, Lift, Lower, breach};
use crate::code::Compiled;
use crate::engine::{self, Machine};
use crate::exports::Export;
use crate::wasi::{self, Randomness, Wasi};
use crate::{Interrupt, Settings};

/// What a call may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Allowance {
    Usual,
    /// A result as large as the guest's memory, since the kernel has limits for it.
    Bulk,
    /// Many entry points or sinks, each of which has the usual time. The word at `stop` ends the call after the one
    /// that is running.
    Group {
        stop: u32,
    },
}

pub(crate) struct Instance {
    pub code: Arc<Compiled>,
    pub machine: Machine,
    /// The calls into it that are under way.
    depth: Cell<u32>,
    /// False while its allocator runs, or what frees a result.
    may_import: Cell<bool>,
    account: Account,
    interrupt: Interrupt,
    wasi: RefCell<Option<Box<Wasi>>>,
}

/// A call into a sandbox that is under way.
pub(crate) struct Call<'a> {
    pub port: Port<'a>,
    pub instance: &'a Instance,
    /// The call that made this one through an import.
    outer: Option<&'a Call<'a>>,
    /// Whether the outer call has been charged for this one.
    has_cost_a_tick: Cell<bool>,
}

thread_local! {
    /// The innermost call of this thread, or null. Guest code only runs inside one, so it is the importer's.
    static CALL: Cell<*const Call<'static>> = const { Cell::new(ptr::null()) };
}

/// Runs its function when it is dropped, so on a panic too.
pub(crate) struct Finally<F: FnMut()>(pub F);

impl<F: FnMut()> Drop for Finally<F> {
    #[inline]
    fn drop(&mut self) {
        (self.0)();
    }
}

#[inline]
fn with_innermost<T>(work: impl FnOnce(Option<&Call<'_>>) -> T) -> T {
    // SAFETY: a pointer in `CALL` is to a local of `Instance::enter`, further up this thread's stack, which takes it
    // out before it returns or unwinds. In a browser, an exception that passes through that frame ends the whole
    // simulator. The closure's signature keeps the references from escaping.
    work(unsafe { CALL.get().as_ref() })
}

/// Does work for the guest whose code is running.
#[inline]
pub(crate) fn with_call<T>(work: impl FnOnce(&Call<'_>) -> Result<T>) -> Result<T> {
    with_innermost(|call| work(call.ok_or_else(|| breach("its code runs outside any call"))?))
}

impl Call<'_> {
    /// Serves the function with this number in [`Compiled::imports`].
    #[inline]
    pub fn import(&self, number: usize, flat: &Flat) -> Result<u64> {
        let instance = self.instance;
        if !instance.may_import.get() {
            return Err(import_refused());
        }
        instance.watch_time()?;
        let import = &instance.code.imports[number];
        (import.serve)(&mut Guest::new(instance, self.port, &import.options, instance.settings().message_bytes), flat)
    }
}

#[cold]
fn import_refused() -> Error {
    Fault::new(FaultKind::Trap, "it called an import while it allocated or freed memory for the simulator").into()
}

impl Instance {
    pub fn new(code: Arc<Compiled>, interrupt: Interrupt) -> Self {
        Self {
            machine: Machine::new(&code.program),
            depth: Cell::new(0),
            may_import: Cell::new(true),
            account: Account::new(&code.settings),
            interrupt,
            wasi: RefCell::new(None),
            code,
        }
    }

    #[inline]
    pub fn settings(&self) -> &Settings {
        &self.code.settings
    }

    /// Makes a fresh copy, in place of any earlier one.
    pub fn start(&self, port: Port<'_>, randomness: Randomness) -> Result<()> {
        if self.depth.get() > 0 {
            return Err(breach("its sandbox cannot be started during a call to it"));
        }
        self.stop();
        self.may_import.set(true);
        if self.code.uses_wasi {
            self.wasi.replace(Some(Box::new(Wasi::new(self.settings(), randomness)?)));
        }
        self.machine.create(&self.code)?;
        self.enter(port, Allowance::Usual, || self.machine.instantiate(&self.code))
    }

    /// Ends the start-up.
    pub fn started(&self) {
        if let Some(wasi) = self.wasi.borrow_mut().as_mut() {
            wasi.randomness.started();
        }
    }

    /// Logs what it has written since its last line break.
    #[cold]
    pub fn flush(&self, port: Port<'_>) {
        if let Some(wasi) = self.wasi.borrow_mut().as_mut() {
            wasi.flush(port);
        }
    }

    pub fn stop(&self) {
        // If a call were under way after all, the copy would go with the simulator.
        if self.depth.get() == 0 {
            self.machine.stop();
            self.wasi.take();
        }
    }

    /// Whether the stack has room for a call into it.
    #[inline]
    pub fn has_room(&self) -> bool {
        CALL.get().is_null() || self.machine.has_room(self.depth.get() > 0)
    }

    /// `work` calls no sandbox.
    pub fn with_wasi<T>(&self, work: impl FnOnce(&mut Wasi) -> Result<T>) -> Result<T> {
        work(self.wasi.borrow_mut().as_mut().ok_or_else(wasi::wrong_handle)?)
    }

    #[inline]
    pub fn call<P: Lower, R: Lift>(
        &self,
        port: Port<'_>,
        allowance: Allowance,
        export: &Export<P, R>,
        arguments: P,
    ) -> Result<R> {
        let Settings { message_bytes, memory_bytes, .. } = *self.settings();
        let bytes = if allowance == Allowance::Bulk { message_bytes.max(memory_bytes) } else { message_bytes };
        self.enter(port, allowance, || {
            Guest::new(self, port, &export.lifted.options, bytes).call(export.lifted.function, &arguments)
        })
    }

    /// Calls its allocator, or what frees a result. A value is half passed then, so nothing else may run.
    pub fn call_without_imports(&self, function: usize, arguments: &[u64]) -> Result<u64> {
        self.may_import.set(false);
        let result = self.machine.call(function, arguments);
        self.may_import.set(true);
        result
    }

    #[inline]
    fn enter<T>(&self, port: Port<'_>, allowance: Allowance, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if CALL.get().is_null() && !engine::prepare_thread() {
            return engine::on_own_stack(|| self.enter(port, allowance, work));
        }
        with_innermost(|outer| {
            time::settle(outer);
            let depth = self.depth.get();
            if depth == 0 {
                self.account.renew(allowance);
                self.machine.begin(self.settings())?;
            }
            let call = Call { port, instance: self, outer, has_cost_a_tick: Cell::new(false) };
            let before = CALL.replace(ptr::from_ref(&call).cast());
            self.depth.set(depth + 1);
            let _leave = Finally(|| {
                self.depth.set(depth);
                CALL.set(before);
            });
            let result = work();
            time::settle(Some(&call));
            if result.is_err() {
                // Its last words may tell the cause.
                self.flush(port);
            }
            result
        })
    }
}
