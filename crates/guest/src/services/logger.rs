//! The logger (5.3.1). The macros [`info!`](crate::info), [`event!`](crate::event), [`warning!`](crate::warning),
//! [`error!`](crate::error) and [`debug!`](crate::debug) log as the running model.

use std::fmt;

use crate::bindings::logger;
use crate::runtime::{current, is_muted};
use crate::{LogKind, Object};

/// `QueryLogMessageKind` (5.3.1c).
pub fn query_kind(name: &str) -> LogKind {
    LogKind(logger::query_log_message_kind(name))
}

/// `Log` (5.3.1f), as the running model. A message that would be dropped is not formatted.
#[inline]
pub fn log(kind: LogKind, message: fmt::Arguments<'_>) {
    if !is_muted(kind) {
        log_as(current().map_or(Object::SIMULATOR, |core| core.this), kind, message);
    }
}

/// `Log` (5.3.1f), with any sender.
pub fn log_as(sender: Object, kind: LogKind, message: fmt::Arguments<'_>) {
    let text = message.to_string();
    logger::log(sender.0, &text, kind.0);
}

/// Logs an Information message, formatted like `format!`.
#[macro_export]
macro_rules! info {
    ($($message:tt)*) => { $crate::logger::log($crate::LogKind::INFORMATION, format_args!($($message)*)) };
}

/// Logs an Event message, formatted like `format!`.
#[macro_export]
macro_rules! event {
    ($($message:tt)*) => { $crate::logger::log($crate::LogKind::EVENT, format_args!($($message)*)) };
}

/// Logs a Warning message, formatted like `format!`.
#[macro_export]
macro_rules! warning {
    ($($message:tt)*) => { $crate::logger::log($crate::LogKind::WARNING, format_args!($($message)*)) };
}

/// Logs an Error message, formatted like `format!`.
#[macro_export]
macro_rules! error {
    ($($message:tt)*) => { $crate::logger::log($crate::LogKind::ERROR, format_args!($($message)*)) };
}

/// Logs a Debug message, formatted like `format!`.
#[macro_export]
macro_rules! debug {
    ($($message:tt)*) => { $crate::logger::log($crate::LogKind::DEBUG, format_args!($($message)*)) };
}
