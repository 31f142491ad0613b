//! Cases in CSV, as spreadsheets save it.

use std::path::Path;

use smpw_smdl::{Diagnostic, Diagnostics, Source, Text, decode};
use smpw_types::PrimitiveKind;

use super::columns::Input;
use crate::{Error, Result, error::warnings_only, scenario::files::read_at_most};

const MAX_SIZE: usize = 64 << 20;
const SEPARATORS: [char; 3] = ['\t', ';', ','];
const ABOVE: &str = "the first row has the headings; above it may stand only remarks of one cell that starts with `#`";

pub(super) fn read_file(file: &Path) -> Result<(Source, Diagnostics)> {
    let (bytes, mut findings) = (read_at_most(file, MAX_SIZE).map_err(Error::file("read", file))?, Diagnostics::new());
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::file("read", file)("it is a workbook; save its sheet as CSV"));
    }
    match decode(&file.to_string_lossy(), bytes, &mut findings) {
        Some(source) => Ok((source, findings)),
        None => Err(Error::Input(findings)),
    }
}

#[derive(Debug, Default)]
pub(super) struct Sheet {
    pub paths: Vec<Text>,
    /// One cell for each path. An empty one leaves the value as it is.
    pub rows: Vec<Vec<Option<Text>>>,
    /// The cells of the column `name`, if there is one.
    pub names: Vec<String>,
    delimiter: u8,
}

impl Sheet {
    pub fn one_empty_row() -> Self {
        Self { rows: vec![Vec::new()], ..Self::default() }
    }

    pub fn parse(source: &Source) -> Result<Self> {
        let (start, delimiter) = dialect(source.text());
        if let Some(at) = runaway_quote(&source.text().as_bytes()[start..], delimiter) {
            let error = source.place(start + at..start + at + 1).error("this quote is not closed at the end of a cell");
            return Err(error.with_help("close it; a quote within quotes is written twice").into());
        }
        let is_remark = |cells: &Vec<Text>| cells[0].starts_with('#') && cells[1..].iter().all(|cell| cell.is_empty());
        let mut records = records(source, start, delimiter).skip_while(is_remark);
        let whole = || source.place(0..0);
        let header = records.next().ok_or_else(|| whole().error("the file of cases is empty"))?;
        let named = header.iter().position(|heading| heading.eq_ignore_ascii_case("name"));
        let is_path = |(index, heading): &(usize, &Text)| {
            Some(*index) != named && !heading.is_empty() && !heading.starts_with('#')
        };
        let (places, paths): (Vec<_>, Vec<_>) =
            header.iter().enumerate().filter(is_path).map(|(at, it)| (at, it.clone())).unzip();
        let Some(needed) = places.last().map(|last| last + 1) else {
            return Err(header[0].error("no heading is the path of a value").with_help(ABOVE).into());
        };
        let (mut sheet, mut findings) = (Self { paths, delimiter, ..Self::default() }, Diagnostics::new());
        for cells in records {
            let stray =
                |(index, cell): &(usize, &Text)| !cell.is_empty() && header.get(*index).is_none_or(|it| it.is_empty());
            if let Some((_, cell)) = cells.iter().enumerate().find(stray) {
                let error = cell.error("this cell has no heading");
                if cell.starts_with('/') {
                    return Err(error.with_help(ABOVE).into());
                }
                findings
                    .push(error.with_help("put a value that holds the separator, such as a decimal comma, in quotes"));
            } else if cells.len() < needed {
                findings.push(cells[0].error(format_args!("this row has {} of {needed} cells", cells.len())));
            } else {
                sheet.rows.push(places.iter().map(|at| Some(cells[*at].clone()).filter(|it| !it.is_empty())).collect());
                sheet.names.extend(named.map(|at| cells.get(at).map(Text::to_string).unwrap_or_default()));
            }
        }
        warnings_only(findings)?;
        if sheet.rows.is_empty() {
            return Err(whole().error("the file of cases has no row below its headings").into());
        }
        Ok(sheet)
    }

    /// Turns decimal commas into points in the columns of numbers, and refuses what may be a thousands separator.
    pub fn read_numbers(&mut self, inputs: &[Input]) -> Result<()> {
        let numeric = |kind: PrimitiveKind| kind.is_float() || kind.is_integer() || kind == PrimitiveKind::Duration;
        let cells = self.rows.iter_mut().flat_map(|row| inputs.iter().zip(row));
        let cells = cells.filter(|(input, _)| input.kind.is_some_and(numeric)).filter_map(|(_, cell)| cell.as_mut());
        decimal_points(cells.collect(), self.delimiter == b';')
    }
}

