//! One session, addressed by paths. Its runs are carried on by the thread that starts them.

use std::{cell::RefCell, collections::HashMap, path::PathBuf, time::Duration};

use parking_lot::{Mutex, ReentrantMutex};
use pyo3::prelude::*;
use smpw::{
    Ending, Error, ExceptionKind, Interrupt, RunOrder, Session, Value,
    session::{Subscription, Turn},
};
use smpw_protocol::{Query, invalid};

use crate::{
    convert::{duration, from_python, raised, to_python},
    logs::{self, detached},
    table::Table,
};

#[pyclass(frozen, module = "smpw._native")]
pub struct Simulation {
    /// The condition of a run comes back here on the run's own thread. Other threads wait for the run to end.
    session: ReentrantMutex<RefCell<Session>>,
    /// What other threads can do to the run under way.
    steering: Mutex<Option<Steering>>,
    /// By the numbers that Python has given them.
    subscriptions: Mutex<HashMap<u32, Subscription>>,
}

struct Steering {
    interrupt: Interrupt,
    /// A speed that the run has yet to take up.
    speed: Option<Speed>,
}

/// None is as fast as possible.
struct Speed(Option<f64>);

/// The arguments of `run` and `step`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Order {
    duration: Option<String>,
    instants: Option<u64>,
    speed: Option<f64>,
    record: Vec<String>,
    every: Option<String>,
    until: Option<Py<PyAny>>,
}

/// What a run has left: its rows, why it ended, and what to raise.
type Outcome = (Table, Option<&'static str>, Option<PyErr>);

impl Simulation {
    pub fn new(session: Session) -> Self {
        let session = ReentrantMutex::new(RefCell::new(session));
        Self { session, steering: Mutex::default(), subscriptions: Mutex::default() }
    }

    /// Waits for its turn without the GIL, and answers Ctrl-C meanwhile.
    fn locked<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&RefCell<Session>) -> smpw::Result<T> + Send,
    ) -> PyResult<T> {
        let mut work = Some(work);
        loop {
            let attempt = || {
                let guard = self.session.try_lock_for(Duration::from_millis(100));
                guard.and_then(|guard| work.take().map(|work| work(&guard))).transpose()
            };
            if let Some(done) = detached(py, attempt)? {
                return Ok(done);
            }
            py.check_signals()?;
        }
    }

    /// No Python code runs while the session is borrowed, so it is always free here.
    fn with<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut Session) -> smpw::Result<T> + Send) -> PyResult<T> {
        self.locked(py, |session| work(&mut session.borrow_mut()))
    }

    /// Does what may call a model, and then what that has left to do in Standby.
    fn change<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Session) -> smpw::Result<T> + Send,
    ) -> PyResult<T> {
        self.with(py, |session| {
            let result = work(session)?;
            session.attend().map(|()| result)
        })
    }

    /// Advances a run that has been started to its end. What Python raises meanwhile ends it, and is put into `thrown`.
    fn carry_on(
        &self,
        session: &RefCell<Session>,
        until: Option<&Py<PyAny>>,
        thrown: &mut Option<PyErr>,
    ) -> smpw::Result<Option<Ending>> {
        loop {
            if let Some(Speed(speed)) = self.steering.lock().as_mut().and_then(|steering| steering.speed.take()) {
                session.borrow_mut().set_speed(speed)?;
            }
            let turn = session.borrow_mut().advance()?;
            match turn {
                Turn::Ended(ending) => return Ok(Some(ending)),
                Turn::Paused => {
                    match Python::attach(|py| until.map_or(Ok(false), |it| it.bind(py).call0()?.is_truthy())) {
                        Ok(false) => {}
                        Ok(true) => return session.borrow_mut().conclude().map(Some),
                        Err(error) => {
                            *thrown = Some(error);
                            return session.borrow_mut().conclude().map(|_| None);
                        }
                    }
                }
                Turn::Running { pause, progress, .. } => {
                    if progress.is_some()
                        && let Err(error) = Python::attach(|py| logs::deliver(py).and_then(|()| py.check_signals()))
                    {
                        *thrown = Some(error);
                        return session.borrow_mut().hold();
                    }
                    if !pause.is_zero() {
                        std::thread::sleep(pause);
                    }
                }
                _ => return Ok(None),
            }
        }
    }

    fn subscription(&self, id: u32) -> smpw::Result<Subscription> {
        self.subscriptions.lock().get(&id).copied().ok_or_else(|| invalid("these fields are no longer sampled"))
    }
}

fn take_rows(session: &mut Session, subscription: Subscription) -> smpw::Result<Table> {
    Ok(Table::of_recording(session.columns(subscription)?.to_vec(), session.take_samples(subscription)?))
}

#[pymethods]
impl Simulation {
    fn time(&self, py: Python<'_>) -> PyResult<f64> {
        self.with(py, |session| Ok(session.simulation().time().as_secs_f64()))
    }

