//! The types of `wit/`, with the names that wasmtime's bindings give them.

use super::codec::{Case, Put, Reader, Tag, Take, counted, name, variant};
use super::shape::{Shaped, named};

macro_rules! records {
    ($($(#[$meta:meta])* $ty:ident { $($field:ident: $of:ty),* $(,)? })*) => {$(
        $(#[$meta])*
        pub(crate) struct $ty {
            $(pub $field: $of,)*
        }

        impl Shaped for $ty {
            fn shape() -> String {
                named("record", [$((stringify!($field), <$of>::shape())),*])
            }
        }

        impl Put for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                counted(Tag::Object, [$(stringify!($field)),*].len(), out);
                $(name(stringify!($field), out);
                self.$field.put(out);)*
            }
        }

        impl Take for $ty {
            fn take(from: &mut Reader<'_>) -> Option<Self> {
                (from.count(Tag::List)? == [$(stringify!($field)),*].len()).then_some(())?;
                Some(Self { $($field: Take::take(from)?,)* })
            }
        }
    )*};
}

macro_rules! enums {
    ($($ty:ident { $($case:ident),* $(,)? })*) => {$(
        #[derive(Clone, Copy)]
        pub(crate) enum $ty {
            $($case,)*
        }

        impl Shaped for $ty {
            fn shape() -> String {
                named("enum", [$((stringify!($case), <()>::shape())),*])
            }
        }

        impl Put for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                Case(match self { $(Self::$case => stringify!($case),)* }).put(out);
            }
        }

        impl Take for $ty {
            fn take(from: &mut Reader<'_>) -> Option<Self> {
                let is = from.case()?;
                [$((stringify!($case), Self::$case)),*].into_iter().find(|(name, _)| is(name)).map(|(_, case)| case)
            }
        }
    )*};
}

macro_rules! variants {
    ($($ty:ident { $($case:ident($of:ty)),* $(,)? })*) => {$(
        pub(crate) enum $ty {
            $($case($of),)*
        }

        impl Shaped for $ty {
            fn shape() -> String {
                named("variant", [$((stringify!($case), <$of>::shape())),*])
            }
        }

        impl Put for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$case(value) => variant(stringify!($case), value, out),)*
                }
            }
        }

        impl Take for $ty {
            fn take(from: &mut Reader<'_>) -> Option<Self> {
                (from.count(Tag::List)? == 2).then_some(())?;
                let is = from.case()?;
                $(if is(stringify!($case)) {
                    return Take::take(from).map(Self::$case);
                })*
                None
            }
        }
    )*};
}

enums! {
    AccessKind { ReadWrite, ReadOnly, WriteOnly }
    ComponentState { Created, Publishing, Configured, Connected, Disconnected }
    Direction { In, Out, InOut, Returned }
    DocumentKind { Assembly, LinkBase, Schedule, Configuration }
    ObjectKind {
        Simulator, Model, Service, Container, Reference, Field, Failure, EntryPoint, EventSource, EventSink, Operation,
        Property,
    }
    PrimitiveTypeKind {
        Char8, Boolean, Int8, Uint8, Int16, Uint16, Int32, Uint32, Int64, Uint64, Real32, Real64, Duration, DateTime,
        String8,
    }
    SimulatorState {
        Building, Connecting, Initialising, Standby, Executing, Storing, Restoring, Reconnecting, Exiting, Aborting,
    }
    ViewKind { None, Debug, Expert, All }
}

variants! {
    AnySimple {
        Char8(u8), Boolean(bool), Int8(i8), Uint8(u8), Int16(i16), Uint16(u16), Int32(i32), Uint32(u32), Int64(i64),
        Uint64(u64), Real32(f32), Real64(f64), Duration(i64), DateTime(i64), String8(String),
    }
    Definition {
        Primitive(PrimitiveTypeKind), Integer(IntegerType), Real(FloatType), Enumeration(EnumerationType), Text(u32),
        Array(ArrayType), Structure(Vec<Member>), Class(ClassType),
    }
    EventTime { Simulation(i64), Mission(i64), Epoch(i64), Zulu(i64), RelativeZulu(i64) }
}

records! {
    ArrayType { item: u32, count: u32, simple: bool }
    Bounds { lower: u32, upper: Option<u32>, item_type: Option<Uuid> }
    ClassType { base: Option<u32>, members: Vec<Member> }
    EnumerationType { size: u8, literals: Vec<Literal> }
    Exception { name: String, description: String, message: String, sender: Option<u32> }
    Factory {
        uuid: Uuid, name: String, description: String, type_name: String, service: bool, implements: Vec<Uuid>,
        persistent: bool, linking: bool,
    }
    FloatType {
        primitive: PrimitiveTypeKind, minimum: f64, maximum: f64, min_inclusive: bool, max_inclusive: bool, unit: String,
    }
    #[derive(Clone, Copy)]
    Input { target: Slice, bits: u64 }
    IntegerType { primitive: PrimitiveTypeKind, minimum: i64, maximum: i64, unit: String }
    Invokable { name: String, description: String, view: ViewKind, interfaces: Vec<Uuid> }
    Literal { name: String, description: String, value: i32 }
    LocalLink { offset: u32, target: Slice }
    Member {
        name: String, description: String, type_id: u32, unit: String, view: ViewKind, state: bool, input: bool,
        output: bool,
    }
    Output { field: u32, size: u32, bits: u64 }
    PackageInfo { name: String, version: String, description: String, dependencies: Vec<String> }
    Parameter { name: String, description: String, type_id: u32, direction: Direction }
    #[derive(Clone, Copy)]
    Slice { field: u32, offset: u32, size: u32 }
    Uuid { high: u64, low: u64 }
    ValueType { uuid: Uuid, name: String, description: String, definition: Definition }
}

pub(crate) mod hosted {
    use super::{Case, Put, Reader, Shaped, Tag, Take, counted, name, named};

    enums! {
        FailureKind { OutOfSynchLocalTime, ComponentInvocationUnexpected, ComponentInvocationMissing, Unknown }
        TimeUnit { Fs, Ps, Ns, Us, Ms, S }
    }

    records! {
        Activation { idle_time_interval: u64, max_activation_time: u64 }
        Description { unit: Option<TimeUnit>, events: Vec<EventFlow>, continuous: Vec<u32>, hybrid: bool, previews: bool }
        EventFlow { feature: u32, value_type: Option<u32> }
        Failure { kind: FailureKind, message: String }
        Signal { event: u32, value: Option<Vec<u8>> }
    }
}
