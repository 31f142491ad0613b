//! The index at the end of a Parquet file, gathered on disk.
//!
//! The parquet crate's own file writer keeps about a kilobyte for each column of each row group until the end. Here each
//! group's entry is encoded at once, and the entries are joined at the end. The footer is a Thrift structure in the
//! compact protocol, whose fields are the version, the schema, the number of rows, the list of groups, and then others.

use std::{
    io::{self, Seek, Write},
    path::Path,
};

use parquet::{
    errors::{ParquetError, Result},
    file::{
        metadata::{FileMetaData, ParquetMetaData, ParquetMetaDataWriter, RowGroupMetaData},
        properties::WriterProperties,
    },
    schema::types::SchemaDescPtr,
};
use tempfile::SpooledTempFile;

/// What a file starts and ends with.
pub const MAGIC: &[u8] = b"PAR1";
/// The header of a field that is a list and comes next in number.
const LIST_FIELD: u8 = 0x19;
const STRUCTURE: u8 = 0x0c;
/// Entries of up to this many bytes in all stay in memory.
const IN_MEMORY: usize = 1 << 20;

pub struct Footer {
    file: FileMetaData,
    /// The footer of a file without rows.
    empty: Vec<u8>,
    /// Where the number of rows stands in it. The next two bytes are its empty list of groups.
    rows_at: usize,
    entries: SpooledTempFile,
    groups: u64,
    rows: u64,
}

impl Footer {
    /// Its entries wait in `folder`, in a file without a name.
    pub fn new(schema: SchemaDescPtr, properties: &WriterProperties, folder: &Path) -> Result<Self> {
        let version = properties.writer_version().as_num();
        let creator = Some(properties.created_by().to_owned());
        let file = FileMetaData::new(version, 0, creator, properties.key_value_metadata().cloned(), schema, None);
        let empty = encode(&file, Vec::new())?;
        let entries = tempfile::spooled_tempfile_in(IN_MEMORY, folder);
        Ok(Self { file, empty, rows_at: 0, entries, groups: 0, rows: 0 })
    }

    pub fn groups(&self) -> u64 {
        self.groups
    }

    /// Adds a group that has rows.
    pub fn add(&mut self, group: RowGroupMetaData) -> Result<()> {
        let rows = group.num_rows() as u64;
        let alone = encode(&self.file, vec![group])?;
        self.rows_at = alone.iter().zip(&self.empty).take_while(|(one, other)| one == other).count();
        let entry = alone[self.rows_at..].strip_prefix(&counts(rows, 1)[..]);
        let entry = entry.and_then(|rest| rest.strip_suffix(self.empty.get(self.rows_at + 3..)?));
        self.entries
            .write_all(entry.ok_or_else(|| ParquetError::General("its footer has an unknown layout".into()))?)?;
        self.groups += 1;
        self.rows += rows;
        Ok(())
    }

    pub fn write(&mut self, out: &mut impl Write) -> Result<()> {
        let mut length = self.empty.len() as u64;
        if self.groups == 0 {
            out.write_all(&self.empty)?;
        } else {
            let counts = counts(self.rows, self.groups);
            out.write_all(&self.empty[..self.rows_at])?;
            out.write_all(&counts)?;
            self.entries.rewind()?;
            length += io::copy(&mut self.entries, out)? + counts.len() as u64 - 3;
            out.write_all(&self.empty[self.rows_at + 3..])?;
        }
        let length = u32::try_from(length).map_err(|_| ParquetError::General("its index is beyond 4 GiB".into()))?;
        out.write_all(&length.to_le_bytes())?;
        Ok(out.write_all(MAGIC)?)
    }
}

/// A footer without its length and the magic bytes.
fn encode(file: &FileMetaData, groups: Vec<RowGroupMetaData>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    ParquetMetaDataWriter::new(&mut bytes, &ParquetMetaData::new(file.clone(), groups)).finish()?;
    bytes.truncate(bytes.len() - size_of::<u32>() - MAGIC.len());
    Ok(bytes)
}

/// The number of rows, and the header of the list of groups.
fn counts(rows: u64, groups: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    // A signed number has its sign in the lowest bit.
    push_varint(&mut bytes, rows << 1);
    bytes.extend([LIST_FIELD, (groups.min(15) as u8) << 4 | STRUCTURE]);
    if groups >= 15 {
        push_varint(&mut bytes, groups);
    }
    bytes
}

fn push_varint(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}
