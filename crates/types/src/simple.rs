//! The primitive types (Table 5-1), their text form and their packed form.

use std::fmt;

use crate::{DateTime, Duration, ParseError, TypeId, Uuid, printable};

macro_rules! primitives {
    ($($name:ident($ty:ty) $size:expr,)*) => {
        /// A primitive type. `PTK_None` is `Option::None`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum PrimitiveKind {
            $(#[doc = concat!("`", stringify!($name), "`")] $name,)*
        }

        /// A value of a primitive type (5.1.1f).
        #[derive(Clone, Debug, PartialEq)]
        pub enum AnySimple {
            $(#[doc = concat!("`", stringify!($name), "`")] $name($ty),)*
        }

        impl PrimitiveKind {
            /// All of them, in the order of their type handles.
            pub const ALL: [Self; 15] = [$(Self::$name),*];

            /// The standard's name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }

            /// The size of a packed value. A `String8` has none: its length comes first, in four bytes.
            pub fn size(self) -> Option<usize> {
                match self {
                    $(Self::$name => $size,)*
                }
            }

            /// Zero, false or empty.
            pub fn zero(self) -> AnySimple {
                match self {
                    $(Self::$name => AnySimple::$name(Default::default()),)*
                }
            }
        }

        impl AnySimple {
            /// The value's type.
            #[inline]
            pub fn kind(&self) -> PrimitiveKind {
                match self {
                    $(Self::$name(_) => PrimitiveKind::$name,)*
                }
            }
        }
    };
}

primitives! {
    Char8(u8) Some(1),
    Bool(bool) Some(1),
    Int8(i8) Some(1),
    UInt8(u8) Some(1),
    Int16(i16) Some(2),
    UInt16(u16) Some(2),
    Int32(i32) Some(4),
    UInt32(u32) Some(4),
    Int64(i64) Some(8),
    UInt64(u64) Some(8),
    Float32(f32) Some(4),
    Float64(f64) Some(8),
    Duration(Duration) Some(8),
    DateTime(DateTime) Some(8),
    String8(String) None,
}

impl PrimitiveKind {
    /// The type's handle in every type registry.
    pub const fn type_id(self) -> TypeId {
        TypeId(self as u32)
    }

    /// The predefined UUID: zeros, then the name padded on the left to eight bytes.
    pub fn uuid(self) -> Uuid {
        let mut bytes = [0; 16];
        let name = self.name().as_bytes();
        bytes[8..].fill(b' ');
        bytes[16 - name.len()..].copy_from_slice(name);
        Uuid::from_bytes(bytes)
    }

    /// The type with this UUID. The standard catalogue's spelling, with `r` for the `t` of
    /// `Int` and `Float`, is taken too.
    pub fn from_uuid(uuid: Uuid) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| {
            let misspelt = kind.uuid().into_bytes().map(|byte| if byte == b't' { b'r' } else { byte });
            uuid == kind.uuid() || ((kind.is_integer() || kind.is_float()) && *uuid.as_bytes() == misspelt)
        })
    }

    /// Whether it is one of the eight integer types.
    pub fn is_integer(self) -> bool {
        (Self::Int8 as u8..=Self::UInt64 as u8).contains(&(self as u8))
    }

    /// Whether it is `Float32` or `Float64`.
    pub fn is_float(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }

    /// The integer as a value of this type, if this is an integer type that holds it.
    pub fn integer(self, value: i128) -> Option<AnySimple> {
        match self {
            Self::Int8 => value.try_into().ok().map(AnySimple::Int8),
            Self::UInt8 => value.try_into().ok().map(AnySimple::UInt8),
            Self::Int16 => value.try_into().ok().map(AnySimple::Int16),
            Self::UInt16 => value.try_into().ok().map(AnySimple::UInt16),
            Self::Int32 => value.try_into().ok().map(AnySimple::Int32),
            Self::UInt32 => value.try_into().ok().map(AnySimple::UInt32),
            Self::Int64 => value.try_into().ok().map(AnySimple::Int64),
            Self::UInt64 => value.try_into().ok().map(AnySimple::UInt64),
            _ => None,
        }
    }

    /// Reads a value in its XML Schema form (Table 5-1). Only text keeps the white space around it.
    pub fn parse(self, text: &str) -> Result<AnySimple, ParseError> {
        let trimmed = text.trim();
        // Rust reads a number that is too large as infinity.
        let spelt_out = !trimmed.contains(|c: char| c.is_ascii_digit());
        let value = match self {
            Self::String8 => Some(AnySimple::String8(text.to_owned())),
            Self::Char8 => parse_char(text).map(AnySimple::Char8),
            Self::Duration => Some(AnySimple::Duration(text.parse()?)),
            Self::DateTime => Some(AnySimple::DateTime(text.parse()?)),
            Self::Bool if trimmed == "1" || trimmed.eq_ignore_ascii_case("true") => Some(AnySimple::Bool(true)),
            Self::Bool if trimmed == "0" || trimmed.eq_ignore_ascii_case("false") => Some(AnySimple::Bool(false)),
            Self::Bool => None,
            Self::Float32 => trimmed.parse().ok().filter(|x: &f32| x.is_finite() || spelt_out).map(AnySimple::Float32),
            Self::Float64 => trimmed.parse().ok().filter(|x: &f64| x.is_finite() || spelt_out).map(AnySimple::Float64),
            _ => trimmed.parse().ok().and_then(|value| self.integer(value)),
        };
        value.ok_or_else(|| {
            let hint = if self.is_float() && text.contains(',') { "; the decimal mark is `.`" } else { "" };
            ParseError::new(text, format_args!("is not a value of type {self}{hint}"))
        })
    }

    /// Takes one packed value off the front of `data`, if a valid one is there.
    #[inline]
    #[doc(hidden)]
    pub fn unpack(self, data: &mut &[u8]) -> Option<AnySimple> {
        fn take<const N: usize>(data: &mut &[u8]) -> Option<[u8; N]> {
            data.split_off(..N)?.try_into().ok()
        }
        Some(match self {
            Self::Char8 => AnySimple::Char8(u8::from_le_bytes(take(data)?)),
            Self::Bool => AnySimple::Bool(bool::try_from(u8::from_le_bytes(take(data)?)).ok()?),
            Self::Int8 => AnySimple::Int8(i8::from_le_bytes(take(data)?)),
            Self::UInt8 => AnySimple::UInt8(u8::from_le_bytes(take(data)?)),
            Self::Int16 => AnySimple::Int16(i16::from_le_bytes(take(data)?)),
            Self::UInt16 => AnySimple::UInt16(u16::from_le_bytes(take(data)?)),
            Self::Int32 => AnySimple::Int32(i32::from_le_bytes(take(data)?)),
            Self::UInt32 => AnySimple::UInt32(u32::from_le_bytes(take(data)?)),
            Self::Int64 => AnySimple::Int64(i64::from_le_bytes(take(data)?)),
            Self::UInt64 => AnySimple::UInt64(u64::from_le_bytes(take(data)?)),
            Self::Float32 => AnySimple::Float32(f32::from_le_bytes(take(data)?)),
            Self::Float64 => AnySimple::Float64(f64::from_le_bytes(take(data)?)),
            Self::Duration => AnySimple::Duration(Duration::from_nanos(i64::from_le_bytes(take(data)?))),
            Self::DateTime => AnySimple::DateTime(DateTime::from_nanos(i64::from_le_bytes(take(data)?))),
            Self::String8 => {
                let length = u32::from_le_bytes(take(data)?) as usize;
                AnySimple::String8(str::from_utf8(data.split_off(..length)?).ok()?.to_owned())
            }
        })
    }
}

