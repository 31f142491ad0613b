//! A reader that leaves, and a disk that runs full.

use std::{
    io::{BufRead, BufReader},
    process::Command,
};

use crate::support::{Folder, Output, cache, table};

/// Runs the command, reads one line of its standard output, and closes that.
fn into_head(folder: &Folder, line: &str) -> Output {
    let mut running = folder.start(line);
    let mut header = String::new();
    BufReader::new(running.child().stdout.take().unwrap()).read_line(&mut header).unwrap();
    assert_eq!(header, "time,/Rig/Counter.count\n");
    running.finish()
}

/// Runs the command with no file allowed to grow beyond 32 KiB, which fails a write as a full disk does.
fn on_a_small_disk(folder: &Folder, line: &str) -> Output {
    // The compiled code is larger than that.
    folder.smpw("run rig --for 0s").ok();
    let script = format!("trap '' XFSZ; ulimit -f 64; exec \"$0\" {line}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_smpw")]).current_dir(folder.path("")).env("SMPW_CACHE", cache());
    shell.output().unwrap().into()
}

#[test]
fn a_run_with_no_end_ends_quietly_with_its_reader() {
    let output = into_head(&Folder::with_rig(""), "run rig --record /Rig/Counter.count --print /Rig/Sum.total");
    assert_eq!((output.status, &*output.stderr), (Some(0), ""));
}

#[test]
fn a_run_that_also_stores_outlasts_its_reader() {
    let rig = Folder::with_rig("");
    into_head(&rig, "run rig --for 30000s --record /Rig/Counter.count --store end").ends(0, &["ran to 30000s"]);
    assert_eq!(
        rig.smpw("run rig --restore end --for 0s --print /Rig/Counter.count").ok(),
        "/Rig/Counter.count = 30001\n"
    );
}

#[test]
fn a_full_disk_leaves_whole_rows_and_the_breakpoint() {
    for out in ["--out a.csv", "> a.csv"] {
        let rig = Folder::with_rig("");
        let line = format!("run rig --for 1d --record /Rig/Counter.count --record /Rig/Orbit.position --store b {out}");
        on_a_small_disk(&rig, &line).ends(1, &["cannot write", "is stored in b"]);

        let text = rig.read("a.csv");
        assert!(text.ends_with('\n') && text.len() > 30_000, "{out}: {} bytes", text.len());
        let whole = rig.smpw("run rig --for 2000s --record /Rig/Counter.count --record /Rig/Orbit.position").ok();
        assert!(whole.starts_with(&text));
        let stored = rig.smpw("run rig --restore b --for 0s --print /Rig/Counter.count").ok();
        let count: usize = stored.rsplit(' ').next().unwrap().trim().parse().unwrap();
        assert!(count >= table(&text).1.len());
    }
}
