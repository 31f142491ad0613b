//! The user's classes: makes them, and adds the methods that they lack.

use std::collections::HashSet;

use super::declarations::Stub;
use super::spelling::{Spelling, identifier};
use crate::{Folder, Result};

/// What a class in the user's file has.
#[derive(Debug, PartialEq)]
struct Class<'c> {
    /// Its first statement, with its bases.
    head: &'c str,
    methods: HashSet<&'c str>,
    /// Its properties that have no setter.
    read_only: HashSet<&'c str>,
    indent: &'c str,
    /// The offset after its last line of code.
    end: usize,
}

fn word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// The statements of some code, each with the offset after it. One may span lines, in brackets or in a string.
fn statements(code: &str) -> Vec<(&str, usize)> {
    let (mut all, mut start, mut at, mut depth, mut quote) = (Vec::new(), 0, 0, 0_u32, None::<&str>);
    while let Some(first) = code[at..].chars().next() {
        let (rest, mut length) = (&code[at..], first.len_utf8());
        match (quote, first) {
            (_, '\\') if rest.starts_with("\\\r\n") => length = 3,
            (_, '\\') => length += rest[1..].chars().next().map_or(0, char::len_utf8),
            (Some(end), _) if rest.starts_with(end) => (quote, length) = (None, end.len()),
            (Some(_), _) => {}
            (None, '"' | '\'') => {
                length = if rest.starts_with("\"\"\"") || rest.starts_with("'''") { 3 } else { 1 };
                quote = Some(&rest[..length]);
            }
            (None, '#') => length = rest.find('\n').unwrap_or(rest.len()),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += length;
        if at == code.len() || (first == '\n' && depth == 0 && quote.is_none()) {
            all.push((&code[start..at], at));
            start = at;
        }
    }
    all.retain(|(text, _)| !text.trim().is_empty() && !text.trim_start().starts_with('#'));
    all
}

fn class<'c>(code: &'c str, name: &str) -> Option<Class<'c>> {
    let indent_of = |text: &'c str| &text[..text.len() - text.trim_start().len()];
    let opens =
        |text: &str| text.trim_start_matches('\u{feff}').strip_prefix("class ").is_some_and(|it| word(it) == name);
    let mut rest = statements(code).into_iter().skip_while(|(text, _)| !opens(text));
    let (head, _) = rest.next()?;
    let body: Vec<_> = rest.take_while(|(text, _)| !indent_of(text).is_empty()).collect();
    let indent = indent_of(body.first()?.0);
    let defined = |text: &'c str| text.strip_prefix(indent).map(|it| word(it.strip_prefix("def ").unwrap_or(it)));
    let methods = body.iter().filter_map(|(text, _)| defined(text)).filter(|name| !name.is_empty()).collect();
    let setters: HashSet<_> =
        body.iter().filter_map(|(text, _)| text.trim().strip_suffix(".setter")?.get(1..)).collect();
    let getters = body.windows(2).filter(|pair| pair[0].0.trim() == "@property").filter_map(|pair| defined(pair[1].0));
    let read_only = getters.filter(|name| !setters.contains(name)).collect();
    Some(Class { head, methods, read_only, indent, end: body.last()?.1 })
}

fn extend(folder: &mut Folder, file: &str, text: &str, name: &str, base: Option<&str>, stubs: &[&Stub]) {
    let Some(Class { head, methods, read_only, indent, end }) = class(text, name) else {
        return folder.warn(format!("`{}` has no class `{name}`, so it gets no stubs", folder.shown(file)));
    };
    let names_base =
        |base: &&str| head.split(['(', ',', '.']).any(|part| base.rsplit('.').next() == Some(word(part.trim())));
    if let Some(base) = base.filter(|base| !names_base(base)) {
        folder.warn(format!(
            "in `{}`, add `{base}` to the bases of `{name}`, or it inherits none of your code",
            folder.shown(file)
        ));
    }
    let lacking = |stub: &'_ Stub| match methods.contains(&*stub.name) {
        false => Some(stub.code.clone()),
        true => stub.setter.clone().filter(|_| read_only.contains(&*stub.name)),
    };
    let (names, more): (Vec<_>, String) = stubs.iter().filter_map(|stub| Some((&*stub.name, lacking(stub)?))).unzip();
    if !names.is_empty() {
        let more = format!("{}{more}", if text[..end].ends_with('\n') { "" } else { "\n" }).replace("    ", indent);
        let more = more.replace('\n', if text.contains("\r\n") { "\r\n" } else { "\n" });
        let added = format!("stubs for `{}`", names.join("`, `"));
        folder.extend(file, format!("{}{more}{}", &text[..end], &text[end..]), &added);
    }
}

/// Gives a file to each model that the package implements, and to each of their bases.
pub(super) fn write(spelling: &Spelling, methods: &[Vec<Stub>], folder: &mut Folder) -> Result<()> {
    let models = &spelling.plan.models;
    let bases: HashSet<_> = models.iter().filter(|model| model.implemented).flat_map(|model| &model.bases).collect();
    let code = "\n    def remove_links(self, target: smp.Object) -> None:\n        pass\n";
    let remove_links = Stub { name: "remove_links".into(), code: code.into(), setter: None };
    folder.offer("src/models/__init__.py", String::new());
    for (index, model) in models.iter().enumerate().filter(|(index, it)| it.implemented || bases.contains(index)) {
        let (file, name) = (format!("src/models/{}.py", spelling.modules[index]), identifier(&model.id.name));
        let linking = model.linking && !model.bases.iter().any(|base| models[*base].linking);
        let stubs: Vec<_> = methods[index].iter().chain(linking.then_some(&remove_links)).collect();
        let base = model.bases.last().map(|&base| (&spelling.modules[base], identifier(&models[base].id.name)));
        if let Some(text) = folder.read(&file)? {
            let base = base.map(|(module, class)| format!("{module}.{class}"));
            extend(folder, &file, &text, &name, base.as_deref(), &stubs);
            continue;
        }
        let (import, base) = base
            .map(|(module, class)| (format!("\nfrom . import {module}\n"), format!(", {module}.{class}")))
            .unwrap_or_default();
        let (generated, kind) = (&spelling.models[index], if model.implemented { "" } else { ", abstract=True" });
        let body: String = stubs.iter().map(|stub| &*stub.code).collect();
        let body = body.strip_prefix('\n').unwrap_or("    pass\n");
        let start = format!("import smpw_model as smp\n\nimport generated\n{import}\n\n");
        folder.create(&file, format!("{start}class {name}(generated.{generated}{base}{kind}):\n{body}"))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_ends_with_its_own_code() {
        let own = "class AB:\n  def x(s): pass\nclass A(\n  B\n):\n\tdef y(s):\n\t\tdef inner(): '''\nclass C:\n\tdef no'''\n\
            # def z(s): (\n\tw = ['\\'',\n1]\n";
        let code = format!("{own}\n# The rest.\ndef v(): pass\n");
        let (head, methods) = ("class A(\n  B\n):\n", ["y", "w"].into());
        assert_eq!(
            class(&code, "A"),
            Some(Class { head, methods, read_only: [].into(), indent: "\t", end: own.len() })
        );
        assert_eq!(class(&code, "C"), None);
    }
}
