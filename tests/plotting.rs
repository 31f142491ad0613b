//! `--plot`

use crate::support::Folder;

#[test]
fn a_plot_has_a_panel_for_each_unit_and_needs_no_other_file() {
    let rig = Folder::with_rig("title = 'Orbit <1> & more'");
    rig.smpw("run rig --for 3h --record /Rig/Orbit --plot plots/a.html").ok();
    let page = rig.read("plots/a.html");
    assert_eq!(page.matches("class=\"frame\"").count(), 3);
    for part in
        [">m</text>", ">m/s</text>", ">s</text>", "time (min)", "/Rig/Orbit.velocity[2]", "&lt;1&gt; &amp; more"]
    {
        assert!(page.contains(part), "{part}");
    }
    assert!(["src=", "href=", "url(", "<script"].iter().all(|outside| !page.contains(outside)));
}

#[test]
fn a_plot_can_show_fewer_fields_than_are_recorded() {
    let rig = Folder::with_rig("");
    rig.smpw("run rig --for 5s --out a.csv --plot a.svg --plot-only /Rig/Sum.total").ok();
    assert_eq!(rig.read("a.svg").matches("class=\"curve").count(), 1);
    assert!(rig.read("a.svg").starts_with("<svg") && rig.read("a.csv").contains("/Rig/Counter.count"));
}

#[test]
fn a_choice_that_cannot_be_plotted_is_refused() {
    let rig = Folder::with_rig("");
    let line = "run rig --for 5s --record /Rig/Counter --plot-only /Rig/Sum.total";
    rig.smpw(&format!("{line} --plot a.svg")).ends(1, &["cannot plot `/Rig/Sum.total`: it is not recorded"]);
    rig.smpw(line).ends(1, &["--plot-only needs a plot"]);
}
