//! `smpw inspect`

mod breakpoint;
mod documents;

use std::{
    fs::File,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use clap::Args;
use serde_json::json;
use smpw::{
    Diagnostic,
    bundle::Trust,
    internal::{Content, write_atomically},
    inventory::{BundleEntry, FeatureEntry, Inventory, ModelEntry, PackageEntry},
    printable,
};

use super::bundles::signature;
use crate::{
    Status,
    console::{self, Console, results},
    inputs::Inputs,
};

/// Longer values and descriptions are cut, but not in JSON.
const WIDEST: usize = 72;

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw inspect demo
  smpw inspect demo/demo.wasm --load --json
  smpw inspect demo/demo.wasm --catalogue --out catalogues

`smpw new demo` and `smpw build demo` make the scenario of these examples.
Packages and bundles alone are only read, and so are documents alone. With both, the simulation is built, but not connected or run.")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Write JSON
    #[arg(long)]
    json: bool,
    /// Start packages in their sandboxes, to list the fields and other features of each model
    #[arg(long)]
    load: bool,
    /// Write the SMDL catalogue of what a package publishes
    #[arg(long, conflicts_with_all = ["json", "load"])]
    catalogue: bool,
    /// Write NAME.smpcat and NAME.smppkg for each package into this folder
    #[arg(long, value_name = "DIR", requires = "catalogue")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        if self.catalogue {
            return self.write_catalogues(console).map(|()| Status::Success);
        }
        let files = &self.inputs.files;
        if let [file] = &files[..]
            && content(file) == Some(Content::Breakpoint)
        {
            return breakpoint::show(file, self.json).map(|()| Status::Success);
        }
        if !self.load && files.iter().all(|file| content(file) == Some(Content::Document)) {
            return documents::show(&self.inputs, self.json, console).map(|()| Status::Success);
        }
        let only_read =
            !self.load && files.iter().all(|file| matches!(content(file), Some(Content::Package | Content::Archive)));
        let inventory = if only_read {
            Inventory::read_files(files, &Trust::read(&self.inputs.trust)?)?
        } else {
            let scenario = self.inputs.open(&self.inputs.opener(console)?, console)?;
            let simulation = scenario.build()?;
            console.findings(simulation.warnings());
            Inventory::of(&scenario, &simulation)?
        };
        if self.json {
            console::json(json!(inventory))?;
        } else {
            results(|out| write_inventory(out, &inventory))?;
            if only_read {
                tracing::info!("no code has run; --load starts it in a sandbox and lists each model's features");
            }
        }
        Ok(if inventory.packages.iter().any(|it| it.refusal.is_some()) { Status::BadInput } else { Status::Success })
    }

    fn write_catalogues(&self, console: &Console) -> smpw::Result<()> {
        let documents = self.inputs.open(&self.inputs.opener(console)?, console)?.catalogues()?;
        match (&self.out, &documents[..]) {
            (_, []) => Err(Diagnostic::error("there is no package among the inputs").into()),
            (None, [[(_, catalogue), _]]) => results(|out| out.write_all(catalogue.as_bytes())),
            (None, _) => {
                Err(Diagnostic::error("there are several packages").with_help("name a folder with --out").into())
            }
            (Some(folder), _) => {
                let files = || documents.iter().flatten().map(|(name, xml)| (folder.join(name), xml.as_bytes()));
                // It may be the catalogue that the package was generated from.
                if let Some((file, _)) = files().find(|(file, xml)| std::fs::read(file).is_ok_and(|old| old != *xml)) {
                    let error = Diagnostic::error(format_args!("`{}` exists, with other contents", file.display()));
                    return Err(error.with_help("remove it, or name another folder").into());
                }
                files().try_for_each(|(file, xml)| {
                    write_atomically(&file, xml).inspect(|()| tracing::info!("wrote {}", file.display()))
                })
            }
        }
    }
}

/// What a plain file holds. A pipe is left unread.
fn content(file: &Path) -> Option<Content> {
    let mut head = Vec::new();
    File::open(Some(file).filter(|file| file.is_file())?).ok()?.take(512).read_to_end(&mut head).ok()?;
    Some(Content::of("", &head))
}

fn write_inventory(out: &mut dyn Write, inventory: &Inventory) -> io::Result<()> {
    let mut sections = 0;
    let mut heading = |out: &mut dyn Write, text: &str| {
        sections += 1;
        writeln!(out, "{}{}", if sections > 1 { "\n" } else { "" }, printable(text.trim_end()))
    };
    for bundle in &inventory.bundles {
        heading(out, &format!("bundle {} {}", bundle.name, bundle.version))?;
        write_bundle(out, bundle)?;
    }
    for package in &inventory.packages {
        let (name, version) = (package.name.as_deref(), package.version.as_deref());
        heading(out, &format!("package {} {}", name.unwrap_or("(unnamed)"), version.unwrap_or_default()))?;
        write_package(out, package, inventory.instances.is_empty())?;
    }
    for instance in &inventory.instances {
        heading(out, &format!("{}  {}", instance.path, instance.model))?;
        write_features(out, "  ", &instance.features)?;
    }
    if !inventory.links.is_empty() {
        heading(out, "links")?;
        let links = inventory.links.iter().map(|link| [link.kind.into(), link.from.clone(), format!("-> {}", link.to)]);
        write_table(out, "  ", links)?;
    }
    if !inventory.events.is_empty() {
        heading(out, "events")?;
        let events = inventory.events.iter().map(|event| {
            let due = event.due.map_or("on Zulu time".into(), |due| format!("at {due}s"));
            [
                event.entry_point.clone().unwrap_or_else(|| "(a global event)".into()),
                due,
                repeats(event.repeat, event.cycle_time),
            ]
        });
        write_table(out, "  ", events)?;
    }
    Ok(())
}

