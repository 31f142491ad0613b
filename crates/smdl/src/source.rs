//! Files, places in them, and values that know their place.

use std::{
    borrow::Borrow,
    fmt,
    hash::{Hash, Hasher},
    ops::{Deref, Range},
    sync::Arc,
};

use crate::Diagnostic;

/// A file's name and decoded text. Clones share them.
#[derive(Clone)]
pub struct Source(Arc<Contents>);

struct Contents {
    name: String,
    text: String,
    /// The line and column at the start of each block, so that no look-up scans more than one.
    blocks: Vec<(usize, usize)>,
}

const BLOCK: usize = 4096;

/// The line and column that `bytes` of UTF-8 lead to from the given ones.
fn advance((line, column): (usize, usize), bytes: &[u8]) -> (usize, usize) {
    let characters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
    match bytes.iter().rposition(|&byte| byte == b'\n') {
        None => (line, column + characters(bytes)),
        Some(last) => {
            let breaks: u16 = bytes.iter().map(|&byte| u16::from(byte == b'\n')).sum();
            (line + usize::from(breaks), 1 + characters(&bytes[last + 1..]))
        }
    }
}

impl Source {
    /// A file whose text is already decoded. For bytes, see [`decode`](crate::decode()).
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let mut blocks = vec![(1, 1)];
        for (index, block) in text.as_bytes().chunks(BLOCK).enumerate() {
            blocks.push(advance(blocks[index], block));
        }
        Self(Arc::new(Contents { name: name.into(), text, blocks }))
    }

    /// The name under which it was read.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The text.
    #[inline]
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The place of a range of bytes, cut to the text and widened to whole characters.
    #[doc(hidden)]
    pub fn place(&self, range: Range<usize>) -> Place {
        let start = self.text().floor_char_boundary(range.start);
        let end = self.text().ceil_char_boundary(range.end).max(start);
        Place { source: Some(self.clone()), span: Span { start: start as u32, end: end as u32 } }
    }

    /// The line and the column, in characters, of a byte. Both count from 1.
    pub fn line_column(&self, offset: usize) -> (usize, usize) {
        let offset = self.text().floor_char_boundary(offset);
        advance(self.0.blocks[offset / BLOCK], &self.text().as_bytes()[offset - offset % BLOCK..offset])
    }

    /// A number that only clones of this source share.
    pub(crate) fn key(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

/// A range of bytes in a [`Source`]'s text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// As an index into the text.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where something was written. The default is nowhere, for what a program made.
///
/// All places are equal, so that documents compare by what they say and not by where they say it.
#[derive(Clone, Default)]
pub struct Place {
    source: Option<Source>,
    span: Span,
}

impl Place {
    /// The file.
    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    /// The bytes in the file's text.
    #[doc(hidden)]
    pub fn span(&self) -> Span {
        self.span
    }

    /// The line and column where it starts, from 1.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        Some(self.source()?.line_column(self.span.start as usize))
    }

    /// An error here.
    pub fn error(&self, message: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(message).at(self)
    }

    /// A warning here.
    pub fn warning(&self, message: impl fmt::Display) -> Diagnostic {
        Diagnostic::warning(message).at(self)
    }
}

impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// `file:line:column`, or nothing.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((source, (line, column))) = self.source().zip(self.line_column()) else { return Ok(()) };
        write!(f, "{}:{line}:{column}", smpw_types::printable(source.name()))
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{self}")
    }
}

/// A string that knows its place. It points into its file where it can, so clones are cheap.
#[derive(Clone, Default)]
pub struct Text {
    place: Place,
    /// The string, where it is not what the place holds. The thin pointer keeps `Text` at three words.
    other: Option<Arc<String>>,
}

impl Text {
    /// A string that stands for what is written at `place`.
    pub fn new(value: impl Into<String>, place: &Place) -> Self {
        Self { place: place.clone(), other: Some(Arc::new(value.into())) }
    }

    /// What is written at `place`.
    pub(crate) fn at(place: Place) -> Self {
        Self { place, other: None }
    }

    /// Another string at the same place, such as this one with its template parameters filled in.
    #[must_use]
    pub fn with(&self, value: impl Into<String>) -> Self {
        Self::new(value, &self.place)
    }

    /// The same for `part`, which must be a slice of this string.
    pub(crate) fn part(&self, part: &str) -> Self {
        match (&self.other, &self.place.source) {
            (None, Some(source)) => Self::at(source.place(range_in(source.text(), part))),
            _ => self.with(part),
        }
    }

    /// Without the white space around it.
    pub(crate) fn trimmed(self) -> Self {
        let trimmed = self.trim();
        if trimmed.len() == self.len() { self } else { self.part(trimmed) }
    }

    /// The string.
    #[inline]
    pub fn as_str(&self) -> &str {
        match (&self.other, &self.place.source) {
            (Some(other), _) => other,
            (None, Some(source)) => &source.text()[self.place.span.range()],
            (None, None) => "",
        }
    }

    /// Where it was written.
    #[doc(hidden)]
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// An error about it.
    pub fn error(&self, message: impl fmt::Display) -> Diagnostic {
        self.place.error(message)
    }

    /// A warning about it.
    pub fn warning(&self, message: impl fmt::Display) -> Diagnostic {
        self.place.warning(message)
    }
}

/// Where `part`, a slice of `whole`, lies in it.
pub(crate) fn range_in(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr()).min(whole.len());
    start..start + part.len()
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        self
    }
}

impl From<&str> for Text {
    fn from(value: &str) -> Self {
        Self::new(value, &Place::default())
    }
}

impl From<String> for Text {
    fn from(value: String) -> Self {
        Self::new(value, &Place::default())
    }
}

impl<T: AsRef<str> + ?Sized> PartialEq<T> for Text {
    fn eq(&self, other: &T) -> bool {
        self.as_str() == other.as_ref()
    }
}

impl Eq for Text {}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// A value that knows its place.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Located<T> {
    /// The value.
    pub value: T,
    /// Where it was written or, for a default, the element that left it out.
    pub place: Place,
}

impl<T> From<T> for Located<T> {
    fn from(value: T) -> Self {
        Self { value, place: Place::default() }
    }
}
