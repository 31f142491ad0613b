//! What the handles of interfaces call through. Each name is resolved and checked once per component.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::rc::Rc;

use crate::bindings::direct::CallKind;
use crate::bindings::invocation;
use crate::runtime::{Binding, Buffer, Passing};
use crate::{Argument, Caller, Direction, ExceptionKind, Object, ObjectKind, Parameter, Result, type_registry};

/// An operation or an accessor of an interface. It is a static, so its address tells it from others.
#[doc(hidden)]
pub struct Signature {
    pub name: &'static str,
    pub parameters: fn() -> Result<Vec<Parameter>>,
}

/// Hashes one number that the package has chosen itself, in a fraction of the time of the standard's hasher.
#[derive(Default)]
struct NumberHasher(u64);

impl Hasher for NumberHasher {
    fn write(&mut self, _: &[u8]) {
        unreachable!("every key is a u64");
    }

    #[inline]
    fn write_u64(&mut self, number: u64) {
        self.0 = number.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

/// By the component's handle and the signature's address.
type Bindings = HashMap<u64, Rc<Binding>, BuildHasherDefault<NumberHasher>>;

thread_local! {
    static BOUND: RefCell<Bindings> = const { RefCell::new(HashMap::with_hasher(BuildHasherDefault::new())) };
}

#[inline]
fn bound(
    component: Object,
    signature: &'static Signature,
    bind: impl FnOnce() -> Result<Binding>,
) -> Result<Rc<Binding>> {
    let key = (std::ptr::from_ref(signature).addr() as u64) << 32 | u64::from(component.0);
    if let Some(known) = BOUND.with_borrow(|bound| bound.get(&key).cloned()) {
        return Ok(known);
    }
    let made = Rc::new(bind()?);
    BOUND.with_borrow_mut(|bound| bound.insert(key, made.clone()));
    Ok(made)
}

#[cold]
fn bind_operation(component: Object, signature: &Signature) -> Result<Binding> {
    let parameters = (signature.parameters)()?;
    let types: Vec<_> = parameters.iter().map(|parameter| (parameter.direction.into(), parameter.ty.0)).collect();
    let operation = Object(invocation::bind_operation(component.0, signature.name, &types)?);
    let passing = Passing::of(parameters.iter().map(|parameter| (parameter.direction, parameter.ty)))?;
    Ok(Binding::new(operation, CallKind::Invoke, passing))
}

#[cold]
fn bind_accessor<T: Argument>(component: Object, name: &str, kind: CallKind) -> Result<Binding> {
    let missing = || ExceptionKind::InvalidOperationName.with(format!("{component} has no property `{name}`"));
    let property = component.child_of_kind(name, ObjectKind::Property)?.ok_or_else(missing)?;
    check_type::<T>(property, property.describe_property()?.0, ExceptionKind::InvalidParameterType)?;
    let direction = if kind == CallKind::Get { Direction::Return } else { Direction::In };
    Ok(Binding::new(property, kind, Passing::of([(direction, T::type_id()?)])?))
}

/// Replaces the packed arguments in `data` with the results.
#[doc(hidden)]
#[inline]
pub fn call(
    caller: &mut impl Caller,
    component: Object,
    signature: &'static Signature,
    data: &mut Buffer,
) -> Result<()> {
    let binding = bound(component, signature, || bind_operation(component, signature))?;
    caller.lend(|| binding.call(data))
}

#[doc(hidden)]
pub fn get_property<T: Argument>(
    caller: &mut impl Caller,
    component: Object,
    signature: &'static Signature,
) -> Result<T> {
    let binding = bound(component, signature, || bind_accessor::<T>(component, signature.name, CallKind::Get))?;
    let mut data = Buffer::empty();
    caller.lend(|| binding.call(&mut data))?;
    T::unpack(&mut &data[..])
}

#[doc(hidden)]
pub fn set_property<T: Argument>(
    caller: &mut impl Caller,
    component: Object,
    signature: &'static Signature,
    value: &T,
) -> Result<()> {
    let binding = bound(component, signature, || bind_accessor::<T>(component, signature.name, CallKind::Set))?;
    let mut data = Buffer::empty();
    value.pack(&mut data);
    caller.lend(|| binding.call(&mut data))
}

/// Checks that a field or a property of type `has` can be read and written as a `T`.
pub(crate) fn check_type<T: Argument>(object: Object, has: crate::TypeId, refusal: ExceptionKind) -> Result<()> {
    let wanted = T::type_id()?;
    if has == wanted || type_registry::are_equivalent(has, wanted)? {
        return Ok(());
    }
    Err(refusal.with(format!("{object} is not of a type equivalent to `{}`", std::any::type_name::<T>())))
}
