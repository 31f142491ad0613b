//! The handles that a sandbox holds. Each use checks that its handle stands for the right kind of resource.

use smpw_kernel::{Error, Fault, Result};

use crate::abi::{Kind, breach};
use crate::engine::files::File;

/// A handle that passes to the guest.
pub(crate) struct Own(u32);

/// A handle that the guest keeps.
#[derive(Clone, Copy)]
pub(crate) struct Borrow(u32);

converted!(Own as u32 = Kind::Own, |number| Own(number), |this| this.0);
converted!(Borrow as u32 = Kind::Borrow, |number| Borrow(number), |this| this.0);

#[derive(Clone, Copy)]
pub(crate) enum Resource {
    /// Simulation time stands still during a call, so a wait would never end. Every pollable is ready instead.
    Pollable,
    Network,
    Stdin,
    Stdout,
    Stderr,
    /// What the engine keeps for the granted folders.
    File(File),
    /// One component of the package has lent this handle to another.
    Lent(u32),
}

#[cold]
pub(crate) fn wrong_handle() -> Error {
    breach("it gave a handle that it does not hold, or one of another type")
}

pub(crate) struct Handles {
    /// The canonical ABI gives out no handle 0.
    slots: Vec<Option<Resource>>,
    free: Vec<u32>,
    limit: u64,
}

impl Handles {
    pub fn new(limit: u64) -> Self {
        Self { slots: vec![None], free: Vec::new(), limit }
    }

    pub fn add(&mut self, resource: Resource) -> Result<Own> {
        if let Some(handle) = self.free.pop() {
            self.slots[handle as usize] = Some(resource);
            return Ok(Own(handle));
        }
        let handle = u32::try_from(self.slots.len()).ok().filter(|handle| u64::from(*handle) <= self.limit);
        let handle = handle.ok_or_else(|| Fault::limit("it holds too many WASI handles", "handles", self.limit))?;
        self.slots.push(Some(resource));
        Ok(Own(handle))
    }

    fn slot(&self, handle: u32) -> Result<Resource> {
        self.slots.get(handle as usize).copied().flatten().ok_or_else(wrong_handle)
    }

    pub fn get(&self, Borrow(handle): Borrow) -> Result<Resource> {
        match self.slot(handle)? {
            Resource::Lent(owner) => self.slot(owner),
            resource => Ok(resource),
        }
    }

    /// A second handle to a resource, which can be dropped without closing it.
    pub fn lend(&mut self, handle: u32) -> Result<u32> {
        let owner = if let Resource::Lent(owner) = self.slot(handle)? { owner } else { handle };
        Ok(self.add(Resource::Lent(owner))?.0)
    }

    pub fn remove(&mut self, handle: u32) -> Result<Resource> {
        let resource = self.slots.get_mut(handle as usize).and_then(Option::take).ok_or_else(wrong_handle)?;
        self.free.push(handle);
        Ok(resource)
    }
}
