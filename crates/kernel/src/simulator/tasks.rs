//! Tasks: entry points that the simulator itself provides, made of the activities of a schedule.

use std::sync::Arc;

use smpw_types::{
    AccessKind, Duration, ExceptionKind, GlobalEvent, ObjectId, SimulatorState, TimeKind, TypeId, check_name,
};

use super::Simulator;
use super::faults::tolerate;
use crate::scheduler::check_cycle;
use crate::state::{PackageId, Quota, State};
use crate::symbols::Symbol;
use crate::tree::{Body, Node, SCHEDULER};
use crate::{Error, EventTime, Fault, FaultKind, Result, Value};

/// The most activities that one execution of a task comes to, with those of the tasks it triggers.
pub(crate) const MAX_WEIGHT: u64 = 10_000_000;
/// The most tasks under way at once.
const MAX_NESTING: u32 = 64;

/// One step of a task.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Activity {
    /// Executes an entry point, which may be another task.
    Trigger(ObjectId),
    /// Copies the first field, an output, to the second, an input.
    Transfer(ObjectId, ObjectId),
    /// Sets a property, a field or a failure.
    Set(ObjectId, Value),
    /// Calls an operation with a value for each in and in-out parameter.
    Call(ObjectId, Vec<Value>),
    /// Emits a global event, synchronously or not.
    Emit(GlobalEvent, bool),
    /// Adds an event to the scheduler.
    Post {
        /// What it executes.
        entry_point: ObjectId,
        /// The time kind it is on.
        kind: TimeKind,
        /// How long after now it first executes.
        delay: Duration,
        /// The time between its repeats.
        cycle_time: Duration,
        /// How often it repeats; negative for ever.
        repeat: i64,
    },
    /// Removes all events of an entry point from the scheduler.
    Cancel(ObjectId),
    /// Ends the task's own subscription to a global event, if it has one.
    Unsubscribe(GlobalEvent),
}

/// An activity that has been checked, with its values packed.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Trigger(ObjectId),
    Transfer(ObjectId, ObjectId),
    Set(ObjectId, Vec<u8>),
    Call(ObjectId, Vec<u8>),
    Emit(GlobalEvent, bool),
    Post { entry_point: ObjectId, kind: TimeKind, delay: Duration, cycle_time: Duration, repeat: i64 },
    Cancel(ObjectId),
    Unsubscribe(GlobalEvent),
}

#[derive(Default)]
pub(crate) struct Task {
    pub steps: Vec<Step>,
    pub weight: u64,
}

impl Step {
    /// The objects that it needs.
    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        match *self {
            Self::Trigger(object) | Self::Set(object, _) | Self::Call(object, _) | Self::Cancel(object) => {
                [Some(object), None]
            }
            Self::Post { entry_point, .. } => [Some(entry_point), None],
            Self::Transfer(output, input) => [Some(output), Some(input)],
            Self::Emit(..) | Self::Unsubscribe(_) => [None, None],
        }
        .into_iter()
        .flatten()
    }
}

impl State {
    fn prepare(&self, activity: &Activity) -> Result<Step> {
        Ok(match *activity {
            Activity::Trigger(entry_point) => self.tree.entry_point(entry_point).map(|_| Step::Trigger(entry_point))?,
            Activity::Cancel(entry_point) => self.tree.entry_point(entry_point).map(|_| Step::Cancel(entry_point))?,
            Activity::Transfer(output, input) => {
                self.check_transfer(output, input).map(|()| Step::Transfer(output, input))?
            }
            Activity::Call(operation, ref arguments) => {
                Step::Call(operation, self.pack_arguments(operation, arguments)?)
            }
            Activity::Emit(event, synchronous) => {
                self.check_emission(event).map(|()| Step::Emit(event, synchronous))?
            }
            Activity::Unsubscribe(event) => self.events.index(event).map(|_| Step::Unsubscribe(event))?,
            Activity::Set(object, ref value) => {
                let (ty, mut data) = (self.settable_type(object)?, Vec::new());
                self.types.pack(ty, value, &mut data).map_err(|cause| self.invalid_value(object, cause))?;
                Step::Set(object, data)
            }
            Activity::Post { entry_point, kind, delay, cycle_time, repeat } => {
                self.tree.entry_point(entry_point)?;
                check_cycle(cycle_time.nanos(), repeat)?;
                if delay < Duration::ZERO {
                    return Err(ExceptionKind::InvalidEventTime.with(format!("the delay {delay} is negative")).into());
                }
                Step::Post { entry_point, kind, delay, cycle_time, repeat }
            }
        })
    }

    /// Who has set off a task that starts now: the calling package, or else the one whose event is executing.
    fn find_sponsor(&self) -> PackageId {
        let poster = || Some(self.scheduler.get(self.scheduler.current()?).ok()?.package);
        // A confined package may change the events that count against it, and so must not get those of a task.
        let sponsor = self.poster().or_else(poster).filter(|package| !self.packages[*package].policy.confined);
        sponsor.unwrap_or(PackageId::HOST)
    }

    /// The type of a field, a failure or a property that can be written.
    pub(crate) fn settable_type(&self, object: ObjectId) -> Result<TypeId> {
        match &self.tree.node(object)?.body {
            Body::Field(field) => Ok(field.ty),
            Body::Property(property) if property.access != AccessKind::ReadOnly => Ok(property.ty),
            _ => Err(ExceptionKind::InvalidAccess.with(format!("{}: it cannot be set", self.tree.path(object))).into()),
        }
    }

