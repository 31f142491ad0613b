//! Questions about the tree, the links and the events of a session. None of them runs a model's code.

use std::collections::HashSet;

use smpw_kernel::Simulator;
use smpw_types::{Duration, ObjectId, ObjectKind as Kind, PrimitiveKind, TypeDefinition, ViewKind};

use super::Session;
use crate::{
    Result,
    inventory::{FEATURES, feature, link_kind},
    simulation::leaf_count,
};

/// A value of more parts than this is shown by its parts alone.
const MAX_PARTS: u64 = 64;
/// Characters of a value.
const MAX_TEXT: usize = 2000;

/// What a model has by name. An error names the first.
const MEMBERS: [Kind; 9] = [
    Kind::Field,
    Kind::Model,
    Kind::Failure,
    Kind::Property,
    Kind::Operation,
    Kind::EntryPoint,
    Kind::Container,
    Kind::Reference,
    Kind::Service,
];

/// Some items of a list.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Page<T> {
    /// The items that were asked for.
    pub items: Vec<T>,
    /// How many the whole list has.
    pub total: usize,
}

/// A model, a service, a feature, or a part of a field. Its text is the model's: see [`printable`](crate::printable).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// Its absolute path.
    pub path: String,
    /// Its name.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// What it means.
    pub description: String,
    /// A model's implementation, the type of a value or an argument, or an operation's signature. It may be empty.
    pub type_name: String,
    /// The unit of a field, or nothing.
    pub unit: String,
    /// Those that apply of `input`, `output`, `transient`, `read-only` and `write-only`.
    pub flags: Vec<&'static str>,
    /// Whether it may have [children](Session::children).
    pub is_expandable: bool,
    /// What a simple field or a failure holds.
    pub simple: Option<SimpleKind>,
    /// The literals of an enumeration.
    pub literals: Vec<String>,
    /// What an operation takes.
    pub arguments: Vec<Argument>,
}

/// How a simple value is entered and drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimpleKind {
    /// An integer, a float or a duration.
    Number,
    /// `true` or `false`.
    Boolean,
    /// One of some literals.
    Enumeration,
    /// A string, a character or a date.
    Text,
}

/// An in or in-out parameter of an operation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Argument {
    /// Its name.
    pub name: String,
    /// The name of its type.
    pub type_name: String,
    /// What it means.
    pub description: String,
}

/// A value for the eye.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// In the form of `--print`, and cut short if it is long.
    pub text: String,
    /// Whether the field is forced.
    pub is_forced: bool,
}

/// A link, by paths.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkEntry {
    /// `field`, `event` or `interface`.
    pub kind: &'static str,
    /// The output, the event source or the reference.
    pub from: String,
    /// The input, the event sink or the component.
    pub to: String,
    /// The component that `from` belongs to.
    pub from_model: String,
    /// The component that `to` is, or belongs to.
    pub to_model: String,
}

/// An event that waits on the scheduler.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EventEntry {
    /// The path of its entry point or its task; none for an asynchronous emission.
    pub entry_point: Option<String>,
    /// The simulation time at which it is due; none on Zulu time.
    pub due: Option<Duration>,
    /// The time between its repeats.
    pub cycle_time: Duration,
    /// How often it comes again after that; -1 for ever.
    pub repeat: i64,
}

impl Session {
    /// The kind and the absolute path of the component or the feature at a path. Event sources and sinks are passed over.
    pub fn locate(&self, path: &str) -> Result<(Kind, String)> {
        let simulator = self.simulation.simulator();
        let object = find_member(simulator, path)?;
        Ok((simulator.kind(object)?, simulator.path(object)?))
    }

    /// All that is known of what [`locate`](Self::locate) finds.
    pub fn entry(&self, path: &str) -> Result<Entry> {
        let simulator = self.simulation.simulator();
        entry(simulator, find_member(simulator, path)?)
    }

