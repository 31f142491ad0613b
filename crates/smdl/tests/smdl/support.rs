//! Samples, and short ways to write and check a document.

use std::{
    fs,
    path::{Path, PathBuf},
};

use smpw_smdl::{Diagnostics, DocumentId, Documents, MemoryFiles, validate};

/// The name and text of each document in a folder and below.
fn documents_in(root: &Path) -> Vec<(String, String)> {
    let (mut all, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
            if path.is_dir() {
                folders.push(path);
            } else if !name.ends_with(".xsd") && !name.ends_with(".md") {
                all.push((name, fs::read_to_string(path).unwrap()));
            }
        }
    }
    all.sort();
    all
}

/// Our own samples: at least one of each kind and dialect.
pub fn samples() -> Vec<(String, String)> {
    documents_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples"))
}

/// The folder of other tools' documents, beside the checkout. Its tests carry `#[needs(corpus)]`.
pub fn corpus_folder() -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus");
    assert!(folder.is_dir(), "{} is missing", folder.display());
    folder
}

pub fn corpus() -> Vec<(String, String)> {
    documents_in(&corpus_folder())
}

pub fn files(documents: &[(impl AsRef<str>, String)]) -> MemoryFiles {
    documents.iter().map(|(name, text)| (name, text.as_bytes())).collect()
}

/// Reads and validates some of the files.
pub fn check<'a>(files: &MemoryFiles, names: impl IntoIterator<Item = &'a str>) -> (Documents, Diagnostics) {
    let mut documents = Documents::new();
    names.into_iter().for_each(|name| _ = documents.open(files, name));
    let mut findings = documents.take_diagnostics();
    findings.extend(validate(&documents));
    (documents, findings)
}

/// The findings of reading and validating all of these.
pub fn findings(documents: &[(&str, String)]) -> Diagnostics {
    check(&files(documents), documents.iter().map(|(name, _)| *name)).1
}

/// Reads a sample, which must have no fault.
pub fn sample(name: &str) -> (Documents, DocumentId) {
    let (documents, findings) = check(&files(&samples()), [name]);
    assert!(findings.is_empty(), "{findings}");
    let id = documents.iter().next().unwrap().0;
    (documents, id)
}

/// A document of ECSS whose body starts on line 2, where the prefix `s` serves for every `xsi:type`.
pub fn document(kind: &str, body: &str) -> String {
    let edition = if matches!(kind, "Catalogue" | "Package") { 2019 } else { 2025 };
    format!(
        "<s:{kind} Id='Doc' Name='Doc' xmlns:s='http://www.ecss.nl/smp/{edition}/Smdl/{kind}' \
         xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xlink='http://www.w3.org/1999/xlink'>\n\
         {body}</s:{kind}>"
    )
}

/// Asserts that there is exactly one finding, and that it prints with each of `parts`.
#[track_caller]
pub fn assert_one(findings: &Diagnostics, parts: &[&str]) {
    let shown = findings.to_string();
    assert!(findings.len() == 1 && parts.iter().all(|part| shown.contains(part)), "expected {parts:?}, got:\n{shown}");
}
