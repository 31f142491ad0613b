//! `smpw new` and `smpw build`, where they need no component.

use super::{fill, smpw};
use crate::generating::catalogue::*;
use crate::support::Folder;

#[test]
fn a_missing_tool_is_named_with_the_command_that_installs_it() {
    let folder = Folder::new();
    folder.smpw("new demo --lang python").ok();
    let mut command = folder.command(["build", "demo"]);
    let output = command.env("PATH", folder.path("demo")).env_remove("SMPW_COMPONENTIZE_PY").output().unwrap();
    crate::support::Output::from(output).ends(1, &["pip install 'componentize-py==0.25.*'"]);
}

#[test]
fn a_mistake_in_a_declaration_stops_the_build() {
    let folder = Folder::new();
    folder.smpw("new demo --lang python").ok();
    folder.edit("demo/src/counter.py", "step: int", "step: str");
    let said = smpw(&folder, "build demo").ends(1, &["counter.Counter.step: text needs a greatest length"]).stderr;
    assert!(!said.contains("Traceback"), "{said}");
}

#[test]
fn generating_again_adds_stubs_and_keeps_the_code() {
    let folder = Folder::new();
    let write = |entry_points: &[&str]| {
        let features: Vec<_> = entry_points.iter().map(|name| feature("EntryPoint", name, "", "")).collect();
        folder.write("c.smpcat", catalogue(&[namespace("plant", &[ty("Catalogue:Model", "Tank", &features)])]));
    };
    write(&["Fill", "Leak"]);
    folder.smpw("new demo --lang python --from c.smpcat").ok();
    fill(&folder, "plant_tank", "Fill", "self.level = full()");
    let (file, rest) = ("demo/src/models/plant_tank.py", "\n\ndef full():\n    return 1\n");
    let class = folder.read(file);
    folder.write(file, format!("{class}{rest}"));

    write(&["Fill", "Drain"]);
    folder.smpw("new demo --from c.smpcat").ends(0, &["stubs for `Drain`", "`plant::Tank::Leak` has been removed"]);
    assert_eq!(folder.read(file), format!("{class}\n    def Drain(self) -> None:\n        pass\n{rest}"));
    folder.smpw("new demo --from c.smpcat").ends(0, &["up to date"]);
}

#[test]
fn a_bare_machine_builds_a_package_once_and_lists_its_models() {
    let folder = Folder::new();
    folder.smpw("new demo --lang python").ok();
    let output = folder.command(["build", "demo"]).env_remove("SMPW_COMPONENTIZE_PY").output().unwrap();
    crate::support::Output::from(output).ok();
    assert!(folder.smpw("inspect demo/demo.wasm").ok().contains("model demo::Counter"));

    // While nothing changes, the tool is not needed.
    let without_tool = || -> crate::support::Output {
        folder.command(["build", "demo"]).env("SMPW_COMPONENTIZE_PY", "missing").output().unwrap().into()
    };
    without_tool().ok();
    folder.edit("demo/src/counter.py", "field(1,", "field(2,");
    without_tool().ends(1, &["`missing` cannot be run"]);
}
