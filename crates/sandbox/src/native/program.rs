//! A package as wasmtime has compiled it.

use wasmtime::component::{Component, InstancePre};

use super::host::Host;
use super::runtime::Runtime;
use super::{cache, wasi};
use crate::exports::{FastIndices, HostedIndices, Indices};
use crate::{Contents, LoadError, Settings};

/// Bytes of stack for the compiler, which a model may start from deep inside a call.
const COMPILER_STACK: usize = 4 << 20;

pub(crate) struct Program {
    pub runtime: &'static Runtime,
    pub pre: InstancePre<Host>,
    pub indices: Indices,
    pub fast: Option<FastIndices>,
    pub hosted: Option<HostedIndices>,
    /// The time limit of a call.
    pub ticks: u64,
    pub wasi: bool,
}

impl Program {
    pub fn new(bytes: &[u8], digest: &[u8; 32], contents: &Contents, settings: &Settings) -> Result<Self, LoadError> {
        wasi::check_grants(settings)?;
        let runtime = Runtime::get(settings).map_err(LoadError::new)?;
        let entry = settings.cache.as_deref().map(|folder| cache::Entry::new(folder, &runtime.engine, digest));
        let component = match entry.as_ref().and_then(cache::Entry::read) {
            Some(component) => component,
            None => {
                let compile = || Component::from_binary(&runtime.engine, bytes);
                let component = stacker::maybe_grow(COMPILER_STACK / 2, COMPILER_STACK, compile)
                    .map_err(|error| LoadError::new(error.context("it cannot be compiled")))?;
                entry.inspect(|entry| entry.write(&component));
                component
            }
        };
        let wasi = contents.imports.iter().any(|name| crate::wasi::provides(name));
        let pre = runtime.linker(wasi).and_then(|linker| linker.instantiate_pre(&component));
        let fast = contents.has_fast_path().then(|| FastIndices::find(&component)).transpose();
        let hosted = contents.has_hosted_components().then(|| HostedIndices::find(&component)).transpose();
        Ok(Self {
            runtime,
            pre: pre.map_err(|error| LoadError::new(error.context("it imports what this simulator does not offer")))?,
            indices: Indices::find(&component).map_err(LoadError::new)?,
            fast: fast.map_err(LoadError::new)?,
            hosted: hosted.map_err(LoadError::new)?,
            ticks: Host::ticks_in(settings.call_time),
            wasi,
        })
    }
}
