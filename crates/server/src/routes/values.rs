//! Fields, failures, properties and operations.

use axum::{
    Json,
    extract::{Query, State},
    http::StatusCode,
};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use smpw::{Simulation, inventory::Inventory};
use smpw_protocol::{Dialect, json};

use super::{Addressed, Shared};
use crate::problem::{Answer, Problem};

/// The most paths of one request.
const MAX_PATHS: usize = 1000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Writing {
    path: String,
    value: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Invocation {
    path: String,
    #[serde(default)]
    arguments: Map<String, Value>,
}

fn bounded<T>(paths: Vec<T>) -> Answer<Vec<T>> {
    let refusal = || Problem::invalid(format!("a request needs from 1 to {MAX_PATHS} paths"));
    Some(paths).filter(|paths| (1..=MAX_PATHS).contains(&paths.len())).ok_or_else(refusal)
}

pub async fn read(Addressed(simulation): Addressed, Query(query): Query<Vec<(String, String)>>) -> Answer<Json<Value>> {
    let patterns = bounded(query.into_iter().filter(|(key, _)| key == "path").map(|(_, path)| path).collect())?;
    let read = move |simulation: &Simulation| {
        let values = simulation.values(&patterns)?.into_iter();
        let values: Value =
            values.map(|(path, value)| (path, value.map(|value| Dialect::Plain.value(value)))).collect();
        Ok(json!({ "time": simulation.time().as_secs_f64(), "values": values }))
    };
    simulation.access(None, read).await.map(Json)
}

pub async fn write(Addressed(simulation): Addressed, Json(body): Json<Vec<Writing>>) -> Answer<StatusCode> {
    let pair = |Writing { path, value }| Ok((path, json::read(value)?));
    let values = bounded(body)?.into_iter().map(pair).collect::<Answer<Vec<_>>>()?;
    let deed = match &values[..] {
        [(path, value)] => format!("set {path:.200} to {:.200}", value.to_string()),
        _ => format!("set {} values", values.len()),
    };
    simulation.access(Some(deed), move |simulation| simulation.set_all(values)).await?;
    Ok(StatusCode::NO_CONTENT)
}

pub async fn invoke(Addressed(simulation): Addressed, Json(body): Json<Invocation>) -> Answer<Json<Value>> {
    let arguments = json::read_named(body.arguments)?;
    let deed = format!("invoked {:.200}", body.path);
    let invoke = move |simulation: &Simulation| simulation.invoke_named(&body.path, Vec::new(), arguments);
    let results = simulation.access(Some(deed), invoke).await?;
    Ok(Json(Dialect::Plain.value(smpw::Value::Structure(results))))
}

pub async fn inventory(State(service): Shared, Addressed(simulation): Addressed) -> Answer<Json<Inventory>> {
    let scenario = service.scenario(&simulation.status().scenario)?;
    simulation.access(None, move |simulation| Inventory::of(&scenario, simulation)).await.map(Json)
}
