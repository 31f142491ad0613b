//! IPublication (5.3.9): how features reach the simulator.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::rc::Rc;

use crate::bindings::{direct, each, faults, publication};
use crate::model::Outcome;
use crate::runtime::{
    Call, Callee, Callees, Core, Field, FieldAccess, Instance, Members, Passing, Slot, Source, push_all, reserve,
};
use crate::value::{read_items, write_items};
use crate::{
    AccessKind, AnySimple, Argument, Bounds, ComponentType, Container, Direction, EventArgument, EventSource, Failure,
    FieldFlags, Member, Model, Object, Parameter, Reference, Result, Type, TypeDefinition, TypeId, Uuid, Value,
    ViewKind, type_registry,
};

/// The name of a feature, and what is said about it. A `&str` converts into one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct About<'a> {
    /// Its name.
    pub name: &'a str,
    /// What it is for.
    pub description: &'a str,
    /// Whom a field, an operation or a property is shown to.
    pub view: ViewKind,
    /// The interfaces that an operation or a property belongs to.
    pub interfaces: &'a [Uuid],
}

impl<'a> About<'a> {
    /// A feature that is shown to these users, and belongs to these interfaces.
    pub const fn new(name: &'a str, description: &'a str, view: ViewKind, interfaces: &'a [Uuid]) -> Self {
        Self { name, description, view, interfaces }
    }

    fn invokable(self) -> publication::Invokable {
        let interfaces = each(self.interfaces.iter().copied());
        publication::Invokable {
            name: self.name.into(),
            description: self.description.into(),
            view: self.view.into(),
            interfaces,
        }
    }
}

impl<'a> From<&'a str> for About<'a> {
    fn from(name: &'a str) -> Self {
        Self { name, ..Self::default() }
    }
}

/// How a field is published. The default is plain state.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FieldOptions<'a> {
    /// Whether links may write it.
    pub input: bool,
    /// Whether links may read it.
    pub output: bool,
    /// Whether breakpoints leave it out.
    pub transient: bool,
    /// Whether it is only pushed by [`Object::push`].
    pub manual: bool,
    /// The unit of its numbers, if their type has none.
    pub unit: &'a str,
}

impl FieldOptions<'_> {
    /// A state field that takes no part in links.
    pub const STATE: Self = Self { input: false, output: false, transient: false, manual: false, unit: "" };
    /// A state field that links may write.
    pub const INPUT: Self = Self { input: true, ..Self::STATE };
    /// A state field that links may read.
    pub const OUTPUT: Self = Self { output: true, ..Self::STATE };

    pub(crate) fn member(self, ty: TypeId, about: About<'_>) -> Member {
        let flags = FieldFlags { view: about.view, state: !self.transient, input: self.input, output: self.output };
        Member { name: about.name.into(), description: about.description.into(), ty, unit: self.unit.into(), flags }
    }
}

/// Publishes the features of one model. The attributes use it; so can a model whose features depend
/// on its configuration, through [`Model::publication`].
pub struct Publication<M>(pub(crate) Instance<M>);

/// What a field's variable can be: a value, or the items of an array whose size is not part of its type.
trait Variable: 'static {
    fn read(&self, offset: usize, out: &mut [u8]);
    fn write(&mut self, offset: usize, data: &[u8]);
}

impl<T: Value> Variable for T {
    #[inline]
    fn read(&self, offset: usize, out: &mut [u8]) {
        Value::read(self, offset, out);
    }

    #[inline]
    fn write(&mut self, offset: usize, data: &[u8]) {
        Value::write(self, offset, data);
    }
}

impl<T: Value> Variable for [T] {
    fn read(&self, offset: usize, out: &mut [u8]) {
        // The slice may have shrunk, and `out` may hold what was read before.
        out.fill(0);
        read_items(self, offset, out);
    }

    fn write(&mut self, offset: usize, data: &[u8]) {
        write_items(self, offset, data);
    }
}

struct Accessor<M, T: ?Sized, F>(Instance<M>, F, PhantomData<fn(&T)>);

