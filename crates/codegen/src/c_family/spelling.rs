//! Identifiers, types, literals and comments.

use std::collections::{HashMap, HashSet};

use smpw_types::{AnySimple, FieldFlags, PrimitiveKind, ViewKind, printable};

use super::Dialect;
use crate::names::Scope;
use crate::plan::{Assignment, Constant, Field, Identity, Plan, Shape, Step, Ty};

/// Keywords that SMP allows as names, and what the libraries' headers define as macros or use without a namespace.
const RESERVED: &str = "char8_t concept consteval constinit co_await co_return co_yield requires typeof typeof_unqual \
    DOMAIN OVERFLOW UNDERFLOW assert errno offsetof stdin stdout stderr unix linux \
    size_t int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t std Smp Smpw Initialise Finalise";
/// The constants that the common headers of the C library define as macros, as `clang -dM -E` lists them for WASI.
const MACROS: &str = include_str!("macros.txt");
/// What every component has in C++.
const INHERITED: &str = "GetName GetDescription GetParent smpHandle Publish Configure Connect Disconnect GetState GetUuid \
    GetSimulator Invoke Store Restore RemoveLinks AddField AddEntryPoint AddEventSink AddEventSource AddReference \
    AddContainer AddFailure uuid Interface";

/// A type's name.
pub(super) struct Item {
    /// Its namespaces. C has none: they are part of its name.
    pub scope: Vec<String>,
    pub name: String,
    /// The names of its UUID, and of what goes with it: a description, a proxy or a generated base.
    pub uuid: String,
    pub companion: String,
    /// Its files, without their endings.
    pub file: String,
}

impl Item {
    /// The full name of something beside it.
    pub fn beside(&self, name: &str) -> String {
        self.scope
            .iter()
            .map(|namespace| format!("::{namespace}"))
            .chain(self.scope.first().map(|_| "::".into()))
            .collect::<String>()
            + name
    }

    pub fn path(&self) -> String {
        self.beside(&self.name)
    }

    /// Code inside its namespaces.
    pub fn enclose(&self, code: &str) -> String {
        format!("namespace {0} {{\n\n{1}\n\n}} // namespace {0}\n", self.scope.join("::"), code.trim())
    }
}

pub(super) struct Spelling<'p> {
    pub plan: &'p Plan,
    pub dialect: Dialect,
    pub values: Vec<Item>,
    pub interfaces: Vec<Item>,
    pub models: Vec<Item>,
    /// For each value type, the identifiers of its literals or its fields.
    pub parts: Vec<Vec<String>>,
    /// The value types that something has, which an exception seldom is.
    pub used: HashSet<usize>,
    /// In C, all identifiers outside structs. In C++, what no member may be called.
    pub taken: Scope,
}

/// A scope in which only what the language and its libraries have taken is.
pub(super) fn scope() -> Scope {
    Scope::without(RESERVED.split_whitespace().chain(MACROS.split_whitespace()))
}

/// Takes an identifier. The SDK's macros and functions start with its name, so none does.
pub(super) fn claim(scope: &mut Scope, name: &str) -> String {
    let clashes = ["SMP_", "SMPW_", "smp_"].iter().any(|start| name.starts_with(start));
    scope.claim(&if clashes { format!("own_{name}") } else { name.into() })
}

#[derive(Default)]
struct Namer {
    /// By the namespaces of the catalogue.
    scopes: HashMap<Vec<String>, Scope>,
    namespaces: HashMap<Vec<String>, String>,
    /// In lower case, since a file system may not tell cases apart.
    files: Scope,
}

impl Namer {
    fn claim(&mut self, within: &[String], name: &str) -> String {
        claim(self.scopes.entry(within.to_vec()).or_insert_with(scope), name)
    }

