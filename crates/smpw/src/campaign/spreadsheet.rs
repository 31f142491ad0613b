//! Cases in CSV, as spreadsheets, numpy, pandas and R save it.

mod layout;
mod numbers;

use std::path::Path;

use smpw_smdl::{Diagnostics, Source, Text, decode};
use smpw_types::PrimitiveKind;

pub(super) use self::numbers::whole;
use self::{
    layout::{Layout, records, runaway_quote},
    numbers::{Number, decimal_points},
};
use super::columns::Input;
use crate::{Error, Result, error::warnings_only, scenario::files::read_at_most};

const MAX_SIZE: usize = 64 << 20;
/// What spreadsheets and pandas call a row that sums up the others, in lower case.
const SUMMARIES: [&str; 16] = [
    "all",
    "average",
    "ergebnis",
    "gesamt",
    "gesamtergebnis",
    "grand total",
    "mittelwert",
    "somma",
    "somme",
    "subtotal",
    "sum",
    "summe",
    "totaal",
    "total",
    "totale",
    "totals",
];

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
    /// The name of each row, if they have names.
    pub names: Vec<String>,
    pub warnings: Diagnostics,
    delimiter: u8,
}

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Value,
    Name,
    /// The labels that pandas and R give their rows.
    Index,
    Remark,
    /// It has no heading, and so must be empty.
    Unheaded,
}

impl Role {
    fn of(position: usize, heading: &str, is_path: &dyn Fn(&str) -> bool) -> Self {
        let is_index = || ["", "index", "Unnamed: 0", "...1", "X"].contains(&heading) && !is_path(heading);
        match heading {
            _ if heading.eq_ignore_ascii_case("name") => Self::Name,
            _ if position == 0 && is_index() => Self::Index,
            _ if heading.starts_with("Unnamed: ") => Self::Index,
            _ if heading.starts_with('#') => Self::Remark,
            "" => Self::Unheaded,
            _ => Self::Value,
        }
    }
}

impl Sheet {
    pub fn one_empty_row() -> Self {
        Self { rows: vec![Vec::new()], ..Self::default() }
    }

    /// `is_path` says whether a text names something that can be set.
    pub fn parse(source: &Source, is_path: &dyn Fn(&str) -> bool) -> Result<Self> {
        let layout = Layout::find(source.text(), is_path);
        if let Some(at) = runaway_quote(&source.text().as_bytes()[layout.start..], layout.delimiter) {
            let at = layout.start + at;
            let error = source.place(at..at + 1).error("this quote is not closed at the end of a cell");
            return Err(error.with_help("close it; a quote within quotes is written twice").into());
        }
        let mut findings = Diagnostics::new();
        for row in layout.rows_above(source) {
            let warning = row.warning("this row is passed over, since it stands above the headings");
            findings.push(warning.with_help("start it with `#` if it is a remark"));
        }

        let mut records = records(source, layout).peekable();
        let mut header = records.next().ok_or_else(|| source.place(0..0).error("the file of cases is empty"))?;
        uncomment(&mut header, layout.delimiter, is_path, &mut findings);
        let is_quoted = |cell: &Text| source.text()[..cell.place().span().range().start].ends_with('"');
        // R's `write.table` gives the quoted names of its rows no heading at all.
        if is_quoted(&header[0])
            && records.peek().is_some_and(|row| row.len() == header.len() + 1 && is_quoted(&row[0]))
        {
            header.insert(0, header[0].with(""));
        }
        let roles: Vec<_> = header.iter().enumerate().map(|(at, heading)| Role::of(at, heading, is_path)).collect();
        let Some(needed) = roles.iter().rposition(|role| *role == Role::Value).map(|last| last + 1) else {
            return Err(header[0].error("no heading is the path of a value").into());
        };
        let column_of = |wanted| roles.iter().position(|role| *role == wanted);
        let naming = column_of(Role::Name).or(column_of(Role::Index));
        let values = |cells: &[Text]| {
            let of_values = cells.iter().zip(&roles).filter(|(_, role)| **role == Role::Value);
            of_values.map(|(cell, _)| cell.clone()).collect::<Vec<_>>()
        };

        let mut sheet = Self { paths: values(&header), delimiter: layout.delimiter, ..Self::default() };
        for cells in records {
            // numpy's footer.
            if layout.delimiter == b' ' && cells[0] == "#" {
                continue;
            }
            let role = |at: usize| roles.get(at).copied().unwrap_or(Role::Unheaded);
            let filled = || cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
            if let Some((_, cell)) = filled().find(|(at, _)| role(*at) == Role::Unheaded) {
                let help = "put a value that holds the separator, such as a decimal comma, in quotes";
                findings.push(cell.error("this cell has no heading").with_help(help));
                continue;
            }
            if cells.len() < needed {
                findings.push(cells[0].error(format_args!("this row has {} of {needed} cells", cells.len())));
                continue;
            }
            if let Some((_, label)) = filled().find(|(at, cell)| role(*at) != Role::Value && is_summary(cell)) {
                let warning =
                    label.warning(format_args!("the row `{label}` looks like one of totals, and is run as a case"));
                findings.push(warning.with_help("remove it if it is none"));
            }
            sheet.rows.push(values(&cells).into_iter().map(|cell| (!cell.is_empty()).then_some(cell)).collect());
            sheet.names.extend(naming.map(|at| cells.get(at).map(Text::to_string).unwrap_or_default()));
        }
        sheet.warnings = warnings_only(findings)?;
        if sheet.rows.is_empty() {
            return Err(source.place(0..0).error("the file of cases has no row below its headings").into());
        }
        // An index that only counts the rows names none.
        if column_of(Role::Name).is_none() && sheet.names.iter().all(|name| name.bytes().all(|it| it.is_ascii_digit()))
        {
            sheet.names.clear();
        }
        Ok(sheet)
    }

