//! What the kernel does for components under the SPEEDS protocol. The protocol itself is a service, which
//! works through [`Hosting`].
//!
//! Their sandboxes take no fast path, so the kernel sees every write, notification and call that reaches them.

mod links;
mod service;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smpw_types::{AnySimple, ExceptionKind, ObjectId, SimulatorState, TypeId};

pub use self::service::{Hosting, News};
use super::faults::tolerate;
use super::{Doing, Simulator};
use crate::Factory;
use crate::backend::Transition;
use crate::backend::hosted::{Description, EventFlow};
use crate::native::Constructor;
use crate::state::{SandboxId, State};
use crate::tree::{Body, SERVICES};
use crate::{Fault, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Continuous,
    Event(Option<TypeId>),
}

#[derive(Default)]
pub(crate) struct Hosts {
    /// The service, until a package needs it; then its factory.
    offer: Option<(Factory, Constructor)>,
    factory: Option<Factory>,
    /// What to execute when the events of an instant are over, and whether that is due.
    entry_point: Option<ObjectId>,
    woken: bool,
    news: News,
    members: FxHashMap<ObjectId, Arc<Description>>,
    flows: FxHashMap<ObjectId, Flow>,
    /// Counts the changes of members and links.
    revision: u64,
    /// Whether a call of the protocol is under way.
    calling: bool,
}

/// What the simulator knows of a sandbox that exports `hosted`.
#[derive(Default)]
pub(crate) struct HostedSlot {
    previewers: Vec<ObjectId>,
    /// The simulation time that their fields show.
    shown: Option<i64>,
}

impl Hosts {
    /// Whether the service is due once the events of this instant are over.
    #[inline]
    pub fn is_woken(&self) -> bool {
        self.woken
    }

    /// Takes note that a link has changed.
    pub fn revise(&mut self) {
        self.revision += 1;
    }

    /// Takes note that a field of a hosted component may have changed.
    #[inline]
    pub fn disturb(&mut self) {
        (self.woken, self.news.written) = (true, true);
    }

    #[inline]
    pub fn is_event_flow(&self, feature: ObjectId) -> bool {
        !self.flows.is_empty() && self.flows.contains_key(&feature)
    }
}

impl State {
    /// Checks what a component says of itself, and keeps it.
    fn admit(&mut self, component: ObjectId, description: Description) -> Result<()> {
        let breach = |what: &str, feature: ObjectId| Fault::breach(format!("it describes object {} {what}", feature.0));
        let body = |feature| self.tree.node(feature).ok().filter(|node| node.parent == component).map(|it| &it.body);
        let mut flows = FxHashMap::default();
        for &field in &description.continuous {
            let Some(Body::Field(_)) = body(field) else {
                return Err(breach("as a continuous flow, and has published no such field", field));
            };
            flows.insert(field, Flow::Continuous);
        }
        for &EventFlow { feature, value_type } in &description.events {
            let argument = match body(feature) {
                Some(Body::Sink(sink)) => sink.argument,
                Some(Body::Source(source)) => source.argument,
                _ => return Err(breach("as an event flow, and has published no such sink or source", feature)),
            };
            let known = value_type.is_none_or(|ty| self.types.get(ty).is_ok());
            if !known || argument != value_type.and_then(|ty| self.types.definition(ty).primitive()) {
                return Err(breach("with a type that is not that of its argument", feature));
            }
            if flows.insert(feature, Flow::Event(value_type)).is_some() {
                return Err(breach("twice", feature));
            }
        }
        let sandbox = self.tree.component(component)?.address.sandbox;
        let previews = description.previews;
        self.hosts.flows.extend(flows);
        self.hosts.members.insert(component, Arc::new(description));
        if let Some(slot) = &mut self.slots[sandbox].hosted {
            slot.previewers.extend(previews.then_some(component));
        }
        Ok(())
    }

    /// Forgets that a component is hosted.
    pub(super) fn dismiss(&mut self, component: ObjectId) {
        let Some(description) = self.hosts.members.remove(&component) else { return };
        let events = description.events.iter().map(|event| &event.feature);
        events.chain(&description.continuous).for_each(|feature| _ = self.hosts.flows.remove(feature));
        if let Ok(sandbox) = self.tree.component(component).map(|entry| entry.address.sandbox)
            && let Some(slot) = self.slots[sandbox].hosted.as_mut().filter(|_| description.previews)
        {
            slot.previewers.retain(|previewer| *previewer != component);
        }
        self.hosts.revision += 1;
    }
}

impl Simulator {
    /// Registers the service's factory, since a package that may need it has started.
    #[cold]
    pub(super) fn prepare_hosting(&self) -> Result<()> {
        let Some((factory, construct)) = self.st().hosts.offer.take() else { return Ok(()) };
        self.st().hosts.factory = Some(factory.clone());
        self.as_host(|| self.register_native(factory, move |native| construct(native)))
    }

