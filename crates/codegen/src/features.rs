//! The list of what was generated last, from which the next time tells what has gone or changed.

use std::collections::{HashMap, HashSet};

use smpw_types::{Direction, printable};

use crate::plan::{About, Identity, Operation, Plan, Property, Shape, Ty};
use crate::{Folder, Result, error};

pub(crate) const FILE: &str = "smpw-features.txt";
const VERSION: &str = "version 1";

/// In the kind of a line that gives a detail of another, such as `base of the model`.
const DETAIL: &str = " of the ";

/// One line each: the kind, the qualified name and the signature, with tabs between them.
struct List<'p> {
    plan: &'p Plan,
    text: String,
    owner: String,
}

impl List<'_> {
    fn ty(&self, ty: Ty) -> String {
        match ty {
            Ty::Primitive(kind) => kind.name().into(),
            Ty::Value(index) => self.plan.values[index].id.qualified(),
            Ty::Object => "a component".into(),
        }
    }

    fn owner(&mut self, kind: &str, name: String) {
        self.text += &format!("{kind}\t{name}\n");
        self.owner = name;
    }

    fn feature(&mut self, kind: &str, name: &str, signature: &str) {
        self.text += format!("{kind}\t{}::{name}\t{signature}", self.owner).trim_end();
        self.text.push('\n');
    }

    /// A detail of the present owner.
    fn detail(&mut self, kind: &str, signature: &str) {
        self.text += format!("{kind}\t{}\t{signature}", self.owner).trim_end();
        self.text.push('\n');
    }

    fn typed<'a>(&mut self, kind: &str, features: impl Iterator<Item = (&'a About, Option<Ty>)>) {
        for (about, ty) in features {
            self.feature(kind, &about.name, &ty.map(|ty| self.ty(ty)).unwrap_or_default());
        }
    }

    fn invokables(&mut self, operations: &[Operation], properties: &[Property]) {
        for operation in operations {
            let parameters = operation.parameters.iter().map(|parameter| match parameter.direction {
                Direction::In => self.ty(parameter.ty),
                direction => format!("{direction:?} {}", self.ty(parameter.ty)),
            });
            let result = operation.result.map(|ty| format!(" -> {}", self.ty(ty))).unwrap_or_default();
            let signature = format!("({}){result}", parameters.collect::<Vec<_>>().join(", "));
            self.feature("operation", &operation.about.name, &signature);
            let names: Vec<_> = operation.parameters.iter().map(|parameter| &*parameter.name).collect();
            self.feature("parameter list of the operation", &operation.about.name, &names.join(", "));
        }
        for Property { about, ty, access, attached, .. } in properties {
            let attached = if attached.is_some() { ", with an attached field" } else { "" };
            self.feature("property", &about.name, &format!("{}, {access:?}{attached}", self.ty(*ty)));
        }
    }

    fn of(plan: &Plan) -> String {
        const SHAPE: &str = "shape of the type";
        let mut list = List { plan, text: format!("{VERSION}\n"), owner: String::new() };
        for value in &plan.values {
            list.owner("type", value.id.qualified());
            match &value.shape {
                Shape::Enumeration(literals) => literals.iter().for_each(|it| list.feature("literal", &it.name, "")),
                Shape::Structure(structure) => {
                    list.typed("field", structure.fields.iter().map(|it| (&it.about, Some(it.ty))));
                    list.typed("constant", structure.constants.iter().map(|it| (&it.about, Some(it.ty))));
                }
                Shape::Array { item, count, .. } => list.detail(SHAPE, &format!("{}[{count}]", list.ty(*item))),
                Shape::String { length } => list.detail(SHAPE, &format!("text of {length} bytes")),
                Shape::Integer { primitive, unit, .. } | Shape::Float { primitive, unit, .. } => {
                    list.detail(SHAPE, &format!("{primitive} {}", printable(unit)));
                }
            }
        }
        for interface in &plan.interfaces {
            list.owner("interface", interface.id.qualified());
            list.invokables(&interface.operations, &interface.properties);
        }
        for model in &plan.models {
            list.owner("model", model.id.qualified());
            let base = model.bases.last().map(|base| plan.models[*base].id.qualified());
            list.detail("base of the model", &base.unwrap_or_default());
            list.typed("constant", model.constants.iter().map(|it| (&it.about, Some(it.ty))));
            list.typed("field", model.fields.iter().map(|it| (&it.about, Some(it.ty))));
            list.typed("association", model.associations.iter().map(|it| (&it.about, Some(it.ty))));
            list.typed("entry point", model.entry_points.iter().map(|about| (about, None)));
            list.typed("event sink", model.event_sinks.iter().map(|it| (&it.about, it.argument)));
            list.typed("event source", model.event_sources.iter().map(|it| (&it.about, it.argument)));
            list.typed("container", model.containers.iter().map(|it| (&it.about, None)));
            list.typed("reference", model.references.iter().map(|it| (&it.about, None)));
            list.invokables(&model.operations, &model.properties);
        }
        list.text
    }
}

fn rows(text: &str) -> impl Iterator<Item = ((&str, &str), &str)> {
    text.lines().filter_map(|line| {
        let (kind, rest) = line.split_once('\t')?;
        let (name, signature) = rest.split_once('\t').unwrap_or((rest, ""));
        Some(((kind, name), signature))
    })
}

/// The line for what a feature is called in the user's code, where that depends on which other features there are.
pub(crate) fn identifier(kind: &str, model: &Identity, feature: &str, identifier: &str) -> String {
    format!("identifier{DETAIL}{kind}\t{}::{feature}\t{identifier}\n", model.qualified())
}

/// Writes the list of a plan, and warns of each difference that may concern the user's code.
pub(crate) fn record(folder: &mut Folder, plan: &Plan) -> Result<()> {
    let (old, new) = (folder.read(FILE)?.unwrap_or_default(), List::of(plan) + &folder.identifiers);
    if old.lines().any(|line| line.starts_with("version ") && line != VERSION) {
        return Err(error(format_args!("`{}` is from a newer smpw, and this one reads {VERSION}", folder.shown(FILE))));
    }
    let (now, mut gone): (HashMap<_, _>, _) = (rows(&new).collect(), HashSet::new());
    for (key @ (kind, name), before) in rows(&old) {
        let shown = |signature: &str| if signature.is_empty() { "nothing".into() } else { format!("`{signature}`") };
        match now.get(&key) {
            None if kind.contains(DETAIL) => {}
            None if name.rsplit_once("::").is_some_and(|(owner, _)| gone.contains(owner)) => {}
            None => {
                gone.insert(name);
                folder.warn(format!("the {kind} `{name}` has been removed; any code of yours for it is left as it is"));
            }
            Some(&after) if after != before => {
                let (before, after) = (shown(before), shown(after));
                folder
                    .warn(format!("the {kind} `{name}` has changed from {before} to {after}; adapt your code to that"));
            }
            Some(_) => {}
        }
    }
    folder.generate(FILE, "#", &new)
}
