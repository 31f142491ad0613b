//! From the document model to the XML of ECSS 2020 and of Level 2.

mod catalogue;
mod level2;

use std::{collections::HashSet, fmt::Display};

use smpw_types::{AnySimple, Duration};

use crate::{Diagnostic, Place, Text, model::*};

const LEVEL_2: &str = "Level 2";

/// Writes a catalogue or a package by the schemas of ECSS 2020, and an assembly, a link base or a schedule by those of
/// Level 2. The XML reads back equal.
///
/// What those schemas cannot say is an error, never left out: other kinds of document, nested types, realizations,
/// and names or `Id`s of the wrong form, among others. Features are written kind by kind, in the schema's order.
pub fn write(document: &Document) -> Result<String, Box<Diagnostic>> {
    let mut writer = Writer { out: r#"<?xml version="1.0" encoding="UTF-8"?>"#.into(), ..Writer::default() };
    let (kind, year, used): (_, _, &[_]) = match document.kind() {
        Kind::Catalogue => ("Catalogue", 2019, &["Catalogue", "Package"]),
        Kind::Package => ("Package", 2019, &["Catalogue", "Package"]),
        Kind::Assembly => ("Assembly", 2025, &["Assembly", "LinkBase"]),
        Kind::LinkBase => ("LinkBase", 2025, &["LinkBase"]),
        Kind::Schedule => ("Schedule", 2025, &["Assembly", "Schedule"]),
        other => return Err(document.named.name.error(format_args!("{other} cannot be written")).into()),
    };
    writer.schemas = if year == 2019 { "ECSS 2020" } else { LEVEL_2 };
    writer.element(&format!("{kind}:{kind}"), |w| {
        for prefix in ["Elements", "Types"] {
            w.attribute(&format!("xmlns:{prefix}"), format_args!("http://www.ecss.nl/smp/2019/Core/{prefix}"));
        }
        for prefix in used {
            w.attribute(&format!("xmlns:{prefix}"), format_args!("http://www.ecss.nl/smp/{year}/Smdl/{prefix}"));
        }
        w.attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance");
        w.attribute("xmlns:xlink", "http://www.w3.org/1999/xlink");
        w.named(&document.named, |w| {
            w.unless_empty("Title", &document.title);
            w.optional("Date", document.date);
            w.unless_empty("Creator", &document.creator);
            w.unless_empty("Version", &document.version);
        });
        match &document.content {
            Content::Catalogue(catalogue) => w.namespaces(&catalogue.namespaces),
            Content::Package(package) => {
                for Implemented { ty, uuid } in &package.implementations {
                    uuid.iter().for_each(|uuid| w.refuse(&uuid.place, "a UUID for one implementation of a model"));
                    w.links("Implementation", [ty]);
                }
                w.links("Dependency", &package.dependencies);
            }
            Content::Assembly(assembly) => w.assembly(assembly),
            Content::LinkBase(link_base) => w.component_links(&link_base.components),
            Content::Schedule(schedule) => w.schedule(schedule),
            Content::Configuration(_) | Content::Workspace(_) => {}
        }
    });
    writer.fault.map_or(Ok(writer.out + "\n"), |fault| Err(fault.into()))
}

#[derive(Default)]
struct Writer<'a> {
    out: String,
    /// What the schemas are called in a refusal.
    schemas: &'static str,
    depth: usize,
    /// Whether the last start tag still takes attributes.
    open: bool,
    ids: HashSet<&'a str>,
    /// The first thing that could not be written.
    fault: Option<Diagnostic>,
}

impl<'a> Writer<'a> {
    fn refuse(&mut self, place: &Place, what: impl Display) {
        let schemas = self.schemas;
        self.fault.get_or_insert_with(|| place.error(format_args!("the schemas of {schemas} do not allow {what}")));
    }

    fn new_line(&mut self) {
        if std::mem::take(&mut self.open) {
            self.out.push('>');
        }
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", self.depth));
    }

    /// `content` writes the attributes first, and then the children.
    fn element(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        self.new_line();
        self.out.extend(["<", name]);
        (self.open, self.depth) = (true, self.depth + 1);
        content(self);
        self.depth -= 1;
        if std::mem::take(&mut self.open) {
            self.out.push_str("/>");
        } else {
            self.new_line();
            self.out.extend(["</", name, ">"]);
        }
    }

    fn leaf(&mut self, name: &str, text: &str) {
        self.new_line();
        self.out.extend(["<", name, ">"]);
        self.escaped(text, false);
        self.out.extend(["</", name, ">"]);
    }

    fn attribute(&mut self, name: &str, value: impl Display) {
        // Documents of Level 2 are for people to read and edit.
        let gap = if self.schemas == LEVEL_2 && name.starts_with("xmlns:") { "\n    " } else { " " };
        self.out.extend([gap, name, "=\""]);
        self.escaped(&value.to_string(), true);
        self.out.push('"');
    }

    fn optional(&mut self, name: &str, value: Option<impl Display>) {
        value.into_iter().for_each(|value| self.attribute(name, value));
    }

    fn unless_empty(&mut self, name: &str, text: &Text) {
        self.optional(name, Some(text).filter(|text| !text.is_empty()));
    }

    /// An attribute that is left out where it has the schema's default.
    fn unless<T: Display + PartialEq>(&mut self, name: &str, value: T, default: T) {
        self.optional(name, Some(value).filter(|value| *value != default));
    }

