//! The cost of one event or call in a simulation that is running, with the models of `blocks`; and of computing.

use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use smpw::{AnySimple, Duration, Isolation, LogKind, ObjectId};
use smpw_kernel::Probe;

use crate::baselines::{ORBIT, computing, two_body};
use crate::measure::{Work, side_by_side};
use crate::report::{Report, Unit};
use crate::rig::{Rig, periods, vector};

/// Work, and the check of its result against a formula.
pub struct Workload {
    pub work: Work,
    check: Box<dyn Fn() -> Result<()>>,
}

impl Workload {
    /// Running a rig, in which `units` counts the units of work up to now.
    pub fn running(
        rig: Rig,
        units: impl Fn(&Rig) -> i64 + 'static,
        check: impl Fn(&Rig) -> Result<()> + 'static,
    ) -> Result<Self> {
        rig.sim().connect()?;
        rig.sim().run()?;
        let mut probe = rig.sampled.map(|name| probe_of(&rig, name)).transpose()?;
        let rig = Rc::new(rig);
        let checked = rig.clone();
        let mut done = 0;
        let work = move |rounds: u64| {
            let advance = |rounds| rig.sim().advance(rig.sim().simulation_time() + periods(rounds));
            match &mut probe {
                Some(probe) => {
                    for _ in 0..rounds.div_ceil(10) {
                        advance(10)?;
                        std::hint::black_box(probe.sample(rig.sim())?);
                    }
                }
                None => advance(rounds)?,
            }
            let before = std::mem::replace(&mut done, units(&rig));
            Ok((done - before) as u64)
        };
        Ok(Self { work: Box::new(work), check: Box::new(move || check(&checked)) })
    }

    pub fn check(&self) -> Result<()> {
        (self.check)()
    }

    #[cfg(test)]
    pub fn assert_lean_and_right(mut self, name: &str) {
        // Buffers grow to their size first. Batches grow with the clock's leave, so one of several runs must be clean.
        (self.work)(200).unwrap();
        let mut allocated = (0..20).map(|_| {
            let before = crate::allocations::so_far();
            (self.work)(50).unwrap();
            crate::allocations::so_far() - before
        });
        assert!(allocated.any(|count| count == 0), "{name} allocates");
        self.check().unwrap();
    }
}

/// A probe of each model's field of this name.
fn probe_of(rig: &Rig, name: &str) -> Result<Probe> {
    let models = rig.sim().subtree(ObjectId::SIMULATOR)?;
    Ok(Probe::new(models.into_iter().filter_map(|model| rig.feature(model, name).ok()).collect()))
}

fn counters(count: usize) -> Result<Workload> {
    let mut rig = Rig::new("blocks", Isolation::Package)?;
    let models = rig.add("Counter", count)?;
    rig.schedule_all(&models, "Count")?;
    Workload::running(
        rig,
        move |rig| rig.periods() * count as i64,
        move |rig| models.iter().try_for_each(|model| rig.expect(*model, "count", rig.periods())),
    )
}

/// Neighbours in posting order are on different periods, so that instants have to be merged.
fn mixed_periods() -> Result<Workload> {
    const RATES: usize = 50;
    let timing = |index: usize| {
        (Duration::from_millis((index % RATES * 7 % 10) as i64), Duration::from_millis(10 + (index % RATES) as i64))
    };
    let triggers = move |rig: &Rig, index| {
        (rig.sim().simulation_time() - timing(index).0).nanos().div_euclid(timing(index).1.nanos()) + 1
    };
    let mut rig = Rig::new("blocks", Isolation::Package)?;
    let models = rig.add("Counter", 10_000)?;
    models
        .iter()
        .enumerate()
        .try_for_each(|(index, model)| rig.schedule(*model, "Count", timing(index).0, timing(index).1))?;
    let each = (models.len() / RATES) as i64;
    Workload::running(
        rig,
        move |rig| (0..RATES).map(|index| each * triggers(rig, index)).sum(),
        move |rig| {
            models.iter().enumerate().try_for_each(|(index, model)| rig.expect(*model, "count", triggers(rig, index)))
        },
    )
}

/// Each model adds 1. The chain is closed, so every value depends on every push before it.
fn dataflow_in_many_sandboxes() -> Result<Workload> {
    let mut rig = Rig::new("blocks", Isolation::Instance)?;
    let models = rig.add("Affine", 100)?;
    for (model, next) in models.iter().zip(models.iter().cycle().skip(1)) {
        rig.sim().set(rig.feature(*model, "offset")?, 1.0)?;
        rig.sim().connect_field(rig.feature(*model, "y")?, rig.feature(*next, "u")?)?;
    }
    rig.schedule_all(&models, "Step")?;
    Workload::running(
        rig,
        |rig| rig.periods() * 100,
        move |rig| rig.expect(models[99], "y", rig.periods() as f64 * 100.0),
    )
}

