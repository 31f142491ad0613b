//! Packages (6.2.2), their sandboxes and their factories (5.3.11).

use std::sync::Arc;

use smpw_types::{DocumentKind, ExceptionKind, Factory, ObjectId, SimulatorState, Uuid, check_name, printable};

use super::faults::tolerate;
use super::{Doing, Frame, Port, Simulator};
use crate::backend::{Package, PackageInfo, Sandbox};
use crate::state::{FactoryId, Notice, PackageId, Quota, SandboxId, State};
use crate::{Error, Fault, FaultKind, Policy, Result};

/// The most bytes in a package's description of itself.
const MAX_INFO: usize = 1 << 16;
/// The most packages that may fail to load before a further failure is a fault of the model that asked. Each keeps a
/// place in the tables of packages and sandboxes.
const MAX_FAILED: usize = 100;

impl State {
    /// The factory of this UUID, if the caller may use it.
    pub(crate) fn find_factory(&self, uuid: Uuid) -> Option<FactoryId> {
        let factory = self.factories.find(uuid)?;
        (!self.frame().confined || self.factories.package_of(factory) == self.frame().package).then_some(factory)
    }

    pub(crate) fn add_factory(&mut self, factory: Factory, package: PackageId) -> Result<()> {
        check_name(&factory.name)?;
        factory.type_name.split("::").try_for_each(check_name)?;
        if let Some(taken) = self.factories.find(factory.uuid) {
            let other = &self.factories[taken];
            let owner = &self.packages[self.factories.package_of(taken)].info.name;
            let message = format!(
                "{} has the UUID {} of {} in package `{owner}`",
                factory.type_name, factory.uuid, other.type_name
            );
            return Err(ExceptionKind::DuplicateUuid.with(message).sent_by(ObjectId::SIMULATOR).into());
        }
        self.charge(Quota::Names, 1)?;
        let size = factory.description.len() + factory.type_name.len() + size_of_val(&factory.implements[..]);
        self.charge(Quota::TextBytes, size as u64)?;
        self.factories.add(factory, package);
        Ok(())
    }
}

impl Simulator {
    /// Loads packages, and initialises each after those it depends on (5.3.7ee, 6.2.3h).
    /// Code that is loaded already is passed over (6.2.3i).
    #[doc(hidden)]
    pub fn load_packages(&self, packages: impl IntoIterator<Item = (Box<dyn Package>, Policy)>) -> Result<()> {
        let before = self.st().packages.count();
        self.start_packages(packages).map_err(|error| {
            let state = self.st();
            let failed = state.packages.count() - state.packages.loaded().count();
            if state.frame().depth == 0 || state.packages.count() == before || failed <= MAX_FAILED {
                return error;
            }
            Fault::new(FaultKind::Limit, format!("more than {MAX_FAILED} packages have failed to load: {error}")).into()
        })
    }

    fn start_packages(&self, packages: impl IntoIterator<Item = (Box<dyn Package>, Policy)>) -> Result<()> {
        let mut fresh = Vec::new();
        for (code, policy) in packages {
            let mut state = self.st();
            if state
                .packages
                .loaded()
                .any(|(_, known)| known.code.as_ref().is_some_and(|known| known.digest() == code.digest()))
            {
                continue;
            }
            let sandbox = state.slots.next_id();
            let package = state.packages.add(Some(code), policy, sandbox);
            drop(state);
            if let Err(error) = self.describe(package) {
                fresh.into_iter().chain([package]).for_each(|package| self.unload(package));
                return Err(error);
            }
            fresh.push(package);
        }
        for (done, &package) in fresh.iter().enumerate() {
            if let Err(error) = self.initialise_package(package) {
                let untouched = fresh[done..].iter().filter(|package| !self.st().packages[**package].initialised);
                untouched.for_each(|package| self.unload(*package));
                return Err(error);
            }
        }
        Ok(())
    }

    /// Forgets a package that has registered nothing, so that it can be loaded again.
    fn unload(&self, package: PackageId) {
        let mut state = self.st();
        let entry = &mut state.packages[package];
        let sandbox = entry.sandbox;
        if entry.code.take().is_some() && sandbox < state.slots.next_id() {
            state.retire(sandbox);
        }
    }

    fn describe(&self, package: PackageId) -> Result<()> {
        let sandbox = self.add_sandbox(package, false)?;
        let info = self.start_sandbox(sandbox)?;
        let mut state = self.st();
        let origin = |package: PackageId| state.packages[package].code.as_ref().map_or("", |code| code.origin());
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
        if let Some(twin) = state.packages.named(&info.name).filter(|twin| *twin != package) {
            return invalid(format!(
                "package `{}` has been loaded from {} already, with other code",
                info.name,
                origin(twin)
            ));
        }
        state.packages[package].info = info;
        Ok(())
    }

