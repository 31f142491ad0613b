//! `examples/bouncing-ball`, as it is committed.

use std::fs;

use super::{Packages, assert_near, seconds};
use crate::support::{Folder, root, table};

const G: f64 = 9.81;

/// The time of impact n, from 1: the first fall, and then flights that each last 0.8 of the one before.
fn impact(n: i32) -> f64 {
    (2.0 / G).sqrt() * (1.0 + 2.0 * 0.8 * (1.0 - 0.8_f64.powi(n - 1)) / (1.0 - 0.8))
}

fn height(time: f64) -> f64 {
    match (1..).take_while(|n| impact(*n) <= time).last() {
        None => 1.0 - G * time * time / 2.0,
        Some(n) => G * (time - impact(n)) * (impact(n + 1) - time) / 2.0,
    }
}

fn example() -> Folder {
    let folder = Folder::new();
    for name in ["ball.wasm", "ball.smpasb", "smpw.toml"] {
        folder.write(&format!("ball/{name}"), fs::read(root().join("examples/bouncing-ball").join(name)).unwrap());
    }
    folder
}

#[test]
fn the_first_ten_impacts_are_within_a_microsecond_of_the_formula() {
    let mut rig = Packages::with(
        Some(root().join("examples/bouncing-ball/ball.wasm")),
        Default::default(),
        true,
        Default::default(),
    )
    .rig("Ball=Ball Eye=Witness", "Ball.impact>Eye.see");
    for n in 1..=10 {
        rig.until(seconds(impact(n) - 1e-6));
        assert_eq!((rig.number("Ball.bounces"), rig.witnessed()), (f64::from(n - 1), vec![]));
        rig.until(seconds(impact(n) + 1e-6));
        assert_eq!(rig.number("Ball.bounces"), f64::from(n));
        assert_near(rig.witnessed()[0], impact(n), 1e-6);
    }
}

#[test]
fn the_example_records_the_parabolas_and_comes_to_rest() {
    let folder = example();
    // It leaves impact n at 0.8^n of sqrt(2 g), and stays down below 1 mm/s.
    let bounces = (0.001 / (2.0 * G).sqrt()).log(0.8).ceil();
    assert_eq!(folder.confined_and_free("run ball").ok(), format!("/Ball.height = 0\n/Ball.bounces = {bounces}\n"));
    let (header, rows) = table(&folder.read("ball/out/ball.csv"));
    assert_eq!((&*header[1], rows.len()), ("/Ball.height", 501));
    rows[..390].iter().for_each(|row| assert_near(row[1].parse().unwrap(), height(row[0].parse().unwrap()), 1e-6));
}

#[test]
fn a_ball_that_never_rests_is_stopped_where_its_bounces_accumulate() {
    let mut rig = Packages::usual().rig("Ball=Ball", "");
    rig.set("Ball.rest_speed", 0.0);
    rig.set("HostedSimulation.max_iterations", 100_u64);
    rig.fails(seconds(5.0), &["Zeno", "asked for by /Ball"]);
    assert_near(rig.0.time().as_secs_f64(), impact(1000), 1e-5);
}

#[test]
fn a_run_that_is_stored_in_flight_ends_as_the_unbroken_one() {
    let (folder, print) = (example(), "--print /Ball.*");
    let unbroken = folder.confined_and_free(&format!("run ball/ball.wasm ball/ball.smpasb --for 2s {print}")).ok();
    folder.confined_and_free("run ball --for 700ms --store flight.bp").ok();
    let resumed =
        format!("run ball/ball.wasm ball/ball.smpasb --isolate instance --restore flight.bp --for 1300ms {print}");
    assert_eq!(folder.smpw(&resumed).ok(), unbroken);
}

#[test]
fn a_trace_has_the_phases_in_order() {
    let folder = example();
    folder.confined_and_free("run ball/ball.wasm ball/ball.smpasb --for 500ms --trace trace.json").ok();
    let events: Vec<serde_json::Value> = serde_json::from_str(&folder.read("trace.json")).unwrap();
    let calls = events.iter().filter_map(|event| event["name"].as_str()?.strip_prefix("/Ball "));
    let calls: Vec<_> = calls.skip_while(|call| *call != "Init").take(9).collect();
    let (step, commit) = ("ContinuousTimeStep", "ContinuousTimeCommit");
    // The first evaluation finds the impact, and the second confirms the shorter step.
    assert_eq!(calls, ["Init", "Step", "Commit", step, step, commit, "Step", "Commit", step]);
}

#[test]
fn only_a_simulation_with_hosted_components_has_the_service() {
    let has_service = |models| {
        Packages::usual().rig(models, "").sim().find(smpw::ObjectId::SIMULATOR, "HostedSimulation", &[]).is_ok()
    };
    assert_eq!([has_service("Eye=Witness Sum=Sum"), has_service("Ball=Ball")], [false, true]);
    let exports =
        |name: &str| fs::read(crate::support::guest(name)).unwrap().windows(15).any(|it| it == b"smpw:smp/hosted");
    assert_eq!([exports("blocks"), exports("ball")], [false, true]);
}
