//! Converts between the kernel's types and those of `wit/`.

use smpw_kernel::backend::{Invokable, Key, Slice};
use smpw_kernel::{Bounds, EventTime, Factory};
use smpw_types::{
    AccessKind, AnySimple, ComponentKind, ComponentState, DateTime, Direction, DocumentKind, Duration, EventId,
    Exception, FieldFlags, GlobalEvent, Literal, LogKind, Member, ObjectId, ObjectKind, Parameter, PrimitiveKind,
    SimulatorState, Type, TypeDefinition, TypeId, Uuid, ViewKind,
};

use crate::engine::{Crossing, bindings as wit};

/// A type that crosses the boundary of a sandbox.
pub(crate) trait Wire: Sized {
    type Wit: Crossing;

    fn from_wit(wit: Self::Wit) -> Self;
    fn into_wit(self) -> Self::Wit;
}

fn up<T: Wire>(wit: T::Wit) -> T {
    T::from_wit(wit)
}

/// `Type as Wit { |wit| from, |this| into }`
macro_rules! wire {
    ($($ty:ty as $wit:ty { |$given:pat_param| $from:expr, |$this:pat_param| $into:expr $(,)? })*) => {$(
        impl Wire for $ty {
            type Wit = $wit;

            #[inline]
            fn from_wit($given: $wit) -> Self {
                $from
            }

            #[inline]
            fn into_wit(self) -> $wit {
                let $this = self;
                $into
            }
        }
    )*};
}

macro_rules! unchanged {
    ($($ty:ty),*) => { wire! { $($ty as $ty { |wit| wit, |this| this })* } };
}

macro_rules! handles {
    ($($ty:ident($wit:ty)),*) => { wire! { $($ty as $wit { |wit| $ty(wit), |this| this.0 })* } };
}

/// Enums and variants. The cases after the `;` have another name in WIT.
macro_rules! cases {
    ($ty:ident as $wit:ident { $($same:ident $(($s:ident))?),* ; $($ours:ident = $theirs:ident $(($v:ident))?),* } $(else $other:ident)?) => {
        wire! { $ty as wit::$wit {
            |wit| match wit {
                $(wit::$wit::$same $(($s))? => $ty::$same $((up($s)))?,)*
                $(wit::$wit::$theirs $(($v))? => $ty::$ours $((up($v)))?,)*
            },
            |this| match this {
                $($ty::$same $(($s))? => wit::$wit::$same $(($s.into_wit()))?,)*
                $($ty::$ours $(($v))? => wit::$wit::$theirs $(($v.into_wit()))?,)*
                $(_ => wit::$wit::$other,)?
            },
        }}
    };
}

/// Records whose fields match one to one. Those after the `;` have another name in WIT.
macro_rules! record {
    ($ty:ident as $wit:ident { $($same:ident),* ; $($ours:ident = $theirs:ident),* }) => {
        wire! { $ty as wit::$wit {
            |wit| $ty { $($same: up(wit.$same),)* $($ours: up(wit.$theirs),)* },
            |this| wit::$wit { $($same: this.$same.into_wit(),)* $($theirs: this.$ours.into_wit(),)* },
        }}
    };
}

unchanged!((), bool, u8, i8, u16, i16, u32, i32, u64, i64, f32, f64, String, wit::Exception);
handles!(ObjectId(u32), TypeId(u32), Key(u32), LogKind(u32), EventId(i64), GlobalEvent(i64));

cases!(ViewKind as ViewKind { None, Debug, Expert, All; });
cases!(AccessKind as AccessKind { ReadWrite, ReadOnly, WriteOnly; });
cases!(Direction as Direction { In, Out, InOut; Return = Returned });
cases!(DocumentKind as DocumentKind { Assembly, LinkBase, Schedule, Configuration; });
cases!(ComponentState as ComponentState { Created, Publishing, Configured, Connected, Disconnected; });
cases!(SimulatorState as SimulatorState {
    Building, Connecting, Initialising, Standby, Executing, Storing, Restoring, Reconnecting, Exiting, Aborting;
});
// A kind that this version of the interface cannot name passes for one that a model can do nothing with.
cases!(ObjectKind as ObjectKind {
    Simulator, Model, Service, Container, Reference, Field, Failure, EntryPoint, EventSource, EventSink, Operation,
    Property;
} else Simulator);
cases!(PrimitiveKind as PrimitiveTypeKind {
    Char8, Int8, Int16, Int32, Int64, Duration, DateTime, String8;
    Bool = Boolean, UInt8 = Uint8, UInt16 = Uint16, UInt32 = Uint32, UInt64 = Uint64, Float32 = Real32, Float64 = Real64
});
cases!(AnySimple as AnySimple {
    Char8(v), Int8(v), Int16(v), Int32(v), Int64(v), Duration(v), DateTime(v), String8(v);
    Bool = Boolean(v), UInt8 = Uint8(v), UInt16 = Uint16(v), UInt32 = Uint32(v), UInt64 = Uint64(v),
    Float32 = Real32(v), Float64 = Real64(v)
});
cases!(EventTime as EventTime { Simulation(v), Mission(v), Epoch(v), Zulu(v), RelativeZulu(v); });

record!(Slice as Slice { field, offset, size; });
record!(Bounds as Bounds { lower, upper, item_type; });
record!(Literal as Literal { name, description, value; });
record!(Parameter as Parameter { name, description, direction; ty = type_id });
record!(Invokable as Invokable { name, description, view, interfaces; });
record!(Type as ValueType { uuid, name, description, definition; });

