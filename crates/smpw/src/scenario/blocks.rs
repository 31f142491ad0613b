//! The package `blocks`, which every simulator carries. `cargo xtask blocks` refreshes it from `guest-models/blocks`.

use super::files::file_name;

pub(super) const CODE: &[u8] = include_bytes!("blocks.wasm");

/// Whether an input stands for it, if there is no such file. A scenario file has put its own folder before the name.
pub(super) fn is_named_by(input: &str) -> bool {
    file_name(input) == "blocks"
}
