//! Calls between sandboxes. A method has the parameters that clause 6.1 gives it, and the simulator passes plain values
//! and handles, so the code that publishes a method and the code that calls one both convert.

use std::collections::HashSet;

use smpw_types::{AccessKind, Direction, PrimitiveKind};

use super::super::cpp_types::{MethodNames, view};
use super::super::methods::{Method, Role, declare};
use super::super::spelling::{Form, Spelling, indent, quoted, uuid};
use super::uuid_literal;
use crate::plan::{Base, CppType, Indirection, Shape, Ty};

/// A parameter or a result, as it is declared and as it travels.
struct Passage<'m> {
    declared: &'m CppType,
    ty: Ty,
    /// Whether its value comes back to the caller.
    returns: bool,
    name: &'m str,
}

impl Passage<'_> {
    fn is_pointer(&self) -> bool {
        self.declared.is_value_reference || self.declared.indirection == Indirection::Pointer
    }

    /// The value that an expression of the declared type is, or points to.
    fn value(&self, expression: &str) -> String {
        if self.is_pointer() { format!("Smpw::Required({expression})") } else { expression.into() }
    }

    /// An expression of the declared type for a value that has an address.
    fn reaching(&self, value: &str) -> String {
        if self.is_pointer() { format!("&{value}") } else { value.into() }
    }

    /// The handle of the component that an expression of the declared type stands for.
    fn handle(&self, expression: &str) -> String {
        format!("Smpw::HandleOfAny({}{expression})", if self.is_pointer() { "" } else { "&" })
    }
}

/// The parameters and the result of a method, if it is published.
fn passages<'m>(method: &'m Method) -> Option<(Vec<Passage<'m>>, Option<Passage<'m>>)> {
    let declared = method.declared?;
    let (travelling, result) = match method.role {
        Role::Operation(it) => {
            (it.parameters.iter().map(|it| (it.ty, it.direction != Direction::In)).collect(), it.result)
        }
        Role::Getter(it) => (Vec::new(), Some(it.ty)),
        Role::Setter(it) => (vec![(it.ty, false)], None),
        _ => return None,
    };
    let parameters = declared.parameters.iter().zip(&method.parameters).zip(travelling);
    let parameters = parameters.map(|((it, (_, name)), (ty, returns))| Passage { declared: &it.ty, ty, returns, name });
    let result = declared.result.as_ref().zip(result);
    Some((parameters.collect(), result.map(|(declared, ty)| Passage { declared, ty, returns: true, name: "" })))
}

impl<'p> Spelling<'p> {
    fn can_cross(&self, passage: &Passage) -> bool {
        let is_double_pointer =
            passage.declared.is_value_reference && passage.declared.indirection != Indirection::None;
        let is_unknown = match (&passage.declared.base, passage.ty) {
            // Nobody would own the text of a std::string.
            (Base::Native { .. }, ty) => ty == Ty::Primitive(PrimitiveKind::String8),
            // A vendor's code registers none of the standard's compound types.
            (Base::Named(name), Ty::Value(index)) => {
                self.form == Form::Vendor && name.starts_with("Smp::") && !self.is_standard(index)
            }
            _ => false,
        };
        !is_double_pointer && !is_unknown
    }

