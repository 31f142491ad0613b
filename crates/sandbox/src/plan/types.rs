//! Reads the type of a function out of what the validator has found.

use wasmparser::PrimitiveValType as Primitive;
use wasmparser::component_types::{ComponentDefinedType as Defined, ComponentFuncTypeId, ComponentValType};
use wasmparser::types::Types;

use super::{Budget, unsupported};
use crate::LoadError;
use crate::abi::{Kind, Signature, Type};

pub(super) fn signature(types: &Types, id: ComponentFuncTypeId, budget: &mut Budget) -> Result<Signature, LoadError> {
    let function = &types[id];
    let mut reader = Reader { types, budget };
    let parameters = reader.named(function.params.iter().map(|(_, ty)| ("", Some(*ty))))?;
    Ok(Signature { parameters: Type::new(Kind::Record(parameters)), result: reader.optional(function.result)? })
}

/// It recurses as deep as types nest, which the validator holds to 100.
struct Reader<'a> {
    types: &'a Types,
    budget: &'a mut Budget,
}

impl Reader<'_> {
    fn optional(&mut self, ty: Option<ComponentValType>) -> Result<Type, LoadError> {
        ty.map_or_else(|| Ok(Type::tuple([])), |ty| self.value(ty))
    }

    fn named<'n>(
        &mut self,
        parts: impl IntoIterator<Item = (&'n str, Option<ComponentValType>)>,
    ) -> Result<Vec<(String, Type)>, LoadError> {
        let part = |(name, ty)| {
            self.budget.spend(name)?;
            Ok((str::to_owned(name), self.optional(ty)?))
        };
        parts.into_iter().map(part).collect()
    }

    fn value(&mut self, ty: ComponentValType) -> Result<Type, LoadError> {
        let types = self.types;
        let defined = match ty {
            ComponentValType::Primitive(ty) => return primitive(ty),
            ComponentValType::Type(id) => &types[id],
        };
        Ok(Type::new(match defined {
            Defined::Primitive(ty) => return primitive(*ty),
            Defined::List { element, .. } => {
                self.budget.spend("")?;
                Kind::List(Box::new(self.value(*element)?))
            }
            Defined::Record(record) => {
                Kind::Record(self.named(record.fields.iter().map(|(name, ty)| (name.as_str(), Some(*ty))))?)
            }
            Defined::Tuple(tuple) => Kind::Record(self.named(tuple.types.iter().map(|ty| ("", Some(*ty))))?),
            Defined::Variant(variant) => {
                Kind::Variant(self.named(variant.cases.iter().map(|(name, case)| (name.as_str(), case.ty)))?)
            }
            Defined::Enum(cases) => Kind::Variant(self.named(cases.iter().map(|name| (name.as_str(), None)))?),
            Defined::Option { ty, .. } => Kind::Variant(self.named([("none", None), ("some", Some(*ty))])?),
            Defined::Result { ok, err, .. } => Kind::Variant(self.named([("ok", *ok), ("error", *err)])?),
            Defined::Flags(flags) => {
                let flags = self.named(flags.iter().map(|name| (name.as_str(), None)))?;
                Kind::Flags(flags.into_iter().map(|(name, _)| name).collect())
            }
            Defined::Own(_) => Kind::Own,
            Defined::Borrow(_) => Kind::Borrow,
            _ => return Err(unsupported("passes maps, futures, streams or lists of a fixed length")),
        }))
    }
}

fn primitive(ty: Primitive) -> Result<Type, LoadError> {
    Ok(Type::new(match ty {
        Primitive::Bool => Kind::Bool,
        Primitive::U8 => Kind::Unsigned(1),
        Primitive::U16 => Kind::Unsigned(2),
        Primitive::U32 => Kind::Unsigned(4),
        Primitive::U64 => Kind::Unsigned(8),
        Primitive::S8 => Kind::Signed(1),
        Primitive::S16 => Kind::Signed(2),
        Primitive::S32 => Kind::Signed(4),
        Primitive::S64 => Kind::Signed(8),
        Primitive::F32 => Kind::Float(4),
        Primitive::F64 => Kind::Float(8),
        Primitive::Char => Kind::Char,
        Primitive::String => Kind::String,
        Primitive::ErrorContext => return Err(unsupported("passes an `error-context`")),
    }))
}
