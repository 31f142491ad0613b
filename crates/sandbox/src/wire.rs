//! Which type of `wit/` each of the kernel's types is. A package's types are compared with these when it loads.

use smpw_kernel::backend::direct::{CallKind, Shared};
use smpw_kernel::backend::hosted::{
    Activation, Description, EventFlow, FailureKind, ProtocolFailure, Signal, TimeUnit,
};
use smpw_kernel::backend::{Invokable, Key, LocalLink, PackageInfo, Slice};
use smpw_kernel::{Bounds, EventTime, Factory};
use smpw_types::{
    AccessKind, AnySimple, ComponentKind, ComponentState, DateTime, Direction, DocumentKind, Duration, EventId,
    Exception, FieldFlags, GlobalEvent, Literal, LogKind, Member, ObjectId, ObjectKind, Parameter, PrimitiveKind,
    SimulatorState, Type as ValueType, TypeDefinition, TypeId, Uuid, ViewKind,
};

converted!(ObjectId as u32, |number| ObjectId(number), |this| this.0);
converted!(TypeId as u32, |number| TypeId(number), |this| this.0);
converted!(Key as u32, |number| Key(number), |this| this.0);
converted!(LogKind as u32, |number| LogKind(number), |this| this.0);
converted!(EventId as i64, |number| EventId(number), |this| this.0);
converted!(GlobalEvent as i64, |number| GlobalEvent(number), |this| this.0);
converted!(Duration as i64, |nanos| Duration::from_nanos(nanos), |this| this.nanos());
converted!(DateTime as i64, |nanos| DateTime::from_nanos(nanos), |this| this.nanos());

variant!(ViewKind { None, Debug, Expert, All });
variant!(AccessKind { ReadWrite, ReadOnly, WriteOnly });
variant!(Direction { In, Out, InOut, Return as "returned" });
variant!(DocumentKind { Assembly, LinkBase, Schedule, Configuration });
variant!(ComponentState { Created, Publishing, Configured, Connected, Disconnected });
variant! { SimulatorState {
    Building, Connecting, Initialising, Standby, Executing, Storing, Restoring, Reconnecting, Exiting, Aborting,
} }
// A kind that this version of the interface cannot name passes for one that a model can do nothing with.
variant! { ObjectKind {
    Simulator, Model, Service, Container, Reference, Field, Failure, EntryPoint, EventSource, EventSink, Operation,
    Property,
} else Simulator }
variant! { PrimitiveKind {
    Char8, Bool as "boolean", Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64, Float32 as "real32",
    Float64 as "real64", Duration, DateTime, String8,
} }
variant! { AnySimple {
    Char8(u8), Bool(bool) as "boolean", Int8(i8), UInt8(u8), Int16(i16), UInt16(u16), Int32(i32), UInt32(u32),
    Int64(i64), UInt64(u64), Float32(f32) as "real32", Float64(f64) as "real64", Duration(Duration),
    DateTime(DateTime), String8(String),
} }
variant! { EventTime {
    Simulation(Duration), Mission(Duration), Epoch(DateTime), Zulu(DateTime), RelativeZulu(Duration),
} }

record!(Slice { field: Key, offset: u32, size: u32 });
record!(Bounds { lower: u32, upper: Option<u32>, item_type: Option<Uuid> });
record!(Literal { name: String, description: String, value: i32 });
record!(Parameter { name: String, description: String, ty: TypeId as "type-id", direction: Direction });
record!(Invokable { name: String, description: String, view: ViewKind, interfaces: Vec<Uuid> });
record!(ValueType { uuid: Uuid, name: String, description: String, definition: TypeDefinition });
record!(PackageInfo { name: String, version: String, description: String, dependencies: Vec<String> });

// wit/direct.wit
variant!(CallKind { Invoke, Get, Set });
record!(Shared { running: u32, inbox: u32, thrown: u32 });
record!(LocalLink { offset: u32, target: Slice });

// wit/hosted.wit
variant!(TimeUnit { Fs, Ps, Ns, Us, Ms, S });
variant!(FailureKind { OutOfSynchLocalTime, ComponentInvocationUnexpected, ComponentInvocationMissing, Unknown });
record!(EventFlow { feature: ObjectId, value_type: Option<TypeId> });
record!(Signal { event: u32, value: Option<Vec<u8>> });
record!(Activation { idle_time_interval: u64, max_activation_time: u64 });
record! { Description {
    unit: Option<TimeUnit>, events: Vec<EventFlow>, continuous: Vec<ObjectId>, hybrid: bool, previews: bool,
} }
record!(ProtocolFailure { kind: FailureKind, message: String });

// The types that the kernel holds in another form than `wit/` gives them.

record! { struct WitUuid { high: u64, low: u64 } }
converted!(Uuid as WitUuid, |wit| Uuid::from_u64_pair(wit.high, wit.low), |this| {
    let (high, low) = this.as_u64_pair();
    WitUuid { high, low }
});

