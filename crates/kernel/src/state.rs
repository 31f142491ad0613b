//! All that a simulator keeps, and the checks that apply to whoever is calling it.
//!
//! The state is borrowed between calls to models and never across one.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smpw_types::{Exception, ExceptionKind, Factory, ObjectId, SimulatorState, Uuid};

use crate::backend::{Package, PackageInfo, Slice};
use crate::breakpoint::Remaking;
use crate::registry::Registry;
use crate::scheduler::Scheduler;
use crate::simulator::{Batch, EventManager, Forced, Frame, Hold, HostedSlot, Hosts, LinkCount, Logger, Pending};
use crate::symbols::Symbol;
use crate::tree::{Address, Body, Node, Tree};
use crate::{Fault, Limits, Options, Policy, Result, Tracer};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SandboxId(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PackageId(pub u32);

impl SandboxId {
    /// The host's own code: the embedder, and its native models.
    pub const HOST: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl PackageId {
    pub const HOST: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) struct PackageEntry {
    pub info: PackageInfo,
    pub code: Option<Box<dyn Package>>,
    pub policy: Policy,
    /// Its first sandbox.
    pub sandbox: SandboxId,
    pub initialised: bool,
    pub usage: [u64; 5],
    /// Its usage once it had been initialised and connected.
    pub baseline: [u64; 5],
    /// The instant at which it last posted an event for that same instant, and how many it posted.
    pub burst: (i64, u64),
    /// When it last logged, and how many bytes it had then logged beyond its allowance for the time passed.
    pub logged: (i64, u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Alive,
    Faulted,
    Stopped,
}

/// What the simulator knows of a sandbox.
pub(crate) struct Slot {
    pub package: PackageId,
    pub confined: bool,
    pub status: Status,
    /// Whether its fast path is on.
    pub fast: bool,
    /// Whether it exists for one instance alone.
    pub dedicated: bool,
    /// The most entry points for its next batch.
    pub budget: u32,
    pub pending: Pending,
    pub hosted: Option<Box<HostedSlot>>,
}

impl Slot {
    /// Queues a write, whatever is forced.
    #[inline]
    pub fn queue(&mut self, slice: Slice, data: &[u8]) {
        if self.status == Status::Alive && slice.size > 0 {
            self.pending.slices.push(slice);
            self.pending.values.extend_from_slice(data);
        }
    }
}

/// The limits that count what a package holds.
#[derive(Clone, Copy)]
pub(crate) enum Quota {
    Objects,
    Links,
    Names,
    TextBytes,
    FieldBytes,
}

impl Quota {
    fn limit(self, limits: &Limits) -> (&'static str, &'static str, u64) {
        match self {
            Self::Objects => ("it has made too many objects", "objects", limits.objects),
            Self::Links => ("it holds too many links and subscriptions", "links", limits.links),
            Self::Names => ("it has named too many types, factories, events and log kinds", "names", limits.names),
            Self::TextBytes => ("it has handed over too much text", "text_bytes", limits.text_bytes),
            Self::FieldBytes => ("its fields are too large", "field_bytes", limits.field_bytes),
        }
    }
}

pub(crate) struct State {
    pub options: Options,
    pub phase: SimulatorState,
    pub tree: Tree,
    pub types: Registry,
    pub packages: Vec<PackageEntry>,
    pub slots: Vec<Slot>,
    pub live_sandboxes: u32,
    pub factories: Vec<(Arc<Factory>, PackageId)>,
    pub factory_index: HashMap<Uuid, u32>,

    pub scheduler: Scheduler,
    pub events: EventManager,
    pub logger: Logger,
    pub init_entry_points: Vec<ObjectId>,
    /// By target and source component.
    pub links: BTreeMap<(ObjectId, ObjectId), LinkCount>,
    /// The sources and targets among those for which AddLink has announced any.
    pub added_links: BTreeSet<(ObjectId, ObjectId)>,
    /// How often a confined package holds a component, by the type it holds it as.
    pub grants: BTreeMap<(PackageId, ObjectId, Option<Uuid>), u32>,
    /// By published field and offset.
    pub forced: BTreeMap<(ObjectId, u32), Forced>,
    /// The published fields that are not state but have been set from outside.
    pub settings: FxHashSet<ObjectId>,
    pub hosts: Hosts,
    /// A digest of the assembly, taken when it was connected.
    pub fingerprint: u64,
    pub remaking: Option<Remaking>,

    /// The call under way.
    pub frame: Frame,
    pub batch: Batch,
    /// Whether `advance` or `poll` is under way, and how many tasks are nested.
    pub driving: bool,
    pub nesting: u32,
    /// The package that has set off the task under way, and whose limit that task's events count against.
    pub sponsor: Option<PackageId>,
    pub hold: Option<Hold>,
    /// The simulation time of the last SMP_PreSimTimeChange, until SMP_PostSimTimeChange follows it.
    pub announced: Option<i64>,
    /// The outputs and event sources whose routes have to be worked out again.
    pub unsettled: Vec<ObjectId>,
    /// Counts deletions and revivals, after which cached addresses are stale.
    pub generation: u64,
    pub scratch: Vec<u8>,
    pub last_requested: ObjectId,
    pub tracer: Option<Box<dyn Tracer>>,

    /// The fault that is stopping the simulation, while calls are still under way.
    pub stopping: Option<Box<Fault>>,
    pub faults: Vec<Fault>,
    /// The entry points and sinks that have been warned about letting a quarantine's exception out.
    pub warned: FxHashSet<ObjectId>,
    /// Whether there is work that has to wait until no call is under way, such as the following.
    pub deferred: bool,
    pub doomed: Vec<Address>,
    pub to_stop: Vec<SandboxId>,
    pub to_finalise: bool,
    /// Whether finalising has been set in motion.
    pub ended: bool,
}

impl State {
    #[inline]
    pub fn slot(&self, sandbox: SandboxId) -> &Slot {
        &self.slots[sandbox.index()]
    }

    #[inline]
    pub fn slot_mut(&mut self, sandbox: SandboxId) -> &mut Slot {
        &mut self.slots[sandbox.index()]
    }

    /// The calling package, unless the host itself is calling.
    #[inline]
    pub fn caller(&mut self) -> Option<&mut PackageEntry> {
        (self.frame.package != PackageId::HOST).then(|| &mut self.packages[self.frame.package.index()])
    }

    /// Counts something against the caller's limit.
    pub fn charge(&mut self, quota: Quota, amount: u64) -> Result<()> {
        let Some(package) = self.caller() else { return Ok(()) };
        let (what, name, limit) = quota.limit(&package.policy.limits);
        let used = &mut package.usage[quota as usize];
        if used.saturating_add(amount) > limit {
            return Err(Fault::limit(what, name, limit).into());
        }
        *used += amount;
        Ok(())
    }

    pub fn refund(&mut self, package: PackageId, quota: Quota, amount: u64) {
        let used = &mut self.packages[package.index()].usage[quota as usize];
        *used = used.saturating_sub(amount);
    }

    /// Keeps a text, at the caller's cost if it is new.
    pub fn intern(&mut self, text: &str) -> Result<Symbol> {
        if let Some(known) = self.tree.symbols.find(text) {
            return Ok(known);
        }
        self.charge(Quota::TextBytes, text.len() as u64)?;
        Ok(self.tree.symbols.intern(text))
    }

    /// An object that the caller may use: any, or for a confined package one of its own.
    #[inline]
    pub fn reach(&self, id: ObjectId) -> Result<&Node, Exception> {
        let node = self.tree.node(id)?;
        if self.frame.confined && node.package != self.frame.package {
            return Err(denied("use an object that is not its own"));
        }
        Ok(node)
    }

    /// An object that the caller may know of: one that it may use or call, or a component that it holds.
    pub fn see(&self, id: ObjectId) -> Result<&Node, Exception> {
        let node = self.tree.node(id)?;
        let package = self.frame.package;
        let held = || self.grants.range((package, id, None)..=(package, id, Some(Uuid::max()))).next().is_some();
        if !self.frame.confined || node.package == package || held() { Ok(node) } else { self.callable(id) }
    }

    /// An operation or property that the caller may call. For a confined package, it must be part of
    /// the interface by which the package holds its component.
    #[inline]
    pub fn callable(&self, id: ObjectId) -> Result<&Node, Exception> {
        let node = self.tree.node(id)?;
        if !self.frame.confined || node.package == self.frame.package {
            return Ok(node);
        }
        let interfaces = match &node.body {
            Body::Operation(operation) => &operation.interfaces,
            Body::Property(property) => &property.interfaces,
            _ => return self.reach(id),
        };
        let class = self.factory_of(node.owner).map(|factory| factory.uuid);
        let mut types = interfaces.iter().copied().map(Some).chain([class, None]);
        if types.any(|ty| self.grants.contains_key(&(self.frame.package, node.owner, ty))) {
            return Ok(node);
        }
        Err(denied("call what none of its references gives it"))
    }

    /// Refuses a confined package what affects the whole simulation.
    pub fn steer(&self, action: &str) -> Result<(), Exception> {
        if self.frame.confined { Err(denied(action)) } else { Ok(()) }
    }

    pub fn factory_of(&self, component: ObjectId) -> Option<&Arc<Factory>> {
        Some(&self.factories[self.tree.component(component).ok()?.factory? as usize].0)
    }
}

#[cold]
fn denied(action: &str) -> Exception {
    ExceptionKind::AccessDenied.with(format!("a confined package may not {action}"))
}
