//! From the names of inputs to a scenario, or to all that is wrong with them.

mod sorter;

use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use smpw_kernel::{Isolation, LogRecord, OnFault, Options};
use smpw_smdl::{Diagnostic, Diagnostics, DocumentId, Documents, Files, Text, model::Kind, validate};
use smpw_types::LogKind;

use self::sorter::Sorter;
use super::{
    Clock, Log, Package, PackageSettings, Scenario, Shared, Snapshot,
    files::{Sources, file_name, join},
    manifest::Composed,
    parse,
};
use crate::{
    Assignment, Result,
    bundle::{DETACHED, Trust},
    error::{note, warnings_only},
    lock,
};

const MANIFEST: &str = "smpw.toml";

type Adjustment = Arc<dyn Fn(&mut PackageSettings) + Send + Sync>;

/// Opens scenarios. What is set here wins over `smpw.toml`, and where `None` is given, that has its say.
#[derive(Clone, Default)]
pub struct Opener {
    include: Vec<PathBuf>,
    adjustments: Vec<Adjustment>,
    trust: Trust,
    assignments: Vec<Assignment>,
    batch: Option<bool>,
    sandbox_ceiling: Option<u32>,
    muted: Option<Vec<LogKind>>,
    log: Option<Log>,
    clock: Option<Clock>,
}

