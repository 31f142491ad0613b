//! The subscriptions and recordings of a session. They span its runs.

use std::{
    io::{self, Write},
    sync::{Arc, Mutex},
};

use smpw_smdl::Diagnostic;
use smpw_types::{AnySimple, Duration};

use super::Session;
use crate::{Column, Csv, Error, Recorder, Result, Simulation, Sink, Table, lock, run::check_period};

/// Names some fields that a [`Session`] samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Subscription(u64);

/// How many bytes a recording may have, and what comes of more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Capacity {
    /// The run ends with an error.
    EndRunAt(usize),
    /// The run goes on, and the recording is cut off.
    CutAt(usize),
}

/// A recording in memory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recording {
    /// CSV, as `smpw run --out` writes it.
    pub csv: Vec<u8>,
    /// Whether later rows are missing, for want of [`Capacity`].
    pub is_cut: bool,
}

/// What is needed to sample the same again, once handles have changed.
#[derive(Clone)]
struct Selection {
    paths: Vec<String>,
    every: Option<Duration>,
}

impl Selection {
    fn new(paths: impl IntoIterator<Item = impl AsRef<str>>, every: Option<Duration>) -> Self {
        Self { paths: paths.into_iter().map(|path| path.as_ref().to_owned()).collect(), every }
    }

    fn recorder(&self, simulation: &Simulation) -> Result<Recorder<'static>> {
        Ok(Recorder::new(simulation.columns(&self.paths)?, self.every))
    }
}

enum Destination {
    Rows(Selection, Rows),
    Csv(Selection, CsvText),
    /// The sinks of a recorder that the session's owner has made.
    Sinks,
}

impl Destination {
    fn connect(&self, recorder: &mut Recorder<'static>) {
        match self {
            Self::Rows(_, rows) => recorder.add(rows.clone()),
            Self::Csv(_, text) => recorder.add(Csv::to_writer(text.clone(), recorder.columns())),
            Self::Sinks => {}
        }
    }
}

#[derive(Default)]
pub(super) struct Samplers {
    recorders: Vec<Recorder<'static>>,
    /// One for each recorder. They are kept apart, since a run goes through the recorders for each sample.
    entries: Vec<(Subscription, Destination)>,
    last: u64,
    /// After a restore, the time up to which rows were taken before it.
    restored: Option<Duration>,
}

impl Samplers {
    pub fn recorders(&mut self) -> &mut [Recorder<'static>] {
        &mut self.recorders
    }

    /// Flushes all, and gives the first error.
    pub fn flush(&mut self) -> Result<()> {
        let results: Vec<_> = self.recorders.iter_mut().map(Recorder::flush).collect();
        results.into_iter().collect()
    }

    pub fn skip_to(&mut self, time: Duration) {
        self.restored = Some(time);
        for recorder in &mut self.recorders {
            recorder.skip_to(time);
        }
    }

    fn add(&mut self, mut recorder: Recorder<'static>, destination: Destination) -> Result<Subscription> {
        check_period(recorder.period())?;
        destination.connect(&mut recorder);
        if let Some(time) = self.restored {
            recorder.skip_to(time);
        }
        self.last += 1;
        self.recorders.push(recorder);
        self.entries.push((Subscription(self.last), destination));
        Ok(Subscription(self.last))
    }

    fn index(&self, subscription: Subscription) -> Result<usize> {
        let index = self.entries.iter().position(|(id, _)| *id == subscription);
        index.ok_or_else(|| Diagnostic::error("these fields are no longer sampled").into())
    }

    fn remove(&mut self, index: usize) -> Recorder<'static> {
        self.entries.remove(index);
        self.recorders.remove(index)
    }

    /// Completes the owner's recorders, whose handles mean nothing to another simulation.
    pub fn drop_recorders(&mut self) {
        while let Some(index) = self.entries.iter().position(|(_, to)| matches!(to, Destination::Sinks)) {
            if let Err(cause) = self.remove(index).finish() {
                tracing::warn!("a recording is incomplete: {cause}");
            }
        }
    }

    /// Finds the fields again, in a simulation that has been made anew or restored.
    pub fn start_again(&mut self, simulation: &Simulation) {
        self.restored = None;
        for index in (0..self.entries.len()).rev() {
            if let Err(cause) = self.renew(index, simulation) {
                tracing::warn!("some fields are no longer sampled: {cause}");
                self.remove(index);
            }
        }
    }

    fn renew(&mut self, index: usize, simulation: &Simulation) -> Result<()> {
        let destination = &mut self.entries[index].1;
        let (Destination::Rows(selection, _) | Destination::Csv(selection, _)) = destination else { return Ok(()) };
        let mut recorder = selection.recorder(simulation)?;
        let earlier = self.recorders[index].columns().iter().map(|column| &column.path);
        let has_same_columns = earlier.eq(recorder.columns().iter().map(|column| &column.path));
        match destination {
            Destination::Rows(_, rows) if !has_same_columns => *rows = Rows::default(),
            Destination::Csv(_, text) => *text = CsvText::new(text.capacity),
            _ => {}
        }
        destination.connect(&mut recorder);
        self.recorders[index] = recorder;
        Ok(())
    }
}

