//! The sandbox, tested through small components.

mod cache;
mod calls;
mod composed;
mod direct;
mod files;
mod folders;
mod handmade;
mod limits;
mod memory;
mod oracle;
#[cfg(target_os = "linux")]
mod process;
mod support;
mod time;
mod wasi;
