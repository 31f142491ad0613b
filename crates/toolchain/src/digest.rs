//! Names for content, by which a build knows what it has made before.

use std::hash::{Hash, Hasher};

use sha2::{Digest, Sha256};

struct Sha(Sha256);

impl Hasher for Sha {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().fold(0, |hash, byte| hash << 8 | u64::from(*byte))
    }
}

/// Tells things apart in the name of a file.
pub(crate) fn key(of: impl Hash) -> String {
    let mut hasher = Sha(Sha256::new());
    of.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// The SHA-256 of a file's content, as `sha256sum` prints it.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Differs from one build of the running program to the next, since what it makes of the same inputs may.
pub(crate) fn of_this_program() -> String {
    let file = std::env::current_exe().and_then(std::fs::metadata).ok();
    key(file.map(|file| (file.len(), file.modified().ok())))
}
