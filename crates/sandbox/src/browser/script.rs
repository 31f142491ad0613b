//! The functions of the script around this module. It knows programs, machines and memories by numbers.

use std::time::Duration;

/// The number of this module's own memory.
pub(super) const OWN_MEMORY: u32 = 0;

// Where one of these gives false, `failure` tells what was thrown. Each reads no more than it is told.
#[link(wasm_import_module = "engine")]
unsafe extern "C" {
    pub(super) safe fn new_program() -> u32;
    /// Compiles the next module of a program.
    pub(super) safe fn compile(program: u32, module: *const u8, size: usize) -> bool;
    pub(super) safe fn free_program(program: u32);

    /// A machine starts with no instances.
    pub(super) safe fn new_machine(program: u32) -> u32;
    /// Sets an export of an instance aside, for one of the next three to take.
    pub(super) safe fn select(machine: u32, instance: usize, name: *const u8, size: usize);
    /// Makes the next instance, with the selected imports. The first is the glue, which imports from this module.
    pub(super) safe fn instantiate(machine: u32, module: usize) -> bool;
    /// Puts the selected function at the next place of the glue's table.
    pub(super) safe fn keep_function(machine: u32);
    /// Gives the selected memory a number, and an instance of the program's last module.
    pub(super) safe fn keep_memory(machine: u32) -> u32;
    /// Has the glue call a function of its table.
    pub(super) safe fn call(machine: u32, function: usize) -> bool;
    pub(super) safe fn free_machine(machine: u32);

    /// The place in this module's table of a memory's `load`, which its `store` follows.
    pub(super) safe fn accessors(memory: u32) -> usize;
    pub(super) safe fn memory_bytes(memory: u32) -> f64;
    /// Copies between two ranges, which must lie in their memories.
    pub(super) fn copy(source_memory: u32, source: u32, target_memory: u32, target: u32, size: u32);

    /// Writes as much as fits of the last failure, and gives how many bytes that was.
    fn describe_failure(text: *mut u8, room: usize) -> usize;
    /// Throws the last failure again, through all calls. This module is never called after that.
    pub(super) safe fn abandon() -> !;
    /// Whether the stack has room for a further call. Asking takes some microseconds.
    pub(super) safe fn has_room() -> bool;
    pub(super) safe fn monotonic_milliseconds() -> f64;
    safe fn unix_milliseconds() -> f64;
}

/// The time since some moment in the past.
pub fn monotonic_time() -> Duration {
    Duration::from_secs_f64(monotonic_milliseconds().max(0.0) / 1e3)
}

/// The time since 1970.
pub fn unix_time() -> Duration {
    Duration::from_secs_f64(unix_milliseconds().max(0.0) / 1e3)
}

/// What was thrown in the script.
pub(super) struct Failure {
    /// `trap`, `stack`, `memory` or `other`.
    pub kind: String,
    pub message: String,
    /// The names of the guest's functions in which it came about.
    pub stack: Vec<String>,
}

pub(super) fn failure() -> Failure {
    let mut text = vec![0; 64 << 10];
    // SAFETY: it writes within the room that it is told of.
    let size = unsafe { describe_failure(text.as_mut_ptr(), text.len()) };
    text.truncate(size);
    let mut parts = text.split(|byte| *byte == 0).map(|part| String::from_utf8_lossy(part).into_owned());
    Failure {
        kind: parts.next().unwrap_or_default(),
        message: parts.next().unwrap_or_default(),
        stack: parts.collect(),
    }
}
