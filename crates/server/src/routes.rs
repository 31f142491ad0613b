//! The routes. `openapi.yaml` is their contract, and the tests hold them to it.

mod events;
mod scenarios;
mod session;
mod simulations;
mod values;

use std::sync::Arc;

use axum::{
    Json, Router,
    extract::{DefaultBodyLimit, FromRequestParts, Path, State},
    http::{StatusCode, header, request::Parts},
    middleware,
    response::{IntoResponse, Response},
    routing::{delete, get, post},
};
use serde_json::json;

use crate::{
    access,
    actor::Handle,
    connections,
    problem::{self, Problem},
    service::Service,
};

/// The most bytes of a request in JSON.
const JSON_BYTES: usize = 4 << 20;

const UNKNOWN: &str = "there is no such route; this smpw serves those under /v1, which /openapi.yaml describes";

type Shared = State<Arc<Service>>;

pub fn router(service: Arc<Service>, token: Option<&str>) -> Router {
    let large = DefaultBodyLimit::max(service.limits.upload_bytes);
    let description = ([(header::CONTENT_TYPE, "application/yaml")], include_str!("../openapi.yaml"));
    let guarded = Router::new()
        .route("/openapi.yaml", get(description))
        .route("/v1/scenarios", get(scenarios::list).post(scenarios::upload).layer(large))
        .route("/v1/scenarios/{id}", delete(scenarios::remove))
        .route("/v1/simulations", get(simulations::list).post(simulations::create))
        .route("/v1/simulations/{id}", get(simulations::status).delete(simulations::remove))
        .route("/v1/simulations/{id}/run", post(simulations::run))
        .route("/v1/simulations/{id}/step", post(simulations::step))
        .route("/v1/simulations/{id}/hold", post(simulations::hold))
        .route("/v1/simulations/{id}/breakpoint", get(simulations::store).put(simulations::restore).layer(large))
        .route("/v1/simulations/{id}/inventory", get(values::inventory))
        .route("/v1/simulations/{id}/values", get(values::read).patch(values::write))
        .route("/v1/simulations/{id}/invoke", post(values::invoke))
        .route("/v1/simulations/{id}/recording", get(events::recording))
        .route("/v1/simulations/{id}/events", get(events::stream))
        .route("/v1/simulations/{id}/session", post(session::request))
        .route("/v1/simulations/{id}/messages", get(session::messages))
        .fallback(async || Problem::new(StatusCode::NOT_FOUND, UNKNOWN))
        .layer(DefaultBodyLimit::max(JSON_BYTES))
        .layer(middleware::map_request_with_state(service.limits.idle_time, connections::bound_stalls))
        .layer(middleware::from_fn_with_state(token.map(access::digest), access::guard));
    let health = get(Json(json!({ "status": "ok" }))).layer(middleware::map_response(access::close));
    guarded.route("/health", health).layer(middleware::map_response(problem::uniform)).with_state(service)
}

/// The simulation that the route names.
struct Addressed(Arc<Handle>);

impl FromRequestParts<Arc<Service>> for Addressed {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, service: &Arc<Service>) -> Result<Self, Response> {
        let Path(id) = Path::<String>::from_request_parts(parts, service).await.map_err(IntoResponse::into_response)?;
        service.simulation(&id).map(Self).map_err(IntoResponse::into_response)
    }
}
