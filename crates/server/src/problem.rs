//! Errors as the service reports them.

use axum::{
    Json,
    body::to_bytes,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;
use smpw::{Diagnostic, Error, ExceptionKind};
use smpw_protocol::Failure;

pub type Answer<T> = Result<T, Problem>;

#[derive(Clone, Debug, Serialize)]
pub struct Problem {
    #[serde(skip)]
    status: StatusCode,
    #[serde(flatten)]
    failure: Box<Failure>,
    /// The library's error that it stands for.
    #[serde(skip)]
    source: Option<Box<Error>>,
}

impl Problem {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        let failure = Failure { kind: "request", message: message.into(), ..Failure::default() };
        Self { status, failure: failure.into(), source: None }
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        let mut problem = Self::new(StatusCode::UNPROCESSABLE_ENTITY, message);
        problem.failure.kind = "input";
        problem
    }

    /// To the routes that run and restore, the wrong state is a fault of the request, and no exception.
    pub fn of_a_route(problem: impl Into<Self>) -> Self {
        let problem = problem.into();
        if problem.source.as_deref().is_some_and(is_too_soon) {
            Self::conflict(problem.failure.message)
        } else {
            problem
        }
    }

    /// For the command line.
    pub fn into_error(self) -> Error {
        self.source.map_or_else(|| Diagnostic::error(self.failure.message).into(), |error| *error)
    }

    pub fn conflict(message: impl Into<String>) -> Self {
        Self::new(StatusCode::CONFLICT, message)
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(StatusCode::TOO_MANY_REQUESTS, message)
    }

    pub fn missing(what: &str) -> Self {
        Self::new(StatusCode::NOT_FOUND, format!("there is no such {what}"))
    }

    pub fn internal(cause: impl std::fmt::Display) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, cause.to_string())
    }
}

impl<E: Into<Error>> From<E> for Problem {
    fn from(error: E) -> Self {
        let error = error.into();
        let is_conflict = is_too_soon(&error) || matches!(error, Error::Fault(_));
        let status = if is_conflict { StatusCode::CONFLICT } else { StatusCode::UNPROCESSABLE_ENTITY };
        Self { status, failure: Failure::from(&error).into(), source: Some(error.into()) }
    }
}

fn is_too_soon(error: &Error) -> bool {
    matches!(error, Error::Exception(exception) if exception.is(ExceptionKind::InvalidSimulatorState))
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.status, Json(self)).into_response()
    }
}

/// Gives the framework's own refusals, which are plain text, the form of all others.
pub async fn uniform(response: Response) -> Response {
    let is_json = response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == "application/json");
    if is_json || !response.status().is_client_error() {
        return response;
    }
    let (mut parts, body) = response.into_parts();
    let text = to_bytes(body, 1 << 16).await.ok().filter(|text| !text.is_empty());
    let reason = parts.status.canonical_reason().unwrap_or_default();
    let problem = Problem::new(parts.status, text.as_deref().map_or(reason.into(), String::from_utf8_lossy));
    parts.headers.remove(header::CONTENT_TYPE);
    parts.headers.remove(header::CONTENT_LENGTH);
    (parts.headers, problem).into_response()
}
