//! What the first release has made, in `frozen/1/`, which every later one must load. `docs/compatibility.md` explains it.
//!
//! Three tallies, in Rust, C and C++, stand in a ring. Each second each counts, adds up its input, and passes the count
//! to the next by a field link, an event and a call. Beside them a hybrid component ticks, and a discrete one counts that.

#[allow(warnings, clippy::all)]
#[rustfmt::skip]
#[path = "frozen/1-api/client.rs"]
mod client;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::support::{Folder, Output, cache, root, table};

/// Each frozen folder, with the SHA-256 of `FOLDER.sha256`, which has that of every file. These never change.
const SEALS: [(&str, &str); 2] = [
    ("1", "c8d9179ec1fa788462279b38d942732bb8be4cb0f17cd3f5d24158a87c2ed613"),
    ("1-api", "dbe62faf9baa50f5500577e1b4d51c8ee5efea5c57dad6e9e93c3b8b2b7956dd"),
];
const COMPILED: [&str; 5] = ["hosted", "in_c", "in_cpp", "in_rust", "in_speeds"];

/// The files below a folder, by their names from it.
fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut all = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            all.extend(files(&entry.path()).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)));
        } else {
            all.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    all
}

fn copy() -> Folder {
    let folder = Folder::new();
    for (name, bytes) in files(&root().join("tests/frozen/1")) {
        // `cargo install --git` reads every Cargo.toml of a repository, and these lack their copy of the SDK.
        folder.write(&name.replace("Cargo.toml.in", "Cargo.toml"), bytes);
    }
    folder
}

/// Checks what `--print '/Rack/**'` shows after 10 s.
#[track_caller]
fn assert_follows_the_formulas(printed: &str) {
    let mut found: BTreeMap<_, _> = printed.lines().map(|line| line.split_once(" = ").unwrap()).collect();
    // The sawtooth has a period of 1.3 s, and each of its ticks is late by up to a nanosecond.
    let level: f64 = found.remove("/Rack/Sawtooth.level").unwrap().parse().unwrap();
    assert!((level - 10.0 % 1.3).abs() < 1e-7, "{level}");
    let mut expect = |path: String, value: String| assert_eq!(found.remove(&*path), Some(&*value), "{path}");
    expect("/Rack/Ticks.weight".into(), "3".into());
    expect("/Rack/Ticks.p_sum".into(), (3 * (100 / 13)).to_string());

    let n = 10;
    let (sum, squares) = (n * (n + 1) / 2, n * (n + 1) * (2 * n + 1) / 6);
    for (model, [u, total, added, bumps, copy], stuck) in [
        // It steps first, and so sees the count of the second before. It is bumped from 2.75 s until 7.25 s.
        ("Rust", [n, sum - n, sum, 5, 0], false),
        // Its input is forced to 100 from the third step on. At 7.25 s it gets 1000 and a copy of a count, and bumps begin.
        ("C", [100, 1 + 2 + 100 * (n - 2), sum + 1000, 3, 7], true),
        // At 7.25 s a property sets its bumps to 40, and one more follows.
        ("Cpp", [n, sum, sum, 41, 0], false),
    ] {
        let alike = [("count", n), ("heard", sum), ("echoed", 2 * sum), ("squares", squares)];
        let own = [("u", u), ("total", total), ("added", added), ("bumps", bumps), ("copy", copy)];
        for (field, value) in alike.into_iter().chain(own) {
            expect(format!("/Rack/{model}.{field}"), value.to_string());
        }
        expect(format!("/Rack/{model}.note"), format!("{{parity: Even, values: [10, 2.5], label: \"{model}\"}}"));
        expect(format!("/Rack/{model}.stuck"), stuck.to_string());
    }
    assert!(found.is_empty(), "{found:?}");
}

/// Runs the packages from the start, and from the breakpoint that was stored at 4.5 s.
fn assert_runs_and_resumes(folder: &Folder) {
    let inputs = COMPILED.map(|name| format!("{name}.wasm")).join(" ") + " rack.smpasb rack.smpsed";
    for mode in ["", "--no-batch", "--isolate instance"] {
        for span in ["--for 10s", "--restore rack.breakpoint --for 5.5s"] {
            assert_follows_the_formulas(&folder.smpw(&format!("run {inputs} {mode} {span} --print /Rack/**")).ok());
        }
    }
}

#[test]
fn no_frozen_file_has_changed() {
    let digest = |bytes: &[u8]| format!("{:x}", Sha256::digest(bytes));
    for (folder, seal) in SEALS {
        let listed = fs::read_to_string(root().join(format!("tests/frozen/{folder}.sha256"))).unwrap();
        assert_eq!(digest(listed.as_bytes()), seal, "the list of digests of {folder} has changed");
        let mut digests: BTreeMap<_, _> = listed.lines().map(|line| (&line[66..], &line[..64])).collect();
        for (name, bytes) in files(&root().join("tests/frozen").join(folder)) {
            let name = format!("{folder}/{name}");
            assert_eq!(digests.remove(&*name), Some(&*digest(&bytes)), "{name} is new, or has changed");
        }
        assert!(digests.is_empty(), "these have gone: {:?}", digests.keys());
    }
}

