//! Lets a call come back into a store that is waiting in an import, and lets imports reach the simulator.
//!
//! Two things are lent, each for the length of one function call and so in strict nesting: the simulator,
//! by whoever calls a sandbox, and the store, by an import that may lead to further calls.

use std::cell::{Cell, RefCell};
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use smpw_kernel::backend::Port;
use smpw_kernel::{Fault, FaultKind, Result};
use wasmtime::{AsContextMut, Store, StoreContextMut};

use super::host::Host;

pub(crate) type Context<'a> = StoreContextMut<'a, Host>;

/// The store that an import has lent, or null. It is atomic only so that it is `Send`.
type Loan = AtomicPtr<Context<'static>>;

/// A call into a sandbox that is under way.
#[derive(Clone, Copy)]
struct Call<'a> {
    port: Port<'a>,
    loan: &'a Loan,
}

thread_local! {
    /// The innermost call of this thread, or null. Guest code only runs inside one, so it is the importer's.
    static CALL: Cell<*const Call<'static>> = const { Cell::new(ptr::null()) };
}

/// Takes a loan back, on a panic too.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    #[inline]
    fn drop(&mut self) {
        (self.0)();
    }
}

/// The store of one sandbox.
#[derive(Default)]
pub(crate) struct Home {
    store: RefCell<Option<Store<Host>>>,
    loan: Loan,
}

impl Home {
    /// Puts another store, or none, in the place of the present one.
    pub fn replace(&self, store: Option<Store<Host>>) -> Result<()> {
        *self.store.try_borrow_mut().map_err(|_| unavailable())? = store;
        Ok(())
    }

    /// Whether the sandbox waits in an import, so that a call would be nested in an earlier one.
    #[inline]
    pub fn is_lent(&self) -> bool {
        !self.loan.load(Relaxed).is_null()
    }

    /// Gives `call` the store, and says whether it is the store's outermost call.
    #[inline]
    pub fn enter<T>(&self, port: Port<'_>, call: impl FnOnce(Context<'_>, bool) -> Result<T>) -> Result<T> {
        let (this, lent) = (Call { port, loan: &self.loan }, self.loan.load(Relaxed));
        let outer = CALL.replace(ptr::from_ref(&this).cast());
        self.loan.store(ptr::null_mut(), Relaxed);
        let _restore = Finally(|| {
            self.loan.store(lent, Relaxed);
            CALL.set(outer);
        });
        let mut owned;
        // SAFETY: a pointer in `loan` comes from a `&mut` that `lend`, further up this thread's stack (`Home`
        // is not `Sync`), holds and does not use until it has taken the pointer out again. It has been taken
        // out here until `call` returns, so no second reference is made. The lifetime does not escape `call`.
        let store = match unsafe { lent.cast::<Context<'_>>().as_mut() } {
            Some(store) => store.as_context_mut(),
            None => {
                owned = self.store.try_borrow_mut().map_err(|_| unavailable())?;
                owned.as_mut().ok_or_else(unavailable)?.as_context_mut()
            }
        };
        call(store, lent.is_null())
    }
}

/// Whether this thread is inside a call to any sandbox.
#[inline]
pub(crate) fn is_calling() -> bool {
    !CALL.get().is_null()
}

#[cold]
fn unavailable() -> Fault {
    Fault::new(FaultKind::Breach, "its sandbox cannot be entered now")
}

#[inline]
fn with_call<T>(serve: impl FnOnce(Call<'_>) -> Result<T>) -> Result<T> {
    // SAFETY: a pointer in `CALL` is to a local of `Home::enter`, further up this thread's stack, which
    // takes it out before it returns. The closure's signature keeps the references from escaping.
    let call = unsafe { CALL.get().as_ref() };
    serve(*call.ok_or_else(unavailable)?)
}

/// Gives `serve` the simulator, for work that calls no sandbox.
#[inline]
pub(crate) fn with_port<T>(serve: impl FnOnce(Port<'_>) -> Result<T>) -> Result<T> {
    with_call(|call| serve(call.port))
}

/// Gives `serve` the simulator, and meanwhile keeps the importer's store ready for calls that come back.
#[inline]
pub(crate) fn lend<T>(store: &mut Context<'_>, serve: impl FnOnce(Port<'_>) -> Result<T>) -> Result<T> {
    with_call(|Call { port, loan }| {
        loan.store(ptr::from_mut(store).cast(), Relaxed);
        let _restore = Finally(|| loan.store(ptr::null_mut(), Relaxed));
        serve(port)
    })
}
