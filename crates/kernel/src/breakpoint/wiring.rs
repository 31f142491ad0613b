//! All of a breakpoint that is not the components' own: times, events, links, forcing and tasks.
//! It is taken from the simulator, and put back, as a whole.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smpw_types::{GlobalEvent, LogKind, ObjectId, TimeKind};

use crate::scheduler::{Event, Target};
use crate::simulator::{Step, Task};
use crate::state::{Forced, State};
use crate::tree::{Body, SCHEDULER};
use crate::{Link, Result};

#[derive(Clone, Default)]
pub(super) struct Wiring {
    pub now: i64,
    pub epoch_offset: i64,
    pub mission_start: i64,
    pub announced: Option<i64>,
    pub last_id: i64,
    /// In posting order, without those on Zulu time.
    pub events: Vec<Event>,
    pub names: Names,
    pub init_entry_points: Vec<ObjectId>,
    pub links: Vec<Link>,
    /// What AddLink has announced, by source and target.
    pub link_counts: Vec<((ObjectId, ObjectId), u32)>,
    pub forced: Vec<Forced>,
    pub tasks: Vec<TaskData>,
}

/// The global events and the log kinds that are not predefined, and the subscriptions to all events.
#[derive(Clone, Default)]
pub(super) struct Names {
    pub global_events: Vec<String>,
    pub subscriptions: Vec<(GlobalEvent, ObjectId)>,
    pub log_kinds: Vec<(LogKind, String)>,
}

#[derive(Clone)]
pub(super) struct TaskData {
    pub task: ObjectId,
    pub description: String,
    pub steps: Vec<Step>,
    pub weight: u64,
}

impl Wiring {
    /// Replaces each object by what `other` gives for it, and drops the items for which it gives none.
    pub fn translate(&mut self, mut other: impl FnMut(ObjectId) -> Option<ObjectId>) {
        let mut swap = |object: &mut ObjectId| other(*object).map(|other| *object = other).is_some();
        self.events.retain_mut(|event| match &mut event.target {
            Target::EntryPoint(entry_point, _) => swap(entry_point),
            Target::Emission(_) => true,
        });
        self.names.subscriptions.retain_mut(|(_, entry_point)| swap(entry_point));
        self.init_entry_points.retain_mut(&mut swap);
        self.links.retain_mut(|link| {
            let (Link::Field { output: from, input: to }
            | Link::Event { source: from, sink: to }
            | Link::Interface { reference: from, component: to }) = link;
            swap(from) & swap(to)
        });
        self.link_counts.retain_mut(|((source, target), _)| swap(source) & swap(target));
        self.forced.retain_mut(|forced| swap(&mut forced.field));
        self.tasks.retain_mut(|task| {
            task.steps.retain_mut(|step| match step {
                Step::Trigger(object) | Step::Set(object, _) | Step::Call(object, _) | Step::Cancel(object) => {
                    swap(object)
                }
                Step::Post { entry_point, .. } => swap(entry_point),
                Step::Transfer(output, input) => swap(output) & swap(input),
                Step::Emit(..) | Step::Unsubscribe(_) => true,
            });
            swap(&mut task.task)
        });
    }

    /// How many of its items count against the limit `links`.
    pub fn held_links(&self) -> u64 {
        let listed =
            self.links.len() + self.names.subscriptions.len() + self.forced.len() + self.init_entry_points.len();
        listed as u64 + self.link_counts.iter().map(|(_, count)| u64::from(*count)).sum::<u64>()
    }
}

impl State {
    /// Only the link counts come in an order that depends on handles.
    pub(super) fn wiring(&self) -> Wiring {
        let events = self.scheduler.events_where(|event| event.kind != TimeKind::Zulu);
        let forcible = if self.forcing.is_empty() { Vec::new() } else { self.tree.subtree(ObjectId::SIMULATOR) };
        let forcible = forcible.into_iter().flat_map(|component| self.tree.features(component));
        let tasks = self.tree.features(SCHEDULER).iter().filter_map(|&id| {
            let Body::Task(task) = &self.tree[id].body else { return None };
            let description = self.tree.symbols[self.tree[id].description].to_owned();
            Some(TaskData { task: id, description, steps: task.steps.clone(), weight: task.weight })
        });
        let mut wiring = Wiring {
            now: self.scheduler.now(),
            epoch_offset: self.scheduler.epoch_offset,
            mission_start: self.scheduler.mission_start,
            announced: self.control.announced(),
            last_id: self.scheduler.last_id,
            events,
            names: self.names(),
            init_entry_points: self.control.init_entry_points().to_vec(),
            links: self.all_links(),
            link_counts: self.links.announced().map(|pair| (pair, self.links.added(pair.0, pair.1))).collect(),
            forced: forcible.flat_map(|&root| self.forcing.parts_of(root)).cloned().collect(),
            tasks: tasks.collect(),
        };
        wiring.translate(|object| self.tree.exists(object).then_some(object));
        wiring
    }

