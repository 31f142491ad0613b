//! Models and services in the embedder's own Rust, beside sandboxed ones.

use std::sync::{Arc, Mutex};

use smpw::{
    AnySimple, Bounds, ComponentKind, Direction, Duration, EventTime, Exception, ExceptionKind, Factory, FieldFlags,
    PrimitiveKind, Uuid, Value,
};
use smpw_kernel::backend::Transition;

use super::{bench::Bench, host::throws};

/// The interface `Hop` of the conformance package.
const HOP: Uuid = Uuid::from_u128(0xc04f0000_5e1d_4b7a_8c3e_000000000102);
const NATIVE: Uuid = Uuid::from_u128(1);

#[test]
fn a_native_model_is_linked_with_sandboxed_ones() {
    Bench::each(|bench| {
        let sim = bench.sim();
        sim.register_native(Factory::new(NATIVE, "host::Ramp"), |model| {
            let (level, heard) =
                (model.field("level", 0.0, FieldFlags::OUTPUT)?, model.field("heard", 0, FieldFlags::STATE)?);
            let rang = model.event_source("rang", Some(PrimitiveKind::Int32))?;
            model.event_sink("hear", Some(PrimitiveKind::Int32), move |sim, value| {
                sim.set_value(heard, value.unwrap().clone())
            })?;
            model.container("children", Bounds::default())?;
            let step = model.entry_point("Step", move |sim| {
                sim.set(level, sim.get(level)?.as_f64().unwrap() + 1.5)?;
                sim.emit_native(rang, Some(8.into()))
            })?;
            let second = Duration::from_secs(1);
            model.on(Transition::Connect, move |sim| {
                sim.add_event(step, EventTime::Simulation(second), second, -1).map(drop)
            });
            Ok(())
        })
        .unwrap();
        bench.add("host::Ramp", "Ramp");
        sim.create(bench.uuid("conformance::Relay"), "A", "", Some(bench.at("/Ramp.children"))).unwrap();
        sim.connect().unwrap();
        sim.connect_field(bench.at("/Ramp.level"), bench.at("/Ramp/A.u.x")).unwrap();
        sim.subscribe_sink(bench.at("/Ramp.rang"), bench.at("/Ramp/A.receive")).unwrap();
        sim.subscribe_sink(bench.at("/Ramp/A.sent"), bench.at("/Ramp.hear")).unwrap();
        sim.run_for(Duration::from_secs(2)).unwrap();
        let value = |path| sim.get_value(bench.at(path)).unwrap();
        assert_eq!([value("/Ramp/A.u.x"), value("/Ramp.heard")], [3.0.into(), AnySimple::Int32(7)]);
    });
}

#[test]
fn a_native_service_is_called_and_stored() {
    Bench::each(|bench| {
        let (sim, mut factory) = (bench.sim(), Factory::new(NATIVE, "host::Ledger"));
        (factory.kind, factory.implements, factory.persistent) = (ComponentKind::Service, vec![HOP], true);
        sim.register_native(factory, |service| {
            let ledger = Arc::new(Mutex::new(Vec::new()));
            let (stored, restored) = (ledger.clone(), ledger.clone());
            let (number, text) = (PrimitiveKind::UInt32.type_id(), PrimitiveKind::String8.type_id());
            let parameters = [("left", Direction::In, number), ("trail", Direction::Return, text)];
            service.operation("Hop", &parameters, move |_, arguments| {
                let left = u8::try_from(arguments[0].as_f64().unwrap() as u32);
                let mut ledger = ledger.lock().unwrap();
                ledger.push(left.map_err(|_| Exception::new("TooFar", "It is out of reach.", "over 255 hops"))?);
                Ok(vec![format!("{ledger:?}").into()])
            })?;
            service.persist(
                move |_| Ok(stored.lock().unwrap().clone()),
                move |_, data| {
                    *restored.lock().unwrap() = data.to_vec();
                    Ok(())
                },
            );
            Ok(())
        })
        .unwrap();
        let ledger = bench.add("host::Ledger", "Ledger");
        bench.add("conformance::Relay", "A");
        sim.connect().unwrap();
        assert_eq!(sim.service("Ledger"), Some(ledger));
        throws(ExceptionKind::InvalidSimulatorState, sim.create(NATIVE, "Late", "", None));

        sim.add_component(bench.at("/A.next"), ledger).unwrap();
        assert_eq!(bench.call("/A.Hop", &[3.into()]), [Value::from("A1 [2]")]);
        let breakpoint = sim.store("ledger").unwrap().unwrap();
        let thrown = sim.call_with(bench.at("/A.Hop"), &[300.into()]).unwrap_err();
        assert_eq!(thrown.to_string(), "over 255 hops (TooFar)");
        bench.call("/A.Hop", &[4.into()]);
        assert!(sim.restore("ledger", &breakpoint).unwrap());
        assert_eq!(bench.call("/A.Hop", &[5.into()]), [Value::from("A2 [2, 4]")]);
    });
}
