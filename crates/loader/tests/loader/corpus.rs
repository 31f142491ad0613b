//! Documents from other tools, on stand-ins made from their catalogues.

use smpw_kernel::{Bounds, Factory, Simulator};
use smpw_loader::Loader;
use smpw_smdl::{Diagnostic, Documents, MemoryFiles};
use smpw_testing::needs;
use smpw_types::{DateTime, Direction, Duration, FieldFlags, PrimitiveKind};

use crate::stand_ins::register_all;
use crate::support::{Journal, at, corpus_folder, errors, shown, simulator};

/// The files of one folder of the corpus, by their bare names.
fn corpus(folder: &str) -> (MemoryFiles, Vec<String>) {
    let root = corpus_folder(folder);
    let (mut files, mut names, mut stack) = (MemoryFiles::default(), Vec::new(), vec![root]);
    while let Some(path) = stack.pop() {
        match std::fs::read_dir(&path) {
            Ok(entries) => stack.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => {
                names.push(path.file_name().unwrap().to_str().unwrap().to_owned());
                files.insert(names.last().unwrap(), std::fs::read(&path).unwrap());
            }
        }
    }
    names.sort();
    (files, names)
}

/// Builds the inputs, with every catalogue and package of the folder to check against.
pub fn build(folder: &str, inputs: &[&str]) -> (Simulator, Journal, Vec<Diagnostic>) {
    let (files, mut names) = corpus(folder);
    names.retain(|name| name.ends_with("cat") || name.ends_with("pkg"));
    let (sim, journal, mut documents) = (simulator(), Journal::default(), Documents::new());
    names.iter().for_each(|name| _ = documents.open(&files, name).unwrap());
    register_all(&sim, &documents, &journal);
    names.extend(inputs.iter().map(|name| (*name).to_owned()));
    let mut loader = Loader::new(&sim, &files, &mut documents);
    loader.build(&names).unwrap();
    let findings = loader.take_diagnostics();
    (sim, journal, findings)
}

fn run(folder: &str, inputs: &[&str]) -> (Simulator, Journal, Vec<Diagnostic>) {
    let (sim, journal, findings) = build(folder, inputs);
    assert_eq!(errors(&findings), [""; 0]);
    sim.connect().unwrap();
    sim.run_for(Duration::from_secs(300)).unwrap();
    (sim, journal, findings)
}

#[needs(corpus)]
#[test]
fn the_mission_runs_unedited() {
    let inputs =
        ["mission_schedule.smpsed", "mission_integration.smpcfg", "mission_links.smplnk", "mission_demo.smpasb"];
    let (sim, journal, findings) = run("mission", &inputs);
    assert_eq!(shown(&sim, "/System/GroundConsole.consoleMessage"), "\"integration ready\"");
    let avionics = "/System/OrbitalPlatform/AvionicsUnit";
    assert_eq!(shown(&sim, &format!("{avionics}/BatteryPack.stateOfCharge")), "82");
    assert_eq!(shown(&sim, &format!("{avionics}/SensorHead.bias")), "[0.01, 0, 0.01, 0.02]");
    // The first item is linked to the battery's voltage.
    assert_eq!(shown(&sim, &format!("{avionics}/AttitudeComputer.tuning")), "[28.2, 0.6, 0.3, 0.1]");
    assert_eq!(
        shown(&sim, "/System/PayloadPlatform.downlinkProfile"),
        "{bus: 24, margin: 8, harmonics: [0, 0.2, 0.1, 0]}"
    );
    assert_eq!(shown(&sim, "/System.integrated"), "true");
    assert_eq!(sim.links().len(), 4 + 4 + 4);
    assert_eq!(sim.epoch_time(), "2025-01-01T01:05:00Z".parse().unwrap());
    assert_eq!(
        journal.take(),
        [
            "15 /System/GroundConsole.log(\"mission dispatch\")",
            "15 /System/GroundConsole.dispatch",
            "15 /System/OrbitalPlatform.run",
            "15 /System/PayloadPlatform.run",
            "15 /System/GroundConsole.dispatch",
            "20 /System/OrbitalPlatform.run",
            "25 /System.supervise",
            "85 /System.supervise",
            "145 /System.supervise",
        ]
    );
    assert!(findings.iter().any(|finding| finding.message.contains("`ZuluEvent1` is skipped")));
}