impl Session {
    /// Samples what the paths [select](Simulation::columns) during all further runs, at each multiple of `every` or
    /// else after each instant that has events. The rows wait for [`take_samples`](Self::take_samples).
    pub fn subscribe(
        &mut self,
        paths: impl IntoIterator<Item = impl AsRef<str>>,
        every: Option<Duration>,
    ) -> Result<Subscription> {
        let selection = Selection::new(paths, every);
        self.samplers.add(selection.recorder(&self.simulation)?, Destination::Rows(selection, Rows::default()))
    }

    /// Samples as [`subscribe`](Self::subscribe) does, into CSV in memory that [`recording`](Self::recording) gives.
    pub fn record(
        &mut self,
        paths: impl IntoIterator<Item = impl AsRef<str>>,
        every: Option<Duration>,
        capacity: Capacity,
    ) -> Result<Subscription> {
        let selection = Selection::new(paths, every);
        self.samplers.add(selection.recorder(&self.simulation)?, Destination::Csv(selection, CsvText::new(capacity)))
    }

    /// Samples into a recorder with sinks of your own, until it is unsubscribed or the session is reset.
    pub fn add_recorder(&mut self, recorder: Recorder<'static>) -> Result<Subscription> {
        self.samplers.add(recorder, Destination::Sinks)
    }

    /// Takes no further samples, completes a recorder's outputs, and tells how many rows there have been.
    pub fn unsubscribe(&mut self, subscription: Subscription) -> Result<u64> {
        let recorder = self.samplers.remove(self.samplers.index(subscription)?);
        let rows = recorder.rows();
        recorder.finish().map(|()| rows)
    }

    /// What each row of a subscription holds.
    pub fn columns(&self, subscription: Subscription) -> Result<&[Column]> {
        Ok(self.samplers.recorders[self.samplers.index(subscription)?].columns())
    }

    /// The rows of a subscription since the last call.
    pub fn take_samples(&mut self, subscription: Subscription) -> Result<Table> {
        match &self.samplers.entries[self.samplers.index(subscription)?].1 {
            Destination::Rows(_, rows) => Ok(std::mem::take(&mut *lock(&rows.0))),
            _ => Err(wrong_kind("subscribe")),
        }
    }

    /// How many times and values of a subscription wait to be taken.
    pub fn waiting_samples(&self, subscription: Subscription) -> usize {
        let Ok(index) = self.samplers.index(subscription) else { return 0 };
        match &self.samplers.entries[index].1 {
            Destination::Rows(_, rows) => {
                lock(&rows.0).times().len() * (self.samplers.recorders[index].columns().len() + 1)
            }
            _ => 0,
        }
    }

    /// All that has been recorded since [`record`](Self::record), or since the last restore or reset.
    pub fn recording(&mut self, subscription: Subscription) -> Result<Recording> {
        let index = self.samplers.index(subscription)?;
        let Destination::Csv(_, text) = &self.samplers.entries[index].1 else { return Err(wrong_kind("record")) };
        // A recording that is full has said so in its run, and keeps what it has.
        let _ = self.samplers.recorders[index].flush();
        Ok(lock(&text.recording).clone())
    }
}

fn wrong_kind(method: &str) -> Error {
    Diagnostic::error(format_args!("this subscription was not made by `{method}`")).into()
}

#[derive(Clone, Default)]
struct Rows(Arc<Mutex<Table>>);

impl Sink for Rows {
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> Result<()> {
        lock(&self.0).row(time, values)
    }
}

/// Takes whole rows of CSV, or none of them.
#[derive(Clone)]
struct CsvText {
    recording: Arc<Mutex<Recording>>,
    capacity: Capacity,
}

impl CsvText {
    fn new(capacity: Capacity) -> Self {
        Self { recording: Arc::default(), capacity }
    }
}

impl Write for CsvText {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut recording = lock(&self.recording);
        let (Capacity::EndRunAt(most) | Capacity::CutAt(most)) = self.capacity;
        recording.is_cut |= recording.csv.len() + bytes.len() > most;
        match self.capacity {
            _ if !recording.is_cut => recording.csv.write(bytes),
            Capacity::EndRunAt(_) => Err(io::Error::other(format!("it is limited to {} MiB", most >> 20))),
            Capacity::CutAt(_) => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
