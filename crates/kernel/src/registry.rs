//! The type registry (5.3.10): definitions, their packed layout, and equivalence (Table 5-3).

mod calling;
mod predefined;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use smpw_types::{
    Direction, Exception, ExceptionKind, Literal, Member, PrimitiveKind, Type, TypeDefinition, TypeId, Uuid, check_name,
};

use self::calling::Convention;
pub(crate) use self::calling::ConventionId;

/// The most bytes, and the most items and members at all depths, in a value of one type.
const MAX_SIZE: u64 = 1 << 28;
/// How many parts a value may have beyond those that its bytes account for. Only empty types make any.
const MAX_EMPTY_PARTS: u64 = 4096;
/// The most types nested in each other.
const MAX_DEPTH: u8 = 32;

#[derive(Default)]
pub(crate) struct Registry {
    entries: Vec<Entry>,
    by_uuid: HashMap<Uuid, TypeId>,
    /// Anonymous types by their debug text, since floats keep a definition from being a key.
    anonymous: HashMap<String, TypeId>,
    shapes: HashMap<Shape, u32>,
    conventions: Vec<Convention>,
    conventions_by_parameters: HashMap<Vec<(Direction, TypeId)>, ConventionId>,
}

pub(crate) struct Entry {
    pub ty: Arc<Type>,
    /// The packed size. A String8 has none.
    pub size: Option<u32>,
    /// The members of a structure or class, inherited ones first, each with its offset.
    pub members: Vec<(Member, u32)>,
    /// Whether some member, at any depth, is an output.
    pub has_output: bool,
    /// Whether some member, at any depth, is not state.
    pub has_transient: bool,
    /// The value and the index of each literal of an enumeration, sorted.
    values: Vec<(i32, usize)>,
    /// Equal for equivalent types.
    shape: u32,
    parts: u64,
    depth: u8,
    /// Whether any bytes of the right size are a canonical value.
    plain: bool,
}

impl Entry {
    /// The literal of an enumeration that has this value.
    pub fn literal(&self, value: i128) -> Option<&Literal> {
        let TypeDefinition::Enumeration { literals, .. } = &self.ty.definition else { return None };
        let found = self.values.binary_search_by_key(&value, |(value, _)| (*value).into()).ok()?;
        literals.get(self.values[found].1)
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Primitive(PrimitiveKind),
    String(u32),
    Enumeration(TypeId),
    Array(u32, u32),
    Structure(Vec<u32>),
}

impl Registry {
    /// The primitive types alone.
    pub fn primitives() -> Self {
        let mut registry = Self::default();
        for kind in PrimitiveKind::ALL {
            let definition = TypeDefinition::Primitive(kind);
            let ty = Type { uuid: kind.uuid(), name: kind.name().into(), description: String::new(), definition };
            registry.insert(ty).expect("primitive types are sound");
        }
        registry
    }

