//! Any object of the simulation, with the methods of the standard's interfaces (5.2).

use std::sync::Arc;

use smpw_types::{ObjectId, Signature};

use crate::bindings::{collections, each, events, failures, fields, invocation, objects};
use crate::proxy::check_type;
use crate::{
    AccessKind, AnySimple, Argument, Bounds, Caller, ComponentState, ComponentType, Exception, ExceptionKind, Member,
    ObjectKind, Parameter, PrimitiveKind, Request, Result, TypeId, Uuid, Value, ViewKind, type_registry,
};

/// A handle to a component or a feature. A method that does not fit its kind throws `InvalidObjectType`.
///
/// Handles differ from run to run, so a breakpoint should hold an object's [`path`](Self::path).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Object(pub(crate) u32);

/// Makes a method of an import. With `&mut`, the import can reach models, and the caller is lent out.
macro_rules! methods {
    ($($(#[$doc:meta])* fn $name:ident($($lent:lifetime)? $($arg:ident: $ty:ty),*) -> $out:ty = $import:path[$($pass:expr),*] $(, $convert:expr)?;)*) => {
        impl Object {$(
            methods!(@one $(#[$doc])* $name [$($lent)?] ($($arg: $ty),*) $out, $import, [$($pass),*] $($convert)?);
        )*}
    };
    (@one $(#[$doc:meta])* $name:ident [] ($($arg:ident: $ty:ty),*) $out:ty, $import:path, [$($pass:expr),*] $($convert:expr)?) => {
        $(#[$doc])*
        pub fn $name(self, $($arg: $ty),*) -> Result<$out> {
            Ok($import(self.0, $($pass),*)$(.map($convert))??)
        }
    };
    (@one $(#[$doc:meta])* $name:ident [$lent:lifetime] ($($arg:ident: $ty:ty),*) $out:ty, $import:path, [$($pass:expr),*] $($convert:expr)?) => {
        $(#[$doc])*
        pub fn $name(self, caller: &mut impl Caller, $($arg: $ty),*) -> Result<$out> {
            Ok(caller.lend(|| $import(self.0, $($pass),*))$(.map($convert))??)
        }
    };
}

fn maybe(handle: Option<u32>) -> Option<Object> {
    handle.map(Object)
}

pub(crate) fn several(handles: Vec<u32>) -> Vec<Object> {
    handles.into_iter().map(Object).collect()
}

methods! {
    /// `GetName` (5.2.1a).
    fn name() -> String = objects::get_name[];
    /// `GetDescription` (5.2.1a).
    fn description() -> String = objects::get_description[];
    /// `GetParent` (5.2.1a).
    fn parent() -> Option<Object> = objects::get_parent[], maybe;
    /// The absolute path (5.1.3).
    fn path() -> String = objects::get_path[];
    /// Which of the standard's interfaces it has.
    fn kind() -> ObjectKind = objects::get_kind[], Into::into;
    /// `GetView` of a field, an operation or a property.
    fn view() -> ViewKind = objects::get_view[], Into::into;
    /// The child of this name (5.2.2b).
    fn child(name: &str) -> Option<Object> = objects::get_child[name, None], maybe;
    /// The child of this name and kind: `GetContainer`, `GetEntryPoint` and the like.
    fn child_of_kind(name: &str, kind: ObjectKind) -> Option<Object> = objects::get_child[name, Some(kind.into())], maybe;
    /// The children of one kind, in the order they were added in: `GetFields`, `GetContainers` and the like.
    fn children(kind: ObjectKind) -> Vec<Object> = objects::get_children[kind.into()], several;

    /// A component's `GetState` (5.2.3.1b).
    fn state() -> ComponentState = objects::get_state[], Into::into;
    /// A component's `GetUuid` (5.2.3.1i).
    fn uuid() -> Uuid = objects::get_uuid[], Into::into;
    /// Whether a component is of this model type, derives from it, or implements this interface.
    fn implements(base: Uuid) -> bool = objects::implements[base.into()];
    /// A component's `GetField` (5.2.3.1g), by a path such as `state.position[2]`.
    fn field(full_name: &str) -> Object = objects::get_field[full_name], Object;
    /// A component's `Publish` (5.2.3.1c).
    fn publish('lent) -> () = objects::publish[];
    /// A component's `Configure` (5.2.3.1d).
    fn configure('lent) -> () = objects::configure[];
    /// A component's `Connect` (5.2.3.1e).
    fn connect('lent) -> () = objects::connect[];
    /// A component's `Disconnect` (5.2.3.1f).
    fn disconnect('lent) -> () = objects::disconnect[];
    /// An entry point's `Execute` (5.2.7.1b).
    fn execute('lent) -> () = objects::execute[];

    /// `GetComponents` of a container or a reference.
    fn components() -> Vec<Object> = collections::get_components[], several;
    /// `GetComponent` of a container or a reference.
    fn component(name: &str) -> Option<Object> = collections::get_component[name], maybe;
    /// `GetLower` and `GetUpper` of a container or a reference.
    fn bounds() -> Bounds = collections::get_bounds[], Into::into;
    /// `AddComponent` of a container or a reference.
    fn add_component(component: impl Into<Object>) -> () = collections::add_component[component.into().0];
    /// A reference's `RemoveComponent` (5.2.4.2e).
    fn remove_component(component: impl Into<Object>) -> () = collections::remove_component[component.into().0];
    /// A container's `DeleteComponent` (5.2.5.2h).
    fn delete_component('lent component: impl Into<Object>) -> () = collections::delete_component[component.into().0];

    /// A field's type, unit and attributes (5.2.11.5).
    fn describe_field() -> Member = fields::describe_field[], Into::into;
    /// An item of an array field (5.2.11.3b).
    fn item(index: u64) -> Object = fields::get_item[index], Object;
    /// A simple field's `GetValue` (5.2.11.1b).
    fn get_value('lent) -> AnySimple = fields::get_value[], Into::into;
    /// A simple field's `SetValue` (5.2.11.1c).
    fn set_value('lent value: impl Into<AnySimple>) -> () = fields::set_value[&value.into().into()];
    /// `GetValues` of an array of `length` simple items (5.2.11.4e).
    fn get_values('lent length: u64) -> Vec<AnySimple> = fields::get_values[length], each;
    /// `SetValues` of an array of simple items (5.2.11.4f).
    fn set_values('lent values: Vec<AnySimple>) -> () = fields::set_values[&each(values)];
    /// A simple field's `Force` (5.2.11.6b).
    fn force('lent value: impl Into<AnySimple>) -> () = fields::force[&value.into().into()];
    /// A simple field's `Unforce` (5.2.11.6c).
    fn unforce('lent) -> () = fields::unforce[];
    /// A simple field's `Freeze` (5.2.11.6d).
    fn freeze('lent) -> () = fields::freeze[];
    /// A simple field's `IsForced` (5.2.11.6e).
    fn is_forced() -> bool = fields::is_forced[];
    /// An output's `Connect` (5.2.11.7b).
    fn connect_to('lent input: Object) -> () = fields::connect[input.0];
    /// Undoes [`connect_to`](Self::connect_to).
    fn disconnect_from(input: Object) -> () = fields::disconnect[input.0];
    /// An output's `Push` (5.2.11.7c).
    fn push('lent) -> () = fields::push[];

    /// A failure's `Fail` (5.2.10.1b).
    fn fail('lent) -> () = failures::fail[];
    /// A failure's `Unfail` (5.2.10.1c).
    fn unfail('lent) -> () = failures::unfail[];
    /// `IsFailed` of a failure or a model (5.2.10).
    fn is_failed('lent) -> bool = failures::is_failed[];

    /// `GetEventArgType` of a sink or a source (5.2.6.1b).
    fn event_argument() -> Option<PrimitiveKind> = events::get_event_arg_type[], |kind| kind.map(Into::into);
    /// A sink's `Notify` (5.2.6.1c).
    fn notify('lent sender: Object, argument: Option<AnySimple>) -> () = events::notify[sender.0, argument.map(Into::into).as_ref()];
    /// A source's `Subscribe` (5.2.6.2b).
    fn subscribe(sink: Object) -> () = events::subscribe[sink.0];
    /// A source's `Unsubscribe` (5.2.6.2c).
    fn unsubscribe(sink: Object) -> () = events::unsubscribe[sink.0];

    /// An operation's parameters, its return value among them.
    fn parameters() -> Vec<Parameter> = invocation::get_parameters[], each;
    /// A property's type and access.
    fn describe_property() -> (TypeId, AccessKind) = invocation::describe_property[], |(ty, access)| (TypeId(ty), access.into());
}

impl Object {
    /// The simulator, the root of the tree.
    pub const SIMULATOR: Self = Self(0);

    /// The event source that is notifying the running sink.
    pub fn sender() -> Option<Self> {
        crate::runtime::sender()
    }

    /// The object that threw an exception.
    pub fn thrower_of(exception: &Exception) -> Option<Self> {
        exception.sender().map(|ObjectId(handle)| Self(handle))
    }

    /// A component as a model type or as `dyn` of an interface, or `InvalidObjectType` if it is not one.
    pub fn cast<T: ComponentType + ?Sized>(self) -> Result<T::Handle> {
        if T::TYPE.map_or(Ok(true), |base| self.implements(base))? {
            return Ok(T::wrap(self));
        }
        Err(ExceptionKind::InvalidObjectType.with(format!("{self} is not a `{}`", std::any::type_name::<T>())))
    }

    /// The whole value of a field whose type is equivalent to `T`.
    pub fn get<T: Value>(self, caller: &mut impl Caller) -> Result<T> {
        check_type::<T>(self, self.describe_field()?.ty, ExceptionKind::InvalidFieldValue)?;
        T::unpack(&mut &*caller.lend(|| fields::read(self.0))?)
    }

    /// Sets the whole value of a field whose type is equivalent to `T`.
    pub fn set<T: Value>(self, caller: &mut impl Caller, value: T) -> Result<()> {
        check_type::<T>(self, self.describe_field()?.ty, ExceptionKind::InvalidFieldValue)?;
        Ok(caller.lend(|| fields::write(self.0, &packed(&value)))?)
    }

    /// Calls the getter of a property whose type is equivalent to `T`.
    pub fn get_property<T: Argument>(self, caller: &mut impl Caller) -> Result<T> {
        check_type::<T>(self, self.describe_property()?.0, ExceptionKind::InvalidParameterType)?;
        T::unpack(&mut &*caller.lend(|| invocation::get_property(self.0))?)
    }

    /// Calls the setter of a property whose type is equivalent to `T`.
    pub fn set_property<T: Argument>(self, caller: &mut impl Caller, value: &T) -> Result<()> {
        check_type::<T>(self, self.describe_property()?.0, ExceptionKind::InvalidParameterType)?;
        Ok(caller.lend(|| invocation::set_property(self.0, &packed(value)))?)
    }

    fn signature(self, name: &str) -> Result<Option<(Self, Signature)>> {
        let Some(operation) = self.child_of_kind(name, ObjectKind::Operation)? else { return Ok(None) };
        Ok(Some((
            operation,
            Signature::new(name, &operation.parameters()?, &|ty| type_registry::describe_type(ty).map(Arc::new))?,
        )))
    }

    /// A component's `CreateRequest` (5.2.8.1c): none if it has no such operation.
    pub fn create_request(self, operation: &str) -> Result<Option<Request>> {
        Ok(self.signature(operation)?.map(|(_, signature)| signature.request()))
    }

    /// A component's `Invoke` (5.2.8.1d). The results are stored in the request.
    pub fn invoke(self, caller: &mut impl Caller, request: &mut Request) -> Result<()> {
        let (name, mut arguments) = (request.operation_name(), Vec::new());
        let missing = || ExceptionKind::InvalidOperationName.with(format!("{self} has no operation `{name}`"));
        let sent = |exception: Exception| exception.sent_by(ObjectId(self.0));
        let (operation, signature) = self.signature(name)?.ok_or_else(missing).map_err(sent)?;
        signature.pack_arguments(request, &mut arguments).map_err(sent)?;
        signature.unpack_results(&caller.lend(|| invocation::invoke(operation.0, &arguments))?, request)
    }
}

fn packed(value: &impl Argument) -> Vec<u8> {
    let mut data = Vec::new();
    value.pack(&mut data);
    data
}

/// Its path.
impl std::fmt::Display for Object {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.path().as_deref().unwrap_or("an object out of reach"))
    }
}
