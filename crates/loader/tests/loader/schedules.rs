//! Activities and events.

use smpw_types::{Duration, TimeKind};

use crate::kit::*;
use crate::support::{at, errors, shown};

fn pair() -> String {
    unit("A", &(part("B", "") + &part("C", "")))
}

#[test]
fn all_six_activities_run_in_order() {
    let parameters = float("Parameter", "Parameter='x'", 2.0) + &float("Parameter", "Parameter='by'", 4.0);
    let main = task(
        "Main",
        &[
            ("'S:SetProperty'", "<PropertyPath>B.output</PropertyPath><Value xsi:type='T:Float64Value' Value='8'/>"),
            ("'S:SetProperty'", "<PropertyPath>B.Voltage</PropertyPath><Value xsi:type='T:Float64Value' Value='3'/>"),
            ("'S:Transfer'", "<OutputFieldPath>B.output</OutputFieldPath><InputFieldPath>/A/C.input</InputFieldPath>"),
            ("'S:Trigger'", "<EntryPoint>C.Show</EntryPoint>"),
            ("'S:CallOperation'", &format!("<OperationPath>Scale</OperationPath>{parameters}")),
            ("'S:EmitGlobalEvent'", "<EventName>Go</EventName>"),
            ("'S:ExecuteTask' Root='C'", "<Task xlink:href='other.sed#Own'/>"),
            ("'S:ExecuteTask'", &format!("<Task xlink:href='other.sed#Named'/>{}", argument("Argument", "Who", "B"))),
            ("'S:ExecuteTask'", "<Task xlink:href='other.sed#Named'/>"),
        ],
    );
    let other = argument("Parameter", "Who", "C") + &trigger("Own", "/Anything.Step") + &trigger("Named", "{Who}.Show");
    let assembly =
        unit("A", &(part("B", "<GlobalEventHandler EntryPointName='Step' GlobalEventName='Go'/>") + &part("C", "")));
    let schedule = main + &event("Simulation", "SimulationTime='PT1S'", "Main");
    let (sim, journal) = connected(2, &[("a.sed", &schedule), ("a.asb", &assembly), ("other.sed", &other)]);
    sim.run_for(Duration::from_secs(9)).unwrap();
    assert_eq!(
        journal.take(),
        ["1 /A/C.Show(8)", "1 /A.Scale(2)(4)", "1 /A/B.Step", "1 /A/C.Step", "1 /A/B.Show(0)", "1 /A/C.Show(8)"]
    );
    assert_eq!(shown(&sim, "/A/B.voltage"), "3");
}

#[test]
fn a_schedule_injects_and_clears_failures() {
    let call =
        |name, path: &str| task(name, &[("'S:CallOperation'", &format!("<OperationPath>{path}</OperationPath>"))]);
    let set = task(
        "Set",
        &[("'S:SetProperty'", "<PropertyPath>B.stuck</PropertyPath><Value xsi:type='T:BoolValue' Value='true'/>")],
    );
    let events = [(1, "Fail"), (2, "Unfail"), (3, "Set")]
        .map(|(at, task)| event("Simulation", &format!("SimulationTime='PT{at}S'"), task));
    let schedule = call("Fail", "B.stuck.Fail") + &call("Unfail", "/A/B/stuck/Unfail()") + &set + &events.concat();
    let (sim, _) = connected(2, &[("a.sed", &schedule), ("a.asb", &pair())]);
    for failed in [true, false, true] {
        sim.run_for(Duration::from_secs(1)).unwrap();
        assert_eq!(sim.is_failed(at(&sim, "/A/B")).unwrap(), failed);
    }
}

#[test]
fn timed_events_follow_their_clocks() {
    let schedule = [
        "<EpochTime>2025-01-01T00:01:00Z</EpochTime><MissionStart>2025-01-01T00:00:00Z</MissionStart>",
        &trigger("A", "Step"),
        &trigger("B", "B.Step"),
        &trigger("C", "C.Step"),
        &event("Simulation", "SimulationTime='PT1S' CycleTime='PT3S' RepeatCount='1'", "A"),
        &event("Mission", "MissionTime='PT62S'", "B"),
        &event("Epoch", "EpochTime='2025-01-01T00:01:03Z' CycleTime='PT4S' RepeatCount='-1'", "C"),
        &event("Zulu", "ZuluTime='2031-01-01T00:00:00Z'", "A"),
    ];
    let (sim, journal) = connected(2, &[("a.sed", &schedule.concat()), ("a.asb", &pair())]);
    let events = sim.scheduled_events();
    assert_eq!(events[0].entry_point, Some(at(&sim, "/A.Step")), "a lone trigger needs no task");
    assert_eq!(events[3].kind, TimeKind::Zulu);
    sim.run_for(Duration::from_secs(11)).unwrap();
    assert_eq!(journal.take(), ["1 /A.Step", "2 /A/B.Step", "3 /A/C.Step", "4 /A.Step", "7 /A/C.Step", "11 /A/C.Step"]);
}

