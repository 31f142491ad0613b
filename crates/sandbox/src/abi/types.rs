//! The types of WIT as data, to compare a package's with ours and to pass values between its components.

/// A type, and how the canonical ABI lays it out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Type {
    pub kind: Kind,
    pub size: u32,
    pub align: u32,
    pub flat: usize,
}

/// A tuple is a record without names, and nothing at all is an empty tuple. Enums, options and results are
/// variants. A handle is checked when it is used, so its type does not name the resource.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bool,
    /// With its size.
    Unsigned(u32),
    Signed(u32),
    Float(u32),
    Char,
    String,
    List(Box<Type>),
    Record(Vec<(String, Type)>),
    Variant(Vec<(String, Type)>),
    Flags(Vec<String>),
    Own,
    Borrow,
}

/// The type of a function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    /// A tuple.
    pub parameters: Type,
    pub result: Type,
}

impl Signature {
    pub fn of<P: super::Layout, R: super::Layout>() -> Self {
        Self { parameters: P::ty(), result: R::ty() }
    }
}

impl Type {
    /// A valid component's types have at most a million parts, so no size overflows.
    pub fn new(kind: Kind) -> Self {
        let (size, align, flat) = match &kind {
            Kind::Bool => (1, 1, 1),
            Kind::Unsigned(size) | Kind::Signed(size) | Kind::Float(size) => (*size, *size, 1),
            Kind::Char | Kind::Own | Kind::Borrow => (4, 4, 1),
            Kind::String | Kind::List(_) => (8, 4, 2),
            Kind::Flags(names) => {
                let size = (names.len() as u32).div_ceil(8).next_power_of_two();
                (size, size, 1)
            }
            Kind::Record(fields) => {
                let types = fields.iter().map(|(_, ty)| ty);
                let end = types.clone().fold(0, |end: u32, ty| end.next_multiple_of(ty.align) + ty.size);
                let align = types.clone().map(|ty| ty.align).fold(1, u32::max);
                (end.next_multiple_of(align), align, types.map(|ty| ty.flat).sum())
            }
            Kind::Variant(cases) => {
                let types = cases.iter().map(|(_, ty)| ty);
                // The value follows the number of its case, at the alignment of the whole.
                let align = types.clone().map(|ty| ty.align).fold(tag_size(cases.len()), u32::max);
                let end = align + types.clone().map(|ty| ty.size).fold(0, u32::max);
                (end.next_multiple_of(align), align, 1 + types.map(|ty| ty.flat).fold(0, usize::max))
            }
        };
        Self { kind, size, align, flat }
    }

    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Kind::Record(parts.into_iter().map(|part| (String::new(), part)).collect()))
    }
}

/// The bytes that hold the number of a case. A valid variant has at most 10,000.
pub(super) fn tag_size(cases: usize) -> u32 {
    if cases <= 256 { 1 } else { 2 }
}

pub(crate) const fn largest(mut numbers: &[u32]) -> u32 {
    let mut largest = 0;
    while let [first, rest @ ..] = numbers {
        if *first > largest {
            largest = *first;
        }
        numbers = rest;
    }
    largest
}

/// What WIT calls an item that Rust calls `name_like_this`, `NameLikeThis` or `NAME_LIKE_THIS`. If there are
/// several names, the last one holds.
pub(crate) fn wit_name(names: &[&str]) -> String {
    let mut name = String::new();
    let mut after_small = false;
    for character in names.last().unwrap_or(&"").chars() {
        if character.is_ascii_uppercase() && after_small {
            name.push('-');
        }
        after_small = character.is_ascii_lowercase();
        name.push(if character == '_' { '-' } else { character.to_ascii_lowercase() });
    }
    name
}
