//! `smpw check`

use crate::support::{Folder, root};

#[test]
fn a_sound_scenario_passes_and_is_not_run() {
    let rig = Folder::with_rig("[run]\nout = 'a.csv'");
    assert_eq!(rig.smpw("check rig").ok(), "0 errors, 0 warnings\n");
    assert!(!rig.path("rig/a.csv").exists());
}

#[test]
fn with_its_packages_every_wrong_path_is_found() {
    let rig = Folder::with_rig("");
    rig.edit("rig/rig.smpasb", "Sum.add", "Sum.ad");
    rig.edit("rig/rig.smpsed", "Gain.Step", "Gain.Stop");
    rig.smpw("check rig/rig.smpasb rig/rig.smpsed").ok();
    let report = rig.smpw("check rig --json").ends(1, &[]).json();
    let places = report["findings"].as_array().unwrap().iter().map(|it| format!("{}:{}", it["file"], it["line"]));
    assert_eq!(places.collect::<Vec<_>>(), ["\"rig/rig.smpasb\":8", "\"rig/rig.smpsed\":4"]);
    assert_eq!([&report["version"], &report["errors"]], [1, 2]);
}

#[test]
fn a_broken_rule_names_its_clause() {
    let folder = Folder::new();
    let catalogue = std::fs::read_to_string(root().join("crates/smdl/tests/samples/kit.smpcat")).unwrap();
    folder.write("kit.smpcat", &catalogue);
    folder.smpw("check kit.smpcat").ok();
    folder.edit("kit.smpcat", "Name=\"Unit\"", "Name=\"2Unit\"");
    let line = catalogue.lines().position(|line| line.contains("Name=\"Unit\"")).unwrap() + 1;
    folder.smpw("check kit.smpcat").ends(1, &[&format!("kit.smpcat:{line}:"), "clause: 5.4.1.2"]);
}

#[test]
fn files_that_a_run_would_refuse_are_errors() {
    for (key, cause) in [
        ("store_every = '1s'", "periodic breakpoints need a file"),
        ("restore = 'missing'", "missing`"),
        ("store = 'rig.smpasb'", "it is an input of this run"),
    ] {
        Folder::with_rig(&format!("[run]\n{key}")).smpw("check rig").ends(1, &[cause]);
    }
}