#[test]
fn the_packages_run_and_the_breakpoint_is_restored() {
    assert_runs_and_resumes(&copy());
}

#[test]
fn the_scenario_with_every_key_runs_without_a_warning() {
    let folder = copy();
    assert_eq!(folder.smpw("check .").ok(), "0 errors, 0 warnings\n");
    assert_follows_the_formulas(&folder.smpw("run .").ok().replace("Rust.copy = -1", "Rust.copy = 0"));
    let (header, rows) = table(&folder.read("out/rack.csv"));
    assert_eq!(header, ["time", "/Rack/Rust.copy", "/Rack/C.count"]);
    assert!(
        rows.len() > 4 && rows.iter().all(|row| row[1] == "-1" && row[0].split('.').next() == Some(&row[2])),
        "{rows:?}"
    );
    assert!(folder.read("out/rack.svg").contains("The first release"));
    assert!(folder.read("out/trace.json").contains("/Rack/Cpp.Step"));
    assert_eq!(folder.smpw("inspect out/end.breakpoint --json").json()["breakpoint"]["simulation_time"], 10.0);
}

#[test]
fn the_signatures_hold_and_the_bundle_runs() {
    let folder = copy();
    folder.smpw("verify frozen.smpb in_cpp.wasm --trust frozen.pub").ok();
    assert_eq!(
        folder.smpw("run frozen.smpb --trust frozen.pub").ok(),
        format!("/Alone.squares = {}\n", 10 * 11 * 21 / 6)
    );
    folder.smpw("keygen other --no-password").ok();
    folder.smpw("run frozen.smpb --trust other.pub").ends(1, &["frozen.smpb"]);
}

/// The generated code is that of the first release too: only the SDK is today's.
#[test]
fn the_sources_still_build_and_restore_the_breakpoint() {
    let folder = copy();
    for name in COMPILED {
        fs::remove_file(folder.path(&format!("{name}.wasm"))).unwrap();
        folder.smpw(&format!("build sources/{name} --out {name}.wasm")).ok();
    }
    assert_runs_and_resumes(&folder);
}

#[test]
fn the_python_sources_still_build_and_restore_their_breakpoint() {
    let folder = copy();
    crate::python_models::smpw(&folder, "build sources/in_python --out in_python.wasm").ok();
    let run = "run in_python.wasm python.smpasb --restore python.breakpoint --for 5.5s";
    let printed = folder.smpw(&format!("{run} --print /Alone.squares --print /Alone.echoed")).ok();
    assert_eq!(printed, format!("/Alone.squares = {}\n/Alone.echoed = {}\n", 10 * 11 * 21 / 6, 10 * 11));
}

#[test]
fn the_rust_client_still_works() {
    client::main(&copy().path(""), &cache()).unwrap();
}

#[cfg(unix)]
#[test]
fn the_shell_script_still_works() {
    let folder = copy();
    let programs = Path::new(env!("CARGO_BIN_EXE_smpw")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut script = std::process::Command::new("sh");
    script.arg(root().join("tests/frozen/1-api/client.sh")).current_dir(folder.path(""));
    let printed = Output::from(script.env("PATH", path).env("SMPW_CACHE", cache()).output().unwrap()).ok();
    assert!(printed.ends_with("done\n"), "{printed}");
}

/// What `/Probe` of a package that `smpw build` has not made holds after 10 s, with `/data` granted.
fn probe(package: &str) -> Output {
    let folder = copy();
    for name in [format!("{package}.wasm"), format!("{package}.smpasb")] {
        folder.write(&name, fs::read(root().join("tests/frozen/1-api").join(&name)).unwrap());
    }
    let inputs = format!("inputs = ['{package}.wasm', '{package}.smpasb']");
    let grant = "[defaults]\nfolders = [{ host = 'data', guest = '/data' }]";
    folder.write("smpw.toml", format!("version = 1\n{inputs}\n{grant}"));
    folder.smpw("run . --for 10s --print /Probe")
}

#[test]
fn a_package_for_wasm32_wasip2_runs() {
    let note = fs::read(root().join("tests/frozen/1/data/note.txt")).unwrap().len();
    let squares = 10 * 11 * 21 / 6;
    assert_eq!(
        probe("wasip2").ends(0, &["connected"]).stdout,
        format!("/Probe.count = 10\n/Probe.squares = {squares}\n/Probe.note = {note}\n/Probe.sealed = true\n")
    );
}

#[test]
fn a_package_that_is_composed_of_two_components_runs() {
    let squares = 10 * 11 * 21 / 6;
    assert_eq!(
        probe("composed").ok(),
        format!("/Probe.count = 10\n/Probe.squares = {squares}\n/Probe.shouted = true\n")
    );
}
