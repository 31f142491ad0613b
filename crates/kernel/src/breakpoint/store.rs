//! From the simulator to a breakpoint.
//!
//! Every table is filled in tree order or in order of first use, so that no handle shows in the bytes.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smpw_types::{ExceptionKind, ObjectId, SimulatorState, TypeId};

use super::image::{Component, Field, Image, Implementation, Object, Selector, Text};
use super::layout::{Extent, Layouts};
use super::reword;
use super::wiring::Wiring;
use crate::backend::Slice;
use crate::registry::Registry;
use crate::state::{Doing, FactoryId, PackageId, SandboxId, State};
use crate::symbols::Symbol;
use crate::tree::{Body, ChildKey, Tree};
use crate::{Error, Fault, Result, Simulator};

/// How often self-persistence may add further components that have it.
const MAX_PASSES: usize = 16;

type Persisted = FxHashMap<ObjectId, Vec<u8>>;

/// The fields to read from one sandbox, and where each goes in the values.
#[derive(Default)]
struct Reading {
    slices: Vec<Slice>,
    types: Vec<TypeId>,
    targets: Vec<(usize, Extent)>,
}

struct Builder<'a> {
    state: &'a State,
    image: Image,
    layouts: Layouts,
    /// By symbol and by handle.
    texts: Vec<Option<Text>>,
    objects: Vec<Option<ObjectId>>,
    /// By factory, or by handle for a component that has none.
    implementations: FxHashMap<Result<FactoryId, ObjectId>, u32>,
    readings: BTreeMap<SandboxId, Reading>,
    size: usize,
}

fn cannot(cause: impl Into<String>) -> Error {
    ExceptionKind::CannotStore.with(cause).into()
}

impl State {
    pub(super) fn check_none_quarantined(&self) -> Result<()> {
        let Some(sandbox) = self.slots.faulted().next() else { return Ok(()) };
        Err(self.quarantined(sandbox, ObjectId::SIMULATOR).into())
    }

    pub(super) fn is_persistent(&self, component: ObjectId) -> bool {
        self.factory_of(component).is_some_and(|factory| factory.persistent)
    }
}

impl Simulator {
    /// Self-persistence, and then external persistence (5.3.7j).
    pub(super) fn capture(&self, name: &str) -> Result<Image> {
        let (components, persisted) = self.self_persist(name)?;
        let state = self.st();
        state.check_none_quarantined()?;
        let (mut image, readings) = Builder::new(&state).build(&components, persisted)?;
        drop(state);
        for (sandbox, Reading { slices, types, targets }) in readings {
            let data = self.read_raw(sandbox, ObjectId::SIMULATOR, &slices, &types)?;
            let (registry, mut from) = (&self.st().types, 0);
            for (ty, (mut to, extent)) in types.into_iter().zip(targets) {
                extent.parts(registry, ty, |offset, size| {
                    image.values[to..][..size as usize]
                        .copy_from_slice(&data[from + offset as usize..][..size as usize]);
                    to += size as usize;
                });
                from += registry.size(ty) as usize;
            }
        }
        Ok(image)
    }

    /// Returns the components as they are afterwards, and what each has written.
    fn self_persist(&self, name: &str) -> Result<(Vec<ObjectId>, Persisted)> {
        let (mut persisted, mut totals) = (Persisted::default(), FxHashMap::<PackageId, u64>::default());
        for _ in 0..MAX_PASSES {
            let state = self.st();
            let components = state.tree.subtree(ObjectId::SIMULATOR);
            let due = |component: &ObjectId| state.is_persistent(*component) && !persisted.contains_key(component);
            let due: Vec<ObjectId> = components.iter().copied().filter(due).collect();
            drop(state);
            if due.is_empty() {
                return Ok((components, persisted));
            }
            for component in due {
                let state = self.st();
                let Ok(address) = state.tree.component(component).map(|entry| entry.address) else { continue };
                let package = state.tree[component].package;
                let (limit, total) =
                    (state.packages[package].policy.limits.persisted_bytes, totals.entry(package).or_default());
                drop(state);
                let data = self.call(address.sandbox, component, Doing::Step("Store"), |backend, port| {
                    let data = backend.store(port, address.key, &super::rooted(name))?;
                    *total += data.len() as u64;
                    if *total > limit && package != PackageId::HOST {
                        return Err(Fault::limit("it persists too much", "persisted_bytes", limit).into());
                    }
                    Ok(data)
                });
                let explain = |error| reword(error, ExceptionKind::CannotStore, || self.st().tree.path(component));
                persisted.insert(component, data.map_err(explain)?);
                if self.state() != SimulatorState::Storing {
                    return Err(cannot("the simulation has been aborted"));
                }
            }
        }
        Err(cannot(format!("self-persistence still adds components after {MAX_PASSES} rounds")))
    }
}

