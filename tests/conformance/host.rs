//! The standard's interfaces as an embedder has them, on sandboxed models, and what only the host can see.

use smpw::{
    AnySimple, ComponentState, Duration, EventTime, ExceptionKind, Factory, FaultKind, ObjectId, ObjectKind,
    SimulatorError, SimulatorState, Value,
};

use smpw_testing::needs;

use super::bench::Bench;

const SECOND: Duration = Duration::from_secs(1);

#[track_caller]
pub fn throws<T: std::fmt::Debug>(kind: ExceptionKind, result: Result<T, SimulatorError>) {
    let error = result.expect_err(kind.name());
    assert!(error.is(kind), "{error}");
}

#[test]
fn packages_are_initialised_after_their_dependencies_and_finalised_at_the_end() {
    Bench::each(|bench| {
        for (abort, state) in [(false, "Exiting"), (true, "Aborting")] {
            let simulation = bench.empty();
            let sim = simulation.simulator();
            sim.load_library("conformance-peer.wasm").unwrap();
            sim.load_library("conformance.wasm").unwrap();
            assert_eq!(bench.messages(), ["conformance: Initialise", "conformance-peer: Initialise"]);
            assert_eq!(sim.component_state(sim.service("Almanac").unwrap()).unwrap(), ComponentState::Created);
            sim.connect().unwrap();
            assert_eq!(bench.messages(), [""; 0]);
            if abort { sim.abort() } else { sim.exit() }.unwrap();
            // Under instance isolation the service has a sandbox of its own, which is finalised too.
            let mut finalised = bench.messages();
            finalised.sort();
            finalised.dedup();
            assert_eq!(
                finalised,
                ["conformance-peer", "conformance"].map(|name| format!("{name}: Finalise in {state}"))
            );
            sim.abort().unwrap();
            assert_eq!(bench.messages(), [""; 0], "no package is finalised twice");
        }
    });
}

#[test]
fn a_factory_is_registered_once() {
    Bench::each(|bench| {
        let twin = || Factory::new(bench.uuid("conformance::Unit"), "host::Twin");
        throws(ExceptionKind::DuplicateUuid, bench.sim().register_native(twin(), |_| Ok(())));

        let simulation = bench.empty();
        simulation.simulator().register_native(twin(), |_| Ok(())).unwrap();
        let refusal = simulation.simulator().load_library("conformance.wasm").unwrap_err();
        assert!(refusal.is(ExceptionKind::InvalidLibrary) && refusal.to_string().contains("(DuplicateUuid)"));
    });
}

#[test]
fn a_model_is_told_the_name_and_folder_of_a_breakpoint() {
    Bench::each(|bench| {
        bench.add("conformance::Diary", "D");
        bench.sim().connect().unwrap();
        let breakpoint = bench.sim().store("/data/day 1/noon.smpbp").unwrap().unwrap();
        assert!(bench.sim().restore("/copy.smpbp", &breakpoint).unwrap());
        let told = ["/D: stored to /data/day 1/noon.smpbp in /data/day 1", "/D: restored from /copy.smpbp in /"];
        assert_eq!(bench.messages(), told);
    });
}

#[test]
fn the_host_reads_sets_and_forces_fields() {
    Bench::each(|bench| {
        let (sim, gauges) = (bench.sim(), bench.add("conformance::Gauges", "G"));
        sim.connect().unwrap();
        let field = |name| sim.field(gauges, name).unwrap();
        throws(ExceptionKind::InvalidFieldName, sim.field(gauges, "none"));
        throws(ExceptionKind::InvalidFieldValue, sim.set_value(field("share"), 50));
        // What users set is converted, and held to the type's range.
        sim.set(field("share"), 100).unwrap();
        sim.set(field("heat"), 1000).unwrap();
        for (name, outside) in [("share", 101), ("heat", 0), ("heat", 1001)] {
            throws(ExceptionKind::InvalidFieldValue, sim.set(field(name), outside));
        }
        assert_eq!(sim.get_value(field("share")).unwrap(), AnySimple::UInt8(100));
        sim.set(field("track.mode"), "On").unwrap();
        sim.force(field("track.points[1].x"), 2.5).unwrap();
        let shown = sim.get(field("track")).unwrap().to_string();
        assert_eq!(shown, "{mode: On, points: [{x: 0, y: 0}, {x: 2.5, y: 0}], scratch: 0}");
    });
}

#[test]
fn the_host_invokes_operations_and_fails_models() {
    Bench::each(|bench| {
        let (sim, unit) = (bench.sim(), bench.add("conformance::Unit", "U"));
        sim.connect().unwrap();
        assert!(sim.create_request(unit, "Multiply").unwrap().is_none());
        let mut request = sim.create_request(unit, "Divide").unwrap().unwrap();
        let Err(SimulatorError::Exception(thrown)) = sim.invoke(unit, &mut request) else { panic!("0 / 0 throws") };
        assert_eq!((thrown.name(), thrown.sender()), ("DivisionByZero", Some(unit)));
        request.set_parameter_value(0, 17).unwrap();
        request.set_parameter_value(1, 5).unwrap();
        sim.invoke(unit, &mut request).unwrap();
        assert_eq!((request.return_value(), request.parameter_value(2)), (Ok(&3.into()), Ok(&2.into())));
        sim.set(bench.at("/U.key"), "four").unwrap();
        assert_eq!(sim.get(bench.at("/U.key_length")).unwrap(), Value::from(4_u32));
        sim.fail(bench.at("/U.stuck")).unwrap();
        assert!(sim.is_failed(unit).unwrap());
    });
}

