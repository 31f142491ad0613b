//! How an engine gives the simulator its models. Each item mirrors one in `wit/`, which documents it.

pub mod direct;
pub mod hosted;

use smpw_types::{AnySimple, ObjectId, Uuid, ViewKind};

use crate::Result;
pub use crate::simulator::Port;

/// A package's own number for an instance or a feature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Key(pub u32);

/// Some bytes of a field's packed value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slice {
    /// The field.
    pub field: Key,
    /// Where the bytes start.
    pub offset: u32,
    /// How many there are.
    pub size: u32,
}

/// A field link with both ends in one sandbox.
#[derive(Clone, Copy, Debug)]
pub struct LocalLink {
    /// Where the bytes start in the output field.
    pub offset: u32,
    /// Where they go.
    pub target: Slice,
}

/// What operations and properties have in common.
#[derive(Clone, Debug, Default)]
pub struct Invokable {
    /// Its name.
    pub name: String,
    /// What it does.
    pub description: String,
    /// Whom it is shown to.
    pub view: ViewKind,
    /// The interfaces through which a reference reaches it.
    pub interfaces: Vec<Uuid>,
}

/// What a package says of itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PackageInfo {
    /// Its name.
    pub name: String,
    /// Its version.
    pub version: String,
    /// What it is for.
    pub description: String,
    /// The names of the packages to initialise first.
    pub dependencies: Vec<String>,
}

/// The four steps of a component's life cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    /// `IComponent::Publish`
    Publish,
    /// `IComponent::Configure`
    Configure,
    /// `IComponent::Connect`
    Connect,
    /// `IComponent::Disconnect`
    Disconnect,
}

/// The code of a package.
pub trait Package: Send {
    /// Where it came from, for messages.
    fn origin(&self) -> &str;

    /// Tells the same code from other code, whatever its origin.
    fn digest(&self) -> &[u8];

    /// A sandbox for it, not yet started.
    fn sandbox(&self) -> Box<dyn Sandbox>;
}

/// Some of the bytes that were asked for lie outside a sandbox's memory. Nothing has been copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfBounds;

/// The linear memory of a sandbox. It can be used at any time, also while the sandbox waits in an import.
///
/// It never shrinks while the sandbox lives, and it is empty before the start and after the stop.
pub trait Memory: std::any::Any {
    /// Whether all of these bytes exist.
    fn holds(&self, address: u32, size: u32) -> bool;

    /// Fills `bytes` from the memory.
    fn read(&self, address: u32, bytes: &mut [u8]) -> Result<(), OutOfBounds>;

    /// Copies `bytes` into the memory.
    fn write(&self, address: u32, bytes: &[u8]) -> Result<(), OutOfBounds>;

    /// Copies bytes straight into `target`. That may be this memory, and the two ranges may overlap.
    fn copy_to(&self, address: u32, size: u32, target: &dyn Memory, target_address: u32) -> Result<(), OutOfBounds>;
}

/// One running copy of a package. Any method may be re-entered through `port`.
///
/// A trap is an [`Error::Fault`](crate::Error::Fault); so is a fault that an import has returned.
#[expect(missing_docs, reason = "the functions of the same names in wit/ are documented")]
pub trait Sandbox: Send {
    /// Makes a fresh copy, in place of any earlier one, and asks it to describe itself.
    fn start(&self, port: Port<'_>) -> Result<PackageInfo>;

    /// Frees the copy. No call to it is under way.
    fn stop(&self);

    /// Whether the thread's stack has room for a call into this sandbox.
    fn has_room(&self) -> bool {
        true
    }

    /// The fast path, if the started copy has one and may use it.
    fn fast_path(&self) -> Option<&dyn FastPath> {
        None
    }

    /// The direct path, if the started copy has one and may use it. It then has a fast path and a memory too.
    fn direct_path(&self) -> Option<&dyn direct::DirectPath> {
        None
    }

    /// The interface of hosted components, if the package exports it.
    fn hosted(&self) -> Option<&dyn hosted::Hosted> {
        None
    }

    /// The memory that the package's addresses refer to. One that is composed of several has none.
    fn memory(&self) -> Option<&dyn Memory> {
        None
    }

    fn initialise(&self, port: Port<'_>, first: bool) -> Result<()>;
    fn finalise(&self, port: Port<'_>) -> Result<()>;

    fn create_instance(&self, port: Port<'_>, factory: Uuid, this: ObjectId) -> Result<Key>;
    fn delete_instance(&self, port: Port<'_>, instance: Key) -> Result<()>;
    fn transition(&self, port: Port<'_>, instance: Key, transition: Transition) -> Result<()>;
    fn remove_links(&self, port: Port<'_>, instance: Key, target: ObjectId) -> Result<()>;
    fn store(&self, port: Port<'_>, instance: Key, breakpoint: &str) -> Result<Vec<u8>>;
    fn restore(&self, port: Port<'_>, instance: Key, breakpoint: &str, stored: &[u8]) -> Result<()>;

    fn execute(&self, port: Port<'_>, entry_point: Key) -> Result<()>;
    fn notify(&self, port: Port<'_>, sink: Key, sender: ObjectId, argument: Option<&AnySimple>) -> Result<()>;
    fn read_fields(&self, port: Port<'_>, slices: &[Slice]) -> Result<Vec<u8>>;
    fn write_fields(&self, port: Port<'_>, slices: &[Slice], values: &[u8]) -> Result<()>;
    /// Replaces the arguments in `data` with the results.
    fn invoke(&self, port: Port<'_>, operation: Key, data: &mut Vec<u8>) -> Result<()>;
    fn get_property(&self, port: Port<'_>, property: Key) -> Result<Vec<u8>>;
    fn set_property(&self, port: Port<'_>, property: Key, value: &[u8]) -> Result<()>;
    fn reference_changed(&self, port: Port<'_>, reference: Key) -> Result<()>;
}

/// The routes of a sandbox, which `fast-path` and `direct-path` have in common.
#[expect(missing_docs, reason = "the functions of the same names in wit/ are documented")]
pub trait FastPath {
    fn enable(&self, port: Port<'_>, muted: u32) -> Result<()>;
    fn route_field(&self, port: Port<'_>, output: Key, links: &[LocalLink], via_host: bool) -> Result<()>;
    fn route_event(&self, port: Port<'_>, source: Key, sender: ObjectId, sinks: &[Key], via_host: bool) -> Result<()>;
}
