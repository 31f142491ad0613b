//! The operations and properties of this sandbox, as the simulator and its own models call them.

use std::cell::RefCell;
use std::rc::Rc;

use super::passing::{Buffer, Passing, to_word};
use super::shared::{address_of, with_arguments};
use crate::bindings::direct::{self, CallKind};
use crate::{ExceptionKind, Object, Result};

/// Takes packed arguments off the front of the slice, and appends packed results.
pub(crate) type Call = dyn Fn(&mut &[u8], &mut Vec<u8>) -> Result<()>;

thread_local! {
    /// The results of the last `serve-packed`, until the simulator has copied them.
    static RESULTS: RefCell<Option<Buffer>> = const { RefCell::new(None) };
}

/// An operation, or an accessor of a property.
pub(crate) struct Callee {
    /// The model that has it.
    pub owner: Object,
    pub passing: Passing,
    pub call: Box<Call>,
}

/// What an operation or a property has for each kind of call.
#[derive(Default)]
pub(crate) struct Callees {
    pub invoke: Option<Rc<Callee>>,
    pub get: Option<Rc<Callee>>,
    pub set: Option<Rc<Callee>>,
}

/// What a key stands for in a call of this kind.
#[inline]
pub(crate) fn callee(key: u32, kind: CallKind) -> Result<Rc<Callee>> {
    let found = super::find(key, |slot| {
        let super::Slot::Callees(callees) = slot else { return None };
        Some(match kind {
            CallKind::Invoke => callees.invoke.clone(),
            CallKind::Get => callees.get.clone(),
            CallKind::Set => callees.set.clone(),
        })
    });
    found.ok_or_else(|| ExceptionKind::InvalidAccess.with("the property has no such accessor"))
}

pub(super) fn serve_lists(key: u32, kind: CallKind, mut arguments: &[u8]) -> Result<Vec<u8>> {
    let mut results = Vec::new();
    (callee(key, kind)?.call)(&mut arguments, &mut results)?;
    Ok(results)
}

#[inline]
pub(super) fn serve_simple(key: u32, kind: CallKind, words: [u64; 4]) -> u64 {
    let serve = || {
        let callee = callee(key, kind)?;
        let Passing::Words { arguments: sizes, .. } = callee.passing else { unreachable!("it was published so") };
        // Each word overwrites the unused bytes of the one before.
        let mut packed = [0; 32];
        let mut end = 0;
        for (word, size) in words.into_iter().zip(sizes) {
            packed[end..][..8].copy_from_slice(&word.to_le_bytes());
            end += usize::from(size);
        }
        let mut results = Buffer::empty();
        (callee.call)(&mut &packed[..end], &mut results)?;
        Ok(to_word(&results))
    };
    serve().unwrap_or_else(|exception| raise(exception).into())
}

pub(super) fn serve_packed(key: u32, kind: CallKind) -> u32 {
    let serve = || {
        let callee = callee(key, kind)?;
        let size = callee.passing.argument_size().expect("it was published so");
        let mut results = Buffer::empty();
        with_arguments(size, |mut arguments| (callee.call)(&mut arguments, &mut results))?;
        let address = address_of(results.as_ptr());
        RESULTS.replace(Some(results));
        Ok(address)
    };
    serve().unwrap_or_else(raise)
}

/// Ends a call with an exception, and gives a result that nobody looks at.
#[cold]
fn raise(exception: crate::Exception) -> u32 {
    direct::raise(&exception.into());
    0
}
