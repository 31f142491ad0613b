//! Takes a component apart, into core modules and the steps that join them. Every engine follows the same plan.
//!
//! wasmparser validates the component first, so its indices and its core types are right. What a valid component can
//! still do is to be huge once it is unfolded, so all that the plan holds is counted against a [`Budget`].

#![forbid(unsafe_code)]

mod parts;
mod scope;
mod types;
mod walk;

use std::sync::Arc;

use wasmparser::FuncType;

use crate::LoadError;
use crate::abi::{Adapter, Lifted, Options, Signature};

/// Bytes that a plan may take while it is made.
const MAX_BYTES: usize = 128 << 20;
/// What an entry in a list or a map counts for, besides its name.
const ENTRY_BYTES: usize = 128;

/// What a core module imports, or the host uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Extern {
    /// An export of the core instance with this number.
    Export { instance: usize, name: String },
    /// The function of the host with this number in [`Plan::lowered`].
    Lowered(usize),
}

/// A step of making a sandbox. Instances, functions and memories are each numbered in the order of their steps.
pub(crate) enum Step {
    /// Makes an instance of a module, given each of its imports in order.
    Instance { module: usize, imports: Vec<Extern> },
    /// Finds a function that the host calls.
    Function(
        Extern,
        #[cfg_attr(not(target_family = "wasm"), expect(dead_code, reason = "wasmtime tells it"))] FuncType,
    ),
    /// Finds a memory that the host reads and writes.
    Memory(Extern),
}

/// A function that the host gives to the core modules.
pub(crate) struct Lowered {
    pub target: Target,
    pub options: Options,
    pub core_type: FuncType,
}

pub(crate) enum Target {
    /// The function with this number in [`Plan::imports`].
    Import(usize),
    Adapter(Arc<Adapter>),
    /// `resource.drop`
    Drop,
    /// `resource.rep`, which takes a handle that only `resource.new` could make.
    Representation,
}

/// A function of an interface that the component imports or exports.
pub(crate) struct Function {
    /// With its package and its version.
    pub interface: String,
    pub name: String,
    pub signature: Signature,
}

#[derive(Default)]
pub(crate) struct Plan<'a> {
    /// The core modules that are used. The code of their functions has not been validated.
    pub modules: Vec<&'a [u8]>,
    pub steps: Vec<Step>,
    pub lowered: Vec<Lowered>,
    pub imports: Vec<Function>,
    /// Those of the model interface.
    pub exports: Vec<(Function, Lifted)>,
}

impl<'a> Plan<'a> {
    pub fn new(component: &'a [u8]) -> Result<Self, LoadError> {
        let mut budget = Budget(MAX_BYTES);
        let parts = parts::Parts::new(component, &mut budget)?;
        walk::walk(&parts, budget)
    }

    pub fn memories(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step, Step::Memory(_))).count()
    }
}

/// The bytes that are left for a plan. They bound the time of making it too.
struct Budget(usize);

impl Budget {
    /// Counts one more entry, with its name if it keeps one.
    fn spend(&mut self, name: &str) -> Result<(), LoadError> {
        self.spend_bytes(ENTRY_BYTES + name.len())
    }

    fn spend_bytes(&mut self, bytes: usize) -> Result<(), LoadError> {
        self.0 = self.0.checked_sub(bytes).ok_or_else(|| too_many("parts, once its components are unfolded"))?;
        Ok(())
    }
}

fn too_many(what: impl std::fmt::Display) -> LoadError {
    LoadError::new(format!("it has too many {what}"))
}

fn unsupported(what: impl std::fmt::Display) -> LoadError {
    LoadError::new(format!("it {what}, which a package cannot do"))
}

impl From<wasmparser::BinaryReaderError> for LoadError {
    fn from(cause: wasmparser::BinaryReaderError) -> Self {
        Self::new(format!("it cannot be compiled: {cause}"))
    }
}
