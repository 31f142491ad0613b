//! Assemblies and link bases of Level 2.

use smpw_types::Uuid;

use super::{Reader, file_name};
use crate::{
    Text,
    model::*,
    xml::{Node, kinds},
};

impl Reader {
    pub(super) fn assembly(&self, root: Node) -> Option<Assembly> {
        Some(Assembly {
            parameters: self.arguments(root, "Parameter"),
            configurations: self.instance_configurations(root, "ComponentConfiguration"),
            root: self.instance(root.need("Model", root.child("Model"))?, root.nothing())?,
        })
    }

    pub(super) fn arguments(&self, parent: Node, name: &str) -> Vec<Argument> {
        parent.all(&[name], |node| {
            let kind = node.required_kind()?;
            let integer = match &*kind {
                "Int32Argument" => true,
                "StringArgument" => false,
                _ => return node.unknown_kind(&kind, kinds::ARGUMENTS.names),
            };
            let value = match node.attribute("Value") {
                Some(text) if integer && !text.contains('{') => {
                    Some(text.with(node.parse::<i32>(text.clone())?.value.to_string()))
                }
                other => other,
            };
            Some(Argument { named: self.well_named(node)?, integer, value })
        })
    }

    fn instance(&self, node: Node, container: Text) -> Option<Instance> {
        let named = self.well_named(node)?;
        let name = node.required("Implementation")?;
        let child = |node: Node| {
            let container = node.required("Container")?;
            match node.name() {
                "Model" => self.instance(node, container).map(Child::Model),
                _ => self.sub_assembly(node, container).map(Child::Assembly),
            }
        };
        let uuid = Uuid::try_parse(&name).ok().filter(|_| name.contains('-'));
        let name = match uuid {
            Some(uuid) if name.len() != 36 || name.contains(char::is_uppercase) => name.with(uuid.to_string()),
            _ => name,
        };
        Some(Instance {
            named,
            container,
            implementation: Implementation { uuid, name, model: None },
            children: node.all(&["Model", "Assembly"], child),
            links: node.all(&["Link"], link),
            settings: self.settings(node),
        })
    }

    fn sub_assembly(&self, node: Node, container: Text) -> Option<SubAssembly> {
        let file = |name, kind| {
            let file = file_name(node.content(name).filter(|text| !text.is_empty())?);
            // Which file a template names is known only once its arguments are.
            if !file.contains('{') {
                self.refer(&file, Some(kind));
            }
            Some(file)
        };
        Some(SubAssembly {
            named: self.well_named(node)?,
            container,
            assembly: node.need("Assembly", file("Assembly", Kind::Assembly))?,
            arguments: self.arguments(node, "Argument"),
            configuration: file("Configuration", Kind::Configuration),
            configurations: self.instance_configurations(node, "ModelConfiguration"),
            link_base: file("LinkBase", Kind::LinkBase),
        })
    }

    fn instance_configurations(&self, parent: Node, name: &str) -> Vec<InstanceConfiguration> {
        parent.all(&[name], |node| {
            Some(InstanceConfiguration { path: node.required("InstancePath")?, settings: self.settings(node) })
        })
    }

    fn settings(&self, parent: Node) -> Vec<Setting> {
        parent.all(&["FieldValue", "Invocation", "GlobalEventHandler"], |node| match node.name() {
            "FieldValue" => self.field_value(node).map(Setting::Field),
            "Invocation" => self.invocation(node),
            _ => Some(Setting::GlobalEventHandler {
                entry_point: node.required("EntryPointName")?,
                event: node.required("GlobalEventName")?,
            }),
        })
    }

    fn invocation(&self, node: Node) -> Option<Setting> {
        let kind = node.required_kind()?;
        match &*kind {
            "PropertyValue" => {
                Some(Setting::Property { property: node.required("Property")?, value: self.required_value(node)? })
            }
            "OperationCall" => {
                Some(Setting::Call { operation: node.required("Operation")?, parameters: self.parameter_values(node) })
            }
            _ => node.unknown_kind(&kind, kinds::INVOCATIONS.names),
        }
    }

    pub(super) fn parameter_values(&self, parent: Node) -> Vec<ParameterValue> {
        parent.all(&["Parameter"], |node| {
            Some(ParameterValue { parameter: node.required("Parameter")?, value: self.required_value(node)? })
        })
    }

    pub(super) fn link_base(&self, root: Node) -> LinkBase {
        LinkBase { components: root.all(&["Component"], component_links) }
    }
}

fn component_links(node: Node) -> Option<ComponentLinks> {
    Some(ComponentLinks {
        path: node.required("Path")?,
        links: node.all(&["Link"], link),
        components: node.all(&["Component"], component_links),
    })
}

/// A path element, which the schema makes `.` when it is empty.
pub(super) fn path(node: Node, name: &str) -> Option<Text> {
    node.required_content(name).map(|path| if path.is_empty() { path.with(".") } else { path })
}

fn link(node: Node) -> Option<Link> {
    let kind = node.required_kind()?;
    let kind = match &*kind {
        "FieldLink" => LinkKind::Field { pushed: true },
        "EventLink" => LinkKind::Event,
        "InterfaceLink" => LinkKind::Interface {
            reference: node.required_content("Reference")?,
            back_reference: node.content("BackReference").filter(|name| !name.is_empty()),
        },
        _ => return node.unknown_kind(&kind, kinds::LINKS.names),
    };
    Some(Link { owner: path(node, "OwnerPath")?, client: path(node, "ClientPath")?, kind, place: node.place() })
}
