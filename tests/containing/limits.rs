//! Each limit ends in a fault that names it, and a neighbour notices nothing.

use smpw::{Duration, FaultKind, Isolation, Simulation, Uuid, Value, with_large_stack};

use super::*;

/// An entry point of `Rogue`, the setting that makes it end soon, and what its fault says.
const VICES: [(&str, &str, &str); 17] = [
    ("Spin", "call_time = '200ms'", "`call_time` is 200ms"),
    ("Spin", "fuel = 5000000", "`fuel` is 5000000"),
    ("Pester", "call_time = '200ms'", "`call_time` is 200ms"),
    ("Hoard", "memory_bytes = '8 MiB'", "`memory_bytes` is 8388608"),
    ("Recurse", "", "nest too deeply"),
    ("CallPeers", "call_depth = 20", "`call_depth` is 20"),
    ("Storm", "events_per_instant = 1000", "`events_per_instant` is 1000"),
    ("Stall", "events_per_instant = 1000", "`events_per_instant` is 1000"),
    ("Overbook", "scheduled_events = 1000", "`scheduled_events` is 1000"),
    ("Flood", "log_bytes = 100000", "`log_bytes` is 100000"),
    ("Shout", "message_bytes = 100000", "`message_bytes` is 100000"),
    ("Breed", "objects = 1000", "`objects` is 1000"),
    ("Link", "links = 1000", "`links` is 1000"),
    ("CoinNames", "names = 1000", "`names` is 1000"),
    ("CoinNames", "text_bytes = 100000", "`text_bytes` is 100000"),
    ("Panic", "", "the wheel has come off"),
    ("Throw", "", "nobody catches this (Tantrum)"),
];

fn neighbours(simulation: &Simulation) -> [Value; 3] {
    ["/Rig/Counter.count", "/Rig/Orbit.position", "/Rig/Sum.total"].map(|path| simulation.get(path).unwrap())
}

#[test]
fn each_vice_is_a_named_fault_and_under_quarantine_the_neighbours_results_are_unchanged() {
    let (mut calm, _) = start(&Folder::with_rig(""));
    calm.run_for(Duration::from_secs(5)).unwrap();
    for (vice, setting, cause) in VICES {
        for policy in ["stop", "quarantine"] {
            let folder = rig(&bad("A", "Rogue"), &format!("on_fault = '{policy}'\n{setting}"));
            trigger(&folder, &[&format!("/Rig/A.{vice}")]);
            let (mut simulation, _) = start(&folder);
            befriend(&simulation, "/Rig/A", "/Rig/A");
            let ran = simulation.run_for(Duration::from_secs(5));
            if policy == "stop" {
                assert_has(fault(ran), cause);
            } else {
                ran.unwrap_or_else(|error| panic!("{vice}: {error}"));
                assert_eq!(neighbours(&simulation), neighbours(&calm), "{vice}");
            }
            let faults = simulation.simulator().faults();
            let [fault] = &faults[..] else { panic!("{vice}: {faults:?}") };
            assert_has(fault, cause);
            // A breeder's limit can be reached in the constructor of a child.
            assert!(fault.model.as_ref().is_some_and(|model| model.starts_with("/Rig/A")), "{fault}");
            assert_eq!(fault.time, Duration::from_millis(2500), "{fault}");
        }
    }
}

#[test]
fn an_endless_loop_in_any_step_of_a_life_runs_out_of_time() {
    let life = |models: String| {
        let mut simulation = open_with(&rig(&models, "call_time = '200ms'"), |_| {}).0.simulation()?;
        simulation.store()?;
        simulation.exit()
    };
    assert_has(fault(life(bad("A", "Stillborn"))), "`call_time` is 200ms");
    for step in ["Publish", "Configure", "Connect", "Store", "Disconnect"] {
        let fault = fault(life(bad(&format!("In{step}"), "Rogue")));
        assert_has(&fault, &format!("/Rig/In{step} went beyond a limit in {step}"));
        assert_has(&fault, "`call_time` is 200ms");
    }
}

