//! What packages and simulations hold, as `smpw inspect` shows it.

mod files;

use std::sync::Arc;

use serde::Serialize;
use smpw_kernel::{Factory, Link, Simulator};
use smpw_loader::bundle::sha256;
use smpw_smdl::Diagnostic;
use smpw_types::{AccessKind, ComponentKind, Direction, Duration, ObjectId, ObjectKind as Kind};

pub use self::files::BundleEntry;
use crate::{Error, Result, Scenario, Simulation, bundle::Signer, simulation::leaf_count};

/// A value of more parts than this is left out.
const MAX_SHOWN: u64 = 100_000;

/// The kinds of feature, in the order they are listed in.
pub(crate) const FEATURES: [Kind; 9] = [
    Kind::Field,
    Kind::Failure,
    Kind::Property,
    Kind::Operation,
    Kind::EntryPoint,
    Kind::EventSource,
    Kind::EventSink,
    Kind::Container,
    Kind::Reference,
];

/// Packages, and what has been built of them. Its text is as the models gave it: see [`printable`](crate::printable).
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Inventory {
    /// The bundles.
    pub bundles: Vec<BundleEntry>,
    /// The packages, those in bundles included.
    pub packages: Vec<PackageEntry>,
    /// The instances, each before its children.
    pub instances: Vec<ComponentEntry>,
    /// The links between them.
    pub links: Vec<LinkEntry>,
    /// The events on the scheduler, in order.
    pub events: Vec<EventEntry>,
}

/// The file of a package.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct PackageEntry {
    /// The file's name.
    pub file: String,
    /// Its size in bytes.
    pub size: usize,
    /// Its SHA-256, to pin it with.
    pub sha256: String,
    /// Who has signed it, or claims so. That of a package in a bundle is told with the bundle.
    pub signer: Option<Signer>,
    /// The name that the package gives itself, if it is known.
    pub name: Option<String>,
    /// Its version, likewise.
    pub version: Option<String>,
    /// The interfaces that it asks for.
    pub imports: Vec<String>,
    /// Those that it offers.
    pub exports: Vec<String>,
    /// Why it cannot be loaded, if it cannot.
    pub refusal: Option<String>,
    /// Its models and services.
    pub models: Vec<ModelEntry>,
}

/// An implementation in a package.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ModelEntry {
    /// Its qualified name.
    pub name: String,
    /// Its UUID.
    pub uuid: String,
    /// What it is, if the package has been loaded.
    pub description: String,
    /// What a new instance publishes, if one has been made.
    pub features: Vec<FeatureEntry>,
}

/// An instance of a model or a service.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComponentEntry {
    /// Its absolute path.
    pub path: String,
    /// The qualified name of its implementation.
    pub model: String,
    /// What it is for.
    pub description: String,
    /// What it publishes.
    pub features: Vec<FeatureEntry>,
}

/// A field, an entry point or any other feature.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FeatureEntry {
    /// Its name.
    pub name: String,
    /// Its kind in words, such as `entry point`.
    pub kind: String,
    /// What it means.
    pub description: String,
    /// The type of its value or its argument, an operation's signature, or the bounds of a container or a reference.
    #[serde(rename = "type")]
    pub ty: Option<String>,
    /// The unit of a field.
    pub unit: Option<String>,
    /// The value of a field or a failure, in the form of `--print`, unless it has more than 100,000 parts.
    pub value: Option<String>,
    /// Those that apply of `input`, `output`, `transient`, `read-only` and `write-only`.
    pub flags: Vec<&'static str>,
}

/// A link.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LinkEntry {
    /// `field`, `event` or `interface`.
    pub kind: &'static str,
    /// The path of the output, the event source or the reference.
    pub from: String,
    /// The path of the input, the event sink or the component.
    pub to: String,
}

/// An event on the scheduler.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EventEntry {
    /// The path of its entry point or its task.
    pub entry_point: Option<String>,
    /// The simulation time at which it is due, in seconds; none on Zulu time.
    pub due: Option<f64>,
    /// The seconds between its repeats.
    pub cycle_time: f64,
    /// How often it repeats; negative for ever.
    pub repeat: i64,
}

impl PackageEntry {
    /// What a file says of itself. None of its code is compiled or run, so nothing vouches for its names.
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self> {
        let contents = smpw_sandbox::inspect(bytes);
        let contents = contents.map_err(|error| Diagnostic::error(format_args!("{file}: {error}")))?;
        let package = contents.items.iter().find(|item| item.kind == "package");
        let models = contents.items.iter().filter(|item| matches!(&*item.kind, "model" | "service"));
        let models =
            models.map(|item| ModelEntry { name: item.name.clone(), uuid: item.detail.clone(), ..Default::default() });
        Ok(Self {
            file: file.to_owned(),
            size: bytes.len(),
            sha256: sha256(bytes),
            signer: None,
            name: package.map(|item| item.name.clone()),
            version: package.map(|item| item.detail.clone()),
            refusal: contents.check().err().map(|error| error.cause),
            models: models.collect(),
            imports: contents.imports,
            exports: contents.exports,
        })
    }
}

