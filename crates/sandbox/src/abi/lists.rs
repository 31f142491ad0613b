//! Lists, and what stands for a value that it holds.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use smpw_kernel::Result;

use super::{Guest, Kind, Layout, Lift, Lower, Type};

/// A larger buffer is freed after use, so that one long message does not stay for good.
const MAX_KEPT_BYTES: usize = 64 << 10;
const MAX_KEPT_BUFFERS: usize = 16;

thread_local! {
    static SPARE: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

/// A `list<u8>` whose memory is used again. It is a copy, since the guest may run while the host holds it.
pub(crate) struct Buffer(pub(super) Vec<u8>);

impl Buffer {
    #[inline]
    pub fn new() -> Self {
        Self(SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten().unwrap_or_default())
    }

    #[inline]
    pub(super) fn take(guest: &mut Guest<'_>, address: u32, size: u32) -> Result<Self> {
        guest.check(address, size.into(), 1)?;
        guest.charge(size.into())?;
        let mut buffer = Self::new();
        guest.append(address, size, &mut buffer)?;
        Ok(buffer)
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        if (1..=MAX_KEPT_BYTES).contains(&self.0.capacity()) {
            self.0.clear();
            // A thread that is ending keeps nothing.
            let _ = SPARE.try_with(|spare| {
                let mut spare = spare.borrow_mut();
                if spare.len() < MAX_KEPT_BUFFERS {
                    spare.push(std::mem::take(&mut self.0));
                }
            });
        }
    }
}

impl Deref for Buffer {
    type Target = Vec<u8>;

    #[inline]
    fn deref(&self) -> &Vec<u8> {
        &self.0
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        &mut self.0
    }
}

/// Lifts a type that crosses as an address and a length, with `$take(guest, address, length)`.
macro_rules! lift_span {
    ([$($generic:ident)?] $ty:ty, $take:expr) => {
        impl<$($generic: Lift)?> Lift for $ty {
            #[inline]
            fn lift(guest: &mut Guest<'_>, flat: &[u64]) -> Result<Self> {
                $take(guest, flat[0] as u32, flat[1] as u32)
            }

            #[inline]
            fn load(guest: &mut Guest<'_>, address: u32) -> Result<Self> {
                let (start, length) = Lift::load(guest, address)?;
                $take(guest, start, length)
            }
        }
    };
}

/// Lowers a type that crosses as the address and the length that `$give(guest, value)` returns.
macro_rules! lower_span {
    ([$($generic:ident)?] $ty:ty, $kind:expr, $give:expr) => {
        impl<$($generic: Layout)?> Layout for $ty {
            const SIZE: u32 = 8;
            const ALIGN: u32 = 4;
            const FLAT: usize = 2;

            fn ty() -> Type {
                Type::new($kind)
            }
        }

        impl<$($generic: Lower)?> Lower for $ty {
            #[inline]
            fn lower(&self, guest: &Guest<'_>, flat: &mut [u64]) -> Result<()> {
                $give(guest, self)?.lower(guest, flat)
            }

            #[inline]
            fn store(&self, guest: &Guest<'_>, address: u32) -> Result<()> {
                $give(guest, self)?.store(guest, address)
            }
        }
    };
}

pub(super) use {lift_span, lower_span};

fn take<T: Lift>(guest: &mut Guest<'_>, address: u32, count: u32) -> Result<Vec<T>> {
    guest.check(address, u64::from(count) * u64::from(T::SIZE), T::ALIGN)?;
    guest.charge(u64::from(count) * size_of::<T>() as u64)?;
    T::load_list(guest, address, count)
}

pub(super) fn give<T: Lower>(guest: &Guest<'_>, list: &[T]) -> Result<(u32, u32)> {
    let address = guest.allocate(list.len() as u64 * u64::from(T::SIZE), T::ALIGN)?;
    T::store_list(list, guest, address)?;
    Ok((address, list.len() as u32))
}

fn list_of<T: Layout>() -> Kind {
    Kind::List(Box::new(T::ty()))
}

lift_span!([T] Vec<T>, take);
lift_span!([] Buffer, Buffer::take);
lower_span!([T][T], list_of::<T>(), give::<T>);
lower_span!([T] Vec<T>, list_of::<T>(), give::<T>);
lower_span!([] Buffer, list_of::<u8>(), give::<u8>);

macro_rules! pointers {
    ($($ty:ty),*) => {$(
        impl<T: Layout + ?Sized> Layout for $ty {
            const SIZE: u32 = T::SIZE;
            const ALIGN: u32 = T::ALIGN;
            const FLAT: usize = T::FLAT;

            fn ty() -> Type {
                T::ty()
            }
        }

        impl<T: Lower + ?Sized> Lower for $ty {
            #[inline]
            fn lower(&self, guest: &Guest<'_>, flat: &mut [u64]) -> Result<()> {
                T::lower(self, guest, flat)
            }

            #[inline]
            fn store(&self, guest: &Guest<'_>, address: u32) -> Result<()> {
                T::store(self, guest, address)
            }
        }
    )*};
}

pointers!(&T, Arc<T>);
