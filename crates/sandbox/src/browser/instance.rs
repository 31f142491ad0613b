//! One copy of a package in the script, and what a call into it that fails amounts to.

use std::cell::{Cell, RefCell};
use std::ptr;
use std::sync::Arc;

use smpw_kernel::backend::Port;
use smpw_kernel::{Error, Fault, FaultKind, Result};

use super::codec::{Put, Take};
use super::exports::Export;
use super::program::Number;
use super::script::{self, receive, send};
use super::wasi::Wasi;
use super::watchdog::{Account, restart_clock};
use crate::Settings;
use crate::code::Compiled;
use crate::failure::{described, frames};
use crate::sandbox::Allowance;
use crate::wasi::Randomness;

/// So many calls under way at once fit into any stack.
const SURE_DEPTH: u32 = 8;

/// A call into a sandbox that is under way.
#[derive(Clone, Copy)]
struct Call<'a> {
    port: Port<'a>,
    instance: &'a Instance,
}

thread_local! {
    /// The innermost call, or null. Guest code only runs inside one, so it is the importer's.
    static CALL: Cell<*const Call<'static>> = const { Cell::new(ptr::null()) };
    static DEPTH: Cell<u32> = const { Cell::new(0) };
}

/// Does work for the guest that is running. An error becomes its fault, and gives none.
pub(super) fn serve<T>(work: impl FnOnce(Port<'_>, &Instance) -> Result<T>) -> Option<T> {
    // SAFETY: a pointer in `CALL` is to a local of `Instance::enter`, further up the stack, which takes it out
    // before it returns. Should an exception pass through that frame, the script never calls this module again.
    let Call { port, instance } = *unsafe { CALL.get().as_ref() }?;
    work(port, instance).map_err(|error| instance.fault.replace(Some(error.into_breach()))).ok()
}

pub(crate) struct Instance {
    code: Arc<Compiled>,
    number: Number,
    /// The calls into it that are under way.
    depth: Cell<u32>,
    /// Why it is being trapped.
    fault: RefCell<Option<Error>>,
    wasi: RefCell<Option<Wasi>>,
    pub(super) account: Account,
}

impl Instance {
    pub fn new(code: Arc<Compiled>) -> Self {
        let (depth, fault, wasi, account) = Default::default();
        Self { code, number: Number::new(), depth, fault, wasi, account }
    }

    /// Makes a fresh copy, in place of any earlier one.
    pub fn start(&self, port: Port<'_>, randomness: Randomness) -> Result<()> {
        self.stop();
        self.account.clear();
        self.wasi.replace(Some(Wasi::new(randomness)));
        let (program, Settings { handles, message_bytes, .. }) = (self.code.program.number(), self.settings());
        let make = || script::instantiate(program, self.number.get(), *handles as f64, *message_bytes as f64);
        self.enter(port, Allowance::Usual, make)
    }

    /// Ends the start-up.
    pub fn started(&self, _: Port<'_>) -> Result<()> {
        self.with_wasi(|wasi| {
            wasi.randomness.started();
            Ok(())
        })
    }

    /// Logs what it has written since its last line break.
    pub fn flush(&self, port: Port<'_>) -> Result<()> {
        self.wasi.borrow().iter().for_each(|wasi| wasi.flush(port));
        Ok(())
    }

    pub fn stop(&self) {
        script::forget(self.number.get());
    }

    pub fn has_room(&self) -> bool {
        DEPTH.get() < SURE_DEPTH || script::has_room()
    }

    pub fn call<P: Put, R: Take>(
        &self,
        port: Port<'_>,
        allowance: Allowance,
        Export { interface, name, .. }: Export<P, R>,
        arguments: P,
    ) -> Result<R> {
        let Settings { message_bytes, memory_bytes, .. } = *self.settings();
        let most = if allowance == Allowance::Bulk { message_bytes.max(memory_bytes) } else { message_bytes };
        let message = (interface, name, arguments, size_of::<R>() > 0);
        self.enter(port, allowance, || script::call(self.number.get(), send(&message), most as f64))?;
        let wrong = || format!("it exports `{}` of `{}` with a wrong type", name.0.replace('_', "-"), interface.0);
        receive().ok_or_else(|| Fault::new(FaultKind::Breach, wrong()).into())
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.code.settings
    }

    pub(super) fn with_wasi<T>(&self, work: impl FnOnce(&mut Wasi) -> Result<T>) -> Result<T> {
        let unstarted = || Fault::new(FaultKind::Breach, "its sandbox has not started");
        work(self.wasi.borrow_mut().as_mut().ok_or_else(unstarted)?)
    }

    fn enter(&self, port: Port<'_>, allowance: Allowance, call: impl FnOnce() -> bool) -> Result<()> {
        if DEPTH.replace(DEPTH.get() + 1) == 0 {
            restart_clock();
        }
        if self.depth.replace(self.depth.get() + 1) == 0 {
            let times = if allowance == Allowance::Batch { 2 } else { 1 };
            self.account.time_left.set(self.settings().call_time.saturating_mul(times));
        }
        let this = Call { port, instance: self };
        let outer = CALL.replace(ptr::from_ref(&this).cast());
        let returned = call();
        CALL.set(outer);
        self.depth.set(self.depth.get() - 1);
        DEPTH.set(DEPTH.get() - 1);
        if returned { Ok(()) } else { Err(self.failure(port)) }
    }

    /// The fault that a failed call amounts to. One that an import returned stays as it was.
    #[cold]
    fn failure(&self, port: Port<'_>) -> Error {
        let (kind, message, stack): (String, String, Vec<String>) = receive().unwrap_or_default();
        // Its last words may tell the cause.
        let _ = self.flush(port);
        let mut fault = match (self.fault.take(), &*kind) {
            (Some(Error::Fault(fault)), _) => *fault,
            (_, "trap") => described(FaultKind::Trap, &message),
            (_, "stack") => Fault::new(FaultKind::Limit, "its calls nest too deeply for the browser's stack"),
            (_, "memory") => described(FaultKind::Limit, &format!("the browser has no memory left for it: {message}")),
            (_, "data") => self.settings().too_much_data(),
            _ => described(FaultKind::Breach, &message),
        };
        if fault.backtrace.is_empty() {
            let line =
                |(index, name): (usize, &String)| format!("{index}: wasm - m!{:#}", rustc_demangle::demangle(name));
            fault.backtrace = frames(stack.iter().enumerate().map(line));
        }
        fault.into()
    }
}
