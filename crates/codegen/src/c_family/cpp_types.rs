//! Value types (6.1.5, 6.1.6) and interfaces (6.1.7.2) in C++.

use std::collections::{HashMap, HashSet};

use smpw_types::{Direction, FieldFlags, ViewKind};

use super::members::Members;
use super::methods::{Method, Role, result_name};
use super::spelling::{Form, Item, Spelling, claim, comment, indent, integer, quoted, real, scope};
use super::standard::{Prelude, uuid_literal};
use crate::names::Scope;
use crate::plan::{Access, Field, Identity, Operation, Property, Shape, Structure, Ty};

/// The identifiers of methods. A name has the same one in every class, so that it overrides what it should.
pub(super) struct MethodNames {
    /// None where they must be those of the catalogue.
    taken: Option<Scope>,
    known: HashMap<(bool, String), String>,
}

impl MethodNames {
    pub fn among(taken: Scope) -> Self {
        Self { taken: Some(taken), known: HashMap::new() }
    }

    pub fn unchanged() -> Self {
        Self { taken: None, known: HashMap::new() }
    }

    fn identifier(&mut self, method: &Method, wanted: String) -> String {
        let is_operation = match method.role {
            Role::Standard(_) => return wanted,
            Role::Operation(_) => true,
            Role::Unpublished(it) => it.declaration.name == it.about.name,
            _ => false,
        };
        // What is not a plain name is an operator or a constructor.
        let is_plain = !wanted.is_empty() && wanted.chars().all(|c| c.is_alphanumeric() || c == '_');
        match &mut self.taken {
            Some(taken) if is_plain => {
                self.known.entry((is_operation, wanted.clone())).or_insert_with(|| claim(taken, &wanted)).clone()
            }
            _ => wanted,
        }
    }

    pub fn give<'p>(&mut self, mut methods: Vec<Method<'p>>) -> Vec<Method<'p>> {
        let mut keys = HashSet::new();
        for method in &mut methods {
            method.identifier = self.identifier(method, method.wanted());
            // A catalogue tells overloads apart that C++ does not.
            if !keys.insert(method.key()) {
                method.identifier = self.identifier(method, method.unique_name());
            }
        }
        methods
    }
}

pub(super) fn view(view: ViewKind) -> String {
    format!("Smp::ViewKind::VK_{view:?}")
}

impl<'p> Spelling<'p> {
    /// A header with the UUID of a type and its `code`. It includes the headers of `types` and these `files`.
    pub fn header(&self, item: &Item, id: &Identity, types: &[Ty], files: &[&Item], code: &str) -> String {
        self.header_with(item, id, types, files, Prelude::default(), code)
    }

    /// Such a header, with what else its code needs.
    pub fn header_with(
        &self,
        item: &Item,
        id: &Identity,
        types: &[Ty],
        files: &[&Item],
        mut prelude: Prelude,
        code: &str,
    ) -> String {
        let own = |ty: &Ty| {
            if let Ty::Value(index) = *ty { (!self.is_standard(index)).then(|| &self.values[index]) } else { None }
        };
        for needed in types.iter().filter_map(own).chain(files.iter().copied()) {
            prelude.include(&format!("{}.h", needed.file));
        }
        let uuid = if self.form == Form::Pending { format!("{{\"{}\"}}", id.uuid) } else { uuid_literal(id.uuid) };
        let code = format!("inline constexpr Smp::Uuid {}{uuid};\n\n{code}", item.uuid);
        format!("#pragma once\n\n#include <{}>\n{}\n{}", self.sdk_header(), prelude.text(), item.enclose(&code))
    }

