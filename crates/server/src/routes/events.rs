//! Samples and logs.

use std::convert::Infallible;

use axum::{
    extract::Query,
    http::{HeaderMap, header},
    response::{
        IntoResponse, Sse,
        sse::{Event, KeepAlive},
    },
};
use futures_util::{StreamExt, stream};
use serde::Deserialize;

use super::Addressed;
use crate::{
    feed::lock,
    problem::{Answer, Problem},
};

#[derive(Deserialize)]
pub struct Position {
    after: Option<u64>,
    follow: Option<bool>,
}

pub async fn recording(Addressed(simulation): Addressed) -> Answer<impl IntoResponse> {
    let csv = Some(lock(&simulation.feed().recording).bytes()).filter(|csv| !csv.is_empty());
    let csv = csv.ok_or_else(|| Problem::conflict("nothing has been recorded; give a run `record`"))?;
    Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8")], csv))
}

pub async fn stream(
    Addressed(simulation): Addressed,
    Query(at): Query<Position>,
    headers: HeaderMap,
) -> impl IntoResponse {
    // A client that connects again sends its first URL, and this header.
    let resumed = headers.get("last-event-id").and_then(|id| id.to_str().ok()?.parse().ok());
    let start = Some((simulation.feed().events.subscribe(), resumed.or(at.after).unwrap_or(0)));
    let batches = stream::unfold(start, move |position| async move {
        let (mut events, after) = position?;
        loop {
            let (batch, closed) = {
                let events = events.borrow_and_update();
                (events.after(after), events.closed)
            };
            let goes_on = at.follow.unwrap_or(true) && !closed;
            if let Some(last) = batch.last().map(|event| event.id) {
                return Some((stream::iter(batch), goes_on.then_some((events, last))));
            }
            if !goes_on || events.changed().await.is_err() {
                return None;
            }
        }
    });
    let event = |it: crate::feed::Event| {
        Ok::<_, Infallible>(Event::default().id(it.id.to_string()).event(it.kind).data(it.data))
    };
    Sse::new(batches.flatten().map(event)).keep_alive(KeepAlive::default())
}
