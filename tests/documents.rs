//! What the command says of documents, and what it takes from catalogues.

use crate::generating::{build, catalogue::*};
use crate::support::{Folder, root};

fn rig_with_link(link: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.smpasb", crate::support::assembly(link));
    folder
}

#[test]
fn a_kind_that_is_written_as_an_element_says_what_was_meant() {
    for (written, meant) in [
        ("<FieldLink><OwnerPath>a</OwnerPath></FieldLink>", r#"<Link xsi:type="LinkBase:FieldLink""#),
        ("<OperationCall Operation='a'/>", r#"<Invocation xsi:type="Assembly:OperationCall""#),
        ("<Float64Value Field='a' Value='1'/>", r#"<FieldValue xsi:type="Types:Float64Value""#),
    ] {
        rig_with_link(written).smpw("check a.smpasb").ends(0, &["a.smpasb:3:2", "is no element", meant]);
    }
}

#[test]
fn an_unknown_or_missing_kind_lists_the_known_ones() {
    for link in ["<Link xsi:type='LinkBase:Wire'/>", "<Link/>"] {
        rig_with_link(link).smpw("check a.smpasb").ends(1, &["the kinds are FieldLink, EventLink, InterfaceLink"]);
    }
}

#[test]
fn warnings_fail_a_check_only_when_they_are_denied() {
    let folder = rig_with_link("<Stray/>");
    assert_eq!(folder.smpw("check a.smpasb").ok(), "0 errors, 1 warning\n");
    assert_eq!(folder.smpw("check a.smpasb --deny-warnings").ends(1, &["`Stray`"]).stdout, "0 errors, 1 warning\n");
    rig_with_link("").smpw("check a.smpasb --deny-warnings").ok();
}

#[test]
fn xml_that_is_not_well_formed_gets_a_warning_at_its_place() {
    let model = |rest: &str| format!("<Model Name='A' Container='c' {rest}</Model>");
    for (inside, column, cause) in [
        (model("Implementation='a<b'>"), 48, "a `<` in an attribute"),
        (model("Implementation='a'><Description>\u{7}</Description>"), 63, "a control character"),
        (model("Implementation='a'><Description>&#7;</Description>"), 63, "a control character"),
        (model("Implementation='a'><Description>]]></Description>"), 63, "`]]>` in text"),
        (model("Id='a'Implementation='a'>"), 37, "no space before an attribute"),
        ("<!-- a -- b -->".into(), 8, "`--` in a comment"),
    ] {
        let place = format!("a.smpasb:3:{column}");
        rig_with_link(&inside).smpw("check a.smpasb").ends(0, &["not well-formed", cause, &place]);
    }
    let folder = Folder::new();
    folder.write("a.smpasb", format!("\n<?xml version='1.0'?>{}", crate::support::assembly("")));
    folder.smpw("check a.smpasb").ends(0, &["something stands before `<?xml`"]);
}

#[test]
fn a_lone_document_shows_what_it_holds() {
    let rig = Folder::with_rig("");
    let features = [preset("level Output='true'", "Float64", "2.5"), operation("Fill", &[("by", "in", "Smp.Int32")])];
    rig.write("rig/c.smpcat", catalogue(&[namespace("plant", &[ty("Catalogue:Model", "Tank", &features)])]));
    for (file, lines) in [
        (
            "c.smpcat",
            &["namespace plant", "model Tank", "field level Float64 = 2.5, output", "operation Fill (Int32 by)"][..],
        ),
        ("rig.smpasb", &["model Rig blocks::Group", "model Gain blocks::Affine", "event link Pulse.fired -> Sum.add"]),
        ("rig.smpsed", &["task T", "trigger /Rig/Gain.Step", "event E T at 0s, then every 1s"]),
    ] {
        let shown = rig.smpw(&format!("inspect rig/{file}")).ok();
        let shown: Vec<_> = shown.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        assert!(lines.iter().all(|line| shown.iter().any(|it| it == line)), "{shown:#?}");
    }
    let report = rig.smpw("inspect rig/c.smpcat --json").json();
    assert_eq!(report["documents"][0]["parts"][0]["parts"][0]["name"], "Tank");
    assert_eq!(report["packages"], serde_json::json!([]));
}

#[test]
fn every_kind_of_document_has_an_outline() {
    let folder = Folder::new();
    for entry in root().join("crates/smdl/tests/samples").read_dir().unwrap() {
        let file = entry.unwrap().path();
        if file.is_file() {
            let output = folder.command(["inspect".as_ref(), file.as_os_str()]).output().unwrap();
            assert!(crate::support::Output::from(output).ok().lines().count() > 2, "{}", file.display());
        }
    }
}

#[test]
fn the_text_format_of_xsmp_is_named_with_the_way_to_xml() {
    let folder = Folder::new();
    folder.write("rig.xsmpcat", "catalogue rig\n");
    folder.smpw("new p --from rig.xsmpcat").ends(1, &["text format of XSMP", "tool 'smp'", "smdl-gen/*.smpcat"]);
}

#[test]
fn a_source_that_is_not_multicast_takes_one_sink() {
    let rig = Folder::with_rig("");
    rig.smpw("inspect rig/blocks.wasm --catalogue --out rig").ok();
    rig.edit("rig/smpw.toml", "inputs = [", "inputs = ['blocks.smpcat', ");
    rig.edit("rig/blocks.smpcat", "Name=\"fired\"", "Name=\"fired\" Multicast=\"false\"");
    rig.smpw("check rig").ok();
    let second = "<Model Name='Other' Container='children' Implementation='blocks::Sum'/>\n\
        <Link xsi:type='LinkBase:EventLink'><OwnerPath>Pulse.fired</OwnerPath><ClientPath>Other.add</ClientPath></Link>";
    rig.edit("rig/rig.smpasb", "</Link>", &format!("</Link>{second}"));
    rig.smpw("run rig --for 1s").ends(1, &["/Rig/Pulse.fired takes one sink, and has /Rig/Sum.add already"]);
}

#[test]
fn a_call_takes_the_defaults_of_the_catalogue() {
    let folder = Folder::new();
    let parameter = |name, default: &str| feature("Parameter", name, "Smp.Float64", default);
    let parameters = parameter("share", &value("Default", "Float64", "0.5")) + &parameter("scale", "");
    let features = [field("flow", "Smp.Float64"), feature("Operation", "Open", "", &parameters)];
    let text = catalogue(&[namespace("rig", &[ty("Catalogue:Model", "Valve", &features)])]);
    folder.write("c.smpcat", &text);
    folder.smpw("new p --lang c --from c.smpcat").ok();
    folder.edit("p/src/rig_Valve.c", "double scale) {", "double scale) { self->flow = share * scale;");
    build(&folder, "p");
    let call = format!(
        "<Model Name='V' Implementation='rig::Valve'><Invocation xsi:type='Assembly:OperationCall' Operation='Open'>\
         <Parameter Parameter='scale'>{}</Parameter></Invocation></Model>",
        value("Value", "Float64", "6")
    );
    folder.write("a.smpasb", assembly("A", &call));
    let run = |more: &str| folder.smpw(&format!("run p/p.wasm a.smpasb {more} --for 1s --print /V.flow"));
    assert_eq!(run("c.smpcat").ok(), "/V.flow = 3\n");
    run("").ends(1, &["needs a value for `share`", "a catalogue that has a default"]);

    // The issue of 2025 gives a default as C++.
    let newer = text.replace("2019/Smdl/Catalogue", "2025/Smdl/Catalogue");
    folder.write("c.smpcat", newer.replace(&value("Default", "Float64", "0.5"), "<Default>1.5f</Default>"));
    assert_eq!(run("c.smpcat").ok(), "/V.flow = 9\n");
}
