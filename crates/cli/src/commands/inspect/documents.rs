//! `smpw inspect` of documents without packages: an outline of what each one says.

use std::io::{self, Write};

use serde_json::{Value as Json, json};
use smpw_smdl::outline::{Entry, outline};

use super::{Inventory, cut, write_table};
use crate::{
    console::{self, Console, results},
    inputs::Inputs,
};

pub fn show(inputs: &Inputs, as_json: bool, console: &Console) -> smpw::Result<()> {
    let (documents, given, warnings) = inputs.opener(console)?.documents(&inputs.files)?;
    console.findings(&warnings);
    let outlines = given.iter().map(|&id| (documents.source(id).name(), outline(&documents[id])));
    if as_json {
        // It has the keys of any other inventory, with nothing in them.
        let mut report = json!(Inventory::default());
        let with_file = |(file, entry): (&str, Entry)| {
            let mut document = to_json(&entry);
            document["file"] = file.into();
            document
        };
        report["documents"] = outlines.map(with_file).collect();
        return console::json(report);
    }
    results(|out| {
        outlines.enumerate().try_for_each(|(index, (file, entry))| {
            writeln!(out, "{}{}", if index > 0 { "\n" } else { "" }, smpw::printable(file))?;
            write_entries(out, 1, &[entry])
        })
    })
}

fn to_json(entry: &Entry) -> Json {
    let Entry { kind, name, detail, description, parts } = entry;
    let parts: Vec<_> = parts.iter().map(to_json).collect();
    json!({ "kind": kind, "name": name, "detail": detail, "description": description, "parts": parts })
}

/// Neighbours without parts make one table.
fn write_entries(out: &mut dyn Write, depth: usize, entries: &[Entry]) -> io::Result<()> {
    let row = |entry: &Entry| [entry.kind.clone(), entry.name.clone(), cut(&entry.detail), cut(&entry.description)];
    for table in entries.chunk_by(|first, second| first.parts.is_empty() && second.parts.is_empty()) {
        write_table(out, &"  ".repeat(depth), table.iter().map(row))?;
        write_entries(out, depth + 1, &table[0].parts)?;
    }
    Ok(())
}