    fn item(&mut self, id: &Identity, dialect: Dialect, companion: &str) -> Item {
        let (within, name) = match dialect {
            Dialect::C => (&[][..], id.qualified().replace("::", "_")),
            Dialect::Cpp => (&id.scope[..], id.name.clone()),
        };
        let mut scope = Vec::new();
        for depth in 0..within.len() {
            if !self.namespaces.contains_key(&within[..=depth]) {
                let claimed = self.claim(&within[..depth], &within[depth]);
                self.namespaces.insert(within[..=depth].to_vec(), claimed);
            }
            scope.push(self.namespaces[&within[..=depth]].clone());
        }
        let name = self.claim(within, &name);
        let uuid = self.claim(within, &if within.is_empty() { format!("{name}_UUID") } else { format!("Uuid_{name}") });
        let companion = self.claim(within, &format!("{name}{companion}"));
        let file = scope.iter().chain([&name]).map(String::as_str).collect::<Vec<_>>().join("/");
        let suffix = self.files.claim(&file.to_lowercase()).split_off(file.trim_end_matches('_').len());
        Item { file: format!("{}{suffix}", file.trim_end_matches('_')), scope, name, uuid, companion }
    }
}

impl<'p> Spelling<'p> {
    pub fn new(plan: &'p Plan, dialect: Dialect) -> Self {
        let (mut namer, in_c) = (Namer::default(), dialect == Dialect::C);
        // A class cannot have a method of its own name.
        for model in plan.models.iter().filter(|it| !in_c && (it.persistent || it.linking)) {
            if ["Store", "Restore", "RemoveLinks"].contains(&&*model.id.name) {
                namer.claim(&model.id.scope, &model.id.name);
            }
        }
        // Models choose first, since the user's files are named after them.
        let models: Vec<_> =
            plan.models.iter().map(|it| namer.item(&it.id, dialect, if in_c { "_model" } else { "Gen" })).collect();
        let interfaces: Vec<_> = plan.interfaces.iter().map(|it| namer.item(&it.id, dialect, "Proxy")).collect();
        let values: Vec<_> = plan.values.iter().map(|it| namer.item(&it.id, dialect, "_type")).collect();
        let mut taken = if in_c { namer.scopes.remove(&[][..]).unwrap_or_else(scope) } else { scope() };
        if !in_c {
            let classes = models.iter().chain(&interfaces).flat_map(|it| [&*it.name, &*it.companion]);
            INHERITED
                .split_whitespace()
                .chain(classes)
                .collect::<HashSet<_>>()
                .into_iter()
                .for_each(|name| _ = taken.claim(name));
        }
        let mut parts = Vec::<Vec<String>>::new();
        for (value, item) in plan.values.iter().zip(&values) {
            let mut names = scope();
            parts.push(match &value.shape {
                Shape::Enumeration(all) if in_c => {
                    all.iter().map(|it| claim(&mut taken, &format!("{}_{}", item.name, it.name))).collect()
                }
                Shape::Enumeration(all) => all.iter().map(|it| claim(&mut names, &it.name)).collect(),
                Shape::Structure(structure) => {
                    let mut all = structure.base.map(|base| parts[base].clone()).unwrap_or_default();
                    all.iter().chain([&item.name]).for_each(|name| _ = names.claim(name));
                    all.extend(structure.fields[all.len()..].iter().map(|it| claim(&mut names, &it.about.name)));
                    all
                }
                _ => Vec::new(),
            });
        }
        Self { plan, dialect, values, interfaces, models, parts, used: used(plan), taken }
    }

    /// Whether the C++ headers have this value type of the standard.
    pub fn is_standard(&self, index: usize) -> bool {
        let value = &self.plan.values[index];
        self.dialect == Dialect::Cpp
            && value.id.scope.first().is_some_and(|first| first == "Smp")
            && value.id.scope.last().is_some_and(|last| last != "Attributes")
            && !value.own
            && matches!(value.shape, Shape::Enumeration(_) | Shape::Integer { .. })
    }

    /// Whether a type is an exception that is only ever thrown.
    pub fn is_only_thrown(&self, index: usize) -> bool {
        matches!(&self.plan.values[index].shape, Shape::Structure(it) if it.exception) && !self.used.contains(&index)
    }

