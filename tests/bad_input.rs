//! Bad input gets its file, line and cause, and exit status 1. Wrong usage gets 2.

use crate::support::Folder;

#[test]
fn a_missing_file_is_named_with_a_close_one() {
    let rig = Folder::with_rig("");
    rig.smpw("run rig/block.wasm").ends(1, &["cannot read `rig/block.wasm`", "did you mean `blocks.wasm`?"]);
    rig.smpw("run .").ends(1, &["has no smpw.toml"]);
    rig.smpw("run rig -I nowhere").ends(1, &["no folder `nowhere`"]);
    rig.edit("rig/smpw.toml", "rig.smpsed", "rig.smpsde");
    rig.smpw("run rig").ends(1, &["rig/smpw.toml:2:40", "did you mean `rig.smpsed`?"]);
}

#[test]
fn faults_in_documents_have_their_place() {
    let field_link = r#"FieldLink"><OwnerPath>Counter.count</OwnerPath><ClientPath>Gain.u"#;
    let value = r#"Affine"><FieldValue xsi:type="Types:String8Value" Field="gain" Value="high"/></Model>"#;
    let cases = [
        ("rig.smpasb", "</Model>", "</Modle>", ["rig/rig.smpasb:9:", "Modle"]),
        ("rig.smpasb", "blocks::Counter", "blocks::Conter", ["rig/rig.smpasb:3:", "did you mean `blocks::Counter`?"]),
        ("rig.smpsed", "Gain.Step", "Gain.Stpe", ["rig/rig.smpsed:4:", "did you mean `Step`?"]),
        (
            "rig.smpasb",
            r#"EventLink"><OwnerPath>Pulse.fired</OwnerPath><ClientPath>Sum.add"#,
            field_link,
            ["smpasb:8:", "Int64"],
        ),
        ("rig.smpasb", "Affine\"/>", value, ["rig/rig.smpasb:4:", "Float64"]),
    ];
    for (file, old, new, parts) in cases {
        let rig = Folder::with_rig("");
        rig.edit(&format!("rig/{file}"), old, new);
        let output = rig.smpw("run rig --for 1s --print /Rig/Counter.count").ends(1, &parts).ends(1, &["^"]);
        assert_eq!(output.stdout, "");
    }
}

#[test]
fn every_wrong_path_and_value_is_reported_before_an_old_recording_is_touched() {
    let rig = Folder::with_rig("");
    rig.write("old.csv", "precious");
    let flags = "--set /Rig/Gain.gian=1 --set /Rig/Gain.u=1,5 --print /Rig/Countr.count --record /Rig/*.volts";
    let parts = ["did you mean `gain`?", "the decimal mark is `.`", "did you mean `Counter`?", "`/Rig/*.volts`"];
    rig.smpw(&format!("run rig --for 1s --out old.csv {flags}")).ends(1, &parts);
    assert_eq!(rig.read("old.csv"), "precious");
}

#[test]
fn a_file_of_another_kind_is_called_what_it_is() {
    let folder = Folder::new();
    let cases: [(&[u8], &str); 5] = [
        (b"", "empty"),
        (b"hello", "no known kind"),
        (b"\0asm\x01\0\0\0", "core WebAssembly module"),
        (b"\x7fELF\x02\x01\x01", "native"),
        (b"<html>\x1b[2J</html>", "html"),
    ];
    for (contents, part) in cases {
        folder.write("input", contents);
        assert!(!folder.smpw("run input").ends(1, &["input", part]).stderr.contains('\x1b'));
    }
}

#[test]
fn outputs_overwrite_neither_inputs_nor_each_other() {
    let rig = Folder::with_rig("");
    rig.smpw("run rig --for 1s --store rig/../rig/rig.smpasb").ends(1, &["is an input"]);
    rig.smpw("run rig --for 1s --out a.csv --trace ./a.csv").ends(1, &["two outputs"]);
    rig.smpw("run rig --for 1s --out rig/smpw.toml/a.csv").ends(1, &["cannot write `rig/smpw.toml/a.csv`"]);
    rig.smpw("run rig --for 1s").ok();
}

#[test]
fn wrong_usage_has_status_2() {
    let rig = Folder::with_rig("");
    for flags in ["--for 10", "--for -1s", "--every 0s", "--speed 0", "--set a", "--out a.xlsx", "--isolate all", "--x"]
    {
        rig.smpw(&format!("run rig {flags}")).ends(2, &[flags.split(' ').next().unwrap()]);
    }
    rig.smpw("run").ends(2, &["INPUT"]);
}

#[test]
fn a_program_without_the_browser_app_says_how_to_get_it() {
    let folder = Folder::with_rig("");
    folder.smpw("web rig --out site").ends(1, &["without the browser app", "cargo xtask dist"]);
    assert!(!folder.path("site").exists());
}
