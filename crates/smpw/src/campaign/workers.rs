//! A campaign on the threads of this machine.

use std::{
    num::NonZeroUsize,
    ops::ControlFlow,
    sync::{Mutex, mpsc},
    thread,
    time::Duration,
};

use smpw_smdl::Diagnostic;

use super::{Campaign, Results, case::Outcome};
use crate::{Interrupt, LARGE_STACK, Result, lock};

/// How often progress is reported.
const TICK: Duration = Duration::from_millis(100);
const MAX_WORKERS: usize = 1024;

/// What the workers share.
struct Board<'r> {
    results: &'r mut Results,
    /// No case before this one is left to start.
    next: u64,
    /// The cases that memory was short for, to be run again.
    returned: Vec<u64>,
    /// How many workers will ask for another case.
    working: usize,
    stopped: bool,
    /// Those of the cases under way, by worker.
    interrupts: Vec<Option<Interrupt>>,
    outcome: Result<()>,
}

impl Board<'_> {
    fn take(&mut self, count: u64) -> Option<u64> {
        if self.stopped {
            return None;
        }
        if let Some(case) = self.returned.pop() {
            return Some(case);
        }
        let case = (self.next..count).find(|case| !self.results.has(*case))?;
        self.next = case + 1;
        Some(case)
    }

    fn stop(&mut self) {
        self.stopped = true;
        self.interrupts.iter().flatten().for_each(Interrupt::raise);
    }

    fn fail(&mut self, result: Result<()>) {
        if result.is_err() && self.outcome.is_ok() {
            self.outcome = result;
            self.stop();
        }
    }
}

impl Campaign {
    /// Runs the cases that `results` lacks, by default with one worker for each core.
    ///
    /// About ten times a second, this thread tells `progress` how many cases are done. If that breaks, the cases under
    /// way are dropped, and `results` stays incomplete.
    ///
    /// If memory runs short, it goes on with fewer workers. A case that it is too short for even alone is an error.
    pub fn run(
        &self,
        results: &mut Results,
        workers: Option<NonZeroUsize>,
        mut progress: impl FnMut(u64) -> ControlFlow<()>,
    ) -> Result<()> {
        let workers = workers.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let workers = workers.min(MAX_WORKERS).min((self.count() - results.done()) as usize);
        let interrupts = vec![None; workers];
        let board =
            Board { results, next: 0, returned: Vec::new(), working: 0, stopped: false, interrupts, outcome: Ok(()) };
        let board = Mutex::new(board);
        // Nothing is sent: the channel closes when the last worker has ended.
        let (alive, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            // No worker starts before all are counted.
            let mut starting = lock(&board);
            for worker in 0..workers {
                let (alive, board) = (alive.clone(), &board);
                let builder = thread::Builder::new().name("case".into()).stack_size(LARGE_STACK);
                let spawned = builder.spawn_scoped(scope, move || {
                    self.work(worker, board);
                    drop(alive);
                });
                match spawned {
                    Ok(_) => starting.working += 1,
                    Err(_) if worker > 0 => break,
                    Err(cause) => {
                        starting.fail(Err(Diagnostic::error(format_args!("cannot start a worker: {cause}")).into()));
                        break;
                    }
                }
            }
            drop((starting, alive));
            while ended.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Timeout) {
                let done = lock(&board).results.done();
                if progress(done).is_break() {
                    lock(&board).stop();
                }
            }
        });
        lock(&board).outcome.clone()
    }

    fn work(&self, worker: usize, board: &Mutex<Board<'_>>) {
        let watch = |interrupt: &Interrupt| {
            let mut board = lock(board);
            board.interrupts[worker] = Some(interrupt.clone());
            if board.stopped {
                interrupt.raise();
            }
        };
        let mut shared = lock(board);
        while let Some(case) = shared.take(self.count()) {
            let is_alone = shared.working == 1;
            drop(shared);
            let outcome = self.run_watched(case, &watch);
            shared = lock(board);
            let result = match outcome {
                Ok(Outcome::Done(row)) => shared.results.add(&row.pack()),
                Ok(Outcome::Interrupted) => Ok(()),
                Ok(Outcome::ShortOfMemory(_)) if !is_alone => {
                    shared.returned.push(case);
                    if shared.working > 1 {
                        tracing::warn!("memory is short, so the campaign goes on with one worker less");
                        break;
                    }
                    Ok(())
                }
                Ok(Outcome::ShortOfMemory(error)) | Err(error) => Err(error),
            };
            shared.fail(result);
        }
        shared.working -= 1;
    }
}
