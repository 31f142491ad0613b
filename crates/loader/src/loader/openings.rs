//! Warns where a link lets a confined package call all of another package's model.

use smpw_smdl::Place;
use smpw_types::{ObjectId, ObjectKind};

use super::Loader;

/// The most operations and properties that a warning names.
const NAMED: usize = 5;

/// A model in a confined package's reference that has no type.
pub(super) struct Opening {
    reference: ObjectId,
    component: ObjectId,
    place: Place,
}

impl Loader<'_> {
    /// Takes note of a new member. What it offers is not known until it has published.
    pub(super) fn note_member(&mut self, reference: ObjectId, component: ObjectId, place: &Place) {
        if self.sim.lays_open(reference, component) {
            self.run.openings.push(Opening { reference, component, place: place.clone() });
        }
    }

    pub(super) fn warn_of_openings(&mut self) {
        for Opening { reference, component, place } in std::mem::take(&mut self.run.openings) {
            let kinds = [ObjectKind::Operation, ObjectKind::Property];
            let callable = kinds.map(|kind| self.sim.children(component, kind).unwrap_or_default()).concat();
            if callable.is_empty() {
                continue;
            }
            let name = |feature: &ObjectId| format!("`{}`", self.sim.name(*feature).unwrap_or_default());
            let mut names = callable.iter().take(NAMED).map(name).collect::<Vec<_>>().join(", ");
            if callable.len() > NAMED {
                names += &format!(" and {} more", callable.len() - NAMED);
            }
            let (reference, component) = (self.describe(reference), self.describe(component));
            let message =
                format!("{reference} has no type, so its confined package can call all of {component}: {names}");
            let help = "it would reach only an interface's members if its supplier gave it that interface as its type";
            self.report(place.warning(message).with_help(help));
        }
    }
}
