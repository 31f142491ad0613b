//! Interfaces and models.

use std::collections::HashMap;

use smpw_types::PrimitiveKind;

use super::methods::{Form, Method, RESERVED};
use super::spelling::{Attribute, Spelling, doc, shouty, snake};
use super::values::block;
use crate::names::Scope;
use crate::plan::{About, Holder, Model, Target, Ty};

/// The member of each model that holds what the user adds.
const OWN: &str = "own";

/// A member of a model's struct.
struct Member<'p> {
    about: &'p About,
    identifier: String,
    ty: String,
    attribute: Attribute,
    /// Its kind and its position among those, which a derived model keeps.
    place: (Kind, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Field,
    Association,
    Source,
    Container,
    Reference,
}

/// A model with the identifiers of its members and methods.
pub(super) struct Spelt<'p> {
    members: Vec<Member<'p>>,
    pub methods: Vec<Method>,
    scope: Scope,
}

impl Spelt<'_> {
    /// Its lines in the list of features. Names that differ only in case compete for one identifier.
    pub(super) fn identifiers(&self, model: &Model) -> String {
        let members = self.members.iter().map(|it| ("member".to_owned(), &it.about.name, &it.identifier));
        let methods = self.methods.iter().map(|it| (it.kind.replace('_', " "), &it.about.name, &it.identifier));
        let named = members.chain(methods).filter(|(_, name, _)| !name.is_empty());
        named.map(|(kind, name, identifier)| crate::features::identifier(&kind, &model.id, name, identifier)).collect()
    }
}

impl<'p> Spelling<'p> {
    pub(super) fn interface(&self, index: usize) -> String {
        let (interface, name) = (&self.plan.interfaces[index], &self.interfaces[index].name);
        let bases: Vec<_> = interface.bases.iter().map(|&base| self.interfaces[base].path()).collect();
        let bases = if bases.is_empty() { String::new() } else { format!(": {}", bases.join(" + ")) };
        let declare = |method: &Method| {
            format!("{}{};\n", method.declaration(), method.signature(&method.identifier, "&mut self", Form::Declared))
        };
        let methods: String = self.interface_methods(interface).iter().map(declare).collect();
        let constants = block(&format!("impl {name}Ref"), &self.constants(&interface.constants, &mut Scope::default()));
        let (doc, uuid) = (doc(&interface.id.description), interface.id.uuid);
        format!(
            "{doc}#[smpw_guest::interface(uuid = \"{uuid}\")]\npub trait {name}{bases} {{\n{methods}}}\n{constants}"
        )
    }

    pub(super) fn spell(&self, model: &'p Model) -> Spelt<'p> {
        let (mut names, mut members) = (Scope::without([OWN, "this", "publication", "lend"]), Vec::new());
        let mut add = |about: &'p About, place, ty: String, attribute: &dyn Fn(&str) -> Attribute| {
            let identifier = names.claim(&snake(&about.name));
            members.push(Member { about, attribute: attribute(&identifier), identifier, ty, place });
        };
        for (at, field) in model.fields.iter().enumerate() {
            let ty = if field.failure { "smpw_guest::Failure".into() } else { self.ty(field.ty) };
            let attribute = |name: &str| Attribute::of_field(field, name).value("initial", self.initial(field));
            add(&field.about, (Kind::Field, at), ty, &attribute);
        }
        for (at, source) in model.event_sources.iter().enumerate() {
            let argument = source.argument.map(|ty| format!("<{}>", self.ty(ty))).unwrap_or_default();
            let ty = format!("smpw_guest::EventSource{argument}");
            add(&source.about, (Kind::Source, at), ty, &|name| Attribute::named(&source.about.name, name));
        }
        let holders =
            [(Kind::Container, "Container", &model.containers), (Kind::Reference, "Reference", &model.references)];
        for (kind, word, holders) in holders {
            for (at, Holder { about, target, lower, upper }) in holders.iter().enumerate() {
                let bounds = |name: &str| {
                    Attribute::named(&about.name, name)
                        .when(*lower > 0, format!("lower = {lower}"))
                        .value("upper", *upper)
                };
                add(about, (kind, at), format!("smpw_guest::{word}<{}>", self.target(target)), &bounds);
            }
        }
        for (at, association) in model.associations.iter().enumerate() {
            let ty = self.ty(association.ty);
            let ty = if association.ty == Ty::Object { ty } else { format!("std::option::Option<{ty}>") };
            add(&association.about, (Kind::Association, at), ty, &|_| Attribute::default().with("skip"));
        }
        let mut scope = Scope::without(RESERVED.into_iter().chain(["UUID", "HOOKS", "SMPW_BEHAVIOUR"]));
        Spelt { members, methods: self.model_methods(model, &mut scope), scope }
    }

