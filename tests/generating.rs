//! `smpw new` and `smpw build`. Each package takes some seconds to compile, so one package serves many checks.

pub mod awkward;
mod c_family;
pub mod catalogue;
mod corpus;
mod implementations;
mod mapping;
mod regenerating;
mod starting;

use crate::support::Folder;

/// Builds a package, of which the compiler must have nothing to say.
#[track_caller]
pub fn build(folder: &Folder, package: &str) {
    let messages = folder.smpw(&format!("build {package}")).ends(0, &["built"]).stderr;
    assert!(!messages.contains("warning"), "{messages}");
}

/// Asserts that what the instances publish is what the catalogues among the inputs declare.
#[track_caller]
fn assert_matches_catalogues(folder: &Folder, inputs: &str) {
    let report = folder.smpw(&format!("check {inputs} --json")).json();
    assert_eq!(report["errors"], 0, "{report:#}");
    for finding in report["findings"].as_array().unwrap() {
        let message = finding["message"].as_str().unwrap();
        assert!(!message.contains("publish") && !message.contains("no loaded package"), "{message}");
    }
}

/// Writes an assembly for each model, with one instance that is named after it, and gives the files' names.
fn instances(folder: &Folder, models: &[&str]) -> String {
    let write = |model: &&str| {
        let name = model.rsplit("::").next().unwrap();
        let root = format!(r#"<Model Name="{name}" Implementation="{model}"/>"#);
        folder.write(&format!("{name}.smpasb"), catalogue::assembly(name, &root));
        format!("{name}.smpasb ")
    };
    models.iter().map(write).collect()
}
