//! One store with its component instance, and the stack and the time that a call into it gets.

use std::cell::Cell;
use std::sync::Arc;

use smpw_kernel::backend::Port;
use smpw_kernel::{Error, Result};
use wasmtime::component::{ComponentNamedList, Lift, Lower, TypedFunc};
use wasmtime::error::Context as _;

use super::host::Host;
use super::lending::{Context, Home, is_calling};
use super::runtime::WASM_STACK;
use super::wasi::Wasi;
use super::{as_size, failure};
use crate::code::Compiled;
use crate::sandbox::Allowance;
use crate::wasi::Randomness;

/// Bytes of stack that an import may need below the deepest guest frame.
const HOST_STACK: usize = 256 << 10;
/// The stack that a call gets if its thread has too little.
const OWN_STACK: usize = 4 << 20;
/// A call that comes back shares the stack allowance of the outermost one. With less than this left, it
/// would overflow through no fault of its own.
const REENTRY_STACK: usize = 32 << 10;

pub(crate) struct Instance {
    home: Home,
    code: Arc<Compiled>,
    /// The stack that was free when the outermost call began.
    free_stack: Cell<usize>,
}

#[inline]
fn free_stack() -> usize {
    stacker::remaining_stack().unwrap_or(usize::MAX)
}

#[cold]
#[inline(never)]
fn on_own_stack<T>(call: impl FnOnce() -> T) -> T {
    stacker::grow(OWN_STACK, call)
}

impl Instance {
    pub fn new(code: Arc<Compiled>) -> Self {
        Self { home: Home::default(), code, free_stack: Cell::new(0) }
    }

    /// Makes a fresh copy, in place of any earlier one.
    pub fn start(&self, port: Port<'_>, randomness: Randomness) -> Result<()> {
        let (code, program) = (&self.code, &self.code.program);
        self.home.replace(None)?;
        let wasi = program.wasi.then(|| Wasi::new(&code.settings, randomness)).transpose();
        let store = wasi.and_then(|wasi| Host::store(code, wasi)).map_err(|error| self.fault(&error))?;
        self.home.replace(Some(store))?;
        self.enter(port, |store| {
            let instance = program.pre.instantiate(&mut *store)?;
            store.data_mut().exports = Some(program.indices.load(store, &instance)?);
            store.data_mut().fast = program.fast.as_ref().map(|fast| fast.load(store, &instance)).transpose()?;
            let hosted = program.hosted.as_ref().map(|hosted| hosted.load(store, &instance)).transpose()?;
            store.data_mut().hosted = hosted.map(Box::new);
            Ok(())
        })
    }

    /// Ends the start-up.
    pub fn started(&self, port: Port<'_>) -> Result<()> {
        self.home.enter(port, |mut store, _| {
            Wasi::started(store.data_mut());
            Ok(())
        })
    }

    /// Logs what it has written since its last line break.
    pub fn flush(&self, port: Port<'_>) -> Result<()> {
        self.home.enter(port, |store, _| {
            Wasi::flush(store.data(), port);
            Ok(())
        })
    }

    pub fn stop(&self) {
        // If a call were under way after all, the store would go with the simulator.
        let _ = self.home.replace(None);
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        if self.home.is_lent() {
            return self.free_stack.get().saturating_sub(free_stack()) + REENTRY_STACK <= WASM_STACK;
        }
        !is_calling() || free_stack() >= WASM_STACK + HOST_STACK
    }

    #[inline]
    pub fn call<P: ComponentNamedList + Lower, R: ComponentNamedList + Lift>(
        &self,
        port: Port<'_>,
        allowance: Allowance,
        find: impl FnOnce(&Host) -> Option<TypedFunc<P, R>>,
        arguments: P,
    ) -> Result<R> {
        self.enter(port, |store| {
            let function = find(store.data()).context("its sandbox has not started")?;
            match allowance {
                Allowance::Usual => {}
                Allowance::Batch => store.data_mut().ticks_left = self.code.program.ticks.saturating_mul(2),
                Allowance::Bulk => {
                    let usual = store.hostcall_fuel();
                    store.set_hostcall_fuel(usual.max(as_size(self.code.settings.memory_bytes)));
                    let result = function.call(&mut *store, arguments);
                    store.set_hostcall_fuel(usual);
                    return result;
                }
            }
            function.call(store, arguments)
        })
    }

    #[inline]
    fn enter<T>(&self, port: Port<'_>, call: impl FnOnce(&mut Context<'_>) -> wasmtime::Result<T>) -> Result<T> {
        let free = free_stack();
        // Only the first call may change stacks, since a store measures all its calls from its outermost one.
        if free < WASM_STACK + HOST_STACK && !is_calling() {
            return on_own_stack(|| self.enter_here(port, free_stack(), call));
        }
        self.enter_here(port, free, call)
    }

    #[inline]
    fn enter_here<T>(
        &self,
        port: Port<'_>,
        free: usize,
        call: impl FnOnce(&mut Context<'_>) -> wasmtime::Result<T>,
    ) -> Result<T> {
        self.home.enter(port, |mut store, outermost| {
            if outermost {
                self.free_stack.set(free);
                store.data_mut().ticks_left = self.code.program.ticks;
                if let Some(fuel) = self.code.settings.fuel {
                    store.set_fuel(fuel).map_err(|error| self.fault(&error))?;
                }
            }
            call(&mut store).map_err(|error| {
                // Its last words may tell the cause.
                Wasi::flush(store.data(), port);
                self.fault(&error)
            })
        })
    }

    #[cold]
    fn fault(&self, error: &wasmtime::Error) -> Error {
        failure::fault(error, &self.code.settings)
    }
}
