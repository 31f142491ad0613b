//! Models and services in C++ (6.1.7.3, 6.1.7.4): a generated base with the features, and the user's class on it.

use std::collections::{HashMap, HashSet};

use super::cpp_types::MethodNames;
use super::methods::{Method, Role, declare};
use super::spelling::{Item, Spelling, claim, comment, flags, indent, quoted};
use super::stubs;
use crate::names::Scope;
use crate::plan::{About, Holder, Model, Target, Ty};
use crate::{Folder, Result, error};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Field,
    EntryPoint,
    Sink,
    Source,
    Container,
    Reference,
    Association,
}

/// The features of one kind. A derived model has those of its base at the same positions.
fn features(model: &Model, kind: Kind) -> Vec<&About> {
    match kind {
        Kind::Field => model.fields.iter().map(|it| &it.about).collect(),
        Kind::EntryPoint => model.entry_points.iter().collect(),
        Kind::Sink => model.event_sinks.iter().map(|it| &it.about).collect(),
        Kind::Source => model.event_sources.iter().map(|it| &it.about).collect(),
        Kind::Container => model.containers.iter().map(|it| &it.about).collect(),
        Kind::Reference => model.references.iter().map(|it| &it.about).collect(),
        Kind::Association => model.associations.iter().map(|it| &it.about).collect(),
    }
}

/// The class of a model, with all that it inherits.
#[derive(Clone, Default)]
struct Class<'p> {
    taken: Scope,
    /// The identifier of each member, and the model that declares it.
    members: HashMap<(Kind, usize), (String, usize)>,
    methods: Vec<Method<'p>>,
    /// The methods that the user's class has, each with its first body.
    stubs: Vec<(Method<'p>, String)>,
    header: String,
    constructor: String,
}

/// The members of a class, each under its access specifier (6.1.3). What is private in the catalogue is protected,
/// since the model's behaviour and the publication of derived models are in derived classes.
#[derive(Default)]
struct Members {
    code: String,
    public: Option<bool>,
}

impl Members {
    fn add(&mut self, public: bool, code: &str) {
        if code.is_empty() {
            return;
        }
        if self.public.replace(public) != Some(public) {
            self.code += if self.code.is_empty() { "" } else { "\n" };
            self.code += if public { "  public:\n" } else { "  protected:\n" };
            self.code += &indent(code.trim_start_matches('\n'));
        } else {
            self.code += &indent(code);
        }
    }
}

pub(super) fn write(spelling: &Spelling, folder: &mut Folder) -> Result<()> {
    let (plan, mut names) = (spelling.plan, MethodNames::new(spelling));
    let (mut includes, mut types, mut code) = (String::new(), String::new(), String::new());
    let mut header = |item: &Item, ending: &str, text: &str| {
        includes += &format!("#include <{}.h>\n", item.file);
        folder.generate(&format!("generated/{}{ending}", item.file), "//", text)
    };
    for index in (0..plan.values.len()).filter(|&index| !spelling.is_standard(index)) {
        header(&spelling.values[index], ".h", &spelling.value_header(index))?;
        types.extend((!spelling.is_only_thrown(index)).then(|| spelling.registration(index)));
    }
    for (index, item) in spelling.interfaces.iter().enumerate() {
        header(item, ".h", &spelling.interface_header(index, &mut names))?;
        code += &format!("\n{}", spelling.proxy(index, &mut names));
    }
    let mut derived = vec![Vec::new(); plan.models.len()];
    for (index, model) in plan.models.iter().enumerate().filter(|(_, model)| model.implemented) {
        model.bases.iter().for_each(|&base| derived[base].push(index));
    }
    let mut classes = HashMap::new();
    for (index, (model, item)) in plan.models.iter().zip(&spelling.models).enumerate() {
        if !model.implemented && derived[index].is_empty() {
            let note = format!("// {} is abstract, or another package implements it.", item.name);
            header(item, ".h", &spelling.header(item, &model.id, &[], &[], &note))?;
            continue;
        }
        let base = model.bases.last().map(|base| &classes[base]);
        let class = spelling.class(index, base, &derived[index], &mut names);
        header(item, ".gen.h", &class.header)?;
        code += &format!("\n{}", item.enclose(&class.constructor));
        code.extend(model.implemented.then(|| spelling.factory(index)));
        classes.insert(index, class);
    }
    let types = format!(
        "[[maybe_unused]] static const bool _types = Smpw::OnInitialise([](Smp::Publication::ITypeRegistry *registry) {{\n{}}});\n",
        indent(&types)
    );
    folder.generate("generated/package.cpp", "//", &format!("#include <Smpw/Model.h>\n{includes}\n{types}{code}"))?;
    (0..plan.models.len())
        .try_for_each(|index| classes.get(&index).map_or(Ok(()), |it| spelling.write_stubs(index, it, folder)))
}

