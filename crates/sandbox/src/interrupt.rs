//! Lets another thread end the model code that is running.

use std::sync::{Arc, Mutex, PoisonError};

use smpw_kernel::{Fault, Result};

/// A handle to the sandboxes of all [`Code`](crate::Code) that has been given it. Clones are the same handle.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Mutex<Option<Fault>>>);

impl Interrupt {
    /// Ends the call that is under way with this fault, within 20 ms or when its present import returns. Until
    /// [`clear`](Self::clear), each sandbox that goes on being called has the same fault as soon.
    pub fn raise(&self, fault: Fault) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(fault);
    }

    /// Lets calls run again.
    pub fn clear(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    pub(crate) fn check(&self) -> Result<()> {
        match &*self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(fault) => Err(fault.clone().into()),
            None => Ok(()),
        }
    }
}
