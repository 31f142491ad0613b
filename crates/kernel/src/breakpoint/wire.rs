//! How each item of a breakpoint is laid out in bytes. The order of fields and the tags below are the format.

use std::sync::Arc;

use smpw_types::{
    ComponentState, Duration, EventId, FieldFlags, GlobalEvent, Literal, LogKind, Member, ObjectId, PrimitiveKind,
    TimeKind, Type, TypeDefinition, TypeId, Uuid,
};

use super::image::{Component, Field, Implementation, Object, Selector, Text};
use super::wiring::{Names, TaskData, Wiring};
use crate::Link;
use crate::scheduler::{Event, Target};
use crate::simulator::Step;
use crate::state::Forced;
use crate::state::PackageId;

pub(super) trait Wire: Sized {
    fn put(&self, out: &mut Vec<u8>);

    /// Takes one off the front of `data`, if a valid one is there. It takes at least one byte.
    fn take(data: &mut &[u8]) -> Option<Self>;

    fn put_all(items: &[Self], out: &mut Vec<u8>) {
        items.iter().for_each(|item| item.put(out));
    }

    fn take_all(count: usize, data: &mut &[u8]) -> Option<Vec<Self>> {
        // The count is only a claim until the items have been read.
        let mut items = Vec::with_capacity(count.min(data.len() / size_of::<Self>()));
        for _ in 0..count {
            items.push(Self::take(data)?);
        }
        Some(items)
    }
}

impl Wire for u8 {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn take(data: &mut &[u8]) -> Option<Self> {
        data.split_off_first().copied()
    }

    fn put_all(items: &[Self], out: &mut Vec<u8>) {
        out.extend_from_slice(items);
    }

    fn take_all(count: usize, data: &mut &[u8]) -> Option<Vec<Self>> {
        data.split_off(..count).map(<[u8]>::to_vec)
    }
}

macro_rules! numbers {
    ($($ty:ty)*) => {$(
        impl Wire for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(&self.to_le_bytes());
            }

            fn take(data: &mut &[u8]) -> Option<Self> {
                Some(Self::from_le_bytes(*data.split_off(..size_of::<Self>())?.first_chunk()?))
            }
        }
    )*};
}

numbers!(u32 i32 u64 i64 u128 f64);

/// Lays a type out as another: `type: other = |this| to the other, |other| back, if it can be`.
macro_rules! conversions {
    ($($ty:ty: $as:ty = |$this:ident| $to:expr, |$other:ident| $back:expr;)*) => {$(
        impl Wire for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                let $this = self;
                <$as>::put(&$to, out);
            }

            fn take(data: &mut &[u8]) -> Option<Self> {
                let $other = <$as>::take(data)?;
                $back
            }
        }
    )*};
}

conversions! {
    bool: u8 = |flag| u8::from(*flag), |byte| byte.try_into().ok();
    Text: u32 = |text| text.0, |index| Some(Text(index));
    ObjectId: u32 = |id| id.0, |index| Some(ObjectId(index));
    TypeId: u32 = |id| id.0, |index| Some(TypeId(index));
    LogKind: u32 = |kind| kind.0, |number| Some(LogKind(number));
    EventId: i64 = |id| id.0, |number| Some(EventId(number));
    GlobalEvent: i64 = |id| id.0, |number| Some(GlobalEvent(number));
    Duration: i64 = |time| time.nanos(), |nanos| Some(Duration::from_nanos(nanos));
    Uuid: u128 = |uuid| uuid.as_u128(), |number| Some(Uuid::from_u128(number));
    PrimitiveKind: u8 = |kind| (kind.type_id().0 as u8), |index| PrimitiveKind::ALL.get(usize::from(index)).copied();
}

pub(super) fn put_list<T: Wire>(items: &[T], out: &mut Vec<u8>) {
    (items.len() as u64).put(out);
    T::put_all(items, out);
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        put_list(self, out);
    }

    fn take(data: &mut &[u8]) -> Option<Self> {
        T::take_all(u64::take(data)?.try_into().ok()?, data)
    }
}

