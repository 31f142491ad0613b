//! Schedules: the clocks, tasks and timed events.

use rustc_hash::{FxHashMap, FxHashSet};
use smpw_kernel::{Activity, EventTime, Result};
use smpw_smdl::model::{Action, Event, Named, Schedule, Start, XLink};
use smpw_smdl::{DocumentId, Located, Text, limits};
use smpw_types::{DateTime, Duration, ExceptionKind, GlobalEvent, ObjectId, ObjectKind, check_name};

use super::Loader;
use super::paths::{BASE, Rebase, Scope};
use super::templates::{Arguments, fill_string};
use super::values::SETTABLE;

/// A task by its schedule and index, with all that decides what its paths mean.
pub(super) type TaskKey = (DocumentId, usize, ObjectId, Rebase, Arguments);

/// The `Root` that a schedule gives each task that it executes with one, unless it gives several.
type Roots<'s> = FxHashMap<(DocumentId, usize), Option<&'s Text>>;

impl Loader<'_> {
    /// Sets epoch time and the mission's start before any model can read them.
    pub(super) fn set_clocks(&mut self, schedules: &[DocumentId]) -> Result<()> {
        let documents: Vec<_> = schedules.iter().map(|id| self.document(*id)).collect();
        let schedules = || documents.iter().filter_map(|document| document.schedule());
        if let Some(time) = self.last_time("EpochTime", schedules().filter_map(|one| one.epoch_time.as_ref())) {
            self.attempt(self.sim.set_epoch_time(time.value), &time.place)?;
        }
        if let Some(time) = self.last_time("MissionStart", schedules().filter_map(|one| one.mission_start.as_ref())) {
            self.attempt(self.sim.set_mission_start_time(time.value), &time.place)?;
        }
        Ok(())
    }

    fn last_time<'t>(
        &mut self,
        name: &str,
        times: impl DoubleEndedIterator<Item = &'t Located<DateTime>>,
    ) -> Option<&'t Located<DateTime>> {
        let mut times = times.rev();
        let last = times.next()?;
        for time in times.filter(|time| time.value != last.value) {
            self.report(time.place.warning(format_args!("a later schedule sets the `{name}` to {}", last.value)));
        }
        Some(last)
    }

    pub(super) fn schedules(&mut self, schedules: &[DocumentId], scope: &Scope) -> Result<()> {
        let mut sound = Vec::new();
        for &id in schedules {
            let document = self.document(id);
            let Some(schedule) = document.schedule() else { continue };
            let Some(arguments) = self.bind(&schedule.parameters, &Arguments::default()) else { continue };
            let scope = Scope { arguments, ..scope.clone() };
            self.run.tasks.reserve(schedule.tasks.len());
            for (index, task) in schedule.tasks.iter().enumerate().filter(|(_, task)| task.initialisation) {
                if let Some(entry_point) = self.task(&scope, id, index)? {
                    self.attempt(self.sim.add_init_entry_point(entry_point), task.named.name.place())?;
                }
            }
            let roots = self.roots(schedule);
            schedule.events.iter().try_for_each(|event| self.event(&scope, id, event, &roots))?;
            sound.push(id);
        }

        let used: FxHashSet<_> = self.run.tasks.keys().map(|key| (key.0, key.1)).collect();
        for id in sound {
            let document = self.document(id);
            let tasks = document.schedule().into_iter().flat_map(|schedule| &schedule.tasks).enumerate();
            for name in tasks.filter(|(index, _)| !used.contains(&(id, *index))).map(|(_, task)| &task.named.name) {
                self.report(name.warning(format_args!("no event runs the task `{name}`")));
            }
        }
        Ok(())
    }

    fn event(&mut self, scope: &Scope, id: DocumentId, event: &Event, roots: &Roots) -> Result<()> {
        let mut tasks = Vec::new();
        for link in &event.tasks {
            let borrowed = self.borrowed_root(scope, link, roots);
            tasks.push(
                self.linked_task(borrowed.as_ref().unwrap_or(scope), id, link, &Arguments::default())?
                    .map(Activity::Trigger),
            );
        }
        let (name, place) = (&event.named.name, &event.start.place);
        let (cycle_time, repeat) = (event.cycle_time.value, event.repeat.value);
        if repeat != 0 && cycle_time <= Duration::ZERO {
            let error =
                event.repeat.place.error(format_args!("the event `{name}` repeats, with no time between its runs"));
            self.report(error.with_help("give it a positive `CycleTime`, such as `PT1S`").with_clause("5.3.3e"));
            return Ok(());
        } else if repeat == 0 && cycle_time != Duration::ZERO {
            let warning =
                event.cycle_time.place.warning(format_args!("the event `{name}` has a cycle time, but runs once"));
            self.report(warning.with_help("a `RepeatCount` of -1 repeats it for ever"));
        }
        let Some(tasks) = tasks.into_iter().collect::<Option<Vec<_>>>() else { return Ok(()) };

        let time = match &event.start.value {
            Start::Simulation(time) => EventTime::Simulation(*time - self.sim.simulation_time()),
            Start::Mission(time) => EventTime::Mission(*time),
            Start::Epoch(time) => EventTime::Epoch(*time),
            Start::Zulu(time) if *time < self.sim.zulu_time() => {
                self.report(
                    place.warning(format_args!("the event `{name}` is skipped: the Zulu time {time} has passed")),
                );
                return Ok(());
            }
            Start::Zulu(time) => EventTime::Zulu(*time),
            Start::GlobalEvent { .. } => return self.trigger(scope, event, &tasks),
        };
        let Some(entry_point) = self.entry_point(&event.named, &tasks)? else { return Ok(()) };
        match self.sim.add_event(entry_point, time, cycle_time, repeat) {
            Err(error) if error.is(ExceptionKind::InvalidEventTime) => {
                let now = match time {
                    EventTime::Mission(_) => {
                        format!("mission time, by the `MissionStart`, is {}", self.sim.mission_time())
                    }
                    EventTime::Epoch(_) => format!("epoch time is {}", self.sim.epoch_time()),
                    EventTime::Zulu(_) => format!("Zulu time is {}", self.sim.zulu_time()),
                    _ => format!("simulation time is {}", self.sim.simulation_time()),
                };
                self.report(place.error(format_args!("the time of the event `{name}` has passed: {now}")));
            }
            other => _ = self.attempt(other, place)?,
        }
        Ok(())
    }

    fn roots<'s>(&self, schedule: &'s Schedule) -> Roots<'s> {
        let mut roots = Roots::default();
        for activity in schedule.tasks.iter().flat_map(|task| &task.activities) {
            if let Action::ExecuteTask { task, root: Some(root), .. } = &activity.action
                && let Some(task) = self.documents.task_index(task)
            {
                let known = roots.entry(task).or_insert(Some(root));
                *known = known.filter(|known| *known == root);
            }
        }
        roots
    }

    /// An event cannot give its task a `Root`, and XSMP Modeler exports events of tasks that need one. If the task
    /// has no meaning without, it gets the one that it has everywhere else.
    fn borrowed_root(&mut self, scope: &Scope, link: &XLink, roots: &Roots) -> Option<Scope> {
        if roots.is_empty() {
            return None;
        }
        let path = (*roots.get(&self.documents.task_index(link)?)?)?;
        let path = fill_string(path, &scope.arguments);
        let inner = Scope { root: self.peek(scope, scope.root, &path, BASE)?, rebase: Rebase::Task, ..scope.clone() };
        let task = self.documents.task(link)?.1;
        let resolves = |scope: &Scope| {
            task.activities.iter().all(|activity| {
                let (path, kinds): (_, &[_]) = match &activity.action {
                    Action::Trigger { entry_point } => (entry_point, &[ObjectKind::EntryPoint]),
                    Action::Transfer { output, .. } => (output, &[ObjectKind::Field]),
                    Action::SetProperty { property, .. } => (property, SETTABLE),
                    Action::CallOperation { operation, .. } => (operation, &[ObjectKind::Operation]),
                    Action::EmitGlobalEvent { .. } | Action::ExecuteTask { .. } => return true,
                };
                self.peek(scope, scope.root, &fill_string(path, &scope.arguments), kinds).is_some()
            })
        };
        if resolves(scope) || !resolves(&inner) {
            return None;
        }
        let message =
            format!("the paths of `{}` need a root, so it runs on `{path}` as it does elsewhere", task.named.name);
        self.report(link.place().warning(message));
        Some(inner)
    }

    /// What performs the activities. A lone trigger is its own entry point, which the scheduler can batch.
    fn entry_point(&mut self, named: &Named, activities: &[Activity]) -> Result<Option<ObjectId>> {
        match activities {
            [Activity::Trigger(entry_point)] => Ok(Some(*entry_point)),
            _ => self.add_task(named, "", activities),
        }
    }

    pub(super) fn add_task(
        &mut self,
        named: &Named,
        suffix: &str,
        activities: &[Activity],
    ) -> Result<Option<ObjectId>> {
        let name = format!("{}{suffix}", named.name);
        let name = if check_name(&name).is_ok() { &name } else { "Task" };
        self.attempt(self.sim.add_task(name, &named.description, activities), named.name.place())
    }

    /// The task that a link in the schedule `holder` leads to.
    fn linked_task(
        &mut self,
        scope: &Scope,
        holder: DocumentId,
        link: &XLink,
        given: &Arguments,
    ) -> Result<Option<ObjectId>> {
        let Some((id, index)) = self.documents.task_index(link) else {
            return Ok(self.refuse(link.place().error(format_args!("there is no task `{}`", link.fragment))));
        };
        if id == holder && *given == Arguments::default() {
            return self.task(scope, id, index);
        }
        // A task in the same file keeps the arguments in force, and one in another starts from that file's defaults.
        let given = if id == holder { given.or(&scope.arguments) } else { given.clone() };
        let document = self.document(id);
        match document.schedule().and_then(|schedule| self.bind(&schedule.parameters, &given)) {
            Some(bound) => self.task(&Scope { arguments: bound.or(&given), ..scope.clone() }, id, index),
            None => Ok(None),
        }
    }

    fn task(&mut self, scope: &Scope, id: DocumentId, index: usize) -> Result<Option<ObjectId>> {
        let key = (id, index, scope.root, scope.rebase, scope.arguments.clone());
        if let Some(known) = self.run.tasks.get(&key) {
            return Ok(*known);
        }
        let document = self.document(id);
        let Some(task) = document.schedule().and_then(|schedule| schedule.tasks.get(index)) else { return Ok(None) };
        let name = &task.named.name;
        if scope.depth > limits::NESTING {
            self.run.spent = u64::MAX / 2;
            return Ok(self.refuse(name.error(format_args!("`{name}` lies more than {} tasks deep", limits::NESTING))));
        }
        let (mut activities, mut sound) = (Vec::with_capacity(task.activities.len()), true);
        for activity in &task.activities {
            let (place, start) = (activity.named.name.place(), activities.len());
            sound &= self.spend(place) && self.activity(scope, id, &activity.action, &mut activities)?.is_some();
            for added in activities[start..].iter().filter(|added| !matches!(added, Activity::Trigger(_))) {
                sound &= self.attempt(self.sim.check_activity(added), place)?.is_some();
            }
        }
        let entry_point = if sound { self.entry_point(&task.named, &activities)? } else { None };
        self.run.tasks.insert(key, entry_point);
        Ok(entry_point)
    }

    /// `None` comes with an error.
    fn activity(
        &mut self,
        scope: &Scope,
        id: DocumentId,
        action: &Action,
        out: &mut Vec<Activity>,
    ) -> Result<Option<()>> {
        let mut find = |path, kinds| self.resolve(scope, scope.root, path, kinds).ok();
        let activity = match action {
            Action::Trigger { entry_point } => find(entry_point, &[ObjectKind::EntryPoint]).map(Activity::Trigger),
            Action::Transfer { output, input } => {
                let ends = find(output, &[ObjectKind::Field]).zip(find(input, &[ObjectKind::Field]));
                ends.map(|(output, input)| Activity::Transfer(output, input))
            }
            Action::SetProperty { property, value } => {
                let Some(object) = find(property, SETTABLE) else { return Ok(None) };
                let mut parts = Vec::new();
                self.assign(scope, object, value, &mut parts);
                out.extend(parts.into_iter().map(|(part, value)| Activity::Set(part, value)));
                return Ok(Some(()));
            }
            Action::CallOperation { operation, parameters } => {
                self.call(scope, scope.root, operation, parameters).ok().map(|call| {
                    for (_, _, place) in call.expected {
                        self.report(place.warning("a schedule does not compare the results of a call"));
                    }
                    call.activity
                })
            }
            Action::EmitGlobalEvent { event, synchronous } => {
                self.global_event(scope, event)?.map(|event| Activity::Emit(event, *synchronous))
            }
            Action::ExecuteTask { task, root, arguments } => {
                let mut inner = Scope { depth: scope.depth + 1, ..scope.clone() };
                if let Some(root) = root {
                    let Some(root) = find(root, BASE) else { return Ok(None) };
                    inner = Scope { root, rebase: Rebase::Task, ..inner };
                }
                let Some(given) = self.given(arguments, &scope.arguments) else { return Ok(None) };
                self.linked_task(&inner, id, task, &given)?.map(Activity::Trigger)
            }
        };
        Ok(activity.map(|activity| out.push(activity)))
    }

    pub(super) fn global_event(&mut self, scope: &Scope, name: &Text) -> Result<Option<GlobalEvent>> {
        let filled = fill_string(name, &scope.arguments);
        self.attempt(self.sim.query_event_id(&filled), name.place())
    }
}
