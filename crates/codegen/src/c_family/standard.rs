//! C++ in the standard's own form (clause 6.1), for packages with `smp`: how declarations are spelt.

mod crossing;
mod values;
pub(super) mod vendor;

use std::collections::BTreeSet;

use smpw_types::{PrimitiveKind, Uuid};

pub(super) use self::crossing::with_classes;
use super::methods::{Method, Role, declare};
use super::spelling::{Form, Item, Spelling, claim, comment, scope};
use crate::names::Scope;
use crate::plan::{
    About, Access, Base, CppAssociation, CppType, Declaration, DefaultArgument, Field, Indirection, Shape, Ty,
    Unpublished,
};

/// Where a type of the catalogues stands in the plan.
#[derive(Clone, Copy)]
pub(super) enum Position {
    Value(usize),
    Interface(usize),
    Model(usize),
}

/// What a header needs before its own declarations.
#[derive(Default)]
pub(super) struct Prelude {
    includes: BTreeSet<String>,
    forward: BTreeSet<String>,
}

impl Prelude {
    pub fn include(&mut self, file: &str) {
        self.includes.insert(format!("#include <{file}>\n"));
    }

    /// Declares a class or a struct that is beside an item.
    pub fn announce(&mut self, item: &Item, keyword: &str, name: &str) {
        self.forward.insert(format!("namespace {} {{ {keyword} {name}; }}\n", item.scope.join("::")));
    }

    /// Includes the header of a `BaseClass` attribute, which is named after the class, and gives the specifier.
    pub fn base_class(&mut self, name: &str) -> String {
        self.include(&format!("{}.h", name.trim_start_matches("::").replace("::", "/")));
        format!("public {name}")
    }

    pub fn text(&self) -> String {
        let gap = if self.forward.is_empty() { "" } else { "\n" };
        self.includes.iter().map(String::as_str).chain([gap]).chain(self.forward.iter().map(String::as_str)).collect()
    }
}

/// A UUID that is known when the code is compiled, in the one form that both issues of the standard take.
pub(super) fn uuid_literal(uuid: Uuid) -> String {
    let groups: Vec<_> = uuid.to_string().split('-').map(|group| format!("0x{group}")).collect();
    format!("{{{}}}", groups.join(", "))
}

impl<'p> Spelling<'p> {
    fn position(&self, ty: &CppType) -> Option<Position> {
        let Base::Named(name) = &ty.base else { return None };
        self.positions.get(name).copied().filter(|it| !matches!(*it, Position::Value(index) if self.is_standard(index)))
    }

    /// Whether a model's class is among the generated files.
    pub fn has_class(&self, model: usize) -> bool {
        self.form == Form::Vendor || self.classes.contains(&model)
    }

    fn item(&self, ty: &CppType) -> Option<&Item> {
        match self.position(ty)? {
            Position::Value(index) => Some(&self.values[index]),
            Position::Interface(index) => Some(&self.interfaces[index]),
            Position::Model(index) => self.has_class(index).then(|| &self.models[index]),
        }
    }

    /// A type without its specifiers.
    fn base(&self, ty: &CppType) -> String {
        match (&ty.base, self.item(ty)) {
            (_, Some(item)) => item.path(),
            (Base::Primitive(kind), _) => self.ty(Ty::Primitive(*kind)),
            (Base::Named(_), _) if self.position(ty).is_some() => "Smp::IComponent".into(),
            (Base::Named(name), _) => format!("::{name}"),
            (Base::Native { spelling, .. }, _) => spelling.clone(),
        }
    }

    pub fn cpp_type(&self, ty: &CppType) -> String {
        let base = self.base(ty);
        let named = match (ty.is_value_reference, ty.constant) {
            (true, true) => format!("{base} *const"),
            (true, false) => format!("{base} *"),
            (false, true) if !base.starts_with("const ") => format!("const {base}"),
            (false, _) => base,
        };
        match ty.indirection {
            Indirection::None => named,
            Indirection::Pointer => declare(&named, "*"),
            Indirection::Reference => declare(&named, "&"),
        }
    }

    /// What a type is to C++ when it tells overloads apart. Two typedefs of one type are not told apart.
    pub fn overload_type(&self, ty: &CppType) -> String {
        let primitive = match (&ty.base, self.position(ty)) {
            (Base::Primitive(kind), _) => Some(*kind),
            (_, Some(Position::Value(index))) => match self.plan.values[index].shape {
                Shape::Integer { primitive, .. } | Shape::Float { primitive, .. } => Some(primitive),
                _ => None,
            },
            _ => None,
        };
        let base = match primitive {
            Some(PrimitiveKind::Duration | PrimitiveKind::DateTime) => Base::Primitive(PrimitiveKind::Int64),
            Some(kind) => Base::Primitive(kind),
            None => ty.base.clone(),
        };
        self.cpp_type(&CppType { base, constant: ty.constant && ty.indirection != Indirection::None, ..ty.clone() })
    }

