//! The scheduler's methods (5.3.3).

use smpw_types::{DateTime, Duration, EventId, Exception, ExceptionKind, LogKind, ObjectId, SimulatorState, TimeKind};

use super::Simulator;
use crate::scheduler::{Event, Target, check_cycle};
use crate::state::{PackageId, State};
use crate::tree::SCHEDULER;
use crate::{EventTime, Fault, Result};

/// An event that waits on the scheduler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScheduledEvent {
    /// Its identifier.
    pub id: EventId,
    /// Its entry point; none for an asynchronous emission.
    pub entry_point: Option<ObjectId>,
    /// The time kind it is on.
    pub kind: TimeKind,
    /// The simulation time at which it is next due; none on Zulu time.
    pub due: Option<Duration>,
    /// The time between its repeats.
    pub cycle_time: Duration,
    /// How often it repeats after its next execution; negative for ever.
    pub repeat: i64,
}

impl State {
    /// An event that the caller may change.
    fn own_event(&self, id: EventId) -> Result<&Event, Exception> {
        let event = self.scheduler.get(id);
        if self.frame().confined && !event.as_ref().is_ok_and(|event| event.package == self.frame().package) {
            return Err(ExceptionKind::InvalidEventId
                .with(format!("the package has no event {}", id.0))
                .sent_by(SCHEDULER));
        }
        event
    }

    /// The package that answers for an event that is posted now. None for the embedder itself, which has no limit.
    pub(super) fn poster(&self) -> Option<PackageId> {
        Some(self.frame().package).filter(|caller| *caller != PackageId::HOST).or(self.calls.tasks().sponsor)
    }

    /// The fault of posting one more event that counts against `package`, if that is too many.
    fn overbooking(&self, package: PackageId) -> Option<Fault> {
        let beyond = |counted: PackageId, limited: PackageId| {
            let limit = self.packages[limited].policy.limits.scheduled_events;
            (self.scheduler.count(counted) >= limit).then_some(limit)
        };
        // A restore hands the events of tasks to the host, so the host's limit holds for every poster too.
        let limit = beyond(package, self.poster()?).or_else(|| beyond(PackageId::HOST, PackageId::HOST))?;
        Some(Fault::limit("it has scheduled too many events", "scheduled_events", limit))
    }

    /// Counts events that the caller posts for the present instant, so that time cannot be kept from moving.
    pub(super) fn count_burst(&mut self, count: u64) -> Result<(), Box<Fault>> {
        if self.frame().depth == 0 && !self.control.is_driving() {
            return Ok(());
        }
        let package = self.frame().package;
        self.packages[package].count_burst(count, self.scheduler.now())
    }

    fn place(&self, time: EventTime, zulu_now: impl FnOnce() -> DateTime) -> Result<(TimeKind, i64, bool), Exception> {
        if matches!(time, EventTime::Zulu(_) | EventTime::RelativeZulu(_)) {
            self.steer("use Zulu time")?;
        }
        Ok(self.scheduler.place(time, zulu_now))
    }
}

impl Simulator {
    /// `AddSimulationTimeEvent`, `AddMissionTimeEvent`, `AddEpochTimeEvent` and `AddZuluTimeEvent` (5.3.3e to h).
    /// The event repeats `repeat` times after its first execution, or for ever if that is negative.
    pub fn add_event(
        &self,
        entry_point: ObjectId,
        time: EventTime,
        cycle_time: Duration,
        repeat: i64,
    ) -> Result<EventId> {
        let state = self.st();
        let target =
            Target::EntryPoint(entry_point, state.reach(entry_point).and(state.tree.entry_point(entry_point))?);
        let (kind, nanos, past) = state.place(time, || self.environment.zulu_time())?;
        // A model that is made again asks for times that were still to come when it was first made.
        if past && !(state.restoring.is_remaking() && matches!(kind, TimeKind::Epoch | TimeKind::Mission)) {
            let when = match time {
                EventTime::Simulation(delay) | EventTime::RelativeZulu(delay) => format!("{delay} from now"),
                EventTime::Mission(time) => format!("mission time {time}"),
                EventTime::Epoch(time) | EventTime::Zulu(time) => time.to_string(),
            };
            let message = format!("{} cannot be scheduled at {when}, which has passed", state.tree.path(entry_point));
            return Err(ExceptionKind::InvalidEventTime.with(message).sent_by(SCHEDULER).into());
        }
        check_cycle(cycle_time.nanos(), repeat)?;
        drop(state);
        self.post(target, (kind, nanos), (cycle_time.nanos(), repeat), false)
    }

    /// `AddImmediateEvent` (5.3.3i).
    pub fn add_immediate_event(&self, entry_point: ObjectId) -> Result<EventId> {
        let state = self.st();
        let target =
            Target::EntryPoint(entry_point, state.reach(entry_point).and(state.tree.entry_point(entry_point))?);
        drop(state);
        self.post_now(target, true)
    }

    pub(super) fn post_now(&self, target: Target, immediate: bool) -> Result<EventId> {
        self.post(target, (TimeKind::Simulation, self.simulation_time().nanos()), (0, 0), immediate)
    }