    pub fn ty(&self, ty: Ty) -> String {
        use PrimitiveKind::*;
        match ty {
            Ty::Object => "smp_object".into(),
            Ty::Value(index) if self.is_standard(index) => self.plan.values[index].id.qualified(),
            Ty::Value(index) => self.values[index].path(),
            Ty::Primitive(kind) if self.dialect == Dialect::Cpp => format!("Smp::{}", kind.name()),
            Ty::Primitive(Char8) => "char".into(),
            Ty::Primitive(Bool) => "bool".into(),
            Ty::Primitive(Float32) => "float".into(),
            Ty::Primitive(Float64) => "double".into(),
            Ty::Primitive(String8) => "const char *".into(),
            Ty::Primitive(Duration | DateTime) => "int64_t".into(),
            Ty::Primitive(integer) => format!("{}_t", integer.name().to_lowercase()),
        }
    }

    /// What the SDK knows a type by: its description in C, and its UUID in C++.
    pub fn registered(&self, ty: Ty) -> String {
        match (ty, self.dialect) {
            (Ty::Object, _) => self.registered(Ty::Primitive(PrimitiveKind::UInt32)),
            (Ty::Primitive(PrimitiveKind::DateTime), Dialect::C) => "smp_date_time".into(),
            (Ty::Primitive(kind), Dialect::C) => format!("smp_{}", kind.name().to_lowercase()),
            (Ty::Primitive(kind), Dialect::Cpp) => format!("Smp::Uuids::Uuid_{}", kind.name()),
            (Ty::Value(index), Dialect::C) => self.values[index].companion.clone(),
            (Ty::Value(index), _) if self.is_standard(index) => {
                format!("Smp::Uuid(\"{}\")", self.plan.values[index].id.uuid)
            }
            (Ty::Value(index), _) => self.values[index].beside(&self.values[index].uuid),
        }
    }

    pub fn shape(&self, ty: Ty) -> Option<&'p Shape> {
        if let Ty::Value(index) = ty { Some(&self.plan.values[index].shape) } else { None }
    }

    /// The initialiser of a simple value.
    pub fn literal(&self, ty: Ty, value: &AnySimple) -> String {
        let plain = primitive(value);
        match (ty, self.shape(ty)) {
            (_, Some(Shape::String { .. })) => format!("{{{plain}}}"),
            (Ty::Value(index), Some(Shape::Enumeration(all))) => {
                let at = all.iter().position(|it| AnySimple::from(it.value) == *value).unwrap_or_default();
                match self.dialect {
                    Dialect::C => self.parts[index][at].clone(),
                    Dialect::Cpp => format!("{}::{}", self.ty(ty), self.parts[index][at]),
                }
            }
            _ => plain,
        }
    }

    /// The first literal of an enumeration, which is its default, unless zeros stand for that.
    pub fn first_literal(&self, ty: Ty) -> Option<String> {
        let Some(Shape::Enumeration(all)) = self.shape(ty) else { return None };
        all.first().filter(|first| first.value != 0).map(|first| self.literal(ty, &first.value.into()))
    }

    /// The statements that give `place` its default.
    pub fn assignments(&self, place: &str, default: &[Assignment]) -> Vec<String> {
        let step = |step: &Step| match *step {
            Step::Field { of, index } => format!(".{}", self.parts[of][index]),
            Step::Item(index) => format!(".internalArray[{index}]"),
        };
        let statement = |Assignment { path, ty, value }: &Assignment| {
            let (path, literal) = (path.iter().map(step).collect::<String>(), self.literal(*ty, value));
            match self.dialect {
                Dialect::C if literal.starts_with('{') => format!("{place}{path} = ({}){literal};", self.ty(*ty)),
                _ => format!("{place}{path} = {literal};"),
            }
        };
        default.iter().map(statement).collect()
    }

    /// The default of a field, if an initialiser can give it.
    pub fn initialiser(&self, field: &Field) -> Option<String> {
        match &field.default[..] {
            [] => Some(self.first_literal(field.ty).unwrap_or("{}".into())),
            [only] if only.path.is_empty() => Some(self.literal(only.ty, &only.value)),
            _ => None,
        }
    }

    /// The constants that a class declares, or in C those named after `owner`.
    pub fn constants(&self, owner: &Item, all: &[Constant], names: &mut Scope) -> String {
        let mut code = String::new();
        for Constant { about, ty, value } in all {
            let (comment, value, ty) = (comment(&about.description), self.literal(*ty, value), self.ty(*ty));
            if self.dialect == Dialect::C {
                let name = claim(names, &format!("{}_{}", owner.name, about.name));
                code += &format!("{comment}#define {name} (({ty}){value})\n");
            } else if about.inherited_from.is_none() {
                code += &format!("{comment}static constexpr {ty} {} = {value};\n", claim(names, &about.name));
            }
        }
        code
    }
}

