//! Looks things up in a tree, and reports what nobody looked up.

use std::fmt::Display;

use smpw_types::{AnySimple, DateTime, Duration, PrimitiveKind, Uuid};

use super::{Attribute, Element, Space, Tree, kinds, split_name, unescape};
use crate::{Diagnostic, Located, Place, Text};

/// The names that an unknown element or attribute may be a slip for.
const VOCABULARY: &str = "Access Activity Argument Assembly Association AttachedField BackReference Base ClientPath \
    Component ComponentConfiguration Configuration Constant Container CycleTime Default DefaultComponent Delay \
    Dependency Description Direction EntryPoint EpochTime Event EventArgs EventName EventSink EventSource Field \
    FieldValue GlobalEventHandler Id Implementation Include Input InputFieldPath InstancePath Interface Invocation \
    ItemType ItemValue Length Link LinkBase Literal Lower Maximum Metadata Minimum MissionStart MissionTime Model \
    ModelConfiguration ModelInstance Multicast Name Namespace Operation OperationPath Output OutputFieldPath \
    OwnerPath Parameter Path PrimitiveType Property PropertyPath Reference RepeatCount Root SimulationTime Size \
    StartEvent StartIndex State StopEvent Task TimeKind Type Unit Upper Uuid Value Visibility ZuluTime";

/// What an attribute, or the text of an element, can be read as.
pub(crate) trait Scalar: Sized {
    fn read(text: &str) -> Result<Self, String>;
}

macro_rules! scalars {
    ($($ty:ty => $kind:ident,)*) => {$(
        impl Scalar for $ty {
            fn read(text: &str) -> Result<Self, String> {
                match PrimitiveKind::$kind.parse(text).map_err(|error| error.to_string())? {
                    AnySimple::$kind(value) => Ok(value),
                    other => Err(format!("`{other}` is of another type")),
                }
            }
        }
    )*};
}

scalars! {
    bool => Bool, i32 => Int32, i64 => Int64, u64 => UInt64, f64 => Float64, Duration => Duration, DateTime => DateTime,
}

impl Scalar for Uuid {
    fn read(text: &str) -> Result<Self, String> {
        Self::try_parse(text).map_err(|_| match text {
            "" => "the UUID is empty".into(),
            _ => format!("`{text}` is not a UUID, which has 8-4-4-4-12 hexadecimal digits"),
        })
    }
}

/// One element.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    tree: &'a Tree,
    index: u32,
}

impl Tree {
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }
}

