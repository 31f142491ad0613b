//! The engines of the process: one for each way of compiling.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use wasmtime::{Config, Engine, WasmBacktraceDetails};

use super::REFUSED;
use super::stack::WASM_STACK;
use crate::Settings;

const MAX_FRAMES: usize = 48;
/// What a memory reserves, and grows by, where address space is limited.
const TIGHT_RESERVATION: u64 = 64 << 20;
/// All that a memory can address, and one page of the host more. Memories a round number of pages apart
/// would compete for the same few entries of the processor's address cache.
const STAGGERED_RESERVATION: u64 = (4 << 30) + 4096;
const WASM_PAGE: u64 = 64 << 10;

#[derive(Clone, Copy)]
struct Choices {
    strict: bool,
    fuel: bool,
    /// None for 4 GiB, which spares all bounds checks.
    reservation: Option<u64>,
}

/// By [`Choices::number`]. It has no lock, which the ticker might hold at a fork.
static ENGINES: [OnceLock<Engine>; Choices::COUNT] = [const { OnceLock::new() }; _];

impl Choices {
    const COUNT: usize = 4 * (TIGHT_RESERVATION.ilog2() as usize + 1);

    fn number(self) -> usize {
        4 * self.reservation.map_or(0, u64::ilog2) as usize + 2 * usize::from(self.strict) + usize::from(self.fuel)
    }

    fn config(self) -> Config {
        let mut config = Config::new();
        // An SDK reaches every feature by an indirect call, which is quicker with no check for a first use.
        config.table_lazy_init(false);
        config.max_wasm_stack(WASM_STACK);
        // These follow wasmtime's cargo features, which an embedder's own dependency on it may turn on.
        config.wasm_features(REFUSED, false);
        config.consume_fuel(self.fuel).epoch_interruption(true);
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

pub(super) fn engine(settings: &Settings) -> wasmtime::Result<&'static Engine> {
    // Rounded, so that there are few engines.
    let reservation = settings.memory_bytes.clamp(WASM_PAGE, TIGHT_RESERVATION).next_power_of_two();
    let reservation = address_space_is_limited().then_some(reservation);
    let choices = Choices { strict: settings.strict, fuel: settings.fuel.is_some(), reservation };
    let slot = &ENGINES[choices.number()];
    if let Some(engine) = slot.get() {
        return Ok(engine);
    }
    let engine = Engine::new(&choices.config())?;
    Ok(slot.get_or_init(|| engine))
}

/// Those that have been made.
pub(super) fn engines() -> impl Iterator<Item = &'static Engine> {
    ENGINES.iter().filter_map(OnceLock::get)
}
