//! The simulator's state machine (5.3.7), but for running and breakpoints.
//!
//! Clause 5.3.7 also names states and events that Tables 4-1 and 5-5 lack. The tables govern.

use smpw_types::{GlobalEvent, ObjectId, SimulatorState};

use super::Simulator;
use super::faults::tolerate;
use crate::Result;
use crate::backend::Transition;
use crate::state::Quota;

impl Simulator {
    /// `GetState` (5.3.7o).
    #[inline]
    pub fn state(&self) -> SimulatorState {
        self.st().phase()
    }

    /// Changes the state, unless a model has changed it meanwhile. Says whether it did.
    pub(crate) fn change_state(&self, from: SimulatorState, to: SimulatorState) -> bool {
        let mut state = self.st();
        let unchanged = state.phase() == from;
        if unchanged {
            state.control.enter(to);
        }
        unchanged
    }

    /// Whether a transition out of Standby can start.
    pub(crate) fn can_leave_standby(&self) -> bool {
        let state = self.st();
        state.phase() == SimulatorState::Standby
            && !state.events.is_emitting(GlobalEvent::LEAVE_STANDBY)
            && !state.restoring.is_remaking()
    }

    /// Goes from Standby to another state if it can, and says whether it did.
    pub(crate) fn leave_standby(&self, to: SimulatorState) -> Result<bool> {
        if !self.can_leave_standby() {
            return Ok(false);
        }
        self.announce(GlobalEvent::LEAVE_STANDBY)?;
        Ok(self.change_state(SimulatorState::Standby, to))
    }

    pub(crate) fn return_to_standby(&self, from: SimulatorState, leave: GlobalEvent) -> Result<()> {
        if self.state() != from {
            return Ok(());
        }
        let left = self.announce(leave);
        if self.change_state(from, SimulatorState::Standby) {
            left.and(self.announce(GlobalEvent::ENTER_STANDBY))
        } else {
            left
        }
    }

    /// Does `work` in a state that Standby is left for and returned to. None if it could not be left.
    pub(crate) fn excursion<T>(
        &self,
        to: SimulatorState,
        [enter, leave]: [GlobalEvent; 2],
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        if !self.leave_standby(to)? {
            return Ok(None);
        }
        let result = self.announce(enter).and_then(|()| (self.state() == to).then(|| self.as_host(work)).transpose());
        self.return_to_standby(to, leave).and(result)
    }

    fn build(&self, action: &str, goal: Transition) -> Result<()> {
        self.st().steer(action)?;
        if self.state() == SimulatorState::Building { self.bring_up(ObjectId::SIMULATOR, goal) } else { Ok(()) }
    }

    /// Whether a component is in the middle of its Publish or Configure, and so could not be connected.
    /// The standard has the simulator in other states than Building then (5.3.7d, e).
    fn is_building_a_component(&self) -> bool {
        let state = self.st();
        let busy = |component| state.tree.component(component).is_ok_and(|entry| entry.busy);
        state.frame().depth > 0
            && state.phase() == SimulatorState::Building
            && state.tree.subtree(ObjectId::SIMULATOR).into_iter().any(busy)
    }

    /// `Publish` (5.3.7d): publishes every component that is in Created state.
    pub fn publish(&self) -> Result<()> {
        self.build("publish the simulation", Transition::Publish)
    }

    /// `Configure` (5.3.7e): publishes and configures every component that needs it.
    pub fn configure(&self) -> Result<()> {
        self.build("configure the simulation", Transition::Configure)
    }

