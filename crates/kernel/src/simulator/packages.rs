//! Packages (6.2.2), their sandboxes and their factories (5.3.11).

use std::sync::Arc;

use smpw_types::{DocumentKind, ExceptionKind, Factory, ObjectId, SimulatorState, Uuid, check_name, printable};

use super::calls::Notice;
use super::faults::tolerate;
use super::{Doing, Pending, Port, Simulator};
use crate::backend::{Package, PackageInfo};
use crate::state::{PackageEntry, PackageId, Quota, SandboxId, Slot, State, Status};
use crate::{Error, Fault, FaultKind, Policy, Result};

/// The most bytes in a package's description of itself.
const MAX_INFO: usize = 1 << 16;
/// The most packages that may fail to load before a further failure is a fault of the model that asked. Each keeps a
/// place in the tables of packages and sandboxes.
const MAX_FAILED: usize = 100;

impl State {
    pub(super) fn add_host_package(&mut self) {
        let package = self.add_package(None, Policy::default());
        self.packages[0].info.name = "host".into();
        self.packages[0].initialised = true;
        self.add_slot(package, false);
    }

    fn add_package(&mut self, code: Option<Box<dyn Package>>, policy: Policy) -> PackageId {
        let name = code.as_ref().map(|code| code.origin().to_owned()).unwrap_or_default();
        self.packages.push(PackageEntry {
            info: PackageInfo { name, ..PackageInfo::default() },
            code,
            policy,
            sandbox: SandboxId(self.slots.len() as u32),
            initialised: false,
            usage: [0; 5],
            baseline: [0; 5],
            burst: (0, 0),
            logged: (0, 0),
        });
        PackageId(self.packages.len() as u32 - 1)
    }

    fn add_slot(&mut self, package: PackageId, dedicated: bool) -> SandboxId {
        self.slots.push(Slot {
            package,
            confined: self.packages[package.index()].policy.confined,
            status: Status::Alive,
            fast: false,
            dedicated,
            budget: super::batch::FIRST_BUDGET,
            pending: Pending::default(),
            hosted: None,
        });
        SandboxId(self.slots.len() as u32 - 1)
    }

    fn loaded(&self) -> impl Iterator<Item = (PackageId, &PackageEntry)> {
        (0..).map(PackageId).zip(&self.packages).filter(|(_, package)| package.code.is_some())
    }

    fn package_named(&self, name: &str) -> Option<PackageId> {
        self.loaded().find(|(_, package)| package.info.name == name).map(|(id, _)| id)
    }

    /// The factory of this UUID, if the caller may use it.
    pub(crate) fn find_factory(&self, uuid: Uuid) -> Option<u32> {
        let index = *self.factory_index.get(&uuid)?;
        (!self.frame.confined || self.factories[index as usize].1 == self.frame.package).then_some(index)
    }

    pub(crate) fn add_factory(&mut self, factory: Factory, package: PackageId) -> Result<()> {
        check_name(&factory.name)?;
        factory.type_name.split("::").try_for_each(check_name)?;
        if let Some(&taken) = self.factory_index.get(&factory.uuid) {
            let (other, owner) = &self.factories[taken as usize];
            let owner = &self.packages[owner.index()].info.name;
            let message = format!(
                "{} has the UUID {} of {} in package `{owner}`",
                factory.type_name, factory.uuid, other.type_name
            );
            return Err(ExceptionKind::DuplicateUuid.with(message).sent_by(ObjectId::SIMULATOR).into());
        }
        self.charge(Quota::Names, 1)?;
        let size = factory.description.len() + factory.type_name.len() + size_of_val(&factory.implements[..]);
        self.charge(Quota::TextBytes, size as u64)?;
        self.factory_index.insert(factory.uuid, self.factories.len() as u32);
        self.factories.push((Arc::new(factory), package));
        Ok(())
    }
}

impl Simulator {
    /// Loads packages, and initialises each after those it depends on (5.3.7ee, 6.2.3h).
    /// Code that is loaded already is passed over (6.2.3i).
    #[doc(hidden)]
    pub fn load_packages(&self, packages: impl IntoIterator<Item = (Box<dyn Package>, Policy)>) -> Result<()> {
        let before = self.st().packages.len();
        self.start_packages(packages).map_err(|error| {
            let state = self.st();
            let failed = state.packages.len() - 1 - state.loaded().count();
            if state.frame.depth == 0 || state.packages.len() == before || failed <= MAX_FAILED {
                return error;
            }
            Fault::new(FaultKind::Limit, format!("more than {MAX_FAILED} packages have failed to load: {error}")).into()
        })
    }

