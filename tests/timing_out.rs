//! `--timeout`. Each run here would last for minutes or for ever without it.

use std::fs;

use crate::support::{Folder, guest, schedule, table};

/// A folder with the scenario `lone/`: one model, whose calls have no time limit worth the name.
fn lone(package: &str, model: &str, name: &str, more: &str) -> Folder {
    let folder = Folder::new();
    folder.write("lone/code.wasm", fs::read(guest(package)).unwrap());
    let root = r#"Assembly:Assembly Id="A" Name="A" xmlns:Assembly="http://www.ecss.nl/smp/2025/Smdl/Assembly""#;
    let instance = format!(r#"<Model Name="{name}" Implementation="{package}::{model}"/>"#);
    folder.write("lone/a.smpasb", format!("<{root}>{instance}</Assembly:Assembly>"));
    let manifest = format!("version = 1\ninputs = ['code.wasm', 'a.smpasb']\n[defaults]\ncall_time = '10min'\n{more}");
    folder.write("lone/smpw.toml", manifest);
    folder
}

#[test]
fn a_run_that_idles_and_then_works_is_held_recorded_and_stored() {
    let folder = lone("operated", "Sprinter", "M", "");
    let output = folder.smpw("run lone --for 1000d --timeout 1s --every 100s --out a.csv --store b --print /M.steps");
    let printed = output.ends(3, &["has reached its `timeout` of 1s", "/M.Step"]).stdout;
    let rows = table(&folder.read("a.csv")).1;
    assert_eq!(
        (&rows[9][..], &rows[10][..]),
        (&["900", "900"].map(String::from)[..], &["1000", "1000"].map(String::from)[..])
    );
    assert_eq!(folder.smpw("run lone --restore b --for 0s --print /M.steps").ok(), printed);
}

#[test]
fn a_paced_run_is_ended_while_it_waits() {
    lone("operated", "Cart", "M", "[run]\ntimeout = '200ms'")
        .smpw("run lone --speed 0.001")
        .ends(3, &["`timeout` of 0.2s"]);
}

#[test]
fn a_model_that_never_leaves_its_set_up_is_named() {
    for name in ["InConfigure", "InConnect"] {
        lone("misbehaving", "Rogue", name, "").smpw("run lone --timeout 200ms").ends(3, &["`timeout` of 0.2s", name]);
    }
}

#[test]
fn a_model_that_never_leaves_its_instant_is_named_and_the_rows_are_kept() {
    for policy in ["stop", "quarantine"] {
        let folder = lone("misbehaving", "Rogue", "M", "");
        folder.write("s.smpsed", schedule(&["/M.Spin"], "PT2S", "PT0S", 0));
        let line =
            format!("run lone s.smpsed --timeout 1s --on-fault {policy} --for 5s --every 1s --record /M.ballast");
        assert!(
            folder.smpw(&line).ends(3, &["`timeout` of 1s", "/M"]).stdout.starts_with("time,/M.ballast\n0,0\n1,0\n")
        );
    }
}

#[test]
fn a_run_within_its_timeout_does_not_wait_for_it() {
    let printed = lone("operated", "Cart", "M", "").smpw("run lone --for 3s --timeout 1d --print /M.laps");
    assert_eq!(printed.ok(), "/M.laps = 3\n");
}

#[test]
fn each_case_of_a_campaign_has_the_timeout_to_itself() {
    let folder = lone("operated", "Sprinter", "M", "");
    let printed =
        folder.smpw("sweep lone --for 1000d --timeout 300ms --grid /M.steps=0,1 --measure /M.steps -j 1").ok();
    for row in table(&printed).1 {
        assert_eq!(row[1], "timeout", "{printed}");
        assert!(row.last().unwrap().contains("/M.Step"), "{printed}");
    }
}

#[test]
fn a_case_that_spins_is_a_row_too() {
    let folder = lone("misbehaving", "Rogue", "M", "[run]\ntimeout = '200ms'");
    folder.write("s.smpsed", schedule(&["/M.Spin"], "PT2S", "PT0S", 0));
    let printed = folder.smpw("sweep lone s.smpsed --for 3s --grid /M.ballast=1 --measure /M.fragile").ok();
    assert_eq!(table(&printed).1[0][1], "timeout", "{printed}");
}