/// One character of Latin-1, or a C escape.
fn parse_char(text: &str) -> Option<u8> {
    let mut chars = text.chars();
    match (chars.next()?, chars.as_str()) {
        (only, "") => u8::try_from(only).ok(),
        ('\\', "n") => Some(b'\n'),
        ('\\', "r") => Some(b'\r'),
        ('\\', "t") => Some(b'\t'),
        ('\\', "0") => Some(0),
        ('\\', quoted @ ("\\" | "'" | "\"")) => quoted.bytes().next(),
        ('\\', escape) => u8::from_str_radix(escape.strip_prefix('x')?, 16).ok(),
        _ => None,
    }
}

impl fmt::Display for PrimitiveKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl AnySimple {
    /// The value of an integer type.
    pub fn as_integer(&self) -> Option<i128> {
        Some(match *self {
            Self::Int8(x) => x.into(),
            Self::UInt8(x) => x.into(),
            Self::Int16(x) => x.into(),
            Self::UInt16(x) => x.into(),
            Self::Int32(x) => x.into(),
            Self::UInt32(x) => x.into(),
            Self::Int64(x) => x.into(),
            Self::UInt64(x) => x.into(),
            _ => return None,
        })
    }

    /// The value as a number to plot: Booleans are 0 and 1, and times are in seconds.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Float32(x) => Some(x.into()),
            Self::Float64(x) => Some(x),
            Self::Bool(x) => Some(x.into()),
            Self::Duration(x) => Some(x.as_secs_f64()),
            Self::DateTime(x) => Some(x.nanos() as f64 / 1e9),
            _ => self.as_integer().map(|x| x as f64),
        }
    }

    /// The same number in another type that holds it. A float is rounded to a Float32, but never to an integer.
    #[doc(hidden)]
    pub fn converted(&self, kind: PrimitiveKind) -> Option<Self> {
        let number = self.as_f64().filter(|_| self.kind().is_integer() || self.kind().is_float());
        match kind {
            _ if self.kind() == kind => Some(self.clone()),
            PrimitiveKind::Float64 => number.map(Self::Float64),
            PrimitiveKind::Float32 => {
                number.filter(|x| !x.is_finite() || (*x as f32).is_finite()).map(|x| Self::Float32(x as f32))
            }
            _ => kind.integer(self.as_integer()?),
        }
    }

    /// The same value with one bit pattern for every NaN, since processors differ in the ones they make.
    #[must_use]
    #[inline]
    #[doc(hidden)]
    pub fn canonical(self) -> Self {
        match self {
            Self::Float32(x) if x.is_nan() => Self::Float32(f32::from_bits(0x7fc0_0000)),
            Self::Float64(x) if x.is_nan() => Self::Float64(f64::from_bits(0x7ff8_0000_0000_0000)),
            other => other,
        }
    }

    #[inline]
    #[doc(hidden)]
    pub fn is_canonical(&self) -> bool {
        !matches!(self, Self::Float32(x) if x.is_nan()) && !matches!(self, Self::Float64(x) if x.is_nan())
    }

    /// Appends the packed form: little-endian, without padding.
    #[inline]
    #[doc(hidden)]
    pub fn pack(&self, out: &mut Vec<u8>) {
        match self {
            Self::Char8(x) | Self::UInt8(x) => out.push(*x),
            Self::Bool(x) => out.push((*x).into()),
            Self::Int8(x) => out.extend(x.to_le_bytes()),
            Self::Int16(x) => out.extend(x.to_le_bytes()),
            Self::UInt16(x) => out.extend(x.to_le_bytes()),
            Self::Int32(x) => out.extend(x.to_le_bytes()),
            Self::UInt32(x) => out.extend(x.to_le_bytes()),
            Self::Int64(x) => out.extend(x.to_le_bytes()),
            Self::UInt64(x) => out.extend(x.to_le_bytes()),
            Self::Float32(x) => out.extend(x.to_le_bytes()),
            Self::Float64(x) => out.extend(x.to_le_bytes()),
            Self::Duration(x) => out.extend(x.nanos().to_le_bytes()),
            Self::DateTime(x) => out.extend(x.nanos().to_le_bytes()),
            Self::String8(x) => {
                out.extend((x.len() as u32).to_le_bytes());
                out.extend(x.as_bytes());
            }
        }
    }
}