fn decimal_points(cells: Vec<&mut Text>, semicolons: bool) -> Result<()> {
    let proves = |mark| cells.iter().any(|cell| cell.contains(mark) && !may_group_thousands(cell, mark));
    let (commas, points) = (proves(','), proves('.'));
    // Where semicolons separate the cells, the comma is the usual decimal mark.
    let is_decimal = |mark| match mark {
        ',' => (commas || semicolons) && !points,
        _ => (points || !semicolons) && !commas,
    };
    let mut findings = Diagnostics::new();
    for cell in cells {
        let grouped = cell.matches(['.', ',']).count() > 1 && !cell.contains(char::is_alphabetic);
        if grouped || ['.', ','].into_iter().any(|mark| may_group_thousands(cell, mark) && !is_decimal(mark)) {
            let error: Diagnostic = cell.error(format_args!("`{cell}` may hold a thousands separator"));
            findings.push(error.with_help("save the numbers without one, or give this one a further decimal place"));
        }
        *cell = cell.with(cell.replace(',', "."));
    }
    warnings_only(findings).map(drop)
}

/// Whether a number looks like `12,345`.
fn may_group_thousands(cell: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3 && digits(head) && digits(tail)
    })
}

/// Where the headings start, and what separates the cells.
fn dialect(text: &str) -> (usize, u8) {
    let first = text.lines().next().unwrap_or_default();
    if let Some(&[delimiter]) = first.trim_matches('"').strip_prefix("sep=").map(str::as_bytes) {
        return (first.len(), delimiter);
    }
    let is_remark = |line: &str| {
        line.trim_start_matches('"').starts_with('#') && separator(line.trim_end_matches(SEPARATORS)).is_none()
    };
    let header = text.lines().find(|line| !line.trim().is_empty() && !is_remark(line)).unwrap_or_default();
    // With a single column nothing separates cells, and a comma can only be part of a value.
    (0, separator(header).unwrap_or(0))
}

fn separator(line: &str) -> Option<u8> {
    let unquoted: String = line.split('"').step_by(2).collect();
    SEPARATORS.into_iter().find(|mark| unquoted.contains(*mark)).map(|mark| mark as u8)
}

/// The place of an opening quote that would swallow the rows after it, which the CSV reader allows.
fn runaway_quote(text: &[u8], delimiter: u8) -> Option<usize> {
    let ends_cell = |byte: &u8| [delimiter, b'\r', b'\n'].contains(byte);
    let mut at = 0;
    while let Some(byte) = text.get(at) {
        let opening = at;
        while *byte == b'"' && text.get(at) == Some(&b'"') {
            let Some(length) = text[at + 1..].iter().position(|byte| *byte == b'"') else { return Some(opening) };
            at += length + 2;
        }
        let end = text[at..].iter().position(ends_cell).map_or(text.len(), |length| at + length);
        if !text[at..end].trim_ascii().is_empty() && text[opening..at].iter().any(|byte| b"\r\n".contains(byte)) {
            return Some(opening);
        }
        at = end + 1;
    }
    None
}

/// The rows that are not blank, with the place of each cell.
fn records(source: &Source, start: usize, delimiter: u8) -> impl Iterator<Item = Vec<Text>> {
    let text = source.text();
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(&text.as_bytes()[start..]);
    // Reading cannot fail: the text is in memory, is UTF-8, and may have rows of any length.
    let placed = reader.into_records().flatten().map(move |record| {
        let mut at = start + record.position().map_or(0, |position| position.byte() as usize);
        let cell = |raw: &str| {
            // A cell is found as it stands, unless it has doubled quotes; then its start will do.
            let (value, sought) = (raw.trim(), raw.trim().split('"').next().unwrap_or_default());
            at += text.get(at..).and_then(|rest| rest.find(sought)).unwrap_or(0);
            let place = source.place(at..at + sought.len());
            at += sought.len();
            Text::new(value, &place)
        };
        record.iter().map(cell).collect::<Vec<_>>()
    });
    placed.filter(|cells| cells.iter().any(|cell| !cell.is_empty()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &str, semicolons: bool) -> Option<String> {
        let mut cells: Vec<Text> = cells.split(' ').map(Text::from).collect();
        decimal_points(cells.iter_mut().collect(), semicolons).ok()?;
        Some(cells.iter().map(Text::as_str).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn a_mark_is_decimal_only_where_the_file_leaves_no_doubt() {
        assert_eq!(read("1,234 2", true).as_deref(), Some("1.234 2"));
        assert_eq!(read("1.234 2", false).as_deref(), Some("1.234 2"));
        assert_eq!(read("1,234 0,5", false).as_deref(), Some("1.234 0.5"));
        assert_eq!(read("1.234 0.5", true).as_deref(), Some("1.234 0.5"));
        for (cells, semicolons) in [("1,234", false), ("1.234", true), ("1.234 0,5", false), ("1.234,5", true)] {
            assert_eq!(read(cells, semicolons), None, "{cells}");
        }
    }
}
