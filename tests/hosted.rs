//! Hosted simulation: components under the SPEEDS protocol. Section numbers are those of its deliverable D2.4.6.

mod ball;
mod c_api;
mod continuous;
mod events;
mod time;

use std::path::PathBuf;

use smpw::{Duration, EventTime, Isolation, ObjectId, ObjectKind, OnFault, Scenario, Simulation, Simulator, Value};

use crate::support::{Logs, guest, opener};

/// Packages with their settings, from which rigs are made.
struct Packages(Scenario, Logs);

impl Packages {
    /// `blocks`, `speeds` and `ball`, or with `more` that one in place of the last.
    fn with(more: Option<PathBuf>, isolation: Isolation, batching: bool, on_fault: OnFault) -> Self {
        let (opener, logs) = opener();
        let opener =
            opener.batch(batching).adjust(move |it| (it.policy.isolation, it.policy.on_fault) = (isolation, on_fault));
        Self(opener.open([guest("blocks"), guest("speeds"), more.unwrap_or_else(|| guest("ball"))]).unwrap(), logs)
    }

    fn usual() -> Self {
        Self::with(None, Isolation::Package, true, OnFault::Stop)
    }

    /// The usual ones, and those with a sandbox for each model and no batches.
    fn both(more: Option<PathBuf>) -> [Self; 2] {
        [(Isolation::Package, true), (Isolation::Instance, false)]
            .map(|(isolation, batching)| Self::with(more.clone(), isolation, batching, OnFault::Stop))
    }

    /// A published simulation of models, each given as `Name=Type`, and links, each given as `from>to`.
    #[track_caller]
    fn rig(&self, models: &str, links: &str) -> Rig {
        let rig = Rig(self.0.build().unwrap(), self.1.clone());
        for (name, type_name) in models.split_whitespace().map(|model| model.split_once('=').unwrap()) {
            let factory = rig.sim().factories().into_iter().find(|factory| factory.name == type_name).unwrap();
            rig.sim().create(factory.uuid, name, "", None).unwrap();
        }
        rig.sim().publish().unwrap();
        links.split_whitespace().for_each(|link| rig.link(link).unwrap());
        rig
    }
}

struct Rig(Simulation, Logs);

fn seconds(seconds: f64) -> Duration {
    Duration::from_secs_f64(seconds)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

impl Rig {
    fn sim(&self) -> &Simulator {
        self.0.simulator()
    }

    #[track_caller]
    fn find(&self, path: &str) -> ObjectId {
        self.sim().find(ObjectId::SIMULATOR, path, &[]).unwrap()
    }

    fn link(&self, link: &str) -> Result<(), String> {
        let (from, to) = link.split_once('>').map(|(from, to)| (self.find(from), self.find(to))).unwrap();
        let is_field = self.sim().kind(from).unwrap() == ObjectKind::Field;
        let linked = if is_field { self.sim().connect_field(from, to) } else { self.sim().subscribe_sink(from, to) };
        linked.map_err(|error| error.to_string())
    }

    #[track_caller]
    fn set(&self, path: &str, value: impl Into<Value>) {
        self.0.set(path, value).unwrap();
    }

    #[track_caller]
    fn number(&self, path: &str) -> f64 {
        self.0.get(path).unwrap().as_f64().unwrap()
    }

    /// Every field of every model, as it prints.
    fn values(&self) -> Vec<String> {
        let fields = self.0.select("/**/*.*").unwrap().into_iter();
        let line = |field| format!("{} = {}", self.sim().path(field).unwrap(), self.sim().get(field).unwrap());
        fields.map(line).filter(|line| !line.contains("order_seed")).collect()
    }

    fn schedule(&self, entry_point: &str, first: Duration, cycle: Duration, repeats: i64) {
        self.sim().add_event(self.find(entry_point), EventTime::Simulation(first), cycle, repeats).unwrap();
    }

    fn try_until(&mut self, time: Duration) -> Result<(), String> {
        self.sim().connect().unwrap();
        self.0.run_for(time - self.0.time()).map(drop).map_err(|error| error.to_string())
    }

    #[track_caller]
    fn until(&mut self, time: Duration) {
        self.try_until(time).unwrap();
    }

    /// Runs into a fault whose message has all of `parts`, and gives that.
    #[track_caller]
    fn fails(&mut self, time: Duration, parts: &[&str]) -> String {
        let message = self.try_until(time).unwrap_err();
        parts.iter().for_each(|part| assert!(message.contains(part), "no `{part}` in: {message}"));
        message
    }

    #[track_caller]
    fn restore(&mut self, breakpoint: &[u8]) {
        self.sim().connect().unwrap();
        self.0.restore(breakpoint).unwrap();
    }

    fn messages(&self) -> Vec<String> {
        self.1.take().into_iter().map(|(_, _, message)| message).collect()
    }

    /// The times, in seconds, at which a `Witness` has been notified since the last call.
    fn witnessed(&self) -> Vec<f64> {
        let time = |message: &String| Some(message.split_once(' ')?.0.parse::<f64>().ok()? / 1e9);
        self.messages().iter().filter_map(time).collect()
    }
}
