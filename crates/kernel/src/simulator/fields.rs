//! Reading, writing and forcing fields (5.2.11), and failures (5.2.10).

use smpw_types::{AnySimple, Exception, ExceptionKind, Member, ObjectId, ObjectKind, TypeDefinition, TypeId};

use super::{Doing, Simulator};
use crate::backend::Slice;
use crate::state::{Forced, Quota, SandboxId, State};
use crate::tree::{Address, Body, Field, Place, Role};
use crate::{Fault, Result, Value};

impl State {
    /// A field that the caller may use.
    #[inline]
    pub(super) fn field(&self, field: ObjectId) -> Result<&Field, Exception> {
        self.reach(field)?;
        self.tree.field(field)
    }

    pub(super) fn invalid_value(&self, field: ObjectId, cause: impl std::fmt::Display) -> Exception {
        ExceptionKind::InvalidFieldValue.with(format!("{}: {cause}", self.tree.path(field))).sent_by(field)
    }

    fn simple_type(&self, field: ObjectId) -> Result<&TypeDefinition, Exception> {
        let definition = self.types.definition(self.field(field)?.ty);
        definition.primitive().map(|_| definition).ok_or_else(|| self.tree.wrong_kind(field, "of a simple type"))
    }

    fn pack_simple(&self, field: ObjectId, value: &AnySimple) -> Result<Vec<u8>, Exception> {
        let mut data = Vec::new();
        self.simple_type(field)?.pack(value, &mut data).map_err(|cause| self.invalid_value(field, cause))?;
        Ok(data)
    }

    /// The item type of an array of simple items, which must have `length` of them.
    fn simple_items(&self, array: ObjectId, length: u64) -> Result<TypeId, Exception> {
        match *self.types.definition(self.field(array)?.ty) {
            TypeDefinition::Array { item, count, .. } if self.types.definition(item).primitive().is_some() => {
                let misfit = || {
                    ExceptionKind::InvalidArraySize
                        .with(format!("{} has {count} items, not {length}", self.tree.path(array)))
                        .sent_by(array)
                };
                Some(item).filter(|_| u64::from(count) == length).ok_or_else(misfit)
            }
            _ => Err(self.tree.wrong_kind(array, "an array of simple items")),
        }
    }

    pub(crate) fn forcible(&self, field: ObjectId) -> Result<&Field, Exception> {
        self.simple_type(field)?;
        let entry = self.field(field)?;
        if matches!(entry.role, Role::Failure { .. }) || entry.place.slice.size == 0 {
            return Err(self.tree.wrong_kind(field, "a field that can be forced"));
        }
        Ok(entry)
    }

    /// Queues a write, whatever is forced.
    #[inline]
    pub(crate) fn queue_raw(&mut self, sandbox: SandboxId, slice: Slice, data: &[u8]) {
        let slot = &mut self.slots[sandbox];
        slot.queue(slice, data);
        if slot.hosted.is_some() {
            self.hosts.disturb();
        }
    }

    /// Queues a write, which forced inputs keep for later. Says whether it must be delivered now.
    #[inline]
    pub(super) fn queue(&mut self, place: Place, data: &[u8]) -> bool {
        let slot = &mut self.slots[place.sandbox];
        if let Some(queued) = slot.queue(place.slice, data)
            && !self.forcing.is_empty()
        {
            self.forcing.intercept(place, queued);
        }
        if slot.hosted.is_some() {
            self.hosts.disturb();
        }
        !self.routes.are_allowed() || slot.is_queue_full()
    }
}

impl Simulator {
    /// Reads slices of one sandbox, and checks them against their types.
    pub(crate) fn read_raw(
        &self,
        sandbox: SandboxId,
        object: ObjectId,
        slices: &[Slice],
        types: &[TypeId],
    ) -> Result<Vec<u8>> {
        self.call(sandbox, object, Doing::Passive("reading fields"), |backend, port| {
            let mut data = backend.read_fields(port, slices)?;
            self.st()
                .types
                .sanitise(types.iter().copied(), &mut data)
                .map_err(|cause| Fault::breach(format!("a field holds a bad value: {cause}")))?;
            Ok(data)
        })
    }

    /// Replaces `data` with the value of a place, and says whether that could be done without a call. What is not
    /// sound in memory is left to the package, which may yet make a value of it.
    #[inline]
    pub(super) fn read_in_place(&self, state: &State, place: Place, ty: TypeId, data: &mut Vec<u8>) -> bool {
        if place.root_address.is_none() {
            return false;
        }
        data.resize(place.slice.size as usize, 0);
        self.peek(state, place, data) && state.types.sanitise([ty], data).is_ok()
    }

    /// The packed value of a field as others see it.
    pub(super) fn read_field(&self, field: ObjectId) -> Result<Vec<u8>> {
        let (place, ty) = self.st().tree.field(field).map(|field| (field.place, field.ty))?;
        let mut data = Vec::new();
        if !self.read_in_place(&self.st(), place, ty, &mut data) {
            data = self.read_raw(place.sandbox, field, &[place.slice], &[ty])?;
        }
        self.st().forcing.overlay(place, &mut data);
        Ok(data)
    }

