//! The catalogues and the package documents of loaded packages, from what its components publish.

mod types;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use smpw_kernel::backend::PackageInfo;
use smpw_kernel::{Factory, Result, Simulator};
use smpw_smdl::model::*;
use smpw_smdl::{Documents, Types};
use smpw_types::{ComponentKind, ExceptionKind, ObjectId, ObjectKind, PrimitiveKind, TypeId, Uuid, ViewKind};

use self::types::{default_value, identifier};
use crate::FEATURE_KINDS;

/// Gives the catalogue and the package document of each of these loaded packages, for [`smpw_smdl::write`].
///
/// It creates, publishes and deletes one instance of each factory. A type that several packages use is declared in the
/// catalogue of the first. Links name a catalogue's file as `NAME.smpcat`, by the name of the document. The embedder's
/// own models are in the package `host`.
///
/// A component knows an interface only by its UUID, and an event type only by its argument, so their names are made up.
pub fn describe(sim: &Simulator, packages: &[&str]) -> Result<Vec<(Document, Document)>> {
    let (mut infos, mut homes, mut factories) = (Vec::new(), Vec::new(), Vec::new());
    for (number, &package) in packages.iter().enumerate() {
        let (info, before) = (sim.packages().into_iter().find(|info| info.name == package), factories.len());
        let is_own = |factory: &Arc<Factory>| sim.package_of(factory.uuid).is_some_and(|own| own == package);
        factories.extend(sim.factories().into_iter().filter(is_own).map(|factory| (number, factory)));
        if info.is_none() && factories.len() == before {
            return Err(ExceptionKind::LibraryNotFound.with(format!("no package `{package}` is loaded")).into());
        }
        let mut home = identifier(package);
        while homes.contains(&home) {
            home.push('_');
        }
        infos.push(info.unwrap_or_default());
        homes.push(home);
    }
    let nothing = Documents::new();
    let standard = &Types::new(&nothing);
    let (current, types, owners, ids, by_uuid, values) = Default::default();
    let mut writer = Describer { sim, homes: &homes, current, standard, types, owners, ids, by_uuid, values };
    writer.components(&factories)?;

    let mut shares = vec![Vec::new(); homes.len()];
    writer.owners.into_iter().zip(writer.types).for_each(|(owner, ty)| shares[owner].push(ty));
    Ok(infos.iter().zip(&homes).zip(shares).map(|((info, name), types)| documents(info, name, types)).collect())
}

fn documents(info: &PackageInfo, name: &str, types: Vec<(Vec<String>, Type)>) -> (Document, Document) {
    let implemented = types.iter().filter(|(_, ty)| ty.kind.is_value() || ty.kind.is_component());
    let implementations = implemented.map(|(_, ty)| Implemented { ty: link(Some(name), ty), uuid: None }).collect();
    let document = |content| {
        let named = Named { description: plain(&info.description).into(), ..Named::new(format!("_{name}"), name) };
        Document { version: plain(&info.version).into(), ..Document::new(named, content) }
    };
    (
        document(Content::Catalogue(Catalogue { namespaces: nest(types, "", 0) })),
        document(Content::Package(Package { implementations, dependencies: Vec::new() })),
    )
}

/// The link to a type in the catalogue of this name, or else in the document that holds the link.
fn link(catalogue: Option<&str>, ty: &Type) -> XLink {
    let file = catalogue.map(|name| format!("{name}.smpcat")).unwrap_or_default();
    XLink::new(file, ty.named.id.clone(), ty.named.name.clone())
}

/// Without the characters that XML cannot hold.
fn plain(text: &str) -> String {
    text.trim().replace(|c: char| !types::is_xml(c), " ")
}

