//! The protocol of a [`smpw::Session`], which `docs/protocol.md` describes.
//!
//! A browser's worker and the HTTP service both hand each [`Request`] to an [`Endpoint`], and pass on its [`Notice`]s.
//! Like the session, it has no thread and no clock, and it does not know how its messages travel.

mod answers;
mod endpoint;
mod exploring;
pub mod json;
mod request;
mod subscribers;

pub use crate::{
    answers::{Failure, Status, log_line},
    endpoint::{Audience, Endpoint, Notice, Reply},
    exploring::Query,
    json::Dialect,
    request::{Request, Whole},
};

/// A number that a client has chosen for itself. Its subscriptions and its recording are its own.
pub type Client = u64;

/// An error in what a client has sent.
pub fn invalid(cause: impl std::fmt::Display) -> smpw::Error {
    smpw::Diagnostic::error(cause).into()
}
