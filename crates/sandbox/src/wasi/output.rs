//! Standard output and standard error, as log messages of the package.

use smpw_kernel::Result;
use smpw_kernel::backend::Port;
use smpw_types::{LogKind, ObjectId};

use crate::instance::excused;

/// A longer line is split.
const MAX_LINE: usize = 4096;

/// One stream. All handles to it share the line that has been begun.
pub(super) struct Output {
    kind: LogKind,
    line: Vec<u8>,
}

impl Output {
    /// Standard output and standard error.
    pub fn pair() -> [Self; 2] {
        [LogKind::INFORMATION, LogKind::WARNING].map(|kind| Self { kind, line: Vec::new() })
    }

    fn log(&mut self, port: Port<'_>) -> Result<()> {
        let text = String::from_utf8_lossy(self.line.strip_suffix(b"\r").unwrap_or(&self.line));
        let logged = excused(|| port.log(ObjectId::SIMULATOR, &text, self.kind));
        self.line.clear();
        logged
    }

    /// Logs a line that has no end, if the package's allowance still has room for it.
    pub fn finish(&mut self, port: Port<'_>) {
        if !self.line.is_empty() {
            let _ = port.in_step(|| self.log(port));
        }
    }

    pub fn take(&mut self, port: Port<'_>, bytes: &[u8]) -> Result<()> {
        for &byte in bytes {
            // A character is kept whole, which takes at most three more bytes.
            let continues = byte & 0xc0 == 0x80;
            if byte == b'\n' || self.line.len() >= MAX_LINE + if continues { 3 } else { 0 } {
                self.log(port)?;
            }
            if byte != b'\n' {
                self.line.push(byte);
            }
        }
        Ok(())
    }
}
