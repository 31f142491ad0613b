//! From XML to the document model.

mod assembly;
pub(crate) mod catalogue;
pub(crate) mod schedule;
pub(crate) mod smp2;
mod value;

use std::{cell::RefCell, collections::HashSet};

use crate::{
    Diagnostics, Source, Text, files, limits,
    model::*,
    xml::{Node, Space, Tree, kinds, smdl_edition},
};

/// The family of schemas that a document follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Smp2,
    Ecss2020,
    Ecss2025,
}

/// A document, and what its set needs to know of it.
pub(crate) struct Parsed {
    pub document: Document,
    pub dialect: Dialect,
    /// Each file that it links to, once.
    pub references: Vec<Reference>,
    pub pending: smp2::Pending,
}

pub(crate) fn read(source: &Source, findings: &mut Diagnostics) -> Option<Parsed> {
    let mut tree = Tree::parse(source).map_err(|error| findings.push(*error)).ok()?;
    let parsed = identify(&tree).and_then(|(kind, dialect)| {
        tree.clause = match kind {
            Kind::Catalogue => Some("5.4.1.1a"),
            Kind::Package => Some("5.4.2.1a"),
            Kind::Configuration => Some("5.4.3.1a"),
            _ => None,
        };
        let reader = Reader { dialect, references: RefCell::default(), pending: RefCell::default() };
        tree.root().report_qualified();
        let document = reader.document(tree.root(), kind);
        tree.root().report_unread();
        let references = reader.references.into_inner().0;
        Some(Parsed { document: document?, dialect, references, pending: reader.pending.into_inner() })
    });
    findings.extend(tree.findings.into_inner());
    parsed
}

/// Tells the kind and the dialect from the root element.
fn identify(tree: &Tree) -> Option<(Kind, Dialect)> {
    let (root, namespace) = (tree.root(), &tree.namespace);
    let kind = match root.name() {
        "Catalogue" => Kind::Catalogue,
        "Package" => Kind::Package,
        "Configuration" => Kind::Configuration,
        "Assembly" => Kind::Assembly,
        "LinkBase" => Kind::LinkBase,
        "Schedule" => Kind::Schedule,
        "Workspace" => Kind::Workspace,
        other => {
            let error = root.place().error(format_args!("this is not an SMDL document: its root is `{other}`"));
            let help = "the roots are Catalogue, Package, Configuration, Assembly, LinkBase, Schedule and Workspace";
            return root.abandon(error.with_help(help));
        }
    };
    let nearest = |dialect, name| {
        root.warn(format_args!("the namespace `{namespace}` is read as its nearest dialect, {name}"));
        dialect
    };
    // The draft of 2008 has the types and values of ECSS, but still ties assemblies together with XLinks.
    let linked = matches!(kind, Kind::Assembly | Kind::Schedule | Kind::Workspace);
    let dialect = match smdl_edition(namespace) {
        Some("2019") => Dialect::Ecss2020,
        Some("2025") => Dialect::Ecss2025,
        Some("2005/10") => Dialect::Smp2,
        Some("2005/02") => nearest(Dialect::Smp2, "SMP 2.0"),
        Some("2008/02") if linked => nearest(Dialect::Smp2, "SMP 2.0"),
        Some("2008/02") => nearest(Dialect::Ecss2020, "ECSS 2020"),
        _ => {
            let error = root.place().error(match namespace.as_str() {
                "" => format!("`{}` is in no namespace, so its dialect is not known", root.name()),
                _ => format!("the namespace `{namespace}` is of no known dialect of SMDL"),
            });
            let help = format!("that of ECSS 2025 is http://www.ecss.nl/smp/2025/Smdl/{}", root.name());
            return root.abandon(error.with_help(help));
        }
    };
    Some((kind, dialect))
}

/// A linked file, and the kind of document that the link expects.
pub(crate) type Reference = (Text, Option<Kind>);

struct Reader {
    dialect: Dialect,
    references: RefCell<(Vec<Reference>, HashSet<Reference>)>,
    pending: RefCell<smp2::Pending>,
}

impl Reader {
    fn smp2(&self) -> bool {
        self.dialect == Dialect::Smp2
    }

