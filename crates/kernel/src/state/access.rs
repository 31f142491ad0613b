//! Confinement: what the calling package may know of, use and call.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smpw_types::{Exception, ExceptionKind, ObjectId, Uuid};

use super::{PackageId, State};
use crate::tree::{Body, Node, is_standard};

/// What confined packages have been given of others.
#[derive(Default)]
pub(crate) struct Grants {
    /// How often a package holds a component, by the type that it holds it as.
    held: BTreeMap<(PackageId, ObjectId, Option<Uuid>), u32>,
    /// The objects of others that a package has been shown. It keeps their handles, so they stay known.
    shown: FxHashSet<(PackageId, ObjectId)>,
    /// The operations and properties that a package has been found to be allowed to call.
    checked: FxHashSet<(PackageId, ObjectId)>,
}

impl Grants {
    pub fn give(&mut self, package: PackageId, component: ObjectId, held_as: Option<Uuid>) {
        *self.held.entry((package, component, held_as)).or_default() += 1;
    }

    pub fn withdraw(&mut self, package: PackageId, component: ObjectId, held_as: Option<Uuid>) {
        let key = (package, component, held_as);
        match self.held.get_mut(&key) {
            Some(1) => {
                self.held.remove(&key);
                self.forget_checks();
            }
            Some(count) => *count -= 1,
            None => {}
        }
    }

    /// Takes note that a package may no longer be allowed a call.
    pub fn forget_checks(&mut self) {
        if !self.checked.is_empty() {
            self.checked = FxHashSet::default();
        }
    }

    fn holds(&self, package: PackageId, component: ObjectId) -> bool {
        let any_type = (package, component, None)..=(package, component, Some(Uuid::max()));
        self.held.range(any_type).next().is_some()
    }

    fn holds_as(&self, package: PackageId, component: ObjectId, held_as: Option<Uuid>) -> bool {
        self.held.contains_key(&(package, component, held_as))
    }
}

impl State {
    #[inline]
    fn is_open_to_caller(&self, node: &Node) -> bool {
        !self.frame().confined || node.package == self.frame().package
    }

    /// An object that the caller may use: any, or for a confined package one of its own.
    #[inline]
    pub fn reach(&self, id: ObjectId) -> Result<&Node, Exception> {
        let node = self.tree.node(id)?;
        if self.is_open_to_caller(node) { Ok(node) } else { Err(denied("use an object that is not its own")) }
    }

    /// An object that the caller may know of: one that it may use or call, that it holds or has been shown, or that
    /// every simulator has.
    pub fn see(&self, id: ObjectId) -> Result<&Node, Exception> {
        let node = self.tree.node(id)?;
        let package = self.frame().package;
        let known = self.is_open_to_caller(node)
            || is_standard(id)
            || self.grants.shown.contains(&(package, id))
            || self.grants.holds(package, id);
        if known { Ok(node) } else { self.callable(id) }
    }

    /// Lets a confined package know of an object that it is handed, such as its parent or an event's sender, and of
    /// all above that, whose names are in its path.
    #[inline]
    pub fn show(&mut self, package: PackageId, mut object: ObjectId) {
        if !self.packages[package].policy.confined {
            return;
        }
        while !is_standard(object) && self.grants.shown.insert((package, object)) {
            object = self.tree[object].parent;
        }
    }

    /// An operation or property that the caller may call. For a confined package, it must be part of
    /// the interface by which the package holds its component.
    #[inline]
    pub fn callable(&self, id: ObjectId) -> Result<&Node, Exception> {
        let node = self.tree.node(id)?;
        if self.is_open_to_caller(node) {
            return Ok(node);
        }
        let interfaces = match &node.body {
            Body::Operation(operation) => &operation.interfaces,
            Body::Property(property) => &property.interfaces,
            _ => return self.reach(id),
        };
        let class = self.factory_of(node.owner).map(|factory| factory.uuid);
        let mut types = interfaces.iter().copied().map(Some).chain([class, None]);
        if types.any(|ty| self.grants.holds_as(self.frame().package, node.owner, ty)) {
            return Ok(node);
        }
        Err(denied("call what none of its references gives it"))
    }

    /// Checks what [`callable`](Self::callable) does, and keeps the answer for the next call.
    #[inline]
    pub fn check_callable(&mut self, id: ObjectId) -> Result<(), Exception> {
        let key = (self.frame().package, id);
        if !self.is_open_to_caller(self.tree.node(id)?) && !self.grants.checked.contains(&key) {
            self.callable(id)?;
            self.grants.checked.insert(key);
        }
        Ok(())
    }

    /// Refuses a confined package what affects the whole simulation.
    pub fn steer(&self, action: &str) -> Result<(), Exception> {
        if self.frame().confined { Err(denied(action)) } else { Ok(()) }
    }
}

#[cold]
fn denied(action: &str) -> Exception {
    ExceptionKind::AccessDenied.with(format!("a confined package may not {action}"))
}