fn used(plan: &Plan) -> HashSet<usize> {
    let mut all = Vec::new();
    let invokables = plan.interfaces.iter().map(|it| (&it.operations, &it.properties));
    for (operations, properties) in invokables.chain(plan.models.iter().map(|it| (&it.operations, &it.properties))) {
        all.extend(operations.iter().flat_map(|it| it.parameters.iter().map(|it| it.ty).chain(it.result)));
        all.extend(properties.iter().map(|it| it.ty));
    }
    all.extend(
        plan.models
            .iter()
            .flat_map(|it| it.fields.iter().map(|it| it.ty).chain(it.associations.iter().map(|it| it.ty))),
    );
    let mut used: HashSet<_> =
        all.into_iter().filter_map(|ty| if let Ty::Value(index) = ty { Some(index) } else { None }).collect();
    // Each stands after its parts.
    for (index, value) in plan.values.iter().enumerate().rev() {
        let parts = match &value.shape {
            Shape::Array { item, .. } => vec![*item],
            Shape::Structure(it) if !it.exception || used.contains(&index) => {
                it.fields.iter().map(|it| it.ty).chain(it.base.map(Ty::Value)).collect()
            }
            _ => continue,
        };
        used.extend(parts.into_iter().filter_map(|ty| if let Ty::Value(index) = ty { Some(index) } else { None }));
    }
    used
}

pub(super) fn integer(value: i64) -> String {
    if value == i64::MIN { "INT64_MIN".into() } else { value.to_string() }
}

pub(super) fn real(value: f64) -> String {
    match value {
        _ if value.is_nan() => "__builtin_nan(\"\")".into(),
        f64::INFINITY => "__builtin_inf()".into(),
        f64::NEG_INFINITY => "-__builtin_inf()".into(),
        _ => format!("{value:?}"),
    }
}

fn primitive(value: &AnySimple) -> String {
    match value {
        AnySimple::Char8(byte) if byte.is_ascii_alphanumeric() => format!("'{}'", char::from(*byte)),
        AnySimple::Char8(byte) => format!("'\\{byte:03o}'"),
        AnySimple::Int64(number) => integer(*number),
        AnySimple::UInt64(number) => format!("{number}u"),
        AnySimple::Float32(number) if number.is_finite() => format!("{number:?}f"),
        AnySimple::Float32(number) => real((*number).into()),
        AnySimple::Float64(number) => real(*number),
        AnySimple::Duration(time) => integer(time.nanos()),
        AnySimple::DateTime(time) => integer(time.nanos()),
        AnySimple::String8(text) => quoted(text),
        other => other.to_string(),
    }
}

/// A string literal.
pub(super) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' | '?' => format!("\\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
        _ => c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// A line of comment, or nothing. A backslash at its end would take in the next line.
pub(super) fn comment(text: &str) -> String {
    let text = printable(text).replace("??", "? ?");
    let text = text.trim_end_matches(|c: char| c == '\\' || c.is_whitespace());
    if text.is_empty() { String::new() } else { format!("/// {text}\n") }
}

pub(super) fn indent(code: &str) -> String {
    code.lines().map(|line| if line.is_empty() { "\n".into() } else { format!("    {line}\n") }).collect()
}

/// The flags of `smp.h`.
pub(super) fn flags(FieldFlags { view, state, input, output }: FieldFlags) -> String {
    let view = (view != ViewKind::All).then(|| format!("SMP_VIEW_{view:?}").to_uppercase());
    let rest = [(input, "SMP_INPUT"), (output, "SMP_OUTPUT"), (!state, "SMP_TRANSIENT")];
    let all: Vec<_> = view.into_iter().chain(rest.into_iter().filter(|it| it.0).map(|it| it.1.to_owned())).collect();
    if all.is_empty() { "0".into() } else { all.join(" | ") }
}
