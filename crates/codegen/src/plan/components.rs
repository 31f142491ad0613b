//! Interfaces, models and their features.

use std::collections::HashMap;

use smpw_smdl::model::{FeatureKind, TypeKind, XLink};
use smpw_smdl::{FeatureRef, TypeRef};
use smpw_types::{AccessKind, Direction, PrimitiveKind};

use super::planner::{Planner, one_line, plain, type_uuid};
use super::values::distinct;
use super::*;
use crate::names::Scope;

const NATIVE: &str = "a native type cannot cross a sandbox's boundary, so this is not published";
const CLASH: &str = "an inherited feature has this name and another signature, and only that one is published";

/// The operations of one type, which tells an overload from one that is declared again.
#[derive(Default)]
struct Operations {
    list: Vec<Operation>,
    names: Scope,
    /// By the name in the catalogue and the parameters.
    positions: HashMap<(String, Vec<(Ty, bool)>), usize>,
}

impl Operations {
    fn key(name: &str, operation: &Operation) -> (String, Vec<(Ty, bool)>) {
        (name.to_owned(), operation.parameters.iter().map(|it| (it.ty, it.direction == Direction::In)).collect())
    }
}

fn same_signature(a: &Operation, b: &Operation) -> bool {
    let parameters = |of: &Operation| of.parameters.iter().map(|it| (it.ty, it.direction)).collect::<Vec<_>>();
    a.result == b.result && parameters(a) == parameters(b)
}

fn is_own_interface(ty: &TypeRef) -> bool {
    ty.kind == TypeKind::Interface && ty.document().is_some()
}

/// All that a type derives from or implements, with the interfaces that it realizes, and last itself.
fn ancestry(ty: TypeRef) -> Vec<TypeRef> {
    let realized = ty.lineage().into_iter().flat_map(TypeRef::interfaces).flat_map(TypeRef::lineage);
    let mut seen = std::collections::HashSet::new();
    realized.chain(ty.lineage()).filter(|ty| seen.insert(*ty)).collect()
}

impl<'a> Planner<'a> {
    pub(super) fn interface(&mut self, ty: TypeRef<'a>) -> usize {
        if let Some(&index) = self.positions.get(&ty) {
            return index;
        }
        let bases = ty.bases().filter(is_own_interface).map(|base| self.interface(base)).collect();
        let constants = self.constants(ty, vec![ty]);
        let index = self.plan.interfaces.len();
        self.positions.insert(ty, index);
        let (properties, operations, unpublished) = Default::default();
        let id = self.identity(ty);
        self.plan.interfaces.push(Interface { id, bases, constants, properties, operations, unpublished });

        let inherited: Vec<_> = ty.lineage().into_iter().filter(|base| *base != ty && is_own_interface(base)).collect();
        let mut operations = self.inherited_operations(ty, &inherited);
        let first = operations.list.len();
        for feature in ty.features() {
            self.add_operation(ty, feature, &mut operations);
            if let Some(mut property) = self.property(ty, feature) {
                property.interfaces.push(index);
                self.plan.interfaces[index].properties.push(property);
            }
        }
        let mut own = operations.list.split_off(first);
        own.iter_mut().for_each(|operation| operation.interfaces.push(index));
        let declared = operations.positions.into_iter().filter(|(_, at)| *at >= first);
        self.declared.insert(index, declared.map(|((name, _), at)| (at - first, name)).collect());
        self.plan.interfaces[index].operations = own;
        self.plan.interfaces[index].unpublished = self.extras(ty, &[ty]).methods;
        index
    }

    /// Where a model stands. That gives it no features, so a chain of containers is not followed.
    pub(super) fn model(&mut self, ty: TypeRef<'a>) -> usize {
        for ancestor in ty.lineage().into_iter().filter(|ty| ty.kind.is_component()) {
            if !self.positions.contains_key(&ancestor) {
                self.positions.insert(ancestor, self.plan.models.len());
                self.plan.models.push(Model {
                    id: self.identity(ancestor),
                    type_uuid: type_uuid(ancestor),
                    service: ancestor.kind == TypeKind::Service,
                    implemented: false,
                    bases: Vec::new(),
                    interfaces: Vec::new(),
                    persistent: false,
                    linking: false,
                    features: Features::default(),
                });
            }
        }
        self.positions[&ty]
    }

    pub(super) fn implement(&mut self, ty: TypeRef<'a>) {
        for base in ty.lineage().into_iter().filter(|ty| ty.kind.is_component()) {
            if self.flattened.insert(base) {
                self.flatten(base);
            }
        }
    }

