//! J: from files to a connected simulation; and breakpoints of it.

use std::cell::RefCell;
use std::fmt::Write;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use smpw::{ObjectId, Value};

use crate::measure::{Work, in_child};
use crate::report::{Report, Unit};
use crate::rig::{guest, opener, periods, root};

/// Writes a scenario of `count` counters in one group, each with a task and an event of its own.
fn write_scenario(folder: &Path, count: usize) -> Result<()> {
    const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
    let (mut models, mut tasks, mut events) = (String::new(), String::new(), String::new());
    for index in 0..count {
        writeln!(models, r#"<Model Name="M{index}" Container="children" Implementation="blocks::Counter"/>"#)?;
        let trigger = format!(
            r#"<Activity xsi:type="Schedule:Trigger" Id="A{index}" Name="A"><EntryPoint>/All/M{index}.Count</EntryPoint></Activity>"#
        );
        writeln!(tasks, r#"<Task Id="T{index}" Name="T{index}">{trigger}</Task>"#)?;
        let timing = r#"SimulationTime="PT0.01S" CycleTime="PT0.01S" RepeatCount="-1""#;
        let task = format!(r##"<Task xlink:title="T{index}" xlink:href="#T{index}"/>"##);
        writeln!(
            events,
            r#"<Event xsi:type="Schedule:SimulationEvent" Id="E{index}" Name="E{index}" {timing}>{task}</Event>"#
        )?;
    }
    let assembly = format!(
        r#"<Assembly:Assembly Id="All" Name="All" xmlns:Assembly="http://www.ecss.nl/smp/2025/Smdl/Assembly">
        <Model Name="All" Implementation="blocks::Group">{models}</Model></Assembly:Assembly>"#
    );
    let schedule = format!(
        r#"<Schedule:Schedule Id="S" Name="S" xmlns:Schedule="http://www.ecss.nl/smp/2025/Smdl/Schedule"
        xmlns:xlink="http://www.w3.org/1999/xlink" {XSI}>{tasks}{events}</Schedule:Schedule>"#
    );
    std::fs::write(folder.join("all.smpasb"), assembly)?;
    std::fs::write(folder.join("all.smpsed"), schedule)?;
    std::fs::copy(guest("blocks"), folder.join("blocks.wasm"))?;
    Ok(std::fs::write(folder.join("smpw.toml"), "version = 1\ninputs = ['blocks.wasm', 'all.smpasb', 'all.smpsed']\n")?)
}

/// Opens a scenario and connects it, in a process that has done nothing yet.
pub fn start(scenario: &str, models: usize) -> Result<Duration> {
    let started = Instant::now();
    let simulation = opener().open([scenario])?.simulation()?;
    let took = started.elapsed();
    let (found, events) =
        (simulation.simulator().subtree(ObjectId::SIMULATOR)?.len(), simulation.simulator().next_event_time());
    ensure!(found > models && events.is_some(), "the scenario has only {found} components, or no events");
    Ok(took)
}

pub fn run(report: &mut Report) -> Result<()> {
    const NAME: &str = "J Set-up of 10,000, from XML";
    let (small, large) = (tempfile::tempdir()?, tempfile::tempdir()?);
    write_scenario(small.path(), 10_000)?;
    if report.wants(NAME) {
        let base = in_child(&["start", &small.path().to_string_lossy(), "10000"], 25)?;
        report.timed(NAME, base.nanos, Unit::BareCalls, Some(600_000.0), "");
        report.row(
            "J Peak memory of the process",
            &format!("{:.1} MiB", base.peak_mebibytes),
            (base.peak_mebibytes, "MiB"),
            Some(64.0),
            "",
        );
        write_scenario(large.path(), 100_000)?;
        let tenfold = in_child(&["start", &large.path().to_string_lossy(), "100000"], 5)?;
        report.row(
            "J Set-up of 100,000",
            &format!("{:.1} ms", tenfold.nanos / 1e6),
            (tenfold.nanos / base.nanos, "of 10,000"),
            Some(12.0),
            "",
        );
        let memory = (tenfold.peak_mebibytes / base.peak_mebibytes, "of 10,000");
        report.row("J Peak memory for 100,000", &format!("{:.1} MiB", tenfold.peak_mebibytes), memory, Some(12.0), "");
    }
    if report.wants("Store and Restore") {
        breakpoints(report, small.path())?;
    }
    const SATELLITE: &str = "Start of the satellite";
    if report.wants(SATELLITE) {
        let start = in_child(&["start", &root().join("examples/satellite").to_string_lossy(), "8"], 9)?;
        report.timed(SATELLITE, start.nanos, Unit::BareCalls, Some(300_000.0), "");
    }
    Ok(())
}

fn breakpoints(report: &mut Report, scenario: &Path) -> Result<()> {
    let mut simulation = opener().open([scenario])?.simulation()?;
    simulation.run_for(periods(3))?;
    let breakpoint = simulation.store()?;
    simulation.run_for(periods(4))?;
    let simulation = Rc::new(RefCell::new(simulation));
    let (storing, restoring) = (simulation.clone(), simulation.clone());
    let mut store: Work =
        Box::new(move |times| Ok((0..times).try_for_each(|_| storing.borrow().store().map(drop)).map(|()| times)?));
    let mut restore: Work = Box::new(move |times| {
        Ok((0..times).try_for_each(|_| restoring.borrow_mut().restore(&breakpoint)).map(|()| times)?)
    });
    report.measure("Store of those 10,000", &mut store, Unit::BareCalls, Some(120_000.0))?;
    report.measure("Restore of those 10,000", &mut restore, Unit::BareCalls, Some(120_000.0))?;
    simulation.borrow_mut().run_for(periods(2))?;
    ensure!(simulation.borrow().get("/All/M9999.count")? == Value::from(5_i64), "the restored run counts wrongly");
    Ok(())
}
