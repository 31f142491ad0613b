//! What the user chooses for one package.

use std::path::PathBuf;
use std::time::Duration;

/// How a package is compiled, and what each of its sandboxes may use. Going beyond a limit is a fault.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The folder that keeps compiled code, if one does. A scenario starts with the user's cache.
    pub cache: Option<PathBuf>,
    /// Whether NaNs and relaxed SIMD give the same bits on every platform. It slows floating-point code.
    pub strict: bool,
    /// What WASI's random numbers follow from.
    pub seed: u64,
    /// Bytes of linear memory in one sandbox.
    pub memory_bytes: u64,
    /// Table elements in one sandbox.
    pub table_elements: u64,
    /// The time that one call may spend in the sandbox's own code.
    pub call_time: Duration,
    /// A budget of about so many instructions for one call, in place of `call_time`. It runs out at the
    /// same point on every machine. It turns the fast path off, so that no batch shares a budget.
    pub fuel: Option<u64>,
    /// Bytes of the strings and lists that the sandbox hands over in one call.
    pub message_bytes: u64,
    /// Bytes of the package's file.
    pub compile_bytes: u64,
    /// WASI handles, such as open files and streams, that one sandbox holds at once.
    pub handles: u64,
    /// The folders that the package sees through WASI.
    pub folders: Vec<Grant>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            cache: None,
            strict: false,
            seed: 0,
            memory_bytes: 1 << 30,
            table_elements: 1_000_000,
            call_time: Duration::from_secs(5),
            fuel: None,
            message_bytes: 16 << 20,
            compile_bytes: 128 << 20,
            handles: 256,
            folders: Vec::new(),
        }
    }
}

/// A folder of the host that a package may use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grant {
    /// Where it is.
    pub host: PathBuf,
    /// The path by which the package knows it.
    pub guest: String,
    /// Whether the package may change what is in it.
    pub writable: bool,
}

impl Grant {
    /// Lets a package see the folder `host` as `guest`.
    pub fn new(host: impl Into<PathBuf>, guest: impl Into<String>, writable: bool) -> Self {
        Self { host: host.into(), guest: guest.into(), writable }
    }
}
