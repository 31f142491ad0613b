//! Opening inputs.

use std::path::PathBuf;

use pyo3::prelude::*;
use smpw::{
    Diagnostics, Opener, Renderer, Session,
    bundle::Trust,
    internal::{FAULT_POLICIES, ISOLATIONS, chosen},
};

use crate::{
    convert::{assignments, raised},
    logs::{self, detached},
    simulation::Simulation,
};

/// The keyword arguments of `smpw.Scenario`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    include: Vec<PathBuf>,
    /// The names and the contents of public keys, so that workers need no file for them.
    trust: Vec<(String, Vec<u8>)>,
    isolate: Option<String>,
    on_fault: Option<String>,
    confined: Option<bool>,
    strict: Option<bool>,
    seed: Option<u64>,
    batch: Option<bool>,
}

impl Options {
    pub fn opener(self, py: Python<'_>) -> PyResult<Opener> {
        let mut trust = Trust::new();
        self.trust.iter().try_for_each(|(name, key)| trust.add_key(name, key)).map_err(|error| raised(py, &error))?;
        let opener = self.include.into_iter().fold(Opener::new().log(logs::keep).trust(trust), Opener::include);
        let opener = opener.isolate(chosen("isolate", self.isolate, ISOLATIONS).map_err(|error| raised(py, &error))?);
        let opener =
            opener.on_fault(chosen("on_fault", self.on_fault, FAULT_POLICIES).map_err(|error| raised(py, &error))?);
        Ok(opener.confined(self.confined).strict(self.strict).seed(self.seed).batch(self.batch))
    }
}

pub fn warn(py: Python<'_>, findings: &Diagnostics) -> PyResult<()> {
    let warn = |finding| py.import("smpw._logs")?.call_method1("warn", (Renderer::PLAIN.finding(finding),)).map(drop);
    findings.iter().try_for_each(warn)
}

#[pyclass(frozen, module = "smpw._native")]
pub struct Scenario(pub smpw::Scenario);

#[pymethods]
impl Scenario {
    #[new]
    fn new(
        py: Python<'_>,
        inputs: Vec<PathBuf>,
        options: Options,
        set: Vec<(String, Bound<'_, PyAny>)>,
    ) -> PyResult<Self> {
        let opener = assignments(&set)?.iter().fold(options.opener(py)?, |opener, it| opener.set(&it.path, &it.value));
        let scenario = detached(py, || opener.open(inputs))?;
        warn(py, scenario.warnings()).map(|()| Self(scenario))
    }

    fn title(&self) -> &str {
        self.0.title()
    }

    fn simulation(&self, py: Python<'_>) -> PyResult<Simulation> {
        let session = detached(py, || Session::new(&self.0))?;
        warn(py, session.simulation().warnings()).map(|()| Simulation::new(session))
    }
}
