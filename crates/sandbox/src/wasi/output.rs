//! Standard output and standard error, as log messages of the package.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use smpw_kernel::Result;
use smpw_kernel::backend::Port;
use smpw_types::{LogKind, ObjectId};

/// A longer line is split.
const MAX_LINE: usize = 4096;

/// One stream. All handles to it share the line that has been begun.
#[derive(Clone)]
pub(crate) struct Output {
    kind: LogKind,
    line: Arc<Mutex<Vec<u8>>>,
}

impl Output {
    /// Standard output and standard error.
    pub fn pair() -> [Self; 2] {
        [LogKind::INFORMATION, LogKind::WARNING].map(|kind| Self { kind, line: Arc::default() })
    }

    fn line(&self) -> MutexGuard<'_, Vec<u8>> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn log(&self, port: Port<'_>, line: &mut Vec<u8>) -> Result<()> {
        let text = String::from_utf8_lossy(line.strip_suffix(b"\r").unwrap_or(line));
        // Not through `Port::import`, since a package may print while it starts.
        let logged = port.log(ObjectId::SIMULATOR, &text, self.kind);
        line.clear();
        logged
    }

    /// Logs a line that has no end, if the package's allowance still has room for it.
    pub fn finish(&self, port: Port<'_>) {
        let mut line = self.line();
        if !line.is_empty() {
            let _ = self.log(port, &mut line);
        }
    }

    pub fn take(&self, port: Port<'_>, bytes: &[u8]) -> Result<()> {
        let mut line = self.line();
        for &byte in bytes {
            // A character is kept whole, which takes at most three more bytes.
            let continues = byte & 0xc0 == 0x80;
            if byte == b'\n' || line.len() >= MAX_LINE + if continues { 3 } else { 0 } {
                self.log(port, &mut line)?;
            }
            if byte != b'\n' {
                line.push(byte);
            }
        }
        Ok(())
    }
}
