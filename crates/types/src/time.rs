//! Durations and dates, both in nanoseconds (5.1.1c, d).

use std::{fmt, ops, str::FromStr};

use crate::ParseError;

const SECOND: i64 = 1_000_000_000;
const DAY: i64 = 86_400 * SECOND;
/// 2000-01-01T12:00:00Z in nanoseconds of Unix time.
const REFERENCE: i128 = 946_728_000 * SECOND as i128;
const TOO_LONG: &str = "is longer than the 292 years that a Duration holds";

/// A span of time in nanoseconds. Sums and differences saturate.
///
/// It reads both `xsd:duration` (`PT1M30S`) and numbers with units (`1m30s`, `0.5 ms`), and prints the latter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration(i64);

impl Duration {
    /// No time.
    pub const ZERO: Self = Self(0);
    /// The longest duration, about 292 years.
    pub const MAX: Self = Self(i64::MAX);

    /// A number of nanoseconds.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// A number of milliseconds.
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    /// A number of seconds.
    pub const fn from_secs(seconds: i64) -> Self {
        Self(seconds.saturating_mul(SECOND))
    }

    /// A number of seconds, rounded to the nearest nanosecond.
    pub fn from_secs_f64(seconds: f64) -> Self {
        Self((seconds * 1e9).round() as i64)
    }

    /// In nanoseconds.
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// In seconds.
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / 1e9
    }

    /// The exact number of seconds, in decimal, without a unit or trailing zeros.
    pub fn seconds(self) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let sign = if self.0 < 0 { "-" } else { "" };
            let nanos = self.0.unsigned_abs();
            write!(f, "{sign}{}", nanos / SECOND as u64)?;
            let (mut fraction, mut width) = (nanos % SECOND as u64, 9);
            if fraction == 0 {
                return Ok(());
            }
            while fraction.is_multiple_of(10) {
                (fraction, width) = (fraction / 10, width - 1);
            }
            write!(f, ".{fraction:0width$}")
        })
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}s", self.seconds())
    }
}

impl FromStr for Duration {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let trimmed = text.trim();
        let (sign, rest) = match trimmed.strip_prefix('-') {
            Some(rest) => (-1, rest),
            None => (1, trimmed.strip_prefix('+').unwrap_or(trimmed)),
        };
        let nanos = match rest.strip_prefix('P') {
            Some(designators) => xsd_nanos(designators),
            None if rest == "0" => Ok(0),
            None => sum_terms(rest, |unit| match unit {
                "ns" => Ok(1),
                "us" | "µs" | "μs" => Ok(1_000),
                "ms" => Ok(1_000_000),
                "s" => Ok(SECOND),
                "m" | "min" => Ok(60 * SECOND),
                "h" => Ok(3_600 * SECOND),
                "d" => Ok(DAY),
                "" => Err("needs a unit: ns, us, ms, s, min, h or d"),
                _ => Err("is no duration: it takes plain numbers, each with the unit ns, us, ms, s, min, h or d"),
            }),
        };
        nanos
            .and_then(|nanos| i64::try_from(sign * nanos).map_err(|_| TOO_LONG))
            .map(Self)
            .map_err(|cause| ParseError::new(text, cause))
    }
}

const NOT_A_DURATION: &str = "is not a duration such as 10s, 1h30m or PT0.5S";

/// What follows the `P` of an `xsd:duration`.
fn xsd_nanos(text: &str) -> Result<i128, &'static str> {
    // Each designator may stand once, in order. A scale of 0 marks years and months.
    let part = |text: &str, designators: &[(&str, i64)]| {
        let mut left = designators.iter();
        sum_terms(text, |unit| left.find(|d| d.0 == unit).map(|d| d.1).ok_or(NOT_A_DURATION))
    };
    let date = [("Y", 0), ("M", 0), ("D", DAY)];
    let time = [("H", 3_600 * SECOND), ("M", 60 * SECOND), ("S", SECOND)];
    match text.split_once('T') {
        None => part(text, &date),
        Some(("", clock)) => part(clock, &time),
        Some((days, clock)) => Ok(part(days, &date)? + part(clock, &time)?),
    }
}