    fn add_hosting_service(&self, component: ObjectId) -> Result<()> {
        let state = self.st();
        // A restore makes the service itself, if the breakpoint has it.
        if state.restoring.is_remaking() || state.hosts.entry_point.is_some_and(|entry| state.tree.exists(entry)) {
            return Ok(());
        }
        let Some(Factory { uuid, name, description, .. }) = state.hosts.factory.clone() else {
            let path = state.tree.path(component);
            let message = format!("{path} is a hosted component, and this simulator has no service for those");
            return Err(ExceptionKind::InvalidSimulatorState.with(message).into());
        };
        let building = state.phase() == SimulatorState::Building;
        drop(state);
        self.as_host(|| {
            let Some(service) = self.create_instance(uuid, &name, &description, ObjectId::SIMULATOR)? else {
                return Ok(());
            };
            if self.child(ObjectId::SIMULATOR, &name, None)?.is_some() {
                let message = format!("hosted components need a service `{name}`, and that name is taken");
                return self.destroy(service).and(Err(ExceptionKind::DuplicateName.with(message).into()));
            }
            self.st().hold_member(SERVICES, service);
            if building { Ok(()) } else { self.bring_up(service, Transition::Connect) }
        })
    }

    /// A step of the life cycle in a sandbox that exports `hosted`. `step` is the step itself.
    #[cold]
    pub(super) fn hosted_transition(
        &self,
        component: ObjectId,
        transition: Transition,
        step: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let is_member = self.st().hosts.members.contains_key(&component);
        match transition {
            Transition::Publish => {
                self.st().dismiss(component);
                step()?;
                let hosted = self.hosting().call_aside(component, "Describe", |hosted, port, key| {
                    let description = hosted.describe(port, key)?;
                    description.map(|description| self.st().admit(component, description)).transpose()
                })?;
                if hosted.is_some() {
                    self.add_hosting_service(component)?;
                    self.st().check_flows_of(component)?;
                }
                Ok(())
            }
            Transition::Connect if is_member => {
                self.st().hosts.revision += 1;
                self.hosting().wake();
                step()
            }
            Transition::Disconnect if is_member => {
                let sandbox = self.st().tree.component(component)?.address.sandbox;
                let destroyed = self.show_present(sandbox).and_then(|()| {
                    self.hosting().call_aside(component, "Destroy", |hosted, port, key| hosted.destroy(port, key))
                });
                self.st().dismiss(component);
                destroyed.and_then(|()| step())
            }
            _ => step(),
        }
    }

    /// Comes before any call into a sandbox that exports `hosted`, but for those of the protocol.
    #[cold]
    pub(super) fn before_hosted_call(&self, sandbox: SandboxId, object: ObjectId, doing: Doing) -> Result<()> {
        let mut state = self.st();
        let runs_model = matches!(doing, Doing::Execute | Doing::Notify | Doing::Invoke);
        if runs_model && state.hosts.members.contains_key(&state.tree[object].owner) {
            state.hosts.disturb();
        }
        drop(state);
        self.show_present(sandbox)
    }

    /// Has the continuous fields of a sandbox show the present time.
    #[cold]
    pub(super) fn show_present(&self, sandbox: SandboxId) -> Result<()> {
        let mut state = self.st();
        let unsettled =
            state.hosts.calling || state.phase() == SimulatorState::Restoring || state.restoring.is_remaking();
        let now = state.now();
        let Some(slot) = &mut state.slots[sandbox].hosted else { return Ok(()) };
        let wanted = (!unsettled).then_some(now.nanos());
        if std::mem::replace(&mut slot.shown, wanted) == wanted || unsettled {
            return Ok(());
        }
        let previewers = slot.previewers.clone();
        drop(state);
        previewers.into_iter().try_for_each(|component| {
            let key = self.st().tree.component(component)?.address.key;
            self.enter(sandbox, component, Doing::Passive("showing its continuous flows"), |backend, port| {
                backend.hosted().map_or(Ok(()), |hosted| hosted.preview(port, key, now))
            })
        })
    }

    /// Keeps the notification of an event flow for the next iteration.
    #[cold]
    pub(super) fn notify_flow(&self, sink: ObjectId, argument: Option<&AnySimple>) -> Result<()> {
        let mut state = self.st();
        let limit = state.packages[state.frame().package].policy.limits.events_per_instant;
        if state.hosts.news.notifications.len() as u64 >= limit {
            drop(state);
            let what = "too many events wait for hosted components";
            return Err(self.raise(Fault::limit(what, "events_per_instant", limit)));
        }
        state.hosts.news.notifications.push((sink, argument.cloned()));
        state.hosts.woken = true;
        Ok(())
    }

    /// Executes the service, now that the events of the instant are over.
    #[cold]
    pub(super) fn run_hosting_service(&self) -> Result<()> {
        let mut state = self.st();
        state.hosts.woken = false;
        let entry_point = state.hosts.entry_point.filter(|entry_point| state.tree.exists(*entry_point));
        drop(state);
        entry_point.map_or(Ok(()), |entry_point| tolerate(self.run_entry_point(entry_point)))
    }
}
