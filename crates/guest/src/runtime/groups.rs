//! Many entry points or sinks in one call.

use std::cell::Cell;

use super::shared::with_group;
use super::slot;
use crate::{AnySimple, Duration};

thread_local! {
    static TIME: Cell<Option<i64>> = const { Cell::new(None) };
}

/// The simulation time, if a run makes it known without an import.
#[inline]
pub(crate) fn known_time() -> Option<Duration> {
    TIME.get().map(Duration::from_nanos)
}

pub(super) fn run(count: u32, rounds: u32, time: i64, period: i64) -> u32 {
    let outer = TIME.get();
    let done = with_group(count, |group| {
        let mut done = 0;
        for round in 0..rounds {
            TIME.set(Some(time + i64::from(round) * period));
            for key in group.keys {
                group.begin(done);
                slot!(EntryPoint, *key)();
                done += 1;
                if group.is_stopped() {
                    return done;
                }
            }
        }
        done
    });
    TIME.set(outer);
    done
}

pub(super) fn notify_each(count: u32, argument: Option<&AnySimple>) -> u32 {
    with_group(count, |group| {
        let mut done = 0;
        for key in group.keys {
            group.begin(done);
            slot!(Sink, *key)(argument);
            done += 1;
            if group.is_stopped() {
                break;
            }
        }
        done
    })
}
