//! C++ that is written for a native simulator, on a kit of its own: the guests `native-2020` and `native-2025`.

use smpw::{Duration, ObjectId, Simulation};

use super::{instance, link, with_guests};
use crate::support::{Folder, Output, assembly, opener, schedule, table};

const ISSUES: [&str; 2] = ["2020", "2025"];
/// The ways to run such a package, none of which may change its result.
const MODES: [&str; 3] = ["", "--no-batch", "--confined"];
const INPUTS: &str = "blocks-cpp.wasm probe-c.wasm native.wasm rig.smpasb";

struct Rig(Folder);

impl Rig {
    fn new(issue: &str, body: &str) -> Self {
        let native = format!("native-{issue}");
        let folder = with_guests(&["blocks-cpp", "probe-c", &native]);
        std::fs::rename(folder.path(&format!("{native}.wasm")), folder.path("native.wasm")).unwrap();
        folder.write("rig.smpasb", assembly(body));
        Self(folder)
    }

    /// A battery and a load of these packages, with a link of each kind between them.
    fn powered(issue: &str, battery: &str, load: &str) -> Self {
        let body = [
            instance("Battery", &format!("{battery}::Battery")),
            instance("Load", &format!("{load}::Load")),
            link("Interface", "Load", "Battery"),
            link("Event", "Battery.low", "Load.warn"),
            link("Field", "Battery.charge", "Load.charge"),
            link("Field", "Battery.sample", "Load.sample"),
        ];
        Self::new(issue, &body.concat())
    }

    /// Has the runs with `once.smpsed` trigger these entry points of `/Rig` at 1.5 s.
    fn triggering(self, entry_points: &[&str]) -> Self {
        let paths: Vec<_> = entry_points.iter().map(|name| format!("/Rig/{name}")).collect();
        let paths: Vec<_> = paths.iter().map(String::as_str).collect();
        self.0.write("once.smpsed", schedule(&paths, "PT1.5S", "PT0S", 0));
        self
    }

    fn run(&self, flags: &str) -> Output {
        self.0.smpw(&format!("run {INPUTS} {flags}"))
    }

    /// The values of these fields after a run that logs no error, with `; ` between them. Paths start at `/Rig`.
    #[track_caller]
    fn values(&self, flags: &str, fields: &str) -> String {
        let absolute = |field: &str| if field.starts_with('/') { field.to_owned() } else { format!("/Rig/{field}") };
        let prints: String = fields.split(' ').map(|field| format!(" --print {}", absolute(field))).collect();
        let ran = self.run(&format!("{flags}{prints}")).ends(0, &[]);
        assert!(!ran.stderr.to_lowercase().contains("error"), "{}", ran.stderr);
        ran.stdout.lines().map(|line| line.split_once(" = ").unwrap().1).collect::<Vec<_>>().join("; ")
    }

    fn open(&self) -> Simulation {
        let inputs = INPUTS.split(' ').map(|name| self.0.path(name));
        opener().0.open(inputs).unwrap().simulation().unwrap()
    }
}

fn find(simulation: &Simulation, path: &str) -> Option<ObjectId> {
    simulation.simulator().resolve_absolute(path).unwrap()
}

fn execute(simulation: &Simulation, path: &str) {
    simulation.simulator().execute(find(simulation, path).unwrap()).unwrap();
}

#[test]
fn the_standards_cpp_interfaces_pass_their_checks_from_inside() {
    // The lines of checker.cpp that make a check in each issue.
    for (issue, checks) in [("2020", 64), ("2025", 70)] {
        let rig = Rig::new(issue, &instance("Checker", "native::Checker"));
        for mode in MODES {
            let found = rig.values(&format!("--for 1s {mode}"), "Checker.failed Checker.passed");
            assert_eq!(found, format!("0; {checks}"), "{issue} {mode}");
        }
    }
}

