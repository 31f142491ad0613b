//! Event sources and sinks (5.2.6).

use std::sync::Arc;

use smpw_types::{AnySimple, Exception, ExceptionKind, ObjectId, PrimitiveKind};

use super::faults::tolerate;
use super::{Doing, Link, Port, Simulator};
use crate::Result;
use crate::state::{Quota, State};
use crate::tree::Body;

fn describe(argument: Option<PrimitiveKind>) -> &'static str {
    argument.map_or("no argument", PrimitiveKind::name)
}

impl State {
    /// Where a sink stands among the subscribers of a source.
    fn subscription(&self, source: ObjectId, sink: ObjectId) -> Result<Option<usize>, Exception> {
        self.reach(source).and(self.reach(sink)).and(self.tree.sink(sink))?;
        let sinks = &self.tree.source(source)?.sinks;
        Ok(self.are_linked(source, sink).then(|| sinks.iter().position(|known| *known == sink)).flatten())
    }

    pub(crate) fn check_event_link(&self, source: ObjectId, sink: ObjectId) -> Result<(), Exception> {
        let (gives, takes) = (self.tree.source(source)?.argument, self.tree.sink(sink)?.argument);
        if gives == takes {
            return Ok(());
        }
        let (from, to) = (self.tree.path(source), self.tree.path(sink));
        let message = format!("{from} gives {}, and {to} takes {}", describe(gives), describe(takes));
        Err(ExceptionKind::InvalidEventSink.with(message).sent_by(source))
    }

    /// Adds a link that has been checked.
    pub(crate) fn add_event_link(&mut self, source: ObjectId, sink: ObjectId) -> Result<(), Exception> {
        Arc::make_mut(&mut self.tree.source_mut(source)?.sinks).push(sink);
        self.show(self.tree[sink].package, source);
        self.count_link(source, sink, 1);
        self.unsettle_source(source, false);
        Ok(())
    }

    fn check_argument(
        &self,
        object: ObjectId,
        wanted: Option<PrimitiveKind>,
        argument: Option<&AnySimple>,
    ) -> Result<(), Exception> {
        let given = argument.map(AnySimple::kind);
        if given == wanted {
            return Ok(());
        }
        let message = format!("{} has {}, and was given {}", self.tree.path(object), describe(wanted), describe(given));
        Err(ExceptionKind::InvalidEventSink.with(message).sent_by(object))
    }
}

impl Simulator {
    /// `GetEventArgType` of a sink or a source (5.2.6.1b).
    pub fn event_argument(&self, object: ObjectId) -> Result<Option<PrimitiveKind>> {
        let state = self.st();
        match &state.see(object)?.body {
            Body::Source(source) => Ok(source.argument),
            _ => Ok(state.tree.sink(object)?.argument),
        }
    }

    /// `IEventSource::Subscribe` (5.2.6.2b).
    pub fn subscribe_sink(&self, source: ObjectId, sink: ObjectId) -> Result<()> {
        let mut state = self.st();
        if state.subscription(source, sink)?.is_some() {
            let message = format!("{} is subscribed to {} already", state.tree.path(sink), state.tree.path(source));
            return Err(ExceptionKind::EventSinkAlreadySubscribed.with(message).sent_by(source).into());
        }
        state.check_event_link(source, sink)?;
        state.check_flow_link(Link::Event { source, sink })?;
        state.charge(Quota::Links, 1)?;
        Ok(state.add_event_link(source, sink)?)
    }

    /// `IEventSource::Unsubscribe` (5.2.6.2c).
    pub fn unsubscribe_sink(&self, source: ObjectId, sink: ObjectId) -> Result<()> {
        let mut state = self.st();
        let Some(index) = state.subscription(source, sink)? else {
            let message = format!("{} is not subscribed to {}", state.tree.path(sink), state.tree.path(source));
            return Err(ExceptionKind::EventSinkNotSubscribed.with(message).sent_by(source).into());
        };
        Arc::make_mut(&mut state.tree.source_mut(source)?.sinks).remove(index);
        state.link_removed(Link::Event { source, sink });
        state.unsettle_source(source, true);
        state.refund_link();
        Ok(())
    }

    /// `IEventSink::Notify` (5.2.6.1c).
    pub fn notify(&self, sink: ObjectId, sender: ObjectId, argument: Option<AnySimple>) -> Result<()> {
        let mut state = self.st();
        let package = state.reach(sink)?.package;
        state.see(sender)?;
        state.check_argument(sink, state.tree.sink(sink)?.argument, argument.as_ref())?;
        state.show(package, sender);
        drop(state);
        self.notify_sink(sink, sender, argument.map(AnySimple::canonical).as_ref())
    }

    fn notify_sink(&self, sink: ObjectId, sender: ObjectId, argument: Option<&AnySimple>) -> Result<()> {
        let address = self.st().tree.sink(sink)?.address;
        if self.st().hosts.is_event_flow(sink) {
            return self.notify_flow(sink, argument);
        }
        self.call(address.sandbox, sink, Doing::Notify, |backend, port| {
            backend.notify(port, address.key, sender, argument)
        })
    }
}

impl Port<'_> {
    /// `events.emit` (5.2.6.2d). It notifies the sinks that were subscribed when it began, and are when their turn comes.
    pub fn emit_event(self, source: ObjectId, argument: Option<AnySimple>) -> Result<()> {
        let state = self.st();
        // A model that has been deleted may still be finishing a call.
        if (source.0 as usize) < state.tree.len() && !state.tree.exists(source) {
            return Ok(());
        }
        state.check_owner(source)?;
        let entry = state.tree.source(source)?;
        state.check_argument(source, entry.argument, argument.as_ref())?;
        let (sinks, argument) = (entry.sinks.clone(), argument.map(AnySimple::canonical));
        drop(state);
        let mut rest = &sinks[..];
        while let Some(&first) = rest.first() {
            let state = self.st();
            let Ok(now) = state.tree.source(source) else { break };
            let unchanged = Arc::ptr_eq(&now.sinks, &sinks);
            let wanted = unchanged || now.sinks.contains(&first);
            drop(state);
            let done = if unchanged { self.notify_together(rest, source, argument.as_ref())? } else { 0 };
            if done == 0 && wanted {
                tolerate(self.notify_sink(first, source, argument.as_ref()))?;
            }
            rest = &rest[done.max(1)..];
        }
        Ok(())
    }
}
