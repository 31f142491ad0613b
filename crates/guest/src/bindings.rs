//! The generated bindings, and conversions between their types and the public ones.

use smpw_types as smp;

#[allow(clippy::all, clippy::undocumented_unsafe_blocks, missing_docs)]
mod generated {
    wit_bindgen::generate!({ path: "../../wit", world: "direct-package", additional_derives: [PartialEq] });

    #[cfg(target_arch = "wasm32")]
    use crate::runtime::Exports;
    #[cfg(target_arch = "wasm32")]
    export!(Exports);
}

pub(crate) use generated::exports::smpw::smp as exports;
pub(crate) use generated::smpw::smp::*;

/// Converts both ways between two enumerations.
macro_rules! same_cases {
    ($($wit:ty = $own:ty { $($from:ident $(= $to:ident)?),* })*) => {$(
        const _: () = {
            type Wit = $wit;
            type Own = $own;
            impl From<Wit> for Own {
                fn from(value: Wit) -> Self {
                    match value { $(Wit::$from => same_cases!(@case Own $from $($to)?),)* }
                }
            }
            impl From<Own> for Wit {
                fn from(value: Own) -> Self {
                    #[allow(unreachable_patterns)]
                    match value {
                        $(same_cases!(@case Own $from $($to)?) => Wit::$from,)*
                        _ => unreachable!("the interface has every case"),
                    }
                }
            }
        };
    )*};
    (@case $ty:ident $from:ident) => { $ty::$from };
    (@case $ty:ident $from:ident $to:ident) => { $ty::$to };
}

same_cases! {
    types::ViewKind = smp::ViewKind { None, Debug, Expert, All }
    types::Direction = smp::Direction { In, Out, InOut, Returned = Return }
    types::AccessKind = smp::AccessKind { ReadWrite, ReadOnly, WriteOnly }
    types::PrimitiveTypeKind = smp::PrimitiveKind {
        Char8, Boolean = Bool, Int8, Uint8 = UInt8, Int16, Uint16 = UInt16, Int32, Uint32 = UInt32, Int64, Uint64 = UInt64,
        Real32 = Float32, Real64 = Float64, Duration, DateTime, String8
    }
    objects::ComponentState = smp::ComponentState { Created, Publishing, Configured, Connected, Disconnected }
    objects::ObjectKind = smp::ObjectKind {
        Simulator, Model, Service, Container, Reference, Field, Failure, EntryPoint, EventSource, EventSink, Operation, Property
    }
    simulator::SimulatorState = smp::SimulatorState {
        Building, Connecting, Initialising, Standby, Executing, Storing, Restoring, Reconnecting, Exiting, Aborting
    }
    simulator::DocumentKind = smp::DocumentKind { Assembly, LinkBase, Schedule, Configuration }
}

macro_rules! any_simple {
    ($($wit:ident = $own:ident),*) => {
        impl From<types::AnySimple> for smp::AnySimple {
            fn from(value: types::AnySimple) -> Self {
                match value {
                    $(types::AnySimple::$wit(x) => Self::$own(x),)*
                    types::AnySimple::Duration(x) => Self::Duration(smp::Duration::from_nanos(x)),
                    types::AnySimple::DateTime(x) => Self::DateTime(smp::DateTime::from_nanos(x)),
                }
            }
        }

        impl From<smp::AnySimple> for types::AnySimple {
            fn from(value: smp::AnySimple) -> Self {
                match value {
                    $(smp::AnySimple::$own(x) => Self::$wit(x),)*
                    smp::AnySimple::Duration(x) => Self::Duration(x.nanos()),
                    smp::AnySimple::DateTime(x) => Self::DateTime(x.nanos()),
                }
            }
        }
    };
}

any_simple! {
    Char8 = Char8, Boolean = Bool, Int8 = Int8, Uint8 = UInt8, Int16 = Int16, Uint16 = UInt16, Int32 = Int32, Uint32 = UInt32,
    Int64 = Int64, Uint64 = UInt64, Real32 = Float32, Real64 = Float64, String8 = String8
}

impl From<smp::Uuid> for types::Uuid {
    fn from(uuid: smp::Uuid) -> Self {
        let (high, low) = uuid.as_u64_pair();
        Self { high, low }
    }
}

impl From<types::Uuid> for smp::Uuid {
    fn from(uuid: types::Uuid) -> Self {
        Self::from_u64_pair(uuid.high, uuid.low)
    }
}

impl From<types::Exception> for smp::Exception {
    fn from(thrown: types::Exception) -> Self {
        let exception = Self::new(thrown.name, thrown.description, thrown.message);
        match thrown.sender {
            Some(sender) => exception.sent_by(smp::ObjectId(sender)),
            None => exception,
        }
    }
}

impl From<smp::Exception> for types::Exception {
    fn from(thrown: smp::Exception) -> Self {
        let (name, description, message) = (thrown.name().into(), thrown.description().into(), thrown.message().into());
        Self { name, description, message, sender: thrown.sender().map(|sender| sender.0) }
    }
}

