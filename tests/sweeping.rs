//! `smpw sweep`, and campaigns in the library.

mod resuming;
mod tables;

use smpw::{Campaign, Sweep};

use crate::support::{Folder, opener, schedule, table};

const SWEEP: &str = "sweep rig --for 2s --measure /Rig/Gain.y";

/// The cells below a heading, with spaces between them.
fn column(text: &str, heading: &str) -> String {
    let (header, rows) = table(text);
    let index = header.iter().position(|name| name == heading).unwrap_or_else(|| panic!("no {heading} in {header:?}"));
    rows.iter().map(|row| &*row[index]).collect::<Vec<_>>().join(" ")
}

fn numbers(text: &str, heading: &str) -> Vec<f64> {
    column(text, heading).split(' ').map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn a_grid_has_every_combination_with_the_last_factor_fastest() {
    let grid = "--grid /Rig/Gain.gain=2,3 --grid Rig/Gain.u=linspace(0,1,3) --set /Rig/Gain.offset=10";
    assert_eq!(
        Folder::with_rig("").smpw(&format!("{SWEEP} {grid}")).ok(),
        "case,status,/Rig/Gain.gain,/Rig/Gain.u,/Rig/Gain.y,time,message\n0,\"ok\",2,0,10,2,\n1,\"ok\",2,0.5,11,2,\n\
         2,\"ok\",2,1,12,2,\n3,\"ok\",3,0,10,2,\n4,\"ok\",3,0.5,11.5,2,\n5,\"ok\",3,1,13,2,\n"
    );
}

#[test]
fn statistics_span_the_run_and_a_breakpoint_is_its_start() {
    let rig = Folder::with_rig("");
    rig.smpw("run rig --for 9s --store ten").ok();
    let measures = ["min(/Rig/Counter.count)", "max(/Rig/Counter.count)", "mean(/Rig/Counter.count)", "/Rig/Sum.total"];
    let line = format!(
        "sweep rig --restore ten --for 4s --grid /Rig/Sum.total=0,100 --measure {}",
        measures.join(" --measure ")
    );
    let text = rig.smpw(&line).ok();
    assert_eq!(measures.map(|heading| column(&text, heading)), ["11 11", "14 14", "12.5 12.5", "0 100"]);
    assert_eq!([column(&text, "final(/Rig/Sum.total)"), column(&text, "time")], ["4 104", "13 13"]);
}

#[test]
fn draws_follow_from_the_seed_and_the_case_alone() {
    let rig = Folder::with_rig("");
    let line = format!("{SWEEP} --random /Rig/Gain.u=uniform(2,4) --set /Rig/Gain.gain=2 --seed 7");
    let one = rig.smpw(&format!("{line} --samples 60 -j 1")).ok();
    assert_eq!(one, rig.smpw(&format!("{line} --samples 60 -j 5")).ok());
    let (u, y) = (numbers(&one, "/Rig/Gain.u"), numbers(&one, "/Rig/Gain.y"));
    assert!(u.iter().zip(&y).all(|(u, y)| (2.0..4.0).contains(u) && *y == 2.0 * u) && u[0] != u[1]);
    let more = rig.smpw(&format!("{line} --samples 80 --random /Rig/Counter.count=integers(1,6)")).ok();
    assert_eq!(numbers(&more, "/Rig/Gain.u")[..60], u);
    assert_ne!(rig.smpw(&format!("{} --samples 60", line.replace("seed 7", "seed 8"))).ok(), one);

    let replay = rig.smpw(&format!("{line} --samples 60 --out all.csv --case 17 --case-out one.csv")).ok();
    assert!(replay.contains(&format!("/Rig/Gain.y = {}\n", y[17])) && !rig.path("all.csv").exists(), "{replay}");
    assert_eq!(numbers(&rig.read("one.csv"), "/Rig/Gain.y"), [y[17]; 3]);
    rig.smpw(&format!("{line} --samples 60 --case 60")).ends(1, &["numbered from 0 to 59"]);
}

#[test]
fn cases_are_read_as_spreadsheets_save_them() {
    let rig = Folder::with_rig("");
    let plain = "name,/Rig/Gain.u,/Rig/Gain.gain\nkühl,1.5,2\n\"a,b;c\",-0.25,\n";
    let german = "name;/Rig/Gain.u;/Rig/Gain.gain;\r\nkühl;1,5;2;\r\n\"a,b;c\";-2,5E-01;;\r\n;;;\r\n";
    let tabs = "\u{feff}Name\t/Rig/Gain.u\t/Rig/Gain.gain\t# why\r\nkühl\t1,5\t2\tx\r\na,b;c\t-0,25\t\t\r\n";
    let files: [Vec<u8>; 8] = [
        plain.into(),
        format!("# Exported today\n# by hand\n{plain}").into(),
        format!("\"# Hot, and cold\";;;\r\n;;;\r\n{german}").into(),
        format!("\u{feff}{german}").into(),
        format!("sep=;\r\n{german}").chars().map(|character| character as u8).collect(),
        tabs.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        plain.replace("1.5", "\"1,5\"").replace("-0.25", "\"-0,25\"").into(),
        plain.replace('\n', "\r").replace("1.5,", " 1.5 , ").into(),
    ];
    for file in files {
        rig.write("cases.csv", file);
        let text = rig.smpw(&format!("{SWEEP} --cases cases.csv")).ok();
        assert_eq!(
            ["name", "/Rig/Gain.gain", "/Rig/Gain.y"].map(|it| column(&text, it)),
            ["kühl a,b;c", "2 1", "3 -0.25"]
        );
    }
    rig.write("cases.csv", "/Rig/Gain.u\n1,5\n");
    assert_eq!(column(&rig.smpw(&format!("{SWEEP} --cases cases.csv")).ok(), "/Rig/Gain.y"), "1.5");
}

#[test]
fn what_is_wrong_is_placed_before_any_case_runs() {
    let rig = Folder::with_rig("");
    for (file, parts) in [
        ("/Rig/Gain.u;/Rig/Gain.gian\n1;2\n", ["cases.csv:1:13", "did you mean `gain`?"]),
        ("/Rig/Gain.u;/Rig/Gain.gain\n1;2\n3;x\n", ["cases.csv:3:3", "Float64"]),
        ("/Rig/Gain.u;/Rig/Gain.gain\n1.500;2,5\n", ["cases.csv:2:1", "thousands separator"]),
        ("/Rig/Gain.u,/Rig/Gain.gain\n1,5,2\n", ["cases.csv:2:5", "no heading"]),
        ("/Rig/Gain.u,/Rig/Gain.gain\n1\n", ["cases.csv:2:1", "1 of 2 cells"]),
        ("name,# why\na,b\n", ["cases.csv:1:1", "no heading is the path"]),
        ("/Rig/Gain.u,Rig/Gain.u\n1,2\n", ["cases.csv:1:13", "varied twice"]),
    ] {
        rig.write("cases.csv", file);
        rig.smpw(&format!("{SWEEP} --cases cases.csv --out a.csv")).ends(1, &parts);
    }
    rig.write("cases.csv", "/Rig/Gain.u\n1\n");
    for (flags, part) in [
        ("--cases cases.csv --out cases.csv", "it is an input"),
        ("--random /Rig/Gain.u=gauss(0,1) --samples 2", "normal(MEAN, SD)"),
        ("--random /Rig/Orbit.position=uniform(0,1) --samples 2", "not one number"),
        ("--random /Rig/Gain.u=uniform(0,1) --samples 10000001", "from 1 to 10000000 cases"),
        ("--measure median(/Rig/Gain.y)", "`median` is not"),
    ] {
        rig.smpw(&format!("{SWEEP} {flags}")).ends(1, &[part]);
    }
    assert!(!rig.path("a.csv").exists() && !rig.path("a.csv.journal").exists());
}

#[test]
fn a_case_that_goes_wrong_is_a_row() {
    let rig = Folder::with_rig("");
    let text = rig.smpw(&format!("{SWEEP} --random /Rig/Counter.count=uniform(0,2e19) --samples 20")).ok();
    let statuses = column(&text, "status");
    assert!(statuses.contains("ok") && statuses.contains("refused") && text.contains("Int64"), "{text}");

    // At 1.5s, `Pulse` calls into another sandbox, which the limit forbids.
    let rig = Folder::with_rig("[defaults]\nisolate = 'instance'\ncall_depth = 1");
    rig.write("rig/rig.smpsed", schedule(&["/Rig/Gain.Step", "/Rig/Pulse.Fire"], "PT1.5S", "PT0S", 0));
    let line = format!("{SWEEP} --grid /Rig/Gain.u=1,2");
    let text = rig.smpw(&line).ends(0, &["2 fault", "--case 0"]).stdout;
    assert_eq!(
        ["status", "/Rig/Gain.u", "/Rig/Gain.y", "time"].map(|it| column(&text, it)),
        ["fault fault", "1 2", " ", "1.5 1.5"]
    );
    assert!(column(&text, "message").contains("entry point `Fire` at 1.5s"), "{text}");
    rig.smpw(&format!("{line} --case 1")).ends(3, &[]);
    let text = rig.smpw(&format!("{line} --on-fault quarantine")).ok();
    assert_eq!([column(&text, "status"), column(&text, "/Rig/Gain.y")], ["quarantine quarantine", "1 2"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_or_killed_campaign_resumes() {
    let rig = Folder::with_rig("");
    let line = "sweep rig --for 200s --measure max(/Rig/Gain.y) --random /Rig/Gain.u=normal(0,1) --samples 2000 -j 1";
    let size = || std::fs::metadata(rig.path("a.csv.journal")).map_or(0, |file| file.len());
    let stop = |signal| {
        let (before, running) = (size(), rig.start(&format!("{line} --out a.csv")));
        crate::support::wait_until(|| size() > before + 300);
        running.signal(signal);
        running.finish()
    };
    stop(libc::SIGINT).ends(130, &["the same command resumes"]);
    assert!(stop(libc::SIGKILL).stderr.contains("resuming") && !rig.path("a.csv").exists());
    rig.smpw(&format!("{line} --out a.csv --seed 1")).ends(1, &["another, unfinished campaign"]);
    rig.smpw(&format!("{line} --out a.csv --plot a.svg")).ends(0, &["resuming", "2000 ok"]);
    let text = rig.read("a.csv");
    assert_eq!(numbers(&text, "case"), (0..2000).map(f64::from).collect::<Vec<_>>());
    assert_eq!(column(&text, "/Rig/Gain.u"), column(&text, "max(/Rig/Gain.y)"));
    assert!(rig.read("a.svg").contains("2000 cases") && !rig.path("a.csv.journal").exists());
}

#[test]
fn a_packed_campaign_needs_no_file_and_the_same_settings() {
    let (rig, (opener, _)) = (Folder::with_rig("[run]\nfor = '3s'\nprint = '/Rig/**'"), opener());
    let scenario = opener.open([rig.path("rig")]).unwrap();
    let sweep = Sweep::new().grid("/Rig/Orbit.velocity", ["[0, 7500, 0]", "[0, 0, 7500]"]);
    let campaign = Campaign::new(&scenario, sweep).unwrap();
    let packed = campaign.pack().unwrap();
    drop(rig);
    assert_eq!(Campaign::unpack(&opener, &packed).unwrap().run_case(1).unwrap(), campaign.run_case(1).unwrap());
    assert!(Campaign::unpack(&opener, &packed[..packed.len() - 1]).is_err());
    let error = Campaign::unpack(&opener.adjust(|settings| settings.sandbox.seed = 1), &packed).unwrap_err();
    assert!(error.to_string().contains("other settings"), "{error}");
}

#[test]
fn a_replay_overwrites_neither_the_cases_nor_the_table() {
    let (rig, cases) = (Folder::with_rig(""), "/Rig/Gain.u\n1\n2\n");
    rig.write("cases.csv", cases);
    let line = format!("{SWEEP} --cases cases.csv --out table.csv");
    rig.smpw(&line).ok();
    rig.smpw(&format!("{line} --case 1 --case-out ./cases.csv")).ends(1, &["an input of this campaign"]);
    rig.smpw(&format!("{line} --case 1 --case-out ./table.csv")).ends(1, &["an output of the whole campaign"]);
    assert_eq!([rig.read("cases.csv"), column(&rig.read("table.csv"), "/Rig/Gain.u")], [cases, "1 2"]);
}

#[test]
fn a_quote_that_would_swallow_cases_is_refused() {
    let rig = Folder::with_rig("");
    let sweep = |remarks: [&str; 3]| {
        rig.write("c.csv", format!("/Rig/Gain.u,# remark\n1,{}\n2,{}\n3,{}\n", remarks[0], remarks[1], remarks[2]));
        rig.smpw(&format!("{SWEEP} --cases c.csv"))
    };
    for remarks in [["\"old", "b", "c"], ["\"old", "\"b\"", "c"], ["\"a\"\"", "b", "c"]] {
        sweep(remarks).ends(1, &["quote is not closed", "c.csv:2:3"]);
    }
    let text = sweep(["\"two\nlines, \"\"quoted\"\"\"", "a 5\" disk", "\"so\" called"]).ok();
    assert_eq!(column(&text, "/Rig/Gain.u"), "1 2 3");
}

#[test]
fn even_steps_pass_through_zero() {
    let rig = Folder::with_rig("");
    let steps = |arguments| rig.smpw(&format!("{SWEEP} --grid /Rig/Gain.u=linspace({arguments})")).ok();
    assert_eq!(column(&steps("-0.1,0.2,4"), "/Rig/Gain.u"), "-0.1 0 0.1 0.2");
    let thousandths: Vec<_> = (-1000..=10).map(|count| f64::from(count) / 1000.0).collect();
    assert_eq!(numbers(&steps("-1,0.01,1011"), "/Rig/Gain.u"), thousandths);
}

/// The model hoards memory. Whether its limit or the machine's stops it first must not show in the table.
#[cfg(target_os = "linux")]
#[test]
fn a_shortage_of_the_machine_is_no_result_of_a_case() {
    let package = crate::support::guest("misbehaving");
    let rig = Folder::with_rig(&format!("[[package]]\nfile = '{}'\nmemory_bytes = '2GiB'", package.display()));
    let hoarder = r#"<Model Name="A" Container="children" Implementation="misbehaving::Rogue"/>"#;
    rig.edit("rig/rig.smpasb", "<Link ", &format!("{hoarder}<Link "));
    rig.write("rig/rig.smpsed", schedule(&["/Rig/A.Hoard"], "PT1S", "PT0S", 0));
    rig.smpw("check rig").ok();
    for flags in ["-j 1", "-j 2", "-j 2 --on-fault quarantine", "--case 0"] {
        let line = format!("ulimit -v 1500000 && exec \"$0\" {SWEEP} --grid /Rig/Gain.u=1,2 --out a.csv {flags}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_smpw")]).current_dir(rig.path(""));
        let output = crate::support::Output::from(shell.env("SMPW_CACHE", crate::support::cache()).output().unwrap());
        output.ends(1, &["this machine has too little memory for case", "`ulimit -v`"]);
        assert!(!rig.path("a.csv").exists(), "{flags}");
    }
}
