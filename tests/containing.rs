//! Models that misbehave, from `guest-models/fixtures/misbehaving`. What needs WASI is in `crates/sandbox/tests`.

mod confinement;
mod fuzzing;
mod limits;
mod reports;

use smpw::{Error, Fault, ObjectId, PackageSettings, Scenario, Simulation};

use crate::support::{Folder, Logs, guest, opener, schedule};

/// One line of an assembly: a misbehaving model in `/Rig`.
fn bad(name: &str, model: &str) -> String {
    format!("<Model Name=\"{name}\" Container=\"children\" Implementation=\"misbehaving::{model}\"/>\n")
}

/// The rig of `blocks` with these models added, and with `settings` for their package.
fn rig(models: &str, settings: &str) -> Folder {
    let folder = Folder::with_rig(&format!("[[package]]\nfile = '{}'\n{settings}", guest("misbehaving").display()));
    folder.edit("rig/rig.smpasb", "<Link ", &format!("{models}<Link "));
    folder
}

/// Adds a schedule that triggers these entry points once, at 2.5s.
fn trigger(folder: &Folder, entry_points: &[&str]) {
    folder.write("rig/bad.smpsed", schedule(entry_points, "PT2.5S", "PT0S", 0));
    if !folder.read("rig/smpw.toml").contains("bad.smpsed") {
        folder.edit("rig/smpw.toml", "\"rig.smpsed\"", "\"rig.smpsed\", \"bad.smpsed\"");
    }
}

fn open_with(folder: &Folder, change: impl Fn(&mut PackageSettings) + Send + Sync + 'static) -> (Scenario, Logs) {
    let (opener, logs) = opener();
    (opener.adjust(change).open([folder.path("rig")]).unwrap(), logs)
}

fn start(folder: &Folder) -> (Simulation, Logs) {
    let (scenario, logs) = open_with(folder, |_| {});
    let simulation = scenario.simulation().unwrap();
    launch(&simulation);
    (simulation, logs)
}

/// Puts `/Rig/Orbit` into orbit.
fn launch(simulation: &Simulation) {
    simulation
        .set("/Rig/Orbit.position[0]", 7e6)
        .and_then(|()| simulation.set("/Rig/Orbit.velocity[1]", 7500.0))
        .unwrap();
}

#[track_caller]
fn object(simulation: &Simulation, path: &str) -> ObjectId {
    simulation.simulator().find(ObjectId::SIMULATOR, path, &[]).unwrap()
}

fn execute(simulation: &Simulation, path: &str) -> smpw::Result<()> {
    Ok(simulation.simulator().execute(object(simulation, path))?)
}

/// Makes the second model a peer of the first.
fn befriend(simulation: &Simulation, from: &str, to: &str) {
    simulation.simulator().add_component(object(simulation, &format!("{from}.peers")), object(simulation, to)).unwrap();
}

fn texts(logs: &Logs) -> Vec<String> {
    logs.take().into_iter().map(|(_, _, text)| text).collect()
}

#[track_caller]
fn fault<T>(result: smpw::Result<T>) -> Fault {
    match result.map(drop) {
        Err(Error::Fault(fault)) => *fault,
        other => panic!("no fault, but {other:?}"),
    }
}

#[track_caller]
fn assert_has(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "no `{part}` in: {text}");
}
