//! How clause 6.1 declares things in C++. Only code that has the standard's own form needs this.

use smpw_smdl::model::{FeatureKind, Named, TypeKind, Value, ValueKind, Visibility};
use smpw_smdl::{Diagnostics, FeatureRef, TypeRef};
use smpw_types::{AccessKind, AnySimple, Direction, PrimitiveKind};

use super::planner::{Planner, one_line, plain};
use super::{About, Field};

/// Table 6-7, in the order of `OperatorKind`.
const OPERATORS: [&str; 21] =
    ["", "+", "-", "=", "+=", "-=", "*=", "/=", "%=", ">", "<", "==", "<=", ">=", "!=", "[]", "+", "-", "*", "/", "%"];

/// A type with its specifiers.
#[derive(Clone, Debug, PartialEq)]
pub struct CppType {
    /// What is left without them.
    pub base: Base,
    /// Whether that is `const`.
    pub constant: bool,
    /// Whether the catalogue's type is a pointer to the base.
    pub is_value_reference: bool,
    /// What follows the type.
    pub indirection: Indirection,
}

/// A type without specifiers.
#[derive(Clone, Debug, PartialEq)]
pub enum Base {
    /// One of Table 5-1.
    Primitive(PrimitiveKind),
    /// A type of a catalogue or of the standard, by its qualified name.
    Named(String),
    /// A native type.
    Native {
        /// Its qualified name in C++.
        spelling: String,
        /// The header that declares it, if there is one.
        location: String,
    },
}

/// `*`, `&` or neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "C++ calls them so")]
pub enum Indirection {
    None,
    Pointer,
    Reference,
}

/// A parameter of a method.
#[derive(Clone, Debug)]
pub struct CppParameter {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: CppType,
    /// Its default.
    pub default: Option<DefaultArgument>,
}

/// The default of a parameter.
#[derive(Clone, Debug)]
pub enum DefaultArgument {
    /// A simple value.
    Value(AnySimple),
    /// C++, as a catalogue of 2025 gives it.
    Code(String),
}

/// A method: an operation, an operator, a constructor, or an accessor of a property.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    /// Its identifier, which overloads share. That of a constructor is empty.
    pub name: String,
    /// Its result.
    pub result: Option<CppType>,
    /// Its parameters.
    pub parameters: Vec<CppParameter>,
    /// Whether it leaves its object alone.
    pub is_const: bool,
    /// Whether it needs no object.
    pub is_static: bool,
    /// Whether it can be overridden.
    pub is_virtual: bool,
    /// Whether it must be.
    pub is_abstract: bool,
}

/// A method that is declared but not published: one of a class, or one with a type that no sandbox can pass on.
#[derive(Clone, Debug)]
pub struct Unpublished {
    /// What the catalogue says of its feature.
    pub about: About,
    /// Its declaration.
    pub declaration: Declaration,
    /// The interfaces that declare it, in [`Plan::interfaces`](super::Plan::interfaces).
    pub interfaces: Vec<usize>,
    /// In a class, the name of the field that it gets or sets.
    pub attached: Option<String>,
}

/// An association (6.1.4.4).
#[derive(Clone, Debug)]
pub struct CppAssociation {
    /// Its name.
    pub about: About,
    /// Its type.
    pub ty: CppType,
}

/// What a class, an exception or a model declares beyond the data that is published.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// Its unpublished methods. A model has those that it inherits too.
    pub methods: Vec<Unpublished>,
    /// Its own associations.
    pub associations: Vec<CppAssociation>,
    /// The own static fields of a value type.
    pub statics: Vec<Field>,
    /// The class that its `BaseClass` attribute names.
    pub base_class: Option<String>,
    /// Whether a class or an exception is abstract.
    pub is_abstract: bool,
    /// Whether a class has the `NoConstructor` attribute.
    pub no_constructor: bool,
}

impl<'a> Planner<'a> {
    fn choice(&self, element: &Named, attribute: &str) -> Option<bool> {
        self.types.attribute(element, attribute).map(|value| value == AnySimple::Bool(true))
    }