impl Inventory {
    /// What a simulation of the scenario holds now.
    pub fn of(scenario: &Scenario, simulation: &Simulation) -> Result<Self> {
        let simulator = simulation.simulator();
        let mut inventory = Self { bundles: scenario.bundles().to_vec(), ..Self::default() };
        for package in scenario.packages() {
            let mut entry = PackageEntry::read(package.file(), package.bytes())?;
            entry.signer = package.signer().cloned();
            // Specimens are made apart, so that they leave no trace in the simulation.
            let scratch = scenario.led_by(package)?;
            let info = scratch.simulator().packages().into_iter().next().unwrap_or_default();
            let own = |factory: &&Arc<Factory>| simulator.package_of(factory.uuid).as_ref() == Some(&info.name);
            let factories = simulator.factories();
            entry.models = factories.iter().filter(own).map(|factory| model(scratch.simulator(), factory)).collect();
            (entry.name, entry.version) = (Some(info.name), Some(info.version));
            inventory.packages.push(entry);
        }
        for component in simulator.subtree(ObjectId::SIMULATOR)? {
            let Some(factory) = simulator.factory_of(component)? else { continue };
            inventory.instances.push(ComponentEntry {
                path: simulator.path(component)?,
                model: factory.type_name.clone(),
                description: simulator.description(component)?,
                features: features(simulator, component)?,
            });
        }
        for link in simulator.links() {
            let kind = link_kind(link);
            let (from, to) = link.ends();
            inventory.links.push(LinkEntry { kind, from: simulator.path(from)?, to: simulator.path(to)? });
        }
        for event in simulator.scheduled_events() {
            inventory.events.push(EventEntry {
                entry_point: event.entry_point.map(|entry_point| simulator.path(entry_point)).transpose()?,
                due: event.due.map(Duration::as_secs_f64),
                cycle_time: event.cycle_time.as_secs_f64(),
                repeat: event.repeat,
            });
        }
        Ok(inventory)
    }
}

pub(crate) fn link_kind(link: Link) -> &'static str {
    match link {
        Link::Field { .. } => "field",
        Link::Event { .. } => "event",
        _ => "interface",
    }
}

/// Describes an implementation by making an instance of it. One that cannot stand alone shows no features.
fn model(scratch: &Simulator, factory: &Factory) -> ModelEntry {
    let specimen = || -> Result<_> {
        let instance = scratch.create(factory.uuid, &format!("Specimen{}", factory.uuid.simple()), "", None)?;
        scratch.publish_component(instance)?;
        features(scratch, instance)
    };
    let features = match (factory.kind == ComponentKind::Model).then(specimen) {
        Some(Ok(features)) => features,
        Some(Err(Error::Fault(fault))) => {
            tracing::warn!("no instance of {} can be made alone: {fault}", factory.type_name);
            Vec::new()
        }
        _ => Vec::new(),
    };
    let (name, description) = (factory.type_name.clone(), factory.description.clone());
    ModelEntry { name, uuid: factory.uuid.to_string(), description, features }
}

fn features(simulator: &Simulator, component: ObjectId) -> Result<Vec<FeatureEntry>> {
    let mut all = Vec::new();
    for kind in FEATURES {
        for object in simulator.children(component, kind)? {
            let mut entry = feature(simulator, object, kind)?;
            if matches!(kind, Kind::Field | Kind::Failure)
                && leaf_count(simulator, simulator.type_of(object)?)? <= MAX_SHOWN
            {
                entry.value = simulator.get(object).ok().map(|value| value.to_string());
            }
            all.push(entry);
        }
    }
    Ok(all)
}

/// Describes one feature, without its value.
pub(crate) fn feature(simulator: &Simulator, object: ObjectId, kind: Kind) -> Result<FeatureEntry> {
    let (name, description) = (simulator.name(object)?, simulator.description(object)?);
    let mut entry = FeatureEntry { name, kind: kind.to_string(), description, ..FeatureEntry::default() };
    let mut flag = |name, applies: bool| entry.flags.extend(applies.then_some(name));
    entry.ty = match kind {
        Kind::Field | Kind::Failure => {
            let field = simulator.describe_field(object)?;
            flag("input", field.flags.input);
            flag("output", field.flags.output);
            flag("transient", !field.flags.state);
            entry.unit = Some(field.unit).filter(|unit| !unit.is_empty());
            Some(simulator.type_name(field.ty)?)
        }
        Kind::Property => {
            let (ty, access) = simulator.describe_property(object)?;
            flag("read-only", access == AccessKind::ReadOnly);
            flag("write-only", access == AccessKind::WriteOnly);
            Some(simulator.type_name(ty)?)
        }
        Kind::Operation => Some(signature(simulator, object)?),
        Kind::EventSource | Kind::EventSink => simulator.event_argument(object)?.map(|kind| kind.to_string()),
        Kind::Container | Kind::Reference => {
            let bounds = simulator.bounds(object)?;
            Some(format!("{}..{}", bounds.lower, bounds.upper.map_or("*".to_owned(), |upper| upper.to_string())))
        }
        _ => None,
    };
    Ok(entry)
}

fn signature(simulator: &Simulator, operation: ObjectId) -> Result<String> {
    let (mut parameters, mut result) = (Vec::new(), String::new());
    for parameter in simulator.parameters(operation)? {
        let (name, ty) = (parameter.name, simulator.type_name(parameter.ty)?);
        match parameter.direction {
            Direction::In => parameters.push(format!("{name}: {ty}")),
            Direction::Out => parameters.push(format!("out {name}: {ty}")),
            Direction::InOut => parameters.push(format!("inout {name}: {ty}")),
            Direction::Return => result = format!(" -> {ty}"),
        }
    }
    Ok(format!("({}){result}", parameters.join(", ")))
}