    /// Makes an empty task that the scheduler does not know yet.
    pub(crate) fn push_task(&mut self, name: Symbol) -> ObjectId {
        let (description, package, body) = (Symbol::EMPTY, PackageId::HOST, Body::Task(Arc::default()));
        self.tree.push(Node { name, description, parent: SCHEDULER, owner: SCHEDULER, package, body })
    }
}

impl Simulator {
    /// Makes an entry point of the scheduler service that performs `activities` in order, as one event.
    /// If the name is taken, it gets a number. An activity whose object has been deleted is passed over.
    #[doc(hidden)]
    pub fn add_task(&self, name: &str, description: &str, activities: &[Activity]) -> Result<ObjectId> {
        let mut state = self.st();
        state.steer("add a task")?;
        check_name(name)?;
        let steps = activities.iter().map(|activity| state.prepare(activity)).collect::<Result<Vec<_>>>()?;
        let weigh = |step: &Step| match step {
            Step::Trigger(task) if let Body::Task(task) = &state.tree[*task].body => task.weight + 1,
            _ => 1,
        };
        let weight = steps.iter().map(weigh).sum();
        if weight > MAX_WEIGHT {
            let message = format!("task `{name}` comes to {weight} activities, and the limit is {MAX_WEIGHT}");
            return Err(ExceptionKind::InvalidType.with(message).into());
        }
        state.charge(Quota::Objects, steps.len() as u64 + 1)?;
        let count = state.tree.features(SCHEDULER).len();
        let names = [name.to_owned()].into_iter().chain((count..).map(|number| format!("{name:.230}_{number}")));
        let name = names.into_iter().find(|name| state.tree.named(SCHEDULER, name).is_none()).unwrap_or_default();
        let (name, description) = (state.intern(&name)?, state.intern(description)?);
        let task = state.push_task(name);
        state.tree.attach(task);
        state.tree.component_mut(SCHEDULER)?.features.push(task);
        state.tree[task].description = description;
        state.tree[task].body = Body::Task(Arc::new(Task { steps, weight }));
        Ok(task)
    }

    /// Checks an activity as [`add_task`](Self::add_task) would.
    #[doc(hidden)]
    pub fn check_activity(&self, activity: &Activity) -> Result<()> {
        self.st().prepare(activity).map(drop)
    }

    pub(super) fn run_task(&self, id: ObjectId, task: &Task) -> Result<()> {
        let mut state = self.st();
        if state.calls.tasks().nesting >= MAX_NESTING {
            let message =
                format!("task {} is one of more than {MAX_NESTING} that are under way at once", state.tree.path(id));
            drop(state);
            return Err(self.raise(Fault::new(FaultKind::Limit, message)));
        }
        let sponsor = state.find_sponsor();
        let outer = state.calls.begin_task(sponsor);
        state.begin_span("task", |state| state.tree.path(id));
        drop(state);
        let result = self.as_host(|| self.run_steps(id, &task.steps));
        let mut state = self.st();
        state.calls.end_task(outer);
        state.calls.end_span();
        result.map_err(|error| match error {
            Error::Exception(exception) if outer.nesting == 0 => {
                let message = format!("task `{}` at {}: {}", state.tree.name(id), state.now(), exception.message());
                let placed = smpw_types::Exception::new(exception.name(), exception.description(), message);
                placed.sent_by(exception.sender().unwrap_or(id)).into()
            }
            other => other,
        })
    }

    /// Executes `first`, the first of a task's `steps`, and the triggers after it that can go in the
    /// same call. Returns how many steps that was.
    fn run_triggers(&self, first: ObjectId, steps: &[Step]) -> Result<usize> {
        let triggers =
            steps.iter().map_while(|step| if let Step::Trigger(object) = step { Some(*object) } else { None });
        match self.execute_together(triggers)? {
            0 => self.run_entry_point(first).map(|()| 1),
            done => Ok(done),
        }
    }

    fn run_steps(&self, task: ObjectId, mut steps: &[Step]) -> Result<()> {
        while let Some(step) = steps.first().filter(|_| self.st().phase() != SimulatorState::Aborting) {
            let mut done = 1;
            if step.objects().all(|object| self.st().tree.exists(object)) {
                let result = match *step {
                    Step::Trigger(entry_point) => self.run_triggers(entry_point, steps).map(|count| done = count),
                    Step::Transfer(output, input) => self.copy(output, input),
                    Step::Set(field, ref data) if self.st().tree.field(field).is_ok() => self.write_field(field, data),
                    Step::Set(property, ref data) => self.set_property_packed(property, data),
                    Step::Call(operation, ref data) => self.invoke_packed(operation, &mut data.clone()),
                    Step::Emit(event, synchronous) => self.emit(event, synchronous),
                    Step::Cancel(entry_point) => {
                        self.st().scheduler.remove_events_of(entry_point);
                        Ok(())
                    }
                    Step::Unsubscribe(event) => Ok(self.st().end_subscription(event, task).map(drop)?),
                    Step::Post { entry_point, kind, delay, cycle_time, repeat } => {
                        let time = match kind {
                            TimeKind::Simulation => EventTime::Simulation(delay),
                            TimeKind::Mission => EventTime::Mission(self.mission_time() + delay),
                            TimeKind::Epoch => EventTime::Epoch(self.epoch_time() + delay),
                            TimeKind::Zulu => EventTime::RelativeZulu(delay),
                        };
                        self.add_event(entry_point, time, cycle_time, repeat).map(drop)
                    }
                };
                tolerate(result)?;
            }
            steps = &steps[done..];
        }
        Ok(())
    }
}
