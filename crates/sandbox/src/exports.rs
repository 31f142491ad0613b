//! The functions that a package exports (`wit/package.wit`, `wit/fast-path.wit` and `wit/hosted.wit`).

use crate::engine::bindings::{AnySimple, Exception, Input, LocalLink, Output, PackageInfo, Slice, Uuid, hosted};

pub(crate) type Thrown<T> = (Result<T, Exception>,);
pub(crate) type Failing<T> = (Result<T, hosted::Failure>,);
/// A function is covariant in its parameters, so it takes lists and strings of any lifetime.
type List<T> = &'static [T];

exports! { Indices, Exports,
    "library" {
        describe: () => (PackageInfo,),
        initialise: (bool,) => Thrown<()>,
        finalise: () => (),
    }
    "component" {
        create_instance: (Uuid, u32) => Thrown<u32>,
        delete_instance: (u32,) => (),
        publish: (u32,) => Thrown<()>,
        configure: (u32,) => Thrown<()>,
        connect: (u32,) => Thrown<()>,
        disconnect: (u32,) => Thrown<()>,
        remove_links: (u32, u32) => (),
        store: (u32, &'static str) => Thrown<Vec<u8>>,
        restore: (u32, &'static str, List<u8>) => Thrown<()>,
    }
    "features" {
        execute: (u32,) => (),
        notify: (u32, u32, Option<AnySimple>) => (),
        read_fields: (List<Slice>,) => (Vec<u8>,),
        write_fields: (List<Slice>, List<u8>) => (),
        invoke: (u32, List<u8>) => Thrown<Vec<u8>>,
        get_property: (u32,) => Thrown<Vec<u8>>,
        set_property: (u32, List<u8>) => Thrown<()>,
        reference_changed: (u32,) => (),
    }
}

exports! { FastIndices, FastExports,
    "fast-path" {
        enable: (u32,) => (),
        route_field: (u32, List<LocalLink>, bool) => (),
        route_event: (u32, u32, List<u32>, bool) => (),
        step: (u32, Input, Input, Input) => (Option<Output>,),
        read_again: () => (Vec<u8>,),
        invoke_small: (u32, (u64, u64, u64, u64)) => (Option<u64>,),
        thrown: () => (Exception,),
        run: (List<u32>, u32, i64, i64) => (u32,),
    }
}

exports! { HostedIndices, HostedExports,
    "hosted" {
        describe: (u32,) => (Option<hosted::Description>,),
        init: (u32, u64) => Failing<()>,
        inputs_changed: (u32,) => (bool,),
        set_inputs: (u32,) => Failing<()>,
        step: (u32, u64, List<hosted::Signal>) => Failing<Vec<hosted::Signal>>,
        commit: (u32, u64) => Failing<hosted::Activation>,
        continuous_time_step: (u32, u64, u64) => Failing<u64>,
        continuous_time_commit: (u32, u64, u64) => Failing<()>,
        preview: (u32, i64) => (),
        destroy: (u32,) => (),
    }
}
