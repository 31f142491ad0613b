//! JavaScript values as bytes, in the shapes that jco gives to the types of WIT. `web/src/worker/codec.ts` is
//! the other side, and knows no type: each value starts with a tag.

use super::shape::{Shaped, tuple};

/// What follows each is little-endian, and a count is a `u32`.
#[derive(Clone, Copy)]
pub(crate) enum Tag {
    Undefined,
    False,
    True,
    Number,
    Signed,
    Unsigned,
    Text,
    Bytes,
    /// An array. From the script also an object's values, which jco keeps in the order of the WIT.
    List,
    /// To the script: pairs of a [`Case`](Self::Case)'s content and a value.
    Object,
    /// To the script: the address and the length of a Rust name, which it spells as jco does.
    Case,
    /// From the script: the error of a `result` follows.
    Error,
    /// To the script: a `Uint32Array`, which jco copies in one go.
    Words,
}

pub(crate) trait Put {
    fn put(&self, out: &mut Vec<u8>);

    fn put_list(items: &[Self], out: &mut Vec<u8>)
    where
        Self: Sized,
    {
        counted(Tag::List, items.len(), out);
        items.iter().for_each(|item| item.put(out));
    }
}

pub(crate) trait Take: Sized {
    fn take(from: &mut Reader<'_>) -> Option<Self>;

    fn take_list(from: &mut Reader<'_>) -> Option<Vec<Self>> {
        (0..from.count(Tag::List)?).map(|_| Self::take(from)).collect()
    }
}

/// A type of `wit/` that the engine can pass both ways.
pub(crate) trait Crossing: Put + Take + Shaped {}

impl<T: Put + Take + Shaped> Crossing for T {}

pub(crate) fn counted(tag: Tag, count: usize, out: &mut Vec<u8>) {
    out.push(tag as u8);
    out.extend((count as u32).to_le_bytes());
}

/// A name that stays where it is, so that the script need decode it only once.
pub(crate) fn name(name: &'static str, out: &mut Vec<u8>) {
    out.extend((name.as_ptr().addr() as u32).to_le_bytes());
    out.push(name.len() as u8);
}

/// The name of a function, an interface or a case.
#[derive(Clone, Copy)]
pub(crate) struct Case(pub &'static str);

impl Put for Case {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(Tag::Case as u8);
        name(self.0, out);
    }
}

pub(crate) fn variant(case: &'static str, value: &impl Put, out: &mut Vec<u8>) {
    counted(Tag::Object, 2, out);
    name("tag", out);
    Case(case).put(out);
    name("val", out);
    value.put(out);
}

pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    /// Passes over the next tag if it is this one.
    fn skip(&mut self, tag: Tag) -> Option<()> {
        self.0 = self.0.strip_prefix(&[tag as u8])?;
        Some(())
    }

    fn fixed<const N: usize>(&mut self, tag: Tag) -> Option<[u8; N]> {
        self.skip(tag)?;
        self.0.split_off(..N)?.try_into().ok()
    }

    pub fn count(&mut self, tag: Tag) -> Option<usize> {
        Some(u32::from_le_bytes(self.fixed(tag)?) as usize)
    }

    fn bytes(&mut self, tag: Tag) -> Option<&'a [u8]> {
        let count = self.count(tag)?;
        self.0.split_off(..count)
    }

    /// A test of whether the next value, such as `entry-point`, is a Rust name, such as `EntryPoint`.
    pub fn case(&mut self) -> Option<impl Fn(&str) -> bool + use<'a>> {
        let letters = self.bytes(Tag::Text)?.iter().copied().filter(|byte| *byte != b'-');
        Some(move |name: &str| letters.clone().eq(name.bytes().map(|byte| byte.to_ascii_lowercase())))
    }
}

macro_rules! numbers {
    ($($ty:ty as $tag:ident($wide:ty) { $($put:item)? } { $($take:item)? })*) => {$(
        impl Put for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                out.push(Tag::$tag as u8);
                out.extend(<$wide>::from(*self).to_le_bytes());
            }
            $($put)?
        }

        impl Take for $ty {
            fn take(from: &mut Reader<'_>) -> Option<Self> {
                // The script cannot tell the two kinds of `bigint` apart, so it sends the bits of either as signed.
                let tag = if matches!(Tag::$tag, Tag::Number) { Tag::Number } else { Tag::Signed };
                Some(<$wide>::from_le_bytes(from.fixed(tag)?) as Self)
            }
            $($take)?
        }
    )*};
}

