//! Exact time (7, 9.2.2). The service counts femtoseconds in 128 bits, which hold every time of every unit.

use smpw_kernel::backend::hosted::TimeUnit;
use smpw_types::Duration;

/// Femtoseconds of simulation time.
pub(crate) type Instant = u128;

pub(crate) const NEVER: Instant = Instant::MAX;
const NANOSECOND: Instant = 1_000_000;

pub(crate) fn instant(time: Duration) -> Instant {
    time.nanos().max(0) as Instant * NANOSECOND
}

/// The first simulation time that is not before an instant, if there is one.
pub(crate) fn simulation_time(instant: Instant) -> Option<Duration> {
    i64::try_from(instant.div_ceil(NANOSECOND)).ok().map(Duration::from_nanos)
}

/// The time as one component counts it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock(pub TimeUnit);

impl Clock {
    fn tick(self) -> Instant {
        self.0.femtoseconds().into()
    }

    fn fit(self, ticks: Instant) -> Result<u64, String> {
        u64::try_from(ticks).ok().filter(|ticks| *ticks < u64::MAX).ok_or_else(|| {
            let unit = format!("{:?}", self.0).to_lowercase();
            let end = Instant::from(u64::MAX) * self.tick() / Self(TimeUnit::S).tick();
            format!("its time overflows: 64 bits of {unit} end after {end} s. Give it a coarser unit")
        })
    }

    /// Whether an interval is so short that transitions which follow each other at it have come to a standstill.
    /// Rounding to ticks keeps a Zeno sequence from ever reaching 0.
    pub fn is_negligible(self, interval: Instant) -> bool {
        interval <= (100 * self.tick()).min(1000 * NANOSECOND)
    }

    /// What it reads at an instant.
    pub fn read(self, instant: Instant) -> Result<u64, String> {
        self.fit(instant / self.tick())
    }

    /// Its first reading that is not before an instant.
    pub fn cover(self, instant: Instant) -> Result<u64, String> {
        self.fit(instant.div_ceil(self.tick()))
    }

    /// The end of an interval that starts at what it reads at `now`. That is never before `now`.
    pub fn after(self, now: Instant, interval: u64) -> Instant {
        match interval {
            u64::MAX => NEVER,
            _ => ((now / self.tick() + Instant::from(interval)) * self.tick()).max(now),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_differ_by_powers_of_a_thousand() {
        use TimeUnit::*;
        let readings = [Fs, Ps, Ns, Us, Ms, S].map(|unit| Clock(unit).read(instant(Duration::from_secs(2))).unwrap());
        assert_eq!(readings, [2_000_000_000_000_000, 2_000_000_000_000, 2_000_000_000, 2_000_000, 2_000, 2]);
    }

    #[test]
    fn a_coarse_clock_keeps_to_its_ticks() {
        let (clock, now) = (Clock(TimeUnit::S), instant(Duration::from_millis(2500)));
        assert_eq!((clock.read(now), clock.cover(now)), (Ok(2), Ok(3)));
        assert_eq!([0, 1, u64::MAX].map(|ticks| clock.after(now, ticks)), [now, 3 * 10_u128.pow(15), NEVER]);
        assert_eq!(simulation_time(clock.after(now, u64::MAX - 1)), None);
    }

    #[test]
    fn an_instant_between_nanoseconds_belongs_to_the_later() {
        let nanos = [1_000_000, 1_000_001, 2_000_000].map(|instant| simulation_time(instant).unwrap().nanos());
        assert_eq!(nanos, [1, 2, 2]);
    }
}
