//! The types of `wit/`, as wasmtime passes them.

use wasmtime::component::{ComponentType, Lift, Lower};

// The worlds with exports are left out: the code generated for an export named `store` does not compile.
mod generated {
    wasmtime::component::bindgen!({ path: "../../wit", world: "environment" });
}

mod generated_hosted {
    wasmtime::component::bindgen!({ path: "../../wit", world: "hosted-exports" });
}

pub(crate) use generated::smpw::smp::objects::{ComponentState, ObjectKind};
pub(crate) use generated::smpw::smp::publication::Invokable;
pub(crate) use generated::smpw::smp::scheduler::EventTime;
pub(crate) use generated::smpw::smp::simulator::{DocumentKind, Factory, SimulatorState};
pub(crate) use generated::smpw::smp::type_registry::{
    ArrayType, ClassType, Definition, EnumerationType, FloatType, IntegerType, Literal, ValueType,
};
pub(crate) use generated::smpw::smp::types::*;
pub(crate) use generated_hosted::exports::smpw::smp::hosted;

#[derive(ComponentType, Lift)]
#[component(record)]
pub(crate) struct PackageInfo {
    pub name: String,
    pub version: String,
    pub description: String,
    pub dependencies: Vec<String>,
}

#[derive(ComponentType, Lower)]
#[component(record)]
pub(crate) struct LocalLink {
    pub offset: u32,
    pub target: Slice,
}

#[derive(Clone, Copy, ComponentType, Lower)]
#[component(record)]
pub(crate) struct Input {
    pub target: Slice,
    pub bits: u64,
}

#[derive(ComponentType, Lift)]
#[component(record)]
pub(crate) struct Output {
    pub field: u32,
    pub size: u32,
    pub bits: u64,
}