numbers! {
    u8 as Number(f64) {
        fn put_list(items: &[u8], out: &mut Vec<u8>) {
            counted(Tag::Bytes, items.len(), out);
            out.extend_from_slice(items);
        }
    } {
        fn take_list(from: &mut Reader<'_>) -> Option<Vec<u8>> {
            from.bytes(Tag::Bytes).map(Vec::from)
        }
    }
    u32 as Number(f64) {
        fn put_list(items: &[u32], out: &mut Vec<u8>) {
            counted(Tag::Words, items.len(), out);
            out.extend(items.iter().flat_map(|item| item.to_le_bytes()));
        }
    } {}
    i8 as Number(f64) {} {}
    u16 as Number(f64) {} {}
    i16 as Number(f64) {} {}
    i32 as Number(f64) {} {}
    f32 as Number(f64) {} {}
    f64 as Number(f64) {} {}
    i64 as Signed(i64) {} {}
    u64 as Unsigned(u64) {} {}
}

impl Put for () {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(Tag::Undefined as u8);
    }
}

/// It is either `undefined`, or an empty list of arguments.
impl Take for () {
    fn take(from: &mut Reader<'_>) -> Option<()> {
        from.skip(Tag::Undefined).or_else(|| (from.count(Tag::List)? == 0).then_some(()))
    }
}

impl Put for bool {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(if *self { Tag::True } else { Tag::False } as u8);
    }
}

impl Take for bool {
    fn take(from: &mut Reader<'_>) -> Option<bool> {
        from.skip(Tag::True).map(|()| true).or_else(|| from.skip(Tag::False).map(|()| false))
    }
}

impl Put for str {
    fn put(&self, out: &mut Vec<u8>) {
        counted(Tag::Text, self.len(), out);
        out.extend_from_slice(self.as_bytes());
    }
}

impl Put for String {
    fn put(&self, out: &mut Vec<u8>) {
        self.as_str().put(out);
    }
}

impl Take for String {
    fn take(from: &mut Reader<'_>) -> Option<Self> {
        Self::from_utf8(from.bytes(Tag::Text)?.to_vec()).ok()
    }
}

impl<T: Put + ?Sized> Put for &T {
    fn put(&self, out: &mut Vec<u8>) {
        (**self).put(out);
    }
}

impl<T: Put> Put for [T] {
    fn put(&self, out: &mut Vec<u8>) {
        T::put_list(self, out);
    }
}

impl<T: Put> Put for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        T::put_list(self, out);
    }
}

impl<T: Take> Take for Vec<T> {
    fn take(from: &mut Reader<'_>) -> Option<Self> {
        T::take_list(from)
    }
}

impl<T: Put> Put for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Some(value) => value.put(out),
            None => ().put(out),
        }
    }
}

impl<T: Take> Take for Option<T> {
    fn take(from: &mut Reader<'_>) -> Option<Self> {
        from.skip(Tag::Undefined).map(|()| None).or_else(|| T::take(from).map(Some))
    }
}

impl<T: Put, E: Put> Put for Result<T, E> {
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Ok(value) => variant("Ok", value, out),
            Err(error) => variant("Err", error, out),
        }
    }
}

impl<T: Take, E: Take> Take for Result<T, E> {
    fn take(from: &mut Reader<'_>) -> Option<Self> {
        if from.skip(Tag::Error).is_some() { E::take(from).map(Err) } else { T::take(from).map(Ok) }
    }
}

macro_rules! tuples {
    ($($count:literal: $($ty:ident $index:tt)*;)*) => {$(
        impl<$($ty: Shaped),*> Shaped for ($($ty,)*) {
            fn shape() -> String {
                tuple(&[$($ty::shape()),*])
            }
        }

        impl<$($ty: Put),*> Put for ($($ty,)*) {
            fn put(&self, out: &mut Vec<u8>) {
                counted(Tag::List, $count, out);
                $(self.$index.put(out);)*
            }
        }

        impl<$($ty: Take),*> Take for ($($ty,)*) {
            fn take(from: &mut Reader<'_>) -> Option<Self> {
                (from.count(Tag::List)? == $count).then_some(())?;
                Some(($($ty::take(from)?,)*))
            }
        }
    )*};
}

tuples! {
    1: A 0;
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
}
