//! What a generated package holds, whatever its language.
//!
//! Every link is resolved, every inherited feature stands in the type that inherits it, and what a sandbox cannot do is
//! already replaced or left out, with a warning. Names are those that the simulator sees: valid by 5.2.1a, so no C++
//! keywords, and distinct among a model's containers, its references, and its other published features.
//! A back end derives its identifiers from them with a [`Scope`](crate::names::Scope).
//! Descriptions are one line with no control character, but may hold `*/`, `"` or `\`.

mod components;
mod declared;
mod planner;
mod values;

pub use declared::*;
use smpw_smdl::{Diagnostic, Diagnostics, DocumentId, Documents};
use smpw_types::{AccessKind, AnySimple, Direction, FieldFlags, Literal, PrimitiveKind, Uuid, ViewKind};

/// The length that a field of type String8 gets, since a published field has a fixed size.
pub const STRING8_LENGTH: u32 = 1024;

/// A package.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The value types, each after those that it is made of.
    pub values: Vec<ValueType>,
    /// The interfaces, each after its bases.
    pub interfaces: Vec<Interface>,
    /// The models and services, each after its bases.
    pub models: Vec<Model>,
    /// Warnings of what only C++ in the standard's form keeps as the catalogue has it.
    pub simplifications: Vec<Diagnostic>,
}

impl Plan {
    /// Plans the package that implements `inputs`: catalogues, or package documents or workspaces that list types. Of
    /// the catalogues that those link to, it takes only what is used.
    ///
    /// The documents are validated first. After an error in `findings` there is no plan.
    pub fn new(documents: &Documents, inputs: &[DocumentId], findings: &mut Diagnostics) -> Option<Self> {
        planner::plan(documents, inputs, findings)
    }

    /// The primitive type that holds the values of a simple type.
    pub fn primitive(&self, ty: Ty) -> Option<PrimitiveKind> {
        match ty {
            Ty::Primitive(kind) => Some(kind),
            Ty::Object => Some(PrimitiveKind::UInt32),
            Ty::Value(index) => match self.values[index].shape {
                Shape::Integer { primitive, .. } | Shape::Float { primitive, .. } => Some(primitive),
                Shape::Enumeration(_) => Some(PrimitiveKind::Int32),
                Shape::String { .. } => Some(PrimitiveKind::String8),
                Shape::Array { .. } | Shape::Structure(_) => None,
            },
        }
    }

    /// The names of all its types.
    pub fn identities(&self) -> impl Iterator<Item = &Identity> {
        let values = self.values.iter().map(|it| &it.id);
        values.chain(self.interfaces.iter().map(|it| &it.id)).chain(self.models.iter().map(|it| &it.id))
    }

    /// The UUIDs of all that a model stands in for, apart from its implementation's own.
    pub fn implemented_by(&self, model: &Model) -> Vec<Uuid> {
        let bases = model.bases.iter().map(|&base| &self.models[base]);
        let types = bases.clone().chain([model]).filter_map(Model::separate_type).map(|id| id.uuid);
        let interfaces = model.interfaces.iter().map(|&interface| self.interfaces[interface].id.uuid);
        bases.map(|base| base.id.uuid).chain(types).chain(interfaces).collect()
    }

    /// The packed size of a value in bytes. That of a String8 varies, and counts as 0.
    pub fn size(&self, ty: Ty) -> u64 {
        match ty {
            Ty::Value(index) => self.values[index].size,
            simple => self.primitive(simple).and_then(PrimitiveKind::size).unwrap_or_default() as u64,
        }
    }
}

/// What identifies a type.
#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// The namespaces around it, outermost first. A type nested in a model of SMP 2.0 has that model last.
    pub scope: Vec<String>,
    /// Its own name.
    pub name: String,
    /// Never nil: a type that has none gets one that follows from its qualified name.
    pub uuid: Uuid,
    /// What it is for.
    pub description: String,
}

impl Identity {
    /// Its scope and name, with `::` between them.
    pub fn qualified(&self) -> String {
        self.scope.iter().chain([&self.name]).map(String::as_str).collect::<Vec<_>>().join("::")
    }
}

/// The type of a field, a parameter, a property, a constant or an event's argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    /// One of Table 5-1. No field or item is a `String8`.
    Primitive(PrimitiveKind),
    /// An index into [`Plan::values`].
    Value(usize),
    /// A pointer to a component, which travels as its handle, a UInt32, with 0 for none. No field or item is one.
    Object,
}

