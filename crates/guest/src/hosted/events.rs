//! Event flows, each of which is undefined, present or absent in an iteration (8).

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;

use crate::bindings::publication;
use crate::features::{Feature, Options};
use crate::{About, Argument, ExceptionKind, Model, Publication, Result, TypeId, type_registry};

thread_local! {
    /// The flows of the hosted component that is being made.
    pub(super) static COLLECTED: RefCell<Option<Vec<Rc<Flow>>>> = const { RefCell::new(None) };
}

/// An event is not known yet to be present or absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Undefined;

/// What an event flow can carry: nothing, a `String` or any [`Value`](crate::Value).
pub trait Payload: Sized + 'static {
    #[doc(hidden)]
    fn value_type() -> Result<Option<TypeId>>;
    #[doc(hidden)]
    fn to_data(&self) -> Vec<u8>;
    #[doc(hidden)]
    fn from_data(data: &[u8]) -> Option<Self>;
}

impl Payload for () {
    fn value_type() -> Result<Option<TypeId>> {
        Ok(None)
    }

    fn to_data(&self) -> Vec<u8> {
        Vec::new()
    }

    fn from_data(_: &[u8]) -> Option<Self> {
        Some(())
    }
}

impl<T: Argument> Payload for T {
    fn value_type() -> Result<Option<TypeId>> {
        T::type_id().map(Some)
    }

    fn to_data(&self) -> Vec<u8> {
        let mut data = Vec::new();
        self.pack(&mut data);
        data
    }

    fn from_data(mut data: &[u8]) -> Option<Self> {
        T::unpack(&mut data).ok()
    }
}

#[derive(Debug, Default)]
pub(super) struct Flow {
    pub feature: u32,
    pub value_type: Option<TypeId>,
    pub is_input: bool,
    /// None while it is undefined, and then its packed value if it is present.
    pub presence: RefCell<Option<Option<Vec<u8>>>>,
    /// Whether the simulator has been told of an output's presence.
    pub told: Cell<bool>,
}

impl Flow {
    pub fn is_defined(&self) -> bool {
        self.presence.borrow().is_some()
    }

    fn publish<T: Payload, M: Model>(to: &Publication<M>, about: About<'_>, is_input: bool) -> Result<Rc<Self>> {
        let About { name, description, .. } = about;
        if COLLECTED.with_borrow(Option::is_none) {
            let message = format!("`{name}` is an event flow, so `package!` must list its model under `hosted`");
            return Err(ExceptionKind::InvalidType.with(message));
        }
        let value_type = T::value_type()?;
        let argument = value_type.map(type_registry::describe_type).transpose()?;
        let argument = argument.and_then(|ty| ty.definition.primitive()).map(Into::into);
        let publish = if is_input { publication::publish_event_sink } else { publication::publish_event_source };
        // The simulator never hands back the key of an event flow.
        let feature = publish(to.0.core().this.0, name, description, argument, u32::MAX)?;
        let flow = Rc::new(Self { feature, value_type, is_input, ..Self::default() });
        COLLECTED.with_borrow_mut(|all| all.iter_mut().for_each(|all| all.push(flow.clone())));
        Ok(flow)
    }
}

macro_rules! event {
    ($(#[$doc:meta])* $name:ident, $is_input:literal) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<T = ()>(Rc<Flow>, PhantomData<fn(T) -> T>);

        impl<T> Default for $name<T> {
            fn default() -> Self {
                Self(Rc::default(), PhantomData)
            }
        }

        impl<T: Payload> $name<T> {
            /// Its value if it is present, and none if it is absent.
            pub fn get(&self) -> Result<Option<T>, Undefined> {
                Ok(self.0.presence.borrow().as_ref().ok_or(Undefined)?.as_deref().and_then(T::from_data))
            }

            /// Its value if it is known to be present.
            pub fn value(&self) -> Option<T> {
                self.get().ok()?
            }

            /// Whether it is known to be present.
            pub fn is_present(&self) -> bool {
                matches!(*self.0.presence.borrow(), Some(Some(_)))
            }
        }

        impl<T: Payload> Feature for $name<T> {
            fn types() -> Result<()> {
                T::value_type().map(drop)
            }

            fn construct<M: Model>(&mut self, publication: &Publication<M>, options: Options<M>) -> Result<()> {
                Flow::publish::<T, M>(publication, options.about, $is_input).map(|flow| self.0 = flow)
            }
        }
    };
}

event! {
    /// An input event flow of a hosted component. It is published as an event sink.
    InEvent, true
}

event! {
    /// An output event flow of a hosted component. It is published as an event source.
    OutEvent, false
}

impl<T: Payload> OutEvent<T> {
    /// Makes it present with a value, or absent, unless it is defined already.
    pub fn set(&self, value: Option<T>) {
        self.define(|| Ok(value));
    }

    /// Likewise, for an output that depends on input events. It stays undefined as long as `rule` meets an input
    /// that is undefined, so the dependency is that of the branch taken (8).
    pub fn define(&self, rule: impl FnOnce() -> Result<Option<T>, Undefined>) {
        if !self.0.is_defined()
            && let Ok(value) = rule()
        {
            self.0.presence.replace(Some(value.as_ref().map(T::to_data)));
        }
    }
}
