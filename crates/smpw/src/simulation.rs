//! One simulation, addressed by paths.

use std::{cell::RefCell, collections::HashSet, path::Path};

use smpw_kernel::Simulator;
use smpw_loader::Feeders;
use smpw_sandbox::Grant;
use smpw_smdl::{Diagnostic, Diagnostics};
use smpw_types::{
    Duration, ExceptionKind, LogKind, Member, ObjectId, ObjectKind, SimulatorState, TypeDefinition, TypeId,
};

use crate::{
    Column, Ending, Error, Interrupt, Result, Run, Stopper, scenario::files::read_at_most, select::select,
    write_atomically,
};

/// The largest breakpoint that is read.
const MAX_BREAKPOINT: usize = u32::MAX as usize;

/// The most columns that are selected at once.
pub(crate) const MAX_COLUMNS: u64 = 1_000_000;

/// What has a value.
const VALUES: [ObjectKind; 3] = [ObjectKind::Field, ObjectKind::Failure, ObjectKind::Property];

/// Reads the file of a breakpoint, without looking into it.
pub fn read_breakpoint(file: &Path) -> Result<Vec<u8>> {
    read_at_most(file, MAX_BREAKPOINT).map_err(Error::file("read", file))
}

/// A simulator with its models, which a [`Scenario`](crate::Scenario) makes. Paths start at the simulator, with or without the first `/`.
///
/// It can be moved to another thread, but not shared between threads.
#[derive(Debug)]
pub struct Simulation {
    simulator: Simulator,
    interrupt: Interrupt,
    pub(crate) stopper: Stopper,
    pub(crate) warnings: Diagnostics,
    /// The folders that any of its packages sees.
    pub(crate) grants: Vec<Grant>,
    /// Made when a value is set, and dropped when models may have changed their links.
    feeders: RefCell<Option<Feeders>>,
    /// The fields that have been set, so that each is warned of once at most.
    once_set: RefCell<HashSet<ObjectId>>,
}

impl Simulation {
    pub(crate) fn new(simulator: Simulator, stopper: Stopper) -> Self {
        Self {
            interrupt: Interrupt::new(simulator.hold_handle()),
            simulator,
            stopper,
            warnings: Diagnostics::new(),
            grants: Vec::new(),
            feeders: RefCell::default(),
            once_set: RefCell::default(),
        }
    }

    /// The whole SMP interface.
    pub fn simulator(&self) -> &Simulator {
        &self.simulator
    }

    /// What loading its documents and setting its first values found amiss.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The simulation time.
    pub fn time(&self) -> Duration {
        self.simulator.simulation_time()
    }

    /// The field, failure or property at a path.
    pub fn find(&self, path: &str) -> Result<ObjectId> {
        Ok(self.simulator.find(ObjectId::SIMULATOR, path, &VALUES)?)
    }

    /// What has a value and matches a path, in the order of the tree. Nothing at all is an error.
    ///
    /// In a name, `*` stands for any characters. `**` stands for any number of models, and `[*]` for every item.
    /// A model stands for its own fields and failures. Wildcards pass over properties and hidden fields.
    pub fn select(&self, pattern: &str) -> Result<Vec<ObjectId>> {
        select(&self.simulator, pattern)
    }

