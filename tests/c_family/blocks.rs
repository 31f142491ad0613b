//! The `blocks` package in C++ cannot be told from the one in Rust.

use super::{MODES, link, with_guests};
use crate::support::{Folder, assembly, model, schedule, table};

fn rig() -> Folder {
    let folder = with_guests(&["blocks", "blocks-cpp"]);
    let models = [
        ("Counter", "Counter"),
        ("A", "Affine"),
        ("B", "Affine"),
        ("Wild", "Affine"),
        ("Orbit", "Orbit"),
        ("Pulse", "Pulse"),
        ("Sum", "Sum"),
    ];
    let links = [
        ("Event", "Pulse.fired", "Sum.add"),
        ("Field", "Sum.total", "A.u"),
        ("Field", "A.y", "B.u"),
        ("Field", "Wild.y", "Wild.u"),
    ];
    let body = models.map(|(name, block)| model(name, block)).concat()
        + &links.map(|(kind, from, to)| link(kind, from, to)).concat();
    folder.write("rig.smpasb", assembly(&body));
    let triggers =
        ["/Rig/Counter.Count", "/Rig/B.Step", "/Rig/Pulse.Fire", "/Rig/A.Step", "/Rig/Wild.Step", "/Rig/Orbit.Step"];
    folder.write("rig.smpsed", schedule(&triggers, "PT0S", "PT1S", -1));
    folder
}

const START: &str = "--set /Rig/Orbit.position=[7e6,1e3,-2e5] --set /Rig/Orbit.velocity=[10,5000,5600] \
    --set /Rig/Pulse.value=0.1 --set /Rig/A.gain=1.7 --set /Rig/B.offset=0.3 --set /Rig/Wild.gain=-1e30 \
    --set /Rig/Wild.offset=1";

fn record(folder: &Folder, package: &str, more: &str) -> String {
    folder
        .confined_and_free(&format!(
            "run {package}.wasm rig.smpasb rig.smpsed --record /Rig/** --every 7s --out out.csv {more}"
        ))
        .ok();
    folder.read("out.csv")
}

#[test]
fn either_package_gives_the_same_recording() {
    let folder = rig();
    let expected = record(&folder, "blocks", &format!("--for 7000s {START}"));
    let (header, rows) = table(&expected);
    let count = header.iter().position(|name| name == "/Rig/Counter.count").unwrap();
    assert_eq!((header.len(), rows.len(), &*rows[1000][count]), (23, 1001, "7001"));
    for mode in MODES {
        assert!(record(&folder, "blocks-cpp", &format!("--for 7000s {START} {mode}")) == expected, "{mode}");
    }
}

#[test]
fn either_package_publishes_the_same() {
    let folder = rig();
    let models = |package: &str| {
        let text = folder.smpw(&format!("inspect {package}.wasm rig.smpasb --load")).ok();
        let of_the_file =
            |line: &&str| ["file ", "sha256 ", "imports "].iter().any(|start| line.trim().starts_with(start));
        text.lines().filter(|line| !of_the_file(line)).map(str::to_owned).collect::<Vec<_>>()
    };
    let expected = models("blocks");
    assert!(expected.iter().any(|line| line.contains("Apply")), "{expected:#?}");
    assert_eq!(models("blocks-cpp"), expected);
}
