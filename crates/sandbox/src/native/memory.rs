//! The host's access to a sandbox's memories. It keeps where each one is, so that an access is a comparison and a copy.

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering::Relaxed};

use smpw_kernel::backend::{Memory, OutOfBounds};

use super::Machine;

/// Where a memory is, or a size of zero if that must be found out. It is atomic only so that a store can hold it.
#[derive(Default)]
struct View {
    start: AtomicPtr<u8>,
    size: AtomicUsize,
}

/// One for each memory of the plan. The machine shares them with its store, whose limiter hears of every growth.
#[derive(Clone)]
pub(super) struct Views(Arc<[View]>);

impl Views {
    pub fn new(memories: usize) -> Self {
        Self((0..memories).map(|_| View::default()).collect())
    }

    /// Must be called before a memory grows, which may move it, and before the store is dropped.
    pub fn forget(&self) {
        self.0.iter().for_each(|view| view.size.store(0, Relaxed));
    }

    #[inline]
    fn find(&self, memory: usize, address: u32, size: usize) -> Option<*mut u8> {
        let view = self.0.get(memory)?;
        let known = view.size.load(Relaxed);
        let fits = known != 0 && (address as usize).checked_add(size)? <= known;
        fits.then(|| view.start.load(Relaxed).wrapping_add(address as usize))
    }
}

impl Machine {
    /// Where these bytes are, if they all exist. They stay there until the sandbox runs or stops, and no reference
    /// to them is alive: wasmtime holds none, and those of this file end with their functions.
    #[inline]
    fn range(&self, memory: usize, address: u32, size: usize) -> Result<*mut u8, OutOfBounds> {
        match self.views.find(memory, address, size) {
            Some(start) => Ok(start),
            None => self.look_again(memory, address, size).ok_or(OutOfBounds),
        }
    }

    #[cold]
    fn look_again(&self, memory: usize, address: u32, size: usize) -> Option<*mut u8> {
        let found = self.with_store(|store| {
            let memory = store.data().memories.get(memory).copied();
            Ok(memory.map(|memory| (memory.data_ptr(&store), memory.data_size(&store))))
        });
        let (start, known) = found.ok()??;
        let view = self.views.0.get(memory)?;
        view.start.store(start, Relaxed);
        view.size.store(known, Relaxed);
        ((address as usize).checked_add(size)? <= known).then(|| start.wrapping_add(address as usize))
    }

    #[inline]
    pub fn holds(&self, memory: usize, address: u32, size: u32) -> bool {
        self.range(memory, address, size as usize).is_ok()
    }

    #[inline]
    pub fn read(&self, memory: usize, address: u32, bytes: &mut [u8]) -> Result<(), OutOfBounds> {
        let source = self.range(memory, address, bytes.len())?;
        // SAFETY: as `range` says. `bytes` is a reference, and so lies elsewhere.
        unsafe { ptr::copy_nonoverlapping(source, bytes.as_mut_ptr(), bytes.len()) };
        Ok(())
    }

    #[inline]
    pub fn append(&self, memory: usize, address: u32, size: u32, bytes: &mut Vec<u8>) -> Result<(), OutOfBounds> {
        let source = self.range(memory, address, size as usize)?;
        // SAFETY: as `range` says, and all bytes of a memory are initialised.
        bytes.extend_from_slice(unsafe { std::slice::from_raw_parts(source, size as usize) });
        Ok(())
    }

    #[inline]
    pub fn write(&self, memory: usize, address: u32, bytes: &[u8]) -> Result<(), OutOfBounds> {
        let target = self.range(memory, address, bytes.len())?;
        // SAFETY: as `range` says. `bytes` is a reference, and so lies elsewhere.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), target, bytes.len()) };
        Ok(())
    }
}

/// That of a package which has one.
impl Memory for Machine {
    fn holds(&self, address: u32, size: u32) -> bool {
        self.holds(0, address, size)
    }

    fn read(&self, address: u32, bytes: &mut [u8]) -> Result<(), OutOfBounds> {
        match <&mut [u8; 8]>::try_from(&mut *bytes) {
            // The commonest size is one instruction this way.
            Ok(word) => self.read(0, address, word),
            Err(_) => self.read(0, address, bytes),
        }
    }

    fn write(&self, address: u32, bytes: &[u8]) -> Result<(), OutOfBounds> {
        match <&[u8; 8]>::try_from(bytes) {
            Ok(word) => self.write(0, address, word),
            Err(_) => self.write(0, address, bytes),
        }
    }

    fn copy_to(&self, address: u32, size: u32, target: &dyn Memory, target_address: u32) -> Result<(), OutOfBounds> {
        if size == 8 {
            let mut word = [0; 8];
            self.read(0, address, &mut word)?;
            return target.write(target_address, &word);
        }
        let source = self.range(0, address, size as usize)?;
        let Some(target) = (target as &dyn std::any::Any).downcast_ref::<Self>() else {
            let mut bytes = Vec::new();
            self.append(0, address, size, &mut bytes)?;
            return target.write(target_address, &bytes);
        };
        let target = target.range(0, target_address, size as usize)?;
        // SAFETY: as `range` says of both, and `copy` lets them overlap.
        unsafe { ptr::copy(source, target, size as usize) };
        Ok(())
    }
}
