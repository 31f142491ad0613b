//! A session's end of the protocol.

use std::time::Duration as WallTime;

use serde_json::{Value as Json, json};
use smpw::{Assignment, Ending, Error, Result, RunOrder, Session, Simulation, SimulatorState, Value, session::Turn};

use crate::{
    Client, Dialect, Failure, Request, Status,
    answers::{description, log_line},
    invalid, json,
    subscribers::{Delivery, Subscribers, Taker, Wish},
};

/// Who uses a session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// One client, whose own it is.
    Sole,
    /// Any number, who hear of each other's deeds.
    Shared,
}

/// What a request gives.
#[derive(Debug)]
pub enum Reply {
    /// A value.
    Json(Json),
    /// A breakpoint or a recording.
    Bytes(Vec<u8>),
    /// The reply is the next [`Notice::Paused`] or [`Notice::Ended`].
    Later,
}

/// What an endpoint has to tell of its own accord.
#[derive(Debug)]
pub enum Notice {
    /// The state has changed, or a run has started or ended.
    Status(Status),
    /// A run has moved on. The next notice of a status takes its place.
    Progress(Status),
    /// A run waits for `proceed` or `conclude`.
    Paused(Status),
    /// A run has ended, or a model has failed in Standby. A notice of the status follows.
    Ended(Result<Status>),
    /// A message for one client.
    For(Client, Json),
    /// What a client of a shared session has done, in words.
    Deed(String),
    /// The simulation has been restored or reset, so earlier samples are no longer its past.
    Jumped,
}

/// Serves the requests for one session, and carries its run on.
pub struct Endpoint {
    session: Session,
    audience: Audience,
    subscribers: Subscribers,
    notices: Vec<Notice>,
    /// The state, and whether a run was under way, as they were last told.
    told: (SimulatorState, bool),
    /// The client that has ordered the latest run.
    runner: Client,
    is_paused: bool,
    /// The fault that has ended the simulation.
    fault: Option<String>,
}

impl Endpoint {
    /// Takes over a session. Its first notice is its status.
    pub fn new(session: Session, audience: Audience) -> Self {
        let mut endpoint = Self {
            session,
            audience,
            subscribers: Subscribers::new(audience),
            notices: Vec::new(),
            told: (SimulatorState::Building, false),
            runner: 0,
            is_paused: false,
            fault: None,
        };
        endpoint.tell_status();
        endpoint
    }

    /// Its session.
    pub fn session(&mut self) -> &mut Session {
        &mut self.session
    }

    /// Where the simulation stands.
    pub fn status(&self) -> Status {
        Status::of(&self.session, self.fault.as_deref())
    }

    /// The notices since the last call, in order.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// Whether a client has a subscription or a recording.
    pub fn samples_for(&self, client: Client) -> bool {
        self.subscribers.has(client)
    }

    /// Ends the subscriptions and the recording of a client.
    pub fn forget(&mut self, client: Client) {
        self.subscribers.remove(&mut self.session, client, None);
    }

    /// Serves a request, during a run too.
    pub fn serve(&mut self, client: Client, dialect: Dialect, request: Request) -> Result<Reply> {
        let deed = request.deed();
        self.perform(deed, |endpoint| endpoint.answer(client, dialect, request))
    }

    /// Does what no request has a verb for. With a `deed`, it may change the simulation, and the clients hear of it.
    pub fn access<T>(&mut self, deed: Option<String>, work: impl FnOnce(&Simulation) -> Result<T>) -> Result<T> {
        self.perform(deed, |endpoint| work(endpoint.session.simulation()))
    }

    fn perform<T>(&mut self, deed: Option<String>, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut result = work(self);
        if let (Ok(_), Some(deed)) = (&result, deed) {
            if self.audience == Audience::Shared {
                self.notices.push(Notice::Deed(deed));
            }
            // What a model has emitted in Standby is part of the answer.
            result = self.session.attend().and(result);
        }
        if let Err(error) = &result {
            self.note_fault(error);
        }
        // Any call of a model can end the simulation.
        self.tell_change();
        result
    }

