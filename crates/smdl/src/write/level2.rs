//! Assemblies, link bases and schedules.

use smpw_types::AnySimple;

use super::{Writer, lexical};
use crate::{Text, model::*, read::schedule::TIME_KINDS};

impl<'a> Writer<'a> {
    pub(super) fn assembly(&mut self, assembly: &'a Assembly) {
        self.configurations("ComponentConfiguration", &assembly.configurations);
        self.arguments("Parameter", &assembly.parameters);
        self.element("Model", |w| w.instance(&assembly.root));
    }

    /// Instances and template parameters have no `Id`, and their names may hold parameters.
    fn without_id(&mut self, named: &'a Named, attributes: impl FnOnce(&mut Self)) {
        self.attribute("Name", &named.name);
        attributes(self);
        self.notes(named);
    }

    fn arguments(&mut self, name: &str, arguments: &'a [Argument]) {
        for Argument { named, integer, value } in arguments {
            self.element(name, |w| {
                w.attribute("xsi:type", if *integer { "Assembly:Int32Argument" } else { "Assembly:StringArgument" });
                w.without_id(named, |w| w.optional("Value", value.as_ref()));
            });
        }
    }

    fn instance(&mut self, instance: &'a Instance) {
        if instance.implementation.model.is_some() {
            self.refuse(instance.named.name.place(), "an instance of SMP 2.0, with its link to a catalogue");
        }
        self.without_id(&instance.named, |w| {
            w.unless_empty("Container", &instance.container);
            w.attribute("Implementation", &instance.implementation.name);
        });
        for child in &instance.children {
            match child {
                Child::Model(child) if child.container.is_empty() => {
                    self.refuse(child.named.name.place(), "an instance without its container");
                }
                Child::Model(child) => self.element("Model", |w| w.instance(child)),
                Child::Assembly(child) => self.element("Assembly", |w| w.sub_assembly(child)),
            }
        }
        instance.links.iter().for_each(|link| self.link(link));
        instance.settings.iter().for_each(|setting| self.setting(setting));
    }

    fn sub_assembly(&mut self, sub: &'a SubAssembly) {
        self.without_id(&sub.named, |w| w.attribute("Container", &sub.container));
        self.leaf("Assembly", &sub.assembly);
        self.arguments("Argument", &sub.arguments);
        self.configurations("ModelConfiguration", &sub.configurations);
        self.optional_leaf("Configuration", &sub.configuration);
        self.optional_leaf("LinkBase", &sub.link_base);
    }

    fn optional_leaf(&mut self, name: &str, text: &Option<Text>) {
        if let Some(text) = text {
            self.leaf(name, text);
        }
    }

    fn configurations(&mut self, name: &str, configurations: &'a [InstanceConfiguration]) {
        let rank = |setting: &Setting| match setting {
            Setting::Field(_) => 0,
            Setting::Property { .. } | Setting::Call { .. } => 1,
            Setting::GlobalEventHandler { .. } => 2,
        };
        for InstanceConfiguration { path, settings } in configurations {
            if !settings.is_sorted_by_key(rank) {
                self.refuse(path.place(), "field values, invocations and handlers in another order than that");
            }
            self.element(name, |w| {
                w.attribute("InstancePath", path);
                settings.iter().for_each(|setting| w.setting(setting));
            });
        }
    }

    fn setting(&mut self, setting: &Setting) {
        match setting {
            Setting::Field(value) => self.value("FieldValue", value),
            Setting::Property { property, value } => self.element("Invocation", |w| {
                w.attribute("xsi:type", "Assembly:PropertyValue");
                w.attribute("Property", property);
                w.simple_value(value);
            }),
            Setting::Call { operation, parameters } => self.element("Invocation", |w| {
                w.attribute("xsi:type", "Assembly:OperationCall");
                w.attribute("Operation", operation);
                w.parameter_values(parameters);
            }),
            Setting::GlobalEventHandler { entry_point, event } => self.element("GlobalEventHandler", |w| {
                w.attribute("EntryPointName", entry_point);
                w.attribute("GlobalEventName", event);
            }),
        }
    }

    fn simple_value(&mut self, value: &Value) {
        if matches!(value.kind, ValueKind::Array { .. } | ValueKind::Structure(_)) {
            self.refuse(&value.place, "an array or a structure for a property or a parameter");
        }
        self.value("Value", value);
    }

    fn parameter_values(&mut self, parameters: &[ParameterValue]) {
        for ParameterValue { parameter, value } in parameters {
            self.element("Parameter", |w| {
                w.attribute("Parameter", parameter);
                w.simple_value(value);
            });
        }
    }

