//! Checks a breakpoint against the live components, and turns its numbers into their handles.
//!
//! What belongs to a component that cannot be made yet is passed over.

use rustc_hash::{FxHashMap, FxHashSet};
use smpw_types::{ComponentKind, ObjectId};

use super::image::{Image, Object, Selector};
use super::layout::Extent;
use super::refusal;
use super::restore::Restorer;
use super::wiring::{TaskData, Wiring};
use crate::backend::Slice;
use crate::scheduler::Target;
use crate::simulator::{MAX_WEIGHT, STANDARD_SERVICES, Step};
use crate::state::State;
use crate::tree::{Body, ChildKey, MODELS, SCHEDULER, SERVICES};
use crate::{Error, Link, Result};

pub(super) struct Plan {
    pub writes: Vec<Write>,
    pub wiring: Wiring,
}

/// A stored value for a published field.
pub(super) struct Write {
    field: ObjectId,
    start: usize,
    extent: Extent,
}

impl Write {
    pub fn queue(&self, state: &mut State, image: &Image) -> Result<()> {
        let (place, ty) = state.tree.field(self.field).map(|field| (field.place, field.ty))?;
        let (slot, mut from) = (&mut state.slots[place.sandbox], self.start);
        self.extent.parts(&state.types, ty, |offset, size| {
            slot.queue(Slice { offset, size, ..place.slice }, &image.values[from..][..size as usize]);
            from += size as usize;
        });
        if self.extent == Extent::Whole {
            state.tree.field_mut(self.field)?.was_set = true;
        }
        Ok(())
    }
}

fn corrupt(what: &str) -> Error {
    refusal(format!("it is corrupt: {what}"))
}