impl Opener {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder in which to look for linked documents, and for packages that others need.
    #[must_use]
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.include.push(folder.into());
        self
    }

    /// Changes the settings of every package, after `smpw.toml` has had its say.
    #[must_use]
    pub fn adjust(mut self, change: impl Fn(&mut PackageSettings) + Send + Sync + 'static) -> Self {
        self.adjustments.push(Arc::new(change));
        self
    }

    /// Refuses every package and bundle that `trust` does not accept, before it is unpacked or compiled, and those
    /// that models load too. Unless it is empty, it replaces the `trust` of `smpw.toml`.
    #[must_use]
    pub fn trust(self, trust: Trust) -> Self {
        Self { trust, ..self }
    }

    /// Sets a value in each new simulation as `smpw run --set` does, after those of `smpw.toml`. A field has it
    /// before its model's Configure, which [`Simulation::set`](crate::Simulation::set) comes too late for.
    #[must_use]
    pub fn set(mut self, path: &str, value: impl std::fmt::Display) -> Self {
        self.assignments.push(Assignment { path: path.into(), value: value.to_string().into() });
        self
    }

    fn choose<T: Copy + Send + Sync + 'static>(
        self,
        value: Option<T>,
        place: fn(&mut PackageSettings) -> &mut T,
    ) -> Self {
        let Some(value) = value else { return self };
        self.adjust(move |settings| *place(settings) = value)
    }

    /// What gets a sandbox of its own.
    #[must_use]
    pub fn isolate(self, unit: impl Into<Option<Isolation>>) -> Self {
        self.choose(unit.into(), |settings| &mut settings.policy.isolation)
    }

    /// Whether every package is kept to its own instances and the links that it was given.
    #[must_use]
    pub fn confined(self, confined: impl Into<Option<bool>>) -> Self {
        self.choose(confined.into(), |settings| &mut settings.policy.confined)
    }

    /// What a model's fault leads to.
    #[must_use]
    pub fn on_fault(self, policy: impl Into<Option<OnFault>>) -> Self {
        self.choose(policy.into(), |settings| &mut settings.policy.on_fault)
    }

    /// Whether results have the same bits on every platform, at some cost in speed.
    #[must_use]
    pub fn strict(self, strict: impl Into<Option<bool>>) -> Self {
        self.choose(strict.into(), |settings| &mut settings.sandbox.strict)
    }

    /// What WASI's random numbers follow from.
    #[must_use]
    pub fn seed(self, seed: impl Into<Option<u64>>) -> Self {
        self.choose(seed.into(), |settings| &mut settings.sandbox.seed)
    }

    /// Whether to use the fast path. Results do not depend on it.
    #[must_use]
    pub fn batch(self, batch: impl Into<Option<bool>>) -> Self {
        Self { batch: batch.into().or(self.batch), ..self }
    }

    /// Lowers `max_sandboxes` to this, if `smpw.toml` allows more.
    #[must_use]
    pub fn cap_sandboxes(self, most: u32) -> Self {
        Self { sandbox_ceiling: Some(most), ..self }
    }

    /// The predefined kinds of log message to drop, in place of debug messages.
    #[must_use]
    pub fn mute(self, kinds: &[LogKind]) -> Self {
        Self { muted: Some(kinds.to_vec()), ..self }
    }

    /// Hands the models' log messages to `log`, and not to `tracing`.
    #[must_use]
    pub fn log(self, log: impl Fn(&LogRecord<'_>) + Send + Sync + 'static) -> Self {
        Self { log: Some(Arc::new(log)), ..self }
    }

    /// Takes Zulu time (5.1.2c) from `clock`, and not from the system.
    #[must_use]
    pub fn clock(self, clock: impl Fn() -> crate::DateTime + Send + Sync + 'static) -> Self {
        Self { clock: Some(Arc::new(clock)), ..self }
    }

    /// Opens a folder with a `smpw.toml`, that file, or any mix of packages, bundles and SMDL documents.
    pub fn open(&self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Scenario> {
        self.read_paths(inputs).into_scenario()
    }

    /// Opens named files that are held in memory. If one is called `smpw.toml`, it says which are inputs;
    /// otherwise all are, but for signatures.
    ///
    /// Such a scenario reaches no file of this machine: the output files of its `smpw.toml` are passed over, and
    /// with a warning its `restore`, `breakpoints` and `folders`. Its limits do count, so use [`adjust`](Self::adjust) to bound those of a stranger.
    pub fn open_bytes(
        &self,
        files: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<u8>>)>,
    ) -> Result<Scenario> {
        let files = files.into_iter().map(|(name, bytes)| (name.as_ref().to_owned(), Arc::new(bytes.into()))).collect();
        self.open_snapshot(Snapshot { inputs: Vec::new(), include: Vec::new(), files })
    }

    pub(crate) fn open_snapshot(&self, Snapshot { mut inputs, include, files }: Snapshot) -> Result<Scenario> {
        if inputs.is_empty() {
            inputs.extend(files.iter().map(|(name, _)| name.clone()).filter(|name| !name.ends_with(DETACHED)));
            if inputs.iter().any(|name| file_name(name) == MANIFEST) {
                inputs.retain(|name| file_name(name) == MANIFEST);
            }
        }
        let memory = files.into_iter().map(|(name, bytes)| (name, Arc::unwrap_or_clone(bytes))).collect();
        let [inputs, include] = [inputs, include].map(|names| names.into_iter().map(Text::from).collect::<Vec<_>>());
        self.read(Sources::in_memory(memory), &inputs, &include, Diagnostics::new()).into_scenario()
    }

    /// Every finding about the inputs, by file and position: those of reading and of clause 5.4 and, where there
    /// are packages, those of building the simulation and of the paths in its plan. Nothing is connected or run.
    pub fn check(&self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Diagnostics {
        let Reading { shared, mut findings } = self.read_paths(inputs);
        let buildable = !findings.has_errors() && !shared.packages.is_empty();
        lock(&shared.parsed).iter().for_each(|documents| findings.extend(validate(documents)));
        if buildable {
            let scenario = Scenario(Arc::new(shared), None);
            #[cfg(not(target_family = "wasm"))]
            findings.extend(crate::unattended::check(&scenario));
            let mut simulation = scenario.empty();
            let start = &scenario.run_settings().start;
            let built = scenario.populate(&mut simulation, start.early()).and_then(|()| {
                findings.extend(simulation.warnings().iter().cloned());
                findings.extend(start.warnings(&simulation));
                scenario.run_settings().apply(&simulation).map(drop)
            });
            findings.extend(built.err().into_iter().flat_map(crate::Error::into_findings));
        }
        // The loader and the rules can find the same fault.
        let (mut seen, mut distinct) = (HashSet::new(), Diagnostics::new());
        distinct.extend(findings.into_iter().filter(|one| seen.insert((one.place.to_string(), one.message.clone()))));
        distinct.sort();
        distinct
    }

    /// Reads documents and all that they link to, for a tool that works on what they say. It gives the set, the inputs
    /// among it, and the warnings of reading.
    #[doc(hidden)]
    pub fn documents(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<(Documents, Vec<DocumentId>, Diagnostics)> {
        let Reading { shared, mut findings } = self.read_paths(inputs);
        if shared.documents.is_empty() && !findings.has_errors() {
            findings.push(Diagnostic::error("none of the inputs is an XML document of SMP"));
        }
        let mut documents = lock(&shared.parsed).pop().unwrap_or_default();
        let ids = shared.documents.iter().filter_map(|name| documents.open(&shared.sources, name)).collect();
        Ok((documents, ids, warnings_only(findings)?))
    }

    fn read_paths(&self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Reading {
        let mut findings = Diagnostics::new();
        let mut name_of = |path: &Path| {
            if path.to_str().is_none() {
                findings.push(Diagnostic::error(format_args!("the name `{}` is not valid Unicode", path.display())));
            }
            path.to_str().map(Text::from)
        };
        let inputs: Vec<Text> = inputs.into_iter().filter_map(|path| name_of(path.as_ref())).collect();
        let include: Vec<Text> = self.include.iter().filter_map(|path| name_of(path)).collect();
        self.read(Sources::default(), &inputs, &include, findings)
    }

    fn read(&self, sources: Sources, inputs: &[Text], include: &[Text], findings: Diagnostics) -> Reading {
        let Sorter {
            mut sources, mut findings, manifest, gate, packages: files, documents: mut names, bundles, ..
        } = Sorter::sort(sources, inputs, &self.trust.0, findings);
        for folder in include.iter().chain(&manifest.include) {
            if sources.files.memory.is_none() && !sources.files.is_folder(folder) {
                findings.push(folder.error(format_args!("there is no folder `{folder}` to search")));
            }
            sources.files.include.push(folder.to_string());
            sources.files.own(folder, true);
        }

        // They come last, so that their values win.
        names.extend(manifest.composed.iter().map(Composed::name));
        let (mut documents, ids) = parse(&sources, &manifest.composed, &names);
        findings.extend(documents.take_diagnostics());
        let assembly = ids.iter().map(|id| &documents[*id]).find(|document| document.kind() == Kind::Assembly);
        let title = manifest.title.or_else(|| assembly.map(|assembly| assembly.named.name.to_string()));

        let adjusted = |settings: &PackageSettings| {
            let mut settings = settings.clone();
            self.adjustments.iter().for_each(|change| change(&mut settings));
            settings
        };
        let (mut packages, mut found) = (Vec::new(), HashMap::new());
        // Compiling takes long, and a scenario file with an error may have lost a pin or a limit.
        for (file, bytes, settings, signer) in if findings.has_errors() { Vec::new() } else { files } {
            let identity = sources.identity(&file);
            if let Ok(Some(package)) = note(&mut findings, Package::compile(&file, bytes, adjusted(&settings), signer))
            {
                found.insert(identity, package.clone());
                packages.push(package);
            }
        }

        findings.extend(Package::unlike_copies(&packages));

        let mut options = Options::default();
        options.batching = self.batch.or(manifest.batch).unwrap_or(options.batching);
        options.max_sandboxes = manifest.max_sandboxes.unwrap_or(options.max_sandboxes);
        options.max_sandboxes = options.max_sandboxes.min(self.sandbox_ceiling.unwrap_or(u32::MAX));
        options.muted = self.muted.clone().unwrap_or(options.muted);
        let file =
            |input: &Text| if sources.files.is_folder(input) { join(input, MANIFEST) } else { input.to_string() };
        let mut plan = manifest.plan;
        plan.start.set.extend_from_slice(&self.assignments);
        let shared = Shared {
            inputs: inputs.iter().map(file).collect(),
            title: title.unwrap_or_else(|| inputs.first().map(|input| input.to_string()).unwrap_or_default()),
            sources,
            bundles,
            gate,
            documents: names,
            composed: manifest.composed,
            parsed: Mutex::new(vec![documents]),
            packages,
            found: Mutex::new(found),
            defaults: adjusted(&manifest.defaults),
            options,
            breakpoints: manifest.breakpoints,
            log: self.log.clone(),
            clock: self.clock.clone(),
            plan,
            warnings: Diagnostics::new(),
        };
        Reading { shared, findings }
    }
}

impl std::fmt::Debug for Opener {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Opener").field("include", &self.include).finish_non_exhaustive()
    }
}

/// As much of a scenario as could be read.
struct Reading {
    shared: Shared,
    findings: Diagnostics,
}

impl Reading {
    fn into_scenario(self) -> Result<Scenario> {
        Ok(Scenario(Arc::new(Shared { warnings: warnings_only(self.findings)?, ..self.shared }), None))
    }
}
