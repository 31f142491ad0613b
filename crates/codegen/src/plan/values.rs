//! Value types, fields, defaults and constants.

use std::collections::HashMap;

use smpw_smdl::model::{FeatureKind, TypeKind};
use smpw_smdl::{FeatureRef, TypeRef};
use smpw_types::{AnySimple, FieldFlags, Literal, PrimitiveKind, path};

use super::planner::{Planner, one_line, plain, uuid_of};
use super::{Assignment, Constant, Field, Identity, STRING8_LENGTH, Shape, Step, Structure, Ty, ValueType};
use crate::names::Scope;

/// The largest value that the simulator's type registry takes, in bytes.
const MAX_SIZE: u64 = 1 << 28;
const STRING8: Ty = Ty::Primitive(PrimitiveKind::String8);
const BOUNDED: &str = "a published value has a fixed size, so this String8 holds at most 1024 bytes";

/// The primitive type that a native type of C++ stands for.
fn native(name: &str) -> Option<PrimitiveKind> {
    use PrimitiveKind::*;
    Some(match name.trim().trim_start_matches("::").trim_start_matches("std::") {
        "bool" => Bool,
        "char" => Char8,
        "int8_t" | "signed char" => Int8,
        "uint8_t" | "unsigned char" => UInt8,
        "int16_t" | "short" => Int16,
        "uint16_t" | "unsigned short" => UInt16,
        "int32_t" | "int" => Int32,
        "uint32_t" | "unsigned" | "unsigned int" => UInt32,
        "int64_t" | "long" | "long long" => Int64,
        "uint64_t" | "size_t" | "unsigned long" | "unsigned long long" => UInt64,
        "float" => Float32,
        "double" => Float64,
        "string" | "string_view" | "const char*" | "const char *" => String8,
        _ => return None,
    })
}

/// Gives each feature a name of its own. The last of a name keeps it, since it hides the others.
pub(super) fn distinct(features: &[FeatureRef], scope: &mut Scope) -> Vec<String> {
    let last: HashMap<_, _> = features.iter().map(|feature| (feature.name(), *feature)).collect();
    let mut names = vec![String::new(); features.len()];
    for visible in [true, false] {
        for (name, feature) in names.iter_mut().zip(features).filter(|(_, f)| (last[f.name()] == **f) == visible) {
            *name = scope.claim(&plain(feature.name()));
        }
    }
    names
}

impl<'a> Planner<'a> {
    /// The type of a parameter, a property or an association, unless nothing can stand for it.
    pub(super) fn argument(&mut self, feature: FeatureRef<'a>, ty: TypeRef<'a>) -> Option<Ty> {
        match &ty.kind {
            kind if kind.is_reference() => Some(Ty::Object),
            TypeKind::ValueReference { .. } => {
                self.note(feature, "a pointer cannot leave its sandbox, so the value is copied");
                self.value(ty.inner()?)
            }
            TypeKind::Native { platforms } => {
                let kind = platforms.iter().find_map(|platform| native(&platform.ty))?;
                self.simplify(feature, "a native type is replaced by the primitive type that it names");
                Some(Ty::Primitive(kind))
            }
            _ => self.value(ty),
        }
    }

