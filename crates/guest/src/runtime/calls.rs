//! Calls to the operations and properties of any component. One in this sandbox is called without the simulator.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use smpw_types::ObjectId;

use super::callee::{Callee, callee};
use super::links::FAST;
use super::passing::{Buffer, Passing, to_word};
use super::shared::{address_of, has_thrown};
use crate::bindings::direct::{self, CallKind};
use crate::bindings::invocation;
use crate::{Object, Result};

/// Deeper calls go through the simulator, which thus finds those that nest without end.
const MAX_LOCAL_DEPTH: u32 = 8;

thread_local! {
    /// Counts the calls of `forget-locations`, from 1.
    static LOCATIONS: Cell<u64> = const { Cell::new(1) };
    static LOCAL_DEPTH: Cell<u32> = const { Cell::new(0) };
}

pub(super) fn forget_locations() {
    LOCATIONS.set(LOCATIONS.get() + 1);
}

/// An operation or an accessor whose parameters have been checked.
pub(crate) struct Binding {
    feature: Object,
    kind: CallKind,
    passing: Passing,
    /// The callee if it is in this sandbox, as of this value of `LOCATIONS`. It is weak so that it keeps no model alive.
    local: RefCell<std::rc::Weak<Callee>>,
    located: Cell<u64>,
}

impl Binding {
    pub fn new(feature: Object, kind: CallKind, passing: Passing) -> Self {
        Self { feature, kind, passing, local: RefCell::default(), located: Cell::new(0) }
    }

    /// Replaces the packed arguments in `data` with the results. The calling model is lent out.
    #[inline]
    pub fn call(&self, data: &mut Buffer) -> Result<()> {
        if FAST.get().is_none() {
            return self.call_with_lists(data);
        }
        if let Some(callee) = self.local_callee() {
            return call_locally(&callee, data);
        }
        match self.passing {
            Passing::Words { arguments, result } => self.call_in_words(arguments, result, data),
            Passing::Packed { results, .. } => self.call_packed(results, data),
            Passing::Lists => self.call_with_lists(data),
        }
    }

    #[inline]
    fn local_callee(&self) -> Option<Rc<Callee>> {
        if self.located.get() != LOCATIONS.get() {
            self.locate();
        }
        self.local.borrow().upgrade().filter(|_| LOCAL_DEPTH.get() < MAX_LOCAL_DEPTH)
    }

    #[cold]
    fn locate(&self) {
        self.located.set(LOCATIONS.get());
        // A feature can be published anew with other parameters, which the simulator then holds a call to.
        let found = direct::locate(self.feature.0).and_then(|key| callee(key, self.kind).ok());
        let found = found.filter(|callee| callee.passing == self.passing);
        self.local.replace(found.as_ref().map(Rc::downgrade).unwrap_or_default());
    }

    #[inline]
    fn call_in_words(&self, sizes: [u8; 4], result_size: u8, data: &mut Buffer) -> Result<()> {
        let mut rest = &data[..];
        let [a, b, c, d] = sizes.map(|size| to_word(rest.split_off(..size.into()).unwrap_or_default()));
        let result = direct::call_simple(self.feature.0, self.kind, a, b, c, d);
        check_thrown()?;
        data.clear();
        data.extend(result.to_le_bytes());
        data.truncate(result_size.into());
        Ok(())
    }

    fn call_packed(&self, result_size: usize, data: &mut Buffer) -> Result<()> {
        // The simulator has copied the arguments before it writes any result, so both can lie in one place.
        let size = data.len().max(result_size);
        data.resize(size, 0);
        let address = address_of(data.as_mut_ptr());
        direct::call_packed(self.feature.0, self.kind, address, address);
        data.truncate(result_size);
        check_thrown()
    }

    fn call_with_lists(&self, data: &mut Buffer) -> Result<()> {
        **data = match self.kind {
            CallKind::Invoke => invocation::invoke(self.feature.0, data)?,
            CallKind::Get => invocation::get_property(self.feature.0)?,
            CallKind::Set => invocation::set_property(self.feature.0, data).map(|()| Vec::new())?,
        };
        Ok(())
    }
}

#[inline]
fn call_locally(callee: &Callee, data: &mut Buffer) -> Result<()> {
    let mut results = Buffer::empty();
    LOCAL_DEPTH.set(LOCAL_DEPTH.get() + 1);
    let outcome = (callee.call)(&mut &data[..], &mut results);
    LOCAL_DEPTH.set(LOCAL_DEPTH.get() - 1);
    std::mem::swap(data, &mut results);
    outcome.map_err(|exception| exception.sent_by(ObjectId(callee.owner.0)))
}

#[inline]
fn check_thrown() -> Result<()> {
    if has_thrown() { Err(direct::take_thrown().into()) } else { Ok(()) }
}
