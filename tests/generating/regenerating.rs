//! Generating again after the catalogue has changed.

use super::{assert_matches_catalogues, build, catalogue::*, instances};
use crate::support::{Folder, schedule};

const TANK: &str = "plant/src/models/plant/tank.rs";

fn generated(tank: &[String], others: &[String]) -> Folder {
    let folder = Folder::new();
    describe(&folder, tank, others);
    folder.smpw("new plant --from c.smpcat").ok();
    folder
}

fn describe(folder: &Folder, tank: &[String], others: &[String]) {
    folder.write(
        "c.smpcat",
        catalogue(&[namespace("plant", &[&[ty("Catalogue:Model", "Tank", tank)], others].concat())]),
    );
}

fn entry_point(name: &str) -> String {
    feature("EntryPoint", name, "", "")
}

#[test]
fn the_users_code_is_kept_and_still_runs() {
    let valve = ty("Catalogue:Model", "Valve", &[entry_point("Open")]);
    let folder = generated(&[entry_point("Fill"), entry_point("Flush"), preset("level", "Int32", "5")], &[valve]);
    let stub = "pub fn fill(&mut self) -> Result<()> {\n";
    folder.edit(TANK, stub, &format!("{stub}        // fn drain() is yet to come }}\n        self.own.fills += 1;\n        self.level += self.own.fills;\n"));
    folder.edit(TANK, "TankState {}", "TankState {\n    fills: i32,\n}");
    // As an editor on Windows saves it.
    folder.write(TANK, format!("\u{feff}{}", folder.read(TANK).replace('\n', "\r\n")));
    let (before, valve) = (folder.read(TANK), folder.read("plant/src/models/plant/valve.rs"));

    describe(&folder, &[entry_point("Drain"), entry_point("Fill"), preset("level", "Int32", "100")], &[]);
    let said = [
        "stubs for `drain`",
        "entry point `plant::Tank::Flush` has been removed",
        "model `plant::Valve` has been removed",
    ];
    let messages = folder.smpw("new plant --from c.smpcat").ends(0, &said).stderr;
    assert!(!messages.contains("Open"), "{messages}");
    let after = folder.read(TANK);
    assert!(after.starts_with(before.strip_suffix("}\r\n").unwrap()), "{after}");
    assert_eq!(after.matches('\n').count(), after.matches("\r\n").count());
    assert_eq!(folder.read("plant/src/models/plant/valve.rs"), valve);
    folder.smpw("new plant --from c.smpcat").ends(0, &["plant is up to date"]);

    build(&folder, "plant");
    folder.write("s.smpsed", schedule(&["/Tank.Fill", "/Tank.Drain"], "PT1S", "PT1S", -1));
    let inputs = format!("plant/plant.wasm {} s.smpsed", instances(&folder, &["plant::Tank"]));
    assert_matches_catalogues(&folder, &format!("{inputs} c.smpcat"));
    // 100 + 1 + 2 + 3 + 4, which needs the user's own state to be in the breakpoint.
    folder.confined_and_free(&format!("run {inputs} --for 2s --store half")).ok();
    assert_eq!(
        folder.confined_and_free(&format!("run {inputs} --restore half --for 2s --print /Tank.level")).ok(),
        "/Tank.level = 110\n"
    );
}

#[test]
fn a_changed_signature_is_reported() {
    let folder = generated(&[operation("Add", &[("litres", "in", "Smp.Int32")])], &[]);
    describe(&folder, &[operation("Add", &[("litres", "in", "Smp.Float64")])], &[]);
    let before = folder.read(TANK);
    folder.smpw("new plant --from c.smpcat").ends(0, &["`plant::Tank::Add` has changed from `(Int32)` to `(Float64)`"]);
    assert_eq!(folder.read(TANK), before);
}

#[test]
fn a_method_that_has_moved_gets_no_second_stub() {
    let folder = generated(&[entry_point("Fill")], &[]);
    folder.edit(TANK, "fn fill", "fn former");
    folder.write("plant/src/filling.rs", "impl crate::plant::Tank { pub fn fill(&mut self) {} }");
    folder.smpw("new plant --from c.smpcat").ends(0, &["plant is up to date"]);
}

#[test]
fn an_edit_of_generated_code_is_kept_beside_it() {
    let folder = generated(&[], &[]);
    let (file, original) = ("plant/src/generated.rs", folder.read("plant/src/generated.rs"));
    folder.write(file, original.replace('\n', "\r\n"));
    folder.smpw("new plant --from c.smpcat").ends(0, &["plant is up to date"]);
    folder.write(file, original.clone() + "// mine\n");
    folder.smpw("new plant --from c.smpcat").ends(0, &["has been edited", "generated.rs.edited-1"]);
    assert_eq!(folder.read("plant/src/generated.rs.edited-1"), original.clone() + "// mine\n");
    assert_eq!(folder.read(file), original);
}

