//! Whether sandboxes may follow links by themselves, and which of those links have changed.

use smpw_types::ObjectId;

pub(crate) struct Routes {
    /// Whether the user allows the fast path.
    allowed: bool,
    /// The outputs and event sources whose routes have to be worked out again.
    unsettled: Vec<ObjectId>,
}

impl Routes {
    pub fn new(allowed: bool) -> Self {
        Self { allowed, unsettled: Vec::new() }
    }

    #[inline]
    pub fn are_allowed(&self) -> bool {
        self.allowed
    }

    #[inline]
    pub fn are_settled(&self) -> bool {
        self.unsettled.is_empty()
    }

    pub fn unsettle(&mut self, feature: ObjectId) {
        self.unsettled.push(feature);
    }

    pub fn take_unsettled(&mut self) -> Vec<ObjectId> {
        std::mem::take(&mut self.unsettled)
    }
}