    /// One column for each simple field in what the patterns [`select`](Self::select).
    pub fn columns(&self, patterns: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<Column>> {
        let (simulator, mut seen, mut columns) = (&self.simulator, HashSet::new(), Vec::new());
        for pattern in patterns {
            for object in self.select(pattern.as_ref())? {
                if simulator.kind(object)? == ObjectKind::Property {
                    let message = format!("{} is a property, whose getter may have effects", simulator.path(object)?);
                    return Err(Diagnostic::error(message).with_help("record the field behind it").into());
                }
                if leaf_count(simulator, simulator.type_of(object)?)? > MAX_COLUMNS - columns.len() as u64 {
                    let message = format!("with {} there are more than {MAX_COLUMNS} columns", simulator.path(object)?);
                    return Err(Diagnostic::error(message).into());
                }
                for leaf in simulator.leaves(object)?.into_iter().filter(|leaf| seen.insert(*leaf)) {
                    columns.push(Column::of(simulator, leaf)?);
                }
            }
        }
        Ok(columns)
    }

    /// Runs every event up to and including now + `duration`, as fast as it can, and holds.
    pub fn run_for(&mut self, duration: Duration) -> Result<Ending> {
        self.run(Run::new().duration(duration))
    }

    /// Runs from Standby, and holds. If a model holds the simulation, the run waits while a Zulu event may run it on.
    pub fn run(&mut self, run: Run<'_, '_>) -> Result<Ending> {
        run.execute(self)
    }

    /// Runs as [`run`](Self::run) does, unless a model has ended the simulation while it was being set up.
    pub(crate) fn run_unless_ended(&mut self, run: Run<'_, '_>) -> Result<Ending> {
        self.ended().map_or_else(|| self.run(run), Ok)
    }

    /// How a model has ended the simulation, if one has.
    pub(crate) fn ended(&self) -> Option<Ending> {
        match self.simulator.state() {
            SimulatorState::Exiting => Some(Ending::Exited),
            SimulatorState::Aborting => Some(Ending::Aborted),
            _ => None,
        }
    }

    /// What holds a run from another thread.
    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    /// A breakpoint of the simulation, which must be in Standby.
    pub fn store(&self) -> Result<Vec<u8>> {
        self.store_as("")
    }

    /// Writes a breakpoint to a file. If the process is killed meanwhile, an earlier file of that name stays whole.
    pub fn store_file(&self, file: impl AsRef<Path>) -> Result<()> {
        let file = file.as_ref();
        write_atomically(file, &self.store_as(&self.name_for_models(file))?)
    }

    /// The same, but a quarantine is no error: it gives the refusal.
    pub(crate) fn store_unless_quarantined(&self, file: &Path) -> Result<Option<String>> {
        match self.store_file(file) {
            Err(Error::Exception(refusal)) if self.simulator.has_quarantine() => Ok(Some(refusal.message().into())),
            other => other.map(|()| None),
        }
    }

    /// A breakpoint's file by the path that a sandbox has for it, so that a model can keep files of its own beside it.
    /// Outside the granted folders it is the bare name: models are not told the folders of this machine.
    fn name_for_models(&self, file: &Path) -> String {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let folder = Path::new(".").join(file.parent().unwrap_or(file)).canonicalize().ok();
        let granted = self.grants.iter().find_map(|grant| {
            let below = folder.as_ref()?.strip_prefix(grant.host.canonicalize().ok()?).ok()?;
            let steps: String = below.iter().map(|step| format!("{}/", step.to_string_lossy())).collect();
            Some(format!("{}/{steps}{name}", grant.guest.trim_end_matches('/')))
        });
        granted.unwrap_or_else(|| name.into_owned())
    }

    fn store_as(&self, name: &str) -> Result<Vec<u8>> {
        self.simulator.store(name)?.ok_or_else(|| self.not_in_standby("stored"))
    }

    /// Goes back to a breakpoint of this scenario. One that does not fit is refused before anything is changed.
    pub fn restore(&mut self, breakpoint: &[u8]) -> Result<()> {
        self.restore_as("", breakpoint)
    }

    /// The same from a file.
    pub fn restore_file(&mut self, file: impl AsRef<Path>) -> Result<()> {
        let file = file.as_ref();
        let name = self.name_for_models(file);
        self.restore_as(&name, &read_breakpoint(file)?).map_err(|error| {
            let error = error.without_start(&format!("cannot restore `{name}`: "));
            error.during(format_args!("cannot restore `{}`", file.display()), &Default::default())
        })
    }

    fn restore_as(&self, name: &str, breakpoint: &[u8]) -> Result<()> {
        self.links_may_change();
        if self.simulator.restore(name, breakpoint)? { Ok(()) } else { Err(self.not_in_standby("restored")) }
    }

    /// Disconnects the models and finalises the packages. Values can still be read.
    pub fn exit(&mut self) -> Result<()> {
        Ok(self.simulator.exit()?)
    }

    /// Says so if a link writes to the field.
    pub(crate) fn overwriting(&self, field: ObjectId) -> Option<String> {
        let simulator = &self.simulator;
        let mut feeders = self.feeders.borrow_mut();
        let output = feeders.get_or_insert_with(|| Feeders::of_all(simulator)).of(simulator, field)?;
        let output = simulator.path(output).ok()?;
        Some(format!("`{output}` overwrites the value of `{}`, through a link", simulator.path(field).ok()?))
    }

    /// Logs a warning the first time that a field is set which a link writes to.
    pub(crate) fn warn_if_overwritten(&self, field: ObjectId) -> Result<()> {
        let is_new = self.once_set.borrow_mut().insert(field);
        if is_new && let Some(warning) = self.overwriting(field) {
            let warning = format!("{warning}; force the field to keep a value");
            self.simulator.log(ObjectId::SIMULATOR, &warning, LogKind::WARNING)?;
        }
        Ok(())
    }

    pub(crate) fn links_may_change(&self) {
        self.feeders.take();
    }

    pub(crate) fn not_in_standby(&self, done: &str) -> Error {
        let message = format!("a simulation is {done} in Standby, and this one is {:?}", self.simulator.state());
        Error::Exception(ExceptionKind::InvalidSimulatorState.with(message))
    }
}

/// How many simple values one of this type has.
pub(crate) fn leaf_count(simulator: &Simulator, ty: TypeId) -> Result<u64> {
    match simulator.describe_type(ty)?.definition {
        TypeDefinition::Array { item, count, .. } => Ok(leaf_count(simulator, item)?.saturating_mul(count.into())),
        TypeDefinition::Structure { .. } | TypeDefinition::Class { .. } => {
            let add = |sum: u64, member: Member| Ok(sum.saturating_add(leaf_count(simulator, member.ty)?));
            simulator.members(ty)?.into_iter().try_fold(0, add)
        }
        _ => Ok(1),
    }
}