#[test]
fn a_file_that_cannot_be_parsed_stops_everything() {
    let folder = generated(&[], &[]);
    let before = folder.read("plant/src/generated.rs");
    folder.write(TANK, "// é\nimpl Tank { fn }");
    describe(&folder, &[entry_point("Fill")], &[]);
    folder.smpw("new plant --from c.smpcat").ends(1, &["tank.rs:2:16", "not valid Rust"]);
    assert_eq!(folder.read("plant/src/generated.rs"), before);
}

#[test]
fn changes_that_would_still_compile_are_reported() {
    let divide = |first, second| operation("Div", &[(first, "in", "Smp.Float64"), (second, "in", "Smp.Float64")]);
    let row = |size| [ty("Types:Array", &format!("Row Size=\"{size}\""), &[link("ItemType", "Smp.Float64")])];
    let (time, sink) = (field("t", "Smp.Float64"), feature("EventSink", "reset", "Event", ""));
    let types = |size| [&row(size)[..], &[ty("Catalogue:EventType", "Event", &[])]].concat();
    let folder = generated(&[time.clone(), divide("num", "den"), sink.clone()], &types(4));
    describe(&folder, &[field("T", "Smp.Float64"), time, divide("den", "num"), entry_point("Reset"), sink], &types(2));
    let said = [
        "member `plant::Tank::t` has changed from `t` to `t_2`",
        "event sink `plant::Tank::reset` has changed from `reset` to `reset_2`",
        "`plant::Tank::Div` has changed from `num, den` to `den, num`",
        "`plant::Row` has changed from `Float64[4]` to `Float64[2]`",
    ];
    folder.smpw("new plant --from c.smpcat").ends(0, &said);
}

#[test]
fn a_new_base_says_what_it_needs_of_the_users_code() {
    let heater = |children: &[String]| [ty("Catalogue:Model", "Heater", children)];
    let gain = |access| feature("Property", &format!("Gain Access=\"{access}\""), "Smp.Float64", "");
    let folder = generated(&[entry_point("Fill"), gain("readOnly")], &heater(&[]));
    folder.smpw("new py --lang python --from c.smpcat").ok();
    describe(&folder, &[entry_point("Fill"), gain("readWrite")], &heater(&[link("Base", "Tank")]));
    let changed = "`plant::Heater` has changed from nothing to `plant::Tank`";
    folder.smpw("new plant --from c.smpcat").ends(0, &[changed, "a model now derives from `Tank`", "`fill`"]);
    folder.smpw("new py --from c.smpcat").ends(0, &[changed, "Tank` to the bases of `Heater`", "stubs for `Gain`"]);
    folder.smpw("new py --from c.smpcat").ok();
    assert_eq!(folder.read("py/src/models/plant_tank.py").matches("@Gain.setter").count(), 1);
}

#[test]
fn names_of_macros_build_and_a_result_may_have_the_catalogues_name() {
    let add = operation("Add", &[("a", "in", "Smp.Int32"), ("sum", "return", "Smp.Int32")]);
    let folder = Folder::new();
    describe(&folder, &[add, field("M_PI", "Smp.Float64"), field("INT16_MAX", "Smp.Int32")], &[]);
    folder.smpw("new p --lang cpp --from c.smpcat").ok();
    folder.smpw("build p").ok();
    let check = |name: &str, expected| {
        let given =
            |name, number| format!("<Parameter Parameter=\"{name}\">{}</Parameter>", value("Value", "Int32", number));
        let call = format!(
            "<Invocation xsi:type=\"Assembly:OperationCall\" Operation=\"Add\">{}{}</Invocation>",
            given("a", "1"),
            given(name, expected)
        );
        folder.write(
            "a.smpasb",
            assembly("a", &format!("<Model Name=\"T\" Implementation=\"plant::Tank\">{call}</Model>")),
        );
        folder.confined_and_free("run p/p.wasm a.smpasb --print /T.M_PI")
    };
    // The stub gives 0.
    assert_eq!(check("sum", "0").ends(0, &["`sum` is taken for the result"]).stdout, "/T.M_PI = 0\n");
    check("sum", "1").ends(1, &[]);
    check("reslt", "0").ends(1, &["has no parameter `reslt`"]);
}