impl<'p> Spelling<'p> {
    fn class(&self, index: usize, base: Option<&Class<'p>>, derived: &[usize], names: &mut MethodNames) -> Class<'p> {
        let (model, item) = (&self.plan.models[index], &self.models[index]);
        let parent = model.bases.last().map(|&base| (&self.plan.models[base], &self.models[base]));
        let mut class =
            Class { methods: names.give(self.methods(model)), taken: self.taken.clone(), ..Class::default() };
        if let Some((base, (of, _))) = base.zip(parent) {
            (class.taken, class.members) = (base.taken.clone(), base.members.clone());
            // The base adds its entry points and sinks itself, so their handlers stay as it has declared them.
            let ((steps, sinks), first) = ((of.entry_points.len(), of.event_sinks.len()), model.entry_points.len());
            for (own, inherited) in (0..steps).map(|at| (at, at)).chain((0..sinks).map(|at| (first + at, steps + at))) {
                class.methods[own] = Method { role: class.methods[own].role, ..base.methods[inherited].clone() };
            }
        }
        let inherited: HashMap<_, _> = base.iter().flat_map(|base| &base.methods).map(|it| (it.key(), it)).collect();
        let fresh = class.methods.iter().filter(|it| !inherited.contains_key(&it.key()));
        fresh.map(|it| &it.identifier).collect::<HashSet<_>>().into_iter().for_each(|name| _ = class.taken.claim(name));

        let mut body = Members::default();
        body.add(true, &format!("{}();\n", item.companion));
        for constant in &model.constants {
            body.add(constant.about.public, &self.constants(item, std::slice::from_ref(constant), &mut class.taken));
        }
        let mut statements = String::new();
        use Kind::*;
        for kind in [Field, EntryPoint, Sink, Source, Container, Reference, Association] {
            let others: Vec<_> =
                derived.iter().map(|&at| (&self.models[at], features(&self.plan.models[at], kind))).collect();
            for (at, about) in
                features(model, kind).into_iter().enumerate().skip(parent.map_or(0, |it| features(it.0, kind).len()))
            {
                // A derived model may hide it, and it then has another name there.
                let renamed = others.iter().filter(|(_, all)| all[at].name != about.name);
                let name: String = renamed
                    .map(|(it, all)| format!("GetUuid() == {} ? {} : ", it.beside(&it.uuid), quoted(&all[at].name)))
                    .collect();
                let (identifier, named) = (
                    claim(&mut class.taken, &about.name),
                    format!("{name}{}, {}", quoted(&about.name), quoted(&about.description)),
                );
                let (declaration, statement) = self.member(model, &class.methods, (kind, at), &identifier, &named);
                let public = about.public || !matches!(kind, Field | Association);
                body.add(public, &format!("\n{}{declaration};\n", comment(&about.description)));
                statements += &statement;
                class.members.insert((kind, at), (identifier, index));
            }
        }

        let field = |at| match &class.members[&(Field, at)] {
            (name, owner) if *owner == index => format!("this->{name}"),
            (name, owner) => format!("this->{}::{name}", self.models[*owner].beside(&self.models[*owner].companion)),
        };
        for method in &class.methods {
            let (signature, known) = (method.signature(&method.identifier, None), inherited.get(&method.key()));
            let forward =
                parent.map(|it| format!("return {}::{}({});", it.1.path(), method.identifier, method.arguments(None)));
            let (forward, attached) = (forward.filter(|_| known.is_some()), method.attached(field));
            let is_redeclared = match method.role {
                Role::EntryPoint(about) | Role::Sink(about) => about.inherited_from.is_none(),
                Role::Operation(it) => it.about.inherited_from.is_none(),
                Role::Getter(it) | Role::Setter(it) => it.about.inherited_from.is_none(),
                Role::Standard(_) => false,
            };
            let by_user = attached.is_none() && (is_redeclared || known.is_none());
            // What the base has must be named again to serve an interface that the base lacks.
            let serves_more = known.is_some_and(|known| self.declarations(known) < self.declarations(method));
            let ending =
                match attached.filter(|_| is_redeclared || known.is_none()).or(forward.clone().filter(|_| serves_more))
                {
                    Some(code) if !by_user => format!(" {{ {code} }}"),
                    _ if by_user => " = 0;".into(),
                    _ => continue,
                };
            let overrides =
                known.is_some() || self.declarations(method) > 0 || matches!(method.role, Role::Standard(_));
            let (before, after) = if overrides { ("", " override") } else { ("virtual ", "") };
            body.add(method.is_public(), &format!("\n{}{before}{signature}{after}{ending}\n", method.comment()));
            let first = || forward.map_or_else(|| self.empty_body(method), |code| indent(&code));
            class.stubs.extend(by_user.then(|| (method.clone(), first())));
        }
        statements += &self.publications(model, item, &class.methods);
        class.constructor = format!("{0}::{0}() {{\n{1}}}", item.companion, indent(&statements));
        class.header = self.class_header(index, &body.code);
        class
    }

    /// The declaration of a member, and the statements that make it a feature. `named` has its name and description.
    fn member(
        &self,
        model: &Model,
        methods: &[Method],
        (kind, at): (Kind, usize),
        member: &str,
        named: &str,
    ) -> (String, String) {
        let argument =
            |ty: Option<Ty>| ty.map_or(("void".into(), "{}".into()), |ty| (self.ty(ty), self.registered(ty)));
        let pointer = |ty: &str, made: String| (format!("{ty} *{member} = nullptr"), format!("{member} = {made};\n"));
        let holder = |word: &str, Holder { target, lower, upper, .. }: &Holder| {
            let ((ty, uuid), upper) = (self.target(target), upper.map_or(-1, i64::from));
            pointer(&format!("Smpw::{word}<{ty}>"), format!("Add{word}<{ty}>({named}, {lower}, {upper}, \"{uuid}\")"))
        };
        match kind {
            Kind::Field => {
                let field = &model.fields[at];
                let initialiser = self.initialiser(field);
                let mut statements =
                    if initialiser.is_some() { Vec::new() } else { self.assignments(member, &field.default) };
                statements.push(match field.failure {
                    true => format!("AddFailure({named}, {member});\n"),
                    false => {
                        format!("AddField({named}, {member}, {}, {});\n", self.registered(field.ty), flags(field.flags))
                    }
                });
                (
                    format!("{} {member} = {}", self.ty(field.ty), initialiser.unwrap_or("{}".into())),
                    statements.join("\n"),
                )
            }
            Kind::EntryPoint => pointer(
                "Smp::IEntryPoint",
                format!("AddEntryPoint({named}, [this] {{ {}(); }})", methods[at].identifier),
            ),
            Kind::Sink => {
                let (method, (ty, uuid)) =
                    (&methods[model.entry_points.len() + at], argument(model.event_sinks[at].argument));
                let parameters: Vec<_> = method.parameters.iter().map(|(ty, name)| declare(ty, name)).collect();
                let handler = format!(
                    "[this]({}) {{ {}({}); }}",
                    parameters.join(", "),
                    method.identifier,
                    method.arguments(None)
                );
                pointer("Smp::IEventSink", format!("AddEventSink<{ty}>({named}, {handler}, {uuid})"))
            }
            Kind::Source => {
                let (ty, uuid) = argument(model.event_sources[at].argument);
                pointer(&format!("Smpw::EventSource<{ty}>"), format!("AddEventSource<{ty}>({named}, {uuid})"))
            }
            Kind::Container => holder("Container", &model.containers[at]),
            Kind::Reference => holder("Reference", &model.references[at]),
            Kind::Association => match model.associations[at].ty {
                Ty::Object => (format!("Smp::IObject *{member} = nullptr"), String::new()),
                ty => (format!("{} {member} = {{}}", self.ty(ty)), String::new()),
            },
        }
    }

    /// What the components of a holder are seen as, and must implement. A model may be in another sandbox, where its
    /// class is out of reach.
    fn target(&self, target: &Target) -> (String, smpw_types::Uuid) {
        match target {
            Target::Interface(index) => (self.interfaces[*index].path(), self.plan.interfaces[*index].id.uuid),
            Target::Model(index) => {
                let model = &self.plan.models[*index];
                (if model.service { "Smp::IService" } else { "Smp::IModel" }.into(), model.id.uuid)
            }
            Target::Standard(id) if id.scope == ["Smp", "Services"] || id.name == "IModel" || id.name == "IService" => {
                (id.qualified(), id.uuid)
            }
            Target::Standard(id) => ("Smp::IComponent".into(), id.uuid),
        }
    }

    /// The statements that publish operations and properties. Those of a base are replaced (5.3.9.1i, j).
    fn publications(&self, model: &Model, item: &Item, methods: &[Method]) -> String {
        let mut code = String::new();
        for (at, method) in methods.iter().enumerate() {
            let get = || format!("[this] {{ return this->{}(); }}", method.identifier);
            let set = |method: &Method| format!("[this](const auto &value) {{ this->{}(value); }}", method.identifier);
            let accessors = match (method.role, methods.get(at + 1)) {
                (Role::Operation(_), _) => "this".into(),
                (Role::Getter(it), Some(setter)) if it.access == smpw_types::AccessKind::ReadWrite => {
                    format!("{}, {}", get(), set(setter))
                }
                (Role::Getter(_), _) => format!("{}, nullptr", get()),
                (Role::Setter(it), _) if it.access == smpw_types::AccessKind::WriteOnly => {
                    format!("nullptr, {}", set(method))
                }
                _ => continue,
            };
            let through = self.through(model, method).into_iter().map(|at| &self.interfaces[at]);
            let through: Vec<_> = through.map(|it| it.beside(&it.uuid)).collect();
            let publish = format!("_it.Publish({accessors}, {{{}}});", through.join(", "));
            code += &format!("{{\n{}}}\n", indent(&(self.description(&item.companion, method) + &publish)));
        }
        code
    }

    fn class_header(&self, index: usize, body: &str) -> String {
        let (model, item) = (&self.plan.models[index], &self.models[index]);
        let parent = model.bases.last().map(|&base| &self.models[base]);
        let root = || if model.service { "Smpw::Service" } else { "Smpw::Model" }.to_owned();
        let mut bases = vec![format!("public {}", parent.map_or_else(root, Item::path))];
        let mut files: Vec<_> = model.interfaces.iter().map(|&at| &self.interfaces[at]).collect();
        bases.extend(files.iter().map(|it| format!("public virtual {}", it.path())));
        bases.extend(model.persistent.then(|| "public virtual Smp::IPersist".into()));
        bases.extend(model.linking.then(|| "public virtual Smp::ILinkingComponent".into()));
        files.extend(parent);
        for holder in model.containers.iter().chain(&model.references) {
            files.extend(if let Target::Interface(at) = holder.target { Some(&self.interfaces[at]) } else { None });
        }
        let mut types = Self::types_of(&model.operations, &model.properties);
        types.extend(model.fields.iter().map(|it| it.ty).chain(model.constants.iter().map(|it| it.ty)));
        types.extend(model.event_sinks.iter().chain(&model.event_sources).filter_map(|it| it.argument));
        types.extend(model.associations.iter().map(|it| it.ty));
        let about = comment(&format!("The features of {}. {}", item.name, model.id.description));
        let code = format!("{about}class {} : {} {{\n{body}}};", item.companion, bases.join(", "));
        self.header(item, &model.id, &types, &files, &code)
    }

    fn factory(&self, index: usize) -> String {
        let (model, item) = (&self.plan.models[index], &self.models[index]);
        let bases = model
            .bases
            .iter()
            .map(|&at| &self.models[at])
            .chain(model.interfaces.iter().map(|&at| &self.interfaces[at]));
        let bases: String = bases.map(|it| format!(", {}", it.beside(&it.uuid))).collect();
        let (name, description) = (quoted(&model.id.qualified()), quoted(&model.id.description));
        format!("SMPW_MODEL_NAMED({}, {name}, {}, {description}{bases});\n", item.path(), item.beside(&item.uuid))
    }

    /// Makes the user's class, or adds the methods that it lacks.
    fn write_stubs(&self, index: usize, class: &Class, folder: &mut Folder) -> Result<()> {
        let (item, id) = (&self.models[index], &self.plan.models[index].id);
        let (header, source, name) = (format!("src/{}.h", item.file), format!("src/{}.cpp", item.file), &item.name);
        let old = stubs::peek(folder, &header)?;
        let missing = || {
            error(format_args!("`{}` does not define the class `{name}`", folder.shown(&header)))
                .with_help("mend it, and generate again")
        };
        let found = old.as_deref().map(|text| stubs::class(text, name).ok_or_else(missing)).transpose()?;
        let lacking =
            class.stubs.iter().filter(|(it, _)| !found.as_ref().is_some_and(|(has, _)| has.contains(&*it.identifier)));
        let (mut declarations, mut definitions, mut added) = (Members::default(), String::new(), Vec::new());
        if found.is_none() {
            declarations
                .add(true, "// Override Configure, Connect or Disconnect, and add members, as the model needs.\n");
        }
        let defined = stubs::definitions(&stubs::peek(folder, &source)?.unwrap_or_default());
        for (method, body) in lacking {
            declarations
                .add(method.is_public(), &format!("{} override;\n", method.signature(&method.identifier, None)));
            added.push(&*method.identifier);
            if !defined.contains(&(name.clone(), method.identifier.clone())) {
                let signature = method.signature(&format!("{name}::{}", method.identifier), None);
                definitions += &format!("{}{signature} {{\n{body}}}\n\n", method.comment());
            }
        }
        let declarations = declarations.code;
        match found {
            Some((_, end)) => stubs::add(folder, &header, "", &format!("\n{declarations}"), Some(end), &added)?,
            None => {
                let code = format!(
                    "{}class {name} : public {} {{\n{declarations}}};",
                    comment(&id.description),
                    item.companion
                );
                folder.create(
                    &header,
                    format!("#pragma once\n\n#include <{}.gen.h>\n\n{}", item.file, item.enclose(&code)),
                )?;
            }
        }
        if definitions.is_empty() {
            return Ok(());
        }
        let start = format!(
            "// The behaviour of {}. Generating again only adds to this file.\n#include <{}.h>\n",
            id.qualified(),
            item.file
        );
        stubs::add(folder, &source, &start, &format!("\n{}", item.enclose(&definitions)), None, &added)
    }
}
