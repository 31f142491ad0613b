//! The time keeper (5.3.2).

use smpw_types::{DateTime, Duration, ExceptionKind, GlobalEvent, TimeKind};

use super::{END_OF_TIME, Simulator};
use crate::Result;
use crate::state::State;
use crate::tree::TIME_KEEPER;

impl State {
    #[inline]
    pub(crate) fn now(&self) -> Duration {
        Duration::from_nanos(self.scheduler.now())
    }
}

impl Simulator {
    /// `GetSimulationTime` (5.3.2g).
    #[inline]
    pub fn simulation_time(&self) -> Duration {
        self.st().now()
    }

    /// `GetEpochTime` (5.3.2h).
    pub fn epoch_time(&self) -> DateTime {
        DateTime::from_nanos(self.st().scheduler.time(TimeKind::Epoch))
    }

    /// `GetMissionTime` (5.3.2i).
    pub fn mission_time(&self) -> Duration {
        Duration::from_nanos(self.st().scheduler.time(TimeKind::Mission))
    }

    /// `GetMissionStartTime` (5.3.2j).
    pub fn mission_start_time(&self) -> DateTime {
        DateTime::from_nanos(self.st().scheduler.mission_start)
    }

    /// `GetZuluTime` (5.3.2k). A confined package gets epoch time, so that it has no real clock.
    pub fn zulu_time(&self) -> DateTime {
        if self.st().frame().confined { self.epoch_time() } else { self.environment.zulu_time() }
    }

    /// `SetEpochTime` (5.3.2b). Mission time moves with it.
    pub fn set_epoch_time(&self, epoch_time: DateTime) -> Result<()> {
        let offset = epoch_time.nanos().saturating_sub(self.simulation_time().nanos());
        self.set_offsets(offset, self.mission_start_time(), GlobalEvent::EPOCH_TIME_CHANGED)
    }

    /// `SetMissionStartTime` (5.3.2c).
    pub fn set_mission_start_time(&self, mission_start: DateTime) -> Result<()> {
        let offset = self.st().scheduler.epoch_offset;
        self.set_offsets(offset, mission_start, GlobalEvent::MISSION_TIME_CHANGED)
    }

    fn set_offsets(&self, epoch_offset: i64, mission_start: DateTime, changed: GlobalEvent) -> Result<()> {
        let mut state = self.st();
        state.steer("set the time")?;
        // A jump can bring any event to this instant, and the next repeat of the executing one too.
        let due_now = state.scheduler.set_offsets(epoch_offset, mission_start.nanos()) + 1;
        let counted = state.count_burst(due_now);
        drop(state);
        counted.map_err(|fault| self.raise(*fault))?;
        self.announce(changed)
    }

    /// `SetMissionTime` (5.3.2d).
    pub fn set_mission_time(&self, mission_time: Duration) -> Result<()> {
        self.set_mission_start_time(self.epoch_time() - mission_time)
    }

    /// `SetSimulationTime` (5.3.2e). It does nothing outside `SMP_PreSimTimeChange`.
    pub fn set_simulation_time(&self, time: Duration) -> Result<()> {
        let mut state = self.st();
        state.steer("set the time")?;
        if !state.events.is_emitting(GlobalEvent::PRE_SIM_TIME_CHANGE) {
            return Ok(());
        }
        let next = state.scheduler.next_event_time().map_or(END_OF_TIME, Duration::from_nanos);
        let (now, next) = (state.now(), next.min(END_OF_TIME));
        if time < now || time > next {
            let message = format!("simulation time can be set from {now} to {next}, not to {time}");
            return Err(ExceptionKind::InvalidSimulationTime.with(message).sent_by(TIME_KEEPER).into());
        }
        if time > now {
            state.scheduler.move_to(time.nanos());
            state.groups.overturn();
        }
        Ok(())
    }
}
