//! The members of a model that are not plain values: event sources, references, containers and failures.

use std::marker::PhantomData;
use std::rc::Rc;

use crate::bindings::collections;
use crate::runtime::{address_of, current, slot};
use crate::{
    About, Caller, ComponentType, EventArgument, ExceptionKind, FieldOptions, Model, Object, Publication, Result, Uuid,
    Value,
};

/// Makes a handle that is `Copy` whatever its parameter, and unusable until it is published.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident<$($unsized:ident)? = $default:ty>) => {
        $(#[$doc])*
        pub struct $name<T$(: ?$unsized)? = $default>(u32, PhantomData<fn(&T)>);

        impl<T$(: ?$unsized)?> $name<T> {
            pub(crate) fn new(number: u32) -> Self {
                Self(number, PhantomData)
            }
        }

        impl<T$(: ?$unsized)?> Default for $name<T> {
            fn default() -> Self {
                Self::new(u32::MAX)
            }
        }

        impl<T$(: ?$unsized)?> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T$(: ?$unsized)?> Copy for $name<T> {}

        impl<T$(: ?$unsized)?> std::fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(stringify!($name))
            }
        }
    };
}

handle! {
    /// An event source (5.2.6.2) whose events carry a `T`, or nothing.
    EventSource< = ()>
}

handle! {
    /// A reference (5.2.4.2) to components of a model type or `dyn` of an interface, or to any.
    Reference<Sized = Object>
}

handle! {
    /// A container (5.2.5.2) of components of a model type or `dyn` of an interface, or of any.
    Container<Sized = Object>
}

impl<T: EventArgument> EventSource<T> {
    /// Notifies each sink in turn.
    #[inline]
    #[track_caller]
    pub fn emit(self, model: &mut impl Model, argument: T) {
        let source = slot!(Source, self.0);
        model.lend(|| source.emit(argument.into_argument()));
    }

    /// The source as others see it, to subscribe sinks to.
    pub fn object(self) -> Object {
        slot!(Source, self.0).object
    }
}

impl<T: ComponentType + ?Sized> Reference<T> {
    fn members(self) -> Rc<[Object]> {
        let members = slot!(Reference, self.0);
        let known = members.known.borrow().clone();
        known.unwrap_or_else(|| {
            // It fails only for a model that has been deleted, whose references are empty.
            let list: Rc<[Object]> = members.object.components().unwrap_or_default().into();
            members.known.replace(Some(list.clone()));
            list
        })
    }

    /// The components as they are now, in the order they were added in.
    pub fn iter(self) -> impl ExactSizeIterator<Item = T::Handle> {
        let members = self.members();
        (0..members.len()).map(move |index| T::wrap(members[index]))
    }

    /// The first component, or `NotReferenced` if there is none.
    pub fn get(self) -> Result<T::Handle> {
        self.iter()
            .next()
            .ok_or_else(|| ExceptionKind::NotReferenced.with(format!("{} refers to nothing", self.object())))
    }

    /// The reference as others see it, to add and remove components.
    pub fn object(self) -> Object {
        slot!(Reference, self.0).object
    }
}

impl<T: ComponentType + ?Sized> Container<T> {
    /// The components as they are now, in the order they were added in.
    pub fn iter(self) -> impl ExactSizeIterator<Item = T::Handle> {
        self.object().components().unwrap_or_default().into_iter().map(T::wrap)
    }

    /// The component of this name.
    pub fn get(self, name: &str) -> Option<T::Handle> {
        self.object().component(name).ok()?.map(T::wrap)
    }

    /// Creates a component from the factory of this UUID, such as [`Model::UUID`], and adds it.
    /// The simulator publishes, configures and connects it with the others, or at Reconnect.
    pub fn create(self, model: &mut impl Model, factory: Uuid, name: &str) -> Result<T::Handle> {
        let unknown = || ExceptionKind::InvalidUuid.with(format!("no package implements {factory}"));
        let child = crate::simulator::create_instance(model, factory, name, "", model.this())?.ok_or_else(unknown)?;
        match self.object().add_component(child) {
            Ok(()) => Ok(T::wrap(child)),
            Err(refusal) => crate::simulator::delete_instance(model, child).and(Err(refusal)),
        }
    }

    /// `DeleteComponent` (5.2.5.2h).
    pub fn delete(self, model: &mut impl Model, component: impl Into<Object>) -> Result<()> {
        Ok(model.lend(|| collections::delete_component(self.0, component.into().0))?)
    }

    /// The container as others see it.
    pub fn object(self) -> Object {
        Object(self.0)
    }
}

/// A failure (5.2.10.1). Schedules, users and other models fail it, and breakpoints hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Failure(pub(crate) bool);

impl Failure {
    /// For `initial`, where a model starts out failed.
    pub const FAILED: Self = Self(true);

    /// Whether it is failed.
    pub fn is_failed(self) -> bool {
        self.0
    }

