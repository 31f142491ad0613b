//! The recording and the subscriptions of a simulation.

use std::{
    io::{self, Write},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use serde_json::{Value as Json, json};
use smpw::{AnySimple, Column, Csv, Duration, Recorder, Result, Run, Simulation, Sink};

use crate::{json, page};

const MAX_CSV: usize = 512 << 20;
/// More values than this do not wait for the next tick of the run.
const MAX_WAITING: usize = 100_000;

/// Where samples go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Taker {
    Recording,
    Subscriber(u32),
}

pub struct Sampling {
    pub taker: Taker,
    pub recorder: Recorder<'static>,
    paths: Vec<String>,
    every: Option<Duration>,
    csv: Text,
}

impl Sampling {
    pub fn new(simulation: &Simulation, taker: Taker, paths: Vec<String>, every: Option<Duration>) -> Result<Self> {
        let (mut recorder, csv) = (Recorder::new(simulation.columns(&paths)?, every), Text::default());
        Run::new().record(&mut recorder).validate()?;
        match taker {
            Taker::Recording => recorder.add(Csv::to_writer(csv.clone(), recorder.columns())),
            Taker::Subscriber(id) => {
                let columns = recorder.columns().iter().map(|column| (column.clone(), Vec::new())).collect();
                recorder.add(Rows { id, times: Vec::new(), columns });
            }
        }
        Ok(Self { taker, recorder, paths, every, csv })
    }

    /// The same from the start, for a simulation that has been made anew or restored.
    pub fn again(&self, simulation: &Simulation) -> Result<Self> {
        Self::new(simulation, self.taker, self.paths.clone(), self.every)
    }

    pub fn columns(&self) -> Json {
        let column = |column: &Column| {
            let literals: Json =
                column.literals.iter().map(|it| json!({ "name": it.name, "value": it.value })).collect();
            json!({ "path": column.path, "unit": column.unit, "literals": literals })
        };
        self.recorder.columns().iter().map(column).collect()
    }

    pub fn csv(&mut self) -> Vec<u8> {
        // A recording that is full has said so in its run, and keeps what it has.
        let _ = self.recorder.flush();
        self.csv.bytes().clone()
    }
}

#[derive(Clone, Default)]
struct Text(Arc<Mutex<Vec<u8>>>);

impl Text {
    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Text {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut text = self.bytes();
        if text.len() + bytes.len() > MAX_CSV {
            return Err(io::Error::other(format!("it is limited to {} MiB", MAX_CSV >> 20)));
        }
        text.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The rows that a subscriber has yet to get.
struct Rows {
    id: u32,
    times: Vec<f64>,
    columns: Vec<(Column, Vec<Json>)>,
}

impl Sink for Rows {
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> Result<()> {
        self.times.push(time.as_secs_f64());
        for ((column, cells), value) in self.columns.iter_mut().zip(values) {
            let cell = |value| column.literal(value).map_or_else(|| json::simple(value), Json::from);
            cells.push(value.as_ref().map_or(Json::Null, cell));
        }
        if self.times.len() * (values.len() + 1) >= MAX_WAITING { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        if !self.times.is_empty() {
            let values: Json = self.columns.iter_mut().map(|(_, cells)| std::mem::take(cells)).collect();
            let samples = json!({ "times": std::mem::take(&mut self.times), "values": values });
            page::send(&json!({ "subscriber": self.id, "samples": samples }));
        }
        Ok(())
    }
}
