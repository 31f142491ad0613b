//! Ties simulation time to the wall clock.

use std::time::Duration as WallTime;

use smpw_types::Duration;

use crate::clock::Instant;

/// A run that has fallen further behind does not catch up: that would be a burst.
const MAX_LAG: WallTime = WallTime::from_secs(1);

pub(super) struct Pace {
    speed: f64,
    /// A moment, and the simulation time that belongs to it.
    anchor: (Instant, Duration),
    warned: bool,
}

impl Pace {
    pub fn new(speed: f64, now: Duration) -> Self {
        Self { speed, anchor: (Instant::now(), now), warned: false }
    }

    /// How far a simulation that is at `now` may go.
    pub fn allowed(&mut self, now: Duration) -> Duration {
        if self.anchor.0.elapsed().saturating_sub(self.wall_time_of(now)) > MAX_LAG {
            self.anchor = (Instant::now(), now);
            if !std::mem::replace(&mut self.warned, true) {
                tracing::warn!(time = %now.seconds(), "the simulation has fallen behind speed {}", self.speed);
            }
        }
        (self.anchor.1 + Duration::from_secs_f64(self.anchor.0.elapsed().as_secs_f64() * self.speed)).max(now)
    }

    /// How long it is until `time` is allowed.
    pub fn wait_for(&self, time: Duration) -> WallTime {
        self.wall_time_of(time).saturating_sub(self.anchor.0.elapsed())
    }

    fn wall_time_of(&self, time: Duration) -> WallTime {
        let seconds = (time - self.anchor.1).as_secs_f64().max(0.0) / self.speed;
        WallTime::try_from_secs_f64(seconds).unwrap_or(WallTime::MAX)
    }
}
