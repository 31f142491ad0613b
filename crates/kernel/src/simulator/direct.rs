//! Calls of operations and properties, as directly as the caller's and the callee's packages allow.
//!
//! Between two packages on the direct path, a few simple values cross as numbers, and plain bytes in one copy. All else
//! goes through a buffer, where it is checked.

use smpw_types::{AccessKind, Exception, ExceptionKind, ObjectId};

use super::{Doing, Port, Simulator};
use crate::backend::direct::{CallKind, DirectPath};
use crate::backend::{Key, Memory, OutOfBounds, Sandbox};
use crate::registry::ConventionId;
use crate::state::{SandboxId, State};
use crate::tree::{Address, Body};
use crate::{Error, Fault, Result};

/// An operation, or an accessor of a property.
#[derive(Clone, Copy)]
pub(super) struct Callee {
    feature: ObjectId,
    kind: CallKind,
    address: Address,
    pub convention: ConventionId,
}

impl State {
    /// What a call leads to, if the caller may make it.
    #[inline]
    pub(super) fn callee(&mut self, feature: ObjectId, kind: CallKind) -> Result<Callee, Exception> {
        self.check_callable(feature)?;
        let (address, convention) = match (&self.tree[feature].body, kind) {
            (Body::Operation(operation), CallKind::Invoke) => (operation.address, operation.convention),
            (Body::Property(property), CallKind::Get) if property.access != AccessKind::WriteOnly => {
                (property.address, property.getter)
            }
            (Body::Property(property), CallKind::Set) if property.access != AccessKind::ReadOnly => {
                (property.address, property.setter)
            }
            _ => return Err(self.no_callee(feature, kind)),
        };
        Ok(Callee { feature, kind, address, convention })
    }

    #[cold]
    fn no_callee(&self, feature: ObjectId, kind: CallKind) -> Exception {
        let only = match (&self.tree[feature].body, kind) {
            (_, CallKind::Invoke) => return self.tree.wrong_kind(feature, "an operation"),
            (Body::Property(_), CallKind::Get) => "written",
            (Body::Property(_), CallKind::Set) => "read",
            _ => return self.tree.wrong_kind(feature, "a property"),
        };
        ExceptionKind::InvalidAccess.with(format!("{} can only be {only}", self.tree.path(feature))).sent_by(feature)
    }

    #[cold]
    fn bad_arguments(&self, callee: Callee, cause: String) -> Error {
        let path = self.tree.path(callee.feature);
        let subject = if callee.kind == CallKind::Invoke { format!("the arguments of {path}") } else { path };
        ExceptionKind::InvalidParameterValue.with(format!("{subject}: {cause}")).sent_by(callee.feature).into()
    }

    /// Ends a call of `direct-path` with the exception that the sandbox has raised in it, if it has.
    #[inline]
    fn check_raised(&mut self, sandbox: SandboxId) -> Result<()> {
        self.slots[sandbox].raised.take().map_or(Ok(()), |exception| Err(exception.into()))
    }
}

#[cold]
fn bad_results(cause: String) -> Error {
    Fault::breach(format!("it gave bad results: {cause}"))
}

#[cold]
fn misuse(function: &str) -> Error {
    Fault::breach(format!("it used `{function}` for parameters that this does not take"))
}

#[inline]
fn direct_path(backend: &dyn Sandbox) -> Result<&dyn DirectPath> {
    backend.direct_path().ok_or_else(|| Fault::breach("it has no direct path"))
}

impl Simulator {
    /// Checks packed arguments, calls, and leaves the results in their place.
    pub(super) fn check_and_call(&self, callee: Callee, data: &mut Vec<u8>) -> Result<()> {
        let state = self.st();
        let arguments = &state.types.convention(callee.convention).arguments;
        state.types.sanitise_block(arguments, data).map_err(|cause| state.bad_arguments(callee, cause))?;
        drop(state);
        self.call_with_buffer(callee, data)
    }

