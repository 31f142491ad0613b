//! Builds small cargo projects with the real compiler.

use std::fs;
use std::path::Path;

use smpw_toolchain::{Component, Rust};
use wasmparser::{Parser, Payload};

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text)).unwrap();
}

fn package(folder: &Path, name: &str, more: &str, source: &str) {
    write(&folder.join("Cargo.toml"), &format!("[package]\nname = '{name}'\nedition = '2024'\n{more}"));
    write(&folder.join("src/lib.rs"), source);
}

/// A folder whose projects share the target folder `name`, unoptimised. Debian's compiler builds the standard library
/// once for each target folder, and again for each other set of outside dependencies.
fn sharing(name: &str) -> tempfile::TempDir {
    let (root, target) = (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
    let config = format!("build.target-dir = '{}'\nprofile.release.opt-level = 0", target.display());
    write(&root.path().join(".cargo/config.toml"), &config);
    root
}

const CDYLIB: &str = "[lib]\ncrate-type = ['cdylib']\n";

fn holds(component: &Component, text: &str) -> bool {
    component.bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

#[test]
fn a_workspace_gives_components_with_function_names_and_nothing_of_the_machine() {
    let root = sharing("workspace");
    let (root, project) = (root.path(), root.path().join("my models"));
    let profile = "[profile.release]\ndebug = true\nstrip = true";
    write(
        &project.join("Cargo.toml"),
        &format!("[workspace]\nresolver = '3'\nmembers = ['a', 'b', 'plain']\n{profile}"),
    );
    package(&root.join("sdk"), "sdk", "", "#[inline(never)] pub fn pick(list: &[u8], at: usize) -> u8 { list[at] }");
    let source = r#"
        const _: () = assert!(cfg!(target_feature = "simd128"));
        #[unsafe(no_mangle)] extern "C" fn go(at: usize) -> u8 { sdk::pick(&vec![1; at / 2], at) }"#;
    package(&project.join("a"), "a-b", &format!("{CDYLIB}[dependencies]\nsdk.path = '../../sdk'"), source);
    package(&project.join("b"), "other", CDYLIB, "");
    package(&project.join("plain"), "plain", "", "compile_error!(\"it is no guest\");");

    let rust = Rust::set_up(&project).unwrap();
    let built = rust.build(&[]).unwrap();
    assert_eq!(built.iter().map(|component| &*component.name).collect::<Vec<_>>(), ["a-b", "other"]);
    let component = &built[0];
    assert!(Parser::is_component(&component.bytes));
    let sections: Vec<_> = Parser::new(0)
        .parse_all(&component.bytes)
        .filter_map(
            |payload| if let Payload::CustomSection(section) = payload.unwrap() { Some(section.name()) } else { None },
        )
        .collect();
    assert!(sections.contains(&"name") && !sections.iter().any(|name| name.starts_with(".debug")), "{sections:?}");
    assert!(holds(component, "pick") && holds(component, "lib.rs"));
    for folder in [root, &std::env::home_dir().unwrap(), "/usr/".as_ref()] {
        assert!(!holds(component, folder.to_str().unwrap()), "{folder:?}");
    }

    let file = root.join("out/a-b.wasm");
    rust.build(&["a-b".into()]).unwrap()[0].write(&file).unwrap();
    assert_eq!(fs::read(file).unwrap(), component.bytes);
    let refusal = rust.build(&["plain".into()]).unwrap_err().to_string();
    assert!(refusal.ends_with("no cdylib package `plain`; there are: a-b, other"), "{refusal}");
}

#[test]
fn projects_of_one_name_that_share_a_target_folder_each_get_their_own_code() {
    let root = sharing("packages");
    let names = ["first_project", "second_project"];
    for name in names {
        let source = format!("#[unsafe(no_mangle)] extern \"C\" fn {name}() {{}}");
        package(&root.path().join(name), "model", CDYLIB, &source);
    }
    for name in names {
        assert!(holds(&Rust::set_up(&root.path().join(name)).unwrap().build(&[]).unwrap()[0], name), "{name}");
    }
}

#[test]
fn a_project_that_is_no_guest_says_why() {
    let root = sharing("packages");
    let refusal = || Rust::set_up(root.path()).and_then(|rust| rust.build(&[])).unwrap_err().to_string();
    assert!(refusal().contains("no Cargo.toml"));
    package(root.path(), "model", "", "");
    assert!(refusal().contains("crate-type"));
    let foreign = r#"#[link(wasm_import_module = "env")] unsafe extern "C" { safe fn alien(); }
                     #[unsafe(no_mangle)] extern "C" fn go() { alien() }"#;
    package(root.path(), "model", CDYLIB, foreign);
    assert!(refusal().contains("env::alien"), "{}", refusal());
}

#[test]
fn a_guest_without_the_package_macro_is_told_to_add_it() {
    // The SDK's own declaration stands in for the SDK, which would take a minute to build.
    let sdk = include_str!("../../guest/src/runtime/instance.rs");
    let symbol = sdk.split("        safe fn ").nth(1).and_then(|rest| rest.split('(').next()).unwrap();
    let source = format!(
        r#"#[link(wasm_import_module = "env")] unsafe extern "C" {{ safe fn {symbol}(); }}
           #[unsafe(no_mangle)] extern "C" fn go() {{ {symbol}() }}"#
    );
    let root = sharing("packages");
    package(root.path(), "model", CDYLIB, &source);
    let refusal = Rust::set_up(root.path()).unwrap().build(&[]).unwrap_err().to_string();
    assert!(refusal.starts_with("the crate `model` declares no package; add `smpw_guest::package!("), "{refusal}");
}
