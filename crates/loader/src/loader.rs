//! The order in which documents are applied. Each file below applies one kind of thing.

mod assembly;
mod catalogue;
mod defaults;
mod links;
mod openings;
mod paths;
mod schedule;
mod settings;
mod size;
mod spelling;
mod templates;
mod triggers;
mod values;

use std::collections::HashSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smpw_kernel::{Error, Result, Simulator};
use smpw_smdl::model::{self, Kind};
use smpw_smdl::{Diagnostic, Diagnostics, DocumentId, Documents, Files, Place, Text, limits};
use smpw_types::{ComponentState, ExceptionKind, ObjectId, ObjectKind, SimulatorState};

use self::paths::{Rebase, Scope};
use crate::Feeders;

/// Applies documents to a simulator whose packages are loaded.
///
/// What is wrong with the documents goes to [`take_diagnostics`](Self::take_diagnostics), and the rest is still
/// applied so that every finding is made. A simulator that was built with an error is not fit to run.
pub struct Loader<'a> {
    sim: &'a Simulator,
    files: &'a dyn Files,
    documents: &'a mut Documents,
    findings: Diagnostics,
    /// The file, the position and the message of each finding, since a file may be applied many times.
    reported: HashSet<(String, u32, String)>,
    before_configure: &'a dyn Fn() -> Result<()>,
    run: Run,
}

/// What one call of `build` or `load` keeps.
#[derive(Default)]
struct Run {
    factories: assembly::Factories,
    /// The instances that were made, in the order of their handles, with where they are named.
    created: Vec<(ObjectId, Place)>,
    /// The parent and the name of each instance that could not be made. Paths through it need no finding.
    missing: HashSet<(ObjectId, String)>,
    /// Containers and references that lack a member because of an error that has its finding.
    spoiled: FxHashSet<ObjectId>,
    /// The models directly below the simulator.
    tops: Vec<ObjectId>,
    links: Vec<Job>,
    settings: Vec<Job>,
    /// Whether a path that leads nowhere may still come to lead somewhere.
    patient: bool,
    field_links: Vec<(ObjectId, ObjectId, Place)>,
    feeders: Feeders,
    event_links: Vec<(ObjectId, ObjectId, model::Link)>,
    interface_links: FxHashSet<(ObjectId, ObjectId)>,
    openings: Vec<openings::Opening>,
    /// They are read when a call first leaves an argument out.
    defaults: Option<defaults::Defaults>,
    tasks: FxHashMap<schedule::TaskKey, Option<ObjectId>>,
    /// How many values, links and activities have been applied.
    spent: u64,
}

/// A part of a document that waits for its turn, or for a model to make what it names.
struct Job {
    scope: Scope,
    /// What its relative paths start from.
    from: ObjectId,
    work: Work,
}

enum Work {
    Link(model::Link),
    Links(model::ComponentLinks),
    LinkBase(DocumentId),
    Setting(model::Setting),
    Instance(model::InstanceConfiguration),
    Component(model::ComponentConfiguration),
    Include(model::Include),
    Configuration(DocumentId),
}

impl<'a> Loader<'a> {
    /// A loader that reads what `documents` lacks through `files`.
    pub fn new(sim: &'a Simulator, files: &'a dyn Files, documents: &'a mut Documents) -> Self {
        Self {
            sim,
            files,
            documents,
            findings: Diagnostics::new(),
            reported: HashSet::new(),
            before_configure: &|| Ok(()),
            run: Run::default(),
        }
    }

    /// Calls `last_word` whenever components have the documents' values, and are about to be configured.
    #[must_use]
    pub fn before_configure(self, last_word: &'a dyn Fn() -> Result<()>) -> Self {
        Self { before_configure: last_word, ..self }
    }

    /// Builds the simulation that the named documents describe, up to but not including [`Simulator::connect`].
    ///
    /// Kinds may come in any order. Among documents of one kind, later values win and earlier events are posted first.
    /// `Err` is the fault of a model.
    pub fn build(&mut self, inputs: &[impl AsRef<str>]) -> Result<()> {
        let Some(inputs) = self.open(inputs) else { return Ok(()) };
        self.apply(&inputs, ObjectId::SIMULATOR, true)?;
        self.check_bounds()?;
        self.check_catalogues(&inputs)
    }

    /// Applies one document below `root`, in any state of the simulator.
    ///
    /// New models are brought as far as the others are: published while the simulator is building, so that further
    /// documents can set their fields, and connected later on. `Err` is the fault of a model.
    pub fn load(&mut self, name: &str, root: ObjectId) -> Result<()> {
        let Some(inputs) = self.open(&[name]) else { return Ok(()) };
        self.apply(&inputs, root, false)?;
        if self.is_building() || self.findings.has_errors() {
            return Ok(());
        }
        for top in self.new_roots() {
            if self.sim.state() == SimulatorState::Standby {
                self.attempt(self.sim.reconnect(top), &self.place_of(top))?;
            } else {
                self.advance(&[top], ComponentState::Configured, Simulator::connect_component)?;
            }
        }
        Ok(())
    }

