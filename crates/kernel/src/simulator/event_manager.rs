//! The event manager (5.3.4).

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use smpw_types::{Exception, ExceptionKind, GlobalEvent, ObjectId, SimulatorState, printable};

use super::Simulator;
use super::faults::tolerate;
use crate::Result;
use crate::scheduler::Target;
use crate::state::{Quota, State};
use crate::tree::EVENT_MANAGER;

pub(crate) struct EventManager {
    /// The name and the subscribers of each event, by its identifier less one.
    pub events: Vec<(String, Arc<Vec<ObjectId>>)>,
    by_name: HashMap<String, GlobalEvent>,
    pairs: BTreeSet<(ObjectId, GlobalEvent)>,
    /// A bit for each predefined event that is being emitted.
    emitting: u32,
}

impl EventManager {
    pub fn new() -> Self {
        let mut manager = Self { events: Vec::new(), by_name: HashMap::new(), pairs: BTreeSet::new(), emitting: 0 };
        manager.reset([]);
        manager
    }

    /// Starts again with the predefined events and these, and with no subscribers.
    pub fn reset(&mut self, names: impl IntoIterator<Item = String>) {
        (self.events, self.by_name, self.pairs) = Default::default();
        GlobalEvent::PREDEFINED.iter().map(|name| (*name).to_owned()).chain(names).for_each(|name| _ = self.add(name));
    }

    fn add(&mut self, name: String) -> GlobalEvent {
        let event = GlobalEvent(self.events.len() as i64 + 1);
        self.by_name.insert(name.clone(), event);
        self.events.push((name, Arc::default()));
        event
    }

    #[inline]
    pub fn index(&self, event: GlobalEvent) -> Result<usize, Exception> {
        let index =
            usize::try_from(event.0).ok().and_then(|id| id.checked_sub(1)).filter(|index| *index < self.events.len());
        index.ok_or_else(|| {
            ExceptionKind::InvalidEventId.with(format!("there is no global event {}", event.0)).sent_by(EVENT_MANAGER)
        })
    }

    /// For a predefined event.
    #[inline]
    pub fn has_subscribers(&self, event: GlobalEvent) -> bool {
        !self.events[event.0 as usize - 1].1.is_empty()
    }

    /// For a predefined event.
    pub fn is_emitting(&self, event: GlobalEvent) -> bool {
        self.emitting & 1 << event.0 != 0
    }

    /// Whether an event's subscribers have not changed since this list was taken of them.
    fn still_has(&self, event: GlobalEvent, subscribers: &Arc<Vec<ObjectId>>) -> bool {
        self.events.get(event.0 as usize - 1).is_some_and(|(_, now)| Arc::ptr_eq(now, subscribers))
    }

    /// Says whether the pair is new.
    pub fn subscribe(&mut self, event: GlobalEvent, entry_point: ObjectId) -> Result<bool, Exception> {
        let index = self.index(event)?;
        let new = self.pairs.insert((entry_point, event));
        Arc::make_mut(&mut self.events[index].1).extend(new.then_some(entry_point));
        Ok(new)
    }

    /// Says whether the pair was there.
    fn unsubscribe(&mut self, event: GlobalEvent, entry_point: ObjectId) -> Result<bool, Exception> {
        let index = self.index(event)?;
        let known = self.pairs.remove(&(entry_point, event));
        if known {
            Arc::make_mut(&mut self.events[index].1).retain(|subscriber| *subscriber != entry_point);
        }
        Ok(known)
    }

    /// Returns the entry point of each subscription that has ended.
    pub fn unsubscribe_everywhere(&mut self, entry_points: &[ObjectId]) -> Vec<ObjectId> {
        let (mut ended, mut events) = (Vec::new(), BTreeSet::new());
        for &entry_point in entry_points {
            let all = (entry_point, GlobalEvent(0))..=(entry_point, GlobalEvent(i64::MAX));
            for (_, event) in self.pairs.extract_if(all, |_| true) {
                ended.push(entry_point);
                events.insert(event);
            }
        }
        for event in events {
            let subscribers = Arc::make_mut(&mut self.events[event.0 as usize - 1].1);
            subscribers.retain(|subscriber| self.pairs.contains(&(*subscriber, event)));
        }
        ended
    }
}

impl State {
    /// Says whether there was such a subscription.
    pub(super) fn end_subscription(&mut self, event: GlobalEvent, entry_point: ObjectId) -> Result<bool, Exception> {
        self.groups.thin();
        self.events.unsubscribe(event, entry_point)
    }

