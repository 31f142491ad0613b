//! Ends a model's call from another thread.

use smpw_kernel::{Fault, FaultKind};

/// Ends the calls of models from another thread, even of those that never leave their instant or their Configure.
///
/// It is the last resort after an [`Interrupt`](crate::Interrupt), which lets the simulation go on. It acts on the
/// simulations of the scenario that [`Scenario::stopped_by`](crate::Scenario::stopped_by) gives. Clones are one stopper.
#[derive(Clone, Debug, Default)]
pub struct Stopper(pub(crate) smpw_sandbox::Interrupt);

impl Stopper {
    /// One that has not been used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the model that is running a fault with this cause, within 20 ms or once its call to the simulator has
    /// returned. Until [`clear`](Self::clear), every model that goes on being called has the same fault.
    pub fn stop(&self, cause: impl Into<String>) {
        self.0.raise(Fault::new(FaultKind::Limit, cause));
    }

    /// Lets models run again.
    pub fn clear(&self) {
        self.0.clear();
    }
}
