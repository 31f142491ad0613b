//! Makes the instances of assemblies, and queues their links and settings in the order in which they override.

use std::collections::HashMap;
use std::sync::Arc;

use smpw_kernel::{Factory, Result, Simulator};
use smpw_smdl::model::{Assembly, Child, Implementation, Instance, Kind, Named, SubAssembly};
use smpw_smdl::{DocumentId, Text};
use smpw_types::{ObjectId, ObjectKind, Uuid, check_name};

use super::paths::{Rebase, Scope};
use super::templates::Arguments;
use super::{Loader, Work};

/// The factories of each qualified name.
#[derive(Default)]
pub(super) struct Factories(HashMap<String, Vec<Arc<Factory>>>);

impl Factories {
    pub fn new(sim: &Simulator) -> Self {
        let mut factories = Self::default();
        for factory in sim.factories() {
            factories.0.entry(factory.type_name.clone()).or_default().push(factory);
        }
        factories
    }

    fn ending_in(&self, name: &str) -> Vec<Arc<Factory>> {
        let named = self.0.iter().filter(|(known, _)| known.rsplit("::").next() == name.rsplit("::").next());
        let mut found: Vec<_> = named.flat_map(|(_, factories)| factories).cloned().collect();
        found.sort_by(|a, b| a.type_name.cmp(&b.type_name));
        found
    }
}

/// Where an instance goes, and under which name. The names may use the parameters of the file they are written in.
struct Seat<'s> {
    parent: ObjectId,
    container: &'s Text,
    named: &'s Named,
    arguments: &'s Arguments,
}

