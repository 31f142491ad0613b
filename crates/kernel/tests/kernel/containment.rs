//! No model makes the simulator panic, hang or grow without a limit.

use smpw_kernel::backend::Transition;
use smpw_kernel::{Activity, Environment, EventTime, LogRecord, Options, Policy, Result, Simulator};
use smpw_types::{DateTime, Duration, ExceptionKind, GlobalEvent, LogKind, ObjectId, TimeKind, TypeDefinition};

use crate::fake::{Fake, Guest};
use crate::plant::{counters, define};
use crate::support::*;

/// A simulation with the counters /A and /B, and /M of another package, whose entry point `Act` is `act`.
fn with_actor(policy: Policy, act: fn(&Simulator) -> Result<()>) -> (Simulator, Fake) {
    let (sim, package) = (simulator(), counters());
    package.load(&sim, Policy::default());
    let actor = move |guest: Guest<'_>, this| {
        guest.entry_point(this, "Act", move |guest| guest.import(|port| act(&port))).map(drop)
    };
    Fake::new("actor").model(factory("Actor"), actor).load(&sim, policy);
    for (model, path) in [("Counter", "/A"), ("Counter", "/B"), ("Actor", "/M")] {
        sim.add(model, path);
    }
    sim.connect().unwrap();
    (sim, package)
}

#[test]
fn setting_the_clock_back_at_each_repeat_cannot_stop_time() {
    let mut policy = Policy::default();
    policy.limits.events_per_instant = 100;
    let (sim, _) = with_actor(policy, |sim| {
        sim.execute(sim.at("/A.Step"))?;
        assert!(sim.number("/A.y") < 1000, "time stands still");
        sim.set_mission_time(sim.mission_time() + secs(1))
    });
    sim.add_event(sim.at("/M.Act"), EventTime::Mission(secs(1)), secs(1), -1).unwrap();
    assert_limit(sim.run_for(secs(2)), "events_per_instant");
}

#[test]
fn a_flood_of_debug_messages_is_no_fault_whether_it_is_shown_or_not() {
    for muted in [&[][..], &[LogKind::DEBUG]] {
        let mut policy = Policy::default();
        policy.limits.log_bytes = 1000;
        let (sim, _) = with_actor(policy, |sim| {
            (0..100).try_for_each(|_| sim.log(ObjectId::SIMULATOR, "detail", LogKind::DEBUG))?;
            sim.log(ObjectId::SIMULATOR, "news", LogKind::INFORMATION)
        });
        sim.mute(muted);
        sim.execute(sim.at("/M.Act")).unwrap();
        assert_eq!(sim.faults().len(), 0);
    }
}

#[test]
fn the_event_of_a_deleted_model_cannot_be_made_to_repeat() {
    let (sim, _) = with_actor(Policy::default(), |sim| {
        sim.delete("/M");
        thrown(sim.set_event_count(sim.current_event().unwrap(), 5), ExceptionKind::InvalidEventId);
        Ok(())
    });
    sim.every(1, "/M.Act");
    sim.run_for(secs(3)).unwrap();
    assert_eq!(sim.scheduled_events(), []);
}

#[test]
fn changes_of_route_do_not_pile_up_for_a_sandbox_that_is_not_called() {
    let (sim, package) = with_actor(Policy::default(), |sim| {
        let (source, sink) = (sim.at("/A.stepped"), sim.at("/B.hit"));
        sim.unsubscribe_sink(source, sink).and_then(|()| sim.subscribe_sink(source, sink))
    });
    sim.subscribe_sink(sim.at("/A.stepped"), sim.at("/B.hit")).unwrap();
    sim.every(1, "/M.Act");
    sim.run_for(secs(500)).unwrap();
    sim.execute(sim.at("/A.Step")).unwrap();
    assert_eq!((package.usage.lock().routes, sim.number("/B.hits")), (1, 1));
}

#[test]
fn a_constructor_that_joins_the_tree_and_then_throws_leaves_no_trace() {
    let sim = simulator();
    let package = Fake::new("rash").model(factory("Rash"), |guest, this| {
        guest.import(|port| port.add_model(this))?;
        Err(ExceptionKind::InvalidFieldValue.with("on second thoughts").into())
    });
    package.load(&sim, Policy::default());
    thrown(sim.create(uuid("Rash"), "R", "", None), ExceptionKind::InvalidFieldValue);
    assert_eq!(sim.components(sim.at("/Models")).unwrap(), []);
}

#[test]
fn models_that_keep_adding_siblings_are_stopped() {
    let sim = simulator();
    let package = Fake::new("weed").model(factory("Weed"), |guest, this| {
        assert!(this.0 < 5000, "it keeps growing");
        guest.on(this, Transition::Publish, move |guest| {
            guest.import(|port| Ok(port.add("Weed", &format!("/W{}", this.0)))).map(drop)
        });
        Ok(())
    });
    package.load(&sim, Policy::default());
    sim.add("Weed", "/W");
    assert_limit(sim.connect(), "keep adding");
}

#[test]
fn a_type_cannot_have_far_more_parts_than_bytes() {
    let sim = simulator();
    let item = define(&sim, "Empty", TypeDefinition::Structure { members: Vec::new() }).unwrap();
    define(&sim, "", TypeDefinition::Array { item, count: 100, simple: false }).unwrap();
    thrown(define(&sim, "", TypeDefinition::Array { item, count: 1 << 27, simple: false }), ExceptionKind::InvalidType);
}

