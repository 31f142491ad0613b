//! The object tree (5.2.1): every component and feature, found by handle or by name in constant time.

use std::fmt::Write;
use std::num::NonZeroU32;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smpw_types::{
    AccessKind, Bounds, ComponentKind, ComponentState, Exception, ExceptionKind, FieldFlags, ObjectId, ObjectKind,
    Parameter, PrimitiveKind, Signature, TypeId, Uuid, ViewKind,
};

use crate::backend::{Key, Slice};
use crate::registry::ConventionId;
use crate::simulator::Task;
use crate::state::{FactoryId, PackageId, SandboxId};
use crate::symbols::{Symbol, Symbols};

/// The simulator's two containers (5.3.7b), and the service that owns tasks.
pub(crate) const MODELS: ObjectId = ObjectId(1);
pub(crate) const SERVICES: ObjectId = ObjectId(2);
pub(crate) const TIME_KEEPER: ObjectId = ObjectId(4);
pub(crate) const SCHEDULER: ObjectId = ObjectId(5);
pub(crate) const EVENT_MANAGER: ObjectId = ObjectId(6);
const LINK_REGISTRY: ObjectId = ObjectId(8);

/// Whether an object is the simulator, one of its two containers, or one of its six services.
#[inline]
pub(crate) fn is_standard(object: ObjectId) -> bool {
    object <= LINK_REGISTRY
}

pub(crate) struct Node {
    pub name: Symbol,
    pub description: Symbol,
    pub parent: ObjectId,
    /// The component that it is, or is a part of.
    pub owner: ObjectId,
    pub package: PackageId,
    pub body: Body,
}

pub(crate) enum Body {
    Deleted,
    Component(Box<Component>),
    Holder(Box<Holder>),
    Field(Box<Field>),
    EntryPoint(Address),
    Task(Arc<Task>),
    Source(Box<Source>),
    Sink(Sink),
    Operation(Box<Operation>),
    Property(Box<Property>),
}

/// Where an instance or a feature lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub sandbox: SandboxId,
    pub key: Key,
}

pub(crate) struct Component {
    pub kind: ComponentKind,
    /// The simulator and its own services have none.
    pub factory: Option<FactoryId>,
    pub address: Address,
    pub state: ComponentState,
    /// Whether it is being made, published or configured, so that no other step can start.
    pub busy: bool,
    /// The container that holds it; none until one takes it, and none for the simulator.
    pub container: Option<ObjectId>,
    pub features: Vec<ObjectId>,
    /// The sandbox whose code made it.
    pub creator: SandboxId,
    /// Whether it was there when the simulator was connected.
    pub initial: bool,
    pub depth: u16,
}

/// A container or a reference.
pub(crate) struct Holder {
    /// A reference has an address, to tell its owner of changes.
    pub reference: Option<Address>,
    pub bounds: Bounds,
    pub members: Vec<ObjectId>,
}

/// A field or a failure, or a part of a field. Parts get their nodes when they are first asked for.
pub(crate) struct Field {
    pub place: Place,
    pub ty: TypeId,
    pub flags: FieldFlags,
    pub unit: Symbol,
    pub role: Role,
    /// The links that leave the published field or any part of it; empty in a part.
    pub links: Vec<FieldLink>,
    pub route: Route,
    /// Whether a published field that is not all state has been set from outside, so that breakpoints hold it whole.
    pub was_set: bool,
}

impl Field {
    pub fn new(place: Place, ty: TypeId, flags: FieldFlags, unit: Symbol, role: Role) -> Self {
        Self { place, ty, flags, unit, role, links: Vec::new(), route: Route::Settled, was_set: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Published,
    Member,
    Item(u32),
    Failure { on_change: Option<Key> },
}

/// Where the bytes of a field are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// The published field that it is, or is a part of.
    pub root: ObjectId,
    pub sandbox: SandboxId,
    pub slice: Slice,
    /// Where the packed value of the published field lies in the sandbox's memory, if the package has said so.
    pub root_address: Option<NonZeroU32>,
}

#[derive(Clone, Copy)]
pub(crate) struct FieldLink {
    pub output: ObjectId,
    pub input: ObjectId,
    /// Where the output starts in its published field.
    pub offset: u32,
    pub target: Place,
    /// Whether the sandbox copies along it by itself while the route is settled.
    pub local: bool,
}

/// What a sandbox on the fast path has been told of an output or an event source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    /// It knows the links as they are.
    Settled,
    /// They have changed, and it leaves all of them to the host until the route is settled again.
    Unsettled,
    /// It is unsettled, and a sink has gone. An emission under way inside the sandbox must learn of that, and of
    /// the sink's return.
    Thinned,
}

pub(crate) struct Source {
    pub address: Address,
    pub argument: Option<PrimitiveKind>,
    /// Shared with emissions under way, which go by the list as it was when they began.
    pub sinks: Arc<Vec<ObjectId>>,
    pub route: Route,
}

#[derive(Clone, Copy)]
pub(crate) struct Sink {
    pub address: Address,
    pub argument: Option<PrimitiveKind>,
}

