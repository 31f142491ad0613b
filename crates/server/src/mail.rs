//! The messages of the protocol that wait for a simulation's clients, which `GET …/messages` hands out.

use std::{
    collections::HashMap,
    fmt::Write,
    sync::Mutex,
    time::{Duration, Instant},
};

use serde_json::{Value as Json, json};
use smpw_protocol::{Client, Status};
use tokio::sync::watch;

use crate::{feed::lock, ring::Ring};

const KEPT_BYTES: usize = 8 << 20;
/// How long a request waits for news. It is short, since a browser has only six connections for all its pages.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// How long fields are sampled for a client that has gone silent. A page in the background may poll once a minute.
const LEASE: Duration = Duration::from_secs(150);

/// Whom a message is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address {
    /// All who are attached.
    All,
    /// All who are attached, and those who come later.
    Log,
    One(Client),
}

#[derive(Debug)]
struct Board {
    messages: Ring<Address>,
    /// The latest status. Those of a run's progress are not kept as messages.
    status: Status,
    is_closed: bool,
}

#[derive(Debug)]
pub struct Mail {
    board: watch::Sender<Board>,
    /// When each client that has subscriptions was last heard of.
    leases: Mutex<HashMap<Client, Instant>>,
}

impl Mail {
    pub fn new() -> Self {
        let board = Board { messages: Ring::new(KEPT_BYTES), status: Status::default(), is_closed: false };
        Self { board: watch::Sender::new(board), leases: Mutex::default() }
    }

    pub fn send(&self, address: Address, message: &Json) {
        let text = message.to_string().into();
        self.board.send_modify(|board| board.messages.push(address, text));
    }

    pub fn show(&self, status: Status) {
        self.board.send_modify(|board| board.status = status);
    }

    pub fn close(&self) {
        self.board.send_modify(|board| board.is_closed = true);
    }

    /// Notes whether fields are sampled for a client that has just been served.
    pub fn lease(&self, client: Client, has_subscriptions: bool) {
        let mut leases = lock(&self.leases);
        if has_subscriptions {
            leases.insert(client, Instant::now());
        } else {
            leases.remove(&client);
        }
    }

    /// Ends the leases of the clients that have gone silent, and names those.
    pub fn take_expired(&self) -> Vec<Client> {
        lock(&self.leases).extract_if(|_, heard| heard.elapsed() > LEASE).map(|(client, _)| client).collect()
    }

    /// A client's messages after a position, as JSON. Without a position, the log so far.
    pub async fn collect(&self, client: Client, after: Option<u64>, wait: bool) -> String {
        let mut board = self.board.subscribe();
        let has_news = |board: &Board| board.is_closed || after.is_none_or(|after| board.messages.last() > after);
        if wait && !has_news(&board.borrow_and_update()) {
            let _ = tokio::time::timeout(LONGEST_WAIT, board.changed()).await;
        }
        let is_subscribed = lock(&self.leases).get_mut(&client).map(|heard| *heard = Instant::now()).is_some();

        let board = board.borrow();
        let is_wanted = |address: Address| match address {
            Address::Log => true,
            Address::All => after.is_some(),
            Address::One(own) => after.is_some() && own == client,
        };
        let wanted = board.messages.after(after.unwrap_or(0)).filter(|message| is_wanted(message.kind));
        let messages: Vec<_> = wanted.map(|message| message.data.clone()).collect();
        let head = json!({
            "position": board.messages.last(),
            "lost": after.map_or(0, |after| board.messages.lost_after(after)),
            "subscribed": is_subscribed,
            "closed": board.is_closed,
            "status": board.status,
        });
        drop(board);

        // The messages are JSON already, so they are spliced in.
        let mut text = head.to_string();
        text.pop();
        let _ = write!(text, ",\"messages\":[{}]}}", messages.join(","));
        text
    }
}