#[test]
fn the_simulator_calls_an_operation_and_a_property_of_a_models_own_class() {
    let simulation = Rig::new("2025", &instance("Checker", "native::Checker")).open();
    assert_eq!(simulation.invoke("/Rig/Checker.Negate", [2.5.into()]).unwrap()[0].1.to_string(), "-2.5");
    simulation.set("/Rig/Checker.label", "used").unwrap();
    assert_eq!(simulation.get("/Rig/Checker.label").unwrap().to_string(), r#""used""#);
}

#[test]
fn initialise_adds_a_service_and_schedules_entry_points() {
    for issue in ISSUES {
        assert_eq!(Rig::new(issue, "").values("--for 3s", "/Ledger.seconds /Ledger.starts"), "3; 1");
    }
}

#[test]
fn own_fields_events_and_references_link_to_each_other_and_to_c() {
    let fields = "Load.charge Load.drawn Load.text Load.mode Battery.setting Load.alarm Load.at_alarm Load.sample.tag \
        Load.sample.values[0]";
    for issue in ISSUES {
        for (battery, load) in [("native", "native"), ("native", "probe_c"), ("probe_c", "native")] {
            let rig = Rig::powered(issue, battery, load);
            for mode in MODES {
                // Three draws of 1 from 10. The third sets off the alarm, before which the charge is pushed.
                let expected = r#"7; 3; "fine"; On; On; "running"; 7; -3; 7"#;
                assert_eq!(
                    rig.values(&format!("--for 3s {mode}"), fields),
                    expected,
                    "{issue} {battery} {load} {mode}"
                );
            }
        }
    }
}

#[test]
fn a_sink_gets_the_sender_that_its_source_gave_and_an_input_is_set_when_it_is_pushed() {
    for issue in ISSUES {
        let rig = Rig::powered(issue, "native", "native");
        for mode in MODES {
            assert_eq!(rig.values(&format!("--for 3.5s {mode}"), "Load.sender Load.set_at"), r#""Battery"; 3"#);
        }
    }
}

#[test]
fn an_output_that_is_published_by_address_moves_only_when_it_is_pushed() {
    let rig = Rig::powered("2020", "native", "native").triggering(&["Battery.Report"]);
    let reported = link("Field", "Battery.reported", "Load.reported");
    rig.0.edit("rig.smpasb", "<Link ", &format!("{reported}<Link "));
    for mode in MODES {
        assert_eq!(rig.values(&format!("once.smpsed --for 3s {mode}"), "Battery.reported Load.reported"), "7; 9");
    }
}

#[test]
fn own_fields_are_set_forced_and_recorded() {
    for issue in ISSUES {
        let rig = Rig::powered(issue, "native", "native");
        rig.run("--set /Rig/Battery.charge=20 --for 2s --record /Rig/Load.charge --every 1s --out a.csv").ok();
        let charges: Vec<_> = table(&rig.0.read("a.csv")).1.into_iter().map(|row| row[1].clone()).collect();
        assert_eq!(charges, ["20", "19", "18"]);

        let mut simulation = rig.open();
        let charge = simulation.find("/Rig/Battery.charge").unwrap();
        simulation.simulator().force(charge, 50.0).unwrap();
        simulation.run_for(Duration::from_secs(3)).unwrap();
        assert_eq!(simulation.get("/Rig/Load.at_alarm").unwrap().to_string(), "50");
        simulation.simulator().unforce(charge).unwrap();
        assert_eq!(simulation.get("/Rig/Load.charge").unwrap().to_string(), "7");
    }
}

#[test]
fn a_value_that_a_field_refuses_is_reported() {
    let ran = Rig::powered("2025", "native", "native").run("--set /Rig/Battery.charge=200 --for 1s");
    assert!(ran.stderr.contains("no battery holds that much (std::range_error)"), "{ran:?}");
}

#[test]
fn a_breakpoint_holds_own_fields_failures_and_data() {
    let fields = "Battery.charge Load.drawn Load.text Battery.failures Load.sample.note Load.set_at /Ledger.seconds";
    for issue in ISSUES {
        let rig = Rig::powered(issue, "native", "native");
        rig.values("--for 2s --store a.smpbp", fields);
        // The restore sets no field by SetValue, which would note the time.
        assert_eq!(rig.values("--restore a.smpbp --for 0.5s", fields), r#"8; 2; "fine"; 0; "C++"; 2; 2"#);
        let failed = rig.values("--restore a.smpbp --set /Rig/Battery.open=true --for 1s --store b.smpbp", fields);
        assert_eq!(failed, r#"8; 3; "open"; 1; "C++"; 3; 3"#);
        assert_eq!(rig.values("--restore b.smpbp --for 2s", fields), r#"8; 5; "open"; 1; "C++"; 5; 5"#);
    }
}

#[test]
fn an_exception_is_caught_across_languages_or_is_a_fault() {
    for (battery, load) in [("native", "probe_c"), ("probe_c", "native")] {
        let rig = Rig::powered("2020", battery, load).triggering(&["Load.Careful"]);
        assert_eq!(rig.values("once.smpsed --for 1.5s", "Load.text Battery.charge"), r#""cannot draw -1"; 9"#);
        let ran = rig.triggering(&["Load.Careless"]).run("once.smpsed --for 2s");
        ran.ends(3, &["entry point `Careless`", "cannot draw -1 (InvalidParameterValue)"]);
    }
    let ran = Rig::powered("2025", "native", "native").triggering(&["Load.Range"]).run("once.smpsed --for 2s");
    ran.ends(3, &["entry point `Range`", "std::out_of_range"]);
}

#[test]
fn a_restore_brings_the_package_out_of_quarantine() {
    for issue in ISSUES {
        let rig = Rig::powered(issue, "native", "native");
        rig.0.edit("rig.smpasb", "<Link ", &(instance("Rack", "native::Rack") + "<Link "));
        rig.0.write("smpw.toml", "version = 1\ninputs = []\n[defaults]\non_fault = 'quarantine'\n");
        let inputs = ["smpw.toml"].into_iter().chain(INPUTS.split(' ')).map(|name| rig.0.path(name));
        let mut simulation = opener().0.open(inputs).unwrap().simulation().unwrap();
        simulation.run_for(Duration::from_secs(1)).unwrap();
        let breakpoint = simulation.store().unwrap();
        let range = find(&simulation, "/Rig/Load.Range").unwrap();
        simulation.simulator().execute(range).unwrap_err();
        simulation.get("/Rig/Battery.charge").unwrap_err();

        simulation.restore(&breakpoint).unwrap();
        simulation.run_for(Duration::from_secs(2)).unwrap();
        let paths =
            ["/Rig/Load.charge", "/Rig/Load.drawn", "/Rig/Rack/A.age", "/Rig/Rack/Fan.speed", "/Ledger.seconds"];
        assert_eq!(paths.map(|path| simulation.get(path).unwrap().to_string()), ["7", "3", "3", "3", "3"]);
    }
}

/// A rack with these children from the assembly, as container, name and implementation.
fn rack(issue: &str, children: &[[&str; 3]]) -> Rig {
    let child =
        |[container, name, implementation]: &[&str; 3]| instance(name, implementation).replace("children", container);
    let children: String = children.iter().map(child).collect();
    Rig::new(issue, &instance("Rack", "native::Rack").replace("/>", &format!(">{children}</Model>")))
}

#[test]
fn children_come_from_new_and_from_the_assembly() {
    for issue in ISSUES {
        let rig = rack(issue, &[["cells", "C", "native::Cell"], ["others", "Far", "probe_c::Battery"]]);
        let rig = rig.triggering(&["Rack.Add", "Rack.List"]);
        let fields = "Rack.names Rack/A.age Rack/B.age Rack/C.age Rack/Fan.speed /Ledger.made";
        for mode in MODES {
            let found = rig.values(&format!("once.smpsed --for 2s {mode}"), fields);
            assert_eq!(found, r#""A C B Late Fan Far "; 2; 2; 2; 3; 4"#, "{issue} {mode}");
        }
    }
}

#[test]
fn a_child_that_its_parent_deletes_leaves_the_simulation() {
    for issue in ISSUES {
        let rig = rack(issue, &[["others", "Far", "probe_c::Battery"]]).triggering(&[
            "Rack.Prune",
            "Rack.Clear",
            "Rack.List",
        ]);
        for mode in ["", "--no-batch"] {
            let found = rig.values(&format!("once.smpsed --for 3s {mode}"), "Rack.names Rack/B.age /Ledger.deleted");
            assert_eq!(found, r#""B "; 3; 1"#);
        }
        let simulation = rig.open();
        execute(&simulation, "/Rig/Rack.Prune");
        execute(&simulation, "/Rig/Rack.Clear");
        let left = ["A", "B", "Fan", "Far"].map(|name| find(&simulation, &format!("/Rig/Rack/{name}")).is_some());
        assert_eq!(left, [false, true, false, false]);
    }
}

#[test]
fn a_restore_makes_a_deleted_child_again_and_deletes_a_later_one() {
    let mut simulation = rack("2025", &[]).open();
    simulation.run_for(Duration::from_secs(1)).unwrap();
    let breakpoint = simulation.store().unwrap();
    execute(&simulation, "/Rig/Rack.Prune");
    execute(&simulation, "/Rig/Rack.Add");
    simulation.restore(&breakpoint).unwrap();
    simulation.run_for(Duration::from_secs(1)).unwrap();
    execute(&simulation, "/Rig/Rack.List");
    let values = ["/Rig/Rack.names", "/Rig/Rack/A.age"].map(|path| simulation.get(path).unwrap().to_string());
    // The model's container adds at its end.
    assert_eq!(values, [r#""B A Fan ""#, "2"]);
}

#[test]
fn the_simulator_deletes_each_component_once() {
    let simulation = rack("2020", &[["cells", "C", "native::Cell"]]).open();
    let simulator = simulation.simulator();
    let delete = |path: &str| {
        let component = find(&simulation, path).unwrap();
        simulator.delete_component(simulator.container_of(component).unwrap().unwrap(), component).unwrap();
        simulation.get("/Ledger.deleted").unwrap().to_string()
    };
    assert_eq!(delete("/Rig/Rack/B"), "1");
    assert_eq!(delete("/Rig/Rack"), "3");
}

#[test]
fn an_entry_point_that_is_made_for_each_event_takes_no_more_room() {
    let mut simulation = rack("2020", &[]).open();
    execute(&simulation, "/Rig/Rack.Time");
    simulation.run_for(Duration::from_secs(1)).unwrap();
    assert_eq!(simulation.get("/Rig/Rack.timers").unwrap().to_string(), "1000");
    assert!(find(&simulation, "/Rig/Rack.Timer").is_some());
    assert_eq!(find(&simulation, "/Rig/Rack.Timer_2"), None);
}

#[test]
fn what_a_container_refuses_fails_the_scenario_with_the_way_round() {
    let ran = rack("2020", &[["cells", "Far", "probe_c::Battery"]]).run("--for 1s");
    ran.ends(1, &["/Rig/Rack.cells cannot take /Rig/Rack/Far", "it is of another class", "in another sandbox"]);
}

#[test]
fn a_sandbox_for_each_instance_is_refused_with_the_way_round() {
    let ran = rack("2025", &[]).run("--for 1s --isolate instance");
    ran.ends(1, &["cannot have a sandbox for each instance", "isolate = \"package\""]);
}

#[test]
fn smpws_own_base_throws_and_catches_beside_native_models() {
    for issue in ISSUES {
        for battery in ["native::Battery", "probe_c::Battery"] {
            let models = instance("Battery", battery) + &instance("Lamp", "native::Lamp");
            let rig = Rig::new(issue, &(models + &link("Interface", "Lamp", "Battery"))).triggering(&["Lamp.Step"]);
            assert_eq!(rig.values("once.smpsed --for 2s", "Lamp.drawn Lamp.refused Battery.charge"), "2; true; 8");
            rig.triggering(&["Lamp.Blow"]).run("once.smpsed --for 2s").ends(3, &["too bright (Blown)"]);
        }
        Rig::new(issue, &instance("Broken", "native::Lamp")).run("--for 1s").ends(1, &["broken from the start"]);
    }
}