    fn flatten(&mut self, ty: TypeRef<'a>) {
        let index = self.model(ty);
        if !self.own.contains(&ty) {
            self.remark(
                ty,
                &ty.get().named,
                "behaviour is not inherited across packages, so this one has its own copy",
            );
        }
        let ancestry = ancestry(ty);
        let interfaces: Vec<_> = ancestry.iter().copied().filter(is_own_interface).collect();
        let components: Vec<_> = ancestry.iter().copied().filter(|ty| ty.kind.is_component()).collect();
        let indices = interfaces.iter().map(|&interface| self.interface(interface)).collect();
        let declared: Vec<_> = components.iter().copied().flat_map(TypeRef::features).collect();
        let mut features = Features { constants: self.constants(ty, ancestry.clone()), ..Features::default() };
        let mut operations = self.inherited_operations(ty, &interfaces);
        declared.iter().for_each(|&feature| self.add_operation(ty, feature, &mut operations));
        let Operations { list, mut names, .. } = operations;
        features.operations = list;
        // Calls through an interface go by name, so operations and properties choose theirs first.
        let (mut properties, attached) = self.properties(ty, &interfaces, &declared);
        for property in &mut properties {
            let name = names.claim(&property.about.name);
            if name != property.about.name && !property.interfaces.is_empty() {
                self.refuse(ty, &property.about.name);
            } else if name != property.about.name {
                self.remark(
                    ty,
                    &ty.get().named,
                    "a property has the name of an operation, and gets a suffix such as `_2`",
                );
            }
            property.about.name = name;
        }
        let fields = self.members_of(ty, &declared, names, &mut features);
        for (property, feature) in properties.iter_mut().zip(attached) {
            let Some(feature) = feature else { continue };
            let text = property.ty == Ty::Primitive(PrimitiveKind::String8);
            let position = feature.attached_field().and_then(|field| fields.get(&field).copied());
            property.attached = position.filter(|&at| text || features.fields[at].ty == property.ty);
            if property.attached.is_none() {
                self.note(feature, "the attached field is of another type, so the accessors are yours to write");
            }
        }
        features.properties = properties;
        features.extras = self.extras(ty, &[&interfaces[..], &components].concat());

        let has = |name| self.types.by_name(name).is_some_and(|standard| ancestry.contains(&standard));
        self.plan.models[index] = Model {
            id: self.identity(ty),
            type_uuid: type_uuid(ty),
            service: ty.kind == TypeKind::Service,
            implemented: self.own.contains(&ty) && !self.types.flag(&ty.named, "Abstract"),
            bases: components.iter().filter(|base| **base != ty).map(|base| self.positions[base]).collect(),
            interfaces: indices,
            persistent: has("Smp::IPersist"),
            linking: has("Smp::ILinkingComponent"),
            features,
        };
    }

    /// Adds all but constants, operations and properties, and gives the position of each field.
    fn members_of(
        &mut self,
        of: TypeRef<'a>,
        declared: &[FeatureRef<'a>],
        names: Scope,
        features: &mut Features,
    ) -> HashMap<FeatureRef<'a>, usize> {
        use FeatureKind::*;
        let (mut members, mut fields) = (Vec::new(), HashMap::new());
        // A derived model that names an entry point or a sink again overrides it.
        let mut behaviour = HashMap::new();
        for &feature in declared {
            if feature.flag("Static") {
                self.simplify(feature, "instances may be in separate sandboxes, so each has its own of what is static");
            }
            match feature.kind {
                Constant { .. } | Property { .. } | Operation { .. } | Realization { .. } | Literal { .. } => {}
                EntryPoint { .. } | EventSink { .. } => {
                    match *behaviour.entry((feature.kind.name(), feature.name())).or_insert(members.len()) {
                        position if position < members.len() => members[position] = feature,
                        _ => members.push(feature),
                    }
                }
                _ => members.push(feature),
            }
        }
        // Containers and references each have names of their own, and an association has none in the simulator.
        let mut named = Vec::new();
        let kinds = ["Container", "Reference", "Association"];
        let group = |feature: &FeatureRef| kinds.iter().position(|kind| *kind == feature.kind.name());
        members.sort_by_key(group);
        for alike in members.chunk_by(|a, b| group(a) == group(b)) {
            let mut scope = if group(&alike[0]).is_none() { names.clone() } else { Scope::default() };
            named.extend(alike.iter().copied().zip(distinct(alike, &mut scope)));
        }
        for (feature, name) in named {
            if let Field { .. } = feature.kind {
                let Some(field) = self.field(of, feature, name) else { continue };
                fields.insert(feature, features.fields.len());
                features.fields.push(field);
                continue;
            }
            let about = self.about(of, feature, name);
            match feature.kind {
                EntryPoint { .. } => features.entry_points.push(about),
                EventSink { .. } => features.event_sinks.push(self.event(feature, about)),
                EventSource { multicast, .. } => {
                    if !multicast {
                        self.note(feature, "a second sink is refused only where the catalogue is among a run's inputs");
                    }
                    features.event_sources.push(self.event(feature, about));
                }
                Container { lower, upper, .. } => features.containers.extend(self.holder(feature, about, lower, upper)),
                Reference { lower, upper, .. } => features.references.extend(self.holder(feature, about, lower, upper)),
                _ => match feature.ty().and_then(|ty| self.argument(feature, ty)) {
                    Some(ty) => {
                        self.simplify(
                            feature,
                            "an association is a member that starts empty and is not published or stored",
                        );
                        features.associations.push(super::Association { about, ty });
                    }
                    None => self.note(feature, NATIVE),
                },
            }
        }
        fields
    }

