//! Tells sandboxes on the fast path which links they can follow without the host.
//!
//! A change first hands the whole feature back to the host, which costs the same however many links it
//! has. The full route is worked out once, before the next event.

use smpw_types::ObjectId;

use super::Simulator;
use crate::Tracer;
use crate::backend::LocalLink;
use crate::state::{Notice, SandboxId, State};
use crate::tree::{Body, FieldLink, Route, Source};

impl State {
    pub(super) fn notify_fast_path(&mut self, sandbox: SandboxId, notice: Notice) {
        let slot = &mut self.slots[sandbox];
        if slot.fast {
            slot.post(notice);
        }
    }

    /// Takes note that an operation or a property of a sandbox may no longer be what it was.
    pub(super) fn forget_locations(&mut self, sandbox: SandboxId) {
        self.grants.forget_checks();
        if self.slots[sandbox].shared.is_some() {
            self.slots[sandbox].post(Notice::ForgetLocations);
        }
    }

    /// Whether a sandbox may do work that the host does not see. A tracer has to see all of it.
    #[inline]
    pub(super) fn routes_locally(&self, sandbox: SandboxId) -> bool {
        self.slots[sandbox].fast && !self.calls.is_traced()
    }

    fn event_route(&self, sender: ObjectId, source: &Source, may_be_local: bool) -> Notice {
        let addresses = source.sinks.iter().filter_map(|sink| Some(self.tree.sink(*sink).ok()?.address));
        let sinks: Vec<_> =
            addresses.filter(|sink| sink.sandbox == source.address.sandbox).map(|sink| sink.key).collect();
        let via_host = sinks.len() < source.sinks.len() || !may_be_local;
        Notice::Event { source: source.address.key, sender, sinks, via_host }
    }

    /// Takes note that the links of a published output or an event source have changed.
    pub(crate) fn unsettle(&mut self, feature: ObjectId) {
        let route = match &mut self.tree[feature].body {
            Body::Field(field) => &mut field.route,
            Body::Source(source) => &mut source.route,
            _ => return,
        };
        if *route == Route::Settled {
            *route = Route::Unsettled;
            self.routes.unsettle(feature);
            self.hand_back(feature);
        }
    }

    /// Unsettles an event source, after a sink has been added or `removed`.
    pub(super) fn unsettle_source(&mut self, source: ObjectId, removed: bool) {
        let (Ok(earlier), in_call) = (self.tree.source(source).map(|entry| entry.route), self.frame().depth > 0) else {
            return;
        };
        self.unsettle(source);
        if removed {
            self.groups.thin();
        }
        if in_call && (removed || earlier == Route::Thinned) {
            self.hand_back(source);
            if let Ok(entry) = self.tree.source_mut(source) {
                entry.route = Route::Thinned;
            }
        }
    }

    fn hand_back(&mut self, feature: ObjectId) {
        let (sandbox, notice) = match &self.tree[feature].body {
            Body::Field(field) => (
                field.place.sandbox,
                Notice::Field { output: field.place.slice.field, links: Vec::new(), via_host: true },
            ),
            Body::Source(source) => (source.address.sandbox, self.event_route(feature, source, false)),
            _ => return,
        };
        self.notify_fast_path(sandbox, notice);
    }

    /// Unsettles a published field, and the outputs that may feed it.
    pub(crate) fn unsettle_around(&mut self, root: ObjectId) {
        let sources = self.links.to(self.tree[root].owner).flat_map(|(source, _)| self.tree.features(source)).copied();
        let has_links = |feature: &ObjectId| self.tree.field(*feature).is_ok_and(|field| !field.links.is_empty());
        let outputs: Vec<ObjectId> = sources.chain([root]).filter(has_links).collect();
        outputs.into_iter().for_each(|output| self.unsettle(output));
    }

    /// Works out the routes that have changed.
    #[cold]
    pub(crate) fn settle_routes(&mut self) {
        for feature in self.routes.take_unsettled() {
            if let Ok(source) = self.tree.source_mut(feature) {
                source.route = Route::Settled;
                let sandbox = source.address.sandbox;
                if let Ok(source) = self.tree.source(feature) {
                    self.notify_fast_path(sandbox, self.event_route(feature, source, self.routes_locally(sandbox)));
                }
            } else {
                self.settle_output(feature);
            }
        }
    }

    fn settle_output(&mut self, output: ObjectId) {
        let Ok(field) = self.tree.field(output) else { return };
        let (sandbox, key) = (field.place.sandbox, field.place.slice.field);
        let inside = |link: &FieldLink| link.target.sandbox == sandbox;
        // If one link inside needs the host, all do: otherwise two writes to one input could swap places.
        let plain = |link: &FieldLink| link.target.root != output && !self.forcing.touches(link.target.root);
        let local = self.routes_locally(sandbox)
            && !self.forcing.touches(output)
            && field.links.iter().filter(|link| inside(link)).all(plain);
        let Ok(field) = self.tree.field_mut(output) else { return };
        field.route = Route::Settled;
        field.links.iter_mut().for_each(|link| link.local = local && inside(link));
        let links = field.links.iter().filter(|link| link.local);
        let links: Vec<_> = links.map(|link| LocalLink { offset: link.offset, target: link.target.slice }).collect();
        let via_host = links.len() < field.links.len();
        self.notify_fast_path(sandbox, Notice::Field { output: key, links, via_host });
    }
}

impl Simulator {
    /// Shows a tracer every event, transfer, notification and call from now on, and returns the one
    /// before it. While there is one, nothing is batched. It is refused to a model.
    #[doc(hidden)]
    pub fn set_tracer(&self, tracer: Option<Box<dyn Tracer>>) -> Option<Box<dyn Tracer>> {
        let mut state = self.st();
        if state.frame().depth > 0 || state.control.is_driving() {
            return tracer;
        }
        for link in state.all_links() {
            let from = link.ends().0;
            let root = state.tree.field(from).map_or(from, |field| field.place.root);
            state.unsettle(root);
        }
        for sandbox in state.slots.ids() {
            state.forget_locations(sandbox);
        }
        state.calls.replace_tracer(tracer)
    }
}
