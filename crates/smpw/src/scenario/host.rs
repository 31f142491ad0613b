//! The world as a scenario's models see it: real clocks, and the scenario's own files.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use smpw_kernel::{Environment, LogRecord, Result, Simulator, backend::Package as _};
use smpw_loader::Loader;
use smpw_smdl::{Documents, Files, model::Kind};
use smpw_types::{DateTime, DocumentKind, Duration, ExceptionKind, ObjectId};

use super::{
    Package, Shared,
    files::{OwnFiles, file_name},
    outcome,
};
use crate::{
    Error, Stopper,
    clock::{Instant, unix_time},
    lock, read_breakpoint, write_atomically,
};

pub(super) struct Host {
    pub scenario: Arc<Shared>,
    pub born: Instant,
    pub stopper: Stopper,
}

/// An error of the library as the exception that a model gets.
fn thrown(kind: ExceptionKind) -> impl FnOnce(Error) -> smpw_kernel::Error {
    move |error| match error {
        Error::Fault(fault) => smpw_kernel::Error::Fault(fault),
        other => {
            let findings = other.into_findings();
            let errors = findings.iter().filter(|finding| finding.is_error()).take(5);
            let causes = errors.map(|finding| match finding.place.source() {
                Some(_) => format!("{}: {}", finding.place, finding.message),
                None => finding.message.clone(),
            });
            kind.with(causes.collect::<Vec<_>>().join("; ")).into()
        }
    }
}

impl Host {
    /// The file of a breakpoint that a model has named, if models have a folder and the name is a plain one.
    fn breakpoint(&self, name: &str, refusal: ExceptionKind) -> Result<PathBuf> {
        let folder = self.scenario.breakpoints.as_ref();
        let folder = folder.ok_or_else(|| refusal.with("the scenario names no `breakpoints` folder for its models"))?;
        let plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.+ ".contains(&byte));
        if !plain || name.starts_with('.') || !(1..=200).contains(&name.len()) {
            let rule = "is not a plain file name of letters, digits, spaces, `_`, `-`, `+` and `.`";
            return Err(refusal.with(format!("`{name:.200}` {rule}")).into());
        }
        Ok(folder.join(name))
    }

    /// The package in one of the scenario's own files. It is compiled once for all simulations.
    fn package(&self, file: &str) -> crate::Result<Package> {
        let Shared { sources, found, defaults, gate, .. } = &*self.scenario;
        let identity = sources.identity(file);
        let mut found = lock(found);
        if let Some(known) = found.get(&identity) {
            return Ok(known.clone());
        }
        let bytes = sources.files.fetch(file).map_err(Error::file("read", Path::new(file)))?;
        let signer = gate.admit(&sources.files, &file.into(), &bytes, None)?;
        let package = Package::compile(&file.into(), bytes, defaults.clone(), signer)?;
        found.insert(identity, package.clone());
        Ok(package)
    }
}

impl Environment for Host {
    fn zulu_time(&self) -> DateTime {
        if let Some(clock) = &self.scenario.clock {
            return clock();
        }
        DateTime::from_unix_nanos(unix_time().as_nanos() as i128).unwrap_or_default()
    }

    fn elapsed(&self) -> Duration {
        Duration::from_nanos(self.born.elapsed().as_nanos() as i64)
    }

    fn log(&self, record: &LogRecord<'_>) {
        match &self.scenario.log {
            Some(log) => log(record),
            None => record.trace(),
        }
    }

    fn write_breakpoint(&self, name: &str, breakpoint: &[u8]) -> Result<()> {
        let refusal = ExceptionKind::CannotStore;
        write_atomically(self.breakpoint(name, refusal)?, breakpoint).map_err(thrown(refusal))
    }

    fn read_breakpoint(&self, name: &str) -> Result<Vec<u8>> {
        let refusal = ExceptionKind::CannotRestore;
        read_breakpoint(&self.breakpoint(name, refusal)?).map_err(thrown(refusal))
    }

    fn load_library(&self, simulator: &Simulator, name: &str) -> Result<()> {
        // Code that was written for a native simulator asks for `libpower.so` or `power.dll`.
        let stem = [".wasm", ".so", ".dll", ".dylib"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name);
        let bare = file_name(stem);
        let stems = [stem, bare, bare.strip_prefix("lib").unwrap_or(bare)];
        let listed = |package: &&Package| file_name(package.code.origin()).strip_suffix(".wasm") == Some(stems[2]);
        if simulator.packages().iter().any(|package| stems.contains(&&*package.name)) {
            return Ok(());
        }
        let package = match self.scenario.packages.iter().find(listed) {
            Some(package) => package.clone(),
            None => {
                let file = stems.iter().find_map(|stem| self.scenario.sources.files.find_own(&format!("{stem}.wasm")));
                let missing = || format!("there is no package `{name:.200}` in the scenario's folders");
                let file = file.ok_or_else(|| ExceptionKind::LibraryNotFound.with(missing()))?;
                self.package(&file).map_err(thrown(ExceptionKind::InvalidLibrary))?
            }
        };
        simulator.load_packages([package.loadable(&self.stopper)])
    }

    fn load_document(&self, simulator: &Simulator, kind: DocumentKind, name: &str, root: ObjectId) -> Result<()> {
        let invalid = ExceptionKind::InvalidFile;
        let missing = || invalid.with(format!("there is no document `{name:.200}` in the scenario's folders"));
        let file = OwnFiles(&self.scenario.sources).find(name).ok_or_else(missing)?;
        let wanted = match kind {
            DocumentKind::Assembly => Kind::Assembly,
            DocumentKind::LinkBase => Kind::LinkBase,
            DocumentKind::Schedule => Kind::Schedule,
            DocumentKind::Configuration => Kind::Configuration,
        };
        let (files, mut documents) = (OwnFiles(&self.scenario.sources), Documents::new());
        let found = documents.open(&files, &file).map(|id| documents[id].kind());
        let findings = documents.take_diagnostics();
        if let Some(found) = found.filter(|found| *found != wanted) {
            return Err(invalid.with(format!("`{name}` is {found}, where {wanted} is needed")).into());
        }
        let mut loader = Loader::new(simulator, &files, &mut documents);
        let loaded = if findings.has_errors() { Ok(()) } else { loader.load(&file, root) };
        let warnings =
            outcome(loaded, findings.into_iter().chain(loader.take_diagnostics())).map_err(thrown(invalid))?;
        warnings.iter().for_each(|warning| tracing::warn!("{}: {}", warning.place, warning.message));
        Ok(())
    }
}
