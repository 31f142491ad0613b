//! The table of imports, which the script calls by number.

use std::sync::LazyLock;

use smpw_kernel::backend::Port;
use smpw_kernel::{Error, Fault, FaultKind, Result};
use smpw_types::{LogKind, ObjectId};

use super::bindings as wit;
use super::codec::{Case, Take};
use super::instance::serve;
use super::script::{receive, send};
use super::shape::{Function, NOTHING, Shaped, function};
use crate::exports::Thrown;
use crate::wire::Wire;

/// Takes its arguments from the mailbox, and leaves its result there.
type Serve = fn(Port<'_>) -> Result<*const u8>;

pub(crate) type Linked = std::result::Result<(), std::convert::Infallible>;

#[derive(Default)]
pub(crate) struct Linker(Vec<(Function, Serve)>);

/// Defines functions of one interface.
pub(crate) struct Interface<'a>(pub &'a mut Linker, pub &'static str);

impl Interface<'_> {
    pub fn define(&mut self, name: &'static str, shape: fn() -> String, serve: Serve) {
        self.0.0.push(((self.1, name, shape), serve));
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
        $(let shape = || {
            let body = |$port: smpw_kernel::backend::Port<'_>, ($($argument,)*): ($($ty,)*)| $body;
            $crate::browser::link::shape::<($(<$ty as $crate::wire::Wire>::Wit,)*), _, _>(stringify!($how), body)
        };
        instance.define($name, shape, |port| {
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
        let shape = || {
            let body = |$port: smpw_kernel::backend::Port<'_>, ($object, $data): (_, &mut Vec<u8>)| $body;
            $crate::browser::link::shape::<(u32, Vec<u8>), _, _>(stringify!($how), body)
        };
        $instance.define($name, shape, |port| {
            let (object, mut data): (u32, Vec<u8>) = $crate::browser::link::arguments($name)?;
            let ($object, $data) = (smpw_types::ObjectId(object), &mut data);
            $crate::browser::link::$how(port, |$port| $body)
        });
    )*};
}

/// The shape of an import that takes the tuple `P`. Its body only tells the type of its result.
pub(crate) fn shape<P: Shaped, A, T: Wire>(how: &str, _: impl Fn(Port<'_>, A) -> Result<T>) -> String {
    match how {
        "throws" => function::<P, Thrown<T::Wit>>(),
        _ if T::Wit::shape() == NOTHING => function::<P, ()>(),
        _ => function::<P, (T::Wit,)>(),
    }
}

/// The shape of a function that the simulator offers.
pub(super) fn imported(interface: &str, name: &str) -> Option<String> {
    IMPORTS.0.iter().find(|(it, _)| (it.0, it.1) == (interface, name)).map(|((.., shape), _)| shape())
}

pub(crate) fn link_log(logger: &mut Interface<'_>) -> Linked {
    logger.define("log", function::<(u32, String, u32), ()>, |port| {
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
    send(&IMPORTS.0.iter().map(|((interface, name, _), _)| (Case(interface), Case(name))).collect::<Vec<_>>())
}

/// Null if the caller has a fault, and is to be trapped.
#[unsafe(no_mangle)]
extern "C" fn serve_import(number: usize) -> *const u8 {
    let served = serve(|port, instance| {
        // A loop of slow imports would take long to run its counter down.
        instance.account.charge_time(instance.settings())?;
        IMPORTS.0[number].1(port)
    });
    served.unwrap_or(std::ptr::null())
}