    pub(super) fn component_links(&mut self, components: &[ComponentLinks]) {
        for component in components {
            self.element("Component", |w| {
                w.attribute("Path", &component.path);
                component.links.iter().for_each(|link| w.link(link));
                w.component_links(&component.components);
            });
        }
    }

    fn link(&mut self, link: &Link) {
        let kind = match link.kind {
            LinkKind::Field { pushed: true } => "LinkBase:FieldLink",
            LinkKind::Event => "LinkBase:EventLink",
            LinkKind::Interface { .. } => "LinkBase:InterfaceLink",
            LinkKind::Field { pushed: false } => return self.refuse(&link.place, "a field link that pushes nothing"),
            LinkKind::Implied => return self.refuse(&link.place, "a link without its kind"),
        };
        self.element("Link", |w| {
            w.attribute("xsi:type", kind);
            w.leaf("OwnerPath", &link.owner);
            w.leaf("ClientPath", &link.client);
            if let LinkKind::Interface { reference, back_reference } = &link.kind {
                w.leaf("Reference", reference);
                w.optional_leaf("BackReference", back_reference);
            }
        });
    }

    pub(super) fn schedule(&mut self, schedule: &'a Schedule) {
        self.arguments("Parameter", &schedule.parameters);
        for (name, time) in [("EpochTime", &schedule.epoch_time), ("MissionStart", &schedule.mission_start)] {
            if let Some(time) = time {
                self.leaf(name, &time.value.to_string());
            }
        }
        for task in &schedule.tasks {
            self.element("Task", |w| {
                w.named(&task.named, |_| {});
                task.activities.iter().for_each(|activity| w.element("Activity", |w| w.activity(activity)));
            });
        }
        schedule.events.iter().for_each(|event| self.element("Event", |w| w.event(event)));
    }

    fn activity(&mut self, Activity { named, action }: &'a Activity) {
        let mut start = |kind: &str, root: Option<&Text>| {
            self.attribute("xsi:type", format_args!("Schedule:{kind}"));
            self.named(named, |w| w.optional("Root", root));
        };
        match action {
            Action::Trigger { entry_point } => {
                start("Trigger", None);
                self.leaf("EntryPoint", entry_point);
            }
            Action::Transfer { output, input } => {
                start("Transfer", None);
                self.leaf("OutputFieldPath", output);
                self.leaf("InputFieldPath", input);
            }
            Action::SetProperty { property, value } => {
                start("SetProperty", None);
                self.leaf("PropertyPath", property);
                self.simple_value(value);
            }
            Action::CallOperation { operation, parameters } => {
                start("CallOperation", None);
                self.leaf("OperationPath", operation);
                self.parameter_values(parameters);
            }
            Action::EmitGlobalEvent { event, synchronous } => {
                start("EmitGlobalEvent", None);
                self.leaf("EventName", event);
                if !synchronous {
                    self.leaf("synchronous", "false");
                }
            }
            Action::ExecuteTask { task, root, arguments } => {
                start("ExecuteTask", root.as_ref());
                self.links("Task", [task]);
                self.arguments("Argument", arguments);
            }
        }
    }

    fn event(&mut self, event: &'a Event) {
        let duration = |duration| lexical(&AnySimple::Duration(duration));
        let (kind, attribute, time) = match &event.start.value {
            Start::Simulation(time) => ("Simulation", "SimulationTime", duration(*time)),
            Start::Mission(time) => ("Mission", "MissionTime", duration(*time)),
            Start::Epoch(time) => ("Epoch", "EpochTime", time.to_string()),
            Start::Zulu(time) => ("Zulu", "ZuluTime", time.to_string()),
            Start::GlobalEvent { delay, .. } => ("GlobalEventTriggered", "Delay", duration(*delay)),
        };
        self.attribute("xsi:type", format_args!("Schedule:{kind}Event"));
        self.named(&event.named, |w| {
            w.attribute(attribute, time);
            if let Start::GlobalEvent { start, stop, time_kind, .. } = &event.start.value {
                w.attribute("StartEvent", start);
                w.optional("StopEvent", stop.as_ref());
                w.optional("TimeKind", TIME_KINDS.iter().find(|(_, kind)| kind == time_kind).map(|(word, _)| word));
            }
            w.unless("CycleTime", duration(event.cycle_time.value), duration(Default::default()));
            w.unless("RepeatCount", event.repeat.value, 0);
        });
        if event.tasks.len() != 1 {
            self.refuse(event.named.name.place(), format_args!("an event of {} tasks", event.tasks.len()));
        }
        self.links("Task", &event.tasks);
    }
}
