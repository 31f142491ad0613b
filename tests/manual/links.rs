//! Every relative link leads to a file and its heading, and every page of the manual can be reached.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use super::Page;
use crate::support::root;

fn pages_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { pages_below(&path) } else { vec![path] });
    files.filter(|file| file.extension().is_some_and(|end| end == "md")).collect()
}

/// The targets of the links and images in a line, outside its code.
fn targets(line: &str) -> Vec<String> {
    let prose: String = line.split('`').step_by(2).collect();
    let between = |(open, close)| prose.split(open).skip(1).map(move |rest: &str| rest.split(close).next().unwrap());
    [("](", ')'), ("src=\"", '"'), ("href=\"", '"')].into_iter().flat_map(between).map(str::to_owned).collect()
}

/// The anchor that GitHub gives a heading.
fn anchor(line: &str) -> Option<String> {
    let title = line.strip_prefix('#')?.trim_start_matches('#').strip_prefix(' ')?.trim().to_lowercase();
    Some(title.replace(' ', "-").chars().filter(|c| c.is_alphanumeric() || matches!(c, '-' | '_')).collect())
}

#[test]
fn every_link_resolves_and_every_page_is_reached_from_the_readme() {
    let readme = root().join("README.md").canonicalize().unwrap();
    let (mut reached, mut waiting, mut broken) = (BTreeSet::from([readme.clone()]), vec![readme], Vec::new());
    while let Some(page) = waiting.pop() {
        for (number, line) in Page::read(&page).prose {
            for target in targets(&line).into_iter().filter(|target| !target.contains("://")) {
                let (name, wanted) = target.split_once('#').unwrap_or((&target, ""));
                let file = if name.is_empty() { Ok(page.clone()) } else { page.with_file_name(name).canonicalize() };
                let has_anchor = |file: &PathBuf| {
                    wanted.is_empty()
                        || Page::read(file).prose.iter().any(|line| anchor(&line.1).is_some_and(|it| it == wanted))
                };
                match file.ok().filter(has_anchor) {
                    None => broken.push(format!("{}:{number}: {target}", page.display())),
                    Some(file) if name.ends_with(".md") && reached.insert(file.clone()) => waiting.push(file),
                    Some(_) => {}
                }
            }
        }
    }
    assert!(broken.is_empty(), "links that lead nowhere:\n{}", broken.join("\n"));
    let mut pages = pages_below(&root().join("docs"));
    pages.retain(|page| !reached.contains(&page.canonicalize().unwrap()));
    assert!(pages.is_empty(), "no link leads to {pages:?}");
}

#[test]
fn links_and_anchors_are_read_as_github_does() {
    assert_eq!(targets("[`a`](a.md#b), `x[0](y)` and <img src=\"c.svg\">"), ["a.md#b", "c.svg"]);
    assert_eq!(anchor("## `[defaults]` and `[[package]]`").unwrap(), "defaults-and-package");
}
