//! `--trace`

use serde_json::Value;

use crate::support::Folder;

#[test]
fn a_trace_has_a_closed_span_for_every_event_and_notification() {
    let rig = Folder::with_rig("");
    let printed = rig.smpw("run rig --for 2s --trace out/trace.json --print /Rig/Sum.total").ok();
    assert_eq!(printed, "/Rig/Sum.total = 3\n");
    let events: Vec<Value> = serde_json::from_str(&rig.read("out/trace.json")).unwrap();
    for name in ["/Rig/Counter.Count", "/Rig/Sum.add"] {
        let spans = events.iter().filter(|event| event["name"].as_str().is_some_and(|found| found.contains(name)));
        assert_eq!(
            spans.map(|span| span["args"]["time"].as_f64().unwrap()).collect::<Vec<_>>(),
            [0.0, 1.0, 2.0],
            "{name}"
        );
    }
    let (mut depth, mut clock) = (0, 0.0);
    for event in events.iter().filter(|event| event["ph"] != "M") {
        depth += if event["ph"] == "B" { 1 } else { -1 };
        let time = event["ts"].as_f64().unwrap();
        assert!(depth >= 0 && time >= std::mem::replace(&mut clock, time));
    }
    assert_eq!(depth, 0);
}

#[test]
fn a_refused_run_leaves_the_earlier_trace() {
    let rig = Folder::with_rig("");
    rig.write("t.json", "earlier");
    rig.smpw("run rig --for 1s --trace t.json --print /Typo").ends(1, &["Typo"]);
    assert_eq!(rig.read("t.json"), "earlier");
    assert_eq!(std::fs::read_dir(rig.path("")).unwrap().count(), 2);
}
