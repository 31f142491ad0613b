//! The Rust types that fields, parameters and events can have, and their packed form.

pub(crate) mod derived;
mod text;

pub use text::Text;

use crate::{
    AnySimple, DateTime, Duration, EventId, ExceptionKind, GlobalEvent, LogKind, Object, PrimitiveKind, Result,
    TypeDefinition, TypeId, Uuid,
};

/// A type that a field can have: a number, `bool`, [`Char8`], [`Duration`], [`DateTime`], [`Text`],
/// an array of such, or a type that derives this: see [`derive@crate::Value`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an SMP value type",
    note = "use a number, `bool`, `Duration`, `DateTime`, `Text<N>`, an array, or a type with `#[derive(smpw_guest::Value)]`"
)]
pub trait Value: Sized + 'static {
    #[doc(hidden)]
    const SIZE: usize;
    /// The primitive type that it maps to, if it is simple.
    const PRIMITIVE: Option<PrimitiveKind> = None;
    #[doc(hidden)]
    const HAS_OUTPUT: bool = false;
    /// Whether it lies in memory as its packed form, and any sound packed value is a valid one of it.
    #[doc(hidden)]
    const FLAT: bool = false;

    /// Its handle in the type registry, where it is registered if need be.
    fn type_id() -> Result<TypeId> {
        derived::register::<Self>(Uuid::nil(), "", "")
    }

    /// The value that is all zeros, or the first literal of an enumeration.
    fn zero() -> Self;

    #[doc(hidden)]
    fn boxed_zero() -> Box<Self> {
        Box::new(Self::zero())
    }

    #[doc(hidden)]
    fn definition() -> Result<TypeDefinition>;

    /// Fills `out` with the packed bytes from `offset` on. They hold whole simple values.
    #[doc(hidden)]
    fn read(&self, offset: usize, out: &mut [u8]);

    #[doc(hidden)]
    fn write(&mut self, offset: usize, data: &[u8]);

    #[doc(hidden)]
    fn to_simple(&self) -> Option<AnySimple> {
        None
    }

    #[doc(hidden)]
    fn from_simple(_: &AnySimple) -> Option<Self> {
        None
    }
}

/// SMP's character: one byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Char8(pub u8);

/// Implements `Value` for a type that is packed as the number `$raw`.
macro_rules! simple {
    ($($ty:ty: $kind:ident as $raw:ty, $pack:expr, $unpack:expr, $into:expr, $from:expr;)*) => {$(
        impl Value for $ty {
            const SIZE: usize = size_of::<$raw>();
            const PRIMITIVE: Option<PrimitiveKind> = Some(PrimitiveKind::$kind);
            const FLAT: bool = size_of::<Self>() == size_of::<$raw>();

            fn type_id() -> Result<TypeId> {
                Ok(PrimitiveKind::$kind.type_id())
            }

            fn zero() -> Self {
                Self::default()
            }

            fn definition() -> Result<TypeDefinition> {
                Ok(TypeDefinition::Primitive(PrimitiveKind::$kind))
            }

            #[inline]
            fn read(&self, _: usize, out: &mut [u8]) {
                let pack: fn(Self) -> $raw = $pack;
                if let Some(out) = out.first_chunk_mut() {
                    *out = pack(*self).to_le_bytes();
                }
            }

            #[inline]
            fn write(&mut self, _: usize, data: &[u8]) {
                let unpack: fn($raw) -> Self = $unpack;
                if let Some(bytes) = data.first_chunk() {
                    *self = unpack(<$raw>::from_le_bytes(*bytes));
                }
            }

            #[inline]
            fn to_simple(&self) -> Option<AnySimple> {
                let into: fn(Self) -> _ = $into;
                Some(AnySimple::$kind(into(*self)))
            }

            #[inline]
            fn from_simple(value: &AnySimple) -> Option<Self> {
                if let AnySimple::$kind(value) = value { Some($from(*value)) } else { None }
            }
        }
    )*};
    ($($ty:ty: $kind:ident),*) => {
        simple! { $($ty: $kind as $ty, same, same, same, same;)* }
    };
}

#[inline]
fn same<T>(value: T) -> T {
    value
}

