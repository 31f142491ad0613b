//! What a model does: the functions that are generated for it, or that the user writes.

use smpw_types::{AccessKind, Direction, PrimitiveKind};

use super::Dialect;
use super::spelling::{Form, Spelling, claim, comment, quoted, scope};
use crate::names::Scope;
use crate::plan::{About, Access, CppType, Declaration, Indirection, Model, Operation, Property, Ty, Unpublished};

/// What a method is for.
#[derive(Clone, Copy)]
pub(super) enum Role<'p> {
    EntryPoint(&'p About),
    Sink(&'p About),
    Operation(&'p Operation),
    Getter(&'p Property),
    Setter(&'p Property),
    /// One of a standard interface, by its name.
    Standard(&'static str),
    Unpublished(&'p Unpublished),
}

#[derive(Clone)]
pub(super) struct Method<'p> {
    pub role: Role<'p>,
    pub identifier: String,
    /// The type and the identifier of each.
    pub parameters: Vec<(String, String)>,
    pub result: Option<String>,
    /// In the standard's form, the declaration of an operation or an accessor, with the default of each parameter and
    /// the type by which it tells overloads apart.
    pub declared: Option<&'p Declaration>,
    pub defaults: Vec<Option<String>>,
    pub overload_types: Vec<String>,
}

/// A declaration of `name`, with the star of a pointer beside it.
pub(super) fn declare(ty: &str, name: &str) -> String {
    if ty.ends_with(['*', '&']) { format!("{ty}{name}") } else { format!("{ty} {name}") }
}

/// The name that an operation's result is published under, as a literal.
pub(super) fn result_name(operation: &Operation) -> String {
    quoted(&Scope::without(operation.parameters.iter().map(|it| &*it.name)).claim("result"))
}

impl<'p> Method<'p> {
    pub fn new(role: Role<'p>, parameters: Vec<(String, String)>, result: Option<String>) -> Self {
        Self {
            role,
            identifier: String::new(),
            parameters,
            result,
            declared: None,
            defaults: Vec::new(),
            overload_types: Vec::new(),
        }
    }

    /// The identifier that Table 6-1 gives it, which overloads share in the standard's form.
    pub fn wanted(&self) -> String {
        self.declared.map_or_else(|| self.unique_name(), |declared| declared.name.clone())
    }

    /// An identifier from the name that it is published under. That of an entry point or a sink is its member's.
    pub fn unique_name(&self) -> String {
        match self.role {
            Role::EntryPoint(about) | Role::Sink(about) => format!("_{}", about.name),
            Role::Operation(it) => it.about.name.clone(),
            Role::Getter(it) => format!("get_{}", it.about.name),
            Role::Setter(it) => format!("set_{}", it.about.name),
            Role::Standard(name) => name.into(),
            Role::Unpublished(it) => format!("{}_2", it.about.name),
        }
    }

    /// What it has in common with the C++ method that it overrides.
    pub fn key(&self) -> String {
        let types: Vec<_> = match self.declared {
            Some(_) => self.overload_types.iter().collect(),
            None => self.parameters.iter().map(|(ty, _)| ty).collect(),
        };
        format!("{} {types:?} {}", self.identifier, self.is_const())
    }

    fn is_const(&self) -> bool {
        self.declared.map_or(matches!(self.role, Role::Operation(it) if it.constant), |it| it.is_const)
    }

    pub fn is_constructor(&self) -> bool {
        self.declared.is_some_and(|it| it.name.is_empty())
    }

    /// Whether a derived class can define it.
    pub fn is_virtual(&self) -> bool {
        self.declared.is_none_or(|it| it.is_virtual)
    }

    /// What stands before its first declaration.
    pub fn specifier(&self) -> &'static str {
        match self.declared {
            Some(Declaration { is_static: true, .. }) => "static ",
            _ if self.is_virtual() => "virtual ",
            _ => "",
        }
    }

    fn interfaces(&self) -> &'p [usize] {
        match self.role {
            Role::Operation(it) => &it.interfaces,
            Role::Getter(it) | Role::Setter(it) => &it.interfaces,
            Role::Unpublished(it) => &it.interfaces,
            _ => &[],
        }
    }

    /// What the catalogue says of its feature.
    pub fn about(&self) -> Option<&'p About> {
        match self.role {
            Role::EntryPoint(about) | Role::Sink(about) => Some(about),
            Role::Operation(it) => Some(&it.about),
            Role::Getter(it) | Role::Setter(it) => Some(&it.about),
            Role::Unpublished(it) => Some(&it.about),
            Role::Standard(_) => None,
        }
    }

    /// Who may call it in C++ (6.1.4.6b, 6.1.4.7d).
    pub fn access(&self) -> Access {
        let is_public = matches!(self.role, Role::EntryPoint(_) | Role::Sink(_)) || !self.interfaces().is_empty();
        self.about().filter(|_| !is_public).map_or(Access::Public, |about| about.access)
    }

    /// `receiver` is the first parameter of a C function.
    pub fn signature(&self, name: &str, receiver: Option<&str>) -> String {
        let own = self.parameters.iter().map(|(ty, name)| declare(ty, name));
        self.with_parameters(name, receiver.map(str::to_owned).into_iter().chain(own).collect(), receiver.is_none())
    }

    /// Its signature in its class, with the defaults of its parameters.
    pub fn declaration(&self) -> String {
        let parameter = |(at, (ty, name)): (usize, &(String, String))| match self.defaults.get(at) {
            Some(Some(default)) => format!("{} = {default}", declare(ty, name)),
            _ => declare(ty, name),
        };
        self.with_parameters(&self.identifier, self.parameters.iter().enumerate().map(parameter).collect(), true)
    }

    fn with_parameters(&self, name: &str, parameters: Vec<String>, is_member: bool) -> String {
        let constant = if self.is_const() && is_member { " const" } else { "" };
        let start =
            if self.is_constructor() { name.into() } else { declare(self.result.as_deref().unwrap_or("void"), name) };
        format!("{start}({}){constant}", parameters.join(", "))
    }

    /// Its parameters as the arguments of another call, after `first`.
    pub fn arguments(&self, first: Option<&str>) -> String {
        first.into_iter().chain(self.parameters.iter().map(|(_, name)| &**name)).collect::<Vec<_>>().join(", ")
    }

    pub fn comment(&self) -> String {
        let (role, about, raises) = match self.role {
            Role::EntryPoint(about) => ("The entry point", about, &[][..]),
            Role::Sink(about) => ("The event sink", about, &[][..]),
            Role::Operation(it) => ("The operation", &it.about, &it.raises[..]),
            Role::Getter(it) => ("Reads the property", &it.about, &it.raises[..]),
            Role::Setter(it) => ("Sets the property", &it.about, &it.raises[..]),
            Role::Unpublished(it) => return comment(&it.about.description),
            Role::Standard(_) => return String::new(),
        };
        let raises = if raises.is_empty() { String::new() } else { format!("It may throw {}.", raises.join(", ")) };
        comment(&format!("{role} `{}`. {}", about.name, about.description)) + &comment(&raises)
    }

    /// The body of an accessor whose property has an attached field. `place` says where a field is.
    pub fn attached(&self, place: impl Fn(usize) -> String) -> Option<String> {
        let (Role::Getter(property) | Role::Setter(property)) = self.role else { return None };
        Some(self.accessor_of(&place(property.attached?), property.ty == Ty::Primitive(PrimitiveKind::String8)))
    }

    /// The body of the getter or the setter of a field. With `is_text`, that is a string which stands for a String8.
    pub fn accessor_of(&self, field: &str, is_text: bool) -> String {
        let by_pointer = |ty: &CppType| ty.indirection == Indirection::Pointer;
        let by_pointer = self.declared.is_some_and(|it| it.types().any(by_pointer));
        match (self.parameters.is_empty(), is_text) {
            (true, true) => format!("return {field}.internalString;"),
            (false, true) => format!("__builtin_strncpy({field}.internalString, value, sizeof {field} - 1);"),
            (true, false) => format!("return {}{field};", if by_pointer { "&" } else { "" }),
            (false, false) => format!("{field} = {}value;", if by_pointer { "*" } else { "" }),
        }
    }
}

impl<'p> Spelling<'p> {
    pub fn invokables(&self, operations: &'p [Operation], properties: &'p [Property]) -> Vec<Method<'p>> {
        let mut all = Vec::new();
        let is_declared = self.form != Form::Pending;
        for operation in operations {
            if is_declared {
                all.push(self.declared_method(Role::Operation(operation), &operation.declaration));
                continue;
            }
            // C has no namespace to keep a type apart from a parameter, so there its name must be free.
            let mut names = scope();
            let types = operation.parameters.iter().map(|it| it.ty).chain(operation.result).map(|ty| self.ty(ty));
            let own = ["self", "component", "result"].map(str::to_owned);
            own.into_iter().chain(types).filter(|_| self.dialect == Dialect::C).for_each(|name| _ = names.claim(&name));
            let parameters = operation.parameters.iter().map(|parameter| {
                let ty = self.ty(parameter.ty);
                // Table 6-5.
                (
                    if parameter.direction == Direction::In { ty } else { declare(&ty, "*") },
                    claim(&mut names, &parameter.name),
                )
            });
            all.push(Method::new(
                Role::Operation(operation),
                parameters.collect(),
                operation.result.map(|ty| self.ty(ty)),
            ));
        }
        for property in properties {
            let ty = self.ty(property.ty);
            let [getter, setter] = match &property.accessors {
                [getter, setter] if is_declared => [
                    self.declared_method(Role::Getter(property), getter),
                    self.declared_method(Role::Setter(property), setter),
                ],
                _ => [
                    Method::new(Role::Getter(property), Vec::new(), Some(ty.clone())),
                    Method::new(Role::Setter(property), vec![(ty, "value".into())], None),
                ],
            };
            all.extend((property.access != AccessKind::WriteOnly).then_some(getter));
            all.extend((property.access != AccessKind::ReadOnly).then_some(setter));
        }
        all
    }

    /// Entry points, then sinks, then the rest. They have no identifiers yet.
    pub fn methods(&self, model: &'p Model) -> Vec<Method<'p>> {
        let (in_cpp, one) = (self.dialect == Dialect::Cpp, |ty: &str, name: &str| (ty.to_owned(), name.to_owned()));
        let mut all: Vec<_> =
            model.entry_points.iter().map(|it| Method::new(Role::EntryPoint(it), Vec::new(), None)).collect();
        for sink in &model.event_sinks {
            let sender = in_cpp.then(|| one("Smp::IObject *", "sender"));
            let parameters = sender.into_iter().chain(sink.argument.map(|ty| one(&self.ty(ty), "value")));
            all.push(Method::new(Role::Sink(&sink.about), parameters.collect(), None));
        }
        all.extend(self.invokables(&model.operations, &model.properties));
        all.extend(self.unpublished(&model.extras.methods));
        for (has, name, ty, parameter) in [
            (model.persistent, "Store", "Smp::IStorageWriter *", "writer"),
            (model.persistent, "Restore", "Smp::IStorageReader *", "reader"),
            (model.linking, "RemoveLinks", "const Smp::IComponent *", "target"),
        ] {
            all.extend((has && in_cpp).then(|| Method::new(Role::Standard(name), vec![one(ty, parameter)], None)));
        }
        all
    }

    /// How many interfaces declare a method. A model's property may have an accessor that theirs lacks.
    pub fn declarations(&self, method: &Method) -> usize {
        let (name, lacking) = match method.role {
            Role::Getter(it) => (&it.about.name, AccessKind::WriteOnly),
            Role::Setter(it) => (&it.about.name, AccessKind::ReadOnly),
            _ => return method.interfaces().len(),
        };
        let properties = method.interfaces().iter().flat_map(|&at| &self.plan.interfaces[at].properties);
        properties.filter(|it| it.about.name == *name && it.access != lacking).count()
    }

    /// The interfaces of a model through which a reference reaches a method: those that declare or inherit it.
    pub fn through(&self, model: &Model, method: &Method) -> Vec<usize> {
        let (mut all, mut found) = (model.interfaces.clone(), Vec::new());
        // Each stands after its bases.
        all.sort_unstable();
        for at in all {
            if method.interfaces().contains(&at)
                || self.plan.interfaces[at].bases.iter().any(|base| found.contains(base))
            {
                found.push(at);
            }
        }
        found
    }

    /// The body of a function that does nothing.
    pub fn empty_body(&self, method: &Method) -> String {
        if let Some(declared) = method.declared {
            return self.first_body(declared, "");
        }
        let ty = match method.role {
            Role::Operation(it) => it.result,
            Role::Getter(it) => Some(it.ty),
            _ => None,
        };
        let Some(ty) = ty else { return String::new() };
        let zero = match self.dialect {
            _ if ty == Ty::Primitive(PrimitiveKind::String8) => "\"\"".into(),
            Dialect::C if self.shape(ty).is_none() => "0".into(),
            Dialect::C => format!("({}){{}}", self.ty(ty)),
            Dialect::Cpp => "{}".into(),
        };
        format!("    return {};\n", self.first_literal(ty).unwrap_or(zero))
    }
}
