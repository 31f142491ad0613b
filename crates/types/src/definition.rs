//! What the type registry knows of a type (5.3.10).

use crate::{AnySimple, FieldFlags, PrimitiveKind, TypeId, Uuid};

/// A value type.
#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    /// Nil for a type that only describes one field, as `PublishArray` and `PublishStructure` make.
    pub uuid: Uuid,
    /// The type's name. Several types may share one.
    pub name: String,
    /// What the type means.
    pub description: String,
    /// What its values are.
    pub definition: TypeDefinition,
}

/// What the values of a type are.
#[derive(Clone, Debug, PartialEq)]
pub enum TypeDefinition {
    /// One of the predefined types.
    Primitive(PrimitiveKind),
    /// `AddIntegerType`
    Integer {
        /// An integer type.
        primitive: PrimitiveKind,
        /// The least valid value.
        minimum: i64,
        /// The greatest valid value. For `UInt64`, `i64::MAX` means no limit.
        maximum: i64,
        /// The unit, or nothing.
        unit: String,
    },
    /// `AddFloatType`
    Float {
        /// A float type.
        primitive: PrimitiveKind,
        /// The lower limit.
        minimum: f64,
        /// The upper limit.
        maximum: f64,
        /// Whether the lower limit is itself valid.
        min_inclusive: bool,
        /// Whether the upper limit is itself valid.
        max_inclusive: bool,
        /// The unit, or nothing.
        unit: String,
    },
    /// `AddEnumerationType`
    Enumeration {
        /// The size of a value in bytes: 1, 2, 4 or 8.
        size: u8,
        /// The valid values.
        literals: Vec<Literal>,
    },
    /// `AddStringType`
    String {
        /// The most bytes of UTF-8 that a value holds.
        length: u32,
    },
    /// `AddArrayType`
    Array {
        /// The type of each item.
        item: TypeId,
        /// The number of items.
        count: u32,
        /// Whether fields of it are `ISimpleArrayField`s.
        simple: bool,
    },
    /// `AddStructureType`
    Structure {
        /// The fields, in order.
        members: Vec<Member>,
    },
    /// `AddClassType`
    Class {
        /// The class whose fields come first.
        base: Option<TypeId>,
        /// The fields that this class adds, in order.
        members: Vec<Member>,
    },
}

impl TypeDefinition {
    /// The primitive type that it maps to (5.3.10.2b).
    #[inline]
    pub fn primitive(&self) -> Option<PrimitiveKind> {
        match self {
            Self::Primitive(primitive) | Self::Integer { primitive, .. } | Self::Float { primitive, .. } => {
                Some(*primitive)
            }
            Self::Enumeration { size: 1, .. } => Some(PrimitiveKind::Int8),
            Self::Enumeration { size: 2, .. } => Some(PrimitiveKind::Int16),
            Self::Enumeration { size: 8, .. } => Some(PrimitiveKind::Int64),
            Self::Enumeration { .. } => Some(PrimitiveKind::Int32),
            Self::String { .. } => Some(PrimitiveKind::String8),
            Self::Array { .. } | Self::Structure { .. } | Self::Class { .. } => None,
        }
    }

    /// Takes one packed value of this simple type off the front of `data`, if one is there.
    #[inline]
    #[doc(hidden)]
    pub fn unpack(&self, data: &mut &[u8]) -> Option<AnySimple> {
        let Self::String { length } = self else { return self.primitive()?.unpack(data) };
        let text = data.split_off(..*length as usize)?.split(|byte| *byte == 0).next()?;
        Some(str::from_utf8(text).ok()?.into())
    }

    /// Appends a value of this simple type in its packed form, or says why the type cannot hold it.
    /// Ranges are not checked: a value outside them can still be held.
    #[inline]
    #[doc(hidden)]
    pub fn pack(&self, value: &AnySimple, out: &mut Vec<u8>) -> Result<(), String> {
        match self {
            Self::Primitive(kind) if *kind == value.kind() && value.is_canonical() => {
                value.pack(out);
                Ok(())
            }
            _ => self.pack_checked(value, out),
        }
    }

    fn pack_checked(&self, value: &AnySimple, out: &mut Vec<u8>) -> Result<(), String> {
        match (self, value) {
            _ if self.primitive().is_none() => return Err("an array or a structure is not a simple value".into()),
            _ if self.primitive() != Some(value.kind()) => {
                let wanted = self.primitive().map_or("", PrimitiveKind::name);
                return Err(format!("a value of type {wanted} is needed, not one of type {}", value.kind()));
            }
            (Self::String { length }, AnySimple::String8(text)) => {
                if text.len() > *length as usize {
                    return Err(format!("the text has {} bytes, and the type holds {length}", text.len()));
                }
                if text.contains('\0') {
                    return Err("the text holds a zero byte".into());
                }
                out.extend(text.as_bytes());
                out.resize(out.len() + *length as usize - text.len(), 0);
            }
            (Self::Enumeration { literals, .. }, _)
                if !literals.iter().any(|literal| Some(literal.value.into()) == value.as_integer()) =>
            {
                return Err(format!("{value} is the value of no literal"));
            }
            (_, AnySimple::String8(_)) => value.pack(out),
            _ => value.clone().canonical().pack(out),
        }
        Ok(())
    }

    /// The value of this simple type that a new request starts with.
    #[doc(hidden)]
    pub fn initial(&self) -> Option<AnySimple> {
        match self {
            Self::Enumeration { literals, .. } => self.primitive()?.integer(literals.first()?.value.into()),
            _ => Some(self.primitive()?.zero()),
        }
    }
}

/// A named value of an enumeration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Literal {
    /// Its name.
    pub name: String,
    /// What it means.
    pub description: String,
    /// Its value.
    pub value: i32,
}

/// A field of a component, a structure or a class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    /// Its name.
    pub name: String,
    /// What it means.
    pub description: String,
    /// Its type.
    pub ty: TypeId,
    /// The unit of its numbers where their type has none, or nothing.
    pub unit: String,
    /// Its attributes.
    pub flags: FieldFlags,
}