#[test]
fn time_cannot_be_set_beyond_its_end() {
    let (sim, _) = with_actor(Policy::default(), |sim| {
        thrown(sim.set_simulation_time(Duration::MAX), ExceptionKind::InvalidSimulationTime);
        Ok(())
    });
    sim.add_event(sim.at("/A.Step"), EventTime::Simulation(Duration::MAX), secs(0), 0).unwrap();
    sim.subscribe(GlobalEvent::PRE_SIM_TIME_CHANGE, sim.at("/M.Act")).unwrap();
    sim.run_for(Duration::MAX).unwrap();
    sim.restored(&sim.stored());
    assert_eq!(sim.number("/A.y"), 0);
}

#[test]
fn links_that_go_with_a_deleted_model_count_no_longer() {
    let mut policy = Policy::default();
    policy.limits.links = 5;
    let (sim, _) = with_actor(policy, |sim| {
        let passing = sim.add("Actor", "/Passing");
        sim.add_link(sim.at("/M"), passing).and(sim.add_link(passing, sim.at("/M")))?;
        sim.delete("/Passing");
        Ok(())
    });
    (0..20).for_each(|_| sim.execute(sim.at("/M.Act")).unwrap());
    assert_eq!(sim.link_sources(sim.at("/M")).unwrap(), [ObjectId(0); 0]);
}

/// The actor may have ten events. The task `Poster`, which the global event `Go` runs, posts one each time.
fn with_poster(act: fn(&Simulator) -> Result<()>) -> Simulator {
    let mut policy = Policy::default();
    policy.limits.scheduled_events = 10;
    let (sim, _) = with_actor(policy, act);
    let entry_point = sim.add_task("Idle", "", &[]).unwrap();
    let post =
        Activity::Post { entry_point, kind: TimeKind::Simulation, delay: secs(99), cycle_time: secs(0), repeat: 0 };
    sim.subscribe(sim.query_event_id("Go").unwrap(), sim.add_task("Poster", "", &[post]).unwrap()).unwrap();
    sim
}

#[test]
fn events_that_a_task_posts_count_against_the_model_that_set_it_off() {
    let ways: [fn(&Simulator) -> Result<()>; 5] = [
        |sim| sim.execute(sim.at("/Scheduler.Poster")),
        |sim| sim.emit(sim.query_event_id("Go")?, true),
        |sim| sim.emit(sim.query_event_id("Go")?, false),
        |sim| sim.add_immediate_event(sim.at("/Scheduler.Poster")).map(drop),
        |sim| sim.add_event(sim.at("/Scheduler.Idle"), EventTime::Simulation(secs(99)), secs(0), 0).map(drop),
    ];
    for act in ways {
        let sim = with_poster(act);
        sim.every(1, "/M.Act");
        sim.run_for(secs(5)).unwrap();
        assert_limit(sim.run_for(secs(20)), "`scheduled_events` is 10");
    }
}

#[test]
fn the_hosts_own_events_do_not_count_against_a_model() {
    let sim = with_poster(|sim| sim.execute(sim.at("/Scheduler.Poster")));
    (0..30).for_each(|_| sim.execute(sim.at("/Scheduler.Poster")).unwrap());
    sim.execute(sim.at("/M.Act")).unwrap();
    assert_eq!(sim.scheduled_events().len(), 31);
}

#[test]
fn a_model_cannot_fail_to_load_packages_for_ever() {
    struct Shelf;
    impl Environment for Shelf {
        fn zulu_time(&self) -> DateTime {
            DateTime::default()
        }

        fn log(&self, _: &LogRecord<'_>) {}

        fn load_library(&self, sim: &Simulator, name: &str) -> Result<()> {
            sim.load_packages([(Box::new(Fake::new(name)) as _, Policy::default())])
        }
    }
    let sim = Simulator::new(Options::default(), Shelf);
    let actor = |guest: Guest<'_>, this| {
        let act = |guest: Guest<'_>| match guest.import(|port| port.load_library("no name")) {
            Err(refusal) if refusal.is(ExceptionKind::InvalidLibrary) => Ok(()),
            other => other,
        };
        guest.entry_point(this, "Act", act).map(drop)
    };
    Fake::new("actor").model(factory("Actor"), actor).load(&sim, Policy::default());
    sim.add("Actor", "/M");
    sim.connect().unwrap();
    (0..100).for_each(|_| sim.execute(sim.at("/M.Act")).unwrap());
    assert_limit(sim.execute(sim.at("/M.Act")), "have failed to load");
}

/// With a pass over the hub's lists for each target, this would take minutes.
#[test]
fn many_targets_of_one_hub_go_together() {
    let (sim, _) = with_actor(Policy::default(), |_| Ok(()));
    let (before, tick) = (sim.stored(), sim.query_event_id("Tick").unwrap());
    let link = |path: &str| {
        sim.connect_field(sim.at("/A.y"), sim.at(&format!("{path}.u"))).unwrap();
        sim.subscribe_sink(sim.at("/A.stepped"), sim.at(&format!("{path}.hit"))).unwrap();
        sim.add_component(sim.at("/A.peers"), sim.at(path)).unwrap();
        sim.subscribe(tick, sim.at(&format!("{path}.Step"))).unwrap();
    };
    let crowd = |parent: &str| {
        let paths = (0..10_000).map(|number| format!("{parent}/T{number}"));
        paths.for_each(|path| (sim.publish_component(sim.add("Counter", &path)).unwrap(), link(&path)).1);
    };
    sim.add("Counter", "/Group");
    crowd("/Group");
    link("/B");
    sim.delete("/Group");
    assert_eq!((sim.links().len(), sim.components(sim.at("/A.peers")).unwrap()), (3, vec![sim.at("/B")]));
    sim.emit(tick, true).unwrap();
    assert_eq!(sim.number("/B.y"), 1);
    crowd("/B");
    sim.restored(&before);
    assert!(sim.stored() == before);
}
