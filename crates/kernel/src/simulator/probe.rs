//! Reads the same simple fields again and again: from memory where it can, and else with one call for each sandbox.

use std::collections::BTreeMap;

use smpw_types::{AnySimple, ExceptionKind, ObjectId, TypeDefinition, TypeId};

use super::Simulator;
use crate::Result;
use crate::backend::Slice;
use crate::state::{SandboxId, State};
use crate::tree::{Field, Place};

/// A list of simple fields that is cheap to sample.
#[derive(Debug)]
pub struct Probe {
    fields: Vec<ObjectId>,
    groups: Vec<(SandboxId, Group)>,
    generation: Option<u64>,
    /// The bytes of one value.
    buffer: Vec<u8>,
    values: Vec<Option<AnySimple>>,
}

#[derive(Debug, Default)]
struct Group {
    /// The columns that lie in memory.
    in_place: Vec<Column>,
    /// The other columns, and what to ask the sandbox for them.
    called: Vec<Column>,
    slices: Vec<Slice>,
    types: Vec<TypeId>,
}

#[derive(Clone, Copy, Debug)]
struct Column {
    index: usize,
    field: ObjectId,
    place: Place,
    ty: TypeId,
}

impl Column {
    /// The value of a primitive field that is sound as it lies in memory, and not forced. Most are.
    #[inline]
    fn plain_value(&self, simulator: &Simulator, state: &State) -> Option<AnySimple> {
        let TypeDefinition::Primitive(kind) = state.types.definition(self.ty) else { return None };
        let mut word = [0; 8];
        let data = word.get_mut(..self.place.slice.size as usize)?;
        if !state.forcing.is_empty() || !simulator.peek(state, self.place, data) {
            return None;
        }
        kind.unpack(&mut &*data).filter(AnySimple::is_canonical)
    }

    /// What others see of a field that holds these bytes.
    #[inline]
    fn value(&self, state: &State, data: &mut [u8]) -> Option<AnySimple> {
        state.forcing.overlay(self.place, data);
        state.types.definition(self.ty).unpack(&mut &*data)
    }
}

impl Group {
    fn add(&mut self, column: Column) {
        if column.place.root_address.is_some() {
            return self.in_place.push(column);
        }
        self.called.push(column);
        self.slices.push(column.place.slice);
        self.types.push(column.ty);
    }

    fn sample(
        &self,
        simulator: &Simulator,
        sandbox: SandboxId,
        buffer: &mut Vec<u8>,
        values: &mut [Option<AnySimple>],
    ) -> Result<()> {
        if self.called.is_empty() {
            simulator.flush_writes(sandbox)?;
        } else {
            let mut data = simulator.read_raw(sandbox, ObjectId::SIMULATOR, &self.slices, &self.types)?;
            let state = simulator.st();
            let mut rest = &mut data[..];
            for column in &self.called {
                let part = rest.split_off_mut(..column.place.slice.size as usize).unwrap_or_default();
                values[column.index] = column.value(&state, part);
            }
        }
        for column in &self.in_place {
            if let Some(value) = column.plain_value(simulator, &simulator.st()) {
                values[column.index] = Some(value);
                continue;
            }
            if !simulator.read_in_place(&simulator.st(), column.place, column.ty, buffer) {
                *buffer = simulator.read_raw(sandbox, column.field, &[column.place.slice], &[column.ty])?;
            }
            values[column.index] = column.value(&simulator.st(), buffer);
        }
        Ok(())
    }
}

impl Probe {
    /// A probe of simple fields and failures of one simulator. [`Simulator::leaves`] finds them in others.
    pub fn new(fields: Vec<ObjectId>) -> Self {
        Self { values: vec![None; fields.len()], fields, groups: Vec::new(), generation: None, buffer: Vec::new() }
    }

    /// The present values, in order. A field that has been deleted, or is in quarantine, has none.
    pub fn sample(&mut self, simulator: &Simulator) -> Result<&[Option<AnySimple>]> {
        self.locate(simulator);
        for (sandbox, group) in &self.groups {
            match group.sample(simulator, *sandbox, &mut self.buffer, &mut self.values) {
                Err(error) if error.is(ExceptionKind::ModelQuarantined) => {
                    for column in group.in_place.iter().chain(&group.called) {
                        self.values[column.index] = None;
                    }
                }
                other => other?,
            }
        }
        Ok(&self.values)
    }

    fn locate(&mut self, simulator: &Simulator) {
        let state = simulator.st();
        if self.generation.replace(state.tree.generation()) == Some(state.tree.generation()) {
            return;
        }
        let mut groups = BTreeMap::<SandboxId, Group>::new();
        for (index, &field) in self.fields.iter().enumerate() {
            self.values[index] = None;
            if let Ok(&Field { place, ty, .. }) = state.tree.field(field) {
                groups.entry(place.sandbox).or_default().add(Column { index, field, place, ty });
            }
        }
        self.groups = groups.into_iter().collect();
    }
}
