//! What a client can ask.

use serde::Deserialize;
use serde_json::{Map, Value as Json};
use smpw::{Duration, Result};

use crate::{Query, invalid, json};

/// A request is an object with one key, its verb: `{"get": {"path": "/Sat/Battery.voltage"}}`.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs, reason = "docs/protocol.md describes each")]
pub enum Request {
    Describe {},
    Status {},
    Faults {},
    Run {
        duration: Option<Time>,
        speed: Option<Speed>,
        #[serde(default)]
        pausing: bool,
    },
    Step {
        instants: Option<Whole>,
    },
    Proceed {},
    Conclude {},
    Hold {},
    Speed {
        speed: Option<Speed>,
    },
    Get {
        path: String,
    },
    Values {
        paths: Vec<String>,
    },
    Print {
        paths: Vec<String>,
    },
    Set {
        path: String,
        value: Json,
    },
    Force {
        path: String,
        value: Option<Json>,
    },
    Unforce {
        path: String,
    },
    Invoke {
        path: String,
        #[serde(default)]
        positional: Vec<Json>,
        #[serde(default)]
        named: Map<String, Json>,
    },
    Subscribe {
        id: u32,
        paths: Vec<String>,
        every: Option<Time>,
        #[serde(default)]
        kept: bool,
    },
    Take {
        id: u32,
    },
    Unsubscribe {
        id: u32,
    },
    Record {
        paths: Vec<String>,
        every: Option<Time>,
    },
    Csv {},
    Leave {},
    Store {},
    /// The breakpoint travels beside the JSON.
    Restore {
        #[serde(skip)]
        breakpoint: Vec<u8>,
    },
    Reset {
        #[serde(default)]
        set: Vec<String>,
    },
    Exit {},
    Explore(Query),
}

impl Request {
    /// Reads a request from a value, so that an error names no position in JSON that the user has never seen.
    pub fn read(json: Json) -> Result<Self> {
        serde_json::from_value(json).map_err(invalid)
    }

    /// What it does, in words, if other clients should hear of it.
    pub(crate) fn deed(&self) -> Option<String> {
        Some(match self {
            Self::Speed { speed: Some(speed) } => format!("changed the speed to {}", speed.0),
            Self::Speed { speed: None } => "changed to full speed".to_owned(),
            Self::Set { path, value } => format!("set {path:.200} to {:.200}", value.to_string()),
            Self::Force { path, value: Some(value) } => format!("forced {path:.200} to {:.200}", value.to_string()),
            Self::Force { path, value: None } => format!("froze {path:.200}"),
            Self::Unforce { path } => format!("unforced {path:.200}"),
            Self::Invoke { path, .. } => format!("invoked {path:.200}"),
            Self::Restore { .. } => "restored a breakpoint".to_owned(),
            Self::Reset { .. } => "reset the simulation".to_owned(),
            Self::Exit {} => "exited the simulation".to_owned(),
            _ => return None,
        })
    }
}

/// Seconds, or text with a unit.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Json")]
pub struct Time(pub(crate) Duration);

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
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Json")]
pub struct Speed(pub(crate) f64);

impl TryFrom<Json> for Speed {
    type Error = &'static str;

    fn try_from(json: Json) -> Result<Self, &'static str> {
        json::read(json).ok().and_then(|value| value.as_f64()).map(Self).ok_or("a speed is a number")
    }
}

/// A count or a seed.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Json")]
pub struct Whole(pub u64);

impl TryFrom<Json> for Whole {
    type Error = String;

    fn try_from(json: Json) -> Result<Self, String> {
        let text = json::read(json).map_or_else(|_| "that".to_owned(), |value| value.to_string());
        text.parse().map(Self).map_err(|_| format!("{text:.100} is no whole number from 0 to 2⁶⁴ − 1"))
    }
}
