//! The elements whose `xsi:type` says what they are.

use smpw_types::PrimitiveKind;

/// The kinds that one element has.
pub(crate) struct Kinds {
    element: &'static str,
    /// The prefix that the schemas use for them.
    prefix: &'static str,
    /// Their names, with spaces between them.
    pub names: &'static str,
}

pub(crate) const ACTIVITIES: Kinds = Kinds {
    element: "Activity",
    prefix: "Schedule",
    names: "Trigger Transfer SetProperty CallOperation EmitGlobalEvent ExecuteTask SubTask",
};
pub(crate) const ARGUMENTS: Kinds =
    Kinds { element: "Parameter", prefix: "Assembly", names: "Int32Argument StringArgument" };
pub(crate) const EVENTS: Kinds = Kinds {
    element: "Event",
    prefix: "Schedule",
    names: "SimulationEvent MissionEvent EpochEvent ZuluEvent GlobalEventTriggeredEvent",
};
pub(crate) const INVOCATIONS: Kinds =
    Kinds { element: "Invocation", prefix: "Assembly", names: "PropertyValue OperationCall" };
pub(crate) const LINKS: Kinds =
    Kinds { element: "Link", prefix: "LinkBase", names: "FieldLink EventLink InterfaceLink" };
pub(crate) const METADATA: Kinds =
    Kinds { element: "Metadata", prefix: "Elements", names: "Comment Documentation Attribute" };
pub(crate) const TYPES: Kinds = Kinds {
    element: "Type",
    prefix: "Types",
    names: "PrimitiveType Enumeration Integer Float String Array Structure Class Exception ValueReference NativeType \
        AttributeType EventType Interface Model Service",
};

const ALL: [Kinds; 7] = [ACTIVITIES, ARGUMENTS, EVENTS, INVOCATIONS, LINKS, METADATA, TYPES];

/// The kinds that an element can have, if it is one that needs an `xsi:type`.
pub(super) fn of(element: &str) -> Option<&'static str> {
    let element = if element == "Argument" { ARGUMENTS.element } else { element };
    ALL.iter().find(|kinds| kinds.element == element).map(|kinds| kinds.names)
}

/// The tag that was meant by an element in `parent` that is named after a kind.
pub(super) fn meant_by(name: &str, parent: &str) -> Option<String> {
    let value = name.strip_suffix("Value").map(|rest| rest.trim_end_matches("Array"));
    let is_value = |kind| {
        ["", "Enumeration", "Structure"].contains(&kind) || PrimitiveKind::ALL.iter().any(|it| it.name() == kind)
    };
    if name != "Value" && value.is_some_and(is_value) {
        let element = match parent {
            "Model" | "Component" | "ComponentConfiguration" | "ModelConfiguration" => "FieldValue",
            "Field" => "Default",
            _ => "Value",
        };
        return Some(format!("<{element} xsi:type=\"Types:{name}\" …>"));
    }
    let Kinds { element, prefix, .. } =
        ALL.into_iter().find(|kinds| kinds.names.split(' ').any(|kind| kind == name))?;
    let (element, prefix) = match (element, name) {
        // Elsewhere, several of these names are elements in their own right.
        ("Type", _) if parent != "Namespace" => return None,
        ("Type", "EventType" | "Interface" | "Model" | "Service") => (element, "Catalogue"),
        ("Parameter", _) if parent != "Assembly" && parent != "Schedule" => ("Argument", prefix),
        (_, "Attribute") => (element, "Types"),
        _ => (element, prefix),
    };
    Some(format!("<{element} xsi:type=\"{prefix}:{name}\" …>"))
}
