//! JavaScript's values as JSON. A number that JSON cannot hold is `{"#": TEXT}`, and that of a `bigint` ends in `n`.

use serde::Deserialize;
use serde_json::{Value as Json, json};
use smpw::{AnySimple, Diagnostic, Duration, Result, Value};

const MAX_SAFE_INTEGER: u128 = (1 << 53) - 1;

pub fn invalid(cause: impl std::fmt::Display) -> smpw::Error {
    Diagnostic::error(cause).into()
}

pub fn simple(value: &AnySimple) -> Json {
    let number = |number: f64| match number {
        _ if number.is_finite() => number.into(),
        _ => json!({ "#": number.to_string().replace("inf", "Infinity") }),
    };
    match (value, value.as_integer()) {
        (AnySimple::Bool(flag), _) => (*flag).into(),
        (AnySimple::Float64(float), _) => number(*float),
        (AnySimple::Float32(float), _) => number((*float).into()),
        (AnySimple::Duration(duration), _) => duration.as_secs_f64().into(),
        (AnySimple::Char8(byte), _) => char::from(*byte).to_string().into(),
        (AnySimple::String8(text), _) => text.as_str().into(),
        (AnySimple::DateTime(_), _) | (_, None) => value.to_string().into(),
        (_, Some(integer)) if integer.unsigned_abs() > MAX_SAFE_INTEGER => json!({ "#": format!("{integer}n") }),
        (_, Some(integer)) => (integer as i64).into(),
    }
}

pub fn of(value: Value) -> Json {
    match value {
        Value::Simple(value) => simple(&value),
        Value::Array(items) => items.into_iter().map(of).collect(),
        Value::Structure(members) => members.into_iter().map(|(name, member)| (name, of(member))).collect(),
        literal => literal.to_string().into(),
    }
}

/// The parser has bounded the depth.
pub fn value(json: Json) -> Result<Value> {
    let number = |text: &str| {
        let whole = text.strip_suffix('n').unwrap_or(text);
        let whole = whole.parse::<i64>().map(Value::from).or_else(|_| whole.parse::<u64>().map(Value::from));
        let number = whole.ok().filter(|_| text != "-0").or_else(|| text.parse::<f64>().ok().map(Value::from));
        number.ok_or_else(|| invalid(format_args!("no field holds the number {text:.100}")))
    };
    match json {
        Json::Null => Err(invalid("`null` and `undefined` are no values")),
        Json::Bool(flag) => Ok(flag.into()),
        Json::Number(plain) => number(&plain.to_string()),
        Json::String(text) => Ok(text.into()),
        Json::Array(items) => items.into_iter().map(value).collect::<Result<_>>().map(Value::Array),
        Json::Object(members) => match members.get("#") {
            Some(Json::String(text)) => number(text),
            _ => named(members).map(Value::Structure),
        },
    }
}

pub fn named(members: serde_json::Map<String, Json>) -> Result<Vec<(String, Value)>> {
    members.into_iter().map(|(name, member)| Ok((name, value(member)?))).collect()
}

/// Seconds, or text with a unit.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Json")]
pub struct Time(pub Duration);

impl TryFrom<Json> for Time {
    type Error = String;

    fn try_from(json: Json) -> Result<Self, String> {
        match (json.as_f64().filter(|seconds| seconds.abs() < 9e9), json.as_str()) {
            (Some(seconds), _) => Ok(Self(Duration::from_secs_f64(seconds))),
            (_, Some(text)) => text.parse().map(Self).map_err(|cause| format!("{cause}")),
            _ => Err("a time is a number of seconds below 9e9, or text such as \"10s\"".into()),
        }
    }
}

/// Any number. The run says which it takes.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Json")]
pub struct Speed(pub f64);

impl TryFrom<Json> for Speed {
    type Error = &'static str;

    fn try_from(json: Json) -> Result<Self, &'static str> {
        value(json).ok().and_then(|value| value.as_f64()).map(Self).ok_or("a speed is a number")
    }
}

/// A count or a seed.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Json")]
pub struct Whole(pub u64);

impl TryFrom<Json> for Whole {
    type Error = String;

    fn try_from(json: Json) -> Result<Self, String> {
        let text = value(json).map_or_else(|_| "that".to_owned(), |value| value.to_string());
        text.parse().map(Self).map_err(|_| format!("{text:.100} is no whole number from 0 to 2⁶⁴ − 1"))
    }
}
