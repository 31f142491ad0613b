//! Components in C that know nothing but the API of section 9. Their sources are in `c/`.

use std::{fs, path::PathBuf, sync::LazyLock};

use smpw::{Duration, Isolation, OnFault};

use super::{Packages, Rig, assert_near, seconds};
use crate::support::{Folder, root};

/// The package, as `smpw new` and `smpw build` make it.
static PACKAGE: LazyLock<PathBuf> = LazyLock::new(|| build("exported", "'-Werror', '-DSMP_HOSTED_PREVIEW'"));

fn build(name: &str, flags: &str) -> PathBuf {
    let folder = Folder::new();
    for file in fs::read_dir(root().join("tests/hosted/c")).unwrap().map(Result::unwrap) {
        folder.write(&format!("exported/src/{}", file.file_name().display()), fs::read(file.path()).unwrap());
    }
    folder.smpw("new exported --lang speeds --from exported/src/exported.smpcat").ok();
    folder.edit("exported/smpw-package.toml", "flags = []", &format!("flags = [{flags}]"));
    folder.smpw("build exported").ok();
    let kept = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.wasm"));
    smpw::internal::write_atomically(&kept, &fs::read(folder.path("exported/exported.wasm")).unwrap()).unwrap();
    kept
}

fn packages() -> Packages {
    Packages::with(Some(PACKAGE.clone()), Isolation::Package, true, OnFault::Stop)
}

#[test]
fn the_two_components_of_section_11_are_called_in_order() {
    let links = "A.p_x>B.p_x A.p_evt1>B.p_evt1 A.p_evt2>B.p_evt2";
    let mut rig = packages().rig("A=A B=B", links);
    rig.set("A.period", 5);
    rig.until(Duration::from_millis(9));
    rig.0.exit().unwrap();
    let expected = "A_Init(5) B_Init() B_Set_p_x(0)
        A_Step(0) B_p_evt1_SignalPresence(10) B_p_evt2_SignalAbsence() B_Step(0)
        A_Commit(0) A_Get_p_x() B_Commit(0) B_Set_p_x(1)
        A_Step(5) B_p_evt1_SignalAbsence() B_p_evt2_SignalPresence(21) B_Step(5000000)
        A_Commit(5) A_Get_p_x() B_Commit(5000000) B_Set_p_x(2)
        B_Destroy() A_Destroy()";
    assert_eq!(rig.messages(), expected.split_whitespace().collect::<Vec<_>>());

    // The other way round, B is first stepped with its events undefined.
    let mut rig = packages().rig("B=B A=A", links);
    rig.until(Duration::ZERO);
    let expected = "B_Step(0) A_Step(0) B_p_evt1_SignalPresence(10) B_p_evt2_SignalAbsence() B_Step(0) B_Commit(0)";
    assert_eq!(rig.messages()[3..9].join(" "), expected);
}

/// A thermostat whose set point a model in Rust moves from 20 to 22 at 5.5 s.
fn room(packages: &Packages) -> Rig {
    let links = "Dial.y>Room.Control_setpoint Room.Status_switched>Eye.see";
    let rig = packages.rig("Room=Thermostat Dial=Affine Eye=Witness", links);
    rig.set("Dial.y", 20.0);
    rig.set("Dial.offset", 22.0);
    rig.schedule("Dial.Step", seconds(5.5), Duration::ZERO, 0);
    rig
}

/// With a time constant of 10 s, the room tends to 30 when heated and to 10 when not. The band is 1 to each side.
fn switching_times() -> Vec<f64> {
    let takes = |from: f64, to: f64, limit: f64| 10.0 * ((limit - from) / (limit - to)).ln();
    let (up, down) = (takes(21.0, 23.0, 30.0), takes(23.0, 21.0, 10.0));
    let first = takes(15.0, 21.0, 30.0);
    // When the set point moves, it is below the new band, so heating starts at once.
    let at_change = 10.0 + 11.0 * ((first - 5.5) / 10.0).exp();
    let third = 5.5 + takes(at_change, 23.0, 30.0);
    vec![first, 5.5, third, third + down, third + down + up, third + 2.0 * down + up]
}

