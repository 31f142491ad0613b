//! The scheduler's events and the time keeper's offsets (5.3.2, 5.3.3). Nothing here calls a model.

mod lookahead;
mod queue;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smpw_types::{DateTime, Duration, EventId, Exception, ExceptionKind, GlobalEvent, ObjectId, TimeKind};

use self::queue::{Entry, Queue};
use crate::state::PackageId;
use crate::tree::{Address, SCHEDULER};

/// When an event is next due, and on which time kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventTime {
    /// After this much simulation time from now.
    Simulation(Duration),
    /// At this mission time.
    Mission(Duration),
    /// At this epoch time.
    Epoch(DateTime),
    /// At this Zulu time.
    Zulu(DateTime),
    /// After this much Zulu time from now.
    RelativeZulu(Duration),
}

/// What an event does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// An entry point with its address, or a task.
    EntryPoint(ObjectId, Option<Address>),
    /// An asynchronous emission (5.3.4g).
    Emission(GlobalEvent),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub id: EventId,
    pub target: Target,
    /// The package whose limit it counts against.
    pub package: PackageId,
    pub kind: TimeKind,
    /// When it is next due, on its own time kind.
    pub time: i64,
    pub cycle: i64,
    pub repeat: i64,
    /// Whether it goes before the other events of its instant (5.3.3i).
    pub immediate: bool,
}

struct Slot {
    event: Event,
    /// The simulation time that it waits at in the queue.
    due: i64,
    /// Changes whenever it leaves the queue, which makes its entry there stale.
    stamp: u32,
    /// Its neighbours among the events of the same entry point.
    previous: Option<u32>,
    next: Option<u32>,
}

/// How far calls to the scheduler have overturned what a batch was planned on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Disturbance {
    #[default]
    None,
    LaterInstants,
    ThisInstant,
}

/// The event that is executing.
#[derive(Clone, Copy)]
struct Executing {
    slot: u32,
    /// Whether its next time has been set meanwhile.
    retimed: bool,
    /// Whether that was done with no repeat left, and it has been given none since.
    in_vain: bool,
}

impl Executing {
    fn new(slot: u32) -> Self {
        Self { slot, retimed: false, in_vain: false }
    }
}

#[derive(Default)]
pub(crate) struct Scheduler {
    queue: Queue,
    slots: Vec<Slot>,
    free: Vec<u32>,
    by_id: FxHashMap<EventId, u32>,
    by_entry_point: FxHashMap<ObjectId, u32>,
    zulu: BTreeSet<(i64, EventId)>,
    /// How many events each package has, and how many follow epoch or mission time.
    counts: Vec<u64>,
    shiftable: usize,
    current: Option<Executing>,
    pub last_id: i64,
    /// Epoch time less simulation time.
    pub epoch_offset: i64,
    pub mission_start: i64,
    pub disturbance: Disturbance,
}

impl Scheduler {
    #[inline]
    pub fn now(&self) -> i64 {
        self.queue.now()
    }

    #[inline]
    fn offset(&self, kind: TimeKind) -> i128 {
        offset(kind, self.epoch_offset, self.mission_start)
    }

    /// The present on a time kind other than Zulu time.
    pub fn time(&self, kind: TimeKind) -> i64 {
        saturate(i128::from(self.now()) + self.offset(kind))
    }

    /// The simulation time at which an event not on Zulu time is due.
    #[inline]
    pub fn due_time(&self, event: &Event) -> i64 {
        saturate(i128::from(event.time) - self.offset(event.kind))
    }

