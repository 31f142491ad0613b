//! Makes components of a few lines of WebAssembly text, and runs them.

use std::path::Path;
use std::process::Command;
use std::sync::{Arc, LazyLock, Mutex};

use smpw_kernel::backend::{Package, Port, Sandbox};
use smpw_kernel::{Environment, Error, EventTime, Fault, LogRecord, Options, Policy, Result, Simulator};
use smpw_sandbox::{Code, Settings};
use smpw_types::{AnySimple, Duration, LogKind, ObjectId, Uuid};
use wit_component::{ComponentEncoder, StringEncoding};
use wit_parser::abi::{AbiVariant, WasmType};
use wit_parser::{Function, Resolve, WorldId, WorldItem, WorldKey};

/// `wit/`, the WASI that wasmtime-wasi ships, and a world of both.
pub static WIT: LazyLock<(Resolve, WorldId)> = LazyLock::new(|| {
    let arguments = ["metadata", "--format-version=1", "--offline", "--filter-platform=host-tuple"];
    let output = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let wasi = metadata["packages"].as_array().unwrap().iter().find(|package| package["name"] == "wasmtime-wasi");
    let mut resolve = Resolve::default();
    resolve.push_dir(Path::new(wasi.unwrap()["manifest_path"].as_str().unwrap()).with_file_name("src/p2/wit")).unwrap();
    resolve.push_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../wit")).unwrap();
    let cli = resolve.package_names.keys().find(|name| name.name == "cli").unwrap().version.clone().unwrap();
    let world = format!(
        "package test:all; world all {{ include smpw:smp/direct-package@1.1.0; import smpw:smp/batch@1.1.0; include wasi:cli/imports@{cli}; }}"
    );
    let package = resolve.push_str("all.wit", &world).unwrap();
    let world = resolve.select_world(&[package], None).unwrap();
    resolve.generate_nominal_type_ids(world);
    (resolve, world)
});

pub fn componentise(mut module: Vec<u8>, resolve: &Resolve, world: WorldId) -> Vec<u8> {
    wit_component::embed_component_metadata(&mut module, resolve, world, StringEncoding::UTF8, false).unwrap();
    ComponentEncoder::default().module(&module).unwrap().encode().unwrap()
}

/// Each function's name in the text, its interface, and itself.
pub fn functions<'a>(
    items: impl Iterator<Item = (&'a WorldKey, &'a WorldItem)>,
) -> Vec<(String, String, &'a Function)> {
    let (resolve, mut all) = (&WIT.0, Vec::new());
    for (key, item) in items {
        let WorldItem::Interface { id, .. } = item else { continue };
        for (name, function) in &resolve.interfaces[*id].functions {
            let short = resolve.interfaces[*id].name.as_ref().unwrap();
            all.push((format!("${short}.{}", name.replace("[method]", "")), resolve.name_world_key(key), function));
        }
    }
    all
}

fn core_types(types: &[WasmType]) -> String {
    let name = |ty: &WasmType| match ty {
        WasmType::I64 | WasmType::PointerOrI64 => " i64",
        WasmType::F32 => " f32",
        WasmType::F64 => " f64",
        _ => " i32",
    };
    types.iter().map(name).collect()
}

/// The package of `model.wat`.
#[derive(Clone, Default)]
pub struct Guest {
    pub name: &'static str,
    /// The body of the entry point.
    pub go: String,
    /// What runs at start-up.
    pub start: String,
    /// Further items of the module.
    pub more: String,
    /// Pieces of `model.wat`, each with what takes its place.
    pub changes: Vec<(&'static str, &'static str)>,
    pub settings: Settings,
    pub policy: Policy,
}

