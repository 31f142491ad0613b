//! `smpw.toml`, which `docs/scenarios.md` describes.

mod compose;
mod table;

use std::{
    cell::RefCell,
    collections::HashMap,
    path::{Path, PathBuf},
};

use smpw_sandbox::Grant;
use smpw_smdl::{Diagnostic, Diagnostics, Source, Text, decode};
use toml::de::{DeTable, DeValue};

pub(super) use self::compose::Composed;
use self::table::{Context, Item, Table};
use super::{
    PackageSettings,
    files::{Sources, folder_of, join},
    package::{FAULT_POLICIES, ISOLATIONS},
};
use crate::{Assignment, InitialState, RunSettings, initial_state::Restore};

const VERSION: u64 = 1;
const MAX_SIZE: usize = 16 << 20;

/// Where a scenario file comes from, which decides how much it may say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Disk,
    /// It may name no file of this machine.
    Memory,
    /// Nor may it set anything for packages.
    Bundle,
}

/// What a scenario file says. Its paths have been joined to its folder.
#[derive(Default)]
pub(super) struct Manifest {
    pub title: Option<String>,
    pub inputs: Vec<Text>,
    pub include: Vec<Text>,
    pub trust: Vec<Text>,
    pub breakpoints: Option<PathBuf>,
    pub max_sandboxes: Option<u32>,
    pub batch: Option<bool>,
    pub plan: RunSettings,
    /// The documents that it spells itself.
    pub composed: Vec<Composed>,
    pub defaults: PackageSettings,
    pub packages: Vec<(Text, PackageSettings)>,
}

impl Manifest {
    /// Reads as much as it can.
    pub fn read(name: &str, bytes: Vec<u8>, origin: Origin, findings: &mut Diagnostics) -> Self {
        if bytes.len() > MAX_SIZE {
            findings.push(Diagnostic::error(format_args!("`{name}` is larger than {} MiB", MAX_SIZE >> 20)));
            return Self::default();
        }
        let Some(source) = decode(name, bytes, findings) else { return Self::default() };
        match DeTable::parse(source.text()) {
            Ok(root) => {
                let context = Context { source: &source, findings: RefCell::new(findings) };
                Reader { folder: folder_of(name), origin }.root(Table::new(&context, root.get_ref()), &context)
            }
            Err(error) => {
                findings.push(syntax_error(&source, &error));
                Self::default()
            }
        }
    }

    /// Takes from a bundle's scenario what this one leaves open.
    pub fn fill_from(&mut self, Self { title, plan: bundled, composed, .. }: Self) {
        self.composed.splice(..0, composed);
        self.title = self.title.take().or(title);
        // It names no files, so it has no say in how often one is written.
        self.plan = RunSettings { store_every: None, ..bundled }.overlaid(std::mem::take(&mut self.plan));
    }
}

fn syntax_error(source: &Source, error: &toml::de::Error) -> Diagnostic {
    let span = error.span().unwrap_or(0..0);
    let place = source.place(span);
    let (before, after) = source.text().split_at(place.span().start as usize);
    let line = [before.rsplit('\n').next(), after.split('\n').next()].map(Option::unwrap_or_default).concat();
    let finding = place.error(format_args!("this is not valid TOML: {}", error.message()));
    if line.contains(['“', '”', '‘', '’', '„']) {
        finding.with_help("write straight quotes, `\"`, in place of the curly ones")
    } else if line.contains('\u{a0}') {
        finding.with_help("the line holds a no-break space; write a plain one")
    } else if line.starts_with("```") {
        finding.with_help("this is a code fence of Markdown; remove it")
    } else if line.contains('\\') {
        finding.with_help("write `/` between folders, or put the path in single quotes")
    } else {
        finding
    }
}

/// Where the keys belong that are most often written under the wrong heading.
fn home_of(key: &str) -> Option<&'static str> {
    Some(match key {
        "version" | "title" | "inputs" | "include" | "trust" | "breakpoints" | "max_sandboxes" => {
            "before the first table"
        }
        "for" | "set" | "print" | "record" | "every" | "out" | "plot" | "store" | "speed" | "batch" => "under [run]",
        "isolate" | "confined" | "on_fault" | "strict" | "seed" | "folders" => "under [defaults] or [[package]]",
        "at" | "call" | "emit" => "under [[event]]",
        "file" | "sha256" => "under [[package]]",
        _ => return None,
    })
}