    /// The time kind, the time on it, and whether that has passed.
    pub fn place(&self, time: EventTime, zulu_now: impl FnOnce() -> DateTime) -> (TimeKind, i64, bool) {
        let after = |kind, now: i64, delay: Duration| (kind, now.saturating_add(delay.nanos()), delay < Duration::ZERO);
        match time {
            EventTime::Simulation(delay) => after(TimeKind::Simulation, self.now(), delay),
            EventTime::RelativeZulu(delay) => after(TimeKind::Zulu, zulu_now().nanos(), delay),
            EventTime::Mission(time) => (TimeKind::Mission, time.nanos(), time.nanos() < self.time(TimeKind::Mission)),
            EventTime::Epoch(time) => (TimeKind::Epoch, time.nanos(), time.nanos() < self.time(TimeKind::Epoch)),
            EventTime::Zulu(time) => (TimeKind::Zulu, time.nanos(), time < zulu_now()),
        }
    }

    pub fn next_id(&mut self) -> EventId {
        self.last_id = self.last_id.saturating_add(1);
        EventId(self.last_id)
    }

    pub fn count(&self, package: PackageId) -> u64 {
        self.counts.get(package.index()).copied().unwrap_or(0)
    }

    pub fn get(&self, id: EventId) -> Result<&Event, Exception> {
        Ok(&self.slots[self.slot(id)? as usize].event)
    }

    fn slot(&self, id: EventId) -> Result<u32, Exception> {
        let missing =
            || ExceptionKind::InvalidEventId.with(format!("event {} is not on the scheduler", id.0)).sent_by(SCHEDULER);
        self.by_id.get(&id).copied().ok_or_else(missing)
    }

    /// All events, in posting order.
    pub fn events(&self) -> Vec<Event> {
        self.events_where(|_| true)
    }

    pub fn events_where(&self, wanted: impl Fn(&Event) -> bool) -> Vec<Event> {
        let events = self.slots.iter().map(|slot| &slot.event).filter(|event| event.id != FREE && wanted(event));
        let mut events: Vec<Event> = events.copied().collect();
        events.sort_unstable_by_key(|event| event.id);
        events
    }

    pub fn current(&self) -> Option<EventId> {
        self.current.map(|current| self.slots[current.slot as usize].event.id)
    }

    fn is_current(&self, slot: u32) -> bool {
        self.current.is_some_and(|current| current.slot == slot)
    }

    pub fn insert(&mut self, event: Event) {
        let index = self.free.pop().unwrap_or(self.slots.len() as u32);
        let mut slot = Slot { event, due: 0, stamp: 0, previous: None, next: None };
        if let Target::EntryPoint(entry_point, _) = event.target {
            slot.next = self.by_entry_point.insert(entry_point, index);
        }
        if let Some(next) = slot.next {
            self.slots[next as usize].previous = Some(index);
        }
        match self.slots.get_mut(index as usize) {
            Some(old) => *old = Slot { stamp: old.stamp, ..slot },
            None => self.slots.push(slot),
        }
        self.by_id.insert(event.id, index);
        self.counts.resize(self.counts.len().max(event.package.index() + 1), 0);
        self.counts[event.package.index()] += 1;
        self.shiftable += usize::from(shifts(event.kind));
        self.post(index);
    }

    /// Enqueues on behalf of a caller, who may be inside a batch.
    fn post(&mut self, index: u32) {
        self.enqueue(index);
        self.disturb(index);
    }

    fn disturb(&mut self, index: u32) {
        let slot = &self.slots[index as usize];
        let now = slot.due == self.now() || slot.event.kind == TimeKind::Zulu;
        self.disturbance =
            self.disturbance.max(if now { Disturbance::ThisInstant } else { Disturbance::LaterInstants });
    }

    /// Puts an event where it waits. What has passed of it is skipped (5.3.3u, v).
    #[inline]
    fn enqueue(&mut self, index: u32) {
        let event = &self.slots[index as usize].event;
        let due = match event.kind {
            TimeKind::Simulation => event.time,
            TimeKind::Zulu => {
                self.zulu.insert((event.time, event.id));
                return;
            }
            TimeKind::Epoch | TimeKind::Mission => match self.skip_past(*event) {
                Some(event) => {
                    self.slots[index as usize].event = event;
                    self.due_time(&event)
                }
                None => return self.release(index),
            },
        };
        let slot = &mut self.slots[index as usize];
        slot.due = due;
        let order = if slot.event.immediate { -slot.event.id.0 } else { slot.event.id.0 };
        self.queue.push(due, Entry { order, slot: index, stamp: slot.stamp });
    }

