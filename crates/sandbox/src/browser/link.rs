//! The table of imports, which the script calls by number.

use std::sync::LazyLock;

use smpw_kernel::backend::Port;
use smpw_kernel::{Error, Fault, FaultKind, Result};
use smpw_types::{LogKind, ObjectId};

use super::bindings as wit;
use super::codec::{Case, Take};
use super::instance::serve;
use super::script::{receive, send};
use crate::wire::Wire;

/// Takes its arguments from the mailbox, and leaves its result there.
type Function = fn(Port<'_>) -> Result<*const u8>;

pub(crate) type Linked = std::result::Result<(), std::convert::Infallible>;

#[derive(Default)]
pub(crate) struct Linker(Vec<(Case, Case, Function)>);

/// Defines functions of one interface.
pub(crate) struct Interface<'a>(pub &'a mut Linker, pub &'static str);

impl Interface<'_> {
    pub fn define(&mut self, name: &'static str, function: Function) {
        self.0.0.push((Case(self.1), Case(name), function));
    }
}

static IMPORTS: LazyLock<Linker> = LazyLock::new(|| {
    let mut linker = Linker::default();
    let Ok(()) = crate::imports::link(&mut linker);
    linker
});

/// Defines the functions of one interface, as `imports.rs` describes.
macro_rules! interface {
    ($linker:ident, $interface:literal, |$port:ident| {
        $($how:ident $name:literal($($argument:ident: $ty:ty),*) => $body:expr;)*
    }) => {{
        let mut instance = $crate::browser::link::Interface($linker, $interface);
        $(instance.define($name, |port| {
            let ($($argument,)*): ($(<$ty as $crate::wire::Wire>::Wit,)*) = $crate::browser::link::arguments($name)?;
            $(let $argument = <$ty as $crate::wire::Wire>::from_wit($argument);)*
            $crate::browser::link::$how(port, |$port| $body)
        });)*
        instance
    }};
}

/// Adds to an interface the functions that take a handle and packed values.
macro_rules! packed {
    ($instance:ident, |$port:ident| { $($how:ident $name:literal($object:ident, $data:ident) => $body:expr;)* }) => {$(
        $instance.define($name, |port| {
            let (object, mut data): (u32, Vec<u8>) = $crate::browser::link::arguments($name)?;
            let ($object, $data) = (smpw_types::ObjectId(object), &mut data);
            $crate::browser::link::$how(port, |$port| $body)
        });
    )*};
}

pub(crate) fn link_log(logger: &mut Interface<'_>) -> Linked {
    logger.define("log", |port| {
        let (sender, message, kind): (u32, String, u32) = arguments("log")?;
        does(port, |port| port.log(ObjectId(sender), &message, LogKind(kind)))
    });
    Ok(())
}

pub(crate) fn arguments<T: Take>(function: &str) -> Result<T> {
    receive().ok_or_else(|| Fault::new(FaultKind::Breach, format!("it imports `{function}` with a wrong type")).into())
}

pub(crate) fn throws<T: Wire>(port: Port<'_>, body: impl FnOnce(Port<'_>) -> Result<T>) -> Result<*const u8> {
    match port.import(|| body(port)) {
        Ok(value) => Ok(send(&Ok::<_, ()>(value.into_wit()))),
        Err(Error::Exception(exception)) => Ok(send(&Err::<(), _>(wit::Exception::of(&exception)))),
        Err(fault) => Err(fault),
    }
}

pub(crate) fn gives<T: Wire>(port: Port<'_>, body: impl FnOnce(Port<'_>) -> Result<T>) -> Result<*const u8> {
    directly_gives(port, |port| port.import(|| body(port).map_err(Error::into_breach)))
}

pub(crate) fn directly_gives<T: Wire>(port: Port<'_>, body: impl FnOnce(Port<'_>) -> Result<T>) -> Result<*const u8> {
    Ok(send(&body(port)?.into_wit()))
}

pub(crate) fn directly_does(port: Port<'_>, body: impl FnOnce(Port<'_>) -> Result<()>) -> Result<*const u8> {
    directly_gives(port, body)
}

pub(crate) use gives as does;

/// The interface and the name of each import, in the order of their numbers.
#[unsafe(no_mangle)]
extern "C" fn import_names() -> *const u8 {
    send(&IMPORTS.0.iter().map(|(interface, name, _)| (*interface, *name)).collect::<Vec<_>>())
}

/// Null if the caller has a fault, and is to be trapped.
#[unsafe(no_mangle)]
extern "C" fn serve_import(number: usize) -> *const u8 {
    let served = serve(|port, instance| {
        // A loop of slow imports would take long to run its counter down.
        instance.account.charge_time(instance.settings())?;
        IMPORTS.0[number].2(port)
    });
    served.unwrap_or(std::ptr::null())
}
