//! Confinement changes nothing for a model that keeps to itself.

use smpw_kernel::{Policy, Result, Simulator};
use smpw_types::{ExceptionKind, ObjectId};

use crate::fake::Fake;
use crate::plant::counters;
use crate::support::*;

/// The counters /A, /A/B, /Sender and /Stranger, and the confined /A/B/Guest, whose entry point `Look` is `look`.
/// That is given the handle of the object at `path`, as a lucky guess would.
fn look_at(path: &str, look: fn(&Simulator, ObjectId) -> Result<()>) {
    let sim = simulator();
    counters().load(&sim, Policy::default());
    let target = Shared::<Option<ObjectId>>::default();
    let wanted = target.clone();
    let package = Fake::new("guest").model(factory("Guest"), move |guest, this| {
        let wanted = wanted.clone();
        guest.sink(this, "ring", |_| Ok(()))?;
        guest.entry_point(this, "Look", move |guest| guest.import(|port| look(&port, wanted.lock().unwrap())))?;
        Ok(())
    });
    let mut policy = Policy::default();
    policy.confined = true;
    package.load(&sim, policy);
    for counter in ["/A", "/A/B", "/Sender", "/Stranger"] {
        sim.add("Counter", counter);
    }
    sim.add("Guest", "/A/B/Guest");
    sim.connect().unwrap();
    sim.subscribe_sink(sim.at("/Sender.stepped"), sim.at("/A/B/Guest.ring")).unwrap();
    *target.lock() = Some(sim.at(path));
    sim.execute(sim.at("/A/B/Guest.Look")).unwrap();
}

fn identify(sim: &Simulator, object: ObjectId) -> Result<()> {
    sim.name(object)?;
    sim.description(object)?;
    sim.kind(object)?;
    sim.parent(object)?;
    sim.path(object)?;
    Ok(())
}

#[test]
fn a_confined_model_knows_all_above_it() {
    for ancestor in ["/A/B", "/A", "/"] {
        look_at(ancestor, identify);
    }
}

#[test]
fn a_confined_model_knows_the_sender_of_an_event_and_its_owner() {
    for sender in ["/Sender.stepped", "/Sender"] {
        look_at(sender, identify);
    }
}

#[test]
fn a_confined_model_finds_the_standard_services() {
    look_at("/Logger", |sim, logger| {
        assert_eq!(sim.service("Logger"), Some(logger));
        identify(sim, logger)
    });
}

#[test]
fn a_confined_model_knows_nothing_else() {
    for other in ["/Stranger", "/A/B.y", "/Sender.Step", "/A/B.parts"] {
        look_at(other, |sim, object| {
            thrown(sim.name(object), ExceptionKind::AccessDenied);
            Ok(())
        });
    }
}

#[test]
fn knowing_a_parent_is_no_leave_to_use_it() {
    look_at("/A/B", |sim, parent| {
        thrown(sim.field(parent, "y"), ExceptionKind::AccessDenied);
        thrown(sim.disconnect_component(parent), ExceptionKind::AccessDenied);
        assert_eq!(sim.child(parent, "Step", None)?, None);
        Ok(())
    });
}
