//! Catalogues of every dialect.

use smpw_types::{AccessKind, Direction, Uuid};

use super::{Reader, full_length, text_or_nothing};
use crate::{
    Located,
    model::*,
    xml::{Node, kinds},
};

pub(crate) const VISIBILITIES: &[(&str, Visibility)] = &[
    ("public", Visibility::Public),
    ("protected", Visibility::Protected),
    ("package", Visibility::Package),
    ("private", Visibility::Private),
];
pub(crate) const ACCESSES: &[(&str, AccessKind)] =
    &[("readWrite", AccessKind::ReadWrite), ("readOnly", AccessKind::ReadOnly), ("writeOnly", AccessKind::WriteOnly)];
pub(crate) const DIRECTIONS: &[(&str, Direction)] =
    &[("in", Direction::In), ("out", Direction::Out), ("inout", Direction::InOut), ("return", Direction::Return)];

/// The elements that a kind of type may hold besides those of its own, in the order of the schema.
pub(crate) fn parts(kind: &TypeKind) -> &'static [&'static str] {
    match kind {
        TypeKind::Enumeration => &["Literal"],
        TypeKind::Structure => &["Constant", "Field"],
        TypeKind::Class { .. } | TypeKind::Exception { .. } => {
            &["Constant", "Field", "Base", "Property", "Operation", "Association"]
        }
        TypeKind::Interface => &["Constant", "Property", "Operation", "Base"],
        #[rustfmt::skip]
        TypeKind::Model | TypeKind::Service => &[
            "Constant", "Property", "Operation", "Realization", "Base", "Interface", "EntryPoint", "EventSink",
            "EventSource", "NestedType", "Field", "Association", "Container", "Reference",
        ],
        _ => &[],
    }
}

impl Reader {
    pub(super) fn catalogue(&self, root: Node) -> Catalogue {
        Catalogue { namespaces: self.namespaces(root, 0) }
    }

    /// `outer` is the length of the qualifier that its names get.
    fn namespaces(&self, parent: Node, outer: usize) -> Vec<Namespace> {
        parent.all(&["Namespace"], |node| {
            let named = self.named(node);
            let outer = full_length(node, &named, outer)? + "::".len();
            let types = node.all(&["Type"], |node| self.ty(node, outer));
            Some(Namespace { named, namespaces: self.namespaces(node, outer), types })
        })
    }

    fn ty(&self, node: Node, outer: usize) -> Option<Type> {
        let mut ty = Type::new(self.named(node), Uuid::nil(), self.type_kind(node)?);
        let outer = full_length(node, &ty.named, outer)? + "::".len();
        ty.visibility = node.choice("Visibility", VISIBILITIES);
        let uuid = if self.smp2() { node.either("Uuid") } else { node.attribute("Uuid") };
        if uuid.is_none() && !self.smp2() {
            node.report(ty.named.name.error(format_args!("`{}` has no `Uuid`", ty.named.name)));
        }
        ty.uuid = uuid.and_then(|text| node.parse(text)).unwrap_or(Located { value: Uuid::nil(), place: node.place() });
        for &part in parts(&ty.kind) {
            match part {
                "Base" => ty.bases = self.type_links(node, part),
                "Interface" => ty.interfaces = self.type_links(node, part),
                "NestedType" => ty.nested = node.all(&[part], |node| self.ty(node, outer)),
                _ => ty.features.extend(node.all(&[part], |node| self.feature(node))),
            }
        }
        Some(ty)
    }

    fn type_kind(&self, node: Node) -> Option<TypeKind> {
        let kind = node.required_kind()?;
        Some(match &*kind {
            "PrimitiveType" => TypeKind::Primitive { native: self.optional_type_link(node, "NativeType") },
            "Enumeration" => TypeKind::Enumeration,
            "Integer" => TypeKind::Integer {
                primitive: self.optional_type_link(node, "PrimitiveType"),
                minimum: node.optional("Minimum").map(|limit| limit.value),
                maximum: node.attribute("Maximum").and_then(|text| match text.parse::<u64>() {
                    // The schema's `long` cannot say the greatest UInt64, and no limit means the same.
                    Ok(u64::MAX) => None,
                    _ => node.parse(text).map(|limit| limit.value),
                }),
                unit: text_or_nothing(node, "Unit"),
            },
            "Float" => TypeKind::Float {
                primitive: self.optional_type_link(node, "PrimitiveType"),
                minimum: node.optional("Minimum").map(|limit| limit.value),
                maximum: node.optional("Maximum").map(|limit| limit.value),
                min_inclusive: node.or("MinInclusive", true).value,
                max_inclusive: node.or("MaxInclusive", true).value,
                unit: text_or_nothing(node, "Unit"),
            },
            "String" => {
                node.required("Length")?;
                TypeKind::String { length: node.or("Length", 0) }
            }
            "Array" => {
                node.required("Size")?;
                TypeKind::Array { item: self.type_link(node, "ItemType")?, size: node.or("Size", 1) }
            }
            "Structure" => TypeKind::Structure,
            "Class" => TypeKind::Class { is_abstract: node.or("Abstract", false).value },
            "Exception" => TypeKind::Exception { is_abstract: node.or("Abstract", false).value },
            "ValueReference" => TypeKind::ValueReference { target: self.type_link(node, "Type")? },
            "NativeType" => TypeKind::Native { platforms: node.all(&["Platform"], platform) },
            "AttributeType" => TypeKind::Attribute {
                ty: self.type_link(node, "Type")?,
                default: self.value_in(node, "Default"),
                usage: node.all(&["Usage"], |node| Some(node.text().trimmed())),
                allow_multiple: node.or("AllowMultiple", false).value,
            },
            "EventType" => TypeKind::Event { argument: self.optional_type_link(node, "EventArgs") },
            "Interface" => TypeKind::Interface,
            "Model" => TypeKind::Model,
            "Service" => TypeKind::Service,
            _ => return node.unknown_kind(&kind, kinds::TYPES.names),
        })
    }

