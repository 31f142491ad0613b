//! Inputs that have been read and compiled, from which simulations are made.

mod blocks;
mod export;
pub(crate) mod files;
mod host;
mod manifest;
mod open;
pub(crate) mod package;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use smpw_kernel::{LogRecord, Options, Simulator};
use smpw_loader::Loader;
use smpw_smdl::{Diagnostic, Diagnostics, DocumentId, Documents};

pub use self::{
    export::Export,
    files::Content,
    open::Opener,
    package::{Package, PackageSettings},
};
use self::{files::AllFiles, host::Host, manifest::Composed, package::Gate};
use crate::{
    Assignment, BundleEntry, InitialState, Result, RunSettings, Simulation, Stopper, clock::Instant,
    error::warnings_only, initial_state::assign_early, lock,
};

type Log = Arc<dyn Fn(&LogRecord<'_>) + Send + Sync>;
type Clock = Arc<dyn Fn() -> crate::DateTime + Send + Sync>;

/// Packages and documents, read and compiled once.
///
/// It makes any number of independent simulations, on any thread. Clones share everything.
#[derive(Clone)]
pub struct Scenario(
    Arc<Shared>,
    /// That of all its simulations. Without it, each has its own.
    Option<Stopper>,
);

struct Shared {
    title: String,
    /// The files that it was opened from.
    inputs: Vec<String>,
    sources: AllFiles,
    bundles: Vec<BundleEntry>,
    gate: Gate,
    /// The documents among the inputs, in order.
    documents: Vec<String>,
    /// Those of them that a scenario file spells.
    composed: Vec<Composed>,
    /// Sets of parsed documents that no build is using. A build takes one and gives it back.
    parsed: Mutex<Vec<Documents>>,
    packages: Vec<Package>,
    /// Every package that has been compiled, by the identity of its file.
    found: Mutex<HashMap<String, Package>>,
    /// For the packages that models load.
    defaults: PackageSettings,
    options: Options,
    breakpoints: Option<PathBuf>,
    log: Option<Log>,
    clock: Option<Clock>,
    plan: RunSettings,
    warnings: Diagnostics,
}

/// All that a scenario has read, from which another process can open it.
pub struct Snapshot {
    /// The names of the files to open; none for those that [`Opener::open_bytes`] takes.
    pub inputs: Vec<String>,
    /// The search path.
    pub include: Vec<String>,
    /// Every file, by its name.
    pub files: Vec<(String, Arc<Vec<u8>>)>,
}

impl Snapshot {
    /// All that a scenario has read so far.
    pub fn of(scenario: &Scenario) -> Self {
        scenario.snapshot()
    }

    /// Opens it, and reads no file for that.
    pub fn open(self, opener: &Opener) -> Result<Scenario> {
        opener.open_snapshot(self)
    }
}

impl Scenario {
    /// Opens a folder with a `smpw.toml`, that file, or any mix of packages, bundles and SMDL documents.
    /// [`Opener`] has more choices.
    pub fn open(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        Opener::new().open(inputs)
    }

    /// A new simulation in Standby, after the `restore` and the `set` of its `smpw.toml`: where `smpw run` starts.
    pub fn simulation(&self) -> Result<Simulation> {
        self.started(&self.0.plan.start)
    }

    /// The same scenario, whose simulations `stopper` can end from another thread, even while they are being made.
    #[must_use]
    pub fn stopped_by(&self, stopper: &Stopper) -> Self {
        Self(self.0.clone(), Some(stopper.clone()))
    }

    pub(crate) fn started(&self, start: &InitialState) -> Result<Simulation> {
        let mut simulation = self.empty();
        self.connect(&mut simulation, start.early())?;
        start.apply(&mut simulation)?;
        let warnings = start.warnings(&simulation);
        simulation.warnings.extend(warnings);
        Ok(simulation)
    }

    /// Brings an empty simulation to Standby. Its models find the `early` values in their Configure.
    pub(crate) fn connect(&self, simulation: &mut Simulation, early: &[Assignment]) -> Result<()> {
        self.populate(simulation, early)?;
        Ok(simulation.simulator().connect()?)
    }

    /// A new simulation with its models made and linked, but still in Building state. Its
    /// [`Simulator::connect`] brings it to Standby, without the `restore` and the `set` of `smpw.toml`.
    pub fn build(&self) -> Result<Simulation> {
        let mut simulation = self.empty();
        self.populate(&mut simulation, &[])?;
        Ok(simulation)
    }

    /// A simulation with nothing in it yet, to be traced or watched before [`populate`](Self::populate).
    #[doc(hidden)]
    pub fn empty(&self) -> Simulation {
        self.empty_with(self.0.options.clone())
    }

    pub(crate) fn empty_unbatched(&self) -> Simulation {
        let mut options = self.0.options.clone();
        options.batching = false;
        self.empty_with(options)
    }

    fn empty_with(&self, options: Options) -> Simulation {
        let stopper = self.1.clone().unwrap_or_default();
        let host = Host { scenario: self.0.clone(), born: Instant::now(), stopper: stopper.clone() };
        let simulator = Simulator::new(options, host);
        smpw_hosted::install(&simulator);
        let mut simulation = Simulation::new(simulator, stopper);
        let grants = self.0.packages.iter().flat_map(|package| &package.settings().sandbox.folders);
        simulation.grants = grants.cloned().collect();
        simulation
    }

    /// Loads the packages and then the documents into a simulation that is in Building state.
    pub(crate) fn populate(&self, simulation: &mut Simulation, early: &[Assignment]) -> Result<()> {
        let Shared { sources, documents: names, parsed, packages, .. } = &*self.0;
        load(simulation, packages)?;
        let spare = lock(parsed).pop();
        let mut documents = spare.unwrap_or_else(|| {
            let (mut documents, _) = parse(sources, &self.0.composed, names);
            // The scenario has these from its first reading.
            documents.take_diagnostics();
            documents
        });
        let set_early = || assign_early(simulation, early);
        let mut loader = Loader::new(simulation.simulator(), sources, &mut documents).before_configure(&set_early);
        let built = loader.build(names);
        let found = loader.take_diagnostics();
        drop(loader);
        simulation.warnings = outcome(built, found)?;
        lock(parsed).push(documents);
        Ok(())
    }

    /// A simulation that has no models, and has this package as its first.
    pub(crate) fn led_by(&self, package: &Package) -> Result<Simulation> {
        let simulation = self.empty();
        load(&simulation, [package].into_iter().chain(&self.0.packages))?;
        Ok(simulation)
    }

    /// What each package publishes, as SMDL: the name and the XML of its catalogue, and then of its package document.
    /// One instance of each model is made for it.
    #[doc(hidden)]
    pub fn catalogues(&self) -> Result<Vec<[(String, String); 2]>> {
        let simulation = self.empty();
        let simulator = simulation.simulator();
        load(&simulation, &self.0.packages)?;
        let xml = |document| smpw_smdl::write(&document).map_err(|finding| crate::Error::from(*finding));
        let describe = |(catalogue, package): (smpw_smdl::model::Document, _)| {
            let name = catalogue.named.name.to_string();
            Ok([(format!("{name}.smpcat"), xml(catalogue)?), (format!("{name}.smppkg"), xml(package)?)])
        };
        let packages = simulator.packages();
        let names: Vec<_> = packages.iter().map(|info| &*info.name).collect();
        smpw_loader::describe(simulator, &names)?.into_iter().map(describe).collect()
    }

    /// The `title` of its `smpw.toml`, or else the name of an input.
    pub fn title(&self) -> &str {
        &self.0.title
    }

    /// What its `smpw.toml` says a run does.
    pub fn run_settings(&self) -> &RunSettings {
        &self.0.plan
    }

    /// The packages among its inputs.
    #[doc(hidden)]
    pub fn packages(&self) -> &[Package] {
        &self.0.packages
    }

    /// The bundles among its inputs.
    #[doc(hidden)]
    pub fn bundles(&self) -> &[BundleEntry] {
        &self.0.bundles
    }

    /// What reading its files found amiss. [`Simulation::warnings`] has those of building.
    pub fn warnings(&self) -> &Diagnostics {
        &self.0.warnings
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let Shared { inputs, sources, .. } = &*self.0;
        Snapshot { inputs: inputs.clone(), include: sources.files.include.clone(), files: sources.files.fetched() }
    }

    /// What the documents among its inputs hold, in order. They may lie in bundles.
    pub(crate) fn documents(&self) -> Vec<Vec<u8>> {
        self.0.documents.iter().filter_map(|name| smpw_smdl::Files::read(&self.0.sources, name).ok()).collect()
    }

    /// The settings of a package that a model loads, and the most sandboxes.
    pub(crate) fn allowances(&self) -> (&PackageSettings, u32) {
        (&self.0.defaults, self.0.options.max_sandboxes)
    }

    /// Whether a file is one that the scenario has read.
    pub(crate) fn has_read(&self, file: &Path) -> bool {
        file.is_file() && file.to_str().is_some_and(|name| self.0.sources.files.has_read(name))
    }
}

impl std::fmt::Debug for Scenario {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scenario").field("title", &self.0.title).finish_non_exhaustive()
    }
}

/// Reads the documents of these names, and gives those that could be read.
fn parse(sources: &AllFiles, composed: &[Composed], names: &[String]) -> (Documents, Vec<DocumentId>) {
    let mut documents = Documents::new();
    for one in composed {
        documents.add(sources, &one.name(), &one.source, one.document.clone());
    }
    let ids = names.iter().filter_map(|name| documents.open(sources, name)).collect();
    (documents, ids)
}

fn load<'a>(simulation: &Simulation, packages: impl IntoIterator<Item = &'a Package>) -> Result<()> {
    let loadable = packages.into_iter().map(|package| package.loadable(&simulation.stopper));
    Ok(simulation.simulator().load_packages(loadable)?)
}

/// The warnings of the loader, or its errors. Those come before a fault, which may well follow from them.
fn outcome(result: smpw_kernel::Result<()>, found: impl IntoIterator<Item = Diagnostic>) -> Result<Diagnostics> {
    let mut findings = Diagnostics::new();
    findings.extend(found);
    let warnings = warnings_only(findings)?;
    Ok(result.map(|()| warnings)?)
}
