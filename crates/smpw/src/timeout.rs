//! `--timeout`: a bound on real time, whatever a model does.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError, Sender},
    },
    time::Duration as WallTime,
};

use smpw_smdl::Diagnostic;
use smpw_types::Duration;

use crate::{Ending, Error, Result, Simulation};

/// How long the simulation has to end its instant, and to be stored and exited, before its models are stopped.
const GRACE: WallTime = WallTime::from_millis(500);
const STILL_RUNNING: &str = "it was still running at the `timeout` of";

/// Watches one simulation from a thread, until it is dropped.
#[derive(Debug)]
pub(crate) struct Timeout {
    limit: Duration,
    has_passed: Arc<AtomicBool>,
    /// Nothing is sent. The thread ends when this is dropped.
    _alive: Sender<()>,
}

impl Timeout {
    /// Holds the simulation's run after `limit`, and a little later gives the model that is still running a fault.
    pub fn start(limit: Duration, simulation: &Simulation) -> Result<Self> {
        let (alive, watched) = mpsc::channel();
        let timeout = Self { limit, has_passed: Arc::default(), _alive: alive };
        let has_passed = timeout.has_passed.clone();
        let interrupt = simulation.interrupt().clone();
        let stopper = simulation.stopper.clone();
        let watch = move || {
            let outlasts = |time| watched.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if outlasts(WallTime::from_nanos(limit.nanos().max(0) as u64)) {
                has_passed.store(true, Ordering::SeqCst);
                interrupt.raise();
                if outlasts(GRACE) {
                    stopper.stop(format!("{STILL_RUNNING} {limit}"));
                }
            }
        };
        let spawned = std::thread::Builder::new().name("timeout".into()).spawn(watch);
        spawned.map_err(|cause| Diagnostic::error(format_args!("cannot keep a timeout: {cause}")))?;
        Ok(timeout)
    }

    /// If it has cut a run short, says where: in the model that had to be stopped, or else before which event.
    pub fn explain(&self, simulation: &Simulation, ending: &Result<Ending>) -> Option<String> {
        if !self.has_passed.load(Ordering::SeqCst) {
            return None;
        }
        let simulator = simulation.simulator();
        let mut faults = simulator.faults();
        if let Err(Error::Fault(fault)) = ending {
            faults.push((**fault).clone());
        }
        if let Some(stopped) = faults.iter().find(|fault| fault.message.starts_with(STILL_RUNNING)) {
            return Some(stopped.to_string());
        }
        if !matches!(ending, Ok(Ending::Interrupted)) {
            return None;
        }
        let next = simulator.scheduled_events().into_iter().find_map(|event| simulator.path(event.entry_point?).ok());
        let next = next.map(|path| format!(", before an event of {path}")).unwrap_or_default();
        Some(format!("the run has reached its `timeout` of {} at {}{next}", self.limit, simulation.time()))
    }
}