    /// Checks that an event may be emitted by others than the simulator (5.3.4h).
    pub(crate) fn check_emission(&self, event: GlobalEvent) -> Result<(), Exception> {
        let index = self.events.index(event)?;
        let (name, subscribers) = &self.events.events[index];
        if index < GlobalEvent::PREDEFINED.len() {
            return Err(ExceptionKind::InvalidEventId
                .with(format!("only the simulator emits {name}"))
                .sent_by(EVENT_MANAGER));
        }
        if self.frame().confined && subscribers.iter().any(|subscriber| self.reach(*subscriber).is_err()) {
            return self.steer("emit a global event that others subscribe to");
        }
        Ok(())
    }

    fn subscription_error(
        &self,
        kind: ExceptionKind,
        event: GlobalEvent,
        entry_point: ObjectId,
        cause: &str,
    ) -> Exception {
        let name = printable(&self.events.events[event.0 as usize - 1].0);
        kind.with(format!("{} is {cause} to {name:.255}", self.tree.path(entry_point))).sent_by(EVENT_MANAGER)
    }
}

impl Simulator {
    /// `QueryEventId` (5.3.4b).
    pub fn query_event_id(&self, name: &str) -> Result<GlobalEvent> {
        let mut state = self.st();
        if name.is_empty() {
            return Err(ExceptionKind::InvalidEventName
                .with("a global event's name is empty")
                .sent_by(EVENT_MANAGER)
                .into());
        }
        if let Some(known) = state.events.by_name.get(name) {
            return Ok(*known);
        }
        state.charge(Quota::Names, 1)?;
        state.charge(Quota::TextBytes, name.len() as u64)?;
        Ok(state.events.add(name.to_owned()))
    }

    /// `IEventManager::Subscribe` (5.3.4e).
    pub fn subscribe(&self, event: GlobalEvent, entry_point: ObjectId) -> Result<()> {
        let mut state = self.st();
        state.reach(entry_point).and(state.tree.entry_point(entry_point))?;
        if !state.events.subscribe(event, entry_point)? {
            return Err(state
                .subscription_error(
                    ExceptionKind::EntryPointAlreadySubscribed,
                    event,
                    entry_point,
                    "already subscribed",
                )
                .into());
        }
        state.charge(Quota::Links, 1)
    }

    /// `IEventManager::Unsubscribe` (5.3.4f).
    pub fn unsubscribe(&self, event: GlobalEvent, entry_point: ObjectId) -> Result<()> {
        let mut state = self.st();
        state.reach(entry_point)?;
        if !state.end_subscription(event, entry_point)? {
            return Err(state
                .subscription_error(ExceptionKind::EntryPointNotSubscribed, event, entry_point, "not subscribed")
                .into());
        }
        state.refund_link();
        Ok(())
    }

    /// `IEventManager::Emit` (5.3.4g). An asynchronous emission is queued at the current simulation time.
    pub fn emit(&self, event: GlobalEvent, synchronous: bool) -> Result<()> {
        self.st().check_emission(event)?;
        if synchronous { self.broadcast(event) } else { self.post_now(Target::Emission(event), false).map(drop) }
    }

    /// Emits a predefined event.
    #[inline]
    pub(crate) fn announce(&self, event: GlobalEvent) -> Result<()> {
        let mut state = self.st();
        if !state.events.has_subscribers(event) {
            return Ok(());
        }
        let outer = state.events.emitting;
        state.events.emitting |= 1 << event.0;
        drop(state);
        let result = self.broadcast(event);
        self.st().events.emitting = outer;
        result
    }

    /// Executes an event's subscribers in the order they subscribed in. One that is subscribed or
    /// unsubscribed meanwhile is left out.
    pub(super) fn broadcast(&self, event: GlobalEvent) -> Result<()> {
        let mut state = self.st();
        let index = state.events.index(event)?;
        let (subscribers, aborting) = (state.events.events[index].1.clone(), state.phase() == SimulatorState::Aborting);
        if subscribers.is_empty() {
            return Ok(());
        }
        state.begin_span("emission", |state| state.events.events[index].0.clone());
        drop(state);
        let result = self.run_subscribers(event, &subscribers, aborting);
        self.st().calls.end_span();
        result
    }

    fn run_subscribers(&self, event: GlobalEvent, subscribers: &Arc<Vec<ObjectId>>, aborting: bool) -> Result<()> {
        let mut rest = &subscribers[..];
        while let Some(&first) = rest.first() {
            let state = self.st();
            if aborting != (state.phase() == SimulatorState::Aborting) {
                break;
            }
            let unchanged = state.events.still_has(event, subscribers);
            let wanted = unchanged || state.events.pairs.contains(&(first, event));
            drop(state);
            let done = if unchanged { self.execute_together(rest.iter().copied())? } else { 0 };
            if done == 0 && wanted {
                tolerate(self.run_entry_point(first))?;
            }
            rest = &rest[done.max(1)..];
        }
        Ok(())
    }
}
