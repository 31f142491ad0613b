//! The tables of `docs/conformance/` have one row for each lettered requirement.

use std::fs;

use crate::support::root;

/// Each clause of 5.1 to 5.3 and 6.2.2 that has requirements, with the letter of its last one.
const CLAUSES: &str = "
    5.1.1g 5.1.2d 5.1.3h 5.1.4a 5.1.5a
    5.2.1c 5.2.2c 5.2.3.1i 5.2.3.2a 5.2.3.3b 5.2.3.4b 5.2.4.1c 5.2.4.2h 5.2.5.1c 5.2.5.2h
    5.2.6.1c 5.2.6.2d 5.2.6.3c 5.2.6.4c 5.2.7.1b 5.2.7.2c 5.2.8.1h 5.2.8.2h 5.2.9d 5.2.10.1d 5.2.10.2d
    5.2.11.1d 5.2.11.2c 5.2.11.3c 5.2.11.4f 5.2.11.5f 5.2.11.6e 5.2.11.7c 5.2.12.1b 5.2.12.2d 5.2.12.3a
    5.3.1f 5.3.2k 5.3.3w 5.3.4i 5.3.5c 5.3.6g 5.3.7ii 5.3.8.1d 5.3.8.2d 5.3.9.1q 5.3.9.2b
    5.3.10.1k 5.3.10.2d 5.3.10.3b 5.3.10.4a 5.3.10.5c 5.3.10.6b 5.3.11e
    6.2.2g";

/// Each clause of 6.1, 6.2.1, 6.2.3 and 6.2.4 that has requirements, with the letter of its last one.
const MAPPING_CLAUSES: &str = "
    6.1.1a 6.1.2d 6.1.3a 6.1.4.1c 6.1.4.2c 6.1.4.3e 6.1.4.4f 6.1.4.5d 6.1.4.6j 6.1.4.7i 6.1.4.8c 6.1.4.9d 6.1.4.10d
    6.1.4.11d 6.1.4.12d 6.1.5.1d 6.1.5.2c 6.1.5.3a 6.1.5.4a 6.1.5.5a 6.1.5.6a 6.1.6.1e 6.1.6.2a 6.1.6.3h 6.1.6.4g
    6.1.7.1d 6.1.7.2b 6.1.7.3g 6.1.7.4f
    6.2.1a 6.2.3j 6.2.4e";

/// All requirements of a clause up to `last`. After `z` come `aa`, `bb` and so on.
fn requirements(last: &str) -> Vec<String> {
    let clause = last.trim_end_matches(char::is_alphabetic);
    let letters = [1, 2].into_iter().flat_map(|times| ('a'..='z').map(move |letter| letter.to_string().repeat(times)));
    let all: Vec<_> = letters.map(|letter| format!("{clause}{letter}")).collect();
    all[..=all.iter().position(|requirement| requirement == last).unwrap()].to_vec()
}

#[test]
fn every_lettered_requirement_has_one_row() {
    let pages = ["components.md", "environment.md", "cpp-mapping.md"];
    let text = pages.map(|page| fs::read_to_string(root().join("docs/conformance").join(page)).unwrap()).concat();
    let first_cells = text.lines().filter_map(|line| line.split('|').nth(1)).map(str::trim);
    let rows: Vec<_> = first_cells.filter(|cell| cell.starts_with(char::is_numeric)).collect();
    let wanted: Vec<_> =
        [CLAUSES, MAPPING_CLAUSES].into_iter().flat_map(str::split_whitespace).flat_map(requirements).collect();
    let missing: Vec<_> = wanted.iter().filter(|requirement| !rows.contains(&requirement.as_str())).collect();
    assert!(missing.is_empty(), "no row for {missing:?}");
    assert_eq!(rows, wanted, "a row is out of order, is there twice, or has no requirement");
}