    /// Calls with packed arguments that are sound, and leaves the results in their place.
    pub(super) fn call_with_buffer(&self, callee: Callee, data: &mut Vec<u8>) -> Result<()> {
        let Address { sandbox, key } = callee.address;
        let state = self.st();
        let convention = state.types.convention(callee.convention);
        if let Some(words) = convention.words.as_ref().filter(|_| state.slots[sandbox].shared.is_some()) {
            let mut arguments = [0; 4];
            let mut rest = &data[..];
            for (bits, word) in arguments.iter_mut().zip(&words.arguments) {
                *bits = word.unpack(&mut rest);
            }
            let result = words.result;
            drop(state);
            let bits = self.serve_simple(callee, arguments)?;
            data.clear();
            if let Some(word) = result {
                word.pack(bits, data);
            }
            return Ok(());
        }
        let sizes = convention.arguments.size.zip(convention.results.size);
        let in_inbox = sizes.and_then(|(arguments, results)| Some((self.inbox(&state, sandbox, arguments)?, results)));
        drop(state);
        self.call(sandbox, callee.feature, Doing::Invoke, |backend, port| {
            match (in_inbox, callee.kind) {
                (Some((inbox, result_size)), _) => {
                    let memory = self.memory(sandbox)?;
                    memory.write(inbox.start, data)?;
                    let results = self.serve_packed(backend, callee)?;
                    read_block(memory, results, result_size, data)?;
                }
                (None, CallKind::Invoke) => backend.invoke(port, key, data)?,
                (None, CallKind::Get) => *data = backend.get_property(port, key)?,
                (None, CallKind::Set) => backend.set_property(port, key, data).map(|()| data.clear())?,
            }
            let types = &self.st().types;
            types.sanitise_block(&types.convention(callee.convention).results, data).map_err(bad_results)
        })
    }

    /// Calls a sandbox on the direct path with words that are sound.
    #[inline]
    fn serve_simple(&self, callee: Callee, arguments: [u64; 4]) -> Result<u64> {
        let Address { sandbox, key } = callee.address;
        self.call(sandbox, callee.feature, Doing::Invoke, |backend, port| {
            let bits = direct_path(backend)?.serve_simple(port, key, callee.kind, arguments)?;
            let mut state = self.st();
            state.check_raised(sandbox)?;
            match state.types.convention(callee.convention).words.as_ref().and_then(|words| words.result) {
                Some(word) => state.types.sanitise_word(word, bits).map_err(bad_results),
                None => Ok(0),
            }
        })
    }

    /// Inside a call to a sandbox whose inbox has the arguments, gives the address of the results.
    #[inline]
    fn serve_packed(&self, backend: &dyn Sandbox, callee: Callee) -> Result<u32> {
        let results = direct_path(backend)?.serve_packed(Port(self), callee.address.key, callee.kind)?;
        self.st().check_raised(callee.address.sandbox)?;
        Ok(results)
    }
}

/// Replaces `data` with bytes of a memory. It allocates no more than the memory holds.
fn read_block(memory: &dyn Memory, address: u32, size: u32, data: &mut Vec<u8>) -> Result<(), OutOfBounds> {
    if !memory.holds(address, size) {
        return Err(OutOfBounds);
    }
    data.resize(size as usize, 0);
    memory.read(address, data)
}

