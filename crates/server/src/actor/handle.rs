//! The requests' side of a simulation's thread.

use std::{
    sync::{
        Arc,
        atomic::Ordering,
        mpsc::{self, SyncSender, TrySendError},
    },
    time::Duration as WallTime,
};

use smpw::{Diagnostics, Scenario, Session, Simulation, Stopper};
use smpw_protocol::{self as protocol, Request};
use tokio::sync::{OwnedSemaphorePermit, oneshot};

use super::{Actor, Caller, GRACE, Order, QUEUE, Reply, SHARED, Shared, Work};
use crate::{
    feed::{Feed, Status},
    mail::Mail,
    problem::{Answer, Problem},
};

/// The times that a simulation is held to.
#[derive(Clone, Copy)]
pub struct Terms {
    /// How long a request waits for its turn.
    pub patience: WallTime,
    /// The real time of one run.
    pub run_time: Option<WallTime>,
}

pub struct Handle {
    shared: Arc<Shared>,
    queue: SyncSender<Work>,
    patience: WallTime,
    runtime: tokio::runtime::Handle,
}

impl Handle {
    /// Starts the thread, which keeps `place` until it ends, and waits for the simulation to be in Standby. It gives the
    /// simulation's warnings too.
    pub async fn start(
        scenario: Scenario,
        status: Status,
        place: OwnedSemaphorePermit,
        terms: Terms,
    ) -> Answer<(Self, Diagnostics)> {
        let shared = Arc::new(Shared {
            feed: Arc::new(Feed::new(status)),
            mail: Mail::new(),
            running: None.into(),
            stopper: Stopper::new(),
            is_overdue: false.into(),
            is_closing: false.into(),
        });
        let (queue, inbox) = mpsc::sync_channel(QUEUE);
        let (report, ready) = oneshot::channel();
        let runtime = tokio::runtime::Handle::current();
        // If the client leaves while the simulation is being made, dropping this ends the thread.
        let handle = Self { shared: shared.clone(), queue, patience: terms.patience, runtime: runtime.clone() };
        let live = move || {
            SHARED.with(|own| _ = own.set(shared.clone()));
            match Session::new(&scenario.stopped_by(&shared.stopper)) {
                Ok(session) => {
                    let warnings = session.simulation().warnings().clone();
                    let actor = Actor::new(session, shared.clone(), terms.run_time, runtime);
                    let _ = report.send(Ok(warnings));
                    actor.live(&inbox);
                }
                Err(error) => drop(report.send(Err(error))),
            }
            drop(place);
            shared.feed.events.send_modify(|events| events.closed = true);
            shared.mail.close();
        };
        let spawned = std::thread::Builder::new().name("simulation".into()).stack_size(smpw::LARGE_STACK).spawn(live);
        spawned.map_err(|cause| Problem::limit(format!("no further simulation can be started: {cause}")))?;
        let warnings = ready.await.map_err(Problem::internal)??;
        Ok((handle, warnings))
    }

    pub fn feed(&self) -> &Feed {
        &self.shared.feed
    }

    pub fn mail(&self) -> &Mail {
        &self.shared.mail
    }

    pub fn status(&self) -> Status {
        self.shared.feed.status()
    }

    /// Does work on the simulation's thread, unless the client has given up before its turn.
    async fn ask<T: Send + 'static>(
        &self,
        patience: WallTime,
        work: impl FnOnce(&mut Actor, Reply<T>) + Send + 'static,
    ) -> Answer<T> {
        let (reply, answer) = oneshot::channel();
        let work = move |actor: &mut Actor| {
            if !reply.is_closed() {
                work(actor, reply);
            }
        };
        self.queue.try_send(Box::new(work)).map_err(|refusal| match refusal {
            TrySendError::Full(_) => Problem::limit(format!("{QUEUE} requests wait for this simulation already")),
            TrySendError::Disconnected(_) => Problem::missing("simulation"),
        })?;
        let answered = tokio::time::timeout(patience, answer).await;
        let answered =
            answered.map_err(|_| Problem::conflict(format!("the simulation has been busy for {patience:?}")))?;
        answered.map_err(|_| Problem::missing("simulation"))?
    }

    /// Serves a request of the protocol.
    pub async fn serve(&self, caller: Caller, request: Request) -> Answer<protocol::Reply> {
        if matches!(request, Request::Hold {} | Request::Reset { .. }) {
            self.shared.interrupt();
        }
        let runs = matches!(request, Request::Run { .. } | Request::Step { .. } | Request::Proceed {});
        // A run has a limit of its own.
        let patience = if runs && !caller.by_mail { WallTime::MAX } else { self.patience };
        self.ask(patience, move |actor, reply| actor.serve(caller, request, reply)).await
    }

    /// Does what the protocol has no verb for. With a `deed`, it may change the simulation.
    pub async fn access<T: Send + 'static>(
        &self,
        deed: Option<String>,
        work: impl FnOnce(&Simulation) -> smpw::Result<T> + Send + 'static,
    ) -> Answer<T> {
        let access = move |actor: &mut Actor, reply: Reply<T>| {
            let result = actor.endpoint.access(deed, work);
            actor.pass_on_notices();
            let _ = reply.send(result.map_err(Problem::from));
        };
        self.ask(self.patience, access).await
    }

    pub async fn run(&self, order: Order) -> Answer<Status> {
        let patience = if order.wait { WallTime::MAX } else { self.patience };
        self.ask(patience, move |actor, reply| actor.run(order, reply)).await
    }

    /// Asks the thread to exit the simulation and end, and soon stops the model that keeps it from that.
    pub fn close(&self) {
        if self.shared.is_closing.swap(true, Ordering::SeqCst) {
            return;
        }
        let stopper = self.shared.stopper.clone();
        self.runtime.spawn(async move {
            tokio::time::sleep(GRACE).await;
            stopper.stop("it was still running when its simulation was deleted");
        });
        self.shared.interrupt();
        // If the queue is full, the thread is awake anyway.
        let _ = self.queue.try_send(Box::new(|_| {}));
    }

    /// Waits for the thread to end, but not for ever.
    pub async fn closed(&self) {
        let mut events = self.feed().events.subscribe();
        let closed = async { events.wait_for(|events| events.closed).await.is_ok() };
        let _ = tokio::time::timeout(self.patience, closed).await;
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.close();
    }
}