    /// The event without its repeats that have passed, if any is left.
    fn skip_past(&self, mut event: Event) -> Option<Event> {
        let behind = i128::from(self.now()) + self.offset(event.kind) - i128::from(event.time);
        if behind > 0 {
            let cycle = i128::from(Some(event.cycle).filter(|_| event.repeat != 0)?);
            let skipped = (behind + cycle - 1) / cycle;
            if event.repeat > 0 {
                event.repeat = i64::try_from(i128::from(event.repeat) - skipped).ok().filter(|left| *left >= 0)?;
            }
            event.time = (i128::from(event.time) + skipped * cycle).try_into().ok()?;
        }
        Some(event)
    }

    /// Takes a waiting event out of its queue.
    fn withdraw(&mut self, index: u32) {
        self.disturb(index);
        let slot = &mut self.slots[index as usize];
        slot.stamp = slot.stamp.wrapping_add(1);
        if slot.event.kind == TimeKind::Zulu {
            self.zulu.remove(&(slot.event.time, slot.event.id));
        } else {
            self.queue.forget(slot.due, live(&self.slots));
        }
    }

    /// Frees the slot of an event that is in no queue.
    fn release(&mut self, index: u32) {
        let Slot { event, previous, next, .. } = self.slots[index as usize];
        if let Some(next) = next {
            self.slots[next as usize].previous = previous;
        }
        match (previous, next, event.target) {
            (Some(previous), ..) => self.slots[previous as usize].next = next,
            (None, Some(next), Target::EntryPoint(entry_point, _)) => _ = self.by_entry_point.insert(entry_point, next),
            (None, None, Target::EntryPoint(entry_point, _)) => drop(self.by_entry_point.remove(&entry_point)),
            (None, _, Target::Emission(_)) => {}
        }
        self.by_id.remove(&event.id);
        self.counts[event.package.index()] -= 1;
        self.shiftable -= usize::from(shifts(event.kind));
        self.slots[index as usize].event.id = FREE;
        self.free.push(index);
    }

    fn remove_slot(&mut self, index: u32) {
        if self.is_current(index) {
            self.set_repeat(index, 0);
        } else {
            self.withdraw(index);
            self.release(index);
        }
    }

    fn edit(&mut self, index: u32) -> &mut Event {
        self.disturbance = self.disturbance.max(Disturbance::LaterInstants);
        &mut self.slots[index as usize].event
    }

    fn set_repeat(&mut self, index: u32, repeat: i64) {
        self.edit(index).repeat = repeat;
        if let Some(current) = self.current.as_mut().filter(|current| current.slot == index) {
            current.in_vain = false;
        }
    }

    /// 5.3.3k.
    pub fn remove(&mut self, id: EventId) -> Result<(), Exception> {
        self.slot(id).map(|index| self.remove_slot(index))
    }

    pub fn remove_events_of(&mut self, entry_point: ObjectId) {
        let mut next = self.by_entry_point.get(&entry_point).copied();
        while let Some(index) = next {
            next = self.slots[index as usize].next;
            self.remove_slot(index);
        }
    }

