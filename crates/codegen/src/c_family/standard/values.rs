//! Structures, classes and exceptions (6.1.6), and the functions that register value types (6.1.5.1c, 6.1.6.1c).

use super::super::cpp_types::MethodNames;
use super::super::members::Members;
use super::super::methods::{Method, Role, declare};
use super::super::spelling::{Item, Spelling, claim, comment, indent, quoted, scope};
use super::super::stubs;
use super::Prelude;
use crate::plan::{Access, Field, Shape, Step, Structure, Ty};
use crate::{Folder, Result};

const REGISTRY: &str = "Smp::Publication::ITypeRegistry *registry";

impl<'p> Spelling<'p> {
    fn structure_at(&self, index: usize) -> Option<&'p Structure> {
        if let Shape::Structure(structure) = &self.plan.values[index].shape { Some(structure) } else { None }
    }

    /// The base that it has in C++. An exception that is also a value cannot be the base of one that is thrown.
    fn cpp_base(&self, index: usize) -> Option<usize> {
        self.structure_at(index)?.base.filter(|&base| self.is_only_thrown(base) == self.is_only_thrown(index))
    }

    /// Its register function, by its name in the type's namespace.
    fn register_function(&self, index: usize) -> String {
        let name = &self.values[index].name;
        if self.structure_at(index).is_some() { format!("{name}::_Register") } else { format!("_Register_{name}") }
    }

    /// What the header of a type that is no structure declares besides it.
    pub fn register_declaration(&self, index: usize) -> String {
        format!("\n\nvoid {}({REGISTRY});", self.register_function(index))
    }

    pub fn register_definition(&self, index: usize) -> String {
        let item = &self.values[index];
        let mut body = self.registration(index);
        if self.is_only_thrown(index) && self.structure_at(index).is_some_and(|it| !it.extras.is_abstract) {
            let name = quoted(&self.plan.values[index].id.name);
            body += &format!("Smpw::RegisterException<{}>({name});\n", item.path());
        }
        item.enclose(&format!("void {}({REGISTRY}) {{\n{}}}", self.register_function(index), indent(&body)))
    }

    pub fn register_call(&self, index: usize) -> String {
        format!("{}(registry);\n", self.values[index].beside(&self.register_function(index)))
    }

    /// The generated classes that must reach the hidden fields of a class: derived ones, which register them, and those
    /// whose fields have defaults for them.
    fn friends(&self, index: usize, prelude: &mut Prelude) -> String {
        let lineage = |start| std::iter::successors(Some(start), |&at| self.cpp_base(at));
        let reaches = |field: &Field| {
            let mut steps = field.default.iter().flat_map(|part| &part.path);
            steps.any(|step| matches!(*step, Step::Field { of, .. } if lineage(of).any(|base| base == index)))
        };
        let mut code = String::new();
        let mut befriend = |item: &Item, keyword: &str, name: &str| {
            prelude.announce(item, keyword, name);
            code += &format!("friend {keyword} {};\n", item.beside(name));
        };
        for (other, item) in self.values.iter().enumerate().filter(|(other, _)| *other != index) {
            let Some(structure) = self.structure_at(other) else { continue };
            let mut fields = structure.fields.iter().chain(&structure.extras.statics);
            if lineage(other).any(|base| base == index) || fields.any(reaches) {
                befriend(item, if structure.class { "class" } else { "struct" }, &item.name);
            }
        }
        for (_, item) in self.plan.models.iter().zip(&self.models).filter(|(it, _)| it.fields.iter().any(reaches)) {
            befriend(item, "class", &item.companion);
        }
        code
    }

    fn methods_of(&self, index: usize, structure: &'p Structure) -> Vec<Method<'p>> {
        let mut taken = scope();
        for name in self.parts[index].iter().chain([&self.values[index].name]) {
            taken.reserve(name);
        }
        let mut methods = MethodNames::among(taken).give(self.unpublished(&structure.extras.methods));
        for constructor in methods.iter_mut().filter(|it| it.is_constructor()) {
            constructor.identifier.clone_from(&self.values[index].name);
        }
        methods
    }

    /// The body of an accessor whose property has an attached field.
    fn accessor(&self, index: usize, structure: &Structure, method: &Method) -> Option<String> {
        let Role::Unpublished(unpublished) = method.role else { return None };
        let name = unpublished.attached.as_ref()?;
        let at = structure.fields.iter().rposition(|field| field.about.name == *name);
        let field =
            at.map(|at| &structure.fields[at]).or(structure.extras.statics.iter().find(|it| it.about.name == *name))?;
        let is_text = matches!(self.shape(field.ty), Some(Shape::String { .. }))
            && unpublished.declaration.types().any(|ty| matches!(ty.base, crate::plan::Base::Primitive(_)));
        let member = at.map_or(name, |at| &self.parts[index][at]);
        Some(method.accessor_of(&format!("{}::{member}", self.values[index].name), is_text))
    }

    /// The header of a structure, a class or an exception.
    pub fn compound_header(&self, index: usize, structure: &'p Structure) -> String {
        let (item, parts, extras) = (&self.values[index], &self.parts[index], &structure.extras);
        let methods = self.methods_of(index, structure);
        let mut prelude = self.prelude(&methods, &extras.associations, false);
        let base = self.cpp_base(index);
        let access = |declared| if structure.class { declared } else { Access::Public };
        let mut names = scope();
        for name in parts.iter().chain([&item.name]).chain(methods.iter().map(|it| &it.identifier)) {
            names.reserve(name);
        }

        let mut body = Members::default();
        body.add(Access::Public, &self.special_members(index, structure, &methods));
        body.add(Access::Public, &format!("static void _Register({REGISTRY});\n"));
        for constant in &structure.constants {
            body.add(access(constant.about.access), &self.constants(item, std::slice::from_ref(constant), &mut names));
        }
        for method in &methods {
            let ending = match self.accessor(index, structure, method) {
                Some(code) => format!(" {{ {code} }}"),
                None if method.declared.is_some_and(|it| it.is_abstract) => " = 0;".into(),
                None => ";".into(),
            };
            let declaration = format!("\n{}{}{}{ending}\n", method.comment(), method.specifier(), method.declaration());
            body.add(access(method.access()), &declaration);
        }
        let own =
            structure.fields.iter().zip(parts.iter().cloned()).skip(base.map_or(0, |base| self.parts[base].len()));
        let statics: Vec<_> =
            extras.statics.iter().map(|field| (field, claim(&mut names, &field.about.name))).collect();
        for (field, name) in own.chain(statics) {
            let declaration = format!("\n{}{};\n", comment(&field.about.description), self.variable(field, &name));
            body.add(access(field.about.access), &declaration);
        }
        for association in &extras.associations {
            body.add(association.about.access, &self.association(association, &mut names));
        }
        if self.is_only_thrown(index) {
            let parameters =
                "Smp::String8 name, Smp::String8 description, Smp::String8 message, const Smp::IObject *sender";
            let base = base.map_or("::Smpw::Exception".into(), |base| self.values[base].path());
            let constructor =
                format!("{}({parameters})\n    : {base}(name, description, message, sender) {{}}\n", item.name);
            body.add(Access::Protected, &constructor);
        }
        if structure.class && structure.fields.iter().any(|field| field.about.access != Access::Public) {
            body.add(Access::Private, &self.friends(index, &mut prelude));
        }

        let root = self.is_only_thrown(index).then(|| "::Smpw::Exception".to_owned());
        let mut bases =
            Vec::from_iter(base.map(|base| self.values[base].path()).or(root).map(|it| format!("public {it}")));
        bases.extend(extras.base_class.as_ref().map(|name| prelude.base_class(name)));
        let bases = if bases.is_empty() { String::new() } else { format!(" : {}", bases.join(", ")) };
        let keyword = if structure.class { "class" } else { "struct" };
        let id = &self.plan.values[index].id;
        let mut code = format!("{}{keyword} {}{bases} {{\n{}}};", comment(&id.description), item.name, body.code);
        if extras.is_abstract {
            code += &format!("\n\ninline {0}::~{0}() noexcept = default;", item.name);
        }
        let fields = structure.fields.iter().chain(&extras.statics).map(|it| it.ty);
        let types: Vec<_> =
            fields.chain(structure.constants.iter().map(|it| it.ty)).chain(base.map(Ty::Value)).collect();
        self.header_with(item, id, &types, &[], prelude, &code)
    }

    /// The constructors and the destructor that every class or exception has.
    fn special_members(&self, index: usize, structure: &Structure, methods: &[Method]) -> String {
        if !structure.class {
            return String::new();
        }
        let name = &self.values[index].name;
        let takes_nothing = |method: &Method| method.defaults.iter().all(Option::is_some);
        let mut code = String::new();
        if self.is_only_thrown(index) {
            code += &self.exception_constructors(index, structure);
        }
        if !methods.iter().any(|method| method.is_constructor() && takes_nothing(method)) {
            code += &match () {
                () if self.is_only_thrown(index) => format!("{name}() : {name}(nullptr, \"\") {{}}\n"),
                // A field or an argument of this type starts as one that is made without arguments.
                () if structure.extras.no_constructor && !self.used.contains(&index) => format!("{name}() = delete;\n"),
                () => format!("{name}() = default;\n"),
            };
        }
        let ending = if structure.extras.is_abstract { "0" } else { "default" };
        code + &format!("virtual ~{name}() noexcept = {ending};\n")
    }

    fn exception_constructors(&self, index: usize, structure: &Structure) -> String {
        let (id, name) = (&self.plan.values[index].id, &self.values[index].name);
        let start = "const Smp::IObject *_sender, Smp::String8 _message";
        let (travels_as, description) = (quoted(&id.name), quoted(&id.description));
        let mut code = format!("{name}({start})\n    : {name}({travels_as}, {description}, _message, _sender) {{}}\n");
        if !structure.fields.is_empty() {
            let fields = || structure.fields.iter().zip(&self.parts[index]);
            let parameters: Vec<_> = fields().map(|(field, name)| declare(&self.ty(field.ty), name)).collect();
            let assignments: String = fields().map(|(_, name)| format!("    this->{name} = {name};\n")).collect();
            let parameters = parameters.join(", ");
            code += &format!("{name}({start}, {parameters})\n    : {name}(_sender, _message) {{\n{assignments}}}\n");
        }
        code
    }

    /// Adds the methods that a class lacks to the user's file for it.
    pub fn write_class_stubs(&self, index: usize, folder: &mut Folder) -> Result<()> {
        let Some(structure) = self.structure_at(index) else { return Ok(()) };
        let item = &self.values[index];
        let source = format!("src/{}.cpp", item.file);
        let defined = stubs::definitions(&stubs::peek(folder, &source)?.unwrap_or_default());
        let methods = self.methods_of(index, structure);
        let is_lacking = |method: &&Method| {
            !defined.contains(&(item.name.clone(), method.identifier.clone()))
                && method.declared.is_some_and(|it| !it.is_abstract)
                && self.accessor(index, structure, method).is_none()
        };
        let lacking: Vec<_> = methods.iter().filter(is_lacking).collect();
        if lacking.is_empty() {
            return Ok(());
        }
        let mut definitions = String::new();
        for method in &lacking {
            let mut head = method.signature(&format!("{}::{}", item.name, method.identifier), None);
            if method.is_constructor() && self.is_only_thrown(index) {
                head += &format!(" : {}(nullptr, \"\")", item.name);
            }
            let body = method.declared.map(|it| self.first_body(it, &item.path())).unwrap_or_default();
            definitions += &format!("{}{head} {{\n{body}}}\n\n", method.comment());
        }
        let start = stubs::first_lines(&self.plan.values[index].id, item);
        let names: Vec<_> = lacking.iter().map(|it| &*it.identifier).collect();
        let more = format!("{}\n{}", self.includes_for(&lacking), item.enclose(&definitions));
        stubs::add(folder, &source, &start, &more, None, &names)
    }
}