impl From<smp::Member> for types::Member {
    fn from(smp::Member { name, description, ty, unit, flags }: smp::Member) -> Self {
        let smp::FieldFlags { view, state, input, output } = flags;
        Self { name, description, type_id: ty.0, unit, view: view.into(), state, input, output }
    }
}

impl From<types::Member> for smp::Member {
    fn from(types::Member { name, description, type_id, unit, view, state, input, output }: types::Member) -> Self {
        Self {
            name,
            description,
            ty: smp::TypeId(type_id),
            unit,
            flags: smp::FieldFlags { view: view.into(), state, input, output },
        }
    }
}

impl From<smp::Parameter> for types::Parameter {
    fn from(smp::Parameter { name, description, ty, direction }: smp::Parameter) -> Self {
        Self { name, description, type_id: ty.0, direction: direction.into() }
    }
}

impl From<types::Parameter> for smp::Parameter {
    fn from(types::Parameter { name, description, type_id, direction }: types::Parameter) -> Self {
        Self { name, description, ty: smp::TypeId(type_id), direction: direction.into() }
    }
}

impl From<crate::Bounds> for types::Bounds {
    fn from(crate::Bounds { lower, upper, item_type }: crate::Bounds) -> Self {
        Self { lower, upper, item_type: item_type.map(Into::into) }
    }
}

impl From<types::Bounds> for crate::Bounds {
    fn from(types::Bounds { lower, upper, item_type }: types::Bounds) -> Self {
        Self { lower, upper, item_type: item_type.map(Into::into) }
    }
}

impl From<simulator::Factory> for smp::Factory {
    fn from(given: simulator::Factory) -> Self {
        let mut factory = Self::new(given.uuid.into(), &given.type_name);
        factory.kind = if given.service { smp::ComponentKind::Service } else { smp::ComponentKind::Model };
        (factory.name, factory.description, factory.implements) =
            (given.name, given.description, each(given.implements));
        (factory.persistent, factory.linking) = (given.persistent, given.linking);
        factory
    }
}

/// Converts each item of a list.
pub(crate) fn each<A: Into<B>, B>(items: impl IntoIterator<Item = A>) -> Vec<B> {
    items.into_iter().map(Into::into).collect()
}

impl From<smp::Type> for type_registry::ValueType {
    fn from(smp::Type { uuid, name, description, definition }: smp::Type) -> Self {
        use smp::TypeDefinition as Own;
        use type_registry::*;
        let definition = match definition {
            Own::Primitive(kind) => Definition::Primitive(kind.into()),
            Own::Integer { primitive, minimum, maximum, unit } => {
                Definition::Integer(IntegerType { primitive: primitive.into(), minimum, maximum, unit })
            }
            Own::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit } => {
                Definition::Real(FloatType {
                    primitive: primitive.into(),
                    minimum,
                    maximum,
                    min_inclusive,
                    max_inclusive,
                    unit,
                })
            }
            Own::Enumeration { size, literals } => {
                let literal = |smp::Literal { name, description, value }| Literal { name, description, value };
                Definition::Enumeration(EnumerationType { size, literals: literals.into_iter().map(literal).collect() })
            }
            Own::String { length } => Definition::Text(length),
            Own::Array { item, count, simple } => Definition::Array(ArrayType { item: item.0, count, simple }),
            Own::Structure { members } => Definition::Structure(each(members)),
            Own::Class { base, members } => {
                Definition::Class(ClassType { base: base.map(|base| base.0), members: each(members) })
            }
        };
        Self { uuid: uuid.into(), name, description, definition }
    }
}

impl From<type_registry::ValueType> for smp::Type {
    fn from(type_registry::ValueType { uuid, name, description, definition }: type_registry::ValueType) -> Self {
        use smp::TypeDefinition as Own;
        use type_registry::*;
        let definition = match definition {
            Definition::Primitive(kind) => Own::Primitive(kind.into()),
            Definition::Integer(IntegerType { primitive, minimum, maximum, unit }) => {
                Own::Integer { primitive: primitive.into(), minimum, maximum, unit }
            }
            Definition::Real(FloatType { primitive, minimum, maximum, min_inclusive, max_inclusive, unit }) => {
                Own::Float { primitive: primitive.into(), minimum, maximum, min_inclusive, max_inclusive, unit }
            }
            Definition::Enumeration(EnumerationType { size, literals }) => {
                let literal = |Literal { name, description, value }| smp::Literal { name, description, value };
                Own::Enumeration { size, literals: literals.into_iter().map(literal).collect() }
            }
            Definition::Text(length) => Own::String { length },
            Definition::Array(ArrayType { item, count, simple }) => {
                Own::Array { item: smp::TypeId(item), count, simple }
            }
            Definition::Structure(members) => Own::Structure { members: each(members) },
            Definition::Class(ClassType { base, members }) => {
                Own::Class { base: base.map(smp::TypeId), members: each(members) }
            }
        };
        Self { uuid: uuid.into(), name, description, definition }
    }
}