/// Floats take the shortest form that reads back equal; text is quoted and escaped.
impl fmt::Display for AnySimple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = |x: f64| x == 0.0 || !x.is_finite() || (1e-5..1e16).contains(&x.abs());
        match self {
            Self::Char8(x) => write!(f, "'{}'", x.escape_ascii()),
            Self::Bool(x) => x.fmt(f),
            Self::Int8(x) => x.fmt(f),
            Self::UInt8(x) => x.fmt(f),
            Self::Int16(x) => x.fmt(f),
            Self::UInt16(x) => x.fmt(f),
            Self::Int32(x) => x.fmt(f),
            Self::UInt32(x) => x.fmt(f),
            Self::Int64(x) => x.fmt(f),
            Self::UInt64(x) => x.fmt(f),
            Self::Float32(x) if plain((*x).into()) => x.fmt(f),
            Self::Float32(x) => write!(f, "{x:e}"),
            Self::Float64(x) if plain(*x) => x.fmt(f),
            Self::Float64(x) => write!(f, "{x:e}"),
            Self::Duration(x) => x.fmt(f),
            Self::DateTime(x) => x.fmt(f),
            Self::String8(x) => write!(f, "\"{}\"", printable(&x.replace('\\', "\\\\").replace('"', "\\\""))),
        }
    }
}

