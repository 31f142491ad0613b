//! Models and services in C: a generated struct, and the user's functions on it.

use std::collections::HashSet;

use smpw_types::{AccessKind, Direction};

use super::c_types::Code;
use super::methods::{Method, Role, declare};
use super::spelling::{Spelling, claim, comment, indent, quoted, scope};
use super::stubs;
use crate::plan::{About, Holder, Target, Ty};
use crate::{Folder, Result};

/// The members of `smp_model` that the user may define, with their further parameters.
const HOOKS: [(&str, &str); 9] = [
    ("create", ""),
    ("publish", ""),
    ("configure", ""),
    ("connect", ""),
    ("disconnect", ""),
    ("destroy", ""),
    ("store", ""),
    ("restore", ""),
    ("remove_links", ", smp_object target"),
];

pub(super) fn write(spelling: &Spelling, folder: &mut Folder) -> Result<()> {
    let mut code = Code {
        header: "#pragma once\n\n#include <smp.h>\n".into(),
        source: "#include \"models.h\"\n".into(),
        taken: spelling.taken.clone(),
        started: Vec::new(),
    };
    let (plan, mut registrations) = (spelling.plan, String::new());
    for (index, item) in spelling.values.iter().enumerate() {
        spelling.c_value(index, &mut code);
        registrations
            .extend((!spelling.is_only_thrown(index)).then(|| format!("smp_register_type(&{});\n", item.companion)));
    }
    (0..plan.interfaces.len()).for_each(|index| spelling.c_interface(index, &mut code));

    // A user may move functions to other files.
    let mut defined = HashSet::new();
    for file in folder.list("src")?.into_iter().filter(|file| file.ends_with(".c")) {
        let text = stubs::peek(folder, &file)?.unwrap_or_default();
        defined.extend(stubs::definitions(&text).into_iter().map(|(_, name)| name));
    }
    for (index, (model, item)) in plan.models.iter().zip(&spelling.models).enumerate() {
        code.header += &format!("\n#define {} \"{}\"\n", item.uuid, model.id.uuid);
        if !model.implemented {
            continue;
        }
        let (mut more, mut added, receiver) = (String::new(), Vec::new(), format!("{} *self", item.name));
        let methods = spelling.c_model(index, &mut code);
        for method in methods.iter().filter(|method| !defined.contains(&method.identifier)) {
            let signature = method.signature(&method.identifier, Some(&receiver));
            more += &format!("\n{}{signature} {{\n{}}}\n", method.comment(), spelling.empty_body(method));
            added.push(&*method.identifier);
        }
        let start = format!(
            "// The behaviour of {}. Generating again only adds to this file.\n#include <models.h>\n",
            model.id.qualified()
        );
        stubs::add(folder, &format!("src/{}.c", item.file), &start, &more, None, &added)?;
        registrations +=
            &format!("SMP_LIST_MODEL(_g_listed{index}, _g_model{index});\nsmp_register_model(&_g_model{index});\n");
    }
    code.source +=
        &format!("\n__attribute__((constructor)) static void _g_register(void) {{\n{}}}\n", indent(&registrations));
    folder.generate("generated/models.h", "//", &code.header)?;
    folder.generate("generated/models.c", "//", &code.source)
}

fn named(about: &About) -> String {
    format!("{}, {}", quoted(&about.name), quoted(&about.description))
}

impl<'p> Spelling<'p> {
    /// Adds a model to the generated files, and gives the functions that are the user's to write.
    fn c_model(&self, index: usize, code: &mut Code) -> Vec<Method<'p>> {
        let (model, item) = (&self.plan.models[index], &self.models[index]);
        let (name, receiver) = (&item.name, format!("{} *self", item.name));
        let hooks = HOOKS.map(|(hook, more)| (hook, claim(&mut code.taken, &format!("{name}_{hook}")), more));
        let (mut members, mut create, mut functions, mut names) =
            (String::new(), String::new(), String::new(), scope());
        names.claim("own");
        let mut member = |about: &About, ty: &str| {
            let identifier = claim(&mut names, &about.name);
            members += &format!("{}{};\n", comment(&about.description), declare(ty, &identifier));
            identifier
        };
        let fields: Vec<_> = model.fields.iter().map(|field| member(&field.about, &self.ty(field.ty))).collect();
        for (field, identifier) in model.fields.iter().zip(&fields) {
            create += &self.start_field(&format!("self->{identifier}"), field, code);
            create += &match field.failure {
                true => format!("smp_add_failure({}, &self->{identifier}, NULL, NULL);\n", named(&field.about)),
                false => format!("smp_add_field(&(smp_member){}, self);\n", self.c_member(name, field, identifier)),
            };
        }
        let argument = |ty: Option<Ty>| ty.map_or("NULL".into(), |ty| format!("&{}", self.registered(ty)));
        for source in &model.event_sources {
            let identifier = member(&source.about, "smp_source *");
            create += &format!(
                "self->{identifier} = smp_add_source({}, {});\n",
                named(&source.about),
                argument(source.argument)
            );
            let emit = claim(&mut code.taken, &format!("{name}_emit_{}", source.about.name));
            let (parameter, value) = source
                .argument
                .map_or((String::new(), "NULL"), |ty| (format!(", {}", declare(&self.ty(ty), "value")), "&value"));
            functions += &format!(
                "static inline void {emit}({receiver}{parameter}) {{ smp_emit(self->{identifier}, {value}); }}\n"
            );
        }
        for (word, holders) in [("container", &model.containers), ("reference", &model.references)] {
            for Holder { about, target, lower, upper } in holders {
                let uuid = match target {
                    Target::Interface(at) => self.plan.interfaces[*at].id.uuid,
                    Target::Model(at) => self.plan.models[*at].type_uuid,
                    Target::Standard(id) => id.uuid,
                };
                let (identifier, upper) = (member(about, "smp_holder *"), upper.map_or(-1, i64::from));
                create +=
                    &format!("self->{identifier} = smp_add_{word}({}, \"{uuid}\", {lower}, {upper});\n", named(about));
            }
        }
        model.associations.iter().for_each(|it| _ = member(&it.about, &self.ty(it.ty)));

