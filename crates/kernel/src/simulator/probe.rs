//! Reads the same simple fields again and again, with one call for each sandbox.

use std::collections::BTreeMap;

use smpw_types::{AnySimple, ExceptionKind, ObjectId, TypeId};

use super::Simulator;
use crate::Result;
use crate::backend::Slice;
use crate::state::SandboxId;
use crate::tree::Place;

/// A list of simple fields that is cheap to sample.
#[derive(Debug)]
pub struct Probe {
    fields: Vec<ObjectId>,
    groups: Vec<(SandboxId, Group)>,
    generation: Option<u64>,
    values: Vec<Option<AnySimple>>,
}

#[derive(Debug, Default)]
struct Group {
    slices: Vec<Slice>,
    types: Vec<TypeId>,
    columns: Vec<(usize, Place)>,
}

impl Probe {
    /// A probe of simple fields and failures of one simulator. [`Simulator::leaves`] finds them in others.
    pub fn new(fields: Vec<ObjectId>) -> Self {
        Self { values: vec![None; fields.len()], fields, groups: Vec::new(), generation: None }
    }

    /// The present values, in order. A field that has been deleted, or is in quarantine, has none.
    pub fn sample(&mut self, simulator: &Simulator) -> Result<&[Option<AnySimple>]> {
        self.locate(simulator);
        for (sandbox, group) in &self.groups {
            let mut data = match simulator.read_raw(*sandbox, ObjectId::SIMULATOR, &group.slices, &group.types) {
                Err(error) if error.is(ExceptionKind::ModelQuarantined) => {
                    group.columns.iter().for_each(|(column, _)| self.values[*column] = None);
                    continue;
                }
                other => other?,
            };
            let (state, mut rest) = (simulator.st(), &mut data[..]);
            for (&(column, place), &ty) in group.columns.iter().zip(&group.types) {
                let part = rest.split_off_mut(..place.slice.size as usize).unwrap_or_default();
                state.forcing.overlay(place, part);
                self.values[column] = state.types.definition(ty).unpack(&mut &*part);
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
        for (column, field) in self.fields.iter().enumerate() {
            self.values[column] = None;
            if let Ok(field) = state.tree.field(*field) {
                let group = groups.entry(field.place.sandbox).or_default();
                group.slices.push(field.place.slice);
                group.types.push(field.ty);
                group.columns.push((column, field.place));
            }
        }
        self.groups = groups.into_iter().collect();
    }
}