macro_rules! conversions {
    ($($ty:ty => $name:ident,)*) => {$(
        impl From<$ty> for AnySimple {
            fn from(value: $ty) -> Self {
                Self::$name(value.into())
            }
        }
    )*};
}

conversions! {
    bool => Bool, i8 => Int8, u8 => UInt8, i16 => Int16, u16 => UInt16, i32 => Int32, u32 => UInt32,
    i64 => Int64, u64 => UInt64, f32 => Float32, f64 => Float64, Duration => Duration, DateTime => DateTime,
    String => String8, &str => String8,
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{PrimitiveKind as Kind, *};

    #[test]
    fn uuids_spell_the_name() {
        assert_eq!(Kind::Int32.uuid().to_string(), "00000000-0000-0000-2020-20496e743332");
        let misspelt = "00000000-0000-0000-2020-20496e723332".parse().unwrap();
        assert_eq!(Kind::from_uuid(misspelt), Some(Kind::Int32));
        assert!(Kind::ALL.into_iter().all(|kind| Kind::from_uuid(kind.uuid()) == Some(kind)));
    }

    #[test]
    fn values_read_their_schema_forms() {
        assert_eq!(Kind::Int8.parse(" +42 "), Ok(AnySimple::Int8(42)));
        assert_eq!(Kind::Float64.parse("-INF"), Ok(AnySimple::Float64(f64::NEG_INFINITY)));
        assert_eq!(Kind::Char8.parse("\\n"), Ok(AnySimple::Char8(10)));
        assert_eq!(Kind::Bool.parse("1"), Ok(AnySimple::Bool(true)));
        for (kind, bad) in [(Kind::Int8, "128"), (Kind::UInt8, "-1"), (Kind::Float32, "1e39"), (Kind::Char8, "ab")] {
            assert!(kind.parse(bad).is_err(), "{bad}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn printed_floats_read_back(x in prop::num::f64::ANY.prop_filter("NaN", |x| !x.is_nan())) {
            let value = AnySimple::Float64(x);
            prop_assert_eq!(Kind::Float64.parse(&value.to_string()), Ok(value));
        }

        #[test]
        fn packing_undoes_unpacking(kind in 0..15_usize, data: [u8; 8]) {
            let mut rest = &data[..];
            if let Some(value) = Kind::ALL[kind].unpack(&mut rest) {
                let mut packed = Vec::new();
                value.pack(&mut packed);
                prop_assert_eq!(&packed[..], &data[..8 - rest.len()]);
            }
        }
    }
}
