//! `smpw inspect`

use serde_json::{Value, json};

use crate::support::Folder;

fn named<'a>(list: &'a Value, key: &str, name: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|item| item[key] == name).unwrap_or_else(|| panic!("no {name} in {list}"))
}

#[test]
fn a_package_is_listed_without_being_compiled() {
    let rig = Folder::with_rig("");
    let output = rig.command(["inspect", "rig/blocks.wasm"]).env("SMPW_CACHE", rig.path("cache")).output().unwrap();
    let text = crate::support::Output::from(output).ok();
    assert!(
        ["package blocks", "model blocks::Counter", "imports  smpw:smp@1"].iter().all(|part| text.contains(part)),
        "{text}"
    );
    assert!(!rig.path("cache").exists());
}

#[test]
fn a_loaded_package_shows_the_features_of_its_models() {
    let found = Folder::with_rig("").smpw("inspect rig/blocks.wasm --load --json").json();
    let features = &named(&found["packages"][0]["models"], "name", "blocks::Affine")["features"];
    assert_eq!(named(features, "name", "gain")["value"], "1");
    assert_eq!(named(features, "name", "u")["flags"], json!(["input"]));
    assert_eq!(named(features, "name", "Apply")["type"], "(x: Float64) -> Float64");
}

#[test]
fn a_scenario_shows_its_instances_links_and_events() {
    let rig = Folder::with_rig("");
    let found = rig.smpw("inspect rig --json").json();
    let position = named(&named(&found["instances"], "path", "/Rig/Orbit")["features"], "name", "position");
    assert_eq!(position["unit"], "m");
    assert_eq!(found["links"], json!([{ "kind": "event", "from": "/Rig/Pulse.fired", "to": "/Rig/Sum.add" }]));
    assert_eq!(found["events"][0]["cycle_time"], 1.0);
    assert!(rig.smpw("inspect rig").ok().contains("/Rig/Gain  blocks::Affine"));
}

#[test]
fn a_breakpoint_shows_its_time_and_values() {
    let rig = Folder::with_rig("");
    rig.smpw("run rig --for 4.5s --store b").ok();
    assert!(rig.smpw("inspect b").ok().contains("/Rig/Counter.count = 5\n"));
    let found = &rig.smpw("inspect b --json").json()["breakpoint"];
    assert_eq!([&found["simulation_time"], &found["events"][0]["due"]], [4.5, 5.0]);
}

#[test]
fn the_catalogue_of_a_package_passes_the_check_with_that_package() {
    let rig = Folder::with_rig("");
    rig.smpw("inspect rig --catalogue --out smdl").ok();
    let catalogue = rig.read("smdl/blocks.smpcat");
    assert!(catalogue.contains("Name=\"Affine\"") && catalogue.contains("m/s"));
    assert_eq!(rig.smpw("inspect rig/blocks.wasm --catalogue").ok(), catalogue);
    assert_eq!(rig.smpw("check rig smdl/blocks.smpcat smdl/blocks.smppkg").ok(), "0 errors, 0 warnings\n");
}

#[test]
fn the_catalogues_of_several_packages_share_their_types() {
    let (folder, satellite) = (Folder::new(), crate::support::root().join("examples/satellite"));
    let run = |before: &[&str], after: Vec<String>| {
        let output = folder.command(before).arg(&satellite).args(after).output().unwrap();
        crate::support::Output::from(output).ok()
    };
    run(&["inspect", "--catalogue", "--out", "smdl"], Vec::new());
    let files = |end| ["avionics", "dynamics", "power", "thermal"].map(|name| format!("smdl/{name}.{end}"));
    assert!(files("smpcat").iter().any(|file| folder.read(file).contains(".smpcat#")));
    assert_eq!(run(&["check"], [files("smpcat"), files("smppkg")].concat()), "0 errors, 0 warnings\n");
}