/// Puts types whose scopes agree up to `depth` into their namespaces.
fn nest(types: Vec<(Vec<String>, Type)>, outer: &str, depth: usize) -> Vec<Namespace> {
    let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
    types.into_iter().for_each(|entry| groups.entry(entry.0[depth].clone()).or_default().push(entry));
    let namespace = |(name, types): (String, Vec<(Vec<String>, Type)>)| {
        let id = format!("{outer}{name}");
        let (own, deeper): (Vec<_>, _) = types.into_iter().partition(|(scope, _)| scope.len() == depth + 1);
        let namespaces = nest(deeper, &format!("{id}."), depth + 1);
        Namespace { named: Named::new(id, name), namespaces, types: own.into_iter().map(|(_, ty)| ty).collect() }
    };
    groups.into_iter().map(namespace).collect()
}

struct Describer<'d> {
    sim: &'d Simulator,
    /// The name of each package's catalogue, which is also the namespace of types that name none.
    homes: &'d [String],
    /// The package whose catalogue is being written.
    current: usize,
    standard: &'d Types<'d>,
    /// Each type with its namespaces.
    types: Vec<(Vec<String>, Type)>,
    /// The package of each type.
    owners: Vec<usize>,
    ids: HashSet<String>,
    by_uuid: HashMap<Uuid, usize>,
    /// Each value type that has no UUID of its own, by the package and the unit that it is used with.
    values: HashMap<(usize, TypeId, String), usize>,
}