    fn start_packages(&self, packages: impl IntoIterator<Item = (Box<dyn Package>, Policy)>) -> Result<()> {
        let mut fresh = Vec::new();
        for (code, policy) in packages {
            let mut state = self.st();
            if state.loaded().any(|(_, known)| known.code.as_ref().is_some_and(|known| known.digest() == code.digest()))
            {
                continue;
            }
            let package = state.add_package(Some(code), policy);
            drop(state);
            if let Err(error) = self.describe(package) {
                fresh.into_iter().chain([package]).for_each(|package| self.unload(package));
                return Err(error);
            }
            fresh.push(package);
        }
        for (done, &package) in fresh.iter().enumerate() {
            if let Err(error) = self.initialise_package(package) {
                let untouched = fresh[done..].iter().filter(|package| !self.st().packages[package.index()].initialised);
                untouched.for_each(|package| self.unload(*package));
                return Err(error);
            }
        }
        Ok(())
    }

    /// Forgets a package that has registered nothing, so that it can be loaded again.
    fn unload(&self, package: PackageId) {
        let mut state = self.st();
        let entry = &mut state.packages[package.index()];
        let sandbox = entry.sandbox;
        if entry.code.take().is_some() && sandbox.index() < state.slots.len() {
            state.retire(sandbox);
        }
    }

    fn describe(&self, package: PackageId) -> Result<()> {
        let sandbox = self.add_sandbox(package, false)?;
        let info = self.start_sandbox(sandbox)?;
        let mut state = self.st();
        let origin =
            |package: PackageId| state.packages[package.index()].code.as_ref().map_or("", |code| code.origin());
        let invalid =
            |cause: String| Err(ExceptionKind::InvalidLibrary.with(format!("{}: {cause}", origin(package))).into());
        let plain = |name: &String| {
            (1..256).contains(&name.len()) && name.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-.".contains(&b))
        };
        if info.version.len() + info.description.len() + 256 * info.dependencies.len() > MAX_INFO {
            return invalid(format!("it describes itself in more than {MAX_INFO} bytes"));
        }
        if let Some(name) = [&info.name].into_iter().chain(&info.dependencies).find(|name| !plain(name)) {
            return invalid(format!(
                "`{:.80}` is not a package name of letters, digits, `_`, `-` and `.`",
                printable(name)
            ));
        }
        if let Some(twin) = state.package_named(&info.name).filter(|twin| *twin != package) {
            return invalid(format!(
                "package `{}` has been loaded from {} already, with other code",
                info.name,
                origin(twin)
            ));
        }
        state.packages[package.index()].info = info;
        Ok(())
    }

    fn initialise_package(&self, package: PackageId) -> Result<()> {
        let (info, sandbox, confined) = {
            let entry = &mut self.st().packages[package.index()];
            if std::mem::replace(&mut entry.initialised, true) {
                return Ok(());
            }
            (entry.info.clone(), entry.sandbox, entry.policy.confined)
        };
        let dependencies = info.dependencies.iter().try_for_each(|name| {
            // A confined package gets only what the user has loaded.
            if self.st().package_named(name).is_none() && !confined {
                self.environment
                    .load_library(self, name)
                    .or_else(|error| if error.is(ExceptionKind::LibraryNotFound) { Ok(()) } else { Err(error) })?;
            }
            let missing = || {
                ExceptionKind::LibraryNotFound
                    .with(format!("package `{}` needs package `{name}`, which is not loaded", info.name))
            };
            let dependency = self.st().package_named(name).ok_or_else(missing)?;
            self.initialise_package(dependency)
        });
        dependencies.inspect_err(|_| self.st().packages[package.index()].initialised = false)?;
        self.initialise_sandbox(sandbox, true).map_err(|error| match error {
            Error::Exception(cause) => ExceptionKind::InvalidLibrary
                .with(format!("package `{}` cannot be initialised: {cause}", info.name))
                .into(),
            fault => fault,
        })?;
        let entry = &mut self.st().packages[package.index()];
        entry.baseline = entry.usage;
        Ok(())
    }

    fn add_sandbox(&self, package: PackageId, dedicated: bool) -> Result<SandboxId> {
        let mut state = self.st();
        let most = state.options.max_sandboxes;
        let code =
            state.packages[package.index()].code.as_ref().filter(|_| state.live_sandboxes < most).ok_or_else(|| {
                let message = format!(
                    "the simulation needs more than {most} sandboxes (the limit `max_sandboxes`); isolate by package"
                );
                ExceptionKind::InvalidSimulatorState.with(message)
            })?;
        self.sandboxes.push(code.sandbox());
        state.live_sandboxes += 1;
        Ok(state.add_slot(package, dedicated))
    }