    /// Tables 6-4 to 6-6. `direction` is that of a parameter; the others are mapped as a result is.
    fn cpp_type(&mut self, ty: TypeRef<'a>, element: &Named, direction: Direction) -> Option<CppType> {
        let is_value_reference = matches!(ty.kind, TypeKind::ValueReference { .. });
        let is_native = matches!(ty.kind, TypeKind::Native { .. });
        let is_input = direction == Direction::In;
        let usual = match direction {
            Direction::In if ty.kind.is_reference() => Indirection::Reference,
            Direction::Out | Direction::InOut if !is_value_reference => Indirection::Pointer,
            _ if ty.kind.is_reference() => Indirection::Pointer,
            _ => Indirection::None,
        };
        let indirection = match (self.choice(element, "ByPointer"), self.choice(element, "ByReference"), usual) {
            (Some(true), _, _) => Indirection::Pointer,
            (_, Some(true), _) => Indirection::Reference,
            (Some(false), _, Indirection::Pointer) | (_, Some(false), Indirection::Reference) => Indirection::None,
            _ => usual,
        };
        let constant = self.choice(element, "Const").unwrap_or(is_input && (is_native || ty.kind.is_reference()));
        let target = if is_value_reference { ty.inner()? } else { ty };
        let base = match &target.get().kind {
            TypeKind::Primitive { .. } => Base::Primitive(target.primitive()?),
            TypeKind::Native { platforms } => {
                let platform = platforms.iter().find(|it| it.name.eq_ignore_ascii_case("cpp")).or(platforms.first())?;
                let parts = [one_line(&platform.namespace), one_line(&platform.ty)];
                let spelling = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("::");
                Base::Native { spelling, location: one_line(&platform.location) }
            }
            _ => {
                self.mentioned.push(target);
                Base::Named(self.identity(target).qualified())
            }
        };
        Some(CppType { base, constant, is_value_reference, indirection })
    }

    /// A method with the specifiers that operations and properties have in common.
    fn specified(&self, feature: FeatureRef<'a>, name: String) -> Declaration {
        let in_interface = feature.owner().kind == TypeKind::Interface;
        // A model cannot be asked through an interface for what needs no object.
        let is_static = feature.flag("Static") && !in_interface;
        let is_abstract = in_interface || !is_static && feature.flag("Abstract");
        let is_virtual = self.choice(&feature.named, "Virtual").unwrap_or(feature.owner().kind.is_reference());
        let is_virtual = is_abstract || is_virtual && !is_static;
        Declaration { name, is_static, is_virtual, is_abstract, ..Declaration::default() }
    }

    /// 6.1.4.7.
    pub(super) fn declare_operation(&mut self, feature: FeatureRef<'a>) -> Option<Declaration> {
        let FeatureKind::Operation { parameters, .. } = &feature.get().kind else { return None };
        let operator = match self.types.attribute(&feature.named, "Operator") {
            Some(AnySimple::Int32(kind @ 1..)) => OPERATORS.get(kind as usize),
            _ => None,
        };
        let mut declaration = Declaration::default();
        if !feature.flag("Constructor") {
            let name = operator.map_or_else(|| plain(feature.name()), |sign| format!("operator{sign}"));
            declaration = self.specified(feature, name);
            declaration.is_const = feature.flag("Const") && !declaration.is_static;
        }
        for parameter in parameters {
            let resolved = self.types.resolve(&parameter.ty)?;
            let ty = self.cpp_type(resolved, &parameter.named, parameter.direction)?;
            if parameter.direction == Direction::Return {
                declaration.result = Some(ty);
            } else {
                let default = parameter.default.as_ref().and_then(|value| default_argument(resolved, &ty, value));
                declaration.parameters.push(CppParameter { name: plain(&parameter.named.name), ty, default });
            }
        }
        // C++ has defaults for the last parameters alone.
        let required = declaration.parameters.iter().rposition(|it| it.default.is_none()).unwrap_or(0);
        declaration.parameters[..required].iter_mut().for_each(|parameter| parameter.default = None);
        Some(declaration)
    }

    /// The getter and the setter (6.1.4.6), whatever the property's access.
    pub(super) fn declare_accessors(&mut self, feature: FeatureRef<'a>) -> Option<[Declaration; 2]> {
        let ty = self.cpp_type(feature.ty()?, &feature.named, Direction::Return)?;
        let name = plain(feature.name());
        let mut getter = self.specified(feature, format!("get_{name}"));
        getter.is_const = feature.flag("ConstGetter") && !getter.is_static;
        getter.result = Some(ty.clone());
        let mut setter = self.specified(feature, format!("set_{name}"));
        setter.parameters.push(CppParameter { name: "value".into(), ty, default: None });
        Some([getter, setter])
    }

