//! What the models of the package `demo` do.

use smpw::{AnySimple, Duration, LogKind, Simulation, Value};

use super::with_demo;
use crate::generating::awkward;
use crate::support::{Folder, Logs, assembly, guest, model, opener, schedule};

fn instance(name: &str, class: &str) -> String {
    format!("<Model Name=\"{name}\" Container=\"children\" Implementation=\"demo::{class}\"/>\n")
}

/// An interface link has the name of its reference in `kind`.
fn link(kind: &str, owner: &str, client: &str) -> String {
    let (kind, more) = match kind {
        "Field" | "Event" => (kind, String::new()),
        reference => ("Interface", format!("<Reference>{reference}</Reference>")),
    };
    format!(
        "<Link xsi:type=\"LinkBase:{kind}Link\"><OwnerPath>{owner}</OwnerPath><ClientPath>{client}</ClientPath>{more}</Link>"
    )
}

const INPUTS: &str = "demo.wasm blocks.wasm rig.smpasb rig.smpsed";

fn rig(body: &[String], triggers: &[&str]) -> Folder {
    let folder = with_demo();
    folder.write("blocks.wasm", std::fs::read(guest("blocks")).unwrap());
    folder.write("rig.smpasb", assembly(&body.concat()));
    folder.write("rig.smpsed", schedule(triggers, "PT1S", "PT1S", -1));
    folder
}

fn probes(trigger: &str) -> Folder {
    let mut body = vec![instance("A", "Probe"), instance("B", "Probe"), link("peer", "A", "B"), link("peer", "B", "A")];
    let fields = [("A.sent", "B.received"), ("B.sent", "A.received"), ("A.samples", "B.copies")];
    body.extend(fields.map(|(from, to)| link("Field", from, to)));
    body.push(link("Event", "A.switched", "B.turn"));
    rig(&body, &[trigger])
}

fn open(folder: &Folder) -> (Simulation, Logs) {
    let (opener, logs) = opener();
    (opener.open(INPUTS.split(' ').map(|name| folder.path(name))).unwrap().simulation().unwrap(), logs)
}

#[track_caller]
fn call(simulation: &Simulation, path: &str, arguments: &[Value]) -> Vec<Value> {
    let simulator = simulation.simulator();
    simulator.call_with(simulator.find(smpw::ObjectId::SIMULATOR, path, &[]).unwrap(), arguments).unwrap()
}

fn text(text: &str) -> [Value; 1] {
    [AnySimple::from(text).into()]
}

#[test]
fn the_models_of_the_manual_work() {
    let mut body = ["Ticker", "Tank", "Scanner", "Lamp", "Bus", "Noise"].map(|name| instance(name, name)).to_vec();
    body.extend([model("Pulse", "Pulse"), link("loads", "Bus", "Lamp"), link("Event", "Pulse.fired", "Tank.refill")]);
    let folder = rig(&body, &["/Rig/Ticker.Tick", "/Rig/Bus.Step", "/Rig/Noise.Step", "/Rig/Pulse.Fire"]);
    let run = |more: &str| folder.confined_and_free(&format!("run {INPUTS} {more}"));

    let print = "--print /Rig/Ticker.count --print /Rig/Tank.mass --print /Rig/Bus.demand \
                 --print /Rig/Scanner.readings[3].value --print /Rig/Scanner.label";
    // 80 + 3 × (1 − 5), and 28² / 40.
    let expected = "/Rig/Ticker.count = 3\n/Rig/Tank.mass = 68\n/Rig/Bus.demand = 19.6\n\
                    /Rig/Scanner.readings[3].value = 273.15\n/Rig/Scanner.label = \"spare\"\n";
    for mode in ["", "--isolate instance"] {
        assert_eq!(
            run(&format!("--for 3s --set /Rig/Tank.flow=5 {print} {mode}")).ok().replace(".0\n", "\n"),
            expected
        );
    }
    let blown =
        "--for 1s --set /Rig/Bus.demand=1 --set /Rig/Lamp.blown=true --set /Rig/Tank.flow=90 --print /Rig/Bus.demand";
    assert_eq!(run(blown).ends(0, &["the tank has run dry"]).stdout.replace(".0\n", "\n"), "/Rig/Bus.demand = 0\n");

    let whole = run("--for 6s --print /Rig/Noise.value").ok();
    assert_ne!(run("--for 3s --store half --print /Rig/Noise.value").ok(), whole);
    assert_eq!(run("--restore half --for 3s --print /Rig/Noise.value").ok(), whole);
}

