//! `smpw run` with `--for`, `--set` and `--print`.

use crate::support::{Folder, root, schedule};

#[test]
fn a_run_includes_its_last_instant() {
    let rig = Folder::with_rig("");
    for (duration, count) in [("0s", 1), ("9.999999999s", 10), ("10s", 11), ("PT1H", 3601)] {
        let printed = rig.smpw(&format!("run rig --for {duration} --print /Rig/Counter.count")).ok();
        assert_eq!(printed, format!("/Rig/Counter.count = {count}\n"));
    }
}

#[test]
fn without_a_duration_it_runs_until_no_event_is_left() {
    let rig = Folder::with_rig("");
    rig.write("rig/rig.smpsed", schedule(&["/Rig/Counter.Count"], "PT2S", "PT3S", 4));
    let output = rig.smpw("run rig --print Rig.Counter.count").ends(0, &["last event, at 14s"]);
    assert_eq!(output.stdout, "Rig.Counter.count = 5\n");
}

#[test]
fn values_are_set_before_the_run_and_printed_after_it() {
    let rig = Folder::with_rig("");
    let set = "--set /Rig/Gain.u=0.1 --set /Rig/Gain.gain=3 --set /Rig/Orbit.dt=0 --set /Rig/Orbit.position[2]=1e-7";
    let printed = rig.smpw(&format!("run rig --for 1s {set} --print /Rig/Gain.y --print /Rig/Orbit.p* -q"));
    assert_eq!(printed.stderr, "");
    assert_eq!(printed.ok(), "/Rig/Gain.y = 0.30000000000000004\n/Rig/Orbit.position = [7000000, 0, 1e-7]\n");
}

#[test]
fn a_refused_value_names_its_path_once() {
    let (folder, satellite) = (Folder::new(), root().join("examples/satellite"));
    for path in ["/Sat/Battery.capacity", "/Sat/Batt*.capacity"] {
        let output = folder.command(["run", "--set", &format!("{path}=-1")]).arg(&satellite).output().unwrap();
        crate::support::Output::from(output).ends(1, &["cannot set `/Sat/Battery.capacity`: -1 lies outside"]);
    }
}

#[test]
fn inputs_are_told_apart_by_content_in_any_order() {
    let rig = Folder::with_rig("");
    for (old, new) in [("blocks.wasm", "a.xml"), ("rig.smpasb", "b.wasm"), ("rig.smpsed", "c")] {
        std::fs::rename(rig.path("rig").join(old), rig.path(new)).unwrap();
    }
    assert_eq!(rig.smpw("run c b.wasm a.xml ./c --for 2s --print /Rig/Sum.total").ok(), "/Rig/Sum.total = 3\n");
}

#[test]
fn batching_isolation_and_strictness_change_no_result() {
    let rig = Folder::with_rig("");
    let record = |flags: &str| rig.smpw(&format!("run rig --for 10min --every 7s --record ** {flags}")).ok();
    let plain = record("");
    assert_eq!(plain.lines().count(), 1 + 600 / 7 + 1);
    for flags in ["--no-batch", "--isolate instance", "--isolate instance --no-batch", "--strict --seed 5 --confined"] {
        assert_eq!(record(flags), plain, "{flags}");
    }
}

#[test]
fn the_counter_example_runs() {
    let output = Folder::new().command(["run".into(), root().join("examples/counter")]).output().unwrap();
    assert_eq!(crate::support::Output::from(output).ok(), "/Rig/Counter.count = 11\n");
}