record! { struct WitException { name: String, description: String, message: String, sender: Option<ObjectId> } }
converted!(
    Exception as WitException,
    |wit, port| port.exception(&wit.name, &wit.description, &wit.message, wit.sender),
    |this| WitException {
        name: this.name().to_owned(),
        description: this.description().to_owned(),
        message: this.message().to_owned(),
        sender: this.sender(),
    }
);

record! { struct WitMember {
    name: String, description: String, type_id: TypeId, unit: String, view: ViewKind, state: bool, input: bool,
    output: bool,
} }
converted!(
    Member as WitMember,
    |WitMember { name, description, type_id, unit, view, state, input, output }| {
        Member { name, description, ty: type_id, unit, flags: FieldFlags { view, state, input, output } }
    },
    |this| {
        let Member { name, description, ty, unit, flags: FieldFlags { view, state, input, output } } = this.clone();
        WitMember { name, description, type_id: ty, unit, view, state, input, output }
    }
);

record! { struct WitFactory {
    uuid: Uuid, name: String, description: String, type_name: String, service: bool, implements: Vec<Uuid>,
    persistent: bool, linking: bool,
} }
converted!(
    Factory as WitFactory,
    |wit| {
        let mut factory = Factory::new(wit.uuid, &wit.type_name);
        factory.name = wit.name;
        factory.description = wit.description;
        factory.kind = if wit.service { ComponentKind::Service } else { ComponentKind::Model };
        factory.implements = wit.implements;
        factory.persistent = wit.persistent;
        factory.linking = wit.linking;
        factory
    },
    |this| {
        let Factory { uuid, name, description, type_name, kind, implements, persistent, linking, .. } = this.clone();
        let service = kind == ComponentKind::Service;
        WitFactory { uuid, name, description, type_name, service, implements, persistent, linking }
    }
);

record! { struct IntegerType { primitive: PrimitiveKind, minimum: i64, maximum: i64, unit: String } }
record! { struct FloatType {
    primitive: PrimitiveKind, minimum: f64, maximum: f64, min_inclusive: bool, max_inclusive: bool, unit: String,
} }
record! { struct EnumerationType { size: u8, literals: Vec<Literal> } }
record! { struct ArrayType { item: TypeId, count: u32, simple: bool } }
record! { struct ClassType { base: Option<TypeId>, members: Vec<Member> } }

enum Definition {
    Primitive(PrimitiveKind),
    Integer(IntegerType),
    Real(FloatType),
    Enumeration(EnumerationType),
    Text(u32),
    Array(ArrayType),
    Structure(Vec<Member>),
    Class(ClassType),
}

variant! { Definition {
    Primitive(PrimitiveKind), Integer(IntegerType), Real(FloatType), Enumeration(EnumerationType), Text(u32),
    Array(ArrayType), Structure(Vec<Member>), Class(ClassType),
} }
converted!(TypeDefinition as Definition, |wit| wit.into(), |this| this.clone().into());

impl From<Definition> for TypeDefinition {
    fn from(wit: Definition) -> Self {
        match wit {
            Definition::Primitive(primitive) => Self::Primitive(primitive),
            Definition::Integer(IntegerType { primitive, minimum, maximum, unit }) => {
                Self::Integer { primitive, minimum, maximum, unit }
            }
            Definition::Real(FloatType { primitive, minimum, maximum, min_inclusive, max_inclusive, unit }) => {
                Self::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit }
            }
            Definition::Enumeration(EnumerationType { size, literals }) => Self::Enumeration { size, literals },
            Definition::Text(length) => Self::String { length },
            Definition::Array(ArrayType { item, count, simple }) => Self::Array { item, count, simple },
            Definition::Structure(members) => Self::Structure { members },
            Definition::Class(ClassType { base, members }) => Self::Class { base, members },
        }
    }
}

impl From<TypeDefinition> for Definition {
    fn from(definition: TypeDefinition) -> Self {
        match definition {
            TypeDefinition::Primitive(primitive) => Self::Primitive(primitive),
            TypeDefinition::Integer { primitive, minimum, maximum, unit } => {
                Self::Integer(IntegerType { primitive, minimum, maximum, unit })
            }
            TypeDefinition::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit } => {
                Self::Real(FloatType { primitive, minimum, maximum, min_inclusive, max_inclusive, unit })
            }
            TypeDefinition::Enumeration { size, literals } => Self::Enumeration(EnumerationType { size, literals }),
            TypeDefinition::String { length } => Self::Text(length),
            TypeDefinition::Array { item, count, simple } => Self::Array(ArrayType { item, count, simple }),
            TypeDefinition::Structure { members } => Self::Structure(members),
            TypeDefinition::Class { base, members } => Self::Class(ClassType { base, members }),
        }
    }
}