impl<M: Model, T: Variable + ?Sized, F: Fn(&mut M) -> &mut T> FieldAccess for Accessor<M, T, F> {
    fn core(&self) -> &Core {
        self.0.core()
    }

    fn read(&self, offset: usize, out: &mut [u8]) {
        self.0.with(|model| (self.1)(model).read(offset, out));
    }

    fn write(&self, offset: usize, data: &[u8]) {
        self.0.with(|model| (self.1)(model).write(offset, data));
    }
}

/// Reports an exception that has nowhere to go.
#[inline]
pub(crate) fn catch(feature: Object, result: Result<()>) {
    #[cold]
    fn report(feature: Object, exception: crate::Exception) {
        faults::uncaught(feature.0, &exception.into());
    }
    if let Err(exception) = result {
        report(feature, exception);
    }
}

impl<M: Model> Publication<M> {
    fn this(&self) -> u32 {
        self.0.core().this.0
    }

    /// Publishes a feature under a new key, and keeps under that key what `make` builds from its handle.
    fn add(
        &self,
        publish: impl FnOnce(u32) -> Result<u32, crate::bindings::types::Exception>,
        make: impl FnOnce(Object) -> Slot,
    ) -> Result<(u32, Object)> {
        reserve(|key| {
            let object = Object(publish(key)?);
            self.0.core().keys.borrow_mut().push(key);
            Ok((make(object), (key, object)))
        })
    }

    fn field_slot<T: Variable + ?Sized>(
        &self,
        object: Object,
        size: usize,
        access: impl Fn(&mut M) -> &mut T + 'static,
    ) -> Rc<Field<dyn FieldAccess>> {
        Rc::new(Field {
            object,
            size,
            route: RefCell::new(None),
            access: Accessor(self.0.clone(), access, PhantomData),
        })
    }

    fn entry_point_slot<R: Outcome>(&self, object: Object, execute: impl Fn(&mut M) -> R + 'static) -> Slot {
        let instance = self.0.clone();
        Slot::EntryPoint(Rc::new(move || {
            let outcome = instance.enter(object, &execute).into_result();
            push_all(instance.core());
            catch(object, outcome);
        }))
    }

    fn callee(&self, passing: Passing, call: Box<Call>) -> Rc<Callee> {
        Rc::new(Callee { owner: self.0.core().this, passing, call })
    }

