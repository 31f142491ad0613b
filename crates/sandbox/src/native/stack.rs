//! The room on the thread's stack that a call into a sandbox needs.

use std::cell::Cell;

/// Bytes of the thread's stack that a sandbox may use, counted from its outermost call. The host's
/// frames in between count too, so it must hold the default `call_depth` with room to spare.
pub(super) const WASM_STACK: usize = 1 << 20;
/// Bytes of stack that an import may need below the deepest guest frame.
const HOST_STACK: usize = 256 << 10;
/// The stack that a call gets if its thread has too little.
const OWN_STACK: usize = 4 << 20;
/// A call that comes back shares the stack allowance of the outermost one. With less than this left, it
/// would overflow through no fault of its own.
const REENTRY_STACK: usize = 32 << 10;

thread_local! {
    /// The lowest address of the stack that the thread's calls into sandboxes run on.
    static FLOOR: Cell<usize> = const { Cell::new(0) };
}

/// About where the top of the stack is. It grows downwards on all that wasmtime runs on.
#[inline(always)]
pub(super) fn here() -> usize {
    let marker = 0u8;
    (&raw const marker).addr()
}

/// Begins the thread's outermost call. False if that needs a stack of its own. No later call may change stacks,
/// since a store measures all its calls from its outermost one.
#[inline]
pub(crate) fn prepare_thread() -> bool {
    FLOOR.set(stacker::remaining_stack().map_or(0, |free| here().saturating_sub(free)));
    has_room_to_begin()
}

#[cold]
#[inline(never)]
pub(crate) fn on_own_stack<T>(call: impl FnOnce() -> T) -> T {
    stacker::grow(OWN_STACK, call)
}

/// Whether there is room for the outermost call into a sandbox.
#[inline]
pub(super) fn has_room_to_begin() -> bool {
    here().saturating_sub(FLOOR.get()) >= WASM_STACK + HOST_STACK
}

/// Whether there is room for a call back into a sandbox whose outermost call began at `top`.
#[inline]
pub(super) fn has_room_to_return(top: usize) -> bool {
    top.saturating_sub(here()) + REENTRY_STACK <= WASM_STACK
}
