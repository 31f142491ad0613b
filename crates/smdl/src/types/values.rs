//! Matches a value to a type.

use smpw_types::{AnySimple, PrimitiveKind, path::Step};

use super::TypeRef;
use crate::{Diagnostic, Diagnostics, limits, model::*};

/// One simple part of a value.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment<'a> {
    /// The fields and items that lead to it. Empty for a value of a simple type.
    pub path: Vec<Step<'a>>,
    /// Its value, in the primitive type of what it sets.
    pub value: AnySimple,
}

impl<'a> TypeRef<'a> {
    /// Takes a value of this type apart. What does not fit the type is left out, and reported.
    pub fn assignments(self, value: &'a Value, findings: &mut Diagnostics) -> Vec<Assignment<'a>> {
        let mut all = Vec::new();
        self.assign(value, &mut Vec::new(), &mut all, findings);
        all
    }

    /// The type of the field or item that one step leads to.
    pub fn step(self, step: Step) -> Option<Self> {
        match (step, &self.kind) {
            (Step::Index(index), TypeKind::Array { size, .. }) if i64::from(index) < size.value => self.inner(),
            (Step::Child(name), _) => self.feature(name).filter(|f| matches!(f.kind, FeatureKind::Field { .. }))?.ty(),
            _ => None,
        }
    }

    fn assign(
        self,
        value: &'a Value,
        path: &mut Vec<Step<'a>>,
        all: &mut Vec<Assignment<'a>>,
        findings: &mut Diagnostics,
    ) {
        let mut descend = |steps: &[Step<'a>], ty: Option<Self>, part, findings: &mut Diagnostics| {
            if let Some(ty) = ty.filter(|_| path.len() < limits::ELEMENT_DEPTH) {
                path.extend(steps);
                ty.assign(part, path, all, findings);
                path.truncate(path.len() - steps.len());
            }
        };
        match (&self.get().kind, &value.kind) {
            (TypeKind::Array { size, .. }, ValueKind::Array { start, items }) => {
                let size = size.value.clamp(0, u32::MAX.into()) as u64;
                let end = start.saturating_add(items.len() as u64);
                if end > size {
                    findings.push(value.place.error(format_args!("`{self}` has {size} items, not {end}")));
                }
                let ty = self.inner();
                for (index, item) in (*start..size).zip(items) {
                    descend(&[Step::Index(index as u32)], ty, item, findings);
                }
            }
            (kind, ValueKind::Structure(members)) if kind.is_structure() => {
                let in_order = members.iter().any(|member| member.field.is_empty());
                let mut fields = if in_order { self.fields() } else { Vec::new() };
                fields.retain(|field| !field.flag("Static"));
                for (position, member) in members.iter().enumerate() {
                    if member.field.is_empty() {
                        let Some(field) = fields.get(position) else {
                            let (count, given) = (fields.len(), members.len());
                            return findings
                                .push(member.place.error(format_args!("`{self}` has {count} fields, not {given}")));
                        };
                        descend(&[Step::Child(field.name())], field.ty(), member, findings);
                        continue;
                    }
                    let steps = smpw_types::path::parse(&member.field).unwrap_or_else(|_| vec![Step::Root]);
                    match steps.iter().try_fold(self, |ty, &step| ty.step(step)) {
                        Some(ty) => descend(&steps, Some(ty), member, findings),
                        None => {
                            let fields = if findings.wants_suggestions() { self.fields() } else { Vec::new() };
                            let error = member.field.error(format_args!("`{self}` has no field `{}`", member.field));
                            findings.push(error.suggest(&member.field, fields.iter().map(|field| field.name())));
                        }
                    }
                }
            }
            // No document says what these types hold.
            (TypeKind::Native { .. }, _) => {}
            (kind, _) if kind.is_simple() && self.primitive().is_none() => {}
            _ => match self.simple(value, findings) {
                Ok(Some(value)) => all.push(Assignment { path: path.clone(), value }),
                Ok(None) => {}
                Err(error) => findings.push((*error).at(&value.place)),
            },
        }
    }

    /// `None` is a value that waits for a template parameter.
    fn simple(self, value: &Value, findings: &mut Diagnostics) -> Result<Option<AnySimple>, Box<Diagnostic>> {
        let unfit = |what: &str| Box::new(Diagnostic::error(format_args!("{what} is not a value of `{self}`")));
        let (wanted, given) = match (self.primitive(), &value.kind) {
            (_, ValueKind::Unparsed { text, .. }) if text.contains('{') => return Ok(None),
            (_, ValueKind::Array { .. }) => return Err(unfit("an array")),
            (_, ValueKind::Structure(_)) => return Err(unfit("a structure")),
            (None, _) => return Err(unfit("a simple value")),
            (Some(wanted), ValueKind::Simple(given)) => (wanted, given.clone()),
            (Some(wanted), ValueKind::Enumeration { value, .. }) => (wanted, AnySimple::Int32(*value)),
            (Some(wanted), ValueKind::Unparsed { text, .. }) => (
                wanted,
                match self.literal(text.trim()) {
                    Some(value) => AnySimple::Int32(value),
                    None => wanted.parse(text).map_err(Diagnostic::error)?,
                },
            ),
        };
        let converted = as_written(&given, wanted).ok_or_else(|| unfit(&format!("the {} {given}", given.kind())))?;
        if given.kind() != wanted && !matches!(given, AnySimple::String8(_)) {
            let message = format!("the value is of type {}, but `{self}` takes {wanted}", given.kind());
            findings.push(value.place.warning(message));
        }
        if let ValueKind::Enumeration { value: number, literal } = &value.kind
            && self.literal(literal).is_some_and(|named| named != *number)
        {
            findings
                .push(literal.warning(format_args!("`{literal}` is not {number} in `{self}`; the number is taken")));
        }
        self.check_range(&converted)?;
        Ok(Some(converted))
    }

    /// The value of the literal with a name, qualified or not.
    fn literal(self, name: &str) -> Option<i32> {
        let name = name.rsplit([':', '.']).next().filter(|_| self.kind == TypeKind::Enumeration)?;
        if let FeatureKind::Literal { value } = self.feature(name)?.kind { Some(value) } else { None }
    }

    fn check_range(self, value: &AnySimple) -> Result<(), Box<Diagnostic>> {
        let outside =
            |range: String| Err(Diagnostic::error(format_args!("{value} is outside `{self}`, {range}")).into());
        match (&self.kind, value) {
            (TypeKind::Enumeration, AnySimple::Int32(x)) if !self.types.literals.contains(&(self.index, *x)) => {
                outside("which has no literal of that value".into())
            }
            (TypeKind::String { length }, AnySimple::String8(text)) if text.len() as i64 > length.value => {
                let message = format!("the string has {} bytes, and `{self}` holds {}", text.len(), length.value);
                Err(Diagnostic::error(message).with_clause("5.4.1.2.2f").into())
            }
            (TypeKind::Integer { minimum, maximum, .. }, _) => match (value.as_integer(), minimum, maximum) {
                (Some(x), Some(least), _) if x < (*least).into() => outside(format!("which starts at {least}")),
                // The greatest `long` stands for no limit, which only a UInt64 can tell.
                (Some(x), _, Some(most)) if x > (*most).into() && *most < i64::MAX => {
                    outside(format!("which ends at {most}"))
                }
                _ => Ok(()),
            },
            (&TypeKind::Float { minimum, maximum, min_inclusive, max_inclusive, .. }, _) => {
                // A limit is rounded as the value was, so that 0.1 lies within "up to 0.1".
                let round =
                    |limit: f64| if value.kind() == PrimitiveKind::Float32 { f64::from(limit as f32) } else { limit };
                let x = value.as_f64().unwrap_or_default();
                let above = minimum.map(round).is_none_or(|limit| x > limit || (min_inclusive && x == limit));
                let below = maximum.map(round).is_none_or(|limit| x < limit || (max_inclusive && x == limit));
                if above && below {
                    return Ok(());
                }
                let (low, high) = (minimum.unwrap_or(f64::NEG_INFINITY), maximum.unwrap_or(f64::INFINITY));
                let (open, close) = (if min_inclusive { '[' } else { '(' }, if max_inclusive { ']' } else { ')' });
                outside(format!("which is {open}{low:?}, {high:?}{close}"))
            }
            _ => Ok(()),
        }
    }
}

/// A document's value in another type. A Float32 stands for the digits that were written, and SMP 2.0 also writes a
/// character as a string.
fn as_written(value: &AnySimple, wanted: PrimitiveKind) -> Option<AnySimple> {
    match (value, wanted) {
        (AnySimple::String8(text), PrimitiveKind::Char8) => wanted.parse(text).ok(),
        (AnySimple::Float32(_), PrimitiveKind::Float64) => wanted.parse(&value.to_string()).ok(),
        _ => value.converted(wanted),
    }
}
