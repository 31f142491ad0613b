//! What the routes of a simulation give without asking its thread: its status, its latest events and its recording.

use std::{
    io::{self, Write},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use serde::Serialize;
use serde_json::{Value as Json, json};
use smpw::{AnySimple, Column, Duration, Sink};
use smpw_protocol::Dialect;
use tokio::sync::watch;

use crate::{
    problem::Problem,
    ring::{self, Ring},
};

/// The bytes of events that are kept.
const EVENT_BYTES: usize = 2 << 20;
const RECORDING_BYTES: usize = 32 << 20;

/// No lock of this crate guards data that a panic could leave half-changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Status {
    pub id: String,
    pub scenario: String,
    pub title: String,
    pub state: String,
    pub time: f64,
    /// Why the latest run ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ending: Option<&'static str>,
    /// What went wrong in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Problem>,
}

/// A server-sent event, whose kind is its name.
pub type Event = ring::Event<&'static str>;

#[derive(Debug)]
pub struct Events {
    ring: Ring<&'static str>,
    pub closed: bool,
}

impl Events {
    /// The events after a number, led by a `gap` if some are gone.
    pub fn after(&self, id: u64) -> Vec<Event> {
        let lost = self.ring.lost_after(id);
        let gap =
            (lost > 0).then(|| Event { id: id + lost, kind: "gap", data: json!({ "lost": lost }).to_string().into() });
        gap.into_iter().chain(self.ring.after(id).cloned()).collect()
    }
}

#[derive(Debug)]
pub struct Feed {
    pub status: Mutex<Status>,
    pub events: watch::Sender<Events>,
    /// That of the latest run that recorded.
    pub recording: Mutex<Recording>,
}

impl Feed {
    pub fn new(status: Status) -> Self {
        let events = watch::Sender::new(Events { ring: Ring::new(EVENT_BYTES), closed: false });
        Self { status: status.into(), events, recording: Mutex::default() }
    }

    pub fn status(&self) -> Status {
        lock(&self.status).clone()
    }

    pub fn publish(&self, kind: &'static str, data: &Json) {
        let data = data.to_string().into();
        self.events.send_modify(|events| events.ring.push(kind, data));
    }

    /// Changes the status, and tells the clients.
    pub fn announce(&self, change: impl FnOnce(&mut Status)) {
        let mut status = lock(&self.status);
        change(&mut status);
        self.publish("status", &json!(*status));
    }
}

/// Publishes the rows of a recording.
pub struct Samples(pub Arc<Feed>, pub Vec<Column>);

impl Sink for Samples {
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> smpw::Result<()> {
        let cell = |(column, value): (&Column, &Option<AnySimple>)| {
            (column.path.clone(), Dialect::Plain.cell(column, value.as_ref()))
        };
        let values: Json = self.1.iter().zip(values).map(cell).collect();
        self.0.publish("sample", &json!({ "time": time.as_secs_f64(), "values": values }));
        Ok(())
    }
}

/// CSV in memory. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Recording(Arc<Mutex<Vec<u8>>>);

impl Recording {
    pub fn bytes(&self) -> Vec<u8> {
        lock(&self.0).clone()
    }
}

impl Write for Recording {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut recording = lock(&self.0);
        if recording.len() + bytes.len() > RECORDING_BYTES {
            return Err(io::Error::other(format!("it is limited to {} MiB for each run", RECORDING_BYTES >> 20)));
        }
        recording.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
