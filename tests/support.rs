//! What the end-to-end tests share: the command, the guests, folders to work in, and small documents.

use std::{
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use smpw::{LogKind, Opener, Simulation};

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// The built package `target/guests/NAME.wasm`.
pub fn guest(name: &str) -> PathBuf {
    let file = root().join(format!("target/guests/{name}.wasm"));
    assert!(file.is_file(), "{} is missing: build the guests with `cargo xtask guests`", file.display());
    file
}

/// A folder of the corpus of other tools' documents. Its tests carry `#[needs(corpus)]`.
pub fn corpus(folder: &str) -> PathBuf {
    let path = root().join("../shared/corpus").join(folder);
    path.canonicalize().unwrap_or_else(|_| panic!("{} is missing", path.display()))
}

/// The tests' own cache of compiled code, so that they leave the user's alone.
pub fn cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("code-cache")
}

/// The log messages of a simulation, as kind, sender and text.
#[derive(Clone, Default)]
pub struct Logs(Arc<Mutex<Vec<(LogKind, String, String)>>>);

impl Logs {
    /// The messages since the last call.
    pub fn take(&self) -> Vec<(LogKind, String, String)> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

/// An opener with the tests' cache, and the logs of all its simulations.
pub fn opener() -> (Opener, Logs) {
    let logs = Logs::default();
    let shared = logs.0.clone();
    let opener = Opener::new().adjust(|settings| settings.sandbox.cache = Some(cache())).log(move |record| {
        shared.lock().unwrap().push((record.kind, record.sender.to_owned(), record.message.to_owned()));
    });
    (opener, logs)
}

/// A simulation in Building state with these guests loaded and no models. `simulator()` gives the SMP interface.
pub fn load(guests: &[&str]) -> (Simulation, Logs) {
    let (opener, logs) = opener();
    (opener.open(guests.iter().map(|name| guest(name))).unwrap().build().unwrap(), logs)
}

/// A temporary folder, in which the command runs.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with the scenario `rig/`: `/Rig/Counter`, `Gain`, `Orbit`, `Pulse` and `Sum`, all triggered each
    /// second from time zero on, with `Pulse` linked to `Sum`. `more` is appended to its `smpw.toml`.
    pub fn with_rig(more: &str) -> Self {
        let folder = Self::new();
        let models =
            [("Counter", "Counter"), ("Gain", "Affine"), ("Orbit", "Orbit"), ("Pulse", "Pulse"), ("Sum", "Sum")];
        let link = r#"<Link xsi:type="LinkBase:EventLink"><OwnerPath>Pulse.fired</OwnerPath><ClientPath>Sum.add</ClientPath></Link>"#;
        let triggers = ["/Rig/Counter.Count", "/Rig/Gain.Step", "/Rig/Orbit.Step", "/Rig/Pulse.Fire"];
        folder.write("rig/blocks.wasm", fs::read(guest("blocks")).unwrap());
        folder.write("rig/rig.smpasb", assembly(&(models.map(|(name, block)| model(name, block)).concat() + link)));
        folder.write("rig/rig.smpsed", schedule(&triggers, "PT0S", "PT1S", -1));
        let inputs = r#"inputs = ["blocks.wasm", "rig.smpasb", "rig.smpsed"]"#;
        let orbit = "[run.set]\n'/Rig/Orbit' = { position = [7e6, 0, 0], velocity = [0, 5000, 5600] }";
        folder.write("rig/smpw.toml", format!("version = 1\n{inputs}\n{more}\n{orbit}\n"));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// Replaces text that must be in a file.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "no `{old}` in {name}");
        self.write(name, text.replacen(old, new, 1));
    }

    /// The command with these arguments, not yet started.
    pub fn command(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_smpw"));
        command.args(arguments).current_dir(self.0.path()).env("SMPW_CACHE", cache());
        // That of the guests, so that the standard library is built once.
        let guests = std::env::var_os("SMPW_GUEST_TARGET_DIR").map(PathBuf::from);
        command.env("SMPW_GUEST_TARGET_DIR", guests.unwrap_or_else(|| root().join("guest-models/target")));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Starts the command with the words of `line` as its arguments.
    pub fn start(&self, line: &str) -> Running {
        Running(Some(self.command(line.split_whitespace()).spawn().unwrap()))
    }

    /// Runs it to its end.
    pub fn smpw(&self, line: &str) -> Output {
        self.start(line).finish()
    }

    /// Does a `run` confined, and then free. Models that keep to themselves give the same result.
    #[track_caller]
    pub fn confined_and_free(&self, line: &str) -> Output {
        let confined = self.smpw(&format!("{line} --confined"));
        let free = self.smpw(line);
        assert_eq!((confined.status, &confined.stdout), (free.status, &free.stdout), "confined: {}", confined.stderr);
        free
    }
}

/// A command under way. It is killed when this is dropped.
pub struct Running(Option<Child>);

impl Running {
    pub fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    /// Sends a signal. The child must not have been found to have ended.
    #[cfg(unix)]
    pub fn signal(&self, signal: i32) {
        // SAFETY: this takes no pointer, and the child has not been waited for, so the number is still its own.
        assert_eq!(unsafe { libc::kill(self.0.as_ref().unwrap().id() as i32, signal) }, 0);
    }

