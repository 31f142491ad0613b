//! What the host keeps in each store, and the limits that it holds the store to.

use std::sync::Arc;

use wasmtime::{ResourceLimiter, Store, UpdateDeadline};

use super::as_size;
use super::ticker::{TICK, Ticking};
use super::wasi::Wasi;
use crate::code::Compiled;
use crate::exports::{Exports, FastExports, HostedExports};

/// A larger buffer is freed after use, so that one long message does not stay for good.
const MAX_KEPT: usize = 64 << 10;
const MAX_INSTANCES: usize = 1000;
const MAX_TABLES: usize = 100;
/// Each takes 4 GiB of address space.
const MAX_MEMORIES: usize = 4;

pub(crate) struct Host {
    /// The ticks that the outermost call may still see in this store's code.
    pub ticks_left: u64,
    pub exports: Option<Exports>,
    pub fast: Option<FastExports>,
    pub hosted: Option<Box<HostedExports>>,
    pub wasi: Option<Box<Wasi>>,
    pub code: Arc<Compiled>,
    /// Spare buffers: as many as imports have been under way at once.
    buffers: Vec<Vec<u8>>,
    memory_bytes: u64,
    table_elements: u64,
    _ticking: Option<Ticking>,
}

impl Host {
    pub fn store(code: &Arc<Compiled>, wasi: Option<Box<Wasi>>) -> wasmtime::Result<Store<Self>> {
        let (engine, settings) = (&code.program.runtime.engine, &code.settings);
        let host = Self {
            ticks_left: 0,
            exports: None,
            fast: None,
            hosted: None,
            wasi,
            code: code.clone(),
            buffers: Vec::new(),
            memory_bytes: 0,
            table_elements: 0,
            _ticking: settings.fuel.is_none().then(|| code.program.runtime.ticker.start(engine)).transpose()?,
        };
        let mut store = Store::try_new(engine, host)?;
        store.limiter(|host| host);
        store.set_hostcall_fuel(as_size(settings.message_bytes));
        // wasmtime's own limit must not come before the user's.
        store.set_max_component_handles(store.max_component_handles().max(as_size(settings.handles)));
        // It runs once for any number of ticks missed, so time spent in other sandboxes is not counted.
        store.epoch_deadline_callback(|mut store| {
            let host = store.data_mut();
            host.ticks_left = host.ticks_left.checked_sub(1).ok_or_else(|| host.code.settings.too_slow())?;
            Ok(UpdateDeadline::Continue(1))
        });
        Ok(store)
    }

    /// The ticks that a call may see. One more than its time holds, since the first may be from before it began.
    pub fn ticks_in(time: std::time::Duration) -> u64 {
        u64::try_from(time.as_nanos().div_ceil(TICK.as_nanos()) + 1).unwrap_or(u64::MAX)
    }

    /// An empty buffer, to be given back with [`keep`](Self::keep).
    #[inline]
    pub fn buffer(&mut self) -> Vec<u8> {
        self.buffers.pop().unwrap_or_default()
    }

    #[inline]
    pub fn keep(&mut self, mut buffer: Vec<u8>) {
        if buffer.capacity() <= MAX_KEPT {
            buffer.clear();
            self.buffers.push(buffer);
        }
    }
}

/// Counts a growth against a limit. One beyond the guest's own maximum just fails, as WebAssembly says.
fn grow(used: &mut u64, limit: u64, current: usize, desired: usize, maximum: Option<usize>) -> Option<bool> {
    let total = Some(used.saturating_add(desired.saturating_sub(current) as u64)).filter(|total| *total <= limit)?;
    let possible = maximum.is_none_or(|maximum| desired <= maximum);
    if possible {
        *used = total;
    }
    Some(possible)
}

impl ResourceLimiter for Host {
    fn memory_growing(&mut self, current: usize, desired: usize, maximum: Option<usize>) -> wasmtime::Result<bool> {
        let limit = self.code.settings.memory_bytes;
        let grown = grow(&mut self.memory_bytes, limit, current, desired, maximum);
        Ok(grown.ok_or_else(|| self.code.settings.too_much_memory())?)
    }

    /// Results must not depend on how much memory the machine has, so the guest is not left to cope.
    fn memory_grow_failed(&mut self, error: wasmtime::Error) -> wasmtime::Result<()> {
        Err(error)
    }

    fn table_growing(&mut self, current: usize, desired: usize, maximum: Option<usize>) -> wasmtime::Result<bool> {
        let limit = self.code.settings.table_elements;
        let grown = grow(&mut self.table_elements, limit, current, desired, maximum);
        Ok(grown.ok_or_else(|| self.code.settings.too_many_elements())?)
    }

    fn instances(&self) -> usize {
        MAX_INSTANCES
    }

    fn tables(&self) -> usize {
        MAX_TABLES
    }

    fn memories(&self) -> usize {
        MAX_MEMORIES
    }
}
