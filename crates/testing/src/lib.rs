//! Reports a test that cannot run as ignored, never as passed.
//!
//! Rust's test harness cannot skip a test once it runs, so what a test needs is looked for while it is compiled.
//! If that has gone by the time it runs, the test fails.

use std::env;
use std::path::Path;

use proc_macro::{TokenStream, TokenTree};

/// Makes the tests fail where they would be ignored: `tools`, or `all` for the corpus too.
const DEMAND: &str = "SMPW_TESTS_DEMAND";
const CORPUS: &str = "../shared/corpus";

/// Ignores the test below it unless all that it lists is there: `#[needs(corpus, xmllint, "target/venv")]`.
///
/// `corpus` is the folder of other tools' documents beside the checkout, a name with a `/` is a path from the root
/// of the checkout, and any other is a program on the path. It stands above `#[test]`.
#[proc_macro_attribute]
pub fn needs(listed: TokenStream, test: TokenStream) -> TokenStream {
    let is_test = |token: TokenTree| matches!(token, TokenTree::Group(group) if group.stream().to_string() == "test");
    assert!(test.clone().into_iter().any(is_test), "put `#[needs(…)]` above `#[test]`");

    let root = Path::new(&env::var_os("CARGO_MANIFEST_DIR").expect("cargo compiles the tests")).join("../..");
    let missing = missing(&listed.to_string(), &root, &env::var(DEMAND).unwrap_or_default());
    // By this, cargo knows to compile the tests again when the demand changes.
    let mut prefix = format!("const _: Option<&str> = option_env!({DEMAND:?});");
    if !missing.is_empty() {
        prefix += &format!("#[ignore = {:?}]", format!("needs {}", missing.join(", ")));
    }
    prefix.parse::<TokenStream>().expect("the prefix is Rust").into_iter().chain(test).collect()
}

/// What is listed, is not there, and is not demanded.
fn missing(listed: &str, root: &Path, demand: &str) -> Vec<String> {
    let is_on_the_path = |program: &str| {
        let file = format!("{program}{}", env::consts::EXE_SUFFIX);
        env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(&file).is_file())
    };
    let names = listed.split(',').map(|name| name.trim().trim_matches('"')).filter(|name| !name.is_empty());
    let lacking = |name: &str| match name {
        _ if demand == "all" => None,
        "corpus" => (!root.join(CORPUS).is_dir()).then(|| CORPUS.to_owned()),
        _ if demand == "tools" => None,
        _ if name.contains('/') => (!root.join(name).exists()).then(|| name.to_owned()),
        _ => (!is_on_the_path(name)).then(|| name.to_owned()),
    };
    names.filter_map(lacking).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const LISTED: &str = r#"corpus, cargo, no_such_program, "src/lib.rs", "no/file""#;

    #[test]
    fn what_is_not_there_is_missing() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        assert_eq!(missing(LISTED, root, ""), [CORPUS, "no_such_program", "no/file"]);
    }

    #[test]
    fn what_is_demanded_ignores_no_test() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        assert_eq!(missing(LISTED, root, "tools"), [CORPUS]);
        assert_eq!(missing(LISTED, root, "all"), [""; 0]);
    }
}
