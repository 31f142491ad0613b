//! Where the headings of a file of cases stand, and how its lines fall into cells.

use smpw_smdl::{Source, Text};

const SEPARATORS: [char; 3] = ['\t', ';', ','];
/// With a single column nothing separates cells, and a comma can only be part of a value.
const NO_SEPARATOR: u8 = 0;
/// The headings are looked for in this many lines that are not blank.
const MOST_LINES_ABOVE: usize = 100;

/// How to read a file from its headings on.
#[derive(Clone, Copy)]
pub struct Layout {
    /// Where the line of the headings starts.
    pub start: usize,
    pub delimiter: u8,
}

/// One line, taken for the headings.
struct Candidate {
    layout: Layout,
    cells: Vec<String>,
}

impl Candidate {
    fn new(start: usize, line: &str, stated: Option<u8>, is_path: &dyn Fn(&str) -> bool) -> Self {
        // numpy and R separate by spaces unless they are told otherwise.
        let words: Vec<_> =
            line.trim_start_matches('#').split_whitespace().map(|word| word.trim_matches('"')).collect();
        let is_heading = |word: &&str| word.starts_with('/') || word.eq_ignore_ascii_case("name") || is_path(word);
        let is_spaced = || words.len() > 1 && words.iter().all(is_heading);
        let delimiter =
            stated.or_else(|| separator(line)).unwrap_or_else(|| if is_spaced() { b' ' } else { NO_SEPARATOR });
        let record = reader(line, delimiter).into_records().flatten().next().unwrap_or_default();
        Self { layout: Layout { start, delimiter }, cells: record.iter().map(|cell| cell.trim().to_owned()).collect() }
    }

    /// Whether all of it stands behind a `#`.
    fn is_remark(&self) -> bool {
        let Some((first, rest)) = self.cells.split_first() else { return true };
        first.starts_with('#') && (self.layout.delimiter == b' ' || rest.iter().all(String::is_empty))
    }

    fn has(&self, wanted: impl Fn(&str) -> bool) -> bool {
        self.cells.iter().any(|cell| wanted(cell.trim_start_matches(['#', ' '])))
    }
}

impl Layout {
    /// The headings are the first line that names a value. Failing that they are the last remark that does, as numpy
    /// writes them. Where none does, the likeliest line is taken, so that the errors are about its cells.
    pub fn find(text: &str, is_path: &dyn Fn(&str) -> bool) -> Self {
        let is_path = |cell: &str| cell.starts_with(|c: char| c.is_alphabetic() || "/*".contains(c)) && is_path(cell);
        let mut lines = lines(text).take(MOST_LINES_ABOVE).peekable();
        let stated = |line: &str| match line.trim_matches('"').strip_prefix("sep=")?.as_bytes() {
            [delimiter] => Some(*delimiter),
            _ => None,
        };
        let stated = lines.next_if(|(_, line)| stated(line).is_some()).and_then(|(_, line)| stated(line));

        let mut others = Vec::new();
        for (start, line) in lines {
            let candidate = Candidate::new(start, line, stated, &is_path);
            if !candidate.is_remark() && candidate.has(is_path) {
                return candidate.layout;
            }
            others.push(candidate);
        }
        let is_absolute = |cell: &str| cell.starts_with('/');
        let found = (others.iter().find(|line| !line.is_remark() && line.has(is_absolute)))
            .or_else(|| others.iter().rfind(|line| line.has(is_path)))
            .or_else(|| others.iter().rfind(|line| line.has(is_absolute)))
            .or_else(|| others.iter().find(|line| !line.is_remark()));
        found.map_or(Self { start: text.len(), delimiter: NO_SEPARATOR }, |line| line.layout)
    }

    /// The lines above the headings that hold more than a title or a remark.
    pub fn rows_above(self, source: &Source) -> impl Iterator<Item = Text> {
        let is_row = move |line: &str| {
            let line = line.trim_end_matches(SEPARATORS);
            let is_remark = ["#", "sep="].iter().any(|start| line.trim_start_matches('"').starts_with(start));
            !is_remark && separator(line) == Some(self.delimiter)
        };
        let above = lines(&source.text()[..self.start]).filter(move |(_, line)| is_row(line));
        above.map(|(start, line)| Text::new(line, &source.place(start..start + line.len())))
    }
}

/// The lines that are not blank, each with its start.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let placed = text.split(['\r', '\n']).scan(0, |next, line| {
        let start = *next;
        *next += line.len() + 1;
        Some((start, line))
    });
    placed.filter(|(_, line)| !line.trim().trim_matches(SEPARATORS).is_empty())
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

fn separator(line: &str) -> Option<u8> {
    let unquoted: String = line.split('"').step_by(2).collect();
    SEPARATORS.into_iter().find(|mark| unquoted.contains(*mark)).map(|mark| mark as u8)
}

/// The place of an opening quote that would swallow the rows after it, which the CSV reader allows.
pub fn runaway_quote(text: &[u8], delimiter: u8) -> Option<usize> {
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
pub fn records(source: &Source, Layout { start, delimiter }: Layout) -> impl Iterator<Item = Vec<Text>> {
    let text = source.text();
    // Reading cannot fail: the text is in memory, is UTF-8, and may have rows of any length.
    let placed = reader(&text[start..], delimiter).into_records().flatten().map(move |record| {
        let mut at = start + record.position().map_or(0, |position| position.byte() as usize);
        let cell = |raw: &str| {
            // A cell is found as it stands, unless it has doubled quotes; then its start will do.
            let (value, sought) = (raw.trim(), raw.trim().split('"').next().unwrap_or_default());
            at += text.get(at..).and_then(|rest| rest.find(sought)).unwrap_or(0);
            let place = source.place(at..at + sought.len());
            at += sought.len();
            Text::new(value, &place)
        };
        // Several spaces separate no more than one does.
        record.iter().filter(|raw| delimiter != b' ' || !raw.is_empty()).map(cell).collect::<Vec<_>>()
    });
    placed.filter(|cells| cells.iter().any(|cell| !cell.is_empty()))
}
