//! Random assemblies and schedules give the same results, logs and breakpoints however they are executed.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};
use smpw::{
    Duration, EventTime, Isolation, ObjectId, ObjectKind, Scenario, Simulation, Simulator, SimulatorState, Value,
};
use smpw_kernel::Activity;

use crate::support::{Folder, Logs, guest, opener};

const SEEDS: u64 = 300;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ (z >> 31)) % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }
}

fn features(sim: &Simulator, kind: ObjectKind) -> Vec<ObjectId> {
    sim.subtree(ObjectId::SIMULATOR)
        .unwrap()
        .into_iter()
        .skip(7)
        .flat_map(|model| sim.children(model, kind).unwrap())
        .collect()
}

/// The fields that take part in links.
fn ports(sim: &Simulator, output: bool) -> Vec<ObjectId> {
    let fields = features(sim, ObjectKind::Field).into_iter();
    let wanted = |field: &ObjectId| {
        sim.describe_field(*field).map(|field| if output { field.flags.output } else { field.flags.input }).unwrap()
    };
    fields
        .filter(wanted)
        .flat_map(|field| [vec![field], sim.children(field, ObjectKind::Field).unwrap()].concat())
        .collect()
}

fn build(scenario: &Scenario, seed: u64) -> Simulation {
    let (simulation, mut random) = (scenario.build().unwrap(), Random(seed));
    let sim = simulation.simulator();
    let uuid = |name: &str| sim.factories().into_iter().find(|factory| factory.name == name).unwrap().uuid;
    let world = sim.create(uuid("Group"), "World", "", None).unwrap();
    let (children, count) = (sim.find(world, "children", &[]).unwrap(), 2 + random.below(7));
    // Some worlds are one package on one period, which is where batches span many instants.
    let (uniform, calm) = (random.below(3) == 0, random.pick(&[2, 4, 12, 60]));
    for index in 0..count {
        let kind = if uniform || index == 0 {
            "Restless"
        } else {
            random.pick(&["Restless", "Restless", "Chatty", "Chatty", "Affine", "Pulse", "Sum"])
        };
        let model = sim.create(uuid(kind), &format!("M{index}"), "", Some(children)).unwrap();
        sim.publish().unwrap();
        for (name, value) in [("seed", random.below(1 << 40)), ("world", count), ("calm", calm), ("actions", 40)] {
            sim.field(model, name).into_iter().for_each(|field| sim.set(field, value).unwrap());
        }
    }
    let (outputs, inputs, entry_points) = (ports(sim, true), ports(sim, false), features(sim, ObjectKind::EntryPoint));
    let (sources, sinks) = (features(sim, ObjectKind::EventSource), features(sim, ObjectKind::EventSink));
    let references = features(sim, ObjectKind::Reference);
    for _ in 0..3 * count {
        // Many of these are refused, for their types or as repeats.
        let _ = sim.connect_field(random.pick(&outputs), random.pick(&inputs));
        let _ = sim.connect_field(random.pick(&outputs), random.pick(&inputs));
        let _ = sim.subscribe_sink(random.pick(&sources), random.pick(&sinks));
    }
    for _ in 0..3 * count {
        let _ = sim.add_component(random.pick(&references), random.pick(&sim.components(children).unwrap()));
    }
    for _ in 0..2 * count {
        let mut target = random.pick(&entry_points);
        if !uniform && random.below(5) == 0 {
            let mut activities: Vec<_> =
                (0..2 + random.below(6)).map(|_| Activity::Trigger(random.pick(&entry_points))).collect();
            let transfer = Activity::Transfer(random.pick(&outputs), random.pick(&inputs));
            activities.extend(sim.check_activity(&transfer).is_ok().then_some(transfer));
            activities.rotate_left(random.below(3) as usize % 2);
            target = sim.add_task("Task", "", &activities).unwrap();
        }
        let (first, cycle) =
            if uniform { (10, 10) } else { (random.pick(&[0, 10, 10, 15]), random.pick(&[10, 10, 20, 35])) };
        let first = Duration::from_millis(first);
        let time = if random.below(6) == 0 { EventTime::Mission(first) } else { EventTime::Simulation(first) };
        sim.add_event(target, time, Duration::from_millis(cycle), random.pick(&[-1, -1, -1, 7, 90])).unwrap();
    }
    sim.connect().unwrap();
    simulation
}

/// All that can be seen of a simulation from outside.
fn snapshot(sim: &Simulator, logs: &Logs, seen: &mut Vec<String>) {
    seen.extend(logs.take().into_iter().map(|(_, sender, message)| format!("{sender}: {message}")));
    seen.push(format!("{} {} {:?}", sim.simulation_time(), sim.epoch_time(), sim.state()));
    let fields = [ObjectKind::Field, ObjectKind::Failure].into_iter().flat_map(|kind| features(sim, kind));
    seen.extend(fields.map(|field| format!("{} {:?}", sim.path(field).unwrap(), sim.read(field).unwrap())));
    for event in sim.scheduled_events() {
        let entry_point = event.entry_point.map(|entry_point| sim.path(entry_point).unwrap());
        seen.push(format!("{:?} {entry_point:?} {:?} {} {}", event.id, event.due, event.cycle_time, event.repeat));
    }
}

