//! `[models]`, `[links]` and `[[event]]`: a short spelling of assemblies, a link base and a schedule.
//!
//! They become the same documents that XML does, with places in the scenario file, and the loader checks them.

use std::collections::HashMap;

use smpw_smdl::{
    Located, Place, Source, Text, limits,
    model::{
        Action, Activity, Assembly, Child, ComponentLinks, Content, Document, Event, Implementation, Instance, Link,
        LinkBase, LinkKind, Named, ParameterValue, Schedule, Setting, Start, Task, Value, ValueKind, XLink,
    },
};
use smpw_types::{DateTime, Duration, Uuid, check_name};
use toml::de::DeValue;

use super::{
    table::{Item, Table},
    value_text,
};

/// A document that a scenario file spells.
#[derive(Clone, Debug)]
pub(in crate::scenario) struct Composed {
    /// The scenario file.
    pub source: Source,
    /// What it would be called as a file of its own.
    pub file: String,
    pub document: Document,
}

impl Composed {
    /// What it is called among the scenario's documents.
    pub fn name(&self) -> String {
        format!("{}#{}", self.source.name(), self.file)
    }
}

pub(super) fn documents(root: &mut Table<'_, '_>, source: &Source) -> Vec<Composed> {
    let composed = |name: Text, extension: &str, content| Composed {
        source: source.clone(),
        file: format!("{name}.{extension}"),
        document: Document::new(Named::new(name.clone(), name), content),
    };
    let mut documents = Vec::new();
    for root in root.get("models", models).unwrap_or_default() {
        let name = root.named.name.clone();
        let assembly = Assembly { parameters: Vec::new(), configurations: Vec::new(), root };
        documents.push(composed(name, "smpasb", Content::Assembly(assembly)));
    }
    documents.extend(root.get("links", |item| {
        Some(composed(Text::new("Links", &item.place()), "smplnk", Content::LinkBase(link_base(item)?)))
    }));
    documents.extend(root.get("event", |item| {
        Some(composed(Text::new("Events", &item.place()), "smpsed", Content::Schedule(schedule(item)?)))
    }));
    documents
}

/// The entries of a table in the order of the file. A table within continues the path, as `A.x = 1` gives one.
fn entries<'a, 'c>(item: Item<'a, 'c>) -> Option<Vec<(Text, Item<'a, 'c>)>> {
    let mut all = Vec::new();
    for (place, entry) in item.table()?.items() {
        if entry.value.get_ref().is_table() {
            let inner = entries(entry).unwrap_or_default().into_iter();
            all.extend(inner.map(|(path, item)| (path.with(format!("{}.{path}", entry.key)), item)));
        } else {
            all.push((Text::new(entry.key, &place), entry));
        }
    }
    all.sort_by_key(|(path, _)| path.place().span().start);
    Some(all)
}

/// The first `/` of a path may be left out, as on the command line.
fn absolute(path: Text) -> Text {
    if path.starts_with('/') { path } else { path.with(format!("/{path}")) }
}

/// A value whose type only its destination tells.
fn value(item: Item<'_, '_>) -> Value {
    let place = item.place();
    let unparsed = |text: String| ValueKind::Unparsed { kind: None, text: Text::new(text, &place) };
    let kind = match item.value.get_ref() {
        DeValue::Array(_) => {
            ValueKind::Array { start: 0, items: item.list(|item| Some(value(item))).unwrap_or_default() }
        }
        DeValue::Table(_) => {
            let members = item.table().into_iter().flat_map(|table| table.items());
            let member =
                |(place, item): (Place, Item<'_, '_>)| Value { field: Text::new(item.key, &place), ..value(item) };
            ValueKind::Structure(members.map(member).collect())
        }
        DeValue::String(text) => unparsed(text.to_string()),
        _ => unparsed(value_text(item)),
    };
    Value { field: Text::default(), kind, place }
}