#[derive(Clone, Copy)]
struct Reader<'f> {
    folder: &'f str,
    origin: Origin,
}

impl Reader<'_> {
    fn root(self, mut root: Table<'_, '_>, context: &Context<'_>) -> Manifest {
        let mut manifest = Manifest::default();
        match root.get("version", |item| Some((item.count::<u64>()?, item.place()))) {
            Some((VERSION, _)) => {}
            Some((other, place)) => {
                let error = place.error(format_args!("this smpw reads version {VERSION} of the file, not {other}"));
                context.report(if other > VERSION {
                    error.with_help("it needs a later release of smpw")
                } else {
                    error
                });
                return manifest;
            }
            None if root.has("version") => {}
            None => {
                let error = context.source.place(0..0).error("the scenario does not say its version");
                context.report(error.with_help(format_args!("start it with `version = {VERSION}`")));
            }
        }
        manifest.title = root.get("title", Item::text).map(|title| title.to_string());
        root.update("inputs", &mut manifest.inputs, |item| item.list(|item| self.name(item)));
        root.update("include", &mut manifest.include, |item| self.own(item)?.list(|item| self.name(item)));
        manifest.breakpoints = root.get("breakpoints", |item| self.path(item));
        root.update("trust", &mut manifest.trust, |item| self.own(item)?.list(|item| self.name(item)));
        manifest.max_sandboxes = root.get("max_sandboxes", |item| self.own(item)?.count());
        manifest.composed = compose::documents(&mut root, context.source);
        if let Some(mut run) = root.get("run", Item::table) {
            manifest.plan = self.plan(&mut run);
            manifest.batch = run.get("batch", Item::flag);
            run.finish("under [run]", home_of);
        }
        if let Some(mut defaults) = root.get("defaults", |item| self.own(item)?.table()) {
            self.settings(&mut defaults, &mut manifest.defaults);
            defaults.finish("under [defaults]", home_of);
        }
        let defaults = &manifest.defaults;
        root.update("package", &mut manifest.packages, |item| {
            Some(self.packages(self.own(item)?.list(Some)?, defaults))
        });
        if !root.has("inputs") && !root.has("package") {
            let error = context.source.place(0..0).error("the scenario has no inputs");
            context.report(error.with_help("list its packages and documents: `inputs = [\"a.wasm\", \"a.smpasb\"]`"));
        }
        root.finish("in the scenario", home_of);
        manifest
    }

    /// A key that only the user's own scenario may have.
    fn own<'a, 'c>(self, item: Item<'a, 'c>) -> Option<Item<'a, 'c>> {
        if self.origin == Origin::Bundle {
            let message = format!("`{}` is passed over: it never comes from inside a bundle", item.key);
            item.context.report(item.place().warning(message));
            return None;
        }
        Some(item)
    }

    /// The name of one of the scenario's files.
    fn name(self, item: Item<'_, '_>) -> Option<Text> {
        let name = item.text()?;
        if name.is_empty() || name.contains(char::is_control) {
            // In double quotes, the `\n` of `out\new.csv` is a line break.
            return item.refuse("the name of a file, with `/` between its folders");
        }
        Some(name.with(join(self.folder, &name.replace('\\', "/"))))
    }

    /// The name of a file of this machine.
    fn path(self, item: Item<'_, '_>) -> Option<PathBuf> {
        if self.own(item).map(|_| self.origin)? == Origin::Memory {
            let message = format!("`{}` is passed over: a scenario in memory reaches no files", item.key);
            // A page offers its own downloads in place of these.
            if !(cfg!(target_family = "wasm") && matches!(item.key, "out" | "plot" | "store" | "trace")) {
                item.context.report(item.place().warning(message));
            }
            return None;
        }
        self.name(item).map(|name| name.as_str().into())
    }

    /// A file that only `smpw run` writes, and so one that nobody misses in a scenario in memory.
    fn output(self, item: Item<'_, '_>) -> Option<PathBuf> {
        if self.origin == Origin::Memory { None } else { self.path(item) }
    }

    fn plan(self, run: &mut Table<'_, '_>) -> RunSettings {
        let paths = |item: Item<'_, '_>| item.list(Item::text);
        let output = |item: Item<'_, '_>, check: fn(&Path) -> Result<(), &'static str>| {
            let path = self.output(item)?;
            check(&path).map_or_else(|needed| item.refuse(needed), |()| Some(path))
        };
        let mut set = Vec::new();
        run.get("set", |item| assignments(item, "", &mut set));
        RunSettings {
            duration: run.get("for", Item::duration),
            start: InitialState { restore: run.get("restore", |item| self.path(item)).map(Restore::File), set },
            print: run.get("print", paths).unwrap_or_default(),
            record: run.get("record", paths).unwrap_or_default(),
            every: run.get("every", Item::period),
            out: run.get("out", |item| output(item, RunSettings::check_out)),
            plot: run.get("plot", |item| output(item, RunSettings::check_plot)),
            plot_only: run.get("plot_only", paths).unwrap_or_default(),
            store: run.get("store", |item| self.output(item)),
            store_every: run.get("store_every", Item::period),
            speed: run.get("speed", Item::positive),
            timeout: run.get("timeout", Item::period),
            trace: run.get("trace", |item| self.output(item)),
        }
    }

    /// The table of a package in a bundle starts from that of the bundle, wherever that stands.
    fn packages(self, items: Vec<Item<'_, '_>>, defaults: &PackageSettings) -> Vec<(Text, PackageSettings)> {
        let mut tables = Vec::new();
        for item in items {
            let Some(mut table) = item.table() else { continue };
            let file = table.get("file", |item| self.name(item));
            if !table.has("file") {
                item.refuse::<()>("the name of its file: `file = \"a.wasm\"`");
            }
            tables.push((tables.len(), file, table));
        }
        let normal = |file: &Option<Text>| Sources::normal(file.as_deref().unwrap_or_default());
        tables.sort_by_cached_key(|(_, file, _)| normal(file).len());
        let (mut known, mut packages) = (HashMap::<String, PackageSettings>::new(), Vec::new());
        for (position, file, table) in tables {
            let name = normal(&file);
            let bundle = name.match_indices('/').find_map(|(end, _)| known.get(&name[..end]));
            let settings = self.package(table, bundle.unwrap_or(defaults).clone());
            known.insert(name, settings.clone());
            packages.extend(file.map(|file| (position, (file, settings))));
        }
        packages.sort_by_key(|(position, _)| *position);
        packages.into_iter().map(|(_, package)| package).collect()
    }

    fn package(self, mut table: Table<'_, '_>, mut settings: PackageSettings) -> PackageSettings {
        settings.sha256 = table.get("sha256", |item| {
            let pin = item.text()?;
            let valid = pin.len() == 64 && pin.bytes().all(|byte| byte.is_ascii_hexdigit());
            if valid { Some(pin) } else { item.refuse("64 hexadecimal digits") }
        });
        self.settings(&mut table, &mut settings);
        table.finish("under [[package]]", home_of);
        settings
    }

    fn settings(self, table: &mut Table<'_, '_>, settings: &mut PackageSettings) {
        settings.confinement_chosen |= table.has("confined");
        let PackageSettings { policy, sandbox, .. } = settings;
        macro_rules! update {
            ($target:expr, $read:expr, $($key:ident)*) => {$(table.update(stringify!($key), &mut $target.$key, $read);)*};
        }
        table.update("isolate", &mut policy.isolation, |item| item.choice(ISOLATIONS));
        update!(policy, Item::flag, confined);
        update!(policy, |item| item.choice(FAULT_POLICIES), on_fault);
        update!(sandbox, Item::flag, strict);
        update!(sandbox, Item::count, seed table_elements handles);
        update!(sandbox, |item| item.list(|item| self.grant(item)), folders);
        update!(sandbox, Item::size, memory_bytes message_bytes compile_bytes);
        update!(sandbox, |item| Some(std::time::Duration::from_nanos(item.period()?.nanos() as u64)), call_time);
        update!(sandbox, |item| item.count().map(Some), fuel);
        update!(policy.limits, Item::count, call_depth events_per_instant scheduled_events objects links names);
        update!(policy.limits, Item::size, text_bytes field_bytes log_bytes persisted_bytes);
    }

    fn grant(self, item: Item<'_, '_>) -> Option<Grant> {
        let mut table = item.table()?;
        if !table.has("host") || !table.has("guest") {
            item.refuse::<()>("tables such as `{ host = \"data\", guest = \"/data\" }`");
        }
        let writable = table.get("writable", Item::flag).unwrap_or(false);
        let guest = table.get("guest", Item::text);
        let host = table.get("host", |item| {
            let host = self.path(item)?;
            if host.is_dir() { Some(host) } else { item.refuse("a folder that exists") }
        });
        table.finish("in a grant", |_| None);
        Some(Grant::new(host?, guest?.as_str(), writable))
    }
}