#[test]
fn a_thermostat_switches_when_the_formula_says_also_across_a_breakpoint() {
    let ([usual, isolated], end) = (Packages::both(Some(PACKAGE.clone())), seconds(15.0));
    let mut unbroken = room(&usual);
    unbroken.until(end);
    let times = unbroken.witnessed();
    assert_eq!(times.len(), 6, "{times:?}");
    // It counts in microseconds, and each switch is late by up to one.
    times.iter().zip(switching_times()).for_each(|(found, expected)| assert_near(*found, expected, 1e-5));

    let (mut rig, mut seen) = (room(&usual), Vec::new());
    for (index, time) in [2.345, 5.3, 5.5, 8.6543219, 12.0].into_iter().enumerate() {
        rig.until(seconds(time));
        if index == 0 {
            assert_near(rig.number("Room.Status_temperature"), 30.0 - 15.0 * (-time / 10.0).exp(), 1e-9);
        }
        seen.extend(rig.witnessed());
        let breakpoint = rig.0.store().unwrap();
        rig = room([&isolated, &usual][index % 2]);
        rig.restore(&breakpoint);
    }
    rig.until(end);
    seen.extend(rig.witnessed());
    assert_eq!((seen, rig.values()), (times, unbroken.values()));
}

#[test]
fn records_strings_and_in_out_flows_pass_through_the_glue() {
    let links = "One.P_reading>Two.P_reading One.P_ping_out>Two.P_ping_in";
    let mut rig = packages().rig("One=Mixer Two=Mixer", links);
    rig.set("One.label", "first");
    rig.set("One.P_reading.values[1]", 4.0);
    rig.until(Duration::ZERO);
    rig.sim().notify(rig.find("One.P_ping_in"), smpw::ObjectId::SIMULATOR, Some("hello".into())).unwrap();
    rig.until(Duration::ZERO);
    let texts = ["One.P_text", "Two.P_text", "Two.P_reading"].map(|path| rig.0.get(path).unwrap().to_string());
    assert_eq!(texts, ["\"first hello\"", "\"none hello\"", "{quality: Good, values: [0, 8]}"]);
}

#[test]
fn a_component_with_memory_of_its_own_stores_itself_or_is_refused() {
    let packages = packages();
    let (mut rig, mut other) = (packages.rig("One=Mixer", ""), packages.rig("One=Mixer", ""));
    rig.set("One.label", "kept");
    rig.sim().notify(rig.find("One.P_ping_in"), smpw::ObjectId::SIMULATOR, Some("this".into())).unwrap();
    rig.until(seconds(1.0));
    other.restore(&rig.0.store().unwrap());
    other.set("One.P_reading.values[0]", 1.0);
    other.until(seconds(2.0));
    assert_eq!(other.0.get("One.P_text").unwrap().to_string(), "\"kept this\"");

    let mut rig = packages.rig("B=B", "");
    rig.until(Duration::ZERO);
    let refusal = rig.0.store().unwrap_err().to_string();
    assert!(refusal.contains("/B") && refusal.contains("give it Store and Restore"), "{refusal}");
}

#[test]
fn the_first_store_warns_that_static_variables_are_left_out() {
    let unflagged = Packages::with(Some(build("unflagged", "")), Isolation::Package, true, OnFault::Stop);
    for (packages, due) in [(unflagged, 1), (packages(), 0)] {
        let mut rig = packages.rig("Room=Thermostat Hall=Thermostat One=Mixer", "");
        rig.until(Duration::ZERO);
        (0..2).for_each(|_| _ = rig.0.store().unwrap());
        assert_eq!(rig.messages().iter().filter(|message| message.contains("no static")).count(), due);
    }
}

#[test]
fn a_failure_or_an_undefined_output_is_a_fault() {
    let packages = packages();
    for (text, message) in [
        ("fail", "/One notified a failure in Step at 0s: ComponentInvocationMissing: as asked"),
        ("mute", "`P_ping_out` is neither present nor absent"),
        ("both", "`P_ping_out` was defined in two ways"),
    ] {
        let mut rig = packages.rig("One=Mixer", "");
        rig.set("One.label", text);
        rig.fails(Duration::ZERO, &[message]);
    }
}