    /// 5.3.3l to o, with what `place` gave.
    pub fn set_time(&mut self, id: EventId, (kind, time, past): (TimeKind, i64, bool)) -> Result<(), Exception> {
        let index = self.slot(id)?;
        let own = self.slots[index as usize].event.kind;
        if own != kind {
            return Err(ExceptionKind::InvalidEventId
                .with(format!("event {} is on {own:?} time, not on {kind:?} time", id.0))
                .sent_by(SCHEDULER));
        }
        if past {
            self.remove_slot(index);
        } else if self.is_current(index) {
            self.edit(index).time = time;
            let in_vain = self.slots[index as usize].event.repeat == 0;
            self.current = Some(Executing { slot: index, retimed: true, in_vain });
            // A batch must end here for the warning of a time that is set in vain to come in its place.
            if in_vain || self.due_time(&self.slots[index as usize].event) == self.now() {
                self.disturbance = Disturbance::ThisInstant;
            }
        } else {
            self.withdraw(index);
            let event = self.edit(index);
            (event.time, event.immediate) = (time, false);
            self.post(index);
        }
        Ok(())
    }

    /// 5.3.3p and q.
    pub fn set_repetition(&mut self, id: EventId, cycle: Option<i64>, repeat: Option<i64>) -> Result<(), Exception> {
        let index = self.slot(id)?;
        let event = self.edit(index);
        let cycle = cycle.unwrap_or(event.cycle);
        check_cycle(cycle, repeat.unwrap_or(event.repeat))?;
        event.cycle = cycle;
        if let Some(repeat) = repeat {
            self.set_repeat(index, repeat);
        }
        Ok(())
    }

    /// Changes how epoch and mission time relate to simulation time, and moves their events to match.
    /// Returns how many of those are due now.
    pub fn set_offsets(&mut self, epoch_offset: i64, mission_start: i64) -> u64 {
        let mut due_now = 0;
        (self.epoch_offset, self.mission_start) = (epoch_offset, mission_start);
        self.disturbance = Disturbance::ThisInstant;
        for index in (0..self.slots.len() as u32).take(if self.shiftable > 0 { usize::MAX } else { 0 }) {
            let event = &self.slots[index as usize].event;
            if event.id != FREE && shifts(event.kind) && !self.is_current(index) {
                self.withdraw(index);
                self.enqueue(index);
                due_now += u64::from(self.slots[index as usize].due == self.now());
            }
        }
        due_now
    }

    /// Drops all but the Zulu events, and starts again at `now` with `events` (5.3.3t).
    pub fn reset(&mut self, now: i64, offsets: (i64, i64), last_id: i64, events: Vec<Event>) {
        let current = self.current.map(|current| (self.slots[current.slot as usize].event.id, current));
        let zulu = self.events_where(|event| event.kind == TimeKind::Zulu);
        let last_id = last_id.max(zulu.last().map_or(0, |event| event.id.0));
        let (epoch_offset, mission_start) = offsets;
        *self = Self { queue: Queue::starting_at(now), epoch_offset, mission_start, last_id, ..Self::default() };
        self.slots.reserve(events.len());
        self.by_id.reserve(events.len());
        self.by_entry_point.reserve(events.len());
        events.into_iter().for_each(|event| self.insert(event));
        for event in zulu {
            let id = if self.by_id.contains_key(&event.id) { self.next_id() } else { event.id };
            self.insert(Event { id, ..event });
            if let Some((_, executing)) = current.filter(|(current, _)| *current == event.id) {
                self.zulu.remove(&(event.time, id));
                self.current = Some(Executing { slot: self.by_id[&id], ..executing });
            }
        }
    }

    #[inline]
    pub fn has_due(&mut self) -> bool {
        self.queue.peek(live(&self.slots)).is_some()
    }

    /// The first later instant that has an event.
    #[inline]
    pub fn next_instant(&mut self) -> Option<i64> {
        self.queue.next_time()
    }

    /// 5.3.3s. The next repeat of the executing event counts.
    pub fn next_event_time(&mut self) -> Option<i64> {
        if self.has_due() {
            return Some(self.now());
        }
        let repeat = self.current.and_then(|Executing { slot, retimed, .. }| {
            let mut event = self.slots[slot as usize].event;
            let repeats = event.kind != TimeKind::Zulu && step(&mut event, retimed);
            Some(self.due_time(&repeats.then(|| self.skip_past(event))??))
        });
        self.next_instant().into_iter().chain(repeat).min()
    }