    /// All predefined value types (5.3.10.1b).
    pub fn new() -> Self {
        let mut registry = Self::primitives();
        predefined::add_to(&mut registry).expect("predefined types are sound");
        registry
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn find(&self, uuid: Uuid) -> Option<TypeId> {
        self.by_uuid.get(&uuid).copied().or_else(|| Some(PrimitiveKind::from_uuid(uuid)?.type_id()))
    }

    pub fn get(&self, ty: TypeId) -> Result<&Entry, Exception> {
        self.entries
            .get(ty.0 as usize)
            .ok_or_else(|| ExceptionKind::TypeNotRegistered.with(format!("there is no type {}", ty.0)))
    }

    pub fn definition(&self, ty: TypeId) -> &TypeDefinition {
        &self[ty].ty.definition
    }

    /// The packed size of a type that fields can have.
    #[inline]
    pub fn size(&self, ty: TypeId) -> u32 {
        self[ty].size.unwrap_or(0)
    }

    pub fn equivalent(&self, a: TypeId, b: TypeId) -> bool {
        self[a].shape == self[b].shape
    }

    /// The type's name, or its form if it has none.
    pub fn name(&self, ty: TypeId) -> String {
        match self.definition(ty) {
            _ if !self[ty].ty.name.is_empty() => self[ty].ty.name.clone(),
            TypeDefinition::Array { item, count, .. } => format!("{}[{count}]", self.name(*item)),
            TypeDefinition::String { length } => format!("String8({length})"),
            other => other.primitive().map_or("structure", PrimitiveKind::name).to_owned(),
        }
    }

    pub fn add(&mut self, ty: Type) -> Result<TypeId, Exception> {
        if let TypeDefinition::Primitive(_) = ty.definition {
            return Err(ExceptionKind::InvalidType.with("only the predefined types are primitive"));
        }
        if !ty.uuid.is_nil() || !ty.name.is_empty() {
            // A type's name may be qualified by its namespaces.
            ty.name.split("::").try_for_each(check_name)?;
        }
        if ty.uuid.is_nil() {
            let key = format!("{ty:?}");
            if let Some(&known) = self.anonymous.get(&key) {
                return Ok(known);
            }
            let id = self.insert(ty)?;
            self.anonymous.insert(key, id);
            return Ok(id);
        }
        if let Some(known) = self.find(ty.uuid) {
            let message = format!("type `{}` has the UUID {} of type `{}`", ty.name, ty.uuid, self.name(known));
            return Err(ExceptionKind::TypeAlreadyRegistered.with(message));
        }
        self.insert(ty)
    }

    fn insert(&mut self, ty: Type) -> Result<TypeId, Exception> {
        let (id, ty) = (TypeId(self.entries.len() as u32), Arc::new(ty));
        let unsound = |cause: &str| ExceptionKind::InvalidType.with(format!("type `{}` {cause}", ty.name));
        let primitive = ty.definition.primitive();
        let mut entry = Entry {
            ty: ty.clone(),
            size: None,
            members: Vec::new(),
            has_output: false,
            has_transient: false,
            values: Vec::new(),
            shape: 0,
            parts: 1,
            depth: 0,
            plain: primitive
                .is_none_or(|kind| !kind.is_float() && !matches!(kind, PrimitiveKind::Bool | PrimitiveKind::String8)),
        };
        let mut size = primitive.and_then(PrimitiveKind::size).unwrap_or(0) as u64;
        let mut include = |entry: &mut Entry, part: TypeId, count: u32| {
            let part = self.get(part)?;
            let offset = size.min(MAX_SIZE) as u32;
            let bytes = part.size.ok_or_else(|| unsound("holds a String8; use a string type with a length"))?;
            size = size.saturating_add(u64::from(bytes) * u64::from(count));
            entry.parts = entry.parts.saturating_add(part.parts * u64::from(count));
            entry.depth = entry.depth.max(part.depth + 1);
            entry.plain &= part.plain;
            entry.has_output |= part.has_output;
            entry.has_transient |= part.has_transient;
            Ok::<_, Exception>((part.shape, offset))
        };
        let based_on = |kind: PrimitiveKind, allowed: bool, ordered: bool| match (allowed, ordered) {
            (false, _) => {
                Err(ExceptionKind::InvalidPrimitiveType.with(format!("type `{}` cannot be based on {kind}", ty.name)))
            }
            (_, false) => Err(unsound("has a minimum above its maximum")),
            _ => Ok(Shape::Primitive(kind)),
        };
        let shape = match &ty.definition {
            TypeDefinition::Primitive(kind) => Shape::Primitive(*kind),
            TypeDefinition::Integer { primitive, minimum, maximum, .. } => {
                based_on(*primitive, primitive.is_integer(), minimum <= maximum)?
            }
            TypeDefinition::Float { primitive, minimum, maximum, .. } => {
                based_on(*primitive, primitive.is_float(), minimum <= maximum)?
            }
            TypeDefinition::Enumeration { size, literals } => {
                let fits = |literal: &Literal| primitive.and_then(|kind| kind.integer(literal.value.into())).is_some();
                if ![1, 2, 4, 8].contains(size) || literals.is_empty() || !literals.iter().all(fits) {
                    return Err(unsound("needs literals, and a size of 1, 2, 4 or 8 bytes that holds them"));
                }
                unique_names(&ty.name, literals.iter().map(|literal| &literal.name))?;
                entry.values = literals.iter().map(|literal| literal.value).zip(0..).collect();
                entry.values.sort_unstable();
                if let Some(twins) = entry.values.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                    let message = format!("two literals of `{}` have the value {}", ty.name, twins[0].0);
                    return Err(ExceptionKind::DuplicateLiteral.with(message));
                }
                entry.plain = false;
                Shape::Enumeration(id)
            }
            TypeDefinition::String { length } => {
                size = (*length).into();
                Shape::String(*length)
            }
            TypeDefinition::Array { count: 0, .. } => return Err(unsound("has no items")),
            TypeDefinition::Array { item, count, simple } => {
                let (shape, _) = include(&mut entry, *item, *count)?;
                if *simple && self.definition(*item).primitive().is_none() {
                    return Err(unsound("is a simple array of items that are not simple"));
                }
                Shape::Array(shape, *count)
            }
            TypeDefinition::Structure { members } | TypeDefinition::Class { members, .. } => {
                let mut inherited = &[][..];
                if let TypeDefinition::Class { base: Some(base), .. } = ty.definition {
                    let base = self.get(base)?;
                    if !matches!(base.ty.definition, TypeDefinition::Class { .. } | TypeDefinition::Structure { .. }) {
                        return Err(unsound("has a base that is not a class"));
                    }
                    (inherited, entry.depth) = (&base.members, base.depth + 1);
                }
                let all = inherited.iter().map(|(member, _)| member).chain(members);
                unique_names(&ty.name, all.clone().map(|member| &member.name))?;
                let mut shapes = Vec::new();
                for member in all {
                    let (shape, offset) = include(&mut entry, member.ty, 1)?;
                    entry.has_output |= member.flags.output;
                    entry.has_transient |= !member.flags.state;
                    entry.members.push((member.clone(), offset));
                    shapes.push(shape);
                }
                Shape::Structure(shapes)
            }
        };
        if size > MAX_SIZE || entry.parts > MAX_SIZE || entry.depth > MAX_DEPTH {
            return Err(unsound(&format!("has more than {MAX_SIZE} bytes or parts, or nests deeper than {MAX_DEPTH}")));
        }
        if entry.parts > size * u64::from(MAX_DEPTH + 1) + MAX_EMPTY_PARTS {
            return Err(unsound(&format!("has more than {MAX_EMPTY_PARTS} parts that hold nothing")));
        }
        entry.size = (shape != Shape::Primitive(PrimitiveKind::String8)).then_some(size as u32);
        let next = self.shapes.len() as u32;
        entry.shape = *self.shapes.entry(shape).or_insert(next);
        if !ty.uuid.is_nil() {
            self.by_uuid.insert(ty.uuid, id);
        }
        self.entries.push(entry);
        Ok(id)
    }

