//! Which outputs write to a field.

use rustc_hash::FxHashMap;
use smpw_kernel::{Link, Simulator};
use smpw_types::{ObjectId, ObjectKind};

/// An index of field links by their inputs. It knows that a link to an array or a structure also writes to its parts.
#[derive(Debug, Default)]
pub struct Feeders {
    /// An output for each field that is the input of a link.
    whole: FxHashMap<ObjectId, ObjectId>,
    /// An output for each array or structure that has such a field among its parts.
    partly: FxHashMap<ObjectId, ObjectId>,
}

impl Feeders {
    /// The index of all field links that a simulator has now.
    pub fn of_all(sim: &Simulator) -> Self {
        let mut feeders = Self::default();
        for link in sim.links() {
            if let Link::Field { output, input } = link {
                feeders.add(sim, output, input);
            }
        }
        feeders
    }

    pub(crate) fn add(&mut self, sim: &Simulator, output: ObjectId, input: ObjectId) {
        self.whole.entry(input).or_insert(output);
        for holder in holders(sim, input) {
            self.partly.entry(holder).or_insert(output);
        }
    }

    /// An output that writes to the field, or to a part of it.
    pub fn of(&self, sim: &Simulator, field: ObjectId) -> Option<ObjectId> {
        let direct = self.whole.get(&field).or_else(|| self.partly.get(&field));
        direct.or_else(|| holders(sim, field).find_map(|holder| self.whole.get(&holder))).copied()
    }
}

/// The arrays and structures that a field is a part of, from the inside out.
fn holders(sim: &Simulator, field: ObjectId) -> impl Iterator<Item = ObjectId> {
    let parent = |object: &ObjectId| sim.parent(*object).ok().flatten();
    std::iter::successors(parent(&field), parent)
        .take_while(|object| sim.kind(*object).is_ok_and(|kind| kind == ObjectKind::Field))
}
