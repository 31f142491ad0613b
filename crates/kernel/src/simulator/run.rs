//! The Executing state: events run, and time moves (5.3.2f, 5.3.7h, i).

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use smpw_types::{Duration, ExceptionKind, GlobalEvent, SimulatorState};

use super::faults::tolerate;
use super::{Hold, Simulator};
use crate::scheduler::{Event, Target};
use crate::{Error, Result};

/// The last instant that can be reached. An event whose time is too far off to be told waits beyond it.
pub const END_OF_TIME: Duration = Duration::from_nanos(i64::MAX - 1);

/// Holds a simulation from another thread, or from a signal handler.
#[derive(Clone, Debug, Default)]
pub struct HoldHandle(Arc<AtomicBool>);

impl HoldHandle {
    /// Asks for a soft hold. If the simulation is not running, its next run holds at its first instant.
    pub fn hold(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Takes back a hold that has not acted yet.
    pub fn withdraw(&self) {
        self.take();
    }

    #[inline]
    fn take(&self) -> bool {
        self.0.load(Ordering::Relaxed) && self.0.swap(false, Ordering::Relaxed)
    }
}

impl Simulator {
    /// `Run` (5.3.7h): goes from Standby to Executing. Time moves when [`advance`](Self::advance) is called.
    pub fn run(&self) -> Result<()> {
        self.st().steer("run the simulation")?;
        if !self.st().events.is_emitting(GlobalEvent::ENTER_STANDBY) && self.leave_standby(SimulatorState::Executing)? {
            self.announce(GlobalEvent::ENTER_EXECUTING)?;
        }
        Ok(())
    }

    /// `Hold` (5.3.7i): goes back to Standby after the executing event if `hard`, and otherwise after all
    /// events of this instant. Called from a model, it returns first.
    pub fn hold(&self, hard: bool) -> Result<()> {
        let mut state = self.st();
        state.steer("hold the simulation")?;
        let in_transition = [GlobalEvent::ENTER_EXECUTING, GlobalEvent::LEAVE_EXECUTING]
            .iter()
            .any(|event| state.events.is_emitting(*event));
        if state.phase() != SimulatorState::Executing || in_transition {
            return Ok(());
        }
        state.control.ask_to_hold(if hard { Hold::Hard } else { Hold::Soft });
        let (idle, now) = (!state.control.is_driving() && state.frame().depth == 0, state.now());
        drop(state);
        if idle { self.advance(now) } else { Ok(()) }
    }

    /// A handle that holds this simulation from elsewhere.
    #[doc(hidden)]
    pub fn hold_handle(&self) -> HoldHandle {
        self.hold.clone()
    }

    /// Runs every event up to and including now + `duration`, then holds. It ends sooner if the
    /// simulation is held, or leaves Executing in another way.
    #[doc(hidden)]
    pub fn run_for(&self, duration: Duration) -> Result<()> {
        let until = self.simulation_time() + duration;
        self.run()?;
        self.advance(until)?;
        self.hold(false)
    }

    /// In Executing state, runs every event up to and including simulation time `until`, and moves time
    /// there. It returns sooner if the state changes. In Standby it runs the Zulu events that are due (5.3.3w),
    /// and the asynchronous emissions that wait.
    ///
    /// Models cannot tell one long advance from many short ones, so a caller can sample and pace in between.
    /// If a task's activity throws, the simulation is held and the exception is returned.
    pub fn advance(&self, until: Duration) -> Result<()> {
        self.advance_while(until, &mut || true)
    }

    /// Advances as [`advance`](Self::advance) does, but returns between two instants once `goes_on` says no. That must not
    /// use the simulator.
    #[doc(hidden)]
    pub fn advance_while(&self, until: Duration, goes_on: &mut dyn FnMut() -> bool) -> Result<()> {
        let mut state = self.st();
        if state.control.is_driving() || state.frame().depth > 0 {
            return Err(ExceptionKind::InvalidSimulatorState.with("a model cannot advance the simulation").into());
        }
        state.control.set_driving(true);
        drop(state);
        let mut result = self.drive(until.min(END_OF_TIME).nanos(), goes_on);
        if matches!(result, Err(Error::Exception(_))) && self.state() == SimulatorState::Executing {
            result = self.leave_executing().and(result);
        }
        self.st().control.set_driving(false);
        result
    }