    fn crossing<'m>(&self, method: &'m Method) -> Option<(Vec<Passage<'m>>, Option<Passage<'m>>)> {
        passages(method).filter(|(parameters, result)| parameters.iter().chain(result).all(|it| self.can_cross(it)))
    }

    /// Whether a method that other languages publish cannot be published from its C++ declaration.
    pub fn is_stranded(&self, method: &Method) -> bool {
        passages(method).is_some() && self.crossing(method).is_none()
    }

    /// Whether a value has a class in it, whose table of virtual methods must not travel.
    fn holds_class(&self, ty: Ty) -> bool {
        matches!(ty, Ty::Value(index) if self.with_classes[index])
    }

    fn travelling_type(&self, ty: Ty) -> String {
        if self.holds_class(ty) { format!("Smpw::Bytes<{}>", self.ty(ty)) } else { self.ty(ty) }
    }

    fn needs_copy(&self, passage: &Passage) -> bool {
        self.holds_class(passage.ty) || matches!(passage.declared.base, Base::Native { .. })
    }

    /// The parameters that the simulator passes. They are named by their positions, so that no name can clash.
    fn travelling_parameters(&self, parameters: &[Passage]) -> String {
        let parameter = |(at, it): (usize, &Passage)| {
            let ty = self.travelling_type(it.ty);
            declare(&if it.returns { declare(&ty, "*") } else { ty }, &format!("_{at}"))
        };
        parameters.iter().enumerate().map(parameter).collect::<Vec<_>>().join(", ")
    }

    fn travelling_result(&self, result: Option<&Passage>) -> String {
        result.map_or("void".into(), |it| self.travelling_type(it.ty))
    }

    /// The component of a handle, as an expression of the declared type.
    fn component(&self, passage: &Passage, handle: &str) -> String {
        let pointer = format!("Smpw::As<{}>({handle})", self.base(passage.declared));
        if passage.is_pointer() { pointer } else { format!("Smpw::Required({pointer})") }
    }

    /// A lambda that takes what the simulator passes, and calls a method of the object that `receiver` points to.
    fn server(&self, method: &Method, receiver: &str) -> Option<String> {
        let (parameters, result) = self.crossing(method)?;
        let (mut before, mut after) = (String::new(), String::new());
        let mut arguments = Vec::new();
        for (at, it) in parameters.iter().enumerate() {
            let given = if it.returns { format!("*_{at}") } else { format!("_{at}") };
            arguments.push(if it.ty == Ty::Object {
                self.component(it, &given)
            } else if self.needs_copy(it) {
                before += &format!("{} _copy{at} = {given};\n", self.base(it.declared));
                after.extend(it.returns.then(|| format!("{given} = _copy{at};\n")));
                it.reaching(&format!("_copy{at}"))
            } else if it.returns && it.is_pointer() {
                format!("_{at}")
            } else {
                it.reaching(&given)
            });
        }
        let call = format!("_self->{}({})", method.identifier, arguments.join(", "));
        let travelling = self.travelling_result(result.as_ref());
        let body = match &result {
            None => format!("{before}{call};\n{after}"),
            Some(it) => {
                let value = if it.ty == Ty::Object { it.handle(&call) } else { it.value(&call) };
                match after.is_empty() {
                    true => format!("{before}return {value};\n"),
                    false => format!("{before}{travelling} _result = {value};\n{after}return _result;\n"),
                }
            }
        };
        Some(format!(
            "[_self = {receiver}]({}) -> {travelling} {{\n{}}}",
            self.travelling_parameters(&parameters),
            indent(&body)
        ))
    }

    /// The name, the description, the types and the view of the operation or the property that a method serves.
    fn described(&self, method: &Method) -> String {
        let (about, types) = match method.role {
            Role::Operation(it) => (&it.about, self.parameter_list(it)),
            Role::Getter(it) | Role::Setter(it) => (&it.about, self.registered(it.ty)),
            _ => return String::new(),
        };
        format!("{}, {}, {types}, {}", quoted(&about.name), quoted(&about.description), view(about.view))
    }

    /// The block that publishes the method at a position among `methods`, with the setter that follows a getter.
    /// `receiver` points to the object, and `through` has the UUIDs of the interfaces that reach the method.
    pub fn publication(
        &self,
        methods: &[Method],
        at: usize,
        receiver: &dyn Fn(usize) -> String,
        through: &str,
    ) -> String {
        let method = &methods[at];
        let server = |at: usize| self.server(&methods[at], &receiver(at));
        let accessors = match method.role {
            Role::Operation(_) => {
                let statement =
                    |call| format!("Smpw::PublishOperation({}, {{{through}}}, {call});\n", self.described(method));
                return server(at).map(statement).unwrap_or_default();
            }
            Role::Getter(it) if it.access == AccessKind::ReadWrite => {
                server(at).zip(server(at + 1)).map(|both| (it, both))
            }
            Role::Getter(it) => server(at).map(|getter| (it, (getter, "nullptr".into()))),
            Role::Setter(it) if it.access == AccessKind::WriteOnly => {
                server(at).map(|set| (it, ("nullptr".into(), set)))
            }
            _ => None,
        };
        let Some((property, (getter, setter))) = accessors else { return String::new() };
        let description = format!(
            "static const Smpw::Property<{}> _it({});\n",
            self.travelling_type(property.ty),
            self.described(method)
        );
        format!("{{\n{}}}\n", indent(&format!("{description}_it.Publish({getter}, {setter}, {{{through}}});")))
    }

    /// The body of a proxy's method.
    fn client(&self, interface: &str, method: &Method) -> String {
        let Some((parameters, result)) = self.crossing(method) else {
            let message = format!("{interface}::{} has a type that cannot leave its package", method.identifier);
            return format!("throw Smpw::Exception(\"InvalidOperationName\", \"\", {}, this);\n", quoted(&message));
        };
        let (mut before, mut after) = (String::new(), String::new());
        let mut arguments = vec!["this".to_owned()];
        for (at, it) in parameters.iter().enumerate() {
            let value = if it.ty == Ty::Object { it.handle(it.name) } else { it.value(it.name) };
            let is_writable = it.ty != Ty::Object && (!it.declared.constant || it.declared.is_value_reference);
            arguments.push(match it.returns {
                false => value,
                true if is_writable && !self.needs_copy(it) => format!("&{value}"),
                true => {
                    before += &format!("{} _copy{at} = {value};\n", self.travelling_type(it.ty));
                    after.extend(is_writable.then(|| format!("{value} = {}(_copy{at});\n", self.ty(it.ty))));
                    format!("&_copy{at}")
                }
            });
        }
        let (class, call) = match method.role {
            Role::Getter(it) => (format!("Property<{}>", self.travelling_type(it.ty)), ".Get"),
            Role::Setter(it) => (format!("Property<{}>", self.travelling_type(it.ty)), ".Set"),
            _ => {
                let result = self.travelling_result(result.as_ref());
                (format!("Remote<{result}({})>", self.travelling_parameters(&parameters)), "")
            }
        };
        let start = format!("static const Smpw::{class} _it({});\n{before}", self.described(method));
        let call = format!("_it{call}({})", arguments.join(", "));
        match &result {
            None => format!("{start}{call};\n{after}"),
            Some(it) if it.ty == Ty::Object => {
                format!("{start}smp_object _result = {call};\n{after}return {};\n", self.component(it, "_result"))
            }
            Some(it) if it.is_pointer() || it.declared.indirection == Indirection::Reference => {
                let kept = format!(
                    "// It is a copy, which lasts until the next call.\nstatic {} _result;\n",
                    self.base(it.declared)
                );
                format!(
                    "{start}{kept}_result = {}({call});\n{after}return {};\n",
                    self.ty(it.ty),
                    it.reaching("_result")
                )
            }
            Some(_) if after.is_empty() => format!("{start}return {call};\n"),
            Some(_) => format!("{start}auto _result = {call};\n{after}return _result;\n"),
        }
    }

    /// An interface and all its bases, each once.
    pub fn with_bases(&self, index: usize) -> Vec<usize> {
        let (mut all, mut next) = (vec![index], 0);
        while let Some(&at) = all.get(next) {
            let new: Vec<_> =
                self.plan.interfaces[at].bases.iter().filter(|base| !all.contains(base)).copied().collect();
            all.extend(new);
            next += 1;
        }
        all
    }

    /// The class that implements an interface by calling a component in any sandbox. For a vendor's interface it also
    /// publishes the methods of the vendor's models.
    pub fn standard_proxy(&self, index: usize, names: &mut MethodNames) -> String {
        let (item, interface) = (&self.interfaces[index], &self.plan.interfaces[index]);
        let mut body = format!("static constexpr Smp::Uuid uuid{};\n", uuid_literal(interface.id.uuid));
        let mut overridden = HashSet::new();
        for at in self.with_bases(index) {
            let methods = names.give(self.interface_methods(at));
            for method in methods.iter().filter(|method| overridden.insert(method.key())) {
                let code = indent(&self.client(&self.plan.interfaces[at].id.qualified(), method));
                body += &format!("{} override {{\n{code}}}\n", method.signature(&method.identifier, None));
            }
        }
        if self.form == Form::Vendor {
            // The proxies of its bases publish their methods.
            let methods = names.give(self.interface_methods(index));
            let reaching = (0..self.plan.interfaces.len()).filter(|&other| self.with_bases(other).contains(&index));
            let through: Vec<_> = reaching.map(|other| uuid(self.plan.interfaces[other].id.uuid)).collect();
            let publish = |at| self.publication(&methods, at, &|_| "self".into(), &through.join(", "));
            let serve: String = (0..methods.len()).map(publish).collect();
            body += &format!("static void Serve([[maybe_unused]] {} *self) {{\n{}}}\n", item.path(), indent(&serve));
        }
        let proxy = &item.companion;
        item.enclose(&format!(
            "struct {proxy} : Smpw::Proxy<{}> {{\n{}}};\nSMPW_INTERFACE({proxy});",
            item.path(),
            indent(&body)
        ))
    }
}

/// For each value type, whether it is a class or holds one. Each stands after its parts.
pub(in crate::c_family) fn with_classes(plan: &crate::plan::Plan) -> Vec<bool> {
    let mut all = Vec::<bool>::new();
    for value in &plan.values {
        let holds = |ty: Ty| matches!(ty, Ty::Value(index) if all[index]);
        all.push(match &value.shape {
            Shape::Structure(it) => it.class || it.fields.iter().any(|field| holds(field.ty)),
            Shape::Array { item, .. } => holds(*item),
            _ => false,
        });
    }
    all
}