    fn initialise_package(&self, package: PackageId) -> Result<()> {
        let (info, sandbox, confined) = {
            let entry = &mut self.st().packages[package];
            if std::mem::replace(&mut entry.initialised, true) {
                return Ok(());
            }
            (entry.info.clone(), entry.sandbox, entry.policy.confined)
        };
        let dependencies = info.dependencies.iter().try_for_each(|name| {
            // A confined package gets only what the user has loaded.
            if self.st().packages.named(name).is_none() && !confined {
                self.environment
                    .load_library(self, name)
                    .or_else(|error| if error.is(ExceptionKind::LibraryNotFound) { Ok(()) } else { Err(error) })?;
            }
            let missing = || {
                ExceptionKind::LibraryNotFound
                    .with(format!("package `{}` needs package `{name}`, which is not loaded", info.name))
            };
            let dependency = self.st().packages.named(name).ok_or_else(missing)?;
            self.initialise_package(dependency)
        });
        dependencies.inspect_err(|_| self.st().packages[package].initialised = false)?;
        self.initialise_sandbox(sandbox, true).map_err(|error| match error {
            Error::Exception(cause) => ExceptionKind::InvalidLibrary
                .with(format!("package `{}` cannot be initialised: {cause}", info.name))
                .into(),
            fault => fault,
        })?;
        self.st().packages[package].set_baseline();
        Ok(())
    }

    fn add_sandbox(&self, package: PackageId, dedicated: bool) -> Result<SandboxId> {
        let state = &mut *self.st();
        let entry = &state.packages[package];
        let code =
            entry.code.as_ref().ok_or_else(|| ExceptionKind::InvalidLibrary.with("the package is not loaded"))?;
        let sandbox = state.slots.add(package, entry.policy.confined, dedicated)?;
        self.sandboxes.push(code.sandbox());
        Ok(sandbox)
    }

    fn start_sandbox(&self, sandbox: SandboxId) -> Result<PackageInfo> {
        let info =
            self.enter(sandbox, ObjectId::SIMULATOR, Doing::Passive("start-up"), |backend, port| backend.start(port))?;
        let mut state = self.st();
        let (backend, batching) = (self.sandbox(sandbox), state.routes.are_allowed());
        let hosted = backend.hosted().is_some();
        let slot = &mut state.slots[sandbox];
        slot.fast = batching && backend.fast_path().is_some() && !hosted;
        slot.hosted = hosted.then(Box::default);
        let direct = backend.direct_path().filter(|_| slot.fast);
        drop(state);
        if let Some(direct) = direct {
            let share = |_: &dyn Sandbox, port: Port<'_>| self.check_shared(sandbox, direct.share(port)?);
            let shared = self.enter(sandbox, ObjectId::SIMULATOR, Doing::Passive("start-up"), share)?;
            self.st().slots[sandbox].shared = Some(shared);
        }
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
        let muted = state.logger.ignored();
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
        self.st().slots.revive(sandbox);
        self.start_sandbox(sandbox)?;
        self.initialise_sandbox(sandbox, false)
    }

    /// Finalises every sandbox, the last one first (5.3.7ee).
    pub(super) fn finalise(&self) -> Result<()> {
        let sandboxes = self.st().slots.ids();
        let mut result = Ok(());
        for sandbox in sandboxes.rev().filter(|sandbox| *sandbox != SandboxId::HOST) {
            if self.st().slots[sandbox].is_alive() {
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
        let depth = self.st().frame().depth;
        let outer = self.st().calls.replace_frame(Frame { depth, ..Frame::HOST });
        let result = work();
        self.st().calls.replace_frame(outer);
        result
    }

    /// What each loaded package says of itself, in the order they were loaded in.
    #[doc(hidden)]
    pub fn packages(&self) -> Vec<PackageInfo> {
        self.st().packages.loaded().map(|(_, package)| package.info.clone()).collect()
    }

    /// `GetFactory` (5.3.7bb).
    pub fn factory(&self, uuid: Uuid) -> Option<Arc<Factory>> {
        let state = self.st();
        state.find_factory(uuid).map(|factory| state.factories[factory].clone())
    }

    /// `GetFactories` (5.3.7cc).
    pub fn factories(&self) -> Vec<Arc<Factory>> {
        let state = self.st();
        let usable = state.factories.iter().filter(|factory| state.find_factory(factory.uuid).is_some());
        usable.cloned().collect()
    }

    /// The name of the package that registered a factory.
    #[doc(hidden)]
    pub fn package_of(&self, factory: Uuid) -> Option<String> {
        let state = self.st();
        let package = state.factories.package_of(state.find_factory(factory)?);
        Some(state.packages[package].info.name.clone())
    }
}

impl Port<'_> {
    /// `RegisterFactory` (5.3.7z).
    pub fn register_factory(self, factory: Factory) -> Result<()> {
        let mut state = self.st();
        if matches!(state.phase(), SimulatorState::Exiting | SimulatorState::Aborting) {
            return Err(ExceptionKind::InvalidSimulatorState.with("the simulation has ended").into());
        }
        let package = state.frame().package;
        state.add_factory(factory, package)
    }
}