simple!(i8: Int8, u8: UInt8, i16: Int16, u16: UInt16, i32: Int32, u32: UInt32, i64: Int64, u64: UInt64);

// NaNs are made canonical, as the simulator does, so that a link acts the same inside a sandbox and across two.
simple! {
    f32: Float32 as u32, |x| if x.is_nan() { 0x7fc0_0000 } else { x.to_bits() }, f32::from_bits, same, same;
    f64: Float64 as u64, |x| if x.is_nan() { 0x7ff8_0000_0000_0000 } else { x.to_bits() }, f64::from_bits, same, same;
    bool: Bool as u8, u8::from, |byte| byte != 0, same, same;
    Char8: Char8 as u8, |c| c.0, Char8, |c| c.0, Char8;
    Duration: Duration as i64, Duration::nanos, Duration::from_nanos, same, same;
    DateTime: DateTime as i64, DateTime::nanos, DateTime::from_nanos, same, same;
    EventId: Int64 as i64, |id| id.0, EventId, |id| id.0, EventId;
    GlobalEvent: Int64 as i64, |id| id.0, GlobalEvent, |id| id.0, GlobalEvent;
    LogKind: UInt32 as u32, |kind| kind.0, LogKind, |kind| kind.0, LogKind;
}

impl<T: Value, const N: usize> Value for [T; N] {
    const SIZE: usize = N * T::SIZE;
    const FLAT: bool = T::FLAT;
    const HAS_OUTPUT: bool = T::HAS_OUTPUT;

    fn zero() -> Self {
        std::array::from_fn(|_| T::zero())
    }

    fn boxed_zero() -> Box<Self> {
        boxed_array(T::zero)
    }

    fn definition() -> Result<TypeDefinition> {
        Ok(TypeDefinition::Array { item: T::type_id()?, count: N as u32, simple: false })
    }

    #[inline]
    fn read(&self, offset: usize, out: &mut [u8]) {
        read_items(self, offset, out);
    }

    #[inline]
    fn write(&mut self, offset: usize, data: &[u8]) {
        write_items(self, offset, data);
    }
}

/// An array that is made on the heap, so that it may be larger than the stack.
pub fn boxed_array<T, const N: usize>(item: impl FnMut() -> T) -> Box<[T; N]> {
    let items: Box<[T]> = std::iter::repeat_with(item).take(N).collect();
    items.try_into().unwrap_or_else(|_| unreachable!("there are N items"))
}

/// The bytes are whole items, or a part of one.
#[inline]
pub(crate) fn read_items<T: Value>(items: &[T], offset: usize, out: &mut [u8]) {
    let size = T::SIZE.max(1);
    let items = items.get(offset / size..).unwrap_or_default();
    match items.first() {
        Some(item) if out.len() < size => item.read(offset % size, out),
        // With chunks of an exact size, the compiler makes one copy of this.
        _ => items.iter().zip(out.chunks_exact_mut(size)).for_each(|(item, out)| item.read(0, out)),
    }
}

#[inline]
pub(crate) fn write_items<T: Value>(items: &mut [T], offset: usize, data: &[u8]) {
    let size = T::SIZE.max(1);
    let items = items.get_mut(offset / size..).unwrap_or_default();
    match items.first_mut() {
        Some(item) if data.len() < size => item.write(offset % size, data),
        _ => items.iter_mut().zip(data.chunks_exact(size)).for_each(|(item, data)| item.write(0, data)),
    }
}

/// A large array is best kept in a box, since a model is made on the stack.
impl<T: Value> Value for Box<T> {
    const SIZE: usize = T::SIZE;
    const HAS_OUTPUT: bool = T::HAS_OUTPUT;

    fn type_id() -> Result<TypeId> {
        T::type_id()
    }

    fn zero() -> Self {
        T::boxed_zero()
    }

    fn definition() -> Result<TypeDefinition> {
        T::definition()
    }

    fn read(&self, offset: usize, out: &mut [u8]) {
        T::read(self, offset, out);
    }

    fn write(&mut self, offset: usize, data: &[u8]) {
        T::write(self, offset, data);
    }
}

