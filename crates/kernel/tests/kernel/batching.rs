//! No model can tell whether the fast path is on.

use proptest::prelude::*;
use smpw_kernel::{Activity, Error, EventTime, Isolation, Policy, Result, Simulator};
use smpw_types::{Duration, EventId, FieldFlags, GlobalEvent, ObjectId};

use crate::fake::{Fake, Guest, Usage};
use crate::plant::counters;
use crate::support::*;

/// The last one is in a package of its own.
const MODELS: usize = 5;

#[derive(Clone, Copy, Debug)]
enum Op {
    Link(usize, usize, bool),
    Subscribe(usize, usize, bool),
    Force(usize, &'static str, Option<i64>),
    Set(usize, &'static str, i64),
    Read(usize, &'static str),
    Schedule(usize, i64),
    Immediate(usize),
    Listen(usize, GlobalEvent, bool),
    Hold(bool),
    Delete(usize),
}

#[derive(Clone, Copy, Debug)]
enum Command {
    Do(Op),
    RunFor(i64),
    Task,
    Store,
    Restore,
}

#[derive(Default)]
struct Record {
    seen: Vec<String>,
    calls: usize,
    cues: Vec<(usize, Op)>,
}

fn apply(sim: &Simulator, record: &Shared<Record>, op: Op) -> Result<()> {
    let at = |model, feature: &str| {
        sim.resolve_absolute(&format!("/M{model}{feature}")).unwrap().unwrap_or(ObjectId(u32::MAX))
    };
    let result = match op {
        Op::Link(from, to, true) => sim.connect_field(at(from, ".y"), at(to, ".u")),
        Op::Link(from, to, false) => sim.disconnect_field(at(from, ".y"), at(to, ".u")),
        Op::Subscribe(from, to, true) => sim.subscribe_sink(at(from, ".stepped"), at(to, ".hit")),
        Op::Subscribe(from, to, false) => sim.unsubscribe_sink(at(from, ".stepped"), at(to, ".hit")),
        Op::Force(model, field, Some(value)) => sim.force(at(model, field), value),
        Op::Force(model, field, None) => sim.unforce(at(model, field)),
        Op::Set(model, field, value) => sim.set(at(model, field), value),
        Op::Read(model, field) => sim.get(at(model, field)).map(|value| record.lock().seen.push(value.to_string())),
        Op::Schedule(model, period) => {
            sim.add_event(at(model, ".Step"), EventTime::Simulation(secs(period)), secs(period), 20).map(drop)
        }
        Op::Immediate(model) => sim.add_immediate_event(at(model, ".Step")).map(drop),
        Op::Listen(model, event, true) => sim.subscribe(event, at(model, ".Step")),
        Op::Listen(model, event, false) => sim.unsubscribe(event, at(model, ".Step")),
        Op::Hold(hard) => sim.hold(hard),
        Op::Delete(model) => sim.delete_component(sim.at("/Models"), at(model, "")),
    };
    match result {
        Err(Error::Exception(exception)) => record.lock().seen.push(exception.name().into()),
        other => other?,
    }
    Ok(())
}

fn node(record: &Shared<Record>, guest: Guest<'_>, this: ObjectId) -> Result<()> {
    let (u, y) = (guest.field(this, "u", 0, FieldFlags::INPUT)?, guest.field(this, "y", 1, FieldFlags::OUTPUT)?);
    let (stepped, name, record) =
        (guest.source(this, "stepped")?, guest.import(|port| port.name(this))?, record.clone());
    let act = move |guest: Guest<'_>, what: &str| {
        let line = format!("{name} {what} at {} with {} and {}", guest.time()?, guest.get(u), guest.get(y));
        let mut log = record.lock();
        log.seen.push(line);
        log.calls += 1;
        let ops: Vec<Op> = log.cues.iter().filter(|(call, _)| *call == log.calls).map(|(_, op)| *op).collect();
        drop(log);
        ops.into_iter().try_for_each(|op| guest.import(|port| apply(&port, &record, op)))?;
        guest.set(y, (guest.get(y) * 3 + guest.get(u)) % 1009);
        guest.push(y)
    };
    let hit = act.clone();
    guest.sink(this, "hit", move |guest| hit(guest, "hit"))?;
    guest.entry_point(this, "Step", move |guest| act(guest, "steps").and_then(|()| guest.emit(stepped))).map(drop)
}

fn run(
    commands: &[Command],
    cues: &[(usize, Op)],
    batching: bool,
    isolation: Isolation,
    usage: &Shared<Usage>,
) -> (Vec<String>, Vec<u8>) {
    let (sim, record, mut policy) =
        (simulator_on(&Bench::default(), batching), Shared::<Record>::default(), Policy::default());
    (record.lock().cues, policy.isolation) = (cues.into(), isolation);
    for name in ["Near", "Far"] {
        let record = record.clone();
        let mut package = Fake::new(name).model(factory(name), move |guest, this| node(&record, guest, this));
        package.usage = usage.clone();
        package.load(&sim, policy.clone());
    }
    (0..MODELS).for_each(|model| _ = sim.add(if model + 1 < MODELS { "Near" } else { "Far" }, &format!("/M{model}")));
    let steps: Vec<_> = (0..MODELS).map(|model| Activity::Trigger(sim.at(&format!("/M{model}.Step")))).collect();
    let task = sim.add_task("All", "", &steps).unwrap();
    sim.connect().unwrap();
    let mut stored = sim.stored();
    for command in commands {
        match *command {
            Command::Do(op) => apply(&sim, &record, op).unwrap(),
            Command::RunFor(seconds) => sim.run_for(secs(seconds)).unwrap(),
            Command::Task => sim.execute(task).unwrap(),
            Command::Store => stored = sim.stored(),
            Command::Restore => sim.restored(&stored),
        }
    }
    (record.take().seen, sim.stored())
}

fn op() -> impl Strategy<Value = Op> {
    let (model, mostly) = (|| 0..MODELS, || prop::bool::weighted(0.7));
    let field = || prop::sample::select(&[".u", ".y"][..]);
    let event = prop::sample::select(&[GlobalEvent::PRE_SIM_TIME_CHANGE, GlobalEvent::POST_SIM_TIME_CHANGE][..]);
    prop_oneof![
        10 => (model(), model(), mostly()).prop_map(|(from, to, on)| Op::Link(from, to, on)),
        10 => (model(), model(), mostly()).prop_map(|(from, to, on)| Op::Subscribe(from, to, on)),
        4 => (model(), field(), prop::option::weighted(0.5, 0..9_i64)).prop_map(|(model, field, value)| Op::Force(model, field, value)),
        2 => (model(), field(), 0..9_i64).prop_map(|(model, field, value)| Op::Set(model, field, value)),
        4 => (model(), field()).prop_map(|(model, field)| Op::Read(model, field)),
        6 => (model(), prop_oneof![4 => Just(1), 1 => 2..4_i64]).prop_map(|(model, period)| Op::Schedule(model, period)),
        2 => model().prop_map(Op::Immediate),
        1 => (model(), event, any::<bool>()).prop_map(|(model, event, on)| Op::Listen(model, event, on)),
        1 => any::<bool>().prop_map(Op::Hold),
        1 => model().prop_map(Op::Delete),
    ]
}

#[test]
fn links_forcing_and_deletions_act_alike_with_any_batching_and_isolation() {
    let command = prop_oneof![
        14 => op().prop_map(Command::Do),
        4 => (0..8_i64).prop_map(Command::RunFor),
        1 => Just(Command::Task),
        1 => Just(Command::Store),
        1 => Just(Command::Restore),
    ];
    let (cues, usage) = (prop::collection::vec((1..150_usize, op()), 0..40), Shared::<Usage>::default());
    check(250, (prop::collection::vec(command, 1..50), cues), |(commands, cues)| {
        let plain = run(&commands, &cues, false, Isolation::Package, &usage);
        for isolation in [Isolation::Package, Isolation::Instance] {
            let fast = run(&commands, &cues, true, isolation, &usage);
            prop_assert_eq!(&fast.0, &plain.0);
            prop_assert!(fast.1 == plain.1);
        }
        Ok(())
    });
    let usage = usage.take();
    assert!(
        [usage.repeated, usage.cut_short, usage.local_copies, usage.local_notifications, usage.notified_together]
            .iter()
            .all(|n| *n > 50),
        "{usage:?}"
    );
}

#[test]
fn the_triggers_of_a_task_see_time_that_one_of_them_has_set() {
    let (sim, seen) = (simulator(), Shared::<Vec<Duration>>::default());
    let log = seen.clone();
    let package = counters().model(factory("Clock"), move |guest, this| {
        let log = log.clone();
        guest.entry_point(this, "Set", |guest| guest.import(|port| port.set_simulation_time(secs(1))))?;
        guest.entry_point(this, "Read", move |guest| guest.time().map(|time| log.lock().push(time))).map(drop)
    });
    package.load(&sim, Policy::default());
    sim.add("Clock", "/C");
    let task = sim.add_task("Both", "", &["/C.Set", "/C.Read"].map(|path| Activity::Trigger(sim.at(path)))).unwrap();
    sim.subscribe(GlobalEvent::PRE_SIM_TIME_CHANGE, task).unwrap();
    sim.connect().unwrap();
    sim.run_for(secs(2)).unwrap();
    assert_eq!(seen.take(), [secs(1)]);
}

#[test]
fn advancing_to_the_distant_past_finishes_the_instant() {
    let sim = crate::plant::plant();
    sim.run_for(secs(1)).unwrap();
    sim.scheduled_events()
        .iter()
        .for_each(|event| sim.set_event_time(event.id, EventTime::Simulation(secs(0))).unwrap());
    sim.run().and_then(|()| sim.advance(Duration::from_nanos(i64::MIN))).unwrap();
    assert_eq!((sim.simulation_time(), sim.number("/A.y")), (secs(1), 2));
}

#[test]
fn a_sink_that_leaves_and_returns_during_an_emission_is_notified_either_way() {
    let commands = [Op::Subscribe(0, 1, true), Op::Subscribe(0, 2, true), Op::Immediate(0)].map(Command::Do);
    let commands = [&commands[..], &[Command::RunFor(0)]].concat();
    let cues = [(2, Op::Subscribe(0, 2, false)), (2, Op::Subscribe(0, 2, true))];
    for batching in [false, true] {
        let (seen, _) = run(&commands, &cues, batching, Isolation::Package, &Shared::default());
        assert_eq!(
            seen.iter().map(|line| &line[..6]).collect::<Vec<_>>(),
            ["M0 ste", "M1 hit", "M2 hit"],
            "{batching}"
        );
    }
}

/// The log of three one-shot events at 1s, of which the second does `act` with its own identifier.
fn log_of_one_shot(batching: bool, act: fn(&Simulator, EventId) -> Result<()>) -> Vec<String> {
    let bench = Bench::default();
    let sim = simulator_on(&bench, batching);
    let package = counters().model(factory("Alarm"), move |guest, this| {
        let ring = move |guest: Guest<'_>| guest.import(|port| act(&port, port.current_event().unwrap()));
        guest.entry_point(this, "Ring", ring).map(drop)
    });
    package.load(&sim, Policy::default());
    sim.add("Counter", "/C");
    sim.add("Alarm", "/A");
    sim.connect().unwrap();
    for path in ["/C.Step", "/A.Ring", "/C.Step"] {
        sim.add_event(sim.at(path), EventTime::Simulation(secs(1)), secs(1), 0).unwrap();
    }
    sim.run_for(secs(1)).unwrap();
    bench.log.take()
}

#[test]
fn a_one_shot_event_that_sets_its_own_time_is_told_that_it_ends() {
    for batching in [false, true] {
        let log = log_of_one_shot(batching, |sim, event| sim.set_event_time(event, EventTime::Simulation(secs(1))));
        assert_eq!(log.len(), 1);
        assert_has(&log[0], "1s /A.Ring: event 2 was given a new time while it was executing, but has no repeat left");
    }
}

#[test]
fn one_that_also_gives_itself_a_repeat_gets_no_warning() {
    let log = log_of_one_shot(true, |sim, event| {
        sim.set_event_time(event, EventTime::Simulation(secs(1)))?;
        sim.set_event_count(event, 1)
    });
    assert_eq!(log, [""; 0]);
}
