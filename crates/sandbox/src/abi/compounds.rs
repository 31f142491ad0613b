//! The macros that say which type of WIT a Rust type is, and with them tuples, options and results.
//!
//! Fields and cases are listed in WIT's order. Each has the name that it has in Rust, unless `as "name"` follows.

use smpw_kernel::Error;

use super::{Layout, breach};

/// Places a field after `end`, which moves on. It gives the field's offset.
#[inline]
pub(crate) const fn place<T: Layout>(end: &mut u32) -> u32 {
    let offset = end.next_multiple_of(T::ALIGN);
    *end = offset + T::SIZE;
    offset
}

#[cold]
pub(crate) fn no_such_case() -> Error {
    breach("it gave the number of a case that its type does not have")
}

/// A type that crosses as another: `converted!(Type as Other, |other| from, |this| into)`. `Other = KIND` gives it
/// a type of its own in WIT, and `|other, port|` the simulator.
macro_rules! converted {
    ($ty:ty as $other:ty $(= $kind:expr)?, |$given:pat_param $(, $port:ident)?| $from:expr, |$this:pat_param| $into:expr) => {
        const _: () = {
            use smpw_kernel::Result;
            use $crate::abi::{Guest, Layout, Lift, Lower, Type};

            #[inline]
            fn from($given: $other, _guest: &Guest<'_>) -> $ty {
                $(let $port = _guest.port;)?
                $from
            }

            #[inline]
            fn into($this: &$ty) -> $other {
                $into
            }

            impl Layout for $ty {
                const SIZE: u32 = <$other>::SIZE;
                const ALIGN: u32 = <$other>::ALIGN;
                const FLAT: usize = <$other>::FLAT;

                fn ty() -> Type {
                    let [.., ty] = [<$other>::ty() $(, Type::new($kind))?];
                    ty
                }
            }

            impl Lift for $ty {
                #[inline]
                fn lift(guest: &mut Guest<'_>, flat: &[u64]) -> Result<Self> {
                    Ok(from(Lift::lift(guest, flat)?, guest))
                }

                #[inline]
                fn load(guest: &mut Guest<'_>, address: u32) -> Result<Self> {
                    Ok(from(Lift::load(guest, address)?, guest))
                }
            }

            impl Lower for $ty {
                #[inline]
                fn lower(&self, guest: &Guest<'_>, flat: &mut [u64]) -> Result<()> {
                    into(self).lower(guest, flat)
                }

                #[inline]
                fn store(&self, guest: &Guest<'_>, address: u32) -> Result<()> {
                    into(self).store(guest, address)
                }
            }
        };
    };
}

/// What records and tuples share. `$whole` both takes one apart and puts one together.
macro_rules! fields {
    ([$($generic:ident)*] $ty:ty, { $($whole:tt)* }, $($field:ident: $of:ty = $name:expr),*) => {
        #[allow(unused, reason = "a tuple may be empty, and nothing follows the last field")]
        const _: () = {
            use smpw_kernel::Result;
            use $crate::abi::{Guest, Kind, Layout, Lift, Lower, Type, largest, place};

            impl<$($generic: Layout),*> Layout for $ty {
                const SIZE: u32 = {
                    let mut end = 0u32;
                    $(place::<$of>(&mut end);)*
                    end.next_multiple_of(Self::ALIGN)
                };
                const ALIGN: u32 = largest(&[1, $(<$of>::ALIGN),*]);
                const FLAT: usize = 0 $(+ <$of>::FLAT)*;

                fn ty() -> Type {
                    Type::new(Kind::Record(vec![$(($name, <$of>::ty())),*]))
                }
            }

            impl<$($generic: Lift),*> Lift for $ty {
                #[inline]
                fn lift(guest: &mut Guest<'_>, mut flat: &[u64]) -> Result<Self> {
                    $(let $field = <$of>::lift(guest, flat)?;
                    flat = &flat[<$of>::FLAT..];)*
                    Ok($($whole)*)
                }

                #[inline]
                fn load(guest: &mut Guest<'_>, address: u32) -> Result<Self> {
                    let mut end = 0u32;
                    $(let $field = <$of as Lift>::load(guest, address + place::<$of>(&mut end))?;)*
                    Ok($($whole)*)
                }
            }

            impl<$($generic: Lower),*> Lower for $ty {
                #[inline]
                fn lower(&self, guest: &Guest<'_>, mut flat: &mut [u64]) -> Result<()> {
                    let $($whole)* = self;
                    $(<$of>::lower($field, guest, flat)?;
                    flat = &mut flat[<$of>::FLAT..];)*
                    Ok(())
                }

                #[inline]
                fn store(&self, guest: &Guest<'_>, address: u32) -> Result<()> {
                    let $($whole)* = self;
                    let mut end = 0u32;
                    $(<$of as Lower>::store($field, guest, address + place::<$of>(&mut end))?;)*
                    Ok(())
                }
            }
        };
    };
}

