//! Campaigns, here and on other machines.

use std::{num::NonZeroUsize, ops::ControlFlow, path::PathBuf};

use pyo3::{exceptions::PyRuntimeError, prelude::*, types::PyBytes};
use smpw::Sweep;

use crate::{
    convert::{duration, raised, to_text},
    logs::detached,
    scenario::{Options, Scenario, warn},
    simulation::Simulation,
    table::Table,
};

type Pairs<'py> = Vec<(String, Bound<'py, PyAny>)>;

/// The keyword arguments of `smpw.Campaign`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Design<'py> {
    duration: Option<String>,
    restore: Option<Bound<'py, PyAny>>,
    set: Pairs<'py>,
    cases: Option<PathBuf>,
    grid: Pairs<'py>,
    random: Vec<(String, String)>,
    samples: Option<u64>,
    seed: Option<u64>,
    measure: Vec<String>,
    every: Option<String>,
    timeout: Option<String>,
}

impl Design<'_> {
    fn sweep(self, py: Python<'_>) -> PyResult<Sweep> {
        let (length, every) = (duration(py, self.duration.as_deref())?, duration(py, self.every.as_deref())?);
        let mut sweep = Sweep::new().duration(length).every(every).samples(self.samples).seed(self.seed);
        sweep = sweep.timeout(duration(py, self.timeout.as_deref())?);
        if let Some(restore) = self.restore {
            sweep = match restore.cast::<PyBytes>() {
                Ok(bytes) => sweep.restore(bytes.as_bytes()),
                Err(_) => sweep.restore_file(restore.extract::<PathBuf>()?),
            };
        }
        for (path, value) in &self.set {
            sweep = sweep.set(path, to_text(value)?);
        }
        for (path, values) in &self.grid {
            sweep = match values.extract::<&str>() {
                Ok(list) => sweep.grid_text(path, list).map_err(|error| raised(py, &error))?,
                Err(_) => sweep.grid(path, values.try_iter()?.map(|it| to_text(&it?)).collect::<PyResult<Vec<_>>>()?),
            };
        }
        sweep = self.cases.into_iter().fold(sweep, Sweep::cases);
        sweep = self.random.iter().fold(sweep, |sweep, (path, distribution)| sweep.random(path, distribution));
        Ok(self.measure.iter().fold(sweep, |sweep, what| sweep.measure(what)))
    }
}

#[pyclass(frozen, module = "smpw._native")]
pub struct Campaign(smpw::Campaign);

#[pymethods]
impl Campaign {
    #[new]
    fn new(py: Python<'_>, scenario: &Scenario, design: Design<'_>) -> PyResult<Self> {
        let sweep = design.sweep(py)?;
        let campaign = detached(py, || smpw::Campaign::new(&scenario.0, sweep))?;
        warn(py, campaign.warnings()).map(|()| Self(campaign))
    }

    #[staticmethod]
    fn unpack(py: Python<'_>, packed: &[u8], options: Options) -> PyResult<Self> {
        let opener = options.opener(py)?.log(|_| {});
        detached(py, || smpw::Campaign::unpack(&opener, packed)).map(Self)
    }

    fn pack(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || self.0.pack())
    }

    fn count(&self) -> u64 {
        self.0.count()
    }

    fn simulation(&self, py: Python<'_>, case: u64) -> PyResult<Simulation> {
        detached(py, || self.0.session(case)).map(Simulation::new)
    }

    /// The packed rows of some cases. They get the stack that a local worker has, so that they end alike.
    fn run_cases(&self, py: Python<'_>, cases: Vec<u64>) -> PyResult<Vec<Vec<u8>>> {
        detached(py, || {
            smpw::with_large_stack(|| cases.into_iter().map(|case| Ok(self.0.run_case(case)?.pack())).collect())
        })
    }

    fn run(
        &self,
        py: Python<'_>,
        results: &mut Results,
        workers: Option<NonZeroUsize>,
        progress: Py<PyAny>,
    ) -> PyResult<()> {
        let (results, mut thrown) = (results.open()?, Ok(()));
        let report = |done: u64| {
            if thrown.is_ok() {
                thrown = Python::attach(|py| py.check_signals().and_then(|()| progress.call1(py, (done,)).map(drop)));
            }
            if thrown.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        detached(py, || self.0.run(results, workers, report))?;
        thrown
    }
}

/// It is closed by hand, since a traceback would keep it, and so the lock on its journal.
#[pyclass(module = "smpw._native")]
pub struct Results(Option<smpw::Results>);

impl Results {
    fn open(&mut self) -> PyResult<&mut smpw::Results> {
        self.0.as_mut().ok_or_else(|| PyRuntimeError::new_err("the results are closed"))
    }
}

#[pymethods]
impl Results {
    #[new]
    fn new(py: Python<'_>, campaign: &Campaign, out: Option<PathBuf>, plot: Option<PathBuf>) -> PyResult<Self> {
        detached(py, || smpw::Results::with_files(&campaign.0, out.as_deref(), plot.as_deref())).map(Some).map(Self)
    }

    fn missing(&mut self, campaign: &Campaign) -> PyResult<Vec<u64>> {
        let results = self.open()?;
        Ok((0..campaign.count()).filter(|case| !results.has(*case)).collect())
    }

    /// Takes packed rows, and tells how many cases are done.
    fn add(&mut self, py: Python<'_>, rows: Vec<Bound<'_, PyBytes>>) -> PyResult<u64> {
        let results = self.open()?;
        rows.iter().try_for_each(|row| results.add(row.as_bytes())).map_err(|error| raised(py, &error))?;
        Ok(results.done())
    }

    fn finish(&mut self, py: Python<'_>, campaign: &Campaign) -> PyResult<Table> {
        let results = self.open()?;
        detached(py, || results.finish().and_then(|()| Table::of_campaign(campaign.0.columns(), results)))
    }

    fn close(&mut self) {
        self.0 = None;
    }
}
