//! Builds the workloads' simulations from the packages of `guest-models`, with the default limits.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use smpw::{Duration, EventTime, Isolation, ObjectId, Opener, PackageSettings, Simulation, Simulator, Value};

pub const PERIOD: Duration = Duration::from_millis(10);

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn guest(name: &str) -> PathBuf {
    root().join(format!("target/guests/{name}.wasm"))
}

/// An opener whose code cache is not the user's.
pub fn opener() -> Opener {
    Opener::new().adjust(|settings| settings.sandbox.cache = Some(root().join("target/tmp/code-cache")))
}

pub struct Rig {
    pub simulation: Simulation,
    /// The name of the fields to sample at every tenth step, if any.
    pub sampled: Option<&'static str>,
    count: usize,
}

impl Rig {
    pub fn new(package: &str, isolation: Isolation) -> Result<Self> {
        Self::with(&[package], move |settings| settings.policy.isolation = isolation)
    }

    /// Log messages are dropped once the simulator has handed them over.
    pub fn with(
        packages: &[impl AsRef<str>],
        adjust: impl Fn(&mut PackageSettings) + Send + Sync + 'static,
    ) -> Result<Self> {
        let opener = opener().adjust(adjust).log(|record| _ = std::hint::black_box(record));
        let scenario = opener.open(packages.iter().map(|package| guest(package.as_ref())))?;
        Ok(Self { simulation: scenario.build()?, sampled: None, count: 0 })
    }

    pub fn sim(&self) -> &Simulator {
        self.simulation.simulator()
    }

    /// Adds and publishes models of one type, whose name may be qualified.
    pub fn add(&mut self, block: &str, count: usize) -> Result<Vec<ObjectId>> {
        let first = self.count;
        self.count = first + count;
        let factory = self
            .sim()
            .factories()
            .into_iter()
            .find(|factory| factory.name == block || factory.type_name == block)
            .context("no such block")?;
        let models = (first..self.count).map(|index| self.sim().create(factory.uuid, &format!("M{index}"), "", None));
        let models = models.collect::<Result<_, _>>()?;
        self.sim().publish()?;
        Ok(models)
    }

    pub fn feature(&self, model: ObjectId, path: &str) -> Result<ObjectId> {
        Ok(self.sim().find(model, path, &[])?)
    }

    /// Triggers an entry point for ever, first at `phase`.
    pub fn schedule(&self, model: ObjectId, entry_point: &str, phase: Duration, period: Duration) -> Result<()> {
        self.sim().add_event(self.feature(model, entry_point)?, EventTime::Simulation(phase), period, -1)?;
        Ok(())
    }

    /// Triggers an entry point of each model at the end of every period.
    pub fn schedule_all(&self, models: &[ObjectId], entry_point: &str) -> Result<()> {
        models.iter().try_for_each(|model| self.schedule(*model, entry_point, PERIOD, PERIOD))
    }

    /// How many whole periods have passed.
    pub fn periods(&self) -> i64 {
        self.sim().simulation_time().nanos() / PERIOD.nanos()
    }

    pub fn expect(&self, model: ObjectId, field: &str, expected: impl Into<Value>) -> Result<()> {
        let (field, expected) = (self.feature(model, field)?, expected.into());
        let found = self.sim().get(field)?;
        ensure!(found == expected, "{} is {found}, and should be {expected}", self.sim().path(field)?);
        Ok(())
    }
}

pub fn periods(count: u64) -> Duration {
    Duration::from_nanos(count as i64 * PERIOD.nanos())
}

pub fn vector(items: [f64; 3]) -> Value {
    Value::Array(items.map(Value::from).into())
}
