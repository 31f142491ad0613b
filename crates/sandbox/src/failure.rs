//! Why a package cannot be loaded, and the words for a call that fails in either engine.

use std::fmt;

use smpw_kernel::{Fault, FaultKind};
use smpw_types::printable;

use crate::Settings;

/// Both take in names that the package chose.
const MAX_CAUSE: usize = 1000;
const MAX_FRAME: usize = 300;
const MAX_LINES: usize = 128;

/// Why a file cannot be loaded as a package.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadError {
    /// Where the file came from; empty if that is not known.
    pub origin: String,
    /// What was found, and what was expected. It has no control characters.
    pub cause: String,
}

impl LoadError {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { origin: String::new(), cause: excerpt(&format!("{cause:#}"), MAX_CAUSE) }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.origin.is_empty() {
            write!(f, "{}: ", printable(&self.origin))?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for LoadError {}

fn excerpt(text: &str, most: usize) -> String {
    let kept = &text[..text.floor_char_boundary(most)];
    format!("{}{}", printable(kept), if kept.len() < text.len() { "…" } else { "" })
}

/// A fault in an engine's words.
pub(crate) fn described(kind: FaultKind, cause: &str) -> Fault {
    Fault::new(kind, excerpt(cause, MAX_CAUSE))
}

pub(crate) fn exited(status: i32) -> Fault {
    Fault::new(FaultKind::Panic, format!("it called exit with status {status}"))
}

/// The faults of going beyond each limit.
impl Settings {
    pub(crate) fn too_slow(&self) -> Fault {
        Fault::limit("a call takes too long", "call_time", format!("{:?}", self.call_time))
    }

    pub(crate) fn too_much_memory(&self) -> Fault {
        Fault::limit("it needs too much memory", "memory_bytes", self.memory_bytes)
    }

    pub(crate) fn too_many_elements(&self) -> Fault {
        Fault::limit("its tables grow too large", "table_elements", self.table_elements)
    }

    #[cold]
    pub(crate) fn too_much_data(&self) -> Fault {
        Fault::limit("it hands over too much data at once", "message_bytes", self.message_bytes)
    }
}

/// A call stack as a fault holds it, from lines of the form `PLACE - NAME`.
pub(crate) fn frames(lines: impl Iterator<Item = impl AsRef<str>>) -> Vec<String> {
    lines.take(MAX_LINES).map(|line| excerpt(&tidy(line.as_ref().trim()), MAX_FRAME)).collect()
}

/// A frame without the name of its module, and without the hashes that Rust adds to names.
fn tidy(line: &str) -> String {
    let is_hash = |text: &str| (14..=16).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let Some((place, name)) = line.split_once(" - ") else { return line.to_owned() };
    let name = name.split_once('!').map_or(name, |(_module, name)| name);
    let mut parts = name.rsplit_once("::h").filter(|(_, hash)| is_hash(hash)).map_or(name, |(name, _)| name).split('[');
    let mut frame = format!("{place} - {}", parts.next().unwrap_or_default());
    for part in parts {
        frame
            .extend(part.split_once(']').filter(|(hash, _)| is_hash(hash)).map_or(["[", part], |(_, rest)| ["", rest]));
    }
    frame
}