    fn answer(&mut self, client: Client, dialect: Dialect, request: Request) -> Result<Reply> {
        let simulation = self.session.simulation();
        Ok(Reply::Json(match request {
            Request::Describe {} => description(&self.session),
            Request::Status {} => json!(self.status()),
            Request::Faults {} => {
                let faults = simulation.simulator().faults().into_iter();
                faults.map(|fault| json!(Failure::from(&Error::Fault(fault.into())))).collect()
            }

            Request::Run { duration, speed, pausing } => {
                let order = RunOrder::new().duration(duration.map(|it| it.0)).speed(speed.map(|it| it.0));
                return self.start(client, order.pausing(pausing)).map(|()| Reply::Later);
            }
            Request::Step { instants } => {
                let order = RunOrder::new().instants(instants.map_or(1, |it| it.0));
                return self.start(client, order).map(|()| Reply::Later);
            }
            Request::Proceed {} if self.waits_for(client) => {
                self.is_paused = false;
                return Ok(Reply::Later);
            }
            Request::Conclude {} if self.waits_for(client) => {
                let ending = self.session.conclude();
                self.tell_end(ending);
                return Ok(Reply::Later);
            }
            // Another client has ended the run meanwhile.
            Request::Proceed {} | Request::Conclude {} => json!(self.status()),
            Request::Hold {} => {
                self.hold();
                json!(self.status())
            }
            Request::Speed { speed } => {
                self.session.set_speed(speed.map(|it| it.0))?;
                self.notices.push(Notice::Progress(self.status()));
                Json::Null
            }

            Request::Get { path } => dialect.value(simulation.get(&path)?),
            Request::Values { paths } => {
                let pair = |(path, value): (String, Option<Value>)| json!([path, value.map(|it| dialect.value(it))]);
                simulation.values(paths)?.into_iter().map(pair).collect()
            }
            Request::Print { paths } => simulation.print(paths)?.into(),
            Request::Set { path, value } => simulation.set(&path, json::read(value)?)?.into(),
            Request::Force { path, value } => simulation.force(&path, value.map(json::read).transpose()?)?.into(),
            Request::Unforce { path } => simulation.unforce(&path)?.into(),
            Request::Invoke { path, positional, named } => {
                let positional = positional.into_iter().map(json::read).collect::<Result<_>>()?;
                dialect.value(Value::Structure(simulation.invoke_named(&path, positional, json::read_named(named)?)?))
            }
            Request::Explore(query) => query.answer(&self.session)?,

            Request::Subscribe { id, paths, every, kept } => {
                let delivery = if kept { Delivery::Kept } else { Delivery::Sent };
                let every = every.map(|it| it.0);
                let wish = Wish { client, taker: Taker::Subscriber(id), dialect, delivery, paths, every };
                self.subscribers.add(&mut self.session, wish)?
            }
            Request::Record { paths, every } => {
                let every = every.map(|it| it.0);
                let wish = Wish { client, taker: Taker::Recording, dialect, delivery: Delivery::Kept, paths, every };
                self.subscribers.add(&mut self.session, wish)?
            }
            Request::Take { id } => self.subscribers.take(&mut self.session, client, id)?,
            Request::Unsubscribe { id } => {
                self.subscribers.remove(&mut self.session, client, Some(Taker::Subscriber(id)));
                Json::Null
            }
            Request::Csv {} => return self.csv(client).map(Reply::Bytes),
            Request::Leave {} => {
                self.forget(client);
                Json::Null
            }

            Request::Store {} => return simulation.store().map(Reply::Bytes),
            Request::Restore { breakpoint } => {
                self.session.restore(&breakpoint)?;
                self.tell_jump()
            }
            Request::Reset { set } => {
                let values = set.iter().map(|text| assignment(text)).collect::<Result<Vec<_>>>()?;
                self.hold();
                self.fault = None;
                self.session.reset_with(&values)?;
                self.tell_jump()
            }
            Request::Exit {} => self.session.exit()?.into(),
        }))
    }

    /// Starts a run for a client. A [`Notice::Ended`] tells of its end.
    pub fn start(&mut self, client: Client, order: RunOrder) -> Result<()> {
        self.perform(None, |endpoint| endpoint.session.start(order))?;
        self.runner = client;
        Ok(())
    }

    /// Ends the run that is under way, if there is one.
    pub fn hold(&mut self) {
        if let Some(ending) = self.session.hold().transpose() {
            self.tell_end(ending);
        }
    }

    /// Goes on for a moment, and gives how long there is then nothing to do. None means until the next request.
    pub fn advance(&mut self) -> Option<WallTime> {
        if self.is_paused {
            return None;
        }
        let pause = match self.session.advance() {
            Ok(Turn::Running { pause, progress, .. }) => {
                self.subscribers.send(&mut self.session, progress.is_none(), &mut self.notices);
                if progress.is_some() {
                    self.notices.push(Notice::Progress(self.status()));
                }
                Some(pause)
            }
            Ok(Turn::Paused) => {
                self.is_paused = true;
                let mut status = self.status();
                status.paused = true;
                self.notices.push(Notice::Paused(status));
                None
            }
            Ok(Turn::Ended(ending)) => {
                self.tell_end(Ok(ending));
                Some(WallTime::ZERO)
            }
            Err(error) => {
                self.tell_end(Err(error));
                Some(WallTime::ZERO)
            }
            Ok(Turn::Idle { wake, .. }) => wake,
            Ok(_) => None,
        };
        self.tell_change();
        pause
    }

    fn waits_for(&self, client: Client) -> bool {
        self.is_paused && self.runner == client
    }

    fn csv(&mut self, client: Client) -> Result<Vec<u8>> {
        let recording = self.subscribers.recording(&mut self.session, client)?;
        if recording.is_cut {
            let warning = format!("the recording is cut off after {} MiB", recording.csv.len().div_ceil(1 << 20));
            let line = log_line(self.status().time, "smpw", "Warning", &warning);
            self.notices.push(Notice::For(client, json!({ "log": [line] })));
        }
        Ok(recording.csv)
    }

    fn note_fault(&mut self, error: &Error) {
        if matches!(error, Error::Fault(_)) && self.session.status().state == SimulatorState::Aborting {
            self.fault.get_or_insert_with(|| error.to_string());
        }
    }

    fn tell_end(&mut self, ending: Result<Ending>) {
        self.is_paused = false;
        if let Err(error) = &ending {
            self.note_fault(error);
        }
        self.subscribers.send(&mut self.session, false, &mut self.notices);
        self.notices.push(Notice::Ended(ending.map(|_| self.status())));
        self.tell_status();
    }

    fn tell_jump(&mut self) -> Json {
        self.notices.push(Notice::Jumped);
        self.tell_status();
        json!(self.status())
    }

    fn tell_change(&mut self) {
        if self.told != self.phase() {
            self.tell_status();
        }
    }

    fn tell_status(&mut self) {
        self.told = self.phase();
        self.notices.push(Notice::Status(self.status()));
    }

    fn phase(&self) -> (SimulatorState, bool) {
        let status = self.session.status();
        (status.state, status.is_running)
    }
}

fn assignment(text: &str) -> Result<Assignment> {
    Assignment::parse(&text.into()).ok_or_else(|| invalid(format_args!("`{text:.200}` is not of the form PATH=VALUE")))
}

impl std::fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Endpoint").field("session", &self.session).finish_non_exhaustive()
    }
}