/// Runs in stretches, with the host meddling in between. With `travelling`, each goes on in a new simulation.
fn history((scenario, logs): &(Scenario, Logs), seed: u64, travelling: bool) -> Vec<String> {
    let (mut simulation, mut random, mut seen) = (build(scenario, seed), Random(!seed), Vec::new());
    for _ in 0..10 {
        let sim = simulation.simulator();
        sim.run_for(Duration::from_millis(random.pick(&[0, 7, 30, 200, 900]))).unwrap();
        assert_eq!(sim.state(), SimulatorState::Standby);
        snapshot(sim, logs, &mut seen);
        let floats: Vec<_> = [true, false].into_iter().flat_map(|output| ports(sim, output)).collect();
        if !floats.is_empty() {
            let (field, value) = (random.pick(&floats), random.below(50) as f64);
            let outcome = match random.below(5) {
                0 => sim.force(field, value),
                1 => sim.unforce(field),
                2 => sim.set(field, Value::from(value)),
                _ => Ok(()),
            };
            seen.push(format!("{}", outcome.is_ok()));
        }
        let breakpoint = simulation.store().unwrap();
        seen.push(format!("breakpoint {:x}", Sha256::digest(&breakpoint)));
        if travelling {
            simulation = build(scenario, seed);
            simulation.restore(&breakpoint).unwrap();
        }
    }
    seen
}

/// How the packages are run.
#[derive(Clone, Copy, Debug)]
enum Path {
    Plain,
    Direct,
    /// The package in Rust takes the direct path, and that in C does not.
    OnlyRustDirect,
    OnlyCDirect,
}

fn scenario(path: Path, isolation: Isolation) -> (Scenario, Logs) {
    // Fuel keeps a package off the direct path.
    let fuel = "fuel = 1000000000000";
    let (rust, c) = match path {
        Path::Plain | Path::Direct => ("", ""),
        Path::OnlyRustDirect => ("", fuel),
        Path::OnlyCDirect => (fuel, ""),
    };
    let packages = [("blocks", ""), ("restless", rust), ("restless-c", c)]
        .map(|(name, settings)| format!("[[package]]\nfile = '{}'\n{settings}\n", guest(name).display()));
    let folder = Folder::new();
    folder.write("smpw.toml", format!("version = 1\n{}", packages.concat()));
    let (opener, logs) = opener();
    let opener = opener.batch(!matches!(path, Path::Plain));
    (opener.adjust(move |settings| settings.policy.isolation = isolation).open([folder.path("")]).unwrap(), logs)
}

/// What the models have logged that they did, such as `action 3` or `call 0`, if `outcome` followed.
fn deeds(history: &[String], outcome: &str) -> Vec<String> {
    let deed = |line: &String| Some(line.split_once(": ")?.1.split_once(outcome)?.0.to_owned());
    history.iter().filter_map(deed).collect()
}

#[track_caller]
fn assert_same(expected: &[String], found: &[String], what: &str) {
    let same = expected.iter().zip(found).take_while(|(a, b)| a == b).count();
    let before = &expected[same.saturating_sub(8)..same];
    assert_eq!(expected.get(same), found.get(same), "{what} differs after {before:#?}");
}

#[test]
fn batching_and_isolation_cannot_be_observed() {
    let plain = scenario(Path::Plain, Isolation::Package);
    let others = [
        (Path::Direct, Isolation::Package),
        (Path::Direct, Isolation::Instance),
        (Path::Plain, Isolation::Instance),
        (Path::OnlyRustDirect, Isolation::Package),
        (Path::OnlyCDirect, Isolation::Package),
    ];
    let others = others.map(|(path, isolation)| (scenario(path, isolation), path, isolation));
    let mut succeeded = BTreeSet::new();
    let mut refused = BTreeSet::new();
    for seed in 0..SEEDS {
        let expected = history(&plain, seed, false);
        for (other, path, isolation) in &others {
            assert_same(&expected, &history(other, seed, false), &format!("seed {seed}, {path:?}, {isolation:?}"));
        }
        succeeded.extend([deeds(&expected, " gave"), deeds(&expected, " returned")].concat());
        refused.extend([deeds(&expected, " threw TooHeavy"), deeds(&expected, " threw Hoarse")].concat());
    }
    assert_eq!(succeeded.len(), 33 + 8, "some of the models' actions never succeeded: {succeeded:?}");
    assert_eq!(Vec::from_iter(refused), ["action 27", "action 29", "call 1", "call 3"]);
}

#[test]
fn a_restore_in_a_new_simulation_cannot_be_observed() {
    let (unbroken, travelling) =
        (scenario(Path::Plain, Isolation::Instance), scenario(Path::Direct, Isolation::Package));
    for seed in SEEDS..SEEDS + 100 {
        assert_same(&history(&unbroken, seed, false), &history(&travelling, seed, true), &format!("seed {seed}"));
    }
}