    fn event(&mut self, feature: FeatureRef<'a>, about: About) -> Event {
        let declared = feature.ty().and_then(TypeRef::inner);
        let argument = declared.filter(|ty| ty.kind.is_simple()).and_then(|ty| self.value(ty));
        if declared.is_some() && argument.is_none() {
            self.note(feature, "an event carries one simple value, so this one has no argument");
        }
        Event { about, argument }
    }

    fn holder(&mut self, feature: FeatureRef<'a>, about: About, lower: i64, upper: i64) -> Option<Holder> {
        let target = match feature.ty()? {
            ty if ty.kind.is_component() => Target::Model(self.model(ty)),
            ty if is_own_interface(&ty) => Target::Interface(self.interface(ty)),
            ty => Target::Standard(self.identity(ty)),
        };
        Some(Holder { about, target, lower: lower.try_into().unwrap_or(u32::MAX), upper: upper.try_into().ok() })
    }

    fn raised(&mut self, links: impl Iterator<Item = &'a XLink>) -> Vec<String> {
        let types = self.types;
        let mut names = Vec::new();
        for ty in links.filter_map(|link| types.resolve(link)) {
            if ty.document().is_some() {
                self.value(ty);
            }
            if !names.contains(&ty.qualified_name()) {
                names.push(ty.qualified_name());
            }
        }
        names
    }

    fn crossing(&mut self, feature: FeatureRef<'a>, ty: Option<TypeRef<'a>>) -> Option<Ty> {
        let ty = ty.and_then(|ty| self.argument(feature, ty));
        match ty {
            None => self.note(feature, NATIVE),
            Some(Ty::Object) => self.simplify(feature, "a pointer to a component travels as its handle, a UInt32"),
            Some(_) => {}
        }
        ty
    }

    fn property(&mut self, of: TypeRef<'a>, feature: FeatureRef<'a>) -> Option<Property> {
        let FeatureKind::Property { access, get_raises, set_raises, .. } = &feature.get().kind else { return None };
        Some(Property {
            ty: self.crossing(feature, feature.ty())?,
            about: self.about(of, feature, plain(feature.name())),
            access: *access,
            attached: None,
            raises: self.raised(get_raises.iter().chain(set_raises)),
            interfaces: Vec::new(),
            accessors: self.declare_accessors(feature)?,
        })
    }

