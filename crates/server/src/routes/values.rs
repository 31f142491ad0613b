//! Fields, failures, properties and operations.

use axum::{
    Json,
    extract::{Query, State},
    http::StatusCode,
};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use smpw::{Simulation, internal::Inventory};

use super::{Addressed, Shared};
use crate::{
    json,
    problem::{Answer, Problem},
};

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
        let values = simulation.values(&patterns)?.into_iter().map(|(path, value)| (path, value.map(json::of)));
        Ok(json!({ "time": simulation.time().as_secs_f64(), "values": values.collect::<Value>() }))
    };
    simulation.access(read).await.map(Json)
}

pub async fn write(Addressed(simulation): Addressed, Json(body): Json<Vec<Writing>>) -> Answer<StatusCode> {
    let body = bounded(body)?;
    let write = move |simulation: &Simulation| {
        let (simulator, mut checked) = (simulation.simulator(), Vec::new());
        for Writing { path, value } in body {
            let object = simulation.find(&path)?;
            let value = simulation.fitted(object, json::value(value)?)?;
            simulator.check_value(simulator.type_of(object)?, &value)?;
            checked.push((object, value));
        }
        Ok(checked.into_iter().try_for_each(|(object, value)| simulator.set(object, value))?)
    };
    simulation.access(write).await.map(|()| StatusCode::NO_CONTENT)
}

pub async fn invoke(Addressed(simulation): Addressed, Json(body): Json<Invocation>) -> Answer<Json<Value>> {
    let arguments = json::named(body.arguments)?;
    let invoke = move |simulation: &Simulation| {
        let results = simulation.invoke_named(&body.path, Vec::new(), arguments)?;
        Ok(json::of(smpw::Value::Structure(results)))
    };
    simulation.access(invoke).await.map(Json)
}

pub async fn inventory(State(service): Shared, Addressed(simulation): Addressed) -> Answer<Json<Inventory>> {
    let scenario = service.scenario(&simulation.status().scenario)?;
    simulation.access(move |simulation| Ok(Inventory::of(&scenario, simulation)?)).await.map(Json)
}
