//! Recordings as Parquet.

mod footer;

use std::{
    io::Write,
    path::{Path, PathBuf},
    sync::Arc,
};

use parquet::{
    basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical},
    data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, FloatType, Int32Type, Int64Type},
    errors::ParquetError,
    file::{
        metadata::KeyValue,
        properties::{EnabledStatistics, WriterProperties},
        writer::{SerializedColumnWriter, SerializedRowGroupWriter, TrackedWrite},
    },
    schema::types::{ColumnPath, SchemaDescriptor, Type},
};
use smpw_types::{AnySimple, Duration, PrimitiveKind};

use self::footer::{Footer, MAGIC};
use super::{Column, Sink};
use crate::{
    Error, Result,
    output::{AtomicFile, folder_of},
};

/// A row group is written when its values take about this many bytes.
const GROUP_BYTES: usize = 16 << 20;
/// The version of the layout, in the file's metadata.
const VERSION: &str = "1";

/// Streams a recording as Parquet, with the columns of [`Csv`](super::Csv) in their own types.
///
/// The file's metadata has JSON objects by column name under `units` and `descriptions`. The format keeps its index at
/// the end, so the file gets its name only when it is finished.
pub struct Parquet {
    name: PathBuf,
    out: TrackedWrite<AtomicFile>,
    schema: Arc<SchemaDescriptor>,
    properties: Arc<WriterProperties>,
    /// None once it has been written.
    footer: Option<Footer>,
    /// Whether the times are a column.
    timed: bool,
    times: Vec<f64>,
    columns: Vec<Pending>,
    bytes: usize,
}

/// A column's part of the row group that is being gathered.
struct Pending {
    column: Column,
    values: Values,
    /// For each row, 1 if it has a value.
    levels: Vec<i16>,
}

enum Values {
    Bool(Vec<bool>),
    Int32(Vec<i32>),
    Int64(Vec<i64>),
    Float(Vec<f32>),
    Double(Vec<f64>),
    Text(Vec<ByteArray>),
}

fn layout(column: &Column) -> (Physical, Option<LogicalType>, Values) {
    use PrimitiveKind as Kind;
    let text = (Physical::BYTE_ARRAY, Some(LogicalType::String), Values::Text(Vec::new()));
    let small = |bits, signed| (Physical::INT32, Some(LogicalType::integer(bits, signed)), Values::Int32(Vec::new()));
    let large = |logical| (Physical::INT64, Some(logical), Values::Int64(Vec::new()));
    match column.kind {
        _ if !column.literals.is_empty() => text,
        Kind::Char8 | Kind::String8 => text,
        Kind::Bool => (Physical::BOOLEAN, None, Values::Bool(Vec::new())),
        Kind::Int8 => small(8, true),
        Kind::UInt8 => small(8, false),
        Kind::Int16 => small(16, true),
        Kind::UInt16 => small(16, false),
        Kind::Int32 => small(32, true),
        Kind::UInt32 => small(32, false),
        Kind::Int64 => large(LogicalType::integer(64, true)),
        Kind::UInt64 => large(LogicalType::integer(64, false)),
        Kind::DateTime => large(LogicalType::timestamp(true, TimeUnit::MICROS)),
        Kind::Float32 => (Physical::FLOAT, None, Values::Float(Vec::new())),
        Kind::Float64 | Kind::Duration => (Physical::DOUBLE, None, Values::Double(Vec::new())),
    }
}

impl Parquet {
    /// Writes a new file, and makes its folder if need be.
    pub fn create(file: impl AsRef<Path>, columns: &[Column]) -> Result<Self> {
        Self::new(file.as_ref(), columns, true)
    }

