//! What the command does about a model's fault.

use crate::support::{Folder, schedule};

/// At 2.5s, `Pulse` calls into another sandbox, which the limit forbids.
fn rig() -> Folder {
    let rig = Folder::with_rig("[defaults]\nisolate = 'instance'\ncall_depth = 1");
    rig.write("rig/rig.smpsed", schedule(&["/Rig/Counter.Count"], "PT0S", "PT1S", -1));
    rig.write("fire.smpsed", schedule(&["/Rig/Pulse.Fire"], "PT2.5S", "PT0S", 0));
    rig
}

const RUN: &str =
    "run rig fire.smpsed --for 4s --every 1s --record /Rig/Counter --record /Rig/Pulse --print /Rig/Pulse";

#[test]
fn a_fault_is_placed_and_what_was_recorded_is_kept() {
    let rig = rig();
    let parts = ["error: /Rig/Pulse", "entry point `Fire`", "at 2.5s", "`call_depth` is 1", "backtrace:\n"];
    let output = rig.smpw(&format!("{RUN} --out a.csv --plot a.svg --trace t.json --store b")).ends(3, &parts);
    assert_eq!(output.stdout, "");
    assert_eq!(rig.read("a.csv"), "time,/Rig/Counter.count,/Rig/Pulse.value\n0,1,1\n1,2,1\n2,3,1\n");
    assert!(rig.read("a.svg").contains("/Rig/Counter.count") && !rig.path("b").exists());
    assert!(serde_json::from_str::<serde_json::Value>(&rig.read("t.json")).unwrap().is_array());

    rig.smpw(&format!("{RUN} --out a.parquet")).ends(3, &[]);
    assert!(std::fs::read(rig.path("a.parquet")).unwrap().ends_with(b"PAR1"));
}

#[test]
fn under_quarantine_the_rest_goes_on_and_the_log_says_when() {
    let rig = rig();
    let parts = ["2.5s] error: /: /Rig/Pulse", "went on after 1 fault"];
    let output = rig.smpw(&format!("{RUN} --out a.csv --on-fault quarantine")).ends(0, &parts);
    assert_eq!(output.stdout, "/Rig/Pulse.value = (unavailable)\n");
    assert!(rig.read("a.csv").ends_with("\n2,3,1\n3,4,\n4,5,\n"));
}

#[test]
fn a_quarantine_ends_the_stores_and_not_the_run() {
    let rig = rig();
    let line = format!("{RUN} --out a.csv --on-fault quarantine --store at{{time}}/b --store-every 1s");
    let output = rig.smpw(&line).ends(3, &["without periodic breakpoints", "error: cannot store `b`"]);
    assert_eq!(output.stdout, "/Rig/Pulse.value = (unavailable)\n");
    assert!(rig.read("a.csv").ends_with("\n4,5,\n"));
    assert_eq!([0, 1, 2, 3, 4].map(|time| rig.path(&format!("at{time}")).exists()), [false, true, true, false, false]);
}

#[test]
fn a_campaign_has_no_statistic_of_a_model_in_quarantine() {
    let measures = "--measure max(/Rig/Pulse.value) --measure max(/Rig/Counter.count)";
    let text = rig().smpw(&format!("sweep rig fire.smpsed --for 4s --on-fault quarantine {measures}")).ok();
    assert!(text.contains("\n0,\"quarantine\",,5,4,"), "{text}");
}
