//! The files of the example.

use smpw_testing::needs;

use super::{DOCUMENTS, SUPPLIERS, satellite};
use crate::support::{assert_follows_its_schema, opener, root};

#[test]
fn the_packages_are_small_and_tell_nothing_of_the_machine_that_built_them() {
    let scenario = opener().0.open([root().join("examples/satellite")]).unwrap();
    let size: usize = scenario.bundles().iter().map(|bundle| bundle.size).sum();
    assert!(size < 1_000_000, "{size} bytes");
    let bytes = scenario.packages().iter().map(|package| package.bytes()).collect::<Vec<_>>().concat();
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
    let folder = satellite();
    for document in DOCUMENTS {
        assert_follows_its_schema(&folder.path("sat").join(document));
    }
}

#[test]
fn checking_finds_nothing() {
    let output = satellite().smpw("check sat").ends(0, &[]);
    assert!(!output.stderr.contains("warning:"), "{}", output.stderr);
}
