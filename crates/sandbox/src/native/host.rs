//! What the host keeps in each store, and the limits that it holds the store to.

use std::sync::Arc;

use wasmtime::{Memory, ResourceLimiter};

use super::machine::Function;
use super::memory::Views;
use super::ticker::Ticking;
use crate::code::Compiled;

const MAX_TABLES: usize = 100;
/// Each takes 4 GiB of address space.
const MAX_MEMORIES: usize = 4;

pub(super) struct Host {
    pub code: Arc<Compiled>,
    /// By their numbers in the plan, as far as the start has got.
    pub functions: Vec<Function>,
    pub memories: Vec<Memory>,
    views: Views,
    memory_bytes: u64,
    table_elements: u64,
    _ticking: Ticking,
}

impl Host {
    pub fn new(code: &Arc<Compiled>, views: &Views) -> wasmtime::Result<Self> {
        Ok(Self {
            code: code.clone(),
            functions: Vec::new(),
            memories: Vec::new(),
            views: views.clone(),
            memory_bytes: 0,
            table_elements: 0,
            _ticking: Ticking::start()?,
        })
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
        self.views.forget();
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

    fn tables(&self) -> usize {
        MAX_TABLES
    }

    fn memories(&self) -> usize {
        MAX_MEMORIES
    }
}
