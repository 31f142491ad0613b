//! The life of a simulation.

use std::num::NonZeroU64;

use axum::{
    Json,
    body::Bytes,
    extract::{Path, Query, State},
    http::StatusCode,
};
use serde::Deserialize;
use smpw::{Duration, RunOrder};
use smpw_protocol::{Client, Request};

use super::{Addressed, Shared};
use crate::{
    actor::{Caller, Order},
    feed::Status,
    problem::{Answer, Problem},
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Creation {
    scenario: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Running {
    #[serde(rename = "for")]
    duration: Option<String>,
    speed: Option<f64>,
    #[serde(default)]
    record: Vec<String>,
    every: Option<String>,
    wait: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stepping {
    instants: Option<NonZeroU64>,
    #[serde(default)]
    record: Vec<String>,
    every: Option<String>,
}

#[derive(Deserialize)]
pub struct Restoring {
    client: Option<Client>,
}

fn time(key: &str, text: Option<&str>) -> Answer<Option<Duration>> {
    text.map(str::parse).transpose().map_err(|cause| Problem::invalid(format!("`{key}`: {cause}")))
}

pub async fn list(State(service): Shared) -> Json<Vec<Status>> {
    Json(service.statuses())
}

pub async fn create(State(service): Shared, Json(body): Json<Creation>) -> Answer<(StatusCode, Json<Status>)> {
    Ok((StatusCode::CREATED, Json(service.add_simulation(body.scenario).await?.0)))
}

pub async fn status(Addressed(simulation): Addressed) -> Json<Status> {
    Json(simulation.status())
}

pub async fn remove(State(service): Shared, Path(id): Path<String>) -> Answer<StatusCode> {
    service.remove_simulation(&id).await.map(|()| StatusCode::NO_CONTENT)
}

pub async fn run(Addressed(simulation): Addressed, Json(body): Json<Running>) -> Answer<(StatusCode, Json<Status>)> {
    let every = time("every", body.every.as_deref())?;
    let duration = time("for", body.duration.as_deref())?;
    let wait = body.wait.unwrap_or(duration.is_some());
    let run = RunOrder::new().duration(duration).speed(body.speed);
    let status = simulation.run(Order { run, record: body.record, every, wait }).await?;
    Ok((if wait { StatusCode::OK } else { StatusCode::ACCEPTED }, Json(status)))
}

pub async fn step(Addressed(simulation): Addressed, Json(body): Json<Stepping>) -> Answer<Json<Status>> {
    let every = time("every", body.every.as_deref())?;
    let run = RunOrder::new().instants(body.instants.map_or(1, NonZeroU64::get));
    simulation.run(Order { run, record: body.record, every, wait: true }).await.map(Json)
}

pub async fn hold(Addressed(simulation): Addressed) -> Answer<Json<Status>> {
    simulation.serve(Caller::default(), Request::Hold {}).await?;
    Ok(Json(simulation.status()))
}

pub async fn store(Addressed(simulation): Addressed) -> Answer<Vec<u8>> {
    simulation.access(None, smpw::Simulation::store).await
}

pub async fn restore(
    Addressed(simulation): Addressed,
    Query(Restoring { client }): Query<Restoring>,
    breakpoint: Bytes,
) -> Answer<Json<Status>> {
    let caller = Caller { client: client.unwrap_or_default(), ..Caller::default() };
    let restored = simulation.serve(caller, Request::Restore { breakpoint: breakpoint.into() }).await;
    // A client of the protocol gets the refusals that the protocol has.
    restored.map_err(|problem| if client.is_some() { problem } else { Problem::of_a_route(problem) })?;
    Ok(Json(simulation.status()))
}
