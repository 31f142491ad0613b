//! A package's plan, with its modules as wasmtime has compiled them.

use wasmtime::error::Context as _;
use wasmtime::{Engine, FuncType, Instance, Linker, Module, ValType};

use super::host::Host;
use super::machine::{self, Context, Function, Numbers};
use super::{cache, files, runtime};
use crate::plan::{Extern, Lowered, Plan, Step};
use crate::{LoadError, Settings};

/// Bytes of stack for the compiler, which a model may start from deep inside a call.
const COMPILER_STACK: usize = 4 << 20;

pub(crate) struct Program {
    modules: Vec<Module>,
    steps: Vec<Step>,
    /// The lowered functions, named by their numbers. All stores share them.
    lowered: Linker<Host>,
    pub(super) memories: usize,
}

impl Program {
    pub fn new(plan: Plan<'_>, digest: &[u8; 32], settings: &Settings) -> Result<Self, LoadError> {
        files::check_grants(settings)?;
        let engine = runtime::engine(settings).map_err(LoadError::new)?;
        let entry = settings.cache.as_deref().map(|folder| cache::Entry::new(folder, engine, digest));
        let cached = entry.as_ref().and_then(cache::Entry::read);
        let modules = match cached.filter(|modules| modules.len() == plan.modules.len()) {
            Some(modules) => modules,
            None => {
                let compile = || plan.modules.iter().map(|module| Module::from_binary(engine, module)).collect();
                let modules: wasmtime::Result<Vec<_>> =
                    stacker::maybe_grow(COMPILER_STACK / 2, COMPILER_STACK, compile);
                let modules = modules.map_err(|error| LoadError::new(error.context("it cannot be compiled")))?;
                entry.inspect(|entry| entry.write(&modules));
                modules
            }
        };
        let lowered = link(engine, &plan.lowered).map_err(LoadError::new)?;
        Ok(Self { modules, lowered, memories: plan.memories(), steps: plan.steps })
    }

    pub(super) fn engine(&self) -> &Engine {
        self.lowered.engine()
    }

    pub(super) fn instantiate(&self, store: &mut Context<'_>) -> wasmtime::Result<()> {
        let mut instances = Vec::new();
        for step in &self.steps {
            match step {
                Step::Instance { module, imports } => {
                    let imports = imports.iter().map(|item| self.find(store, &instances, item));
                    let imports = imports.collect::<wasmtime::Result<Vec<_>>>()?;
                    instances.push(Instance::new(&mut *store, &self.modules[*module], &imports)?);
                }
                Step::Function(item, _) => {
                    let function = self.find(store, &instances, item)?.into_func().context("a function is missing")?;
                    let function = Function::new(store, function)?;
                    store.data_mut().functions.push(function);
                }
                Step::Memory(item) => {
                    let memory = self.find(store, &instances, item)?.into_memory().context("a memory is missing")?;
                    store.data_mut().memories.push(memory);
                }
            }
        }
        Ok(())
    }

    fn find(&self, store: &mut Context<'_>, made: &[Instance], item: &Extern) -> wasmtime::Result<wasmtime::Extern> {
        match item {
            Extern::Export { instance, name } => made[*instance].get_export(store, name).context("an item is missing"),
            Extern::Lowered(number) => self.lowered.get(store, "", &number.to_string()),
        }
    }
}

fn link(engine: &Engine, lowered: &[Lowered]) -> wasmtime::Result<Linker<Host>> {
    let value_type = |ty: &wasmparser::ValType| match ty {
        wasmparser::ValType::I64 => ValType::I64,
        wasmparser::ValType::F32 => ValType::F32,
        wasmparser::ValType::F64 => ValType::F64,
        // The canonical ABI has no other.
        _ => ValType::I32,
    };
    let mut linker = Linker::new(engine);
    for (number, Lowered { core_type, .. }) in lowered.iter().enumerate() {
        let ty = FuncType::new(
            engine,
            core_type.params().iter().map(value_type),
            core_type.results().iter().map(value_type),
        );
        let numbers = Numbers::of(&ty)?;
        // SAFETY: `numbers` is of the type that the function is defined with, and `serve` keeps to it.
        unsafe {
            linker.func_new_unchecked("", &number.to_string(), ty, move |caller, values| {
                machine::serve(caller, number, numbers, values)
            })?;
        }
    }
    Ok(linker)
}