impl Loader<'_> {
    pub(super) fn top_assembly(&mut self, id: DocumentId, parent: ObjectId) -> Result<()> {
        let document = self.document(id);
        let Some(assembly) = document.assembly() else { return Ok(()) };
        let Some(arguments) = self.bind(&assembly.parameters, &Arguments::default()) else { return Ok(()) };
        let seat = Seat { parent, container: &Text::default(), named: &assembly.root.named, arguments: &arguments };
        self.assembly(assembly, &seat, &arguments).map(drop)
    }

    /// Gives the scope of the assembly's root, if that could be made.
    fn assembly(&mut self, assembly: &Assembly, seat: &Seat, arguments: &Arguments) -> Result<Option<Scope>> {
        let Some(root) = self.create(&assembly.root, seat, arguments)? else { return Ok(None) };
        let alias = self.fill(&assembly.root.named.name, arguments).map(|name| name.into_owned());
        let scope = Scope { alias, arguments: arguments.clone(), ..Scope::new(root, Rebase::Assembly) };
        self.contents(&assembly.root, root, &scope)?;
        for configuration in &assembly.configurations {
            self.queue(&scope, root, Work::Instance(configuration.clone()));
        }
        Ok(Some(scope))
    }

    fn contents(&mut self, instance: &Instance, this: ObjectId, scope: &Scope) -> Result<()> {
        let arguments = &scope.arguments;
        for child in &instance.children {
            match child {
                Child::Model(child) => {
                    let seat = Seat { parent: this, container: &child.container, named: &child.named, arguments };
                    if let Some(made) = self.create(child, &seat, arguments)? {
                        self.contents(child, made, scope)?;
                    }
                }
                Child::Assembly(sub) => self.sub_assembly(sub, this, arguments)?,
            }
        }
        // After those of the children, since a parent may set their fields.
        instance.links.iter().for_each(|link| self.queue(scope, this, Work::Link(link.clone())));
        instance.settings.iter().for_each(|setting| self.queue(scope, this, Work::Setting(setting.clone())));
        Ok(())
    }

    fn sub_assembly(&mut self, sub: &SubAssembly, parent: ObjectId, outer: &Arguments) -> Result<()> {
        let seat = Seat { parent, container: &sub.container, named: &sub.named, arguments: outer };
        let document = self.follow(&sub.assembly, outer, Kind::Assembly).map(|id| self.document(id));
        let assembly = document.as_ref().and_then(|document| document.assembly());
        let arguments = assembly.and_then(|assembly| self.bind_given(&assembly.parameters, &sub.arguments, outer));
        let Some((assembly, arguments)) = assembly.zip(arguments) else {
            self.leave_empty(&seat);
            return Ok(());
        };
        let Some(scope) = self.assembly(assembly, &seat, &arguments)? else { return Ok(()) };
        let scope = Scope { rebase: Rebase::Attached, arguments: arguments.or(outer), ..scope };
        if let Some(id) = sub.link_base.as_ref().and_then(|file| self.follow(file, outer, Kind::LinkBase)) {
            self.queue(&scope, scope.root, Work::LinkBase(id));
        }
        if let Some(id) = sub.configuration.as_ref().and_then(|file| self.follow(file, outer, Kind::Configuration)) {
            self.queue(&scope, scope.root, Work::Configuration(id));
        }
        let scope = Scope { arguments: outer.or(&arguments), ..scope };
        for configuration in &sub.configurations {
            self.queue(&scope, scope.root, Work::Instance(configuration.clone()));
        }
        Ok(())
    }

    fn create(&mut self, instance: &Instance, seat: &Seat, arguments: &Arguments) -> Result<Option<ObjectId>> {
        let uuid = self.factory(&instance.implementation, arguments);
        let name = self.fill(&seat.named.name, seat.arguments).and_then(|name| match check_name(&name) {
            Ok(()) => Some(name),
            Err(cause) => self.refuse(name.error(cause.message()).with_clause("5.2.1a")),
        });
        let mut made = None;
        if let (Some(uuid), Some(name), Some(container)) = (uuid, name, self.container(seat, uuid)) {
            let description = [seat.named, &instance.named].map(|named| &named.description);
            let description = description[usize::from(description[0].is_empty())];
            made = self.attempt(self.sim.create(uuid, &name, description, container), name.place())?;
        }
        match made {
            Some(made) => self.run.created.push((made, seat.named.name.place().clone())),
            None => {
                self.leave_empty(seat);
                instance.walk(&mut |below| _ = self.factory(&below.implementation, arguments));
            }
        }
        Ok(made)
    }

    /// Notes that an instance is missing, so that what follows from that is not reported too.
    fn leave_empty(&mut self, seat: &Seat) {
        if let Some(name) = self.fill(&seat.named.name, seat.arguments) {
            self.run.missing.insert((seat.parent, name.to_string()));
        }
        match self.sim.child(seat.parent, seat.container, Some(ObjectKind::Container)) {
            Ok(Some(container)) => _ = self.run.spoiled.insert(container),
            _ => self.run.spoiled.extend(self.sim.children(seat.parent, ObjectKind::Container).unwrap_or_default()),
        }
    }

    /// The container for an instance; `Some(None)` is the simulator's own.
    fn container(&mut self, seat: &Seat, implementation: Option<Uuid>) -> Option<Option<ObjectId>> {
        let (sim, parent) = (self.sim, seat.parent);
        if !seat.container.is_empty() {
            let name = self.fill(seat.container, seat.arguments)?;
            return self.feature(parent, &name, ObjectKind::Container).map(Some);
        }
        if parent == ObjectId::SIMULATOR {
            return Some(None);
        }
        // An assembly that is loaded below a component names no container for its root.
        let factory = sim.factory(implementation?)?;
        let containers = sim.children(parent, ObjectKind::Container).unwrap_or_default();
        let takes = |container: &&ObjectId| {
            let wanted = sim.bounds(**container).ok().and_then(|bounds| bounds.item_type);
            containers.len() == 1 || wanted.is_none_or(|ty| ty == factory.uuid || factory.implements.contains(&ty))
        };
        match containers.iter().filter(takes).collect::<Vec<_>>()[..] {
            [only] => Some(Some(*only)),
            ref fitting => {
                let (parent, count) = (self.describe(parent), fitting.len());
                let message = format!("{parent} has {count} containers for `{}`, and one is needed", factory.type_name);
                let error = seat.named.name.error(message);
                self.refuse(if count > 1 { error.with_help("name one as its `container`") } else { error })
            }
        }
    }

    fn factory(&mut self, implementation: &Implementation, arguments: &Arguments) -> Option<Uuid> {
        let Implementation { uuid, name, model } = implementation;
        if uuid.is_some_and(|uuid| self.sim.factory(uuid).is_some()) {
            return *uuid;
        }
        let written = self.fill(name, arguments)?;
        let (name, factories) = (written.trim_start_matches("::"), &self.run.factories);
        let found = match factories.0.get(name) {
            Some(found) if found.len() == 1 && uuid.is_none() => return Some(found[0].uuid),
            Some(found) => found.clone(),
            // Without its catalogue, an assembly of SMP 2.0 tells only the last part of a model's name.
            None if model.is_some() && !name.contains("::") => factories.ending_in(name),
            None => Vec::new(),
        };
        match (&found[..], uuid) {
            ([only], None) => Some(only.uuid),
            ([only], Some(uuid)) => {
                let message = format!("no package implements {uuid}, so `{name}` ({}) is taken by its name", only.uuid);
                self.report(written.warning(message));
                Some(only.uuid)
            }
            ([], _) => {
                let error = written.error(format_args!("no loaded package implements `{name}`"));
                let error = error.with_help(match name.starts_with("blocks::") {
                    true => "add `blocks` to the inputs: that package is built in",
                    false => "add its package to the inputs",
                });
                let error = match self.findings.wants_suggestions().then(|| factories.ending_in(name)).as_deref() {
                    Some([alike, ..]) => error.with_help(format_args!("did you mean `{}`?", alike.type_name)),
                    Some([]) => error.suggest(name, factories.0.keys()),
                    None => error,
                };
                self.refuse(error)
            }
            _ => {
                let all: Vec<_> = found.iter().map(|found| format!("{} ({})", found.type_name, found.uuid)).collect();
                let error = written.error(format_args!("`{name}` has several implementations: {}", all.join(", ")));
                self.refuse(error.with_help("give the UUID of one as the `Implementation`"))
            }
        }
    }
}
