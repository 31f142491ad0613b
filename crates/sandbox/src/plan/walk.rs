//! Goes through a component as if to instantiate it, and writes down what that takes of core modules.

use std::collections::BTreeMap;
use std::sync::Arc;

use wasmparser::component_types::{ComponentEntityType, ComponentFuncTypeId, ComponentItem};
use wasmparser::types::Types;
use wasmparser::{
    CanonicalFunction, CanonicalOption, ComponentAlias, ComponentExternalKind as Kind, ComponentInstance,
    ComponentOuterAliasKind, ExternalKind, FuncType, Instance, Payload,
};

use super::parts::{Parts, Section};
use super::scope::{CoreInstance, CoreItem, Item, Items, Scope, undefined};
use super::types::signature;
use super::{Budget, Extern, Function, Lowered, Plan, Step, Target, too_many, unsupported};
use crate::LoadError;
use crate::abi::{Adapter, Encoding, Lifted, Options};
use crate::contents::own;

/// Components that instantiate one another. The walk recurses as deep.
const MAX_DEPTH: usize = 32;
const MAX_CORE_INSTANCES: usize = 1000;

type Result<T> = std::result::Result<T, LoadError>;

struct Walk<'a, 'p> {
    parts: &'p Parts<'a>,
    budget: Budget,
    plan: Plan<'a>,
    scopes: Vec<Scope<'a>>,
    instances: Vec<Items<'p>>,
    core_instances: usize,
    /// The numbers that the plan has given out, so that each gets one step.
    modules: BTreeMap<usize, usize>,
    functions: BTreeMap<CoreItem<'a>, usize>,
    memories: BTreeMap<CoreItem<'a>, usize>,
}

/// The instance of a component that is being gone through.
#[derive(Clone, Copy)]
struct Place<'p> {
    scope: usize,
    types: &'p Types,
    depth: usize,
}

pub(super) fn walk<'a>(parts: &Parts<'a>, budget: Budget) -> Result<Plan<'a>> {
    let mut walk = Walk {
        parts,
        budget,
        plan: Plan::default(),
        scopes: Vec::new(),
        instances: Vec::new(),
        core_instances: 0,
        modules: BTreeMap::new(),
        functions: BTreeMap::new(),
        memories: BTreeMap::new(),
    };
    let whole = parts.components.last().ok_or_else(undefined)?;
    let mut imports = Items::new();
    for section in &whole.sections {
        let Section::Other(Payload::ComponentImportSection(section)) = section else { continue };
        for import in section.clone() {
            let name = import?.name.name;
            imports.insert(name, walk.import(&whole.types, name)?);
        }
    }
    for (name, item) in walk.component(parts.components.len() - 1, None, &imports, 0)? {
        if own(name).is_some() {
            walk.export(&whole.types, name, item)?;
        }
    }
    Ok(walk.plan)
}

/// The functions of an interface. None if it is no interface, or holds more than functions and types.
fn functions<'p>(types: &'p Types, interface: Option<&ComponentItem>) -> Option<Vec<(&'p str, ComponentFuncTypeId)>> {
    let ComponentEntityType::Instance(id) = interface?.ty else { return None };
    let mut functions = Vec::new();
    for (name, item) in &types[id].exports {
        match item.ty {
            ComponentEntityType::Func(id) => functions.push((name.as_str(), id)),
            ComponentEntityType::Type { .. } => {}
            _ => return None,
        }
    }
    Some(functions)
}

fn core_type(types: &Types, function: u32) -> FuncType {
    types[types.as_ref().core_function_at(function)].unwrap_func().clone()
}

