//! Values and operations by path, for programs and protocols that have fewer types than SMP.

use smpw_kernel::{Simulator, Value};
use smpw_smdl::Diagnostic;
use smpw_types::{
    AnySimple, Direction, Duration, ExceptionKind, ObjectId, ObjectKind, PrimitiveKind, TypeDefinition, TypeId,
    printable,
};

use crate::{
    Column, Error, Result, Simulation,
    run_settings::labelled,
    simulation::{MAX_COLUMNS, leaf_count},
};

impl Simulation {
    /// The value of a field, a failure or a property.
    pub fn get(&self, path: &str) -> Result<Value> {
        Ok(self.simulator().get(self.find(path)?)?)
    }

    /// Sets a field, a failure or a property. A value outside the type's range is refused.
    ///
    /// Numbers are converted, and are seconds to a duration. Unless the type is text, text is read as `smpw run --set`
    /// reads it. Setting a field that a link writes to logs a warning.
    pub fn set(&self, path: &str, value: impl Into<Value>) -> Result<()> {
        self.set_all([(path, value.into())])
    }

    /// Sets several in order, as [`set`](Self::set) does. If a path or a value is wrong, none is set.
    pub fn set_all(&self, values: impl IntoIterator<Item = (impl AsRef<str>, Value)>) -> Result<()> {
        let simulator = self.simulator();
        let mut fitted = Vec::new();
        for (path, value) in values {
            let object = self.find(path.as_ref())?;
            fitted.push((object, self.fitted(object, value)?));
        }
        // A single value is checked in being set, with a message that names its path.
        if fitted.len() > 1 {
            for (object, value) in &fitted {
                simulator.check_value(simulator.type_of(*object)?, value)?;
            }
        }
        for (object, value) in fitted {
            simulator.set(object, value)?;
            self.warn_if_overwritten(object)?;
        }
        Ok(())
    }