/// Adds up terms of a decimal number and a unit, exactly; what is finer than a nanosecond is rounded.
fn sum_terms(
    mut text: &str,
    mut scale_of: impl FnMut(&str) -> Result<i64, &'static str>,
) -> Result<i128, &'static str> {
    const FRACTION_DIGITS: usize = 20;
    let digits = |text: &str| {
        text.bytes().try_fold(0_i128, |sum, digit| match digit {
            b'0'..=b'9' if sum < 10_i128.pow(FRACTION_DIGITS as u32) => Ok(sum * 10 + i128::from(digit - b'0')),
            b'0'..=b'9' => Err(TOO_LONG),
            _ => Err(NOT_A_DURATION),
        })
    };
    let mut total = 0;
    loop {
        let (number, rest) = text.split_at(text.find(|c| !matches!(c, '0'..='9' | '.')).unwrap_or(text.len()));
        let rest = rest.trim_start();
        let (unit, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        if whole.len() + fraction.len() == 0 || fraction.contains('.') || rest.starts_with(',') {
            return Err(NOT_A_DURATION);
        }
        let fraction = &fraction[..fraction.len().min(FRACTION_DIGITS)];
        let (scale, divisor) = (i128::from(scale_of(unit)?), 10_i128.pow(fraction.len() as u32));
        let (whole, fraction) = (digits(whole)?, digits(fraction)?);
        if scale == 0 && whole + fraction > 0 {
            return Err("counts years or months, which have no fixed length; give days");
        }
        total += whole * scale + (fraction * scale + divisor / 2) / divisor;
        if total > 1 << 63 {
            return Err(TOO_LONG);
        }
        text = rest.trim_start();
        if text.is_empty() {
            return Ok(total);
        }
    }
}

/// A date and time in nanoseconds since 2000-01-01T12:00:00Z, without leap seconds.
///
/// It reads and prints `xsd:dateTime`. A time without a zone is UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateTime(i64);

impl DateTime {
    /// Nanoseconds after the reference time.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// In nanoseconds after the reference time.
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// From nanoseconds of Unix time, if the type reaches that far.
    pub fn from_unix_nanos(nanos: i128) -> Option<Self> {
        i64::try_from(nanos.checked_sub(REFERENCE)?).ok().map(Self)
    }

    /// In nanoseconds of Unix time.
    pub fn unix_nanos(self) -> i128 {
        i128::from(self.0) + REFERENCE
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        jiff::Timestamp::from_nanosecond(self.unix_nanos()).map_err(|_| fmt::Error)?.fmt(f)
    }
}

impl FromStr for DateTime {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        const NOT_A_DATE: &str = "is not a date such as 2026-03-20T12:00:00Z";
        const TOO_FAR: &str = "lies outside the years 1708 to 2291 that a DateTime holds";
        let refuse = |cause| ParseError::new(text, cause);
        let mut full = text.trim().to_owned();
        // XML Schema's years go further both ways than jiff's.
        let year = full.get(1..).and_then(|rest| full[..=rest.find('-')?].parse::<i64>().ok());
        if year.is_some_and(|year| !(0..9999).contains(&year)) && full.matches('-').count() > 1 {
            return Err(refuse(TOO_FAR));
        }
        // XML Schema allows any number of decimals, and 24:00:00 for the end of a day; jiff allows neither.
        if let Some(dot) = full.find('.') {
            let decimals = full[dot + 1..].bytes().take_while(u8::is_ascii_digit).count();
            full.replace_range(dot + 1 + decimals.min(9)..dot + 1 + decimals, "");
        }
        let end_of_day = full.contains("T24:00:00");
        let mut full = full.replacen("T24:00:00", "T00:00:00", 1);
        match full.split_once(['T', 't', ' ']) {
            None => full.push_str("T00:00:00Z"),
            // jiff would read it as second 59.
            Some((_, clock)) if clock.get(5..8) == Some(":60") || clock.get(4..6) == Some("60") => {
                return Err(refuse("has a leap second, which a DateTime does not count"));
            }
            Some((_, clock)) if !clock.contains(['Z', 'z', '+', '-']) => full.push('Z'),
            Some(_) => {}
        }
        let stamp = full.parse::<jiff::Timestamp>().ok().filter(|stamp| !end_of_day || stamp.subsec_nanosecond() == 0);
        let stamp = stamp.ok_or_else(|| refuse(NOT_A_DATE))?;
        Self::from_unix_nanos(stamp.as_nanosecond() + if end_of_day { DAY.into() } else { 0 })
            .ok_or_else(|| refuse(TOO_FAR))
    }
}

