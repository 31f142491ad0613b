//! `[models]`, `[links]` and `[[event]]` of `smpw.toml`, `smpw export`, and the package that is built in.

use std::fs;

use smpw_testing::needs;

use crate::support::{Folder, assert_follows_its_schema, guest, opener, root};

const TWO: &str = r#"version = 1
inputs = ["blocks"]
[models]
First = { type = "blocks::Affine", set = { offset = 3 } }
Second = { type = "blocks::Affine", set = { gain = 2.5 } }
[links]
"First.y" = "Second.u"
[[event]]
every = "1s"
run = ["First.Step", "Second.Step"]
"#;

fn scenario(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("smpw.toml", text);
    folder
}

/// Tallies of the first release in Rust and C, which have every kind of feature.
const RACK: &str = r#"
[models]
"Rack/C" = "in_c::Tally"
Rack = { type = "blocks::Group", description = "Holds <all> & more" }
"Rack/Inner" = { type = "blocks::Group", container = "children" }
Orbit = { type = "b10c5000-7d1e-4a63-9b52-6f0e3c8a0006", set = { position = [7e6, 0, 0], "velocity[1]" = 7500 } }

[models."Rack/Inner/Rust"]
type = "in_rust::Tally"
set = { level = 40, stuck = true, note.parity = "Odd", note.label = "a \"b\"" }

[links]
"Rack/Inner/Rust.count" = ["Rack/C.u", "/Rack/C.copy"]
"Rack/Inner/Rust".stepped = "Rack/C.hear"
"Rack/Inner/Rust.peer" = "Rack/C"
"Rack/C.peer" = "Rack/Inner/Rust"

[[event]]
name = "Twice"
at = "0.5s"
every = "250ms"
count = 2
set = { "Rack/C.level" = 10, Orbit.position = [1, 2, 3] }
run = "Rack/C.Bump"
emit = "Bumped"

[[event]]
at = 2000-01-01T12:00:02.5Z
call = { "Rack/C.Add" = { x = 1000 }, "Rack/C.stuck.Fail" = {} }
"#;

fn rack() -> Folder {
    let folder = scenario(&format!("version = 1\ninputs = ['blocks', 'in_rust.wasm', 'in_c.wasm']\n{RACK}"));
    for name in ["in_rust.wasm", "in_c.wasm"] {
        folder.write(name, fs::read(root().join("tests/frozen/1").join(name)).unwrap());
    }
    folder
}

#[test]
fn two_connected_and_scheduled_models_take_ten_lines_and_no_other_file() {
    assert_eq!(TWO.lines().count(), 10);
    let folder = scenario(TWO);
    assert_eq!(folder.smpw("check .").ok(), "0 errors, 0 warnings\n");
    assert_eq!(folder.smpw("run . --for 1s --print /Second.y").ok(), "/Second.y = 7.5\n");
}

#[test]
fn values_links_and_events_of_every_kind_take_effect() {
    let folder = rack();
    let start = folder.smpw("run . --for 0s --print /Rack/Inner/Rust --print /Orbit").ok();
    for line in [
        "/Rack/Inner/Rust.bumps = 40",
        "/Rack/Inner/Rust.stuck = true",
        r#"/Rack/Inner/Rust.note = {parity: Odd, values: [0, 0], label: "a \"b\""}"#,
        "/Orbit.position = [7000000, 0, 0]",
        "/Orbit.velocity = [0, 7500, 0]",
    ] {
        assert!(start.contains(line), "no {line} in {start}");
    }
    // Each second, the first tally passes its count on by each kind of link.
    let end = folder.smpw("run . --for 4s --print /Rack/C --print /Orbit").ok();
    let sum = 1 + 2 + 3 + 4;
    for (field, value) in [("copy", 4), ("heard", sum), ("added", sum + 1000), ("bumps", 10 + 1)] {
        assert!(end.contains(&format!("C.{field} = {value}\n")), "{field} in {end}");
    }
    assert!(end.contains("C.stuck = true") && end.contains("position = [1, 2, 3]"), "{end}");
}

#[test]
fn count_ends_a_cyclic_event() {
    let counted = |keys: &str| {
        let models = "version = 1\ninputs = 'blocks'\nmodels.C = 'blocks::Counter'";
        scenario(&format!("{models}\n[[event]]\nrun = 'C.Count'\n{keys}")).smpw("run . --for 10s --print /C.count").ok()
    };
    assert_eq!(counted("every = '1s'"), "/C.count = 11\n");
    assert_eq!(counted("every = '1s'\ncount = 3"), "/C.count = 3\n");
    assert_eq!(counted("every = '1s'\ncount = 1"), "/C.count = 1\n");
    assert_eq!(counted("every = '2s'\nat = '5s'"), "/C.count = 3\n");
}

#[test]
fn it_mixes_with_xml_and_comes_after_it() {
    let more = "[models]\nExtra = 'blocks::Affine'\n[links]\n'Rig/Sum.total' = 'Extra.u'\n\
                [[event]]\nat = '0.5s'\nevery = '1s'\nrun = ['Extra.Step', 'Rig/Counter.Reset']";
    let printed = Folder::with_rig(more).smpw("run rig --for 3s --print /Extra.y --print /Rig/Counter.count").ok();
    assert_eq!(printed, "/Extra.y = 3\n/Rig/Counter.count = 1\n");
}

