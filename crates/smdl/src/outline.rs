//! What a document says, as a tree of short lines for people to read. No link is followed.

use smpw_types::{AccessKind, Direction, Duration};

use crate::model::*;

/// One element of a document.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// What it is, in lower case: `event sink`, say.
    pub kind: String,
    /// Its name or its path.
    pub name: String,
    /// Its type, its value, or where it leads.
    pub detail: String,
    /// What its author says of it.
    pub description: String,
    /// What it holds.
    pub parts: Vec<Entry>,
}

impl Entry {
    /// `kind` is as the schemas spell it.
    fn new(kind: &str, name: &str, detail: impl ToString) -> Self {
        let spaced = kind.char_indices().flat_map(|(at, c)| {
            (at > 0 && c.is_uppercase()).then_some(' ').into_iter().chain([c.to_ascii_lowercase()])
        });
        Self { kind: spaced.collect(), name: name.to_owned(), detail: detail.to_string(), ..Self::default() }
    }

    fn named(kind: &str, named: &Named, detail: impl ToString) -> Self {
        Self { description: named.description.to_string(), ..Self::new(kind, &named.name, detail) }
    }

    fn with(mut self, parts: impl IntoIterator<Item = Entry>) -> Self {
        self.parts.extend(parts);
        self
    }
}

