//! Samples of fields, and where they go.

mod csv;
#[cfg(not(target_family = "wasm"))]
mod parquet;
mod plot;

use std::path::Path;

use smpw_kernel::{Probe, Simulator};
use smpw_types::{AnySimple, Duration, Literal, ObjectId, PrimitiveKind, TypeDefinition, TypeId};

#[cfg(not(target_family = "wasm"))]
pub use self::parquet::Parquet;
pub(crate) use self::plot::draw_spread;
pub use self::{csv::Csv, plot::Plot};
use crate::{Result, run::multiple_from};

/// One simple field of a recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// The field.
    pub field: ObjectId,
    /// Its absolute path.
    pub path: String,
    /// What it means.
    pub description: String,
    /// Its unit, or nothing. A duration is recorded in seconds.
    pub unit: String,
    /// The type of its values.
    pub kind: PrimitiveKind,
    /// The literals of an enumeration, by ascending value.
    pub literals: Vec<Literal>,
}

impl Column {
    pub(crate) fn of(simulator: &Simulator, field: ObjectId) -> Result<Self> {
        let member = simulator.describe_field(field)?;
        Self::typed(simulator, field, member.ty, member.description, member.unit)
    }

    pub(crate) fn typed(
        simulator: &Simulator,
        field: ObjectId,
        ty: TypeId,
        description: String,
        unit: String,
    ) -> Result<Self> {
        let ty = simulator.describe_type(ty)?;
        let kind = ty.definition.primitive().unwrap_or(PrimitiveKind::String8);
        let mut literals = match &ty.definition {
            TypeDefinition::Enumeration { literals, .. } => literals.clone(),
            _ => Vec::new(),
        };
        literals.sort_by_key(|literal| literal.value);
        let unit = if kind == PrimitiveKind::Duration { "s".to_owned() } else { unit };
        Ok(Self { field, path: simulator.path(field)?, description, unit, kind, literals })
    }

    /// Whether its values can be compared and drawn. Text and dates cannot.
    pub(crate) fn is_number(&self) -> bool {
        !matches!(self.kind, PrimitiveKind::Char8 | PrimitiveKind::String8 | PrimitiveKind::DateTime)
    }

    /// The name of a value, if the column is of an enumeration.
    #[inline]
    pub fn literal(&self, value: &AnySimple) -> Option<&str> {
        if self.literals.is_empty() {
            return None;
        }
        let value = value.as_integer()?;
        let index = self.literals.binary_search_by_key(&value, |literal| literal.value.into()).ok()?;
        Some(&self.literals[index].name)
    }
}

/// Writes rows that are no samples, and so have no `time` before their columns. The file is replaced in one step.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn write_table(
    file: &Path,
    as_parquet: bool,
    columns: &[Column],
    mut rows: impl Iterator<Item = Vec<Option<AnySimple>>>,
) -> Result<()> {
    if !as_parquet {
        return csv::write_table(file, columns, rows);
    }
    let mut parquet = Parquet::new(file, columns, false)?;
    rows.try_for_each(|row| parquet.row(Duration::ZERO, &row))?;
    parquet.finish()
}

/// Takes the rows of a recording.
pub trait Sink {
    /// Takes one row. A field that has been deleted, or is in quarantine, has no value.
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> Result<()>;

    /// Lets other programs see the rows so far. A run calls it about ten times a second.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    /// Makes the rows so far outlast a crash, if the format can. A run calls it before each periodic store.
    fn sync(&mut self) -> Result<()> {
        self.flush()
    }

    /// Completes the output. No row follows.
    fn finish(&mut self) -> Result<()> {
        self.sync()
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> Result<()> {
        (**self).row(time, values)
    }

    fn flush(&mut self) -> Result<()> {
        (**self).flush()
    }

    fn sync(&mut self) -> Result<()> {
        (**self).sync()
    }

    fn finish(&mut self) -> Result<()> {
        (**self).finish()
    }
}

/// Samples the same fields of one simulation during its runs. No instant gets two rows.
pub struct Recorder<'s> {
    columns: Vec<Column>,
    probe: Probe,
    period: Option<Duration>,
    /// Rows up to this time have been taken.
    done: Duration,
    due: Option<Duration>,
    rows: u64,
    sinks: Vec<Box<dyn Sink + Send + 's>>,
}

impl<'s> Recorder<'s> {
    /// Samples at each multiple of `period` in simulation time or, without one, after each instant that has events.
    pub fn new(columns: Vec<Column>, period: Option<Duration>) -> Self {
        let probe = Probe::new(columns.iter().map(|column| column.field).collect());
        Self { columns, probe, period, done: Duration::from_nanos(-1), due: None, rows: 0, sinks: Vec::new() }
    }

    /// What each row holds.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Hands every further row to `sink` too.
    pub fn add(&mut self, sink: impl Sink + Send + 's) {
        self.sinks.push(Box::new(sink));
    }

    /// Takes no row up to and including this time.
    pub(crate) fn skip_to(&mut self, time: Duration) {
        self.done = self.done.max(time);
    }

    /// The number of rows so far.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Completes every output, and gives the first error.
    pub fn finish(mut self) -> Result<()> {
        let results: Vec<_> = self.sinks.iter_mut().map(|sink| sink.finish()).collect();
        results.into_iter().collect()
    }

    pub(crate) fn period(&self) -> Option<Duration> {
        self.period
    }

    /// Settles when the next sample is to be taken.
    pub(crate) fn plan_sample(&mut self, simulator: &Simulator) -> Option<Duration> {
        let from = || simulator.simulation_time().max(self.done + Duration::from_nanos(1));
        self.due = self.period.map(|period| multiple_from(from(), period)).or_else(|| simulator.next_event_time());
        self.due
    }

    pub(crate) fn sample_if_due(&mut self, simulator: &Simulator) -> Result<()> {
        let time = simulator.simulation_time();
        if time <= self.done || self.due.is_none_or(|due| time < due) {
            return Ok(());
        }
        let values = self.probe.sample(simulator)?;
        (self.done, self.rows) = (time, self.rows + 1);
        self.sinks.iter_mut().try_for_each(|sink| sink.row(time, values))
    }

    /// Hands on the rows that the sinks hold back. A run does so about ten times a second.
    pub fn flush(&mut self) -> Result<()> {
        self.sinks.iter_mut().try_for_each(|sink| sink.flush())
    }

    pub(crate) fn sync(&mut self) -> Result<()> {
        self.sinks.iter_mut().try_for_each(|sink| sink.sync())
    }
}

impl std::fmt::Debug for Recorder<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Recorder").field("columns", &self.columns.len()).field("rows", &self.rows).finish()
    }
}

/// A recording in memory, column by column.
#[derive(Clone, Debug, Default)]
pub struct Table {
    times: Vec<Duration>,
    columns: Vec<Vec<Option<AnySimple>>>,
}

impl Table {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// The time of each row.
    pub fn times(&self) -> &[Duration] {
        &self.times
    }

    /// The values of the column at this index.
    pub fn values(&self, column: usize) -> &[Option<AnySimple>] {
        self.columns.get(column).map_or(&[], Vec::as_slice)
    }

    /// The same as numbers. Text and missing values are NaN.
    pub fn numbers(&self, column: usize) -> Vec<f64> {
        let number = |value: &Option<AnySimple>| value.as_ref().and_then(AnySimple::as_f64).unwrap_or(f64::NAN);
        self.values(column).iter().map(number).collect()
    }
}

impl Sink for Table {
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> Result<()> {
        self.times.push(time);
        self.columns.resize_with(values.len(), Vec::new);
        self.columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value.clone()));
        Ok(())
    }
}
