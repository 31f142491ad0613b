//! What is written follows the schemas of 2020, by xmllint, and reads back equal.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use smpw_smdl::{Documents, model::*, write};
use smpw_testing::needs;
use smpw_types::{AnySimple, DateTime, Duration, PrimitiveKind, Uuid};

use crate::support::*;

pub fn read_back(xml: String) -> Document {
    let mut documents = Documents::new();
    let id = documents.open(&files(&[("written", xml)]), "written");
    let id = id.unwrap_or_else(|| panic!("{}", documents.take_diagnostics()));
    Document::clone(&documents[id])
}

/// What xmllint has against a document.
fn xmllint(xml: &str, kind: Kind) -> Result<(), String> {
    let schemas = corpus_folder().join("xsd");
    // The schema of XLink imports that of XML by its address; a copy lies among those of 2025.
    let mut command = Command::new("xmllint");
    command.current_dir(schemas).args(["--noout", "--nonet", "--path", "l1-2025", "--schema"]);
    command.arg(format!("l1-2020/Smdl/{kind:?}.xsd")).arg("-").stdin(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("xmllint is installed");
    let mut input = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || input.write_all(xml.as_bytes()));
        child.wait_with_output().unwrap()
    });
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}

fn assert_written(document: &Document) {
    let xml = write(document).unwrap();
    if let Err(faults) = xmllint(&xml, document.kind()) {
        panic!("{}: {faults}", document.named.name);
    }
    assert!(read_back(xml) == *document, "{} reads back otherwise", document.named.name);
}

#[needs(corpus, xmllint)]
#[test]
fn written_documents_are_valid_and_read_back_equal() {
    let wanted = |name: &str| (name.ends_with(".smpcat") || name.ends_with(".smppkg")) && !name.starts_with("modeler/");
    for (_, text) in samples().into_iter().chain(corpus()).filter(|(name, _)| wanted(name)) {
        assert_written(&read_back(text));
    }
    assert!(xmllint(&document("Catalogue", "<Junk/>"), Kind::Catalogue).is_err());
}

#[needs(corpus)]
#[test]
fn documents_of_level_2_read_back_equal() {
    let is_level_2 = |name: &str| [".smpasb", ".smplnk", ".smpsed"].iter().any(|extension| name.ends_with(extension));
    let documents: Vec<_> =
        corpus().into_iter().filter(|(name, _)| name.starts_with("mission/") && is_level_2(name)).collect();
    assert!(documents.len() > 5);
    for (name, text) in documents {
        let document = read_back(text);
        assert!(read_back(write(&document).unwrap()) == document, "{name} reads back otherwise");
    }
}

fn catalogue_of(values: Vec<AnySimple>) -> Document {
    let mut ty = Type::new(Named::new("n.T", "T"), Uuid::from_u128(1), TypeKind::Structure);
    for (n, value) in values.into_iter().enumerate() {
        let link = XLink::new("a folder/100% #1.smpcat", "é", value.kind().name());
        let kind = FeatureKind::Constant { ty: link, value: Some(value.into()) };
        let named = Named { description: "<a> & \"b\"\n]]>".into(), ..Named::new(format!("c{n}"), "c") };
        ty.features.push(Feature { named, visibility: None, kind });
    }
    let namespaces = vec![Namespace { named: Named::new("n", "n"), namespaces: vec![], types: vec![ty] }];
    Document::new(Named::new("C", "C"), Content::Catalogue(Catalogue { namespaces }))
}

#[needs(corpus, xmllint)]
#[test]
fn awkward_values_survive() {
    let mut values: Vec<_> =
        (0..=255).map(AnySimple::Char8).chain(PrimitiveKind::ALL.map(PrimitiveKind::zero)).collect();
    values.extend([f64::INFINITY, f64::NEG_INFINITY, f64::MIN_POSITIVE, 1e300].map(AnySimple::from));
    values.extend([i64::MIN, -1, i64::MAX].map(|nanos| AnySimple::from(Duration::from_nanos(nanos))));
    values.extend([DateTime::from_nanos(i64::MIN).into(), u64::MAX.into(), 0.1_f32.into(), " inf\t'\r\n\" ".into()]);
    assert_written(&catalogue_of(values));
}

#[test]
fn what_2020_cannot_say_is_refused() {
    let refusal = |name| {
        let (documents, id) = sample(name);
        write(&documents[id]).unwrap_err().to_string()
    };
    assert!(
        refusal("old.cat").contains("`NestedType`") && refusal("old.pkg").contains("a UUID for one implementation")
    );
    assert!(refusal("rig.smpcfg").contains("a configuration cannot be written"));
    assert!(write(&catalogue_of(vec!["\u{1}".into()])).is_err());
}
