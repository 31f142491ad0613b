//! The host's access to a sandbox's memories. The bounds are checked here, and the script copies.

use std::cell::Cell;

use smpw_kernel::backend::{Memory, OutOfBounds};

use super::Machine;
use super::script::{self, OWN_MEMORY};

pub(super) struct View {
    /// What the script knows the memory by.
    number: u32,
    /// It has at least so many bytes, since none shrinks.
    size: Cell<u64>,
}

impl View {
    pub fn new(number: u32) -> Self {
        Self { number, size: Cell::new(0) }
    }
}

impl Machine {
    /// The script's number for a memory, if it holds these bytes.
    #[inline]
    fn holder(&self, memory: usize, address: u32, size: u32) -> Result<u32, OutOfBounds> {
        let views = self.views.borrow();
        let view = views.get(memory).ok_or(OutOfBounds)?;
        let end = u64::from(address) + u64::from(size);
        if end > view.size.get() {
            view.size.set(script::memory_bytes(view.number) as u64);
        }
        if end <= view.size.get() { Ok(view.number) } else { Err(OutOfBounds) }
    }

    #[inline]
    pub fn holds(&self, memory: usize, address: u32, size: u32) -> bool {
        self.holder(memory, address, size).is_ok()
    }

    #[inline]
    pub fn read(&self, memory: usize, address: u32, bytes: &mut [u8]) -> Result<(), OutOfBounds> {
        let size = bytes.len() as u32;
        let source = self.holder(memory, address, size)?;
        // SAFETY: of this module's memory it writes only `bytes`.
        unsafe { script::copy(source, address, OWN_MEMORY, bytes.as_mut_ptr().expose_provenance() as u32, size) };
        Ok(())
    }

    /// The range has been checked.
    #[inline]
    pub fn append(&self, memory: usize, address: u32, size: u32, bytes: &mut Vec<u8>) -> Result<(), OutOfBounds> {
        let start = bytes.len();
        bytes.resize(start + size as usize, 0);
        self.read(memory, address, &mut bytes[start..])
    }

    #[inline]
    pub fn write(&self, memory: usize, address: u32, bytes: &[u8]) -> Result<(), OutOfBounds> {
        let size = bytes.len() as u32;
        let target = self.holder(memory, address, size)?;
        // SAFETY: of this module's memory it only reads `bytes`.
        unsafe { script::copy(OWN_MEMORY, bytes.as_ptr().expose_provenance() as u32, target, address, size) };
        Ok(())
    }
}

/// That of a package which has one.
impl Memory for Machine {
    fn holds(&self, address: u32, size: u32) -> bool {
        self.holds(0, address, size)
    }

    fn read(&self, address: u32, bytes: &mut [u8]) -> Result<(), OutOfBounds> {
        self.read(0, address, bytes)
    }

    fn write(&self, address: u32, bytes: &[u8]) -> Result<(), OutOfBounds> {
        self.write(0, address, bytes)
    }

    fn copy_to(&self, address: u32, size: u32, target: &dyn Memory, target_address: u32) -> Result<(), OutOfBounds> {
        let source = self.holder(0, address, size)?;
        let Some(target) = (target as &dyn std::any::Any).downcast_ref::<Self>() else {
            let mut bytes = Vec::new();
            self.append(0, address, size, &mut bytes)?;
            return target.write(target_address, &bytes);
        };
        let target = target.holder(0, target_address, size)?;
        // SAFETY: neither memory is this module's.
        unsafe { script::copy(source, address, target, target_address, size) };
        Ok(())
    }
}