#[test]
fn a_call_may_come_back_and_outputs_are_pushed_before_it() {
    let (simulation, _) = open(&probes("/Rig/A.Step"));
    // Each sees what the other had set just before it called. B's level is 3 + 1.
    assert_eq!(call(&simulation, "/Rig/A.Rally", &[]), text("B9 A2 B1 1 On 4.0"));
}

#[test]
fn values_events_and_services_reach_the_simulator() {
    let (mut simulation, logs) = open(&probes("/Rig/A.Step"));
    simulation.set("/Rig/A.samples[0].values[1]", 7.0_f32).unwrap();
    simulation.run_for(Duration::from_secs(1)).unwrap();
    let parts: [(_, AnySimple); 5] = [
        ("[0].values[0]", 0.0_f32.into()),
        ("[0].values[1]", 7.0_f32.into()),
        ("[1].tag", (-3_i8).into()),
        ("[1].values[0]", 0.5_f32.into()),
        ("[1].note", "été".into()),
    ];
    for (part, value) in parts {
        assert_eq!(simulation.get(&format!("/Rig/B.copies{part}")).unwrap(), Value::from(value), "{part}");
    }
    assert_eq!(call(&simulation, "/Rig/A.Serve", &[]), text("True InvalidEventTime On 8.0 1000000000"));
    let logs = logs.take();
    for (kind, part) in
        [(LogKind::INFORMATION, "switched"), (LogKind::WARNING, "4 does not fit"), (LogKind::ERROR, "stuck: True")]
    {
        assert!(logs.iter().any(|it| it.0 == kind && it.1.starts_with("/Rig/B") && it.2.contains(part)), "{logs:?}");
    }
}

#[test]
fn random_numbers_follow_from_the_seed() {
    let folder = probes("/Rig/A.Step");
    let draw =
        |seed| folder.confined_and_free(&format!("run {INPUTS} --for 1s --seed {seed} --print /Rig/A.drawn")).ok();
    let first = draw(1);
    assert_eq!(draw(1), first);
    assert_ne!(draw(2), first);
}

#[test]
fn a_breakpoint_holds_the_attributes_that_are_no_fields() {
    let folder = probes("/Rig/A.Step");
    let ((mut first, _), (mut second, _)) = (open(&folder), open(&folder));
    let before = first.store().unwrap();
    call(&first, "/Rig/A.Remember", &text("word"));
    second.restore(&first.store().unwrap()).unwrap();
    assert_eq!(call(&second, "/Rig/A.Recall", &[]), text("['peer', 'method', 'word'] 3.0 True"));
    first.restore(&before).unwrap();
    assert_eq!(call(&first, "/Rig/A.Recall", &[]), text("nothing"));

    call(&first, "/Rig/A.Remember", &text("lambda"));
    let refusal = first.store().unwrap_err().to_string();
    assert!(refusal.contains("`kept` cannot be pickled"), "{refusal}");
}

#[test]
fn a_fault_is_reported_with_the_python_traceback() {
    let line = include_str!("probe.py").lines().position(|line| line.contains("whole / parts")).unwrap() + 1;
    let frame = format!("probe.py:{line} in share: return whole / parts\n");
    let parts =
        ["/Rig/A", "entry point `Divide` at 1s", "by zero (ZeroDivisionError)\n", &frame, "in divide: self.heat"];
    let report = probes("/Rig/A.Divide").confined_and_free(&format!("run {INPUTS} --for 1s")).ends(3, &parts).stderr;
    assert!(!report.contains("libpython") && !report.contains("smpw_model"), "{report}");
    probes("/Rig/A.Spoil")
        .confined_and_free(&format!("run {INPUTS} --for 1s"))
        .ends(3, &["`sent` is 1.5, which does not fit"]);
}

#[test]
fn an_awkward_catalogue_builds_and_behaves() {
    let simulation = awkward::check(&with_demo(), "demo.wasm");
    // 40 + 2 by the base's behaviour, the length of "abc", the attached field, and 1.5 moved by one of two calls.
    assert_eq!(call(&simulation, "/User.Try", &[]), text("42 3 42 2.5 TooLow no"));
}
