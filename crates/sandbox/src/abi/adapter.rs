//! Calls between the components of a package that is composed of several. Their types can be any, so values are
//! copied from memory to memory as a [`Type`] directs.

use smpw_kernel::{Fault, FaultKind, Result};

use super::types::tag_size;
use super::{Flat, Guest, Kind, Lifted, MAX_FLAT, Signature, Type, breach, no_such_case, result_address, text};

/// Bytes of a list of numbers that are copied between two looks at the clock.
const CHUNK: u32 = 1 << 20;

/// An import that another component of the same package serves.
pub(crate) struct Adapter {
    pub signature: Signature,
    pub callee: Lifted,
}

impl Adapter {
    /// Gives what the caller's core function returns.
    pub fn serve(&self, caller: &mut Guest<'_>, given: &Flat) -> Result<u64> {
        let Signature { parameters, result } = &self.signature;
        let instance = caller.instance;
        if !instance.has_room() {
            return Err(Fault::new(FaultKind::Limit, "its calls nest too deeply for the stack").into());
        }
        let callee = &mut Guest::new(instance, caller.port, &self.callee.options, 0);

        let mut arguments = *given;
        let mut count = parameters.flat;
        if count <= MAX_FLAT {
            Passage { from: caller, to: callee }.flat(parameters, &mut arguments)?;
        } else {
            let address = callee.allocate(parameters.size.into(), parameters.align)?;
            Passage { from: caller, to: callee }.whole(parameters, given[0] as u32, address)?;
            arguments[0] = address.into();
            count = 1;
        }

        let returned = instance.machine.call(self.callee.function, &arguments[..count])?;
        let mut answer = [returned];
        let mut back = Passage { from: callee, to: caller };
        if result.flat <= 1 {
            back.flat(result, &mut answer)?;
        } else {
            back.whole(result, returned as u32, result_address(given, parameters.flat))?;
        }
        callee.post_return(returned, result.flat)?;
        Ok(answer[0])
    }
}

/// The way from one component to another. It recurses as deep as types nest, which is at most 100.
struct Passage<'p, 'from, 'to> {
    from: &'p mut Guest<'from>,
    to: &'p Guest<'to>,
}

impl Passage<'_, '_, '_> {
    /// Turns the numbers of one side into those of the other.
    fn flat(&mut self, ty: &Type, flat: &mut [u64]) -> Result<()> {
        match &ty.kind {
            Kind::String | Kind::List(_) => {
                let (address, length) = self.span(ty, flat[0] as u32, flat[1] as u32)?;
                flat[0] = address.into();
                flat[1] = length.into();
            }
            Kind::Record(fields) => {
                let mut start = 0;
                for (_, field) in fields {
                    self.flat(field, &mut flat[start..])?;
                    start += field.flat;
                }
            }
            Kind::Variant(cases) => {
                let (_, case) = cases.get(flat[0] as u32 as usize).ok_or_else(no_such_case)?;
                flat[0] &= u64::from(u32::MAX);
                self.flat(case, &mut flat[1..])?;
                flat[1 + case.flat..ty.flat].fill(0);
            }
            _ => flat[0] = self.scalar(ty, flat[0])?,
        }
        Ok(())
    }

    /// Copies a value between two addresses that the components gave.
    fn whole(&mut self, ty: &Type, source: u32, target: u32) -> Result<()> {
        self.from.check(source, ty.size.into(), ty.align)?;
        self.to.check(target, ty.size.into(), ty.align)?;
        self.copy(ty, source, target)
    }

    fn copy(&mut self, ty: &Type, source: u32, target: u32) -> Result<()> {
        match &ty.kind {
            Kind::String | Kind::List(_) => {
                let (address, length) = super::Lift::load(self.from, source)?;
                super::Lower::store(&self.span(ty, address, length)?, self.to, target)
            }
            Kind::Record(fields) => {
                let mut offset = 0u32;
                for (_, field) in fields {
                    offset = offset.next_multiple_of(field.align);
                    self.copy(field, source + offset, target + offset)?;
                    offset += field.size;
                }
                Ok(())
            }
            Kind::Variant(cases) => {
                let size = tag_size(cases.len());
                let number = self.read(source, size)?;
                let (_, case) = cases.get(number as usize).ok_or_else(no_such_case)?;
                self.write(target, size, number)?;
                self.copy(case, source.wrapping_add(ty.align), target.wrapping_add(ty.align))
            }
            _ => self.write(target, ty.size, self.scalar(ty, self.read(source, ty.size)?)?),
        }
    }

    fn read(&self, address: u32, size: u32) -> Result<u64> {
        let mut bytes = [0; 8];
        self.from.read_into(address, &mut bytes[..size as usize])?;
        Ok(u64::from_le_bytes(bytes))
    }

    fn write(&self, address: u32, size: u32, bits: u64) -> Result<()> {
        self.to.write(address, &bits.to_le_bytes()[..size as usize])
    }

    /// Passes a value of one number, without the bits that its type has no use for.
    fn scalar(&self, ty: &Type, bits: u64) -> Result<u64> {
        let unused = 64 - 8 * ty.size;
        let word = bits as u32;
        Ok(match &ty.kind {
            Kind::Bool => (word != 0).into(),
            Kind::Signed(..4) => (((bits << unused) as i64 >> unused) as u32).into(),
            Kind::Char => char::from_u32(word).ok_or_else(|| breach("it gave a number that is no character"))?.into(),
            Kind::Flags(names) => bits & ((1 << names.len()) - 1),
            // The components share one table of handles. Whoever borrows one must be able to drop it.
            Kind::Borrow => self.from.instance.with_wasi(|wasi| wasi.handles.lend(word))?.into(),
            _ => bits << unused >> unused,
        })
    }

    /// Passes a string or a list, and gives its new address and length.
    fn span(&mut self, ty: &Type, source: u32, length: u32) -> Result<(u32, u32)> {
        let instance = self.from.instance;
        let Kind::List(item) = &ty.kind else {
            // It is no message to the host, which holds one string at a time.
            self.from.allowance = instance.settings().memory_bytes;
            return text::give(self.to, &text::take(self.from, source, length)?);
        };
        let size = self.from.check(source, u64::from(length) * u64::from(item.size), item.align)?;
        let target = self.to.allocate(size.into(), item.align)?;
        if matches!(item.kind, Kind::Unsigned(_) | Kind::Signed(_) | Kind::Float(_)) {
            let mut bytes = super::Buffer::new();
            for offset in (0..size).step_by(CHUNK as usize) {
                instance.watch_time()?;
                bytes.clear();
                self.from.append(source + offset, CHUNK.min(size - offset), &mut bytes)?;
                self.to.write(target + offset, &bytes)?;
            }
        } else {
            for offset in (0..length).map(|index| index * item.size) {
                instance.watch_time()?;
                self.copy(item, source + offset, target + offset)?;
            }
        }
        Ok((target, length))
    }
}
