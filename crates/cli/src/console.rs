//! The terminal. Results go to standard output; logs, findings and progress go to standard error.

use std::{
    fmt::{self, Write as _},
    io::{self, IsTerminal, Write},
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use smpw::{Diagnostic, Error, LogKind, Progress, Renderer, Severity, printable};
use tracing::{Event, Level, Metadata, Subscriber, field::Field};
use tracing_subscriber::{Layer, layer::Context, prelude::*};

/// A run that is over sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(700);
const BAR_STEPS: u64 = 10_000;

#[derive(Clone)]
pub struct Console {
    level: Level,
    renderer: Renderer,
    bar: ProgressBar,
}

impl Console {
    /// Makes the console, and sends the events of `tracing` to it.
    pub fn install(verbose: bool, quiet: u8) -> Self {
        let level = match quiet {
            0 if verbose => Level::DEBUG,
            0 => Level::INFO,
            1 => Level::WARN,
            _ => Level::ERROR,
        };
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let colour = io::stderr().is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb";
        let renderer = if colour { Renderer::COLOURED } else { Renderer::PLAIN };
        let console = Self { level, renderer, bar: ProgressBar::hidden() };
        tracing_subscriber::registry().with(console.clone()).init();
        console
    }

    /// The kinds of message that would not be shown, so that models need not even format them.
    pub fn muted(&self) -> &'static [LogKind] {
        match self.level {
            Level::DEBUG => &[],
            Level::INFO => &[LogKind::DEBUG],
            Level::WARN => &[LogKind::DEBUG, LogKind::INFORMATION, LogKind::EVENT],
            _ => &[LogKind::DEBUG, LogKind::INFORMATION, LogKind::EVENT, LogKind::WARNING],
        }
    }

    pub fn findings(&self, findings: &[Diagnostic]) {
        let shown = findings.iter().filter(|finding| finding.is_error() || self.level >= Level::WARN);
        shown.for_each(|finding| self.write(&self.renderer.finding(finding)));
    }

    pub fn error(&self, error: &Error) {
        match error {
            Error::Input(findings) => self.findings(findings),
            other => self.write(&self.renderer.error(other)),
        }
    }

    fn write(&self, text: &str) {
        // With standard error gone, there is nobody left to tell.
        let _ = self.bar.suspend(|| io::stderr().write_all(text.as_bytes()));
    }

    /// What a run reports its progress to. On a terminal, a long run gets a bar.
    pub fn progress(&self) -> impl FnMut(Progress) {
        let (started, mut waiting) = (Instant::now(), self.level >= Level::INFO);
        move |Progress { start, now, end, .. }| {
            if waiting && started.elapsed() > PATIENCE {
                waiting = false;
                let template =
                    if end.is_some() { "{wide_bar} {percent:>3}%  {msg}  {eta} left" } else { "{spinner} {msg}" };
                self.show_bar(template, BAR_STEPS);
            }
            let done = end.map_or(0.0, |end| (now - start).as_secs_f64() / (end - start).as_secs_f64());
            let speed = (now - start).as_secs_f64() / started.elapsed().as_secs_f64();
            self.bar.set_position((done * BAR_STEPS as f64) as u64);
            self.bar.set_message(format!(
                "{:.1}s, {speed:.*}× real time",
                now.as_secs_f64(),
                if speed < 10.0 { 2 } else { 0 }
            ));
        }
    }

    /// What a campaign reports the number of its finished cases to.
    pub fn cases(&self, resumed: u64, count: u64) -> impl FnMut(u64) {
        let (started, mut waiting) = (Instant::now(), self.level >= Level::INFO);
        move |done| {
            if waiting && started.elapsed() > PATIENCE {
                waiting = false;
                self.show_bar("{wide_bar} {percent:>3}%  {msg}  {eta} left", count - resumed);
            }
            self.bar.set_position(done - resumed);
            self.bar.set_message(format!("{done} of {count} cases"));
        }
    }

    fn show_bar(&self, template: &str, length: u64) {
        self.bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
        self.bar.set_length(length);
        self.bar.set_draw_target(ProgressDrawTarget::stderr());
    }

    pub fn is_verbose(&self) -> bool {
        self.level == Level::DEBUG
    }

    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }
}

/// Writes results. A reader that has had enough, such as `head`, is no error.
pub fn results(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> smpw::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(format_args!("cannot write to standard output: {cause}")).into())
        }
        _ => Ok(()),
    }
}

/// Writes a result as JSON, with the version of its layout. What a terminal would act on is escaped.
pub fn json(mut object: serde_json::Value) -> smpw::Result<()> {
    object["version"] = 1.into();
    results(|out| {
        for character in format!("{object:#}\n").chars() {
            let mut bytes = [0; 4];
            let text = &*character.encode_utf8(&mut bytes);
            if character < '\x7f' || printable(text) == text {
                out.write_all(text.as_bytes())?;
            } else {
                character.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
            }
        }
        Ok(())
    })
}

/// "1 row", "2 rows".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The fields of one event of `tracing`.
#[derive(Default)]
struct Line {
    time: String,
    sender: String,
    kind: String,
    message: String,
}

impl<S: Subscriber> Layer<S> for Console {
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        metadata.is_event() && *metadata.level() <= self.level && metadata.target().starts_with("smpw")
    }

    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut line = Line::default();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
            let _ = match field.name() {
                "time" => write!(line.time, "[{:>10}] ", format!("{value:?}s")),
                "sender" => write!(line.sender, "{value:?}: "),
                "kind" => write!(line.kind, "{value:?}"),
                "message" => write!(line.message, "{value:?}"),
                name => write!(line.message, " {name}={value:?}"),
            };
        });
        let kind = match *event.metadata().level() {
            Level::ERROR => self.renderer.severity(Severity::Error) + ": ",
            Level::WARN => self.renderer.severity(Severity::Warning) + ": ",
            _ if matches!(&*line.kind, "" | "Information") => String::new(),
            _ if matches!(&*line.kind, "Event" | "Debug") => line.kind.to_lowercase() + ": ",
            _ => line.kind + ": ",
        };
        self.write(&format!("{}{kind}{}{}\n", line.time, line.sender, printable(&line.message)));
    }
}
