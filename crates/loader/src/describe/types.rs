//! Value types and values, from the type registry to a catalogue.

use sha2::{Digest, Sha256};
use smpw_kernel::{Result, Simulator, Value as Typed};
use smpw_smdl::model::*;
use smpw_types::{AnySimple, Member, ObjectId, PrimitiveKind, TypeDefinition, TypeId, Uuid, check_name};

use super::{Describer, primitive};

/// A valid name that is close to `text`.
pub(super) fn identifier(text: &str) -> String {
    let name: String = text.chars().take(200).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if check_name(&name).is_ok() { name } else { format!("P{name}") }
}

pub(super) fn is_xml(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// A UUID of version 8 (RFC 9562) that depends on the text alone.
pub(super) fn derived_uuid(text: &str) -> Uuid {
    let mut bytes = [0; 16];
    bytes.copy_from_slice(&Sha256::digest(format!("smpw {text}"))[..16]);
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x80, bytes[8] & 0x3f | 0x80);
    Uuid::from_bytes(bytes)
}

/// What a field holds now, unless a catalogue cannot say that, or it is an array or a structure of zeros.
pub(super) fn default_value(sim: &Simulator, field: ObjectId) -> Result<Option<Value>> {
    let ty = sim.type_of(field)?;
    if sim.describe_type(ty)?.definition.primitive().is_none() && sim.read(field)?.iter().all(|byte| *byte == 0) {
        return Ok(None);
    }
    let current = sim.get(field)?;
    Ok(sim.check_value(ty, &current).ok().and_then(|()| value(current)))
}

fn value(typed: Typed) -> Option<Value> {
    let kind = match typed {
        Typed::Simple(AnySimple::String8(text)) if !text.chars().all(is_xml) => return None,
        Typed::Simple(simple) => ValueKind::Simple(simple),
        Typed::Literal(name, value) => ValueKind::Enumeration { value, literal: name.into() },
        Typed::Array(items) => {
            ValueKind::Array { start: 0, items: items.into_iter().map(value).collect::<Option<_>>()? }
        }
        Typed::Structure(members) => {
            let member = |(name, typed): (String, Typed)| Some(Value { field: name.into(), ..value(typed)? });
            ValueKind::Structure(members.into_iter().map(member).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    Some(kind.into())
}

impl Describer<'_> {
    pub(super) fn field(&mut self, member: &Member, default: Option<Value>) -> Result<FeatureKind> {
        let (ty, flags) = (self.value_type(member.ty, &member.unit)?, member.flags);
        Ok(FeatureKind::Field { ty, default, state: flags.state, input: flags.input, output: flags.output })
    }

    /// The link to a value type. In a catalogue only a type has a unit, so a number with one gets a type of its own.
    pub(super) fn value_type(&mut self, id: TypeId, unit: &str) -> Result<XLink> {
        let ty = self.sim.describe_type(id)?;
        let takes_unit = match ty.definition {
            TypeDefinition::Primitive(kind) => kind.is_integer() || kind.is_float(),
            TypeDefinition::Array { .. } => ty.uuid.is_nil(),
            _ => false,
        };
        let key = (self.current, id, if takes_unit { super::plain(unit) } else { String::new() });
        let own_uuid = Some(ty.uuid).filter(|uuid| !uuid.is_nil() && key.2.is_empty());
        if let Some(known) = self.values.get(&key).map(|index| self.link(*index)).or_else(|| self.known(own_uuid?)) {
            return Ok(known);
        }
        let (kind, form) = self.kind(&ty.definition, &key.2)?;
        let name = if ty.name.is_empty() || !key.2.is_empty() { &identifier(&form) } else { &ty.name };
        let index = self.declare(name, &ty.description, ty.uuid, kind);
        let owner = self.id(index);
        if own_uuid.is_none() {
            // The type that it is made from keeps its UUID.
            self.by_uuid.remove(&ty.uuid);
            self.types[index].1.uuid = derived_uuid(&format!("{} {owner}", self.homes[self.current])).into();
        }
        let mut features = Vec::new();
        match &ty.definition {
            TypeDefinition::Enumeration { literals, .. } => {
                for literal in literals {
                    let named = self.named(&owner, &literal.name, &literal.description);
                    features.push(Feature {
                        named,
                        visibility: None,
                        kind: FeatureKind::Literal { value: literal.value },
                    });
                }
            }
            TypeDefinition::Structure { members } | TypeDefinition::Class { members, .. } => {
                if let TypeDefinition::Class { base: Some(base), .. } = ty.definition {
                    self.types[index].1.bases = vec![self.value_type(base, "")?];
                }
                for member in members {
                    let mut named = self.named(&owner, &member.name, &member.description);
                    self.view(&mut named, member.flags.view);
                    features.push(Feature {
                        named,
                        visibility: Some(Visibility::Public),
                        kind: self.field(member, None)?,
                    });
                }
            }
            TypeDefinition::Array { simple: true, .. } => {
                let mut named = self.types[index].1.named.clone();
                self.attribute(&mut named, "SimpleArray", AnySimple::Bool(true).into());
                self.types[index].1.named = named;
            }
            _ => {}
        }
        self.types[index].1.features = features;
        self.values.extend(own_uuid.is_none().then_some((key, index)));
        Ok(self.link(index))
    }

    /// The kind of a type, and a name for it if it has none.
    fn kind(&mut self, definition: &TypeDefinition, unit: &str) -> Result<(TypeKind, String)> {
        let integer = |kind, minimum, maximum, unit: &str| {
            let name = format!("{kind} {unit}");
            (
                TypeKind::Integer {
                    primitive: Some(primitive(kind)),
                    minimum,
                    maximum,
                    unit: super::plain(unit).into(),
                },
                name,
            )
        };
        let float = |kind, limits: [f64; 2], [min_inclusive, max_inclusive]: [bool; 2], unit: &str| {
            let [minimum, maximum] = limits.map(|limit| Some(limit).filter(|limit| limit.is_finite()));
            let (name, primitive, unit) = (format!("{kind} {unit}"), Some(primitive(kind)), super::plain(unit).into());
            (TypeKind::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit }, name)
        };
        Ok(match *definition {
            TypeDefinition::Primitive(kind) if kind.is_float() => float(kind, [f64::INFINITY; 2], [true; 2], unit),
            TypeDefinition::Primitive(kind) => integer(kind, None, None, unit),
            TypeDefinition::Integer { primitive, minimum, maximum, ref unit } => {
                // A limit that the primitive type cannot reach is none.
                let reached = |limit: i64| Some(limit).filter(|limit| primitive.integer((*limit).into()).is_some());
                let open = primitive == PrimitiveKind::UInt64 && maximum == i64::MAX;
                integer(primitive, reached(minimum), reached(maximum).filter(|_| !open), unit)
            }
            TypeDefinition::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, ref unit } => {
                float(primitive, [minimum, maximum], [min_inclusive, max_inclusive], unit)
            }
            TypeDefinition::String { length } => {
                (TypeKind::String { length: i64::from(length).into() }, format!("Text{length}"))
            }
            TypeDefinition::Array { item, count, .. } => {
                let item = self.value_type(item, unit)?;
                let name = format!("{}_x{count}", item.title);
                (TypeKind::Array { item, size: i64::from(count).into() }, name)
            }
            TypeDefinition::Enumeration { .. } => (TypeKind::Enumeration, "Enumeration".into()),
            TypeDefinition::Structure { .. } => (TypeKind::Structure, "Structure".into()),
            TypeDefinition::Class { .. } => (TypeKind::Class { is_abstract: false }, "Class".into()),
        })
    }
}
