//! One store with the core instances of a package, and the calls into it and out of it.
//!
//! A call may come back while the store waits in an import. So an import lends its store to the machine, for its own
//! length and so in strict nesting.

use std::cell::{Cell, RefCell};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use smpw_kernel::{Error, Result};
use wasmtime::{AsContextMut, Caller, Func, FuncType, Store, StoreContextMut, UpdateDeadline, ValRaw, ValType};

use super::failure::{fault, trap};
use super::host::Host;
use super::memory::Views;
use super::{Program, stack};
use crate::Settings;
use crate::abi::{Flat, MAX_FLAT, breach};
use crate::code::Compiled;
use crate::instance::{Call, Finally, with_call};

pub(super) type Context<'a> = StoreContextMut<'a, Host>;

pub(crate) struct Machine {
    store: RefCell<Option<Store<Host>>>,
    /// The store that an import has lent, or null. It is atomic only so that it is `Send`.
    loan: AtomicPtr<Context<'static>>,
    pub(super) views: Views,
    /// Where on the stack its outermost call began.
    stack_top: Cell<usize>,
}

/// A core type whose parameters and result are numbers, for which any bits will do.
#[derive(Clone, Copy)]
pub(super) struct Numbers {
    parameters: u8,
    /// A bit for each parameter that has 64 bits.
    wide_parameters: u32,
    /// The bytes of the result.
    result: u8,
}

impl Numbers {
    pub fn of(ty: &FuncType) -> wasmtime::Result<Self> {
        let is_wide = |ty: &ValType| ty.is_i64() || ty.is_f64();
        let fits = ty.params().len() <= MAX_FLAT + 1 && ty.results().len() <= 1;
        wasmtime::ensure!(fits && ty.params().chain(ty.results()).all(|ty| ty.is_num()), "a function has a wrong type");
        Ok(Self {
            parameters: ty.params().len() as u8,
            wide_parameters: ty.params().enumerate().map(|(place, ty)| u32::from(is_wide(&ty)) << place).sum(),
            result: ty.results().map(|ty| if is_wide(&ty) { 8 } else { 4 }).sum(),
        })
    }
}

/// A function that the host calls.
#[derive(Clone, Copy)]
pub(super) struct Function {
    func: Func,
    ty: Numbers,
}

impl Function {
    pub fn new(store: &Context<'_>, func: Func) -> wasmtime::Result<Self> {
        Ok(Self { func, ty: Numbers::of(&func.ty(store))? })
    }

    #[inline(always)]
    fn takes(self, arguments: &[u64]) -> bool {
        arguments.len() == usize::from(self.ty.parameters)
    }

    /// wasmtime's checked calls need their types at compile time, or else take several times as long.
    ///
    /// # Safety
    /// It must [take](Self::takes) the arguments.
    #[inline(always)]
    unsafe fn call(self, store: &mut Context<'_>, arguments: &[u64]) -> wasmtime::Result<u64> {
        let mut values = [MaybeUninit::<ValRaw>::uninit(); MAX_FLAT + 1];
        for (value, bits) in values.iter_mut().zip(arguments) {
            value.write(ValRaw::u64(*bits));
        }
        let places = ptr::slice_from_raw_parts_mut(values.as_mut_ptr().cast::<ValRaw>(), values.len());
        // SAFETY: `Numbers` has checked that there is room for all parameters and the result, and that any bits do
        // for them. Each parameter is set, and the low bytes of a `ValRaw` are those of the smaller types.
        unsafe { self.func.call_unchecked(store, places) }?;
        Ok(match self.ty.result {
            0 => 0,
            // SAFETY: the call has set the result.
            size => unsafe { bits(&values[0], size == 8) },
        })
    }
}

#[cold]
#[inline(never)]
fn failed(error: wasmtime::Error, store: &Context<'_>) -> Error {
    fault(&error, &store.data().code.settings)
}

/// # Safety
/// `value` must hold a number of that width.
#[inline(always)]
unsafe fn bits(value: &MaybeUninit<ValRaw>, wide: bool) -> u64 {
    // SAFETY: the caller's promise.
    let value = unsafe { value.assume_init_ref() };
    if wide { value.get_u64() } else { value.get_u32().into() }
}