    fn start_sandbox(&self, sandbox: SandboxId) -> Result<PackageInfo> {
        let info =
            self.enter(sandbox, ObjectId::SIMULATOR, Doing::Passive("start-up"), |backend, port| backend.start(port))?;
        let mut state = self.st();
        let (backend, batching) = (self.sandbox(sandbox), state.options.batching);
        let (slot, hosted) = (state.slot_mut(sandbox), backend.hosted().is_some());
        slot.fast = batching && backend.fast_path().is_some() && !hosted;
        slot.hosted = hosted.then(Box::default);
        drop(state);
        if hosted {
            self.prepare_hosting()?;
        }
        Ok(info)
    }

    fn initialise_sandbox(&self, sandbox: SandboxId, first: bool) -> Result<()> {
        self.call(sandbox, ObjectId::SIMULATOR, Doing::Step("Initialise"), |backend, port| {
            backend.initialise(port, first)
        })?;
        let mut state = self.st();
        let muted = state.logger.muted;
        state.notify_fast_path(sandbox, Notice::Enable { muted });
        Ok(())
    }

    /// Starts a further sandbox of a package, for one instance.
    pub(super) fn dedicated_sandbox(&self, package: PackageId) -> Result<SandboxId> {
        let sandbox = self.add_sandbox(package, true)?;
        self.restart_sandbox(sandbox).inspect_err(|_| self.st().retire(sandbox))?;
        Ok(sandbox)
    }

    /// Gives a sandbox a fresh copy of a package that has registered itself before.
    pub(crate) fn restart_sandbox(&self, sandbox: SandboxId) -> Result<()> {
        self.st().slot_mut(sandbox).status = Status::Alive;
        self.start_sandbox(sandbox)?;
        self.initialise_sandbox(sandbox, false)
    }

    /// Finalises every sandbox, the last one first (5.3.7ee).
    pub(super) fn finalise(&self) -> Result<()> {
        let count = self.st().slots.len() as u32;
        let mut result = Ok(());
        for sandbox in (1..count).rev().map(SandboxId) {
            if self.st().slot(sandbox).status == Status::Alive {
                let finalised = self.call(sandbox, ObjectId::SIMULATOR, Doing::Step("Finalise"), |backend, port| {
                    backend.finalise(port)
                });
                result = result.and(tolerate(finalised));
            }
        }
        result
    }

    /// `LoadLibrary` (5.3.7ee): the environment finds the package.
    pub fn load_library(&self, path: &str) -> Result<()> {
        self.st().steer("load a package")?;
        self.as_host(|| self.environment.load_library(self, path)).map_err(|error| error.sent_by(ObjectId::SIMULATOR))
    }

    /// Loads an assembly, a link base, a schedule or a configuration that the environment finds.
    pub fn load_document(&self, kind: DocumentKind, path: &str, root: ObjectId) -> Result<()> {
        self.st().steer("load a document")?;
        self.st().tree.component(root)?;
        self.environment.load_document(self, kind, path, root).map_err(|error| error.sent_by(ObjectId::SIMULATOR))
    }

    /// Runs `work` outside the caller's confinement and limits, for work that the simulator does itself.
    pub(crate) fn as_host<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = self.st().frame;
        self.st().frame = super::Frame { depth: outer.depth, ..super::Frame::HOST };
        let result = work();
        self.st().frame = outer;
        result
    }

    /// What each loaded package says of itself, in the order they were loaded in.
    #[doc(hidden)]
    pub fn packages(&self) -> Vec<PackageInfo> {
        self.st().loaded().map(|(_, package)| package.info.clone()).collect()
    }

    /// `GetFactory` (5.3.7bb).
    pub fn factory(&self, uuid: Uuid) -> Option<Arc<Factory>> {
        let state = self.st();
        state.find_factory(uuid).map(|index| state.factories[index as usize].0.clone())
    }

    /// `GetFactories` (5.3.7cc).
    pub fn factories(&self) -> Vec<Arc<Factory>> {
        let state = self.st();
        let usable = state.factories.iter().filter(|(factory, _)| state.find_factory(factory.uuid).is_some());
        usable.map(|(factory, _)| factory.clone()).collect()
    }

    /// The name of the package that registered a factory.
    #[doc(hidden)]
    pub fn package_of(&self, factory: Uuid) -> Option<String> {
        let state = self.st();
        let package = state.factories[state.find_factory(factory)? as usize].1;
        Some(state.packages[package.index()].info.name.clone())
    }
}

impl Port<'_> {
    /// `RegisterFactory` (5.3.7z).
    pub fn register_factory(self, factory: Factory) -> Result<()> {
        let mut state = self.st();
        if matches!(state.phase, SimulatorState::Exiting | SimulatorState::Aborting) {
            return Err(ExceptionKind::InvalidSimulatorState.with("the simulation has ended").into());
        }
        let package = state.frame.package;
        state.add_factory(factory, package)
    }
}
