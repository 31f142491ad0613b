//! A compact tree of an XML file, which points into the text and remembers what was looked at.

pub(crate) mod kinds;
mod node;
mod strictness;

use std::{
    cell::{Cell, RefCell},
    collections::HashMap,
    ops::Range,
};

pub(crate) use node::{Node, Scalar};
use quick_xml::{
    Reader, escape,
    events::{BytesStart, Event},
};

use self::strictness::Lapse;
use crate::{Diagnostic, Diagnostics, Source, Span, limits, source::range_in};

/// The namespaces that a reader tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    None,
    /// A prefix that nothing declares.
    Unbound,
    Smdl,
    Xsd,
    Xsi,
    XLink,
    Foreign,
}

impl Space {
    fn of(uri: &str) -> Self {
        match uri.trim() {
            "" => Self::None,
            "http://www.w3.org/2001/XMLSchema" => Self::Xsd,
            "http://www.w3.org/2001/XMLSchema-instance" => Self::Xsi,
            "http://www.w3.org/1999/xlink" => Self::XLink,
            uri if smdl_edition(uri).is_some() => Self::Smdl,
            _ => Self::Foreign,
        }
    }
}

/// The edition in an SMDL namespace: `2019`, `2025` or `2005/10`, say.
pub(crate) fn smdl_edition(uri: &str) -> Option<&str> {
    let rest = uri.trim().split_once("://")?.1.trim_start_matches("www.");
    let rest = rest.strip_prefix("ecss.nl/smp/").or_else(|| rest.strip_prefix("esa.int/"))?;
    rest.split_once("/Smdl").or_else(|| rest.split_once("/Core")).map(|(edition, _)| edition)
}

struct Element {
    /// The name without its prefix.
    name: Span,
    /// From the first to the last character of its text, if it has any.
    text: Span,
    first_attribute: u32,
    /// The index after its last descendant.
    end: u32,
    space: Space,
    /// The namespace of its `xsi:type`.
    type_space: Space,
    used: Cell<bool>,
    text_used: Cell<bool>,
    /// Whether it was given up after an error, so that its contents need no more findings.
    abandoned: Cell<bool>,
}

struct Attribute {
    name_start: u32,
    name_length: u8,
    value: Span,
    space: Space,
    /// Whether the value may hold references or line breaks.
    escaped: bool,
    used: Cell<bool>,
}

/// The elements of a file, in document order.
pub(crate) struct Tree {
    source: Source,
    elements: Vec<Element>,
    attributes: Vec<Attribute>,
    /// The text of the elements where it is not one plain run.
    joined: HashMap<u32, String>,
    /// The namespace of the root element.
    pub namespace: String,
    pub findings: RefCell<Diagnostics>,
    /// The clause that asks this kind of file to follow its schema.
    pub clause: Option<&'static str>,
}

type Fault = (Range<usize>, String);

fn span(range: Range<usize>) -> Span {
    Span { start: range.start as u32, end: range.end as u32 }
}

