//! The simulator (5.3.7). Each file below adds the methods of one group of the standard's interfaces.

mod batch;
mod calls;
mod components;
mod direct;
mod event_links;
mod event_manager;
mod faults;
mod field_links;
mod fields;
mod groups;
mod holders;
mod hosted;
mod invocation;
mod lifecycle;
mod link_registry;
mod logger;
mod memory;
mod objects;
mod packages;
mod port;
mod probe;
mod publication;
mod resolver;
mod routes;
mod run;
mod scheduling;
mod tasks;
mod time_keeper;
mod types;

use std::cell::{RefCell, RefMut};

use elsa::FrozenVec;

pub(crate) use self::batch::{Batch, FIRST_BUDGET};
pub(crate) use self::components::STANDARD_SERVICES;
pub(crate) use self::event_manager::EventManager;
pub(crate) use self::groups::Groups;
pub(crate) use self::hosted::{HostedSlot, Hosts};
pub use self::hosted::{Hosting, News};
pub use self::link_registry::Link;
pub(crate) use self::logger::{Logger, shorten};
pub use self::port::Port;
pub use self::probe::Probe;
pub use self::run::{END_OF_TIME, HoldHandle};
pub use self::scheduling::ScheduledEvent;
pub use self::tasks::Activity;
pub(crate) use self::tasks::{MAX_WEIGHT, Step, Task};
use crate::backend::Sandbox;
use crate::native::Natives;
use crate::state::{Doing, Frame, Hold, SandboxId, State};
use crate::{Environment, Options};

/// An SMP simulator with its six services.
///
/// Objects are named by [`ObjectId`](smpw_types::ObjectId) handles, and the methods carry the names that
/// the standard gives them. All take `&self`, since a model that one of them calls may call the
/// simulator in turn. A simulator can be moved to another thread, but not shared between threads.
pub struct Simulator {
    state: RefCell<State>,
    /// The engines' side of the sandboxes after the host's. It only grows, so a call can borrow from it.
    sandboxes: FrozenVec<Box<dyn Sandbox>>,
    pub(crate) natives: Natives,
    pub(crate) environment: Box<dyn Environment>,
    hold: HoldHandle,
}

impl Simulator {
    /// A simulator in Building state, with no packages or models.
    #[doc(hidden)]
    pub fn new(options: Options, environment: impl Environment + 'static) -> Self {
        Self {
            state: RefCell::new(State::new(&options)),
            sandboxes: FrozenVec::new(),
            natives: Natives::default(),
            environment: Box::new(environment),
            hold: HoldHandle::default(),
        }
    }

    #[inline]
    pub(crate) fn st(&self) -> RefMut<'_, State> {
        self.state.borrow_mut()
    }

    #[inline]
    pub(crate) fn sandbox(&self, id: SandboxId) -> &dyn Sandbox {
        match id.index().checked_sub(1) {
            Some(index) => &self.sandboxes[index],
            None => &self.natives,
        }
    }
}

impl std::fmt::Debug for Simulator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulator").finish_non_exhaustive()
    }
}
