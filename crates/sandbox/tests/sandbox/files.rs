//! What a file is, and why it is refused.

use smpw_sandbox::{Code, Settings, inspect};

use crate::support::*;

fn refusal(bytes: &[u8]) -> String {
    let message = Code::compile("model.wasm", bytes, &Settings::default()).unwrap_err().to_string();
    assert!(message.starts_with("model.wasm: ") && !message.contains(char::is_control), "{message}");
    message
}

/// A good package, with text replaced by other text of its length.
fn altered(from: &str, to: &str) -> Vec<u8> {
    let mut bytes = Guest::new("a", COUNT).bytes();
    while let Some(at) = bytes.windows(from.len()).position(|window| window == from.as_bytes()) {
        bytes[at..][..from.len()].copy_from_slice(to.as_bytes());
    }
    bytes
}

#[test]
fn a_wrong_file_says_what_was_found() {
    let other_world = r#"(component (instance $run) (export "wasi:cli/run@0.2.0" (instance $run)))"#;
    let good = Guest::new("a", COUNT).bytes();
    let cases: [(&[u8], &str); _] = [
        (b"", "found an empty file"),
        (b"\x7fELF\x02\x01\x01\0", "expected a WebAssembly component, found a native ELF"),
        (b"MZ\x90\0", "(.dll)"),
        (b"\x1b[2J", r"starts with `\x1b[2J`"),
        (&wat::parse_str("(module)").unwrap(), "found a core WebAssembly module"),
        (&wat::parse_str(other_world).unwrap(), "another world that exports `wasi:cli/run@0.2.0`"),
        (&good[..good.len() / 2], "cut short"),
        (&altered("@1.1.0", "@1.2.0"), "expected version 1.1.0 of the model interface `smpw:smp`, found version 1.2.0"),
        (&altered("@1.1.0", "@2.0.0"), "use a newer smpw"),
        (&altered("smpw:smp/logger", "acme:net/socket"), "found `acme:net/socket@1.1.0`"),
        (&altered("resolve-absolute", "resolve-anything"), "resolve-anything"),
        (&altered("remove-links", "remove-kinks"), "does not export the function `remove-links`"),
        (&altered("dependencies", "dependencyes"), "`describe` of `smpw:smp/library@1.1.0` with a wrong type"),
    ];
    for (bytes, expected) in cases {
        assert_has(refusal(bytes), expected);
    }
}

#[test]
fn a_patch_of_the_interface_loads() {
    let rig = Rig::empty();
    let code = Code::compile("a", &altered("@1.1.0", "@1.1.7"), &Settings::default()).unwrap();
    rig.load(&Guest::default(), code).unwrap();
    assert_eq!(rig.sim.packages()[0].name, "a");
}

#[test]
fn a_file_beyond_the_limit_is_refused() {
    let guest = Guest::new("a", COUNT).with(|a| a.settings.compile_bytes = 100);
    assert_has(Code::compile("a", &guest.bytes(), &guest.settings).unwrap_err(), "`compile_bytes` is 100");
}

#[test]
fn a_package_that_makes_resources_is_refused() {
    let mut bytes = Guest::new("a", COUNT).bytes();
    let maker = "(component (component (type $r (resource (rep i32))) (core func (canon resource.new $r))))";
    bytes.extend(&wat::parse_str(maker).unwrap()[8..]);
    assert_has(refusal(&bytes), "`resource.new`");
}

#[test]
fn inspection_lists_imports_exports_and_the_package_section() {
    let section = r#"(@custom "smpw-package" "package\tpower\t1.2.0\nmodel\tpower::Battery\t0000-01\n")"#;
    let contents = inspect(&Guest::new("a", "").with(|a| a.more = section.into()).bytes()).unwrap();
    let items: Vec<_> = contents.items.iter().map(|item| [&*item.kind, &item.name, &item.detail]).collect();
    assert_eq!(items, [["package", "power", "1.2.0"], ["model", "power::Battery", "0000-01"]]);
    let names = ["library", "component", "features", "direct-path"].map(|name| format!("smpw:smp/{name}@1.1.0"));
    assert!(contents.exports.len() == 4 && names.iter().all(|name| contents.exports.contains(name)));
    assert!(contents.imports.contains(&"smpw:smp/logger@1.1.0".to_owned()));
    assert!(contents.imports.iter().all(|name| name.starts_with("smpw:smp/")));
}

#[test]
fn no_cut_file_passes_for_more_than_it_is_and_no_changed_byte_panics() {
    let good = Guest::new("a", COUNT).bytes();
    let whole = inspect(&good).unwrap();
    for at in 0..good.len() {
        assert!(inspect(&good[..at]).map_or(true, |cut| whole.exports.starts_with(&cut.exports)));
        let mut changed = good.clone();
        changed[at] ^= 1 << (at % 8);
        let _ = inspect(&changed).map(|contents| contents.check());
    }
}
