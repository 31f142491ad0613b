//! A simulation on a thread of its own. A model may block or spin, so none ever runs on the threads that serve.

use std::{
    cell::OnceCell,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, SyncSender, TrySendError},
    },
    time::{Duration as WallTime, Instant},
};

use smpw::{Csv, Duration, Ending, Interrupt, LogRecord, Recorder, Run, Scenario, Simulation, SimulatorState};
use tokio::sync::{OwnedSemaphorePermit, oneshot};

use crate::{
    feed::{Feed, Recording, Samples, Status, lock},
    problem::{Answer, Problem},
};

/// The most requests that wait for one simulation.
const QUEUE: usize = 64;

thread_local! {
    /// The feed of this thread's simulation. A scenario has one log for all its simulations.
    static FEED: OnceCell<Arc<Feed>> = const { OnceCell::new() };
}

pub fn log(record: &LogRecord<'_>) {
    FEED.with(|feed| feed.get().map(|feed| feed.log(record)));
}

/// What a run does.
#[derive(Default)]
pub struct Order {
    pub duration: Option<Duration>,
    /// In place of a duration, how many instants that have events to run.
    pub instants: Option<u64>,
    pub speed: Option<f64>,
    pub record: Vec<String>,
    pub every: Option<Duration>,
    /// Whether the answer waits for the end.
    pub wait: bool,
}

type Reply<T> = oneshot::Sender<Answer<T>>;

enum Message {
    /// Work that can also be done between two instants of a run.
    Access(Box<dyn FnOnce(&Simulation) + Send>),
    Run(Order, Reply<Status>),
    Restore(Vec<u8>, Reply<Status>),
    Close,
}

/// What the thread shares with the requests.
struct Shared {
    feed: Arc<Feed>,
    /// The interrupt of the run under way. An interrupt at another time would end the next run.
    running: Mutex<Option<Interrupt>>,
    closing: AtomicBool,
}

impl Shared {
    fn hold(&self) {
        lock(&self.running).iter().for_each(Interrupt::raise);
    }
}

/// The requests' side of a simulation.
pub struct Handle {
    shared: Arc<Shared>,
    queue: SyncSender<Message>,
    /// How long a request waits for its turn.
    patience: WallTime,
}

impl Handle {
    /// Starts the thread, which keeps `place` until it ends, and waits for the simulation to be in Standby.
    pub async fn start(
        scenario: Scenario,
        status: Status,
        place: OwnedSemaphorePermit,
        limits: &crate::Limits,
    ) -> Answer<Self> {
        let shared =
            Arc::new(Shared { feed: Arc::new(Feed::new(status)), running: None.into(), closing: false.into() });
        let ((queue, inbox), (reply, ready)) = (mpsc::sync_channel(QUEUE), oneshot::channel());
        let actor = Actor { shared: shared.clone(), inbox, run_time: limits.run_time };
        let thread = std::thread::Builder::new().name("simulation".into()).stack_size(smpw::LARGE_STACK);
        let spawned = thread.spawn(move || {
            let feed = actor.shared.feed.clone();
            actor.live(&scenario, reply);
            drop(place);
            feed.events.send_modify(|events| events.closed = true);
        });
        spawned.map_err(|cause| Problem::limit(format!("no further simulation can be started: {cause}")))?;
        ready.await.map_err(Problem::internal)??;
        Ok(Self { shared, queue, patience: 2 * limits.call_time + WallTime::from_secs(5) })
    }

    pub fn feed(&self) -> &Arc<Feed> {
        &self.shared.feed
    }

    pub fn status(&self) -> Status {
        lock(&self.shared.feed.status).clone()
    }

    async fn ask<T>(&self, message: impl FnOnce(Reply<T>) -> Message, patience: WallTime) -> Answer<T> {
        let (reply, answer) = oneshot::channel();
        self.queue.try_send(message(reply)).map_err(|refusal| match refusal {
            TrySendError::Full(_) => Problem::limit(format!("{QUEUE} requests wait for this simulation already")),
            TrySendError::Disconnected(_) => Problem::missing("simulation"),
        })?;
        let answered = tokio::time::timeout(patience, answer).await;
        let answered =
            answered.map_err(|_| Problem::conflict(format!("the simulation has been busy for {patience:?}")))?;
        answered.map_err(|_| Problem::missing("simulation"))?
    }

    /// Does work on the simulation's thread, unless the client has given up before its turn.
    pub async fn access<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Simulation) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let message = |reply: Reply<T>| {
            Message::Access(Box::new(move |simulation| {
                if !reply.is_closed() {
                    let _ = reply.send(work(simulation));
                }
            }))
        };
        self.ask(message, self.patience).await
    }

    pub async fn run(&self, order: Order) -> Answer<Status> {
        // The run has its own limit.
        let patience = if order.wait { WallTime::MAX } else { self.patience };
        self.ask(|reply| Message::Run(order, reply), patience).await
    }

    pub async fn restore(&self, breakpoint: Vec<u8>) -> Answer<Status> {
        self.ask(|reply| Message::Restore(breakpoint, reply), self.patience).await
    }

    /// Holds a run, if there is one, and waits for that.
    pub async fn hold(&self) -> Answer<Status> {
        self.shared.hold();
        // A run that has been asked to hold answers at most one more round of requests.
        for _ in 0..2 {
            self.access(|_| Ok(())).await?;
        }
        Ok(self.status())
    }

    /// Asks the thread to exit the simulation and end.
    pub fn close(&self) {
        self.shared.closing.store(true, Ordering::SeqCst);
        self.shared.hold();
        // If the queue is full, the thread is awake anyway.
        let _ = self.queue.try_send(Message::Close);
    }

    /// Waits for the thread to end, but not for ever.
    pub async fn closed(&self) {
        let mut events = self.feed().events.subscribe();
        let _ =
            tokio::time::timeout(self.patience, async { events.wait_for(|events| events.closed).await.is_ok() }).await;
    }
}

