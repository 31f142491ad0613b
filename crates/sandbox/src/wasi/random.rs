//! Random numbers that follow from the seed: SHA-256 of a key, the simulation time and a counter.
//!
//! All sandboxes of a package draw from one sequence, so the numbers do not depend on isolation. Its counter
//! starts again at each instant, so they do not depend on whether the run began at a breakpoint either.
//! Only what a sandbox draws while it starts is its own, since the number of start-ups depends on isolation.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use sha2::{Digest, Sha256};
use smpw_kernel::backend::Port;
use smpw_kernel::{Fault, Result};

type Block = [u8; 32];

fn hash(parts: &[&[u8]]) -> Block {
    parts.iter().fold(Sha256::new(), Sha256::chain_update).finalize().into()
}

fn word(bytes: &[u8]) -> u64 {
    bytes.first_chunk().copied().map_or(0, u64::from_le_bytes)
}

#[derive(Clone)]
struct Sequence {
    key: Block,
    time: i64,
    counter: u64,
}

impl Sequence {
    fn new(parts: &[&[u8]]) -> Self {
        Self { key: hash(parts), time: 0, counter: 0 }
    }

    fn fill(&mut self, time: i64, bytes: &mut [u8]) {
        if std::mem::replace(&mut self.time, time) != time {
            self.counter = 0;
        }
        for chunk in bytes.chunks_mut(size_of::<Block>()) {
            chunk.copy_from_slice(&hash(&[&self.key, &time.to_le_bytes(), &self.counter.to_le_bytes()])[..chunk.len()]);
            self.counter += 1;
        }
    }
}

/// The random numbers of one package in one simulator.
pub(crate) struct Source {
    seed: [u8; 8],
    digest: Block,
    sandboxes: AtomicU64,
    shared: Arc<OnceLock<Mutex<Sequence>>>,
}

impl Source {
    pub fn new(seed: u64, digest: Block) -> Self {
        Self { seed: seed.to_le_bytes(), digest, sandboxes: AtomicU64::new(0), shared: Arc::default() }
    }

    pub fn for_sandbox(&self) -> Randomness {
        let number = self.sandboxes.fetch_add(1, Relaxed).to_le_bytes();
        let own = Sequence::new(&[b"start-up", &self.seed, &self.digest, &number]);
        Randomness { seed: self.seed, own, starting: true, shared: self.shared.clone() }
    }
}

/// The random numbers of one sandbox.
#[derive(Clone)]
pub(crate) struct Randomness {
    seed: [u8; 8],
    own: Sequence,
    starting: bool,
    shared: Arc<OnceLock<Mutex<Sequence>>>,
}

impl Randomness {
    /// Keys the package's sequence by its name, so that rebuilding it does not change the numbers.
    pub fn name(&self, package: &str) {
        self.shared.get_or_init(|| Mutex::new(Sequence::new(&[b"package", &self.seed, package.as_bytes()])));
    }

    pub fn started(&mut self) {
        self.starting = false;
    }

    fn fill(&mut self, port: Port<'_>, bytes: &mut [u8]) {
        let time = port.simulation_time().nanos();
        match self.shared.get().filter(|_| !self.starting) {
            Some(shared) => shared.lock().unwrap_or_else(PoisonError::into_inner).fill(time, bytes),
            None => self.own.fill(0, bytes),
        }
    }

    /// At most `limit` may be asked for.
    pub fn bytes(&mut self, port: Port<'_>, length: u64, limit: u64) -> Result<Vec<u8>> {
        let length = usize::try_from(length).ok().filter(|_| length <= limit);
        let refusal = || Fault::limit("it asks for too many random bytes", "message_bytes", limit);
        let mut bytes = vec![0; length.ok_or_else(refusal)?];
        self.fill(port, &mut bytes);
        Ok(bytes)
    }

    pub fn number(&mut self, port: Port<'_>) -> u64 {
        let mut bytes = [0; 8];
        self.fill(port, &mut bytes);
        word(&bytes)
    }

    /// The same in every sandbox, since it orders hash tables.
    pub fn hash_seed(&self) -> (u64, u64) {
        let block = hash(&[b"hash tables", &self.seed]);
        (word(&block), word(&block[8..]))
    }
}