impl Describer<'_> {
    /// Adds a type, under another name if its own is taken. Gives its index.
    fn declare(&mut self, qualified: &str, description: &str, uuid: Uuid, kind: TypeKind) -> usize {
        const MAX_NAMESPACES: usize = 32;
        let (scope, name) = qualified.rsplit_once("::").unwrap_or((&self.homes[self.current], qualified));
        let scope: Vec<_> = scope.split("::").take(MAX_NAMESPACES).map(str::to_owned).collect();
        self.ids.extend((1..=scope.len()).map(|depth| scope[..depth].join(".")));
        let name = name.to_owned();
        let mut named = self.named(&scope.join("."), &name, description);
        named.name = named.id.rsplit('.').next().unwrap_or_default().into();
        self.by_uuid.insert(uuid, self.types.len());
        self.types.push((scope, Type::new(named, uuid, kind)));
        self.owners.push(self.current);
        self.types.len() - 1
    }

    fn named(&mut self, owner: &str, name: &str, description: &str) -> Named {
        let mut id = format!("{owner}.{name}");
        while !self.ids.insert(id.clone()) {
            id = format!("{owner}.{name}_{}", self.ids.len() + id.len());
        }
        Named { description: plain(description).into(), ..Named::new(id, name) }
    }

    fn link(&self, index: usize) -> XLink {
        let owner = self.owners[index];
        link((owner != self.current).then(|| &*self.homes[owner]), &self.types[index].1)
    }

    fn id(&self, index: usize) -> String {
        self.types[index].1.named.id.to_string()
    }

    /// The link to a type of the standard, or to one that has been declared.
    fn known(&self, uuid: Uuid) -> Option<XLink> {
        let standard = self.standard.by_uuid(uuid).map(|ty| XLink::new(STANDARD, ty.named.id.clone(), ty.name()));
        standard.or_else(|| Some(self.link(*self.by_uuid.get(&uuid)?)))
    }

    fn attribute(&mut self, element: &mut Named, name: &str, value: Value) {
        let kind = MetadataKind::Attribute { ty: standard(&format!("Attributes.{name}")), value: Some(value) };
        let named = self.named(&element.id, name, "");
        element.metadata.push(Metadata { named, kind });
    }

    fn view(&mut self, element: &mut Named, view: ViewKind) {
        if view != ViewKind::All {
            let literal = format!("VK_{view:?}").into();
            self.attribute(element, "View", ValueKind::Enumeration { value: view as i32, literal }.into());
        }
    }

    /// Each factory comes with the number of its package.
    fn components(&mut self, factories: &[(usize, Arc<Factory>)]) -> Result<()> {
        for (package, factory) in factories {
            self.current = *package;
            let kind = if factory.kind == ComponentKind::Service { TypeKind::Service } else { TypeKind::Model };
            self.declare(&factory.type_name, &factory.description, factory.uuid, kind);
        }
        // An interface is named after a container or reference that takes it, so those come first.
        let (sim, mut instances) = (self.sim, Vec::new());
        let described = factories.iter().try_for_each(|(package, factory)| {
            self.current = *package;
            let made = sim.create_instance(factory.uuid, &factory.name, "", ObjectId::SIMULATOR)?;
            instances.extend(made);
            made.map_or(Ok(()), |made| sim.publish_component(made).and_then(|()| self.name_interfaces(made)))
        });
        let described = described.and_then(|()| {
            instances
                .iter()
                .enumerate()
                .try_for_each(|(index, instance)| self.component(&factories[index].1, index, *instance))
        });
        described.and(instances.into_iter().try_for_each(|instance| sim.delete_instance(instance)))?;

        // What a base declares is not declared again.
        let names = |ty: &Type| ty.features.iter().map(|feature| feature.named.name.clone()).collect::<HashSet<_>>();
        let all: Vec<_> = self.types[..factories.len()].iter().map(|(_, ty)| names(ty)).collect();
        for index in 0..factories.len() {
            if let Some(base) = self.base(factories, index) {
                self.current = self.owners[index];
                self.types[index].1.bases = vec![self.link(base)];
                self.types[index].1.features.retain(|feature| !all[base].contains(&feature.named.name));
            }
        }
        Ok(())
    }

    /// The nearest base among the components that are described, which implements all but one of what the derived does.
    fn base(&self, factories: &[(usize, Arc<Factory>)], index: usize) -> Option<usize> {
        let own = &factories[index].1;
        let bases = own.implements.iter().filter_map(|uuid| self.by_uuid.get(uuid).copied());
        let is_base =
            |(_, other): &(_, Arc<Factory>)| other.kind == own.kind && other.implements.len() < own.implements.len();
        bases
            .filter(|base| factories.get(*base).is_some_and(is_base))
            .max_by_key(|base| factories[*base].1.implements.len())
    }

    fn name_interfaces(&mut self, instance: ObjectId) -> Result<()> {
        for kind in [ObjectKind::Reference, ObjectKind::Container] {
            for holder in self.sim.children(instance, kind)? {
                if let Some(uuid) = self.sim.bounds(holder)?.item_type {
                    let name = self.sim.name(holder)?;
                    self.interface(uuid, &format!("I{}{:.200}", name[..1].to_ascii_uppercase(), &name[1..]));
                }
            }
        }
        Ok(())
    }

    /// The link to what has this UUID, which is declared as an interface if it is not known.
    fn interface(&mut self, uuid: Uuid, name: &str) -> XLink {
        self.known(uuid).unwrap_or_else(|| {
            let name = self.sim.factory(uuid).map_or_else(|| name.to_owned(), |foreign| foreign.type_name.clone());
            let index = self.declare(&name, "", uuid, TypeKind::Interface);
            self.link(index)
        })
    }

    fn is_interface(&self, uuid: Uuid) -> bool {
        match self.standard.by_uuid(uuid) {
            Some(ty) => ty.kind == TypeKind::Interface,
            None => self.by_uuid.get(&uuid).is_none_or(|index| self.types[*index].1.kind == TypeKind::Interface),
        }
    }

    fn component(&mut self, factory: &Factory, index: usize, instance: ObjectId) -> Result<()> {
        self.current = self.owners[index];
        for &uuid in &factory.implements {
            if self.is_interface(uuid) {
                let link = self.interface(uuid, &format!("I{}", factory.name));
                self.types[index].1.interfaces.push(link);
            }
        }
        let mut given = HashSet::new();
        for kind in FEATURE_KINDS {
            for object in self.sim.children(instance, kind)? {
                // An interface has the operations and properties that its first implementation offers through it.
                for uuid in self.sim.interfaces_of(object)? {
                    let Some(&at) = self.by_uuid.get(&uuid).filter(|_| self.is_interface(uuid)) else { continue };
                    if self.types[at].1.features.is_empty() || given.contains(&at) {
                        self.add_feature(at, kind, object)?;
                        given.insert(at);
                    }
                }
                self.add_feature(index, kind, object)?;
            }
        }
        Ok(())
    }

    fn add_feature(&mut self, ty: usize, kind: ObjectKind, object: ObjectId) -> Result<()> {
        self.current = self.owners[ty];
        let feature = self.feature(&self.id(ty), kind, object)?;
        self.types[ty].1.features.push(feature);
        Ok(())
    }

    fn feature(&mut self, owner: &str, kind: ObjectKind, object: ObjectId) -> Result<Feature> {
        let sim = self.sim;
        let mut named = self.named(owner, &sim.name(object)?, &sim.description(object)?);
        self.view(&mut named, sim.view(object)?);
        let visibility =
            matches!(kind, ObjectKind::Field | ObjectKind::Failure | ObjectKind::Property | ObjectKind::Operation);
        let kind = match kind {
            ObjectKind::Field | ObjectKind::Failure => {
                if kind == ObjectKind::Failure {
                    self.attribute(&mut named, "Failure", smpw_types::AnySimple::Bool(true).into());
                }
                self.field(&sim.describe_field(object)?, default_value(sim, object)?)?
            }
            ObjectKind::Property => {
                let (ty, access) = sim.describe_property(object)?;
                let (ty, category, get_raises, set_raises) = (self.value_type(ty, "")?, "".into(), vec![], vec![]);
                FeatureKind::Property { ty, attached_field: None, access, category, get_raises, set_raises }
            }
            ObjectKind::Operation => {
                let mut parameters = Vec::new();
                for parameter in sim.parameters(object)? {
                    let named = self.named(&named.id, &parameter.name, &parameter.description);
                    let ty = self.value_type(parameter.ty, "")?;
                    parameters.push(Parameter { named, ty, direction: parameter.direction, default: None });
                }
                FeatureKind::Operation { parameters, raises: Vec::new() }
            }
            ObjectKind::EventSink => FeatureKind::EventSink { ty: self.event_type(sim.event_argument(object)?) },
            ObjectKind::EventSource => {
                FeatureKind::EventSource { ty: self.event_type(sim.event_argument(object)?), multicast: true }
            }
            ObjectKind::Container | ObjectKind::Reference => {
                let bounds = sim.bounds(object)?;
                let (lower, upper) = (bounds.lower.into(), bounds.upper.map_or(-1, i64::from));
                // In the schemas of 2020 a reference takes only an interface (5.4.1.2.4f).
                let wanted = bounds.item_type.filter(|uuid| kind == ObjectKind::Container || self.is_interface(*uuid));
                let ty = wanted.and_then(|uuid| self.known(uuid)).unwrap_or_else(|| standard("IComponent"));
                match kind {
                    ObjectKind::Container => FeatureKind::Container { ty, default: None, lower, upper },
                    _ => FeatureKind::Reference { ty, lower, upper },
                }
            }
            _ => FeatureKind::EntryPoint { inputs: Vec::new(), outputs: Vec::new() },
        };
        Ok(Feature { named, visibility: visibility.then_some(Visibility::Public), kind })
    }

    /// Its UUID is the same in every package, since events with one argument type can be linked.
    fn event_type(&mut self, argument: Option<PrimitiveKind>) -> XLink {
        let name = format!("{}Event", argument.map_or("Plain", PrimitiveKind::name));
        let uuid = types::derived_uuid(&name);
        self.known(uuid).unwrap_or_else(|| {
            let index = self.declare(&name, "", uuid, TypeKind::Event { argument: argument.map(primitive) });
            self.link(index)
        })
    }
}

fn standard(path: &str) -> XLink {
    XLink::new(STANDARD, format!("Smp.{path}"), path.rsplit('.').next().unwrap_or(path))
}

fn primitive(kind: PrimitiveKind) -> XLink {
    standard(kind.name())
}