struct Actor {
    shared: Arc<Shared>,
    inbox: Receiver<Message>,
    run_time: WallTime,
}

impl Actor {
    fn live(self, scenario: &Scenario, reply: Reply<()>) {
        FEED.with(|feed| _ = feed.set(self.shared.feed.clone()));
        let mut simulation = match scenario.simulation() {
            Ok(simulation) => simulation,
            Err(error) => return drop(reply.send(Err(error.into()))),
        };
        self.announce(&simulation);
        let _ = reply.send(Ok(()));
        while let Some(message) = self.inbox.recv().ok().filter(|_| !self.shared.closing.load(Ordering::SeqCst)) {
            match message {
                Message::Access(work) => {
                    work(&simulation);
                    // An operation can end the simulation.
                    if state(&simulation) != lock(&self.shared.feed.status).state {
                        self.announce(&simulation);
                    }
                }
                Message::Run(order, reply) if !reply.is_closed() => self.run(&simulation, &order, reply),
                Message::Restore(breakpoint, reply) if !reply.is_closed() => {
                    let restored = simulation.restore(&breakpoint);
                    let status = self.announce(&simulation);
                    let _ = reply.send(restored.map(|()| status).map_err(Problem::from));
                }
                _ => {}
            }
        }
        // Nobody is left to be told of a fault in that.
        let _ = simulation.exit();
        self.announce(&simulation);
    }

    fn announce(&self, simulation: &Simulation) -> Status {
        self.shared
            .feed
            .announce(|status| (status.state, status.time) = (state(simulation), simulation.time().as_secs_f64()))
    }

    fn run(&self, simulation: &Simulation, order: &Order, reply: Reply<Status>) {
        let mut recorder = match self.prepare(simulation, order) {
            Ok(recorder) => recorder,
            Err(problem) => return drop(reply.send(Err(problem))),
        };
        *lock(&self.shared.running) = Some(simulation.interrupt().clone());
        let started = self
            .shared
            .feed
            .announce(|status| (status.state, status.ending, status.error) = ("Executing".into(), None, None));
        let mut reply = Some(reply);
        if let Some(reply) = reply.take_if(|_| !order.wait) {
            let _ = reply.send(Ok(started));
        }

        let (start, mut overdue) = (Instant::now(), false);
        let between_slices = |_| {
            lock(&self.shared.feed.status).time = simulation.time().as_secs_f64();
            self.answer_in_passing(simulation);
            overdue = start.elapsed() > self.run_time;
            if overdue || self.shared.closing.load(Ordering::SeqCst) {
                simulation.interrupt().raise();
            }
        };
        let mut run =
            Run::new().duration(order.duration).speed(order.speed).record(recorder.as_mut()).progress(between_slices);
        if let Some(instants) = order.instants {
            run = run.until(smpw::internal::after_instants(simulation.simulator(), instants));
        }
        let ending = run.execute(simulation);
        let mut running = lock(&self.shared.running);
        // A hold that came just after the end must not hold the next run.
        running.take().iter().for_each(Interrupt::withdraw);
        drop(running);
        let recorded = recorder.map_or(Ok(()), Recorder::finish);
        let outcome = ending.and_then(|ending| recorded.map(|()| word(ending, overdue))).map_err(Problem::from);
        {
            let mut status = lock(&self.shared.feed.status);
            (status.ending, status.error) = (Some(*outcome.as_ref().unwrap_or(&"failed")), outcome.clone().err());
        }
        let status = self.announce(simulation);
        if let Some(reply) = reply {
            let _ = reply.send(outcome.map(|_| status));
        }
    }

    fn prepare(&self, simulation: &Simulation, order: &Order) -> Answer<Option<Recorder<'static>>> {
        if simulation.simulator().state() != SimulatorState::Standby {
            return Err(Problem::conflict(format!(
                "a simulation is run in Standby, and this one is {}",
                state(simulation)
            )));
        }
        let mut recorder = Recorder::new(simulation.columns(&order.record)?, order.every);
        Run::new().duration(order.duration).speed(order.speed).record(&mut recorder).validate()?;
        if order.record.is_empty() {
            return Ok(None);
        }
        let feed = &self.shared.feed;
        *lock(&feed.recording) = Vec::new();
        recorder.add(Csv::to_writer(Recording(feed.clone()), recorder.columns()));
        recorder.add(Samples(feed.clone(), recorder.columns().to_vec()));
        Ok(Some(recorder))
    }

    /// Takes the requests that wait, between two instants of a run.
    fn answer_in_passing(&self, simulation: &Simulation) {
        for message in self.inbox.try_iter().take(QUEUE).collect::<Vec<_>>() {
            match message {
                Message::Access(work) => work(simulation),
                Message::Run(_, reply) | Message::Restore(_, reply) => {
                    let _ = reply.send(Err(Problem::conflict("the simulation is running; hold it first")));
                }
                Message::Close => {}
            }
        }
    }
}

fn state(simulation: &Simulation) -> String {
    format!("{:?}", simulation.simulator().state())
}

fn word(ending: Ending, overdue: bool) -> &'static str {
    if ending == Ending::Interrupted && overdue { "time_limit" } else { ending.name() }
}