    pub(super) fn new(file: &Path, columns: &[Column], timed: bool) -> Result<Self> {
        let mut out = TrackedWrite::new(AtomicFile::create(file)?);
        out.write_all(MAGIC).map_err(Error::file("write", file))?;
        let (schema, properties) = describe(columns, timed).map_err(Error::file("write", file))?;
        let schema = Arc::new(schema);
        let footer = Footer::new(schema.clone(), &properties, folder_of(file)).map_err(Error::file("write", file))?;
        let pending =
            |column: &Column| Pending { column: column.clone(), values: layout(column).2, levels: Vec::new() };
        Ok(Self {
            name: file.to_owned(),
            out,
            schema,
            properties: Arc::new(properties),
            footer: Some(footer),
            timed,
            times: Vec::new(),
            columns: columns.iter().map(pending).collect(),
            bytes: 0,
        })
    }

    fn complete(&mut self) -> Result<(), ParquetError> {
        self.write_group()?;
        if let Some(mut footer) = self.footer.take() {
            footer.write(&mut self.out)?;
            self.out.flush()?;
            self.out.inner_mut().commit()?;
        }
        Ok(())
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        if self.times.is_empty() {
            return Ok(());
        }
        // After an error it stays taken, so that a file that lacks part of a group is never completed.
        let mut footer = self.footer.take().ok_or_else(|| ParquetError::General("it takes no more rows".into()))?;
        let ordinal = footer.groups().try_into()?;
        let mut group =
            SerializedRowGroupWriter::new(self.schema.clone(), self.properties.clone(), &mut self.out, ordinal, None);
        if self.timed
            && let Some(mut times) = group.next_column()?
        {
            times.typed::<DoubleType>().write_batch(&self.times, None, None)?;
            times.close()?;
        }
        for pending in &mut self.columns {
            group.next_column()?.map(|out| pending.write(out)).transpose()?;
        }
        footer.add(Arc::unwrap_or_clone(group.close()?))?;
        self.footer = Some(footer);
        self.times.clear();
        self.bytes = 0;
        Ok(())
    }
}

fn describe(columns: &[Column], timed: bool) -> Result<(SchemaDescriptor, WriterProperties), ParquetError> {
    let time = Type::primitive_type_builder("time", Physical::DOUBLE).with_repetition(Repetition::REQUIRED);
    let mut fields = Vec::from_iter(timed.then_some(Arc::new(time.build()?)));
    // Samples of a signal rarely repeat, and an index of pages would grow with the run.
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_offset_index_disabled(true);
    for column in columns {
        let (physical, logical, _) = layout(column);
        let field = Type::primitive_type_builder(&column.path, physical).with_repetition(Repetition::OPTIONAL);
        fields.push(Arc::new(field.with_logical_type(logical).build()?));
        if physical == Physical::BYTE_ARRAY {
            properties = properties.set_column_dictionary_enabled(ColumnPath::new(vec![column.path.clone()]), true);
        }
    }
    let by_name = |key: &str, of_time: &str, of: fn(&Column) -> &str| {
        let texts = columns.iter().map(|column| (&*column.path, of(column))).chain(timed.then_some(("time", of_time)));
        let object: serde_json::Value = texts.filter(|(_, text)| !text.is_empty()).collect();
        KeyValue::new(key.to_owned(), object.to_string())
    };
    let metadata = vec![
        KeyValue::new(if timed { "smpw.recording" } else { "smpw.campaign" }.to_owned(), VERSION.to_owned()),
        by_name("units", "s", |column| &column.unit),
        by_name("descriptions", "Simulation time", |column| &column.description),
    ];
    let schema = Type::group_type_builder("recording").with_fields(fields).build()?;
    Ok((SchemaDescriptor::new(Arc::new(schema)), properties.set_key_value_metadata(Some(metadata)).build()))
}