/// Serves a call of the import with this number.
///
/// # Safety
/// `values` must be what wasmtime gives a function of the type `ty`.
#[inline]
pub(super) unsafe fn serve(
    mut caller: Caller<'_, Host>,
    number: usize,
    ty: Numbers,
    values: &mut [MaybeUninit<ValRaw>],
) -> wasmtime::Result<()> {
    let mut flat: Flat = [0; _];
    for (place, (number, value)) in flat.iter_mut().zip(&values[..ty.parameters.into()]).enumerate() {
        // SAFETY: the parameters are set.
        *number = unsafe { bits(value, ty.wide_parameters >> place & 1 == 1) };
    }
    let result = lend(&mut caller.as_context_mut(), |call| call.import(number, &flat)).map_err(trap)?;
    if ty.result > 0 {
        values[0].write(ValRaw::u64(result));
    }
    Ok(())
}

/// Does work for the running guest, and meanwhile keeps its store ready for calls that come back.
#[inline]
fn lend<T>(store: &mut Context<'_>, work: impl FnOnce(&Call<'_>) -> Result<T>) -> Result<T> {
    with_call(|call| {
        let loan = &call.instance.machine.loan;
        loan.store(ptr::from_mut(store).cast(), Relaxed);
        let _take_back = Finally(|| loan.store(ptr::null_mut(), Relaxed));
        work(call)
    })
}

impl Machine {
    pub fn new(program: &Program) -> Self {
        Self {
            store: RefCell::new(None),
            loan: AtomicPtr::default(),
            views: Views::new(program.memories),
            stack_top: Cell::new(0),
        }
    }

    /// Makes an empty store. The machine is stopped.
    pub fn create(&self, code: &Arc<Compiled>) -> Result<()> {
        let store = Host::new(code, &self.views).and_then(|host| Store::try_new(code.program.engine(), host));
        let mut store = store.map_err(|error| fault(&error, &code.settings))?;
        store.limiter(|host| host);
        store.epoch_deadline_callback(|mut store| {
            lend(&mut store, |call| call.instance.tick()).map_err(trap)?;
            Ok(UpdateDeadline::Continue(1))
        });
        self.views.forget();
        self.store.replace(Some(store));
        Ok(())
    }

    /// Follows the plan, which runs the start functions.
    pub fn instantiate(&self, code: &Compiled) -> Result<()> {
        self.with_store(|mut store| code.program.instantiate(&mut store).map_err(|error| fault(&error, &code.settings)))
    }

    /// No call is under way.
    pub fn stop(&self) {
        self.views.forget();
        self.store.take();
    }

    /// Begins its outermost call.
    #[inline]
    pub fn begin(&self, settings: &Settings) -> Result<()> {
        self.stack_top.set(stack::here());
        settings.fuel.map_or(Ok(()), |fuel| self.refuel(fuel, settings))
    }

    #[cold]
    fn refuel(&self, fuel: u64, settings: &Settings) -> Result<()> {
        self.with_store(|mut store| store.set_fuel(fuel).map_err(|error| fault(&error, settings)))
    }

    /// Whether the stack has room for a call from inside another, to this machine or not.
    #[inline]
    pub fn has_room(&self, comes_back: bool) -> bool {
        if comes_back { stack::has_room_to_return(self.stack_top.get()) } else { stack::has_room_to_begin() }
    }

    /// Calls the function with this number in the plan.
    #[inline(always)]
    pub fn call(&self, function: usize, arguments: &[u64]) -> Result<u64> {
        self.with_store(
            // Where it is inlined the number of arguments is a constant, so they go straight to their places.
            #[inline(always)]
            |mut store| match store.data().functions.get(function).copied() {
                Some(function) if function.takes(arguments) => {
                    // SAFETY: it has just been found to take them.
                    let result = unsafe { function.call(&mut store, arguments) };
                    result.map_err(|error| failed(error, &store))
                }
                _ => Err(breach("its sandbox has not started")),
            },
        )
    }

    #[inline(always)]
    pub(super) fn with_store<T>(&self, work: impl FnOnce(Context<'_>) -> Result<T>) -> Result<T> {
        let lent = self.loan.load(Relaxed);
        self.loan.store(ptr::null_mut(), Relaxed);
        let _give_back = Finally(|| self.loan.store(lent, Relaxed));
        let unavailable = || breach("its sandbox cannot be entered now");
        let mut owned;
        // SAFETY: a pointer in `loan` comes from a `&mut` that `lend`, further up this thread's stack (`Machine`
        // is not `Sync`), holds and does not use until it has taken the pointer out again. It has been taken
        // out here until `work` returns, so no second reference is made. The lifetime does not escape `work`.
        let store = match unsafe { lent.cast::<Context<'_>>().as_mut() } {
            Some(store) => store.as_context_mut(),
            None => {
                owned = self.store.try_borrow_mut().map_err(|_| unavailable())?;
                owned.as_mut().ok_or_else(unavailable)?.as_context_mut()
            }
        };
        work(store)
    }
}
