//! Which client a session's subscriptions and recordings belong to, and how their rows get there.

use serde_json::{Value as Json, json};
use smpw::{
    Column, Duration, Result, Session, Table,
    session::{Capacity, Recording, Subscription},
};

use crate::{Audience, Client, Dialect, Notice, invalid};

/// More values than this do not wait for the next tick of the run.
const MAX_UNSENT: usize = 100_000;
/// The most values that are kept for all clients together. A simulation never waits for a client.
const MAX_KEPT: usize = 4_000_000;
/// The most subscriptions and recordings of a shared session.
const MAX_SHARED: usize = 256;

/// Where rows go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Taker {
    /// The client's one recording.
    Recording,
    /// The subscription that the client has given this number.
    Subscriber(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Delivery {
    /// Rows are sent as they come.
    Sent,
    /// They are kept until the client asks.
    Kept,
    /// Too many have been kept, so it has been ended.
    Overflowed,
}

struct Subscriber {
    client: Client,
    taker: Taker,
    dialect: Dialect,
    delivery: Delivery,
    subscription: Subscription,
}

pub(crate) struct Subscribers {
    all: Vec<Subscriber>,
    audience: Audience,
}

/// What to sample, and for whom.
pub(crate) struct Wish {
    pub client: Client,
    pub taker: Taker,
    pub dialect: Dialect,
    pub delivery: Delivery,
    pub paths: Vec<String>,
    pub every: Option<Duration>,
}

impl Subscribers {
    pub fn new(audience: Audience) -> Self {
        Self { all: Vec::new(), audience }
    }

    /// Starts to sample, in place of what the taker had, and gives the columns.
    pub fn add(&mut self, session: &mut Session, wish: Wish) -> Result<Json> {
        let Wish { client, taker, dialect, delivery, paths, every } = wish;
        if self.audience == Audience::Shared && self.all.len() >= MAX_SHARED {
            return Err(invalid(format_args!("the simulation has {MAX_SHARED} subscriptions and recordings already")));
        }
        let subscription = match (taker, self.audience) {
            (Taker::Subscriber(_), _) => session.subscribe(paths, every),
            (Taker::Recording, Audience::Sole) => session.record(paths, every, Capacity::EndRunAt(512 << 20)),
            // One who only watches must not end the run of another.
            (Taker::Recording, Audience::Shared) => session.record(paths, every, Capacity::CutAt(32 << 20)),
        }?;
        self.remove(session, client, Some(taker));
        self.all.push(Subscriber { client, taker, dialect, delivery, subscription });
        Ok(session.columns(subscription)?.iter().map(column).collect())
    }

    /// Ends one subscription of a client, or all.
    pub fn remove(&mut self, session: &mut Session, client: Client, taker: Option<Taker>) {
        let is_named = |it: &mut Subscriber| it.client == client && taker.is_none_or(|taker| taker == it.taker);
        for subscriber in self.all.extract_if(.., is_named) {
            // Its fields may have gone in a restore, and it with them.
            let _ = session.unsubscribe(subscriber.subscription);
        }
    }

    pub fn has(&self, client: Client) -> bool {
        self.all.iter().any(|subscriber| subscriber.client == client)
    }

    fn find(&self, client: Client, taker: Taker) -> Option<&Subscriber> {
        self.all.iter().find(|subscriber| subscriber.client == client && subscriber.taker == taker)
    }

    pub fn recording(&self, session: &mut Session, client: Client) -> Result<Recording> {
        let subscriber = self.find(client, Taker::Recording);
        session.recording(subscriber.ok_or_else(|| invalid("nothing is recorded; call `record` first"))?.subscription)
    }

    /// The rows that have been kept, with their columns and the primitive types of those.
    pub fn take(&self, session: &mut Session, client: Client, id: u32) -> Result<Json> {
        let subscriber = self.find(client, Taker::Subscriber(id));
        let subscriber = subscriber.ok_or_else(|| invalid("these fields are no longer sampled"))?;
        if subscriber.delivery == Delivery::Overflowed {
            return Err(invalid(format_args!("more than {MAX_KEPT} samples have waited to be taken, and are lost")));
        }
        let table = session.take_samples(subscriber.subscription)?;
        let columns = session.columns(subscriber.subscription)?;
        let mut rows = samples(&table, columns, subscriber.dialect);
        rows["columns"] = columns.iter().map(column).collect();
        rows["kinds"] = columns.iter().map(|column| format!("{:?}", column.kind)).collect();
        Ok(rows)
    }

    /// Sends the rows that wait: all of them, or with `only_many` those of which there are many.
    pub fn send(&mut self, session: &mut Session, only_many: bool, notices: &mut Vec<Notice>) {
        let least = if only_many { MAX_UNSENT } else { 1 };
        let mut kept = 0;
        for subscriber in &mut self.all {
            let Subscriber { client, taker: Taker::Subscriber(id), dialect, subscription, .. } = *subscriber else {
                continue;
            };
            let waiting = session.waiting_samples(subscription);
            if subscriber.delivery == Delivery::Kept {
                kept += waiting;
            } else if waiting >= least
                && let Ok(table) = session.take_samples(subscription)
                && let Ok(columns) = session.columns(subscription)
            {
                let message = json!({ "subscriber": id, "samples": samples(&table, columns, dialect) });
                notices.push(Notice::For(client, message));
            }
        }
        if kept > MAX_KEPT
            && let Some(largest) = self.all.iter_mut().max_by_key(|it| session.waiting_samples(it.subscription))
        {
            largest.delivery = Delivery::Overflowed;
            let _ = session.unsubscribe(largest.subscription);
        }
    }
}

fn column(column: &Column) -> Json {
    let literals: Json = column.literals.iter().map(|it| json!({ "name": it.name, "value": it.value })).collect();
    json!({ "path": column.path, "unit": column.unit, "literals": literals })
}

fn samples(table: &Table, columns: &[Column], dialect: Dialect) -> Json {
    let cells =
        |(index, column)| table.values(index).iter().map(|it| dialect.cell(column, it.as_ref())).collect::<Json>();
    let times: Json = table.times().iter().map(|time| time.as_secs_f64()).collect();
    let values: Json = columns.iter().enumerate().map(cells).collect();
    [("times", times), ("values", values)].into_iter().collect()
}
