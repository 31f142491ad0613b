//! Spells out what a short document leaves to the models: containers, the kinds of links, and the types of values.

use smpw_kernel::Value as Typed;
use smpw_smdl::model::{Action, Activity, Child, Content, Document, Instance, Link, Setting, Value, ValueKind};
use smpw_smdl::{Place, Text};
use smpw_types::{ObjectId, ObjectKind};

use super::Loader;
use super::paths::{Rebase, Scope};
use super::values::SETTABLE;

const TOP: ObjectId = ObjectId::SIMULATOR;

impl Loader<'_> {
    /// A document that has been built at the top of this simulator, with all that the schemas of Level 2 demand.
    ///
    /// It is meant for those of a scenario file, which have no template parameters, sub-assemblies or nested components.
    pub fn spell_out(&mut self, document: &Document) -> Document {
        self.run.tops = self.sim.children(TOP, ObjectKind::Model).unwrap_or_default();
        let scope = Scope::new(TOP, Rebase::Attached);
        let mut document = document.clone();
        match &mut document.content {
            Content::Assembly(assembly) => _ = self.spell_instance(&scope, TOP, &mut assembly.root),
            Content::LinkBase(link_base) => {
                for link in link_base.components.iter_mut().flat_map(|component| &mut component.links) {
                    self.spell_link(&scope, link);
                }
            }
            Content::Schedule(schedule) => {
                for task in &mut schedule.tasks {
                    let short = std::mem::take(&mut task.activities);
                    task.activities = short.iter().flat_map(|activity| self.spell_activity(&scope, activity)).collect();
                }
            }
            _ => {}
        }
        document
    }

    fn spell_instance(&mut self, scope: &Scope, parent: ObjectId, instance: &mut Instance) -> Option<()> {
        let sim = self.sim;
        let this = self.resolve(scope, parent, &instance.named.name, super::paths::COMPONENT).ok()?;
        if parent != TOP {
            instance.container = instance.container.with(sim.name(sim.container_of(this).ok()??).ok()?);
        }
        for child in &mut instance.children {
            if let Child::Model(child) = child {
                self.spell_instance(scope, this, child);
            }
        }
        let own = sim.path(this).ok()?;
        for setting in std::mem::take(&mut instance.settings) {
            let Setting::Property { property, value } = &setting else {
                instance.settings.push(setting);
                continue;
            };
            for (object, typed) in self.parts(scope, this, property, value) {
                let path = self.path_text(object, property);
                let name = path.with(path.strip_prefix(&own).and_then(|rest| rest.get(1..)).unwrap_or(&path));
                let value = typed_value(typed, &value.place);
                instance.settings.push(match sim.kind(object) {
                    Ok(ObjectKind::Property) => Setting::Property { property: name, value },
                    _ => Setting::Field(Value { field: name, ..value }),
                });
            }
        }
        Some(())
    }

    fn spell_link(&mut self, scope: &Scope, link: &mut Link) -> Option<()> {
        *link = self.explicit(scope, TOP, link).ok()?;
        let [owner, client] = super::links::end_kinds(&link.kind);
        link.owner = self.absolute(scope, &link.owner, owner);
        link.client = self.absolute(scope, &link.client, client);
        Some(())
    }

    /// An activity that sets an array or a structure becomes one for each simple part.
    fn spell_activity(&mut self, scope: &Scope, activity: &Activity) -> Vec<Activity> {
        let mut spelt = activity.clone();
        match &mut spelt.action {
            Action::Trigger { entry_point } => {
                *entry_point = self.absolute(scope, entry_point, &[ObjectKind::EntryPoint])
            }
            Action::CallOperation { operation, parameters } => {
                if let Some(object) = self.peek(scope, TOP, operation, &[ObjectKind::Operation]) {
                    *operation = self.path_text(object, operation);
                    let known = self.sim.parameters(object).unwrap_or_default();
                    for given in parameters {
                        let ty = known.iter().find(|known| given.parameter == known.name).map(|known| known.ty);
                        if let Some(typed) = ty.and_then(|ty| self.typed(scope, object, ty, &given.value)) {
                            given.value = typed_value(typed, &given.value.place);
                        }
                    }
                }
            }
            Action::SetProperty { property, value } => {
                let mut simple = Vec::new();
                for (object, typed) in self.parts(scope, TOP, property, value) {
                    if !matches!(self.sim.kind(object), Ok(ObjectKind::Property)) {
                        let message =
                            format!("`{property}` is no property, and another simulator's schedule may not set it");
                        self.report(property.warning(message));
                    }
                    let path = self.path_text(object, property);
                    match typed {
                        Typed::Array(items) if matches!(self.sim.kind(object), Ok(ObjectKind::Field)) => {
                            simple.extend(
                                (0..).zip(items).map(|(index, item)| (path.with(format!("{path}[{index}]")), item)),
                            );
                        }
                        typed => simple.push((path, typed)),
                    }
                }
                let is_split = simple.len() > 1;
                let part = |(index, (property, typed))| {
                    let mut named = activity.named.clone();
                    if is_split {
                        named.id = named.id.with(format!("{}_{index}", named.id));
                        named.name = named.name.with(format!("{}_{index}", named.name));
                    }
                    Activity {
                        named,
                        action: Action::SetProperty { property, value: typed_value(typed, &value.place) },
                    }
                };
                return (0_usize..).zip(simple).map(part).collect();
            }
            _ => {}
        }
        vec![spelt]
    }

    /// The fields or the property that a value sets, each with its part.
    fn parts(&mut self, scope: &Scope, from: ObjectId, path: &Text, value: &Value) -> Vec<(ObjectId, Typed)> {
        let mut parts = Vec::new();
        if let Ok(object) = self.resolve(scope, from, path, SETTABLE) {
            self.assign(scope, object, value, &mut parts);
        }
        parts
    }

    fn absolute(&mut self, scope: &Scope, path: &Text, kinds: &[ObjectKind]) -> Text {
        self.resolve(scope, TOP, path, kinds).map_or_else(|_| path.clone(), |object| self.path_text(object, path))
    }

    /// An object's path, at the place where it was written.
    fn path_text(&self, object: ObjectId, written: &Text) -> Text {
        self.sim.path(object).map_or_else(|_| written.clone(), |path| written.with(path))
    }
}

fn typed_value(typed: Typed, place: &Place) -> Value {
    let kind = match typed {
        Typed::Simple(simple) => ValueKind::Simple(simple),
        Typed::Literal(name, value) => ValueKind::Enumeration { value, literal: name.into() },
        Typed::Array(items) => {
            ValueKind::Array { start: 0, items: items.into_iter().map(|item| typed_value(item, place)).collect() }
        }
        Typed::Structure(members) => {
            let member = |(name, typed): (String, Typed)| Value { field: name.into(), ..typed_value(typed, place) };
            ValueKind::Structure(members.into_iter().map(member).collect())
        }
        other => ValueKind::Unparsed { kind: None, text: other.to_string().into() },
    };
    Value { field: Text::default(), kind, place: place.clone() }
}
