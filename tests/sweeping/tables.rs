//! Files of cases as numpy, pandas, R and spreadsheets write them.

use super::column;
use crate::support::{Folder, Output};

/// `Gain.y` ends as `Gain.u`, and `Counter.count` three above its start.
fn sweep(cases: &str) -> Output {
    let rig = Folder::with_rig("");
    rig.write("cases.csv", cases);
    rig.smpw("sweep rig -q --for 2s --measure /Rig/Gain.y --measure /Rig/Counter.count --cases cases.csv")
}

/// The table of a file that has the cases u = 2.5, count = 3 and u = 5, count = 1000.
#[track_caller]
fn assert_reads(cases: &str) -> String {
    let output = sweep(cases).ends(0, &[]);
    assert_eq!(output.stderr, "", "{cases}");
    assert_eq!(column(&output.stdout, "/Rig/Gain.y"), "2.5 5", "{cases}");
    assert_eq!(column(&output.stdout, "final(/Rig/Counter.count)"), "6 1003", "{cases}");
    output.stdout
}

#[test]
fn numpy_puts_a_hash_before_the_headings_and_writes_floats() {
    let rows = "2.500000000000000000e+00,3.000000000000000000e+00\n5.000000000000000000e+00,1.000000000000000000e+03\n";
    let cases = format!("# /Rig/Gain.u,/Rig/Counter.count\n{rows}");
    assert_reads(&cases);
    assert_reads(&cases.replace(',', " "));
    assert_reads(&format!("# Hot cases\n{}# The end\n", cases.replace(',', "   ")));
    assert_eq!(column(&sweep("# Hot cases\n# /Rig/Gain.u\n2.5\n5\n").ok(), "/Rig/Gain.y"), "2.5 5");
}

#[test]
fn the_index_of_pandas_is_no_value() {
    assert!(assert_reads(",/Rig/Gain.u,/Rig/Counter.count\n0,2.5,3.0\n1,5.0,1e3\n").starts_with("case,status,"));
    assert_reads(",Unnamed: 0,/Rig/Gain.u,/Rig/Counter.count\n0,0,2.5,3.0\n1,1,5.0,1000.0\n");
    assert_eq!(column(&assert_reads(",/Rig/Gain.u,/Rig/Counter.count\nlow,2.5,3\nhigh,5,1000\n"), "name"), "low high");
}

#[test]
fn r_quotes_its_headings_and_numbers_its_rows() {
    assert_reads("\"\",\"/Rig/Gain.u\",\"/Rig/Counter.count\"\n\"1\",2.5,3\n\"2\",5,1e+03\n");
    assert_reads("\"\";\"/Rig/Gain.u\";\"/Rig/Counter.count\"\n\"1\";2,5;3\n\"2\";5;1000\n");
    assert_reads("\"/Rig/Gain.u\" \"/Rig/Counter.count\"\n\"1\" 2.5 3\n\"2\" 5 1000\n");
}

#[test]
fn a_missing_value_leaves_the_field_as_it_is() {
    let text = sweep("/Rig/Gain.gain,/Rig/Counter.count\nNA,NA\n2,nan\n").ok();
    assert_eq!([column(&text, "/Rig/Gain.gain"), column(&text, "/Rig/Counter.count")], ["1 2", "0 0"]);
}

#[test]
fn a_title_may_stand_above_the_headings() {
    assert_reads("Hot cases\n\n/Rig/Gain.u,/Rig/Counter.count\n2.5,3\n5,1000\n");
    assert_reads(
        "Hot, and cold;;\r\n\"Made 5\"\" high\";;\r\n;;\r\nname;Rig/Gain.u;Rig/Counter.count\r\na;2,5;3\r\nb;5;1000\r\n",
    );
}

#[test]
fn what_is_passed_over_gets_a_warning() {
    sweep("1,2\n/Rig/Gain.u,/Rig/Gain.gain\n3,4\n").ends(0, &["cases.csv:1:1", "stands above the headings"]);
    sweep("#/Rig/Gain.u,/Rig/Gain.gain\n3,4\n").ends(0, &["cases.csv:1:1", "`/Rig/Gain.u` is passed over"]);
}

#[test]
fn a_misspelt_heading_is_no_title_and_no_remark() {
    sweep("Hot cases\n/Rig/Gain.gian\n1\n").ends(1, &["cases.csv:2:1", "did you mean `gain`?"]);
    sweep("# /Rig/Gain.gian,/Rig/Gain.u\n1,2\n").ends(1, &["cases.csv:1:1", "did you mean `gain`?"]);
}

#[test]
fn a_fraction_is_no_integer() {
    sweep("/Rig/Counter.count\n3.5\n").ends(1, &["cases.csv:2:1", "Int64"]);
}

#[test]
fn a_row_of_totals_gets_a_warning() {
    sweep("name,/Rig/Gain.u\nlow,2\nhigh,5\nTotal,7\n").ends(0, &["cases.csv:4:1", "`Total` looks like one of totals"]);
    sweep("/Rig/Gain.u,/Rig/Gain.gain\n1,2\n2,2\n4,2\n7,6\n").ends(0, &["cases.csv:5:1", "the sum of those above"]);
    assert_eq!(sweep("/Rig/Gain.u\n1\n2\n3\n").ends(0, &[]).stderr, "");
}