    fn state(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |session| Ok(format!("{:?}", session.status().state)))
    }

    fn faults(&self, py: Python<'_>) -> PyResult<Vec<PyErr>> {
        let faults = self.with(py, |session| Ok(session.simulation().simulator().faults()))?;
        Ok(faults.into_iter().map(|fault| raised(py, &Error::Fault(fault.into()))).collect())
    }

    /// The kind and the absolute path of what a path leads to.
    fn locate(&self, py: Python<'_>, path: &str) -> PyResult<(String, String)> {
        self.with(py, |session| session.locate(path).map(|(kind, path)| (kind.to_string(), path)))
    }

    /// Answers a query of the protocol. Both are JSON.
    fn explore(&self, py: Python<'_>, query: &str) -> PyResult<String> {
        self.with(py, |session| {
            let query: serde_json::Value = serde_json::from_str(query).map_err(invalid)?;
            let query: Query = serde_json::from_value(query).map_err(invalid)?;
            Ok(query.answer(session)?.to_string())
        })
    }

    fn get<'py>(&self, py: Python<'py>, path: &str) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, &self.with(py, |session| session.simulation().get(path))?)
    }

    fn values<'py>(
        &self,
        py: Python<'py>,
        patterns: Vec<String>,
    ) -> PyResult<Vec<(String, Option<Bound<'py, PyAny>>)>> {
        let values = self.with(py, |session| session.simulation().values(&patterns))?.into_iter();
        values.map(|(path, value)| Ok((path, value.map(|value| to_python(py, &value)).transpose()?))).collect()
    }

    fn set(&self, py: Python<'_>, path: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let value = from_python(value)?;
        self.change(py, |session| session.simulation().set(path, value))
    }

    fn force(&self, py: Python<'_>, path: &str, value: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        let value = value.map(from_python).transpose()?;
        self.change(py, |session| session.simulation().force(path, value))
    }

    fn unforce(&self, py: Python<'_>, path: &str) -> PyResult<()> {
        self.change(py, |session| session.simulation().unforce(path))
    }

    /// The results, as a structure.
    fn invoke<'py>(
        &self,
        py: Python<'py>,
        path: &str,
        positional: Vec<Bound<'py, PyAny>>,
        named: Vec<(String, Bound<'py, PyAny>)>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let positional = positional.iter().map(from_python).collect::<PyResult<_>>()?;
        let named = named.into_iter().map(|(name, value)| Ok((name, from_python(&value)?))).collect::<PyResult<_>>()?;
        let results = self.change(py, |session| session.simulation().invoke_named(path, positional, named))?;
        to_python(py, &Value::Structure(results))
    }

    fn run(&self, py: Python<'_>, order: Order) -> PyResult<Outcome> {
        let every = duration(py, order.every.as_deref())?;
        let run = RunOrder::new()
            .duration(duration(py, order.duration.as_deref())?)
            .instants(order.instants)
            .speed(order.speed)
            .pausing(order.until.is_some());
        let mut thrown = None;
        let (table, ending) = self.locked(py, |session| {
            session.borrow().check(&run)?;
            let subscribe = || session.borrow_mut().subscribe(&order.record, every);
            let recording = (!order.record.is_empty()).then(subscribe).transpose()?;
            let interrupt = session.borrow().simulation().interrupt().clone();
            *self.steering.lock() = Some(Steering { interrupt, speed: None });
            let started = session.borrow_mut().start(run);
            let ending = started.and_then(|()| self.carry_on(session, order.until.as_ref(), &mut thrown));
            if let Some(Steering { interrupt, .. }) = self.steering.lock().take() {
                // A hold that came just after the end must not hold the next run.
                interrupt.withdraw();
            }
            let Some(recording) = recording else {
                return Ok((Table::of_recording(Vec::new(), smpw::Table::new()), ending));
            };
            let session = &mut session.borrow_mut();
            let table = take_rows(session, recording)?;
            session.unsubscribe(recording).map(|_| (table, ending))
        })?;
        let name = ending.as_ref().ok().and_then(|ending| ending.map(Ending::name));
        Ok((table, name, thrown.or_else(|| ending.err().map(|error| raised(py, &error)))))
    }

    fn hold(&self) {
        if let Some(steering) = &*self.steering.lock() {
            steering.interrupt.raise();
        }
    }

    fn set_speed(&self, py: Python<'_>, speed: Option<f64>) -> PyResult<()> {
        RunOrder::new().speed(speed).check().map_err(|error| raised(py, &error))?;
        if let Some(steering) = &mut *self.steering.lock() {
            steering.speed = Some(Speed(speed));
        }
        Ok(())
    }

    fn subscribe(&self, py: Python<'_>, id: u32, paths: Vec<String>, every: Option<&str>) -> PyResult<()> {
        let every = duration(py, every)?;
        let subscription = self.with(py, |session| session.subscribe(paths, every))?;
        self.subscriptions.lock().insert(id, subscription);
        Ok(())
    }

    fn take(&self, py: Python<'_>, id: u32) -> PyResult<Table> {
        self.with(py, |session| take_rows(session, self.subscription(id)?))
    }

    fn unsubscribe(&self, py: Python<'_>, id: u32) -> PyResult<()> {
        let Some(subscription) = self.subscriptions.lock().remove(&id) else { return Ok(()) };
        // Its fields may have gone in a restore, and it with them.
        self.with(py, |session| session.unsubscribe(subscription).map(drop).or(Ok(())))
    }

    fn store(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.with(py, |session| session.simulation().store())
    }

    fn store_file(&self, py: Python<'_>, file: PathBuf) -> PyResult<()> {
        self.with(py, |session| session.simulation().store_file(file))
    }

    fn restore(&self, py: Python<'_>, breakpoint: &[u8]) -> PyResult<()> {
        self.change(py, |session| session.restore(breakpoint))
    }

    fn restore_file(&self, py: Python<'_>, file: PathBuf) -> PyResult<()> {
        self.change(py, |session| session.restore_file(file))
    }

    fn reset(&self, py: Python<'_>, values: Vec<(String, Bound<'_, PyAny>)>) -> PyResult<()> {
        let values = crate::convert::assignments(&values)?;
        self.change(py, |session| {
            if session.status().is_running {
                let refusal = ExceptionKind::InvalidSimulatorState.with("this cannot be done from within a run");
                return Err(Error::Exception(refusal));
            }
            session.reset_with(&values)
        })
    }

    fn exit(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, Session::exit)
    }

    /// A simulation of this process ends with its `with` block.
    fn leave(&self, py: Python<'_>) -> PyResult<()> {
        self.exit(py)
    }
}
