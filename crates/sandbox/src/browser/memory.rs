//! The host's access to a sandbox's memories, with the bounds checked here.
//!
//! Not every browser lets a module have two memories. So a few bytes pass as numbers, through the
//! [accessors](super::glue::accessors) of that memory, and more are copied by the script.

use std::cell::Cell;
use std::{mem, ptr};

use smpw_kernel::backend::{Memory, OutOfBounds};

use super::Machine;
use super::script::{self, OWN_MEMORY};

/// Up to so many bytes, the accessors are quicker than the script.
const FEW: u32 = 96;

/// How one memory is reached. The accessors take an address and a width of 1, 4 or 8 bytes.
#[derive(Clone, Copy)]
struct Access {
    /// What the script knows the memory by.
    number: u32,
    load: extern "C" fn(u32, u32) -> u64,
    store: extern "C" fn(u32, u32, u64),
}

pub(super) struct View {
    access: Access,
    /// It has at least so many bytes, since none shrinks.
    size: Cell<u64>,
}

impl View {
    /// It must not outlive the memory's machine in the script.
    pub fn new(number: u32) -> Self {
        let function = |offset| ptr::with_exposed_provenance::<()>(script::accessors(number) + offset);
        // SAFETY: a pointer to a function is its place in this module's table, where the script has put the two
        // accessors. They have these types, and touch only the sandbox's memory.
        let access = unsafe {
            Access {
                number,
                load: mem::transmute::<*const (), extern "C" fn(u32, u32) -> u64>(function(0)),
                store: mem::transmute::<*const (), extern "C" fn(u32, u32, u64)>(function(1)),
            }
        };
        Self { access, size: Cell::new(0) }
    }
}

/// Calls `each` with the offset and the width of the pieces that make up `size` bytes.
#[inline(always)]
fn in_pieces(size: u32, mut each: impl FnMut(u32, u32)) {
    let mut offset = 0;
    while size - offset >= 8 {
        each(offset, 8);
        offset += 8;
    }
    if size - offset >= 4 {
        each(offset, 4);
        offset += 4;
    }
    while offset < size {
        each(offset, 1);
        offset += 1;
    }
}

impl Access {
    /// # Safety
    /// `target` must have room for `size` bytes.
    #[inline]
    unsafe fn read(self, address: u32, target: *mut u8, size: u32) {
        if size > FEW {
            // SAFETY: of this module's memory it writes only that room.
            return unsafe { script::copy(self.number, address, OWN_MEMORY, target.expose_provenance() as u32, size) };
        }
        in_pieces(size, |offset, width| {
            let bytes = (self.load)(address + offset, width).to_le_bytes();
            // SAFETY: the piece lies within that room.
            unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), target.add(offset as usize), width as usize) };
        });
    }
}

impl Machine {
    /// The way to a memory, if it holds these bytes.
    #[inline]
    fn access(&self, memory: usize, address: u32, size: u32) -> Result<Access, OutOfBounds> {
        let views = self.views.borrow();
        let view = views.get(memory).ok_or(OutOfBounds)?;
        let end = u64::from(address) + u64::from(size);
        if end > view.size.get() {
            view.size.set(script::memory_bytes(view.access.number) as u64);
        }
        if end <= view.size.get() { Ok(view.access) } else { Err(OutOfBounds) }
    }

    #[inline]
    pub fn holds(&self, memory: usize, address: u32, size: u32) -> bool {
        self.access(memory, address, size).is_ok()
    }

    #[inline]
    pub fn read(&self, memory: usize, address: u32, bytes: &mut [u8]) -> Result<(), OutOfBounds> {
        let size = bytes.len() as u32;
        let access = self.access(memory, address, size)?;
        // SAFETY: `bytes` has that size.
        unsafe { access.read(address, bytes.as_mut_ptr(), size) };
        Ok(())
    }

    #[inline]
    pub fn append(&self, memory: usize, address: u32, size: u32, bytes: &mut Vec<u8>) -> Result<(), OutOfBounds> {
        let access = self.access(memory, address, size)?;
        bytes.reserve(size as usize);
        // SAFETY: there is room for that many more bytes, and `read` sets them all.
        unsafe {
            access.read(address, bytes.spare_capacity_mut().as_mut_ptr().cast(), size);
            bytes.set_len(bytes.len() + size as usize);
        }
        Ok(())
    }

    #[inline]
    pub fn write(&self, memory: usize, address: u32, bytes: &[u8]) -> Result<(), OutOfBounds> {
        let size = bytes.len() as u32;
        let access = self.access(memory, address, size)?;
        if size > FEW {
            // SAFETY: of this module's memory it only reads `bytes`.
            unsafe {
                script::copy(OWN_MEMORY, bytes.as_ptr().expose_provenance() as u32, access.number, address, size)
            };
            return Ok(());
        }
        in_pieces(size, |offset, width| {
            let mut piece = [0; 8];
            piece[..width as usize].copy_from_slice(&bytes[offset as usize..][..width as usize]);
            (access.store)(address + offset, width, u64::from_le_bytes(piece));
        });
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
        let source = self.access(0, address, size)?;
        let Some(target) = (target as &dyn std::any::Any).downcast_ref::<Self>() else {
            let mut bytes = Vec::new();
            self.append(0, address, size, &mut bytes)?;
            return target.write(target_address, &bytes);
        };
        let target = target.access(0, target_address, size)?;
        let overlap = source.number == target.number && address.abs_diff(target_address) < size;
        if size > FEW || overlap {
            // SAFETY: neither memory is this module's.
            unsafe { script::copy(source.number, address, target.number, target_address, size) };
        } else {
            in_pieces(size, |offset, width| {
                (target.store)(target_address + offset, width, (source.load)(address + offset, width));
            });
        }
        Ok(())
    }
}
