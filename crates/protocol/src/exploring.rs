//! The questions about a session's tree, links and events, and their answers in JSON.

use serde::Deserialize;
use serde_json::{Value as Json, json};
use smpw::{
    Duration, Result, Session, ViewKind,
    session::{Entry, EventEntry, LinkEntry, Page},
};

use crate::json::without_nulls;

/// A question that changes nothing. Without a `limit`, the answer is the whole list.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs, reason = "docs/protocol.md describes each")]
pub enum Query {
    Children {
        path: String,
        #[serde(default)]
        view: View,
        #[serde(default)]
        offset: usize,
        limit: Option<usize>,
    },
    Search {
        query: String,
        #[serde(default)]
        view: View,
        limit: Option<usize>,
    },
    Entry {
        path: String,
    },
    Locate {
        path: String,
    },
    Names {
        path: String,
    },
    Components {
        path: String,
    },
    Read {
        paths: Vec<String>,
    },
    Links {
        path: String,
        limit: Option<usize>,
    },
    Events {
        limit: Option<usize>,
    },
}

/// The most items of one answer, whatever its `limit`.
const MAX_ITEMS: usize = 100_000;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum View {
    None,
    Debug,
    Expert,
    #[default]
    All,
}

impl From<View> for ViewKind {
    fn from(view: View) -> Self {
        match view {
            View::None => Self::None,
            View::Debug => Self::Debug,
            View::Expert => Self::Expert,
            View::All => Self::All,
        }
    }
}

impl Query {
    /// Asks a session.
    pub fn answer(self, session: &Session) -> Result<Json> {
        let most = |limit: Option<usize>| limit.map_or(MAX_ITEMS, |limit| limit.min(MAX_ITEMS));
        Ok(match self {
            Self::Children { path, view, offset, limit } => {
                page(session.children(&path, view.into(), offset, most(limit))?, entry)
            }
            Self::Search { query, view, limit } => page(session.search(&query, view.into(), most(limit))?, entry),
            Self::Entry { path } => entry(session.entry(&path)?),
            Self::Locate { path } => {
                let (kind, path) = session.locate(&path)?;
                json!({ "kind": kind.to_string(), "path": path })
            }
            Self::Names { path } => session.names(&path)?.into(),
            Self::Components { path } => session.components(&path)?.into(),
            Self::Read { paths } => paths.iter().map(|path| reading(session, path)).collect(),
            Self::Links { path, limit } => page(session.links(&path, most(limit))?, link),
            Self::Events { limit } => page(session.events(most(limit))?, event),
        })
    }
}

fn page<T>(page: Page<T>, write: fn(T) -> Json) -> Json {
    json!({ "total": page.total, "items": page.items.into_iter().map(write).collect::<Json>() })
}

fn entry(entry: Entry) -> Json {
    let parameters = entry.arguments.iter();
    let parameters =
        parameters.map(|it| json!({ "name": it.name, "type": it.type_name, "description": it.description }));
    without_nulls(json!({
        "path": entry.path,
        "name": entry.name,
        "kind": entry.kind.to_string(),
        "description": entry.description,
        "type": entry.type_name,
        "unit": entry.unit,
        "flags": entry.flags,
        "expandable": entry.is_expandable,
        "simple": entry.simple.map(|kind| format!("{kind:?}").to_lowercase()),
        "literals": entry.literals,
        "parameters": parameters.collect::<Json>(),
    }))
}

fn reading(session: &Session, path: &str) -> Json {
    match session.read(path) {
        Some(reading) => json!({ "text": reading.text, "forced": reading.is_forced }),
        None => json!({ "text": null, "forced": false }),
    }
}

fn link(link: LinkEntry) -> Json {
    json!({
        "kind": link.kind,
        "from": link.from,
        "to": link.to,
        "fromModel": link.from_model,
        "toModel": link.to_model,
    })
}

fn event(event: EventEntry) -> Json {
    json!({
        "time": event.due.map(Duration::as_secs_f64),
        "path": event.entry_point.unwrap_or_else(|| "(a global event)".into()),
        "cycle": event.cycle_time.as_secs_f64(),
        "repeat": event.repeat,
    })
}
