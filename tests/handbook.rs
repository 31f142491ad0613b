//! The assemblies of the SMP 2.0 Handbook, unedited, on the `handbook` models under a schedule of that dialect.

use std::fs;

use smpw_testing::needs;

use crate::support::{Folder, corpus, guest, root, table};

const INPUTS: &str = "handbook.wasm InterfaceBased.asb ComponentBased.asb EventBased.asb Handbook.sed";

fn folder() -> Folder {
    let (folder, theirs, ours) =
        (Folder::new(), corpus("smp2-handbook"), root().join("guest-models/fixtures/handbook"));
    let theirs = fs::read_dir(theirs).unwrap().map(|entry| entry.unwrap().path());
    for file in theirs.chain([guest("handbook"), ours.join("Handbook.sed"), ours.join("Additions.cat")]) {
        folder.write(file.file_name().unwrap().to_str().unwrap(), fs::read(&file).unwrap());
    }
    folder
}

#[needs(corpus)]
#[test]
fn power_is_summed_and_every_payload_is_told_the_time() {
    let folder = folder();
    let set = "--set /InterfaceBased/Heater1.rating=12.5 --set /InterfaceBased/Heater2.rating=30 \
               --set /ComponentBased/Heater1.rating=7";
    let record = "--record /InterfaceBased/Distribution.power --record /ComponentBased.power \
                  --record /EventBased/*.received --every 1s --out out.csv";
    let print = "--print /EventBased/*.time";
    let printed = folder.smpw(&format!("run {INPUTS} --for 5s {set} {record} {print}")).ok();

    // One heater of the bus goes off at 2.5 s. The time is sent at 1 s and at 5 s.
    let rows = table(&folder.read("out.csv")).1;
    let rows: Vec<Vec<f64>> = rows.iter().map(|row| row.iter().map(|cell| cell.parse().unwrap()).collect()).collect();
    let (both, heaters) = (12.5 + 30.0, 7.0 + 20.0);
    let expected = [
        [0.0, both, heaters, 0.0, 0.0],
        [1.0, both, heaters, 1.0, 1.0],
        [2.0, both, heaters, 1.0, 1.0],
        [3.0, 12.5, heaters, 1.0, 1.0],
        [4.0, 12.5, heaters, 1.0, 1.0],
        [5.0, 12.5, heaters, 2.0, 2.0],
    ];
    assert_eq!(rows, expected);
    // Epoch time starts at noon on the first day of 2000 (Table 5-1).
    let told = |name| format!("/EventBased/{name}.time = 2000-01-01T12:00:05Z\n");
    assert_eq!(printed, told("Payload1") + &told("Payload2"));
}

#[needs(corpus)]
#[test]
fn the_models_differ_from_the_catalogue_only_by_their_additions() {
    let folder = folder();
    let report = folder.smpw(&format!("check {INPUTS} Handbook.cat --json")).json();
    let findings = report["findings"].as_array().unwrap().iter().map(|finding| finding["message"].as_str().unwrap());
    let differences = findings.filter(|message| message.contains("publish"));
    let mut added: Vec<_> = differences
        .map(|message| message.strip_suffix("`, which its catalogue lacks").expect(message).rsplit('`').next().unwrap())
        .collect();
    added.sort_unstable();
    assert_eq!(added, ["Broadcast", "Sum", "Sum", "Toggle", "on", "power", "power", "rating", "received", "time"]);
}