impl Tree {
    pub fn parse(source: &Source) -> Result<Self, Box<Diagnostic>> {
        let tree = Self {
            source: source.clone(),
            elements: Vec::new(),
            attributes: Vec::new(),
            joined: HashMap::new(),
            namespace: String::new(),
            findings: RefCell::default(),
            clause: None,
        };
        let mut parser = Parser { text: source.text(), tree, open: Vec::new(), scope: Vec::new(), lapses: Vec::new() };
        match parser.run() {
            Ok(()) => Ok(parser.tree),
            Err((range, message)) => Err(Box::new(source.place(range).error(message))),
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    tree: Tree,
    /// Each open element, and the length of `scope` before it.
    open: Vec<(usize, usize)>,
    scope: Vec<(&'a str, Space)>,
    /// The kinds that have been reported.
    lapses: Vec<Lapse>,
}

impl<'a> Parser<'a> {
    fn run(&mut self) -> Result<(), Fault> {
        // The reader would pass over a second byte-order mark without counting it.
        let rest = self.text.trim_start_matches('\u{feff}');
        let skipped = self.text.len() - rest.len();
        let mut reader = Reader::from_str(rest);
        self.tolerate(0, strictness::in_file(self.text));
        loop {
            let start = skipped + reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                let at = skipped + reader.error_position() as usize;
                let cause = match error {
                    quick_xml::Error::IllFormed(cause) => cause.to_string(),
                    quick_xml::Error::Syntax(cause) => cause.to_string(),
                    other => other.to_string(),
                };
                (at..at + 1, format!("malformed XML: {cause}"))
            })?;
            let range = start..skipped + reader.buffer_position() as usize;
            match event {
                Event::Start(tag) => self.start(&tag, range)?,
                Event::Empty(tag) => {
                    self.start(&tag, range)?;
                    self.end();
                }
                Event::End(_) => self.end(),
                Event::Text(text) => {
                    self.tolerate(start, strictness::in_text(&text));
                    self.characters(range_in(self.text, &text), None)?;
                }
                Event::CData(text) => self.characters(range_in(self.text, &text), None)?,
                Event::GeneralRef(_) => {
                    let value = unescape(&self.text[range.clone()]).map_err(|cause| (range.clone(), cause))?;
                    self.tolerate(start, strictness::in_references(&value));
                    self.characters(range, Some(&value))?;
                }
                Event::DocType(text) if text.contains("<!ENTITY") => {
                    return Err((start..start + 9, "the DOCTYPE declares entities, which are never expanded".into()));
                }
                Event::DocType(_) => {
                    let warning = self.tree.source.place(start..start + 9).warning("the DOCTYPE is not read");
                    self.tree.findings.get_mut().push(warning);
                }
                Event::Comment(text) => self.tolerate(start + "<!--".len(), strictness::in_comment(&text)),
                Event::Decl(_) => self.tolerate(start, (start > skipped).then_some((0, Lapse::LateDeclaration))),
                Event::PI(_) => {}
                Event::Eof => break,
            }
        }
        match self.open.last() {
            Some(&(index, _)) => {
                let name = self.tree.elements[index].name.range();
                Err((name.clone(), format!("malformed XML: the file ends before `{}` is closed", &self.text[name])))
            }
            None if self.tree.elements.is_empty() => Err((0..0, "the file holds no XML element".into())),
            None => Ok(()),
        }
    }

    /// Warns of the first lapse of each kind. Its offset counts from `start`.
    #[inline]
    fn tolerate(&mut self, start: usize, found: Option<(usize, Lapse)>) {
        if let Some((offset, lapse)) = found.filter(|(_, lapse)| !self.lapses.contains(lapse)) {
            self.lapses.push(lapse);
            let at = start + offset;
            let place = self.tree.source.place(at..self.text.ceil_char_boundary(at + 1));
            let warning = place.warning(format_args!("this is not well-formed XML, which other tools refuse: {lapse}"));
            self.tree.findings.get_mut().push(warning);
        }
    }

    /// The same slice, with the lifetime of the whole text.
    fn own(&self, part: &str) -> &'a str {
        self.text.get(range_in(self.text, part)).unwrap_or_default()
    }

    fn resolve(&self, prefix: &str) -> Space {
        let unbound = if prefix.is_empty() { Space::None } else { Space::Unbound };
        self.scope.iter().rfind(|(bound, _)| *bound == prefix).map_or(unbound, |&(_, space)| space)
    }