/// Dynamic invocation as the standard has it: by name, with a request that is filled and read for each call.
fn invoke() -> Result<Workload> {
    let mut rig = Rig::new("blocks", Isolation::Package)?;
    let model = rig.add("Affine", 1)?[0];
    rig.sim().set(rig.feature(model, "gain")?, 2.0)?;
    rig.sim().connect()?;
    let mut request = rig.sim().create_request(model, "Apply")?.context("no Apply")?;
    let work = move |calls| {
        for x in (0..calls).map(|x| x as f64) {
            request.set_parameter_value(0, x)?;
            rig.sim().invoke(model, &mut request)?;
            ensure!(*request.return_value()? == AnySimple::Float64(2.0 * x), "Apply({x}) is wrong");
        }
        Ok(calls)
    };
    Ok(Workload { work: Box::new(work), check: Box::new(|| Ok(())) })
}

fn compute() -> Result<Workload> {
    let mut rig = Rig::new("blocks", Isolation::Package)?;
    let models = rig.add("Orbit", 100)?;
    for model in &models {
        rig.sim().set(rig.feature(*model, "position")?, vector(ORBIT.0))?;
        rig.sim().set(rig.feature(*model, "velocity")?, vector(ORBIT.1))?;
    }
    rig.schedule_all(&models, "Step")?;
    Workload::running(
        rig,
        |rig| rig.periods() * 100,
        move |rig| {
            let (position, _) = (0..rig.periods()).fold(ORBIT, |orbit, _| two_body::step(orbit.0, orbit.1, 1.0));
            models.iter().try_for_each(|model| rig.expect(*model, "position", vector(position)))
        },
    )
}

/// Runs an entry point of a `Computer` beside `step`, the same source built natively, and checks that they agree.
fn beside_native<T: Default + 'static>(
    report: &mut Report,
    name: &str,
    entry_point: &str,
    units: u32,
    step: fn(&mut T) -> f64,
) -> Result<()> {
    if !report.wants(name) {
        return Ok(());
    }
    let mut rig = Rig::new("workloads", Isolation::Package)?;
    let model = rig.add("Computer", 1)?;
    rig.schedule_all(&model, entry_point)?;
    let check = move |rig: &Rig| {
        let mut twin = T::default();
        rig.expect(model[0], "result", (0..rig.periods()).fold(0.0, |_, _| step(&mut twin)))
    };
    let mut sandboxed = Workload::running(rig, move |rig| rig.periods() * i64::from(units), check)?;
    let mut state = T::default();
    let mut native: Work = Box::new(move |rounds| {
        for _ in 0..rounds {
            std::hint::black_box(step(std::hint::black_box(&mut state)));
        }
        Ok(rounds * u64::from(units))
    });
    let [ours, theirs] = side_by_side([&mut sandboxed.work, &mut native])?;
    report.row(name, &format!("{:.1} ns", ours.nanos), (ours.nanos / theirs.nanos, "of native"), None, "");
    sandboxed.check().context(name.to_owned())
}

/// A global event that nobody has subscribed to, and a log message of a kind that is dropped.
fn unheard() -> Result<Workload> {
    let rig = Rig::new("blocks", Isolation::Package)?;
    let event = rig.sim().query_event_id("Unheard")?;
    let work = move |rounds| {
        for _ in 0..rounds {
            rig.sim().emit(std::hint::black_box(event), true)?;
            rig.sim().log(ObjectId::SIMULATOR, std::hint::black_box("unheard"), LogKind::DEBUG)?;
        }
        Ok(2 * rounds)
    };
    Ok(Workload { work: Box::new(work), check: Box::new(|| Ok(())) })
}

type Row = (&'static str, fn() -> Result<Workload>, Unit, Option<f64>);

const ROWS: [Row; 7] = [
    ("One counter", || counters(1), Unit::BareCalls, Some(1.5)),
    ("10,000 counters", || counters(10_000), Unit::BareCalls, Some(0.25)),
    ("10,000 counters, 50 periods and phases", mixed_periods, Unit::BareCalls, Some(0.6)),
    ("Ring, every model in its own sandbox", dataflow_in_many_sandboxes, Unit::BareCalls, Some(1.5)),
    ("An operation, invoked by name", invoke, Unit::BareCalls, Some(1.0)),
    ("Unheard global event or log message", unheard, Unit::BareCalls, None),
    ("I1 RK4 step", compute, Unit::NativeSteps, Some(1.4)),
];

pub fn run(report: &mut Report) -> Result<()> {
    for (name, build, unit, target) in ROWS {
        if report.wants(name) {
            let mut workload = build()?;
            report.measure(name, &mut workload.work, unit, target)?;
            workload.check().context(name)?;
        }
    }
    let emulate = computing::Processor::step;
    beside_native(report, "I2 Instruction of an emulated processor", "Emulate", computing::INSTRUCTIONS, emulate)?;
    beside_native(report, "I3 Product of 64 x 64 matrices", "Multiply", 1, computing::Product::step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_steady_loop_allocates_nothing_and_gives_the_right_results() {
        for (name, build, ..) in ROWS {
            build().unwrap().assert_lean_and_right(name);
        }
    }
}
