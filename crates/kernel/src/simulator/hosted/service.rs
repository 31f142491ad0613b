//! What the service that runs the SPEEDS protocol can ask of the kernel.

use std::sync::Arc;

use smpw_types::{AnySimple, ComponentState, ObjectId, TypeId};

use crate::backend::hosted::{Description, Hosted};
use crate::backend::{Key, Port};
use crate::simulator::Doing;
use crate::simulator::faults::tolerate;
use crate::tree::Address;
use crate::{Factory, Fault, Native, Result, Simulator};

/// What has reached hosted components from outside the protocol.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct News {
    /// Whether a field of theirs may have changed.
    pub written: bool,
    /// The notifications of their event flows, in order.
    pub notifications: Vec<(ObjectId, Option<AnySimple>)>,
}

/// The simulator as the service of hosted simulation sees it.
#[derive(Clone, Copy, Debug)]
pub struct Hosting<'a>(&'a Simulator);

impl Simulator {
    /// What the service of hosted simulation works through.
    #[doc(hidden)]
    pub fn hosting(&self) -> Hosting<'_> {
        Hosting(self)
    }
}

impl Hosting<'_> {
    /// Offers a native service, before any package is loaded. It is added with the first hosted component,
    /// and `construct` returns the entry point to execute when the service is woken.
    pub fn offer(self, factory: Factory, construct: impl Fn(&Native<'_>) -> Result<ObjectId> + Send + Sync + 'static) {
        let construct = move |native: &Native<'_>| {
            let entry_point = construct(native)?;
            native.simulator().st().hosts.entry_point = Some(entry_point);
            Ok(())
        };
        self.0.st().hosts.offer = Some((factory, Arc::new(construct)));
    }

    /// Has the service executed once the events of this instant are over. News and new components do so too.
    pub fn wake(self) {
        self.0.st().hosts.woken = true;
    }

    /// What has happened since the last call.
    pub fn news(self) -> News {
        std::mem::take(&mut self.0.st().hosts.news)
    }

    /// A number that changes whenever the hosted components or any links do.
    pub fn revision(self) -> u64 {
        let state = self.0.st();
        state.hosts.revision + state.tree.generation()
    }

    /// The hosted components that are connected, in the order of the tree.
    pub fn components(self) -> Vec<(ObjectId, Arc<Description>)> {
        let state = self.0.st();
        let connected = |id: &ObjectId| state.tree.component(*id).is_ok_and(|it| it.state == ComponentState::Connected);
        let all = state.tree.subtree(ObjectId::SIMULATOR).into_iter().filter(connected);
        all.filter_map(|id| Some((id, state.hosts.members.get(&id)?.clone()))).collect()
    }

    /// Calls a hosted component. `name` stands for the call in traces and faults, and a fault that `call`
    /// returns is the component's.
    pub fn call<T>(
        self,
        component: ObjectId,
        name: &'static str,
        call: impl FnOnce(&dyn Hosted, Port<'_>, Key) -> Result<T>,
    ) -> Result<T> {
        let sandbox = self.0.st().tree.component(component)?.address.sandbox;
        let result = self.call_aside(component, name, call);
        self.0.st().slots[sandbox].hosted.iter_mut().for_each(|slot| slot.shown = None);
        result
    }

    /// Likewise, for a call after which the sandbox's continuous fields need no new preview.
    pub(super) fn call_aside<T>(
        self,
        component: ObjectId,
        name: &'static str,
        call: impl FnOnce(&dyn Hosted, Port<'_>, Key) -> Result<T>,
    ) -> Result<T> {
        let sim = self.0;
        let Address { sandbox, key } = sim.st().tree.component(component)?.address;
        sim.flush(sandbox)?;
        let outer = std::mem::replace(&mut sim.st().hosts.calling, true);
        let result = sim.enter(sandbox, component, Doing::Step(name), |backend, port| {
            call(backend.hosted().ok_or_else(|| Fault::breach("it is not a hosted component"))?, port, key)
        });
        sim.st().hosts.calling = outer;
        result
    }

    /// Checks a packed value against its type, and makes its NaNs canonical.
    pub fn check_value(self, ty: Option<TypeId>, value: &mut [u8]) -> Result<(), String> {
        self.0.st().types.sanitise(ty, value)
    }

    /// Pushes published outputs at once: all are read before any input is written. That is no news.
    pub fn exchange(self, outputs: impl IntoIterator<Item = ObjectId>) -> Result<()> {
        let (sim, mut values) = (self.0, Vec::new());
        for output in outputs.into_iter().filter(|output| sim.st().tree.exists(*output)) {
            tolerate(sim.read_field(output).map(|value| values.push((output, value))))?;
        }
        for (output, value) in values {
            let links = sim.st().tree.field(output)?.links.clone();
            for link in links {
                let mut state = sim.st();
                let before = (state.hosts.woken, state.hosts.news.written);
                state.trace_transfer(link.output, link.input);
                let urgent =
                    state.queue(link.target, &value[link.offset as usize..][..link.target.slice.size as usize]);
                (state.hosts.woken, state.hosts.news.written) = before;
                drop(state);
                if urgent {
                    tolerate(sim.flush_writes(link.target.sandbox))?;
                }
            }
        }
        Ok(())
    }
}