impl Pending {
    /// Adds a value, and gives about the bytes that it takes.
    #[inline]
    fn push(&mut self, value: Option<&AnySimple>) -> usize {
        self.levels.push(value.is_some().into());
        let Some(value) = value else { return 2 };
        // Unsigned integers are stored in the bits of signed ones.
        let integer = || value.as_integer().unwrap_or_default();
        match (&mut self.values, value) {
            (Values::Double(values), _) => values.push(value.as_f64().unwrap_or_default()),
            (Values::Float(values), _) => values.push(value.as_f64().unwrap_or_default() as f32),
            (Values::Bool(values), _) => values.push(*value == AnySimple::Bool(true)),
            (Values::Int32(values), _) => values.push(integer() as i32),
            (Values::Int64(values), AnySimple::DateTime(date)) => {
                values.push(date.unix_nanos().div_euclid(1000) as i64)
            }
            (Values::Int64(values), _) => values.push(integer() as i64),
            (Values::Text(values), _) => {
                let mut character = [0; 4];
                let text = match value {
                    AnySimple::String8(text) => text,
                    AnySimple::Char8(byte) => &*char::from(*byte).encode_utf8(&mut character),
                    _ => self.column.literal(value).unwrap_or_default(),
                };
                // Text seldom changes, and a clone shares its bytes.
                let same = values.last().filter(|last| last.data() == text.as_bytes()).cloned();
                values.push(same.unwrap_or_else(|| text.into()));
                return size_of::<ByteArray>() + text.len();
            }
        }
        10
    }

    fn write(&mut self, mut out: SerializedColumnWriter<'_>) -> Result<(), ParquetError> {
        macro_rules! write_as {
            ($($variant:ident $ty:ty,)*) => {
                match &mut self.values {
                    $(Values::$variant(values) => {
                        out.typed::<$ty>().write_batch(&values[..], Some(&self.levels), None)?;
                        values.clear();
                    })*
                }
            };
        }
        write_as!(Bool BoolType, Int32 Int32Type, Int64 Int64Type, Float FloatType, Double DoubleType, Text ByteArrayType,);
        self.levels.clear();
        out.close()
    }
}

impl Sink for Parquet {
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> Result<()> {
        self.times.push(time.as_secs_f64());
        let pushed = self.columns.iter_mut().zip(values).map(|(column, value)| column.push(value.as_ref()));
        self.bytes += size_of::<f64>() + pushed.sum::<usize>();
        if self.bytes >= GROUP_BYTES { self.write_group().map_err(Error::file("write", &self.name)) } else { Ok(()) }
    }

    fn finish(&mut self) -> Result<()> {
        self.complete().map_err(Error::file("write", &self.name))
    }
}

impl std::fmt::Debug for Parquet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Parquet").field("name", &self.name).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use parquet::{
        file::reader::{FileReader, SerializedFileReader},
        record::RowAccessor,
    };
    use smpw_types::ObjectId;

    use super::*;

    /// From 15 on, Thrift writes the length of a list in another way.
    #[test]
    fn any_number_of_row_groups_reads_back() {
        let folder = tempfile::tempdir().unwrap();
        let name = folder.path().join("a.parquet");
        let column = Column {
            field: ObjectId::SIMULATOR,
            path: "n".into(),
            description: String::new(),
            unit: String::new(),
            kind: PrimitiveKind::Int64,
            literals: Vec::new(),
        };
        for groups in [0, 1, 14, 15, 16, 200] {
            let mut file = Parquet::create(&name, std::slice::from_ref(&column)).unwrap();
            for number in 0..2 * groups {
                file.row(Duration::from_secs(number), &[Some(number.into())]).unwrap();
                if number % 2 == 1 {
                    file.write_group().unwrap();
                }
            }
            file.finish().unwrap();
            let reader = SerializedFileReader::new(std::fs::File::open(&name).unwrap()).unwrap();
            assert_eq!(reader.num_row_groups() as i64, groups);
            assert_eq!(reader.metadata().file_metadata().num_rows(), 2 * groups);
            assert!(reader.into_iter().map(|row| row.unwrap().get_long(1).unwrap()).eq(0..2 * groups));
        }
    }
}
