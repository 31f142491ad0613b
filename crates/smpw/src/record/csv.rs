//! Recordings as CSV (RFC 4180, with `\n` between rows). No cell holds a line break.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use smpw_types::{AnySimple, Duration, printable};

use super::{Column, Sink};
use crate::{Error, Result, output, run::multiple_from};

/// Rows are written when they fill this many bytes, and always whole.
const BUFFER: usize = 1 << 16;

/// Streams a recording as CSV: a `time` column in seconds, then one column for each field, named by its path.
pub struct Csv {
    name: PathBuf,
    out: Out,
    columns: Vec<Column>,
    buffer: Vec<u8>,
}

enum Out {
    File(File),
    Other(Box<dyn Write + Send>),
}

impl Csv {
    /// Writes a new file, and makes its folder if need be.
    pub fn create(file: impl AsRef<Path>, columns: &[Column]) -> Result<Self> {
        let file = file.as_ref();
        Ok(Self::new(file, Out::File(output::create(file)?), columns, header(columns)))
    }

    /// Writes to anything else.
    pub fn to_writer(out: impl Write + Send + 'static, columns: &[Column]) -> Self {
        Self::new(Path::new("the recording"), Out::Other(Box::new(out)), columns, header(columns))
    }

    /// Writes to standard output. If its reader has had enough, as `head` soon has, that is no error: `unread` is
    /// called, and further rows are dropped.
    pub(crate) fn to_stdout(columns: &[Column], unread: impl FnOnce() + Send + 'static) -> Self {
        let out = match stdout_as_file() {
            Some(file) => Out::File(file),
            None => Out::Other(Box::new(Pipe { unread: Some(Box::new(unread)) })),
        };
        Self::new(Path::new("the recording"), out, columns, header(columns))
    }

    /// Continues a file with the same columns after its rows up to `time`, and drops the later ones. It logs what it
    /// keeps and drops, and warns if rows that `period` calls for are missing. A file with other columns gives `None`.
    pub(crate) fn resume(
        file: impl AsRef<Path>,
        columns: &[Column],
        time: Duration,
        period: Option<Duration>,
    ) -> Result<Option<Self>> {
        let (path, header) = (file.as_ref(), header(columns));
        let name = printable(&path.to_string_lossy()).into_owned();
        let mut file = File::options().read(true).write(true).open(path).map_err(Error::file("continue", path))?;
        let Some(Scan { length, kept, dropped, last }) =
            scan(&file, &header, time).map_err(Error::file("read", path))?
        else {
            return Ok(None);
        };
        file.set_len(length).and_then(|()| file.seek(SeekFrom::End(0))).map_err(Error::file("continue", path))?;
        tracing::info!("`{name}` is continued from the breakpoint: {kept} rows are kept, {dropped} later ones dropped");
        let next = last.map_or(Duration::ZERO, |last| last + Duration::from_nanos(1));
        if let Some(missing) = period.map(|period| multiple_from(next, period)).filter(|missing| *missing <= time) {
            tracing::warn!("`{name}` lacks the rows from {missing} up to the breakpoint");
        }
        Ok(Some(Self::new(path, Out::File(file), columns, if length == 0 { header } else { Vec::new() })))
    }

    fn new(name: &Path, out: Out, columns: &[Column], mut buffer: Vec<u8>) -> Self {
        buffer.reserve(2 * BUFFER);
        Self { name: name.to_owned(), out, columns: columns.to_vec(), buffer }
    }
}

impl Sink for Csv {
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> Result<()> {
        let out = &mut self.buffer;
        seconds(out, time);
        cells(out, &self.columns, values);
        if out.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let written = match &mut self.out {
            Out::File(file) => write_whole_rows(file, &self.buffer),
            Out::Other(other) => other.write_all(&self.buffer).and_then(|()| other.flush()),
        };
        self.buffer.clear();
        written.map_err(Error::file("write", &self.name))
    }

    fn sync(&mut self) -> Result<()> {
        self.flush()?;
        match &self.out {
            // A pipe has nothing to sync.
            Out::File(file) if self.name.is_file() => file.sync_data().map_err(Error::file("write", &self.name)),
            _ => Ok(()),
        }
    }
}