    pub fn finish(mut self) -> Output {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

/// What a command has left.
#[derive(Debug)]
pub struct Output {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Output {
    /// Asserts success, and gives standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        self.ends(0, &[]).stdout
    }

    /// Asserts the exit status, and that standard error holds each of `parts`.
    #[track_caller]
    pub fn ends(self, status: i32, parts: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for part in parts {
            assert!(self.stderr.contains(part), "no `{part}` in:\n{}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|cause| panic!("{cause}: {self:?}"))
    }
}

/// Waits until something has happened in another process.
#[track_caller]
pub fn wait_until(mut happened: impl FnMut() -> bool) {
    let started = Instant::now();
    while !happened() {
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// The header and the rows of a CSV text, as an independent reader sees them.
pub fn table(text: &str) -> (Vec<String>, Vec<Vec<String>>) {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let cells = |record: &csv::StringRecord| record.iter().map(str::to_owned).collect::<Vec<_>>();
    (cells(reader.headers().unwrap()), reader.records().map(|record| cells(&record.unwrap())).collect())
}

/// One line of an assembly: a model of `blocks` in the container `children`.
pub fn model(name: &str, block: &str) -> String {
    format!("<Model Name=\"{name}\" Container=\"children\" Implementation=\"blocks::{block}\"/>\n")
}

const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

/// An assembly whose root is the group `/Rig`. Its body starts on line 3.
pub fn assembly(body: &str) -> String {
    format!(
        "<Assembly:Assembly Id=\"Rig\" Name=\"Rig\" xmlns:Assembly=\"http://www.ecss.nl/smp/2025/Smdl/Assembly\" \
         xmlns:LinkBase=\"http://www.ecss.nl/smp/2025/Smdl/LinkBase\" \
         xmlns:Types=\"http://www.ecss.nl/smp/2019/Core/Types\" {XSI}>\n\
         <Model Name=\"Rig\" Implementation=\"blocks::Group\">\n{body}\n</Model>\n</Assembly:Assembly>\n"
    )
}

/// A schedule with one event that triggers these entry points, which stand one to a line from line 3 on.
pub fn schedule(entry_points: &[&str], first: &str, cycle: &str, repeats: i64) -> String {
    let trigger = |(index, path)| {
        format!(
            "<Activity xsi:type=\"Schedule:Trigger\" Id=\"a{index}\" Name=\"a{index}\"><EntryPoint>{path}</EntryPoint></Activity>\n"
        )
    };
    let triggers: String = entry_points.iter().enumerate().map(trigger).collect();
    format!(
        "<Schedule:Schedule Id=\"S\" Name=\"S\" xmlns:Schedule=\"http://www.ecss.nl/smp/2025/Smdl/Schedule\" \
         xmlns:xlink=\"http://www.w3.org/1999/xlink\" {XSI}>\n<Task Id=\"T\" Name=\"T\">\n{triggers}</Task>\n\
         <Event xsi:type=\"Schedule:SimulationEvent\" Id=\"E\" Name=\"E\" SimulationTime=\"{first}\" \
         CycleTime=\"{cycle}\" RepeatCount=\"{repeats}\"><Task xlink:title=\"T\" xlink:href=\"#T\"/></Event>\n\
         </Schedule:Schedule>\n"
    )
}

/// Has xmllint check an assembly, a link base, a configuration or a schedule. It needs the corpus.
#[track_caller]
pub fn assert_follows_its_schema(document: &Path) {
    // The Level 2 schemas expect those of Level 1 beside them, with a duration type that those lack.
    let core = ["l1-2020/Core/Elements", "l1-2020/Core/Types", "l1-2020/xlink", "l1-2025/xml"];
    let kinds = [
        ("smpasb", "l2/Smdl/Assembly"),
        ("smplnk", "l2/Smdl/LinkBase"),
        ("smpcfg", "l1-2020/Smdl/Configuration"),
        ("smpsed", "l2/Smdl/Schedule"),
    ];
    let flat = |schema: &str| format!("{}.xsd", schema.rsplit('/').next().unwrap());
    let folder = Folder::new();
    for schema in core.into_iter().chain(kinds.map(|(_, schema)| schema)) {
        let text = fs::read_to_string(corpus("xsd").join(format!("{schema}.xsd"))).unwrap();
        let text = text.replace("\"../Core/", "\"").replace("\"../", "\"");
        folder.write(&flat(schema), text.replace("Elements:DayTimeDuration", "xsd:duration"));
    }
    let (_, schema) = kinds.into_iter().find(|(extension, _)| document.extension().unwrap() == *extension).unwrap();
    let mut xmllint = Command::new("xmllint");
    xmllint.current_dir(folder.path("")).args(["--noout", "--nonet", "--path", ".", "--schema", &flat(schema)]);
    Output::from(xmllint.arg(document).output().expect("xmllint is installed")).ok();
}
