//! The library, and what it lets models reach.

use std::fs;

use smpw::{DocumentKind, Duration, Ending, ExceptionKind, LogKind, ObjectId, Recorder, Run, Table, Value};

use crate::support::{Folder, assembly, guest, load, model, opener};

const SECOND: Duration = Duration::from_secs(1);

#[test]
fn one_scenario_makes_independent_simulations_on_any_thread() {
    let rig = Folder::with_rig("");
    let scenario = opener().0.open([rig.path("rig")]).unwrap();
    fs::remove_dir_all(rig.path("rig")).unwrap();
    std::thread::scope(|scope| {
        for seconds in 0..8 {
            let scenario = &scenario;
            scope.spawn(move || {
                let mut simulation = scenario.simulation().unwrap();
                simulation.run_for(Duration::from_secs(seconds)).unwrap();
                assert_eq!(simulation.get("/Rig/Counter.count").unwrap(), Value::from(seconds + 1));
            });
        }
    });
}

#[test]
fn a_scenario_in_memory_reaches_no_file() {
    let rig = Folder::with_rig(
        "breakpoints = '.'\n[run]\nout = 'a.csv'\n[defaults]\nfolders = [{ host = '.', guest = '/' }]",
    );
    let read = |name| (name, fs::read(rig.path("rig").join(name)).unwrap());
    let files = ["smpw.toml", "blocks.wasm", "rig.smpasb", "rig.smpsed"].map(read);
    let scenario = opener().0.open_bytes(files.clone()).unwrap();
    assert_eq!(scenario.warnings().len(), 2);
    assert!(scenario.run_settings().out.is_none() && scenario.packages()[0].settings().sandbox.folders.is_empty());
    assert!(scenario.simulation().unwrap().simulator().store_file("b").unwrap_err().is(ExceptionKind::CannotStore));
    assert!(opener().0.open_bytes(files[1..].to_vec()).unwrap().simulation().unwrap().get("/Rig/Sum.total").is_ok());

    let outside = format!("version = 1\ninputs = ['{}']", guest("blocks").display());
    assert!(opener().0.open_bytes([("smpw.toml", outside)]).unwrap_err().to_string().contains("no such file"));
}

#[test]
fn a_recorder_spans_runs_and_interrupts_without_repeating_a_row() {
    let rig = Folder::with_rig("");
    let mut simulation = opener().0.open([rig.path("rig")]).unwrap().simulation().unwrap();
    let mut table = Table::new();
    let mut recorder = Recorder::new(simulation.columns(["**.count"]).unwrap(), Some(SECOND));
    recorder.add(&mut table);
    simulation.interrupt().raise();
    for ending in [Ending::Interrupted, Ending::Completed, Ending::Completed] {
        assert_eq!(simulation.run(Run::new().duration(SECOND + SECOND).record(&mut recorder)).unwrap(), ending);
    }
    recorder.finish().unwrap();
    assert_eq!(table.numbers(0), [1.0, 2.0, 3.0, 4.0, 5.0]);
}

#[test]
fn a_simulation_starts_as_the_command_does_and_is_driven_by_path() {
    let scenario = opener().0.open([Folder::with_rig("").path("rig")]).unwrap();
    let simulation = scenario.simulation().unwrap();
    assert_eq!(simulation.get("/Rig/Orbit.position[0]").unwrap(), 7e6.into());
    assert_eq!(scenario.build().unwrap().get("/Rig/Orbit.position[0]").unwrap(), 0.0.into());

    simulation.set("/Rig/Gain.gain", "2.5").unwrap();
    assert_eq!(simulation.invoke("/Rig/Gain.Apply", [4.into()]).unwrap(), [("return".into(), 10.0.into())]);
    simulation.force("/Rig/Counter.count", Some(7.into())).unwrap();
    assert_eq!(simulation.invoke("/Rig/Counter.Count", []).unwrap(), []);
    assert_eq!(simulation.get("/Rig/Counter.count").unwrap(), 7_i64.into());
    simulation.unforce("/Rig/Counter.count").unwrap();
    simulation.set("/Rig/Counter.count", 3.0).unwrap();
    assert_eq!(simulation.get("/Rig/Counter.count").unwrap(), 3_i64.into());
}

#[test]
fn logs_can_be_captured() {
    let (simulation, logs) = load(&["blocks"]);
    simulation.simulator().log(ObjectId::SIMULATOR, "hello", LogKind::EVENT).unwrap();
    assert_eq!(logs.take(), [(LogKind::EVENT, "/".to_owned(), "hello".to_owned())]);
}

/// These are the simulator's methods that a model's calls arrive at.
#[test]
fn models_load_only_the_scenarios_own_files() {
    let folder = Folder::new();
    let blocks = fs::read(guest("blocks")).unwrap();
    let nested = r#"<Assembly Name="Sub" Container="children"><Assembly>../outside.smpasb</Assembly></Assembly>"#;
    folder.write("own/smpw.toml", "version = 1\ninputs = []");
    folder.write("own/lib/blocks.wasm", &blocks);
    folder.write("own/inside.smpasb", assembly(&model("Counter", "Counter")));
    folder.write("own/nesting.smpasb", assembly(nested));
    folder.write("outside.wasm", &blocks);
    folder.write("outside.smpasb", assembly(""));
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path("outside.smpasb"), folder.path("own/link.smpasb")).unwrap();
    let simulation = opener().0.open([folder.path("own")]).unwrap().build().unwrap();
    let simulator = simulation.simulator();
    let load = |kind, name: &str| simulator.load_document(kind, name, ObjectId::SIMULATOR);

    for name in ["../outside.wasm", folder.path("outside.wasm").to_str().unwrap(), "nothing"] {
        assert!(simulator.load_library(name).unwrap_err().is(ExceptionKind::LibraryNotFound), "{name}");
    }
    simulator.load_library("lib/blocks.wasm").unwrap();
    simulator.load_library("libblocks.so").unwrap();
    for name in ["../outside.smpasb", folder.path("outside.smpasb").to_str().unwrap(), "link.smpasb", "nesting.smpasb"]
    {
        assert!(load(DocumentKind::Assembly, name).unwrap_err().is(ExceptionKind::InvalidFile), "{name}");
    }
    assert!(load(DocumentKind::Schedule, "inside.smpasb").unwrap_err().is(ExceptionKind::InvalidFile));
    load(DocumentKind::Assembly, "inside.smpasb").unwrap();
    assert!(simulation.get("/Rig/Counter.count").is_ok());
}

#[test]
fn models_store_only_in_the_folder_that_the_scenario_names() {
    let open = |rig: &Folder| opener().0.open([rig.path("rig")]).unwrap().simulation().unwrap();
    assert!(open(&Folder::with_rig("")).simulator().store_file("a").unwrap_err().is(ExceptionKind::CannotStore));

    let rig = Folder::with_rig("breakpoints = 'kept'");
    let mut simulation = open(&rig);
    for name in ["../smpw.toml", "..", "a/b", "a\\b", "", rig.path("b").to_str().unwrap()] {
        assert!(simulation.simulator().store_file(name).unwrap_err().is(ExceptionKind::CannotStore), "{name}");
        assert!(simulation.simulator().restore_file(name).unwrap_err().is(ExceptionKind::CannotRestore), "{name}");
    }
    simulation.simulator().store_file("a.bp").unwrap();
    simulation.run_for(SECOND).unwrap();
    simulation.simulator().restore_file("a.bp").unwrap();
    assert!(rig.path("rig/kept/a.bp").is_file() && simulation.time() == Duration::ZERO);
}