    /// `PublishField`. `access` finds the value in the model.
    pub fn field<'a, T: Value>(
        &self,
        about: impl Into<About<'a>>,
        options: FieldOptions<'_>,
        access: impl Fn(&mut M) -> &mut T + 'static,
    ) -> Result<Object> {
        self.field_at(about.into(), options, None, access)
    }

    /// Publishes a field, with the address that its packed value always has, if it has one.
    pub(crate) fn field_at<T: Value>(
        &self,
        about: About<'_>,
        options: FieldOptions<'_>,
        address: Option<u32>,
        access: impl Fn(&mut M) -> &mut T + 'static,
    ) -> Result<Object> {
        self.variable::<T, _>(options.member(<T as Value>::type_id()?, about), options, 1, address, access)
    }

    /// `PublishArray` (5.3.9.1f, g), for an array whose `count` is only known at run time. `access` finds
    /// that many items in the model, such as those of a `Vec`.
    pub fn array<'a, T: Value>(
        &self,
        about: impl Into<About<'a>>,
        options: FieldOptions<'_>,
        count: u32,
        access: impl Fn(&mut M) -> &mut [T] + 'static,
    ) -> Result<Object> {
        let definition =
            TypeDefinition::Array { item: <T as Value>::type_id()?, count, simple: T::PRIMITIVE.is_some() };
        let ty = Type { uuid: Uuid::nil(), name: String::new(), description: String::new(), definition };
        self.variable::<T, _>(options.member(type_registry::add_type(ty)?, about.into()), options, count, None, access)
    }

    /// Publishes a field that is `count` values of type `T`.
    fn variable<T: Value, V: Variable + ?Sized>(
        &self,
        member: Member,
        options: FieldOptions<'_>,
        count: u32,
        address: Option<u32>,
        access: impl Fn(&mut M) -> &mut V + 'static,
    ) -> Result<Object> {
        let member = member.into();
        let make = |object| {
            let field = self.field_slot(object, count as usize * T::SIZE, access);
            if (options.output || T::HAS_OUTPUT) && !options.manual {
                self.0.core().outputs.borrow_mut().push(field.clone());
            }
            Slot::Field(field)
        };
        let publish = |key| match address {
            Some(address) => direct::publish_field_at(self.this(), &member, key, address),
            None => publication::publish_field(self.this(), &member, key),
        };
        Ok(self.add(publish, make)?.1)
    }

    /// A failure. `on_change` runs when another model or the user has failed or unfailed it.
    pub fn failure<'a>(
        &self,
        about: impl Into<About<'a>>,
        access: impl Fn(&mut M) -> &mut Failure + 'static,
        on_change: Option<fn(&mut M) -> Result<()>>,
    ) -> Result<Object> {
        let about = about.into();
        let publish = |on_change| {
            let make = |object| Slot::Field(self.field_slot(object, 1, move |model| &mut access(model).0));
            Ok(self
                .add(
                    |key| publication::publish_failure(self.this(), about.name, about.description, key, on_change),
                    make,
                )?
                .1)
        };
        let Some(on_change) = on_change else { return publish(None) };
        reserve(|key| {
            let failure = publish(Some(key))?;
            self.0.core().keys.borrow_mut().push(key);
            Ok((self.entry_point_slot(failure, on_change), failure))
        })
    }

    /// An entry point.
    pub fn entry_point<'a, R: Outcome>(
        &self,
        about: impl Into<About<'a>>,
        execute: impl Fn(&mut M) -> R + 'static,
    ) -> Result<Object> {
        let About { name, description, .. } = about.into();
        let publish = |key| publication::publish_entry_point(self.this(), name, description, key);
        let (_, object) = self.add(publish, |object| self.entry_point_slot(object, execute))?;
        self.0.core().entry_points.borrow_mut().push((name.into(), object));
        Ok(object)
    }

    /// An event sink. One without an argument takes `()`.
    pub fn event_sink<'a, T: EventArgument, R: Outcome>(
        &self,
        about: impl Into<About<'a>>,
        notify: impl Fn(&mut M, T) -> R + 'static,
    ) -> Result<Object> {
        let (About { name, description, .. }, instance) = (about.into(), self.0.clone());
        let publish =
            |key| publication::publish_event_sink(self.this(), name, description, T::KIND.map(Into::into), key);
        let make = |object| {
            Slot::Sink(Rc::new(move |argument: Option<&AnySimple>| match T::from_argument(argument) {
                Some(argument) => catch(object, instance.run(object, |model| notify(model, argument)).into_result()),
                None => refuse_argument(object, argument),
            }))
        };
        Ok(self.add(publish, make)?.1)
    }

    /// An event source, for the model to keep.
    pub fn event_source<'a, T: EventArgument>(&self, about: impl Into<About<'a>>) -> Result<EventSource<T>> {
        let About { name, description, .. } = about.into();
        let publish =
            |key| publication::publish_event_source(self.this(), name, description, T::KIND.map(Into::into), key);
        let (key, _) =
            self.add(publish, |object| Slot::Source(Rc::new(Source { object, route: RefCell::new(None) })))?;
        Ok(EventSource::new(key))
    }

    /// A container, for the model to keep.
    pub fn container<'a, T: ComponentType + ?Sized>(
        &self,
        about: impl Into<About<'a>>,
        lower: u32,
        upper: Option<u32>,
    ) -> Result<Container<T>> {
        let (About { name, description, .. }, bounds) = (about.into(), Bounds { lower, upper, item_type: T::TYPE });
        Ok(Container::new(publication::publish_container(self.this(), name, description, bounds.into())?))
    }

    /// A reference, for the model to keep.
    pub fn reference<'a, T: ComponentType + ?Sized>(
        &self,
        about: impl Into<About<'a>>,
        lower: u32,
        upper: Option<u32>,
    ) -> Result<Reference<T>> {
        let (About { name, description, .. }, bounds) = (about.into(), Bounds { lower, upper, item_type: T::TYPE });
        let publish = |key| publication::publish_reference(self.this(), name, description, bounds.into(), key);
        let (key, _) =
            self.add(publish, |object| Slot::Reference(Rc::new(Members { object, known: RefCell::new(None) })))?;
        Ok(Reference::new(key))
    }

    /// `PublishOperation`. `invoke` takes the in and in-out values with [`Argument::unpack`], and gives
    /// the out, in-out and return values with [`Argument::pack`], each in the order of `parameters`.
    pub fn operation<'a>(
        &self,
        about: impl Into<About<'a>>,
        parameters: Vec<Parameter>,
        invoke: impl Fn(&mut M, &mut &[u8], &mut Vec<u8>) -> Result<()> + 'static,
    ) -> Result<Object> {
        let passing = Passing::of(parameters.iter().map(|parameter| (parameter.direction, parameter.ty)));
        let operation = about.into().invokable();
        let parameters = each(parameters);
        let make = |object| {
            let instance = self.0.clone();
            let call: Box<Call> =
                Box::new(move |arguments, results| instance.run(object, |model| invoke(model, arguments, results)));
            // A type that is not registered keeps the operation from being published.
            let invoke = Some(self.callee(passing.unwrap_or(Passing::Lists), call));
            Slot::Callees(Box::new(Callees { invoke, ..Callees::default() }))
        };
        Ok(self.add(|key| publication::publish_operation(self.this(), &operation, &parameters, key), make)?.1)
    }

    /// `PublishProperty`, with a getter, a setter or both. A getter pushes no outputs.
    pub fn property<'a, T: Argument>(
        &self,
        about: impl Into<About<'a>>,
        get: Option<fn(&mut M) -> Result<T>>,
        set: Option<fn(&mut M, T) -> Result<()>>,
    ) -> Result<Object> {
        let (property, ty) = (about.into().invokable(), T::type_id()?);
        let access = match (get, set) {
            (_, None) => AccessKind::ReadOnly,
            (None, _) => AccessKind::WriteOnly,
            _ => AccessKind::ReadWrite,
        };
        // Of a type that is not registered, the simulator gives the exception.
        let passing = |direction| Passing::of([(direction, ty)]).unwrap_or(Passing::Lists);
        let (getting, setting) = (passing(Direction::Return), passing(Direction::In));
        let make = |object| {
            let get = get.map(|get| {
                let instance = self.0.clone();
                self.callee(getting, Box::new(move |_, value| instance.enter(object, get).map(|got| got.pack(value))))
            });
            let set = set.map(|set| {
                let instance = self.0.clone();
                self.callee(
                    setting,
                    Box::new(move |value, _| instance.run(object, |model| set(model, T::unpack(value)?))),
                )
            });
            Slot::Callees(Box::new(Callees { invoke: None, get, set }))
        };
        Ok(self.add(|key| publication::publish_property(self.this(), &property, ty.0, access.into(), key), make)?.1)
    }

    /// `Unpublish` (5.3.9.1q): withdraws the model's fields, failures, operations and properties.
    pub fn unpublish(&self) -> Result<()> {
        publication::unpublish(self.this())?;
        self.0.core().outputs.take();
        Ok(())
    }
}

/// An event carries only the primitive type, so a number may be no literal, or a text too long.
#[cold]
fn refuse_argument(sink: Object, argument: Option<&AnySimple>) {
    let shown = argument.map(AnySimple::to_string).unwrap_or_default();
    crate::logger::log_as(
        sink,
        crate::LogKind::WARNING,
        format_args!("the event is ignored, since its argument {shown} does not fit the sink's type"),
    );
}