impl<'a> Builder<'a> {
    fn new(state: &'a State) -> Self {
        Self {
            state,
            image: Image {
                fingerprint: state.restoring.fingerprint,
                texts: Vec::new(),
                types: Registry::primitives(),
                implementations: Vec::new(),
                components: Vec::new(),
                fields: Vec::new(),
                values: Vec::new(),
                objects: Vec::new(),
                wiring: Wiring::default(),
            },
            layouts: Layouts::new(),
            texts: vec![None; state.tree.symbols.len()],
            objects: vec![None; state.tree.len()],
            implementations: FxHashMap::default(),
            readings: BTreeMap::new(),
            size: 0,
        }
    }

    /// All but the values, and how to get those.
    fn build(
        mut self,
        components: &[ObjectId],
        mut persisted: Persisted,
    ) -> Result<(Image, BTreeMap<SandboxId, Reading>)> {
        self.image.components.reserve_exact(components.len());
        components.iter().try_for_each(|component| self.add_component(*component, persisted.remove(component)))?;
        let (mut wiring, mut result) = (self.state.wiring(), Ok(()));
        wiring.translate(|object| self.object(object).map_err(|error| result = Err(error)).ok());
        result?;
        wiring.link_counts.sort_unstable();
        Ok((Image { wiring, types: self.layouts.types, values: vec![0; self.size], ..self.image }, self.readings))
    }

    fn text(&mut self, symbol: Symbol) -> Text {
        *self.texts[symbol.index()].get_or_insert_with(|| {
            self.image.texts.push(self.state.tree.symbols.shared(symbol));
            Text(self.image.texts.len() as u32 - 1)
        })
    }

    fn add_component(&mut self, id: ObjectId, persisted: Option<Vec<u8>>) -> Result<()> {
        let state = self.state;
        let (node, entry) = (&state.tree[id], state.tree.component(id)?);
        self.objects[id.0 as usize] = Some(ObjectId(self.image.components.len() as u32));
        for &feature in &entry.features {
            let Body::Field(field) = &state.tree[feature].body else { continue };
            let extents = [(Extent::Whole, field.was_set), (Extent::State, field.flags.state)];
            for (extent, _) in extents.into_iter().filter(|(_, wanted)| *wanted) {
                let Some(ty) = self.layouts.of(&state.types, field.ty, extent)? else { continue };
                let name = self.text(state.tree[feature].name);
                self.image.fields.push(Field { name, ty, setting: extent == Extent::Whole, start: self.size });
                let reading = self.readings.entry(field.place.sandbox).or_default();
                reading.slices.push(field.place.slice);
                reading.types.push(field.ty);
                reading.targets.push((self.size, extent));
                self.size += self.layouts.types.size(ty) as usize;
            }
        }
        let implementations = &mut self.image.implementations;
        let implementation = *self.implementations.entry(entry.factory.ok_or(id)).or_insert_with(|| {
            let type_name = state.factory_of(id).map(|factory| factory.type_name.clone()).unwrap_or_default();
            implementations.push(Implementation { uuid: state.uuid_of(id), type_name });
            implementations.len() as u32 - 1
        });
        let component = Component {
            parent: self.object(node.parent)?,
            container: self.text(entry.container.map_or(Symbol::EMPTY, |container| state.tree[container].name)),
            name: self.text(node.name),
            description: self.text(node.description),
            implementation,
            state: entry.state,
            initial: entry.initial,
            fields_end: self.image.fields.len() as u32,
            persisted,
        };
        self.image.components.push(component);
        Ok(())
    }

    /// The breakpoint's number for an object.
    fn object(&mut self, id: ObjectId) -> Result<ObjectId> {
        if let Some(known) = self.objects[id.0 as usize] {
            return Ok(known);
        }
        let node = &self.state.tree[id];
        if node.owner == id {
            return Err(cannot(format!("{} is in use, but not in the model tree", self.state.tree.path(id))));
        }
        let parent = self.object(node.parent)?;
        let selector = match Tree::key_of(node) {
            ChildKey::Name(name) | ChildKey::Container(name) => Selector::Name(self.text(name)),
            ChildKey::Reference(name) => Selector::Reference(self.text(name)),
            ChildKey::Item(index) => Selector::Item(index),
        };
        let number = ObjectId((self.image.components.len() + self.image.objects.len()) as u32);
        self.image.objects.push(Object { parent, selector, signature: self.layouts.signature(self.state, id)? });
        self.objects[id.0 as usize] = Some(number);
        Ok(number)
    }
}