    fn document(&self, root: Node, kind: Kind) -> Option<Document> {
        let named = self.named(root);
        let content = match kind {
            Kind::Catalogue => Content::Catalogue(self.catalogue(root)),
            Kind::Package => Content::Package(self.package(root)),
            Kind::Configuration => Content::Configuration(Configuration {
                includes: self.includes(root),
                components: root.all(&["Component"], |node| self.component_configuration(node)),
            }),
            Kind::Assembly if self.smp2() => Content::Assembly(self.smp2_assembly(root, &named)?),
            Kind::Assembly => Content::Assembly(self.assembly(root)?),
            Kind::LinkBase => Content::LinkBase(self.link_base(root)),
            Kind::Schedule => Content::Schedule(self.schedule(root)),
            Kind::Workspace => {
                Content::Workspace(Workspace { documents: root.all(&["Document"], |node| self.xlink(node, None)) })
            }
        };
        Some(Document {
            named,
            title: text_or_nothing(root, "Title"),
            date: root.attribute("Date").and_then(|text| {
                // Nothing depends on it, so a bad one is no reason to refuse the file.
                text.parse().map_err(|cause| root.report(text.warning(cause))).ok()
            }),
            creator: text_or_nothing(root, "Creator"),
            version: text_or_nothing(root, "Version"),
            content,
        })
    }

    /// What is missing is left empty: whether that matters depends on the element.
    fn named(&self, node: Node) -> Named {
        let mut name = text_or_nothing(node, "Name");
        // Paths and qualified names repeat it for everything below, so a long one would multiply.
        if name.len() > limits::NAME {
            node.report(name.error(format_args!("the name is longer than the limit of {} bytes", limits::NAME)));
            name = name.part(&name[..name.floor_char_boundary(limits::NAME)]);
        }
        Named {
            id: text_or_nothing(node, "Id"),
            name,
            description: node.content("Description").unwrap_or_default(),
            metadata: node.all(&["Metadata"], |node| self.metadata(node)),
        }
    }

    /// For an element that is of no use without its name.
    fn well_named(&self, node: Node) -> Option<Named> {
        node.need("Name", Some(self.named(node)).filter(|named| !named.name.is_empty()))
    }

    fn metadata(&self, node: Node) -> Option<Metadata> {
        let kind = node.required_kind()?;
        let kind = match &*kind {
            "Comment" => MetadataKind::Comment,
            "Documentation" => MetadataKind::Documentation(node.all(&["Resource"], |node| {
                let part = |name| node.attribute_in(Space::XLink, name).unwrap_or_default().trimmed();
                Some(Resource { address: part("href"), title: part("title") })
            })),
            "Attribute" => {
                MetadataKind::Attribute { ty: self.type_link(node, "Type")?, value: self.value_in(node, "Value") }
            }
            _ => return node.unknown_kind(&kind, kinds::METADATA.names),
        };
        Some(Metadata { named: self.named(node), kind })
    }

    /// Notes a file for the set to read.
    fn refer(&self, file: &Text, kind: Option<Kind>) {
        if !file.is_empty() && !files::is_standard(file) {
            let (list, known) = &mut *self.references.borrow_mut();
            if known.insert((file.clone(), kind)) {
                list.push((file.clone(), kind));
            }
        }
    }

    fn xlink(&self, node: Node, kind: Option<Kind>) -> Option<XLink> {
        let part = |name| {
            let unqualified = || {
                let found = node.attribute_in(Space::None, name);
                found.inspect(|text| node.report(text.warning(format_args!("`{name}` is read as `xlink:{name}`"))))
            };
            node.attribute_in(Space::XLink, name).or_else(unqualified).map(Text::trimmed)
        };
        let href = node.need("xlink:href", part("href"))?;
        let address = without_type(&href);
        let (file, fragment) = address.split_once('#').unwrap_or((address, &address[address.len()..]));
        if file.is_empty() && fragment.is_empty() {
            return node.abandon(href.error("the link names no document and no element").with_clause("5.4.1.2.1e"));
        }
        // These say how a browser would show the link.
        for hint in ["role", "arcrole", "show", "actuate"] {
            node.attribute_in(Space::XLink, hint);
        }
        let link = XLink {
            file: file_name(href.part(file)),
            fragment: percent_decoded(href.part(fragment)),
            title: part("title").unwrap_or_else(|| node.nothing()),
        };
        self.refer(&link.file, kind);
        Some(link)
    }

