//! The edges of publication and of the life cycle in C++, through the checks of the guest `probe-cpp`.

use super::{MODES, instance, with_guests};
use crate::support::{Folder, Output, assembly, schedule};

fn rig(models: &[(&str, &str)]) -> Folder {
    let folder = with_guests(&["blocks-cpp", "probe-cpp"]);
    let models: String = models.iter().map(|(name, class)| instance(name, &format!("probe_cpp::{class}"))).collect();
    folder.write("rig.smpasb", assembly(&models));
    folder
}

fn run(folder: &Folder, flags: &str) -> Output {
    folder.smpw(&format!("run blocks-cpp.wasm probe-cpp.wasm rig.smpasb --for 1s {flags}"))
}

fn meddle(mode: &str) -> Output {
    let folder = rig(&[("One", "Meddler"), ("Other", "Meddler")]);
    folder.write("once.smpsed", schedule(&["/Rig/One.Meddle"], "PT0.5S", "PT0S", 0));
    run(&folder, &format!("once.smpsed --print /Rig/Other.steps {mode}"))
}

#[test]
fn each_piece_of_a_publication_is_checked_at_its_call() {
    let found = [
        "array of a taken name: DuplicateName.",
        "structure of a bad name: InvalidObjectName.",
        "operation of a bad name: InvalidObjectName.",
        "parameter of a bad name: InvalidObjectName.",
        "member of a taken name: DuplicateName.",
        "member of a bad name: InvalidObjectName.",
        "item of another type: InvalidType.",
        "member after a use: InvalidComponentState.",
    ];
    run(&rig(&[("P", "Pieces")]), "").ends(0, &found);
}

#[test]
fn what_is_published_in_pieces_stays_open_and_keeps_its_place() {
    let found = [
        "parts after a look: none.",
        "items of other attributes: none.",
        "early member: 2.",
        "fields: a s mixed last.",
        "parameters: 1.",
    ];
    let ran = run(&rig(&[("P", "Pieces")]), "--print /Rig/P.s --print /Rig/P.mixed").ends(0, &found);
    assert_eq!(ran.stdout, "/Rig/P.s = {b: 2, c: 3}\n/Rig/P.mixed = [4, 5]\n");
}

#[test]
fn a_step_out_of_turn_throws_in_any_sandbox() {
    for mode in MODES {
        let refused = ["Publish", "Configure", "Connect"].map(|step| format!("{step}: InvalidComponentState."));
        let ran = meddle(mode).ends(0, &refused.each_ref().map(String::as_str));
        assert_eq!(ran.stdout, "/Rig/Other.steps = 3\n", "{mode}");
    }
}

#[test]
fn there_is_no_request_for_an_accessor_that_a_property_lacks() {
    meddle("").ends(0, &["get_shown: a request.", "set_shown: null.", "get_taken: null.", "set_taken: a request."]);
}

#[test]
fn an_object_finds_its_children_by_name() {
    meddle("").ends(0, &["children: 1 1."]);
}

#[test]
fn a_breakpoint_has_an_absolute_path_by_which_a_granted_folder_is_reached() {
    let folder = rig(&[("D", "Diary")]);
    run(&folder, "--store a.smpbp").ends(0, &["stored to /a.smpbp in /."]);
    folder.write("kept/note.txt", "");
    folder.write("smpw.toml", "version = 1\ninputs = []\n[defaults]\nfolders = [{ host = 'kept', guest = '/data' }]\n");
    run(&folder, "smpw.toml --store kept/b.smpbp").ends(0, &["stored to /data/b.smpbp in /data."]);
    run(&folder, "smpw.toml --restore kept/b.smpbp").ends(0, &["restored from /data/b.smpbp in /data."]);
    run(&folder, "smpw.toml --restore a.smpbp").ends(0, &["restored from /a.smpbp in /."]);
}