impl Restorer<'_> {
    pub fn plan(&mut self) -> Result<Plan> {
        let state = &mut *self.sim.st();
        let (mut writes, mut counts) = (Vec::with_capacity(self.image.fields.len()), FxHashMap::default());
        let mut standard = 0;
        for index in 0..self.components.len() {
            let Some(component) = self.components[index] else { continue };
            standard += usize::from(state.tree.component(component)?.factory.is_none());
            if index > 0 {
                self.check_place(state, index, component, &mut counts)?;
            }
            self.check_component(state, index, component, &mut writes)?;
        }
        if standard != 1 + STANDARD_SERVICES.len() {
            return Err(corrupt("it lacks one of the standard services"));
        }
        let (objects, mut wiring) = (self.resolve_objects(state)?, self.image.wiring.clone());
        wiring.translate(|object| objects[object.0 as usize]);
        state.check_wiring(&mut wiring, &mut counts)?;
        Ok(Plan { writes, wiring })
    }

    fn check_place(&mut self, state: &State, index: usize, id: ObjectId, counts: &mut Counts) -> Result<()> {
        let (node, entry) = (&state.tree[id], state.tree.component(id)?);
        let container = entry.container.map_or_else(|| self.container(state, index, id), Ok)?;
        if entry.container.is_none()
            && let Some(twin) = state.tree.child(node.parent, ChildKey::Name(node.name))
            && !state.tree.component(twin).is_ok_and(|twin| twin.factory.is_some())
        {
            return Err(refusal(format!("a {} has the name of {}", state.tree.kind(twin), state.describe(id))));
        }
        if container == if entry.kind == ComponentKind::Model { SERVICES } else { MODELS } {
            return Err(refusal(format!("{} cannot take {}", state.tree.path(container), state.describe(id))));
        }
        state.check_member(container, id, counts)
    }

    fn check_component(&mut self, state: &State, index: usize, id: ObjectId, writes: &mut Vec<Write>) -> Result<()> {
        let (image, first) = (self.image, writes.len());
        if let Some(path) = self.match_fields(state, index, id, writes)? {
            return Err(refusal(format!("it has the field {path}, which is not state in this simulation")));
        }
        // Then both lists are in the order of their handles, since features are only ever added at the end.
        writes[first..].sort_by_key(|write| write.field);
        let mut stored = writes[first..].iter().filter(|write| write.extent == Extent::State).map(|write| write.field);
        for &feature in state.tree.features(id) {
            if let Body::Field(field) = &state.tree[feature].body
                && field.flags.state
                && self.layouts.of(&state.types, field.ty, Extent::State)?.is_some()
                && stored.next() != Some(feature)
            {
                return Err(refusal(format!("it has no value for the field {}", state.tree.path(feature))));
            }
        }
        if stored.next().is_some() {
            return Err(corrupt("it has a field twice"));
        }
        let (was, is) = (image.components[index].persisted.is_some(), state.is_persistent(id));
        if was != is {
            let change = if is { "has gained" } else { "has lost" };
            return Err(refusal(format!("{} {change} self-persistence since", state.describe(id))));
        }
        Ok(())
    }

    /// Adds the writes for a component's fields. Returns the path of the first state field that it lacks.
    pub fn match_fields(
        &mut self,
        state: &State,
        index: usize,
        component: ObjectId,
        writes: &mut Vec<Write>,
    ) -> Result<Option<String>> {
        let (image, fresh, mut missing) = (self.image, self.is_fresh(component), None);
        let is_stale = |id: &ObjectId| state.restoring.is_stale(*id);
        for stored in image.fields_of(index).iter().filter(|stored| fresh || !stored.setting) {
            let extent = if stored.setting { Extent::Whole } else { Extent::State };
            let id = self.symbol(state, stored.name).and_then(|name| state.tree.child(component, ChildKey::Name(name)));
            let live = id.filter(|id| !is_stale(id)).and_then(|id| Some((id, state.tree.field(id).ok()?)));
            let Some((id, field)) = live.filter(|(_, field)| field.flags.state || stored.setting) else {
                missing = missing.or_else(|| (!stored.setting).then(|| image.field_path(index, stored)));
                continue;
            };
            let layout = self.layouts.of(&state.types, field.ty, extent)?;
            if !layout.is_some_and(|layout| self.layouts.fits(&image.types, stored.ty, layout)) {
                let (old, new) = (image.types.name(stored.ty), state.types.name(field.ty));
                let change = if old == new {
                    format!("its type {new} has changed")
                } else {
                    format!("it was {old} and is {new}")
                };
                return Err(refusal(format!("the field {} has another layout: {change}", state.tree.path(id))));
            }
            writes.push(Write { field: id, start: stored.start, extent });
        }
        Ok(missing)
    }

    /// The handle for each of the breakpoint's numbers.
    fn resolve_objects(&mut self, state: &mut State) -> Result<Vec<Option<ObjectId>>> {
        let (image, mut handles) = (self.image, self.components.clone());
        let tasks: FxHashSet<ObjectId> = image.wiring.tasks.iter().map(|data| data.task).collect();
        for object in &image.objects {
            let number = ObjectId(handles.len() as u32);
            let Some(parent) = handles[object.parent.0 as usize] else {
                handles.push(None);
                continue;
            };
            if (parent == SCHEDULER) != tasks.contains(&number) {
                return Err(corrupt("it has a task that is not the scheduler's, or refers to one that it lacks"));
            }
            let found = self.resolve(state, parent, object)?.filter(|id| state.tree[*id].owner != *id);
            let lacking = || refusal(format!("it refers to {}, which this simulation lacks", image.path(number)));
            let handle = found.ok_or_else(lacking)?;
            let signature = self.layouts.signature(state, handle)?;
            let fits = |(old, new): (&_, &_)| self.layouts.fits(&image.types, *old, *new);
            if signature.len() != object.signature.len() || !object.signature.iter().zip(&signature).all(fits) {
                return Err(refusal(format!("the {} {} has other types", state.tree.kind(handle), image.path(number))));
            }
            handles.push(Some(handle));
        }
        Ok(handles)
    }

    fn resolve(&mut self, state: &mut State, parent: ObjectId, object: &Object) -> Result<Option<ObjectId>> {
        let mut child = |state: &State, name, key: fn(_) -> _| state.tree.child(parent, key(self.symbol(state, name)?));
        Ok(match object.selector {
            Selector::Item(index) if state.item_count(parent).is_some_and(|count| index < count) => {
                Some(state.part(parent, index)?)
            }
            Selector::Item(_) => None,
            Selector::Reference(name) => child(state, name, ChildKey::Reference),
            Selector::Name(name) if state.tree[parent].owner != parent => {
                state.child_named(parent, self.image.text(name))?
            }
            Selector::Name(name) if parent == SCHEDULER => child(state, name, ChildKey::Name).or_else(|| {
                let symbol = state.tree.symbols.intern(self.image.text(name));
                Some(*self.new_tasks.entry(name).or_insert_with(|| state.push_task(symbol)))
            }),
            Selector::Name(name) => child(state, name, ChildKey::Name),
        })
    }
}

