//! Findings about input: where, what, and what to do.

use std::fmt;

use smpw_types::{printable, suggest::closest};

use crate::{Place, Source, limits};

/// How much a finding weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The input has one clear meaning, which was taken.
    Warning,
    /// The input cannot be used.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Error { "error" } else { "warning" })
    }
}

/// One finding. Its message and help are safe to print on a terminal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it weighs.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// The requirement of ECSS-E-ST-40-07C that is broken, such as `5.4.1.2.3a`.
    pub clause: Option<&'static str>,
    /// The file and the bytes that it is about.
    pub place: Place,
}

impl Diagnostic {
    /// An error, as yet without a place.
    pub fn error(message: impl fmt::Display) -> Self {
        Self { severity: Severity::Error, message: shown(message), help: None, clause: None, place: Place::default() }
    }

    /// A warning, as yet without a place.
    pub fn warning(message: impl fmt::Display) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// Gives it a place.
    #[must_use]
    #[doc(hidden)]
    pub fn at(self, place: &Place) -> Self {
        Self { place: place.clone(), ..self }
    }

    /// Adds what to do about it.
    #[must_use]
    pub fn with_help(self, help: impl fmt::Display) -> Self {
        Self { help: Some(shown(help)), ..self }
    }

    /// Names the requirement that is broken.
    #[must_use]
    #[doc(hidden)]
    pub fn with_clause(self, clause: &'static str) -> Self {
        Self { clause: Some(clause), ..self }
    }

    /// Adds "did you mean" as the help, if one of `candidates` is close to `name`.
    #[must_use]
    #[doc(hidden)]
    pub fn suggest<S: AsRef<str>>(self, name: &str, candidates: impl IntoIterator<Item = S>) -> Self {
        match closest(name, candidates) {
            Some(close) => self.with_help(format_args!("did you mean `{}`?", close.as_ref())),
            None => self,
        }
    }

    /// Whether it is an error.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Escapes a message, and cuts the middle out of one that quotes an oversized value.
fn shown(message: impl fmt::Display) -> String {
    const KEPT: usize = 1_000;
    let mut text = message.to_string();
    if text.len() > 3 * KEPT {
        text.replace_range(text.floor_char_boundary(KEPT)..text.floor_char_boundary(text.len() - KEPT), "…");
    }
    printable(&text).into_owned()
}

/// `file:line:column: error: message [clause]`, and the help on a second line.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.place.source().is_some() {
            write!(f, "{}: ", self.place)?;
        }
        write!(f, "{}: {}", self.severity, self.message)?;
        if let Some(clause) = self.clause {
            write!(f, " [{clause}]")?;
        }
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

impl std::error::Error for Diagnostic {}

/// Findings in the order they were made, up to [`limits::FINDINGS`] of each severity.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    /// How many were pushed, by severity.
    counts: [usize; 2],
}

impl Diagnostics {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one.
    pub fn push(&mut self, finding: Diagnostic) {
        let severity = finding.severity;
        let count = &mut self.counts[severity as usize];
        *count += 1;
        if *count <= limits::FINDINGS {
            self.list.push(finding);
        } else if *count == limits::FINDINGS + 1 {
            let message = format!("there are more than {} {severity}s; the rest are not listed", limits::FINDINGS);
            self.list.push(Diagnostic { message, help: None, clause: None, ..finding });
        }
    }

    /// Orders them by file and position.
    pub fn sort(&mut self) {
        fn key(finding: &Diagnostic) -> (Option<&str>, u32) {
            (finding.place.source().map(Source::name), finding.place.span().start)
        }
        self.list.sort_by(|a, b| key(a).cmp(&key(b)));
    }

    /// Whether any is an error.
    pub fn has_errors(&self) -> bool {
        self.counts[Severity::Error as usize] > 0
    }

    /// Whether a suggestion is still worth its search through every name. After many findings it is not.
    #[doc(hidden)]
    pub fn wants_suggestions(&self) -> bool {
        self.list.len() < 100
    }
}

impl std::ops::Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.list
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, findings: I) {
        findings.into_iter().for_each(|finding| self.push(finding));
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.list.into_iter()
    }
}

/// Each finding on its own line.
impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.list.iter().try_for_each(|finding| writeln!(f, "{finding}"))
    }
}
