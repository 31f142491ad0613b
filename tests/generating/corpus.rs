//! Catalogues from other tools, with no edit to them or to what is generated.

use std::fs;

use smpw::{AnySimple, Value};
use smpw_testing::needs;

use super::{assert_matches_catalogues, build, instances};
use crate::support::{Folder, corpus, opener};

const PROJECTS: [(&str, &str); 6] = [
    ("01-foundation", "foundation"),
    ("02-avionics", "avionics"),
    ("03-payload", "payload"),
    ("04-orbital-segment", "orbital"),
    ("05-payload-segment", "payload_segment"),
    ("06-mission-system", "mission"),
];

/// The catalogues or the package documents of some projects.
fn documents(projects: &[(&str, &str)], extension: &str) -> String {
    projects.iter().map(|(project, name)| format!("{project}/{name}_catalogue.{extension} ")).collect()
}

fn search_path() -> String {
    PROJECTS.map(|(project, _)| format!("-I {project} ")).concat()
}

fn mission() -> Folder {
    let (folder, mission) = (Folder::new(), corpus("mission"));
    for (project, _) in PROJECTS {
        for file in fs::read_dir(mission.join(project)).unwrap().map(Result::unwrap) {
            folder.write(&format!("{project}/{}", file.file_name().display()), fs::read(file.path()).unwrap());
        }
    }
    folder
}

/// Gives a recording of every field.
fn fly(folder: &Folder, packages: &str) -> String {
    let files = ["demo.smpasb", "links.smplnk", "integration.smpcfg", "schedule.smpsed"];
    let inputs = format!("{packages} {}", files.map(|file| format!("06-mission-system/mission_{file} ")).concat());
    let (console, battery) = ("/System/GroundConsole", "/System/OrbitalPlatform/AvionicsUnit/BatteryPack");
    let print = format!(
        "--print {console}.consoleMessage --print {battery}.stateOfCharge --record /System/** --every 1s --out all.csv"
    );
    assert_eq!(
        folder.confined_and_free(&format!("run {inputs} {} --for 300s {print}", search_path())).ok(),
        format!("{console}.consoleMessage = \"integration ready\"\n{battery}.stateOfCharge = 82\n")
    );
    let declared = documents(&PROJECTS, "smpcat") + &documents(&PROJECTS, "smppkg");
    assert_matches_catalogues(folder, &format!("{inputs} {declared}"));
    folder.read("all.csv")
}

#[needs(corpus)]
#[test]
fn the_mission_runs_as_one_package_and_alike_in_each_language() {
    let folder = mission();
    let said = folder.smpw(&format!("new whole --from {}", documents(&PROJECTS, "smpcat"))).ends(0, &[]).stderr;
    assert!(!said.contains("warning"), "{said}");
    build(&folder, "whole");
    let in_rust = fly(&folder, "whole/whole.wasm");
    assert_eq!(in_rust.lines().count(), 302);
    for language in ["c", "cpp"] {
        folder.smpw(&format!("new {language} --lang {language} --from {}", documents(&PROJECTS, "smpcat"))).ok();
        build(&folder, language);
        assert_eq!(fly(&folder, &format!("{language}/{language}.wasm")), in_rust);
    }
}

#[needs(corpus)]
#[test]
fn the_mission_runs_as_packages_that_share_types_and_interfaces() {
    let folder = mission();
    for (package, from) in
        [("units", documents(&PROJECTS[1..3], "smpcat")), ("segments", documents(&PROJECTS[3..], "smppkg"))]
    {
        folder.smpw(&format!("new {package} --from {from} {}", search_path())).ok();
        build(&folder, package);
    }
    assert!(!folder.path("segments/src/models/demo/avionics").exists());
    let in_rust = fly(&folder, "units/units.wasm segments/segments.wasm");
    folder.smpw(&format!("new in_c --lang c --from {} {}", documents(&PROJECTS[1..3], "smpcat"), search_path())).ok();
    build(&folder, "in_c");
    assert_eq!(fly(&folder, "in_c/in_c.wasm segments/segments.wasm"), in_rust);
}

#[needs(corpus)]
#[test]
fn the_test_catalogue_of_another_sdk_builds_and_publishes_what_it_declares() {
    let folder = Folder::new();
    let sdk = corpus("sdk");
    folder.write("tests.smpcat", fs::read(sdk.join("xsmp_tests.smpcat")).unwrap());
    folder.smpw("new xsmp --from tests.smpcat").ends(0, &["`static_enum_property`", "so this is a plain field"]);
    build(&folder, "xsmp");
    let models = ["SimpleFields", "ArrayFields", "SimpleArrayFields", "Events", "Operations", "Properties"];
    let models = models.map(|name| format!("Xsmp::Tests::ModelWith{name}"));
    let inputs = format!("xsmp/xsmp.wasm {}", instances(&folder, &models.each_ref().map(String::as_str)));
    assert_matches_catalogues(&folder, &format!("{inputs} tests.smpcat"));

    // Three properties are attached to one field.
    let scenario = opener().0.open(inputs.split_whitespace().map(|name| folder.path(name))).unwrap();
    let simulation = scenario.simulation().unwrap();
    for (kind, value) in [("int", Value::from(7_i32)), ("string", AnySimple::from("seven").into())] {
        simulation.set(&format!("/ModelWithProperties.writeonly_{kind}_property"), value.clone()).unwrap();
        for name in [format!("{kind}_field"), format!("{kind}_property"), format!("readonly_{kind}_property")] {
            assert_eq!(simulation.get(&format!("/ModelWithProperties.{name}")).unwrap(), value);
        }
    }
}
