//! Checks that the rows of the conformance matrix name tests that exist.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Fails with every row of `docs/conformance.md` and `docs/conformance/` that is not backed by a test.
pub fn check(root: &Path) -> Result<()> {
    let mut tests = HashSet::new();
    for file in [files(&root.join("crates"), "rs")?, files(&root.join("tests"), "rs")?].concat() {
        tests.extend(tests_in(&read(&file)?).map(str::to_owned));
    }
    let mut findings = Vec::new();
    for page in files(&root.join("docs/conformance"), "md")?.into_iter().chain([root.join("docs/conformance.md")]) {
        let name = page.strip_prefix(root)?.display();
        findings.extend(unbacked(&read(&page)?, &tests).into_iter().map(|finding| format!("{name}:{finding}")));
    }
    ensure!(findings.is_empty(), "the conformance matrix does not match the tests:\n{}", findings.join("\n"));
    Ok(())
}

fn read(file: &Path) -> Result<String> {
    fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))
}

/// The files with this extension at any depth below a folder, sorted.
fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))? {
        let entry = entry?;
        if entry.file_type()?.is_dir() && entry.file_name() != "target" && entry.file_name() != "node_modules" {
            found.extend(files(&entry.path(), extension)?);
        } else if entry.path().extension().is_some_and(|end| end == extension) {
            found.push(entry.path());
        }
    }
    found.sort();
    Ok(found)
}

/// The names of the functions that a line starting with `#[test]` marks, unless they are ignored.
fn tests_in(source: &str) -> impl Iterator<Item = &str> {
    source.match_indices("#[test]").filter_map(|(start, _)| {
        let indent = source[..start].rsplit('\n').next()?;
        let (attributes, rest) = source[start..].split_once("fn ")?;
        let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next();
        name.filter(|_| indent.trim().is_empty() && !attributes.contains("#[ignore"))
    })
}

/// What is wrong with the tables of a page that have a `Status` column, as `line: clause: cause`.
fn unbacked(page: &str, tests: &HashSet<String>) -> Vec<String> {
    let (mut findings, mut in_matrix) = (Vec::new(), false);
    for (line, number) in page.lines().zip(1..) {
        let cells: Vec<_> = line.trim().split('|').map(str::trim).collect();
        let mut report = |cause: String| findings.push(format!("{number}: {}: {cause}", cells[1]));
        match cells[..] {
            ["", "Clause", _, "Status", _, ""] => in_matrix = true,
            [_] => in_matrix = false,
            _ if !in_matrix || cells[1].starts_with("---") => {}
            ["", _, _, status, named, ""] => {
                let is = |word| status.starts_with(word);
                if !["met", "mapped", "not met", "not applicable"].into_iter().any(is) {
                    report("the status is none of met, mapped, not met and not applicable".into());
                } else if named.is_empty() && !is("not ") {
                    report("it names no test".into());
                }
                let names = named.split([',', ' ', '`']).filter(|name| !name.is_empty());
                names
                    .filter(|name| !tests.contains(*name))
                    .for_each(|name| report(format!("there is no test `{name}`")));
            }
            _ => report("a row has a clause, a subject, a status and tests".into()),
        }
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_tests_that_run_count() {
        let source =
            "#[test]\nfn a() {}\nfn b() {}\n// #[test]\n// fn c() {}\n  #[test] fn d;\n#[test]\n#[ignore]\nfn e() {}";
        assert_eq!(tests_in(source).collect::<Vec<_>>(), ["a", "d"]);
    }

    #[test]
    fn rows_need_tests_that_exist() {
        let page = "| Clause | Subject | Status | Test |\n|---|---|---|---|\n\
            | 1a | x | met | `real` |\n| 1b | x | mapped: y | `real`, `gone` |\n| 1c | x | met | |\n\
            | 1d | x | not applicable: y | |\n| 1e | x | soon | `real` |\n| 1f | met |\n\n| Clause | Reading |\n";
        let findings = [
            "4: 1b: there is no test `gone`",
            "5: 1c: it names no test",
            "7: 1e: the status is none of met, mapped, not met and not applicable",
            "8: 1f: a row has a clause, a subject, a status and tests",
        ];
        assert_eq!(unbacked(page, &HashSet::from(["real".to_owned()])), findings);
    }

    #[test]
    fn the_matrix_names_tests_that_exist() {
        check(&crate::project::root()).unwrap();
    }
}
