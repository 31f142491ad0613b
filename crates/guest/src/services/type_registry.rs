//! The type registry (5.3.10). Types that derive [`Value`](crate::Value) register themselves.

use crate::bindings::type_registry as wit;
use crate::{Result, Type, TypeId, Uuid};

/// Registers a type (5.3.10.1e to k).
pub fn add_type(ty: Type) -> Result<TypeId> {
    Ok(TypeId(wit::add_type(&ty.into())?))
}

/// `GetType` (5.3.10.1d).
pub fn get_type(uuid: Uuid) -> Option<TypeId> {
    wit::get_type(uuid.into()).map(TypeId)
}

/// What a type is (5.3.10.2).
pub fn describe_type(ty: TypeId) -> Result<Type> {
    Ok(wit::describe_type(ty.0)?.into())
}

/// Whether two types are the same or semantically equivalent (Table 5-3).
pub fn are_equivalent(a: TypeId, b: TypeId) -> Result<bool> {
    Ok(wit::are_equivalent(a.0, b.0)?)
}