/// Reads `set`: a table of paths and values, in which a table within continues the path, or a list of `PATH=VALUE`.
fn assignments(item: Item<'_, '_>, prefix: &str, all: &mut Vec<Assignment>) -> Option<()> {
    if !item.value.get_ref().is_table() {
        let parse = |item: Item<'_, '_>| Assignment::parse(&item.text()?).or_else(|| item.refuse("\"PATH=VALUE\""));
        all.extend(item.list(parse)?);
        return Some(());
    }
    for (place, entry) in item.table()?.items() {
        let path = format!("{prefix}{}", entry.key);
        let value = match entry.value.get_ref() {
            DeValue::Table(_) => {
                assignments(entry, &format!("{path}."), all);
                continue;
            }
            DeValue::String(text) => text.to_string(),
            _ => value_text(entry),
        };
        all.push(Assignment { path: Text::new(path, &place), value: Text::new(value, &entry.place()) });
    }
    Some(())
}

/// A TOML value in the form that `--print` writes.
fn value_text(item: Item<'_, '_>) -> String {
    match item.value.get_ref() {
        DeValue::String(text) => smpw_types::AnySimple::String8(text.to_string()).to_string(),
        DeValue::Integer(integer) => item.integer().map_or_else(|| integer.to_string(), |integer| integer.to_string()),
        DeValue::Float(float) => float.as_str().to_owned(),
        DeValue::Boolean(flag) => flag.to_string(),
        DeValue::Datetime(date) => date.to_string(),
        DeValue::Array(_) => format!("[{}]", item.list(|item| Some(value_text(item))).unwrap_or_default().join(", ")),
        DeValue::Table(_) => {
            let members = item.table().into_iter().flat_map(|table| table.items());
            let members: Vec<_> = members.map(|(_, item)| format!("{}: {}", item.key, value_text(item))).collect();
            format!("{{{}}}", members.join(", "))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> (Manifest, Diagnostics) {
        let mut findings = Diagnostics::new();
        (Manifest::read("sat/smpw.toml", text.into(), Origin::Disk, &mut findings), findings)
    }

    /// The kernel's list cannot be matched exhaustively from here, so its debug form stands in.
    #[test]
    fn every_limit_of_the_kernel_has_its_key() {
        let listed = format!("{:#?}", smpw_kernel::Limits::default());
        let names: Vec<_> = listed.lines().filter_map(|line| Some(line.split_once(':')?.0.trim())).collect();
        assert!(names.contains(&"call_depth"));
        for name in names {
            let (manifest, findings) = read(&format!("version = 1\ninputs = []\n[defaults]\n{name} = 77"));
            assert!(findings.is_empty(), "{findings}");
            assert!(format!("{:#?}", manifest.defaults.policy.limits).contains(&format!(" {name}: 77,")), "{name}");
        }
    }

    #[test]
    fn a_package_starts_from_the_defaults_wherever_they_stand() {
        let (manifest, findings) = read(
            "version = 1\n[[package]]\nfile = 'vendor\\a.wasm'\nconfined = true\nmemory_bytes = '3 MiB'\n\
             [defaults]\nmemory_bytes = 1\nfuel = 0x1_0\ncall_time = '2s'",
        );
        assert!(findings.is_empty(), "{findings}");
        let (file, PackageSettings { policy, sandbox, .. }) = &manifest.packages[0];
        assert_eq!(file.as_str(), "sat/vendor/a.wasm");
        assert!(policy.confined && !manifest.defaults.policy.confined);
        assert_eq!((sandbox.memory_bytes, sandbox.fuel, sandbox.call_time.as_secs()), (3 << 20, Some(16), 2));
    }

    #[test]
    fn values_to_set_keep_their_order() {
        let (manifest, _) = read("version = 1\n[run.set]\nz = 1_000\n'/A/B'.x = [1_0.5, -2,]\nm = 'Safe'");
        let set: Vec<_> = manifest.plan.start.set.iter().map(|one| format!("{}={}", one.path, one.value)).collect();
        assert_eq!(set, ["z=1000", "/A/B.x=[10.5, -2]", "m=Safe"]);
    }
}