    /// The names of all that [`locate`](Self::locate) finds directly below a path.
    pub fn names(&self, path: &str) -> Result<Vec<String>> {
        let simulator = self.simulation.simulator();
        let parent = simulator.find(ObjectId::SIMULATOR, path, &[])?;
        let mut names = Vec::new();
        for kind in MEMBERS {
            for child in simulator.children(parent, kind)? {
                names.push(simulator.name(child)?);
            }
        }
        Ok(names)
    }

    /// The paths of the components in a container or a reference.
    pub fn components(&self, path: &str) -> Result<Vec<String>> {
        let simulator = self.simulation.simulator();
        let components = simulator.components(find_member(simulator, path)?)?;
        components.into_iter().map(|component| Ok(simulator.path(component)?)).collect()
    }

    /// Up to `limit` of the objects directly below a path, from `offset` on: a component's features and then its
    /// components, or the items or members of a field. A viewer of one kind also sees the later kinds.
    pub fn children(&self, path: &str, view: ViewKind, offset: usize, limit: usize) -> Result<Page<Entry>> {
        let simulator = self.simulation.simulator();
        let parent = find(simulator, path)?;
        if let Some(count) = item_count(simulator, parent)? {
            let items = (0..count).skip(offset).take(limit).map(|index| simulator.item(parent, index.into()));
            return page(items.map(|item| entry(simulator, item?)), count as usize);
        }
        let mut children = features(simulator, parent, view)?;
        children.extend(components(simulator, parent)?);
        page(children.iter().skip(offset).take(limit).map(|child| entry(simulator, *child)), children.len())
    }

    /// The components and features whose paths hold every word of `query`, in any case.
    pub fn search(&self, query: &str, view: ViewKind, limit: usize) -> Result<Page<Entry>> {
        let simulator = self.simulation.simulator();
        let query = query.to_lowercase();
        let mut found = Vec::new();
        for component in simulator.subtree(ObjectId::SIMULATOR)? {
            for object in [component].into_iter().chain(features(simulator, component, view)?) {
                let path = simulator.path(object)?.to_lowercase();
                if object != ObjectId::SIMULATOR && query.split_whitespace().all(|word| path.contains(word)) {
                    found.push(object);
                }
            }
        }
        page(found.iter().take(limit).map(|object| entry(simulator, *object)), found.len())
    }

    /// What a field or a failure holds. None if it is gone or in quarantine.
    pub fn read(&self, path: &str) -> Option<Reading> {
        let simulator = self.simulation.simulator();
        let field = simulator.find(ObjectId::SIMULATOR, path, &[Kind::Field, Kind::Failure]).ok()?;
        let mut text = match leaf_count(simulator, simulator.type_of(field).ok()?).ok()? {
            ..=MAX_PARTS => simulator.get(field).ok()?.to_string(),
            parts => format!("({parts} values)"),
        };
        if let Some((end, _)) = text.char_indices().nth(MAX_TEXT) {
            text.replace_range(end.., "…");
        }
        Some(Reading { text, is_forced: simulator.is_forced(field).unwrap_or(false) })
    }

    /// The links that have an end in the component at `path`, or below it.
    pub fn links(&self, path: &str, limit: usize) -> Result<Page<LinkEntry>> {
        let simulator = self.simulation.simulator();
        let inside: HashSet<_> = simulator.subtree(find(simulator, path)?)?.into_iter().collect();
        let mut links = simulator.links();
        links.retain(|link| {
            let (from, to) = link.ends();
            inside.contains(&component_of(simulator, from)) || inside.contains(&component_of(simulator, to))
        });
        let shown = links.iter().take(limit).map(|link| {
            let (from, to) = link.ends();
            Ok(LinkEntry {
                kind: link_kind(*link),
                from: simulator.path(from)?,
                to: simulator.path(to)?,
                from_model: simulator.path(component_of(simulator, from))?,
                to_model: simulator.path(component_of(simulator, to))?,
            })
        });
        page(shown, links.len())
    }

