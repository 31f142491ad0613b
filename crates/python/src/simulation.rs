//! One simulation, addressed by paths.

use std::{cell::RefCell, path::PathBuf, time::Duration};

use parking_lot::{Mutex, ReentrantMutex};
use pyo3::prelude::*;
use smpw::{Diagnostic, Error, ExceptionKind, Interrupt, ObjectId, ObjectKind as Kind, Recorder, Run, Value};

use crate::{
    convert::{duration, from_python, raised, to_python},
    logs::{self, detached},
    table::Table,
};

/// What can be an attribute. An error names the first.
const MEMBERS: [Kind; 9] = [
    Kind::Field,
    Kind::Model,
    Kind::Failure,
    Kind::Property,
    Kind::Operation,
    Kind::EntryPoint,
    Kind::Container,
    Kind::Reference,
    Kind::Service,
];

#[pyclass(frozen, module = "smpw._native")]
pub struct Simulation {
    /// The condition of a run comes back here on the run's own thread. Other threads wait for the run to end.
    inner: ReentrantMutex<RefCell<smpw::Simulation>>,
    /// The interrupt of the run under way.
    running: Mutex<Option<Interrupt>>,
}

impl Simulation {
    pub fn new(simulation: smpw::Simulation) -> Self {
        Self { inner: ReentrantMutex::new(RefCell::new(simulation)), running: Mutex::new(None) }
    }

    /// Waits for its turn without the GIL, and answers Ctrl-C meanwhile.
    fn locked<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&RefCell<smpw::Simulation>) -> smpw::Result<T> + Send,
    ) -> PyResult<T> {
        let mut work = Some(work);
        loop {
            let attempt = || {
                let guard = self.inner.try_lock_for(Duration::from_millis(100));
                guard.and_then(|guard| work.take().map(|work| work(&guard))).transpose()
            };
            if let Some(done) = detached(py, attempt)? {
                return Ok(done);
            }
            py.check_signals()?;
        }
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&smpw::Simulation) -> smpw::Result<T> + Send,
    ) -> PyResult<T> {
        self.locked(py, |simulation| work(&simulation.borrow()))
    }

    fn exclusively(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut smpw::Simulation) -> smpw::Result<()> + Send,
    ) -> PyResult<()> {
        self.locked(py, |simulation| work(&mut *simulation.try_borrow_mut().map_err(|_| within_a_run())?))
    }
}

fn within_a_run() -> Error {
    Error::Exception(ExceptionKind::InvalidSimulatorState.with("this cannot be done from within a run"))
}

fn find(simulation: &smpw::Simulation, path: &str) -> smpw::Result<ObjectId> {
    // The simulator itself has no fields.
    let at_the_root = !path.trim_start_matches('/').contains(['/', '.']);
    Ok(simulation.simulator().find(ObjectId::SIMULATOR, path, &MEMBERS[usize::from(at_the_root)..])?)
}

