//! The protocol of a session, by which the app, `smpw.connect` and JavaScript's `connect` are attached.

use axum::{
    Json,
    extract::Query,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Deserialize;
use serde_json::{Value, json};
use smpw_protocol::{Client, Dialect, Reply, Request};

use super::Addressed;
use crate::{
    actor::{ANONYMOUS, Caller},
    problem::{Answer, Problem},
};

#[derive(Deserialize)]
pub struct Asking {
    client: Option<Client>,
    #[serde(default)]
    dialect: Dialect,
    wait: Option<bool>,
}

#[derive(Deserialize)]
pub struct Collecting {
    client: Option<Client>,
    after: Option<u64>,
    wait: Option<bool>,
}

pub async fn request(
    Addressed(simulation): Addressed,
    Query(asking): Query<Asking>,
    Json(body): Json<Value>,
) -> Answer<Response> {
    let request = Request::read(body)?;
    if matches!(request, Request::Restore { .. }) {
        return Err(Problem::invalid("a breakpoint is restored by `PUT …/breakpoint`"));
    }
    let client = asking.client.unwrap_or(ANONYMOUS);
    let caller = Caller { client, dialect: asking.dialect, by_mail: asking.wait == Some(false) };
    Ok(match simulation.serve(caller, request).await? {
        Reply::Json(value) => Json(json!({ "value": value })).into_response(),
        Reply::Bytes(bytes) => bytes.into_response(),
        Reply::Later => (StatusCode::ACCEPTED, Json(json!({ "value": null }))).into_response(),
    })
}

pub async fn messages(Addressed(simulation): Addressed, Query(at): Query<Collecting>) -> impl IntoResponse {
    let messages = simulation.mail().collect(at.client.unwrap_or(ANONYMOUS), at.after, at.wait.unwrap_or(true)).await;
    ([(header::CONTENT_TYPE, "application/json"), (header::CACHE_CONTROL, "no-store")], messages)
}
