//! The glue for components that are written to the C API of SPEEDS (D2.4.6, section 9).
//!
//! The glue declares their functions itself, so it needs none of their headers. The optional ones are weak symbols.

use std::path::Path;

use smpw_types::{PrimitiveKind, Uuid};

use super::c_types::Code;
use super::spelling::{Spelling, comment, indent, quoted};
use super::{Dialect, create_package, language_of};
use crate::plan::{Event, Field, Model, Plan, Shape, Ty};
use crate::{Component, Folder, Language, Result, error};

/// The comment that marks a continuous flow in a catalogue.
const CONTINUOUS: &str = "Continuous";

const API: &str = "#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

/// Section 7. The C library has a function of this name.
#define time uint64_t
#define MAX_TIME UINT64_MAX

/// Section 9.3.3.
typedef enum { OutOfSynchLocalTime, ComponentInvocationUnexpected, ComponentInvocationMissing, Unknown } FailureType;
void notifyFailure(FailureType failure, char *message);
";

/// C, for components that bring their own code.
pub(crate) struct Speeds;

impl Language for Speeds {
    fn name(&self) -> &'static str {
        "speeds"
    }

    fn recognises(&self, folder: &Folder) -> bool {
        language_of(folder) == Some(self.name())
    }

    fn start(&self, _: &mut Folder, _: Uuid) -> Result<()> {
        let error = error("the glue of SPEEDS components is made from their description");
        Err(error.with_help("give their catalogue with `--from`").into())
    }

    fn generate(&self, folder: &mut Folder, plan: &Plan) -> Result<()> {
        if !self.recognises(folder) {
            create_package(self.name(), folder, &["generated", "src"])?;
            folder.offer("src/.gitkeep", String::new());
        }
        write(&Spelling::new(plan, Dialect::C, super::spelling::Form::Pending, folder), folder)
    }

    fn refresh(&self, folder: &mut Folder) -> Result<()> {
        Dialect::C.refresh(folder)
    }

    fn build(&self, path: &Path) -> Result<Vec<Component>> {
        Dialect::C.build(path)
    }
}

fn write(spelling: &Spelling, folder: &mut Folder) -> Result<()> {
    let (header, taken) = ("#include <smp_hosted.h>\n#include <string.h>\n".into(), spelling.taken.clone());
    let mut code = Code { header, source: String::new(), taken, started: Vec::new() };
    let (plan, mut api, mut registrations) = (spelling.plan, API.to_owned(), String::new());
    for index in 0..plan.values.len() {
        spelling.c_value(index, &mut code);
        api += &spelling.speeds_typedef(index);
    }
    let models: Vec<_> = plan.models.iter().filter(|model| model.implemented).collect();
    for (index, model) in models.iter().enumerate() {
        check(model, &models[..index])?;
        let glue = spelling.speeds_model(index, model, &code, &mut api);
        code.source += &glue;
        registrations +=
            &format!("SMP_LIST_MODEL(_g_listed{index}, _g_model{index});\nsmp_register_model(&_g_model{index});\n");
    }
    let register =
        format!("\n__attribute__((constructor)) static void _g_register(void) {{\n{}}}\n", indent(&registrations));
    folder.generate("generated/speeds.h", "//", &api)?;
    folder.generate("generated/glue.c", "//", &(code.header + &code.source + &register))
}

/// Refuses what the API has no function for.
fn check(model: &Model, earlier: &[&Model]) -> Result<()> {
    let name = model.id.qualified();
    if let Some(twin) = earlier.iter().find(|other| other.id.name == model.id.name) {
        return Err(error(format_args!("{name} and {} would have the same C functions", twin.id.qualified())));
    }
    let others = (model.operations.iter().map(|it| &it.about))
        .chain(model.properties.iter().map(|it| &it.about))
        .chain(model.containers.iter().chain(&model.references).map(|it| &it.about))
        .chain(model.fields.iter().filter(|it| it.failure).map(|it| &it.about));
    match others.chain(&model.entry_points).next() {
        None if model.service => Err(error(format_args!("{name} is a service, and a SPEEDS component is a model"))),
        None => Ok(()),
        Some(other) => Err(error(format_args!("`{}` of {name} has no counterpart in the SPEEDS API", other.name))
            .with_help("a component has fields, event sinks and event sources only")
            .into()),
    }
}

/// The flow of an event. An in-out flow `x` is the sink `x_in` and the source `x_out`.
fn flow<'a>(event: &'a Event, ending: &str, others: &[Event], other_ending: &str) -> &'a str {
    let paired = |stem: &&str| others.iter().any(|other| other.about.name.strip_suffix(other_ending) == Some(stem));
    event.about.name.strip_suffix(ending).filter(paired).unwrap_or(&event.about.name)
}

