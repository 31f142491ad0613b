//! Assemblies and link bases.

use smpw_types::Uuid;

use super::{Named, Value, XLink};
use crate::{Place, Text};

/// A tree of model instances.
#[derive(Clone, Debug, PartialEq)]
pub struct Assembly {
    /// Its template parameters, with their defaults.
    pub parameters: Vec<Argument>,
    /// Settings for its instances, or for services, that override those in the tree.
    pub configurations: Vec<InstanceConfiguration>,
    /// The top of the tree. In SMP 2.0 it has the document's name, and holds the links of all instances.
    pub root: Instance,
}

/// A template parameter with its default, or an argument for one.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    /// The parameter's name.
    pub named: Named,
    /// Whether it is an `Int32` and not a string.
    pub integer: bool,
    /// The value, which may itself hold `{Parameter}`.
    pub value: Option<Text>,
}

/// One model to create.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    /// Its name and description.
    pub named: Named,
    /// The container of its parent that takes it. Empty for the root.
    pub container: Text,
    /// What makes it.
    pub implementation: Implementation,
    /// What it holds, in document order.
    pub children: Vec<Child>,
    /// Links, with paths relative to it. They may lead to instances that come later.
    pub links: Vec<Link>,
    /// What to do to it, in document order.
    pub settings: Vec<Setting>,
}

/// Which factory makes an instance: the one with `uuid` if there is one, else the one called `name`.
#[derive(Clone, Debug, PartialEq)]
pub struct Implementation {
    /// The factory's UUID. Where SMP 2.0 gives none, or zeros, it is the model's own from the catalogue.
    pub uuid: Option<Uuid>,
    /// In Level 2, the type name or UUID as written. In SMP 2.0, the model's qualified name, or only its last part
    /// if the catalogue is not at hand.
    pub name: Text,
    /// In SMP 2.0, the model in its catalogue.
    pub model: Option<Box<XLink>>,
}

/// What an instance holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Child {
    /// A model.
    Model(Instance),
    /// The tree of another assembly.
    Assembly(SubAssembly),
}

/// The use of one assembly in another. [`Documents::linked`](crate::Documents::linked) finds its three files.
#[derive(Clone, Debug, PartialEq)]
pub struct SubAssembly {
    /// The name that its root gets.
    pub named: Named,
    /// The container of its parent that takes it.
    pub container: Text,
    /// The assembly's file.
    pub assembly: Text,
    /// Values for the assembly's template parameters.
    pub arguments: Vec<Argument>,
    /// The file of a configuration that overrides the assembly's values.
    pub configuration: Option<Text>,
    /// Settings that override both, with paths relative to its root.
    pub configurations: Vec<InstanceConfiguration>,
    /// The file of a link base with further links.
    pub link_base: Option<Text>,
}

/// Settings for a component that is given by its path.
#[derive(Clone, Debug, PartialEq)]
pub struct InstanceConfiguration {
    /// The component.
    pub path: Text,
    /// What to do to it, in document order.
    pub settings: Vec<Setting>,
}

/// One thing to do to a component.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    /// Set the value's `field`.
    Field(Value),
    /// Set a property.
    Property {
        /// Its name.
        property: Text,
        /// Its value.
        value: Value,
    },
    /// Call an operation.
    Call {
        /// Its name.
        operation: Text,
        /// Its arguments.
        parameters: Vec<ParameterValue>,
    },
    /// Subscribe an entry point to a global event.
    GlobalEventHandler {
        /// The entry point's name.
        entry_point: Text,
        /// The event's name.
        event: Text,
    },
}

/// An argument of a call or, for the return parameter, the result to expect.
#[derive(Clone, Debug, PartialEq)]
pub struct ParameterValue {
    /// The parameter's name.
    pub parameter: Text,
    /// Its value.
    pub value: Value,
}

/// A link between two objects.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// The path of the output field, the event source, or the component that has the reference.
    pub owner: Text,
    /// The path of the input field, the event sink, or the component that is referred to.
    pub client: Text,
    /// What it links.
    pub kind: LinkKind,
    /// Where it was written.
    pub place: Place,
}

/// The kinds of link.
#[derive(Clone, Debug, PartialEq)]
pub enum LinkKind {
    /// From an output field to an input field.
    Field {
        /// Whether values flow as they are pushed. In SMP 2.0 they do not: only a schedule's transfer moves them.
        pushed: bool,
    },
    /// From an event source to an event sink.
    Event,
    /// From a reference to a component.
    Interface {
        /// The name of the owner's reference.
        reference: Text,
        /// The name of a reference of the client that gets the owner.
        back_reference: Option<Text>,
    },
    /// Whichever starts at the owner, which is a field, an event source or a reference. XML has no form for it.
    Implied,
}

/// Links between components that exist already.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinkBase {
    /// The components.
    pub components: Vec<ComponentLinks>,
}

/// The links of one component and of those below it.
#[derive(Clone, Debug, PartialEq)]
pub struct ComponentLinks {
    /// The component: absolute, or relative to the enclosing one.
    pub path: Text,
    /// Links, with paths relative to it.
    pub links: Vec<Link>,
    /// Components below it.
    pub components: Vec<ComponentLinks>,
}

impl Instance {
    /// Calls `visit` with this instance and each one below it in the same document, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Instance)) {
        visit(self);
        for child in &self.children {
            if let Child::Model(child) = child {
                child.walk(visit);
            }
        }
    }
}