impl<'a: 'p, 'p> Walk<'a, 'p> {
    fn function(&mut self, types: &Types, interface: &str, name: &str, id: ComponentFuncTypeId) -> Result<Function> {
        self.budget.spend(interface)?;
        self.budget.spend(name)?;
        let signature = signature(types, id, &mut self.budget)?;
        Ok(Function { interface: interface.to_owned(), name: name.to_owned(), signature })
    }

    /// An interface that the package imports.
    fn import(&mut self, types: &'p Types, interface: &str) -> Result<Item> {
        let listed = functions(types, types.component_item_for_import(interface));
        let mut items = Items::new();
        for (name, id) in listed.ok_or_else(|| unsupported(format!("imports `{interface}` as no interface")))? {
            items.insert(name, Item::Imported(self.plan.imports.len()));
            let function = self.function(types, interface, name, id)?;
            self.plan.imports.push(function);
        }
        Ok(self.instance_of(items))
    }

    /// An interface that the package exports.
    fn export(&mut self, types: &'p Types, interface: &str, item: Item) -> Result<()> {
        let listed = functions(types, types.component_item_for_export(interface));
        for (name, id) in listed.ok_or_else(|| unsupported(format!("exports `{interface}` as no interface")))? {
            let Some(Item::Lifted(lifted)) = self.export_of(item, name) else {
                return Err(unsupported(format!("exports an import as `{name}` of `{interface}`")));
            };
            let function = self.function(types, interface, name, id)?;
            self.plan.exports.push((function, lifted));
        }
        Ok(())
    }

    fn instance_of(&mut self, items: Items<'p>) -> Item {
        self.instances.push(items);
        Item::Instance(self.instances.len() - 1)
    }

    fn export_of(&self, instance: Item, name: &str) -> Option<Item> {
        let Item::Instance(number) = instance else { return None };
        self.instances[number].get(name).copied()
    }

    /// Instantiates a component, and gives its exports.
    fn component(&mut self, part: usize, outer: Option<usize>, given: &Items<'p>, depth: usize) -> Result<Items<'p>> {
        if depth > MAX_DEPTH {
            return Err(too_many(format_args!("components inside one another (more than {MAX_DEPTH})")));
        }
        self.budget.spend_bytes(size_of::<Scope<'_>>())?;
        let component = &self.parts.components[part];
        let place = Place { scope: self.scopes.len(), types: &component.types, depth };
        self.scopes.push(Scope::within(outer));
        let mut exports = Items::new();
        for section in &component.sections {
            self.budget.spend("")?;
            let scope = &mut self.scopes[place.scope];
            match section {
                Section::Module(part) => scope.define(Kind::Module, Some(Item::Module(*part)))?,
                Section::Component(part) => {
                    scope.define(Kind::Component, Some(Item::Component { part: *part, outer: place.scope }))?;
                }
                Section::Other(section) => self.section(place, section, given, &mut exports)?,
            }
        }
        Ok(exports)
    }

    fn section(
        &mut self,
        place: Place<'p>,
        section: &Payload<'a>,
        given: &Items<'p>,
        exports: &mut Items<'p>,
    ) -> Result<()> {
        match section {
            Payload::ComponentTypeSection(_) | Payload::CoreTypeSection(_) => Ok(()),
            Payload::ComponentImportSection(section) => self.each(section, |walk, import| {
                walk.scopes[place.scope].define(import.ty.kind(), given.get(import.name.name).copied())
            }),
            Payload::ComponentExportSection(section) => self.each(section, |walk, export| {
                let scope = &mut walk.scopes[place.scope];
                let item = scope.item(export.kind, export.index)?;
                exports.extend(item.map(|item| (export.name.name, item)));
                scope.define(export.kind, item)
            }),
            Payload::ComponentAliasSection(section) => self.each(section, |walk, alias| walk.alias(place, alias)),
            Payload::ComponentCanonicalSection(section) => self.each(section, |walk, it| walk.canonical(place, it)),
            Payload::ComponentInstanceSection(section) => self.each(section, |walk, it| walk.instance(place, it)),
            Payload::InstanceSection(section) => self.each(section, |walk, it| walk.core_instance(place, it)),
            _ => Err(unsupported("has a start function at the level of components")),
        }
    }

    /// Takes each entry of a section. They are read anew for each instance, so their bytes count each time.
    fn each<T: wasmparser::FromReader<'a>>(
        &mut self,
        section: &wasmparser::SectionLimited<'a, T>,
        mut take: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.budget.spend_bytes(section.range().len())?;
        for entry in section.clone() {
            self.budget.spend("")?;
            take(self, entry?)?;
        }
        Ok(())
    }

    fn alias(&mut self, place: Place<'p>, alias: ComponentAlias<'a>) -> Result<()> {
        let scope = &self.scopes[place.scope];
        let (kind, item) = match alias {
            ComponentAlias::CoreInstanceExport { kind, instance_index, name } => {
                let item = scope.core_instance(instance_index)?.export(name)?;
                self.scopes[place.scope].define_core(kind, item);
                return Ok(());
            }
            ComponentAlias::InstanceExport { kind, instance_index, name } => {
                let instance = scope.item(Kind::Instance, instance_index)?;
                (kind, instance.and_then(|instance| self.export_of(instance, name)))
            }
            ComponentAlias::Outer { kind, count, index } => {
                let kind = match kind {
                    ComponentOuterAliasKind::CoreModule => Kind::Module,
                    ComponentOuterAliasKind::Component => Kind::Component,
                    ComponentOuterAliasKind::CoreType | ComponentOuterAliasKind::Type => return Ok(()),
                };
                let outer = (0..count).try_fold(scope, |scope, _| Some(&self.scopes[scope.outer?]));
                (kind, outer.ok_or_else(undefined)?.item(kind, index)?)
            }
        };
        self.scopes[place.scope].define(kind, item)
    }

    fn instance(&mut self, place: Place<'p>, instance: ComponentInstance<'a>) -> Result<()> {
        let items = match instance {
            ComponentInstance::FromExports(exports) => {
                self.items(place, exports.iter().map(|export| (export.name.name, export.kind, export.index)))?
            }
            ComponentInstance::Instantiate { component_index, args } => {
                let given = self.items(place, args.iter().map(|given| (given.name, given.kind, given.index)))?;
                match self.scopes[place.scope].item(Kind::Component, component_index)? {
                    Some(Item::Component { part, outer }) => {
                        self.component(part, Some(outer), &given, place.depth + 1)?
                    }
                    _ => return Err(undefined()),
                }
            }
        };
        let instance = self.instance_of(items);
        self.scopes[place.scope].define(Kind::Instance, Some(instance))
    }

    fn items(&mut self, place: Place<'p>, listed: impl Iterator<Item = (&'a str, Kind, u32)>) -> Result<Items<'p>> {
        let mut items = Items::new();
        for (name, kind, index) in listed {
            self.budget.spend("")?;
            items.extend(self.scopes[place.scope].item(kind, index)?.map(|item| (name, item)));
        }
        Ok(items)
    }

    fn core_instance(&mut self, place: Place<'p>, instance: Instance<'a>) -> Result<()> {
        let scope = &self.scopes[place.scope];
        let made = match instance {
            Instance::FromExports(exports) => {
                let mut items = BTreeMap::new();
                for export in exports {
                    self.budget.spend("")?;
                    items.insert(export.name, scope.core_item(export.kind, export.index)?);
                }
                CoreInstance::Listed(items)
            }
            Instance::Instantiate { module_index, args } => {
                let Some(Item::Module(part)) = scope.item(Kind::Module, module_index)? else { return Err(undefined()) };
                let given: BTreeMap<_, _> = args.iter().map(|given| (given.name, given.index)).collect();
                let mut imports = Vec::new();
                for (from, name) in &self.parts.modules[part].imports {
                    self.budget.spend_bytes(from.len() + name.len())?;
                    let item = scope.core_instance(*given.get(from).ok_or_else(undefined)?)?.export(name)?;
                    imports.push(external(item, &mut self.budget)?);
                }
                CoreInstance::Made(self.instantiate(part, imports)?)
            }
        };
        self.scopes[place.scope].core_instances.push(made);
        Ok(())
    }

    fn instantiate(&mut self, part: usize, imports: Vec<Extern>) -> Result<usize> {
        if self.core_instances == MAX_CORE_INSTANCES {
            return Err(too_many(format_args!("core instances (more than {MAX_CORE_INSTANCES})")));
        }
        let module = *self.modules.entry(part).or_insert_with(|| {
            self.plan.modules.push(self.parts.modules[part].bytes);
            self.plan.modules.len() - 1
        });
        self.plan.steps.push(Step::Instance { module, imports });
        self.core_instances += 1;
        Ok(self.core_instances - 1)
    }

    fn canonical(&mut self, place: Place<'p>, function: CanonicalFunction) -> Result<()> {
        let (target, options) = match function {
            CanonicalFunction::Lift { core_func_index, options, .. } => {
                let function = self.called(place, core_func_index)?;
                let lifted = Lifted { function, options: self.options(place, &options)? };
                return self.scopes[place.scope].define(Kind::Func, Some(Item::Lifted(lifted)));
            }
            CanonicalFunction::Lower { func_index, options } => {
                let target = match self.scopes[place.scope].item(Kind::Func, func_index)? {
                    Some(Item::Imported(number)) => Target::Import(number),
                    Some(Item::Lifted(callee)) => {
                        let id = place.types.component_function_at(func_index);
                        let signature = signature(place.types, id, &mut self.budget)?;
                        Target::Adapter(Arc::new(Adapter { signature, callee }))
                    }
                    _ => return Err(undefined()),
                };
                (target, self.options(place, &options)?)
            }
            CanonicalFunction::ResourceDrop { .. } => (Target::Drop, Options::default()),
            CanonicalFunction::ResourceRep { .. } => (Target::Representation, Options::default()),
            other => return Err(unsupported(format_args!("uses the built-in {other:?}"))),
        };
        let scope = &mut self.scopes[place.scope];
        let core_type = core_type(place.types, scope.next_core_function());
        scope.define_core(ExternalKind::Func, CoreItem::Lowered(self.plan.lowered.len()));
        self.plan.lowered.push(Lowered { target, options, core_type });
        Ok(())
    }

    fn options(&mut self, place: Place<'p>, listed: &[CanonicalOption]) -> Result<Options> {
        let mut options = Options::default();
        for option in listed {
            match *option {
                CanonicalOption::UTF8 => options.encoding = Encoding::Utf8,
                CanonicalOption::UTF16 => options.encoding = Encoding::Utf16,
                CanonicalOption::CompactUTF16 => options.encoding = Encoding::Latin1OrUtf16,
                CanonicalOption::Memory(index) => options.memory = self.memory(place, index)?,
                CanonicalOption::Realloc(index) => options.realloc = Some(self.called(place, index)?),
                CanonicalOption::PostReturn(index) => options.post_return = Some(self.called(place, index)?),
                other => return Err(unsupported(format_args!("uses the canonical option {other:?}"))),
            }
        }
        Ok(options)
    }

    /// The number of a core function that the host calls.
    fn called(&mut self, place: Place<'p>, index: u32) -> Result<usize> {
        let item = self.scopes[place.scope].core_item(ExternalKind::Func, index)?;
        let next = self.functions.len();
        let number = *self.functions.entry(item).or_insert(next);
        if number == next {
            self.plan.steps.push(Step::Function(external(item, &mut self.budget)?, core_type(place.types, index)));
        }
        Ok(number)
    }

    /// The number of a memory that the host uses.
    fn memory(&mut self, place: Place<'p>, index: u32) -> Result<usize> {
        let item = self.scopes[place.scope].core_item(ExternalKind::Memory, index)?;
        let next = self.memories.len();
        let number = *self.memories.entry(item).or_insert(next);
        if number == next {
            self.plan.steps.push(Step::Memory(external(item, &mut self.budget)?));
        }
        Ok(number)
    }
}

fn external(item: CoreItem<'_>, budget: &mut Budget) -> Result<Extern> {
    match item {
        CoreItem::Export { instance, name } => {
            budget.spend(name)?;
            Ok(Extern::Export { instance, name: name.to_owned() })
        }
        CoreItem::Lowered(number) => budget.spend("").map(|()| Extern::Lowered(number)),
    }
}
