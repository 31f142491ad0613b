//! Catalogues that are written from packages, and packages that are checked against catalogues.

use smpw_kernel::{Bounds, Factory, Simulator};
use smpw_loader::describe;
use smpw_smdl::model::{FeatureKind, TypeKind};
use smpw_smdl::{Documents, MemoryFiles, Types, validate, write};
use smpw_testing::needs;
use smpw_types::{ObjectId, Uuid};

use crate::kit::*;
use crate::support::{corpus_folder, errors, tool};

/// The names and the texts of the catalogue and the package.
fn written(sim: &Simulator) -> [(&'static str, String); 2] {
    let before = sim.subtree(ObjectId::SIMULATOR).unwrap();
    let (catalogue, package) = describe(sim, &["host"]).unwrap().remove(0);
    assert_eq!(sim.subtree(ObjectId::SIMULATOR).unwrap(), before);
    [("host.smpcat", write(&catalogue).unwrap()), ("host.smppkg", write(&package).unwrap())]
}

/// The catalogue's text and both documents, which must pass our own validation.
fn described(sim: &Simulator) -> (String, Documents) {
    let texts = written(sim);
    let mut documents = Documents::new();
    documents.open(&MemoryFiles::from_iter(texts.clone()), "host.smppkg").unwrap();
    assert_eq!(format!("{}{}", documents.take_diagnostics(), validate(&documents)), "");
    (texts[0].1.clone(), documents)
}

#[test]
fn a_catalogue_says_what_the_models_publish() {
    let sim = kit().0;
    let mut derived = Factory::new(Uuid::from_u128(4), "Greedy");
    derived.implements = vec![Uuid::from_u128(2)];
    let construct = |model: &smpw_kernel::Native| {
        ["made", "more"].iter().try_for_each(|name| model.container(name, Bounds::default()).map(drop))
    };
    sim.register_native(derived, construct).unwrap();
    let documents = described(&sim).1;
    let types = Types::new(&documents);
    let unit = types.by_uuid(UNIT).unwrap();
    let feature = |name| unit.feature(name).unwrap();
    assert_eq!((&*unit.qualified_name(), unit.features().count()), ("kit::Unit", 17));
    assert!(matches!(&feature("voltage").ty().unwrap().kind, TypeKind::Float { unit, .. } if unit == "V"));
    assert_eq!(feature("voltage").default()[0].value, 28.0.into());
    let status: Vec<_> = feature("status").default().iter().map(|part| part.value.to_string()).collect();
    assert_eq!(status, ["0", "1", "2", "3"]);
    assert!(matches!(feature("level").ty().unwrap().kind, TypeKind::Integer { maximum: Some(100), .. }));
    assert!(matches!(feature("input").kind, FeatureKind::Field { input: true, output: false, .. }));
    assert!(feature("stuck").flag("Failure"));
    assert_eq!(feature("measured").ty().unwrap().inner().unwrap().name(), "Float64");
    let interface = feature("peers").ty().unwrap();
    assert!(unit.is_a(interface) && interface.uuid() == Some(Uuid::from_u128(21)));
    assert_eq!(interface.features().map(|feature| feature.name()).collect::<Vec<_>>(), ["Voltage", "Scale"]);
    let greedy = types.by_name("host::Greedy").unwrap();
    assert_eq!((greedy.bases().next().unwrap().name(), greedy.features().count()), ("Maker", 1));
    assert!(describe(&sim, &["nothing"]).is_err());
}

#[needs(corpus, xmllint)]
#[test]
fn the_schemas_accept_what_is_described() {
    let folder = tempfile::tempdir().unwrap();
    for sim in [kit().0, crate::corpus::build("mission", &[]).0] {
        for ((name, text), kind) in written(&sim).into_iter().zip(["Catalogue", "Package"]) {
            let file = folder.path().join(name);
            std::fs::write(&file, text).unwrap();
            let schema = format!("--path l1-2025 --schema l1-2020/Smdl/{kind}.xsd");
            tool(&corpus_folder("xsd"), &format!("xmllint --noout --nonet {schema} {}", file.display()));
        }
    }
}

#[needs(corpus)]
#[test]
fn the_missions_models_can_be_described() {
    let (sim, ..) = crate::corpus::build("mission", &[]);
    let documents = described(&sim).1;
    assert_eq!(Types::new(&documents).iter().filter(|ty| ty.kind == TypeKind::Model).count(), 15);
}

#[test]
fn published_types_are_checked_against_the_catalogue() {
    let catalogue = described(&kit().0).0;
    let check = |old: &str, new: &str| {
        assert!(catalogue.contains(old), "{old}");
        let files = files(&[("a.asb", &unit("A", "")), ("kit.smpcat", &catalogue.replace(old, new))]);
        build_on(&kit().0, &files, &["kit.smpcat", "a.asb"])
            .iter()
            .map(|f| format!("{}: {}", f.severity, f.message))
            .collect::<Vec<_>>()
    };
    assert_eq!(check("", ""), [""; 0]);
    for (old, new, finding) in [
        (
            "Smp.Int64",
            "Smp.Int32",
            "error: `kit::Unit` publishes the field `count` with the type `Int64`, which does not fit",
        ),
        (
            "Size=\"3\"",
            "Size=\"4\"",
            "error: `kit::Unit` publishes the field `status` with the type `kit::deep::Status`",
        ),
        (
            "Maximum=\"100\"",
            "Maximum=\"99\"",
            "warning: `kit::Unit` publishes the field `level` with the type `kit::Level`, whose limits",
        ),
        (
            "Name=\"Show\"",
            "Name=\"Snow\"",
            "error: `kit::Unit` publishes the entry point `Show`, which its catalogue lacks",
        ),
        (
            "Direction=\"return\"",
            "Direction=\"out\"",
            "error: `kit::Unit` publishes the operation `Scale` with other parameters",
        ),
        ("Upper=\"-1\"", "Upper=\"4\"", "warning: `kit::Unit` publishes the container `parts` with the bounds (0, -1)"),
    ] {
        let found = check(old, new);
        assert!(found.first().is_some_and(|first| first.starts_with(finding)), "{found:#?}");
    }
}

#[test]
fn linked_events_need_one_event_type_across_documents() {
    let catalogue = described(&kit().0).0;
    let other = "<Type xsi:type='Catalogue:EventType' Id='Other' Name='Other' Uuid='00000000-0000-0000-0000-000000000077'/></Namespace>";
    let catalogue = catalogue.replacen("</Namespace>", other, 1).replacen("#host.PlainEvent", "#Other", 1);
    let links = format!("<Component Path='/A'>{}</Component>", link("Event", "beat", "S.heard", ""));
    let files = files(&[
        ("a.asb", &unit("A", &sub("S", "s.asb", ""))),
        ("s.asb", &unit("U", "")),
        ("a.lnk", &links),
        ("kit.smpcat", &catalogue),
    ]);
    let found = errors(&build_on(&kit().0, &files, &["kit.smpcat", "a.asb", "a.lnk"]));
    assert!(found.len() == 1 && found[0].starts_with("a.lnk:2:") && found[0].ends_with("[5.4.1.2.12e]"), "{found:?}");
}
