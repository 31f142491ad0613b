//! `wasi:sockets`, which makes no socket and looks up no name.

use smpw_kernel::Result;

use super::{Borrow, Own, Resource, Wasi, wrong_handle};
use crate::abi::Text;
use crate::imports::Table;

/// Defines an enum of WASI.
macro_rules! enumeration {
    ($ty:ident { $($case:ident),* $(,)? }) => {
        enum $ty {
            $($case,)*
        }

        variant!($ty { $($case),* });
    };
}

enumeration!(Family { Ipv4, Ipv6 });
enumeration! { ErrorCode {
    Unknown, AccessDenied, NotSupported, InvalidArgument, OutOfMemory, Timeout, ConcurrencyConflict, NotInProgress,
    WouldBlock, InvalidState, NewSocketLimit, AddressNotBindable, AddressInUse, RemoteUnreachable, ConnectionRefused,
    ConnectionReset, ConnectionAborted, DatagramTooLarge, NameUnresolvable, TemporaryResolverFailure,
    PermanentResolverFailure,
} }

type Refused = Result<Own, ErrorCode>;

fn look_up(wasi: &Wasi, network: Borrow) -> Result<Refused> {
    match wasi.handles.get(network)? {
        Resource::Network => Ok(Err(ErrorCode::PermanentResolverFailure)),
        _ => Err(wrong_handle()),
    }
}

pub(super) fn list(table: &mut Table) {
    wasi!(table, "wasi:sockets/instance-network", |wasi, _| {
        "instance-network"() => wasi.handles.add(Resource::Network);
    });
    wasi!(table, "wasi:sockets/ip-name-lookup", |wasi, _| {
        "resolve-addresses"(network: Borrow, _name: Text) => look_up(wasi, network);
    });
    wasi!(table, "wasi:sockets/tcp-create-socket", |_, _| {
        "create-tcp-socket"(_family: Family) => Ok(Refused::Err(ErrorCode::AccessDenied));
    });
    wasi!(table, "wasi:sockets/udp-create-socket", |_, _| {
        "create-udp-socket"(_family: Family) => Ok(Refused::Err(ErrorCode::AccessDenied));
    });
}
