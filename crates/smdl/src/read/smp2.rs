//! Assemblies and activities of SMP 2.0, whose XLinks become paths once the files they lead to are read.

use std::collections::HashMap;

use smpw_types::Uuid;

use super::{Reader, full_length};
use crate::{
    Place, Text,
    model::*,
    xml::{Node, kinds},
};

/// What a document of SMP 2.0 says through XLinks.
#[derive(Default)]
pub(crate) struct Pending {
    /// The absolute path of each instance, by its `Id`.
    pub nodes: HashMap<Text, String>,
    pub links: Vec<PendingLink>,
    /// The index in `links` of each link, by its `Id`.
    pub link_ids: HashMap<Text, usize>,
    /// The target of each trigger and transfer, in document order: an instance or a field link.
    pub targets: Vec<XLink>,
    /// The links to fields that values have.
    pub fields: Vec<XLink>,
    /// The links to other features in catalogues.
    pub features: Vec<XLink>,
}

/// A link from the instance that holds it to another.
pub(crate) struct PendingLink {
    /// The absolute path of the instance that holds it.
    pub holder: String,
    pub other: XLink,
    pub kind: LinkKind,
    /// The holder's input field or event sink.
    pub input: Text,
    /// The other's output field or event source.
    pub output: Text,
    pub place: Place,
}

impl Reader {
    pub(super) fn smp2_assembly(&self, node: Node, named: &Named) -> Option<Assembly> {
        let named = node.need("Name", Some(named.clone()).filter(|named| !named.name.is_empty()))?;
        let root = self.smp2_instance(node, named, node.nothing(), "")?;
        Some(Assembly { parameters: Vec::new(), configurations: Vec::new(), root })
    }

    /// The name of the feature that a link leads to, which SMP 2.0 has its title repeat.
    fn feature_name(&self, node: Node, name: &str) -> Option<Text> {
        let link = self.type_link(node, name)?;
        let name = link.name();
        self.pending.borrow_mut().features.push(link);
        Some(name)
    }

    fn smp2_instance(&self, node: Node, named: Named, container: Text, parent: &str) -> Option<Instance> {
        full_length(node, &named, parent.len() + 1)?;
        let path = format!("{parent}/{}", named.name);
        if self.pending.borrow_mut().nodes.insert(named.id.clone(), path.clone()).is_some() && !named.id.is_empty() {
            node.report(
                named.id.error(format_args!("two instances have the Id `{}`", named.id)).with_clause("5.4.1.2.3b"),
            );
        }
        let model = self.type_link(node, "Model")?;
        let uuid = node.either("Implementation").filter(|text| !text.is_empty()).and_then(|t| node.parse::<Uuid>(t));
        let uuid = uuid.map(|uuid| uuid.value).filter(|uuid| !uuid.is_nil());
        node.all(&["Link"], |node| self.smp2_link(node, &path));
        let child = |node| {
            let (named, container) = (self.well_named(node)?, self.feature_name(node, "Container")?);
            self.smp2_instance(node, named, container, &path).map(Child::Model)
        };
        Some(Instance {
            named,
            container,
            implementation: Implementation { uuid, name: model.name(), model: Some(Box::new(model)) },
            children: node.all(&["ModelInstance"], child),
            links: Vec::new(),
            settings: node.all(&["FieldValue"], |node| self.field_value(node).map(Setting::Field)),
        })
    }

    fn smp2_link(&self, node: Node, holder: &str) -> Option<()> {
        let kind = node.required_kind()?;
        let name = |name| self.feature_name(node, name);
        let (kind, other, input, output) = match &*kind {
            "FieldLink" => (LinkKind::Field { pushed: false }, "Source", name("Input")?, name("Output")?),
            "EventLink" => (LinkKind::Event, "Provider", name("EventSink")?, name("EventSource")?),
            "InterfaceLink" => {
                let kind = LinkKind::Interface { reference: name("Reference")?, back_reference: None };
                (kind, "Provider", Text::default(), Text::default())
            }
            _ => return node.unknown_kind(&kind, kinds::LINKS.names),
        };
        // The text of the Metamodel calls an event link's provider its publisher.
        let other = if node.has_child("Publisher") { "Publisher" } else { other };
        let other = self.required_link(node, other, Kind::Assembly)?;
        let id = self.named(node).id;
        let pending = &mut *self.pending.borrow_mut();
        if pending.link_ids.insert(id.clone(), pending.links.len()).is_some() && !id.is_empty() {
            node.report(id.error(format_args!("two links have the Id `{id}`")).with_clause("5.4.1.2.3b"));
        }
        pending.links.push(PendingLink { holder: holder.to_owned(), other, kind, input, output, place: node.place() });
        Some(())
    }

    /// A trigger that has, as yet, only the entry point's name for its path.
    pub(super) fn smp2_trigger(&self, node: Node) -> Option<Action> {
        let entry_point = self.feature_name(node, "EntryPoint")?;
        let provider = self.required_link(node, "Provider", Kind::Assembly)?;
        self.pending.borrow_mut().targets.push(provider);
        Some(Action::Trigger { entry_point })
    }

    /// A transfer that has no paths as yet.
    pub(super) fn smp2_transfer(&self, node: Node) -> Option<Action> {
        let link = self.required_link(node, "FieldLink", Kind::Assembly)?;
        // The field link tells its source, so this one adds nothing.
        node.child("SourceNode").and_then(|node| self.xlink(node, Some(Kind::Assembly)));
        self.pending.borrow_mut().targets.push(link);
        Some(Action::Transfer { output: node.nothing(), input: node.nothing() })
    }
}