/// A value type. Those of the standard that are used, such as `Smp::Uuid`, are here too. Several packages may bring
/// one type, so registering it must accept an equal one that is there already.
#[derive(Clone, Debug)]
pub struct ValueType {
    /// Its name.
    pub id: Identity,
    /// Whether the package registers it even if no model uses it.
    pub own: bool,
    /// Its packed size in bytes.
    pub size: u64,
    /// What its values are.
    pub shape: Shape,
}

/// What the values of a type are.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the members are those of `smpw_types::TypeDefinition`")]
pub enum Shape {
    /// Named Int32 values. There is at least one, and the first is the default.
    Enumeration(Vec<Literal>),
    /// Whole numbers in a range.
    Integer { primitive: PrimitiveKind, minimum: Option<i64>, maximum: Option<i64>, unit: String },
    /// Real numbers in a range.
    Float {
        primitive: PrimitiveKind,
        minimum: Option<f64>,
        maximum: Option<f64>,
        min_inclusive: bool,
        max_inclusive: bool,
        unit: String,
    },
    /// Text of at most `length` bytes.
    String { length: u32 },
    /// A fixed number of items.
    Array { item: Ty, count: u32, simple: bool },
    /// A structure, a class or an exception.
    Structure(Structure),
}

/// A structure, a class or an exception.
#[derive(Clone, Debug)]
pub struct Structure {
    /// Whether it is a class or an exception.
    pub class: bool,
    /// Whether it is an exception.
    pub exception: bool,
    /// Its base, in [`Plan::values`], unless that is one of the standard's exceptions.
    pub base: Option<usize>,
    /// Its fields, inherited ones first.
    pub fields: Vec<Field>,
    /// Its constants, inherited ones first.
    pub constants: Vec<Constant>,
    /// What only C++ in the standard's form has of it.
    pub extras: Extras,
}

/// What every feature has.
#[derive(Clone, Debug, Default)]
pub struct About {
    /// Its name. An overload, or a feature that a derived type hides, has `_2`, `_3`, … added.
    pub name: String,
    /// What it is for.
    pub description: String,
    /// Whom it is shown to.
    pub view: ViewKind,
    /// Who may use it.
    pub access: Access,
    /// Whether it has the `Static` attribute.
    pub is_static: bool,
    /// Whether it has the `Mutable` attribute.
    pub is_mutable: bool,
    /// The names of the comments among its metadata.
    pub comments: Vec<String>,
    /// The qualified name of the base or interface that declares it, if its type does not.
    pub inherited_from: Option<String>,
}

/// A field of a model or a structure.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its name.
    pub about: About,
    /// Its type.
    pub ty: Ty,
    /// Whether it is state, an input and an output.
    pub flags: FieldFlags,
    /// Whether it is published as a failure. It is then a Bool of a model, and neither input nor output.
    pub failure: bool,
    /// What its default sets, on top of the default of its type: zeros, first literals, and the defaults of members.
    pub default: Vec<Assignment>,
}

/// One simple part of a default.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// What leads to it. Empty for a field of a simple type.
    pub path: Vec<Step>,
    /// Its type, a simple one.
    pub ty: Ty,
    /// Its value, in that type's primitive type.
    pub value: AnySimple,
}

/// A step into a value.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// To a field of a structure.
    Field {
        /// The structure, in [`Plan::values`].
        of: usize,
        /// The field, in [`Structure::fields`].
        index: usize,
    },
    /// To an item of an array.
    Item(u32),
}

/// A named value.
#[derive(Clone, Debug)]
pub struct Constant {
    /// Its name.
    pub about: About,
    /// Its type, a simple one.
    pub ty: Ty,
    /// Its value, in that type's primitive type.
    pub value: AnySimple,
}

/// An operation.
#[derive(Clone, Debug)]
pub struct Operation {
    /// Its name.
    pub about: About,
    /// Its parameters, without the result.
    pub parameters: Vec<Parameter>,
    /// Its result.
    pub result: Option<Ty>,
    /// Whether it has the `Const` attribute.
    pub constant: bool,
    /// The qualified names of the exceptions that it declares.
    pub raises: Vec<String>,
    /// The interfaces that declare it, in [`Plan::interfaces`]. In each it has the same name and signature.
    pub interfaces: Vec<usize>,
    /// Its method in C++.
    pub declaration: Declaration,
}

/// A parameter.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// What it means.
    pub description: String,
    /// Its type.
    pub ty: Ty,
    /// `In`, `Out` or `InOut`.
    pub direction: Direction,
}

