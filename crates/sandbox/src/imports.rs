//! The table of all that a package may import, and the simulator's part of it: one file for each file in `wit/`.
//!
//! The kernel knows the calling sandbox, and applies its confinement and limits. Each row of an `interface!` is
//! `how "name"(arguments in the kernel's types) => result`, where `how` is:
//!
//! - `throws`, if the result may be an exception;
//! - `gives`, if an exception is the caller's fault;
//! - `directly`, for a method that stands in place of `Port::import`.
//!
//! The types of a row are what a package's are checked against. `Text` and `Buffer` allocate nothing.

/// Adds the functions of one interface of `wit/` to the table.
macro_rules! interface {
    ($table:ident, $interface:literal, |$port:ident| {
        $($how:ident $name:literal($($argument:ident: $ty:ty),*) => $body:expr;)*
    }) => {$(
        $table.add($interface, $name, |_, $port, ($($argument,)*): ($($ty,)*)| {
            $(#[allow(unused_mut, reason = "some rows change their argument")]
            let mut $argument = $argument;)*
            $crate::imports::$how($port, move || $body)
        });
    )*};
}

mod direct;
mod features;
mod objects;
mod publication;
mod services;
mod simulator;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use smpw_kernel::backend::Port;
use smpw_kernel::{Error, Result};
use smpw_types::Exception;

use crate::abi::{Flat, Guest, Lift, Lower, Options, Signature, breach};
use crate::contents::own;
use crate::instance::Instance;
use crate::plan::{Function, Plan, Target};
use crate::{LoadError, wasi};

/// Takes the arguments of a core function, and gives its result.
type Serve = Arc<dyn Fn(&mut Guest<'_>, &Flat) -> Result<u64> + Send + Sync>;

/// A function that a package's core modules have from the host.
pub(crate) struct Import {
    pub options: Options,
    pub serve: Serve,
}

struct Row {
    signature: fn() -> Signature,
    serve: Serve,
}

/// The functions of each interface. Those of `wit/` go by their short names, and WASI's without a version.
#[derive(Default)]
pub(crate) struct Table(BTreeMap<&'static str, BTreeMap<&'static str, Row>>);

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table::default();
    objects::list(&mut table);
    features::list(&mut table);
    publication::list(&mut table);
    services::list(&mut table);
    simulator::list(&mut table);
    direct::list(&mut table);
    wasi::list(&mut table);
    table
});

impl Table {
    pub fn add<P: Lift + 'static, R: Lower + 'static>(
        &mut self,
        interface: &'static str,
        name: &'static str,
        body: impl Fn(&Instance, Port<'_>, P) -> Result<R> + Send + Sync + 'static,
    ) {
        let serve: Serve = Arc::new(move |guest, flat| {
            let Guest { instance, port, .. } = *guest;
            guest.serve(flat, |arguments| body(instance, port, arguments))
        });
        self.0.entry(interface).or_default().insert(name, Row { signature: Signature::of::<P, R>, serve });
    }

    /// What serves a function, if the package has given it the right type.
    fn find(&self, Function { interface, name, signature }: &Function) -> Result<Serve, LoadError> {
        let short = own(interface).or_else(|| interface.split_once('@')).map_or("", |(short, _version)| short);
        let refuse = |why| Err(LoadError::new(format!("it imports `{name}` of `{interface}`{why}")));
        match self.0.get(short).and_then(|rows| rows.get(name.as_str())) {
            Some(row) if (row.signature)() == *signature => Ok(row.serve.clone()),
            Some(_) => refuse(" with a wrong type"),
            None if wasi::takes_no_handle_that_exists(short, name) => Ok(without_handle()),
            None => refuse(", which this simulator does not offer"),
        }
    }
}

/// Stands for a function that takes a handle which no package can have.
fn without_handle() -> Serve {
    Arc::new(|_, _| Err(wasi::wrong_handle()))
}

/// Whether a package may import this interface of `wit/`.
pub(crate) fn provides(interface: &str) -> bool {
    interface == "types" || TABLE.0.contains_key(interface)
}

/// Checks all that a package imports, and gives what serves each of its lowered functions.
pub(crate) fn bind(plan: &Plan<'_>) -> Result<Vec<Import>, LoadError> {
    let found: Vec<_> = plan.imports.iter().map(|function| TABLE.find(function)).collect::<Result<_, _>>()?;
    let serve = |target: &Target| -> Serve {
        match target {
            Target::Import(number) => found[*number].clone(),
            Target::Adapter(adapter) => {
                let adapter = adapter.clone();
                Arc::new(move |guest, flat| adapter.serve(guest, flat))
            }
            Target::Drop => {
                Arc::new(|guest, flat| guest.instance.with_wasi(|wasi| wasi.close(flat[0] as u32)).map(|()| 0))
            }
            Target::Representation => Arc::new(|_, _| Err(breach("it has no resources of its own"))),
        }
    };
    Ok(plan.lowered.iter().map(|lowered| Import { options: lowered.options, serve: serve(&lowered.target) }).collect())
}

#[inline]
fn throws<T>(port: Port<'_>, body: impl FnOnce() -> Result<T>) -> Result<Result<T, Exception>> {
    match port.import(body) {
        Ok(value) => Ok(Ok(value)),
        Err(Error::Exception(exception)) => Ok(Err(exception)),
        Err(fault) => Err(fault),
    }
}

#[inline]
fn gives<T>(port: Port<'_>, body: impl FnOnce() -> Result<T>) -> Result<T> {
    port.import(|| body().map_err(Error::into_breach))
}

#[inline]
fn directly<T>(_: Port<'_>, body: impl FnOnce() -> Result<T>) -> Result<T> {
    body()
}
