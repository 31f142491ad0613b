//! Measures smpw against two baselines of the same run. `cargo xtask bench [FILTER]...` starts it, and
//! `docs/performance.md` explains the workloads.

mod allocations;
mod baselines;
mod campaign;
mod crossing;
mod measure;
mod recording;
mod report;
mod rig;
mod serving;
mod start_up;
mod steady;

use anyhow::Result;

use crate::report::Report;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let Some(job) = arguments.strip_prefix(&[measure::CHILD.to_owned()]) {
        return measure::serve(job);
    }
    let mut report = Report::new(arguments)?;
    crossing::run(&mut report)?;
    steady::run(&mut report)?;
    start_up::run(&mut report)?;
    recording::run(&mut report)?;
    campaign::run(&mut report)?;
    serving::run(&mut report)?;
    report.finish();
    Ok(())
}
