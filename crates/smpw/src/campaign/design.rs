//! From the number of a case to its values.

use std::collections::HashSet;

use smpw_kernel::split_list;
use smpw_smdl::{Diagnostic, Diagnostics, Text};
use smpw_types::Duration;

use super::{
    Terms,
    columns::{Input, call},
    random::Distribution,
    spreadsheet::Sheet,
};
use crate::{
    Assignment, Result, Simulation,
    error::{note, warnings_only},
};

/// The most cases of a campaign.
const MAX_CASES: u64 = 10_000_000;
/// The most values that `linspace` gives.
const MAX_STEPS: f64 = 1_000_000.0;

/// One dimension of a grid.
#[derive(Clone, Debug)]
pub(super) struct Factor {
    /// The path, which may hold wildcards.
    pub path: Text,
    /// The values, in the form that values print in.
    pub values: Vec<Text>,
}

impl Factor {
    /// Reads a list such as `20, 30, 40`, or `linspace(FIRST, LAST, COUNT)`.
    pub fn parse(Assignment { path, value }: &Assignment) -> Result<Self> {
        let values = match call(value) {
            Some(("linspace", arguments)) => {
                let steps = linspace(arguments).ok_or_else(|| {
                    let error = value.error(format_args!("cannot vary `{path}` over `{value}`"));
                    error.with_help(format_args!("write linspace(FIRST, LAST, COUNT), with 2 to {MAX_STEPS} values"))
                })?;
                steps.map(|step| value.with(step.to_string())).collect()
            }
            _ => split_list(value).into_iter().map(|item| value.with(item)).collect(),
        };
        Ok(Self { path: path.clone(), values })
    }
}

fn linspace(arguments: &str) -> Option<impl Iterator<Item = f64> + use<>> {
    let [first, last, count] = numbers(arguments)?[..] else { return None };
    let step = move |index: u32| {
        let exact = first + (last - first) * f64::from(index) / (count - 1.0);
        // With 15 digits, steps of a tenth give 0.3 and not 0.30000000000000004. Near zero, some have cancelled.
        let cancelled = (first.abs().log10().floor() - exact.abs().log10().floor()).max(0.0) as usize;
        let rounded =
            14_usize.checked_sub(cancelled).map_or(0.0, |digits| format!("{exact:.digits$e}").parse().unwrap_or(exact));
        [(0.0, first), (count - 1.0, last)].iter().find(|end| end.0 == f64::from(index)).map_or(rounded, |end| end.1)
    };
    ((2.0..=MAX_STEPS).contains(&count) && count.fract() == 0.0).then(|| (0..count as u32).map(step))
}

/// Finite numbers between commas. A duration counts as its seconds.
pub(super) fn numbers(list: &str) -> Option<Vec<f64>> {
    let number = |text: &str| text.parse().ok().or_else(|| text.parse().ok().map(Duration::as_secs_f64));
    split_list(list).into_iter().map(|text| number(text).filter(|number| number.is_finite())).collect()
}

/// The values of the inputs, which are the sheet's columns, then the factors, then the random ones.
#[derive(Debug)]
pub(super) struct Design {
    sheet: Sheet,
    grid: Vec<Vec<Text>>,
    random: Vec<Distribution>,
    samples: u64,
    seed: u64,
    count: u64,
}

