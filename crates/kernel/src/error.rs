//! What can go wrong: an exception, which can be handled, or a fault, which ends a sandbox.

use std::fmt;

use smpw_types::{Duration, Exception, ExceptionKind, ObjectId, printable};

/// The result of a call that may reach a model.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The call was refused. The simulation can go on.
    #[error(transparent)]
    Exception(#[from] Exception),
    /// A model had a fault, and the simulation has been aborted.
    #[error(transparent)]
    Fault(Box<Fault>),
}

impl Error {
    /// Whether this is an exception of the given class.
    pub fn is(&self, kind: ExceptionKind) -> bool {
        matches!(self, Self::Exception(exception) if exception.is(kind))
    }

    /// Names the sender of an exception that has none (5.1.5a).
    pub(crate) fn sent_by(self, sender: ObjectId) -> Self {
        match self {
            Self::Exception(exception) => exception.sent_by(sender).into(),
            fault => fault,
        }
    }

    /// For an import that cannot throw: an exception becomes the caller's fault.
    #[must_use]
    #[doc(hidden)]
    pub fn into_breach(self) -> Self {
        match self {
            Self::Exception(exception) => Fault::breach(exception.message()),
            fault => fault,
        }
    }
}

/// The kinds of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// WebAssembly stopped the code.
    Trap,
    /// The model gave up: a panic, an abort or a failed assertion.
    Panic,
    /// It went beyond one of its limits.
    Limit,
    /// It broke a rule of the model interface.
    Breach,
    /// It let an exception out of an entry point or an event sink.
    Uncaught,
    /// A hosted component notified a failure.
    Failure,
    /// The hosted components together cannot go on under their protocol.
    Protocol,
}

/// A failure of a model that leaves its sandbox unusable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// What kind it is.
    pub kind: FaultKind,
    /// What happened.
    pub message: String,
    /// The package whose code was running.
    pub package: Option<String>,
    /// The path of the model, if it is known.
    pub model: Option<String>,
    /// What the model was doing, such as ``entry point `Step` ``.
    pub activity: Option<String>,
    /// The simulation time.
    pub time: Duration,
    /// If a package of the interface 1.0 may have been in any of several models, the paths of the first of them.
    pub batch: Vec<String>,
    /// Always none, since [`time`](Self::time) is exact.
    pub latest_time: Option<Duration>,
    /// The model's call stack, one frame a line.
    pub backtrace: Vec<String>,
    /// The feature that the model itself named.
    pub(crate) feature: Option<ObjectId>,
}

impl Fault {
    /// A fault that the simulator has yet to place.
    #[doc(hidden)]
    pub fn new(kind: FaultKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            package: None,
            model: None,
            activity: None,
            time: Duration::ZERO,
            batch: Vec::new(),
            latest_time: None,
            backtrace: Vec::new(),
            feature: None,
        }
    }

    #[cold]
    pub(crate) fn breach(message: impl Into<String>) -> Error {
        Self::new(FaultKind::Breach, message).into()
    }

    /// The fault of going beyond the limit that the setting `name` sets.
    #[cold]
    #[doc(hidden)]
    pub fn limit(what: &str, name: &str, limit: impl fmt::Display) -> Self {
        Self::new(FaultKind::Limit, format!("{what} (the limit `{name}` is {limit})"))
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Fault(Box::new(fault))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.model, &self.package) {
            (Some(model), _) => f.write_str(model)?,
            (None, Some(package)) if self.batch.is_empty() => write!(f, "package `{}`", printable(package))?,
            (None, Some(package)) => write!(f, "a model of package `{}`", printable(package))?,
            (None, None) => f.write_str("the simulation")?,
        }
        f.write_str(match self.kind {
            FaultKind::Trap => " trapped",
            FaultKind::Panic => " panicked",
            FaultKind::Limit => " went beyond a limit",
            FaultKind::Breach => " broke the model interface",
            FaultKind::Uncaught => " left an exception uncaught",
            FaultKind::Failure => " notified a failure",
            FaultKind::Protocol => " cannot go on",
        })?;
        if let Some(activity) = &self.activity {
            write!(f, " in {activity}")?;
        }
        write!(f, " at {}", self.time)?;
        write!(f, ": {}", printable(&self.message))?;
        if !self.batch.is_empty() {
            write!(f, ". It was one of these: {}; run with --no-batch to learn which", self.batch.join(", "))?;
        }
        Ok(())
    }
}

impl std::error::Error for Fault {}

/// A path that leads nowhere, or to the wrong kind of object.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct PathError {
    /// Where the path breaks off, and why.
    pub message: String,
    /// A name that exists there and is close to the one given.
    pub suggestion: Option<String>,
}
