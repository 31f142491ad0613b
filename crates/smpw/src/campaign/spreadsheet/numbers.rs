//! Numbers as other programs write them.

use smpw_smdl::{Diagnostics, Text};

use crate::{Result, error::warnings_only};

/// A cell in a column of numbers.
pub struct Number<'a> {
    pub cell: &'a mut Text,
    /// Whether the column is one of integers, where `1.000` is likelier a thousand than one.
    pub is_whole: bool,
}

/// Turns decimal commas into points and minus signs into hyphens, and refuses what may be a thousands separator.
pub fn decimal_points(numbers: Vec<Number<'_>>, delimiter: u8) -> Result<()> {
    let proves = |mark| numbers.iter().any(|it| it.cell.contains(mark) && !may_group_thousands(it.cell, mark));
    let commas = proves(',');
    let points = proves('.');
    // Where semicolons separate the cells, the comma is the usual decimal mark.
    let is_decimal = |mark, is_whole: bool| match mark {
        ',' => !points && (commas || (delimiter == b';' && !is_whole)),
        _ => !commas && (points || matches!(delimiter, b',' | b' ') || (delimiter != b';' && !is_whole)),
    };
    let mut findings = Diagnostics::new();
    for Number { cell, is_whole } in numbers {
        let grouped = cell.matches(['.', ',']).count() > 1 && !cell.contains(char::is_alphabetic);
        let is_doubtful = |mark| may_group_thousands(cell, mark) && !is_decimal(mark, is_whole);
        if grouped || ['.', ','].into_iter().any(is_doubtful) {
            let error = cell.error(format_args!("`{cell}` may hold a thousands separator"));
            findings.push(error.with_help("save the numbers without one, or give this one a further decimal place"));
        }
        *cell = cell.with(cell.replace(',', ".").replace('\u{2212}', "-"));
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

/// The integer that a number such as `3.0` or `1e3` is, exactly: a float would lose the digits of a large one.
pub fn whole(number: &str) -> Option<i128> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (head, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let digits: i128 = format!("{head}{fraction}").parse().ok()?;
    let shift = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let scale = 10_i128.checked_pow(shift.unsigned_abs())?;
    if shift >= 0 { digits.checked_mul(scale) } else { (digits % scale == 0).then(|| digits / scale) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &str, delimiter: u8, is_whole: bool) -> Option<String> {
        let mut cells: Vec<Text> = cells.split(' ').map(Text::from).collect();
        decimal_points(cells.iter_mut().map(|cell| Number { cell, is_whole }).collect(), delimiter).ok()?;
        Some(cells.iter().map(Text::as_str).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn a_mark_is_decimal_only_where_the_file_leaves_no_doubt() {
        assert_eq!(read("1,234 2", b';', false).as_deref(), Some("1.234 2"));
        assert_eq!(read("1.234 2", b',', false).as_deref(), Some("1.234 2"));
        assert_eq!(read("1,234 0,5", b',', false).as_deref(), Some("1.234 0.5"));
        assert_eq!(read("1.234 0.5", b';', false).as_deref(), Some("1.234 0.5"));
        for (cells, delimiter) in [("1,234", b','), ("1.234", b';'), ("1.234 0,5", b','), ("1.234,5", b';')] {
            assert_eq!(read(cells, delimiter, false), None, "{cells}");
        }
    }

    #[test]
    fn a_thousand_is_not_taken_for_the_integer_one() {
        assert_eq!(read("1.000", b'\t', true), None);
        assert_eq!(read("1,000", b';', true), None);
        assert_eq!(read("1.000 0.000", b'\t', true).as_deref(), Some("1.000 0.000"));
    }

    #[test]
    fn only_a_whole_number_is_an_integer() {
        for (text, integer) in [("3.0", 3), ("1e3", 1000), ("-2.50E+1", -25), ("100e-2", 1), ("0.000e+00", 0)] {
            assert_eq!(whole(text), Some(integer), "{text}");
        }
        assert_eq!(whole("1.8446744073709551615e19"), Some(u64::MAX.into()));
        for text in ["3.5", "1e-1", "1e99", "nan", "", ".", ".-5", "1e"] {
            assert_eq!(whole(text), None, "{text}");
        }
    }
}
