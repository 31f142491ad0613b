//! The types of stored values: what a breakpoint keeps of a type, and whether a value still fits.

use std::collections::HashMap;

use rustc_hash::FxHashMap;
use smpw_types::{FieldFlags, Literal, Member, ObjectId, Type, TypeDefinition, TypeId, Uuid};

use crate::Result;
use crate::registry::Registry;
use crate::state::State;
use crate::tree::Body;

/// How much of a value is stored.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Extent {
    /// The members that are state.
    State,
    Whole,
}

impl Extent {
    /// Calls `visit` with the offset and size of each run of bytes that is stored of a value.
    pub fn parts(self, types: &Registry, ty: TypeId, mut visit: impl FnMut(u32, u32)) {
        match self {
            Self::State => types.state_parts(ty, 0, &mut visit),
            Self::Whole => visit(0, types.size(ty)),
        }
    }
}

/// The simulator's types, as a breakpoint has them.
pub(super) struct Layouts {
    pub types: Registry,
    known: FxHashMap<(TypeId, Extent), Option<TypeId>>,
    /// The pairs of a breakpoint's type and one of these that have been compared.
    compared: FxHashMap<(TypeId, TypeId), bool>,
}

impl Layouts {
    pub fn new() -> Self {
        Self { types: Registry::primitives(), known: FxHashMap::default(), compared: FxHashMap::default() }
    }

    /// The type of what is stored of a value of `ty`; none if that is nothing.
    pub fn of(&mut self, live: &Registry, ty: TypeId, extent: Extent) -> Result<Option<TypeId>> {
        if let TypeDefinition::Primitive(_) = live.definition(ty) {
            return Ok(Some(ty));
        }
        if let Some(known) = self.known.get(&(ty, extent)) {
            return Ok(*known);
        }
        let definition = match live.definition(ty) {
            _ if live.size(ty) == 0 => None,
            &TypeDefinition::Array { item, count, simple } => {
                self.of(live, item, extent)?.map(|item| TypeDefinition::Array { item, count, simple })
            }
            TypeDefinition::Structure { .. } | TypeDefinition::Class { .. } => {
                let mut members = Vec::new();
                for (member, _) in &live[ty].members {
                    if (member.flags.state || extent == Extent::Whole)
                        && let Some(ty) = self.of(live, member.ty, extent)?
                    {
                        members.push(Member {
                            ty,
                            description: String::new(),
                            flags: FieldFlags::STATE,
                            ..member.clone()
                        });
                    }
                }
                (!members.is_empty()).then_some(TypeDefinition::Structure { members })
            }
            TypeDefinition::Enumeration { size, literals } => {
                let bare = |literal: &Literal| Literal { description: String::new(), ..literal.clone() };
                Some(TypeDefinition::Enumeration { size: *size, literals: literals.iter().map(bare).collect() })
            }
            other => Some(other.clone()),
        };
        let name = live[ty].ty.name.clone();
        let stored =
            definition.map(|definition| Type { uuid: Uuid::nil(), name, description: String::new(), definition });
        let stored = stored.map(|stored| self.types.add(stored)).transpose()?;
        self.known.insert((ty, extent), stored);
        Ok(stored)
    }

    /// The type of a field or a property, or those of an operation's arguments.
    pub fn signature(&mut self, state: &State, object: ObjectId) -> Result<Vec<TypeId>> {
        let types = match &state.tree[object].body {
            Body::Field(field) => vec![field.ty],
            Body::Property(property) => vec![property.ty],
            Body::Operation(operation) => state.types.convention(operation.convention).arguments.types.clone(),
            _ => Vec::new(),
        };
        types.into_iter().filter_map(|ty| self.of(&state.types, ty, Extent::Whole).transpose()).collect()
    }

    /// Whether each value of a breakpoint's type `old` has the same bytes and meaning in `new`, one of these.
    /// Ranges, units and the names of types may differ, and an enumeration may have gained literals.
    pub fn fits(&mut self, stored: &Registry, old: TypeId, new: TypeId) -> bool {
        use TypeDefinition::{Array, Enumeration, Float, Integer, Primitive, String, Structure};
        if let Some(known) = self.compared.get(&(old, new)) {
            return *known;
        }
        let ty = self.types[new].ty.clone();
        let fits = match (stored.definition(old), &ty.definition) {
            (Array { item: a, count: m, .. }, Array { item: b, count: n, .. }) => m == n && self.fits(stored, *a, *b),
            (Structure { members: a }, Structure { members: b }) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.name == b.name && self.fits(stored, a.ty, b.ty))
            }
            (Enumeration { size: m, literals: a }, Enumeration { size: n, literals: b }) => {
                let names: HashMap<_, _> = b.iter().map(|literal| (literal.value, &literal.name)).collect();
                m == n && a.iter().all(|literal| names.get(&literal.value) == Some(&&literal.name))
            }
            (String { length: m }, String { length: n }) => m == n,
            (
                a @ (Primitive(_) | Integer { .. } | Float { .. }),
                b @ (Primitive(_) | Integer { .. } | Float { .. }),
            ) => a.primitive() == b.primitive(),
            _ => false,
        };
        self.compared.insert((old, new), fits);
        fits
    }
}