impl Port<'_> {
    /// `direct.locate`. A sandbox may call its own features, which are all of its own package.
    pub fn locate(self, feature: ObjectId) -> Option<Key> {
        let state = self.st();
        let address = match &state.tree.node(feature).ok()?.body {
            Body::Operation(operation) => operation.address,
            Body::Property(property) => property.address,
            _ => return None,
        };
        (address.sandbox == state.frame().sandbox && !state.calls.is_traced()).then_some(address.key)
    }

    /// Serves the whole import `direct.call-simple`.
    #[inline]
    pub fn call_simple(self, feature: ObjectId, kind: CallKind, arguments: [u64; 4]) -> Result<u64> {
        self.quiet_import(|| self.pass_words(feature, kind, arguments)).or_else(|error| self.throw(error).map(|()| 0))
    }

    #[inline]
    fn pass_words(self, feature: ObjectId, kind: CallKind, given: [u64; 4]) -> Result<u64> {
        let mut state = self.st();
        let callee = state.callee(feature, kind)?;
        let words = state.types.convention(callee.convention).words.as_ref().ok_or_else(|| misuse("call-simple"))?;
        let mut arguments = [0; 4];
        for ((checked, bits), word) in arguments.iter_mut().zip(given).zip(&words.arguments) {
            *checked = state.types.sanitise_word(*word, bits).map_err(|cause| state.bad_arguments(callee, cause))?;
        }
        if state.slots[callee.address.sandbox].shared.is_some() {
            drop(state);
            return self.serve_simple(callee, arguments);
        }
        drop(state);
        self.pass_words_packed(callee, arguments)
    }

    /// Passes words to a package that is not on the direct path.
    fn pass_words_packed(self, callee: Callee, arguments: [u64; 4]) -> Result<u64> {
        let mut state = self.st();
        let mut data = state.calls.take_buffer();
        let words = state.types.convention(callee.convention).words.as_ref().ok_or_else(|| misuse("call-simple"))?;
        for (bits, word) in arguments.into_iter().zip(&words.arguments) {
            word.pack(bits, &mut data);
        }
        let result = words.result;
        drop(state);
        self.in_step(|| self.call_with_buffer(callee, &mut data))?;
        let bits = result.map_or(0, |word| word.unpack(&mut &data[..]));
        self.st().calls.keep_buffer(data);
        Ok(bits)
    }

    /// Serves the whole import `direct.call-packed`.
    #[inline]
    pub fn call_packed(self, feature: ObjectId, kind: CallKind, arguments: u32, results: u32) -> Result<()> {
        self.quiet_import(|| self.pass_blocks(feature, kind, arguments, results)).or_else(|error| self.throw(error))
    }

    #[inline]
    fn pass_blocks(self, feature: ObjectId, kind: CallKind, arguments: u32, results: u32) -> Result<()> {
        let mut state = self.st();
        let callee = state.callee(feature, kind)?;
        let sandbox = callee.address.sandbox;
        let convention = state.types.convention(callee.convention);
        let sizes = convention.arguments.size.zip(convention.results.size);
        let (argument_size, result_size) = sizes.ok_or_else(|| misuse("call-packed"))?;
        // Checked here, since it would count as the callee's fault once that has been entered.
        let caller = self.memory(state.frame().sandbox)?;
        if !caller.holds(arguments, argument_size) || !caller.holds(results, result_size) {
            return Err(OutOfBounds.into());
        }
        let plain = convention.arguments.plain && convention.results.plain;
        if let Some(inbox) = plain.then(|| self.inbox(&state, sandbox, argument_size)).flatten() {
            drop(state);
            return self.call(sandbox, feature, Doing::Invoke, |backend, _| {
                let memory = self.memory(sandbox)?;
                caller.copy_to(arguments, argument_size, memory, inbox.start)?;
                let given = self.serve_packed(backend, callee)?;
                if result_size > 0 {
                    memory.copy_to(given, result_size, caller, results)?;
                }
                Ok(())
            });
        }
        let mut data = state.calls.take_buffer();
        let is_direct = state.slots[sandbox].shared.is_some();
        drop(state);
        read_block(caller, arguments, argument_size, &mut data)?;
        match is_direct {
            true => self.check_and_call(callee, &mut data)?,
            false => self.in_step(|| self.check_and_call(callee, &mut data))?,
        }
        caller.write(results, &data)?;
        self.st().calls.keep_buffer(data);
        Ok(())
    }

    /// Keeps an exception for `direct.take-thrown`, and tells the caller of it. A fault is passed on.
    #[cold]
    fn throw(self, error: Error) -> Result<()> {
        let Error::Exception(exception) = error else { return Err(error) };
        let mut state = self.st();
        let sandbox = state.frame().sandbox;
        let slot = &mut state.slots[sandbox];
        let shared = slot.shared.ok_or_else(|| Fault::breach("it used `direct` without having been enabled"))?;
        slot.thrown = Some(exception);
        Ok(self.memory(sandbox)?.write(shared.thrown, &1_u32.to_le_bytes())?)
    }

    /// `direct.take-thrown`
    pub fn take_thrown(self) -> Result<Exception> {
        let mut state = self.st();
        let sandbox = state.frame().sandbox;
        state.slots[sandbox]
            .thrown
            .take()
            .ok_or_else(|| Fault::breach("it asked for an exception, and none was thrown"))
    }

    /// `direct.raise`
    pub fn raise_exception(self, exception: Exception) -> Result<()> {
        let mut state = self.st();
        let frame = *state.frame();
        if frame.doing != Doing::Invoke {
            return Err(Fault::breach("it raised an exception while it served no call"));
        }
        state.slots[frame.sandbox].raised = Some(exception);
        Ok(())
    }
}