        let (mut sinks, mut by_user, mut thunks) = (model.event_sinks.iter(), Vec::new(), String::new());
        for (at, mut method) in self.methods(model).into_iter().enumerate() {
            method.identifier = claim(&mut code.taken, &format!("{name}_{}", method.wanted().trim_start_matches('_')));
            let (thunk, signature) =
                (|at: usize| format!("_g_call{index}_{at}"), method.signature(&method.identifier, Some(&receiver)));
            let uuids: Vec<_> = self
                .through(model, &method)
                .into_iter()
                .map(|at| self.plan.interfaces[at].id.uuid.to_string())
                .collect();
            let publish = |what: &str, functions: String| {
                let add = format!("smp_add_{what}(&_it, \"{}\", {functions}, self);", uuids.join(" "));
                format!("{{\n{}}}\n", indent(&(self.c_description(&method) + &add)))
            };
            create += &match method.role {
                Role::EntryPoint(about) => format!(
                    "self->{} = smp_add_entry_point({}, {}, self);\n",
                    member(about, "smp_object"),
                    named(about),
                    thunk(at)
                ),
                Role::Sink(about) => {
                    let ty = argument(sinks.next().and_then(|sink| sink.argument));
                    format!(
                        "self->{} = smp_add_sink({}, {ty}, {}, self);\n",
                        member(about, "smp_object"),
                        named(about),
                        thunk(at)
                    )
                }
                Role::Operation(_) => publish("operation", thunk(at)),
                Role::Getter(it) if it.access == AccessKind::ReadOnly => {
                    publish("property", format!("{}, NULL", thunk(at)))
                }
                Role::Getter(_) => publish("property", format!("{}, {}", thunk(at), thunk(at + 1))),
                Role::Setter(it) if it.access == AccessKind::WriteOnly => {
                    publish("property", format!("NULL, {}", thunk(at)))
                }
                Role::Setter(_) | Role::Standard(_) | Role::Unpublished(_) => String::new(),
            };
            thunks += &self::thunk(&thunk(at), &method);
            match method.attached(|at| format!("self->{}", fields[at])) {
                Some(body) => functions += &format!("static inline {signature} {{ {body} }}\n"),
                None => {
                    functions += &format!("{signature};\n");
                    by_user.push(method);
                }
            }
        }

        let (id, constants) = (&model.id, self.constants(item, &model.constants, &mut code.taken));
        let members =
            indent(&format!("{members}/// For whatever your own code adds. Breakpoints do not keep it.\nvoid *own;"));
        code.header +=
            &format!("{}typedef struct {{\n{members}}} {name};\n{constants}{functions}", comment(&id.description));
        code.header += "/// Define those that the model needs. smp_model says when each is called.\n";
        let mut slots = String::new();
        for (hook, function, more) in &hooks {
            code.header += &format!("__attribute__((weak)) void {function}({receiver}{more});\n");
            slots.extend((*hook != "create").then(|| format!("    .{hook} = (void (*)(void *{more})){function},\n")));
        }
        create += &format!("if ({0}) {0}(self);", hooks[0].1);
        code.source += &format!(
            "\n{thunks}\nstatic void _g_create{index}(void *model) {{\n    {receiver} = model;\n{}}}\n",
            indent(&create)
        );
        let bases: Vec<_> = self.plan.implemented_by(model).iter().map(ToString::to_string).collect();
        code.source += &format!(
            "\nstatic const smp_model _g_model{index} = {{\n    .size = sizeof({name}), .name = {}, .description = {},\n    \
             .uuid = {}, .implements = \"{}\", .service = {},\n    .create = _g_create{index},\n{slots}}};\n",
            quoted(&id.qualified()),
            quoted(&id.description),
            item.uuid,
            bases.join(" "),
            model.service
        );
        by_user
    }
}

/// A function of the form that the runtime calls, which calls `method`.
fn thunk(name: &str, method: &Method) -> String {
    let at = |ty: &str, address: &str| format!("*({}){address}", declare(ty, "*"));
    let (more, places): (_, Vec<_>) = match method.role {
        Role::Operation(it) => {
            (", void *const *values", (0..=it.parameters.len()).map(|n| format!("values[{n}]")).collect())
        }
        Role::Sink(_) => (", const void *value", vec!["value".into()]),
        Role::Getter(_) | Role::Setter(_) => (", void *value", vec!["value".into()]),
        _ => ("", Vec::new()),
    };
    let by_value =
        |n: usize| !matches!(method.role, Role::Operation(it) if it.parameters[n].direction != Direction::In);
    let arguments = method.parameters.iter().zip(&places).enumerate();
    let arguments: String = arguments
        .map(|(n, ((ty, _), place))| format!(", {}", if by_value(n) { at(ty, place) } else { place.clone() }))
        .collect();
    let result = method
        .result
        .as_ref()
        .zip(places.last())
        .map(|(ty, place)| format!("{} = ", at(ty, place)))
        .unwrap_or_default();
    format!("static void {name}(void *self{more}) {{ {result}{}(self{arguments}); }}\n", method.identifier)
}
