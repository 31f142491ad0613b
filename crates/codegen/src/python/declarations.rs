//! Writes the module `generated`: the types, the interfaces, and an abstract class for each model.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Debug;

use smpw_types::{AccessKind, Direction, ViewKind};

use super::spelling::{Spelling, docstring, identifier, real, string};
use crate::names::Scope;
use crate::plan::{About, Constant, Field, Identity, Model, Operation, Property, Shape, Structure, Target, Ty};

const START: &str = "from __future__ import annotations\n\nimport dataclasses\nimport enum\n\
    from typing import Annotated, ClassVar\n\nimport smpw_model as smp\n";
const MISSING: &str = "raise NotImplementedError(\"this method has not been written yet\")";

/// A method that the user writes, with its stub.
pub(super) struct Stub {
    pub name: String,
    pub code: String,
    /// The end of that code, if it is a property's setter.
    pub setter: Option<String>,
}

/// The attributes of a model's class, those of its bases among them.
#[derive(Clone, Default)]
struct Attributes {
    scope: Scope,
    /// By a feature's kind and its key: its attribute, and what the nearest base has declared.
    known: HashMap<(&'static str, String), (String, String)>,
}

impl Attributes {
    /// The attribute of a feature, unless a base has declared it alike. A feature keeps its attribute even where a
    /// derived model publishes it under another name, since the base's code uses that.
    fn claim(&mut self, kind: &'static str, key: impl ToString, about: &About, more: impl Debug) -> Option<String> {
        let new = || (self.scope.claim(&identifier(&about.name)), String::new());
        let (attribute, known) = self.known.entry((kind, key.to_string())).or_insert_with(new);
        let declared = format!("{} {more:?}", about.name);
        (std::mem::replace(known, declared.clone()) != declared).then(|| attribute.clone())
    }
}

fn identity(id: &Identity) -> String {
    format!("uuid=\"{}\", name={}", id.uuid, string(&id.qualified()))
}

fn class(head: String, description: &str, body: &str) -> String {
    let doc = docstring("    ", description);
    let gap = if doc.is_empty() || body.is_empty() { "" } else { "\n" };
    let body = if doc.is_empty() && body.is_empty() { "    pass\n" } else { body.trim_start_matches('\n') };
    format!("\n\n{head}:\n{doc}{gap}{body}")
}

fn text_argument(name: &str, text: &str) -> Option<String> {
    (!text.is_empty()).then(|| format!("{name}={}", string(text)))
}

fn view(view: ViewKind) -> Option<String> {
    (view != ViewKind::All).then(|| format!("view=\"{view:?}\"").to_lowercase())
}

fn call(function: &str, arguments: impl IntoIterator<Item = Option<String>>) -> String {
    format!("smp.{function}({})", arguments.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

/// The arguments that name and describe the member `attribute`.
fn described(attribute: &str, about: &About) -> [Option<String>; 2] {
    let renamed = attribute != identifier(&about.name);
    [text_argument("name", &about.name).filter(|_| renamed), text_argument("description", &about.description)]
}

/// The methods of one class: as it declares them, and as the user's class gets them.
#[derive(Default)]
struct Methods {
    code: String,
    stubs: Vec<Stub>,
}

impl Methods {
    /// `signature` is given what stands before generated names. `stub` is the body that the user starts from.
    fn add(&mut self, decorator: &str, name: &str, about: &About, signature: impl Fn(&str) -> String, stub: &str) {
        let doc = docstring("        ", &about.description);
        let decorator = call(decorator, [text_argument("name", &about.name), view(about.view)]);
        self.code += &format!("\n    @{decorator}\n    def {name}{}:\n{doc}        {MISSING}\n", signature(""));
        let code = format!("\n    def {name}{}:\n{doc}        {stub}\n", signature("generated."));
        self.stubs.push(Stub { name: name.into(), code, setter: None });
    }
}

impl Spelling<'_> {
    fn field(&self, attribute: &str, field: &Field, in_structure: bool) -> String {
        let (hint, flags) = (self.hint(field.ty, ""), field.flags);
        // A dataclass can then be made without arguments.
        let default = self.default(field).or_else(|| in_structure.then(|| format!("smp.initial({hint})")));
        let set = [(flags.input, "input"), (flags.output, "output"), (!flags.state, "transient")];
        let options = set.map(|(set, name)| set.then(|| format!("{name}=True"))).into_iter().chain([view(flags.view)]);
        let options = options.filter(|_| !field.failure).chain(described(attribute, &field.about));
        let function = if field.failure { "failure" } else { "field" };
        format!("    {attribute}: {hint} = {}\n", call(function, [default].into_iter().chain(options)))
    }

    fn constant(&self, attribute: &str, Constant { ty, value, .. }: &Constant) -> String {
        format!("    {attribute}: ClassVar[{}] = {}\n", self.hint(*ty, ""), self.literal(*ty, value))
    }

    fn structure(&self, index: usize, structure: &Structure) -> String {
        let (id, mut scope) = (&self.plan.values[index].id, Scope::default());
        let mut claim = |about: &About| scope.claim(&identifier(&about.name));
        let mut body: String = structure.fields.iter().map(|it| self.field(&claim(&it.about), it, true)).collect();
        body.extend(structure.constants.iter().map(|it| self.constant(&claim(&it.about), it)));
        let kind = call("value_type", [Some(identity(id)), structure.class.then(|| "is_class=True".into())]);
        let head = format!("@{kind}\n@dataclasses.dataclass\nclass {}", self.values[index]);
        // Without a docstring, a dataclass would be described by its signature.
        let mut code = class(head, if id.description.is_empty() { " " } else { &id.description }, &body);
        if let Some(error) = &self.errors[index] {
            let base = structure.base.and_then(|base| self.errors[base].as_deref()).unwrap_or("smp.SmpError");
            code += &class(format!("class {error}({base}, name={})", string(&id.name)), &id.description, "");
        }
        code
    }

    fn value(&self, index: usize) -> String {
        let (id, name) = (&self.plan.values[index].id, &self.values[index]);
        let limit = |name: &str, limit: Option<String>| limit.map(|limit| format!("{name}={limit}"));
        let (base, more) = match &self.plan.values[index].shape {
            Shape::Structure(structure) => return self.structure(index, structure),
            Shape::Enumeration(literals) => {
                let body = literals.iter().map(|it| format!("    {} = {}\n", identifier(&it.name), it.value));
                let head = format!("@smp.value_type({})\nclass {name}(enum.Enum)", identity(id));
                return class(head, &id.description, &body.collect::<String>());
            }
            Shape::Integer { primitive, minimum, maximum, unit } => {
                let [minimum, maximum] = [minimum, maximum].map(|it| it.map(|it| it.to_string()));
                let more = vec![text_argument("unit", unit), limit("minimum", minimum), limit("maximum", maximum)];
                (self.hint(Ty::Primitive(*primitive), ""), more)
            }
            Shape::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit } => {
                let mut more = vec![text_argument("unit", unit)];
                for (end, value, inclusive) in [("min", minimum, min_inclusive), ("max", maximum, max_inclusive)] {
                    more.push(limit(&format!("{end}imum"), value.map(real)));
                    more.push((!inclusive).then(|| format!("{end}_inclusive=False")));
                }
                (self.hint(Ty::Primitive(*primitive), ""), more)
            }
            Shape::String { length } => (format!("str, smp.Text({length})"), Vec::new()),
            Shape::Array { item, count, simple } => {
                let array = call("Array", [Some(count.to_string()), simple.then(|| "simple=True".into())]);
                (format!("list[{}], {array}", self.hint(*item, "")), Vec::new())
            }
        };
        let named = [Some(identity(id)), text_argument("description", &id.description)].into_iter().chain(more);
        format!("\n\n{name} = Annotated[{base}, {}]\nsmp.register({name})\n", call("Named", named))
    }

    fn operation(&self, name: &str, operation: &Operation, methods: &mut Methods) {
        let signature = |module: &str| {
            let parameters = operation.parameters.iter().map(|it| {
                let (name, hint) = (identifier(&it.name), self.hint(it.ty, module));
                match it.direction {
                    Direction::In => format!(", {name}: {hint}"),
                    direction => format!(", {name}: smp.{direction:?}[{hint}]"),
                }
            });
            let result = operation.result.map_or("None".into(), |ty| self.hint(ty, module));
            format!("(self{}) -> {result}", parameters.collect::<String>())
        };
        let stub = operation.result.map_or("pass".into(), |ty| self.return_default(ty));
        methods.add("operation", name, &operation.about, signature, &stub);
    }

    fn return_default(&self, ty: Ty) -> String {
        format!("return smp.initial({})", self.hint(ty, "generated."))
    }

    /// `attached` is the attribute that holds its value.
    fn property(&self, name: &str, property: &Property, attached: Option<&str>, methods: &mut Methods) {
        let Property { about, ty, access, .. } = property;
        let accessors = |mark: &str, module: &str, get: &str, set: &str| {
            let (hint, doc) = (self.hint(*ty, module), docstring("        ", &about.description));
            let getter = format!("\n    @property\n{mark}    def {name}(self) -> {hint}:\n{doc}        {get}\n");
            let setter = format!("\n    @{name}.setter\n    def {name}(self, value: {hint}) -> None:\n        {set}\n");
            getter + if *access == AccessKind::ReadOnly { "" } else { &setter }
        };
        let write_only = (*access == AccessKind::WriteOnly).then(|| "write_only=True".into());
        let mark = call("published", [text_argument("name", &about.name), view(about.view), write_only]);
        let mark = format!("    @{mark}\n");
        if let Some(field) = attached {
            methods.code += &accessors(&mark, "", &format!("return self.{field}"), &format!("self.{field} = value"));
        } else {
            methods.code += &accessors(&mark, "", MISSING, MISSING);
            let code = accessors("", "generated.", &self.return_default(*ty), "pass");
            let setter = code.rfind(&format!("\n    @{name}.setter\n")).map(|at| code[at..].to_owned());
            methods.stubs.push(Stub { name: name.into(), code, setter });
        }
    }

    /// Interfaces and all their bases, in an order that suits every class that derives from them.
    fn lineage(&self, direct: &[usize]) -> String {
        let (mut all, mut open) = (BTreeSet::new(), direct.to_vec());
        while let Some(index) = open.pop() {
            if all.insert(index) {
                open.extend(&self.plan.interfaces[index].bases);
            }
        }
        all.into_iter().rev().map(|index| format!("{}, ", self.interfaces[index])).collect()
    }

    fn interface(&self, index: usize) -> String {
        let (interface, mut methods) = (&self.plan.interfaces[index], Methods::default());
        let name = |about: &About| identifier(&about.name);
        let body: String = interface.constants.iter().map(|it| self.constant(&name(&it.about), it)).collect();
        interface.properties.iter().for_each(|it| self.property(&name(&it.about), it, None, &mut methods));
        interface.operations.iter().for_each(|it| self.operation(&name(&it.about), it, &mut methods));
        let (bases, id) = (self.lineage(&interface.bases), &interface.id);
        let head = format!("class {}({bases}smp.Interface, {})", self.interfaces[index], identity(id));
        class(head, &id.description, &(body + &methods.code))
    }

    fn methods(&self, model: &Model, attributes: &mut Attributes) -> Methods {
        let mut methods = Methods::default();
        for operation in &model.operations {
            let Operation { about, parameters, result, .. } = operation;
            let types: Vec<_> = parameters.iter().map(|it| (it.ty, it.direction)).collect();
            if let Some(name) = attributes.claim("operation", &about.name, about, (types, result)) {
                self.operation(&name, operation, &mut methods);
            }
        }
        for property in &model.properties {
            let Property { about, ty, access, attached, .. } = property;
            if let Some(name) = attributes.claim("property", &about.name, about, (ty, access, attached)) {
                let field = attached.map(|at| &*attributes.known[&("field", at.to_string())].0);
                self.property(&name, property, field, &mut methods);
            }
        }
        for (at, about) in model.entry_points.iter().enumerate() {
            if let Some(name) = attributes.claim("entry point", at, about, ()) {
                methods.add("entry_point", &name, about, |_| "(self) -> None".into(), "pass");
            }
        }
        for (at, sink) in model.event_sinks.iter().enumerate() {
            if let Some(name) = attributes.claim("sink", at, &sink.about, ()) {
                let value = |module: &str| sink.argument.map(|ty| format!(", value: {}", self.hint(ty, module)));
                let signature = |module: &str| format!("(self{}) -> None", value(module).unwrap_or_default());
                methods.add("event_sink", &name, &sink.about, signature, "pass");
            }
        }
        methods
    }

    fn model(&self, index: usize, attributes: &mut Attributes) -> (String, Vec<Stub>) {
        let (model, mut body) = (&self.plan.models[index], String::new());
        for (at, field) in model.fields.iter().enumerate() {
            body.extend(attributes.claim("field", at, &field.about, ()).map(|name| self.field(&name, field, false)));
        }
        // These come next, so that they get the names that they have in interfaces.
        let methods = self.methods(model, attributes);
        for (at, source) in model.event_sources.iter().enumerate() {
            let Some(name) = attributes.claim("source", at, &source.about, ()) else { continue };
            let hint = source.argument.map_or("None".into(), |ty| self.hint(ty, ""));
            body += &format!(
                "    {name}: smp.EventSource[{hint}] = {}\n",
                call("feature", described(&name, &source.about))
            );
        }
        for (kind, holders) in [("Reference", &model.references), ("Container", &model.containers)] {
            for (at, holder) in holders.iter().enumerate() {
                let Some(name) = attributes.claim(kind, at, &holder.about, ()) else { continue };
                let named = |id: &Identity| format!("Annotated[smp.Object, smp.Named({})]", identity(id));
                let target = match &holder.target {
                    Target::Interface(index) => self.interfaces[*index].clone(),
                    Target::Model(index) => match self.plan.models[*index].separate_type() {
                        Some(id) => named(&id),
                        None => self.models[*index].clone(),
                    },
                    Target::Standard(id) => named(id),
                };
                let lower = (holder.lower > 0).then(|| format!("lower={}", holder.lower));
                let bounds = [lower, holder.upper.map(|upper| format!("upper={upper}"))];
                let feature = call("feature", bounds.into_iter().chain(described(&name, &holder.about)));
                body += &format!("    {name}: smp.{kind}[{target}] = {feature}\n");
            }
        }
        for (at, association) in model.associations.iter().enumerate() {
            let hint = self.hint(association.ty, "");
            let name = attributes.claim("association", at, &association.about, ());
            body.extend(
                name.map(|name| format!("    {name}: {} | None = smp.scratch()\n", hint.trim_end_matches(" | None"))),
            );
        }
        for constant in &model.constants {
            body.extend(
                attributes
                    .claim("constant", &constant.about.name, &constant.about, &constant.value)
                    .map(|name| self.constant(&name, constant)),
            );
        }
        let root = if model.service { "smp.Service" } else { "smp.Model" };
        let base = model.bases.last().map(|base| format!("{}, ", self.models[*base])).unwrap_or_default();
        let (name, interfaces) = (&self.models[index], self.lineage(&model.interfaces));
        let mut bases = format!("{base}{root}, {interfaces}");
        let mut code = String::new();
        if let Some(id) = model.separate_type() {
            code = class(format!("class _Type_{name}({bases}{}, abstract=True)", identity(&id)), &id.description, "");
            bases = format!("_Type_{name}, ");
        }
        let head = format!("class {name}({bases}{}, abstract=True)", identity(&model.id));
        (code + &class(head, &model.id.description, &(body + &methods.code)), methods.stubs)
    }
}

/// The module's text, and for each model the methods that it adds to those of its bases.
pub(super) fn write(spelling: &Spelling) -> (String, Vec<Vec<Stub>>) {
    let (plan, mut code) = (spelling.plan, START.to_owned());
    code.extend((0..plan.values.len()).map(|index| spelling.value(index)));
    code.extend((0..plan.interfaces.len()).map(|index| spelling.interface(index)));
    let (mut all, mut stubs) = (Vec::<Attributes>::new(), Vec::new());
    for (index, model) in plan.models.iter().enumerate() {
        let mut attributes = model.bases.last().map(|base| all[*base].clone()).unwrap_or_default();
        let (class, own) = spelling.model(index, &mut attributes);
        code += &class;
        stubs.push(own);
        all.push(attributes);
    }
    (code, stubs)
}