    fn feature(&self, node: Node) -> Option<Feature> {
        let mut named = self.named(node);
        let ty = || self.type_link(node, "Type");
        let bound = |name| node.or(name, 1).value;
        let kind = match node.name() {
            "Literal" => FeatureKind::Literal { value: node.parse(node.required("Value")?)?.value },
            "Constant" => FeatureKind::Constant { ty: ty()?, value: self.value_in(node, "Value") },
            "Field" => {
                if self.smp2() && !node.or("View", true).value {
                    named.metadata.push(hidden(&named));
                }
                FeatureKind::Field {
                    ty: ty()?,
                    default: self.value_in(node, "Default"),
                    state: node.or("State", true).value,
                    input: node.or("Input", false).value,
                    output: node.or("Output", false).value,
                }
            }
            "Property" => FeatureKind::Property {
                ty: ty()?,
                attached_field: self.optional_type_link(node, "AttachedField"),
                access: node.choice("Access", ACCESSES).unwrap_or(AccessKind::ReadWrite),
                category: text_or_nothing(node, "Category"),
                get_raises: self.type_links(node, "GetRaises"),
                set_raises: self.type_links(node, "SetRaises"),
            },
            "Operation" => self.operation(node, &named),
            "Association" => FeatureKind::Association { ty: ty()? },
            "EntryPoint" => FeatureKind::EntryPoint {
                inputs: self.type_links(node, "Input"),
                outputs: self.type_links(node, "Output"),
            },
            "EventSink" => FeatureKind::EventSink { ty: ty()? },
            "EventSource" => FeatureKind::EventSource { ty: ty()?, multicast: node.or("Multicast", true).value },
            "Container" => FeatureKind::Container {
                ty: ty()?,
                default: ["DefaultComponent", "DefaultModel"].iter().find_map(|n| self.optional_type_link(node, n)),
                lower: bound("Lower"),
                upper: bound("Upper"),
            },
            "Reference" => FeatureKind::Reference {
                ty: self.type_link(node, if node.has_child("Type") { "Type" } else { "Interface" })?,
                lower: bound("Lower"),
                upper: bound("Upper"),
            },
            _ => FeatureKind::Realization { ty: self.type_link(node, "Interface")? },
        };
        let visibility = has_visibility(node.name()).then(|| node.choice("Visibility", VISIBILITIES)).flatten();
        Some(Feature { named, visibility, kind })
    }

    fn operation(&self, node: Node, named: &Named) -> FeatureKind {
        let mut parameters = node.all(&["Parameter"], |node| {
            Some(Parameter {
                named: self.named(node),
                ty: self.type_link(node, "Type")?,
                direction: node.choice("Direction", DIRECTIONS).unwrap_or(Direction::In),
                default: self.parameter_default(node),
            })
        });
        if let Some(ty) = self.optional_type_link(node, "Type") {
            let named = Named::new(named.id.with(format!("{}.return", named.id)), ty.fragment.with("return"));
            parameters.push(Parameter { named, ty, direction: Direction::Return, default: None });
        }
        FeatureKind::Operation { parameters, raises: self.type_links(node, "RaisedException") }
    }
}

/// Whether the schema gives this kind of feature a `Visibility`.
pub(crate) fn has_visibility(element: &str) -> bool {
    matches!(element, "Constant" | "Field" | "Property" | "Operation" | "Association")
}

fn platform(node: Node) -> Option<Platform> {
    Some(Platform {
        name: node.required("Name")?,
        ty: node.required("Type")?,
        namespace: text_or_nothing(node, "Namespace"),
        location: text_or_nothing(node, "Location"),
    })
}

/// The attribute of ECSS that says what `View="false"` says in SMP 2.0.
fn hidden(field: &Named) -> Metadata {
    let text = |text: &str| field.name.with(text);
    let ty = XLink::new(text(STANDARD), text("Smp.Attributes.View"), text("View"));
    let value = Some(ValueKind::Enumeration { value: 0, literal: text("VK_None") }.into());
    let named = Named::new(text(&format!("{}.View", field.id)), text("View"));
    Metadata { named, kind: MetadataKind::Attribute { ty, value } }
}
