//! Sorts inputs by their content, and lets no package or bundle in that the user does not trust.

use std::{
    collections::{HashMap, HashSet},
    io,
    path::Path,
    sync::Arc,
};

use smpw_loader::bundle::{self, Bundle, Trust};
use smpw_smdl::{Diagnostic, Diagnostics, Files, Text};

use super::MANIFEST;
use crate::{
    BundleEntry, Result,
    bundle::{PACKAGE_MANIFESTS, Signer},
    error::note,
    scenario::{
        Content, PackageSettings, blocks,
        files::{AllFiles, Sources, file_name, folder_of, join},
        manifest::{Manifest, Origin},
        package::Gate,
    },
};

/// A package that may be compiled: its file, its bytes, its settings and its signer.
type Admitted = (Text, Arc<Vec<u8>>, PackageSettings, Option<Signer>);

#[derive(Default)]
pub(super) struct Sorter {
    pub sources: AllFiles,
    pub findings: Diagnostics,
    pub manifest: Manifest,
    pub gate: Gate,
    pub packages: Vec<Admitted>,
    pub documents: Vec<String>,
    pub bundles: Vec<BundleEntry>,
    seen: HashSet<String>,
    has_blocks: bool,
    /// The identity of the user's scenario file.
    scenario: Option<String>,
    /// The positions of its `[[package]]` tables, by the identity of their files.
    tables: HashMap<String, usize>,
}

impl Sorter {
    pub fn sort(files: Sources, inputs: &[Text], trust: &Trust, findings: Diagnostics) -> Self {
        let mut sorter = Self { sources: AllFiles { files, bundles: Vec::new() }, findings, ..Self::default() };
        // The scenario has pins and keys for the other inputs, wherever it stands among them.
        let mut located = inputs.iter().filter_map(|input| sorter.locate(input).ok());
        if let Some((name, bytes)) = located.find(|(name, bytes)| Content::of(name, bytes) == Content::Scenario) {
            sorter.read_scenario(&name, &bytes);
        }
        sorter.gate = Gate::new(trust, &sorter.manifest.trust, &sorter.sources.files, &mut sorter.findings);
        inputs.iter().for_each(|input| sorter.add(input));
        let has_models = sorter.manifest.composed.iter().any(|composed| composed.document.assembly().is_some());
        if sorter.documents.is_empty() && !has_models && !sorter.findings.has_errors() {
            sorter.add_bundled_scenario();
        }
        // A bundle that was refused would be missed too.
        if !sorter.findings.has_errors() {
            sorter.findings.extend(bundle::resolve(&sorter.sources.bundles).err().map(Diagnostic::error));
        }
        sorter
    }

    fn read_scenario(&mut self, name: &str, bytes: &[u8]) {
        let origin = if self.sources.files.memory.is_some() { Origin::Memory } else { Origin::Disk };
        self.manifest = Manifest::read(name, bytes.to_vec(), origin, &mut self.findings);
        self.scenario = Some(self.sources.identity(name));
        for (index, (file, _)) in self.manifest.packages.iter().enumerate() {
            if self.tables.insert(self.table_key(file), index).is_some() {
                self.findings.push(file.error(format_args!("`{file}` has a [[package]] table already")));
            }
        }
    }

    /// What all names of a file have in common, whether or not its bundle has been read.
    fn table_key(&self, name: &str) -> String {
        let files = &self.sources.files;
        match self.archive_above(name) {
            Some(archive) => {
                join(&files.identity(archive), &Sources::normal(name[archive.len()..].trim_start_matches('/')))
            }
            None => files.identity(name),
        }
    }