/// `record!(Type { field: Type, other: Type as "name" })`. With `struct` before the name, it defines the type too.
macro_rules! record {
    ($(#[$meta:meta])* $vis:vis struct $ty:ident { $($field:ident: $of:ty),* $(,)? }) => {
        $(#[$meta])*
        $vis struct $ty {
            $(pub $field: $of,)*
        }

        record!($ty { $($field: $of),* });
    };
    ($ty:ident { $($field:ident: $of:ty $(as $name:literal)?),* $(,)? }) => {
        fields!([] $ty, { $ty { $($field),* } },
            $($field: $of = $crate::abi::wit_name(&[stringify!($field) $(, $name)?])),*);
    };
}

/// Expands to `$name`, in a repetition that must mention the type.
macro_rules! value_of {
    ($name:ident, $of:ty) => {
        $name
    };
}

/// `variant!(Type { Case, Other(Type) as "name" })`, for enums too. If the Rust type is not exhaustive,
/// `else Case` follows. There are at most 256 cases.
macro_rules! variant {
    ($ty:ident $(<$($generic:ident),*>)? { $($case:ident $(($of:ty))? $(as $name:literal)?),* $(,)? } $(else $other:ident)?) => {
        #[allow(unused_variables, reason = "the cases of an enum have no values")]
        const _: () = {
            use $crate::abi::{Guest, Kind, Layout, Lift, Lower, Type, largest, no_such_case, wit_name};

            type Outcome<T> = smpw_kernel::Result<T>;

            #[derive(Clone, Copy)]
            enum Number {
                $($case,)*
            }

            #[inline]
            fn number(given: u32) -> Outcome<Number> {
                [$(Number::$case),*].get(given as usize).copied().ok_or_else(no_such_case)
            }

            impl<$($($generic: Layout),*)?> Layout for $ty<$($($generic),*)?> {
                const SIZE: u32 = (Self::ALIGN + largest(&[$($(<$of>::SIZE,)?)*])).next_multiple_of(Self::ALIGN);
                const ALIGN: u32 = largest(&[1, $($(<$of>::ALIGN,)?)*]);
                const FLAT: usize = 1 + largest(&[$($(<$of>::FLAT as u32,)?)*]) as usize;

                fn ty() -> Type {
                    Type::new(Kind::Variant(vec![$({
                        let [.., value] = [<()>::ty() $(, <$of>::ty())?];
                        (wit_name(&[stringify!($case) $(, $name)?]), value)
                    }),*]))
                }
            }

            impl<$($($generic: Lift),*)?> Lift for $ty<$($($generic),*)?> {
                #[inline]
                fn lift(guest: &mut Guest<'_>, flat: &[u64]) -> Outcome<Self> {
                    Ok(match number(flat[0] as u32)? {
                        $(Number::$case => Self::$case $((<$of>::lift(guest, &flat[1..])?))?,)*
                    })
                }

                #[inline]
                fn load(guest: &mut Guest<'_>, address: u32) -> Outcome<Self> {
                    Ok(match number(u8::load(guest, address)?.into())? {
                        $(Number::$case => Self::$case $((<$of as Lift>::load(guest, address + Self::ALIGN)?))?,)*
                    })
                }
            }

            impl<$($($generic: Lower),*)?> Lower for $ty<$($($generic),*)?> {
                #[inline]
                fn lower(&self, guest: &Guest<'_>, flat: &mut [u64]) -> Outcome<()> {
                    match self {
                        $(Self::$case $((value_of!(value, $of)))? => {
                            flat[0] = Number::$case as u64;
                            $(<$of>::lower(value, guest, &mut flat[1..])?;)?
                        })*
                        $(_ => flat[0] = Number::$other as u64,)?
                    }
                    Ok(())
                }

                #[inline]
                fn store(&self, guest: &Guest<'_>, address: u32) -> Outcome<()> {
                    match self {
                        $(Self::$case $((value_of!(value, $of)))? => {
                            guest.write(address, &[Number::$case as u8])?;
                            $(<$of as Lower>::store(value, guest, address + Self::ALIGN)?;)?
                        })*
                        $(_ => guest.write(address, &[Number::$other as u8])?,)?
                    }
                    Ok(())
                }
            }
        };
    };
}

macro_rules! tuples {
    ($(($($field:ident $of:ident)*))*) => {
        $(fields!([$($of)*] ($($of,)*), { ($($field,)*) }, $($field: $of = String::new()),*);)*
    };
}

tuples! {
    ()
    (a A)
    (a A b B)
    (a A b B c C)
    (a A b B c C d D)
    (a A b B c C d D e E)
    (a A b B c C d D e E f F)
    (a A b B c C d D e E f F g G)
    (a A b B c C d D e E f F g G h H)
}

variant!(Option<T> { None, Some(T) });
variant!(Result<T, E> { Ok(T), Err(E) as "error" });