impl Spelling<'_> {
    /// A type as a component spells it (6).
    fn speeds_type(&self, ty: Ty) -> String {
        match ty {
            Ty::Primitive(PrimitiveKind::Int32) => "long".into(),
            Ty::Value(index) => self.plan.values[index].id.name.clone(),
            _ => self.ty(ty),
        }
    }

    fn speeds_typedef(&self, index: usize) -> String {
        let (id, mut dimension) = (&self.plan.values[index].id, String::new());
        let definition = match &self.plan.values[index].shape {
            Shape::Integer { primitive, .. } | Shape::Float { primitive, .. } => {
                self.speeds_type(Ty::Primitive(*primitive))
            }
            Shape::Enumeration(all) => {
                format!(
                    "enum {{\n{}}}",
                    all.iter().map(|it| format!("    {} = {},\n", it.name, it.value)).collect::<String>()
                )
            }
            Shape::String { length } => {
                dimension = format!("[{length} + 1]");
                "char".into()
            }
            Shape::Array { item, count, .. } => {
                dimension = format!("[{count}]");
                self.speeds_type(*item)
            }
            Shape::Structure(it) => {
                let member = |field: &Field| format!("    {} {};\n", self.speeds_type(field.ty), field.about.name);
                format!("struct {{\n{}}}", it.fields.iter().map(member).collect::<String>())
            }
        };
        format!("\n{}typedef {definition} {}{dimension};\n", comment(&id.description), id.name)
    }

    /// Whether the API passes values of a type by their address (9.2.3).
    fn by_address(&self, ty: Ty) -> bool {
        matches!(self.shape(ty), Some(Shape::String { .. } | Shape::Array { .. } | Shape::Structure(_)))
    }

    /// The type of a parameter, and the argument for the value at `address`.
    fn passed(&self, ty: Ty, address: &str) -> (String, String) {
        match self.by_address(ty) {
            true => ("const void *".into(), address.into()),
            false => (self.ty(ty), format!("*({} *){address}", self.ty(ty))),
        }
    }

    /// Adds the two functions of a discrete or continuous flow to `glue`, and gives their names.
    fn speeds_flow(&self, component: &str, field: &Field, thunk: &str, glue: &mut String) -> [String; 2] {
        let ((ty, argument), flow) = (self.passed(field.ty, "value"), &field.about.name);
        let (set, get) = (format!("{component}_Set_{flow}"), format!("{component}_Get_{flow}"));
        let copy = match self.shape(field.ty) {
            Some(Shape::String { length }) => {
                format!("const char *text = {get}(it); strncpy(value, text ? text : \"\", {length})")
            }
            _ if self.by_address(field.ty) => format!("memmove(value, {get}(it), sizeof({}))", self.ty(field.ty)),
            _ => format!("{argument} = {get}(it)"),
        };
        let functions = [
            (field.flags.input, "set", format!("void {set}(void *, {ty})"), format!("{set}(it, {argument})")),
            (field.flags.output, "get", format!("{ty} {get}(void *)"), copy),
        ];
        functions.map(|(wanted, verb, prototype, body)| {
            if !wanted {
                return "NULL".into();
            }
            *glue += &format!("{prototype};\nstatic void {thunk}_{verb}(void *it, void *value) {{ {body}; }}\n");
            format!("{thunk}_{verb}")
        })
    }

    /// Adds the functions of the event flows to `glue` and `api`, and gives the rows of their table.
    fn speeds_events(&self, index: usize, model: &Model, glue: &mut String, api: &mut String) -> String {
        let (component, mut rows) = (&model.id.name, String::new());
        for (at, event) in model.event_sinks.iter().chain(&model.event_sources).enumerate() {
            let ty = event.argument.map_or("NULL".into(), |ty| format!("&{}", self.registered(ty)));
            rows += &format!("{{{}, {}, {ty}", quoted(&event.about.name), quoted(&event.about.description));
            let passed = event.argument.map(|ty| self.passed(ty, "value"));
            let (parameter, argument) =
                passed.map(|(ty, it)| (format!(", {ty} value"), format!(", {it}"))).unwrap_or_default();
            if at < model.event_sinks.len() {
                let name = format!("{component}_{}", flow(event, "_in", &model.event_sources, "_out"));
                *glue += &format!(
                    "void {name}_SignalPresence(void *{parameter}), {name}_SignalAbsence(void *);\n\
                     static void _g{index}_event{at}(void *it, void *value) {{ {name}_SignalPresence(it{argument}); }}\n"
                );
                rows += &format!(", _g{index}_event{at}, {name}_SignalAbsence");
            } else {
                let name = format!("{component}_{}", flow(event, "_out", &model.event_sinks, "_in"));
                let address = event.argument.map_or("NULL", |ty| if self.by_address(ty) { "value" } else { "&value" });
                *glue += &format!(
                    "void {name}_SetPresence(void *it{parameter}) {{ smp_hosted_define(&_g_type{index}, {at}, true, {address}); }}\n\
                     void {name}_SetAbsence(void *it) {{ smp_hosted_define(&_g_type{index}, {at}, false, NULL); }}\n"
                );
                let own = |ty| if self.by_address(ty) { "const char *".into() } else { self.speeds_type(ty) };
                let parameter = event.argument.map(|ty| format!(", {} value", own(ty))).unwrap_or_default();
                *api += &format!(
                    "\nvoid {name}_SetPresence(void *emitter{parameter});\nvoid {name}_SetAbsence(void *emitter);\n"
                );
            }
            rows += "},\n";
        }
        rows
    }

    fn speeds_model(&self, index: usize, model: &Model, code: &Code, api: &mut String) -> String {
        let (id, name, fields) = (&model.id, &model.id.name, format!("_g_fields{index}"));
        let (mut members, mut defaults, mut rows, mut glue, mut parameters) =
            <(String, String, String, String, Vec<_>)>::default();
        for (at, field) in model.fields.iter().enumerate() {
            members += &format!("    {} f{at};\n", self.ty(field.ty));
            defaults += &self.start_field(&format!("self->f{at}"), field, code);
            let [set, get] = self.speeds_flow(name, field, &format!("_g{index}_field{at}"), &mut glue);
            let continuous = field.about.comments.iter().any(|comment| comment == CONTINUOUS);
            rows += &format!("{{{}, {continuous}, {set}, {get}}},\n", self.c_member(&fields, field, &format!("f{at}")));
            if !field.flags.input && !field.flags.output {
                parameters.push(self.passed(field.ty, &format!("&(({fields} *)fields)->f{at}")));
            }
        }
        let events = self.speeds_events(index, model, &mut glue, api);
        let (types, arguments): (Vec<_>, Vec<_>) = parameters.into_iter().unzip();
        let (types, arguments) =
            (if types.is_empty() { "void".into() } else { types.join(", ") }, arguments.join(", "));
        let (field_count, event_count) = (model.fields.len(), model.event_sinks.len() + model.event_sources.len());
        let [rows, events, defaults] = [rows, events, defaults].map(|lines| indent(&lines));
        let (qualified, description, uuid) = (quoted(&id.qualified()), quoted(&id.description), id.uuid);
        format!(
            "
typedef struct {{
    void *wrapper;
{members}}} {fields};
static const smp_hosted_type _g_type{index};

{glue}void *{name}_Init({types});
static void *_g_init{index}(void *fields) {{ return {name}_Init({arguments}); }}
bool {name}_Step(void *, uint64_t);
void {name}_Commit(void *, uint64_t, uint64_t *, uint64_t *);
__attribute__((weak)) short {name}_TimeUnit(void);
__attribute__((weak)) smp_hosted_continuous {name}_ContinuousTimeStep, {name}_ContinuousTimeCommit;
__attribute__((weak)) smp_method {name}_Destroy, {name}_destroy, {name}_Store, {name}_Restore;

static const smp_hosted_field _g_field_list{index}[] = {{
{rows}}};
static const smp_hosted_event _g_event_list{index}[] = {{
{events}}};
static const smp_hosted_type _g_type{index} = {{
    sizeof({fields}), {field_count}, {event_count}, _g_field_list{index}, _g_event_list{index}, SMP_HOSTED_PREVIEW,
    _g_init{index}, {name}_Step, {name}_Commit, {name}_TimeUnit, {name}_ContinuousTimeStep, {name}_ContinuousTimeCommit,
    {name}_Destroy, {name}_destroy, {name}_Store, {name}_Restore}};

static void _g_create{index}(void *model) {{
    {fields} *self = model;
{defaults}    smp_hosted_create(&_g_type{index}, self);
}}

static const smp_model _g_model{index} = {{
    .size = sizeof({fields}), .name = {qualified}, .description = {description}, .uuid = \"{uuid}\",
    .create = _g_create{index}, .destroy = smp_hosted_delete, .store = smp_hosted_store, .restore = smp_hosted_restore}};
"
        )
    }
}
