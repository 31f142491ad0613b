//! The calls and tasks that are under way.

use smpw_types::{Duration, ObjectId};

use super::{PackageId, SandboxId};
use crate::Tracer;

/// A larger buffer is freed after use, so that one large call does not take its room for good.
const MAX_SPARE: usize = 1 << 20;

/// Why a sandbox is being called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doing {
    Execute,
    Notify,
    Invoke,
    /// A function of the standard, by name.
    Step(&'static str),
    /// Work during which no import may be called.
    Passive(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub sandbox: SandboxId,
    pub package: PackageId,
    pub confined: bool,
    pub depth: u32,
    /// The feature or component being called, or the simulator for a package as a whole.
    pub object: ObjectId,
    pub doing: Doing,
}

impl Frame {
    pub const HOST: Self = Self {
        sandbox: SandboxId::HOST,
        package: PackageId::HOST,
        confined: false,
        depth: 0,
        object: ObjectId::SIMULATOR,
        doing: Doing::Invoke,
    };
}

/// The tasks that are under way.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tasks {
    pub nesting: u32,
    /// The package that has set off the innermost, and whose limit that task's events count against.
    pub sponsor: Option<PackageId>,
}

/// Only the innermost call and task are kept here. Whoever starts another keeps the outer one, and puts it back.
pub(crate) struct CallStack {
    frame: Frame,
    tasks: Tasks,
    tracer: Option<Box<dyn Tracer>>,
    /// The buffer of the last call's arguments, for the next one.
    spare: Vec<u8>,
    /// The operation that the last request was for. A request is mostly invoked many times over.
    last_requested: ObjectId,
}

impl CallStack {
    pub fn new() -> Self {
        Self {
            frame: Frame::HOST,
            tasks: Tasks::default(),
            tracer: None,
            spare: Vec::new(),
            last_requested: ObjectId::SIMULATOR,
        }
    }

    #[inline]
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    #[inline]
    pub fn replace_frame(&mut self, frame: Frame) -> Frame {
        std::mem::replace(&mut self.frame, frame)
    }

    #[inline]
    pub fn tasks(&self) -> Tasks {
        self.tasks
    }

    /// Returns what to give to [`end_task`](Self::end_task).
    #[inline]
    pub fn begin_task(&mut self, sponsor: PackageId) -> Tasks {
        let inner = Tasks { nesting: self.tasks.nesting + 1, sponsor: Some(sponsor) };
        std::mem::replace(&mut self.tasks, inner)
    }

    #[inline]
    pub fn end_task(&mut self, outer: Tasks) {
        self.tasks = outer;
    }

    #[inline]
    pub fn is_traced(&self) -> bool {
        self.tracer.is_some()
    }

    pub fn replace_tracer(&mut self, tracer: Option<Box<dyn Tracer>>) -> Option<Box<dyn Tracer>> {
        std::mem::replace(&mut self.tracer, tracer)
    }

    #[cold]
    pub fn begin_span(&mut self, category: &'static str, name: &str, time: Duration) {
        if let Some(tracer) = &mut self.tracer {
            tracer.begin(category, name, time);
        }
    }

    #[inline]
    pub fn end_span(&mut self) {
        if let Some(tracer) = &mut self.tracer {
            tracer.end();
        }
    }

    /// An empty buffer, to be given back with [`keep_buffer`](Self::keep_buffer).
    #[inline]
    pub fn take_buffer(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.spare)
    }

    #[inline]
    pub fn keep_buffer(&mut self, mut buffer: Vec<u8>) {
        if buffer.capacity() <= MAX_SPARE {
            buffer.clear();
            self.spare = buffer;
        }
    }

    pub fn last_requested(&self) -> ObjectId {
        self.last_requested
    }

    pub fn set_last_requested(&mut self, operation: ObjectId) {
        self.last_requested = operation;
    }
}
