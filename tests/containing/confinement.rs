//! False handles and values, and what a confined package can reach.

use smpw::{Duration, FaultKind, SimulatorState};

use super::*;

/// A rig with an intruder that knows the handles of its neighbours.
fn intruded(settings: &str) -> (Simulation, Logs) {
    let (simulation, logs) = start(&rig(&bad("Intruder", "Intruder"), settings));
    for (field, path) in [
        ("model", "/Rig/Gain"),
        ("input", "/Rig/Gain.u"),
        ("output", "/Rig/Gain.y"),
        ("entry_point", "/Rig/Counter.Count"),
        ("operation", "/Rig/Gain.Apply"),
        ("source", "/Rig/Pulse.fired"),
        ("sink", "/Rig/Sum.add"),
        ("container", "/Rig.children"),
    ] {
        simulation.set(&format!("/Rig/Intruder.their_{field}"), object(&simulation, path).0).unwrap();
    }
    simulation.set("/Rig/Intruder.their_event", simulation.simulator().scheduled_events()[0].id.0).unwrap();
    logs.take();
    (simulation, logs)
}

/// What an entry point of the intruder has tried, and what came of it.
fn attempts(simulation: &Simulation, logs: &Logs, entry_point: &str) -> Vec<String> {
    execute(simulation, &format!("/Rig/Intruder.{entry_point}")).unwrap();
    texts(logs)
}

#[test]
fn a_confined_package_cannot_resolve_read_force_call_or_steer() {
    // Each attempt is one that works for a package that is not confined.
    let (free, logs) = intruded("");
    let allowed = attempts(&free, &logs, "Trespass");
    assert!(allowed.len() == 29 && allowed.iter().all(|line| line.ends_with(": done")), "{allowed:#?}");

    let (mut confined, logs) = intruded("confined = true");
    let refused = [attempts(&confined, &logs, "Trespass"), attempts(&confined, &logs, "Usurp")].concat();
    assert_eq!((refused.len(), &*refused[0]), (36, "resolve: nothing"));
    // To a confined package, the events of others do not exist.
    let others: Vec<_> = refused[1..].iter().filter(|line| !line.ends_with(": AccessDenied")).collect();
    assert_eq!(others, ["postpone: InvalidEventId", "cancel: InvalidEventId"]);
    assert_eq!(confined.simulator().state(), SimulatorState::Standby);

    let (mut calm, _) = intruded("confined = true");
    for simulation in [&mut confined, &mut calm] {
        simulation.run_for(Duration::from_secs(3)).unwrap();
    }
    assert!(confined.store().unwrap() == calm.store().unwrap());
}

#[test]
fn forged_and_stale_handles_and_wrong_types_are_exceptions() {
    let (simulation, logs) = intruded("");
    let outcomes = [attempts(&simulation, &logs, "Forge"), attempts(&simulation, &logs, "Mistype")].concat();
    let expected = [
        "forged: ObjectDeleted",
        "other kind: InvalidObjectType",
        "fresh: done",
        "delete: done",
        "stale: ObjectDeleted",
        "text: InvalidFieldValue",
        "short: InvalidFieldValue",
        "truth: InvalidFieldValue",
        "argument: InvalidEventSink",
    ];
    assert_eq!(outcomes, expected);
}

#[test]
fn where_an_import_cannot_throw_they_are_breaches() {
    for vice in ["PushForged", "PushTheirs", "PushMistyped", "EmitTheirs", "EmitMistyped"] {
        let fault = fault(execute(&intruded("").0, &format!("/Rig/Intruder.{vice}")));
        assert_eq!((fault.kind, fault.model.as_deref()), (FaultKind::Breach, Some("/Rig/Intruder")), "{fault}");
    }
}

#[test]
fn a_reference_without_a_type_is_warned_of_with_what_it_opens() {
    let rack = r#"<Model Name="Rack" Container="children" Implementation="conformance::Rack">
        <Model Name="Held" Container="shelf" Implementation="blocks::Affine"/>
        </Model>
        <Model Name="Relay" Container="children" Implementation="conformance::Relay"/>"#;
    let link = |reference: &str, target: &str| {
        format!(
            r#"<Link xsi:type="LinkBase:InterfaceLink"><OwnerPath>Rack</OwnerPath><ClientPath>{target}</ClientPath>
            <Reference>{reference}</Reference></Link>"#
        )
    };
    let links =
        [link("hops", "Relay"), link("friends", "Relay"), link("friends", "Sum"), link("friends", "Gain")].concat();
    let warnings = |settings: &str| {
        let package = format!("[[package]]\nfile = '{}'\n{settings}", guest("conformance").display());
        let folder = Folder::with_rig(&package);
        folder.edit("rig/rig.smpasb", "<Link ", &format!("{rack}{links}<Link "));
        // The rack's slots stay empty, since a node would call on a checker that is not there.
        let printed = folder.smpw("check rig").ends(1, &["slots"]).stderr;
        printed.lines().filter(|line| line.contains("has no type")).map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(warnings(""), [""; 0]);

    // Its own package's models, and one with nothing to call, are not named.
    let found = warnings("confined = true");
    assert_eq!(found.len(), 1, "{found:#?}");
    assert!(["/Rig/Rack.friends", "/Rig/Gain", "`Apply`"].iter().all(|part| found[0].contains(part)), "{found:?}");
}
