//! The functions that a package exports. Each row says what a function takes, as a tuple, and what it gives.
//! A package is refused if it lacks one or gives it another type, unless the row is an `Option`.

use std::marker::PhantomData;

use smpw_kernel::backend::direct::{CallKind, Shared};
use smpw_kernel::backend::hosted::{Activation, Description, ProtocolFailure, Signal};
use smpw_kernel::backend::{Key, LocalLink, PackageInfo, Slice};
use smpw_types::{AnySimple, Duration, Exception, ObjectId, Uuid};

use crate::abi::{Buffer, Layout, Lifted, Signature, wit_name};
use crate::contents::{own, qualified};
use crate::plan::Plan;
use crate::{Contents, LoadError};

type Thrown<T> = Result<T, Exception>;
type Failing<T> = Result<T, ProtocolFailure>;
/// An [`Export`] is covariant in its parameters, so these take references of any lifetime.
type List<T> = &'static [T];
type Str = &'static str;

/// Defines a struct whose fields are found by their names.
macro_rules! exports {
    ($($ty:ident { $($name:ident: $of:ty,)* })*) => {$(
        pub(crate) struct $ty {
            $(pub $name: $of,)*
        }

        impl Find for $ty {
            fn find(within: Within<'_>, name: &str) -> Result<Self, LoadError> {
                let within = Within { interface: name, ..within };
                Ok(Self { $($name: Find::find(within, &wit_name(&[stringify!($name)]))?,)* })
            }
        }
    )*};
}

exports! {
    Exports {
        library: Library,
        component: Component,
        features: Features,
        fast_path: Option<FastPath>,
        direct_path: Option<DirectPath>,
        hosted: Option<Hosted>,
    }
    Library {
        describe: Export<(), PackageInfo>,
        initialise: Export<(bool,), Thrown<()>>,
        finalise: Export<(), ()>,
    }
    Component {
        create_instance: Export<(Uuid, ObjectId), Thrown<Key>>,
        delete_instance: Export<(Key,), ()>,
        publish: Export<(Key,), Thrown<()>>,
        configure: Export<(Key,), Thrown<()>>,
        connect: Export<(Key,), Thrown<()>>,
        disconnect: Export<(Key,), Thrown<()>>,
        remove_links: Export<(Key, ObjectId), ()>,
        store: Export<(Key, Str), Thrown<Vec<u8>>>,
        restore: Export<(Key, Str, List<u8>), Thrown<()>>,
    }
    Features {
        execute: Export<(Key,), ()>,
        notify: Export<(Key, ObjectId, Option<&'static AnySimple>), ()>,
        read_fields: Export<(List<Slice>,), Vec<u8>>,
        write_fields: Export<(List<Slice>, List<u8>), ()>,
        invoke: Export<(Key, List<u8>), Thrown<Buffer>>,
        get_property: Export<(Key,), Thrown<Vec<u8>>>,
        set_property: Export<(Key, List<u8>), Thrown<()>>,
        reference_changed: Export<(Key,), ()>,
    }
    FastPath {
        enable: Export<(u32,), ()>,
        route_field: Export<(Key, List<LocalLink>, bool), ()>,
        route_event: Export<(Key, ObjectId, List<Key>, bool), ()>,
    }
    DirectPath {
        share: Export<(), Shared>,
        enable: Export<(u32,), ()>,
        route_field: Export<(Key, List<LocalLink>, bool), ()>,
        route_event: Export<(Key, ObjectId, List<Key>, bool), ()>,
        forget_locations: Export<(), ()>,
        run: Export<(u32, u32, Duration, Duration), u32>,
        notify_each: Export<(u32, ObjectId, Option<&'static AnySimple>), u32>,
        serve_simple: Export<(Key, CallKind, u64, u64, u64, u64), u64>,
        serve_packed: Export<(Key, CallKind), u32>,
    }
    Hosted {
        describe: Export<(Key,), Option<Description>>,
        init: Export<(Key, u64), Failing<()>>,
        inputs_changed: Export<(Key,), bool>,
        set_inputs: Export<(Key,), Failing<()>>,
        step: Export<(Key, u64, List<Signal>), Failing<Vec<Signal>>>,
        commit: Export<(Key, u64), Failing<Activation>>,
        continuous_time_step: Export<(Key, u64, u64), Failing<u64>>,
        continuous_time_commit: Export<(Key, u64, u64), Failing<()>>,
        preview: Export<(Key, Duration), ()>,
        destroy: Export<(Key,), ()>,
    }
}

/// A function that has been found to take the tuple `P` and to give `R`.
pub(crate) struct Export<P, R> {
    pub lifted: Lifted,
    types: PhantomData<fn() -> (P, R)>,
}

impl Exports {
    pub fn of(contents: &Contents, plan: &Plan<'_>) -> Result<Self, LoadError> {
        Self::find(Within { contents, plan, interface: "" }, "")
    }
}

#[derive(Clone, Copy)]
struct Within<'a> {
    contents: &'a Contents,
    plan: &'a Plan<'a>,
    /// Empty for the package as a whole.
    interface: &'a str,
}

impl<'a> Within<'a> {
    fn function(self, name: &str) -> Option<(&'a Signature, Lifted)> {
        let is_here = |interface: &str| own(interface).is_some_and(|(short, _)| short == self.interface);
        let found =
            self.plan.exports.iter().find(|(function, _)| function.name == name && is_here(&function.interface));
        found.map(|(function, lifted)| (&function.signature, *lifted))
    }

    fn has(self, name: &str) -> bool {
        if self.interface.is_empty() { self.contents.exports_own(name) } else { self.function(name).is_some() }
    }
}

/// An interface of a package, or a function of an interface.
trait Find: Sized {
    fn find(within: Within<'_>, name: &str) -> Result<Self, LoadError>;
}

impl<T: Find> Find for Option<T> {
    fn find(within: Within<'_>, name: &str) -> Result<Self, LoadError> {
        within.has(name).then(|| T::find(within, name)).transpose()
    }
}

impl<P: Layout, R: Layout> Find for Export<P, R> {
    fn find(within: Within<'_>, name: &str) -> Result<Self, LoadError> {
        Ok(Self { lifted: checked(within, name, &Signature::of::<P, R>())?, types: PhantomData })
    }
}

fn checked(within: Within<'_>, name: &str, expected: &Signature) -> Result<Lifted, LoadError> {
    let interface = qualified(within.interface);
    match within.function(name) {
        Some((signature, lifted)) if signature == expected => Ok(lifted),
        Some(_) => Err(LoadError::new(format!("it exports `{name}` of `{interface}` with a wrong type"))),
        None => Err(LoadError::new(format!("it does not export the function `{name}` of `{interface}`"))),
    }
}