/// A type that a parameter or a property can have: a [`Value`], `String` for a String8, or `Option<Object>`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a parameter, a result or a property",
    note = "use `String`, a number, `bool`, `Duration`, `DateTime`, an array, or a type with `#[derive(smpw_guest::Value)]`"
)]
pub trait Argument: Sized + 'static {
    /// Its handle in the type registry, where it is registered if need be.
    fn type_id() -> Result<TypeId>;

    /// What an out parameter starts as.
    fn initial() -> Self;

    /// Appends its packed form.
    fn pack(&self, out: &mut Vec<u8>);

    /// Takes one packed value off the front of `data`.
    fn unpack(data: &mut &[u8]) -> Result<Self>;
}

#[cold]
fn too_short() -> crate::Exception {
    ExceptionKind::InvalidParameterValue.with("the data does not hold a value of the type")
}

#[diagnostic::do_not_recommend]
impl<T: Value> Argument for T {
    fn type_id() -> Result<TypeId> {
        <T as Value>::type_id()
    }

    fn initial() -> Self {
        T::zero()
    }

    #[inline]
    fn pack(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.resize(start + T::SIZE, 0);
        self.read(0, &mut out[start..]);
    }

    #[inline]
    fn unpack(data: &mut &[u8]) -> Result<Self> {
        let mut value = T::zero();
        value.write(0, data.split_off(..T::SIZE).ok_or_else(too_short)?);
        Ok(value)
    }
}

impl Argument for String {
    fn type_id() -> Result<TypeId> {
        Ok(PrimitiveKind::String8.type_id())
    }

    fn initial() -> Self {
        Self::new()
    }

    fn pack(&self, out: &mut Vec<u8>) {
        (self.len() as u32).pack(out);
        out.extend(self.as_bytes());
    }

    fn unpack(data: &mut &[u8]) -> Result<Self> {
        let Some(AnySimple::String8(text)) = PrimitiveKind::String8.unpack(data) else { return Err(too_short()) };
        Ok(text)
    }
}

/// A pointer to a component travels as its handle, a UInt32. That of the simulator, 0, stands for none.
impl Argument for Option<Object> {
    fn type_id() -> Result<TypeId> {
        Ok(PrimitiveKind::UInt32.type_id())
    }

    fn initial() -> Self {
        None
    }

    fn pack(&self, out: &mut Vec<u8>) {
        self.unwrap_or(Object::SIMULATOR).0.pack(out);
    }

    fn unpack(data: &mut &[u8]) -> Result<Self> {
        Ok(Some(Object(u32::unpack(data)?)).filter(|object| *object != Object::SIMULATOR))
    }
}

/// What an event can carry: nothing (`()`), a `String`, or a [`Value`] that is not an array or a structure.
#[diagnostic::on_unimplemented(
    message = "an event cannot carry a `{Self}`",
    note = "it carries one simple value, a `String`, or `()`"
)]
pub trait EventArgument: Sized + 'static {
    /// The primitive type of the argument, if there is one.
    const KIND: Option<PrimitiveKind>;

    #[doc(hidden)]
    fn into_argument(self) -> Option<AnySimple>;

    #[doc(hidden)]
    fn from_argument(argument: Option<&AnySimple>) -> Option<Self>;
}

impl EventArgument for () {
    const KIND: Option<PrimitiveKind> = None;

    fn into_argument(self) -> Option<AnySimple> {
        None
    }

    fn from_argument(_: Option<&AnySimple>) -> Option<()> {
        Some(())
    }
}

impl EventArgument for String {
    const KIND: Option<PrimitiveKind> = Some(PrimitiveKind::String8);

    fn into_argument(self) -> Option<AnySimple> {
        Some(self.into())
    }

    fn from_argument(argument: Option<&AnySimple>) -> Option<Self> {
        if let AnySimple::String8(text) = argument? { Some(text.clone()) } else { None }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Value> EventArgument for T {
    const KIND: Option<PrimitiveKind> = Some(T::PRIMITIVE.expect("an event cannot carry an array or a structure"));

    #[inline]
    fn into_argument(self) -> Option<AnySimple> {
        self.to_simple()
    }

    #[inline]
    fn from_argument(argument: Option<&AnySimple>) -> Option<Self> {
        T::from_simple(argument?)
    }
}
