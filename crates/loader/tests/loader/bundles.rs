//! Archives and manifests, against other tools' and against the rules of Annex D.

use std::io::Write;

use smpw_loader::bundle::*;
use smpw_smdl::{Documents, MemoryFiles};
use smpw_testing::needs;

use crate::kit::{document, sub, unit};
use crate::support::tool;

pub const WASM: &[u8] = b"\0asm\x0d\0\x01\0";
const MINIMAL: &[u8] = b"Bundle-SymbolicName: a\n";

pub fn manifest(name: &str, version: &str) -> Manifest {
    let mut manifest = Manifest::new(name, version.parse().unwrap()).unwrap();
    for key in ["Name", "Description", "Vendor", "Copyright"] {
        manifest.set(&format!("Bundle-{key}"), &format!("{key}, said at length. ").repeat(9)).unwrap();
    }
    manifest
}

fn refusal(bytes: &[u8]) -> String {
    Bundle::read("b", bytes).unwrap_err().to_string()
}

/// A zip with these very names and modes.
fn zip(entries: &[(&str, u32, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, mode, bytes) in [&[(MANIFEST, 0o100_644, MINIMAL)], entries].concat() {
        let name = rawzip::path::EntryPath::verbatim(name.as_bytes());
        let (mut entry, checks) = archive.new_file(name).unix_permissions(mode).start().unwrap();
        let mut writer = checks.wrap(&mut entry);
        writer.write_all(bytes).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn tar_header(name: &str, kind: tar::EntryType, size: u64) -> tar::Header {
    let mut header = tar::Header::new_ustar();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_cksum();
    header
}

#[needs(tar, unzip)]
#[test]
fn packing_is_reproducible_and_other_tools_agree() {
    let (manifest, files) = (manifest("com.example.power", "1.2"), [("lib/power.wasm", WASM), ("café.txt", b"text")]);
    let packed = pack(&manifest, files).unwrap();
    assert_eq!(packed, pack(&manifest, files.into_iter().rev()).unwrap());
    let bundle = Bundle::read("b", &packed).unwrap();
    assert!(
        manifest.headers().all(|(key, value)| bundle.manifest().get(key) == Some(value))
            && bundle.warnings().is_empty()
    );
    assert_eq!(bundle.components().collect::<Vec<_>>(), [("b/lib/power.wasm".to_owned(), WASM)]);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("b.smpb"), &packed).unwrap();
    tool(folder.path(), "unzip -q b.smpb -d out");
    assert_eq!(tool(folder.path(), "unzip -Z -T b.smpb").matches(" 19800101.").count(), 3);
    let text = std::fs::read_to_string(folder.path().join("out/SMP.MF")).unwrap();
    assert!(text.starts_with("Manifest-Version: 1.0\r\n") && text.split_inclusive('\n').all(|line| line.len() <= 72));
    for line in ["tar -cf again out", "tar -czf again -C out .", "tar --format=pax -cf again out"] {
        tool(folder.path(), line);
        let again = Bundle::read("b", &std::fs::read(folder.path().join("again")).unwrap()).unwrap();
        assert!(again.entries().map(|entry| entry.1).eq(bundle.entries().map(|entry| entry.1)), "{line}");
    }
}

#[test]
fn zips_of_java_and_of_windows_are_read_with_their_names() {
    // As from `jar cf`: a manifest of its own, and folders that no attribute marks.
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    let unicode = |of: &[u8], name: &str| [&[1], &rawzip::crc32(of).to_le_bytes()[..], name.as_bytes()].concat();
    for (name, field) in [
        (&b"META-INF/"[..], vec![]),
        (b"META-INF/MANIFEST.MF", vec![]),
        (b"p/", vec![]),
        (b"p/SMP.MF", vec![]),
        (b"p/W\x84rme", vec![]),
        (b"p/W\x94rme\xe1\xfe", vec![]),
        (b"p/\x9d", unicode(b"p/\x9d", "p/Ø")),
        (b"p/renamed", unicode(b"p/old", "p/old")),
    ] {
        let mut file = archive.new_file(rawzip::path::EntryPath::verbatim(name));
        if !field.is_empty() {
            let id = rawzip::extra_fields::ExtraFieldId::INFO_ZIP_UNICODE_PATH;
            file = file.extra_field(id, &field, rawzip::Header::default()).unwrap();
        }
        let (mut entry, checks) = file.start().unwrap();
        let mut writer = checks.wrap(&mut entry);
        writer.write_all(if name.ends_with(b"/") { b"" } else { MINIMAL }).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    let bundle = Bundle::read("b", &archive.finish().unwrap()).unwrap();
    let names: Vec<_> = bundle.entries().map(|entry| entry.0).collect();
    assert_eq!(names, ["b/SMP.MF", "b/Wärme", "b/Wörmeß■", "b/renamed", "b/Ø"]);
}

#[test]
fn a_manifest_may_be_folded_inside_a_character_as_java_does() {
    for fold in [&b"\xe2\r\n \x82\xac"[..], b"\xe2\x82\r\n \xac", b"\xe2\n \x82\xac"] {
        let (manifest, warnings) = Manifest::read("m", &[MINIMAL, b"Price: 5 ", fold, b"\r\n"].concat()).unwrap();
        assert_eq!(manifest.get("Price"), Some("5 €"));
        assert!(warnings.iter().all(|warning| warning.message.contains("there is no")));
    }
    let latin = Manifest::read("m", &[MINIMAL, b"Owner: caf\xe9 \r\n \xa9"].concat()).unwrap().0;
    assert_eq!(latin.get("Owner"), Some("café ©"));
}

#[test]
fn what_a_bundle_may_not_hold_is_refused() {
    for name in ["../x", "a/../../x", "/etc/x", "..\\x", "C:\\x"] {
        assert!(refusal(&zip(&[(name, 0o100_644, b"")])).ends_with("leaves the bundle"), "{name}");
        assert!(refusal(tar_header(name, tar::EntryType::Regular, 0).as_bytes()).ends_with("leaves the bundle"));
        assert!(pack(&manifest("a", "1"), [(name, WASM)]).is_err());
    }
    assert_eq!(refusal(&zip(&[("x", 0o120_777, b"y")])), "b: the entry `x` is a link or a device");
    for kind in [tar::EntryType::Symlink, tar::EntryType::Link, tar::EntryType::Fifo] {
        assert!(refusal(tar_header("x", kind, 0).as_bytes()).contains("is a link"));
    }
    for twin in ["SMP.MF", "./SMP.MF", "smp.mf"] {
        assert!(refusal(&zip(&[(twin, 0o100_644, b"")])).ends_with("is there twice"));
    }
    assert!(refusal(&zip(&[("a\x1b[2J", 0o100_644, b"")])).contains("`a\\u{1b}[2J`"));
    assert_eq!(refusal(WASM), "b: it is not a zip, tar or tar.gz archive");
    assert!(refusal(tar_header("x", tar::EntryType::Regular, 0).as_bytes()).contains("there is no `SMP.MF`"));
}

#[test]
fn oversized_expansions_are_refused_by_what_they_state_and_by_what_they_hold() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(tar_header("x", tar::EntryType::Regular, 65 << 20).as_bytes()).unwrap();
    assert_eq!(refusal(&gzip.finish().unwrap()), "b: it unpacks to more than 64 MiB, the limit for its size");
    let packed = pack(&manifest("a", "1"), [("z", &[WASM, &[0; 1 << 16]].concat()[..])]).unwrap();
    // The unpacked size stands 24 bytes into an entry of the central directory.
    let size = packed.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap() + 24;
    for (stated, cause) in [(1_u32 << 29, "unpacks to more than"), (10, "the entry `z`")] {
        let mut changed = packed.clone();
        changed[size..size + 4].copy_from_slice(&stated.to_le_bytes());
        assert!(refusal(&changed).contains(cause));
    }
}

#[test]
fn damage_is_refused_or_changes_no_content() {
    let packed = pack(&manifest("a", "1"), [("a.wasm", WASM)]).unwrap();
    let original = Bundle::read("b", &packed).unwrap();
    for at in 0..packed.len() {
        let mut changed = packed.clone();
        changed[at] ^= 0x91;
        if let Ok(bundle) = Bundle::read("b", &changed) {
            assert!(bundle.entries().all(|(_, bytes)| original.entries().any(|entry| entry.1 == bytes)), "{at}");
        }
        assert!(Bundle::read("b", &packed[..at]).is_err());
    }
}

#[test]
fn native_code_is_never_taken() {
    let native = ("a.wasm", 0o100_755, &b"\x7fELF\x02"[..]);
    assert!(refusal(&zip(&[native])).contains("native code, such as `a.wasm`, is never loaded"));
    let bundle = Bundle::read("b", &zip(&[native, ("b.wasm", 0o100_644, WASM)])).unwrap();
    assert_eq!(bundle.entries().map(|entry| entry.0).collect::<Vec<_>>(), ["b/SMP.MF", "b/b.wasm"]);
    assert!(bundle.warnings().iter().any(|warning| warning.message.contains("native code")));
    assert!(pack(&manifest("a", "1"), [("a.so", native.2), ("b.wasm", WASM)]).is_err());
}

#[test]
fn manifests_read_alike_however_they_are_saved() {
    let clean = "bundle-symbolicname:com.exam\n ple.a;singleton:=true\nRequire-Bundle: b;Bundle-Version=\"[1.2,\n 2)\", c;resolution:=optional\n\nName: x\nBundle-Version: 9";
    let (manifest, warnings) = Manifest::read("m", clean.as_bytes()).unwrap();
    assert_eq!(
        (manifest.symbolic_name(), &*manifest.version().to_string(), warnings.len()),
        ("com.example.a", "0.0.0", 6)
    );
    let required: Vec<_> =
        manifest.requirements().iter().map(|r| format!("{} {} {}", r.name, r.versions, r.optional)).collect();
    assert_eq!(required, ["b [1.2.0,2.0.0) false", "c 0.0.0 true"]);
    let wide = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into(),
        format!("\u{feff}{clean}\n").into(),
        wide,
    ] {
        assert_eq!(Manifest::read("m", &saved).unwrap().0, manifest);
    }
    for (line, cause) in [
        ("BUNDLE-SymbolicName: b", "is given twice"),
        ("Bundle-ManifestVersion: 1", "must be 2"),
        ("Bundle-Version: 1.x", "is not a version"),
        ("Require-Bundle: b, b", "required twice"),
        ("Require-Bundle: b;bundle-version=2;bundle-version=1", "given twice"),
        ("Require-Bundle: b;version=1", "is not a valid"),
        ("Require-Bundle: b;bundle-version=[1,2)", "in quotes"),
        ("Smpw-BundleFormat: 2", "this version of smpw reads 1"),
        ("A key: x", "is not a key"),
        ("no colon", "a line is"),
    ] {
        let error = Manifest::read("m", &[MINIMAL, line.as_bytes()].concat()).unwrap_err().to_string();
        assert!(error.starts_with("m:2: ") && error.contains(cause), "{error}");
    }
    assert!(pack(&manifest, [("a", WASM)]).unwrap_err().to_string().contains("`Bundle-Vendor`"));
}

#[test]
fn required_bundles_are_found_by_version() {
    for (range, inside, outside) in [("1.2", "7", "1.1.9"), ("[1.2,2)", "1.10", "2.0.0.beta"), ("(1,2]", "2", "1.0.0")]
    {
        let range: VersionRange = range.parse().unwrap();
        assert!(range.contains(&inside.parse().unwrap()) && !range.contains(&outside.parse().unwrap()));
    }
    let bundle = |name: &str, version: &str, requires: &str| {
        let mut manifest = manifest(name, version);
        manifest.set("Require-Bundle", requires).unwrap();
        Bundle::read(&format!("{name}{version}"), &pack(&manifest, [("a", WASM)]).unwrap()).unwrap()
    };
    let top = bundle("a", "1", "b;bundle-version=\"[2,3)\",z;resolution:=optional");
    assert_eq!(resolve(&[top.clone(), bundle("b", "2.1", "c"), bundle("c", "1", "b")]).unwrap(), [2, 1, 0]);
    let error = |bundles: &[Bundle]| resolve(bundles).unwrap_err().to_string();
    assert_eq!(error(&[top.clone(), bundle("b", "3", "")]), "a1: it requires `b` [2.0.0,3.0.0), and b3 is 3.0.0");
    assert_eq!(error(&[top]), "a1: it requires `b` [2.0.0,3.0.0), which is not given");
    assert_eq!(error(&[bundle("b", "3", ""), bundle("b", "3.0", "")]), "b3.0: `b` 3.0.0 is given twice, also as b3");
}

#[test]
fn documents_link_into_bundles_and_never_out_of_them() {
    let holding = |file: &str| document("x.asb", &unit("U", &sub("S", file, "")));
    let (leaf, inner) =
        (document("x.asb", &unit("U", "")), [holding("leaf.asb"), holding("../own.asb"), holding("own.asb")]);
    let names = ["inner.asb", "up.asb", "bare.asb", "parts/leaf.asb", "a.wasm"];
    let contents = inner.iter().chain([&leaf]).map(|text| text.as_bytes()).chain([WASM]);
    let bundle =
        Bundle::read("./dir/b.smpb", &pack(&manifest("a", "1"), names.into_iter().zip(contents)).unwrap()).unwrap();
    let files = MemoryFiles::from_iter([("dir/top.asb", holding("inner.asb")), ("dir/own.asb", leaf)]);
    let files = WithBundles { files, bundles: vec![bundle] };
    let mut documents = Documents::new();
    for (name, sound) in
        [("dir/top.asb", true), ("dir/own.asb", true), ("dir/b.smpb/up.asb", false), ("dir/b.smpb/bare.asb", false)]
    {
        documents.open(&files, name).unwrap();
        assert_eq!(!documents.take_diagnostics().has_errors(), sound, "{name}");
    }
}
