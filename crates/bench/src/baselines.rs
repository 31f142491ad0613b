//! The two units of all targets.

#[path = "../../../guest-models/fixtures/workloads/near/src/computing.rs"]
pub mod computing;
#[path = "../../../guest-models/blocks/src/two_body.rs"]
pub mod two_body;

use std::hint::black_box;

use anyhow::{Result, anyhow};
use wasmtime::component::{Component, Linker};
use wasmtime::{Config, Engine, Store};

use crate::measure::Work;

/// A low orbit's position and velocity.
pub const ORBIT: ([f64; 3], [f64; 3]) = ([7e6, 0.0, 0.0], [0.0, 5335.9, 5335.9]);

/// An empty typed call into a component, with nothing of smpw around it.
pub fn bare_call() -> Result<Work> {
    let build = || -> wasmtime::Result<Work> {
        let text = r#"(component
            (core module $m (func (export "f")))
            (core instance $i (instantiate $m))
            (func (export "f") (canon lift (core func $i "f"))))"#;
        let engine = Engine::new(Config::new().concurrency_support(false))?;
        let mut store = Store::new(&engine, ());
        let instance =
            Linker::new(&engine).instantiate(&mut store, &Component::new(&engine, wat::parse_str(text)?)?)?;
        let empty = instance.get_typed_func::<(), ()>(&mut store, "f")?;
        Ok(Box::new(move |calls| {
            (0..calls)
                .try_for_each(|_| empty.call(&mut store, ()))
                .map(|()| calls)
                .map_err(|error| anyhow!("{error:#}"))
        }))
    };
    build().map_err(|error| anyhow!("{error:#}"))
}

/// The step of `blocks::Orbit` in a plain native loop over 100 orbits.
pub fn native_step() -> Work {
    let mut orbits = [ORBIT; 100];
    Box::new(move |rounds| {
        for _ in 0..rounds {
            // One at a time, as a model's entry point would be called.
            orbits
                .iter_mut()
                .map(black_box)
                .for_each(|orbit| *orbit = two_body::step(orbit.0, orbit.1, black_box(1.0)));
        }
        Ok(rounds * orbits.len() as u64)
    })
}