    /// Checks that `data` is one packed value of each type in turn, and makes NaNs and padding canonical.
    #[inline]
    pub fn sanitise(&self, types: impl IntoIterator<Item = TypeId>, mut data: &mut [u8]) -> Result<(), String> {
        let size = data.len();
        let misfit = || format!("{size} bytes are not the size of the packed values");
        for ty in types {
            let entry = &self[ty];
            if let Some(bytes) = entry.size {
                self.sanitise_fixed(entry, data.split_off_mut(..bytes as usize).ok_or_else(misfit)?)?;
            } else {
                let length =
                    data.split_off_mut(..4).and_then(|length| length.first_chunk().copied()).ok_or_else(misfit)?;
                let text = data.split_off_mut(..u32::from_le_bytes(length) as usize).ok_or_else(misfit)?;
                str::from_utf8(text).map_err(|_| "a String8 is not UTF-8")?;
            }
        }
        if data.is_empty() { Ok(()) } else { Err(misfit()) }
    }

    fn sanitise_fixed(&self, entry: &Entry, data: &mut [u8]) -> Result<(), String> {
        let definition = &entry.ty.definition;
        match definition {
            _ if entry.plain => {}
            TypeDefinition::Array { item, .. }
                if self.definition(*item).primitive() == Some(PrimitiveKind::Float64) =>
            {
                data.as_chunks_mut().0.iter_mut().for_each(canonicalise_double);
            }
            TypeDefinition::Array { item, .. } => {
                let item = &self[*item];
                let size = item.size.unwrap_or(0).max(1) as usize;
                data.chunks_exact_mut(size).try_for_each(|part| self.sanitise_fixed(item, part))?;
            }
            TypeDefinition::Structure { .. } | TypeDefinition::Class { .. } => {
                for (member, offset) in &entry.members {
                    let part = &mut data[*offset as usize..][..self.size(member.ty) as usize];
                    self.sanitise_fixed(&self[member.ty], part)?;
                }
            }
            TypeDefinition::String { .. } => {
                let (text, padding) = data.split_at_mut(data.iter().position(|byte| *byte == 0).unwrap_or(data.len()));
                str::from_utf8(text).map_err(|_| "a string is not UTF-8")?;
                padding.fill(0);
            }
            TypeDefinition::Enumeration { .. } => {
                let value = definition.unpack(&mut &*data).and_then(|value| value.as_integer()).unwrap_or_default();
                if entry.literal(value).is_none() {
                    return Err(format!("{value} is the value of no literal of `{}`", entry.ty.name));
                }
            }
            // What is left is a Bool or a float, which their sizes tell apart.
            _ => {
                if let Some(bytes) = data.first_chunk_mut::<8>() {
                    canonicalise_double(bytes);
                } else if let Some(bytes) = data.first_chunk_mut::<4>() {
                    if f32::from_le_bytes(*bytes).is_nan() {
                        *bytes = 0x7fc0_0000_u32.to_le_bytes();
                    }
                } else if data[0] > 1 {
                    return Err(format!("{} is not a Bool", data[0]));
                }
            }
        }
        Ok(())
    }