pub(crate) struct Operation {
    pub address: Address,
    pub view: ViewKind,
    pub interfaces: Vec<Uuid>,
    pub parameters: Vec<Parameter>,
    pub convention: ConventionId,
    /// Made for the first request.
    pub signature: Option<Arc<Signature>>,
}

pub(crate) struct Property {
    pub address: Address,
    pub view: ViewKind,
    pub interfaces: Vec<Uuid>,
    pub ty: TypeId,
    pub access: AccessKind,
    pub getter: ConventionId,
    pub setter: ConventionId,
}

/// How a child is known to its parent. Containers and references need no unique name (5.2.1b).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ChildKey {
    Name(Symbol),
    Container(Symbol),
    Reference(Symbol),
    Item(u32),
}

pub(crate) struct Tree {
    nodes: Vec<Node>,
    children: FxHashMap<(ObjectId, ChildKey), ObjectId>,
    /// The parts of each published field that have nodes.
    parts: FxHashMap<ObjectId, Vec<ObjectId>>,
    /// Counts deletions and revivals, after which cached addresses are stale.
    generation: u64,
    pub symbols: Symbols,
}

/// Generates a checked accessor for one kind of node, and its mutable twin.
macro_rules! accessors {
    ($($get:ident $get_mut:ident $variant:ident $ty:ident $wanted:literal;)*) => {$(
        #[inline]
        pub fn $get(&self, id: ObjectId) -> Result<&$ty, Exception> {
            match &self.node(id)?.body {
                Body::$variant(body) => Ok(body),
                _ => Err(self.wrong_kind(id, $wanted)),
            }
        }

        #[inline]
        #[allow(dead_code, reason = "not every kind of node changes")]
        pub fn $get_mut(&mut self, id: ObjectId) -> Result<&mut $ty, Exception> {
            self.$get(id)?;
            match &mut self.nodes[id.0 as usize].body {
                Body::$variant(body) => Ok(body),
                _ => unreachable!("checked above"),
            }
        }
    )*};
}

impl Tree {
    pub fn new() -> Self {
        Self {
            nodes: Vec::new(),
            children: FxHashMap::default(),
            parts: FxHashMap::default(),
            generation: 0,
            symbols: Symbols::new(),
        }
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// Takes note that features have gone, or have other addresses.
    pub fn next_generation(&mut self) {
        self.generation += 1;
    }

    /// One more than the highest handle.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn next_id(&self) -> ObjectId {
        ObjectId(self.nodes.len() as u32)
    }

    #[inline]
    pub fn node(&self, id: ObjectId) -> Result<&Node, Exception> {
        self.nodes.get(id.0 as usize).filter(|node| !matches!(node.body, Body::Deleted)).ok_or_else(|| self.missing(id))
    }

    #[cold]
    fn missing(&self, id: ObjectId) -> Exception {
        let cause = if (id.0 as usize) < self.nodes.len() { "has been deleted" } else { "has never existed" };
        ExceptionKind::ObjectDeleted.with(format!("object {} {cause}", id.0))
    }

    #[cold]
    pub fn wrong_kind(&self, id: ObjectId, wanted: &str) -> Exception {
        ExceptionKind::InvalidObjectType
            .with(format!("the {} {} is not {wanted}", self.kind(id), self.path(id)))
            .sent_by(id)
    }

    pub fn exists(&self, id: ObjectId) -> bool {
        self.nodes.get(id.0 as usize).is_some_and(|node| !matches!(node.body, Body::Deleted))
    }

    accessors! {
        component component_mut Component Component "a component";
        holder holder_mut Holder Holder "a container or a reference";
        field field_mut Field Field "a field";
        source source_mut Source Source "an event source";
        sink sink_mut Sink Sink "an event sink";
        operation operation_mut Operation Operation "an operation";
        property property_mut Property Property "a property";
    }

    /// The address of an entry point; none for a task.
    #[inline]
    pub fn entry_point(&self, id: ObjectId) -> Result<Option<Address>, Exception> {
        match self.node(id)?.body {
            Body::EntryPoint(address) => Ok(Some(address)),
            Body::Task(_) => Ok(None),
            _ => Err(self.wrong_kind(id, "an entry point")),
        }
    }

    /// None for a task, and for all that is no entry point.
    #[inline]
    pub fn entry_point_address(&self, id: ObjectId) -> Option<Address> {
        match self.nodes.get(id.0 as usize)?.body {
            Body::EntryPoint(address) => Some(address),
            _ => None,
        }
    }

    pub fn kind(&self, id: ObjectId) -> ObjectKind {
        match &self[id].body {
            _ if id == ObjectId::SIMULATOR => ObjectKind::Simulator,
            Body::Component(component) if component.kind == ComponentKind::Service => ObjectKind::Service,
            Body::Component(_) | Body::Deleted => ObjectKind::Model,
            Body::Holder(holder) if holder.reference.is_some() => ObjectKind::Reference,
            Body::Holder(_) => ObjectKind::Container,
            Body::Field(field) if matches!(field.role, Role::Failure { .. }) => ObjectKind::Failure,
            Body::Field(_) => ObjectKind::Field,
            Body::EntryPoint(_) | Body::Task(_) => ObjectKind::EntryPoint,
            Body::Source(_) => ObjectKind::EventSource,
            Body::Sink(_) => ObjectKind::EventSink,
            Body::Operation(_) => ObjectKind::Operation,
            Body::Property(_) => ObjectKind::Property,
        }
    }