    fn target(&self, target: &Target) -> String {
        match target {
            Target::Interface(index) => format!("dyn {}", self.interfaces[*index].path()),
            Target::Model(index) => match self.plan.models[*index].separate_type() {
                Some(id) => self.target(&Target::Standard(id)),
                None => self.models[*index].item.path(),
            },
            Target::Standard(id) => format!("smpw_guest::Implementing<{:#x}>", id.uuid.as_u128()),
        }
    }

    pub(super) fn model(&self, index: usize, all: &[Spelt]) -> String {
        let (model, name, spelt) = (&self.plan.models[index], &self.models[index].item.name, &all[index]);
        let (description, mut scope) = (doc(&model.id.description), spelt.scope.clone());
        let access = self.access_trait(index, all);
        if !model.implemented {
            let constants = block(&format!("impl {name}"), &self.constants(&model.constants, &mut scope));
            let ty = self.target(&Target::Standard(model.id.clone()));
            let alias = format!(
                "pub struct {name};\n\nimpl smpw_guest::ComponentType for {name} {{\n\
                const TYPE: std::option::Option<smpw_guest::Uuid> = <{ty} as smpw_guest::ComponentType>::TYPE;\n\
                type Handle = smpw_guest::Object;\n\n\
                fn wrap(component: smpw_guest::Object) -> smpw_guest::Object {{\ncomponent\n}}\n}}\n"
            );
            return format!(
                "// It is abstract, or another package implements it.\n{description}{alias}{constants}{access}"
            );
        }
        let list = |key: &str, paths: Vec<String>| (!paths.is_empty()).then(|| format!("{key}({})", paths.join(", ")));
        let interfaces = list("implements", model.interfaces.iter().map(|&at| self.interfaces[at].path()).collect());
        let lineage = model.bases.iter().map(|&at| &self.plan.models[at]).chain([model]);
        let types = lineage.filter_map(Model::separate_type).map(|id| self.target(&Target::Standard(id)));
        let bases = list("extends", model.bases.iter().map(|&at| self.models[at].item.path()).chain(types).collect());
        let attribute = Attribute::of_type(&model.id).when(model.service, "service");
        let attribute = interfaces.into_iter().chain(bases).fold(attribute, Attribute::with).then('\n');
        let mut code = format!("{description}#[derive(Default, smpw_guest::Model)]\n{attribute}pub struct {name} {{\n");
        for Member { about, identifier, ty, attribute, .. } in &spelt.members {
            code += &format!("{}{}pub {identifier}: {ty},\n", doc(&about.description), attribute.then('\n'));
        }
        let state = format!("{}::{name}State", self.user_module(index));
        code += &format!("/// What your own code adds.\n#[smp(persist)]\npub {OWN}: {state},\n}}\n");

        let (mut published, mut entry_points, mut accessors) = (String::new(), Vec::new(), String::new());
        for method in &spelt.methods {
            accessors.extend(self.attached_accessor(method, spelt));
            if method.by_interface {
                continue;
            }
            let wrapper = scope.claim(&format!("smp_{}", method.identifier.trim_end_matches('_')));
            if method.kind == "entry_point" {
                entry_points.push((method, scope.claim(&shouty(&wrapper))));
            }
            published +=
                &format!("\n{}{}", method.declaration(), forward(method, &wrapper, &method.identifier, Form::Declared));
        }
        let mut constants = self.constants(&model.constants, &mut scope);
        for (method, made) in entry_points {
            let (entry_point, constant) = (&method.about.name, scope.claim(&shouty(&method.identifier)));
            constants += &format!("/// The entry point `{entry_point}`, for the scheduler and the event manager.\n");
            constants += &format!("pub const {constant}: smpw_guest::OwnEntryPoint = Self::{made};\n");
        }
        code += &block(&format!("impl {name}"), &(constants + &accessors));
        code += &block(&format!("#[smpw_guest::behaviour]\nimpl {name}"), &published);

        let own: HashMap<_, _> = spelt.methods.iter().map(|method| (method.key(), &method.identifier)).collect();
        for &interface in &model.interfaces {
            let methods = self.interface_methods(&self.plan.interfaces[interface]);
            let methods =
                methods.iter().map(|it| "\n".to_owned() + &forward(it, &it.identifier, own[&it.key()], Form::Plain));
            code += &format!(
                "\nimpl {} for {name} {{\n{}}}\n",
                self.interfaces[interface].path(),
                methods.collect::<String>()
            );
        }
        code + &access + &self.access_impls(index, all)
    }