    fn post(
        &self,
        target: Target,
        (kind, time): (TimeKind, i64),
        (cycle, repeat): (i64, i64),
        immediate: bool,
    ) -> Result<EventId> {
        let mut state = self.st();
        let package = match target {
            Target::EntryPoint(entry_point, _) if state.tree[entry_point].package != PackageId::HOST => {
                state.tree[entry_point].package
            }
            _ => state.poster().unwrap_or(PackageId::HOST),
        };
        if let Some(fault) = state.overbooking(package) {
            drop(state);
            return Err(self.raise(fault));
        }
        let mut event = Event { id: EventId(0), target, package, kind, time, cycle, repeat, immediate };
        if kind != TimeKind::Zulu
            && state.scheduler.due_time(&event) == state.scheduler.now()
            && let Err(fault) = state.count_burst(1)
        {
            drop(state);
            return Err(self.raise(*fault));
        }
        event.id = state.scheduler.next_id();
        state.scheduler.insert(event);
        Ok(event.id)
    }

    /// `RemoveEvent` (5.3.3k).
    pub fn remove_event(&self, event: EventId) -> Result<()> {
        let mut state = self.st();
        state.own_event(event)?;
        Ok(state.scheduler.remove(event)?)
    }

    /// `SetEventSimulationTime`, `SetEventMissionTime`, `SetEventEpochTime` and `SetEventZuluTime` (5.3.3l to o).
    pub fn set_event_time(&self, event: EventId, time: EventTime) -> Result<()> {
        let mut state = self.st();
        state.own_event(event)?;
        let place = state.place(time, || self.environment.zulu_time())?;
        state.scheduler.set_time(event, place)?;
        let now = state.scheduler.now();
        if state
            .scheduler
            .get(event)
            .is_ok_and(|event| event.kind != TimeKind::Zulu && state.scheduler.due_time(event) == now)
        {
            state.count_burst(1).map_err(crate::Error::Fault)?;
        }
        Ok(())
    }

    /// An event without repeats executes only once (5.3.3b), which its model evidently does not expect.
    #[cold]
    pub(super) fn warn_of_time_set_in_vain(&self, event: &Event) {
        let Target::EntryPoint(entry_point, _) = event.target else { return };
        let message = format!(
            "event {} was given a new time while it was executing, but has no repeat left and ends; \
             add a new event, or give it a count and a cycle time",
            event.id.0
        );
        let mut state = self.st();
        let now = state.scheduler.now();
        let fits = state.packages[event.package].has_room_to_log(message.len() as u64, now);
        drop(state);
        if fits {
            self.report(entry_point, LogKind::WARNING, &message);
        }
    }

    /// `SetEventCycleTime` (5.3.3p).
    pub fn set_event_cycle_time(&self, event: EventId, cycle_time: Duration) -> Result<()> {
        let mut state = self.st();
        state.own_event(event)?;
        Ok(state.scheduler.set_repetition(event, Some(cycle_time.nanos()), None)?)
    }

    /// `SetEventCount` (5.3.3q).
    pub fn set_event_count(&self, event: EventId, count: i64) -> Result<()> {
        let mut state = self.st();
        if matches!(state.own_event(event)?.target, Target::EntryPoint(target, _) if count != 0 && !state.tree.exists(target))
        {
            return Err(ExceptionKind::InvalidEventId
                .with(format!("the entry point of event {} has been deleted", event.0))
                .sent_by(SCHEDULER)
                .into());
        }
        Ok(state.scheduler.set_repetition(event, None, Some(count))?)
    }

    /// Whether an event is waiting or executing.
    pub fn is_event_scheduled(&self, event: EventId) -> bool {
        self.st().own_event(event).is_ok()
    }

    /// `GetCurrentEventId` (5.3.3r).
    pub fn current_event(&self) -> Option<EventId> {
        let scheduler = &self.st().scheduler;
        // A queued emission is a global event, and no event of the scheduler's (5.3.3r).
        scheduler
            .current()
            .filter(|id| scheduler.get(*id).is_ok_and(|event| !matches!(event.target, Target::Emission(_))))
    }

    /// `GetNextScheduledEventTime` (5.3.3s).
    pub fn next_event_time(&self) -> Option<Duration> {
        self.st().scheduler.next_event_time().map(Duration::from_nanos)
    }

    /// When the next event on Zulu time is due.
    pub fn next_zulu_event_time(&self) -> Option<DateTime> {
        self.st().scheduler.next_zulu_time().map(DateTime::from_nanos)
    }

    /// All events, in the order they will first execute in. Those on Zulu time come last.
    pub fn scheduled_events(&self) -> Vec<ScheduledEvent> {
        let scheduler = &self.st().scheduler;
        let due =
            |event: &Event| (event.kind != TimeKind::Zulu).then(|| Duration::from_nanos(scheduler.due_time(event)));
        let mut events = scheduler.events();
        events.sort_by_key(|event| {
            (event.kind == TimeKind::Zulu, scheduler.due_time(event), if event.immediate { -event.id.0 } else { 0 })
        });
        let describe = |event: &Event| ScheduledEvent {
            id: event.id,
            entry_point: if let Target::EntryPoint(entry_point, _) = event.target { Some(entry_point) } else { None },
            kind: event.kind,
            due: due(event),
            cycle_time: Duration::from_nanos(event.cycle),
            repeat: event.repeat,
        };
        events.iter().map(describe).collect()
    }

    /// `AddInitEntryPoint` (5.3.7p). It does nothing outside Building, Connecting and Standby.
    pub fn add_init_entry_point(&self, entry_point: ObjectId) -> Result<()> {
        let mut state = self.st();
        state.reach(entry_point).and(state.tree.entry_point(entry_point))?;
        if matches!(state.phase(), SimulatorState::Building | SimulatorState::Connecting | SimulatorState::Standby) {
            state.charge(crate::state::Quota::Links, 1)?;
            state.control.add_init_entry_point(entry_point);
        }
        Ok(())
    }
}