    /// Adds a node that its parent does not know yet.
    pub fn push(&mut self, node: Node) -> ObjectId {
        self.nodes.push(node);
        ObjectId(self.nodes.len() as u32 - 1)
    }

    pub fn key_of(node: &Node) -> ChildKey {
        match &node.body {
            Body::Holder(holder) if holder.reference.is_some() => ChildKey::Reference(node.name),
            Body::Holder(_) => ChildKey::Container(node.name),
            Body::Field(field) if let Role::Item(index) = field.role => ChildKey::Item(index),
            _ => ChildKey::Name(node.name),
        }
    }

    /// Makes a node known to its parent by name.
    pub fn attach(&mut self, id: ObjectId) {
        let node = &self.nodes[id.0 as usize];
        self.children.insert((node.parent, Self::key_of(node)), id);
        if let Body::Field(field) = &node.body
            && field.place.root != id
        {
            self.parts.entry(field.place.root).or_default().push(id);
        }
    }

    /// The parts of a published field that have nodes.
    pub fn parts(&self, root: ObjectId) -> &[ObjectId] {
        self.parts.get(&root).map_or(&[], Vec::as_slice)
    }

    /// Deletes one node, and the parts of it if it is a field. Its name stays, for messages.
    pub fn remove(&mut self, id: ObjectId) {
        for id in self.parts.remove(&id).into_iter().flatten().chain([id]) {
            let key = (self[id].parent, Self::key_of(&self[id]));
            if self.children.get(&key) == Some(&id) {
                self.children.remove(&key);
            }
            self[id].body = Body::Deleted;
        }
    }

    #[inline]
    pub fn child(&self, parent: ObjectId, key: ChildKey) -> Option<ObjectId> {
        self.children.get(&(parent, key)).copied()
    }

    pub fn named(&self, parent: ObjectId, name: &str) -> Option<ObjectId> {
        self.child(parent, ChildKey::Name(self.symbols.find(name)?))
    }

    /// The features of a component; none for anything else.
    pub fn features(&self, component: ObjectId) -> &[ObjectId] {
        match &self[component].body {
            Body::Component(component) => &component.features,
            _ => &[],
        }
    }

    /// The components in the containers of a component, in order. The simulator's services come first.
    pub fn contained(&self, component: ObjectId) -> impl DoubleEndedIterator<Item = ObjectId> {
        let holders = if component == ObjectId::SIMULATOR { &[SERVICES, MODELS] } else { self.features(component) };
        holders.iter().flat_map(|&holder| match &self[holder].body {
            Body::Holder(holder) if holder.reference.is_none() => holder.members.iter().copied(),
            _ => [].iter().copied(),
        })
    }

    /// A component and all below it, each before its children.
    pub fn subtree(&self, root: ObjectId) -> Vec<ObjectId> {
        let (mut all, mut stack) = (Vec::new(), vec![root]);
        while let Some(component) = stack.pop() {
            all.push(component);
            stack.extend(self.contained(component).rev());
        }
        all
    }

    /// Every component from this handle on, whether a container holds it or not.
    pub fn components_from(&self, first: ObjectId) -> impl Iterator<Item = ObjectId> {
        (first.0..self.nodes.len() as u32).map(ObjectId).filter(|id| matches!(self[*id].body, Body::Component(_)))
    }

    pub fn name(&self, id: ObjectId) -> String {
        match &self[id].body {
            Body::Field(field) if let Role::Item(index) = field.role => {
                format!("{}[{index}]", self.name(self[id].parent))
            }
            _ => self.symbols[self[id].name].to_owned(),
        }
    }

    /// The absolute path, with `/` between components and `.` before their features.
    pub fn path(&self, id: ObjectId) -> String {
        let mut path = String::new();
        self.write_path(id, ObjectId::SIMULATOR, &mut path);
        match path.strip_prefix('.') {
            Some(feature) => format!("/{feature}"),
            None if path.is_empty() => "/".into(),
            None => path,
        }
    }

    /// Appends the steps from `ancestor` down to `id`, each after its delimiter.
    pub fn write_path(&self, id: ObjectId, ancestor: ObjectId, out: &mut String) {
        if id == ancestor || id == ObjectId::SIMULATOR {
            return;
        }
        let node = &self[id];
        self.write_path(node.parent, ancestor, out);
        if let ChildKey::Item(index) = Self::key_of(node) {
            let _ = write!(out, "[{index}]");
        } else {
            out.push(if node.owner == id { '/' } else { '.' });
            out.push_str(&self.symbols[node.name]);
        }
    }
}

impl std::ops::Index<ObjectId> for Tree {
    type Output = Node;

    /// For a handle that has existed.
    #[inline]
    fn index(&self, id: ObjectId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl std::ops::IndexMut<ObjectId> for Tree {
    #[inline]
    fn index_mut(&mut self, id: ObjectId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }
}
