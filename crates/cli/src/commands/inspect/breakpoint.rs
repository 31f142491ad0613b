//! `smpw inspect` of a breakpoint, which needs none of its models.

use std::path::Path;

use serde_json::{Value, json};
use smpw::{Diagnostic, Error, internal::read_breakpoint, printable};
use smpw_kernel::Breakpoint;

use super::{repeats, write_table};
use crate::console::{self, results};

pub fn show(file: &Path, as_json: bool) -> smpw::Result<()> {
    let breakpoint = Breakpoint::read(&read_breakpoint(file)?).map_err(|error| {
        let cause = &Error::from(error).into_findings()[0].message;
        Diagnostic::error(format_args!("cannot read `{}`: {cause}", file.display()))
    })?;
    if as_json { console::json(json!({ "breakpoint": to_json(&breakpoint) })) } else { write_text(&breakpoint) }
}

fn write_text(breakpoint: &Breakpoint) -> smpw::Result<()> {
    results(|out| {
        writeln!(out, "breakpoint, format {}", breakpoint.version())?;
        let times = [
            ["simulation time".into(), breakpoint.simulation_time().to_string()],
            ["epoch time".into(), breakpoint.epoch_time().to_string()],
            ["mission time".into(), breakpoint.mission_time().to_string()],
        ];
        write_table(out, "  ", times.into_iter())?;
        writeln!(out, "\ninstances")?;
        let instances = breakpoint.components().map(|component| {
            let persisted = component.persisted.map(|bytes| format!("{bytes} bytes by self-persistence"));
            [component.path, component.type_name, persisted.unwrap_or_default()]
        });
        write_table(out, "  ", instances)?;
        writeln!(out, "\nvalues")?;
        for (path, value) in breakpoint.fields() {
            writeln!(out, "  {}", printable(&format!("{path} = {value}")))?;
        }
        for (path, value) in breakpoint.forced() {
            writeln!(out, "  {}", printable(&format!("{path} is forced to {value}")))?;
        }
        writeln!(out, "\nevents")?;
        let events = breakpoint.events().map(|event| {
            [event.target, format!("at {}", event.due), repeats(event.repeat, event.cycle_time.as_secs_f64())]
        });
        write_table(out, "  ", events)
    })
}

fn to_json(breakpoint: &Breakpoint) -> Value {
    let as_text = |(path, value): (String, smpw::Value)| (path, value.to_string());
    let instances = breakpoint.components().map(
        |component| json!({ "path": component.path, "model": component.type_name, "persisted": component.persisted }),
    );
    let events = breakpoint.events().map(|event| {
        let (due, cycle_time) = (event.due.as_secs_f64(), event.cycle_time.as_secs_f64());
        json!({ "entry_point": event.target, "due": due, "cycle_time": cycle_time, "repeat": event.repeat })
    });
    json!({
        "format": breakpoint.version(),
        "simulation_time": breakpoint.simulation_time().as_secs_f64(),
        "epoch_time": breakpoint.epoch_time().to_string(),
        "mission_time": breakpoint.mission_time().as_secs_f64(),
        "instances": instances.collect::<Value>(),
        "values": breakpoint.fields().map(as_text).collect::<Value>(),
        "forced": breakpoint.forced().map(as_text).collect::<Value>(),
        "events": events.collect::<Value>(),
    })
}
