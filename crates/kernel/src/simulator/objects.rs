//! What every object tells of itself (5.2.1, 5.2.2), and what a component does (5.2.3.1).

use std::sync::Arc;

use smpw_types::{ComponentState, ExceptionKind, ObjectId, ObjectKind, Uuid, ViewKind};

use super::Simulator;
use crate::Factory;
use crate::Result;
use crate::tree::{Body, ChildKey};

impl Simulator {
    /// `GetName` (5.2.1a).
    pub fn name(&self, object: ObjectId) -> Result<String> {
        let state = self.st();
        state.see(object)?;
        Ok(state.tree.name(object))
    }

    /// `GetDescription` (5.2.1a).
    pub fn description(&self, object: ObjectId) -> Result<String> {
        let state = self.st();
        Ok(state.tree.symbols[state.see(object)?.description].to_owned())
    }

    /// `GetParent` (5.2.1a): none for the simulator.
    pub fn parent(&self, object: ObjectId) -> Result<Option<ObjectId>> {
        Ok(Some(self.st().see(object)?.parent).filter(|_| object != ObjectId::SIMULATOR))
    }

    /// The container that holds a component, if one does.
    pub fn container_of(&self, component: ObjectId) -> Result<Option<ObjectId>> {
        let state = self.st();
        state.reach(component)?;
        Ok(state.tree.component(component)?.container)
    }

    /// The absolute path (5.1.3), with `/` between components and `.` before their features.
    pub fn path(&self, object: ObjectId) -> Result<String> {
        let state = self.st();
        state.see(object)?;
        Ok(state.tree.path(object))
    }

    /// Which of the standard's interfaces an object has.
    pub fn kind(&self, object: ObjectId) -> Result<ObjectKind> {
        let state = self.st();
        state.see(object)?;
        Ok(state.tree.kind(object))
    }

    /// `GetView` of a field, an operation or a property. Other objects are shown to all.
    pub fn view(&self, object: ObjectId) -> Result<ViewKind> {
        Ok(match &self.st().see(object)?.body {
            Body::Field(field) => field.flags.view,
            Body::Operation(operation) => operation.view,
            Body::Property(property) => property.view,
            _ => ViewKind::All,
        })
    }

    /// The interfaces through which a reference reaches an operation or a property. Other objects have none.
    #[doc(hidden)]
    pub fn interfaces_of(&self, object: ObjectId) -> Result<Vec<Uuid>> {
        Ok(match &self.st().see(object)?.body {
            Body::Operation(operation) => operation.interfaces.to_vec(),
            Body::Property(property) => property.interfaces.to_vec(),
            _ => Vec::new(),
        })
    }

    /// The child of this name, and of this kind if one is given (5.2.2b).
    pub fn child(&self, parent: ObjectId, name: &str, kind: Option<ObjectKind>) -> Result<Option<ObjectId>> {
        let mut state = self.st();
        state.see(parent)?;
        let symbol = state.tree.symbols.find(name);
        let child = match kind {
            Some(ObjectKind::Container) => symbol.and_then(|name| state.tree.child(parent, ChildKey::Container(name))),
            Some(ObjectKind::Reference) => symbol.and_then(|name| state.tree.child(parent, ChildKey::Reference(name))),
            _ => state.child_named(parent, name)?,
        };
        Ok(child.filter(|child| state.see(*child).is_ok() && kind.is_none_or(|kind| kind == state.tree.kind(*child))))
    }

    /// The children of one kind, in the order they were added in (5.2.2). Those of an array or a
    /// structure field are its items or members.
    pub fn children(&self, parent: ObjectId, kind: ObjectKind) -> Result<Vec<ObjectId>> {
        let mut state = self.st();
        let mut children = match (&state.see(parent)?.body, kind) {
            (Body::Field(_), ObjectKind::Field) => state.parts(parent)?,
            (_, ObjectKind::Model | ObjectKind::Service) => state.tree.contained(parent).collect(),
            _ => state.tree.features(parent).to_vec(),
        };
        children.retain(|child| state.tree.kind(*child) == kind && state.see(*child).is_ok());
        Ok(children)
    }

    /// A component and all components below it, each before its children.
    pub fn subtree(&self, root: ObjectId) -> Result<Vec<ObjectId>> {
        let state = self.st();
        state.steer("list the models")?;
        state.tree.component(root)?;
        Ok(state.tree.subtree(root))
    }

    /// `IComponent::GetState` (5.2.3.1b).
    pub fn component_state(&self, component: ObjectId) -> Result<ComponentState> {
        let state = self.st();
        state.see(component)?;
        Ok(state.tree.component(component)?.state)
    }

    /// `IComponent::GetUuid` (5.2.3.1i).
    pub fn uuid(&self, component: ObjectId) -> Result<Uuid> {
        self.component_state(component)?;
        Ok(self.st().uuid_of(component))
    }

    /// The factory that made a component. The simulator and its standard services have none.
    pub fn factory_of(&self, component: ObjectId) -> Result<Option<Arc<Factory>>> {
        self.component_state(component)?;
        Ok(self.st().factory_of(component).cloned())
    }

    /// Whether a component is of this model type, derives from it, or implements this interface.
    pub fn implements(&self, component: ObjectId, base: Uuid) -> Result<bool> {
        let state = self.st();
        state.see(component)?;
        Ok(state.implements(component, base)?)
    }

    /// `IComponent::GetField` (5.2.3.1g): a field of the component, or a part of one.
    pub fn field(&self, component: ObjectId, full_name: &str) -> Result<ObjectId> {
        self.component_state(component)?;
        self.st().reach(component)?;
        let invalid = |cause: String| ExceptionKind::InvalidFieldName.with(cause).sent_by(component);
        let found = self.find(component, full_name, &[ObjectKind::Field]).map_err(|error| invalid(error.message))?;
        let state = self.st();
        if state.tree[found].owner != component {
            return Err(invalid(format!(
                "{} is not a field of {}",
                state.tree.path(found),
                state.tree.path(component)
            ))
            .into());
        }
        Ok(found)
    }
}
