//! The functions of the script around this module, and the mailbox through which both hand over values.

use std::cell::RefCell;
use std::time::Duration;

use super::codec::{Put, Reader, Take};

#[link(wasm_import_module = "engine")]
unsafe extern "C" {
    /// Transpiles and compiles the component in the mailbox. Without success, the mailbox holds the cause.
    pub(super) safe fn compile(program: u32, message: *const u8) -> bool;
    /// Makes a copy of a program. Without success, the mailbox holds what was thrown.
    pub(super) safe fn instantiate(program: u32, instance: u32, most_handles: f64, most_bytes: f64) -> bool;
    /// Calls the export that the mailbox names with its arguments, and leaves there the result or what was thrown.
    pub(super) safe fn call(instance: u32, message: *const u8, most_bytes: f64) -> bool;
    /// Lets go of a program or an instance.
    pub(super) safe fn forget(number: u32);
    /// Whether the stack has room for a further call. Asking takes some microseconds.
    pub(super) safe fn has_room() -> bool;
    safe fn monotonic_milliseconds() -> f64;
    safe fn unix_milliseconds() -> f64;
}

thread_local! {
    /// Each side reads a message whole before it does anything else, so one is enough for nested calls.
    static MAILBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// The time since some moment in the past.
pub fn monotonic_time() -> Duration {
    Duration::from_secs_f64(monotonic_milliseconds().max(0.0) / 1e3)
}

/// The time since 1970.
pub fn unix_time() -> Duration {
    Duration::from_secs_f64(unix_milliseconds().max(0.0) / 1e3)
}

/// Makes room for the script's message.
#[unsafe(no_mangle)]
extern "C" fn mailbox(size: usize) -> *mut u8 {
    MAILBOX.with_borrow_mut(|mailbox| {
        mailbox.resize(size, 0);
        mailbox.as_mut_ptr()
    })
}

pub(super) fn send(value: &(impl Put + ?Sized)) -> *const u8 {
    MAILBOX.with_borrow_mut(|mailbox| {
        mailbox.clear();
        value.put(mailbox);
        mailbox.as_ptr()
    })
}

/// None if the message is of another type, which a package can bring about by declaring a function wrongly.
pub(super) fn receive<T: Take>() -> Option<T> {
    MAILBOX.with_borrow(|mailbox| T::take(&mut Reader(mailbox)))
}
