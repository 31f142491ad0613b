//! All that a simulator keeps, grouped by owner.
//!
//! The state is borrowed between calls to models and never across one. Each part keeps its fields to itself, so a
//! line of code shows which part it changes. Methods of [`State`] are those that span several parts.

mod access;
mod control;
mod deferred;
mod factories;
mod faults;
mod forcing;
mod links;
mod packages;
mod routes;
mod slots;
mod stack;

use std::sync::Arc;

use smpw_types::{Factory, ObjectId, SimulatorState};

pub(crate) use self::access::Grants;
pub(crate) use self::control::{Control, Hold};
pub(crate) use self::deferred::Deferred;
pub(crate) use self::factories::{Factories, FactoryId};
pub(crate) use self::faults::Faults;
pub(crate) use self::forcing::{Forced, Forcing};
pub(crate) use self::links::LinkRegistry;
pub(crate) use self::packages::{PackageEntry, PackageId, Packages, Quota};
pub(crate) use self::routes::Routes;
pub(crate) use self::slots::{Notice, SandboxId, Slots, Status};
pub(crate) use self::stack::{CallStack, Doing, Frame};
use crate::breakpoint::Restoring;
use crate::registry::Registry;
use crate::scheduler::Scheduler;
use crate::simulator::{Batch, EventManager, Groups, Hosts, Logger};
use crate::symbols::Symbol;
use crate::tree::Tree;
use crate::{Options, Result};

pub(crate) struct State {
    // What has been loaded and made.
    pub tree: Tree,
    pub types: Registry,
    pub packages: Packages,
    pub slots: Slots,
    pub factories: Factories,
    pub grants: Grants,

    // The services, and what lies between models.
    pub scheduler: Scheduler,
    pub events: EventManager,
    pub logger: Logger,
    pub links: LinkRegistry,
    pub forcing: Forcing,
    pub routes: Routes,
    pub hosts: Hosts,

    // What is going on.
    pub control: Control,
    pub calls: CallStack,
    pub groups: Groups,
    pub batch: Batch,
    pub restoring: Restoring,
    pub faults: Faults,
    pub deferred: Deferred,
}

impl State {
    /// A simulator in Building state, with its standard services.
    pub fn new(options: &Options) -> Self {
        let mut state = Self {
            tree: Tree::new(),
            types: Registry::new(),
            packages: Packages::new(),
            slots: Slots::new(options.max_sandboxes),
            factories: Factories::default(),
            grants: Grants::default(),
            scheduler: Scheduler::default(),
            events: EventManager::new(),
            logger: Logger::new(&options.muted),
            links: LinkRegistry::default(),
            forcing: Forcing::default(),
            routes: Routes::new(options.batching),
            hosts: Hosts::default(),
            control: Control::new(),
            calls: CallStack::new(),
            groups: Groups::default(),
            batch: Batch::default(),
            restoring: Restoring::default(),
            faults: Faults::default(),
            deferred: Deferred::default(),
        };
        state.add_standard_objects();
        state
    }

    #[inline]
    pub fn phase(&self) -> SimulatorState {
        self.control.phase()
    }

    /// The call under way.
    #[inline]
    pub fn frame(&self) -> &Frame {
        self.calls.frame()
    }

    /// The calling package, unless the host itself is calling.
    #[inline]
    pub fn caller(&mut self) -> Option<&mut PackageEntry> {
        let package = self.frame().package;
        (package != PackageId::HOST).then(|| &mut self.packages[package])
    }

    /// Counts something against the caller's limit.
    pub fn charge(&mut self, quota: Quota, amount: u64) -> Result<()> {
        self.caller().map_or(Ok(()), |package| package.charge(quota, amount))
    }

    /// Keeps a text, at the caller's cost if it is new.
    pub fn intern(&mut self, text: &str) -> Result<Symbol> {
        if let Some(known) = self.tree.symbols.find(text) {
            return Ok(known);
        }
        self.charge(Quota::TextBytes, text.len() as u64)?;
        Ok(self.tree.symbols.intern(text))
    }

    pub fn factory_of(&self, component: ObjectId) -> Option<&Arc<Factory>> {
        let factory = self.tree.component(component).ok()?.factory?;
        Some(&self.factories[factory])
    }
}
