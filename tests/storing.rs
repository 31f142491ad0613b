//! `--store`, `--store-every` and `--restore`.

use std::fs;

use crate::support::{Folder, assembly, model, schedule, wait_until};

/// The rig, with a breakpoint `start` at time zero.
fn rig() -> Folder {
    let rig = Folder::with_rig("");
    rig.smpw("run rig --for 0s --store start").ok();
    rig
}

#[test]
fn a_restored_run_continues_its_recording_as_if_unbroken() {
    for every in ["", "--every 3s", "--every 2.5s"] {
        let rig = rig();
        rig.smpw(&format!("run rig --for 20s --out whole.csv {every}")).ok();
        rig.smpw(&format!("run rig --for 12s --out a.csv --store b{{time}} --store-every 5s {every}")).ok();
        assert!(["b5", "b10", "b12"].iter().all(|name| rig.path(name).exists()));
        rig.smpw(&format!("run rig --restore b10 --for 4s --out a.csv --store c {every}")).ends(0, &["is continued"]);
        rig.smpw(&format!("run rig --restore c --for 6s --out a.csv --isolate instance {every}")).ok();
        assert_eq!(rig.read("a.csv"), rig.read("whole.csv"), "{every}");
    }
}

#[test]
fn what_happens_to_a_recording_is_said() {
    let (rig, count) = (rig(), "--record /Rig/Counter.count --every 1s");
    rig.smpw(&format!("run rig --for 2s {count} --out short.csv")).ok();
    rig.smpw(&format!("run rig --for 5s {count} --out a.parquet --store b")).ok();
    let restored = |flags: &str| rig.smpw(&format!("run rig --restore b --for 2s {flags}"));
    assert_eq!(restored(count).ends(0, &["starts after 5s"]).stdout, "time,/Rig/Counter.count\n6,7\n7,8\n");
    restored(&format!("{count} --out short.csv")).ends(0, &["lacks the rows from 3s"]);
    let (csv, parquet) = (rig.read("short.csv"), fs::read(rig.path("a.parquet")).unwrap());
    restored("--out short.csv").ends(0, &["cannot be continued", "short.1.csv"]);
    restored(&format!("{count} --out a.parquet")).ends(0, &["cannot be continued", "a.1.parquet"]);
    assert_eq!((rig.read("short.1.csv"), fs::read(rig.path("a.1.parquet")).unwrap()), (csv, parquet));
}

#[test]
fn values_are_set_after_the_restore() {
    let rig = rig();
    let printed = rig.smpw("run rig --restore start --set /Rig/Counter.count=100 --for 2s --print /Rig/Counter.count");
    assert_eq!(printed.ok(), "/Rig/Counter.count = 102\n");
}

#[test]
fn a_damaged_or_foreign_breakpoint_is_refused() {
    let rig = rig();
    let whole = fs::read(rig.path("start")).unwrap();
    rig.write("cut", &whole[..whole.len() / 2]);
    rig.smpw("run rig --restore cut --for 1s").ends(1, &["cannot restore `cut`"]);
    rig.smpw("inspect cut").ends(1, &["cannot read `cut`"]);
    rig.smpw("run start").ends(1, &["--restore"]);
    rig.write("other.smpasb", assembly(&model("Other", "Counter")));
    rig.smpw("run rig/blocks.wasm other.smpasb --restore start").ends(1, &["cannot restore `start`"]);
}

#[test]
fn killing_the_process_during_a_store_leaves_the_earlier_breakpoint_whole() {
    let rig = rig();
    let orbits: String = (0..2000).map(|index| model(&format!("O{index}"), "Orbit")).collect();
    rig.write("rig/rig.smpasb", assembly(&(orbits + &model("Orbit", "Orbit") + &model("Counter", "Counter"))));
    rig.write("rig/rig.smpsed", schedule(&["/Rig/Counter.Count"], "PT0S", "PT1S", -1));
    // A kill has hit a store if it leaves a partial file.
    let caught = (0..100).any(|attempt| {
        let (file, record) = (format!("try{attempt}/b"), format!("--record /Rig/Counter.count --out {attempt}.csv"));
        let storing = || fs::read_dir(rig.path(&format!("try{attempt}"))).unwrap().count() > 1;
        let running = rig.start(&format!("run rig --store {file} --store-every 1s {record}"));
        wait_until(|| rig.path(&file).exists() && storing());
        drop(running);

        let printed = rig.smpw(&format!("run rig --restore {file} --for 3s {record} --print /Rig/Counter.count")).ok();
        let count: u64 = printed.trim().rsplit(' ').next().unwrap().parse().unwrap();
        let rows: String = (0..count).map(|time| format!("{time},{}\n", time + 1)).collect();
        assert!(count >= 5);
        assert_eq!(rig.read(&format!("{attempt}.csv")), format!("time,/Rig/Counter.count\n{rows}"));
        storing()
    });
    assert!(caught);
}

#[test]
fn a_refusal_names_the_breakpoint_once() {
    let rig = Folder::with_rig("");
    rig.write("old/cut", "no breakpoint");
    let output = rig.smpw("run rig --for 1s --restore old/cut").ends(1, &["cannot restore `old/cut`: "]);
    assert_eq!(output.stderr.matches("cannot restore").count(), 1);
}
