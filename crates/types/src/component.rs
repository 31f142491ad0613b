//! What is known of a component before it exists.

use crate::{ComponentKind, Uuid};

/// What makes components of one implementation (5.3.11).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Factory {
    /// The UUID of the implementation.
    pub uuid: Uuid,
    /// The implementation's own name.
    pub name: String,
    /// What it is.
    pub description: String,
    /// Its qualified name, such as `power::Battery`.
    pub type_name: String,
    /// Whether it is a model or a service.
    pub kind: ComponentKind,
    /// All its base models and interfaces.
    pub implements: Vec<Uuid>,
    /// Whether it persists data of its own (5.2.9).
    pub persistent: bool,
    /// Whether it can be asked to remove its links (5.2.3.4).
    pub linking: bool,
}

impl Factory {
    /// The factory of a plain model with this qualified name.
    pub fn new(uuid: Uuid, type_name: &str) -> Self {
        Self {
            uuid,
            name: type_name.rsplit("::").next().unwrap_or(type_name).to_owned(),
            description: String::new(),
            type_name: type_name.to_owned(),
            kind: ComponentKind::Model,
            implements: Vec::new(),
            persistent: false,
            linking: false,
        }
    }
}

/// What a container or a reference takes (5.2.4.2, 5.2.5.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    /// The least number of components.
    pub lower: u32,
    /// The greatest, if there is one.
    pub upper: Option<u32>,
    /// The model or interface that each must be or implement.
    pub item_type: Option<Uuid>,
}
