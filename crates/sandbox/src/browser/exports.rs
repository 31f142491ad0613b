//! Names and calls the functions that a package exports.

use std::marker::PhantomData;

use super::codec::Case;

/// A function that takes the tuple `P` and gives the tuple `R`.
pub(crate) struct Export<P, R> {
    pub(super) interface: Case,
    pub(super) name: Case,
    types: PhantomData<(P, R)>,
}

impl<P, R> Export<P, R> {
    pub const fn new(interface: &'static str, name: &'static str) -> Self {
        Self { interface: Case(interface), name: Case(name), types: PhantomData }
    }
}

/// Defines a group of functions. The script finds them by name.
macro_rules! exports {
    ($indices:ident, $exports:ident, $($interface:literal { $($name:ident: $params:ty => $results:ty,)* })*) => {
        pub(crate) struct $exports {
            $($(pub $name: $crate::browser::Export<$params, $results>,)*)*
        }

        impl $exports {
            pub const ALL: Self = Self { $($($name: $crate::browser::Export::new($interface, stringify!($name)),)*)* };
            pub const FUNCTIONS: &[$crate::browser::shape::Function] =
                &[$($(($interface, stringify!($name), $crate::browser::shape::function::<$params, $results>),)*)*];
        }
    };
}

/// Enters a sandbox for the export `$name` of the group `$group`.
macro_rules! export {
    ($instance:expr, $port:expr, $allowance:expr, $group:ident.$name:ident $arguments:tt) => {
        $instance.call($port, $allowance, export!($group).$name, $arguments)
    };
    (exports) => {
        $crate::exports::Exports::ALL
    };
    (fast) => {
        $crate::exports::FastExports::ALL
    };
    (hosted) => {
        $crate::exports::HostedExports::ALL
    };
}
