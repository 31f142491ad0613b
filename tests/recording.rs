//! `--record`, `--every` and `--out`.

use std::process::Command;

use smpw_testing::needs;

use crate::support::{Folder, Output, root, schedule, table};

#[test]
fn a_sample_comes_after_all_events_of_its_instant() {
    let rig = Folder::with_rig("");
    rig.smpw("run rig --for 2.2s --every 0.5s --record /Rig/Counter.count --record /Rig/Sum --out new/a.csv").ok();
    let expected = "time,/Rig/Counter.count,/Rig/Sum.total\n0,1,1\n0.5,1,1\n1,2,2\n1.5,2,2\n2,3,3\n";
    assert_eq!(rig.read("new/a.csv"), expected);
}

#[test]
fn without_a_period_each_instant_with_events_gets_a_row() {
    let rig = Folder::with_rig("");
    rig.write("rig/rig.smpsed", schedule(&["/Rig/Counter.Count"], "PT0.25S", "PT0.000000001S", 2));
    let expected = "time,/Rig/Counter.count\n0.25,1\n0.250000001,2\n0.250000002,3\n";
    assert_eq!(rig.smpw("run rig --record /Rig/Counter.count").ok(), expected);
    assert_eq!(rig.smpw("run rig --record /Rig/Counter.count --for 1d").ok(), expected);
}

#[test]
fn wildcards_select_leaves_in_tree_order_once_each() {
    let rig = Folder::with_rig("");
    let header = |patterns: &str| table(&rig.smpw(&format!("run rig --for 0s {patterns}")).ok()).0[1..].join(" ");
    assert_eq!(header("--record Rig/Gain.*"), "/Rig/Gain.u /Rig/Gain.y /Rig/Gain.gain /Rig/Gain.offset");
    assert_eq!(header("--record **.*t --record /Rig/C*"), "/Rig/Counter.count /Rig/Gain.offset /Rig/Orbit.dt");
    assert_eq!(header("--record /Rig/*.*[1]"), "/Rig/Orbit.position[1] /Rig/Orbit.velocity[1]");
    assert_eq!(header("--record /Rig/Orbit.position[*]"), header("--record /Rig/Orbit.position"));
    assert_eq!(header("--out -").split(' ').count(), 1 + 4 + 7 + 1 + 1);
}

#[needs("target/venv")]
#[test]
fn pyarrow_reads_parquet_with_its_types_and_units() {
    const READ: &str = "import json, sys, pyarrow.parquet as pq
file = pq.ParquetFile(sys.argv[1]); table = file.read()
print(json.dumps({'types': [str(ty) for ty in table.schema.types], 'names': table.schema.names,
    'units': json.loads(table.schema.metadata[b'units']), 'groups': file.num_row_groups, 'rows': table.num_rows,
    'tail': [column[-3:].to_pylist() for column in table.columns], 'sum': sum(table.column(1).to_pylist())}))";
    let python = root().join(if cfg!(windows) { "target/venv/Scripts/python.exe" } else { "target/venv/bin/python" });
    let rig = Folder::with_rig("");
    for file in ["a.parquet", "a.csv"] {
        rig.smpw(&format!("run rig --for 150000s --out {file}")).ok();
    }
    let read = Command::new(python).args(["-c", READ]).arg(rig.path("a.parquet")).output().unwrap();
    let (found, (names, rows)) = (Output::from(read).json(), table(&rig.read("a.csv")));
    assert_eq!(found["names"], serde_json::json!(names));
    assert_eq!([&found["types"][0], &found["types"][1]], ["double", "int64"]);
    assert_eq!([&found["units"]["time"], &found["units"]["/Rig/Orbit.velocity[2]"]], ["s", "m/s"]);
    assert_eq!([&found["groups"], &found["rows"], &found["sum"]], [2, 150_001, 150_001_i64 * 150_002 / 2]);
    for (column, cell) in rows[150_000].iter().enumerate() {
        let (text, binary) = (cell.parse::<f64>().unwrap(), found["tail"][column][2].as_f64().unwrap());
        // serde_json reads the last bit of a float loosely.
        assert!((text - binary).abs() <= text.abs() * f64::EPSILON, "{}", names[column]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_of_a_wide_parquet_recording_does_not_grow_with_its_rows() {
    use crate::support::{assembly, model};

    // Each orbit has seven numbers.
    let orbits: String = (0..1430).map(|number| model(&format!("O{number}"), "Orbit")).collect();
    let rig = Folder::with_rig("");
    rig.write("wide.smpasb", assembly(&orbits));
    rig.smpw("check rig").ok();
    let peak_kilobytes = |rows: u32| {
        let mut running =
            rig.start(&format!("run -q rig/blocks.wasm wide.smpasb --for {rows}s --every 1s --out a.parquet"));
        let status = format!("/proc/{}/status", running.child().id());
        let peak = || {
            let text = std::fs::read_to_string(&status).ok()?;
            text.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()
        };
        // A process that has ended has no such line.
        let peaks = std::iter::from_fn(peak).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(2)));
        let last = peaks.last().unwrap();
        running.finish().ok();
        last
    };
    let few = peak_kilobytes(400);
    let many = peak_kilobytes(1600);
    assert!(many < few + 20_000, "{few} kB for 400 rows, and {many} kB for 1,600");
}