impl Drop for Csv {
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

impl std::fmt::Debug for Csv {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Csv").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Appends rows. If the disk runs full in the middle of one, that row is taken back.
fn write_whole_rows(file: &mut File, rows: &[u8]) -> io::Result<()> {
    let mut written = 0;
    while written < rows.len() {
        let cause = match file.write(&rows[written..]) {
            Ok(0) => io::ErrorKind::WriteZero.into(),
            Ok(count) => {
                written += count;
                continue;
            }
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
            Err(cause) => cause,
        };
        let cut = rows[..written].iter().rev().take_while(|byte| **byte != b'\n').count();
        if cut > 0 {
            // A pipe cannot take anything back, and the first error is the one to tell.
            let _ = file.seek(SeekFrom::Current(-(cut as i64))).and_then(|end| file.set_len(end));
        }
        return Err(cause);
    }
    Ok(())
}

/// Standard output, if it leads to a file on a disk.
fn stdout_as_file() -> Option<File> {
    #[cfg(unix)]
    let file = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().ok().map(File::from);
    #[cfg(not(unix))]
    let file = None::<File>;
    file.filter(|file| file.metadata().is_ok_and(|metadata| metadata.is_file()))
}

/// Standard output, for as long as it has a reader.
struct Pipe {
    /// What to call when the reader has left. None once it has.
    unread: Option<Box<dyn FnOnce() + Send>>,
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unread.is_some() {
            let mut out = io::stdout().lock();
            let written = out.write_all(bytes).and_then(|()| out.flush());
            let is_broken = written.as_ref().is_err_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe);
            match self.unread.take_if(|_| is_broken) {
                Some(unread) => unread(),
                None => written?,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes a whole table with no `time` column, to standard output if its name is `-`.
pub(super) fn write_table(
    name: &Path,
    columns: &[Column],
    rows: impl Iterator<Item = Vec<Option<AnySimple>>>,
) -> Result<()> {
    let write = |out: &mut dyn Write| {
        let (mut out, mut line) = (io::BufWriter::with_capacity(BUFFER, out), Vec::new());
        out.write_all(&headings(columns.iter().map(|column| &*column.path)))?;
        for row in rows {
            line.clear();
            cells(&mut line, columns, &row);
            out.write_all(&line[1..])?;
        }
        out.flush()
    };
    if name == Path::new("-") {
        let written = write(&mut io::stdout().lock());
        // A reader that has had enough, such as `head`, is no error.
        let failure = written.err().filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe);
        return failure.map_or(Ok(()), |cause| Err(Error::file("write", Path::new("the table"))(cause)));
    }
    let mut file = output::AtomicFile::create(name)?;
    write(&mut file).and_then(|()| file.commit()).map_err(Error::file("write", name))
}

/// Each value after a comma, and the end of the row.
#[inline]
fn cells(out: &mut Vec<u8>, columns: &[Column], values: &[Option<AnySimple>]) {
    for (column, value) in columns.iter().zip(values) {
        out.push(b',');
        match value.as_ref().map(|value| (value, column.literal(value))) {
            Some((_, Some(literal))) => out.extend_from_slice(literal.as_bytes()),
            Some((value, None)) => cell(out, value),
            None => {}
        }
    }
    out.push(b'\n');
}

fn header(columns: &[Column]) -> Vec<u8> {
    headings(std::iter::once("time").chain(columns.iter().map(|column| &*column.path)))
}

fn headings<'a>(names: impl Iterator<Item = &'a str>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(names);
    writer.into_inner().unwrap_or_default()
}

#[inline]
fn cell(out: &mut Vec<u8>, value: &AnySimple) {
    fn integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
        out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }
    fn float(out: &mut Vec<u8>, value: impl zmij::Float) {
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format(value).as_bytes();
        out.extend_from_slice(digits.strip_suffix(b".0").unwrap_or(digits));
    }
    match *value {
        AnySimple::Float64(value) => float(out, value),
        AnySimple::Float32(value) => float(out, value),
        AnySimple::Int64(value) => integer(out, value),
        AnySimple::UInt64(value) => integer(out, value),
        AnySimple::Bool(value) => out.extend_from_slice(if value { b"true" } else { b"false" }),
        AnySimple::Duration(value) => seconds(out, value),
        AnySimple::DateTime(value) => drop(write!(out, "{value}")),
        AnySimple::Char8(value) => text(out, char::from(value).encode_utf8(&mut [0; 4])),
        AnySimple::String8(ref value) => text(out, value),
        _ => integer(out, value.as_integer().unwrap_or_default() as i64),
    }
}

/// What `Duration::seconds` prints, without the cost of the formatting machinery.
fn seconds(out: &mut Vec<u8>, time: Duration) {
    const SECOND: u64 = 1_000_000_000;
    let (nanos, mut digits) = (time.nanos().unsigned_abs(), itoa::Buffer::new());
    if time < Duration::ZERO {
        out.push(b'-');
    }
    out.extend_from_slice(digits.format(nanos / SECOND).as_bytes());
    if !nanos.is_multiple_of(SECOND) {
        out.push(b'.');
        out.extend_from_slice(&digits.format(SECOND + nanos % SECOND).trim_end_matches('0').as_bytes()[1..]);
    }
}

/// Quotes text, and puts `'` before what a spreadsheet would take for a formula. Where `;` is the list separator, a
/// spreadsheet starts a cell after that too.
fn text(out: &mut Vec<u8>, text: &str) {
    let mut at_start = true;
    out.push(b'"');
    for character in printable(text).chars() {
        if at_start && matches!(character, '=' | '+' | '-' | '@' | '＝' | '＋' | '－' | '＠') {
            out.push(b'\'');
        }
        if character == '"' {
            out.push(b'"');
        }
        out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        at_start = character == ';' || (at_start && (character.is_whitespace() || character == '"'));
    }
    out.push(b'"');
}

/// The part of a recording up to some time.
#[derive(Default)]
struct Scan {
    length: u64,
    kept: u64,
    dropped: u64,
    last: Option<Duration>,
}

/// `None` for a file that is not a recording with this header. A last row that a crash has cut off is dropped.
fn scan(file: &File, header: &[u8], until: Duration) -> io::Result<Option<Scan>> {
    let (mut reader, mut line, mut scan) = (BufReader::with_capacity(BUFFER, file), Vec::new(), Scan::default());
    io::Read::take(&mut reader, header.len() as u64).read_until(b'\n', &mut line)?;
    if line != header {
        return Ok(line.is_empty().then_some(scan));
    }
    scan.length = line.len() as u64;
    loop {
        line.clear();
        if reader.read_until(b'\n', &mut line)? == 0 || !line.ends_with(b"\n") {
            return Ok(Some(scan));
        }
        let cell = line.split(|byte| *byte == b',').next().unwrap_or_default();
        let Ok(time) = format!("{}s", String::from_utf8_lossy(cell)).parse::<Duration>() else { return Ok(None) };
        if time > until || scan.dropped > 0 {
            scan.dropped += 1;
        } else {
            scan = Scan { length: scan.length + line.len() as u64, kept: scan.kept + 1, dropped: 0, last: Some(time) };
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn written(value: impl Into<AnySimple>) -> String {
        let mut out = Vec::new();
        cell(&mut out, &value.into());
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn text_stays_text_in_a_spreadsheet() {
        assert_eq!(written("=1+1"), r#""'=1+1""#);
        assert_eq!(written(" @SUM(A1)"), r#"" '@SUM(A1)""#);
        assert_eq!(written("a;-2"), r#""a;'-2""#);
        assert_eq!(written("a-b, \"c\""), r#""a-b, ""c""""#);
        assert!(!written("\t=1\r\n\x1b").contains(char::is_control));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn numbers_read_back_equal(bits: u64, nanos: i64, scale in 0..19_u32) {
            let float = f64::from_bits(bits);
            prop_assert!(float.is_nan() || written(float).parse::<f64>().unwrap().to_bits() == bits);
            let time = Duration::from_nanos(nanos / 10_i64.pow(scale) * 10_i64.pow(scale / 2));
            prop_assert_eq!(written(time), time.seconds().to_string());
        }
    }
}
