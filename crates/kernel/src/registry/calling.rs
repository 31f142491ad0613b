//! How the arguments and the results of a call travel, worked out once for all that take the same types.

use smpw_types::{Direction, PrimitiveKind, TypeId};

use super::Registry;

const CANONICAL_SINGLE: u64 = 0x7fc0_0000;
const CANONICAL_DOUBLE: u64 = 0x7ff8_0000_0000_0000;

/// Stands for a [`Convention`] of the registry. Those are never dropped, so one outlives the feature that has it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ConventionId(u32);

pub(crate) struct Convention {
    pub arguments: Block,
    pub results: Block,
    /// Present if the call fits `direct.call-simple`.
    pub words: Option<Words>,
}

/// Packed values, one after the other.
pub(crate) struct Block {
    pub types: Vec<TypeId>,
    /// None if a String8 is among them.
    pub size: Option<u32>,
    /// Whether any bytes of that size are canonical values.
    pub plain: bool,
}

pub(crate) struct Words {
    pub arguments: Vec<Word>,
    pub result: Option<Word>,
}

/// A simple value in the lowest bits of a number.
#[derive(Clone, Copy)]
pub(crate) struct Word {
    pub size: u8,
    check: Check,
}

#[derive(Clone, Copy)]
enum Check {
    Nothing,
    Single,
    Double,
    /// A Bool or an enumeration.
    Literals(TypeId),
}

impl Registry {
    /// The convention of parameters whose types are registered.
    pub fn convention_for(&mut self, parameters: Vec<(Direction, TypeId)>) -> ConventionId {
        if let Some(known) = self.conventions_by_parameters.get(&parameters) {
            return *known;
        }
        let id = ConventionId(self.conventions.len() as u32);
        self.conventions.push(Convention {
            arguments: self.block(&parameters, Direction::is_argument),
            results: self.block(&parameters, Direction::is_result),
            words: self.words(&parameters),
        });
        self.conventions_by_parameters.insert(parameters, id);
        id
    }

    #[inline]
    pub fn convention(&self, id: ConventionId) -> &Convention {
        &self.conventions[id.0 as usize]
    }

    fn block(&self, parameters: &[(Direction, TypeId)], wanted: fn(Direction) -> bool) -> Block {
        let types: Vec<_> = parameters.iter().filter(|(direction, _)| wanted(*direction)).map(|(_, ty)| *ty).collect();
        Block {
            size: types.iter().try_fold(0_u32, |sum, ty| sum.checked_add(self[*ty].size?)),
            plain: types.iter().all(|ty| self[*ty].plain),
            types,
        }
    }

    fn words(&self, parameters: &[(Direction, TypeId)]) -> Option<Words> {
        let mut words = Words { arguments: Vec::new(), result: None };
        for &(direction, ty) in parameters {
            match direction {
                Direction::In if words.arguments.len() < 4 => words.arguments.push(self.word(ty)?),
                Direction::Return => words.result = Some(self.word(ty)?),
                _ => return None,
            }
        }
        Some(words)
    }

    fn word(&self, ty: TypeId) -> Option<Word> {
        let check = match self.definition(ty).primitive()? {
            PrimitiveKind::String8 => return None,
            PrimitiveKind::Float32 => Check::Single,
            PrimitiveKind::Float64 => Check::Double,
            _ if self[ty].plain => Check::Nothing,
            _ => Check::Literals(ty),
        };
        Some(Word { size: self.size(ty) as u8, check })
    }

    /// Checks a word as [`sanitise`](Self::sanitise) does its bytes, and drops the bits beyond them.
    #[inline]
    pub fn sanitise_word(&self, word: Word, bits: u64) -> Result<u64, String> {
        let bits = bits & u64::MAX >> (64 - 8 * u32::from(word.size));
        Ok(match word.check {
            Check::Double if f64::from_bits(bits).is_nan() => CANONICAL_DOUBLE,
            Check::Single if f32::from_bits(bits as u32).is_nan() => CANONICAL_SINGLE,
            Check::Nothing | Check::Single | Check::Double => bits,
            Check::Literals(ty) => {
                self.sanitise_fixed(&self[ty], &mut bits.to_le_bytes()[..word.size.into()])?;
                bits
            }
        })
    }

    /// Checks the packed values of a block, and makes them canonical.
    #[inline]
    pub fn sanitise_block(&self, block: &Block, data: &mut [u8]) -> Result<(), String> {
        self.sanitise(block.types.iter().copied(), data)
    }
}

impl Word {
    /// Takes its bytes off the front of packed values.
    #[inline]
    pub fn unpack(self, data: &mut &[u8]) -> u64 {
        let bytes = data.split_off(..self.size.into()).unwrap_or_default();
        match bytes.try_into() {
            Ok(whole) => u64::from_le_bytes(whole),
            Err(_) => bytes.iter().rev().fold(0, |bits, byte| bits << 8 | u64::from(*byte)),
        }
    }

    #[inline]
    pub fn pack(self, bits: u64, data: &mut Vec<u8>) {
        let end = data.len() + usize::from(self.size);
        data.extend(bits.to_le_bytes());
        data.truncate(end);
    }
}
