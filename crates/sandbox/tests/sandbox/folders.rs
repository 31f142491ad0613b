//! What a package can do in a granted folder.

use std::fs;
use std::path::Path;

use smpw_sandbox::{Code, Grant};

use crate::support::*;
use crate::wasi::outcome;

/// Puts the granted folder's handle into `$a`.
const FOLDER: &str =
    "(call $preopens.get-directories (i32.const 128)) (local.set $a (i32.load (i32.load (i32.const 128))))";

fn granted(go: &str, folder: &Path, writable: bool) -> Guest {
    Guest::new("a", go).with(|a| a.settings.folders = vec![Grant::new(folder, "/data", writable)])
}

/// Whether a path in the granted folder can be opened for reading, or be created.
fn opens(folder: &Path, writable: bool, path: &str, create: bool) -> bool {
    let (open_flags, flags) = if create { (1, 2) } else { (0, 1) };
    let go = format!(
        "(call $preopens.get-directories (i32.const 128))
         (call $types.descriptor.open-at (i32.load (i32.load (i32.const 128))) (i32.const 1) «{path}»
            (i32.const {open_flags}) (i32.const {flags}) (i32.const 128))
         (i32.store (local.get $key) (call $threw))"
    );
    outcome(granted(&go, folder, writable)) == 0
}

#[test]
fn a_grant_reaches_its_folder_and_no_further() {
    let parent = tempfile::tempdir().unwrap();
    let (folder, outside) = (parent.path().join("data"), parent.path().join("outside.txt"));
    fs::create_dir(&folder).and(fs::write(folder.join("in.txt"), "")).and(fs::write(&outside, "")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(&outside, folder.join("link")).unwrap();
    assert!(opens(&folder, false, "in.txt", false));
    for path in ["../outside.txt", outside.to_str().unwrap(), "link"] {
        assert!(!opens(&folder, true, path, false), "{path}");
    }
    assert!(!opens(&folder, false, "new.txt", true) && !folder.join("new.txt").exists());
    assert!(opens(&folder, true, "new.txt", true) && folder.join("new.txt").exists());
}

#[test]
fn a_package_makes_no_link_that_the_host_could_follow() {
    let folder = tempfile::tempdir().unwrap();
    let go = "(call $preopens.get-directories (i32.const 128))
         (call $types.descriptor.symlink-at (i32.load (i32.load (i32.const 128))) «../notes» «run.csv» (i32.const 128))
         (i32.store (local.get $key) (call $threw))";
    assert_eq!(outcome(granted(go, folder.path(), true)), 1);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_grant_that_is_missing_or_could_plant_native_code_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |guest: Guest| Code::compile("a", &guest.bytes(), &guest.settings).unwrap_err();
    assert_has(refusal(granted("", &folder.path().join("none"), false)), "none cannot be opened");
    let cached = |a: &mut Guest| a.settings.cache = Some(folder.path().join("not/yet"));
    assert_has(refusal(granted("", folder.path(), true).with(cached)), "holds the code cache");
    granted("", folder.path(), false).with(cached).code();
}

#[test]
fn a_file_is_copied_through_streams() {
    let folder = tempfile::tempdir().unwrap();
    let text = "0123456789".repeat(2000);
    fs::write(folder.path().join("in"), &text).unwrap();
    let open = |name, how, access| {
        format!(
            "(call $types.descriptor.open-at (local.get $a) (i32.const 0) «{name}» (i32.const {how}) (i32.const {access})
                (i32.const 128))"
        )
    };
    let (source, target) = (open("in", 0, 1), open("out", 1, 2));
    // It reads from offset 5, and then once more at the end, which fails.
    let go = format!(
        "{FOLDER} {source} (call $types.descriptor.read-via-stream (call $result) (i64.const 5) (i32.const 128))
         (local.set $b (call $result))
         {target} (call $types.descriptor.append-via-stream (call $result) (i32.const 128))
         (local.set $a (call $result))
         (call $streams.input-stream.read (local.get $b) (i64.const 30000) (i32.const 128))
         (call $streams.output-stream.write (local.get $a) (call $result) (i32.load (i32.const 136)) (i32.const 128))
         (call $streams.input-stream.blocking-read (local.get $b) (i64.const 1) (i32.const 128))
         (i32.store (local.get $key) (call $threw))"
    );
    assert_eq!(outcome(granted(&go, folder.path(), true)), 1);
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), text[5..]);
}

/// Whether a package can give something the name `new`, by renaming it or by a hard link.
fn names_anew(folder: &Path, how: &str, old: &str) -> bool {
    let flags = if how == "link" { "(i32.const 0)" } else { "" };
    let go = format!(
        "{FOLDER} (call $types.descriptor.{how}-at (local.get $a) {flags} «{old}» (local.get $a) «new» (i32.const 128))
         (i32.store (local.get $key) (call $threw))"
    );
    let succeeded = outcome(granted(&go, folder, true)) == 0;
    assert_eq!(succeeded, folder.join("new").symlink_metadata().is_ok());
    succeeded
}

#[test]
fn plain_files_and_folders_of_them_can_be_renamed() {
    for (how, old) in [("rename", "deep/er/file"), ("link", "deep/er/file"), ("rename", "deep")] {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir_all(folder.path().join("deep/er")).unwrap();
        fs::write(folder.path().join("deep/er/file"), "").unwrap();
        assert!(names_anew(folder.path(), how, old), "{how} {old}");
    }
}

#[cfg(unix)]
#[test]
fn a_link_gets_no_new_name_and_nor_does_a_folder_that_holds_one() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("deep/er")).unwrap();
    std::os::unix::fs::symlink("../../../notes", folder.path().join("deep/er/link")).unwrap();
    std::os::unix::fs::symlink("deep", folder.path().join("shortcut")).unwrap();
    for old in ["deep/er/link", "deep/er", "deep", "deep/", "shortcut", "shortcut/", "shortcut/er/link"] {
        assert!(!names_anew(folder.path(), "rename", old), "{old}");
    }
    assert!(!names_anew(folder.path(), "link", "deep/er/link"));
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_neither_opened_nor_renamed() {
    let folder = tempfile::tempdir().unwrap();
    assert!(std::process::Command::new("mkfifo").arg(folder.path().join("pipe")).status().unwrap().success());
    std::os::unix::fs::symlink("pipe", folder.path().join("link")).unwrap();
    for (path, create) in [("pipe", false), ("pipe", true), ("link", false)] {
        assert!(!opens(folder.path(), true, path, create), "{path}");
    }
    assert!(!names_anew(folder.path(), "rename", "pipe"));
}
