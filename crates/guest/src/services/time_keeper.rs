//! The time keeper (5.3.2).

use crate::bindings::time_keeper as wit;
use crate::runtime::known_time;
use crate::{Caller, DateTime, Duration, Result};

/// `GetSimulationTime` (5.3.2g).
#[inline]
pub fn simulation_time() -> Duration {
    known_time().unwrap_or_else(|| Duration::from_nanos(wit::get_simulation_time()))
}

/// `GetEpochTime` (5.3.2h).
pub fn epoch_time() -> DateTime {
    DateTime::from_nanos(wit::get_epoch_time())
}

/// `GetMissionTime` (5.3.2i).
pub fn mission_time() -> Duration {
    Duration::from_nanos(wit::get_mission_time())
}

/// `GetMissionStartTime` (5.3.2j).
pub fn mission_start_time() -> DateTime {
    DateTime::from_nanos(wit::get_mission_start_time())
}

/// `GetZuluTime` (5.3.2k).
pub fn zulu_time() -> DateTime {
    DateTime::from_nanos(wit::get_zulu_time())
}

/// `SetEpochTime` (5.3.2b).
pub fn set_epoch_time(caller: &mut impl Caller, time: DateTime) -> Result<()> {
    Ok(caller.lend(|| wit::set_epoch_time(time.nanos()))?)
}

/// `SetMissionStartTime` (5.3.2c).
pub fn set_mission_start_time(caller: &mut impl Caller, time: DateTime) -> Result<()> {
    Ok(caller.lend(|| wit::set_mission_start_time(time.nanos()))?)
}

/// `SetMissionTime` (5.3.2d).
pub fn set_mission_time(caller: &mut impl Caller, time: Duration) -> Result<()> {
    Ok(caller.lend(|| wit::set_mission_time(time.nanos()))?)
}

/// `SetSimulationTime` (5.3.2e). It does nothing outside `SMP_PreSimTimeChange`.
pub fn set_simulation_time(time: Duration) -> Result<()> {
    Ok(wit::set_simulation_time(time.nanos())?)
}
