//! The simulator (5.3.7). A transition that its state does not allow does nothing.

pub use smpw_types::Factory;

use crate::bindings::{each, simulator as wit};
use crate::{Caller, DocumentKind, EntryPoint, Object, Result, SimulatorState, Uuid};

macro_rules! transitions {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $ty:ty = $pass:expr),*);)*) => {$(
        $(#[$doc])*
        pub fn $name(caller: &mut impl Caller, $($arg: $ty),*) -> Result<()> {
            #[allow(clippy::redundant_closure)]
            Ok(caller.lend(|| wit::$name($($pass),*))?)
        }
    )*};
}

transitions! {
    /// `Publish` (5.3.7d).
    fn publish();
    /// `Configure` (5.3.7e).
    fn configure();
    /// `Connect` (5.3.7f).
    fn connect();
    /// `Initialise` (5.3.7g).
    fn initialise();
    /// `Run` (5.3.7h). It returns once the state is Executing.
    fn run();
    /// `Hold` (5.3.7i): after this event if `hard`, and otherwise after all events of this instant.
    fn hold(hard: bool = hard);
    /// `Store` (5.3.7j), in the folder that the scenario gives models for breakpoints.
    fn store(filename: &str = filename);
    /// `Restore` (5.3.7k).
    fn restore(filename: &str = filename);
    /// `Reconnect` (5.3.7l).
    fn reconnect(root: Object = root.0);
    /// `Exit` (5.3.7m).
    fn exit();
    /// `Abort` (5.3.7n).
    fn abort();
    /// `DeleteInstance` (5.3.11d), for a component that no container holds.
    fn delete_instance(component: Object = component.0);
    /// `LoadLibrary` (5.3.7ee), from the scenario's own folders.
    fn load_library(path: &str = path);
    /// Loads a document from the scenario's own folders, with the paths in it relative to `root`.
    fn load_document(kind: DocumentKind = kind.into(), path: &str = path, root: Object = root.0);
}

/// `GetState` (5.3.7o).
pub fn state() -> SimulatorState {
    wit::get_state().into()
}

/// `AddInitEntryPoint` (5.3.7p).
pub fn add_init_entry_point(entry_point: impl EntryPoint) -> Result<()> {
    let entry_point = entry_point.object()?.0;
    Ok(wit::add_init_entry_point(entry_point)?)
}

/// `AddModel` (5.3.7q).
pub fn add_model(model: Object) -> Result<()> {
    Ok(wit::add_model(model.0)?)
}

/// `AddService` (5.3.7r).
pub fn add_service(service: Object) -> Result<()> {
    Ok(wit::add_service(service.0)?)
}

/// `GetService` (5.3.7s).
pub fn service(name: &str) -> Option<Object> {
    wit::get_service(name).map(Object)
}

/// `GetFactory` (5.3.7bb).
pub fn factory(uuid: Uuid) -> Option<Factory> {
    wit::get_factory(uuid.into()).map(Into::into)
}

/// `GetFactories` (5.3.7cc).
pub fn factories() -> Vec<Factory> {
    each(wit::get_factories())
}

/// `CreateInstance` (5.3.7aa): none if no factory has this UUID. The component joins the tree when a
/// container of `parent` takes it; [`Container::create`](crate::Container::create) does both.
pub fn create_instance(
    caller: &mut impl Caller,
    uuid: Uuid,
    name: &str,
    description: &str,
    parent: Object,
) -> Result<Option<Object>> {
    Ok(caller.lend(|| wit::create_instance(uuid.into(), name, description, parent.0))?.map(Object))
}