    /// Calls `visit` with the offset and size of each run of bytes that belongs to state members.
    pub fn state_parts(&self, ty: TypeId, offset: u32, visit: &mut dyn FnMut(u32, u32)) {
        match self.definition(ty) {
            _ if !self[ty].has_transient => visit(offset, self.size(ty)),
            TypeDefinition::Array { item, count, .. } => {
                (0..*count).for_each(|index| self.state_parts(*item, offset + index * self.size(*item), visit));
            }
            _ => {
                for (member, start) in self[ty].members.iter().filter(|(member, _)| member.flags.state) {
                    self.state_parts(member.ty, offset + start, visit);
                }
            }
        }
    }
}

#[inline]
fn canonicalise_double(bytes: &mut [u8; 8]) {
    if f64::from_le_bytes(*bytes).is_nan() {
        *bytes = 0x7ff8_0000_0000_0000_u64.to_le_bytes();
    }
}

impl std::ops::Index<TypeId> for Registry {
    type Output = Entry;

    /// For a handle that has been checked.
    #[inline]
    fn index(&self, ty: TypeId) -> &Entry {
        &self.entries[ty.0 as usize]
    }
}

/// Checks that the names within `owner` are valid and distinct.
pub(crate) fn unique_names<'a>(owner: &str, names: impl Iterator<Item = &'a String>) -> Result<(), Exception> {
    let mut seen = HashSet::new();
    for name in names {
        check_name(name)?;
        if !seen.insert(name) {
            return Err(ExceptionKind::DuplicateName.with(format!("`{owner}` has the name `{name}` twice")));
        }
    }
    Ok(())
}