macro_rules! texts {
    ($($ty:ty),*) => {$(
        impl Wire for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                put_list(self.as_bytes(), out);
            }

            fn take(data: &mut &[u8]) -> Option<Self> {
                let length: usize = u64::take(data)?.try_into().ok()?;
                Some(str::from_utf8(data.split_off(..length)?).ok()?.into())
            }
        }
    )*};
}

texts!(String, Arc<str>);

impl<T: Wire> Wire for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(if bool::take(data)? { Some(T::take(data)?) } else { None })
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
        self.1.put(out);
    }

    fn take(data: &mut &[u8]) -> Option<Self> {
        Some((A::take(data)?, B::take(data)?))
    }
}

/// Lays out the fields that are listed, in order. Those after a `;` are left out, and read as given.
macro_rules! records {
    ($($ty:ident { $($field:ident),* $(; $($unstored:ident: $value:expr),*)? })*) => {$(
        impl Wire for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                $(self.$field.put(out);)*
            }

            fn take(data: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Wire::take(data)?,)* $($($unstored: $value,)*)? })
            }
        }
    )*};
}

records! {
    Type { name, definition; uuid: Uuid::nil(), description: String::new() }
    Literal { name, value; description: String::new() }
    Member { name, ty, unit; description: String::new(), flags: FieldFlags::STATE }
    Implementation { uuid, type_name }
    Component { parent, container, name, description, implementation, state, initial, fields_end, persisted }
    Field { name, ty, setting; start: 0 }
    Object { parent, selector, signature }
    Wiring {
        now, epoch_offset, mission_start, announced, last_id, events, names, init_entry_points, links, link_counts,
        forced, tasks
    }
    Event { id, target, kind, time, cycle, repeat, immediate; package: PackageId::HOST }
    Names { global_events, subscriptions, log_kinds }
    Forced { field, value, written }
    TaskData { task, description, steps; weight: 0 }
}

/// Lays out a tag, and then the fields of that variant.
macro_rules! choices {
    ($($ty:ident { $($tag:literal $variant:ident $(($($item:ident),*))? $({ $($field:ident),* })?,)* })*) => {$(
        impl Wire for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($($item),*))? $({ $($field),* })? => {
                        out.push($tag);
                        $($($item.put(out);)*)?
                        $($($field.put(out);)*)?
                    })*
                    #[allow(unreachable_patterns, reason = "of the types, only some kinds are ever stored")]
                    _ => unreachable!("a breakpoint holds no such variant"),
                }
            }

            fn take(data: &mut &[u8]) -> Option<Self> {
                match u8::take(data)? {
                    $($tag => {
                        $($(let $item = Wire::take(data)?;)*)?
                        $($(let $field = Wire::take(data)?;)*)?
                        Some(Self::$variant $(($($item),*))? $({ $($field),* })?)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}

choices! {
    TypeDefinition {
        0 Integer { primitive, minimum, maximum, unit },
        1 Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit },
        2 Enumeration { size, literals },
        3 String { length },
        4 Array { item, count, simple },
        5 Structure { members },
    }
    ComponentState { 0 Created, 1 Publishing, 2 Configured, 3 Connected, 4 Disconnected, }
    TimeKind { 0 Simulation, 1 Mission, 2 Epoch, 3 Zulu, }
    Selector { 0 Name(name), 1 Reference(name), 2 Item(index), }
    Link { 0 Field { output, input }, 1 Event { source, sink }, 2 Interface { reference, component }, }
    Step {
        0 Trigger(entry_point),
        1 Transfer(output, input),
        2 Set(object, value),
        3 Call(operation, arguments),
        4 Emit(event, synchronous),
        5 Post { entry_point, kind, delay, cycle_time, repeat },
        6 Cancel(entry_point),
        7 Unsubscribe(event),
    }
}

impl Wire for Target {
    fn put(&self, out: &mut Vec<u8>) {
        match *self {
            Self::EntryPoint(entry_point, _) => (0_u8, entry_point).put(out),
            Self::Emission(event) => (1_u8, event).put(out),
        }
    }

    fn take(data: &mut &[u8]) -> Option<Self> {
        match u8::take(data)? {
            0 => Some(Self::EntryPoint(Wire::take(data)?, None)),
            1 => Some(Self::Emission(Wire::take(data)?)),
            _ => None,
        }
    }
}
