//! A session on a thread of its own. A model may block or spin, so none ever runs on the threads that serve.

mod handle;

use std::{
    cell::OnceCell,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
        mpsc::{Receiver, RecvTimeoutError},
    },
    time::Duration as WallTime,
};

use serde_json::json;
use smpw::{Csv, Duration, Interrupt, LogRecord, Recorder, RunOrder, Session, Stopper, session::Subscription};
use smpw_protocol::{self as protocol, Audience, Client, Dialect, Endpoint, Notice, Request, log_line};
use tokio::{runtime, sync::oneshot, task::AbortHandle};

pub use self::handle::{Handle, Terms};
use crate::{
    feed::{Feed, Recording, Samples, Status, lock},
    mail::{Address, Mail},
    problem::{Answer, Problem},
};

/// The most requests that wait for one simulation.
const QUEUE: usize = 64;
/// How often a run that waits for its client looks at its time limit.
const PAUSED_NAP: WallTime = WallTime::from_millis(100);
/// How long a model has to leave its instant, at a time limit or a deletion, before it is given a fault.
const GRACE: WallTime = WallTime::from_millis(500);
/// The client of the routes that are no requests of the protocol, and of requests that name none.
pub const ANONYMOUS: Client = 0;

thread_local! {
    /// What belongs to this thread's simulation. A scenario has one log for all its simulations.
    static SHARED: OnceCell<Arc<Shared>> = const { OnceCell::new() };
}

/// Hands a model's message to the clients of its simulation. Give it to the `Opener` of a scenario that is to be served.
pub fn log(record: &LogRecord<'_>) {
    SHARED.with(|shared| {
        if let Some(shared) = shared.get() {
            let line = log_line(record.time.as_secs_f64(), record.sender, record.kind_name, record.message);
            shared.feed.publish("log", &line);
            shared.mail.send(Address::Log, &json!({ "log": [line] }));
        }
    });
}

/// What `POST …/run` and `POST …/step` ask for.
pub struct Order {
    pub run: RunOrder,
    pub record: Vec<String>,
    pub every: Option<Duration>,
    /// Whether the answer waits for the end.
    pub wait: bool,
}

/// Who makes a request of the protocol.
#[derive(Clone, Copy, Default)]
pub struct Caller {
    pub client: Client,
    pub dialect: Dialect,
    /// Whether the outcome of a run comes as a message, and not as the answer.
    pub by_mail: bool,
}

type Reply<T> = oneshot::Sender<Answer<T>>;
type Work = Box<dyn FnOnce(&mut Actor) + Send>;

/// Who is to learn how the run ends.
enum Waiter {
    Route(Reply<Status>),
    Request(Reply<protocol::Reply>),
    Mail(Client),
}

/// What the thread shares with the requests.
struct Shared {
    feed: Arc<Feed>,
    mail: Mail,
    /// The interrupt of the run under way. An interrupt at another time would end the next run.
    running: Mutex<Option<Interrupt>>,
    stopper: Stopper,
    is_overdue: AtomicBool,
    is_closing: AtomicBool,
}

impl Shared {
    /// Cuts short the slice that the thread is in, however long that would be.
    fn interrupt(&self) {
        if let Some(interrupt) = &*lock(&self.running) {
            interrupt.raise();
        }
    }
}

struct Actor {
    endpoint: Endpoint,
    shared: Arc<Shared>,
    waiter: Option<Waiter>,
    /// The recorder of an [`Order`], which ends with its run.
    recording: Option<Subscription>,
    run_time: Option<WallTime>,
    runtime: runtime::Handle,
    /// The task that ends the run under way at its time limit.
    watchdog: Option<AbortHandle>,
}

impl Actor {
    fn new(session: Session, shared: Arc<Shared>, run_time: Option<WallTime>, runtime: runtime::Handle) -> Self {
        for warning in session.simulation().warnings().iter() {
            shared.feed.publish("log", &log_line(0.0, "smpw", "Warning", &warning.to_string()));
        }
        let endpoint = Endpoint::new(session, Audience::Shared);
        let mut actor = Self { endpoint, shared, waiter: None, recording: None, run_time, runtime, watchdog: None };
        actor.pass_on_notices();
        actor
    }