    /// `class` or `struct`, for the value types that have one.
    fn keyword(&self, value: usize) -> Option<&'static str> {
        match &self.plan.values[value].shape {
            Shape::Structure(it) if it.class => Some("class"),
            Shape::Structure(_) | Shape::Array { .. } | Shape::String { .. } => Some("struct"),
            _ => None,
        }
    }

    /// Makes a type known. With `whole`, a value type is complete; what could lead in a circle never is (6.1.2d).
    pub fn mention(&self, prelude: &mut Prelude, ty: &CppType, whole: bool) {
        if let Base::Native { location, .. } = &ty.base
            && !location.is_empty()
        {
            prelude.include(location.trim_matches(['<', '>', '"']));
        }
        let (Some(position), Some(item)) = (self.position(ty), self.item(ty)) else { return };
        let keyword = match position {
            Position::Value(index) if matches!(self.plan.values[index].shape, Shape::String { .. }) => None,
            Position::Value(index) => self.keyword(index).filter(|_| !whole),
            Position::Interface(_) | Position::Model(_) => Some("class"),
        };
        match keyword {
            Some(keyword) => prelude.announce(item, keyword, &item.name),
            None => prelude.include(&format!("{}.h", item.file)),
        }
    }

    /// The `#include`s with which all types of some methods are complete.
    pub fn includes_for(&self, methods: &[&Method]) -> String {
        let mut prelude = Prelude::default();
        let types = methods.iter().filter_map(|it| it.declared).flat_map(Declaration::types);
        for item in types.filter_map(|ty| self.item(ty)) {
            prelude.include(&format!("{}.h", item.file));
        }
        prelude.text()
    }

    /// What the declarations of some methods and associations need.
    pub fn prelude(&self, methods: &[Method], associations: &[CppAssociation], whole: bool) -> Prelude {
        let mut prelude = Prelude::default();
        for ty in methods.iter().filter_map(|it| it.declared).flat_map(Declaration::types) {
            self.mention(&mut prelude, ty, whole);
        }
        for CppAssociation { ty, .. } in associations {
            let is_held = ty.indirection == Indirection::None && !ty.is_value_reference;
            self.mention(&mut prelude, ty, whole || is_held);
        }
        prelude
    }

    /// A method as the catalogue declares it.
    pub fn declared_method(&self, role: Role<'p>, declaration: &'p Declaration) -> Method<'p> {
        let mut names = scope();
        let mut method = Method::new(role, Vec::new(), declaration.result.as_ref().map(|ty| self.cpp_type(ty)));
        method.declared = Some(declaration);
        for parameter in &declaration.parameters {
            method.parameters.push((self.cpp_type(&parameter.ty), claim(&mut names, &parameter.name)));
            method.overload_types.push(self.overload_type(&parameter.ty));
            method.defaults.push(parameter.default.as_ref().map(|default| self.argument(&parameter.ty, default)));
        }
        method
    }

    fn argument(&self, ty: &CppType, default: &DefaultArgument) -> String {
        match (default, &ty.base) {
            (DefaultArgument::Code(code), _) => code.clone(),
            (DefaultArgument::Value(value), Base::Named(name)) => match self.positions.get(name) {
                Some(Position::Value(index)) => self.literal(Ty::Value(*index), value),
                _ => "{}".into(),
            },
            (DefaultArgument::Value(value), _) => self.literal(Ty::Primitive(PrimitiveKind::Int32), value),
        }
    }

    /// The methods that an interface declares itself.
    pub fn interface_methods(&self, index: usize) -> Vec<Method<'p>> {
        let interface = &self.plan.interfaces[index];
        let mut methods = self.invokables(&interface.operations, &interface.properties);
        methods.extend(self.unpublished(&interface.unpublished));
        methods
    }

    pub fn unpublished(&self, methods: &'p [Unpublished]) -> Vec<Method<'p>> {
        let wanted = methods.iter().filter(|_| self.form != Form::Pending);
        wanted.map(|it| self.declared_method(Role::Unpublished(it), &it.declaration)).collect()
    }

    /// Who may use a member. In the pending form what is private is protected, as the user's class derives from it.
    pub fn access(&self, declared: Access) -> Access {
        if self.form == Form::Pending && declared == Access::Private { Access::Protected } else { declared }
    }

    /// `static` or `mutable`, where a variable has that attribute.
    pub fn storage(&self, about: &About) -> &'static str {
        match about {
            _ if self.form == Form::Pending => "",
            About { is_static: true, .. } => "static inline ",
            About { is_mutable: true, .. } => "mutable ",
            _ => "",
        }
    }

    pub fn association(&self, CppAssociation { about, ty }: &CppAssociation, names: &mut Scope) -> String {
        let member = declare(&self.cpp_type(ty), &claim(names, &about.name.replace('[', "_").replace(']', "")));
        format!("\n{}{}{member} = {{}};\n", comment(&about.description), self.storage(about))
    }

    /// The declaration of a field with its default, which needs no constructor.
    pub fn variable(&self, field: &Field, name: &str) -> String {
        let ty = self.ty(field.ty);
        let built = || {
            let statements = super::spelling::indent(&self.assignments("value", &field.default).join("\n"));
            format!("[] {{\n    {ty} value{{}};\n{statements}    return value;\n}}()")
        };
        let storage = self.storage(&field.about);
        format!("{storage}{ty} {name} = {}", self.initialiser(field).unwrap_or_else(built))
    }

    /// The body of a declared method that does nothing yet. `class` is the full name of its class.
    pub fn first_body(&self, declaration: &Declaration, class: &str) -> String {
        let Some(result) = &declaration.result else { return String::new() };
        let statement = match (result.indirection, &result.base, self.position(result)) {
            (Indirection::Reference, ..) if self.base(result) == class && !declaration.is_static => {
                "return *this;".into()
            }
            (Indirection::Reference, ..) => {
                format!(
                    "throw Smpw::Exception(\"NotImplemented\", \"\", \"{} is yet to be written\");",
                    declaration.name
                )
            }
            (Indirection::Pointer, ..) => "return nullptr;".into(),
            _ if result.is_value_reference => "return nullptr;".into(),
            (_, Base::Primitive(PrimitiveKind::String8), _) => "return \"\";".into(),
            (_, _, Some(Position::Value(index))) => {
                format!("return {};", self.first_literal(Ty::Value(index)).unwrap_or("{}".into()))
            }
            _ => "return {};".into(),
        };
        format!("    {statement}\n")
    }
}