    fn escaped(&mut self, text: &str, attribute: bool) {
        for c in text.chars() {
            match c {
                '&' => self.out.push_str("&amp;"),
                '<' => self.out.push_str("&lt;"),
                '>' => self.out.push_str("&gt;"),
                '"' | '\n' | '\t' if !attribute => self.out.push(c),
                '"' | '\n' | '\t' | '\r' => self.out.push_str(&format!("&#{};", u32::from(c))),
                ..' ' | '\u{fffe}' | '\u{ffff}' => self.refuse(&Place::default(), format_args!("{c:?} in `{text}`")),
                _ => self.out.push(c),
            }
        }
    }

    /// The attributes and children that all named elements have, and between them those that `attributes` writes.
    fn named(&mut self, named: &'a Named, attributes: impl FnOnce(&mut Self)) {
        let Named { id, name, .. } = named;
        let form = |text: &str, first: &[u8], rest: &[u8]| {
            text.bytes().next().is_some_and(|b| b.is_ascii_alphabetic() || first.contains(&b))
                && text.bytes().all(|b| b.is_ascii_alphanumeric() || rest.contains(&b))
        };
        if !form(name, b"", b"_") {
            self.refuse(name.place(), format_args!("the name `{name}`"));
        } else if !form(id, b"_", b"_.-") {
            self.refuse(id.place(), format_args!("the Id `{id}` of `{name}`"));
        } else if !self.ids.insert(id) {
            self.refuse(id.place(), format_args!("the Id `{id}` twice"));
        }
        self.attribute("Id", id);
        self.attribute("Name", name);
        attributes(self);
        self.notes(named);
    }

    fn notes(&mut self, Named { description, metadata, .. }: &'a Named) {
        if !description.is_empty() {
            self.leaf("Description", description);
        }
        metadata.iter().for_each(|note| self.element("Metadata", |w| w.metadata(note)));
    }

    fn metadata(&mut self, Metadata { named, kind }: &'a Metadata) {
        let tag = match kind {
            MetadataKind::Comment => "Elements:Comment",
            MetadataKind::Documentation(_) => "Elements:Documentation",
            MetadataKind::Attribute { .. } => "Types:Attribute",
        };
        self.attribute("xsi:type", tag);
        self.named(named, |_| {});
        match kind {
            MetadataKind::Comment => {}
            MetadataKind::Documentation(resources) => resources.iter().for_each(|resource| {
                self.element("Resource", |w| {
                    w.attribute("xlink:type", "simple");
                    w.unless_empty("xlink:title", &resource.title);
                    w.attribute("xlink:href", &resource.address);
                });
            }),
            MetadataKind::Attribute { ty, value } => {
                self.links("Type", [ty]);
                self.required_value("Value", value, named);
            }
        }
    }

    fn links(&mut self, name: &str, links: impl IntoIterator<Item = &'a XLink>) {
        let encoded = |text: &str| -> String {
            let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~/:".contains(&byte);
            text.bytes().map(|b| if plain(b) { char::from(b).to_string() } else { format!("%{b:02X}") }).collect()
        };
        for link in links {
            let mark = if link.fragment.is_empty() { "" } else { "#" };
            self.element(name, |w| {
                w.unless_empty("xlink:title", &link.title);
                w.attribute("xlink:href", format_args!("{}{mark}{}", encoded(&link.file), encoded(&link.fragment)));
            });
        }
    }

    fn required_value(&mut self, name: &str, value: &Option<Value>, owner: &Named) {
        match value {
            Some(value) => self.value(name, value),
            None => self.refuse(owner.name.place(), format_args!("`{}` without a value", owner.name)),
        }
    }

    fn value(&mut self, name: &str, value: &Value) {
        let simple = |value: &Value| match &value.kind {
            ValueKind::Simple(simple) => Some(simple.kind().name()),
            ValueKind::Enumeration { .. } => Some("Enumeration"),
            _ => None,
        };
        let (stem, part) = match &value.kind {
            ValueKind::Unparsed { text, .. } => {
                return self.refuse(&value.place, format_args!("`{text}` without its type"));
            }
            ValueKind::Array { start: 1.., .. } => return self.refuse(&value.place, "a `StartIndex`"),
            ValueKind::Array { items, .. } => {
                let item = items.first().and_then(simple).filter(|&kind| items.iter().all(|i| simple(i) == Some(kind)));
                (format!("{}Array", item.unwrap_or_default()), "ItemValue")
            }
            _ => (simple(value).unwrap_or("Structure").to_owned(), "FieldValue"),
        };
        self.element(name, |w| {
            w.attribute("xsi:type", format_args!("Types:{stem}Value"));
            w.unless_empty("Field", &value.field);
            w.optional("Value", value.simple().as_ref().map(lexical));
            if let ValueKind::Enumeration { literal, .. } = &value.kind {
                w.unless_empty("Literal", literal);
            }
            value.parts().iter().for_each(|value| w.value(part, value));
        });
    }
}

/// A value in the form of XML Schema.
fn lexical(value: &AnySimple) -> String {
    match value {
        AnySimple::String8(text) => text.clone(),
        AnySimple::Char8(byte @ (b' '.. | b'\n' | b'\r' | b'\t')) => char::from(*byte).into(),
        AnySimple::Char8(byte) => format!("\\x{byte:02x}"),
        AnySimple::Duration(duration) => {
            let sign = if *duration < Duration::ZERO { "-" } else { "" };
            format!("{sign}PT{}S", duration.seconds().to_string().trim_start_matches('-'))
        }
        other => other.to_string().replace("inf", "INF"),
    }
}
