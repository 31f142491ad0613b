//! The code in the manual builds, and does what it says.

use std::fs;

use super::{build, instance, link, with_guests};
use crate::support::{Folder, assembly, root, schedule};

/// A folder with the package `p`, made of the code on a page.
fn page(name: &str, language: &str) -> Folder {
    let (folder, text) = (with_guests(&["blocks-cpp"]), fs::read_to_string(root().join("docs").join(name)).unwrap());
    let blocks: String =
        text.split(&format!("```{language}\n")).skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
    folder.write(&format!("p/src/page.{language}"), blocks);
    let manifest = fs::read_to_string(root().join("docs/c-packages.md")).unwrap();
    folder.write("p/smpw-package.toml", manifest.split_once("```toml\n").unwrap().1.split_once("```").unwrap().0);
    if language == "cpp" {
        folder.edit("p/smpw-package.toml", "# smp = ", "smp = ");
    }
    build(&folder, "p");
    folder
}

const RUN: &str = "run blocks-cpp.wasm p/power.wasm rig.smpasb";

#[test]
fn the_counter_counts_and_the_lamp_goes_out() {
    for language in ["c", "cpp"] {
        let folder = page(&format!("{language}-models.md"), language);
        let models = ["Counter", "Battery", "Lamp"].map(|name| instance(name, name)).concat();
        folder.write("rig.smpasb", assembly(&(models + &link("Interface", "Lamp", "Battery"))));
        folder.write("rig.smpsed", schedule(&["/Rig/Counter.Count"], "PT1S", "PT1S", -1));
        // 25 J last for two seconds at 10 W.
        for (seconds, lit) in [(2, true), (3, false)] {
            let prints = "--print /Rig/Counter.count --print /Rig/Lamp.lit --print /Rig/Battery.charge";
            assert_eq!(
                folder.confined_and_free(&format!("{RUN} rig.smpsed --for {seconds}s {prints}")).ok(),
                format!("/Rig/Counter.count = {seconds}\n/Rig/Lamp.lit = {lit}\n/Rig/Battery.charge = 5\n")
            );
        }
    }
}
