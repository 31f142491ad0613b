//! A simulation of the `conformance` package, in each way that a simulation can be set up.

use std::{
    fs,
    sync::{
        Arc, Once,
        atomic::{AtomicI64, Ordering},
    },
};

use smpw::{AnySimple, DateTime, Isolation, ObjectId, Scenario, Simulation, Simulator, Uuid, Value};

use crate::support::{Folder, Logs, guest, load, opener, root};

/// Runs a check inside the component, and then `afterwards`.
pub fn check(name: &str, afterwards: impl Fn(&mut Bench)) {
    Bench::each(|bench| {
        bench.run_check(name);
        afterwards(bench);
    });
}

/// A simulation in Building state with a published `/Checker`, and a Zulu clock that stands still.
pub struct Bench {
    pub logs: Logs,
    scenario: Scenario,
    simulation: Simulation,
    /// Nanoseconds since the reference time.
    clock: Arc<AtomicI64>,
    _folder: Folder,
}

impl Bench {
    /// Does `test` with batching on and off, and under both isolations.
    pub fn each(test: impl Fn(&mut Self)) {
        // Every later scenario finds the compiled code in the cache.
        static COMPILED: Once = Once::new();
        COMPILED.call_once(|| drop(load(&["conformance", "conformance-peer"])));
        for batching in [false, true] {
            for isolation in [Isolation::Package, Isolation::Instance] {
                println!("batching: {batching}, isolation: {isolation:?}");
                test(&mut Self::new(batching, isolation));
            }
        }
    }

    fn new(batching: bool, isolation: Isolation) -> Self {
        let folder = Folder::new();
        let documents = fs::read_dir(root().join("tests/conformance/documents")).unwrap();
        for file in documents.map(|entry| entry.unwrap().path()).chain(["conformance", "conformance-peer"].map(guest)) {
            fs::copy(&file, folder.path("").join(file.file_name().unwrap())).unwrap();
        }
        // A component with nothing in it, so with no Initialise.
        folder.write("empty.wasm", b"\0asm\x0d\0\x01\0");
        folder.write("smpw.toml", "version = 1\ninputs = ['conformance.wasm']\nbreakpoints = '.'\n");

        let clock = Arc::new(AtomicI64::new("2030-01-01T00:00:00Z".parse::<DateTime>().unwrap().nanos()));
        let ((opener, logs), reading) = (opener(), clock.clone());
        let scenario = opener
            .batch(batching)
            .adjust(move |settings| settings.policy.isolation = isolation)
            .mute(&[])
            .clock(move || DateTime::from_nanos(reading.load(Ordering::Relaxed)))
            .open([folder.path("")])
            .unwrap();
        let mut bench = Self { logs, simulation: scenario.empty(), scenario, clock, _folder: folder };
        bench.start_afresh();
        bench
    }

    /// Takes a new simulator, which has the same folder.
    pub fn start_afresh(&mut self) {
        self.simulation = self.scenario.build().unwrap();
        self.add("conformance::Checker", "Checker");
        self.sim().publish().unwrap();
        self.logs.take();
    }

    /// A simulation of the same scenario that has loaded nothing yet.
    pub fn empty(&self) -> Simulation {
        self.scenario.empty()
    }

    pub fn sim(&self) -> &Simulator {
        self.simulation.simulator()
    }

    #[track_caller]
    pub fn at(&self, path: &str) -> ObjectId {
        self.sim().find(ObjectId::SIMULATOR, path, &[]).unwrap()
    }

    /// The UUID of the implementation with this qualified name.
    pub fn uuid(&self, type_name: &str) -> Uuid {
        self.sim().factories().iter().find(|factory| factory.type_name == type_name).unwrap().uuid
    }

    /// Adds a top-level model.
    pub fn add(&self, type_name: &str, name: &str) -> ObjectId {
        self.sim().create(self.uuid(type_name), name, "", None).unwrap()
    }

    /// Calls the operation at a path.
    #[track_caller]
    pub fn call(&self, path: &str, arguments: &[Value]) -> Vec<Value> {
        self.sim().call_with(self.at(path), arguments).unwrap_or_else(|error| panic!("{error}"))
    }

    /// The log messages since the last call, as `sender: text`.
    pub fn messages(&self) -> Vec<String> {
        self.logs.take().into_iter().map(|(_, sender, text)| format!("{sender}: {text}")).collect()
    }

    /// Starts a check, and does what it asks for between its steps.
    pub fn run_check(&self, name: &str) {
        let (sim, mut next) = (self.sim(), self.call("/Checker.Start", &[name.into()]));
        while let [Value::Simple(AnySimple::Duration(span)), Value::Literal(action, _)] = &next[..] {
            let done = match &**action {
                "Done" => return,
                "Run" => sim.run_for(*span),
                _ => {
                    self.clock.fetch_add(span.nanos(), Ordering::Relaxed);
                    sim.advance(sim.simulation_time())
                }
            };
            done.unwrap_or_else(|error| panic!("{error}"));
            next = self.call("/Checker.Resume", &[]);
        }
        panic!("the checker answered {next:?}");
    }
}