    /// Every finding since the last call, in the order they were made.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.reported.clear();
        std::mem::take(&mut self.findings).into_iter().collect()
    }

    /// The documents that the names stand for, each once, if all can be read.
    fn open(&mut self, names: &[impl AsRef<str>]) -> Option<Vec<DocumentId>> {
        self.run = Run::default();
        let opened: Vec<_> = names.iter().map(|name| self.documents.open(self.files, name.as_ref())).collect();
        if !self.take_reading_findings() {
            return None;
        }
        let (mut inputs, mut seen) = (Vec::new(), FxHashSet::default());
        for (id, name) in opened.into_iter().zip(names) {
            let Some(id) = id else {
                return self.refuse(Diagnostic::error(format_args!("`{}` is no document to load", name.as_ref())));
            };
            inputs.extend(self.documents.members(id).into_iter().filter(|id| seen.insert(*id)));
        }
        Some(inputs)
    }

    /// Says whether reading went without an error.
    fn take_reading_findings(&mut self) -> bool {
        let findings = self.documents.take_diagnostics();
        let sound = !findings.has_errors();
        self.findings.extend(findings);
        sound
    }

    fn apply(&mut self, inputs: &[DocumentId], root: ObjectId, whole: bool) -> Result<()> {
        let of = |kind| inputs.iter().copied().filter(|id| self.documents[*id].kind() == kind).collect::<Vec<_>>();
        let [assemblies, link_bases, configurations, schedules] =
            [Kind::Assembly, Kind::LinkBase, Kind::Configuration, Kind::Schedule].map(of);
        if self.check_size(&assemblies).is_none() {
            return Ok(());
        }
        self.set_clocks(&schedules)?;
        self.run.factories = assembly::Factories::new(self.sim);
        assemblies.into_iter().try_for_each(|id| self.top_assembly(id, root))?;

        let scope = Scope::new(root, Rebase::Attached);
        let job = |work| Job { scope: scope.clone(), from: root, work };
        self.run.links.extend(link_bases.into_iter().map(Work::LinkBase).map(job));
        self.run.settings.extend(configurations.into_iter().map(Work::Configuration).map(job));
        let roots = if whole { vec![ObjectId::SIMULATOR] } else { self.new_roots() };
        self.bring_up(&roots, whole || !self.is_building())?;
        self.warn_of_openings();
        self.schedules(&schedules, &scope)
    }

    /// Publishes and configures in rounds, so that a child that is made on the way has its values before its Configure.
    fn bring_up(&mut self, roots: &[ObjectId], configure: bool) -> Result<()> {
        self.run.patient = true;
        loop {
            while self.advance(roots, ComponentState::Created, Simulator::publish_component)? {}
            self.work()?;
            (self.before_configure)()?;
            let wanted = configure || !self.run.links.is_empty() || !self.run.settings.is_empty();
            match wanted.then(|| self.advance(roots, ComponentState::Publishing, Simulator::configure_component)) {
                Some(Ok(true)) => {}
                Some(Err(fault)) => {
                    // The fault may well come of a value that did not arrive.
                    self.run.patient = false;
                    return self.work().and(Err(fault));
                }
                _ => break,
            }
        }
        self.run.patient = false;
        self.work()
    }

    /// Takes each component that is in `state` one step on, parents first. Says whether any moved.
    fn advance(
        &mut self,
        roots: &[ObjectId],
        state: ComponentState,
        step: fn(&Simulator, ObjectId) -> Result<()>,
    ) -> Result<bool> {
        let (sim, mut moved) = (self.sim, false);
        let waits = |component: &ObjectId| sim.component_state(*component).is_ok_and(|found| found == state);
        for component in roots.iter().flat_map(|root| sim.subtree(*root).unwrap_or_default()).filter(waits) {
            match step(sim, component) {
                Err(error) if error.is(ExceptionKind::ModelQuarantined) => {}
                Err(Error::Exception(cause)) => {
                    let message = format!("{} cannot be set up: {cause}", self.describe(component));
                    self.report(self.place_of(component).error(message));
                }
                other => other?,
            }
            moved |= !waits(&component);
        }
        Ok(moved)
    }

    /// Does the jobs whose paths lead somewhere. Fields are linked last, so that each input starts at its output's value.
    fn work(&mut self) -> Result<()> {
        self.run.tops = self.sim.children(ObjectId::SIMULATOR, ObjectKind::Model).unwrap_or_default();
        let jobs = std::mem::take(&mut self.run.links).into_iter().chain(std::mem::take(&mut self.run.settings));
        for Job { scope, from, work } in jobs {
            match &work {
                Work::Link(link) => self.link(&scope, from, link),
                Work::Links(links) => self.component_links(&scope, from, links),
                Work::LinkBase(id) => self.link_base(&scope, *id),
                Work::Setting(setting) => self.setting(&scope, from, setting),
                Work::Instance(configuration) => self.instance_configuration(&scope, from, configuration),
                Work::Component(configuration) => self.component_configuration(&scope, from, configuration),
                Work::Include(include) => self.include(&scope, from, include),
                Work::Configuration(id) => self.configuration(&scope, *id),
            }?;
        }
        self.connect_fields()
    }

    /// Keeps a job for the next round.
    fn queue(&mut self, scope: &Scope, from: ObjectId, work: Work) {
        let is_link = matches!(work, Work::Link(_) | Work::Links(_) | Work::LinkBase(_));
        let queue = if is_link { &mut self.run.links } else { &mut self.run.settings };
        queue.push(Job { scope: scope.clone(), from, work });
    }

    /// 5.2.4.2h and 5.2.5.2g.
    fn check_bounds(&mut self) -> Result<()> {
        for holder in self.sim.unmet_bounds() {
            let Some(owner) = self.sim.parent(holder)?.filter(|_| !self.run.spoiled.contains(&holder)) else {
                continue;
            };
            let (kind, name) = (self.sim.kind(holder)?, self.sim.name(holder)?);
            let (lower, count) = (self.sim.bounds(holder)?.lower, self.sim.components(holder)?.len());
            let message =
                format!("the {kind} `{name}` of {} needs at least {lower}, and holds {count}", self.describe(owner));
            let help = match kind {
                ObjectKind::Container => format!("add an instance with `Container=\"{name}\"`"),
                _ => format!("add an interface link with the reference `{name}`"),
            };
            self.report(self.place_of(owner).error(message).with_help(help));
        }
        Ok(())
    }

    fn is_building(&self) -> bool {
        matches!(self.sim.state(), SimulatorState::Building | SimulatorState::Connecting)
    }

    /// The instances that were made in a component that was there before.
    fn new_roots(&self) -> Vec<ObjectId> {
        let first = self.run.created.first().map(|(first, _)| *first);
        let made = self.run.created.iter().map(|(instance, _)| *instance);
        made.filter(|instance| self.sim.parent(*instance).is_ok_and(|parent| parent < first)).collect()
    }

    /// Where a component, or the nearest one above it, is named.
    fn place_of(&self, component: ObjectId) -> Place {
        let mut lineage = std::iter::successors(Some(component), |at| self.sim.parent(*at).ok().flatten());
        let found = lineage.find_map(|at| self.run.created.binary_search_by_key(&at, |(id, _)| *id).ok());
        found.map(|index| self.run.created[index].1.clone()).unwrap_or_default()
    }

    /// An object's path, and a component's type.
    fn describe(&self, object: ObjectId) -> String {
        let path = self.sim.path(object).unwrap_or_default();
        match self.sim.factory_of(object) {
            Ok(Some(factory)) => format!("{path} ({})", factory.type_name),
            _ if object == ObjectId::SIMULATOR => "the simulator".to_owned(),
            _ => path,
        }
    }

    fn document(&self, id: DocumentId) -> Arc<model::Document> {
        self.documents[id].clone()
    }

    /// The document that a file name leads to, once its template parameters are filled in.
    fn follow(&mut self, file: &Text, arguments: &templates::Arguments, kind: Kind) -> Option<DocumentId> {
        let file = self.fill(file, arguments)?;
        if let Some(known) = self.documents.linked(&file).filter(|id| self.documents[*id].kind() == kind) {
            return Some(known);
        }
        let id = self.documents.follow(self.files, &file, kind);
        match (self.take_reading_findings(), id) {
            (true, None) if !self.findings.has_errors() => {
                self.refuse(file.error(format_args!("`{file}` cannot be loaded")))
            }
            (sound, id) => id.filter(|_| sound),
        }
    }

    /// Counts one value, link or activity, and says whether it is within the limit.
    fn spend(&mut self, place: &Place) -> bool {
        self.run.spent += 1;
        if self.run.spent == limits::EXPANDED + 1 {
            let limit = limits::EXPANDED;
            self.report(
                place.error(format_args!("the documents come to more than {limit} values, links and activities")),
            );
        }
        self.run.spent <= limits::EXPANDED
    }

    fn report(&mut self, finding: Diagnostic) {
        let file = finding.place.source().map(|source| source.name().to_owned()).unwrap_or_default();
        let remembered = self.reported.len() < 4 * limits::FINDINGS;
        if !remembered || self.reported.insert((file, finding.place.span().start, finding.message.clone())) {
            self.findings.push(finding);
        }
    }

    /// Reports a finding that leaves no result.
    fn refuse<T>(&mut self, finding: Diagnostic) -> Option<T> {
        self.report(finding);
        None
    }

    /// Makes an exception a finding, and passes a fault on.
    fn attempt<T>(&mut self, result: Result<T>, place: &Place) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Error::Exception(exception)) => Ok(self.refuse(place.error(exception.message()))),
            Err(fault) => Err(fault),
        }
    }
}

impl std::fmt::Debug for Loader<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Loader").finish_non_exhaustive()
    }
}
