//! Schedules of Level 2 and of SMP 2.0.

use smpw_types::{AnySimple, Duration, TimeKind};

use super::{Reader, assembly::path};
use crate::{
    Located, Text,
    model::*,
    xml::{Node, Scalar, kinds},
};

pub(crate) const TIME_KINDS: &[(&str, TimeKind)] = &[
    ("SimulationTime", TimeKind::Simulation),
    ("MissionTime", TimeKind::Mission),
    ("EpochTime", TimeKind::Epoch),
    ("ZuluTime", TimeKind::Zulu),
];

impl Reader {
    pub(super) fn schedule(&self, root: Node) -> Schedule {
        let date = |name| root.parse(root.content(name)?);
        Schedule {
            parameters: self.arguments(root, "Parameter"),
            epoch_time: date("EpochTime"),
            mission_start: date("MissionStart"),
            tasks: root.all(&["Task"], |node| Some(self.task(node))),
            events: root.all(&["Event"], |node| self.event(node)),
        }
    }

    fn task(&self, node: Node) -> Task {
        let named = self.named(node);
        let initialisation = named.metadata.iter().any(|note| match &note.kind {
            MetadataKind::Attribute { ty, value } if ty.name() == "Initialisation" => {
                match value.as_ref().map(|value| &value.kind) {
                    Some(ValueKind::Simple(value)) => *value == AnySimple::Bool(true),
                    Some(ValueKind::Unparsed { text, .. }) => bool::read(text) == Ok(true),
                    _ => false,
                }
            }
            _ => false,
        });
        let activity = |node| Some(Activity { action: self.action(node)?, named: self.named(node) });
        Task { named, initialisation, activities: node.all(&["Activity"], activity) }
    }

    fn action(&self, node: Node) -> Option<Action> {
        let kind = node.required_kind()?;
        Some(match &*kind {
            "Trigger" if self.smp2() => self.smp2_trigger(node)?,
            "Transfer" if self.smp2() => self.smp2_transfer(node)?,
            "Trigger" => Action::Trigger { entry_point: node.required_content("EntryPoint")? },
            "Transfer" => {
                Action::Transfer { output: path(node, "OutputFieldPath")?, input: path(node, "InputFieldPath")? }
            }
            "SetProperty" => {
                Action::SetProperty { property: path(node, "PropertyPath")?, value: self.required_value(node)? }
            }
            "CallOperation" => Action::CallOperation {
                operation: path(node, "OperationPath")?,
                parameters: self.parameter_values(node),
            },
            "EmitGlobalEvent" => {
                let flag = node.content("synchronous").or_else(|| {
                    node.either("Synchronous").inspect(|_| node.warn("`Synchronous` is read as `synchronous`"))
                });
                let flag = flag.filter(|text| !text.is_empty()).and_then(|text| node.parse(text));
                let synchronous = flag.is_none_or(|flag| flag.value);
                Action::EmitGlobalEvent { event: node.required_content("EventName")?, synchronous }
            }
            "ExecuteTask" | "SubTask" => Action::ExecuteTask {
                task: self.required_link(node, "Task", Kind::Schedule)?,
                root: node.attribute("Root").filter(|root| !root.is_empty()),
                arguments: self.arguments(node, "Argument"),
            },
            _ => return node.unknown_kind(&kind, kinds::ACTIVITIES.names),
        })
    }

    fn event(&self, node: Node) -> Option<Event> {
        let kind = node.required_kind()?;
        let start = match &*kind {
            "SimulationEvent" => self.start(node, "SimulationTime", Start::Simulation, self.smp2())?,
            "MissionEvent" => self.start(node, "MissionTime", Start::Mission, self.smp2())?,
            "EpochEvent" => self.start(node, "EpochTime", Start::Epoch, false)?,
            "ZuluEvent" => self.start(node, "ZuluTime", Start::Zulu, false)?,
            "GlobalEventTriggeredEvent" => Located {
                value: Start::GlobalEvent {
                    start: node.required("StartEvent")?,
                    stop: node.attribute("StopEvent").filter(|name| !name.is_empty()),
                    time_kind: node.choice("TimeKind", TIME_KINDS).unwrap_or(TimeKind::Simulation),
                    delay: node.or("Delay", Duration::ZERO).value,
                },
                place: node.place(),
            },
            _ => return node.unknown_kind(&kind, kinds::EVENTS.names),
        };
        let (cycle_time, repeat) = if self.smp2() {
            let cycle_time = given_or(node, node.either("CycleTime"), Duration::ZERO);
            // The default count is "for ever", which without a cycle time can only mean "once".
            let count = node.either("Count").or_else(|| node.either("RepeatCount"));
            let repeat = given_or(node, count, if cycle_time.value == Duration::ZERO { 0 } else { -1 });
            (cycle_time, repeat)
        } else {
            (node.or("CycleTime", Duration::ZERO), node.or("RepeatCount", 0))
        };
        if !self.smp2() {
            node.need("Task", node.child("Task"))?;
        }
        let tasks = node.all(&["Task"], |node| self.xlink(node, Some(Kind::Schedule)));
        Some(Event { named: self.named(node), tasks, start, cycle_time, repeat })
    }

    fn start<T: Scalar + Default>(
        &self,
        node: Node,
        name: &str,
        start: fn(T) -> Start,
        optional: bool,
    ) -> Option<Located<Start>> {
        let text = if optional { node.attribute(name) } else { Some(node.required(name)?) };
        let Located { value, place } = given_or(node, text, T::default());
        Some(Located { value: start(value), place })
    }
}

fn given_or<T: Scalar>(node: Node, text: Option<Text>, value: T) -> Located<T> {
    text.and_then(|text| node.parse(text)).unwrap_or_else(|| Located { value, place: node.place() })
}
