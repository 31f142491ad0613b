//! Numbers and truth values.

use smpw_kernel::Result;

use super::{Guest, Kind, Layout, Lift, Lower, Type};

/// `Type: its kind, the unsigned core type that holds it`, and then what it does otherwise with lists.
macro_rules! integers {
    ($($ty:ty: $kind:ident, $core:ty $(, { $load_list:item $store_list:item })?;)*) => {$(
        impl Layout for $ty {
            const SIZE: u32 = size_of::<Self>() as u32;
            const ALIGN: u32 = Self::SIZE;
            const FLAT: usize = 1;

            fn ty() -> Type {
                Type::new(Kind::$kind(Self::SIZE))
            }
        }

        impl Lift for $ty {
            #[inline]
            fn lift(_: &mut Guest<'_>, flat: &[u64]) -> Result<Self> {
                Ok(flat[0] as Self)
            }

            #[inline]
            fn load(guest: &mut Guest<'_>, address: u32) -> Result<Self> {
                guest.read(address).map(Self::from_le_bytes)
            }

            $($load_list)?
        }

        impl Lower for $ty {
            #[inline]
            fn lower(&self, _: &Guest<'_>, flat: &mut [u64]) -> Result<()> {
                flat[0] = (*self as $core).into();
                Ok(())
            }

            #[inline]
            fn store(&self, guest: &Guest<'_>, address: u32) -> Result<()> {
                guest.write(address, &self.to_le_bytes())
            }

            $($store_list)?
        }
    )*};
}

integers! {
    u8: Unsigned, u32, {
        #[inline]
        fn load_list(guest: &mut Guest<'_>, address: u32, count: u32) -> Result<Vec<u8>> {
            let mut bytes = Vec::new();
            guest.append(address, count, &mut bytes)?;
            Ok(bytes)
        }

        #[inline]
        fn store_list(list: &[u8], guest: &Guest<'_>, address: u32) -> Result<()> {
            guest.write(address, list)
        }
    };
    u16: Unsigned, u32;
    u32: Unsigned, u32;
    u64: Unsigned, u64;
    i8: Signed, u32;
    i16: Signed, u32;
    i32: Signed, u32;
    i64: Signed, u64;
}

converted!(f32 as u32 = Kind::Float(4), |bits| f32::from_bits(bits), |this| this.to_bits());
converted!(f64 as u64 = Kind::Float(8), |bits| f64::from_bits(bits), |this| this.to_bits());

impl Layout for bool {
    const SIZE: u32 = 1;
    const ALIGN: u32 = 1;
    const FLAT: usize = 1;

    fn ty() -> Type {
        Type::new(Kind::Bool)
    }
}

impl Lift for bool {
    #[inline]
    fn lift(_: &mut Guest<'_>, flat: &[u64]) -> Result<Self> {
        Ok(flat[0] as u32 != 0)
    }

    #[inline]
    fn load(guest: &mut Guest<'_>, address: u32) -> Result<Self> {
        Ok(u8::load(guest, address)? != 0)
    }
}

impl Lower for bool {
    #[inline]
    fn lower(&self, guest: &Guest<'_>, flat: &mut [u64]) -> Result<()> {
        u8::from(*self).lower(guest, flat)
    }

    #[inline]
    fn store(&self, guest: &Guest<'_>, address: u32) -> Result<()> {
        u8::from(*self).store(guest, address)
    }
}
