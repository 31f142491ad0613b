//! Matches the values in documents to the types that models publish (5.4.3.2b).

use smpw_kernel::{Activity, Error, Value as Typed};
use smpw_smdl::model::{ParameterValue, Value, ValueKind};
use smpw_smdl::{Diagnostic, Place, Text};
use smpw_types::{AnySimple, ObjectId, ObjectKind, PrimitiveKind, TypeDefinition, TypeId};

use super::Loader;
use super::paths::{Failed, Scope};
use super::templates::fill_string;

pub(super) const FIELD: &[ObjectKind] = &[ObjectKind::Field, ObjectKind::Failure];
pub(super) const SETTABLE: &[ObjectKind] = &[ObjectKind::Property, ObjectKind::Field, ObjectKind::Failure];

/// A call whose arguments have been checked.
pub(super) struct Call {
    pub activity: Activity,
    /// The results that the document expects, by their position among all results.
    pub expected: Vec<(usize, Typed, Place)>,
}

/// What a value is for, to name it in findings.
#[derive(Clone, Copy)]
struct Target<'t> {
    object: ObjectId,
    parameter: Option<&'t str>,
}

impl Loader<'_> {
    /// Takes a value apart into those for a field and its parts. What it leaves out keeps its value.
    pub(super) fn assign(&mut self, scope: &Scope, object: ObjectId, value: &Value, out: &mut Vec<(ObjectId, Typed)>) {
        let sim = self.sim;
        let Some((id, ty)) = sim.type_of(object).ok().and_then(|id| Some((id, sim.describe_type(id).ok()?))) else {
            return;
        };
        let (target, is_field) =
            (Target { object, parameter: None }, matches!(sim.kind(object), Ok(ObjectKind::Field)));
        match (&ty.definition, &value.kind) {
            (&TypeDefinition::Array { count, item, .. }, ValueKind::Array { start, items })
                if is_field && (*start > 0 || items.len() != count as usize || !self.is_simple(item)) =>
            {
                let end = start.saturating_add(items.len() as u64);
                if end > count.into() {
                    self.unfit::<()>(target, &value.place, format_args!("it has {count} items, not {end}"));
                    return;
                }
                for (index, item) in (*start..end).zip(items) {
                    match sim.item(object, index) {
                        Ok(part) => self.assign(scope, part, item, out),
                        Err(cause) => _ = self.unfit::<()>(target, &item.place, message(&cause)),
                    }
                }
            }
            (TypeDefinition::Structure { .. } | TypeDefinition::Class { .. }, ValueKind::Structure(members))
                if is_field =>
            {
                let in_order = members.iter().any(|member| member.field.is_empty());
                let parts =
                    in_order.then(|| sim.children(object, ObjectKind::Field).ok()).flatten().unwrap_or_default();
                // A member that is not there now never will be.
                let patient = std::mem::replace(&mut self.run.patient, false);
                for (position, member) in members.iter().enumerate() {
                    let part = match parts.get(position) {
                        _ if !member.field.is_empty() => self.resolve(scope, object, &member.field, FIELD).ok(),
                        None => self.unfit(target, &member.place, format_args!("it has {} fields", parts.len())),
                        part => part.copied(),
                    };
                    if let Some(part) = part {
                        self.assign(scope, part, member, out);
                    }
                }
                self.run.patient = patient;
            }
            _ => out.extend(self.whole(scope, target, id, value).map(|value| (object, value))),
        }
    }

    fn is_simple(&self, ty: TypeId) -> bool {
        self.sim.describe_type(ty).is_ok_and(|ty| ty.definition.primitive().is_some())
    }

    /// A value of a type, for `object` or one of its parameters.
    pub(super) fn typed(&mut self, scope: &Scope, object: ObjectId, ty: TypeId, value: &Value) -> Option<Typed> {
        self.whole(scope, Target { object, parameter: None }, ty, value)
    }

    /// A value with all its parts.
    fn whole(&mut self, scope: &Scope, target: Target, id: TypeId, value: &Value) -> Option<Typed> {
        let ty = self.sim.describe_type(id).ok()?;
        let given = match (&ty.definition, &value.kind) {
            (&TypeDefinition::Array { item, count, .. }, ValueKind::Array { start, items }) => {
                if *start > 0 || items.len() != count as usize {
                    return self.unfit(target, &value.place, format_args!("it needs all its {count} items"));
                }
                let items: Vec<_> = items.iter().map(|value| self.whole(scope, target, item, value)).collect();
                return items.into_iter().collect::<Option<_>>().map(Typed::Array);
            }
            (TypeDefinition::Structure { .. } | TypeDefinition::Class { .. }, ValueKind::Structure(given)) => {
                let (members, mut values) = (self.sim.members(id).ok()?, Vec::new());
                for (position, value) in given.iter().enumerate() {
                    let named = || members.iter().find(|member| value.field == member.name);
                    let Some(member) = (if value.field.is_empty() { members.get(position) } else { named() }) else {
                        return self.unfit(target, &value.place, format_args!("it has no field `{}`", value.field));
                    };
                    values.push((member.name.clone(), self.whole(scope, target, member.ty, value)?));
                }
                return self.checked(target, id, Typed::Structure(values), &value.place);
            }
            (_, ValueKind::Array { .. }) => "an array",
            (_, ValueKind::Structure(_)) => "a structure",
            (definition, _) if definition.primitive().is_none() => "a simple value",
            (definition, _) => return self.simple(scope, target, (id, definition), value),
        };
        let name = self.sim.type_name(id).ok()?;
        self.unfit(target, &value.place, format_args!("{given} is not a value of type {name}"))
    }

    fn simple(
        &mut self,
        scope: &Scope,
        target: Target,
        (id, definition): (TypeId, &TypeDefinition),
        value: &Value,
    ) -> Option<Typed> {
        let wanted = definition.primitive()?;
        let literals = if let TypeDefinition::Enumeration { literals, .. } = definition { &literals[..] } else { &[] };
        let parsed = match &value.kind {
            ValueKind::Simple(AnySimple::String8(text)) if wanted == PrimitiveKind::Char8 => wanted.parse(text),
            ValueKind::Simple(AnySimple::String8(text)) => Ok(fill_string(text, &scope.arguments).into()),
            ValueKind::Unparsed { kind: None, text } if wanted == PrimitiveKind::String8 => {
                Ok(fill_string(text, &scope.arguments).into())
            }
            ValueKind::Unparsed { kind, text } => {
                let text = self.fill(text, &scope.arguments)?;
                let name = text.trim().rsplit([':', '.']).next().unwrap_or_default();
                let is_literal = !literals.is_empty() && name.starts_with(|c: char| c.is_ascii_alphabetic());
                if is_literal { Ok(name.into()) } else { kind.unwrap_or(wanted).parse(&text) }
            }
            _ => Ok(value.simple()?),
        };
        let given = parsed.map_or_else(|cause| self.unfit(target, &value.place, cause), Some)?;
        let kind = given.kind();
        // By way of its digits, so that the Float32 0.1 is the Float64 0.1.
        let widened = (kind, wanted) == (PrimitiveKind::Float32, PrimitiveKind::Float64);
        let given = widened.then(|| wanted.parse(&given.to_string()).ok()).flatten().unwrap_or(given);
        let typed = self.checked(target, id, Typed::Simple(given), &value.place)?;
        if kind != wanted && literals.is_empty() {
            let message = format!("the value is of type {kind}, and is converted to {wanted}");
            self.report(value.place.warning(message));
        }
        // In the form that the simulator gives, so that an expected result compares equal.
        Some(match &typed {
            Typed::Simple(given) if !literals.is_empty() => {
                let named = |name: &str| matches!(given, AnySimple::String8(text) if text == name);
                let literal = literals.iter().find(|l| named(&l.name) || given.as_integer() == Some(l.value.into()))?;
                Typed::Literal(literal.name.clone(), literal.value)
            }
            Typed::Simple(given) if given.kind() != wanted => {
                wanted.parse(&given.to_string()).map_or(typed, Typed::Simple)
            }
            _ => typed,
        })
    }

    fn checked(&mut self, target: Target, ty: TypeId, value: Typed, place: &Place) -> Option<Typed> {
        match self.sim.check_value(ty, &value) {
            Ok(()) => Some(value),
            Err(cause) => self.unfit(target, place, message(&cause)),
        }
    }

    #[cold]
    fn unfit<T>(&mut self, target: Target, place: &Place, cause: impl std::fmt::Display) -> Option<T> {
        let path = self.sim.path(target.object).unwrap_or_default();
        let what = target.parameter.map(|name| format!("the parameter `{name}` of ")).unwrap_or_default();
        let error = Diagnostic::error(format_args!("the value does not fit {what}{path}: {cause}"));
        self.refuse(error.at(place).with_clause("5.4.3.2b"))
    }

    /// The call of an operation, or of `Fail` or `Unfail` of a failure.
    pub(super) fn call(
        &mut self,
        scope: &Scope,
        from: ObjectId,
        path: &Text,
        given: &[ParameterValue],
    ) -> Result<Call, Failed> {
        let filled = self.fill(path, &scope.arguments).ok_or(Failed::Reported)?;
        if let Some((owner, name @ ("Fail" | "Unfail"))) = filled.trim_end_matches("()").rsplit_once(['.', '/'])
            && given.is_empty()
            && let Some(failure) = self.peek(scope, from, owner, &[ObjectKind::Failure])
        {
            return Ok(Call { activity: Activity::Set(failure, (name == "Fail").into()), expected: Vec::new() });
        }
        let object = self.resolve(scope, from, path, &[ObjectKind::Operation])?;
        let parameters = self.sim.parameters(object).map_err(|cause| self.failed(path.error(message(&cause))))?;
        let (mut values, mut sound) = (vec![None; parameters.len()], true);
        for ParameterValue { parameter: name, value } in given {
            let returned = || parameters.iter().position(|known| known.direction == smpw_types::Direction::Return);
            let position = parameters.iter().position(|known| *name == known.name);
            // A catalogue gives the return parameter a name, which generated code does not publish.
            let is_slip = || smpw_types::suggest::is_slip(name, parameters.iter().map(|known| &known.name));
            let position = position.or_else(|| {
                let index = returned().filter(|_| name == "return" || !is_slip())?;
                if name != "return" {
                    let message = format!("`{name}` is taken for the result of {}", self.describe(object));
                    self.report(name.warning(message).with_help("write `return` for that"));
                }
                Some(index)
            });
            let read = match position {
                Some(index) if values[index].is_some() => {
                    self.refuse(name.error(format_args!("`{name}` is given twice")))
                }
                Some(index) => {
                    let typed =
                        self.whole(scope, Target { object, parameter: Some(name) }, parameters[index].ty, value);
                    typed.map(|typed| values[index] = Some((typed, value.place.clone())))
                }
                None => {
                    let error = name.error(format_args!("{} has no parameter `{name}`", self.describe(object)));
                    self.refuse(error.suggest(name, parameters.iter().map(|known| &known.name)))
                }
            };
            sound &= read.is_some();
        }
        if !sound {
            return Err(Failed::Reported);
        }
        let (mut arguments, mut expected, mut results) = (Vec::new(), Vec::new(), 0);
        for (parameter, value) in parameters.iter().zip(values) {
            match (value, parameter.direction.is_argument()) {
                (Some((value, _)), true) => arguments.push(value),
                (Some((value, place)), false) => expected.push((results, value, place)),
                (None, false) => {}
                (None, true) => {
                    let Some(default) = self.default_argument(object, &parameter.name) else {
                        let message = format!("{} needs a value for `{}`", self.describe(object), parameter.name);
                        let help = "give one, or add to the inputs a catalogue that has a default for it";
                        return Err(self.failed(path.error(message).with_help(help)));
                    };
                    let target = Target { object, parameter: Some(&parameter.name) };
                    arguments.push(self.whole(scope, target, parameter.ty, &default).ok_or(Failed::Reported)?);
                }
            }
            results += usize::from(parameter.direction.is_result());
        }
        Ok(Call { activity: Activity::Call(object, arguments), expected })
    }
}

/// Why a call that reaches no model was refused.
fn message(error: &Error) -> String {
    match error {
        Error::Exception(exception) => exception.message().to_owned(),
        fault => fault.to_string(),
    }
}