    /// The bundle that a name such as `power.smpb/power.smpcfg` leads into.
    fn archive_above<'a>(&self, name: &'a str) -> Option<&'a str> {
        let files = &self.sources.files;
        let mut above = Path::new(name).ancestors().skip(1).filter_map(Path::to_str);
        above.find(|file| files.is_file(file) && files.fetch(file).is_ok_and(|bytes| bundle::is_archive(&bytes)))
    }

    fn table(&self, name: &str) -> Option<&PackageSettings> {
        self.tables.get(&self.table_key(name)).map(|index| &self.manifest.packages[*index].1)
    }

    fn add(&mut self, input: &Text) {
        let added = match self.archive_above(input) {
            Some(archive) => self.add_file(&input.with(archive)).and_then(|()| self.add_entry(input, archive)),
            None if self.is_blocks(input) => self.add_blocks(input),
            None => self.add_file(input),
        };
        let _ = note(&mut self.findings, added);
    }

    /// Whether an input stands for the package that is built in: it has that name, and is no file and no scenario.
    fn is_blocks(&self, input: &str) -> bool {
        let files = &self.sources.files;
        blocks::is_named_by(input) && !files.is_file(input) && !files.is_file(&join(input, MANIFEST))
    }

    /// It is part of the simulator, so it needs no signature.
    fn add_blocks(&mut self, input: &Text) -> Result<()> {
        let name = input.with("blocks");
        if !std::mem::replace(&mut self.has_blocks, true) {
            let settings = self.table(input).unwrap_or(&self.manifest.defaults).clone();
            Gate::check_pin(&name, blocks::CODE, settings.sha256.as_ref())?;
            self.packages.push((name, Arc::new(blocks::CODE.to_vec()), settings, None));
        }
        Ok(())
    }

    /// The file that an input stands for, and what it holds.
    fn locate(&self, input: &Text) -> Result<(Text, Arc<Vec<u8>>)> {
        let files = &self.sources.files;
        let is_folder = files.is_folder(input);
        let name = if is_folder { input.with(join(input, MANIFEST)) } else { input.clone() };
        let bytes = files.fetch(&name).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound if is_folder => input
                .error(format_args!("the folder `{input}` has no {MANIFEST}"))
                .with_help("add one, or name the packages and documents themselves"),
            io::ErrorKind::NotFound => {
                let error = name.error(format_args!("cannot read `{name}`: there is no such file"));
                let (mut siblings, is_package) = (files.siblings(&name), name.ends_with(".wasm"));
                let has_sources = siblings.iter().any(|file| PACKAGE_MANIFESTS.contains(&file.as_str()));
                siblings.retain(|file| !is_package || file.ends_with(".wasm"));
                if is_package && has_sources && siblings.is_empty() {
                    error.with_help("its sources are there: `smpw build` makes it")
                } else {
                    error.suggest(file_name(&name), siblings)
                }
            }
            _ => name.error(format_args!("cannot read `{name}`: {cause}")),
        })?;
        Ok((name, bytes))
    }

    fn add_file(&mut self, input: &Text) -> Result<()> {
        let (name, bytes) = self.locate(input)?;
        let (identity, content) = (self.sources.identity(&name), Content::of(&name, &bytes));
        if !self.seen.insert(identity.clone()) {
            return Ok(());
        }
        let refuse =
            |what: &str, help: &str| Err(name.error(format_args!("`{name}` is {what}")).with_help(help).into());
        // What lies beside a bundle has nothing to do with it.
        if content != Content::Archive {
            self.sources.files.own(folder_of(&name), content == Content::Scenario);
        }
        match content {
            Content::Package => {
                let settings = self.table(&name).unwrap_or(&self.manifest.defaults).clone();
                let signer = self.gate.admit(&self.sources.files, &name, &bytes, settings.sha256.as_ref())?;
                self.packages.push((name, bytes, settings, signer));
            }
            Content::Archive => self.add_bundle(&name, &bytes)?,
            _ if self.table(&name).is_some() => return Err(not_a_package(&name)),
            Content::Document => self.documents.push(name.to_string()),
            Content::Scenario if self.scenario == Some(identity) => {
                let tabled = self.manifest.packages.iter().map(|(file, _)| file);
                let inputs: Vec<_> = self.manifest.inputs.iter().chain(tabled).cloned().collect();
                let mut distinct = HashSet::new();
                inputs.iter().filter(|input| distinct.insert(input.as_str())).for_each(|input| self.add(input));
            }
            Content::Scenario => return refuse("a second scenario", "a run has one; list the other's inputs in it"),
            Content::Breakpoint => return refuse("a breakpoint", "give it to --restore, with the inputs it came from"),
            Content::Unknown if is_xsmp_text(&name) => {
                let help = "with `tool 'smp'` in `xsmp.project`, XSMP Modeler writes the XML of a catalogue to \
                            `smdl-gen/*.smpcat`; give such files";
                return refuse("in the text format of XSMP, and smpw reads the XML of the standard", help);
            }
            Content::Unknown => {
                let what = if bytes.is_empty() { "empty" } else { "of no known kind" };
                let kinds = "an input is a WebAssembly component, an XML document of SMP, a bundle, or a smpw.toml";
                return refuse(what, kinds);
            }
        }
        Ok(())
    }

    fn add_bundle(&mut self, name: &Text, bytes: &[u8]) -> Result<()> {
        let shared = self.table(name).unwrap_or(&self.manifest.defaults).clone();
        let signer = self.gate.admit(&self.sources.files, name, bytes, shared.sha256.as_ref())?;
        let bundle = Bundle::read(name, bytes).map_err(|cause| name.error(cause))?;
        self.findings.extend(bundle.warnings().iter().cloned());
        for (entry, code) in bundle.components() {
            let own = self.tables.get(&join(&self.sources.files.identity(name), &entry[bundle.name().len() + 1..]));
            let own = own.map(|index| &self.manifest.packages[*index]);
            let of_bundle = self.tables.get(&self.table_key(name)).map(|index| &self.manifest.packages[*index].0);
            if let Some(((file, _), bundle)) = own.zip(of_bundle)
                && !Sources::normal(file).starts_with(&format!("{}/", Sources::normal(bundle)))
            {
                return Err(file.error(format_args!("name its bundle as that one's table does: `{bundle}`")).into());
            }
            let (file, own) = (name.with(entry), own.map(|(_, settings)| settings));
            Gate::check_pin(&file, code, own.and_then(|own| own.sha256.as_ref()))?;
            self.packages.push((file, Arc::new(code.to_vec()), own.unwrap_or(&shared).bundled(), None));
        }
        self.bundles.push(BundleEntry::of(&bundle, bytes, signer));
        self.sources.bundles.push(bundle);
        Ok(())
    }

    /// Adds a file in a bundle, unless that bundle has been refused.
    fn add_entry(&mut self, input: &Text, archive: &str) -> Result<()> {
        let files = &self.sources.files;
        let same = |bundle: &&Bundle| files.identity(bundle.name()) == files.identity(archive);
        let Some(bundle) = self.sources.bundles.iter().find(same) else { return Ok(()) };
        let name = input.with(format!("{}{}", bundle.name(), &input[archive.len()..]));
        let bytes = Files::read(bundle, &name).map_err(|_| {
            let error = input.error(format_args!("there is no `{input}` in the bundle"));
            let entries = || bundle.entries().map(|(entry, _)| entry);
            match entries().find(|entry| file_name(entry) == file_name(input)) {
                Some(elsewhere) => error.with_help(format_args!("did you mean `{elsewhere}`?")),
                None => error.suggest(file_name(input), entries().map(|entry| file_name(&entry).to_owned())),
            }
        })?;
        match Content::of(&name, &bytes) {
            // It has come with its bundle.
            Content::Package => {}
            _ if self.table(input).is_some() => return Err(not_a_package(input)),
            Content::Document if self.seen.insert(bundle.identity(&name)) => self.documents.push(name.to_string()),
            Content::Document => {}
            _ => return Err(input.error(format_args!("`{input}` is neither a package nor a document")).into()),
        }
        Ok(())
    }

    /// Takes the documents and the plan of the scenario that a bundle has at its top.
    fn add_bundled_scenario(&mut self) {
        let mut scenarios = self.sources.bundles.iter().filter_map(|bundle| {
            let name = join(bundle.name(), MANIFEST);
            Some((bundle.name().to_owned(), Files::read(bundle, &name).ok()?, name))
        });
        let Some((archive, bytes, name)) = scenarios.next() else { return };
        if let Some((other, ..)) = scenarios.next() {
            let error = Diagnostic::error(format_args!("both `{archive}` and `{other}` have a scenario"));
            let help = format_args!("name the documents to load, as in `{archive}/NAME.smpasb`");
            return self.findings.push(error.with_help(help));
        }
        let bundled = Manifest::read(&name, bytes, Origin::Bundle, &mut self.findings);
        for input in &bundled.inputs {
            let added = if blocks::is_named_by(input) && self.sources.read(input).is_err() {
                self.add_blocks(input)
            } else if input.starts_with(&format!("{archive}/")) && !input[archive.len()..].contains("/../") {
                self.add_entry(input, &archive)
            } else {
                Err(input.error("a scenario in a bundle can name only the files of that bundle").into())
            };
            let _ = note(&mut self.findings, added);
        }
        self.manifest.fill_from(bundled);
    }
}

fn not_a_package(file: &Text) -> crate::Error {
    file.error(format_args!("`{file}` is not a package")).into()
}

/// Whether a file is named as XSMP Modeler's sources are: `xsmp.project`, `*.xsmpcat`, `*.xsmpasb` and so on.
fn is_xsmp_text(name: &str) -> bool {
    name.ends_with("xsmp.project") || name.rsplit_once('.').is_some_and(|(_, ending)| ending.starts_with("xsmp"))
}
