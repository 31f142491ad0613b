//! How the arguments and the results of a call travel.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use crate::{Direction, PrimitiveKind, Result, TypeDefinition, TypeId, type_registry};

/// A larger buffer is freed after use.
const MAX_KEPT: usize = 1 << 20;

thread_local! {
    static SPARE: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
    static SHAPES: RefCell<BTreeMap<u32, Shape>> = const { RefCell::new(BTreeMap::new()) };
}

/// Room for packed values, which is kept for the next call when this is dropped.
#[doc(hidden)]
pub struct Buffer(Vec<u8>);

impl Buffer {
    #[inline]
    pub fn empty() -> Self {
        Self(SPARE.with_borrow_mut(Vec::pop).unwrap_or_default())
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        if self.0.capacity() <= MAX_KEPT {
            self.0.clear();
            SPARE.with_borrow_mut(|spare| spare.push(std::mem::take(&mut self.0)));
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

/// What a call has to know of a type.
#[derive(Clone, Copy)]
struct Shape {
    /// None for a String8.
    size: Option<usize>,
    is_word: bool,
}

fn shape_of(ty: TypeId) -> Result<Shape> {
    if let Some(known) = SHAPES.with_borrow(|shapes| shapes.get(&ty.0).copied()) {
        return Ok(known);
    }
    let definition = type_registry::describe_type(ty)?.definition;
    let size_of = |part: TypeId| shape_of(part).map(|shape| shape.size.unwrap_or(0));
    let size = match &definition {
        TypeDefinition::String { length } => Some(*length as usize),
        TypeDefinition::Array { item, count, .. } => Some(size_of(*item)? * *count as usize),
        TypeDefinition::Structure { members } => Some(members.iter().map(|it| size_of(it.ty)).sum::<Result<_>>()?),
        TypeDefinition::Class { base, members } => {
            Some(base.iter().copied().chain(members.iter().map(|it| it.ty)).map(size_of).sum::<Result<_>>()?)
        }
        simple => simple.primitive().and_then(PrimitiveKind::size),
    };
    let shape = Shape { size, is_word: definition.primitive().is_some_and(|kind| kind != PrimitiveKind::String8) };
    SHAPES.with_borrow_mut(|shapes| shapes.insert(ty.0, shape));
    Ok(shape)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passing {
    /// As `direct.call-simple` takes them. Each number is the size of a word's value, or 0 if there is none.
    Words { arguments: [u8; 4], result: u8 },
    /// As `direct.call-packed` takes them, with these sizes.
    Packed { arguments: usize, results: usize },
    /// A String8 is among them.
    Lists,
}

impl Passing {
    pub fn of(parameters: impl IntoIterator<Item = (Direction, TypeId)>) -> Result<Self> {
        let mut argument_sizes = Vec::new();
        let mut results = 0;
        let mut are_words = true;
        for (direction, ty) in parameters {
            let Shape { size: Some(size), is_word } = shape_of(ty)? else { return Ok(Self::Lists) };
            are_words &= is_word && matches!(direction, Direction::In | Direction::Return);
            argument_sizes.extend(direction.is_argument().then_some(size));
            results += if direction.is_result() { size } else { 0 };
        }
        if !are_words || argument_sizes.len() > 4 {
            return Ok(Self::Packed { arguments: argument_sizes.iter().sum(), results });
        }
        let arguments = std::array::from_fn(|index| argument_sizes.get(index).map_or(0, |size| *size as u8));
        Ok(Self::Words { arguments, result: results as u8 })
    }

    /// The bytes of the packed arguments, unless a String8 is among them.
    pub fn argument_size(self) -> Option<usize> {
        match self {
            Self::Words { arguments, .. } => Some(arguments.into_iter().map(usize::from).sum()),
            Self::Packed { arguments, .. } => Some(arguments),
            Self::Lists => None,
        }
    }
}

/// Up to eight bytes as a word.
#[inline]
pub(crate) fn to_word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(whole) => u64::from_le_bytes(*whole),
        None => bytes.iter().rev().fold(0, |bits, byte| bits << 8 | u64::from(*byte)),
    }
}