/// The models at the top, each with all that is below it.
fn models(item: Item<'_, '_>) -> Option<Vec<Instance>> {
    let context = item.context;
    let mut entries = item.table()?.items();
    let depth = |path: &str| path.trim_matches('/').matches('/').count();
    entries.sort_by_key(|(_, entry)| depth(entry.key));

    // Each model, parents first, with the position of its parent. One that has an error is None.
    let mut models: Vec<(Option<usize>, Option<Instance>)> = Vec::new();
    let mut positions = HashMap::new();
    for (place, entry) in entries {
        let path = entry.key.trim_matches('/');
        let (above, name) = path.rsplit_once('/').unwrap_or(("", path));
        let parent = positions.get(above).copied();
        if parent.is_none() && !above.is_empty() {
            let error = place.error(format_args!("`{above}` is not among the [models], so it cannot hold `{name}`"));
            context.report(error.with_help(format_args!("add it, as in `\"{above}\" = \"blocks::Group\"`")));
        } else if depth(path) >= limits::NESTING {
            context.report(place.error(format_args!("models nest deeper than {} levels", limits::NESTING)));
            return None;
        } else if positions.insert(path, models.len()).is_some() {
            context.report(place.error(format_args!("the model `{path}` is listed twice")));
            return None;
        } else {
            models.push((parent, instance(Text::new(name, &place), entry)));
        }
    }

    let mut tops = Vec::new();
    while let Some((parent, model)) = models.pop() {
        let Some(mut model) = model else { continue };
        model.children.reverse();
        match parent {
            Some(parent) => {
                if let Some(parent) = &mut models[parent].1 {
                    parent.children.push(Child::Model(model));
                }
            }
            None => tops.push(model),
        }
    }
    tops.reverse();
    Some(tops)
}

/// `"package::Model"`, or a table with that as its `type`.
fn instance(name: Text, item: Item<'_, '_>) -> Option<Instance> {
    let mut named = Named::new("", name);
    let mut container = Text::default();
    let mut settings = Vec::new();
    let type_name = if item.value.get_ref().is_table() {
        let mut table = item.table()?;
        if !table.has("type") {
            return item.refuse(
                "a `type`, such as \"blocks::Counter\"; the path of a model below another is one key, \"Rig/Counter\"",
            );
        }
        table.update("description", &mut named.description, Item::text);
        table.update("container", &mut container, Item::text);
        for (property, item) in table.get("set", entries).unwrap_or_default() {
            settings.push(Setting::Property { property, value: value(item) });
        }
        let type_name = table.get("type", Item::text);
        table.finish("of a model", |_| Some("in `set = { … }` if it is a value"));
        type_name?
    } else {
        item.text()?
    };
    let uuid = Uuid::try_parse(&type_name).ok().filter(|_| type_name.len() == 36);
    let implementation = Implementation { uuid, name: type_name, model: None };
    Some(Instance { named, container, implementation, children: Vec::new(), links: Vec::new(), settings })
}

fn link_base(item: Item<'_, '_>) -> Option<LinkBase> {
    let mut links = Vec::new();
    for (owner, clients) in entries(item)? {
        let owner = absolute(owner);
        for client in clients.list(Item::text).unwrap_or_default() {
            let place = client.place().clone();
            links.push(Link { owner: owner.clone(), client: absolute(client), kind: LinkKind::Implied, place });
        }
    }
    let path = Text::new("/", &item.place());
    Some(LinkBase { components: vec![ComponentLinks { path, links, components: Vec::new() }] })
}

fn schedule(item: Item<'_, '_>) -> Option<Schedule> {
    let mut schedule = Schedule::default();
    for (number, item) in (1..).zip(item.list(Some)?) {
        if let Some((event, task)) = event(number, item) {
            schedule.events.push(event);
            schedule.tasks.push(task);
        }
    }
    Some(schedule)
}

