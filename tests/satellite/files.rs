//! The files of the example.

use std::{fs, process::Command};

use smpw_testing::needs;

use super::{DOCUMENTS, SUPPLIERS, satellite};
use crate::support::{corpus, opener, root};

#[test]
fn the_packages_are_small_and_tell_nothing_of_the_machine_that_built_them() {
    let scenario = opener().0.open([root().join("examples/satellite")]).unwrap();
    let size: usize = scenario.bundles().iter().map(|bundle| bundle.size).sum();
    assert!(size < 1_000_000, "{size} bytes");
    let bytes = scenario.packages().iter().map(smpw::internal::Package::bytes).collect::<Vec<_>>().concat();
    let text = String::from_utf8_lossy(&bytes);
    for trace in ["/home/", "/root/", "/Users/", "/tmp/", "/usr/", "registry/src"] {
        assert!(!text.contains(trace), "{trace}");
    }
}

#[test]
fn the_suppliers_are_signed_and_confined() {
    let scenario = opener().0.open([root().join("examples/satellite")]).unwrap();
    let verified = scenario.bundles().iter().filter_map(|bundle| bundle.signer.as_ref()?.verified_with.as_ref());
    assert_eq!(verified.count(), SUPPLIERS.len());
    assert!(scenario.packages().iter().all(|package| package.settings().policy.confined));
}

#[needs(corpus, xmllint)]
#[test]
fn the_documents_follow_the_schemas() {
    let schemas = corpus("xsd");
    let folder = satellite();
    // The Level 2 schemas expect those of Level 1 beside them, with a duration type that those lack.
    let core = ["l1-2020/Core/Elements", "l1-2020/Core/Types", "l1-2020/xlink", "l1-2025/xml"];
    let kinds = ["l2/Smdl/Assembly", "l2/Smdl/LinkBase", "l1-2020/Smdl/Configuration", "l2/Smdl/Schedule"];
    let flat = |schema: &str| format!("{}.xsd", schema.rsplit('/').next().unwrap());
    for schema in core.into_iter().chain(kinds) {
        let text = fs::read_to_string(schemas.join(format!("{schema}.xsd"))).unwrap();
        let text = text.replace("\"../Core/", "\"").replace("\"../", "\"");
        folder.write(&flat(schema), text.replace("Elements:DayTimeDuration", "xsd:duration"));
    }
    for (document, schema) in DOCUMENTS.into_iter().zip(kinds) {
        let mut xmllint = Command::new("xmllint");
        xmllint.current_dir(folder.path("")).args(["--noout", "--nonet", "--path", ".", "--schema", &flat(schema)]);
        let output = xmllint.arg(format!("sat/{document}")).output().expect("xmllint is installed");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn checking_finds_nothing() {
    let output = satellite().smpw("check sat").ends(0, &[]);
    assert!(!output.stderr.contains("warning:"), "{}", output.stderr);
}