    fn names(&self) -> Names {
        let events = &self.events.events;
        let numbered = events.iter().zip((1..).map(GlobalEvent));
        let kinds = self.logger.names.range(LogKind(LogKind::PREDEFINED.len() as u32)..);
        Names {
            global_events: events[GlobalEvent::PREDEFINED.len()..].iter().map(|(name, _)| name.clone()).collect(),
            subscriptions: numbered.flat_map(|((_, all), event)| all.iter().map(move |one| (event, *one))).collect(),
            log_kinds: kinds.map(|(kind, name)| (*kind, name.clone())).collect(),
        }
    }

    /// Puts in the global events and log kinds, with no subscribers.
    pub(super) fn rename(&mut self, names: &Names) {
        self.events.reset(names.global_events.iter().cloned());
        self.logger.reset(names.log_kinds.iter().cloned());
    }

    pub(super) fn resubscribe(&mut self, names: &Names) -> Result<()> {
        self.rename(names);
        for &(event, entry_point) in names.subscriptions.iter().filter(|(_, object)| self.tree.exists(*object)) {
            self.events.subscribe(event, entry_point)?;
        }
        Ok(())
    }

    /// Puts in wiring that has been checked, less what refers to objects deleted since. No value is pushed.
    pub(super) fn rewire(&mut self, mut wiring: Wiring) -> Result<()> {
        wiring.translate(|object| self.tree.exists(object).then_some(object));
        self.replace_tasks(wiring.tasks)?;
        self.resubscribe(&wiring.names)?;
        self.replace_links(&wiring.links)?;
        let earlier: Vec<_> = self.links.announced().map(|pair| (pair, 0)).collect();
        for ((source, target), added) in earlier.into_iter().chain(wiring.link_counts) {
            self.set_added_links(source, target, added);
        }
        self.replace_forced(wiring.forced)?;
        for event in &mut wiring.events {
            if let Target::EntryPoint(entry_point, address) = &mut event.target {
                (*address, event.package) = (self.tree.entry_point(*entry_point)?, self.tree[*entry_point].package);
            }
        }
        let offsets = (wiring.epoch_offset, wiring.mission_start);
        self.scheduler.reset(wiring.now, offsets, wiring.last_id, wiring.events);
        self.groups.overturn();
        self.control.replace_init_entry_points(wiring.init_entry_points);
        self.control.set_announced(wiring.announced);
        Ok(())
    }

    fn replace_tasks(&mut self, tasks: Vec<TaskData>) -> Result<()> {
        let wanted: Vec<ObjectId> = tasks.iter().map(|data| data.task).collect();
        let kept: FxHashSet<ObjectId> = wanted.iter().copied().collect();
        let earlier = std::mem::replace(&mut self.tree.component_mut(SCHEDULER)?.features, wanted);
        earlier.into_iter().filter(|task| !kept.contains(task)).for_each(|task| self.erase_feature(task));
        for TaskData { task, description, steps, weight } in tasks {
            self.tree[task].description = self.tree.symbols.intern(&description);
            self.tree[task].body = Body::Task(Arc::new(Task { steps, weight }));
            self.tree.attach(task);
        }
        Ok(())
    }

    fn replace_links(&mut self, links: &[Link]) -> Result<()> {
        // Mostly they are as they were, and the sandboxes can keep their routes.
        if self.all_links() == links {
            return Ok(());
        }
        for component in self.tree.subtree(ObjectId::SIMULATOR) {
            self.cut_links_from(component, |_, _| true);
        }
        for link in links {
            match *link {
                Link::Field { output, input } => self.add_field_link(output, input)?,
                Link::Event { source, sink } => self.add_event_link(source, sink)?,
                Link::Interface { reference, component } => self.hold_member(reference, component),
            }
        }
        Ok(())
    }

    pub(super) fn replace_forced(&mut self, forced: Vec<Forced>) -> Result<()> {
        let mut earlier = std::mem::take(&mut self.forcing);
        let mut changed = BTreeSet::new();
        for forced in forced {
            let place = self.tree.field(forced.field)?.place;
            if forced.written.is_some() {
                self.queue_raw(place.sandbox, place.slice, &forced.value);
            }
            if earlier.remove(place).is_none() {
                changed.insert(place.root);
            }
            self.forcing.insert(place, forced);
        }
        for Forced { field, written, .. } in earlier.into_all() {
            let place = self.tree.field(field)?.place;
            written.iter().for_each(|written| self.queue_raw(place.sandbox, place.slice, written));
            changed.insert(place.root);
        }
        changed.into_iter().for_each(|root| self.unsettle_around(root));
        Ok(())
    }
}
