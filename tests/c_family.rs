//! Models in C and C++.

mod blocks;
mod building;
mod edges;
mod libraries;
mod manual;
mod native;
mod probes;
mod unwinding;

use std::fs;

use crate::generating::build;
use crate::support::{Folder, guest};

/// The ways to run a scenario, none of which may change its result.
const MODES: [&str; 3] = ["", "--no-batch", "--isolate instance"];

/// A folder with copies of these guests.
fn with_guests(names: &[&str]) -> Folder {
    let folder = Folder::new();
    names.iter().for_each(|name| folder.write(&format!("{name}.wasm"), fs::read(guest(name)).unwrap()));
    folder
}

fn instance(name: &str, implementation: &str) -> String {
    format!("<Model Name=\"{name}\" Container=\"children\" Implementation=\"{implementation}\"/>\n")
}

fn link(kind: &str, owner: &str, client: &str) -> String {
    let reference = if kind == "Interface" { "<Reference>bus</Reference>" } else { "" };
    format!(
        "<Link xsi:type=\"LinkBase:{kind}Link\"><OwnerPath>{owner}</OwnerPath><ClientPath>{client}</ClientPath>{reference}</Link>\n"
    )
}
