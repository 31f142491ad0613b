//! The simulator as a WebAssembly module. `web/src/worker/` hands it the page's requests, and passes on what it
//! posts. One module holds one simulation. For any other target this crate is empty.
#![cfg(target_family = "wasm")]

mod loading;
mod page;
mod worker;

use std::cell::RefCell;

use crate::worker::Worker;

thread_local! {
    /// The parts of the next request: its JSON, and then its files.
    static PARTS: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
    static WORKER: RefCell<Worker> = RefCell::default();
}

/// Makes room for a part of the next request. Null if there is none.
#[unsafe(no_mangle)]
extern "C" fn request_part(size: usize) -> *mut u8 {
    let mut part = Vec::new();
    if part.try_reserve_exact(size).is_err() {
        PARTS.take();
        return std::ptr::null_mut();
    }
    part.resize(size, 0);
    let start = part.as_mut_ptr();
    PARTS.with_borrow_mut(|parts| parts.push(part));
    start
}

/// Serves the request whose parts have been written. The reply bears its number.
#[unsafe(no_mangle)]
extern "C" fn request(number: u32) {
    page::install();
    let mut parts = PARTS.take().into_iter();
    let json = parts.next().unwrap_or_default();
    WORKER.with_borrow_mut(|worker| worker.serve(number, &json, parts.collect()));
}

/// Goes on with the run for a moment. It gives the milliseconds to wait until the next, or -1 if nothing is
/// to be done before the next request.
#[unsafe(no_mangle)]
extern "C" fn advance() -> f64 {
    let pause = WORKER.with_borrow_mut(Worker::advance);
    pause.map_or(-1.0, |pause| pause.as_secs_f64() * 1e3)
}