/// A property.
#[derive(Clone, Debug)]
pub struct Property {
    /// Its name.
    pub about: About,
    /// Its type.
    pub ty: Ty,
    /// Its accessors. In a model they cover those of its `interfaces`.
    pub access: AccessKind,
    /// The field that holds its value, in [`Features::fields`]. That has the same type, or is the string that stands for
    /// a String8.
    pub attached: Option<usize>,
    /// The qualified names of the exceptions that its accessors declare.
    pub raises: Vec<String>,
    /// The interfaces that declare it, in [`Plan::interfaces`]. In each it has the same name and type.
    pub interfaces: Vec<usize>,
    /// Its getter and its setter in C++.
    pub accessors: [Declaration; 2],
}

/// An interface of a catalogue.
#[derive(Clone, Debug)]
pub struct Interface {
    /// Its name.
    pub id: Identity,
    /// Its direct bases, in [`Plan::interfaces`], without the standard's.
    pub bases: Vec<usize>,
    /// Its own constants.
    pub constants: Vec<Constant>,
    /// Its own properties. Those of its bases are not repeated.
    pub properties: Vec<Property>,
    /// Its own operations. Those of its bases are not repeated.
    pub operations: Vec<Operation>,
    /// Its own methods that no other package can call.
    pub unpublished: Vec<Unpublished>,
}

/// A model or a service, with all that it inherits.
#[derive(Clone, Debug)]
pub struct Model {
    /// Its name, with the UUID of its implementation.
    pub id: Identity,
    /// The UUID that its catalogue gives it, which containers and references ask for. A package of SMP 2.0 may give
    /// its implementation another, so that several implementations of one model combine.
    pub type_uuid: Uuid,
    /// Whether it is a service.
    pub service: bool,
    /// Whether this package has its factory. It has none for an abstract model or another package's. Such a model
    /// has features, bases and interfaces here only if it is abstract or a base; otherwise others just name it.
    pub implemented: bool,
    /// All the models that it derives from, in [`Plan::models`], the furthest first.
    pub bases: Vec<usize>,
    /// All the interfaces that it implements, with their bases, in [`Plan::interfaces`].
    pub interfaces: Vec<usize>,
    /// Whether it implements `Smp::IPersist`.
    pub persistent: bool,
    /// Whether it implements `Smp::ILinkingComponent`.
    pub linking: bool,
    /// Its features.
    pub features: Features,
}

/// The features of a model, inherited ones first. A field, an event source, a container, a reference or an
/// association has the same position as in the base.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs, reason = "each is named after its kind")]
pub struct Features {
    pub constants: Vec<Constant>,
    pub fields: Vec<Field>,
    pub properties: Vec<Property>,
    pub operations: Vec<Operation>,
    pub entry_points: Vec<About>,
    pub event_sinks: Vec<Event>,
    pub event_sources: Vec<Event>,
    pub containers: Vec<Holder>,
    pub references: Vec<Holder>,
    pub associations: Vec<Association>,
    pub extras: Extras,
}

impl Model {
    /// Its type, if its implementation has a UUID of its own.
    pub fn separate_type(&self) -> Option<Identity> {
        (self.type_uuid != self.id.uuid).then(|| Identity { uuid: self.type_uuid, ..self.id.clone() })
    }
}

impl std::ops::Deref for Model {
    type Target = Features;

    fn deref(&self) -> &Features {
        &self.features
    }
}

/// An event source or sink.
#[derive(Clone, Debug)]
pub struct Event {
    /// Its name.
    pub about: About,
    /// The type of its argument, a simple one.
    pub argument: Option<Ty>,
}

/// A container or a reference.
#[derive(Clone, Debug)]
pub struct Holder {
    /// Its name.
    pub about: About,
    /// What it takes.
    pub target: Target,
    /// The fewest components.
    pub lower: u32,
    /// The most, if there is a limit.
    pub upper: Option<u32>,
}

/// What a container or a reference takes.
#[derive(Clone, Debug)]
pub enum Target {
    /// An index into [`Plan::interfaces`].
    Interface(usize),
    /// An index into [`Plan::models`].
    Model(usize),
    /// One of the standard's interfaces, such as `Smp::IModel`. The simulator knows it by its UUID.
    Standard(Identity),
}

/// A pointer that only the model's own code sees. It starts empty, and is neither published nor stored.
#[derive(Clone, Debug)]
pub struct Association {
    /// Its name.
    pub about: About,
    /// What it points to.
    pub ty: Ty,
}