wire! {
    Duration as i64 { |wit| Duration::from_nanos(wit), |this| this.nanos() }
    DateTime as i64 { |wit| DateTime::from_nanos(wit), |this| this.nanos() }
    Uuid as wit::Uuid {
        |wit| Uuid::from_u64_pair(wit.high, wit.low),
        |this| {
            let (high, low) = this.as_u64_pair();
            wit::Uuid { high, low }
        },
    }
    Member as wit::Member {
        |wit::Member { name, description, type_id, unit, view, state, input, output }| {
            let flags = FieldFlags { view: up(view), state, input, output };
            Member { name, description, ty: up(type_id), unit, flags }
        },
        |Member { name, description, ty, unit, flags: FieldFlags { view, state, input, output } }| {
            wit::Member { name, description, type_id: ty.0, unit, view: view.into_wit(), state, input, output }
        },
    }
    Factory as wit::Factory {
        |wit| {
            let mut factory = Factory::new(up(wit.uuid), &wit.type_name);
            (factory.name, factory.description, factory.implements) = (wit.name, wit.description, up(wit.implements));
            factory.kind = if wit.service { ComponentKind::Service } else { ComponentKind::Model };
            (factory.persistent, factory.linking) = (wit.persistent, wit.linking);
            factory
        },
        |Factory { uuid, name, description, type_name, kind, implements, persistent, linking, .. }| {
            let (uuid, implements, service) = (uuid.into_wit(), implements.into_wit(), kind == ComponentKind::Service);
            wit::Factory { uuid, name, description, type_name, service, implements, persistent, linking }
        },
    }
}

impl Wire for TypeDefinition {
    type Wit = wit::Definition;

    fn from_wit(wit: Self::Wit) -> Self {
        match wit {
            Self::Wit::Primitive(primitive) => Self::Primitive(up(primitive)),
            Self::Wit::Integer(wit::IntegerType { primitive, minimum, maximum, unit }) => {
                Self::Integer { primitive: up(primitive), minimum, maximum, unit }
            }
            Self::Wit::Real(wit::FloatType { primitive, minimum, maximum, min_inclusive, max_inclusive, unit }) => {
                Self::Float { primitive: up(primitive), minimum, maximum, min_inclusive, max_inclusive, unit }
            }
            Self::Wit::Enumeration(wit) => Self::Enumeration { size: wit.size, literals: up(wit.literals) },
            Self::Wit::Text(length) => Self::String { length },
            Self::Wit::Array(wit::ArrayType { item, count, simple }) => Self::Array { item: up(item), count, simple },
            Self::Wit::Structure(members) => Self::Structure { members: up(members) },
            Self::Wit::Class(wit) => Self::Class { base: up(wit.base), members: up(wit.members) },
        }
    }

    fn into_wit(self) -> Self::Wit {
        match self {
            Self::Primitive(primitive) => Self::Wit::Primitive(primitive.into_wit()),
            Self::Integer { primitive, minimum, maximum, unit } => {
                Self::Wit::Integer(wit::IntegerType { primitive: primitive.into_wit(), minimum, maximum, unit })
            }
            Self::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit } => {
                let primitive = primitive.into_wit();
                Self::Wit::Real(wit::FloatType { primitive, minimum, maximum, min_inclusive, max_inclusive, unit })
            }
            Self::Enumeration { size, literals } => {
                Self::Wit::Enumeration(wit::EnumerationType { size, literals: literals.into_wit() })
            }
            Self::String { length } => Self::Wit::Text(length),
            Self::Array { item, count, simple } => Self::Wit::Array(wit::ArrayType { item: item.0, count, simple }),
            Self::Structure { members } => Self::Wit::Structure(members.into_wit()),
            Self::Class { base, members } => {
                Self::Wit::Class(wit::ClassType { base: base.into_wit(), members: members.into_wit() })
            }
        }
    }
}

impl<T: Wire> Wire for Option<T> {
    type Wit = Option<T::Wit>;

    #[inline]
    fn from_wit(wit: Self::Wit) -> Self {
        wit.map(up)
    }

    #[inline]
    fn into_wit(self) -> Self::Wit {
        self.map(T::into_wit)
    }
}

impl<T: Wire> Wire for Vec<T> {
    type Wit = Vec<T::Wit>;

    #[inline]
    fn from_wit(wit: Self::Wit) -> Self {
        wit.into_iter().map(up).collect()
    }

    #[inline]
    fn into_wit(self) -> Self::Wit {
        self.into_iter().map(T::into_wit).collect()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    type Wit = (A::Wit, B::Wit);

    fn from_wit((a, b): Self::Wit) -> Self {
        (up(a), up(b))
    }

    fn into_wit(self) -> Self::Wit {
        (self.0.into_wit(), self.1.into_wit())
    }
}

// An exception crosses as it is, since only the simulator can check the sender of a guest's.
impl wit::Exception {
    #[cold]
    pub(crate) fn of(exception: &Exception) -> Self {
        Self {
            name: exception.name().to_owned(),
            description: exception.description().to_owned(),
            message: exception.message().to_owned(),
            sender: exception.sender().into_wit(),
        }
    }

    #[cold]
    pub(crate) fn checked(self, port: smpw_kernel::backend::Port<'_>) -> Exception {
        port.exception(&self.name, &self.description, &self.message, up(self.sender))
    }
}