    /// The values that the patterns [`select`](Self::select), by absolute path. One in quarantine has none.
    pub fn values(&self, patterns: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<(String, Option<Value>)>> {
        let (simulator, mut values, mut parts) = (self.simulator(), Vec::new(), 0_u64);
        for pattern in patterns {
            for object in self.select(pattern.as_ref())? {
                parts = parts.saturating_add(leaf_count(simulator, simulator.type_of(object)?)?);
                if parts > MAX_COLUMNS {
                    return Err(
                        Diagnostic::error(format_args!("the paths select more than {MAX_COLUMNS} values")).into()
                    );
                }
                let value = (!simulator.is_quarantined(object)?).then(|| simulator.get(object)).transpose()?;
                values.push((simulator.path(object)?, value));
            }
        }
        Ok(values)
    }

    /// The lines `PATH = VALUE` that `smpw run --print` writes for these paths.
    pub fn print(&self, paths: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<String>> {
        let simulator = self.simulator();
        let mut lines = Vec::new();
        for path in paths {
            for (path, object) in labelled(self, path.as_ref())? {
                let value = (!simulator.is_quarantined(object)?).then(|| simulator.get(object)).transpose()?;
                let value = value.map_or_else(|| "(unavailable)".to_owned(), |value| value.to_string());
                lines.push(format!("{} = {value}", printable(&path)));
            }
        }
        Ok(lines)
    }

    /// A value as [`set`](Self::set) takes it for an object's type, at any depth.
    fn fitted(&self, object: ObjectId, value: Value) -> Result<Value> {
        fit(self.simulator(), self.simulator().type_of(object)?, value)
    }

    /// Forces a simple field to a value, which is taken as by [`set`](Self::set), or else freezes it at its present one.
    pub fn force(&self, path: &str, value: Option<Value>) -> Result<()> {
        let (simulator, field) = (self.simulator(), self.find(path)?);
        let Some(value) = value else { return Ok(simulator.freeze(field)?) };
        let (ty, value) = (simulator.type_of(field)?, self.fitted(field, value)?);
        simulator.check_value(ty, &value)?;
        let Column { kind, literals, .. } = Column::of(simulator, field)?;
        let named = |name: &str| literals.iter().find(|literal| literal.name == name);
        let simple = match value {
            Value::Simple(AnySimple::String8(name)) | Value::Literal(name, _) if !literals.is_empty() => {
                named(&name).and_then(|literal| kind.integer(literal.value.into()))
            }
            Value::Simple(simple) if simple.kind() == kind => Some(simple),
            Value::Simple(number) => kind.parse(&number.to_string()).ok(),
            _ => None,
        };
        let refusal = || Error::Exception(ExceptionKind::InvalidFieldValue.with("only a simple field can be forced"));
        Ok(simulator.force(field, simple.ok_or_else(refusal)?)?)
    }

    /// Lets a forced field change again.
    pub fn unforce(&self, path: &str) -> Result<()> {
        Ok(self.simulator().unforce(self.find(path)?)?)
    }

    /// Executes an entry point, or calls an operation with a value for each in and in-out parameter, which is taken as
    /// by [`set`](Self::set). It gives the out and in-out parameters by their names, and the return value as `return`.
    pub fn invoke(&self, path: &str, arguments: impl IntoIterator<Item = Value>) -> Result<Vec<(String, Value)>> {
        self.invoke_named(path, arguments.into_iter().collect(), Vec::new())
    }

    /// Invokes as [`invoke`](Self::invoke) does, with arguments by position and then by name.
    pub fn invoke_named(
        &self,
        path: &str,
        positional: Vec<Value>,
        mut named: Vec<(String, Value)>,
    ) -> Result<Vec<(String, Value)>> {
        let simulator = self.simulator();
        let object = simulator.find(ObjectId::SIMULATOR, path, &[ObjectKind::Operation, ObjectKind::EntryPoint])?;
        let (path, is_entry_point) = (simulator.path(object)?, simulator.kind(object)? == ObjectKind::EntryPoint);
        let refuse =
            |cause: String| Error::Exception(ExceptionKind::InvalidParameterCount.with(format!("{path} {cause}")));
        let parameters = if is_entry_point { Vec::new() } else { simulator.parameters(object)? };
        let (given, mut positional, mut arguments) = (positional.len(), positional.into_iter(), Vec::new());
        for parameter in parameters.iter().filter(|parameter| parameter.direction.is_argument()) {
            let by_name = || Some(named.remove(named.iter().position(|(name, _)| *name == parameter.name)?).1);
            let value = positional.next().or_else(by_name);
            let value = value.ok_or_else(|| refuse(format!("lacks the argument `{}`", parameter.name)))?;
            arguments.push(fit(simulator, parameter.ty, value)?);
        }
        if given > arguments.len() {
            return Err(refuse(format!("takes {} arguments, not {given}", arguments.len())));
        }
        if let Some((name, _)) = named.first() {
            return Err(refuse(format!("has no further argument `{name}`")));
        }
        if is_entry_point {
            return Ok(simulator.execute(object).map(|()| Vec::new())?);
        }
        let results = parameters.into_iter().filter(|parameter| parameter.direction.is_result());
        let names = results.map(|it| if it.direction == Direction::Return { "return".to_owned() } else { it.name });
        Ok(names.zip(simulator.call_with(object, &arguments)?).collect())
    }
}

fn fit(simulator: &Simulator, ty: TypeId, value: Value) -> Result<Value> {
    let described = simulator.describe_type(ty)?;
    let kind = described.definition.primitive();
    Ok(match (value, &described.definition) {
        (Value::Array(items), TypeDefinition::Array { item, .. }) => {
            Value::Array(items.into_iter().map(|value| fit(simulator, *item, value)).collect::<Result<_>>()?)
        }
        (Value::Structure(given), TypeDefinition::Structure { .. } | TypeDefinition::Class { .. }) => {
            let members = simulator.members(ty)?;
            let member = |(name, value): (String, Value)| match members.iter().find(|member| member.name == name) {
                Some(member) => Ok((name, fit(simulator, member.ty, value)?)),
                None => Ok((name, value)),
            };
            Value::Structure(given.into_iter().map(member).collect::<Result<_>>()?)
        }
        (Value::Simple(AnySimple::String8(text)), _) if kind != Some(PrimitiveKind::String8) => {
            simulator.parse_value(ty, &text)?
        }
        (Value::Simple(number), _) if number.kind().is_float() || number.kind().is_integer() => {
            let real = number.as_f64().unwrap_or(f64::NAN);
            match kind {
                Some(PrimitiveKind::Duration) if real.abs() < 9e9 => Duration::from_secs_f64(real).into(),
                Some(kind) if kind.is_integer() && number.kind().is_float() && real.fract() == 0.0 => {
                    Value::Simple(kind.integer(real as i128).unwrap_or(number))
                }
                _ => Value::Simple(number),
            }
        }
        (other, _) => other,
    })
}