macro_rules! arithmetic {
    ($($left:ident $trait:ident $method:ident $right:ident = $result:ident by $with:ident;)*) => {$(
        impl ops::$trait<$right> for $left {
            type Output = $result;

            #[inline]
            fn $method(self, other: $right) -> $result {
                $result(self.0.$with(other.0))
            }
        }
    )*};
}

arithmetic! {
    Duration Add add Duration = Duration by saturating_add;
    Duration Sub sub Duration = Duration by saturating_sub;
    DateTime Add add Duration = DateTime by saturating_add;
    DateTime Sub sub Duration = DateTime by saturating_sub;
    DateTime Sub sub DateTime = Duration by saturating_sub;
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn durations_read_both_notations() {
        for (text, nanos) in [
            ("10s", 10 * SECOND),
            ("1h30m", 5_400 * SECOND),
            (" 0.5 ms ", 500_000),
            ("1.5d", 129_600 * SECOND),
            ("0", 0),
            ("PT1M30S", 90 * SECOND),
            ("P0Y0M0DT0H0M20.345S", 20_345_000_000),
            ("-P1DT0.000000001S", -DAY - 1),
            ("PT0.0000000005S", 1),
        ] {
            assert_eq!(text.parse(), Ok(Duration(nanos)), "{text}");
        }
        for bad in ["", "10", "P", "PT", "P1DT", "P1M", "P1Y", "PT1S1M", "1,5s", "1.2.3s", "s", "200000d", "PT1"] {
            assert!(bad.parse::<Duration>().is_err(), "{bad}");
        }
    }

    #[test]
    fn dates_count_from_noon_of_the_first_day_of_2000() {
        for (text, nanos) in [
            ("2000-01-01T12:00:00Z", 0),
            ("2000-01-01T12:00:00", 0),
            ("2000-01-01T13:00:00+01:00", 0),
            ("2000-01-01T11:59:59.9999999999Z", -1),
            ("2000-01-01T24:00:00Z", DAY / 2),
            ("2001-01-01", 365 * DAY + DAY / 2),
        ] {
            assert_eq!(text.parse(), Ok(DateTime(nanos)), "{text}");
        }
        for bad in ["", "2000-02-30T00:00:00Z", "2400-01-01T00:00:00Z", "01/02/2024"] {
            assert!(bad.parse::<DateTime>().is_err(), "{bad}");
        }
    }

    #[test]
    fn a_date_that_is_refused_is_given_its_cause() {
        // For xmllint, the first three are an `xsd:dateTime`, and the others are not.
        for (text, cause) in [
            ("9999-12-31T23:59:59Z", "outside the years"),
            ("12000-01-01T00:00:00Z", "outside the years"),
            ("-0001-01-01T00:00:00Z", "outside the years"),
            ("2016-12-31T23:59:60Z", "leap second"),
            ("2016-12-31T23:59:60.5", "leap second"),
            ("20161231T235960Z", "leap second"),
            ("2000-01-01T24:00:00.5Z", "is not a date"),
            ("31-12-2016", "is not a date"),
        ] {
            let error = text.parse::<DateTime>().unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn printed_times_read_back(nanos: i64) {
            prop_assert_eq!(Duration(nanos).to_string().parse(), Ok(Duration(nanos)));
            prop_assert_eq!(DateTime(nanos).to_string().parse(), Ok(DateTime(nanos)));
        }
    }
}