/// What a run has left: its rows, why it ended, and what to raise.
type Outcome = (Table, Option<&'static str>, Option<PyErr>);

#[pymethods]
impl Simulation {
    fn time(&self, py: Python<'_>) -> PyResult<f64> {
        self.with(py, |simulation| Ok(simulation.time().as_secs_f64()))
    }

    fn state(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |simulation| Ok(format!("{:?}", simulation.simulator().state())))
    }

    fn faults(&self, py: Python<'_>) -> PyResult<Vec<PyErr>> {
        let faults = self.with(py, |simulation| Ok(simulation.simulator().faults()))?;
        Ok(faults.into_iter().map(|fault| raised(py, &Error::Fault(fault.into()))).collect())
    }

    /// The kind and the absolute path of what a path leads to.
    fn find(&self, py: Python<'_>, path: &str) -> PyResult<(String, String)> {
        self.with(py, |simulation| {
            let (simulator, object) = (simulation.simulator(), find(simulation, path)?);
            Ok((format!("{:?}", simulator.kind(object)?), simulator.path(object)?))
        })
    }

    fn description(&self, py: Python<'_>, path: &str) -> PyResult<String> {
        self.with(py, |simulation| Ok(simulation.simulator().description(find(simulation, path)?)?))
    }

    fn names(&self, py: Python<'_>, path: &str) -> PyResult<Vec<String>> {
        self.with(py, |simulation| {
            let simulator = simulation.simulator();
            let (parent, mut names) = (simulator.find(ObjectId::SIMULATOR, path, &[])?, Vec::new());
            for kind in MEMBERS {
                for child in simulator.children(parent, kind)? {
                    names.push(simulator.name(child)?);
                }
            }
            Ok(names)
        })
    }

    /// The paths of those in a container or a reference.
    fn components(&self, py: Python<'_>, path: &str) -> PyResult<Vec<String>> {
        self.with(py, |simulation| {
            let simulator = simulation.simulator();
            simulator.components(find(simulation, path)?)?.into_iter().map(|one| Ok(simulator.path(one)?)).collect()
        })
    }

    fn get<'py>(&self, py: Python<'py>, path: &str) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, &self.with(py, |simulation| simulation.get(path))?)
    }

    fn values<'py>(
        &self,
        py: Python<'py>,
        patterns: Vec<String>,
    ) -> PyResult<Vec<(String, Option<Bound<'py, PyAny>>)>> {
        let values = self.with(py, |simulation| simulation.values(&patterns))?.into_iter();
        values.map(|(path, value)| Ok((path, value.map(|value| to_python(py, &value)).transpose()?))).collect()
    }

    fn set(&self, py: Python<'_>, path: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let value = from_python(value)?;
        self.with(py, |simulation| simulation.set(path, value))
    }

    fn force(&self, py: Python<'_>, path: &str, value: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        let value = value.map(from_python).transpose()?;
        self.with(py, |simulation| simulation.force(path, value))
    }

    fn unforce(&self, py: Python<'_>, path: &str) -> PyResult<()> {
        self.with(py, |simulation| simulation.unforce(path))
    }

    fn invoke<'py>(
        &self,
        py: Python<'py>,
        path: &str,
        positional: Vec<Bound<'py, PyAny>>,
        named: Vec<(String, Bound<'py, PyAny>)>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let positional = positional.iter().map(from_python).collect::<PyResult<_>>()?;
        let named = named.into_iter().map(|(name, value)| Ok((name, from_python(&value)?))).collect::<PyResult<_>>()?;
        let results = self.with(py, |simulation| simulation.invoke_named(path, positional, named))?;
        match &results[..] {
            [] => Ok(py.None().into_bound(py)),
            [(_, only)] => to_python(py, only),
            _ => to_python(py, &Value::Structure(results)),
        }
    }

    fn run(
        &self,
        py: Python<'_>,
        time: Option<&str>,
        record: Vec<String>,
        every: Option<&str>,
        speed: Option<f64>,
        until: Option<Py<PyAny>>,
    ) -> PyResult<Outcome> {
        let (time, every) = (duration(py, time)?, duration(py, every)?);
        let (table, ending, thrown) = self.with(py, |simulation| {
            if self.running.lock().is_some() {
                return Err(within_a_run());
            }
            let (columns, mut rows, thrown) = (simulation.columns(&record)?, smpw::Table::new(), RefCell::new(None));
            let mut recorder = (!record.is_empty()).then(|| Recorder::new(columns.clone(), every));
            if let Some(recorder) = &mut recorder {
                recorder.add(&mut rows);
            }
            let throw = |error: PyErr| _ = thrown.borrow_mut().get_or_insert(error);
            let mut run = Run::new().duration(time).speed(speed).record(recorder.as_mut()).progress(|_| {
                if let Err(error) = Python::attach(|py| logs::deliver(py).and_then(|()| py.check_signals())) {
                    throw(error);
                    simulation.interrupt().raise();
                }
            });
            if let Some(until) = &until {
                run = run.until(|_| {
                    let holds = Python::attach(|py| until.bind(py).call0()?.is_truthy());
                    holds.map_err(throw).map_err(|()| Diagnostic::error("the condition has raised").into())
                });
            }
            *self.running.lock() = Some(simulation.interrupt().clone());
            let ending = run.execute(simulation);
            // A hold that came just after the end must not hold the next run.
            self.running.lock().take().iter().for_each(Interrupt::withdraw);
            drop(recorder);
            Ok((Table::of_recording(columns, rows), ending, thrown.into_inner()))
        })?;
        let name = ending.as_ref().ok().map(|ending| ending.name());
        Ok((table, name, thrown.or_else(|| ending.err().map(|error| raised(py, &error)))))
    }

    fn hold(&self) {
        self.running.lock().iter().for_each(Interrupt::raise);
    }

    fn store(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.with(py, smpw::Simulation::store)
    }

    fn store_file(&self, py: Python<'_>, file: PathBuf) -> PyResult<()> {
        self.with(py, |simulation| simulation.store_file(file))
    }

    fn restore(&self, py: Python<'_>, breakpoint: &[u8]) -> PyResult<()> {
        self.exclusively(py, |simulation| simulation.restore(breakpoint))
    }

    fn restore_file(&self, py: Python<'_>, file: PathBuf) -> PyResult<()> {
        self.exclusively(py, |simulation| simulation.restore_file(file))
    }

    fn exit(&self, py: Python<'_>) -> PyResult<()> {
        self.exclusively(py, smpw::Simulation::exit)
    }
}