    fn required_link(&self, node: Node, name: &str, kind: Kind) -> Option<XLink> {
        self.xlink(node.need(name, node.child(name))?, Some(kind))
    }

    fn type_link(&self, node: Node, name: &str) -> Option<XLink> {
        self.required_link(node, name, Kind::Catalogue)
    }

    fn optional_type_link(&self, node: Node, name: &str) -> Option<XLink> {
        self.xlink(node.child(name)?, Some(Kind::Catalogue))
    }

    fn type_links(&self, node: Node, name: &str) -> Vec<XLink> {
        node.all(&[name], |node| self.xlink(node, Some(Kind::Catalogue)))
    }

    fn package(&self, root: Node) -> Package {
        let implemented = |node: Node| {
            if !self.smp2() && !node.has_child("Type") {
                return Some(Implemented { ty: self.xlink(node, Some(Kind::Catalogue))?, uuid: None });
            }
            let uuid = node.optional::<smpw_types::Uuid>("Uuid").filter(|uuid| !uuid.value.is_nil());
            Some(Implemented { ty: self.type_link(node, "Type")?, uuid })
        };
        Package {
            implementations: root.all(&["Implementation"], implemented),
            dependencies: root.all(&["Dependency"], |node| self.xlink(node, Some(Kind::Package))),
        }
    }

    fn includes(&self, node: Node) -> Vec<Include> {
        node.all(&["Include"], |node| {
            let configuration = self.required_link(node, "Configuration", Kind::Configuration)?;
            Some(Include { path: text_or_nothing(node, "Path"), configuration })
        })
    }

    fn component_configuration(&self, node: Node) -> Option<ComponentConfiguration> {
        Some(ComponentConfiguration {
            path: node.required("Path")?,
            includes: self.includes(node),
            components: node.all(&["Component"], |node| self.component_configuration(node)),
            values: node.all(&["FieldValue"], |node| self.field_value(node)),
        })
    }
}

/// The length of an element's qualified name or path, if that is within the limit.
fn full_length(node: Node, named: &Named, outer: usize) -> Option<usize> {
    let length = outer + named.name.len();
    if length > limits::FULL_NAME {
        let message = format!("with those around it, the name is longer than the limit of {} bytes", limits::FULL_NAME);
        return node.abandon(named.name.error(message));
    }
    Some(length)
}

fn text_or_nothing(node: Node, name: &str) -> Text {
    node.attribute(name).unwrap_or_else(|| node.nothing())
}

/// Drops the `Catalogue:Model ` that some tools put before an address.
fn without_type(href: &str) -> &str {
    let word = |text: &str| text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    match href.split_once(' ') {
        Some((kind, address)) if kind.split_once(':').is_some_and(|(a, b)| word(a) && word(b) && a != "file") => {
            address.trim_start()
        }
        _ => href,
    }
}

/// The file that an address names: no escapes, no backslashes and no `file:`.
fn file_name(address: Text) -> Text {
    let name = percent_decoded(address);
    let name = if name.contains('\\') { name.with(name.replace('\\', "/")) } else { name };
    let Some(path) = name.strip_prefix("file:") else { return name };
    let local = ["//localhost", "//"].iter().find_map(|host| path.strip_prefix(host).filter(|p| p.starts_with('/')));
    let path = local.unwrap_or(path);
    name.part(if let [b'/', b'A'..=b'z', b':', ..] = path.as_bytes() { &path[1..] } else { path })
}

fn percent_decoded(text: Text) -> Text {
    if !text.contains('%') {
        return text;
    }
    let (mut rest, mut bytes) = (text.as_bytes(), Vec::new());
    while let [first, tail @ ..] = rest {
        let digit = |at: usize| char::from(*tail.get(at)?).to_digit(16);
        let escape = digit(0).zip(digit(1)).filter(|_| *first == b'%');
        bytes.push(escape.map_or(*first, |(high, low)| (high * 16 + low) as u8));
        rest = &tail[if escape.is_some() { 2 } else { 0 }..];
    }
    // Older tools escape Latin-1.
    text.with(String::from_utf8(bytes).unwrap_or_else(|e| e.as_bytes().iter().copied().map(char::from).collect()))
}
