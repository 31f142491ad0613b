//! What a case of a campaign costs, and what a second core gains.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Result, ensure};
use smpw::{Campaign, Duration, Results, Sweep};

use crate::report::{Report, Unit};
use crate::rig::{opener, root};

const ROUNDS: usize = 7;

/// The best time of a case, in nanoseconds, for each number of workers. They take turns, to meet the same conditions.
fn best<const N: usize>(seconds: i64, cases: u64, workers: [usize; N]) -> Result<[f64; N]> {
    let scenario = opener().open([root().join("examples/counter")])?;
    let sweep =
        Sweep::new().duration(Duration::from_secs(seconds)).random("/Rig/Gain.u", "normal(0, 1)").samples(cases);
    let (campaign, mut best) = (Campaign::new(&scenario, sweep)?, [f64::INFINITY; N]);
    for _ in 0..ROUNDS {
        for (best, workers) in best.iter_mut().zip(workers) {
            let (mut results, started) = (Results::new(&campaign), Instant::now());
            campaign.run(&mut results, NonZeroUsize::new(workers), |_| ControlFlow::Continue(()))?;
            *best = best.min(started.elapsed().as_nanos() as f64 / cases as f64);
            let counted = results.rows().filter(|row| row.cells[3] == Some((seconds + 1).into())).count();
            ensure!(counted as u64 == cases, "only {counted} of {cases} cases counted to {}", seconds + 1);
        }
    }
    Ok(best)
}

pub fn run(report: &mut Report) -> Result<()> {
    let name = "Campaign, an empty case";
    if report.wants(name) {
        let [nanos] = best(0, 200, [1])?;
        report.timed(name, nanos, Unit::BareCalls, Some(12_000.0), "");
    }
    let name = "Campaign, a case on two cores";
    if report.wants(name) {
        let [one, two] = best(25_000, 20, [1, 2])?;
        // At least 1.8 times as fast.
        report.row(name, &format!("{:.1} ms", two / 1e6), (two / one, "of one core"), Some(0.555), "");
    }
    Ok(())
}
