//! Values of any type, as users read and write them.

use std::fmt;

use smpw_types::{AnySimple, PrimitiveKind, TypeDefinition, TypeId, printable};

use crate::registry::Registry;

/// The value of a field, a property or a parameter.
///
/// Where one is written, a number of any type will do if the target holds it, and a literal may be given
/// by its name or its value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A value of a primitive type, or of an integer, float or string type.
    Simple(AnySimple),
    /// A literal of an enumeration, with its name and value.
    Literal(String, i32),
    /// The items of an array.
    Array(Vec<Value>),
    /// The members of a structure or a class.
    Structure(Vec<(String, Value)>),
}

impl Value {
    /// The value as a number, as [`AnySimple::as_f64`] gives it. A literal gives its value.
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Self::Simple(value) => value.as_f64(),
            Self::Literal(_, value) => Some((*value).into()),
            Self::Array(_) | Self::Structure(_) => None,
        }
    }
}

impl<T: Into<AnySimple>> From<T> for Value {
    fn from(value: T) -> Self {
        Self::Simple(value.into())
    }
}

/// Arrays print as `[a, b]` and structures as `{x: a, y: b}`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index| if index == 0 { "" } else { ", " };
        match self {
            Self::Simple(value) => value.fmt(f),
            Self::Literal(name, _) => f.write_str(name),
            Self::Array(items) => {
                f.write_str("[")?;
                items.iter().enumerate().try_for_each(|(index, item)| write!(f, "{}{item}", comma(index)))?;
                f.write_str("]")
            }
            Self::Structure(members) => {
                f.write_str("{")?;
                members
                    .iter()
                    .enumerate()
                    .try_for_each(|(index, (name, value))| write!(f, "{}{name}: {value}", comma(index)))?;
                f.write_str("}")
            }
        }
    }
}

impl Registry {
    /// Takes one value off the front of data that has been sanitised.
    pub fn unpack(&self, ty: TypeId, data: &mut &[u8]) -> Option<Value> {
        let definition = self.definition(ty);
        Some(match definition {
            TypeDefinition::Array { item, count, .. } => {
                Value::Array((0..*count).map(|_| self.unpack(*item, data)).collect::<Option<_>>()?)
            }
            TypeDefinition::Structure { .. } | TypeDefinition::Class { .. } => {
                let members = self[ty]
                    .members
                    .iter()
                    .map(|(member, _)| Some((member.name.clone(), self.unpack(member.ty, data)?)));
                Value::Structure(members.collect::<Option<_>>()?)
            }
            TypeDefinition::Enumeration { .. } => {
                let literal = self[ty].literal(definition.unpack(data)?.as_integer()?)?;
                Value::Literal(literal.name.clone(), literal.value)
            }
            _ => Value::Simple(definition.unpack(data)?),
        })
    }

    /// Appends a value, or says why it is not a valid value of the type, range included (5.4.3.2b).
    pub fn pack(&self, ty: TypeId, value: &Value, out: &mut Vec<u8>) -> Result<(), String> {
        let definition = self.definition(ty);
        match (definition, value) {
            (TypeDefinition::Array { item, count, .. }, Value::Array(items)) => {
                if items.len() != *count as usize {
                    return Err(format!("{} has {count} items, and the value {}", self.name(ty), items.len()));
                }
                items.iter().try_for_each(|value| self.pack(*item, value, out))
            }
            (TypeDefinition::Structure { .. } | TypeDefinition::Class { .. }, Value::Structure(given)) => {
                let members = &self[ty].members;
                for (index, (member, _)) in members.iter().enumerate() {
                    let mut candidates = given.get(index).into_iter().chain(given);
                    let (_, value) = candidates
                        .find(|(name, _)| *name == member.name)
                        .ok_or_else(|| format!("the value lacks the member `{}`", member.name))?;
                    self.pack(member.ty, value, out)?;
                }
                if given.len() == members.len() {
                    return Ok(());
                }
                Err(format!("{} has {} members, and the value {}", self.name(ty), members.len(), given.len()))
            }
            (
                TypeDefinition::Enumeration { literals, .. },
                Value::Literal(name, _) | Value::Simple(AnySimple::String8(name)),
            ) => {
                let literal = literals.iter().find(|literal| literal.name == *name).ok_or_else(|| {
                    let hint = smpw_types::suggest::closest(name, literals.iter().map(|literal| literal.name.as_str()));
                    let hint = hint.map(|close| format!("; did you mean `{close}`?")).unwrap_or_default();
                    format!("{} has no literal `{}`{hint}", self.name(ty), printable(name))
                })?;
                self.pack(ty, &literal.value.into(), out)
            }
            (_, Value::Literal(_, number)) if definition.primitive().is_some_and(|kind| kind.is_integer()) => {
                self.pack(ty, &(*number).into(), out)
            }
            (_, Value::Simple(simple)) if definition.primitive().is_some() => {
                let converted = definition.primitive().and_then(|kind| simple.converted(kind));
                let converted =
                    converted.ok_or_else(|| format!("{simple} is not a value of type {}", self.name(ty)))?;
                check_range(definition, &converted)
                    .map_err(|range| format!("{converted} lies outside the range {range} of {}", self.name(ty)))?;
                definition.pack(&converted, out)
            }
            _ => Err(format!("{value} is not a value of type {}", self.name(ty))),
        }
    }