    /// A value type. Validation has bounded the depth of this recursion.
    pub(super) fn value(&mut self, ty: TypeRef<'a>) -> Option<Ty> {
        if let Some(&index) = self.positions.get(&ty).filter(|_| ty.kind.is_value()) {
            return Some(Ty::Value(index));
        }
        let count = |number: i64| u32::try_from(number).unwrap_or(u32::MAX);
        let mut members = HashMap::new();
        let shape = match &ty.get().kind {
            TypeKind::Primitive { .. } => return ty.primitive().map(Ty::Primitive),
            TypeKind::Enumeration => {
                let literal = |feature: FeatureRef| {
                    let FeatureKind::Literal { value } = feature.kind else { return None };
                    let description = one_line(&feature.named.description);
                    Some(Literal { name: plain(feature.name()), description, value })
                };
                Shape::Enumeration(ty.features().filter_map(literal).collect())
            }
            &TypeKind::Integer { minimum, maximum, ref unit, .. } => {
                Shape::Integer { primitive: ty.primitive()?, minimum, maximum, unit: one_line(unit) }
            }
            &TypeKind::Float { minimum, maximum, min_inclusive, max_inclusive, ref unit, .. } => {
                let (primitive, unit) = (ty.primitive()?, one_line(unit));
                Shape::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit }
            }
            TypeKind::String { length } => Shape::String { length: count(length.value) },
            TypeKind::Array { size, .. } => {
                let mut item = self.value(ty.inner()?)?;
                if item == STRING8 {
                    self.remark(ty, &ty.get().named, BOUNDED);
                    item = self.bounded_string();
                }
                let simple = ty.is_simple_array() && self.plan.primitive(item).is_some();
                Shape::Array { item, count: count(size.value), simple }
            }
            kind if kind.is_structure() => Shape::Structure(self.structure(ty, &mut members)),
            _ => return None,
        };
        let size = match &shape {
            Shape::Enumeration(_) => 4,
            Shape::Integer { primitive, .. } | Shape::Float { primitive, .. } => primitive.size()? as u64,
            Shape::String { length } => (*length).into(),
            Shape::Array { item, count, .. } => self.plan.size(*item).saturating_mul((*count).into()),
            Shape::Structure(it) => it.fields.iter().map(|field| self.plan.size(field.ty)).fold(0, u64::saturating_add),
        };
        if size > MAX_SIZE {
            let message = format!("a value of `{ty}` has {size} bytes, above the limit of {MAX_SIZE}");
            self.errors.push(ty.named.name.error(message));
        }
        let index = self.plan.values.len();
        self.plan.values.push(ValueType { id: self.identity(ty), own: self.own.contains(&ty), size, shape });
        self.positions.insert(ty, index);
        self.members.insert(index, members);
        Some(Ty::Value(index))
    }

    fn bounded_string(&mut self) -> Ty {
        Ty::Value(*self.string8.get_or_insert_with(|| {
            let id = Identity {
                scope: vec!["Smp".into()],
                name: "BoundedString8".into(),
                uuid: uuid_of("Smp::BoundedString8"),
                description: "Stands for String8 where a value needs a fixed size.".into(),
            };
            let shape = Shape::String { length: STRING8_LENGTH };
            self.plan.values.push(ValueType { id, own: false, size: STRING8_LENGTH.into(), shape });
            self.plan.values.len() - 1
        }))
    }

    fn structure(&mut self, ty: TypeRef<'a>, members: &mut HashMap<&'a str, usize>) -> Structure {
        let exception = matches!(ty.kind, TypeKind::Exception { .. });
        let base = ty.bases().find(|base| base.document().is_some()).and_then(|base| self.value(base));
        let mut declared = Vec::new();
        for feature in ty.lineage().into_iter().flat_map(TypeRef::features) {
            match feature.kind {
                FeatureKind::Field { .. } if !feature.flag("Static") => declared.push(feature),
                FeatureKind::Constant { .. } => {}
                _ => self.simplify(feature, "a value type holds only data, so this is left for your own code to add"),
            }
        }
        let mut fields = Vec::new();
        for (&feature, name) in declared.iter().zip(distinct(&declared, &mut Scope::default())) {
            let Some(field) = self.field(ty, feature, name) else { continue };
            if exception {
                self.simplify(feature, "an exception travels as text, so a caller sees its fields only in the message");
            }
            members.insert(feature.name(), fields.len());
            fields.push(field);
        }
        Structure {
            class: ty.kind != TypeKind::Structure,
            exception,
            base: if let Some(Ty::Value(base)) = base { Some(base) } else { None },
            fields,
            constants: self.constants(ty, ty.lineage()),
            extras: self.extras(ty, &[ty]),
        }
    }

    /// The constants that `owners` declare, as seen from `of`.
    pub(super) fn constants(&mut self, of: TypeRef<'a>, owners: Vec<TypeRef<'a>>) -> Vec<Constant> {
        let features = owners.into_iter().flat_map(TypeRef::features);
        let declared: Vec<_> = features.filter(|f| matches!(f.kind, FeatureKind::Constant { .. })).collect();
        let names = distinct(&declared, &mut Scope::default());
        let constant = |(feature, name): (FeatureRef<'a>, String)| {
            let (ty, value) = (self.value(feature.ty()?)?, feature.default().pop().map(|part| part.value));
            if value.is_none() {
                self.note(feature, "the value cannot be read, so the constant is left out");
            }
            Some(Constant { about: self.about(of, feature, name), ty, value: value? })
        };
        declared.into_iter().zip(names).filter_map(constant).collect()
    }

    pub(super) fn field(&mut self, of: TypeRef<'a>, feature: FeatureRef<'a>, name: String) -> Option<Field> {
        let FeatureKind::Field { state, input, output, .. } = feature.kind else { return None };
        let Some(mut ty) = feature.ty().and_then(|ty| self.value(ty)) else {
            self.note(feature, "the type has no values that can be published, so the field is left out");
            return None;
        };
        if ty == STRING8 {
            self.note(feature, BOUNDED);
            ty = self.bounded_string();
        }
        let can_fail = of.kind.is_component() && ty == Ty::Primitive(PrimitiveKind::Bool) && !input && !output;
        if feature.flag("Failure") && !can_fail {
            self.note(feature, "a failure is a Bool of a model that is no input or output, so this is a plain field");
        }
        let about = self.about(of, feature, name);
        let flags = FieldFlags { view: about.view, state, input, output };
        let default: Vec<_> = feature.default().into_iter().filter_map(|part| self.assignment(ty, part)).collect();
        if default.is_empty() && matches!(feature.kind, FeatureKind::Field { default: Some(_), .. }) {
            self.note(feature, "the default sets nothing that can be read, so the type's own is taken");
        }
        Some(Field { about, ty, flags, failure: can_fail && feature.flag("Failure"), default })
    }

    fn assignment(&self, mut ty: Ty, part: smpw_smdl::Assignment) -> Option<Assignment> {
        let mut steps = Vec::new();
        for step in part.path {
            let Ty::Value(of) = ty else { return None };
            let (step, next) = match (step, &self.plan.values[of].shape) {
                (path::Step::Index(index), Shape::Array { item, .. }) => (Step::Item(index), *item),
                (path::Step::Child(name), Shape::Structure(structure)) => {
                    let index = *self.members.get(&of)?.get(name)?;
                    (Step::Field { of, index }, structure.fields[index].ty)
                }
                _ => return None,
            };
            steps.push(step);
            ty = next;
        }
        let value = match part.value {
            AnySimple::String8(text) => text[..text.floor_char_boundary(self.plan.size(ty) as usize)].into(),
            other => other,
        };
        Some(Assignment { path: steps, ty, value })
    }
}