    /// The properties of a model, and for each the declaration that attaches a field to it.
    fn properties(
        &mut self,
        of: TypeRef<'a>,
        interfaces: &[TypeRef<'a>],
        declared: &[FeatureRef<'a>],
    ) -> (Vec<Property>, Vec<Option<FeatureRef<'a>>>) {
        let (mut all, mut by_name) = (Vec::<(Property, _)>::new(), HashMap::new());
        for feature in interfaces.iter().copied().flat_map(TypeRef::features).chain(declared.iter().copied()) {
            let Some(mut property) = self.property(of, feature) else { continue };
            if feature.owner().kind == TypeKind::Interface {
                property.interfaces.push(self.positions[&feature.owner()]);
            }
            let attaches = feature.attached_field().map(|_| feature);
            let position = *by_name.entry(feature.name()).or_insert(all.len());
            match all.get_mut(position) {
                None => all.push((property, attaches)),
                Some((first, _)) if first.ty != property.ty && !first.interfaces.is_empty() => self.clash(of, feature),
                Some((first, attached)) => {
                    if first.access != property.access {
                        property.access = AccessKind::ReadWrite;
                    }
                    *attached = attaches.or(*attached);
                    // The methods must be those that they override.
                    if first.ty == property.ty && first.accessors[0].is_virtual {
                        property.accessors.clone_from(&first.accessors);
                    }
                    property.interfaces.splice(..0, first.interfaces.drain(..));
                    if property.about.description.is_empty() {
                        property.about.description.clone_from(&first.about.description);
                    }
                    *first = property;
                }
            }
        }
        all.into_iter().unzip()
    }

    /// A model must give each of its interfaces what that declares, which it cannot under one name.
    fn clash(&mut self, of: TypeRef<'a>, feature: FeatureRef<'a>) {
        if feature.owner().kind == TypeKind::Interface && feature.owner() != of {
            self.refuse(of, feature.name());
        } else {
            self.note(feature, CLASH);
        }
    }

    fn refuse(&mut self, of: TypeRef<'a>, name: &str) {
        let error =
            of.named.name.error(format_args!("`{of}` has two meanings for `{name}`, which an interface declares"));
        self.errors.push(error.with_help("calls go by name, so rename one of the two"));
    }

    /// The operations of interfaces, under the names that those gave them.
    fn inherited_operations(&mut self, of: TypeRef<'a>, interfaces: &[TypeRef<'a>]) -> Operations {
        let (mut all, mut by_name) = (Operations::default(), HashMap::new());
        for &interface in interfaces {
            let index = self.interface(interface);
            for (at, mut operation) in self.plan.interfaces[index].operations.clone().into_iter().enumerate() {
                let position = *by_name.entry(operation.about.name.clone()).or_insert(all.list.len());
                match all.list.get_mut(position) {
                    Some(first) if same_signature(first, &operation) => first.interfaces.push(index),
                    Some(_) => self.refuse(of, &operation.about.name),
                    None => {
                        all.names.claim(&operation.about.name);
                        all.positions.insert(Operations::key(&self.declared[&index][&at], &operation), position);
                        operation.about.inherited_from = Some(interface.qualified_name());
                        all.list.push(operation);
                    }
                }
            }
        }
        all
    }

    fn add_operation(&mut self, of: TypeRef<'a>, feature: FeatureRef<'a>, all: &mut Operations) {
        let Some(mut operation) = self.operation(feature) else { return };
        let position = *all.positions.entry(Operations::key(feature.name(), &operation)).or_insert(all.list.len());
        match all.list.get_mut(position) {
            None => {
                operation.about = self.about(of, feature, all.names.claim(&plain(feature.name())));
                all.list.push(operation);
            }
            Some(first) if same_signature(first, &operation) => {
                let about = self.about(of, feature, first.about.name.clone());
                let description = if about.description.is_empty() { &first.about } else { &about }.description.clone();
                first.about = About { description, ..about };
            }
            Some(_) => self.note(feature, CLASH),
        }
    }

    /// An operation, as yet without a name.
    fn operation(&mut self, feature: FeatureRef<'a>) -> Option<Operation> {
        let FeatureKind::Operation { parameters: declared, raises } = &feature.get().kind else { return None };
        if feature.flag("Constructor") {
            self.note(feature, "a factory creates each model with its defaults, so a constructor is left out");
            return None;
        }
        let (mut parameters, mut result, mut names) = (Vec::new(), None, Scope::default());
        for parameter in declared {
            let target = self.types.resolve(&parameter.ty);
            let ty = self.crossing(feature, target)?;
            let pointer = target.is_some_and(|ty| matches!(ty.kind, TypeKind::ValueReference { .. }));
            let direction = match parameter.direction {
                Direction::Return => {
                    result = Some(ty);
                    continue;
                }
                Direction::In if pointer => Direction::InOut,
                direction => direction,
            };
            if parameter.default.is_some() {
                self.simplify(
                    feature,
                    "a call from code gives every argument; only a call in a document gets a default",
                );
            }
            let (name, description) =
                (names.claim(&plain(&parameter.named.name)), one_line(&parameter.named.description));
            parameters.push(Parameter { name, description, ty, direction });
        }
        let (raises, constant) = (self.raised(raises.iter()), feature.flag("Const"));
        let (about, declaration) = (About::default(), self.declare_operation(feature)?);
        Some(Operation { about, parameters, result, constant, raises, interfaces: Vec::new(), declaration })
    }
}
