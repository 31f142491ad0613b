//! What the tests share.

use std::collections::HashMap;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};
use smpw_kernel::{Environment, Error, EventTime, Factory, FaultKind, LogRecord, Options, Result, Simulator};
use smpw_types::{DateTime, Duration, EventId, ExceptionKind, ObjectId, Uuid};

/// A value that a test and its models share.
#[derive(Default)]
pub struct Shared<T>(Arc<Mutex<T>>);

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Shared<T> {
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap()
    }

    pub fn take(&self) -> T
    where
        T: Default,
    {
        std::mem::take(&mut self.lock())
    }
}

/// An environment whose clock and files the test holds.
#[derive(Clone, Default)]
pub struct Bench {
    pub zulu: Arc<AtomicI64>,
    pub files: Shared<HashMap<String, Vec<u8>>>,
    pub log: Shared<Vec<String>>,
}

impl Environment for Bench {
    fn zulu_time(&self) -> DateTime {
        DateTime::from_nanos(self.zulu.load(Ordering::Relaxed))
    }

    fn log(&self, record: &LogRecord<'_>) {
        self.log.lock().push(format!("{} {}: {}", record.time, record.sender, record.message));
    }

    fn write_breakpoint(&self, name: &str, breakpoint: &[u8]) -> Result<()> {
        self.files.lock().insert(name.into(), breakpoint.into());
        Ok(())
    }

    fn read_breakpoint(&self, name: &str) -> Result<Vec<u8>> {
        Ok(self.files.lock()[name].clone())
    }
}

pub fn simulator_on(bench: &Bench, batching: bool) -> Simulator {
    let mut options = Options::default();
    options.batching = batching;
    Simulator::new(options, bench.clone())
}

pub fn simulator() -> Simulator {
    simulator_on(&Bench::default(), true)
}

/// The UUID of the test model of this name.
pub fn uuid(name: &str) -> Uuid {
    Uuid::from_u128(name.bytes().fold(0, |number, byte| number << 8 | u128::from(byte)))
}

pub fn factory(name: &str) -> Factory {
    Factory::new(uuid(name), &format!("test::{name}"))
}

pub fn persistent(name: &str) -> Factory {
    let mut factory = factory(name);
    factory.persistent = true;
    factory
}

pub fn secs(seconds: i64) -> Duration {
    Duration::from_secs(seconds)
}

/// Short ways to say what the tests say most.
pub trait Shorthand {
    fn at(&self, path: &str) -> ObjectId;
    fn has(&self, path: &str) -> bool;
    fn number(&self, path: &str) -> i64;
    /// Creates a model at a path. Below the top level, it goes in the container `parts`.
    fn add(&self, model: &str, path: &str) -> ObjectId;
    fn delete(&self, path: &str);
    fn every(&self, seconds: i64, path: &str) -> EventId;
    fn stored(&self) -> Vec<u8>;
    fn restored(&self, breakpoint: &[u8]);
    /// The message with which a breakpoint is refused, once it is clear that nothing has changed.
    fn refusal(&self, breakpoint: &[u8]) -> String;
}

impl Shorthand for Simulator {
    fn at(&self, path: &str) -> ObjectId {
        self.find(ObjectId::SIMULATOR, path, &[]).unwrap()
    }

    fn has(&self, path: &str) -> bool {
        self.resolve_absolute(path).unwrap().is_some()
    }

    fn number(&self, path: &str) -> i64 {
        self.get(self.at(path)).unwrap().as_f64().unwrap() as i64
    }

    fn add(&self, model: &str, path: &str) -> ObjectId {
        let (parent, name) = path.rsplit_once('/').unwrap();
        let container = (!parent.is_empty()).then(|| self.at(&format!("{parent}.parts")));
        self.create(uuid(model), name, "", container).unwrap()
    }

    fn delete(&self, path: &str) {
        let component = self.at(path);
        self.delete_component(self.container_of(component).unwrap().unwrap(), component).unwrap();
    }

    fn every(&self, seconds: i64, path: &str) -> EventId {
        self.add_event(self.at(path), EventTime::Simulation(secs(seconds)), secs(seconds), -1).unwrap()
    }

    fn stored(&self) -> Vec<u8> {
        self.store("test").unwrap().unwrap()
    }

    fn restored(&self, breakpoint: &[u8]) {
        assert!(self.restore("test", breakpoint).unwrap());
    }

    fn refusal(&self, breakpoint: &[u8]) -> String {
        let before = self.stored();
        let message = thrown(self.restore("test", breakpoint), ExceptionKind::CannotRestore);
        assert!(self.stored() == before, "the simulation changed before `{message}`");
        message
    }
}

/// The message of the exception that a call must have thrown.
#[track_caller]
pub fn thrown<T>(result: Result<T>, kind: ExceptionKind) -> String {
    match result {
        Err(Error::Exception(exception)) if exception.is(kind) => exception.message().into(),
        other => panic!("{kind:?} was due, not {:?}", other.map(drop)),
    }
}

#[track_caller]
pub fn assert_limit<T>(result: Result<T>, cause: &str) {
    match result {
        Err(Error::Fault(fault)) if fault.kind == FaultKind::Limit => assert_has(&fault.message, cause),
        other => panic!("a limit was due, not {:?}", other.map(drop)),
    }
}

#[track_caller]
pub fn assert_has(message: &str, part: &str) {
    assert!(message.contains(part), "`{message}` lacks `{part}`");
}

/// Checks a property on the same cases in every run. `PROPTEST_CASES` asks for more.
pub fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value) -> TestCaseResult) {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { cases };
    let config = Config { cases, rng_seed: RngSeed::Fixed(4007), failure_persistence: None, ..Config::default() };
    if let Err(failure) = TestRunner::new(config).run(&strategy, test) {
        panic!("{failure}");
    }
}
