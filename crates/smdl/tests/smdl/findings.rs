//! Bad input gets its file, its place and its cause.

use smpw_smdl::{Diagnostic, Diagnostics, Documents, Source, decode};

use crate::support::*;

fn assembly(body: &str) -> Diagnostics {
    findings(&[("a", document("Assembly", body))])
}

#[test]
fn findings_and_documents_cross_threads() {
    fn shared<T: Send + Sync + 'static>(_: T) {}
    shared((Diagnostic::error("x"), Documents::new()));
}

#[test]
fn columns_count_characters() {
    let source = Source::new("f", format!("{}\n{}x", "a\n".repeat(5_000), "é".repeat(5_000)));
    assert_eq!(source.place(20_001..20_002).to_string(), "f:5002:5001");
    assert_eq!(source.line_column(usize::MAX), (5_002, 5_002));
}

#[test]
fn only_close_names_are_suggested() {
    let names = ["voltage", "current", "x"];
    for (name, close) in [
        ("volts", Some("voltage")),
        ("CURRENT", Some("current")),
        ("cur", Some("current")),
        ("y", None),
        ("mass", None),
        ("", None),
    ] {
        assert_eq!(smpw_types::suggest::closest(name, names), close, "{name}");
    }
}

#[test]
fn nothing_is_dropped_silently() {
    for (inside, expected) in [
        ("><FieldVale/>", ["a:2:37: warning: the element `FieldVale`", "did you mean `FieldValue`?"]),
        (" Colour='red'>", ["a:2:36: warning: the attribute `Colour`", "in `Model`"]),
        (">stray", ["a:2:36: warning", "the text `stray`"]),
        ("><Description>a</Description><Description>b</Description>", ["a:2:65: warning", "`Description`"]),
        ("><x:Link xmlns:x='urn:other'/>", ["warning", "the element `Link`"]),
        ("><Link xsi:type='s:FeildLink'/>", ["error: `FeildLink` is not a kind", "did you mean `FieldLink`?"]),
        (
            "><Model Name='B' Container='c' Implementaton='m'/>",
            ["error: `Model` has no `Implementation`", "`Implementaton`"],
        ),
        (
            "><FieldValue xsi:type='s:Int8Value' Field='f' Value='300'/>",
            ["a:2:88: error", "`300` is not a value of type Int8"],
        ),
    ] {
        assert_one(&assembly(&format!("<Model Name='A' Implementation='m'{inside}</Model>")), &expected);
    }
}

#[test]
fn clear_departures_are_taken_with_a_warning() {
    let model = "<Model Name='A' Implementation='m'/>";
    assert_one(
        &assembly("<Model Name='A'><Implementation>m</Implementation></Model>"),
        &["warning", "as an attribute"],
    );
    let unprefixed = document("Assembly", model).replace("s:Assembly", "Assembly").replace("xmlns:s=", "xmlns=");
    assert_one(&findings(&[("a", unprefixed)]), &["warning", "in no namespace"]);
    let emit = "<Task Id='t'><Activity xsi:type='s:EmitGlobalEvent'><EventName>e</EventName>\
        <Synchronous>false</Synchronous></Activity></Task>";
    assert_one(&findings(&[("s", document("Schedule", emit))]), &["warning: `Synchronous` is read as"]);
}

#[test]
fn what_is_not_a_document_is_named() {
    for (text, expected) in [
        ("", "f:1:1: error: the file holds no XML element"),
        ("[run]\nfor = 1", "f:1:1: error: this is not XML"),
        ("<html/>", "not an SMDL document"),
        ("<Assembly/>", "in no namespace"),
        ("<a>\n<b>\n</a>", "f:3:1: error: malformed XML"),
        ("<a>\n<b>", "f:2:2: error: malformed XML: the file ends before `b` is closed"),
        ("<a/><a/>", "a second root"),
        ("<a b='1' b='2'/>", "two attributes `b`"),
        ("<a b=1/>", "name=\"value\""),
        ("<a xsi:type='b'/>", "no `xmlns:xsi`"),
        ("<a b='R&D'/>", "write `&amp;`"),
        ("\0asm\x01\0\0\0", "not a text file"),
        ("<a\u{9b}2J/>", "a\\u{9b}2J"),
    ] {
        assert_one(&findings(&[("f", text.to_owned())]), &[expected]);
    }
}

#[test]
fn a_guessed_encoding_is_named() {
    for (bytes, text, expected) in [
        (&b"a\r\nb = '\x80'"[..], Some("a\nb = '€'"), "f:2:6: warning: the file is not valid UTF-8"),
        ("<?xml encoding='latin1'?>é".as_bytes(), Some("<?xml encoding='latin1'?>é"), "its bytes are UTF-8"),
        (b"\xef\xbb\xbfa\nb\xff", None, "f:2:2: error: the bytes here are not UTF-8"),
        (b"\xff\xfea\0b", None, "f:1:2: error: the bytes here are not UTF-16LE"),
        (b"<?xml encoding='EBCDIC'?>\xff", None, "`EBCDIC` is not known"),
    ] {
        let mut findings = Diagnostics::new();
        assert_eq!(decode("f", bytes.to_vec(), &mut findings).as_ref().map(Source::text), text);
        assert_one(&findings, &[expected]);
    }
}