impl Guest {
    pub fn new(name: &'static str, go: &str) -> Self {
        Self { name, go: go.into(), ..Self::default() }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn uuid(&self) -> Uuid {
        Uuid::from_u64_pair(0, self.name.bytes().map(u64::from).sum())
    }

    pub fn bytes(&self) -> Vec<u8> {
        let text = include_str!("model.wat").lines().filter(|line| !line.starts_with(";;")).collect::<String>();
        let text = self.changes.iter().fold(text, |text, (old, new)| {
            assert!(text.contains(old), "model.wat has no `{old}`");
            text.replace(old, new)
        });
        let text = (text + &self.more)
            .replace("@GO@", &self.go)
            .replace("@START@", &self.start)
            .replace("@NAME@", self.name)
            .replace("@UUID@", &self.uuid().as_u64_pair().1.to_string());
        let (mut body, mut strings) = (String::new(), Vec::new());
        for (index, part) in text.split(['«', '»']).enumerate() {
            if index % 2 == 0 {
                body += part;
            } else {
                body += &format!("(i32.const {}) (i32.const {})", 16384 + strings.len(), part.len());
                strings.extend(part.bytes());
                strings.resize(strings.len().next_multiple_of(8), 0);
            }
        }
        let (resolve, world) = &*WIT;
        let signature = |variant, function| {
            let signature = resolve.wasm_signature(*world, variant, function);
            let text = format!("(param{}) (result{})", core_types(&signature.params), core_types(&signature.results));
            (text, if signature.results.is_empty() { "" } else { "(i32.const 0)" })
        };
        let words: Vec<_> = body.split([' ', '\n', '(', ')']).collect();
        let (mut imports, mut exports) = (String::new(), String::new());
        for (id, interface, function) in functions(resolve.worlds[*world].imports.iter()) {
            if words.contains(&&*id) {
                let (ty, _) = signature(AbiVariant::GuestImport, function);
                imports += &format!("(import \"{interface}\" \"{}\" (func {id} {ty}))", function.name);
            }
        }
        for (id, interface, function) in functions(resolve.worlds[*world].exports.iter()) {
            if !words.contains(&&*id) {
                let (ty, success) = signature(AbiVariant::GuestExport, function);
                exports += &format!("(func {id} {ty} {success})");
            }
            exports += &format!("(export \"{interface}#{}\" (func {id}))", function.name);
        }
        let data: String = strings.iter().map(|byte| format!("\\{byte:02x}")).collect();
        let module = format!("(module {imports} {body} {exports} (data (i32.const 16384) \"{data}\"))");
        componentise(wat::parse_str(module).unwrap(), resolve, *world)
    }

    pub fn code(&self) -> Code {
        Code::compile(self.name, &self.bytes(), &self.settings).unwrap()
    }
}

/// The time, the sender, the kind and the text of a log message.
pub type Line = (Duration, String, LogKind, String);

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<Line>>>);

impl Environment for Log {
    fn log(&self, record: &LogRecord<'_>) {
        self.0.lock().unwrap().push((record.time, record.sender.into(), record.kind, record.message.into()));
    }
}

pub struct Rig {
    pub sim: Simulator,
    log: Log,
}

impl Rig {
    pub fn empty() -> Self {
        let log = Log::default();
        Self { sim: Simulator::new(Options::default(), log.clone()), log }
    }

    pub fn load(&self, guest: &Guest, code: Code) -> Result<()> {
        self.sim.load_packages([(Box::new(code) as _, guest.policy.clone())])
    }

    pub fn port(&self) -> Port<'_> {
        Port::new(&self.sim)
    }

    /// A sandbox that the simulator knows nothing of, for calls that it would not make.
    pub fn start(&self, code: &Code) -> Result<Box<dyn Sandbox>> {
        let sandbox = code.sandbox();
        sandbox.start(self.port())?;
        Ok(sandbox)
    }

    /// Loads a package, and makes one model of it, named after it.
    pub fn add(&self, guest: &Guest) -> Result<ObjectId> {
        self.load(guest, guest.code())?;
        self.sim.create(guest.uuid(), guest.name, "", None)
    }

    /// A connected simulator with one model of each package, named after it.
    pub fn new<const N: usize>(guests: [Guest; N]) -> Self {
        let rig = Self::empty();
        for guest in guests {
            rig.add(&guest).unwrap();
        }
        rig.sim.connect().unwrap();
        rig
    }

    pub fn at(&self, path: &str) -> ObjectId {
        self.sim.resolve_absolute(path).unwrap().unwrap()
    }

    pub fn go(&self, model: &str) -> Result<()> {
        self.sim.execute(self.at(&format!("/{model}.Go")))
    }

    pub fn every_second(&self, model: &str) {
        let (go, second) = (self.at(&format!("/{model}.Go")), Duration::from_secs(1));
        self.sim.add_event(go, EventTime::Simulation(second), second, -1).unwrap();
    }

    pub fn x(&self, model: &str) -> i64 {
        match self.sim.get_value(self.at(&format!("/{model}.x"))).unwrap() {
            AnySimple::Int64(x) => x,
            other => panic!("{other:?}"),
        }
    }

    pub fn lines(&self) -> Vec<Line> {
        self.log.0.lock().unwrap().clone()
    }

    pub fn messages(&self) -> Vec<String> {
        self.lines().into_iter().map(|line| line.3).collect()
    }
}

#[track_caller]
pub fn fault<T>(result: Result<T>) -> Fault {
    match result {
        Err(Error::Fault(fault)) => *fault,
        other => panic!("expected a fault, got {:?}", other.err()),
    }
}

/// The fault that the entry point of a lone model ends in.
#[track_caller]
pub fn fault_of(guest: Guest) -> Fault {
    let name = guest.name;
    fault(Rig::new([guest]).go(name))
}

#[track_caller]
pub fn assert_has(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "`{part}` is not in: {text}");
}

pub const COUNT: &str = "(call $add (local.get $key) (i64.const 1))";

/// The seeds of a fuzz test: `0..count`, or the range in `SMPW_FUZZ_SEEDS`.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(chosen) = std::env::var("SMPW_FUZZ_SEEDS") else { return 0..count };
    let (first, end) = chosen.split_once("..").expect("SMPW_FUZZ_SEEDS is a range such as 0..1000");
    first.parse().unwrap()..end.parse().unwrap()
}

/// SplitMix64
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}
