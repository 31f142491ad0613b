//! WASI 0.2, with nothing of the host in it but the granted folders, which the engine serves.
//!
//! Clocks, random numbers and output follow the simulation. There is no environment, input or network.

/// Adds the functions of one interface of WASI to the table. A row is `"name"(arguments) => result`.
macro_rules! wasi {
    ($table:ident, $interface:literal, |$wasi:pat_param, $port:pat_param| {
        $($name:literal($($argument:ident: $ty:ty),*) => $body:expr;)*
    }) => {$(
        $table.add($interface, $name, |instance, port, ($($argument,)*): ($($ty,)*)| {
            #[allow(unused_variables, reason = "the rows share the two names")]
            let body = |$wasi: &mut $crate::wasi::Wasi, $port: smpw_kernel::backend::Port<'_>| -> smpw_kernel::Result<_> { $body };
            // Not through `Port::import`, since a package may use WASI while it starts.
            port.in_step(|| instance.with_wasi(|wasi| body(wasi, port)))
        });
    )*};
}

mod handles;
mod output;
mod random;
mod sockets;
mod streams;
mod system;

use smpw_kernel::Result;
use smpw_kernel::backend::Port;

use self::handles::Handles;
pub(crate) use self::handles::{Borrow, Own, Resource, wrong_handle};
use self::output::Output;
pub(crate) use self::random::{Randomness, Source};
pub(crate) use self::streams::Streamed;
use crate::Settings;
use crate::engine::files::{self, Files};
use crate::imports::Table;

/// What one sandbox has of WASI.
pub(crate) struct Wasi {
    pub handles: Handles,
    pub files: Files,
    pub randomness: Randomness,
    stdout: Output,
    stderr: Output,
    message_bytes: u64,
}

impl Wasi {
    pub fn new(settings: &Settings, randomness: Randomness) -> Result<Self> {
        let [stdout, stderr] = Output::pair();
        Ok(Self {
            handles: Handles::new(settings.handles),
            files: Files::new(settings)?,
            randomness,
            stdout,
            stderr,
            message_bytes: settings.message_bytes,
        })
    }

    /// Logs what has been written since the last line break.
    pub fn flush(&mut self, port: Port<'_>) {
        self.stdout.finish(port);
        self.stderr.finish(port);
    }

    /// `resource.drop`
    pub fn close(&mut self, handle: u32) -> Result<()> {
        match self.handles.remove(handle)? {
            Resource::File(file) => self.files.close(file),
            _ => Ok(()),
        }
    }
}

pub(crate) fn list(table: &mut Table) {
    system::list(table);
    streams::list(table);
    sockets::list(table);
    files::list(table);
}

/// Whether a function belongs to a resource that no package can get. It needs no row, since no call of it is valid.
pub(crate) fn takes_no_handle_that_exists(interface: &str, function: &str) -> bool {
    let is_method = function.starts_with("[method]");
    match interface {
        "wasi:sockets/tcp" | "wasi:sockets/udp" | "wasi:sockets/ip-name-lookup" => is_method,
        "wasi:filesystem/types" | "wasi:io/error" => !files::EXIST,
        _ => false,
    }
}

/// Whether an import is one of the WASI that packages are offered.
pub(crate) fn provides(import: &str) -> bool {
    let packages = ["wasi:cli", "wasi:clocks", "wasi:filesystem", "wasi:io", "wasi:random", "wasi:sockets"];
    import.split_once('/').is_some_and(|(package, rest)| packages.contains(&package) && rest.contains("@0.2."))
}
