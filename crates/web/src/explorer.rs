//! What the app shows of a simulation. `web/src/explorer.ts` describes each answer.

use std::collections::HashSet;

use serde::Deserialize;
use serde_json::{Value as Json, json};
use smpw::{
    Duration, Link, ObjectId, ObjectKind as Kind, PrimitiveKind, Result, Simulation, Simulator, TypeDefinition,
    ViewKind,
    internal::{FEATURES, feature, leaf_count},
};

use crate::request::without_nulls;

/// A value of more parts than this is shown by its parts alone.
const MAX_PARTS: u64 = 64;
/// Characters of a value.
const MAX_TEXT: usize = 2000;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Query {
    Children { path: String, view: View, offset: usize, limit: usize },
    Search { query: String, view: View, limit: usize },
    Read { paths: Vec<String> },
    Links { path: String, limit: usize },
    Events { limit: usize },
}

/// A viewer of one kind also sees those after it.
#[derive(Clone, Copy, Deserialize, PartialEq, PartialOrd)]
#[serde(rename_all = "snake_case")]
pub enum View {
    None,
    Debug,
    Expert,
    All,
}

impl View {
    fn sees(self, simulator: &Simulator, object: ObjectId) -> bool {
        self <= match simulator.view(object) {
            Ok(ViewKind::All) => Self::All,
            Ok(ViewKind::Expert) => Self::Expert,
            Ok(ViewKind::Debug) => Self::Debug,
            _ => Self::None,
        }
    }
}

impl Query {
    pub fn answer(self, simulation: &Simulation) -> Result<Json> {
        let simulator = simulation.simulator();
        match self {
            Self::Children { path, view, offset, limit } => {
                let parent = find(simulator, &path)?;
                if let Some(count) = item_count(simulator, parent)? {
                    let items = (0..count).skip(offset).take(limit).map(|index| simulator.item(parent, index.into()));
                    return page(items.map(|item| entry(simulator, item?)), count as usize);
                }
                let mut children = features(simulator, parent, view)?;
                children.extend(components(simulator, parent)?);
                page(children.iter().skip(offset).take(limit).map(|child| entry(simulator, *child)), children.len())
            }
            Self::Search { query, view, limit } => {
                let (query, mut found) = (query.to_lowercase(), Vec::new());
                for component in simulator.subtree(ObjectId::SIMULATOR)? {
                    for object in [component].into_iter().chain(features(simulator, component, view)?) {
                        let path = simulator.path(object)?.to_lowercase();
                        let matches = query.split_whitespace().all(|word| path.contains(word));
                        found.extend((matches && object != ObjectId::SIMULATOR).then_some(object));
                    }
                }
                page(found.iter().take(limit).map(|object| entry(simulator, *object)), found.len())
            }
            Self::Read { paths } => {
                let gone = || json!({ "text": null, "forced": false });
                Ok(paths.iter().map(|path| reading(simulation, path).unwrap_or_else(gone)).collect())
            }
            Self::Links { path, limit } => links(simulator, find(simulator, &path)?, limit),
            Self::Events { limit } => {
                let events = simulator.scheduled_events();
                let shown = events.iter().take(limit).map(|event| {
                    let path = event.entry_point.map(|it| simulator.path(it)).transpose()?;
                    Ok(json!({
                        "time": event.due.map(Duration::as_secs_f64),
                        "path": path.unwrap_or_else(|| "(a global event)".into()),
                        "cycle": event.cycle_time.as_secs_f64(),
                        "repeat": event.repeat.max(-1),
                    }))
                });
                page(shown, events.len())
            }
        }
    }
}

fn page(items: impl Iterator<Item = Result<Json>>, total: usize) -> Result<Json> {
    Ok(json!({ "items": items.collect::<Result<Json>>()?, "total": total }))
}

fn find(simulator: &Simulator, path: &str) -> Result<ObjectId> {
    let kinds = [Kind::Simulator, Kind::Model, Kind::Service, Kind::Field];
    Ok(simulator.find(ObjectId::SIMULATOR, path, &kinds)?)
}

fn item_count(simulator: &Simulator, object: ObjectId) -> Result<Option<u32>> {
    if simulator.kind(object)? != Kind::Field {
        return Ok(None);
    }
    Ok(match simulator.describe_type(simulator.type_of(object)?)?.definition {
        TypeDefinition::Array { count, .. } => Some(count),
        _ => None,
    })
}