    fn start(&mut self, tag: &BytesStart, range: Range<usize>) -> Result<(), Fault> {
        let (index, first, outer) = (self.tree.elements.len(), self.tree.attributes.len(), self.scope.len());
        let beyond = |what: &str, limit| Err((range.clone(), format!("{what} than the limit of {limit}")));
        if self.open.is_empty() && index > 0 {
            return Err((range, "malformed XML: a second root element".into()));
        } else if self.open.len() == limits::ELEMENT_DEPTH {
            return beyond("elements are nested deeper", limits::ELEMENT_DEPTH);
        } else if index == limits::ELEMENTS {
            return beyond("the file has more elements", limits::ELEMENTS);
        }
        let (prefix, name) = split_name(self.own(tag.name().as_ref()));
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| {
                (range.clone(), format!("malformed XML: an attribute of `{name}` is not of the form name=\"value\""))
            })?;
            let (key, value) = (self.own(attribute.key.as_ref()), self.own(&attribute.value));
            let (key_range, value_range) = (range_in(self.text, key), range_in(self.text, value));
            if (self.tree.attributes.len() - first).max(self.scope.len()) >= limits::ATTRIBUTES {
                return beyond("the element has more attributes or namespaces", limits::ATTRIBUTES);
            }
            let is_apart = self.text.as_bytes()[key_range.start.saturating_sub(1)].is_ascii_whitespace();
            self.tolerate(key_range.start, (!is_apart).then_some((0, Lapse::JoinedAttributes)));
            if let ("", bound @ "xmlns") | ("xmlns", bound) = split_name(key) {
                let bound = if bound == "xmlns" { "" } else { bound };
                self.scope.push((bound, Space::of(value)));
                if index == 0 && bound == prefix {
                    self.tree.namespace = value.trim().to_owned();
                }
                continue;
            }
            let escaped = value.bytes().fold(false, |any, byte| any | matches!(byte, b'&' | b'<' | b'\n' | b'\t'));
            if escaped {
                let meant = unescape(value).map_err(|cause| (value_range.clone(), cause))?;
                self.tolerate(value_range.start, value.find('<').map(|at| (at, Lapse::BracketInAttribute)));
                self.tolerate(value_range.start, strictness::in_references(&meant));
            }
            if self.tree.attributes[first..].iter().any(|other| other.is(self.text, key)) {
                return Err((key_range, format!("malformed XML: `{name}` has two attributes `{key}`")));
            }
            let Ok(name_length) = u8::try_from(key.len()) else {
                return beyond("the name of an attribute has more bytes", u8::MAX.into());
            };
            self.tree.attributes.push(Attribute {
                name_start: key_range.start as u32,
                name_length,
                value: span(value_range),
                space: Space::None,
                escaped,
                used: Cell::new(false),
            });
        }
        // A declaration may follow the attribute that uses it, so prefixes are resolved last.
        let mut type_space = Space::None;
        for at in first..self.tree.attributes.len() {
            let attribute = &self.tree.attributes[at];
            let (prefix, local) = split_name(&self.text[attribute.name()]);
            if prefix.is_empty() {
                continue;
            }
            let space = match (self.resolve(prefix), prefix) {
                (Space::Unbound, "xml") => Space::Foreign,
                (Space::Unbound, _) => {
                    return Err((attribute.name(), format!("malformed XML: no `xmlns:{prefix}` is declared")));
                }
                (space, _) => space,
            };
            if (space, local) == (Space::Xsi, "type") {
                type_space = self.resolve(split_name(self.text[attribute.value.range()].trim()).0);
            }
            let attribute = &mut self.tree.attributes[at];
            attribute.space = space;
            attribute.name_start += prefix.len() as u32 + 1;
            attribute.name_length = local.len() as u8;
        }
        self.tree.elements.push(Element {
            name: span(range_in(self.text, name)),
            text: Span::default(),
            first_attribute: first as u32,
            end: 0,
            space: self.resolve(prefix),
            type_space,
            used: Cell::new(index == 0),
            text_used: Cell::new(false),
            abandoned: Cell::new(false),
        });
        self.open.push((index, outer));
        Ok(())
    }

    fn end(&mut self) {
        if let Some((index, outer)) = self.open.pop() {
            self.tree.elements[index].end = self.tree.elements.len() as u32;
            self.scope.truncate(outer);
        }
    }

    /// Adds to the text of the open element what stands at `range`, or what that `means`.
    fn characters(&mut self, range: Range<usize>, means: Option<&str>) -> Result<(), Fault> {
        let piece = means.unwrap_or_else(|| self.text.get(range.clone()).unwrap_or_default());
        let blank = piece.trim_ascii_start().is_empty();
        let Some(&(index, _)) = self.open.last() else {
            let message = "this is not XML: there is text outside the root element";
            return if blank { Ok(()) } else { Err((range.start..range.start + 1, message.into())) };
        };
        let has_children = index + 1 < self.tree.elements.len();
        if piece.is_empty() || (blank && has_children) {
            return Ok(());
        }
        let known = &mut self.tree.elements[index].text;
        let first = known.range().is_empty();
        if !first || means.is_some() {
            self.tree.joined.entry(index as u32).or_insert_with(|| self.text[known.range()].to_owned()).push_str(piece);
        }
        *known = span(if first { range } else { known.start as usize..range.end });
        Ok(())
    }
}

impl Attribute {
    fn name(&self) -> Range<usize> {
        self.name_start as usize..self.name_start as usize + usize::from(self.name_length)
    }

    #[inline]
    fn is(&self, text: &str, name: &str) -> bool {
        usize::from(self.name_length) == name.len() && text.as_bytes()[self.name()] == *name.as_bytes()
    }
}

/// The prefix, or nothing, and the local name.
fn split_name(name: &str) -> (&str, &str) {
    name.bytes().position(|byte| byte == b':').map_or(("", name), |at| (&name[..at], &name[at + 1..]))
}

/// Resolves character references and the five entities of XML itself. Written line breaks become spaces.
fn unescape(raw: &str) -> Result<String, String> {
    match escape::unescape_with(&raw.replace(['\n', '\t'], " "), escape::resolve_xml_entity) {
        Ok(value) => Ok(value.into_owned()),
        Err(escape::EscapeError::UnrecognizedEntity(_, name)) => {
            Err(format!("`&{name};` is an entity, and entities are never expanded"))
        }
        Err(_) => Err("malformed XML: an `&` starts no valid reference; write `&amp;` for the sign itself".into()),
    }
}