    fn drive(&self, until: i64, goes_on: &mut dyn FnMut() -> bool) -> Result<()> {
        loop {
            let mut state = self.st();
            if state.scheduler.has_zulu()
                && matches!(state.phase(), SimulatorState::Executing | SimulatorState::Standby)
            {
                drop(state);
                self.run_zulu_events()?;
                state = self.st();
            }
            if state.phase() != SimulatorState::Executing {
                drop(state);
                self.run_emissions_in_standby()?;
                if self.state() == SimulatorState::Executing {
                    continue;
                }
                return Ok(());
            }
            if !state.routes.are_settled() {
                state.settle_routes();
            }
            if state.control.hold() != Some(Hold::Hard) {
                // Time has been set to an instant with events, or one has been posted where it stopped.
                if state.control.announced().is_some_and(|then| then != state.scheduler.now())
                    && state.scheduler.has_due()
                {
                    drop(state);
                    self.arrive()?;
                    continue;
                }
                if let Some(target) = state.scheduler.begin() {
                    drop(state);
                    self.dispatch(target, until)?;
                    continue;
                }
            }
            if state.hosts.is_woken() && state.control.hold() != Some(Hold::Hard) {
                drop(state);
                self.run_hosting_service()?;
                continue;
            }
            if self.hold.take() || state.control.hold().is_some() {
                drop(state);
                return self.leave_executing();
            }
            let now = state.scheduler.now();
            if now >= until || !goes_on() {
                return Ok(());
            }
            // Time is announced to change once after each instant with events, and to have changed on
            // reaching the next one. Stops in between are silent.
            if state.control.announced().is_none() {
                state.control.set_announced(Some(now));
                if state.events.has_subscribers(GlobalEvent::PRE_SIM_TIME_CHANGE) {
                    drop(state);
                    self.announce(GlobalEvent::PRE_SIM_TIME_CHANGE)?;
                    continue;
                }
            }
            let next = state.scheduler.next_instant().filter(|next| *next <= until);
            state.scheduler.move_to(next.unwrap_or(until));
            drop(state);
            if next.is_some() {
                self.arrive()?;
            }
        }
    }

    #[inline]
    fn arrive(&self) -> Result<()> {
        self.st().control.set_announced(None);
        self.announce(GlobalEvent::POST_SIM_TIME_CHANGE)
    }

    /// Executes the event that has begun, and ends it.
    #[inline]
    fn dispatch(&self, target: Target, until: i64) -> Result<()> {
        let result = match target {
            Target::EntryPoint(entry_point, Some(address)) => self.run_events(entry_point, address, until),
            Target::EntryPoint(entry_point, None) => self.run_entry_point(entry_point),
            Target::Emission(event) => self.broadcast(event),
        };
        let mut state = self.st();
        if let Some(&event) = state.scheduler.retimed_in_vain() {
            drop(state);
            self.warn_of_time_set_in_vain(&event);
            state = self.st();
        }
        state.scheduler.finish();
        tolerate(result)
    }

    /// Executes each Zulu event that is due, once.
    #[cold]
    fn run_zulu_events(&self) -> Result<()> {
        let now = self.environment.zulu_time().nanos();
        let due = self.st().scheduler.zulu_due(now);
        for event in due {
            let mut state = self.st();
            if state.control.hold() == Some(Hold::Hard)
                || !matches!(state.phase(), SimulatorState::Executing | SimulatorState::Standby)
            {
                break;
            }
            let target = state.scheduler.begin_zulu(event);
            drop(state);
            // These outlive a restore, so their addresses are looked up afresh.
            if let Some(Target::EntryPoint(entry_point, _)) = target {
                self.dispatch(Target::EntryPoint(entry_point, None), 0)?;
            }
        }
        Ok(())
    }

    /// Whether an asynchronous emission waits for [`advance`](Self::advance).
    #[doc(hidden)]
    pub fn has_queued_emission(&self) -> bool {
        !self.queued_emissions().is_empty()
    }

    fn queued_emissions(&self) -> Vec<Event> {
        let scheduler = &mut self.st().scheduler;
        if !scheduler.has_due() {
            return Vec::new();
        }
        scheduler.events_where(|event| matches!(event.target, Target::Emission(_)))
    }

    /// A global event is not tied to simulation time, so it does not wait for that to move (5.3.4g).
    /// The emissions that these cause are left for the next advance.
    #[cold]
    fn run_emissions_in_standby(&self) -> Result<()> {
        for queued in self.queued_emissions() {
            let mut state = self.st();
            if state.phase() != SimulatorState::Standby {
                break;
            }
            // A subscriber of an earlier one may have restored a breakpoint, which has other events.
            if let Ok(&Event { target: Target::Emission(event), .. }) = state.scheduler.get(queued.id) {
                state.scheduler.remove(queued.id)?;
                drop(state);
                tolerate(self.broadcast(event))?;
            }
        }
        Ok(())
    }

    fn leave_executing(&self) -> Result<()> {
        self.st().control.end_hold();
        self.return_to_standby(SimulatorState::Executing, GlobalEvent::LEAVE_EXECUTING)
    }
}
