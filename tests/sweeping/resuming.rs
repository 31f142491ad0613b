//! A journal is taken over only by the campaign that has left it.

use smpw::{Campaign, Duration, Results, Sweep};

use crate::support::{Folder, opener, schedule};

/// Runs the cases that the journal lacks, and leaves it. It gives the number of those that the journal had.
fn resume(rig: &Folder, folder: &str, inputs: &[&str]) -> smpw::Result<u64> {
    let scenario = opener().0.open(inputs.iter().map(|name| rig.path(folder).join(name)))?;
    let campaign =
        Campaign::new(&scenario, Sweep::new().duration(Duration::from_secs(1)).measure("/Rig/Counter.count"))?;
    let mut results = Results::with_files(&campaign, Some(&rig.path(folder).join("table.csv")), None)?;
    let resumed = results.done();
    campaign.run(&mut results, None, |_| std::ops::ControlFlow::Continue(()))?;
    Ok(resumed)
}

#[track_caller]
fn assert_refused(resumed: smpw::Result<u64>) {
    let error = resumed.unwrap_err().to_string();
    assert!(error.contains("another, unfinished campaign"), "{error}");
}

fn with_reset() -> Folder {
    let rig = Folder::with_rig("");
    rig.write("rig/reset.smpsed", schedule(&["/Rig/Counter.Reset"], "PT0S", "PT1S", -1));
    rig
}

#[test]
fn the_order_of_the_inputs_counts() {
    let rig = with_reset();
    assert_eq!(resume(&rig, "rig", &["blocks.wasm", "rig.smpasb", "rig.smpsed", "reset.smpsed"]).unwrap(), 0);
    assert_refused(resume(&rig, "rig", &["blocks.wasm", "rig.smpasb", "reset.smpsed", "rig.smpsed"]));
}

#[test]
fn two_files_that_swap_their_contents_count() {
    let rig = with_reset();
    rig.edit("rig/smpw.toml", "\"rig.smpsed\"", "\"rig.smpsed\", \"reset.smpsed\"");
    resume(&rig, "rig", &["smpw.toml"]).unwrap();
    let count = rig.read("rig/rig.smpsed");
    rig.write("rig/rig.smpsed", rig.read("rig/reset.smpsed"));
    rig.write("rig/reset.smpsed", count);
    assert_refused(resume(&rig, "rig", &["smpw.toml"]));
}

#[test]
fn the_files_in_a_granted_folder_count_but_for_the_campaigns_own() {
    let rig = Folder::with_rig("[defaults]\nfolders = [{ host = '.', guest = '/data' }]");
    rig.write("rig/tables/drag.txt", "2.2");
    resume(&rig, "rig", &["smpw.toml"]).unwrap();
    assert_eq!(resume(&rig, "rig", &["smpw.toml"]).unwrap(), 1);
    rig.write("rig/tables/drag.txt", "2.3");
    assert_refused(resume(&rig, "rig", &["smpw.toml"]));
}

#[test]
fn the_name_of_the_folder_does_not_count() {
    let rig = Folder::with_rig("");
    resume(&rig, "rig", &["smpw.toml"]).unwrap();
    std::fs::rename(rig.path("rig"), rig.path("moved")).unwrap();
    assert_eq!(resume(&rig, "moved", &["smpw.toml"]).unwrap(), 1);
}
