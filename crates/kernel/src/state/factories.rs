//! The factories that packages have registered (5.3.11).

use std::collections::HashMap;
use std::sync::Arc;

use smpw_types::{Factory, Uuid};

use super::PackageId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FactoryId(u32);

#[derive(Default)]
pub(crate) struct Factories {
    all: Vec<(Arc<Factory>, PackageId)>,
    by_uuid: HashMap<Uuid, FactoryId>,
}

impl Factories {
    /// No other factory has its UUID.
    pub fn add(&mut self, factory: Factory, package: PackageId) {
        self.by_uuid.insert(factory.uuid, FactoryId(self.all.len() as u32));
        self.all.push((Arc::new(factory), package));
    }

    pub fn find(&self, uuid: Uuid) -> Option<FactoryId> {
        self.by_uuid.get(&uuid).copied()
    }

    pub fn package_of(&self, factory: FactoryId) -> PackageId {
        self.all[factory.0 as usize].1
    }

    /// In the order they were registered in.
    pub fn iter(&self) -> impl Iterator<Item = &Arc<Factory>> {
        self.all.iter().map(|(factory, _)| factory)
    }
}

impl std::ops::Index<FactoryId> for Factories {
    type Output = Arc<Factory>;

    fn index(&self, factory: FactoryId) -> &Arc<Factory> {
        &self.all[factory.0 as usize].0
    }
}