#[test]
fn findings_stand_at_the_lines_of_the_scenario_file() {
    for (old, new, place, message) in [
        ("Affine\", set = { off", "Afine\", set = { off", "4:18", "did you mean `blocks::Affine`?"),
        ("[\"blocks\"]", "[]", "4:18", "add `blocks` to the inputs"),
        ("offset = 3", "ofset = 3", "4:44", "did you mean `offset`?"),
        ("offset = 3", "offset = 'high'", "4:53", "Float64"),
        ("set = { offset = 3 }", "offset = 3", "4:36", "in `set = { … }`"),
        ("Second = {", "\"Rig/Second\" = {", "5:1", "`Rig` is not among the [models]"),
        ("Second = {", "\"First/Second\" = {", "5:1", "has 0 containers"),
        ("Second = {", "Rig.Second = {", "5:1", "the path of a model below another is one key"),
        ("\"First.y\"", "\"First.yy\"", "7:1", "did you mean `y`?"),
        ("\"First.y\"", "\"First.Step\"", "7:1", "is an entry point"),
        ("\"Second.u\"", "\"Second.gain\"", "7:13", "input"),
        ("every = \"1s\"", "every = 1", "9:9", "a duration in quotes"),
        ("every = \"1s\"", "count = 2", "9:9", "`every` beside it"),
        ("every = \"1s\"", "evry = \"1s\"", "9:1", "did you mean `every`?"),
        ("\"Second.Step\"", "\"Second.step\"", "10:22", "did you mean `Step`?"),
        ("run = [", "# [", "8:1", "this event does nothing"),
    ] {
        let folder = scenario(TWO);
        folder.edit("smpw.toml", old, new);
        folder.smpw("run . --for 1s").ends(1, &[&format!("smpw.toml:{place}"), message]);
    }
}

#[test]
fn the_exported_documents_give_the_same_simulation() {
    let folder = rack();
    folder.smpw("export . --out xml").ends(0, &["`/Orbit.position` is no property"]);
    let xml = "blocks in_rust.wasm in_c.wasm xml/Rack.smpasb xml/Orbit.smpasb xml/Links.smplnk xml/Events.smpsed";
    assert_eq!(folder.smpw(&format!("check {xml}")).ok(), "0 errors, 0 warnings\n");
    let recording = |inputs| folder.smpw(&format!("run {inputs} --for 4s --record /**")).ok();
    assert_eq!(recording(xml), recording("."));
}

#[needs(corpus, xmllint)]
#[test]
fn the_schemas_accept_the_exported_documents() {
    let folder = rack();
    folder.smpw("export . --out xml").ok();
    for document in ["Rack.smpasb", "Orbit.smpasb", "Links.smplnk", "Events.smpsed"] {
        assert_follows_its_schema(&folder.path("xml").join(document));
    }
}

#[test]
fn an_export_replaces_no_file_unasked() {
    let folder = scenario(TWO);
    folder.write("xml/Links.smplnk", "mine");
    folder.smpw("export . --out xml").ends(1, &["Links.smplnk` exists", "--force"]);
    assert!(folder.read("xml/Links.smplnk") == "mine" && !folder.path("xml/First.smpasb").exists());
    folder.smpw("export . --out xml --force").ok();
    assert!(folder.read("xml/Links.smplnk").contains("LinkBase:FieldLink"));
    Folder::with_rig("").smpw("export rig --out xml").ends(1, &["has no [models]"]);
}

#[test]
fn a_users_events_join_those_of_a_bundle_and_are_exported_beside_them() {
    let folder = scenario("version = 1\ninputs = ['two.smpb']\n[[event]]\nat = '0.5s'\nset = { First.offset = 4 }");
    let keys = ["Name", "Description", "Vendor", "Copyright"].map(|key| format!("Bundle-{key}: Test\n")).concat();
    folder.write(
        "two/SMP.MF",
        format!("Bundle-ManifestVersion: 2\nBundle-SymbolicName: two\nBundle-Version: 1.0.0\n{keys}"),
    );
    folder.write("two/smpw.toml", TWO);
    folder.write("two/in_c.wasm", fs::read(root().join("tests/frozen/1/in_c.wasm")).unwrap());
    folder.smpw("pack two --out two.smpb").ok();
    assert_eq!(folder.smpw("run . --for 1s --print /Second.y").ok(), "/Second.y = 10\n");
    folder.smpw("export . --out xml").ok();
    assert!(folder.read("xml/Events.smpsed").contains("/First.Step"));
    assert!(folder.read("xml/Events_.smpsed").contains("/First.offset"));
}

#[test]
fn it_works_in_memory_and_for_many_simulations_at_once() {
    let scenario = opener().0.open_bytes([("smpw.toml", TWO)]).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let mut simulation = scenario.simulation().unwrap();
                simulation.run_for(smpw::Duration::from_secs(1)).unwrap();
                assert_eq!(simulation.get("/Second.y").unwrap(), 7.5.into());
            });
        }
    });
}

#[test]
fn the_package_that_is_built_in_is_that_of_its_source() {
    let folder = Folder::new();
    folder.write("built.wasm", fs::read(guest("blocks")).unwrap());
    let built = folder.smpw("inspect built.wasm --catalogue").ok();
    assert!(folder.smpw("inspect blocks --catalogue").ok() == built, "run `cargo xtask blocks`");
    assert!(folder.smpw("inspect blocks").ok().contains("blocks::Affine"));
}

#[test]
fn only_the_package_that_is_built_in_needs_no_signature() {
    let folder = scenario(TWO);
    folder.smpw("keygen own --no-password").ok();
    folder.smpw("run . --for 1s --trust own.pub").ok();
    folder.write("blocks", fs::read(guest("blocks")).unwrap());
    folder.smpw("run . --for 1s --trust own.pub").ends(1, &["it is not signed"]);
}
