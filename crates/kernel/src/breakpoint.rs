//! Breakpoints (5.3.7j, k). `docs/breakpoints.md` describes what they hold, and their format.

mod assembly;
mod format;
mod image;
mod inspect;
mod layout;
mod plan;
mod remake;
mod restore;
mod restoring;
mod revive;
mod store;
mod wire;
mod wiring;

use smpw_types::{ExceptionKind, GlobalEvent, ObjectId, SimulatorState, printable};

use self::image::Image;
pub use self::inspect::{Breakpoint, StoredComponent, StoredEvent};
use self::restore::Restorer;
pub(crate) use self::restoring::Restoring;
use crate::{Error, Result, Simulator};

impl Simulator {
    /// `Store` (5.3.7j): the breakpoint, or none if the simulator's state does not allow it.
    /// `name` is what models with self-persistence are told the file is called; one that is no absolute path
    /// gets a `/` before it.
    pub fn store(&self, name: &str) -> Result<Option<Vec<u8>>> {
        self.store_with(name, Ok)
    }

    /// `Store` for a model: the environment keeps the breakpoint.
    #[doc(hidden)]
    pub fn store_file(&self, name: &str) -> Result<()> {
        self.store_with(name, |breakpoint| self.environment.write_breakpoint(name, &breakpoint))
            .map(drop)
            .map_err(|error| error.sent_by(ObjectId::SIMULATOR))
    }

    fn store_with<T>(&self, name: &str, keep: impl FnOnce(Vec<u8>) -> Result<T>) -> Result<Option<T>> {
        self.st().steer("store a breakpoint")?;
        if !self.can_leave_standby() {
            return Ok(None);
        }
        let explain = |error| explain(error, ExceptionKind::CannotStore, "store", name);
        self.st().check_none_quarantined().map_err(explain)?;
        let events = [GlobalEvent::ENTER_STORING, GlobalEvent::LEAVE_STORING];
        self.excursion(SimulatorState::Storing, events, || keep(self.capture(name).map_err(explain)?.encode()))
    }

    /// `Restore` (5.3.7k). It returns false if the simulator's state does not allow it.
    ///
    /// A breakpoint that is damaged, or does not fit the simulation, is refused with `CannotRestore`
    /// before the simulator leaves Standby. Sandboxes in quarantine are brought back.
    pub fn restore(&self, name: &str, breakpoint: &[u8]) -> Result<bool> {
        self.st().steer("restore a breakpoint")?;
        if !self.can_leave_standby() {
            return Ok(false);
        }
        let restored = Image::decode(breakpoint).and_then(|image| Restorer::new(self, &image).run(name));
        restored.map_err(|error| explain(error, ExceptionKind::CannotRestore, "restore", name))
    }

    /// `Restore` for a model: the environment fetches the breakpoint.
    #[doc(hidden)]
    pub fn restore_file(&self, name: &str) -> Result<()> {
        self.st().steer("restore a breakpoint")?;
        if self.can_leave_standby() {
            self.restore(
                name,
                &self.environment.read_breakpoint(name).map_err(|error| error.sent_by(ObjectId::SIMULATOR))?,
            )?;
        }
        Ok(())
    }
}

/// A breakpoint's name as the absolute path that 5.3.8 asks for. A sandbox's working folder is its root.
fn rooted(name: &str) -> String {
    if name.starts_with('/') { name.to_owned() } else { format!("/{name}") }
}

/// Gives an exception the class that the standard names, and the breakpoint's name.
fn explain(error: Error, kind: ExceptionKind, verb: &str, name: &str) -> Error {
    let named = || if name.is_empty() { "the breakpoint".to_owned() } else { format!("`{}`", printable(name)) };
    reword(error, kind, || format!("cannot {verb} {}", named())).sent_by(ObjectId::SIMULATOR)
}

fn reword(error: Error, kind: ExceptionKind, context: impl FnOnce() -> String) -> Error {
    let Error::Exception(cause) = error else { return error };
    let exception = kind.with(format!("{}: {}", context(), cause.message()));
    cause.sender().into_iter().fold(exception, |exception, sender| exception.sent_by(sender)).into()
}

#[cold]
fn refusal(cause: impl Into<String>) -> Error {
    ExceptionKind::CannotRestore.with(cause).into()
}