#[test]
fn a_flood_is_a_fault_however_much_of_the_log_is_shown() {
    let folder = rig(&bad("A", "Rogue"), "log_bytes = 100000");
    trigger(&folder, &["/Rig/A.Flood"]);
    for flag in ["-q", "-v"] {
        folder.smpw(&format!("run rig --for 5s {flag}")).ends(3, &["`log_bytes` is 100000"]);
    }
}

#[test]
fn fields_and_persisted_data_are_limited() {
    let narrow = open_with(&rig(&bad("A", "Rogue"), "field_bytes = 64"), |_| {}).0;
    assert_has(fault(narrow.simulation()), "`field_bytes` is 64");
    let (simulation, _) = start(&rig(&bad("A", "Rogue"), "persisted_bytes = 1000"));
    simulation.set("/Rig/A.ballast", 900).and_then(|()| simulation.store()).unwrap();
    simulation.set("/Rig/A.ballast", 1001).unwrap();
    assert_has(fault(simulation.store()), "`persisted_bytes` is 1000");
}

#[test]
fn endless_calls_between_two_sandboxes_are_a_fault() {
    for (setting, cause) in [("call_depth = 20", "`call_depth` is 20"), ("call_depth = 1000000000", "nest too deeply")]
    {
        let (simulation, _) =
            start(&rig(&(bad("A", "Rogue") + &bad("B", "Rogue")), &format!("isolate = 'instance'\n{setting}")));
        befriend(&simulation, "/Rig/A", "/Rig/B");
        befriend(&simulation, "/Rig/B", "/Rig/A");
        assert_has(fault(execute(&simulation, "/Rig/A.CallPeers")), cause);
    }
}

#[test]
fn a_chain_through_five_thousand_sandboxes_is_a_fault() {
    let opener = opener().0.adjust(|settings| settings.policy.isolation = Isolation::Instance);
    let scenario = opener.open([guest("misbehaving")]).unwrap();
    with_large_stack(|| {
        let simulation = scenario.build().unwrap();
        let rogue: Uuid = "badbad00-52c1-4f0b-8c37-0d9a6b1e0003".parse().unwrap();
        (0..5000).for_each(|number| _ = simulation.simulator().create(rogue, &format!("M{number}"), "", None).unwrap());
        simulation.simulator().connect().unwrap();
        (1..5000).for_each(|number| befriend(&simulation, &format!("/M{}", number - 1), &format!("/M{number}")));
        let fault = fault(execute(&simulation, "/M0.CallPeers"));
        assert_eq!((fault.kind, fault.model.as_deref()), (FaultKind::Limit, Some("/M199")));
        assert_has(fault, "`call_depth` is 200");
    });
}

#[test]
fn a_model_cannot_make_sandboxes_without_end() {
    let folder = rig(&bad("A", "Rogue"), "isolate = 'instance'");
    folder.edit("rig/smpw.toml", "version = 1", "version = 1\nmax_sandboxes = 20");
    assert_has(fault(execute(&start(&folder).0, "/Rig/A.Breed")), "20 sandboxes (the limit `max_sandboxes`)");
}

#[cfg(target_os = "linux")]
#[test]
fn under_ulimit_the_command_works_or_names_the_setting() {
    let folder = rig(&bad("A", "Rogue"), "");
    let run = || {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "ulimit -v 900000 && exec \"$0\" run rig --for 4s --print /Rig/Counter.count"]);
        shell.arg(env!("CARGO_BIN_EXE_smpw")).current_dir(folder.path("")).env("SMPW_CACHE", crate::support::cache());
        crate::support::Output::from(shell.output().unwrap())
    };
    assert_eq!(run().ok(), "/Rig/Counter.count = 5\n");
    trigger(&folder, &["/Rig/A.Hoard"]);
    run().ends(3, &["/Rig/A", "`ulimit -v`", "`memory_bytes`"]);
}
