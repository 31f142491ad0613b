//! A small simulation that has some of everything a breakpoint holds.

use smpw_kernel::{Activity, EventTime, Policy, Result, Simulator, Value};
use smpw_types::{
    DateTime, Direction, FieldFlags, GlobalEvent, Literal, Member, ObjectId, PrimitiveKind, TimeKind, Type,
    TypeDefinition, TypeId, Uuid,
};

use crate::fake::{Fake, Guest, trap};
use crate::support::{Bench, Shared, Shorthand, factory, persistent, secs, simulator_on};

pub const TRANSIENT: FieldFlags = FieldFlags { state: false, ..FieldFlags::STATE };
pub const INT64: TypeId = PrimitiveKind::Int64.type_id();

pub fn member(name: &str, ty: TypeId, flags: FieldFlags) -> Member {
    Member { name: name.into(), description: String::new(), ty, unit: String::new(), flags }
}

pub fn define(sim: &Simulator, name: &str, definition: TypeDefinition) -> Result<TypeId> {
    sim.add_type(Type { uuid: Uuid::nil(), name: name.into(), description: String::new(), definition })
}

pub fn enumeration(names: &[&str]) -> TypeDefinition {
    let literal = |(name, value): (&&str, _)| Literal { name: (*name).into(), description: String::new(), value };
    TypeDefinition::Enumeration { size: 1, literals: names.iter().zip(0..).map(literal).collect() }
}

/// `Step` adds `gain` and the input `u` to `y`, pushes that, and emits `stepped`. `hit` counts in `hits`.
pub fn counter(guest: Guest<'_>, this: ObjectId) -> Result<()> {
    let (u, y) = (guest.field(this, "u", 0, FieldFlags::INPUT)?, guest.field(this, "y", 0, FieldFlags::OUTPUT)?);
    let (gain, hits) = (guest.field(this, "gain", 1, TRANSIENT)?, guest.field(this, "hits", 0, FieldFlags::STATE)?);
    let stepped = guest.source(this, "stepped")?;
    guest.failure(this, "broken")?;
    guest.container(this, "parts")?;
    guest.reference(this, "peers")?;
    guest.sink(this, "hit", move |guest| {
        guest.set(hits, guest.get(hits) + 1);
        Ok(())
    })?;
    guest.entry_point(this, "Crash", |_| Err(trap("unreachable")))?;
    guest.entry_point(this, "Step", move |guest| {
        guest.set(y, guest.get(y).wrapping_add(guest.get(gain)).wrapping_add(guest.get(u)));
        guest.push(y).and_then(|()| guest.emit(stepped))
    })?;
    Ok(())
}

pub fn counters() -> Fake {
    Fake::new("counters").model(factory("Counter"), counter)
}