    /// Takes turns between the run and the requests. A request ends any pause at once.
    fn live(mut self, inbox: &Receiver<Work>) {
        while !self.shared.is_closing.load(Ordering::SeqCst) {
            if self.shared.is_overdue.load(Ordering::SeqCst) {
                self.endpoint.hold();
            }
            let pause = self.endpoint.advance();
            self.pass_on_notices();
            let first = match pause.or_else(|| self.watchdog.as_ref().map(|_| PAUSED_NAP)) {
                Some(WallTime::ZERO) => inbox.try_recv().map_err(|_| RecvTimeoutError::Timeout),
                Some(pause) => inbox.recv_timeout(pause),
                None => inbox.recv().map_err(RecvTimeoutError::from),
            };
            match first {
                Ok(work) => [work].into_iter().chain(inbox.try_iter().take(QUEUE)).for_each(|work| work(&mut self)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.endpoint.hold();
        self.pass_on_notices();
        // Nobody is left to be told of a fault in that.
        let _ = self.endpoint.serve(ANONYMOUS, Dialect::Plain, Request::Exit {});
        self.pass_on_notices();
    }

    fn serve(&mut self, caller: Caller, request: Request, reply: Reply<protocol::Reply>) {
        self.drop_silent_clients();
        let served = self.endpoint.serve(caller.client, caller.dialect, request);
        self.shared.mail.lease(caller.client, self.endpoint.samples_for(caller.client));
        match served {
            Ok(protocol::Reply::Later) if !caller.by_mail => {
                self.waiter = Some(Waiter::Request(reply));
                self.pass_on_notices();
            }
            served => {
                if matches!(served, Ok(protocol::Reply::Later)) {
                    self.waiter = Some(Waiter::Mail(caller.client));
                }
                self.pass_on_notices();
                let _ = reply.send(served.map_err(Problem::from));
            }
        }
    }

    fn run(&mut self, order: Order, reply: Reply<Status>) {
        let wait = order.wait;
        let started = self.start(order);
        self.pass_on_notices();
        match started {
            Ok(()) if wait => self.waiter = Some(Waiter::Route(reply)),
            started => drop(reply.send(started.map(|()| self.shared.feed.status()))),
        }
    }

    fn start(&mut self, Order { run, record, every, .. }: Order) -> Answer<()> {
        let session = self.endpoint.session();
        session.check(&run).map_err(Problem::of_a_route)?;
        if !record.is_empty() {
            let feed = &self.shared.feed;
            let mut recorder = Recorder::new(session.simulation().columns(&record)?, every);
            let csv = Recording::default();
            recorder.add(Csv::to_writer(csv.clone(), recorder.columns()));
            recorder.add(Samples(feed.clone(), recorder.columns().to_vec()));
            self.recording = Some(session.add_recorder(recorder)?);
            *lock(&feed.recording) = csv;
        } else if every.is_some_and(|every| every <= Duration::ZERO) {
            return Err(Problem::invalid("the time between samples must be above 0"));
        }
        let started = self.endpoint.start(ANONYMOUS, run);
        if started.is_err() {
            let _ = self.end_recording();
        }
        Ok(started?)
    }

    fn end_recording(&mut self) -> smpw::Result<()> {
        let session = self.endpoint.session();
        // A reset has ended it already.
        let recording = self.recording.take().filter(|recording| session.columns(*recording).is_ok());
        recording.map_or(Ok(()), |recording| session.unsubscribe(recording).map(drop))
    }

    /// Sampling slows a run down, so it is not kept up for clients that have gone without a word.
    fn drop_silent_clients(&mut self) {
        for client in self.shared.mail.take_expired() {
            self.endpoint.forget(client);
        }
    }

    fn pass_on_notices(&mut self) {
        // Whoever waits is answered last, and so finds the status and the messages up to date.
        let mut outcome = None;
        for notice in self.endpoint.take_notices() {
            match notice {
                Notice::Status(status) => self.change_status(status),
                Notice::Progress(status) => {
                    lock(&self.shared.feed.status).time = status.time;
                    self.shared.mail.show(status);
                    self.drop_silent_clients();
                }
                Notice::Paused(status) => {
                    lock(&self.shared.feed.status).time = status.time;
                    outcome = Some(Ok(status));
                }
                Notice::Ended(ended) => outcome = Some(self.end_run(ended)),
                Notice::For(client, message) => self.shared.mail.send(Address::One(client), &message),
                Notice::Deed(deed) => {
                    let line = log_line(self.endpoint.status().time, "operator", "Information", &deed);
                    self.shared.mail.send(Address::Log, &json!({ "log": [line], "changed": true }));
                }
                Notice::Jumped => {
                    let mut status = lock(&self.shared.feed.status);
                    status.ending = None;
                    status.error = None;
                    self.shared.mail.send(Address::All, &json!({ "jumped": true }));
                }
            }
        }
        if let Some(outcome) = outcome {
            self.answer_waiter(outcome);
        }
    }

    fn change_status(&mut self, status: protocol::Status) {
        if status.is_running && lock(&self.shared.running).is_none() {
            self.watch_run();
        }
        self.shared.feed.announce(|own| {
            own.state.clone_from(&status.state);
            own.time = status.time;
            if status.is_running {
                own.ending = None;
                own.error = None;
            }
        });
        self.shared.mail.show(status.clone());
        self.shared.mail.send(Address::All, &json!({ "status": status }));
    }

    fn watch_run(&mut self) {
        *lock(&self.shared.running) = Some(self.endpoint.session().simulation().interrupt().clone());
        self.shared.is_overdue.store(false, Ordering::SeqCst);
        let Some(run_time) = self.run_time else { return };
        let shared = self.shared.clone();
        let watchdog = self.runtime.spawn(async move {
            tokio::time::sleep(run_time).await;
            shared.is_overdue.store(true, Ordering::SeqCst);
            shared.interrupt();
            tokio::time::sleep(GRACE).await;
            // The lock keeps this from coming after the end of the run, which clears the stopper.
            let running = lock(&shared.running);
            if running.is_some() && shared.is_overdue.load(Ordering::SeqCst) {
                shared.stopper.stop(format!("it was still running at the time limit of a run, {run_time:?}"));
            }
        });
        self.watchdog = Some(watchdog.abort_handle());
    }

    fn end_run(&mut self, ended: smpw::Result<protocol::Status>) -> Answer<protocol::Status> {
        if let Some(watchdog) = self.watchdog.take() {
            watchdog.abort();
        }
        if let Some(interrupt) = lock(&self.shared.running).take() {
            // A hold that came just after the end must not hold the next run.
            interrupt.withdraw();
        }
        let was_overdue = self.shared.is_overdue.swap(false, Ordering::SeqCst);
        if was_overdue && !self.shared.is_closing.load(Ordering::SeqCst) {
            self.shared.stopper.clear();
        }
        let recorded = self.end_recording();
        let outcome = ended.and_then(|status| recorded.map(|()| status)).map_err(Problem::from);
        let mut status = lock(&self.shared.feed.status);
        status.error = outcome.as_ref().err().cloned();
        status.ending = match &outcome {
            Ok(ended) if was_overdue && ended.ending == Some("interrupted") => Some("time_limit"),
            Ok(ended) => ended.ending,
            Err(_) => Some("failed"),
        };
        outcome
    }

    fn answer_waiter(&mut self, outcome: Answer<protocol::Status>) {
        match self.waiter.take() {
            Some(Waiter::Route(reply)) => drop(reply.send(outcome.map(|_| self.shared.feed.status()))),
            Some(Waiter::Request(reply)) => {
                drop(reply.send(outcome.map(|status| protocol::Reply::Json(json!(status)))))
            }
            Some(Waiter::Mail(client)) => {
                let outcome = outcome.map_or_else(|error| json!({ "error": error }), |value| json!({ "value": value }));
                self.shared.mail.send(Address::One(client), &json!({ "outcome": outcome }));
            }
            None => {}
        }
    }
}