    /// Reads a value in the form that it prints in. Text needs its quotes only inside an array or a structure.
    pub fn parse(&self, ty: TypeId, text: &str) -> Result<Value, String> {
        let inside = |open, close| {
            let list = text.trim().strip_prefix(open).and_then(|text| text.strip_suffix(close));
            list.map(split_list)
                .ok_or_else(|| format!("a value of type {} stands between `{open}` and `{close}`", self.name(ty)))
        };
        match self.definition(ty) {
            TypeDefinition::Array { item, .. } => inside('[', ']')?
                .into_iter()
                .map(|part| self.parse(*item, part))
                .collect::<Result<_, _>>()
                .map(Value::Array),
            TypeDefinition::Structure { .. } | TypeDefinition::Class { .. } => {
                let member = |part: &str| {
                    let (name, value) = part.split_once([':', '=']).ok_or("a member is given as `name: value`")?;
                    let (member, _) = self[ty]
                        .members
                        .iter()
                        .find(|(member, _)| member.name == name.trim())
                        .ok_or_else(|| format!("{} has no member `{}`", self.name(ty), printable(name.trim())))?;
                    Ok((member.name.clone(), self.parse(member.ty, value.trim())?))
                };
                inside('{', '}')?.into_iter().map(member).collect::<Result<_, _>>().map(Value::Structure)
            }
            TypeDefinition::Enumeration { .. } => {
                Ok(text.trim().parse::<i32>().map_or_else(|_| text.trim().into(), Value::from))
            }
            simple => {
                let kind = simple.primitive().unwrap_or(PrimitiveKind::String8);
                let quoted = |quote| text.trim().strip_prefix(quote).and_then(|text| text.strip_suffix(quote));
                match (kind, quoted('"'), quoted('\'')) {
                    (PrimitiveKind::String8, Some(text), _) => Ok(unescape(text).into()),
                    (PrimitiveKind::Char8, _, Some(text)) => kind.parse(text).map(Value::Simple),
                    _ => kind.parse(text).map(Value::Simple),
                }
                .map_err(|error| error.to_string())
            }
        }
    }
}

/// Gives the range in interval notation, if the value lies outside it.
fn check_range(definition: &TypeDefinition, value: &AnySimple) -> Result<(), String> {
    match *definition {
        TypeDefinition::Integer { minimum, maximum, .. } => {
            let value = value.as_integer().unwrap_or_default();
            if value < minimum.into() || (value > maximum.into() && maximum != i64::MAX) {
                return Err(format!("[{minimum}, {maximum}]"));
            }
        }
        TypeDefinition::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, .. } => {
            // A limit such as 0.1 means the Float32 nearest to it.
            let rounded =
                |limit: f64| if primitive == PrimitiveKind::Float32 { f64::from(limit as f32) } else { limit };
            let (low, high, value) = (rounded(minimum), rounded(maximum), value.as_f64().unwrap_or_default());
            let unlimited = low == f64::NEG_INFINITY && high == f64::INFINITY;
            let inside =
                (value > low || (min_inclusive && value == low)) && (value < high || (max_inclusive && value == high));
            if !inside && !unlimited {
                let (open, close) = (if min_inclusive { '[' } else { '(' }, if max_inclusive { ']' } else { ')' });
                return Err(format!("{open}{}, {}{close}", AnySimple::Float64(minimum), AnySimple::Float64(maximum)));
            }
        }
        _ => {}
    }
    Ok(())
}

/// Splits a list of values, in the form that they print in, at the commas outside brackets and quotes.
pub fn split_list(text: &str) -> Vec<&str> {
    let (mut parts, mut start, mut depth, mut quote, mut escaped) = (Vec::new(), 0, 0_i64, None, false);
    for (index, c) in text.char_indices() {
        match (quote, c) {
            _ if escaped => escaped = false,
            (Some(_), '\\') => escaped = true,
            (Some(open), _) => quote = Some(open).filter(|open| *open != c),
            (None, '"' | '\'') => quote = Some(c),
            (None, '[' | '{') => depth += 1,
            (None, ']' | '}') => depth -= 1,
            (None, ',') if depth == 0 => {
                parts.push(text[start..index].trim());
                start = index + 1;
            }
            _ => {}
        }
    }
    parts.extend(Some(text[start..].trim()).filter(|last| !last.is_empty()));
    parts
}

/// Undoes the escapes that text is printed with. A backslash before anything else stays.
fn unescape(text: &str) -> String {
    let (mut out, mut rest) = (String::new(), text);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let coded = || {
            let digits = escape.strip_prefix("u{")?;
            let digits = &digits[..digits.bytes().take(7).position(|byte| byte == b'}')?];
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 3))
        };
        let (c, length) = match escape.bytes().next() {
            Some(b'n') => ('\n', 1),
            Some(b'r') => ('\r', 1),
            Some(b't') => ('\t', 1),
            Some(byte @ (b'"' | b'\\')) => (byte.into(), 1),
            _ => coded().unwrap_or(('\\', 0)),
        };
        out.push_str(plain);
        out.push(c);
        rest = &escape[length..];
    }
    out + rest
}