#[test]
fn the_host_steps_through_the_states() {
    Bench::each(|bench| {
        let (sim, relay) = (bench.sim(), bench.add("conformance::Relay", "A"));
        let doubled = || sim.get(bench.at("/A.u.x")).unwrap().as_f64().unwrap();
        sim.configure().unwrap();
        assert_eq!(
            (sim.state(), sim.component_state(relay).unwrap()),
            (SimulatorState::Building, ComponentState::Configured)
        );
        sim.connect_field(bench.at("/A.y"), bench.at("/A.u")).unwrap();
        sim.set(bench.at("/A.u.x"), 1).unwrap();
        sim.add_init_entry_point(bench.at("/A.Step")).unwrap();
        sim.connect().unwrap();
        assert_eq!((sim.state(), doubled()), (SimulatorState::Standby, 2.0));

        // Two steps at each instant, by a task as in SMP 2.0.
        let twice = [bench.at("/A.Step"); 2].map(smpw_kernel::Activity::Trigger);
        let task = sim.add_task("Twice", "", &twice).unwrap();
        assert_eq!(sim.kind(task).unwrap(), ObjectKind::EntryPoint);
        sim.add_event(task, EventTime::Simulation(SECOND), SECOND, -1).unwrap();
        sim.run().unwrap();
        sim.advance(SECOND).unwrap();
        assert_eq!((sim.state(), doubled()), (SimulatorState::Executing, 8.0));
        for (hard, value) in [(true, 8.0), (false, 32.0)] {
            if hard {
                sim.add_immediate_event(task).unwrap();
            }
            sim.run().unwrap();
            sim.hold(hard).unwrap();
            assert_eq!((sim.state(), sim.simulation_time(), doubled()), (SimulatorState::Standby, SECOND, value));
        }
        sim.exit().unwrap();
        assert_eq!(
            (sim.state(), sim.component_state(relay).unwrap()),
            (SimulatorState::Exiting, ComponentState::Disconnected)
        );
    });
}

#[test]
fn an_exception_that_leaves_an_entry_point_is_a_fault() {
    Bench::each(|bench| {
        let sim = bench.sim();
        bench.add("conformance::Relay", "A");
        sim.connect().unwrap();
        // A step tells the checker, and throws if that is a model of another type.
        let models = sim.child(ObjectId::SIMULATOR, "Models", None).unwrap().unwrap();
        sim.delete_component(models, bench.at("/Checker")).unwrap();
        bench.add("conformance::Unit", "Checker");
        sim.add_immediate_event(bench.at("/A.Step")).unwrap();
        let Err(SimulatorError::Fault(fault)) = sim.run_for(SECOND) else { panic!("it is a fault") };
        assert_eq!((fault.kind, fault.model.as_deref()), (FaultKind::Uncaught, Some("/A")));
        assert_eq!(sim.state(), SimulatorState::Aborting);
    });
}

#[needs(corpus)]
#[test]
fn every_value_type_of_the_standard_catalogue_is_registered() {
    let folder = crate::support::corpus("ecss-2020");
    let catalogue = std::fs::read_to_string(folder.join("ecss.smp.smpcat")).unwrap();
    let (simulation, _) = crate::support::load(&["blocks"]);
    let mut count = 0;
    for tag in catalogue.split("<Type ").filter_map(|rest| Some(rest.split_once('>')?.0)) {
        let attribute = |name: &str| Some(tag.split_once(&format!("{name}=\""))?.1.split_once('"')?.0);
        let kinds = ["PrimitiveType", "Enumeration", "Integer", "Float", "String", "Array", "Structure"];
        if attribute("xsi:type").and_then(|kind| kind.strip_prefix("Types:")).is_some_and(|kind| kinds.contains(&kind))
        {
            let (sim, name) = (simulation.simulator(), attribute("Name").unwrap());
            let ty = sim.find_type(attribute("Uuid").unwrap().parse().unwrap()).expect(name);
            assert_eq!(sim.type_name(ty).unwrap().rsplit("::").next(), Some(name));
            count += 1;
        }
    }
    assert_eq!(count, 28);
}

#[test]
fn connect_does_nothing_while_a_component_is_being_configured() {
    let (simulation, _) = crate::support::load(&["blocks"]);
    let (sim, uuid) = (simulation.simulator(), smpw::Uuid::from_u128(1));
    let hasty = |model: &smpw_kernel::Native<'_>| {
        model.on(smpw_kernel::backend::Transition::Configure, |sim| sim.connect());
        Ok(())
    };
    sim.register_native(Factory::new(uuid, "Hasty"), hasty).unwrap();
    let model = sim.create(uuid, "Hasty", "", None).unwrap();
    sim.configure().unwrap();
    assert_eq!(sim.state(), SimulatorState::Building);
    sim.connect().unwrap();
    assert_eq!(sim.component_state(model).unwrap(), ComponentState::Connected);
}

#[test]
fn the_return_value_is_the_last_result() {
    use smpw::Direction::{In, InOut, Out, Return};
    let (simulation, _) = crate::support::load(&["blocks"]);
    let (sim, uuid) = (simulation.simulator(), smpw::Uuid::from_u128(1));
    let publisher = |model: &smpw_kernel::Native<'_>| {
        let int = smpw::PrimitiveKind::Int32.type_id();
        let publish = |a, b| model.operation("Op", &[("a", a, int), ("b", b, int)], |_, _| Ok(Vec::new()));
        for after in [Out, InOut, Return] {
            throws(ExceptionKind::InvalidParameterCount, publish(Return, after));
        }
        publish(Return, In).and(publish(Out, Return)).map(drop)
    };
    sim.register_native(Factory::new(uuid, "Publisher"), publisher).unwrap();
    sim.create(uuid, "Publisher", "", None).unwrap();
}
