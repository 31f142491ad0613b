//! Checks the types of a package's functions, as wasmtime's linker does. jco takes any, and would make of a wrong
//! one far more objects than the package has handed over bytes.
//!
//! A shape is a type as text, with its names in lower case and without `-` or `_`. Equal types have equal shapes.

use wasmparser::component_types::{ComponentDefinedType as Defined, ComponentEntityType, ComponentValType};
use wasmparser::types::Types;

use super::link::imported;
use crate::Contents;
use crate::contents::own;

/// Nothing at all: no parameters, no result, or no payload.
pub(crate) const NOTHING: &str = "_";
/// No function of `wit/` or of WASI has types of so many parts.
const MAX_PARTS: usize = 4096;
/// The items of the lists that WASI takes.
const WASI_ITEMS: [&str; 3] = [
    "u8>",
    "handle>",
    "record(data:list<u8>,remoteaddress:option<variant(ipv4:record(port:u16,address:(u8,u8,u8,u8)),\
     ipv6:record(port:u16,flowinfo:u32,address:(u16,u16,u16,u16,u16,u16,u16,u16),scopeid:u32))>)>",
];

/// The interface, the name and the shape of a function.
pub(crate) type Function = (&'static str, &'static str, fn() -> String);

pub(crate) trait Shaped {
    fn shape() -> String;
}

pub(crate) fn named<'a>(kind: &str, parts: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let part = |(name, shape): (&str, String)| format!("{}:{shape}", name.replace(['-', '_'], "").to_lowercase());
    format!("{kind}({})", parts.into_iter().map(part).collect::<Vec<_>>().join(","))
}

pub(crate) fn tuple(parts: &[String]) -> String {
    if parts.is_empty() { NOTHING.into() } else { format!("({})", parts.join(",")) }
}

/// That of a function from the tuple `P` to the tuple `R`.
pub(crate) fn function<P: Shaped, R: Shaped>() -> String {
    format!("{}->{}", P::shape(), R::shape())
}

macro_rules! shapes {
    ($([$($generic:tt)*] $ty:ty => $shape:expr;)*) => {$(
        impl<$($generic)*> Shaped for $ty {
            fn shape() -> String {
                $shape.into()
            }
        }
    )*};
}

shapes! {
    [] () => NOTHING;
    [] bool => "bool";
    [] u8 => "u8";
    [] i8 => "s8";
    [] u16 => "u16";
    [] i16 => "s16";
    [] u32 => "u32";
    [] i32 => "s32";
    [] u64 => "u64";
    [] i64 => "s64";
    [] f32 => "f32";
    [] f64 => "f64";
    [] &str => "string";
    [] String => "string";
    [T: Shaped] &[T] => Vec::<T>::shape();
    [T: Shaped] Vec<T> => format!("list<{}>", T::shape());
    [T: Shaped] Option<T> => format!("option<{}>", T::shape());
    [T: Shaped, E: Shaped] Result<T, E> => format!("result<{},{}>", T::shape(), E::shape());
}

/// Finds the shapes of a component's types, until they grow too long.
struct Reader<'a> {
    types: &'a Types,
    left: usize,
}

