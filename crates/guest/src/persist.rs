//! Self-persistence (5.2.9, 5.3.8): state that is not a field.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io;

use crate::{Argument, Exception, ExceptionKind, Result};

fn folder(name: &str) -> &str {
    name.rfind(['/', '\\']).map_or("", |last| &name[..last.max(1)])
}

/// Where a model stores data of its own (5.3.8.2). It is an [`io::Write`] too, for any serialiser.
#[derive(Debug)]
pub struct StorageWriter {
    name: String,
    data: Vec<u8>,
}

impl StorageWriter {
    pub(crate) fn new(name: String) -> Self {
        Self { name, data: Vec::new() }
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.data
    }

    /// `GetStateVectorFileName`: the name of the breakpoint, as whoever asked for it gave it.
    pub fn file_name(&self) -> &str {
        &self.name
    }

    /// `GetStateVectorFilePath`: the part of that name before the last `/` or `\`.
    pub fn folder(&self) -> &str {
        folder(&self.name)
    }

    /// Stores one value.
    pub fn store(&mut self, value: &impl Persist) {
        value.store(self);
    }
}

impl io::Write for StorageWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.data.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Where a model restores that data from (5.3.8.1). It must read all of it. It is an [`io::Read`] too.
#[derive(Debug)]
pub struct StorageReader {
    name: String,
    data: Vec<u8>,
    position: usize,
}

impl StorageReader {
    pub(crate) fn new(name: String, data: Vec<u8>) -> Self {
        Self { name, data, position: 0 }
    }

    /// `GetStateVectorFileName`: the name of the breakpoint, as whoever asked for it gave it.
    pub fn file_name(&self) -> &str {
        &self.name
    }

    /// `GetStateVectorFilePath`: the part of that name before the last `/` or `\`.
    pub fn folder(&self) -> &str {
        folder(&self.name)
    }

    /// How many bytes are left to read.
    pub fn remaining(&self) -> usize {
        self.data.len() - self.position
    }

    /// Restores one value.
    pub fn restore<T: Persist>(&mut self) -> Result<T> {
        T::restore(self)
    }
}

impl io::Read for StorageReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        (&self.data[self.position..]).read(out).inspect(|count| self.position += count)
    }
}

/// What a member marked `#[smp(persist)]` must be. Structs can derive it.
///
/// Hash maps are not among them: their order would differ after a restore. Use a `BTreeMap`.
///
/// The stored form never changes. A value is packed as in the model interface, a `usize` is a `u64`, an option is a
/// `bool` and its value, a collection is its length and its items, and a tuple or a struct is its members in order.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be kept in a breakpoint",
    note = "use a value type, `String`, `Vec`, `VecDeque`, `BTreeMap`, `BTreeSet`, `Option` or a tuple, or derive `smpw_guest::Persist`"
)]
pub trait Persist: Sized {
    /// Writes it.
    fn store(&self, writer: &mut StorageWriter);

    /// Reads what `store` wrote, or throws `CannotRestore`.
    fn restore(reader: &mut StorageReader) -> Result<Self>;
}

fn misfit() -> Exception {
    ExceptionKind::CannotRestore.with("the stored data is not what the model stores")
}

#[diagnostic::do_not_recommend]
impl<T: Argument> Persist for T {
    fn store(&self, writer: &mut StorageWriter) {
        self.pack(&mut writer.data);
    }

    fn restore(reader: &mut StorageReader) -> Result<Self> {
        let mut rest = &reader.data[reader.position..];
        let value = T::unpack(&mut rest).map_err(|_| misfit())?;
        reader.position = reader.data.len() - rest.len();
        Ok(value)
    }
}

impl Persist for usize {
    fn store(&self, writer: &mut StorageWriter) {
        writer.store(&(*self as u64));
    }

    fn restore(reader: &mut StorageReader) -> Result<Self> {
        reader.restore::<u64>()?.try_into().map_err(|_| misfit())
    }
}

impl<T: Persist> Persist for Option<T> {
    fn store(&self, writer: &mut StorageWriter) {
        writer.store(&self.is_some());
        self.iter().for_each(|value| value.store(writer));
    }

    fn restore(reader: &mut StorageReader) -> Result<Self> {
        reader.restore::<bool>()?.then(|| reader.restore()).transpose()
    }
}

macro_rules! collections {
    ($($ty:ident<$($item:ident $(: $bound:ident)?),*>),*) => {$(
        #[allow(non_snake_case, unused_parens, clippy::needless_question_mark)]
        impl<$($item: Persist $(+ $bound)?),*> Persist for $ty<$($item),*> {
            fn store(&self, writer: &mut StorageWriter) {
                writer.store(&self.len());
                for ($($item),*) in self {
                    $($item.store(writer);)*
                }
            }

            fn restore(reader: &mut StorageReader) -> Result<Self> {
                (0..reader.restore::<usize>()?).map(|_| Ok(($(reader.restore::<$item>()?),*))).collect()
            }
        }
    )*};
}

collections!(Vec<T>, VecDeque<T>, BTreeSet<T: Ord>, BTreeMap<K: Ord, V>);

macro_rules! tuples {
    ($(($($item:ident),*)),*) => {$(
        #[allow(non_snake_case)]
        impl<$($item: Persist),*> Persist for ($($item),*) {
            fn store(&self, writer: &mut StorageWriter) {
                let ($($item),*) = self;
                $($item.store(writer);)*
            }

            fn restore(reader: &mut StorageReader) -> Result<Self> {
                Ok(($(reader.restore::<$item>()?),*))
            }
        }
    )*};
}

tuples!((A, B), (A, B, C), (A, B, C, D));