fn features(simulator: &Simulator, parent: ObjectId, view: View) -> Result<Vec<ObjectId>> {
    let mut all = Vec::new();
    for kind in FEATURES.into_iter().filter(|kind| *kind != Kind::Container) {
        all.extend(simulator.children(parent, kind)?.into_iter().filter(|child| view.sees(simulator, *child)));
    }
    Ok(all)
}

/// The simulator's own services are left out, since they have nothing to show.
fn components(simulator: &Simulator, parent: ObjectId) -> Result<Vec<ObjectId>> {
    let mut all = Vec::new();
    for container in simulator.children(parent, Kind::Container)? {
        all.extend(simulator.components(container)?);
    }
    all.retain(|component| simulator.factory_of(*component).is_ok_and(|factory| factory.is_some()));
    Ok(all)
}

fn entry(simulator: &Simulator, object: ObjectId) -> Result<Json> {
    let kind = simulator.kind(object)?;
    let described = feature(simulator, object, kind)?;
    let (mut ty, mut expandable, mut simple) = (described.ty, false, None);
    let (mut literals, mut parameters) = (Vec::new(), Vec::new());
    match kind {
        Kind::Model | Kind::Service => {
            (ty, expandable) = (simulator.factory_of(object)?.map(|factory| factory.type_name.clone()), true);
        }
        Kind::Field | Kind::Failure | Kind::Property => {
            let definition = &simulator.describe_type(simulator.type_of(object)?)?.definition;
            if let TypeDefinition::Enumeration { literals: all, .. } = definition {
                literals.extend(all.iter().map(|literal| literal.name.clone()));
            }
            expandable = kind == Kind::Field && definition.primitive().is_none();
            simple = definition.primitive().filter(|_| kind != Kind::Property).map(|primitive| match primitive {
                _ if !literals.is_empty() => "enumeration",
                PrimitiveKind::Bool => "boolean",
                PrimitiveKind::Char8 | PrimitiveKind::String8 | PrimitiveKind::DateTime => "text",
                _ => "number",
            });
        }
        Kind::Operation => {
            for it in simulator.parameters(object)?.into_iter().filter(|it| it.direction.is_argument()) {
                let ty = simulator.type_name(it.ty)?;
                parameters.push(json!({ "name": it.name, "type": ty, "description": it.description }));
            }
        }
        _ => {}
    }
    Ok(without_nulls(json!({
        "path": simulator.path(object)?,
        "name": described.name,
        "kind": described.kind,
        "description": described.description,
        "type": ty.unwrap_or_default(),
        "unit": described.unit.unwrap_or_default(),
        "flags": described.flags,
        "expandable": expandable,
        "simple": simple,
        "literals": literals,
        "parameters": parameters,
    })))
}

fn reading(simulation: &Simulation, path: &str) -> Option<Json> {
    let simulator = simulation.simulator();
    let field = simulator.find(ObjectId::SIMULATOR, path, &[Kind::Field, Kind::Failure]).ok()?;
    let mut text = match leaf_count(simulator, simulator.type_of(field).ok()?).ok()? {
        ..=MAX_PARTS => simulator.get(field).ok()?.to_string(),
        parts => format!("({parts} values)"),
    };
    if let Some((end, _)) = text.char_indices().nth(MAX_TEXT) {
        text.replace_range(end.., "…");
    }
    Some(json!({ "text": text, "forced": simulator.is_forced(field).unwrap_or(false) }))
}

fn links(simulator: &Simulator, root: ObjectId, limit: usize) -> Result<Json> {
    let model = |object: ObjectId| {
        let mut above = std::iter::successors(Some(object), |object| simulator.parent(*object).ok().flatten());
        above.find(|it| matches!(simulator.kind(*it), Ok(Kind::Model | Kind::Service))).unwrap_or(ObjectId::SIMULATOR)
    };
    let inside: HashSet<_> = simulator.subtree(root)?.into_iter().collect();
    let mut links = simulator.links();
    links.retain(|link| <[_; 2]>::from(link.ends()).iter().any(|end| inside.contains(&model(*end))));
    let shown = links.iter().take(limit).map(|link| {
        let kind = match link {
            Link::Field { .. } => "field",
            Link::Event { .. } => "event",
            _ => "interface",
        };
        let (from, to) = link.ends();
        let [from, to, from_model, to_model] = [from, to, model(from), model(to)].map(|object| simulator.path(object));
        Ok(json!({ "kind": kind, "from": from?, "to": to?, "fromModel": from_model?, "toModel": to_model? }))
    });
    page(shown, links.len())
}
