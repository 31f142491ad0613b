//! The type registry's methods (5.3.10).

use std::sync::Arc;

use smpw_types::{ExceptionKind, Member, Type, TypeDefinition, TypeId, Uuid};

use super::Simulator;
use crate::state::Quota;
use crate::{Result, Value};

impl Simulator {
    /// Registers a type (5.3.10.1e to k). One with the nil UUID is anonymous.
    #[doc(hidden)]
    pub fn add_type(&self, ty: Type) -> Result<TypeId> {
        let mut state = self.st();
        let known = state.types.len();
        let id = state.types.add(ty)?;
        if state.types.len() > known {
            let entry = &state.types[id];
            let literals = match &entry.ty.definition {
                TypeDefinition::Enumeration { literals, .. } => &literals[..],
                _ => &[],
            };
            let unit = match &entry.ty.definition {
                TypeDefinition::Integer { unit, .. } | TypeDefinition::Float { unit, .. } => unit.len(),
                _ => 0,
            };
            let members = entry
                .members
                .iter()
                .map(|(member, _)| member.name.len() + member.description.len() + member.unit.len());
            let literals = literals.iter().map(|literal| literal.name.len() + literal.description.len());
            let parts: usize = members.chain(literals).map(|text| text + size_of::<Member>()).sum();
            let size = entry.ty.name.len() + entry.ty.description.len() + unit + parts;
            state.charge(Quota::Names, 1)?;
            state.charge(Quota::TextBytes, size as u64)?;
        }
        Ok(id)
    }

    /// `GetType` (5.3.10.1d). A primitive type's handle is [`PrimitiveKind::type_id`](smpw_types::PrimitiveKind::type_id).
    pub fn find_type(&self, uuid: Uuid) -> Option<TypeId> {
        self.st().types.find(uuid)
    }

    /// What a type is (5.3.10.2).
    pub fn describe_type(&self, ty: TypeId) -> Result<Arc<Type>> {
        Ok(self.st().types.get(ty)?.ty.clone())
    }

    /// A type's name, or its form, such as `Float64[3]`, if it has none.
    pub fn type_name(&self, ty: TypeId) -> Result<String> {
        let types = &self.st().types;
        types.get(ty)?;
        Ok(types.name(ty))
    }

    /// The members of a structure or a class, inherited ones first; none for other types.
    pub fn members(&self, ty: TypeId) -> Result<Vec<Member>> {
        Ok(self.st().types.get(ty)?.members.iter().map(|(member, _)| member.clone()).collect())
    }

    /// Whether two types are the same or semantically equivalent (Table 5-3).
    pub fn are_equivalent(&self, a: TypeId, b: TypeId) -> Result<bool> {
        let types = &self.st().types;
        types.get(a).and(types.get(b))?;
        Ok(types.equivalent(a, b))
    }

    /// Reads a value of a type in the form that it prints in.
    pub fn parse_value(&self, ty: TypeId, text: &str) -> Result<Value> {
        let types = &self.st().types;
        types.get(ty)?;
        Ok(types.parse(ty, text).map_err(|cause| ExceptionKind::InvalidFieldValue.with(cause))?)
    }

    /// Checks that a value is a valid one of a type, range included.
    pub fn check_value(&self, ty: TypeId, value: &Value) -> Result<()> {
        let types = &self.st().types;
        types.get(ty)?;
        Ok(types.pack(ty, value, &mut Vec::new()).map_err(|cause| ExceptionKind::InvalidFieldValue.with(cause))?)
    }
}