    /// Writes a checked value. An output pushes it, and a failure tells its model of a change.
    pub(super) fn write_field(&self, field: ObjectId, data: &[u8]) -> Result<()> {
        let (place, role, ty, is_state) =
            self.st().tree.field(field).map(|field| (field.place, field.role, field.ty, field.flags.state))?;
        let on_change = match role {
            Role::Failure { on_change: Some(key) } if self.read_field(field)? != data => Some(key),
            _ => None,
        };
        let mut state = self.st();
        if !state.slots[place.sandbox].is_alive() {
            return Err(state.quarantined(place.sandbox, field).into());
        }
        if !is_state || state.types[ty].has_transient {
            state.tree.field_mut(place.root)?.was_set = true;
        }
        let urgent = self.put(&mut state, place, data);
        drop(state);
        if urgent {
            self.flush_writes(place.sandbox)?;
        }
        match on_change {
            Some(key) => self.execute_at(field, Address { sandbox: place.sandbox, key }),
            None => self.push_place(place),
        }
    }

    /// What `IField` tells (5.2.11.5). The unit is that of the type, if it has one.
    pub fn describe_field(&self, field: ObjectId) -> Result<Member> {
        let state = self.st();
        let entry = state.field(field)?;
        let mut innermost = state.types.definition(entry.ty);
        while let TypeDefinition::Array { item, .. } = innermost {
            innermost = state.types.definition(*item);
        }
        let unit = match innermost {
            TypeDefinition::Integer { unit, .. } | TypeDefinition::Float { unit, .. } if !unit.is_empty() => unit,
            _ => &state.tree.symbols[entry.unit],
        };
        let description = state.tree.symbols[state.tree[field].description].to_owned();
        Ok(Member {
            name: state.tree.name(field),
            description,
            ty: entry.ty,
            unit: unit.to_owned(),
            flags: entry.flags,
        })
    }

    /// An item of an array field (5.2.11.3b).
    pub fn item(&self, array: ObjectId, index: u64) -> Result<ObjectId> {
        let mut state = self.st();
        state.field(array)?;
        let count = state.item_count(array).ok_or_else(|| state.tree.wrong_kind(array, "an array"))?;
        if index >= count.into() {
            return Err(state.bad_index(array, index).into());
        }
        state.part(array, index as u32)
    }

    /// The simple fields in a field at any depth, in order; the field itself if it is simple.
    pub fn leaves(&self, field: ObjectId) -> Result<Vec<ObjectId>> {
        let (mut state, mut leaves, mut stack) = (self.st(), Vec::new(), vec![field]);
        while let Some(field) = stack.pop() {
            match state.types.definition(state.field(field)?.ty).primitive() {
                Some(_) => leaves.push(field),
                None => stack.extend(state.parts(field)?.into_iter().rev()),
            }
        }
        Ok(leaves)
    }

    /// The value of a field, a failure or a property.
    pub fn get(&self, object: ObjectId) -> Result<Value> {
        let (ty, is_field) = self.value_type(object)?;
        let data = if is_field { self.read(object)? } else { self.get_property_packed(object)? };
        let state = self.st();
        Ok(state.types.unpack(ty, &mut &*data).ok_or_else(|| state.invalid_value(object, "its type has changed"))?)
    }

    /// Sets a field, a failure or a property. Unlike [`set_value`](Self::set_value), it converts
    /// numbers, takes literals by name, and refuses what lies outside the type's range.
    pub fn set(&self, object: ObjectId, value: impl Into<Value>) -> Result<()> {
        let (ty, is_field) = self.value_type(object)?;
        let (state, mut data) = (self.st(), Vec::new());
        state.types.pack(ty, &value.into(), &mut data).map_err(|cause| state.invalid_value(object, cause))?;
        drop(state);
        if is_field { self.write(object, &mut data) } else { self.set_property_packed(object, &data) }
    }

    /// The type of a field, a failure or a property.
    pub fn type_of(&self, object: ObjectId) -> Result<TypeId> {
        Ok(self.value_type(object)?.0)
    }

    fn value_type(&self, object: ObjectId) -> Result<(TypeId, bool)> {
        let state = self.st();
        match &state.see(object)?.body {
            Body::Field(field) => Ok((field.ty, true)),
            Body::Property(property) => Ok((property.ty, false)),
            _ => Err(state.tree.wrong_kind(object, "a field or a property").into()),
        }
    }

    /// The packed value of a field, as `wit/types.wit` defines it.
    #[doc(hidden)]
    pub fn read(&self, field: ObjectId) -> Result<Vec<u8>> {
        self.st().field(field)?;
        self.read_field(field)
    }