#[test]
fn only_the_first_emission_starts_an_event_and_stopping_removes_no_other() {
    let triggered = "StartEvent='Go' StopEvent='Halt' Delay='PT1S' CycleTime='PT2S' RepeatCount='-1'";
    let schedule = trigger("T", "Step")
        + &event("GlobalEventTriggered", triggered, "T")
        + &event("Simulation", "SimulationTime='PT20S'", "T");
    let (sim, journal) = connected(2, &[("a.sed", &schedule), ("a.asb", &pair())]);
    for name in ["Halt", "Go", "Go", "Halt", "Go", "Go"] {
        sim.emit(sim.query_event_id(name).unwrap(), true).unwrap();
        sim.run_for(Duration::from_secs(4)).unwrap();
    }
    assert_eq!(journal.take(), [5, 7, 9, 11, 20].map(|time| format!("{time} /A.Step")));
}

#[test]
fn in_smp_2_only_a_transfer_moves_a_value() {
    let sample = |name: &str| {
        std::fs::read_to_string(format!("{}/../smdl/tests/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let renamed = |text: String| {
        let names = [
            ("Pump", "Unit"),
            ("inflow", "input"),
            ("outflow", "output"),
            ("stages", "parts"),
            ("next", "peers"),
            ("Run", "Show"),
        ];
        let text = names
            .iter()
            .fold(text, |text, (old, new)| text.replace(&format!("title=\"{old}\""), &format!("title=\"{new}\"")));
        text.replace("5a3b1c00-7d1e-4f6a-9b2c-0000000000b4", &UNIT.to_string())
    };
    let mut files: smpw_smdl::MemoryFiles =
        ["old.asb", "old.sed"].map(|name| (name, renamed(sample(name)))).into_iter().collect();
    files.insert("old.wsp", sample("old.wsp").replace("old.pkg#OldPackage", "old.sed#Shift"));
    let (sim, journal) = kit();
    assert_eq!(errors(&build_on(&sim, &files, &["old.wsp"])), [""; 0]);
    assert_eq!(shown(&sim, "/Plant/First.input"), "1.5");
    sim.connect().unwrap();
    assert_eq!(shown(&sim, "/Plant/First.input"), "1", "the initialisation task transfers");
    sim.set(at(&sim, "/Plant.output"), 2.0).unwrap();
    assert_eq!(shown(&sim, "/Plant/First.input"), "1");
    sim.run_for(Duration::from_secs(3)).unwrap();
    assert_eq!(journal.take(), ["0 /Plant/First.Show(2)", "2 /Plant/First.Show(2)"]);
    assert_eq!(sim.components(at(&sim, "/Plant.peers")).unwrap(), [at(&sim, "/Plant/First")]);
}

#[test]
fn a_breakpoint_knows_which_events_have_started() {
    let schedule = trigger("T", "Step") + &event("GlobalEventTriggered", "StartEvent='Go' Delay='PT1S'", "T");
    let build = || connected(2, &[("a.sed", &schedule), ("a.asb", &pair())]);
    let go = |sim: &smpw_kernel::Simulator| sim.emit(sim.query_event_id("Go").unwrap(), true).unwrap();
    let first = build().0;
    let waiting = first.store("waiting").unwrap().unwrap();
    go(&first);
    let started = first.store("started").unwrap().unwrap();
    let (sim, journal) = build();
    for breakpoint in [&started, &waiting, &started] {
        assert!(sim.restore("b", breakpoint).unwrap());
        go(&sim);
        sim.run_for(Duration::from_secs(5)).unwrap();
        assert_eq!(journal.take(), ["1 /A.Step"]);
    }
}

#[test]
fn a_triggered_event_adds_no_component() {
    let count = |events: &str| {
        let sim = connected(2, &[("a.sed", &(trigger("T", "Step") + events)), ("a.asb", &pair())]).0;
        (sim.subtree(smpw_types::ObjectId::SIMULATOR).unwrap().len(), sim.factories().len())
    };
    let timed = count(&event("Simulation", "SimulationTime='PT1S'", "T"));
    assert_eq!(count(&event("GlobalEventTriggered", "StartEvent='Go'", "T")), timed);
}
