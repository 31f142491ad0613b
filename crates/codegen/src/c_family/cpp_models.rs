//! Models and services in C++ (6.1.7.3, 6.1.7.4): a generated base with the features, and the user's class on it.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::cpp_types::MethodNames;
use super::members::Members;
use super::methods::{Method, Role, declare};
use super::spelling::{Form, Item, Spelling, claim, comment, flags, indent, quoted, uuid};
use super::stubs;
use crate::names::Scope;
use crate::plan::{About, Access, Holder, Model, Target, Ty};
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
    /// The last model whose generated class declares each method, by the method's key.
    owners: HashMap<String, usize>,
    /// The methods that the user's class has, each with its first body.
    stubs: Vec<(Method<'p>, String)>,
    header: String,
    constructor: String,
}

pub(super) fn write(spelling: &Spelling, folder: &mut Folder) -> Result<()> {
    let (plan, mut names) = (spelling.plan, MethodNames::among(spelling.taken.clone()));
    let is_standard = spelling.form == Form::Standard;
    let (mut includes, mut types, mut code) = (String::new(), String::new(), String::new());
    let mut header = |item: &Item, ending: &str, text: &str| {
        includes += &format!("#include <{}.h>\n", item.file);
        folder.generate(&format!("generated/{}{ending}", item.file), "//", text)
    };
    for index in (0..plan.values.len()).filter(|&index| !spelling.is_standard(index)) {
        header(&spelling.values[index], ".h", &spelling.value_header(index))?;
        if is_standard {
            code += &format!("\n{}", spelling.register_definition(index));
            types += &spelling.register_call(index);
        } else if !spelling.is_only_thrown(index) {
            types += &spelling.registration(index);
        }
    }
    for (index, item) in spelling.interfaces.iter().enumerate() {
        header(item, ".h", &spelling.interface_header(index, &mut names))?;
        let proxy = if is_standard { Spelling::standard_proxy } else { Spelling::proxy };
        code += &format!("\n{}", proxy(spelling, index, &mut names));
    }
    let mut derived = vec![Vec::new(); plan.models.len()];
    for (index, model) in plan.models.iter().enumerate().filter(|(_, model)| model.implemented) {
        model.bases.iter().for_each(|&base| derived[base].push(index));
    }
    let mut classes = BTreeMap::new();
    for (index, (model, item)) in plan.models.iter().zip(&spelling.models).enumerate() {
        if !spelling.has_class(index) {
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
    let sdk = spelling.sdk_header();
    folder.generate("generated/package.cpp", "//", &format!("#include <{sdk}>\n{includes}\n{types}{code}"))?;
    for index in (0..plan.values.len()).filter(|_| is_standard) {
        spelling.write_class_stubs(index, folder)?;
    }
    for (index, class) in &classes {
        spelling.write_stubs(*index, class, folder)?;
        let is_own = |method: &&Method| method.about().is_some_and(|about| about.inherited_from.is_none());
        for method in class.methods.iter().filter(is_own).filter(|method| spelling.is_stranded(method)) {
            let model = plan.models[*index].id.qualified();
            folder.warn(format!(
                "`{}` of `{model}` has a type that cannot leave its sandbox, so it is not published",
                method.identifier
            ));
        }
    }
    Ok(())
}

impl<'p> Spelling<'p> {
    fn class(&self, index: usize, base: Option<&Class<'p>>, derived: &[usize], names: &mut MethodNames) -> Class<'p> {
        let (model, item) = (&self.plan.models[index], &self.models[index]);
        let parent = model.bases.last().map(|&base| (&self.plan.models[base], &self.models[base]));
        let mut class =
            Class { methods: names.give(self.methods(model)), taken: self.taken.clone(), ..Class::default() };
        if let Some((base, (of, _))) = base.zip(parent) {
            class.taken = base.taken.clone();
            class.members = base.members.clone();
            class.owners = base.owners.clone();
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
        body.add(Access::Public, &format!("{}();\n", item.companion));
        for constant in &model.constants {
            body.add(
                self.access(constant.about.access),
                &self.constants(item, std::slice::from_ref(constant), &mut class.taken),
            );
        }
        let mut statements = String::new();
        use Kind::*;
        let is_pending = self.form == Form::Pending;
        let kinds = [Field, EntryPoint, Sink, Source, Container, Reference].into_iter();
        for kind in kinds.chain(is_pending.then_some(Association)) {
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
                let access = if matches!(kind, Field | Association) { about.access } else { Access::Public };
                body.add(self.access(access), &format!("\n{}{declaration};\n", comment(&about.description)));
                statements += &statement;
                class.members.insert((kind, at), (identifier, index));
            }
        }

        for association in model.extras.associations.iter().filter(|_| !is_pending) {
            body.add(association.about.access, &self.association(association, &mut class.taken));
        }
        for at in 0..class.methods.len() {
            let known = inherited.get(&class.methods[at].key()).copied();
            self.declare_method(index, &mut class, at, known, &mut body);
        }
        statements += &self.publications(model, item, &class);
        class.constructor = format!("{0}::{0}() {{\n{1}}}", item.companion, indent(&statements));
        class.header = self.class_header(index, body, &class.methods);
        class
    }

    /// Declares a method in a model's generated class, unless that of its base will do. `known` is the base's.
    fn declare_method(
        &self,
        index: usize,
        class: &mut Class<'p>,
        at: usize,
        known: Option<&Method>,
        body: &mut Members,
    ) {
        let method = &class.methods[at];
        let generated = |model: usize| self.models[model].beside(&self.models[model].companion);
        let field = |at| match &class.members[&(Kind::Field, at)] {
            (name, owner) if self.form != Form::Pending => format!("{}::{name}", generated(*owner)),
            (name, owner) if *owner == index => format!("this->{name}"),
            (name, owner) => format!("this->{}::{name}", generated(*owner)),
        };
        let is_new = known.is_none() || method.about().is_some_and(|about| about.inherited_from.is_none());
        let is_overloaded = class.methods.iter().filter(|it| it.identifier == method.identifier).count() > 1;
        let forward = known.zip(self.plan.models[index].bases.last()).map(|(_, &base)| {
            // A class between may hide an overload.
            let base = if is_overloaded { class.owners.get(&method.key()).copied().unwrap_or(base) } else { base };
            format!("return {}::{}({});", self.models[base].path(), method.identifier, method.arguments(None))
        });
        // What the base has must be named again to serve an interface that the base lacks.
        let serves_more = known.is_some_and(|known| self.declarations(known) < self.declarations(method));
        let code = match (is_new, serves_more) {
            (true, _) => method.attached(field),
            (false, true) => forward.clone(),
            (false, false) => return,
        };
        let ending = match &code {
            Some(code) => format!(" {{ {code} }}"),
            None if method.is_virtual() => " = 0;".into(),
            None => ";".into(),
        };
        let overrides = known.is_some_and(Method::is_virtual)
            || self.declarations(method) > 0
            || matches!(method.role, Role::Standard(_));
        let (before, after) = if overrides { ("", " override") } else { (method.specifier(), "") };
        let declaration = format!("\n{}{before}{}{after}{ending}\n", method.comment(), method.declaration());
        body.add(self.access(method.access()), &declaration);
        if code.is_none() {
            let first = forward.map_or_else(|| self.empty_body(method), |code| indent(&code));
            class.stubs.push((method.clone(), first));
        }
        class.owners.insert(method.key(), index);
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
            let (ty, wanted) = self.target(target);
            let (wanted, upper) = (uuid(wanted), upper.map_or(-1, i64::from));
            pointer(&format!("Smpw::{word}<{ty}>"), format!("Add{word}<{ty}>({named}, {lower}, {upper}, {wanted})"))
        };
        match kind {
            Kind::Field => {
                let field = &model.fields[at];
                // A large default is given in place, since a copy would not fit on the stack.
                let is_static = self.form != Form::Pending && field.about.is_static;
                let in_place = self.initialiser(field).is_none() && !is_static;
                let mut statements = if in_place { self.assignments(member, &field.default) } else { Vec::new() };
                statements.push(match field.failure {
                    true => format!("AddFailure({named}, {member});\n"),
                    false => {
                        format!("AddField({named}, {member}, {}, {});\n", self.registered(field.ty), flags(field.flags))
                    }
                });
                let declaration = match in_place {
                    true => format!("{}{} {member} = {{}}", self.storage(&field.about), self.ty(field.ty)),
                    false => self.variable(field, member),
                };
                (declaration, statements.join("\n"))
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
                (if model.service { "Smp::IService" } else { "Smp::IModel" }.into(), model.type_uuid)
            }
            Target::Standard(id) if id.scope == ["Smp", "Services"] || id.name == "IModel" || id.name == "IService" => {
                (id.qualified(), id.uuid)
            }
            Target::Standard(id) => ("Smp::IComponent".into(), id.uuid),
        }
    }

    /// The statements that publish operations and properties. Those of a base are replaced (5.3.9.1i, j).
    fn publications(&self, model: &Model, item: &Item, class: &Class) -> String {
        let methods = &class.methods;
        let mut code = String::new();
        for (at, method) in methods.iter().enumerate() {
            let through = self.through(model, method).into_iter().map(|at| &self.interfaces[at]);
            let through = through.map(|it| it.beside(&it.uuid)).collect::<Vec<_>>().join(", ");
            if self.form == Form::Standard {
                // In the class that declares it, no overload hides it.
                let receiver = |at: usize| {
                    let owner = class.owners.get(&methods[at].key()).map_or(item, |&owner| &self.models[owner]);
                    format!("static_cast<{} *>(this)", owner.beside(&owner.companion))
                };
                code += &self.publication(methods, at, &receiver, &through);
                continue;
            }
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
            let publish = format!("_it.Publish({accessors}, {{{through}}});");
            code += &format!("{{\n{}}}\n", indent(&(self.description(&item.companion, method) + &publish)));
        }
        code
    }

    fn class_header(&self, index: usize, mut body: Members, methods: &[Method]) -> String {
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
        let is_standard = self.form == Form::Standard;
        let mut prelude = self.prelude(methods, if is_standard { &model.extras.associations } else { &[] }, true);
        if is_standard {
            bases.extend(model.extras.base_class.as_ref().map(|name| prelude.base_class(name)));
            // What is private is for the user's class, and for the generated code of derived models.
            let derived = self.plan.models.iter().zip(&self.models).filter(|(it, _)| it.bases.contains(&index));
            for (friend, name) in derived.map(|(_, it)| (it, &it.companion)).chain([(item, &item.name)]) {
                prelude.announce(friend, "class", name);
                body.add(Access::Private, &format!("friend class {};\n", friend.beside(name)));
            }
        }
        let code = format!("{about}class {} : {} {{\n{}}};", item.companion, bases.join(", "), body.code);
        self.header_with(item, &model.id, &types, &files, prelude, &code)
    }

    fn factory(&self, index: usize) -> String {
        let (model, item) = (&self.plan.models[index], &self.models[index]);
        let bases: String = self.plan.implemented_by(model).iter().map(|&base| format!(", {}", uuid(base))).collect();
        let (name, description) = (quoted(&model.id.qualified()), quoted(&model.id.description));
        format!("SMPW_MODEL_NAMED({}, {name}, \"{}\", {description}{bases});\n", item.path(), model.id.uuid)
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
        let is_declared = |method: &Method| found.as_ref().is_some_and(|(has, _)| has.contains(&method.identifier));
        let (mut declarations, mut definitions, mut added) = (Members::default(), String::new(), Vec::new());
        if found.is_none() {
            let advice = "// Override Configure, Connect or Disconnect, and add members, as the model needs.\n";
            declarations.add(Access::Public, advice);
        }
        let defined = stubs::definitions(&stubs::peek(folder, &source)?.unwrap_or_default());
        let mut new = Vec::new();
        for (method, body) in &class.stubs {
            // Only the generated class can have what is not virtual.
            let owner = if method.is_virtual() { name } else { &item.companion };
            if method.is_virtual() {
                if is_declared(method) {
                    continue;
                }
                // The stubs of derived models call it.
                let access = if method.access() == Access::Public { Access::Public } else { Access::Protected };
                declarations.add(access, &format!("{} override;\n", method.declaration()));
                added.push(&*method.identifier);
            }
            if !defined.contains(&(owner.clone(), method.identifier.clone())) {
                let signature = method.signature(&format!("{owner}::{}", method.identifier), None);
                definitions += &format!("{}{signature} {{\n{body}}}\n\n", method.comment());
                new.push(&*method.identifier);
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
        stubs::add(
            folder,
            &source,
            &stubs::first_lines(id, item),
            &format!("\n{}", item.enclose(&definitions)),
            None,
            &new,
        )
    }
}
