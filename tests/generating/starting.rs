//! Plain `smpw new`, and what both commands refuse.

use std::{fs, io, process::Command};

use super::catalogue::*;
use crate::support::{Folder, Output, root, wait_until};

/// Runs the copy of the binary in `folder`.
fn installed(folder: &Folder, line: &str) -> Output {
    let usual = folder.command([""; 0]);
    let mut command = Command::new(folder.path("bin/smpw"));
    command.args(line.split_whitespace()).current_dir(folder.path("")).env_remove("CARGO_MANIFEST_DIR");
    command.envs(usual.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let mut output = None;
    // A process that another test is starting may still hold the copy open for writing.
    wait_until(|| match command.output() {
        Err(cause) if cause.kind() == io::ErrorKind::ExecutableFileBusy => false,
        other => output.replace(other.unwrap()).is_none(),
    });
    output.unwrap().into()
}

#[test]
fn three_commands_give_a_result_away_from_the_checkout() {
    let folder = Folder::new();
    fs::create_dir(folder.path("bin")).unwrap();
    fs::copy(env!("CARGO_BIN_EXE_smpw"), folder.path("bin/smpw")).unwrap();
    installed(&folder, "new My-Model").ok();
    installed(&folder, "run My-Model").ends(1, &["`smpw build` makes it"]);

    // What a fresh clone lacks, and what an older smpw left, is put right.
    fs::remove_dir_all(folder.path("My-Model/.smpw/sdk/wit")).unwrap();
    folder.write("My-Model/.smpw/sdk/crates/guest/src/lib.rs", "stale");
    folder.write("My-Model/.smpw/sdk/crates/guest/build.rs", "stale");
    let messages = installed(&folder, "build My-Model").ends(0, &["my_model.wasm"]).stderr;
    assert!(!messages.contains("warning"), "{messages}");
    // One step of 1 in each of ten seconds.
    for line in ["run My-Model", "run My-Model --confined"] {
        assert_eq!(installed(&folder, line).ok(), "/Counter.count = 10\n");
    }

    // The package takes nothing from the checkout, and has the versions that the guests are tested with.
    let from_checkout = |line: &&str| line.contains("Compiling") && line.contains(root().to_str().unwrap());
    assert_eq!(messages.lines().find(from_checkout), None);
    let tested = fs::read_to_string(root().join("guest-models/Cargo.lock")).unwrap();
    let lock = folder.read("My-Model/Cargo.lock");
    let checksums: Vec<_> = lock.lines().filter(|line| line.starts_with("checksum")).collect();
    assert!(checksums.len() > 10 && checksums.iter().all(|line| tested.contains(line)), "{lock}");

    installed(&folder, "build My-Model --out out/other.wasm").ok();
    assert_eq!(
        fs::read(folder.path("out/other.wasm")).unwrap(),
        fs::read(folder.path("My-Model/my_model.wasm")).unwrap()
    );
    folder.edit("My-Model/src/lib.rs", "self.step", "self.stride");
    installed(&folder, "build My-Model").ends(1, &["no field `stride`", "src/lib.rs"]);
}

#[test]
fn each_new_model_has_its_own_uuid_and_a_valid_name() {
    let folder = Folder::new();
    let mut uuids = Vec::new();
    for (name, package) in
        [("a", "a"), ("2nd", "models_2nd"), ("class", "models_class"), ("std", "models_std"), ("é", "models")]
    {
        folder.smpw(&format!("new {name}")).ok();
        assert!(folder.read(&format!("{name}/Cargo.toml")).contains(&format!("name = \"{package}\"")));
        let code = folder.read(&format!("{name}/src/lib.rs"));
        let uuid: smpw::Uuid = code.split_once("uuid = \"").unwrap().1[..36].parse().unwrap();
        assert!(uuid.get_version_num() == 4 && !uuids.contains(&uuid));
        uuids.push(uuid);
    }
}

#[test]
fn the_next_step_can_be_pasted_into_a_shell() {
    let output: Output = Folder::new().command(["new", "my model"]).output().unwrap().into();
    output.ends(0, &["next: smpw build 'my model' && smpw run 'my model'"]);
}

#[test]
fn without_rust_the_build_says_where_to_get_it() {
    let folder = Folder::new();
    folder.smpw("new p").ok();
    let output: Output = folder.command(["build", "p"]).env("PATH", folder.path("")).output().unwrap().into();
    output.ends(1, &["https://rustup.rs", "rustup target add wasm32-unknown-unknown"]);
}

#[test]
fn no_file_of_the_users_is_overwritten() {
    let folder = Folder::new();
    folder.write("c.smpcat", catalogue(&[namespace("n", &[ty("Catalogue:Model", "A", &[])])]));
    for (file, from) in [("smpw.toml", ""), ("src/lib.rs", ""), ("src/generated.rs", "--from c.smpcat")] {
        folder.write(&format!("p/{file}"), "// mine");
        folder.smpw(&format!("new p {from}")).ends(1, &[file, "in the way"]);
        assert_eq!(folder.read(&format!("p/{file}")), "// mine");
        assert_eq!(fs::read_dir(folder.path("p")).unwrap().count(), 1);
        fs::remove_dir_all(folder.path("p")).unwrap();
    }
    folder.smpw("new p").ok();
    folder.smpw("new p").ends(1, &["holds a package already"]);
    folder.smpw("new p --from c.smpcat").ends(1, &["was not made from a catalogue"]);
    folder.smpw("build p --out p/src/lib.rs").ends(1, &["does not end in `.wasm`"]);
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    let model = |features: &[String]| ty("Catalogue:Model", "A", features);
    let interface = |name, parameter| ty("Catalogue:Interface", name, &[operation("f", &[("x", "in", parameter)])]);
    let both = model(&[link("Interface", "I"), link("Interface", "J")]);
    let huge = ty("Types:Array", "Huge Size=\"5000000000\"", &[link("ItemType", "Smp.Int8")]);
    for (types, cause) in [
        (vec![model(&[field("x", "Missing")])], "Missing"),
        (vec![model(&[link("Base", "A")])], "a cycle of types"),
        (vec![interface("I", "Smp.Bool"), interface("J", "Smp.Int8"), both], "two meanings for `f`"),
        (vec![huge], "above the limit"),
    ] {
        folder.write("c.smpcat", catalogue(&[namespace("n", &types)]));
        folder.smpw("new p --from c.smpcat").ends(1, &["c.smpcat:", cause]);
    }
    folder.write("a.smpasb", assembly("A", r#"<Model Name="A" Implementation="n::A"/>"#));
    folder.smpw("new p --from a.smpasb").ends(1, &["an assembly, where a catalogue or a package is needed"]);
    folder.smpw("new p --from none.smpcat").ends(1, &["none.smpcat"]);
    folder.smpw("new a.smpasb").ends(1, &["is not a folder"]);
    folder.smpw("new p --lang cobol").ends(2, &["rust"]);
    folder.smpw("build p").ends(1, &["`p` does not exist"]);
    folder.smpw("build .").ends(1, &["holds no model package"]);
    assert!(!folder.path("p").exists());
}
