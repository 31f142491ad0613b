//! What the indices of a component stand for, in one instance of it.

use std::collections::BTreeMap;

use wasmparser::{ComponentExternalKind, ExternalKind};

use crate::LoadError;
use crate::abi::Lifted;

/// An item of a component. Types matter only to the validator, so they have none.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Module(usize),
    /// With the scope that defined it, which its outer aliases refer to.
    Component {
        part: usize,
        outer: usize,
    },
    /// With its number among the walk's sets of items.
    Instance(usize),
    /// A function with its number in `Plan::imports`.
    Imported(usize),
    Lifted(Lifted),
}

/// The exports of a component instance, or the arguments that make one.
pub(super) type Items<'a> = BTreeMap<&'a str, Item>;

/// A core function, table, memory, global or tag.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CoreItem<'a> {
    Export { instance: usize, name: &'a str },
    Lowered(usize),
}

pub(super) enum CoreInstance<'a> {
    /// An instance of a module, with its number in the plan.
    Made(usize),
    Listed(BTreeMap<&'a str, CoreItem<'a>>),
}

impl<'a> CoreInstance<'a> {
    pub fn export(&self, name: &'a str) -> Result<CoreItem<'a>, LoadError> {
        match self {
            Self::Made(instance) => Ok(CoreItem::Export { instance: *instance, name }),
            Self::Listed(items) => items.get(name).copied().ok_or_else(undefined),
        }
    }
}

/// Its index spaces, which only grow.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub outer: Option<usize>,
    /// Modules, components, instances and functions.
    items: [Vec<Item>; 4],
    core_items: [Vec<CoreItem<'a>>; 5],
    pub core_instances: Vec<CoreInstance<'a>>,
}

/// The validator lets no such component through.
pub(super) fn undefined() -> LoadError {
    LoadError::new("it refers to an item that it does not define")
}

fn space(kind: ComponentExternalKind) -> Option<usize> {
    use ComponentExternalKind::{Component, Func, Instance, Module};
    [Module, Component, Instance, Func].iter().position(|known| *known == kind)
}

fn core_space(kind: ExternalKind) -> usize {
    match kind {
        ExternalKind::Func | ExternalKind::FuncExact => 0,
        ExternalKind::Table => 1,
        ExternalKind::Memory => 2,
        ExternalKind::Global => 3,
        ExternalKind::Tag => 4,
    }
}

impl<'a> Scope<'a> {
    pub fn within(outer: Option<usize>) -> Self {
        Self { outer, ..Self::default() }
    }

    /// None for a type.
    pub fn item(&self, kind: ComponentExternalKind, index: u32) -> Result<Option<Item>, LoadError> {
        space(kind).map(|space| self.items[space].get(index as usize).copied().ok_or_else(undefined)).transpose()
    }

    /// Gives the next index of its kind to an item, which must exist unless it is a type.
    pub fn define(&mut self, kind: ComponentExternalKind, item: Option<Item>) -> Result<(), LoadError> {
        if let Some(space) = space(kind) {
            self.items[space].push(item.ok_or_else(undefined)?);
        }
        Ok(())
    }

    pub fn core_item(&self, kind: ExternalKind, index: u32) -> Result<CoreItem<'a>, LoadError> {
        self.core_items[core_space(kind)].get(index as usize).copied().ok_or_else(undefined)
    }

    pub fn define_core(&mut self, kind: ExternalKind, item: CoreItem<'a>) {
        self.core_items[core_space(kind)].push(item);
    }

    pub fn next_core_function(&self) -> u32 {
        self.core_items[core_space(ExternalKind::Func)].len() as u32
    }

    pub fn core_instance(&self, index: u32) -> Result<&CoreInstance<'a>, LoadError> {
        self.core_instances.get(index as usize).ok_or_else(undefined)
    }
}