impl<'a> Node<'a> {
    fn element(self) -> &'a Element {
        &self.tree.elements[self.index as usize]
    }

    fn attributes(self) -> &'a [Attribute] {
        let next = self.tree.elements.get(self.index as usize + 1);
        let end = next.map_or(self.tree.attributes.len(), |next| next.first_attribute as usize);
        &self.tree.attributes[self.element().first_attribute as usize..end]
    }

    fn each_child(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let within = move |index| (index < self.element().end).then_some(Node { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.element().end))
    }

    #[inline]
    fn is(self, name: &str) -> bool {
        let element = self.element();
        self.tree.source.text().as_bytes()[element.name.range()] == *name.as_bytes()
            && matches!(element.space, Space::None | Space::Smdl)
    }

    fn used(self) -> Self {
        self.element().used.set(true);
        self
    }

    pub fn name(self) -> &'a str {
        &self.tree.source.text()[self.element().name.range()]
    }

    pub fn place(self) -> Place {
        self.tree.source.place(self.element().name.range())
    }

    /// An empty string that stands for something this element left out.
    pub fn nothing(self) -> Text {
        let start = self.element().name.start as usize;
        Text::at(self.tree.source.place(start..start))
    }

    /// Records a finding, under the clause of the schema unless it has its own.
    pub fn report(self, mut finding: Diagnostic) {
        finding.clause = finding.clause.or(self.tree.clause);
        self.tree.findings.borrow_mut().push(finding);
    }

    pub fn warn(self, message: impl Display) {
        self.report(self.place().warning(message));
    }

    /// Reports an error, and nothing more about this element's contents.
    pub fn abandon<T>(self, error: Diagnostic) -> Option<T> {
        self.report(error);
        self.element().abandoned.set(true);
        None
    }

    /// Passes on what was found, or gives up the element for lack of it.
    pub fn need<T>(self, name: &str, found: Option<T>) -> Option<T> {
        found.or_else(|| {
            let mut error = self.place().error(format_args!("`{}` has no `{name}`", self.name()));
            let text = self.tree.source.text();
            let attributes = self.attributes().iter().filter(|a| !a.used.get()).map(|a| &text[a.name()]);
            let children = self.each_child().filter(|child| !child.element().used.get()).map(Node::name);
            if let Some(slip) = smpw_types::suggest::closest(name, attributes.chain(children)) {
                error = error.with_help(format_args!("it has `{slip}`; did you mean `{name}`?"));
            } else if let Some(known) = kinds::of(self.name()).filter(|_| name == "xsi:type") {
                error = error.with_help(list_of_kinds(known));
            }
            self.abandon(error)
        })
    }

    pub fn has_child(self, name: &str) -> bool {
        self.each_child().any(|child| child.is(name))
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.each_child().find(|child| child.is(name)).map(Self::used)
    }

    /// Reads the children that have one of `names`, in document order.
    pub fn all<T>(self, names: &[&str], read: impl FnMut(Self) -> Option<T>) -> Vec<T> {
        let children = self.each_child().filter(|child| names.iter().any(|name| child.is(name)));
        let count = children.clone().count();
        let mut all = Vec::with_capacity(count);
        if count > 0 {
            all.extend(children.map(Self::used).filter_map(read));
        }
        all
    }

    /// An attribute, with the white space around it.
    pub fn attribute_in(self, space: Space, name: &str) -> Option<Text> {
        let text = self.tree.source.text();
        let attribute = self.attributes().iter().find(|a| a.space == space && a.is(text, name))?;
        attribute.used.set(true);
        let value = Text::at(self.tree.source.place(attribute.value.range()));
        Some(if attribute.escaped { value.with(unescape(&value).unwrap_or_default()) } else { value })
    }

    /// The element's own text, with the white space around it.
    pub fn text(self) -> Text {
        let element = self.element();
        element.text_used.set(true);
        if element.text.range().is_empty() {
            return self.nothing();
        }
        let place = self.tree.source.place(element.text.range());
        match self.tree.joined.get(&self.index) {
            Some(joined) => Text::new(joined, &place),
            None => Text::at(place),
        }
    }

    /// The text of a child that is neither a link nor a parent.
    fn leaf(self, name: &str) -> Option<Text> {
        let plain = |child: &Self| child.attributes().iter().all(|attribute| attribute.space != Space::XLink);
        Some(self.each_child().filter(|child| child.is(name)).find(plain)?.used().text())
    }

    /// What the schemas give as an attribute in one dialect and as an element in another.
    pub fn either(self, name: &str) -> Option<Text> {
        self.attribute_in(Space::None, name).or_else(|| self.leaf(name)).map(Text::trimmed)
    }

    /// What the schema gives as an attribute. An element is taken too, with a warning.
    pub fn attribute(self, name: &str) -> Option<Text> {
        let misplaced = || self.leaf(name).inspect(|text| self.misplaced(text, name, "an attribute"));
        self.attribute_in(Space::None, name).or_else(misplaced).map(Text::trimmed)
    }

    /// What the schema gives as an element. An attribute is taken too, with a warning.
    pub fn content(self, name: &str) -> Option<Text> {
        let misplaced = || self.attribute_in(Space::None, name).inspect(|t| self.misplaced(t, name, "an element"));
        self.leaf(name).or_else(misplaced).map(Text::trimmed)
    }

    fn misplaced(self, text: &Text, name: &str, form: &str) {
        self.report(text.warning(format_args!("the schema has `{name}` as {form}; it is read all the same")));
    }

    pub fn required(self, name: &str) -> Option<Text> {
        self.need(name, self.attribute(name))
    }

    pub fn required_content(self, name: &str) -> Option<Text> {
        self.need(name, self.content(name))
    }

    /// Reads text as a number, a time or the like, or reports why not.
    pub fn parse<T: Scalar>(self, text: Text) -> Option<Located<T>> {
        let value = T::read(&text).map_err(|cause| self.report(text.error(cause))).ok()?;
        Some(Located { value, place: text.place().clone() })
    }

    pub fn optional<T: Scalar>(self, name: &str) -> Option<Located<T>> {
        self.parse(self.attribute(name)?)
    }

    pub fn or<T: Scalar>(self, name: &str, value: T) -> Located<T> {
        self.optional(name).unwrap_or_else(|| Located { value, place: self.place() })
    }

    /// The value that an attribute picks from a list of words.
    pub fn choice<T: Copy>(self, name: &str, words: &[(&str, T)]) -> Option<T> {
        let text = self.attribute(name)?;
        let found = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(&text));
        match found {
            Some((word, _)) if text != word => self.report(text.warning(format_args!("`{text}` is read as `{word}`"))),
            Some(_) => {}
            None => {
                let words: Vec<_> = words.iter().map(|(word, _)| *word).collect();
                self.report(text.error(format_args!("`{name}` is `{text}`, not one of {}", words.join(", "))));
            }
        }
        found.map(|&(_, value)| value)
    }

    /// The `xsi:type`, without its prefix. One from a foreign namespace keeps it, and so matches nothing.
    pub fn kind(self) -> Option<Text> {
        let kind = self.attribute_in(Space::Xsi, "type")?.trimmed();
        match self.element().type_space {
            Space::Smdl | Space::Xsd => {}
            Space::None | Space::Unbound => {
                self.report(kind.warning(format_args!("`{kind}` is in no declared namespace; it is read as SMDL")));
            }
            _ if kind.contains(':') => return Some(kind),
            _ => return Some(kind.with(format!(":{kind}"))),
        }
        Some(kind.part(split_name(&kind).1))
    }

    pub fn required_kind(self) -> Option<Text> {
        self.need("xsi:type", self.kind())
    }

    /// Gives up an element whose `xsi:type` is none of the space-separated `known`.
    pub fn unknown_kind<T>(self, kind: &Text, known: &str) -> Option<T> {
        let error = kind.error(format_args!("`{kind}` is not a kind of `{}` that SMDL has", self.name()));
        self.abandon(error.with_help(list_of_kinds(known)).suggest(kind, known.split(' ')))
    }

    /// Reports every attribute, element and text in here that no reader asked for.
    pub fn report_unread(self) {
        let (element, source) = (self.element(), &self.tree.source);
        if element.abandoned.get() {
            return;
        }
        let unread = |place: Place, what: &str, name: &str| {
            let warning = place.warning(format_args!("the {what} `{name}` is not expected in `{}`", self.name()));
            let warning = warning.with_help("it is ignored");
            let helpful = self.tree.findings.borrow().wants_suggestions() && !VOCABULARY.split(' ').any(|w| w == name);
            self.report(if helpful { warning.suggest(name, VOCABULARY.split(' ')) } else { warning });
        };
        for attribute in self.attributes().iter().filter(|attribute| !attribute.used.get()) {
            let name = &source.text()[attribute.name()];
            let says_nothing = match (attribute.space, name) {
                (Space::Xsi, "schemaLocation" | "noNamespaceSchemaLocation") | (Space::XLink, "type") => true,
                // Any element may repeat the type that its schema gives it.
                (Space::Xsi, "type") => matches!(element.type_space, Space::Smdl | Space::Xsd),
                _ => false,
            };
            if !says_nothing {
                unread(source.place(attribute.name()), "attribute", name);
            }
        }
        if !element.text_used.get() && !source.text()[element.text.range()].trim_ascii_start().is_empty() {
            let text = self.text().trimmed();
            if !text.is_empty() {
                unread(text.place().clone(), "text", &text[..text.floor_char_boundary(40)]);
            }
        }
        for child in self.each_child() {
            if child.element().used.get() {
                child.report_unread();
            } else if let Some(tag) = kinds::meant_by(child.name(), self.name()) {
                let message = format!("`{}` is no element but an `xsi:type`, so this is ignored", child.name());
                self.report(child.place().warning(message).with_help(format_args!("write `{tag}`")));
            } else {
                unread(child.place(), "element", child.name());
            }
        }
    }

    /// Warns once if child elements are in a namespace, as `xmlns="…"` on the root puts them.
    pub fn report_qualified(self) {
        if let Some(child) = self.each_child().find(|child| child.element().space == Space::Smdl) {
            child.warn("the schema has child elements in no namespace; they are read all the same");
        }
    }
}

fn list_of_kinds(known: &str) -> String {
    format!("the kinds are {}", known.replace(' ', ", "))
}
