//! A value that a user sets takes effect, or the user is told. A cart reads its mass once, in Configure, and then gains
//! force / mass each second.

use smpw::{Duration, LogKind, Value};

use crate::{
    fronts::train,
    support::{opener, table},
};

const SECOND_LINK: &str = r#"<Link xsi:type="LinkBase:FieldLink"><OwnerPath>OWNER</OwnerPath><ClientPath>CLIENT</ClientPath></Link>
  </Model>"#;

fn link(owner: &str, client: &str) -> String {
    SECOND_LINK.replace("OWNER", owner).replace("CLIENT", client)
}

/// One column of the table that a sweep has printed.
fn column(printed: &str, heading: &str) -> Vec<String> {
    let (header, rows) = table(printed);
    let index = header.iter().position(|name| name == heading).unwrap();
    rows.into_iter().map(|row| row[index].clone()).collect()
}

#[test]
fn configure_finds_the_value_of_each_case() {
    let printed = train("").smpw("sweep train --for 3s --grid /Tug.mass=1,2,4 --measure /Tug.speed").ok();
    assert_eq!(column(&printed, "/Tug.speed"), ["3", "1.5", "0.75"]);
}

#[test]
fn configure_finds_the_values_that_all_cases_share() {
    let printed =
        train("").smpw("sweep train --for 3s --set /Tug.mass=2 --grid /Tug.force=1,2 --measure /Tug.speed").ok();
    assert_eq!(column(&printed, "/Tug.speed"), ["1.5", "3"]);
}

#[test]
fn a_case_that_fails_in_configure_keeps_its_values_in_its_row() {
    let printed = train("").smpw("sweep train --for 3s --grid /Tug.mass=-1,2 --measure /Tug.speed").ok();
    assert_eq!(column(&printed, "status"), ["fault", "ok"]);
    assert_eq!(column(&printed, "/Tug.mass"), ["-1", "2"]);
}

#[test]
fn a_flag_wins_over_the_scenario_file_and_that_over_a_document() {
    let folder = train("[run.set]\n'/Tug/Cart.mass' = 4\n'/Tug.mass' = 4");
    let valued = r#""operated::Cart"><FieldValue Field="mass" Value="8"/></Model>"#;
    folder.edit("train/train.smpasb", r#""operated::Cart"/>"#, valued);
    let printed = folder.smpw("run train --for 3s --set /Tug.mass=2 --print **.speed").ok();
    assert_eq!(printed, "/Tug.speed = 1.5\n/Tug/Cart.speed = 0.75\n");
}

#[test]
fn a_wildcard_and_an_opener_reach_configure() {
    let folder = train("");
    let mut simulation = opener().0.set("**.mass", 2).open([folder.path("train")]).unwrap().simulation().unwrap();
    simulation.run_for(Duration::from_secs(3)).unwrap();
    assert_eq!(simulation.get("/Tug/Cart.speed").unwrap(), Value::from(1.5));
}

#[test]
fn after_a_restore_configure_has_the_scenarios_values() {
    let folder = train("");
    folder.smpw("run train --for 1s --store one").ok();
    let printed =
        folder.smpw("run train --restore one --for 1s --set /Tug.mass=4 --print /Tug.speed --print /Tug.mass");
    assert_eq!(printed.ok(), "/Tug.speed = 2\n/Tug.mass = 4\n");
}

#[test]
fn a_value_that_a_link_overwrites_gets_one_warning() {
    let warning = "`/Tug.thrust` overwrites the value of `/Tug/Cart.force`";
    let folder = train("");
    for command in [
        "run train --for 1s --set /Tug/Cart.force=2",
        "run train --for 1s --set **.force=2",
        "sweep train --for 1s --measure /Tug.speed --grid /Tug/Cart.force=2,5",
        "sweep train --for 1s --measure /Tug.speed --grid /Tug.mass=1,2 --set /Tug/Cart.force=2",
    ] {
        assert_eq!(folder.smpw(command).ends(0, &[]).stderr.matches(warning).count(), 1, "{command}");
    }
    assert_eq!(folder.smpw("run train --for 1s -q --set /Tug.force=2 --set /Tug.thrust=2").stderr, "");
    train("[run.set]\n'/Tug/Cart.force' = 2").smpw("check train").ends(0, &[warning, "smpw.toml:4"]);
}

#[test]
fn a_link_overwrites_the_parts_of_its_input_and_what_holds_it() {
    for (owner, client, set) in [("cargo", "Cart.load", "load[1]=2"), ("thrust", "Cart.load[0]", "load=[1,2]")] {
        let folder = train("");
        folder.edit("train/train.smpasb", "  </Model>", &link(owner, client));
        folder
            .smpw(&format!("run train --for 0s --set /Tug/Cart.{set}"))
            .ends(0, &[&format!("`/Tug.{owner}` overwrites")]);
    }
}

#[test]
fn a_live_write_to_a_linked_input_is_warned_of_once() {
    let folder = train("");
    let (opener, logs) = opener();
    let simulation = opener.open([folder.path("train")]).unwrap().simulation().unwrap();
    for path in ["/Tug/Cart.force", "/Tug.force", "/Tug/Cart.force"] {
        simulation.set(path, 2.0).unwrap();
    }
    let [(LogKind::WARNING, _, message)] = &logs.take()[..] else { panic!("there is not exactly one warning") };
    assert!(message.starts_with("`/Tug.thrust` overwrites the value of `/Tug/Cart.force`"), "{message}");
}

#[test]
fn two_outputs_on_one_input_get_a_warning_at_the_second_link() {
    let folder = train("");
    folder.edit("train/train.smpasb", "  </Model>", &link("Cart.thrust", "Cart.force"));
    let warning = ["/Tug/Cart.force is fed by both /Tug.thrust and /Tug/Cart.thrust", "train.smpasb:7"];
    for command in ["check train", "run train --for 0s", "sweep train --for 0s --grid /Tug.mass=1 --measure /Tug.speed"]
    {
        folder.smpw(command).ends(0, &warning);
    }
}