#[needs(corpus)]
#[test]
fn each_segment_runs_alone() {
    let inputs =
        ["orbital_segment.smpasb", "orbital_links.smplnk", "orbital_nominal.smpcfg", "orbital_schedule.smpsed"];
    let (_, journal, _) = run("mission", &inputs);
    let distributed: Vec<_> = journal.take().into_iter().filter(|line| line.ends_with("distribute")).collect();
    assert_eq!(distributed, [15, 45, 75, 105].map(|time| format!("{time} /OrbitalPlatform/PowerRouter.distribute")));

    let inputs =
        [".smpasb", "_links.smplnk", "_nominal.smpcfg", "_schedule.smpsed"].map(|end| format!("payload_segment{end}"));
    let (sim, journal, _) = run("mission", &inputs.each_ref().map(String::as_str));
    assert_eq!(shown(&sim, "/PayloadPlatform/PayloadUnit/CameraHead.detectorTemperature"), "8");
    let unit = "20 /PayloadPlatform/PayloadUnit";
    assert_eq!(journal.take(), [format!("{unit}/MassMemory.flush"), format!("{unit}/CameraHead.apply(Nominal)")]);
}

#[needs(corpus)]
#[test]
fn the_template_example_leaves_three_containers_empty() {
    let (sim, _, findings) = build("mission", &["mission_template_example.smpasb"]);
    assert_eq!(shown(&sim, "/Systemp.integrated"), "false");
    assert_eq!(errors(&findings).iter().filter(|error| error.contains("needs at least 1, and holds 0")).count(), 3);
}

#[needs(corpus)]
#[test]
fn the_handbooks_assemblies_load() {
    let inputs = ["InterfaceBased.asb", "ComponentBased.asb", "EventBased.asb"];
    let (sim, journal, _) = run("smp2-handbook", &inputs);
    let loads = sim.components(at(&sim, "/InterfaceBased/Distribution.PowerLoads")).unwrap();
    assert_eq!(loads, ["/InterfaceBased/Heater1", "/InterfaceBased/Heater2"].map(|path| at(&sim, path)));
    assert_eq!(sim.components(at(&sim, "/ComponentBased.Heaters")).unwrap().len(), 2);
    sim.emit_native(at(&sim, "/EventBased/OBRT.TimeSync"), Some(DateTime::default().into())).unwrap();
    assert_eq!(journal.take(), ["300 /EventBased/Payload1.OnTimeSync", "300 /EventBased/Payload2.OnTimeSync"]);
}

/// `Handbook.cat` gives these models no entry point, so any that a schedule can run publish more than it says.
#[needs(corpus)]
#[test]
fn a_catalogue_that_is_only_linked_does_not_limit_the_models() {
    let (mut files, _) = corpus("smp2-handbook");
    let schedule = "<s:Schedule Id='S' Name='S' xmlns:s='http://www.esa.int/2005/10/Smdl/Schedule' \
        xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xlink='http://www.w3.org/1999/xlink'>\
        <Task Id='T' Name='T'><Activity xsi:type='s:Trigger' Id='a' Name='a'>\
        <Provider xlink:title='Distribution' xlink:href='InterfaceBased.asb#Distribution'/>\
        <EntryPoint xlink:title='Sum' xlink:href='Ours.cat#Sum'/></Activity></Task>\
        <Event xsi:type='s:SimulationEvent' Id='E' Name='E'><Task xlink:title='T' xlink:href='#T'/></Event></s:Schedule>";
    files.insert("s.sed", schedule);
    let sim = simulator();
    let factory = |uuid: &str, name| Factory::new(uuid.parse().unwrap(), name);
    sim.register_native(factory("e208d553-d30c-4cc7-b624-9b7cb677043f", "Power"), |model| {
        ["PowerLoads", "Distribution"].iter().try_for_each(|name| model.container(name, Bounds::default()).map(drop))
    })
    .unwrap();
    sim.register_native(factory("9559b5e9-aaea-42c7-8179-01a88d24c9bf", "Heater"), |model| {
        let result = [("watts", Direction::Return, PrimitiveKind::Float64.type_id())];
        model.operation("GetConsumedPower", &result, |_, _| Ok(vec![12.5.into()])).map(drop)
    })
    .unwrap();
    sim.register_native(factory("e208d553-d30c-4cc7-b624-9b7cb6770440", "PowerDistribution"), |model| {
        let (loads, total) =
            (model.reference("PowerLoads", Bounds::default())?, model.field("total", 0.0, FieldFlags::STATE)?);
        let watts = |sim: &Simulator, load| {
            sim.call_with(sim.find(load, "GetConsumedPower", &[]).unwrap(), &[]).unwrap()[0].as_f64()
        };
        let sum = move |sim: &Simulator| {
            sim.set(total, sim.components(loads)?.into_iter().filter_map(|load| watts(sim, load)).sum::<f64>())
        };
        model.entry_point("Sum", sum).map(drop)
    })
    .unwrap();
    assert_eq!(errors(&crate::kit::build_on(&sim, &files, &["s.sed", "InterfaceBased.asb"])), [""; 0]);
    sim.connect().unwrap();
    sim.run_for(Duration::from_secs(1)).unwrap();
    assert_eq!(shown(&sim, "/InterfaceBased/Distribution.total"), "25");
}
