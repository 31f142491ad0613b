//! Times and failures under the SPEEDS hosted simulation protocol. Section numbers are those of its deliverable D2.4.6.

use crate::Exception;

/// The unit of a component's times (7).
#[expect(missing_docs, reason = "they are the SI symbols")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeUnit {
    Fs,
    Ps,
    Ns,
    Us,
    Ms,
    S,
}

impl TimeUnit {
    /// How many femtoseconds one of these has.
    pub fn femtoseconds(self) -> u64 {
        // The listing in 9.2.2 multiplies the difference of the codes by 1000. The factor is that power of 1000.
        u64::pow(1000, self as u32)
    }

    /// A number of these in seconds.
    pub fn seconds(self, time: u64) -> f64 {
        time as f64 / (Self::S.femtoseconds() / self.femtoseconds()) as f64
    }
}

/// When a component wants its next iteration, counted from now in its own unit (9.2.8).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation {
    /// For how long it need not be invoked.
    pub idle_time_interval: u64,
    /// Within which time it must be. 0 asks for another iteration at this instant, and `u64::MAX` for none.
    pub max_activation_time: u64,
}

impl Activation {
    /// It takes part in every iteration, and asks for none.
    pub const EVENT_DRIVEN: Self = Self::within(u64::MAX);

    /// It is invoked after this time, and not before.
    pub const fn periodic(period: u64) -> Self {
        Self { idle_time_interval: period, max_activation_time: period }
    }

    /// It takes part in every iteration, and asks for one within this time.
    pub const fn within(time: u64) -> Self {
        Self { idle_time_interval: 0, max_activation_time: time }
    }
}

/// The failure types (9.3.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The component's own time is not the simulation's.
    OutOfSynchLocalTime,
    /// It was invoked when it should not have been.
    ComponentInvocationUnexpected,
    /// It was not invoked when it should have been.
    ComponentInvocationMissing,
    /// Any other.
    Unknown,
}

impl FailureKind {
    /// A failure of this kind.
    pub fn with(self, message: impl Into<String>) -> ProtocolFailure {
        ProtocolFailure { kind: self, message: message.into() }
    }
}

/// What `notifyFailure` is given (9.3.3). It is a fault of the component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProtocolFailure {
    #[doc(hidden)]
    pub kind: FailureKind,
    #[doc(hidden)]
    pub message: String,
}

impl From<Exception> for ProtocolFailure {
    fn from(exception: Exception) -> Self {
        FailureKind::Unknown.with(exception.to_string())
    }
}
