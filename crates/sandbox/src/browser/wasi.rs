//! What `web/src/worker/wasi.ts` builds WASI on.

use smpw_kernel::backend::Port;
use smpw_kernel::{Fault, FaultKind, Result};

use super::instance::serve;
use super::link::arguments;
use super::script::send;
use crate::Settings;
use crate::failure::exited;
use crate::wasi::{Output, Randomness, monotonic_clock, wall_clock};

pub(super) struct Wasi {
    pub randomness: Randomness,
    streams: [Output; 2],
}

impl Wasi {
    pub fn new(randomness: Randomness) -> Self {
        Self { randomness, streams: Output::pair() }
    }

    pub fn flush(&self, port: Port<'_>) {
        self.streams.iter().for_each(|stream| stream.finish(port));
    }

    fn serve(&mut self, port: Port<'_>, settings: &Settings) -> Result<*const u8> {
        let (service, number, bytes): (String, i64, Vec<u8>) = arguments("a function of WASI")?;
        Ok(match &*service {
            "wall-clock" => send(&wall_clock(port)),
            "monotonic-clock" => send(&monotonic_clock(port)),
            "random-bytes" => send(&self.randomness.bytes(port, number as u64, settings.message_bytes)?),
            "random-number" => send(&self.randomness.number(port)),
            "hash-seed" => send(&self.randomness.hash_seed()),
            "stdout" => send(&self.streams[0].take(port, &bytes)?),
            "stderr" => send(&self.streams[1].take(port, &bytes)?),
            "exit" => return Err(exited(number as i32).into()),
            "too-many-handles" => return Err(settings.too_many_handles().into()),
            _ => return Err(Fault::new(FaultKind::Breach, "it calls a part of WASI that browsers do not offer").into()),
        })
    }
}

/// Null if the caller has a fault, and is to be trapped.
#[unsafe(no_mangle)]
extern "C" fn serve_wasi() -> *const u8 {
    let served = serve(|port, instance| {
        instance.account.charge_time(instance.settings())?;
        instance.with_wasi(|wasi| wasi.serve(port, instance.settings()))
    });
    served.unwrap_or(std::ptr::null())
}
