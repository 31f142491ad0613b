//! The linear memory of a fake sandbox: the variables that it shares with the simulator, and its inbox.

use smpw_kernel::backend::direct;
use smpw_kernel::backend::{Memory, OutOfBounds};

use crate::support::Shared;

pub const RUNNING: u32 = 4;
const THROWN: u32 = 8;
const INBOX_START: u32 = 12;
const INBOX_SIZE: u32 = 16;
const INBOX: u32 = 32;
const SIZE: u32 = 1024;

pub struct Linear(Shared<Vec<u8>>);

impl Default for Linear {
    fn default() -> Self {
        let bytes = Shared::<Vec<u8>>::default();
        bytes.lock().resize(SIZE as usize, 0);
        Self(bytes)
    }
}

impl Linear {
    pub fn share(&self) -> direct::Shared {
        self.0.lock().fill(0);
        self.set(INBOX_START, INBOX);
        self.set(INBOX_SIZE, SIZE - INBOX);
        direct::Shared { running: RUNNING, inbox: INBOX_START, thrown: THROWN }
    }

    pub fn get(&self, address: u32) -> u32 {
        let mut bytes = [0; 4];
        self.read(address, &mut bytes).unwrap();
        u32::from_le_bytes(bytes)
    }

    pub fn set(&self, address: u32, value: u32) {
        self.write(address, &value.to_le_bytes()).unwrap();
    }

    /// Takes bytes off the front of the inbox while `work` runs, which gets their start.
    pub fn claim<T>(&self, size: u32, work: impl FnOnce(u32) -> T) -> T {
        let start = self.get(INBOX_START);
        let free = self.get(INBOX_SIZE);
        self.set(INBOX_START, start + size);
        self.set(INBOX_SIZE, free - size);
        let result = work(start);
        self.set(INBOX_START, start);
        self.set(INBOX_SIZE, free);
        result
    }
}

impl Memory for Linear {
    fn holds(&self, address: u32, size: u32) -> bool {
        address as usize + size as usize <= self.0.lock().len()
    }

    fn read(&self, address: u32, bytes: &mut [u8]) -> Result<(), OutOfBounds> {
        let start = address as usize;
        bytes.copy_from_slice(self.0.lock().get(start..start + bytes.len()).ok_or(OutOfBounds)?);
        Ok(())
    }

    fn write(&self, address: u32, bytes: &[u8]) -> Result<(), OutOfBounds> {
        let start = address as usize;
        self.0.lock().get_mut(start..start + bytes.len()).ok_or(OutOfBounds)?.copy_from_slice(bytes);
        Ok(())
    }

    fn copy_to(&self, address: u32, size: u32, target: &dyn Memory, target_address: u32) -> Result<(), OutOfBounds> {
        let mut bytes = vec![0; size as usize];
        self.read(address, &mut bytes)?;
        target.write(target_address, &bytes)
    }
}
