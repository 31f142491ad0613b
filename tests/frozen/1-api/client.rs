//! A program written against the first release's Rust interface. `folder` is a copy of `tests/frozen/1`.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};

use smpw::bundle::{self, SecretKey, Trust};
use smpw::{
    AnySimple, Campaign, CaseStatus, Csv, Duration, Ending, Error, ExceptionKind, LogKind, ObjectId, Opener, Parquet,
    Plot, Recorder, Results, Run, Scenario, Simulation, SimulatorState, Sink, Sweep, Table, Trace, Value,
};

const RACK: [&str; 7] =
    ["hosted.wasm", "in_c.wasm", "in_cpp.wasm", "in_rust.wasm", "in_speeds.wasm", "rack.smpasb", "rack.smpsed"];

/// A sink of the user's own.
struct Last<'a>(&'a mut Option<(Duration, Option<AnySimple>)>);

impl Sink for Last<'_> {
    fn row(&mut self, time: Duration, values: &[Option<AnySimple>]) -> smpw::Result<()> {
        *self.0 = Some((time, values[0].clone()));
        Ok(())
    }
}

pub fn main(folder: &Path, cache: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let logs = Arc::new(Mutex::new(Vec::new()));
    let (heard, cache) = (logs.clone(), cache.to_owned());
    let opener = Opener::new()
        .adjust(move |settings| settings.sandbox.cache = Some(cache.clone()))
        .log(move |record| heard.lock().unwrap().push((record.kind, record.message.to_owned())));
    let scenario: Scenario = opener.open(RACK.map(|name| folder.join(name)))?;
    assert!(scenario.warnings().is_empty());

    let mut simulation: Simulation = scenario.simulation()?;
    assert_eq!(simulation.simulator().state(), SimulatorState::Standby);
    simulation.simulator().log(ObjectId::SIMULATOR, "hello", LogKind::EVENT)?;
    assert!(logs.lock().unwrap().contains(&(LogKind::EVENT, "hello".to_owned())));

    record(&mut simulation, folder)?;
    drive(&scenario, &mut simulation)?;
    sweep(&scenario, folder)?;
    sign(folder)?;
    smpw::with_large_stack(move || simulation.exit())?;
    Ok(())
}

fn record(simulation: &mut Simulation, folder: &Path) -> smpw::Result<()> {
    let trace = Trace::start(simulation.simulator(), folder.join("trace.json"))?;
    let columns = simulation.columns(["/Rack/Rust.count"])?;
    assert_eq!(columns[0].path, "/Rack/Rust.count");
    let (mut table, mut last) = (Table::new(), None);
    let mut recorder = Recorder::new(columns.clone(), Some(Duration::from_secs(2)));
    recorder.add(&mut table);
    recorder.add(Last(&mut last));
    recorder.add(Csv::create(folder.join("run.csv"), &columns)?);
    recorder.add(Parquet::create(folder.join("run.parquet"), &columns)?);
    recorder.add(Plot::create(folder.join("run.svg"), "Rack", &columns, |_| true)?);
    let ending = simulation.run(Run::new().duration(Duration::from_secs(4)).record(&mut recorder))?;
    recorder.finish()?;
    trace.finish()?;
    assert_eq!(ending, Ending::Completed);
    assert_eq!(table.numbers(0), [0.0, 2.0, 4.0]);
    assert_eq!(last, Some((Duration::from_secs(4), Some(AnySimple::Int64(4)))));
    assert_eq!(std::fs::read_to_string(folder.join("run.csv")).unwrap(), "time,/Rack/Rust.count\n0,0\n2,2\n4,4\n");
    Ok(())
}

fn drive(scenario: &Scenario, simulation: &mut Simulation) -> smpw::Result<()> {
    let count = simulation.find("/Rack/Rust.count")?;
    let ending = simulation.run(Run::new().until(|simulator| Ok(simulator.get(count)? == Value::from(6_i64))))?;
    assert_eq!((ending, simulation.time()), (Ending::ConditionMet, Duration::from_secs(6)));

    let mut branch = scenario.simulation()?;
    branch.restore(&simulation.store()?)?;
    branch.set("/Rack/C.count", 100)?;
    branch.force("/Rack/C.u", Some(7.into()))?;
    branch.run_for(Duration::from_secs(1))?;
    assert_eq!(branch.get("/Rack/Cpp.u")?, Value::from(101_i64));
    assert_eq!(branch.values(["/Rack/C.u"])?, [("/Rack/C.u".to_owned(), Some(Value::from(7_i64)))]);
    branch.unforce("/Rack/C.u")?;
    assert_eq!(branch.invoke("/Rack/C.Add", [21.into()])?, [("return".to_owned(), Value::from(42_i64))]);

    assert!(matches!(branch.get("/Rack/Nothing"), Err(Error::Input(_))));
    assert!(branch.simulator().store_file("a").unwrap_err().is(ExceptionKind::CannotStore));
    Ok(())
}

fn sweep(scenario: &Scenario, folder: &Path) -> smpw::Result<()> {
    let sweep = Sweep::new().duration(Duration::from_secs(3)).grid("/Rack/Rust.count", [10, 20]).measure("/Rack/C.u");
    let campaign = Campaign::new(scenario, sweep)?;
    let mut results = Results::with_files(&campaign, Some(&folder.join("cases.csv")), None)?;
    campaign.run(&mut results, None, |_| ControlFlow::Continue(()))?;
    results.finish()?;
    assert_eq!(results.tally().collect::<Vec<_>>(), [(CaseStatus::Ok, 2)]);
    assert_eq!(campaign.columns()[3].path, "/Rack/C.u");
    assert_eq!(campaign.run_case(1)?.cells[3], Some(23_i64.into()));
    Ok(())
}

fn sign(folder: &Path) -> smpw::Result<()> {
    let key = SecretKey::generate()?;
    bundle::write_keys(&key, None, &folder.join("own.key"), &folder.join("own.pub"))?;
    bundle::sign(&folder.join("in_c.wasm"), &key, Some("ours"))?;
    let trust = Trust::read([folder.join("own.pub")])?;
    assert!(bundle::verify(&folder.join("in_c.wasm"), &trust)?.is_some());
    assert!(bundle::verify(&folder.join("frozen.smpb"), &trust).is_err());
    Ok(())
}
