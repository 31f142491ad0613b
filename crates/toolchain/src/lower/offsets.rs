//! Where code has moved to.

/// Maps offsets in the old code section to those in the new one.
#[derive(Default)]
pub(super) struct Offsets {
    /// Old and new, in order. From each pair to the next, the code has moved as one piece.
    moves: Vec<(u32, u32)>,
}

impl Offsets {
    pub fn note(&mut self, old: usize, new: usize) {
        self.moves.push((old as u32, new as u32));
    }

    /// What lies before all code stays, and so do the marks that the linker leaves for code that it has dropped.
    pub fn get(&self, old: u32) -> u32 {
        match self.moves.partition_point(|&(from, _)| from <= old).checked_sub(1) {
            Some(index) if !is_dropped(old) => {
                let (from, to) = self.moves[index];
                to.wrapping_add(old - from)
            }
            _ => old,
        }
    }
}

pub(super) fn is_dropped(address: u32) -> bool {
    address >= u32::MAX - 1
}
