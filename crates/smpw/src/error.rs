//! What can go wrong, in the three kinds that a caller treats differently.

use std::{fmt, path::Path};

use smpw_kernel::{Fault, PathError};
use smpw_smdl::{Diagnostic, Diagnostics, Place};
use smpw_types::Exception;

use crate::Renderer;

/// The result of most calls of this library.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. It prints as the command line shows it, without colour.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// Input is wrong, or a file cannot be read or written. At least one of the findings is an error.
    Input(Diagnostics),
    /// The simulator or a model refused a call. The simulation can go on.
    Exception(Exception),
    /// A model had a fault, and the simulation has been aborted.
    Fault(Box<Fault>),
}

impl Error {
    /// For `map_err`: "cannot `action` `path`: cause".
    pub(crate) fn file<E: fmt::Display>(action: &str, path: &Path) -> impl FnOnce(E) -> Self {
        move |cause| Diagnostic::error(format_args!("cannot {action} `{}`: {cause}", path.display())).into()
    }

    /// Says what was being done, and where that was asked for. A fault stays as it is.
    pub(crate) fn during(self, action: impl fmt::Display, place: &Place) -> Self {
        if matches!(self, Self::Fault(_)) {
            return self;
        }
        let mut findings = Diagnostics::new();
        findings.extend(self.into_findings().into_iter().map(|finding| {
            let mut placed = place.error(format_args!("{action}: {}", finding.message));
            placed.help = finding.help;
            placed
        }));
        Self::Input(findings)
    }

    /// An exception without the start of its message, where that would stand twice.
    pub(crate) fn without_start(self, start: &str) -> Self {
        match self {
            Self::Exception(refusal) => {
                Diagnostic::error(refusal.message().strip_prefix(start).unwrap_or(refusal.message())).into()
            }
            other => other,
        }
    }

    /// The error as findings, whatever its kind.
    pub fn into_findings(self) -> Diagnostics {
        let finding = match self {
            Self::Input(findings) => return findings,
            Self::Exception(exception) => Diagnostic::error(exception.message()),
            Self::Fault(fault) => Diagnostic::error(fault),
        };
        let mut findings = Diagnostics::new();
        findings.push(finding);
        findings
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Renderer::PLAIN.error(self).trim_end())
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(finding: Diagnostic) -> Self {
        let mut findings = Diagnostics::new();
        findings.push(finding);
        Self::Input(findings)
    }
}

impl From<smpw_kernel::Error> for Error {
    fn from(error: smpw_kernel::Error) -> Self {
        match error {
            smpw_kernel::Error::Exception(exception) => Self::Exception(exception),
            smpw_kernel::Error::Fault(fault) => Self::Fault(fault),
        }
    }
}

impl From<PathError> for Error {
    fn from(error: PathError) -> Self {
        let finding = Diagnostic::error(&error.message);
        match error.suggestion {
            Some(name) => finding.with_help(format_args!("did you mean `{name}`?")).into(),
            None => finding.into(),
        }
    }
}

/// Keeps the error of a step among `findings`, so that the steps after it are tried too. Only a fault is returned.
pub(crate) fn note<T>(findings: &mut Diagnostics, result: Result<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(fault @ Error::Fault(_)) => Err(fault),
        Err(error) => {
            findings.extend(error.into_findings());
            Ok(None)
        }
    }
}

/// The warnings, if there is nothing worse.
pub(crate) fn warnings_only(findings: Diagnostics) -> Result<Diagnostics> {
    if findings.has_errors() { Err(Error::Input(findings)) } else { Ok(findings) }
}
