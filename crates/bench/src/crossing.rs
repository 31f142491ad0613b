//! A to H: models that call each other, within a package and across two, in Rust and in C++.

use anyhow::{Context, Result};
use smpw::{Duration, ObjectId};

use crate::measure::side_by_side;
use crate::report::{Report, Unit};
use crate::rig::{PERIOD, Rig};
use crate::steady::Workload;

const MODELS: usize = 100;
/// The sinks or the subscribers of one event.
const LISTENERS: usize = 10;

/// Which package has the models that are called.
#[derive(Clone, Copy)]
enum Callee {
    Near,
    Far,
}

impl Callee {
    fn model(self, name: &str) -> String {
        match self {
            Self::Near => format!("workloads::{name}"),
            Self::Far => format!("workloads_far::{name}"),
        }
    }
}

/// Runs a rig in which each period has so many units of work, and adds `step` to the result of each of `models`.
fn checked(rig: Rig, units: usize, models: Vec<ObjectId>, step: usize) -> Result<Workload> {
    Workload::running(
        rig,
        move |rig| rig.periods() * units as i64,
        move |rig| models.iter().try_for_each(|model| rig.expect(*model, "result", rig.periods() as f64 * step as f64)),
    )
}

/// Models of one kind that are, by turns, of the near package and of that of `other`.
fn by_turns(rig: &mut Rig, kind: &str, other: Callee) -> Result<Vec<ObjectId>> {
    let near = rig.add(&Callee::Near.model(kind), MODELS / 2)?;
    let others = rig.add(&other.model(kind), MODELS / 2)?;
    Ok(near.into_iter().zip(others).flat_map(<[ObjectId; 2]>::from).collect())
}

fn counters(mut rig: Rig, other: Callee) -> Result<Workload> {
    let models = by_turns(&mut rig, "Counter", other)?;
    rig.schedule_all(&models, "Step")?;
    checked(rig, MODELS, models, 1)
}

/// Schedules many callers that all refer to one callee.
fn callers_of(rig: &mut Rig, callee: ObjectId, kind: &str, entry_point: &str) -> Result<Vec<ObjectId>> {
    let callers = rig.add(&Callee::Near.model(kind), MODELS)?;
    for caller in &callers {
        rig.sim().add_component(rig.feature(*caller, "peer")?, callee)?;
    }
    rig.schedule_all(&callers, entry_point)?;
    Ok(callers)
}

fn calls(mut rig: Rig, callee: Callee, in_a_step: usize) -> Result<Workload> {
    let battery = rig.add(&callee.model("Battery"), 1)?;
    for load in callers_of(&mut rig, battery[0], "Load", "Step")? {
        rig.sim().set(rig.feature(load, "calls")?, in_a_step as u32)?;
    }
    checked(rig, MODELS * in_a_step, battery, MODELS * in_a_step)
}

fn packets(mut rig: Rig, entry_point: &str) -> Result<Workload> {
    let terminal = rig.add(&Callee::Far.model("Terminal"), 1)?;
    callers_of(&mut rig, terminal[0], "Sender", entry_point)?;
    checked(rig, MODELS, terminal, MODELS)
}

/// Each model has a phase of its own, so each event has an instant to itself.
fn posting(mut rig: Rig, guarded: bool) -> Result<Workload> {
    let models = rig.add(&Callee::Near.model("Poster"), MODELS)?;
    for (index, model) in (1..).zip(&models) {
        rig.sim().set(rig.feature(*model, "guarded")?, guarded)?;
        let phase = smpw::EventTime::Simulation(Duration::from_nanos(PERIOD.nanos() * index / MODELS as i64));
        rig.sim().add_event(rig.feature(*model, "Step")?, phase, Duration::ZERO, 0)?;
    }
    checked(rig, MODELS, models, 1)
}

fn sinks(mut rig: Rig, callee: Callee) -> Result<Workload> {
    let pulse = rig.add(&Callee::Near.model("Pulse"), 1)?;
    let sums = rig.add(&callee.model("Sum"), LISTENERS)?;
    for sum in &sums {
        rig.sim().subscribe_sink(rig.feature(pulse[0], "fired")?, rig.feature(*sum, "add")?)?;
    }
    rig.schedule_all(&pulse, "Step")?;
    checked(rig, LISTENERS, sums, 1)
}

/// The chain is closed, so the last value depends on every push before it.
fn ring(mut rig: Rig, other: Callee) -> Result<Workload> {
    let models = by_turns(&mut rig, "Adder", other)?;
    for (model, next) in models.iter().zip(models.iter().cycle().skip(1)) {
        rig.sim().connect_field(rig.feature(*model, "result")?, rig.feature(*next, "input")?)?;
    }
    rig.schedule_all(&models, "Step")?;
    checked(rig, MODELS, vec![models[MODELS - 1]], MODELS)
}

