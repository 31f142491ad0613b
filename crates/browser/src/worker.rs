//! The session of this worker, and the request that waits for the end of its run.

use std::time::Duration as WallTime;

use serde::Deserialize;
use serde_json::{Value as Json, json};
use smpw::{Result, Session};
use smpw_protocol::{Audience, Client, Dialect, Endpoint, Notice, Reply, Request, invalid};

use crate::{
    loading::{Load, Rebuild},
    page,
};

/// The only client.
const PAGE: Client = 0;
/// The script has one timer, which a run must find free soon after it has been started.
const LONGEST_PAUSE: WallTime = WallTime::from_millis(20);

#[derive(Default)]
pub struct Worker {
    endpoint: Option<Endpoint>,
    /// The number of the request that waits for the end of the run.
    waiting: Option<u32>,
}

impl Worker {
    pub fn serve(&mut self, number: u32, json: &[u8], files: Vec<Vec<u8>>) {
        let reply = serde_json::from_slice(json).map_err(invalid).and_then(|json| self.answer(json, files));
        if matches!(reply, Ok(Reply::Later)) {
            self.waiting = Some(number);
        }
        self.pass_on_notices();
        page::reply(number, reply);
    }

    fn answer(&mut self, json: Json, files: Vec<Vec<u8>>) -> Result<Reply> {
        let Some(endpoint) = &mut self.endpoint else {
            let load = json.get("load").ok_or_else(|| invalid("no scenario has been loaded"))?;
            return self.enter(Load::deserialize(load).map_err(invalid)?.open(files)?);
        };
        if let Some(rebuild) = json.get("rebuild") {
            let rebuild = Rebuild::deserialize(rebuild).map_err(invalid)?;
            let scenario = endpoint.session().scenario().clone();
            // The old sandboxes go first, since a browser has room for few.
            *endpoint = Endpoint::new(Session::of(&scenario, scenario.empty()), Audience::Sole);
            return self.enter(rebuild.open(&scenario)?);
        }
        let mut request = Request::read(json)?;
        if let Request::Restore { breakpoint } = &mut request {
            *breakpoint = files.concat();
        }
        endpoint.serve(PAGE, Dialect::JavaScript, request)
    }

    fn enter(&mut self, session: Session) -> Result<Reply> {
        let endpoint = self.endpoint.insert(Endpoint::new(session, Audience::Sole));
        endpoint.serve(PAGE, Dialect::JavaScript, Request::Describe {})
    }

    /// Goes on until there is something to tell or to wait for, and gives how long to wait. None if it is idle.
    pub fn advance(&mut self) -> Option<WallTime> {
        loop {
            let endpoint = self.endpoint.as_mut()?;
            let pause = endpoint.advance();
            let is_idle = !endpoint.session().status().is_running;
            let has_told = self.pass_on_notices();
            if has_told || is_idle || pause != Some(WallTime::ZERO) {
                // A model may have logged in Standby, where no other message follows.
                page::flush_log();
                return pause.map(|pause| pause.min(LONGEST_PAUSE));
            }
        }
    }

    /// Says whether there were any.
    fn pass_on_notices(&mut self) -> bool {
        let notices = self.endpoint.as_mut().map(Endpoint::take_notices).unwrap_or_default();
        let has_notices = !notices.is_empty();
        // The page learns of the new status before the promise of its run is settled.
        let mut outcome = None;
        for notice in notices {
            match notice {
                Notice::Status(status) | Notice::Progress(status) => page::send(&json!({ "status": status })),
                Notice::For(_, message) => page::send(&message),
                Notice::Paused(status) => outcome = Some(Ok(status)),
                Notice::Ended(ended) => outcome = Some(ended),
                Notice::Deed(_) | Notice::Jumped => {}
            }
        }
        match (outcome, self.waiting) {
            (Some(outcome), Some(number)) => {
                self.waiting = None;
                page::reply(number, outcome.map(|status| Reply::Json(json!(status))));
            }
            (Some(Err(error)), None) => tracing::warn!("{error}"),
            _ => {}
        }
        has_notices
    }
}
