//! The canonical ABI of the component model: how values pass to and from a core module.
//!
//! A value is either in memory, or flat: a few numbers in the arguments of a core function. Here a flat number is
//! its bits, extended with zeros to 64, so the cases of a variant share their places with no conversion.
//! All that a guest gives is checked before it is used, and before the host allocates for it.

#![forbid(unsafe_code)]

#[macro_use]
mod compounds;

mod adapter;
mod lists;
mod numbers;
mod text;
mod types;

use smpw_kernel::backend::Port;
use smpw_kernel::{Error, Fault, FaultKind, Result};

pub(crate) use self::adapter::Adapter;
pub(crate) use self::compounds::{no_such_case, place};
pub(crate) use self::lists::Buffer;
pub(crate) use self::text::{Encoding, Text};
pub(crate) use self::types::{Kind, Signature, Type, largest, wit_name};
use crate::instance::Instance;

/// Parameters that take more numbers than this are passed in memory.
pub(crate) const MAX_FLAT: usize = 16;

/// The arguments of an import. After its parameters may come the address for its result.
pub(crate) type Flat = [u64; MAX_FLAT + 1];

/// A Rust type that stands for a type of WIT.
pub(crate) trait Layout {
    /// Its bytes in memory.
    const SIZE: u32;
    const ALIGN: u32;
    /// How many numbers it takes when it is flat.
    const FLAT: usize;

    fn ty() -> Type;
}