impl Reader<'_> {
    fn optional(&mut self, ty: Option<ComponentValType>) -> Option<String> {
        ty.map_or_else(|| Some(NOTHING.into()), |ty| self.value(ty))
    }

    fn tuple(&mut self, parts: impl IntoIterator<Item = ComponentValType>) -> Option<String> {
        Some(tuple(&parts.into_iter().map(|part| self.value(part)).collect::<Option<Vec<_>>>()?))
    }

    fn named<'n>(
        &mut self,
        kind: &str,
        parts: impl Iterator<Item = (&'n str, Option<ComponentValType>)>,
    ) -> Option<String> {
        Some(named(kind, parts.map(|(name, ty)| Some((name, self.optional(ty)?))).collect::<Option<Vec<_>>>()?))
    }

    fn value(&mut self, ty: ComponentValType) -> Option<String> {
        self.left = self.left.checked_sub(1)?;
        let types = self.types;
        let defined = match ty {
            ComponentValType::Primitive(primitive) => return Some(primitive.to_string()),
            ComponentValType::Type(id) => &types[id],
        };
        match defined {
            Defined::Primitive(primitive) => Some(primitive.to_string()),
            Defined::Record(record) => {
                self.named("record", record.fields.iter().map(|(it, ty)| (it.as_str(), Some(*ty))))
            }
            Defined::Variant(variant) => {
                self.named("variant", variant.cases.iter().map(|(it, case)| (it.as_str(), case.ty)))
            }
            Defined::Enum(cases) => self.named("enum", cases.iter().map(|case| (case.as_str(), None))),
            Defined::Flags(flags) => self.named("flags", flags.iter().map(|flag| (flag.as_str(), None))),
            Defined::Tuple(parts) => self.tuple(parts.types.iter().copied()),
            Defined::List { element, .. } => Some(format!("list<{}>", self.value(*element)?)),
            Defined::Option { ty, .. } => Some(format!("option<{}>", self.value(*ty)?)),
            Defined::Result { ok, err, .. } => {
                Some(format!("result<{},{}>", self.optional(*ok)?, self.optional(*err)?))
            }
            Defined::Own(_) | Defined::Borrow(_) => Some("handle".into()),
            _ => None,
        }
    }
}

/// The shapes of the parameters and of the result. None for types that neither `wit/` nor WASI has.
type Signature = Option<[String; 2]>;

/// The functions of an interface.
fn functions(types: &Types, interface: ComponentEntityType) -> Option<Vec<(&str, Signature)>> {
    let ComponentEntityType::Instance(id) = interface else { return None };
    let functions = types[id].exports.iter().filter_map(|(name, item)| {
        let ComponentEntityType::Func(id) = item.ty else { return None };
        let (ty, mut reader) = (&types[id], Reader { types, left: MAX_PARTS });
        let shapes = reader.tuple(ty.params.iter().map(|(_, ty)| *ty)).zip(reader.tuple(ty.result));
        Some((name.as_str(), shapes.map(Into::into)))
    });
    Some(functions.collect())
}

/// Checks what a package imports, and the functions that it must export.
pub(super) fn check(types: &Types, contents: &Contents, exports: &[Function]) -> Result<(), String> {
    let is = |shapes: &Signature, expected: String| shapes.as_ref().is_some_and(|it| it.join("->") == expected);
    for interface in &contents.imports {
        let found = types.component_item_for_import(interface).and_then(|item| functions(types, item.ty));
        for (name, shapes) in found.ok_or_else(|| format!("it imports `{interface}` as no interface"))? {
            let fits = match own(interface).map(|(group, _)| imported(group, name)) {
                Some(Some(expected)) => is(&shapes, expected),
                Some(None) => {
                    return Err(format!("it imports `{name}` of `{interface}`, which this simulator does not offer"));
                }
                None => shapes.is_some_and(|[parameters, _]| {
                    let mut items = parameters.match_indices("list<").map(|(at, list)| &parameters[at + list.len()..]);
                    items.all(|item| WASI_ITEMS.iter().any(|known| item.starts_with(known)))
                }),
            };
            if !fits {
                return Err(format!("it imports `{name}` of `{interface}` with a wrong type"));
            }
        }
    }
    for interface in &contents.exports {
        let found = types.component_item_for_export(interface).and_then(|item| functions(types, item.ty));
        for (group, name, shape) in exports.iter().filter(|(it, ..)| own(interface).is_some_and(|own| own.0 == *it)) {
            let name = name.replace('_', "-");
            let missing = || format!("it does not export the function `{name}` of `{group}`");
            let (_, shapes) = found.iter().flatten().find(|(other, _)| *other == name).ok_or_else(missing)?;
            if !is(shapes, shape()) {
                return Err(format!("it exports `{name}` of `{group}` with a wrong type"));
            }
        }
    }
    Ok(())
}
