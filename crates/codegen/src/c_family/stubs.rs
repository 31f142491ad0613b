//! Reads the user's files far enough to tell what they lack, and adds that.

use std::collections::HashSet;

use super::spelling::Item;
use crate::plan::Identity;
use crate::{Folder, Result};

/// The names, each `::` and the single other characters of some code, each with its offset. Comments and
/// literals are left out.
fn tokens(code: &str) -> Vec<(usize, &str)> {
    let (mut all, mut at) = (Vec::new(), 0);
    while let Some(first) = code[at..].chars().next() {
        let rest = &code[at..];
        let after =
            |end: &str, from: usize| rest[from..].find(end).map_or(rest.len(), |found| from + found + end.len());
        let (length, kept) = if rest.starts_with("//") {
            (after("\n", 2), false)
        } else if rest.starts_with("/*") {
            (after("*/", 2), false)
        } else if let Some((delimiter, _)) = rest.strip_prefix("R\"").and_then(|raw| raw.split_once('(')) {
            (after(&format!("){delimiter}\""), 2), false)
        } else if first == '"' || first == '\'' {
            let mut escaped = true;
            let end = rest.find(|c| {
                let ends = !escaped && (c == first || c == '\n');
                escaped = !escaped && c == '\\';
                ends
            });
            (end.map_or(rest.len(), |end| end + 1), false)
        } else if let Some(signs) = operator_signs(rest) {
            ("operator".len() + signs, true)
        } else {
            // An apostrophe may part the digits of a number.
            let inside = |c: char| c.is_alphanumeric() || c == '_' || (c == '\'' && first.is_ascii_digit());
            let word = rest.find(|c| !inside(c)).unwrap_or(rest.len());
            (if rest.starts_with("::") { 2 } else { word.max(first.len_utf8()) }, !first.is_whitespace())
        };
        all.extend(kept.then(|| (at, &rest[..length])));
        at += length;
    }
    all
}

/// The length of what follows the keyword, if some code starts with the name of an operator.
fn operator_signs(code: &str) -> Option<usize> {
    let rest = code.strip_prefix("operator")?;
    let name = &rest[..rest.find(|c| !" +-*/%=<>![]".contains(c))?];
    Some(name.trim_end().len()).filter(|length| *length > 0)
}

/// A name as the generator spells it. A formatter may have put a space into an operator's.
fn compact(name: &str) -> String {
    name.replace(' ', "")
}

/// The first lines of a source file of the user's.
pub(super) fn first_lines(id: &Identity, item: &Item) -> String {
    format!(
        "// The behaviour of {}. Generating again only adds to this file.\n#include <{}.h>\n",
        id.qualified(),
        item.file
    )
}

/// The functions that some code defines outside any other, each with the class that its name gives, or "".
pub(super) fn definitions(code: &str) -> HashSet<(String, String)> {
    let words: Vec<_> = tokens(code).into_iter().map(|(_, word)| word).collect();
    let (mut found, mut open) = (HashSet::new(), Vec::new());
    for (at, &word) in words.iter().enumerate() {
        open.extend((word == "(").then_some(at));
        let Some(start) = (word == ")").then(|| open.pop()).flatten() else { continue };
        let next = words[at + 1..].iter().find(|word| !["const", "noexcept"].contains(word));
        let is_constructor = matches!(words[..start], [.., class, "::", name] if class == name);
        if next == Some(&"{") || is_constructor && next == Some(&":") {
            found.extend(match words[..start] {
                [.., class, "::", name] => Some((class.to_owned(), compact(name))),
                [.., name] => Some((String::new(), name.to_owned())),
                [] => None,
            });
        }
    }
    found
}

/// The methods that a class declares, and the offset of its closing brace.
pub(super) fn class(code: &str, name: &str) -> Option<(HashSet<String>, usize)> {
    let all = tokens(code);
    let defines = |it: &[(usize, &str)]| ["class", "struct"].contains(&it[0].1) && it[1].1 == name && it[2].1 != ";";
    let (start, mut methods, mut depth) = (all.windows(3).position(defines)?, HashSet::new(), 0_u32);
    for pair in all[start..].windows(2) {
        match pair[1].1 {
            "(" if depth == 1 => _ = methods.insert(compact(pair[0].1)),
            "{" => depth += 1,
            "}" if depth <= 1 => return Some((methods, pair[1].0)),
            "}" => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Makes a file of the user's from `start` and `more`, or adds `more` to it: at an offset, or else at its end.
pub(super) fn add(
    folder: &mut Folder,
    file: &str,
    start: &str,
    more: &str,
    at: Option<usize>,
    names: &[&str],
) -> Result<()> {
    if names.is_empty() && folder.has(file) {
        return Ok(());
    }
    let Some(mut text) = folder.read(file)? else { return folder.create(file, format!("{start}{more}")) };
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    text.insert_str(at.unwrap_or(text.len()), &more.replace('\n', newline));
    folder.extend(file, text, &format!("stubs for `{}`", names.join("`, `")));
    Ok(())
}

/// The text of a file that is only looked at, if it is there. Legacy code need not be UTF-8.
pub(super) fn peek(folder: &Folder, file: &str) -> Result<Option<String>> {
    match std::fs::read(folder.shown(file)) {
        Ok(bytes) => Ok(Some(String::from_utf8_lossy(&bytes).into_owned())),
        Err(_) => folder.read(file),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_definitions_count() {
        let code = "// void a() {}\n/* void b() {} */ void c(); int d(int (*f)(), char = '\\'') { c(); s = \"e() {\\\\\"; }\n\
            auto r = R\"x(\" g() {)x\"; int n = 1'000; void ns::A::h() const noexcept {}";
        let expected = [("", "d"), ("A", "h")].map(|(class, name)| (class.to_owned(), name.to_owned()));
        assert_eq!(definitions(code), expected.into());
    }

    #[test]
    fn a_class_ends_at_its_own_brace() {
        let code = "class A; class B { void x(); }; class A final : B { void y() { z(\"}\"); } /* } */ int w(); };";
        assert_eq!(class(code, "A"), Some((["y", "w"].map(String::from).into(), code.len() - 2)));
        assert_eq!(class(code, "C"), None);
    }
}
