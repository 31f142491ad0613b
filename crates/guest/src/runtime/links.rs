//! Field and event links. Those inside the sandbox are followed here, as the simulator's routes say.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Core;
use crate::bindings::{events, fields};
use crate::{AnySimple, LogKind, Object};

thread_local! {
    /// Once the fast path is on: a bit for each log kind that is dropped.
    pub(super) static FAST: Cell<Option<u32>> = const { Cell::new(None) };
    /// Counts the changes of event routes, so that an emission can tell that there were none.
    pub(super) static ROUTE_CHANGES: Cell<u32> = const { Cell::new(0) };
    static SENDER: Cell<u32> = const { Cell::new(0) };
    static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

#[inline]
pub(crate) fn is_muted(kind: LogKind) -> bool {
    FAST.get().and_then(|muted| muted.checked_shr(kind.0)).is_some_and(|bits| bits & 1 == 1)
}

pub(crate) fn sender() -> Option<Object> {
    Some(Object(SENDER.get())).filter(|sender| sender.0 != 0)
}

/// Reads and writes parts of one field's packed value.
pub(crate) trait FieldAccess {
    fn core(&self) -> &Core;
    fn read(&self, offset: usize, out: &mut [u8]);
    fn write(&self, offset: usize, data: &[u8]);
}

pub(crate) struct Field<A: ?Sized> {
    pub object: Object,
    pub size: usize,
    pub route: RefCell<Option<FieldRoute>>,
    pub access: A,
}

pub(crate) struct FieldRoute {
    pub links: Vec<Link>,
    pub via_host: bool,
}

pub(crate) struct Link {
    pub from: std::ops::Range<usize>,
    pub target: Rc<Field<dyn FieldAccess>>,
    pub offset: usize,
}

/// Pushes the outputs of an instance whose model is free or lent out.
#[inline]
pub(crate) fn push_all(core: &Core) {
    if core.routed.get() > 0 || FAST.get().is_none() {
        push_each(core);
    }
}

fn push_each(core: &Core) {
    if core.quiet.get() {
        return;
    }
    // No model runs during a push, so the list cannot change.
    let outputs = core.outputs.borrow();
    for output in outputs.iter() {
        let route = output.route.borrow();
        let (links, via_host) =
            route.as_ref().map_or((&[][..], FAST.get().is_none()), |route| (&route.links, route.via_host));
        if links.is_empty() && !via_host {
            continue;
        }
        let (mut word, mut buffer) = ([0; 8], None);
        let value = word.get_mut(..output.size).unwrap_or_else(|| {
            let buffer = buffer.insert(BUFFER.take());
            buffer.resize(output.size, 0);
            buffer
        });
        output.access.read(0, value);
        links.iter().for_each(|link| link.target.access.write(link.offset, &value[link.from.clone()]));
        // The simulator may change the route before the import returns.
        drop(route);
        if via_host {
            fields::push_value(output.object.0, value);
        }
        if let Some(buffer) = buffer {
            BUFFER.set(buffer);
        }
    }
}

pub(crate) type Sink = dyn Fn(Option<&AnySimple>);

pub(crate) struct Source {
    pub object: Object,
    pub route: RefCell<Option<Rc<EventRoute>>>,
}

pub(crate) struct EventRoute {
    pub sinks: Vec<Rc<Sink>>,
    pub via_host: bool,
}

/// Runs `notify` with `sender` as the event source that is notifying.
#[inline]
pub(super) fn sent_by<T>(sender: u32, notify: impl FnOnce() -> T) -> T {
    let outer = SENDER.replace(sender);
    let result = notify();
    SENDER.set(outer);
    result
}

impl Source {
    #[cold]
    fn has_sink(&self, sink: &Rc<Sink>) -> bool {
        self.route.borrow().iter().flat_map(|route| &route.sinks).any(|other| Rc::ptr_eq(other, sink))
    }

    /// Notifies the sinks. The emitting model is lent out.
    pub fn emit(&self, argument: Option<AnySimple>) {
        let route = self.route.borrow().clone();
        if route.as_ref().map_or(FAST.get().is_none(), |route| route.via_host) {
            return events::emit(self.object.0, argument.map(Into::into).as_ref());
        }
        let (Some(route), argument) = (route, argument.map(AnySimple::canonical)) else { return };
        sent_by(self.object.0, || {
            let changes = ROUTE_CHANGES.get();
            for sink in &route.sinks {
                if ROUTE_CHANGES.get() == changes || self.has_sink(sink) {
                    sink(argument.as_ref());
                }
            }
        });
    }
}

/// A copy of a reference's components, until the simulator says that they have changed.
pub(crate) struct Members {
    pub object: Object,
    pub known: RefCell<Option<Rc<[Object]>>>,
}
