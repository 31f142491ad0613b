//! What the simulator knows of each sandbox, and what each has yet to be told.

use std::collections::BTreeMap;

use smpw_types::{Exception, ExceptionKind, ObjectId};

use super::PackageId;
use crate::backend::direct::Shared;
use crate::backend::{Key, LocalLink, Slice};
use crate::simulator::{FIRST_BUDGET, HostedSlot};

/// Queued writes beyond this many bytes are delivered at once.
const MAX_QUEUED: usize = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SandboxId(u32);

impl SandboxId {
    /// The host's own code: the embedder, and its native models.
    pub const HOST: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Alive,
    Faulted,
    Stopped,
}

/// A change that runs no model code, and so can wait until its sandbox next runs.
pub(crate) enum Notice {
    Enable {
        muted: u32,
    },
    Field {
        output: Key,
        links: Vec<LocalLink>,
        via_host: bool,
    },
    Event {
        source: Key,
        sender: ObjectId,
        sinks: Vec<Key>,
        via_host: bool,
    },
    Reference(Key),
    /// An operation or a property has gone, or has been published anew.
    ForgetLocations,
}

/// What a notice is about. They are delivered in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Enabling,
    Field(u32),
    Event(u32),
    Reference(u32),
    Locations,
}

impl Notice {
    fn subject(&self) -> Subject {
        match self {
            Self::Enable { .. } => Subject::Enabling,
            Self::Field { output, .. } => Subject::Field(output.0),
            Self::Event { source, .. } => Subject::Event(source.0),
            Self::Reference(reference) => Subject::Reference(reference.0),
            Self::ForgetLocations => Subject::Locations,
        }
    }
}

/// Writes to fields, in order.
#[derive(Default)]
pub(crate) struct Writes {
    pub slices: Vec<Slice>,
    pub values: Vec<u8>,
}

/// What the simulator knows of a sandbox.
pub(crate) struct Slot {
    pub package: PackageId,
    pub confined: bool,
    /// Whether it follows routes.
    pub fast: bool,
    /// Present if it is on the direct path.
    pub shared: Option<Shared>,
    /// On the direct path: what the call that it serves has thrown, and what its own last call has.
    pub raised: Option<Exception>,
    pub thrown: Option<Exception>,
    /// Whether it exists for one instance alone.
    pub dedicated: bool,
    /// The most entry points for its next batch.
    pub budget: u32,
    pub hosted: Option<Box<HostedSlot>>,
    status: Status,
    writes: Writes,
    /// The latest on each subject, so that they cannot pile up while the sandbox is not called.
    notices: BTreeMap<Subject, Notice>,
}

impl Slot {
    #[inline]
    pub fn status(&self) -> Status {
        self.status
    }

    #[inline]
    pub fn is_alive(&self) -> bool {
        self.status == Status::Alive
    }

    /// Whether nothing waits for it.
    #[inline]
    pub fn is_up_to_date(&self) -> bool {
        self.writes.slices.is_empty() && self.notices.is_empty()
    }

    #[inline]
    pub fn has_writes(&self) -> bool {
        !self.writes.slices.is_empty()
    }

    /// Queues a write, and gives its bytes in the queue. A sandbox that is not alive takes none.
    #[inline]
    pub fn queue(&mut self, slice: Slice, data: &[u8]) -> Option<&mut [u8]> {
        if !self.is_alive() || slice.size == 0 {
            return None;
        }
        let start = self.writes.values.len();
        self.writes.slices.push(slice);
        self.writes.values.extend_from_slice(data);
        Some(&mut self.writes.values[start..])
    }

    #[inline]
    pub fn is_queue_full(&self) -> bool {
        self.writes.values.len() + size_of_val(&self.writes.slices[..]) > MAX_QUEUED
    }

    #[inline]
    pub fn take_writes(&mut self) -> Writes {
        std::mem::take(&mut self.writes)
    }

    /// Keeps the buffers of writes that have been delivered, for the next ones.
    #[inline]
    pub fn recycle(&mut self, mut delivered: Writes) {
        if self.writes.slices.is_empty() && delivered.values.capacity() <= 2 * MAX_QUEUED {
            delivered.slices.clear();
            delivered.values.clear();
            self.writes = delivered;
        }
    }

    /// A sandbox that is not alive takes none.
    pub fn post(&mut self, notice: Notice) {
        if self.is_alive() {
            self.notices.insert(notice.subject(), notice);
        }
    }

    pub fn take_notices(&mut self) -> BTreeMap<Subject, Notice> {
        std::mem::take(&mut self.notices)
    }

    fn leave(&mut self, status: Status) {
        self.status = status;
        self.writes = Writes::default();
        self.notices.clear();
        self.raised = None;
    }
}

pub(crate) struct Slots {
    all: Vec<Slot>,
    /// How many have not been retired, without the host's; and how many may be.
    live: u32,
    most: u32,
}

impl Slots {
    /// The host's slot alone.
    pub fn new(most: u32) -> Self {
        let mut slots = Self { all: Vec::new(), live: 0, most };
        slots.push(PackageId::HOST, false, false);
        slots
    }

    pub fn add(&mut self, package: PackageId, confined: bool, dedicated: bool) -> Result<SandboxId, Exception> {
        if self.live >= self.most {
            let most = self.most;
            return Err(ExceptionKind::InvalidSimulatorState.with(format!(
                "the simulation needs more than {most} sandboxes (the limit `max_sandboxes`); isolate by package"
            )));
        }
        self.live += 1;
        Ok(self.push(package, confined, dedicated))
    }

    fn push(&mut self, package: PackageId, confined: bool, dedicated: bool) -> SandboxId {
        let id = self.next_id();
        self.all.push(Slot {
            package,
            confined,
            fast: false,
            shared: None,
            raised: None,
            thrown: None,
            dedicated,
            budget: FIRST_BUDGET,
            hosted: None,
            status: Status::Alive,
            writes: Writes::default(),
            notices: BTreeMap::new(),
        });
        id
    }

    pub fn next_id(&self) -> SandboxId {
        SandboxId(self.all.len() as u32)
    }

    /// All that there are now, the host's first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = SandboxId> + use<> {
        (0..self.all.len() as u32).map(SandboxId)
    }

    pub fn is_faulted(&self, sandbox: SandboxId) -> bool {
        self[sandbox].status == Status::Faulted
    }

    pub fn faulted(&self) -> impl Iterator<Item = SandboxId> {
        self.ids().filter(|sandbox| self.is_faulted(*sandbox))
    }

    /// Takes a sandbox out of use until it is revived. Says whether it was in use.
    pub fn quarantine(&mut self, sandbox: SandboxId) -> bool {
        let in_use = sandbox != SandboxId::HOST && self[sandbox].is_alive();
        if in_use {
            self[sandbox].leave(Status::Faulted);
        }
        in_use
    }

    pub fn revive(&mut self, sandbox: SandboxId) {
        self[sandbox].status = Status::Alive;
    }

    /// Takes a sandbox out of use for good.
    pub fn retire(&mut self, sandbox: SandboxId) {
        if self[sandbox].status != Status::Stopped {
            self.live -= 1;
        }
        self[sandbox].leave(Status::Stopped);
    }
}

impl std::ops::Index<SandboxId> for Slots {
    type Output = Slot;

    #[inline]
    fn index(&self, sandbox: SandboxId) -> &Slot {
        &self.all[sandbox.index()]
    }
}

impl std::ops::IndexMut<SandboxId> for Slots {
    #[inline]
    fn index_mut(&mut self, sandbox: SandboxId) -> &mut Slot {
        &mut self.all[sandbox.index()]
    }
}
