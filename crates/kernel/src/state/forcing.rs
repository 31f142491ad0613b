//! The fields that are forced (5.2.11.6).
//!
//! Forcing is the simulator's doing. A forced input is held at its value inside the model, while what is
//! written to it is kept for Unforce. Any other field goes on changing inside the model, and everybody
//! else sees the forced value.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use smpw_types::ObjectId;

use crate::tree::Place;

#[derive(Clone)]
pub(crate) struct Forced {
    pub field: ObjectId,
    pub value: Vec<u8>,
    /// Of an input, what has last been written to it.
    pub written: Option<Vec<u8>>,
}

/// A published field, and an offset in it.
type Spot = (ObjectId, u32);

fn start_of(place: Place) -> Spot {
    (place.root, place.slice.offset)
}

fn within(place: Place) -> Range<Spot> {
    start_of(place)..(place.root, place.slice.offset + place.slice.size)
}

fn all_of(root: ObjectId) -> RangeInclusive<Spot> {
    (root, 0)..=(root, u32::MAX)
}

#[derive(Default)]
pub(crate) struct Forcing(BTreeMap<Spot, Forced>);

impl Forcing {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, place: Place) -> Option<&Forced> {
        self.0.get(&start_of(place))
    }

    pub fn insert(&mut self, place: Place, forced: Forced) {
        self.0.insert(start_of(place), forced);
    }

    pub fn remove(&mut self, place: Place) -> Option<Forced> {
        self.0.remove(&start_of(place))
    }

    /// The forced parts of a published field.
    pub fn parts_of(&self, root: ObjectId) -> impl Iterator<Item = &Forced> {
        self.0.range(all_of(root)).map(|(_, forced)| forced)
    }

    pub fn touches(&self, root: ObjectId) -> bool {
        self.parts_of(root).next().is_some()
    }

    pub fn remove_parts_of(&mut self, root: ObjectId) {
        self.0.extract_if(all_of(root), |_, _| true).for_each(drop);
    }

    pub fn into_all(self) -> impl Iterator<Item = Forced> {
        self.0.into_values()
    }

    /// Lays the forced values over what a place holds.
    #[inline]
    pub fn overlay(&self, place: Place, data: &mut [u8]) {
        if self.is_empty() {
            return;
        }
        for ((_, offset), forced) in self.0.range(within(place)) {
            let start = (offset - place.slice.offset) as usize;
            data[start..][..forced.value.len()].copy_from_slice(&forced.value);
        }
    }

    /// Keeps what is being written to forced inputs, and puts their forced values in its place.
    pub fn intercept(&mut self, place: Place, data: &mut [u8]) {
        for ((_, offset), forced) in self.0.range_mut(within(place)) {
            if let Some(written) = &mut forced.written {
                let start = (offset - place.slice.offset) as usize;
                let part = &mut data[start..][..written.len()];
                written.copy_from_slice(part);
                part.copy_from_slice(&forced.value);
            }
        }
    }
}
