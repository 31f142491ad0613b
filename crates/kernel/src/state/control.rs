//! Run control: the simulator's state, and how far a run has got.

use smpw_types::{ObjectId, SimulatorState};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hold {
    /// After the events of this instant.
    Soft,
    /// After this event.
    Hard,
}

pub(crate) struct Control {
    phase: SimulatorState,
    /// Whether `advance` is under way.
    driving: bool,
    hold: Option<Hold>,
    /// The simulation time of the last SMP_PreSimTimeChange, until SMP_PostSimTimeChange follows it.
    announced: Option<i64>,
    init_entry_points: Vec<ObjectId>,
}

impl Control {
    pub fn new() -> Self {
        Self { phase: SimulatorState::Building, driving: false, hold: None, announced: None, init_entry_points: vec![] }
    }

    #[inline]
    pub fn phase(&self) -> SimulatorState {
        self.phase
    }

    pub fn enter(&mut self, phase: SimulatorState) {
        self.phase = phase;
    }

    pub fn is_driving(&self) -> bool {
        self.driving
    }

    pub fn set_driving(&mut self, driving: bool) {
        self.driving = driving;
    }

    /// The hold that has been asked for, and has not acted yet.
    #[inline]
    pub fn hold(&self) -> Option<Hold> {
        self.hold
    }

    /// A hard hold stays one, even if a soft one is asked for after it.
    pub fn ask_to_hold(&mut self, hold: Hold) {
        self.hold = self.hold.max(Some(hold));
    }

    pub fn end_hold(&mut self) {
        self.hold = None;
    }

    #[inline]
    pub fn announced(&self) -> Option<i64> {
        self.announced
    }

    #[inline]
    pub fn set_announced(&mut self, time: Option<i64>) {
        self.announced = time;
    }

    pub fn init_entry_points(&self) -> &[ObjectId] {
        &self.init_entry_points
    }

    pub fn add_init_entry_point(&mut self, entry_point: ObjectId) {
        self.init_entry_points.push(entry_point);
    }

    /// Returns the earlier ones.
    pub fn replace_init_entry_points(&mut self, entry_points: Vec<ObjectId>) -> Vec<ObjectId> {
        std::mem::replace(&mut self.init_entry_points, entry_points)
    }
}