    /// The events that wait, the next one first.
    pub fn events(&self, limit: usize) -> Result<Page<EventEntry>> {
        let simulator = self.simulation.simulator();
        let events = simulator.scheduled_events();
        let shown = events.iter().take(limit).map(|event| {
            Ok(EventEntry {
                entry_point: event.entry_point.map(|entry_point| simulator.path(entry_point)).transpose()?,
                due: event.due,
                cycle_time: event.cycle_time,
                repeat: event.repeat.max(-1),
            })
        });
        page(shown, events.len())
    }
}

fn page<T>(items: impl Iterator<Item = Result<T>>, total: usize) -> Result<Page<T>> {
    Ok(Page { items: items.collect::<Result<_>>()?, total })
}

fn find(simulator: &Simulator, path: &str) -> Result<ObjectId> {
    let kinds = [Kind::Simulator, Kind::Model, Kind::Service, Kind::Field];
    Ok(simulator.find(ObjectId::SIMULATOR, path, &kinds)?)
}

fn find_member(simulator: &Simulator, path: &str) -> Result<ObjectId> {
    // The simulator itself has no fields.
    let is_at_the_root = !path.trim_start_matches('/').contains(['/', '.']);
    Ok(simulator.find(ObjectId::SIMULATOR, path, &MEMBERS[usize::from(is_at_the_root)..])?)
}

fn component_of(simulator: &Simulator, object: ObjectId) -> ObjectId {
    let mut lineage = std::iter::successors(Some(object), |object| simulator.parent(*object).ok().flatten());
    lineage.find(|at| matches!(simulator.kind(*at), Ok(Kind::Model | Kind::Service))).unwrap_or(ObjectId::SIMULATOR)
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

fn features(simulator: &Simulator, parent: ObjectId, view: ViewKind) -> Result<Vec<ObjectId>> {
    let is_seen = |feature: &ObjectId| view <= simulator.view(*feature).unwrap_or(ViewKind::None);
    let mut all = Vec::new();
    for kind in FEATURES.into_iter().filter(|kind| *kind != Kind::Container) {
        all.extend(simulator.children(parent, kind)?.into_iter().filter(is_seen));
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

fn entry(simulator: &Simulator, object: ObjectId) -> Result<Entry> {
    let kind = simulator.kind(object)?;
    let described = feature(simulator, object, kind)?;
    let mut entry = Entry {
        path: simulator.path(object)?,
        name: described.name,
        kind,
        description: described.description,
        type_name: described.ty.unwrap_or_default(),
        unit: described.unit.unwrap_or_default(),
        flags: described.flags,
        is_expandable: false,
        simple: None,
        literals: Vec::new(),
        arguments: Vec::new(),
    };
    match kind {
        Kind::Model | Kind::Service => {
            entry.type_name =
                simulator.factory_of(object)?.map(|factory| factory.type_name.clone()).unwrap_or_default();
            entry.is_expandable = true;
        }
        Kind::Field | Kind::Failure | Kind::Property => {
            let definition = &simulator.describe_type(simulator.type_of(object)?)?.definition;
            if let TypeDefinition::Enumeration { literals, .. } = definition {
                entry.literals = literals.iter().map(|literal| literal.name.clone()).collect();
            }
            entry.is_expandable = kind == Kind::Field && definition.primitive().is_none();
            entry.simple = definition.primitive().filter(|_| kind != Kind::Property).map(|primitive| match primitive {
                _ if !entry.literals.is_empty() => SimpleKind::Enumeration,
                PrimitiveKind::Bool => SimpleKind::Boolean,
                PrimitiveKind::Char8 | PrimitiveKind::String8 | PrimitiveKind::DateTime => SimpleKind::Text,
                _ => SimpleKind::Number,
            });
        }
        Kind::Operation => {
            for parameter in simulator.parameters(object)?.into_iter().filter(|it| it.direction.is_argument()) {
                let type_name = simulator.type_name(parameter.ty)?;
                entry.arguments.push(Argument { name: parameter.name, type_name, description: parameter.description });
            }
        }
        _ => {}
    }
    Ok(entry)
}
