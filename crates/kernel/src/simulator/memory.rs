//! What the simulator reads and writes straight in a sandbox's memory.
//!
//! The guest may change any of it at any time that it runs, so nothing is read twice and believed to be the same.

use smpw_types::ObjectId;

use super::{Frame, Simulator};
use crate::backend::direct::Shared;
use crate::backend::{Memory, OutOfBounds};
use crate::state::{SandboxId, State};
use crate::tree::Place;
use crate::{Error, Fault, Result};

/// The free part of a sandbox's inbox.
#[derive(Clone, Copy)]
pub(super) struct Inbox {
    pub start: u32,
    pub size: u32,
}

impl From<OutOfBounds> for Error {
    #[cold]
    fn from(_: OutOfBounds) -> Self {
        Fault::breach("it gave an address outside its memory")
    }
}

#[inline]
pub(super) fn read_u32(memory: &dyn Memory, address: u32) -> Result<u32, OutOfBounds> {
    let mut bytes = [0; 4];
    memory.read(address, &mut bytes)?;
    Ok(u32::from_le_bytes(bytes))
}

impl Simulator {
    #[inline]
    pub(super) fn memory(&self, sandbox: SandboxId) -> Result<&dyn Memory, OutOfBounds> {
        self.sandbox(sandbox).memory().ok_or(OutOfBounds)
    }

    /// Checks what a sandbox has said in `direct-path.share`.
    pub(super) fn check_shared(&self, sandbox: SandboxId, shared: Shared) -> Result<Shared> {
        let memory = self.memory(sandbox)?;
        let sound = memory.holds(shared.running, 4) && memory.holds(shared.inbox, 8) && memory.holds(shared.thrown, 4);
        if sound { Ok(shared) } else { Err(OutOfBounds.into()) }
    }

    /// The inbox of a sandbox on the direct path, if it has room for `size` bytes.
    #[inline]
    pub(super) fn inbox(&self, state: &State, sandbox: SandboxId, size: u32) -> Option<Inbox> {
        let shared = state.slots[sandbox].shared?;
        let mut bytes = [0; 8];
        self.memory(sandbox).ok()?.read(shared.inbox, &mut bytes).ok()?;
        let both = u64::from_le_bytes(bytes);
        Some(Inbox { start: both as u32, size: (both >> 32) as u32 }).filter(|inbox| inbox.size >= size)
    }

    /// The feature or the component that a sandbox says it is running, if that is of its own package.
    pub(super) fn running_in(&self, state: &State, frame: Frame) -> Option<ObjectId> {
        let shared = state.slots[frame.sandbox].shared?;
        let object = ObjectId(read_u32(self.memory(frame.sandbox).ok()?, shared.running).ok()?);
        let is_own = (object.0 as usize) < state.tree.len() && state.tree[object].package == frame.package;
        is_own.then_some(object)
    }

    /// Writes a checked value, which forced inputs keep for later. Says whether it has been queued, and must be
    /// delivered now.
    #[inline]
    pub(super) fn put(&self, state: &mut State, place: Place, data: &[u8]) -> bool {
        let unforced = state.forcing.is_empty() || !state.forcing.touches(place.root);
        if let Some((memory, address)) = self.in_memory(state, place).filter(|_| unforced)
            && memory.write(address, data).is_ok()
        {
            return false;
        }
        state.queue(place, data)
    }

    /// Fills `data` with the bytes of a place, unchecked. Says whether that could be done without a call.
    #[inline]
    pub(super) fn peek(&self, state: &State, place: Place, data: &mut [u8]) -> bool {
        self.in_memory(state, place).is_some_and(|(memory, address)| memory.read(address, data).is_ok())
    }

    /// Where the bytes of a place are, if the package has said so and no queued write would be overtaken.
    #[inline]
    fn in_memory(&self, state: &State, place: Place) -> Option<(&dyn Memory, u32)> {
        let address = place.root_address?.get().checked_add(place.slice.offset)?;
        let slot = &state.slots[place.sandbox];
        if !slot.is_alive() || slot.has_writes() {
            return None;
        }
        Some((self.memory(place.sandbox).ok()?, address))
    }
}