fn subscribers(mut rig: Rig) -> Result<Workload> {
    let emitter = rig.add(&Callee::Near.model("Emitter"), 1)?;
    let listeners = rig.add(&Callee::Near.model("Listener"), LISTENERS)?;
    rig.schedule_all(&emitter, "Step")?;
    checked(rig, LISTENERS, listeners, 1)
}

fn logging(mut rig: Rig) -> Result<Workload> {
    let talkers = rig.add(&Callee::Near.model("Talker"), LISTENERS)?;
    rig.schedule_all(&talkers, "Step")?;
    checked(rig, LISTENERS, talkers, 1)
}

/// How a row's simulation is run.
#[derive(Clone, Copy, PartialEq)]
enum Terms {
    Free,
    Confined,
    /// The `result` of every model is sampled at every tenth step.
    Recorded,
}

struct Row {
    name: &'static str,
    build: fn(Rig) -> Result<Workload>,
    terms: Terms,
}

const fn row(name: &'static str, build: fn(Rig) -> Result<Workload>) -> Row {
    Row { name, build, terms: Terms::Free }
}

const ROWS: [Row; 18] = [
    row("A Counters, one package", |rig| counters(rig, Callee::Near)),
    row("B Counters, two packages in turn", |rig| counters(rig, Callee::Far)),
    row("C1 Step with an interface call, same package", |rig| calls(rig, Callee::Near, 1)),
    row("C2 Step with an interface call, other package", |rig| calls(rig, Callee::Far, 1)),
    Row { terms: Terms::Confined, ..row("C2, confined", |rig| calls(rig, Callee::Far, 1)) },
    Row { terms: Terms::Recorded, ..row("C2, every tenth step sampled", |rig| calls(rig, Callee::Far, 1)) },
    row("C3 One of 10 such calls in a step", |rig| calls(rig, Callee::Far, 10)),
    row("D1 Step that posts its next event", |rig| posting(rig, false)),
    row("D2 Step that also reposts a timeout", |rig| posting(rig, true)),
    row("E1 One of 10 sinks, same package", |rig| sinks(rig, Callee::Near)),
    row("E2 One of 10 sinks, other package", |rig| sinks(rig, Callee::Far)),
    row("F1 Ring of field links, one package", |rig| ring(rig, Callee::Near)),
    row("F2 Ring, two packages in turn", |rig| ring(rig, Callee::Far)),
    Row { terms: Terms::Confined, ..row("F2, confined", |rig| ring(rig, Callee::Far)) },
    row("G1 Packet of 256 bytes to another package", |rig| packets(rig, "SendShort")),
    row("G2 Packet of 4 KiB to another package", |rig| packets(rig, "SendLong")),
    row("H1 One of 10 subscribers of a global event", subscribers),
    row("H2 Log line", logging),
];

/// The suffixes of the packages' files.
const RUST: &str = "";
const CPP: &str = "-cpp";

impl Row {
    fn workload(&self, language: &str) -> Result<Workload> {
        let packages = [format!("workloads{language}"), format!("workloads-far{language}")];
        let confined = self.terms == Terms::Confined;
        let mut rig = Rig::with(&packages, move |settings| settings.policy.confined = confined)?;
        rig.sampled = (self.terms == Terms::Recorded).then_some("result");
        (self.build)(rig)
    }
}

pub fn run(report: &mut Report) -> Result<()> {
    for row in &ROWS {
        if !report.wants(row.name) {
            continue;
        }
        let mut cpp = row.workload(CPP)?;
        let mut rust = row.workload(RUST)?;
        report.measure(row.name, &mut cpp.work, Unit::BareCalls, None)?;
        let [in_rust, in_cpp] = side_by_side([&mut rust.work, &mut cpp.work])?;
        let ratio = (in_rust.nanos / in_cpp.nanos, "of C++");
        let allocations = format!("{:.3}", in_rust.allocations);
        report.row("  in Rust", &format!("{:.1} ns", in_rust.nanos), ratio, Some(1.2), &allocations);
        cpp.check().and(rust.check()).context(row.name)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calls_between_models_allocate_nothing_and_give_the_right_results() {
        // A log message is text, which the simulator has to make.
        for row in ROWS.iter().filter(|row| !row.name.starts_with("H2")) {
            for language in [RUST, CPP] {
                row.workload(language).unwrap().assert_lean_and_right(row.name);
            }
        }
    }
}