    pub fn sdk_header(&self) -> &'static str {
        if self.form == Form::Pending { "Smpw/Model.h" } else { "Smpw/Generated.h" }
    }

    pub fn value_header(&self, index: usize) -> String {
        let (value, item, parts) = (&self.plan.values[index], &self.values[index], &self.parts[index]);
        let (name, mut types) = (&item.name, Vec::new());
        let mut code = match &value.shape {
            Shape::Structure(structure) if self.form == Form::Standard => {
                return self.compound_header(index, structure);
            }
            Shape::Enumeration(literals) => {
                let literals = literals.iter().zip(parts);
                let literals: String = literals
                    .map(|(it, name)| format!("{}{name} = {},\n", comment(&it.description), it.value))
                    .collect();
                format!("enum class {name} : Smp::Int32 {{\n{}}};", indent(&literals))
            }
            Shape::Integer { primitive, .. } | Shape::Float { primitive, .. } => {
                format!("typedef {} {name};", self.ty(Ty::Primitive(*primitive)))
            }
            Shape::String { length } => format!("struct {name} {{\n    Smp::Char8 internalString[{length} + 1];\n}};"),
            Shape::Array { item, count, .. } => {
                types.push(*item);
                let fill = |first| {
                    format!("    {name}() {{\n        for (auto &item : internalArray) item = {first};\n    }}\n")
                };
                let constructor = self.first_literal(*item).map(fill).unwrap_or_default();
                format!("struct {name} {{\n    {} internalArray[{count}];\n{constructor}}};", self.ty(*item))
            }
            Shape::Structure(_) if self.is_only_thrown(index) => self.exception(index),
            Shape::Structure(structure) => {
                types.extend(structure.fields.iter().map(|it| it.ty).chain(structure.base.map(Ty::Value)));
                types.extend(structure.constants.iter().map(|it| it.ty));
                self.structure(index, structure)
            }
        };
        if self.form == Form::Standard {
            code += &self.register_declaration(index);
        }
        self.header(item, &value.id, &types, &[], &(comment(&value.id.description) + &code))
    }

    fn structure(&self, index: usize, structure: &Structure) -> String {
        let (item, parts) = (&self.values[index], &self.parts[index]);
        let mut names = scope();
        parts.iter().chain([&item.name]).for_each(|name| _ = names.claim(name));
        let mut body = self.constants(item, &structure.constants, &mut names);
        for (field, name) in
            structure.fields.iter().zip(parts).skip(structure.base.map_or(0, |base| self.parts[base].len()))
        {
            body += &format!("{}{};\n", comment(&field.about.description), self.variable(field, name));
        }
        let base = structure.base.map(|base| format!(" : {}", self.values[base].path())).unwrap_or_default();
        format!("struct {}{base} {{\n{}}};", item.name, indent(&body))
    }

    /// Only an exception's name travels, so a base is given the names of all that derive from it.
    fn exception(&self, index: usize) -> String {
        let (values, mut family) = (&self.plan.values, vec![index]);
        for (other, value) in values.iter().enumerate().skip(index + 1) {
            if matches!(&value.shape, Shape::Structure(it) if it.base.is_some_and(|base| family.contains(&base))) {
                family.push(other);
            }
        }
        let (id, name) = (&values[index].id, &self.values[index].name);
        let names: Vec<_> = family.into_iter().map(|at| quoted(&values[at].id.name)).collect();
        format!("SMPW_EXCEPTION_NAMED({name}, {}, {});", quoted(&id.description), names.join(", "))
    }

    /// The statements that add a value type to `registry`.
    pub fn registration(&self, index: usize) -> String {
        let (value, ty) = (&self.plan.values[index], Ty::Value(index));
        let start =
            format!("{}, {}, {}", quoted(&value.id.qualified()), quoted(&value.id.description), self.registered(ty));
        let kind = |primitive: &smpw_types::PrimitiveKind| format!("Smp::PrimitiveTypeKind::PTK_{}", primitive.name());
        let with_parts = |add: String, parts: String| {
            let code = format!("[[maybe_unused]] auto *type = {add};\n{parts}");
            if self.form == Form::Pending { format!("{{\n{}}}\n", indent(&code)) } else { code }
        };
        match &value.shape {
            Shape::Enumeration(literals) => {
                let add = |it: &smpw_types::Literal| {
                    format!("type->AddLiteral({}, {}, {});\n", quoted(&it.name), quoted(&it.description), it.value)
                };
                let call = match self.form {
                    Form::Pending => format!("registry->AddEnumerationType({start}, 4)"),
                    _ => format!("Smpw::AddEnumerationType(registry, {start})"),
                };
                with_parts(call, literals.iter().map(add).collect())
            }
            Shape::Integer { primitive, minimum, maximum, unit } => {
                let [minimum, maximum] = [minimum.unwrap_or(i64::MIN), maximum.unwrap_or(i64::MAX)].map(integer);
                format!(
                    "registry->AddIntegerType({start}, {minimum}, {maximum}, {}, {});\n",
                    quoted(unit),
                    kind(primitive)
                )
            }
            Shape::Float { primitive, minimum, maximum, min_inclusive, max_inclusive, unit } => {
                let [minimum, maximum] =
                    [minimum.unwrap_or(f64::NEG_INFINITY), maximum.unwrap_or(f64::INFINITY)].map(real);
                let limits = format!("{minimum}, {maximum}, {min_inclusive}, {max_inclusive}");
                format!("registry->AddFloatType({start}, {limits}, {}, {});\n", quoted(unit), kind(primitive))
            }
            Shape::String { length } => format!("registry->AddStringType({start}, {length});\n"),
            Shape::Array { item, count, simple } => {
                format!(
                    "registry->AddArrayType({start}, {}, sizeof({}), {count}, {simple});\n",
                    self.registered(*item),
                    self.ty(*item)
                )
            }
            Shape::Structure(structure) => {
                let add = |(field, member): (&Field, &String)| {
                    let FieldFlags { view: shown, state, input, output } = field.flags;
                    let (name, description, of) =
                        (quoted(&field.about.name), quoted(&field.about.description), self.registered(field.ty));
                    let offset = format!("offsetof({}, {member})", self.ty(ty));
                    format!(
                        "type->AddField({name}, {description}, {of}, {offset}, {}, {state}, {input}, {output});\n",
                        view(shown)
                    )
                };
                let call = if structure.class {
                    format!("registry->AddClassType({start}, {{}})")
                } else {
                    format!("registry->AddStructureType({start})")
                };
                with_parts(call, structure.fields.iter().zip(&self.parts[index]).map(add).collect())
            }
        }
    }

    /// The types that some operations and properties have.
    pub fn types_of(operations: &[Operation], properties: &[Property]) -> Vec<Ty> {
        let operations = operations.iter().flat_map(|it| it.parameters.iter().map(|it| it.ty).chain(it.result));
        operations.chain(properties.iter().map(|it| it.ty)).collect()
    }

    pub fn interface_header(&self, index: usize, names: &mut MethodNames) -> String {
        let (interface, item) = (&self.plan.interfaces[index], &self.interfaces[index]);
        let methods = names.give(self.interface_methods(index));
        let mut taken = self.taken.clone();
        methods.iter().for_each(|method| taken.reserve(&method.identifier));
        let mut body = Members::default();
        body.add(Access::Public, &format!("virtual ~{}() = default;\n", item.name));
        for constant in &interface.constants {
            let access = if self.form == Form::Pending { Access::Public } else { constant.about.access };
            body.add(access, &self.constants(item, std::slice::from_ref(constant), &mut taken));
        }
        for method in &methods {
            body.add(Access::Public, &format!("\n{}virtual {} = 0;\n", method.comment(), method.declaration()));
        }
        let bases: Vec<_> = interface.bases.iter().map(|&base| &self.interfaces[base]).collect();
        let derives: Vec<_> = bases.iter().map(|base| format!("public virtual {}", base.path())).collect();
        let derives = if derives.is_empty() { String::new() } else { format!(" : {}", derives.join(", ")) };
        let code = format!("{}class {}{derives} {{\n{}}};", comment(&interface.id.description), item.name, body.code);
        let mut types = Self::types_of(&interface.operations, &interface.properties);
        types.extend(interface.constants.iter().map(|it| it.ty));
        self.header_with(item, &interface.id, &types, &bases, self.prelude(&methods, &[], true), &code)
    }

    /// The descriptions of an operation's parameters and result.
    pub fn parameter_list(&self, operation: &Operation) -> String {
        let parameters = operation.parameters.iter().map(|it| {
            let out = if it.direction == Direction::Out { ", SMP_OUT" } else { "" };
            format!("{{{}, {}, {}{out}}}", quoted(&it.name), quoted(&it.description), self.registered(it.ty))
        });
        let result =
            operation.result.map(|ty| format!("{{{}, \"\", {}}}", result_name(operation), self.registered(ty)));
        format!("{{{}}}", parameters.chain(result).collect::<Vec<_>>().join(", "))
    }

    /// The static description, named `_it`, of the operation or the property that a method of `class` serves.
    pub fn description(&self, class: &str, method: &Method) -> String {
        let (ty, about, before, after) = match method.role {
            Role::Operation(operation) => {
                let method = format!("&{class}::{}, ", method.identifier);
                ("Operation".into(), &operation.about, method, self.parameter_list(operation))
            }
            Role::Getter(it) | Role::Setter(it) => {
                (format!("Property<{}>", self.ty(it.ty)), &it.about, String::new(), self.registered(it.ty))
            }
            _ => return String::new(),
        };
        let (name, description) = (quoted(&about.name), quoted(&about.description));
        format!("static const Smpw::{ty} _it({before}{name}, {description}, {after}, {});\n", view(about.view))
    }

    /// The class that implements an interface by calling a component in any sandbox.
    pub fn proxy(&self, index: usize, names: &mut MethodNames) -> String {
        let (item, mut body) = (&self.interfaces[index], String::new());
        let mut overridden = HashSet::new();
        for at in self.with_bases(index) {
            let methods = names.give(self.interface_methods(at));
            for method in methods.into_iter().filter(|method| overridden.insert(method.key())) {
                let call = match method.role {
                    Role::Getter(_) => ".Get",
                    Role::Setter(_) => ".Set",
                    _ => "",
                };
                let description = self.description(&self.interfaces[at].path(), &method);
                let code = format!("{description}return _it{call}({});", method.arguments(Some("this")));
                body += &format!("{} override {{\n{}}}\n", method.signature(&method.identifier, None), indent(&code));
            }
        }
        let (proxy, uuid) = (&item.companion, item.beside(&item.uuid));
        let body = indent(&format!("static constexpr Smp::Uuid uuid = {uuid};\n{body}"));
        item.enclose(&format!("struct {proxy} : Smpw::Proxy<{}> {{\n{body}}};\nSMPW_INTERFACE({proxy});", item.path()))
    }
}
