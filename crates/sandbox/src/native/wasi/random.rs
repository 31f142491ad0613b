//! The three interfaces of random numbers.

use wasmtime::Result;
use wasmtime_wasi::p2::bindings::random::{insecure, insecure_seed, random};

use super::Wasi;
use crate::native::failure::trap;
use crate::native::lending::with_port;

impl random::Host for Wasi {
    fn get_random_bytes(&mut self, length: u64) -> Result<Vec<u8>> {
        with_port(|port| self.randomness.bytes(port, length, self.message_bytes)).map_err(trap)
    }

    fn get_random_u64(&mut self) -> Result<u64> {
        with_port(|port| Ok(self.randomness.number(port))).map_err(trap)
    }
}

impl insecure::Host for Wasi {
    fn get_insecure_random_bytes(&mut self, length: u64) -> Result<Vec<u8>> {
        random::Host::get_random_bytes(self, length)
    }

    fn get_insecure_random_u64(&mut self) -> Result<u64> {
        random::Host::get_random_u64(self)
    }
}

impl insecure_seed::Host for Wasi {
    fn insecure_seed(&mut self) -> Result<(u64, u64)> {
        Ok(self.randomness.hash_seed())
    }
}