    /// The module of a model's file.
    pub(super) fn user_module(&self, index: usize) -> String {
        self.models[index].file.path().replacen("crate", "crate::models", 1)
    }

    fn attached_accessor(&self, method: &Method, spelt: &Spelt) -> Option<String> {
        let (field, ty) = method.attached?;
        let member = format!("self.{}", spelt.members[field].identifier);
        let body = match (method.kind, ty == Ty::Primitive(PrimitiveKind::String8), self.is_copy(ty)) {
            ("getter", true, _) => format!("Ok({member}.to_string())"),
            ("getter", _, true) => format!("Ok({member})"),
            ("getter", ..) => format!("Ok({member}.clone())"),
            (_, true, _) => format!("{member} = value.into();\nOk(())"),
            (.., true) => format!("{member} = value;\nOk(())"),
            _ => format!("{member}.clone_from(value);\nOk(())"),
        };
        let signature = method.signature(&method.identifier, "&mut self", Form::Plain);
        Some(format!("\n{}pub {signature} {{\n{body}\n}}\n", method.comment()))
    }

    /// A base's struct is never part of another, so code that both share reaches their members through a trait.
    fn access_trait(&self, index: usize, all: &[Spelt]) -> String {
        let Some(access) = &self.models[index].access else { return String::new() };
        let base = self.plan.models[index].bases.last().and_then(|&base| self.models[base].access.as_ref());
        let base = base.map_or("smpw_guest::Model".into(), |base| base.path());
        let members = added(index, all).into_iter();
        let members: String = members.map(|it| format!("{}{};\n", doc(&it.about.description), it.accessor())).collect();
        let comment =
            format!("/// The members of `{}`, in it or in a model that derives from it.", self.models[index].item.name);
        format!("\n{comment}\npub trait {}: {base} {{\n{members}}}\n", access.name)
    }

    fn access_impls(&self, index: usize, all: &[Spelt]) -> String {
        let own: HashMap<_, _> = all[index].members.iter().map(|member| (member.place, &member.identifier)).collect();
        let mut code = String::new();
        for &base in self.plan.models[index].bases.iter().chain([&index]) {
            let Some(access) = &self.models[base].access else { continue };
            let accessor = |member: &Member| {
                let borrow = if member.is_handle() { "" } else { "&mut " };
                format!("\n{} {{\n{borrow}self.{}\n}}\n", member.accessor(), own[&member.place])
            };
            let members: String = added(base, all).into_iter().map(accessor).collect();
            code += &format!("\nimpl {} for {} {{\n{members}}}\n", access.path(), self.models[index].item.name);
        }
        code
    }
}

impl Member<'_> {
    fn is_handle(&self) -> bool {
        !matches!(self.place.0, Kind::Field | Kind::Association)
    }

    fn accessor(&self) -> String {
        let (receiver, borrow) = if self.is_handle() { ("&self", "") } else { ("&mut self", "&mut ") };
        format!("fn {}({receiver}) -> {borrow}{}", self.identifier, self.ty)
    }
}

/// A method that calls the model's own.
fn forward(method: &Method, identifier: &str, own: &str, form: Form) -> String {
    format!(
        "{} {{\n{}\n}}\n",
        method.signature(identifier, "&mut self", form),
        method.call(&format!("Self::{own}"), "self")
    )
}

/// The members that a model adds to those of its base.
fn added<'s>(index: usize, all: &'s [Spelt<'s>]) -> Vec<&'s Member<'s>> {
    all[index].members.iter().filter(|member| member.about.inherited_from.is_none()).collect()
}