    /// Fails it.
    pub fn fail(&mut self) {
        self.0 = true;
    }

    /// Mends it.
    pub fn unfail(&mut self) {
        self.0 = false;
    }
}

/// An entry point of the running model. `#[behaviour]` makes a constant for each: `Self::STEP` for `step`.
#[derive(Clone, Copy, Debug)]
pub struct OwnEntryPoint(#[doc(hidden)] pub &'static str);

/// What the scheduler and the event manager take as an entry point: one's own, or any [`Object`].
pub trait EntryPoint {
    /// The entry point as others see it.
    fn object(self) -> Result<Object>;
}

impl EntryPoint for Object {
    fn object(self) -> Result<Object> {
        Ok(self)
    }
}

impl EntryPoint for OwnEntryPoint {
    fn object(self) -> Result<Object> {
        let found = current().and_then(|core| {
            core.entry_points.borrow().iter().find(|(name, _)| **name == *self.0).map(|(_, object)| *object)
        });
        found.ok_or_else(|| {
            ExceptionKind::InvalidObjectName.with(format!("the running model has no entry point `{}`", self.0))
        })
    }
}

/// What the attributes say of one member of a model.
#[doc(hidden)]
pub struct Options<M> {
    pub about: About<'static>,
    pub field: FieldOptions<'static>,
    pub lower: u32,
    pub upper: Option<u32>,
    pub on_change: Option<fn(&mut M) -> Result<()>>,
}

/// A type that a member of a model can have.
#[diagnostic::on_unimplemented(
    message = "a member of type `{Self}` cannot be published",
    label = "not a number, an array, a `Text<N>` or a type that derives `Value`",
    note = "a `Reference` or a `Container` holds a model or `dyn` of an interface, and an `EventSource` one simple value",
    note = "mark it `#[smp(persist)]` to keep it in breakpoints only, or `#[smp(skip)]` to keep it private"
)]
#[doc(hidden)]
pub trait Feature: Sized {
    fn types() -> Result<()> {
        Ok(())
    }

    fn construct<M: Model>(&mut self, _: &Publication<M>, _: Options<M>) -> Result<()> {
        Ok(())
    }

    /// `access` finds this very member in the model.
    fn publish<M: Model>(
        &mut self,
        _: &Publication<M>,
        _: Options<M>,
        _: impl Fn(&mut M) -> &mut Self + 'static,
    ) -> Result<()> {
        Ok(())
    }
}

/// A member that is published as a field.
#[diagnostic::on_unimplemented(
    message = "`input`, `output`, `manual`, `transient` and `unit` are for a field, not `{Self}`",
    label = "not a number, an array, a `Text<N>` or a type that derives `Value`"
)]
pub trait Field {}

#[diagnostic::do_not_recommend]
impl<T: Value> Field for T {}

/// A member that can be failed.
#[diagnostic::on_unimplemented(message = "`on_change` is for a `Failure`, not `{Self}`")]
pub trait Failing {}

impl Failing for Failure {}

/// A member that has bounds.
#[diagnostic::on_unimplemented(message = "`lower` and `upper` are for a `Reference` or a `Container`, not `{Self}`")]
pub trait Holder {}

impl<T: ?Sized> Holder for Reference<T> {}
impl<T: ?Sized> Holder for Container<T> {}

#[diagnostic::do_not_recommend]
impl<T: Value> Feature for T {
    fn types() -> Result<()> {
        T::type_id().map(drop)
    }

    fn publish<M: Model>(
        &mut self,
        publication: &Publication<M>,
        options: Options<M>,
        access: impl Fn(&mut M) -> &mut T + 'static,
    ) -> Result<()> {
        // A model never moves, so neither does a member of it.
        let address = T::FLAT.then(|| address_of(std::ptr::from_mut(self)));
        publication.field_at(options.about, options.field, address, access).map(drop)
    }
}

impl Feature for Failure {
    fn publish<M: Model>(
        &mut self,
        publication: &Publication<M>,
        options: Options<M>,
        access: impl Fn(&mut M) -> &mut Self + 'static,
    ) -> Result<()> {
        publication.failure(options.about, access, options.on_change).map(drop)
    }
}

impl<T: EventArgument> Feature for EventSource<T> {
    fn construct<M: Model>(&mut self, publication: &Publication<M>, options: Options<M>) -> Result<()> {
        publication.event_source(options.about).map(|published| *self = published)
    }
}

impl<T: ComponentType + ?Sized> Feature for Reference<T> {
    fn construct<M: Model>(&mut self, publication: &Publication<M>, options: Options<M>) -> Result<()> {
        publication.reference(options.about, options.lower, options.upper).map(|published| *self = published)
    }
}

impl<T: ComponentType + ?Sized> Feature for Container<T> {
    fn construct<M: Model>(&mut self, publication: &Publication<M>, options: Options<M>) -> Result<()> {
        publication.container(options.about, options.lower, options.upper).map(|published| *self = published)
    }
}
