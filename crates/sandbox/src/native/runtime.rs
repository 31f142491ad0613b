//! The engines of the process: one for each way of compiling.

use std::num::NonZeroUsize;
use std::sync::{Mutex, OnceLock, PoisonError};

use wasmtime::component::Linker;
use wasmtime::{Config, Engine, WasmBacktraceDetails, WasmFeatures};

use super::host::Host;
use super::ticker::Ticker;
use super::wasi;
use crate::{Settings, imports};

/// Bytes of the thread's stack that a sandbox may use, counted from its outermost call. The host's
/// frames in between count too, so it must hold the default `call_depth` with room to spare.
pub(crate) const WASM_STACK: usize = 1 << 20;
const MAX_FRAMES: usize = 48;
/// What a memory reserves, and grows by, where address space is limited.
const TIGHT_RESERVATION: u64 = 64 << 20;
/// All that a memory can address, and one page of the host more. Memories a round number of pages apart
/// would compete for the same few entries of the processor's address cache.
const STAGGERED_RESERVATION: u64 = (4 << 30) + 4096;
const WASM_PAGE: u64 = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Choices {
    strict: bool,
    fuel: bool,
    /// None for 4 GiB, which spares all bounds checks.
    reservation: Option<u64>,
}

impl Choices {
    fn config(self) -> Config {
        let mut config = Config::new();
        // With concurrency support, a call that comes back into a component traps.
        config.concurrency_support(false);
        // An SDK reaches every feature by an indirect call, which is quicker with no check for a first use.
        config.table_lazy_init(false);
        config.max_wasm_stack(WASM_STACK).wasm_memory64(false);
        // These follow wasmtime's cargo features, which an embedder's own dependency on it may turn on.
        config.wasm_features(WasmFeatures::THREADS | WasmFeatures::GC_TYPES | WasmFeatures::EXCEPTIONS, false);
        config.consume_fuel(self.fuel).epoch_interruption(!self.fuel);
        config.cranelift_nan_canonicalization(self.strict).relaxed_simd_deterministic(self.strict);
        config.wasm_backtrace_details(WasmBacktraceDetails::Enable);
        config.wasm_backtrace_max_frames(NonZeroUsize::new(MAX_FRAMES));
        if let Some(reservation) = self.reservation {
            config.memory_reservation(reservation).memory_reservation_for_growth(reservation);
            // Each compiler thread would take address space for a stack and a heap.
            config.memory_guard_size(WASM_PAGE).memory_may_move(true).parallel_compilation(false);
        } else if cfg!(target_pointer_width = "64") {
            config.memory_reservation(STAGGERED_RESERVATION);
        }
        config
    }
}

#[cfg(unix)]
fn address_space_is_limited() -> bool {
    rustix::process::getrlimit(rustix::process::Resource::As).current.is_some()
}

#[cfg(not(unix))]
fn address_space_is_limited() -> bool {
    false
}

pub(crate) struct Runtime {
    choices: Choices,
    pub engine: Engine,
    pub ticker: Ticker,
    /// Without WASI, and with it.
    linkers: [OnceLock<Linker<Host>>; 2],
}

impl Runtime {
    pub fn get(settings: &Settings) -> wasmtime::Result<&'static Self> {
        static ALL: Mutex<Vec<&Runtime>> = Mutex::new(Vec::new());
        // Rounded, so that there are few engines.
        let reservation = settings.memory_bytes.clamp(WASM_PAGE, TIGHT_RESERVATION).next_power_of_two();
        let reservation = address_space_is_limited().then_some(reservation);
        let choices = Choices { strict: settings.strict, fuel: settings.fuel.is_some(), reservation };
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = all.iter().find(|runtime| runtime.choices == choices) {
            return Ok(known);
        }
        let engine = Engine::new(&choices.config())?;
        let runtime = Box::leak(Box::new(Self { choices, engine, ticker: Ticker::default(), linkers: <_>::default() }));
        all.push(runtime);
        Ok(runtime)
    }

    pub fn linker(&self, with_wasi: bool) -> wasmtime::Result<&Linker<Host>> {
        let slot = &self.linkers[usize::from(with_wasi)];
        if let Some(linker) = slot.get() {
            return Ok(linker);
        }
        let mut linker = Linker::new(&self.engine);
        imports::link(&mut linker)?;
        if with_wasi {
            wasi::link(&mut linker)?;
        }
        Ok(slot.get_or_init(|| linker))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_dependency_turns_on_concurrency_support() {
        // It is the default exactly if the feature `component-model-async` is on, which slows every call.
        assert!(!Engine::default().get_concurrency_support());
        assert!(!Runtime::get(&Settings::default()).unwrap().engine.get_concurrency_support());
    }
}
