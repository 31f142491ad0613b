//! Values to and from JSON.
//!
//! JSON lacks some of SMP's values, and each language mends that in its own way, which is its [`Dialect`]. What comes
//! in may be in any of them. No SMP name starts with `#`, so such a key is never a member of a structure.

use serde::Deserialize;
use serde_json::{Map, Value as Json, json};
use smpw::{AnySimple, Column, Result, Value};

use crate::invalid;

const MAX_SAFE_INTEGER: u128 = (1 << 53) - 1;

/// How values are written for a client.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    /// For any reader of JSON: NaN and the infinities are text, and a Float32 has its shortest digits.
    #[default]
    Plain,
    /// A number that JSON cannot hold is `{"#": TEXT}`, and the text of a `bigint` ends in `n`.
    JavaScript,
    /// NaN and the infinities are `{"#": TEXT}`, a date is `{"#date": NANOSECONDS SINCE 1970}`, and a structure keeps its
    /// order as `{"#members": [[NAME, VALUE], …]}`.
    Python,
}

impl Dialect {
    /// Writes any value. A literal is its name.
    pub fn value(self, value: Value) -> Json {
        match value {
            Value::Simple(value) => self.simple(&value),
            Value::Array(items) => items.into_iter().map(|item| self.value(item)).collect(),
            Value::Structure(members) => {
                let members = members.into_iter().map(|(name, member)| (name, self.value(member)));
                match self {
                    Self::Python => json!({ "#members": members.collect::<Vec<_>>() }),
                    _ => members.collect(),
                }
            }
            literal => literal.to_string().into(),
        }
    }

    /// Writes a sample of a column. A missing one is `null`.
    pub fn cell(self, column: &Column, value: Option<&AnySimple>) -> Json {
        let Some(value) = value else { return Json::Null };
        column.literal(value).map_or_else(|| self.simple(value), Json::from)
    }

    fn simple(self, value: &AnySimple) -> Json {
        match *value {
            AnySimple::Bool(flag) => flag.into(),
            AnySimple::Float64(float) => self.float(float),
            // By way of its shortest digits, so that 0.1 does not become 0.10000000149011612.
            AnySimple::Float32(float) if self == Self::Plain => {
                self.float(float.to_string().parse().unwrap_or(f64::NAN))
            }
            AnySimple::Float32(float) => self.float(float.into()),
            AnySimple::Duration(duration) => duration.as_secs_f64().into(),
            AnySimple::DateTime(date) if self == Self::Python => json!({ "#date": date.unix_nanos().to_string() }),
            AnySimple::DateTime(date) => date.to_string().into(),
            AnySimple::Char8(byte) => char::from(byte).to_string().into(),
            AnySimple::String8(ref text) => text.as_str().into(),
            _ => value.as_integer().map_or(Json::Null, |integer| self.integer(integer)),
        }
    }

    fn float(self, float: f64) -> Json {
        match self {
            _ if float.is_finite() => float.into(),
            Self::Plain => AnySimple::Float64(float).to_string().into(),
            _ => json!({ "#": float.to_string().replace("inf", "Infinity") }),
        }
    }

    fn integer(self, integer: i128) -> Json {
        if self == Self::JavaScript && integer.unsigned_abs() > MAX_SAFE_INTEGER {
            return json!({ "#": format!("{integer}n") });
        }
        i64::try_from(integer).map_or_else(|_| (integer as u64).into(), Json::from)
    }
}

/// Writes a value of a request, so that [`read`] gives it back. A literal is `{"#literal": [NAME, NUMBER]}`.
pub fn write_given(value: Value) -> Json {
    match value {
        Value::Literal(name, number) => json!({ "#literal": [name, number] }),
        Value::Array(items) => items.into_iter().map(write_given).collect(),
        Value::Structure(members) => members.into_iter().map(|(name, member)| (name, write_given(member))).collect(),
        simple => Dialect::JavaScript.value(simple),
    }
}

/// Reads a value. The parser of JSON has bounded its depth.
pub fn read(json: Json) -> Result<Value> {
    match json {
        Json::Null => Err(invalid("`null` and `undefined` are no values")),
        Json::Bool(flag) => Ok(flag.into()),
        Json::Number(number) => {
            let whole = number.as_i64().map(Value::from).or_else(|| number.as_u64().map(Value::from));
            Ok(whole.unwrap_or_else(|| number.as_f64().unwrap_or(f64::NAN).into()))
        }
        Json::String(text) => Ok(text.into()),
        Json::Array(items) => items.into_iter().map(read).collect::<Result<_>>().map(Value::Array),
        Json::Object(members) => {
            if let Some(Json::String(text)) = members.get("#") {
                return read_number(text);
            }
            if let Some(literal) = members.get("#literal") {
                let (name, number) = Deserialize::deserialize(literal).map_err(invalid)?;
                return Ok(Value::Literal(name, number));
            }
            read_named(members).map(Value::Structure)
        }
    }
}

/// Reads the members of a structure, or arguments by name.
pub fn read_named(members: Map<String, Json>) -> Result<Vec<(String, Value)>> {
    members.into_iter().map(|(name, member)| Ok((name, read(member)?))).collect()
}

fn read_number(text: &str) -> Result<Value> {
    let digits = text.strip_suffix('n').unwrap_or(text);
    let whole = digits.parse::<i64>().map(Value::from).or_else(|_| digits.parse::<u64>().map(Value::from));
    let number = whole.ok().filter(|_| text != "-0").or_else(|| text.parse::<f64>().ok().map(Value::from));
    number.ok_or_else(|| invalid(format_args!("no field holds the number {text:.100}")))
}

/// In JavaScript, what is optional is left out.
pub(crate) fn without_nulls(mut object: Json) -> Json {
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, member| !member.is_null());
    }
    object
}
