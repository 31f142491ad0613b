//! A compiled package.

use std::sync::Arc;

use sha2::{Digest, Sha256};
use smpw_kernel::backend::{Package, Sandbox};

use crate::engine::Program;
use crate::exports::Exports;
use crate::imports::{self, Import};
use crate::instance::{Instance, excused};
use crate::plan::Plan;
use crate::sandbox::Running;
use crate::wasi::{self, Source};
use crate::{Interrupt, LoadError, Settings, inspect};

/// The compiled code of a package, with its settings. Clones share it, so that any number of simulators,
/// on any threads, can load a package that has been compiled once.
pub struct Code {
    compiled: Arc<Compiled>,
    /// Each simulator owns a clone, and so has random numbers of its own.
    random: Source,
    interrupt: Interrupt,
}

pub(crate) struct Compiled {
    origin: String,
    digest: [u8; 32],
    pub settings: Settings,
    pub program: Program,
    /// What serves each function that the host gives its core modules.
    pub imports: Vec<Import>,
    pub exports: Exports,
    /// Whether all its functions pass values in the same memory.
    pub has_one_memory: bool,
    pub uses_wasi: bool,
    /// The faster way that it has and may take, if any.
    pub path: Option<Path>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Path {
    /// The routes of `fast-path`.
    Fast,
    Direct,
}

impl Path {
    fn of(exports: &Exports, has_one_memory: bool, settings: &Settings) -> Option<Self> {
        if settings.fuel.is_some() {
            None
        } else if exports.direct_path.is_some() && has_one_memory {
            Some(Self::Direct)
        } else {
            exports.fast_path.is_some().then_some(Self::Fast)
        }
    }
}

impl Code {
    /// Checks and compiles a package, or takes it from the cache. None of its code runs.
    /// `origin` names the file in messages.
    pub fn compile(origin: &str, bytes: &[u8], settings: &Settings) -> Result<Self, LoadError> {
        let compiled = excused(|| Compiled::new(origin, bytes, settings));
        Ok(Self::of(Arc::new(compiled.map_err(|error| LoadError { origin: origin.to_owned(), ..error })?)))
    }

    fn of(compiled: Arc<Compiled>) -> Self {
        Self { random: Source::new(compiled.settings.seed, compiled.digest), compiled, interrupt: Interrupt::default() }
    }

    /// The same code, whose sandboxes `interrupt` can end.
    #[must_use]
    pub fn with_interrupt(self, interrupt: &Interrupt) -> Self {
        Self { interrupt: interrupt.clone(), ..self }
    }
}

impl Compiled {
    fn new(origin: &str, bytes: &[u8], settings: &Settings) -> Result<Self, LoadError> {
        if bytes.len() as u64 > settings.compile_bytes {
            let (size, limit) = (bytes.len(), settings.compile_bytes);
            return Err(LoadError::new(format!("it has {size} bytes (the limit `compile_bytes` is {limit})")));
        }
        let contents = inspect(bytes)?;
        contents.check()?;
        let digest = Sha256::digest(bytes).into();
        let plan = Plan::new(bytes)?;
        let exports = Exports::of(&contents, &plan)?;
        let imports = imports::bind(&plan)?;
        let has_one_memory = plan.memories() == 1;
        Ok(Self {
            origin: origin.to_owned(),
            digest,
            settings: settings.clone(),
            path: Path::of(&exports, has_one_memory, settings),
            imports,
            exports,
            has_one_memory,
            uses_wasi: contents.imports.iter().any(|name| wasi::provides(name)),
            program: Program::new(plan, &digest, settings)?,
        })
    }
}

impl Clone for Code {
    fn clone(&self) -> Self {
        Self::of(self.compiled.clone()).with_interrupt(&self.interrupt)
    }
}

impl std::fmt::Debug for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Code").field("origin", &self.compiled.origin).finish_non_exhaustive()
    }
}

impl Package for Code {
    fn origin(&self) -> &str {
        &self.compiled.origin
    }

    /// The SHA-256 of the file.
    fn digest(&self) -> &[u8] {
        &self.compiled.digest
    }

    fn sandbox(&self) -> Box<dyn Sandbox> {
        Box::new(Running::new(Instance::new(self.compiled.clone(), self.interrupt.clone()), self.random.for_sandbox()))
    }
}
