//! Defines imports in wasmtime's linker.

use smpw_kernel::backend::Port;
use smpw_kernel::{Error, Result};
use smpw_types::{LogKind, ObjectId};
use wasmtime::component::{LinkerInstance, WasmList, WasmStr};

use super::bindings as wit;
use super::failure::trap;
use super::host::Host;
use super::lending::{Context, lend, with_port};
use crate::exports::Thrown;
use crate::wire::Wire;

pub(crate) type Linker = wasmtime::component::Linker<Host>;
pub(crate) type Linked = wasmtime::Result<()>;

/// Defines the functions of one interface, as `imports.rs` describes.
macro_rules! interface {
    ($linker:ident, $interface:literal, |$port:ident| {
        $($how:ident $name:literal($($argument:ident: $ty:ty),*) => $body:expr;)*
    }) => {{
        let mut instance = $linker.instance(&$crate::contents::qualified($interface))?;
        $(instance.func_wrap(
            $name,
            |mut store: $crate::native::lending::Context<'_>, ($($argument,)*): ($(<$ty as $crate::wire::Wire>::Wit,)*)| {
                $(let $argument = <$ty as $crate::wire::Wire>::from_wit($argument);)*
                $crate::native::link::$how(&mut store, |$port| $body)
            },
        )?;)*
        instance
    }};
}

/// Adds to an interface the functions that take a handle and packed values.
macro_rules! packed {
    ($instance:ident, |$port:ident| { $($how:ident $name:literal($object:ident, $data:ident) => $body:expr;)* }) => {$(
        $instance.func_wrap($name, |mut store, (object, data): (u32, wasmtime::component::WasmList<u8>)| {
            let $object = smpw_types::ObjectId(object);
            $crate::native::link::with_data(&mut store, &data, |store, $data| {
                $crate::native::link::$how(store, |$port| $body)
            })
        })?;
    )*};
}

/// Adds `log`, which does not even copy a message that is dropped.
pub(crate) fn link_log(logger: &mut LinkerInstance<'_, Host>) -> Linked {
    logger.func_wrap("log", |mut store, (sender, message, kind): (u32, WasmStr, u32)| {
        let muted = with_port(|port| Ok(port.is_muted(LogKind(kind)))).map_err(trap)?;
        let message = if muted { String::new() } else { message.to_str(&store)?.into_owned() };
        does(&mut store, |port| port.log(ObjectId(sender), &message, LogKind(kind)))
    })
}

#[inline]
fn serve<T>(store: &mut Context<'_>, body: impl FnOnce(Port<'_>) -> Result<T>) -> Result<T> {
    lend(store, |port| port.import(|| body(port)))
}

#[inline]
pub(crate) fn throws<T: Wire>(
    store: &mut Context<'_>,
    body: impl FnOnce(Port<'_>) -> Result<T>,
) -> wasmtime::Result<Thrown<T::Wit>> {
    match serve(store, body) {
        Ok(value) => Ok((Ok(value.into_wit()),)),
        Err(Error::Exception(exception)) => Ok((Err(wit::Exception::of(&exception)),)),
        Err(fault) => Err(trap(fault)),
    }
}

#[inline]
pub(crate) fn gives<T: Wire>(
    store: &mut Context<'_>,
    body: impl FnOnce(Port<'_>) -> Result<T>,
) -> wasmtime::Result<(T::Wit,)> {
    Ok((serve(store, |port| body(port).map_err(Error::into_breach)).map_err(trap)?.into_wit(),))
}

#[inline]
pub(crate) fn does(store: &mut Context<'_>, body: impl FnOnce(Port<'_>) -> Result<()>) -> wasmtime::Result<()> {
    gives(store, body).map(drop)
}

#[inline]
pub(crate) fn directly_gives<T: Wire>(
    store: &mut Context<'_>,
    body: impl FnOnce(Port<'_>) -> Result<T>,
) -> wasmtime::Result<(T::Wit,)> {
    Ok((lend(store, body).map_err(trap)?.into_wit(),))
}

#[inline]
pub(crate) fn directly_does(
    store: &mut Context<'_>,
    body: impl FnOnce(Port<'_>) -> Result<()>,
) -> wasmtime::Result<()> {
    lend(store, body).map_err(trap)
}

/// Gives `body` a copy of a guest's bytes, in a buffer that is used again.
#[inline]
pub(crate) fn with_data<T>(
    store: &mut Context<'_>,
    data: &WasmList<u8>,
    body: impl FnOnce(&mut Context<'_>, &mut Vec<u8>) -> T,
) -> T {
    let mut buffer = store.data_mut().buffer();
    buffer.extend_from_slice(data.as_le_slice(&*store));
    let result = body(store, &mut buffer);
    store.data_mut().keep(buffer);
    result
}
