//! What the tests share.

use std::sync::{Arc, Mutex};

use smpw_kernel::{Environment, Native, Options, Result, Simulator, Value};
use smpw_smdl::Diagnostic;
use smpw_types::{DateTime, ObjectId};

/// A host whose clock shows the first of January 2030.
pub struct Host;

impl Environment for Host {
    fn zulu_time(&self) -> DateTime {
        "2030-01-01T00:00:00Z".parse().unwrap()
    }
}

pub fn simulator() -> Simulator {
    Simulator::new(Options::default(), Host)
}

/// The calls that models got, as `seconds path.feature(arguments)`.
#[derive(Clone, Default)]
pub struct Journal(Arc<Mutex<Vec<String>>>);

impl Journal {
    pub fn noter(&self, model: &Native, name: &str) -> impl Fn(&Simulator, &[Value]) -> Result<()> + use<> {
        let (journal, this, name) = (self.clone(), model.id(), name.to_owned());
        move |sim, arguments| {
            let arguments: String = arguments.iter().map(|argument| format!("({argument})")).collect();
            let line = format!("{} {}.{name}{arguments}", sim.simulation_time().seconds(), sim.path(this)?);
            journal.0.lock().unwrap().push(line);
            Ok(())
        }
    }

    pub fn entry_point(&self, model: &Native, name: &str) -> Result<ObjectId> {
        let note = self.noter(model, name);
        model.entry_point(name, move |sim| note(sim, &[]))
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

#[track_caller]
pub fn at(sim: &Simulator, path: &str) -> ObjectId {
    sim.find(ObjectId::SIMULATOR, path, &[]).unwrap()
}

#[track_caller]
pub fn shown(sim: &Simulator, path: &str) -> String {
    sim.get(at(sim, path)).unwrap().to_string()
}

pub fn errors(findings: &[Diagnostic]) -> Vec<String> {
    findings.iter().filter(|finding| finding.is_error()).map(ToString::to_string).collect()
}

/// A folder of the corpus of other tools' documents. Its tests carry `#[needs(corpus)]`.
pub fn corpus_folder(name: &str) -> std::path::PathBuf {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus").join(name);
    assert!(folder.is_dir(), "{} is missing", folder.display());
    folder
}

/// Runs a tool in a folder, and gives what it prints.
#[track_caller]
pub fn tool(folder: &std::path::Path, line: &str) -> String {
    let words: Vec<_> = line.split(' ').collect();
    let output = std::process::Command::new(words[0]).args(&words[1..]).current_dir(folder).output();
    let output = output.unwrap_or_else(|cause| panic!("{}: {cause}", words[0]));
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}