/// A native model with a list that only self-persistence keeps, and fields of every kind of type.
fn register_diary(sim: &Simulator) {
    let registered = sim.register_native(persistent("Diary"), |model| {
        let sim = model.simulator();
        let (mode, label) =
            (define(sim, "Mode", enumeration(&["Off", "On"]))?, define(sim, "", TypeDefinition::String { length: 6 })?);
        let pair = define(sim, "", TypeDefinition::Array { item: INT64, count: 2, simple: true })?;
        let members = vec![
            member("mode", mode, FieldFlags::STATE),
            member("scratch", INT64, TRANSIENT),
            member("label", label, FieldFlags::STATE),
            member("pair", pair, FieldFlags::INPUT),
        ];
        let status = define(sim, "Status", TypeDefinition::Structure { members })?;
        let first = sim.parse_value(status, r#"{mode: Off, scratch: 0, label: "idle", pair: [0, 0]}"#)?;
        model.typed_field(&member("status", status, FieldFlags::STATE), first)?;
        let (sum, entries) = (model.field("sum", 0.5, FieldFlags::STATE)?, Shared::<Vec<u8>>::default());
        let add = move |sim: &Simulator, amount: f64| sim.set(sum, sim.get(sum)?.as_f64().unwrap() + amount);
        model.operation("Add", &[("amount", Direction::In, INT64)], move |sim, arguments| {
            add(sim, arguments[0].as_f64().unwrap()).map(|()| Vec::new())
        })?;
        let (stored, restored) = (entries.clone(), entries.clone());
        model.entry_point("Note", move |sim| {
            entries.lock().push(sim.simulation_time().as_secs_f64() as u8);
            let total = entries.lock().iter().map(|entry| f64::from(*entry)).sum();
            add(sim, total)
        })?;
        let restore = move |_: &Simulator, data: &[u8]| {
            *restored.lock() = data.into();
            Ok(())
        };
        model.persist(move |_| Ok(stored.lock().clone()), restore);
        Ok(())
    });
    registered.unwrap();
}

/// The simulation, connected and at time zero.
pub fn plant_with(batching: bool, policy: Policy) -> Simulator {
    let sim = simulator_on(&Bench::default(), batching);
    counters().load(&sim, policy);
    register_diary(&sim);
    let [a, b, _, diary] = [("Counter", "/A"), ("Counter", "/B"), ("Counter", "/A/C"), ("Diary", "/Diary")]
        .map(|(model, path)| sim.add(model, path));
    sim.connect_field(sim.at("/A.y"), sim.at("/B.u")).unwrap();
    sim.connect_field(sim.at("/B.y"), sim.at("/Diary.status.pair[1]")).unwrap();
    sim.subscribe_sink(sim.at("/A.stepped"), sim.at("/A/C.hit")).unwrap();
    sim.add_component(sim.at("/A.peers"), b).unwrap();
    sim.add_link(diary, a).unwrap();
    sim.connect().unwrap();
    sim.every(1, "/A.Step");
    sim.every(1, "/B.Step");
    sim
}

pub fn plant() -> Simulator {
    plant_with(true, Policy::default())
}

/// Gives the simulation a history of three seconds.
pub fn exercise(sim: &Simulator) {
    let (note, alarm) = (sim.at("/Diary.Note"), sim.query_event_id("Alarm").unwrap());
    sim.query_log_kind("Telemetry").unwrap();
    sim.set_epoch_time(DateTime::from_nanos(secs(1000).nanos())).unwrap();
    sim.set_mission_time(secs(-10)).unwrap();
    sim.subscribe(alarm, note).unwrap();
    sim.subscribe(GlobalEvent::PRE_SIM_TIME_CHANGE, sim.at("/A/C.Step")).unwrap();
    let inner = sim.add_task("Inner", "", &[Activity::Trigger(sim.at("/A/C.Step"))]).unwrap();
    let activities = [
        Activity::Trigger(inner),
        Activity::Transfer(sim.at("/B.y"), sim.at("/A/C.u")),
        Activity::Set(sim.at("/Diary.status.mode"), Value::from("On")),
        Activity::Call(sim.at("/Diary.Add"), vec![100.into()]),
        Activity::Emit(alarm, false),
        Activity::Cancel(note),
        Activity::Unsubscribe(alarm),
        Activity::Post { entry_point: note, kind: TimeKind::Epoch, delay: secs(1), cycle_time: secs(0), repeat: 0 },
    ];
    let task = sim.add_task("Routine", "Does some of everything", &activities).unwrap();
    sim.add_event(task, EventTime::Mission(secs(-8)), secs(2), 3).unwrap();
    let late = sim.add("Counter", "/B/Late");
    sim.set(sim.at("/B/Late.gain"), 7).unwrap();
    sim.connect_field(sim.at("/A.y"), sim.at("/B/Late.u")).unwrap();
    sim.add_component(sim.at("/B/Late.peers"), sim.at("/A")).unwrap();
    sim.reconnect(late).unwrap();
    sim.every(2, "/B/Late.Step");
    sim.run_for(secs(3)).unwrap();
    sim.force(sim.at("/B.u"), 50_i64).unwrap();
    sim.force(sim.at("/Diary.status.pair[0]"), 9_i64).unwrap();
    sim.fail(sim.at("/B.broken")).unwrap();
    sim.add_init_entry_point(note).unwrap();
    sim.add_immediate_event(note).unwrap();
    sim.emit(alarm, false).unwrap();
}