/// The outline of a document.
pub fn outline(document: &Document) -> Entry {
    let root = |kind| Entry::named(kind, &document.named, &document.version);
    match &document.content {
        Content::Catalogue(it) => root("Catalogue").with(it.namespaces.iter().map(namespace)),
        Content::Package(it) => {
            let implementation = |Implemented { ty, uuid }: &Implemented| {
                Entry::new("Implementation", &ty.name(), list(uuid.iter().map(|uuid| uuid.value)))
            };
            let dependencies = it.dependencies.iter().map(|link| Entry::new("Dependency", &link.file, ""));
            root("Package").with(it.implementations.iter().map(implementation)).with(dependencies)
        }
        Content::Configuration(it) => {
            root("Configuration").with(it.includes.iter().map(include)).with(it.components.iter().map(configuration))
        }
        Content::Assembly(it) => root("Assembly")
            .with(it.parameters.iter().map(argument))
            .with([instance(&it.root)])
            .with(it.configurations.iter().map(instance_configuration)),
        Content::LinkBase(it) => root("LinkBase").with(it.components.iter().map(component_links)),
        Content::Schedule(it) => {
            let times = [("EpochTime", &it.epoch_time), ("MissionStart", &it.mission_start)];
            let task = |task: &Task| Entry::named("Task", &task.named, "").with(task.activities.iter().map(activity));
            root("Schedule")
                .with(it.parameters.iter().map(argument))
                .with(times.into_iter().filter_map(|(kind, time)| Some(Entry::new(kind, "", time.as_ref()?.value))))
                .with(it.tasks.iter().map(task))
                .with(it.events.iter().map(event))
        }
        Content::Workspace(it) => {
            root("Workspace").with(it.documents.iter().map(|link| Entry::new("Document", &link.file, "")))
        }
    }
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn value(given: &Value) -> String {
    let member = |it: &Value| if it.field.is_empty() { value(it) } else { format!("{}: {}", it.field, value(it)) };
    match &given.kind {
        ValueKind::Simple(simple) => simple.to_string(),
        ValueKind::Enumeration { value, literal } if literal.is_empty() => value.to_string(),
        ValueKind::Enumeration { literal: text, .. } | ValueKind::Unparsed { text, .. } => text.to_string(),
        ValueKind::Array { start: 0, items } => format!("[{}]", list(items.iter().map(value))),
        ValueKind::Array { start, items } => format!("[{}] from item {start}", list(items.iter().map(value))),
        ValueKind::Structure(members) => format!("{{{}}}", list(members.iter().map(member))),
    }
}

fn with_default(text: impl std::fmt::Display, default: Option<&Value>) -> String {
    default.map_or_else(|| text.to_string(), |default| format!("{text} = {}", value(default)))
}

fn namespace(it: &Namespace) -> Entry {
    Entry::named("Namespace", &it.named, "").with(it.types.iter().map(ty)).with(it.namespaces.iter().map(namespace))
}

fn ty(it: &Type) -> Entry {
    let detail = match &it.kind {
        TypeKind::Integer { primitive, unit, .. } | TypeKind::Float { primitive, unit, .. } => {
            let primitive = primitive.as_ref().map(XLink::name);
            list(primitive.iter().chain([unit]).filter(|text| !text.is_empty()))
        }
        TypeKind::String { length } => format!("{} characters", length.value),
        TypeKind::Array { item, size } => format!("{}[{}]", item.name(), size.value),
        TypeKind::ValueReference { target: ty } | TypeKind::Attribute { ty, .. } => ty.name().to_string(),
        TypeKind::Event { argument } => list(argument.iter().map(XLink::name)),
        _ if it.bases.is_empty() && it.interfaces.is_empty() => String::new(),
        _ => format!(": {}", list(it.bases.iter().chain(&it.interfaces).map(XLink::name))),
    };
    Entry::named(it.kind.name(), &it.named, detail).with(it.nested.iter().map(ty)).with(it.features.iter().map(feature))
}

fn feature(it: &Feature) -> Entry {
    let ty = list(it.kind.ty().map(XLink::name));
    let detail = match &it.kind {
        FeatureKind::Literal { value } => format!("= {value}"),
        FeatureKind::Constant { value, .. } => with_default(ty, value.as_ref()),
        FeatureKind::Field { default, input, output, .. } => {
            let roles = [input.then_some("input"), output.then_some("output")];
            list([&*with_default(ty, default.as_ref())].into_iter().chain(roles.into_iter().flatten()))
        }
        FeatureKind::Property { access: AccessKind::ReadOnly, .. } => format!("{ty}, read only"),
        FeatureKind::Property { access: AccessKind::WriteOnly, .. } => format!("{ty}, write only"),
        FeatureKind::Operation { parameters, .. } => signature(parameters),
        FeatureKind::Container { lower, upper, .. } | FeatureKind::Reference { lower, upper, .. } => {
            format!("{ty}[{lower}..{}]", if *upper < 0 { "*".into() } else { upper.to_string() })
        }
        _ => ty,
    };
    Entry::named(it.kind.name(), &it.named, detail)
}

fn signature(parameters: &[Parameter]) -> String {
    let (results, others): (Vec<_>, Vec<_>) = parameters.iter().partition(|it| it.direction == Direction::Return);
    let parameter = |it: &Parameter| {
        let direction = match it.direction {
            Direction::Out => "out ",
            Direction::InOut => "inout ",
            _ => "",
        };
        with_default(format_args!("{direction}{} {}", it.ty.name(), it.named.name), it.default.as_ref())
    };
    let result: String = results.iter().map(|it| format!(" -> {}", it.ty.name())).collect();
    format!("({}){result}", list(others.into_iter().map(parameter)))
}

fn field_value(it: &Value) -> Entry {
    Entry::new("Value", &it.field, format!("= {}", value(it)))
}

fn include(it: &Include) -> Entry {
    Entry::new("Include", &it.configuration.file, &it.path)
}

fn configuration(it: &ComponentConfiguration) -> Entry {
    Entry::new("Component", &it.path, "")
        .with(it.includes.iter().map(include))
        .with(it.values.iter().map(field_value))
        .with(it.components.iter().map(configuration))
}

fn argument(it: &Argument) -> Entry {
    Entry::named("Parameter", &it.named, list(it.value.iter().map(|value| format!("= {value}"))))
}

fn instance(it: &Instance) -> Entry {
    let child = |child: &Child| match child {
        Child::Model(model) => instance(model),
        Child::Assembly(sub) => Entry::named("Assembly", &sub.named, &sub.assembly)
            .with(sub.arguments.iter().map(argument))
            .with(sub.link_base.iter().map(|file| Entry::new("LinkBase", file, "")))
            .with(sub.configuration.iter().map(|file| Entry::new("Configuration", file, "")))
            .with(sub.configurations.iter().map(instance_configuration)),
    };
    Entry::named("Model", &it.named, &it.implementation.name)
        .with(it.settings.iter().map(setting))
        .with(it.children.iter().map(child))
        .with(it.links.iter().map(link))
}

fn instance_configuration(it: &InstanceConfiguration) -> Entry {
    Entry::new("Component", &it.path, "").with(it.settings.iter().map(setting))
}

fn call(operation: &str, parameters: &[ParameterValue]) -> Entry {
    let arguments = parameters.iter().map(|it| with_default(&it.parameter, Some(&it.value)));
    Entry::new("Call", operation, format!("({})", list(arguments)))
}

fn setting(it: &Setting) -> Entry {
    match it {
        Setting::Field(value) => field_value(value),
        Setting::Property { property, value: new } => Entry::new("Set", property, format!("= {}", value(new))),
        Setting::Call { operation, parameters } => call(operation, parameters),
        Setting::GlobalEventHandler { entry_point, event } => Entry::new("Handler", entry_point, format!("on {event}")),
    }
}

fn link(it: &Link) -> Entry {
    let target = format!("-> {}", it.client);
    match &it.kind {
        LinkKind::Field { .. } => Entry::new("FieldLink", &it.owner, target),
        LinkKind::Implied => Entry::new("Link", &it.owner, target),
        LinkKind::Event => Entry::new("EventLink", &it.owner, target),
        LinkKind::Interface { reference, .. } => {
            Entry::new("InterfaceLink", &it.owner, format!("{reference} {target}"))
        }
    }
}

fn component_links(it: &ComponentLinks) -> Entry {
    Entry::new("Component", &it.path, "")
        .with(it.links.iter().map(link))
        .with(it.components.iter().map(component_links))
}

fn activity(it: &Activity) -> Entry {
    match &it.action {
        Action::Trigger { entry_point } => Entry::new("Trigger", entry_point, ""),
        Action::Transfer { output, input } => Entry::new("Transfer", output, format!("-> {input}")),
        Action::SetProperty { property, value: new } => Entry::new("Set", property, format!("= {}", value(new))),
        Action::CallOperation { operation, parameters } => call(operation, parameters),
        Action::EmitGlobalEvent { event, .. } => Entry::new("Emit", event, ""),
        Action::ExecuteTask { task, root, .. } => {
            Entry::new("Execute", &task.name(), list(root.iter().map(|root| format!("on {root}"))))
        }
    }
}

fn event(it: &Event) -> Entry {
    let start = match &it.start.value {
        Start::Simulation(time) => format!("at {time}"),
        Start::Mission(time) => format!("at mission time {time}"),
        Start::Epoch(time) => format!("at epoch time {time}"),
        Start::Zulu(time) => format!("at Zulu time {time}"),
        Start::GlobalEvent { start, delay, .. } if *delay == Duration::ZERO => format!("on {start}"),
        Start::GlobalEvent { start, delay, .. } => format!("{delay} after {start}"),
    };
    let repeats = match it.repeat.value {
        0 => String::new(),
        ..0 => format!(", then every {}", it.cycle_time.value),
        count => format!(", then {count} more, every {}", it.cycle_time.value),
    };
    Entry::named("Event", &it.named, format!("{} {start}{repeats}", list(it.tasks.iter().map(XLink::name))))
}
