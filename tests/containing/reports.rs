//! What a fault report says, and what follows from a fault.

use smpw::{Duration, Value};

use super::*;

#[test]
fn a_report_has_the_path_the_entry_point_the_time_the_message_and_a_backtrace() {
    let folder = rig(&bad("A", "Rogue"), "");
    trigger(&folder, &["/Rig/A.Panic"]);
    let parts =
        ["/Rig/A panicked in entry point `Panic` at 2.5s", "the wheel has come off", " - misbehaving::break_down\n"];
    folder.smpw("run rig --for 9s --every 1s --record /Rig/Counter --out a.csv").ends(3, &parts);
    assert_eq!(folder.read("a.csv"), "time,/Rig/Counter.count\n0,1\n1,2\n2,3\n");
}

#[test]
fn a_report_names_the_instance_in_a_batch_too() {
    let folder = rig(&(bad("A", "Rogue") + &bad("B", "Rogue")), "");
    trigger(&folder, &["/Rig/A.Count", "/Rig/B.Recurse", "/Rig/A.Count"]);
    for flag in ["", "--no-batch"] {
        let report = ["/Rig/B went beyond a limit in entry point `Recurse` at 2.5s", "misbehaving::descend"];
        folder.smpw(&format!("run rig --for 9s {flag}")).ends(3, &report);
    }
}

#[test]
fn no_escape_sequence_reaches_the_terminal_or_a_recording() {
    let folder = rig(&bad("A", "Rogue"), "");
    let harmful = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
    for (vice, status) in [("Escape", 0), ("EscapeInPanic", 3), ("EscapeInException", 3)] {
        trigger(&folder, &[&format!("/Rig/A.{vice}")]);
        let line = "run rig --for 3s --print /Rig/A.label --record /Rig/A.label --out a.csv --trace t.json";
        let output = folder.smpw(line).ends(status, &["]0;title"]);
        let all = [output.stdout, output.stderr, folder.read("a.csv"), folder.read("t.json")].concat();
        assert!(!all.contains(harmful), "{all:?}");
    }
}

#[test]
fn callers_of_a_quarantined_model_get_an_exception_and_a_restore_brings_it_back() {
    let folder = rig(&(bad("A", "Rogue") + &bad("B", "Rogue")), "isolate = 'instance'\non_fault = 'quarantine'");
    let (mut simulation, logs) = start(&folder);
    befriend(&simulation, "/Rig/A", "/Rig/B");
    simulation.set("/Rig/B.count", 7).unwrap();
    let breakpoint = simulation.store().unwrap();

    simulation.set("/Rig/B.fragile", true).unwrap();
    (0..2).for_each(|_| execute(&simulation, "/Rig/A.CallPeers").unwrap());
    assert_eq!(simulation.get("/Rig/A.thrown").unwrap(), Value::from(2_i64));
    assert_eq!(texts(&logs).iter().filter(|text| *text == "ModelQuarantined").count(), 2);
    let blamed: Vec<_> = simulation.simulator().faults().into_iter().map(|fault| fault.model.unwrap()).collect();
    assert_eq!(blamed, ["/Rig/B"]);
    assert_has(simulation.get("/Rig/B.count").unwrap_err(), "quarantine");
    simulation.run_for(Duration::from_secs(1)).unwrap();

    simulation.restore(&breakpoint).unwrap();
    execute(&simulation, "/Rig/A.CallPeers").and_then(|()| execute(&simulation, "/Rig/B.Count")).unwrap();
    assert_eq!(
        ["/Rig/A.thrown", "/Rig/B.count"].map(|path| simulation.get(path).unwrap()),
        [0_i64, 8].map(Value::from)
    );
}

#[test]
fn a_model_that_calls_another_for_ever_is_the_one_to_blame() {
    let folder = rig(&(bad("A", "Rogue") + &bad("B", "Rogue")), "isolate = 'instance'\ncall_time = '200ms'");
    let (simulation, _) = start(&folder);
    befriend(&simulation, "/Rig/A", "/Rig/B");
    assert_has(fault(execute(&simulation, "/Rig/A.Nag")), "/Rig/A went beyond a limit in entry point `Nag`");
}

#[test]
fn strict_mode_gives_the_canonical_nan_of_webassembly() {
    let folder = rig(&bad("A", "Rogue"), "");
    trigger(&folder, &["/Rig/A.Divide"]);
    let printed = folder.smpw("run rig --for 3s --strict --print /Rig/A.nan_bits").ok();
    assert_eq!(printed, format!("/Rig/A.nan_bits = {}\n", 0x7ff8_u64 << 48));
}