fn write_bundle(out: &mut dyn Write, bundle: &BundleEntry) -> io::Result<()> {
    let mut facts = vec![["file".into(), format!("{} ({} bytes)", bundle.file, bundle.size)]];
    facts.push(["sha256".into(), bundle.sha256.clone()]);
    facts.push(["signature".into(), signature(bundle.signer.as_ref())]);
    // A key of the manifest is the supplier's text, and must not pass for one of the facts above.
    facts.extend(bundle.manifest.iter().map(|(key, value)| ["manifest".into(), format!("{key}: {value}")]));
    facts.extend(bundle.files.iter().map(|(name, size)| ["holds".into(), format!("{name} ({size} bytes)")]));
    facts.extend(bundle.warnings.iter().map(|warning| ["warning".into(), warning.clone()]));
    write_table(out, "  ", facts.into_iter())
}

fn write_package(out: &mut dyn Write, package: &PackageEntry, with_features: bool) -> io::Result<()> {
    let mut facts = vec![["file".into(), format!("{} ({} bytes)", package.file, package.size)]];
    facts.push(["sha256".into(), package.sha256.clone()]);
    facts.extend(package.signer.iter().map(|signer| ["signature".into(), signature(Some(signer))]));
    facts.extend(package.refusal.iter().map(|cause| ["refused".into(), cause.clone()]));
    for (label, names) in [("imports", &package.imports), ("exports", &package.exports)] {
        // `wasi:io/error@0.2.0` and `wasi:io/poll@0.2.0` share a line.
        let split = |name: &String| {
            let (family, rest) = name.split_once('/').unwrap_or((name, ""));
            let (interface, version) = rest.split_at(rest.find('@').unwrap_or(rest.len()));
            (format!("{family}{version}"), interface.to_owned())
        };
        for family in names.iter().map(split).collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0) {
            let interfaces: Vec<_> = family.iter().map(|(_, interface)| &**interface).collect();
            facts.push([label.into(), format!("{}: {}", family[0].0, interfaces.join(", "))]);
        }
    }
    if package.models.is_empty() {
        facts.push(["models".into(), "none is listed; with --load, its code is asked".into()]);
    }
    write_table(out, "  ", facts.into_iter())?;
    let row = |model: &ModelEntry| [format!("model {}", model.name), model.uuid.clone(), cut(&model.description)];
    if !with_features || package.models.iter().all(|model| model.features.is_empty()) {
        return write_table(out, "  ", package.models.iter().map(row));
    }
    package.models.iter().try_for_each(|model| {
        writeln!(out)?;
        write_table(out, "  ", [row(model)].into_iter())?;
        write_features(out, "    ", &model.features)
    })
}

fn write_features(out: &mut dyn Write, indent: &str, features: &[FeatureEntry]) -> io::Result<()> {
    let rows = features.iter().map(|feature| {
        let kind = feature.flags.iter().copied().chain([&*feature.kind]).collect::<Vec<_>>().join(" ");
        let value =
            feature.value.as_ref().map(|value| format!("= {} {}", cut(value), feature.unit.as_deref().unwrap_or("")));
        let (ty, value) = (feature.ty.clone().unwrap_or_default(), value.unwrap_or_default());
        [kind, feature.name.clone(), ty, value.trim_end().to_owned(), cut(&feature.description)]
    });
    write_table(out, indent, rows)
}

fn repeats(repeat: i64, cycle_time: f64) -> String {
    match repeat {
        0 => String::new(),
        ..0 => format!("then every {cycle_time}s"),
        count => format!("then {count} more, every {cycle_time}s"),
    }
}

fn cut(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    line.char_indices().nth(WIDEST).map_or_else(|| line.to_owned(), |(end, _)| format!("{}…", &line[..end]))
}

fn write_table<const N: usize>(
    out: &mut dyn Write,
    indent: &str,
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows: Vec<_> = rows.map(|row| row.map(|cell| printable(&cell).into_owned())).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST);
    let widths: [usize; N] = std::array::from_fn(width);
    rows.iter().try_for_each(|row| {
        let cells = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        let line: String = cells.map(|(cell, width)| format!("{cell:width$}  ")).collect();
        writeln!(out, "{indent}{}", line.trim_end())
    })
}