impl Design {
    pub fn new(terms: &Terms, specimen: &Simulation) -> Result<(Self, Vec<Input>)> {
        let is_path = |text: &str| Input::new(&text.into(), specimen).is_ok();
        let sheet = terms.cases.as_ref().map(|source| Sheet::parse(source, &is_path)).transpose()?;
        let mut sheet = sheet.unwrap_or_else(Sheet::one_empty_row);
        let (factors, drawn) = (terms.grid.iter().map(|it| &it.path), terms.random.iter().map(|it| &it.path));
        let inputs = inputs(sheet.paths.iter().chain(factors).chain(drawn), specimen)?;
        let (listed, rest) = inputs.split_at(sheet.paths.len());
        let (gridded, drawn) = rest.split_at(terms.grid.len());

        let (simulator, mut findings) = (specimen.simulator(), Diagnostics::new());
        sheet.read_numbers(listed)?;
        for (input, cell) in sheet.rows.iter_mut().flat_map(|row| listed.iter().zip(row)) {
            if let Some(cell) = cell {
                *cell = input.spelt(cell);
                note(&mut findings, input.check(simulator, cell))?;
            }
        }
        let (mut grid, mut random) = (Vec::new(), Vec::new());
        for (input, factor) in gridded.iter().zip(&terms.grid) {
            let values: Vec<_> = factor.values.iter().map(|value| input.spelt(value)).collect();
            values.iter().try_for_each(|value| note(&mut findings, input.check(simulator, value)).map(drop))?;
            findings
                .extend(values.is_empty().then(|| input.path.error(format_args!("`{}` has no values", input.path))));
            grid.push(values);
        }
        for (input, assignment) in drawn.iter().zip(&terms.random) {
            random.extend(note(&mut findings, Distribution::parse(&assignment.value, input, simulator))?);
        }
        warnings_only(findings)?;

        let mut sizes = grid.iter().map(Vec::len).chain([sheet.rows.len()]);
        let count = sizes.try_fold(terms.samples, |count, size| count.checked_mul(size as u64));
        let beyond = || Diagnostic::error(format_args!("a campaign must have from 1 to {MAX_CASES} cases"));
        let count = count.filter(|count| (1..=MAX_CASES).contains(count)).ok_or_else(beyond)?;
        Ok((Self { sheet, grid, random, samples: terms.samples, seed: terms.seed, count }, inputs))
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// What is doubtful in the file of cases.
    pub fn warnings(&self) -> &Diagnostics {
        &self.sheet.warnings
    }

    pub fn is_named(&self) -> bool {
        !self.sheet.names.is_empty()
    }

    fn row(&self, case: u64) -> usize {
        (case / (self.count / self.sheet.rows.len() as u64)) as usize
    }

    pub fn name(&self, case: u64) -> Option<&str> {
        self.sheet.names.get(self.row(case)).map(String::as_str)
    }

    /// The value of each input. An empty cell has none.
    pub fn values(&self, case: u64, inputs: &[Input]) -> Result<Vec<Option<Text>>> {
        if case >= self.count {
            let message = format!("there is no case {case}: they are numbered from 0 to {}", self.count - 1);
            return Err(Diagnostic::error(message).into());
        }
        let mut values = self.sheet.rows[self.row(case)].clone();
        let mut stride = self.count / self.sheet.rows.len() as u64;
        for levels in &self.grid {
            stride /= levels.len() as u64;
            values.push(Some(levels[(case / stride) as usize % levels.len()].clone()));
        }
        debug_assert_eq!(stride, self.samples);
        let drawn = inputs[values.len()..].iter().zip(&self.random);
        values.extend(drawn.map(|(input, distribution)| Some(distribution.draw(self.seed, case, input))));
        Ok(values)
    }
}

fn inputs<'a>(paths: impl Iterator<Item = &'a Text>, specimen: &Simulation) -> Result<Vec<Input>> {
    let (mut findings, mut inputs) = (Diagnostics::new(), Vec::new());
    let (mut objects, mut names) = (HashSet::new(), HashSet::new());
    for path in paths {
        let input =
            Input::new(path, specimen).map_err(|it| it.during(format_args!("cannot vary `{path}`"), path.place()));
        let Some(input) = note(&mut findings, input)? else { continue };
        let distinct = input.objects().all(|object| objects.insert(object))
            && input.columns.iter().all(|column| names.insert(column.path.clone()));
        findings.extend((!distinct).then(|| path.error(format_args!("`{path}` is varied twice"))));
        inputs.push(input);
    }
    warnings_only(findings).map(|_| inputs)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(text: &str) -> Result<String> {
        let factor = Factor::parse(&Assignment { path: "x".into(), value: text.into() })?;
        Ok(factor.values.iter().map(Text::as_str).collect::<Vec<_>>().join("|"))
    }

    #[test]
    fn factors_are_lists_or_even_steps() {
        assert_eq!(levels("1, [2, 3], \"a,b\"").unwrap(), "1|[2, 3]|\"a,b\"");
        assert_eq!(levels("linspace(0.1, 0.5, 5)").unwrap(), "0.1|0.2|0.3|0.4|0.5");
        assert_eq!(levels("linspace(1min, 0s, 3)").unwrap(), "60|30|0");
        for wrong in ["linspace(0, 1)", "linspace(0, 1, 1)", "linspace(0, 1, 2.5)", "linspace(0, inf, 3)"] {
            assert!(levels(wrong).is_err(), "{wrong}");
        }
    }
}