    /// `Connect` (5.3.7f): publishes, configures and then connects everything, executes the init entry
    /// points, and ends in Standby. After an exception it is back in Building.
    pub fn connect(&self) -> Result<()> {
        use SimulatorState::{Building, Connecting, Initialising};
        self.st().steer("connect the simulation")?;
        if self.is_building_a_component() || !self.change_state(Building, Connecting) {
            return Ok(());
        }
        let connected = self.bring_up(ObjectId::SIMULATOR, Transition::Configure).and_then(|()| {
            self.st().mark_assembly();
            self.bring_up(ObjectId::SIMULATOR, Transition::Connect)?;
            if self.state() == Connecting { self.announce(GlobalEvent::LEAVE_CONNECTING) } else { Ok(()) }
        });
        if !self.change_state(Connecting, if connected.is_ok() { Initialising } else { Building }) || connected.is_err()
        {
            return connected;
        }
        let initialised = self.announce(GlobalEvent::ENTER_INITIALISING).and_then(|()| self.run_init_entry_points());
        self.st().packages.set_baselines();
        self.return_to_standby(Initialising, GlobalEvent::LEAVE_INITIALISING).and(initialised)
    }

    /// `Initialise` (5.3.7g): executes the init entry points that have been added since the last time.
    pub fn initialise(&self) -> Result<()> {
        self.st().steer("initialise the simulation")?;
        let events = [GlobalEvent::ENTER_INITIALISING, GlobalEvent::LEAVE_INITIALISING];
        self.excursion(SimulatorState::Initialising, events, || self.run_init_entry_points()).map(drop)
    }

    fn run_init_entry_points(&self) -> Result<()> {
        let entry_points = self.st().control.replace_init_entry_points(Vec::new());
        entry_points.into_iter().try_for_each(|entry_point| {
            let mut state = self.st();
            let (package, due) = (
                state.tree[entry_point].package,
                state.tree.exists(entry_point) && state.phase() == SimulatorState::Initialising,
            );
            state.packages[package].refund(Quota::Links, 1);
            drop(state);
            if due { tolerate(self.run_entry_point(entry_point)) } else { Ok(()) }
        })
    }

    /// `Reconnect` (5.3.7l): publishes, configures and connects `root` and all below it that need it.
    pub fn reconnect(&self, root: ObjectId) -> Result<()> {
        self.st().steer("reconnect the simulation")?;
        self.st().tree.component(root)?;
        let events = [GlobalEvent::ENTER_RECONNECTING, GlobalEvent::LEAVE_RECONNECTING];
        let work =
            || self.bring_up(root, Transition::Configure).and_then(|()| self.bring_up(root, Transition::Connect));
        self.excursion(SimulatorState::Reconnecting, events, work).map(drop)
    }

    /// `Exit` (5.3.7m): disconnects every component, children first, and finalises the packages.
    /// Fields can still be read afterwards.
    pub fn exit(&self) -> Result<()> {
        self.st().steer("end the simulation")?;
        if !self.leave_standby(SimulatorState::Exiting)? {
            return Ok(());
        }
        let announced = self.announce(GlobalEvent::ENTER_EXITING);
        let components = self.st().tree.subtree(ObjectId::SIMULATOR);
        for component in components.into_iter().rev().take_while(|_| self.state() == SimulatorState::Exiting) {
            self.disconnect_quietly(component)?;
        }
        announced.and(self.finish(SimulatorState::Exiting))
    }

    /// `Abort` (5.3.7n): ends the simulation from any state, and finalises the packages.
    pub fn abort(&self) -> Result<()> {
        let state = self.st();
        state.steer("abort the simulation")?;
        if state.phase() == SimulatorState::Aborting || state.events.is_emitting(GlobalEvent::ENTER_ABORTING) {
            return Ok(());
        }
        drop(state);
        let announced = self.announce(GlobalEvent::ENTER_ABORTING);
        self.st().control.enter(SimulatorState::Aborting);
        announced.and(self.finish(SimulatorState::Aborting))
    }

    /// Finalises the packages, once, as soon as no call is under way.
    fn finish(&self, phase: SimulatorState) -> Result<()> {
        let mut state = self.st();
        if state.phase() == phase {
            state.deferred.finalise_packages();
        }
        drop(state);
        self.settle()
    }
}