    /// Moves time on. Nothing is due now, and no event lies before `time`.
    #[inline]
    pub fn move_to(&mut self, time: i64) {
        self.queue.move_to(time);
    }

    /// Makes the next event of this instant the executing one.
    #[inline]
    pub fn begin(&mut self) -> Option<Target> {
        let entry = self.queue.peek(live(&self.slots))?;
        self.queue.take(entry);
        self.current = Some(Executing::new(entry.slot));
        Some(self.slots[entry.slot as usize].event.target)
    }

    /// The executing event, if it has been given a next time though it has no next execution.
    #[inline]
    pub fn retimed_in_vain(&self) -> Option<&Event> {
        self.current.filter(|current| current.in_vain).map(|current| &self.slots[current.slot as usize].event)
    }

    /// Ends the executing event: it is posted again, or removed (5.3.3b).
    #[inline]
    pub fn finish(&mut self) {
        let Some(Executing { slot: index, retimed, .. }) = self.current.take() else { return };
        let slot = &mut self.slots[index as usize];
        slot.stamp = slot.stamp.wrapping_add(1);
        if step(&mut slot.event, retimed) { self.enqueue(index) } else { self.release(index) }
    }

    pub fn has_zulu(&self) -> bool {
        !self.zulu.is_empty()
    }

    pub fn next_zulu_time(&self) -> Option<i64> {
        self.zulu.first().map(|(time, _)| *time)
    }

    /// The Zulu events that are due at `now`, in order.
    pub fn zulu_due(&self, now: i64) -> Vec<(i64, EventId)> {
        self.zulu.range(..=(now, EventId(i64::MAX))).copied().collect()
    }

    /// Makes one of those the executing event, unless it has been moved or removed since.
    pub fn begin_zulu(&mut self, due: (i64, EventId)) -> Option<Target> {
        let index = self.zulu.remove(&due).then(|| self.by_id[&due.1])?;
        self.current = Some(Executing::new(index));
        Some(self.slots[index as usize].event.target)
    }
}

/// The identifier in a slot that holds no event.
const FREE: EventId = EventId(0);

#[inline]
fn live(slots: &[Slot]) -> impl Fn(&Entry) -> bool {
    move |entry| slots[entry.slot as usize].stamp == entry.stamp
}

fn shifts(kind: TimeKind) -> bool {
    matches!(kind, TimeKind::Epoch | TimeKind::Mission)
}

/// The reading of a time kind other than Zulu time, less simulation time.
#[inline]
pub(crate) fn offset(kind: TimeKind, epoch_offset: i64, mission_start: i64) -> i128 {
    match kind {
        TimeKind::Epoch => epoch_offset.into(),
        TimeKind::Mission => i128::from(epoch_offset) - i128::from(mission_start),
        TimeKind::Simulation | TimeKind::Zulu => 0,
    }
}

#[inline]
pub(crate) fn saturate(time: i128) -> i64 {
    time.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

/// Moves an event that has executed on to its next repeat, if it has one.
#[inline]
fn step(event: &mut Event, retimed: bool) -> bool {
    let next = if retimed { Some(event.time) } else { event.time.checked_add(event.cycle) };
    let Some(time) = next.filter(|_| event.repeat != 0) else { return false };
    (event.time, event.immediate) = (time, false);
    event.repeat -= i64::from(event.repeat > 0);
    true
}

/// 5.3.3c.
pub(crate) fn check_cycle(cycle: i64, repeat: i64) -> Result<(), Exception> {
    if repeat == 0 || cycle > 0 {
        return Ok(());
    }
    let cycle = Duration::from_nanos(cycle);
    Err(ExceptionKind::InvalidCycleTime
        .with(format!("an event that repeats needs a positive cycle time, not {cycle}"))
        .sent_by(SCHEDULER))
}