/// How many members each container and reference is to get.
type Counts = FxHashMap<ObjectId, u32>;

impl State {
    fn check_member(&self, holder: ObjectId, component: ObjectId, counts: &mut Counts) -> Result<()> {
        let bounds = self.tree.holder(holder)?.bounds;
        self.tree.component(component)?;
        let full = bounds.upper.is_some_and(|upper| *counts.entry(holder).and_modify(|n| *n += 1).or_insert(1) > upper);
        if full || bounds.item_type.is_some_and(|wanted| self.implements(component, wanted) != Ok(true)) {
            return Err(refusal(format!("{} cannot take {}", self.tree.path(holder), self.describe(component))));
        }
        Ok(())
    }

    /// Checks that each object is of the kind that it is used as. Values are made canonical, and tasks weighed.
    fn check_wiring(&self, wiring: &mut Wiring, counts: &mut Counts) -> Result<()> {
        let scheduled = wiring.events.iter().filter_map(|event| match event.target {
            Target::EntryPoint(entry_point, _) => Some(entry_point),
            Target::Emission(_) => None,
        });
        let subscribed = wiring.names.subscriptions.iter().map(|(_, entry_point)| *entry_point);
        for entry_point in scheduled.chain(subscribed).chain(wiring.init_entry_points.iter().copied()) {
            self.tree.entry_point(entry_point)?;
        }
        let mut seen = FxHashSet::default();
        for &link in &wiring.links {
            match link {
                Link::Interface { reference, component } if self.tree.holder(reference)?.reference.is_some() => {
                    self.check_member(reference, component, counts)?;
                }
                Link::Field { output, input } if seen.insert(link) => self.check_transfer(output, input)?,
                Link::Event { source, sink } if seen.insert(link) => self.check_event_link(source, sink)?,
                _ => return Err(corrupt("it has a link twice, or one from a container")),
            }
        }
        for &((source, target), _) in &wiring.link_counts {
            self.tree.component(source).and(self.tree.component(target))?;
        }
        for forced in &mut wiring.forced {
            let field = self.forcible(forced.field)?;
            if forced.written.is_some() != (field.flags.input && !field.flags.output) {
                return Err(refusal(format!(
                    "the forced field {} has changed direction",
                    self.tree.path(forced.field)
                )));
            }
            for value in forced.written.iter_mut().chain([&mut forced.value]) {
                self.types.sanitise([field.ty], value).map_err(|cause| corrupt(&cause))?;
            }
        }
        let mut weights = FxHashMap::default();
        for task in &mut wiring.tasks {
            self.check_task(task, &weights)?;
            if weights.insert(task.task, task.weight).is_some() {
                return Err(corrupt("it has a task twice"));
            }
        }
        Ok(())
    }

    /// `weights` has the tasks before this one, which are all that it can trigger.
    fn check_task(&self, task: &mut TaskData, weights: &FxHashMap<ObjectId, u64>) -> Result<()> {
        if self.tree.entry_point(task.task)?.is_some() {
            return Err(corrupt("it takes an entry point for a task"));
        }
        for step in &mut task.steps {
            task.weight += 1;
            match step {
                Step::Trigger(inner) if self.tree.entry_point(*inner)?.is_none() => {
                    task.weight += weights.get(inner).ok_or_else(|| corrupt("its tasks trigger each other"))?;
                }
                Step::Trigger(_) | Step::Emit(..) | Step::Unsubscribe(_) => {}
                Step::Cancel(entry_point) | Step::Post { entry_point, .. } => {
                    _ = self.tree.entry_point(*entry_point)?
                }
                Step::Transfer(output, input) => self.check_transfer(*output, *input)?,
                Step::Set(object, value) => {
                    self.types.sanitise([self.settable_type(*object)?], value).map_err(|cause| corrupt(&cause))?;
                }
                Step::Call(operation, arguments) => {
                    let convention = self.types.convention(self.tree.operation(*operation)?.convention);
                    self.types.sanitise_block(&convention.arguments, arguments).map_err(|cause| corrupt(&cause))?;
                }
            }
            if task.weight > MAX_WEIGHT {
                return Err(corrupt("one of its tasks comes to too many activities"));
            }
        }
        Ok(())
    }
}
