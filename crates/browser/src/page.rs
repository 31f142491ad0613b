//! The messages to the page: replies, states, samples and log messages. `web/src/connection.ts` reads them.

use std::{cell::RefCell, fmt::Debug, sync::Once};

use serde_json::{Value as Json, json};
use smpw::{LogRecord, Result};
use smpw_protocol::{Failure, Reply, log_line};
use tracing::{Event, Level, Metadata, Subscriber, field::Field, span};

/// More log messages than this do not wait for the next message of another kind.
const MAX_WAITING: usize = 1000;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Sends JSON, and with it some bytes unless their address is null. It reads no more than it is told.
    safe fn post(json: *const u8, json_size: usize, bytes: *const u8, size: usize);
    /// Says why this module is about to trap.
    safe fn panicked(text: *const u8, size: usize);
}

thread_local! {
    static LOG: RefCell<Vec<Json>> = const { RefCell::new(Vec::new()) };
}

fn send_with(message: &Json, bytes: Option<&[u8]>) {
    let text = message.to_string();
    post(text.as_ptr(), text.len(), bytes.map_or(std::ptr::null(), <[u8]>::as_ptr), bytes.map_or(0, <[u8]>::len));
}

pub fn flush_log() {
    let messages = LOG.take();
    if !messages.is_empty() {
        send_with(&json!({ "log": messages }), None);
    }
}

pub fn send(message: &Json) {
    flush_log();
    send_with(message, None);
}

pub fn reply(number: u32, reply: Result<Reply>) {
    flush_log();
    match reply {
        Ok(Reply::Json(value)) => send(&json!({ "reply": number, "value": value })),
        Ok(Reply::Bytes(bytes)) => send_with(&json!({ "reply": number }), Some(&bytes)),
        Ok(Reply::Later) => {}
        Err(error) => send(&json!({ "reply": number, "error": Failure::from(&error) })),
    }
}

pub fn log(record: &LogRecord<'_>) {
    note(record.time.as_secs_f64(), record.sender, record.kind_name, record.message);
}

fn note(time: f64, sender: &str, kind: &str, message: &str) {
    let waiting = LOG.with_borrow_mut(|log| {
        log.push(log_line(time, sender, kind, message));
        log.len()
    });
    if waiting >= MAX_WAITING {
        flush_log();
    }
}

/// Sends panics and the library's own warnings to the page too.
pub fn install() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        std::panic::set_hook(Box::new(|panic| {
            let text = panic.to_string();
            panicked(text.as_ptr(), text.len());
        }));
        let _ = tracing::subscriber::set_global_default(Warnings);
    });
}

struct Warnings;

impl Subscriber for Warnings {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && *metadata.level() <= Level::WARN
    }

    fn event(&self, event: &Event<'_>) {
        let (mut time, mut message) = (0.0, String::new());
        event.record(&mut |field: &Field, value: &dyn Debug| match field.name() {
            "time" => time = format!("{value:?}").parse().unwrap_or(time),
            "message" => message = format!("{value:?}"),
            _ => {}
        });
        note(time, "smpw", "Warning", &message);
    }

    // No span is enabled.
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
}
