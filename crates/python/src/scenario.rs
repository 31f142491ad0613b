//! Opening inputs.

use std::path::PathBuf;

use pyo3::prelude::*;
use smpw::{
    Diagnostics, Opener,
    bundle::Trust,
    internal::{FAULT_POLICIES, ISOLATIONS, Renderer},
};

use crate::{
    convert::raised,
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

fn choice<T: Copy>(key: &str, word: Option<String>, all: [(&str, T); 2]) -> smpw::Result<Option<T>> {
    let unknown = || smpw::Diagnostic::error(format_args!("{key} must be {:?} or {:?}", all[0].0, all[1].0)).into();
    word.map(|word| all.iter().find(|(name, _)| *name == word).map(|(_, choice)| *choice).ok_or_else(unknown))
        .transpose()
}

impl Options {
    pub fn opener(self, py: Python<'_>) -> PyResult<Opener> {
        let mut trust = Trust::new();
        self.trust.iter().try_for_each(|(name, key)| trust.add_key(name, key)).map_err(|error| raised(py, &error))?;
        let opener = self.include.into_iter().fold(Opener::new().log(logs::keep).trust(trust), Opener::include);
        let opener = opener.isolate(choice("isolate", self.isolate, ISOLATIONS).map_err(|error| raised(py, &error))?);
        let opener =
            opener.on_fault(choice("on_fault", self.on_fault, FAULT_POLICIES).map_err(|error| raised(py, &error))?);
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
    fn new(py: Python<'_>, inputs: Vec<PathBuf>, options: Options) -> PyResult<Self> {
        let opener = options.opener(py)?;
        let scenario = detached(py, || opener.open(inputs))?;
        warn(py, scenario.warnings()).map(|()| Self(scenario))
    }

    fn title(&self) -> &str {
        self.0.title()
    }

    fn simulation(&self, py: Python<'_>) -> PyResult<Simulation> {
        let simulation = detached(py, || self.0.simulation())?;
        warn(py, simulation.warnings()).map(|()| Simulation::new(simulation))
    }
}