    /// The methods of a feature, if the simulator is not told of it.
    fn unpublished(&mut self, of: TypeRef<'a>, feature: FeatureRef<'a>) -> Vec<Unpublished> {
        let in_component = of.kind.is_reference();
        let (types, declarations) = match &feature.get().kind {
            FeatureKind::Operation { .. } if in_component && feature.flag("Constructor") => return Vec::new(),
            FeatureKind::Operation { parameters, .. } => {
                let types = parameters.iter().map(|it| self.types.resolve(&it.ty)).collect();
                (types, Vec::from_iter(self.declare_operation(feature)))
            }
            FeatureKind::Property { access, .. } => {
                let Some([getter, setter]) = self.declare_accessors(feature) else { return Vec::new() };
                let accessors = match access {
                    AccessKind::ReadOnly => vec![getter],
                    AccessKind::WriteOnly => vec![setter],
                    AccessKind::ReadWrite => vec![getter, setter],
                };
                (vec![feature.ty()], accessors)
            }
            _ => return Vec::new(),
        };
        if in_component && types.into_iter().all(|ty| ty.is_some_and(|ty| self.argument(feature, ty).is_some())) {
            return Vec::new();
        }
        let about = self.about(of, feature, feature.name().to_owned());
        let owner = feature.owner();
        let interfaces = Vec::from_iter((owner.kind == TypeKind::Interface).then(|| self.interface(owner)));
        let attached = feature.attached_field().filter(|_| !in_component).map(|field| plain(field.name()));
        let method = |declaration| Unpublished {
            about: about.clone(),
            declaration,
            interfaces: interfaces.clone(),
            attached: attached.clone(),
        };
        declarations.into_iter().map(method).collect()
    }

    /// `owners` declare its methods: itself, and for a model all that it derives from.
    pub(super) fn extras(&mut self, ty: TypeRef<'a>, owners: &[TypeRef<'a>]) -> Extras {
        let mut extras = Extras {
            is_abstract: matches!(
                ty.kind,
                TypeKind::Class { is_abstract: true } | TypeKind::Exception { is_abstract: true }
            ),
            no_constructor: self.types.flag(&ty.named, "NoConstructor"),
            ..Extras::default()
        };
        if let Some(AnySimple::String8(name)) = self.types.attribute(&ty.named, "BaseClass") {
            extras.base_class = Some(one_line(&name)).filter(|name| !name.is_empty());
        }
        for feature in owners.iter().copied().flat_map(TypeRef::features) {
            for method in self.unpublished(ty, feature) {
                match extras.methods.iter_mut().find(|known| known.declaration.is_overridden_by(&method.declaration)) {
                    Some(known) => {
                        known.about = method.about;
                        known.interfaces.extend(method.interfaces);
                    }
                    None => extras.methods.push(method),
                }
            }
        }
        for feature in ty.features() {
            match feature.kind {
                FeatureKind::Association { .. } => {
                    let declared = feature.ty().and_then(|it| self.cpp_type(it, &feature.named, Direction::Return));
                    let about = self.about(ty, feature, feature.name().to_owned());
                    extras.associations.extend(declared.map(|ty| CppAssociation { about, ty }));
                }
                FeatureKind::Field { .. } if feature.flag("Static") && ty.kind.is_value() => {
                    extras.statics.extend(self.field(ty, feature, plain(feature.name())));
                }
                _ => {}
            }
        }
        extras
    }
}

impl Declaration {
    fn is_overridden_by(&self, other: &Self) -> bool {
        let types = |of: &Self| of.parameters.iter().map(|it| it.ty.clone()).collect::<Vec<_>>();
        (&self.name, self.is_const) == (&other.name, other.is_const) && types(self) == types(other)
    }

    /// The types of its result and its parameters.
    pub fn types(&self) -> impl Iterator<Item = &CppType> {
        self.result.iter().chain(self.parameters.iter().map(|it| &it.ty))
    }
}

fn default_argument(ty: TypeRef, declared: &CppType, value: &Value) -> Option<DefaultArgument> {
    match &value.kind {
        ValueKind::Unparsed { kind: None, text } if !text.is_empty() => Some(DefaultArgument::Code(one_line(text))),
        // A literal has no address, and binds to no reference that may change it.
        _ if declared.indirection == Indirection::Pointer || !ty.kind.is_simple() => None,
        _ if declared.indirection == Indirection::Reference && !declared.constant => None,
        _ => ty.assignments(value, &mut Diagnostics::new()).pop().map(|part| DefaultArgument::Value(part.value)),
    }
}

/// That of a feature which states none is private (6.1.3a).
pub(super) fn visibility(feature: FeatureRef) -> Access {
    match feature.visibility {
        Some(Visibility::Public | Visibility::Package) => Access::Public,
        Some(Visibility::Protected) => Access::Protected,
        Some(Visibility::Private) | None => Access::Private,
    }
}

/// Who may use a member (Table 6-3).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "C++ calls them so")]
pub enum Access {
    Public,
    Protected,
    #[default]
    Private,
}