/// What can be taken from a guest.
pub(crate) trait Lift: Layout + Sized {
    fn lift(guest: &mut Guest<'_>, flat: &[u64]) -> Result<Self>;

    fn load(guest: &mut Guest<'_>, address: u32) -> Result<Self>;

    /// The list has been found to lie in memory.
    fn load_list(guest: &mut Guest<'_>, address: u32, count: u32) -> Result<Vec<Self>> {
        (0..count).map(|index| Self::load(guest, address + index * Self::SIZE)).collect()
    }
}

/// What can be given to a guest.
pub(crate) trait Lower: Layout {
    /// `flat` starts as zeros.
    fn lower(&self, guest: &Guest<'_>, flat: &mut [u64]) -> Result<()>;

    fn store(&self, guest: &Guest<'_>, address: u32) -> Result<()>;

    /// The room for the list has been found to lie in memory.
    #[inline]
    fn store_list(list: &[Self], guest: &Guest<'_>, address: u32) -> Result<()>
    where
        Self: Sized,
    {
        (0..).zip(list).try_for_each(|(index, item)| item.store(guest, address + index * Self::SIZE))
    }
}

/// The canonical options of a function. They count the memories and the functions of a [`Plan`](crate::plan::Plan).
#[derive(Clone, Copy, Default)]
pub(crate) struct Options {
    /// A valid component names one for each function that needs it.
    pub memory: usize,
    pub realloc: Option<usize>,
    pub post_return: Option<usize>,
    pub encoding: Encoding,
}

/// A core function that a component has lifted, so that others can call it.
#[derive(Clone, Copy)]
pub(crate) struct Lifted {
    pub function: usize,
    pub options: Options,
}

/// A sandbox, as one call of one function sees it.
pub(crate) struct Guest<'a> {
    pub instance: &'a Instance,
    pub port: Port<'a>,
    options: &'a Options,
    /// The bytes of strings and lists that it may still hand over.
    allowance: u64,
}

#[cold]
pub(crate) fn breach(message: &str) -> Error {
    Fault::new(FaultKind::Breach, message).into()
}

#[cold]
fn out_of_bounds() -> Error {
    breach("it gave an address that is out of the bounds of its memory")
}

impl<'a> Guest<'a> {
    #[inline]
    pub fn new(instance: &'a Instance, port: Port<'a>, options: &'a Options, allowance: u64) -> Self {
        Self { instance, port, options, allowance }
    }

    /// Calls an export, whose options these are.
    #[inline]
    pub fn call<P: Lower, R: Lift>(&mut self, function: usize, arguments: &P) -> Result<R> {
        const { assert!(P::FLAT <= MAX_FLAT, "no export takes its parameters in memory") };
        let mut flat = [0; MAX_FLAT];
        arguments.lower(self, &mut flat)?;
        let returned = self.instance.machine.call(function, &flat[..P::FLAT])?;
        let result = if R::FLAT <= 1 { R::lift(self, &[returned])? } else { self.load(returned as u32)? };
        self.post_return(returned, R::FLAT)?;
        Ok(result)
    }

    /// Serves an import, whose options these are. It gives what the core function returns.
    #[inline]
    pub fn serve<P: Lift, R: Lower>(&mut self, flat: &Flat, body: impl FnOnce(P) -> Result<R>) -> Result<u64> {
        let arguments = if P::FLAT <= MAX_FLAT { P::lift(self, flat)? } else { self.load(flat[0] as u32)? };
        let result = body(arguments)?;
        let mut returned = [0];
        if R::FLAT <= 1 {
            result.lower(self, &mut returned)?;
        } else {
            let address = result_address(flat, P::FLAT);
            self.check(address, R::SIZE.into(), R::ALIGN)?;
            result.store(self, address)?;
        }
        Ok(returned[0])
    }

    /// Lets the guest free what it has returned.
    #[inline]
    fn post_return(&self, returned: u64, result_numbers: usize) -> Result<()> {
        if let Some(post_return) = self.options.post_return {
            self.instance.call_without_imports(post_return, &[returned][..result_numbers.min(1)])?;
        }
        Ok(())
    }

    #[inline]
    fn load<T: Lift>(&mut self, address: u32) -> Result<T> {
        self.check(address, T::SIZE.into(), T::ALIGN)?;
        T::load(self, address)
    }

    /// Checks a range that the guest has named, and gives its size. No address within it overflows.
    #[inline]
    fn check(&self, address: u32, size: u64, align: u32) -> Result<u32> {
        if !address.is_multiple_of(align) {
            return Err(breach("it gave an address that is not aligned for its type"));
        }
        match u32::try_from(size) {
            Ok(size) if self.instance.machine.holds(self.options.memory, address, size) => Ok(size),
            _ => Err(out_of_bounds()),
        }
    }

    /// Counts memory that the host is about to allocate for the guest's values.
    #[inline]
    fn charge(&mut self, bytes: u64) -> Result<()> {
        self.allowance = self.allowance.checked_sub(bytes).ok_or_else(|| self.instance.settings().too_much_data())?;
        Ok(())
    }

    #[inline]
    pub fn read<const N: usize>(&self, address: u32) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_into(address, &mut bytes)?;
        Ok(bytes)
    }

    #[inline]
    fn read_into(&self, address: u32, bytes: &mut [u8]) -> Result<()> {
        self.instance.machine.read(self.options.memory, address, bytes).map_err(|_| out_of_bounds())
    }

    /// Adds a range that has been checked to `bytes`.
    #[inline]
    fn append(&self, address: u32, size: u32, bytes: &mut Vec<u8>) -> Result<()> {
        self.instance.machine.append(self.options.memory, address, size, bytes).map_err(|_| out_of_bounds())
    }

    #[inline]
    pub fn write(&self, address: u32, bytes: &[u8]) -> Result<()> {
        self.instance.machine.write(self.options.memory, address, bytes).map_err(|_| out_of_bounds())
    }

    /// Has the guest make room for a value.
    fn allocate(&self, size: u64, align: u32) -> Result<u32> {
        let realloc = self.options.realloc.ok_or_else(|| breach("it has no allocator"))?;
        if size > u32::MAX.into() {
            return Err(breach("a list is too long for its memory"));
        }
        let address = self.instance.call_without_imports(realloc, &[0, 0, align.into(), size])? as u32;
        self.check(address, size, align)?;
        Ok(address)
    }
}

/// Where the caller of an import wants a result of more than one number.
#[inline]
fn result_address(flat: &Flat, parameter_numbers: usize) -> u32 {
    flat[if parameter_numbers <= MAX_FLAT { parameter_numbers } else { 1 }] as u32
}