    /// Brings the cells in the columns of numbers to the form that `--set` takes.
    pub fn read_numbers(&mut self, inputs: &[Input]) -> Result<()> {
        let mut numbers = Vec::new();
        for (input, cell) in self.rows.iter_mut().flat_map(|row| inputs.iter().zip(row)) {
            let Some(kind) = input.kind else { continue };
            let is_number = kind.is_float() || kind.is_integer() || kind == PrimitiveKind::Duration;
            // R writes a missing value as `NA`, and numpy as `nan`, which only a float can hold.
            let is_missing = |cell: &Text| *cell == "NA" || (!kind.is_float() && cell.eq_ignore_ascii_case("nan"));
            if is_number || kind == PrimitiveKind::Bool {
                cell.take_if(|cell| is_missing(cell));
                numbers.extend(cell.as_mut().map(|cell| Number { cell, is_whole: kind.is_integer() }));
            }
        }
        decimal_points(numbers, self.delimiter)?;
        if let Some(cell) = self.unnamed_sum() {
            let warning = cell.warning("this row is the sum of those above it, and is run as a case");
            self.warnings.push(warning.with_help("remove it if it is none"));
        }
        Ok(())
    }

    /// A cell of the last row, if that has no name and each of its cells sums up its column. After only two rows, that
    /// is too often chance.
    fn unnamed_sum(&self) -> Option<Text> {
        let (last, above) = self.rows.split_last().filter(|(_, above)| above.len() > 2)?;
        let number = |cell: &Option<Text>| cell.as_ref().and_then(|cell| cell.parse::<f64>().ok());
        let is_sum = |column: usize| {
            let sum: f64 = above.iter().filter_map(|row| number(&row[column])).sum();
            number(&last[column]).is_some_and(|total| (total - sum).abs() < 1e-9 * sum.abs())
        };
        let is_total = (0..last.len()).all(|column| last[column].is_none() || is_sum(column));
        last.iter().flatten().next().filter(|_| is_total && self.names.last().is_none_or(String::is_empty)).cloned()
    }
}

fn is_summary(label: &str) -> bool {
    SUMMARIES.iter().any(|word| label.trim_end_matches([':', ' ']).eq_ignore_ascii_case(word))
}

/// Takes the `# ` that numpy writes off the first heading. Any other heading with a `#` marks a column of remarks.
fn uncomment(header: &mut Vec<Text>, delimiter: u8, is_path: &dyn Fn(&str) -> bool, findings: &mut Diagnostics) {
    if delimiter == b' ' && header.len() > 1 && header[0] == "#" {
        header.remove(0);
    }
    let is_alone = header[1..].iter().all(|heading| heading.is_empty());
    let first = &mut header[0];
    let Some(rest) = first.strip_prefix('#') else { return };
    let heading = rest.trim();
    if !heading.starts_with('/') && !heading.eq_ignore_ascii_case("name") && !is_path(heading) {
        return;
    }
    if rest.starts_with(' ') || is_alone {
        *first = first.with(heading);
    } else {
        let warning =
            first.warning(format_args!("the column `{heading}` is passed over, since a `#` stands before it"));
        findings.push(warning.with_help("remove the `#` to use it"));
    }
}