    /// Sets a field from its packed value.
    #[doc(hidden)]
    pub fn write(&self, field: ObjectId, data: &mut [u8]) -> Result<()> {
        let state = self.st();
        state.types.sanitise([state.field(field)?.ty], data).map_err(|cause| state.invalid_value(field, cause))?;
        drop(state);
        self.write_field(field, data)
    }

    /// `ISimpleField::GetValue` (5.2.11.1b).
    pub fn get_value(&self, field: ObjectId) -> Result<AnySimple> {
        self.st().simple_type(field)?;
        let data = self.read_field(field)?;
        let state = self.st();
        Ok(state
            .simple_type(field)?
            .unpack(&mut &*data)
            .ok_or_else(|| state.invalid_value(field, "it holds no value"))?)
    }

    /// `ISimpleField::SetValue` (5.2.11.1c). The value must be of the field's very primitive type.
    pub fn set_value(&self, field: ObjectId, value: impl Into<AnySimple>) -> Result<()> {
        let data = self.st().pack_simple(field, &value.into())?;
        self.write_field(field, &data)
    }

    /// `ISimpleArrayField::GetValues` (5.2.11.4e).
    pub fn get_values(&self, array: ObjectId, length: u64) -> Result<Vec<AnySimple>> {
        let item = self.st().simple_items(array, length)?;
        let data = self.read_field(array)?;
        let (state, mut rest) = (self.st(), &*data);
        Ok((0..length).map_while(|_| state.types.definition(item).unpack(&mut rest)).collect())
    }

    /// `ISimpleArrayField::SetValues` (5.2.11.4f).
    pub fn set_values(&self, array: ObjectId, values: &[AnySimple]) -> Result<()> {
        let (state, mut data) = (self.st(), Vec::new());
        let item = state.types.definition(state.simple_items(array, values.len() as u64)?);
        values
            .iter()
            .try_for_each(|value| item.pack(value, &mut data))
            .map_err(|cause| state.invalid_value(array, cause))?;
        drop(state);
        self.write_field(array, &data)
    }

    /// `Force` (5.2.11.6b). Every simple field is forcible.
    pub fn force(&self, field: ObjectId, value: impl Into<AnySimple>) -> Result<()> {
        let value = self.st().pack_simple(field, &value.into())?;
        let (place, flags) = self.st().forcible(field).map(|field| (field.place, field.flags))?;
        let earlier = self.st().forcing.get(place).map(|forced| forced.written.clone());
        let written = match earlier {
            Some(written) => written,
            None => {
                let current = self.read_field(field)?;
                self.st().charge(Quota::Links, 1)?;
                Some(current).filter(|_| flags.input && !flags.output)
            }
        };
        let mut state = self.st();
        if written.is_some() {
            state.queue_raw(place.sandbox, place.slice, &value);
        }
        state.forcing.insert(place, Forced { field, value, written });
        state.unsettle_around(place.root);
        drop(state);
        self.push_place(place)
    }

    /// `Freeze` (5.2.11.6d).
    pub fn freeze(&self, field: ObjectId) -> Result<()> {
        self.force(field, self.get_value(field)?)
    }

    /// `Unforce` (5.2.11.6c).
    pub fn unforce(&self, field: ObjectId) -> Result<()> {
        let place = self.st().forcible(field)?.place;
        let mut state = self.st();
        let Some(forced) = state.forcing.remove(place) else { return Ok(()) };
        if let Some(written) = forced.written {
            state.queue_raw(place.sandbox, place.slice, &written);
        }
        state.refund_link();
        state.unsettle_around(place.root);
        drop(state);
        self.push_place(place)
    }

    /// `IsForced` (5.2.11.6e).
    pub fn is_forced(&self, field: ObjectId) -> Result<bool> {
        let place = self.st().forcible(field)?.place;
        Ok(self.st().forcing.get(place).is_some())
    }

    /// `IFailure::Fail` (5.2.10.1b).
    pub fn fail(&self, failure: ObjectId) -> Result<()> {
        self.set_failed(failure, true)
    }

    /// `IFailure::Unfail` (5.2.10.1c).
    pub fn unfail(&self, failure: ObjectId) -> Result<()> {
        self.set_failed(failure, false)
    }

    fn set_failed(&self, failure: ObjectId, failed: bool) -> Result<()> {
        if self.kind(failure)? != ObjectKind::Failure {
            return Err(self.st().tree.wrong_kind(failure, "a failure").into());
        }
        self.set_value(failure, failed)
    }

    /// `IsFailed` of a failure (5.2.10.1d) or of a model (5.2.10.2d).
    pub fn is_failed(&self, object: ObjectId) -> Result<bool> {
        self.st().reach(object)?;
        let failures = match self.kind(object)? {
            ObjectKind::Failure => vec![object],
            ObjectKind::Model => self.children(object, ObjectKind::Failure)?,
            _ => return Err(self.st().tree.wrong_kind(object, "a failure or a model").into()),
        };
        failures.into_iter().try_fold(false, |failed, failure| Ok(failed || self.read_field(failure)? == [1]))
    }
}