/// An event, and the task that it runs.
fn event(number: usize, item: Item<'_, '_>) -> Option<(Event, Task)> {
    let mut table = item.table()?;
    let place = item.place();
    let name = table.get("name", |item| {
        let name = item.text()?;
        check_name(&name).map_err(|cause| item.context.report(name.error(cause.message()))).ok()?;
        Some(name)
    });
    let name = name.unwrap_or_else(|| Text::new(format!("Event{number}"), &place));
    let start = table.get("at", |item| Some(Located { value: start(item)?, place: item.place() }));
    let cycle_time = table.get("every", |item| Some(Located { value: item.period()?, place: item.place() }));
    let is_cyclic = table.has("every");
    let repeat = table.get("count", |item| match item.integer().and_then(|count| i64::try_from(count).ok()) {
        _ if !is_cyclic => item.refuse("`every` beside it, the time between the runs"),
        Some(count @ 1..) => Some(count - 1),
        _ => item.refuse("a whole number above 0, without quotes"),
    });
    let repeat = repeat.unwrap_or(if is_cyclic { -1 } else { 0 });

    let mut actions = actions(&mut table);
    if !ACTIONS.iter().any(|key| table.has(key)) {
        let error = place.error("this event does nothing");
        item.context.report(error.with_help("name the entry points to trigger: `run = [\"Counter.Count\"]`"));
    }
    table.finish("under [[event]]", super::home_of);

    actions.sort_by_key(|(place, _)| place.span().start);
    let task = name.with(format!("Task{number}"));
    let activity = |(step, (place, action)): (usize, (Place, Action))| Activity {
        named: Named::new(format!("{task}.Step{step}"), Text::new(format!("Step{step}"), &place)),
        action,
    };
    let activities = (1..).zip(actions).map(activity).collect();
    let event = Event {
        named: Named::new(format!("Event{number}"), name.clone()),
        tasks: vec![XLink::new(task.with(""), task.clone(), name.clone())],
        start: start.unwrap_or(Located { value: Start::Simulation(Duration::ZERO), place: place.clone() }),
        cycle_time: cycle_time.filter(|_| repeat != 0).unwrap_or_default(),
        repeat: Located { value: repeat, place },
    };
    Some((event, Task { named: Named::new(task, name), initialisation: false, activities }))
}

/// A simulation time, or a date in epoch time.
fn start(item: Item<'_, '_>) -> Option<Start> {
    let DeValue::Datetime(date) = item.value.get_ref() else { return item.duration().map(Start::Simulation) };
    let date = date.to_string().parse::<DateTime>().map_err(|cause| item.context.report(item.place().error(cause)));
    date.ok().map(Start::Epoch)
}

/// The keys that say what an event does.
const ACTIONS: [&str; 4] = ["run", "set", "call", "emit"];

fn actions(table: &mut Table<'_, '_>) -> Vec<(Place, Action)> {
    let mut actions = Vec::new();
    for path in table.get("run", |item| item.list(Item::text)).unwrap_or_default() {
        actions.push((path.place().clone(), Action::Trigger { entry_point: absolute(path) }));
    }
    for (path, item) in table.get("set", entries).unwrap_or_default() {
        actions.push((path.place().clone(), Action::SetProperty { property: absolute(path), value: value(item) }));
    }
    for (place, item) in table.get("call", Item::table).map(|calls| calls.items()).unwrap_or_default() {
        let Some(arguments) = item.table() else { continue };
        let argument = |(place, item): (Place, Item<'_, '_>)| ParameterValue {
            parameter: Text::new(item.key, &place),
            value: value(item),
        };
        let operation = absolute(Text::new(item.key, &place));
        let parameters = arguments.items().into_iter().map(argument).collect();
        actions.push((place, Action::CallOperation { operation, parameters }));
    }
    for event in table.get("emit", |item| item.list(Item::text)).unwrap_or_default() {
        actions.push((event.place().clone(), Action::EmitGlobalEvent { event, synchronous: true }));
    }
    actions
}
