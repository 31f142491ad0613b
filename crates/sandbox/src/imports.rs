//! The simulator's side of the imports, one file for each file in `wit/`.
//!
//! The kernel knows the calling sandbox, and applies its confinement and limits. These only convert. Each row of
//! an `interface!` is `how "name"(arguments in the kernel's types) => result`, where `how` is:
//!
//! - `throws`, if the result may be an exception;
//! - `gives` or `does`, with a result or without, if an exception is the caller's fault;
//! - `directly_gives` or `directly_does`, for a method that stands in place of `Port::import`.

mod features;
mod objects;
mod publication;
mod services;
mod simulator;

use crate::engine::link::{Linked, Linker};

pub(crate) fn link(linker: &mut Linker) -> Linked {
    objects::link(linker)?;
    features::link(linker)?;
    publication::link(linker)?;
    services::link(linker)?;
    simulator::link(linker)?;
    interface!(linker, "batch", |port| {
        directly_gives "at"(position: u32) => port.batch_at(position);
    });
    Ok(())
}

/// Whether a package may import this interface of `wit/`.
pub(crate) fn provides(interface: &str) -> bool {
    const ALL: &str = "types objects collections fields failures events invocation publication type-registry logger \
                       time-keeper scheduler event-manager resolver link-registry simulator faults batch";
    ALL.split(' ').any(|known| known == interface)
}
