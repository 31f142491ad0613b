//! Models and packages: what the macros implement, and what a model can ask of itself.

use std::rc::Rc;

use crate::bindings::{each, simulator};
use crate::runtime::{Component, Core, Instance, Slot, lend, release, reserve};
use crate::{ExceptionKind, Object, Publication, Result, StorageReader, StorageWriter, Uuid};

/// An SMP model or service. Derive it: see [`derive@crate::Model`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    note = "add `#[derive(Default, smpw_guest::Model)]` to it"
)]
pub trait Model: Sized + 'static {
    /// The UUID of the implementation.
    const UUID: Uuid;
    #[doc(hidden)]
    const HOOKS: Hooks<Self>;

    /// The model as others see it.
    fn this(&self) -> Object {
        Instance::of(self).core().this
    }

    /// Publishes further features, while the model is being published or configured.
    fn publication(&self) -> Publication<Self> {
        Publication(Instance::of(self))
    }
}

/// What a container or a reference can hold: a model type, `dyn` of an interface, or any [`Object`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a kind of component",
    note = "give a model, or `dyn Trait` of a trait that has `#[smpw_guest::interface]`"
)]
pub trait ComponentType: 'static {
    /// The UUID that components must implement, if any.
    const TYPE: Option<Uuid>;
    /// A handle to such a component. That of an interface has its operations as methods.
    type Handle: Copy + Into<Object>;

    /// Adds its own UUID and those of all that it stands in for.
    #[doc(hidden)]
    fn lineage(all: &mut Vec<Uuid>) {
        all.extend(Self::TYPE);
    }

    /// The handle to a component that is known to be of this type. [`Object::cast`] checks that first.
    fn wrap(component: Object) -> Self::Handle;
}

impl ComponentType for Object {
    const TYPE: Option<Uuid> = None;
    type Handle = Object;

    fn wrap(component: Object) -> Object {
        component
    }
}

/// Any component that implements this UUID: one of the standard's interfaces, or a model of another package.
#[derive(Debug)]
pub struct Implementing<const UUID: u128>;

impl<const UUID: u128> ComponentType for Implementing<UUID> {
    const TYPE: Option<Uuid> = Some(Uuid::from_u128(UUID));
    type Handle = Object;

    fn wrap(component: Object) -> Object {
        component
    }
}

/// Who makes a call that can reach models: the running model, or the [`Package`] while it is initialised.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot call other models",
    note = "pass `self`, the running model, as `&mut`"
)]
pub trait Caller {
    #[doc(hidden)]
    fn lend<T>(&mut self, call: impl FnOnce() -> T) -> T;
}

impl<M: Model> Caller for M {
    #[inline]
    #[track_caller]
    fn lend<T>(&mut self, call: impl FnOnce() -> T) -> T {
        lend(self, call)
    }
}

/// A package while it is being initialised (6.2.2b).
#[derive(Debug)]
pub struct Package {
    first: bool,
}

impl Package {
    pub(crate) fn new(first: bool) -> Self {
        Self { first }
    }

    /// Whether this is the package's first sandbox. What must happen once in a simulation happens there.
    pub fn is_first(&self) -> bool {
        self.first
    }
}

impl Caller for Package {
    fn lend<T>(&mut self, call: impl FnOnce() -> T) -> T {
        call()
    }
}

type Step<M> = fn(&mut M) -> Result<()>;
type Declare<M> = fn(&mut M, &Publication<M>) -> Result<()>;

/// What `derive(Model)` knows of a model.
#[doc(hidden)]
pub struct Hooks<M> {
    pub type_name: &'static str,
    pub description: &'static str,
    pub service: bool,
    pub new: fn() -> M,
    /// Adds the UUIDs of its base models and interfaces, and registers the types they and it use.
    pub bases: fn(&mut Vec<Uuid>),
    pub types: fn() -> Result<()>,
    /// Publishes what exists from creation, and what from Publish.
    pub construct: Declare<M>,
    pub publish: Declare<M>,
    #[expect(clippy::type_complexity)]
    pub persist: Option<(fn(&M, &mut StorageWriter), fn(&mut M, &mut StorageReader) -> Result<()>)>,
    pub behaviour: Behaviour<M>,
}

/// What `#[behaviour]` knows of a model.
#[doc(hidden)]
pub struct Behaviour<M> {
    pub types: fn() -> Result<()>,
    pub construct: fn(&Publication<M>) -> Result<()>,
    pub declare: fn(&Publication<M>) -> Result<()>,
    pub publish: Option<Step<M>>,
    pub configure: Option<Step<M>>,
    pub connect: Option<Step<M>>,
    pub disconnect: Option<Step<M>>,
    pub remove_links: Option<fn(&mut M, Object) -> Result<()>>,
    pub store: Option<fn(&mut M, &mut StorageWriter) -> Result<()>>,
    pub restore: Option<fn(&mut M, &mut StorageReader) -> Result<()>>,
}

/// The behaviour of a model without a `#[behaviour]` block. That block's constant hides this one.
#[doc(hidden)]
pub trait NoBehaviour: Sized {
    const SMPW_BEHAVIOUR: Behaviour<Self> = Behaviour {
        types: || Ok(()),
        construct: |_| Ok(()),
        declare: |_| Ok(()),
        publish: None,
        configure: None,
        connect: None,
        disconnect: None,
        remove_links: None,
        store: None,
        restore: None,
    };
}

impl<M> NoBehaviour for M {}

/// An interface, as `M` implements it.
#[diagnostic::on_unimplemented(
    message = "`{M}` does not implement the interface `{Self}`",
    note = "write `impl Trait for {M}`, and give the trait `#[smpw_guest::interface]`"
)]
#[doc(hidden)]
pub trait Implements<M> {
    fn bases(all: &mut Vec<Uuid>);
    fn types() -> Result<()>;
    /// Publishes its operations and properties, as reachable through `through` and itself.
    fn publish(publication: &Publication<M>, through: &[Uuid]) -> Result<()>;
}

/// What an entry point, a sink or a life-cycle method may return.
#[diagnostic::on_unimplemented(message = "this method must return nothing or `smpw_guest::Result<()>`, not `{Self}`")]
pub trait Outcome {
    #[doc(hidden)]
    fn into_result(self) -> Result<()>;
}

impl Outcome for () {
    #[inline]
    fn into_result(self) -> Result<()> {
        Ok(())
    }
}

impl Outcome for Result<()> {
    #[inline]
    fn into_result(self) -> Result<()> {
        self
    }
}

/// What `package!` knows of a package.
#[doc(hidden)]
pub struct Definition {
    pub name: &'static str,
    pub version: &'static str,
    pub description: &'static str,
    pub dependencies: &'static [&'static str],
    pub types: fn() -> Result<()>,
    pub models: &'static [ModelEntry],
    pub initialise: Option<fn(&mut Package) -> Result<()>>,
    pub finalise: Option<fn()>,
}

impl Definition {
    pub(crate) fn initialise(&self, package: &mut Package) -> Result<()> {
        if package.first {
            (self.types)()?;
            let factories = self.models.iter().map(|model| (model.register)()).collect::<Result<Vec<_>>>()?;
            // 6.2.2g.
            for factory in factories.into_iter().filter(|factory| factory.service) {
                let service = crate::simulator::create_instance(
                    package,
                    factory.uuid.into(),
                    &factory.name,
                    &factory.description,
                    Object::SIMULATOR,
                )?;
                service.into_iter().try_for_each(crate::simulator::add_service)?;
            }
        }
        self.initialise.map_or(Ok(()), |initialise| initialise(package))
    }
}

/// One model of a package, whatever its type.
#[doc(hidden)]
pub struct ModelEntry {
    pub(crate) uuid: Uuid,
    pub(crate) register: fn() -> Result<simulator::Factory>,
    pub(crate) create: fn(Object) -> Result<u32>,
}

#[doc(hidden)]
impl ModelEntry {
    pub const fn of<M: Model>() -> Self {
        Self { uuid: M::UUID, register: register::<M>, create: create::<M> }
    }
}

fn register<M: Model>() -> Result<simulator::Factory> {
    register_as::<M>(false)
}

/// With `wrapped`, something around the model persists data even if the model does not.
pub(crate) fn register_as<M: Model>(wrapped: bool) -> Result<simulator::Factory> {
    let (hooks, mut bases) = (M::HOOKS, Vec::new());
    (hooks.types)()?;
    (hooks.behaviour.types)()?;
    (hooks.bases)(&mut bases);
    bases.sort_unstable();
    bases.dedup();
    let factory = simulator::Factory {
        uuid: M::UUID.into(),
        name: hooks.type_name.rsplit("::").next().unwrap_or_default().into(),
        description: hooks.description.into(),
        type_name: hooks.type_name.into(),
        service: hooks.service,
        implements: each(bases),
        persistent: wrapped || hooks.persist.is_some() || hooks.behaviour.store.is_some(),
        linking: hooks.behaviour.remove_links.is_some(),
    };
    simulator::register_factory(&factory)?;
    Ok(factory)
}

#[inline]
pub(crate) fn make<M: Model>(this: Object) -> Result<Instance<M>> {
    let publication = Publication(Instance::new((M::HOOKS.new)(), this));
    let instance = &publication.0;
    let made = instance
        .enter(this, |model| (M::HOOKS.construct)(model, &publication))
        .and_then(|()| (M::HOOKS.behaviour.construct)(&publication));
    made.inspect_err(|_| instance.core().keys.take().into_iter().for_each(release))?;
    Ok(publication.0)
}

fn create<M: Model>(this: Object) -> Result<u32> {
    let instance = make::<M>(this)?;
    reserve(|key| {
        instance.core().keys.borrow_mut().push(key);
        Ok((Slot::Component(Rc::new(instance.clone())), key))
    })
}

impl<M: Model> Instance<M> {
    fn step(&self, step: Option<Step<M>>) -> Result<()> {
        step.map_or(Ok(()), |step| self.run(self.core().this, step))
    }

    fn quietly<T>(&self, work: impl FnOnce(&mut M) -> T) -> T {
        let outer = self.core().quiet.replace(true);
        let result = self.enter(self.core().this, work);
        self.core().quiet.set(outer);
        result
    }
}

impl<M: Model> Component for Instance<M> {
    fn core(&self) -> &Core {
        Instance::core(self)
    }

    fn publish(&self) -> Result<()> {
        let publication = Publication(self.clone());
        self.enter(self.core().this, |model| (M::HOOKS.publish)(model, &publication))?;
        (M::HOOKS.behaviour.declare)(&publication)?;
        self.step(M::HOOKS.behaviour.publish)
    }

    fn configure(&self) -> Result<()> {
        self.step(M::HOOKS.behaviour.configure)
    }

    fn connect(&self) -> Result<()> {
        self.step(M::HOOKS.behaviour.connect)
    }

    fn disconnect(&self) -> Result<()> {
        self.step(M::HOOKS.behaviour.disconnect)
    }

    fn remove_links(&self, target: Object) {
        if let Some(remove) = M::HOOKS.behaviour.remove_links {
            crate::publication::catch(self.core().this, self.run(self.core().this, |model| remove(model, target)));
        }
    }

    fn store(&self, breakpoint: String) -> Result<Vec<u8>> {
        let mut writer = StorageWriter::new(breakpoint);
        self.quietly(|model| {
            M::HOOKS.persist.into_iter().for_each(|(store, _)| store(model, &mut writer));
            M::HOOKS.behaviour.store.map_or(Ok(()), |store| store(model, &mut writer))
        })?;
        Ok(writer.into_bytes())
    }

    fn restore(&self, breakpoint: String, stored: Vec<u8>) -> Result<()> {
        let mut reader = StorageReader::new(breakpoint, stored);
        self.quietly(|model| {
            M::HOOKS.persist.map_or(Ok(()), |(_, restore)| restore(model, &mut reader))?;
            M::HOOKS.behaviour.restore.map_or(Ok(()), |restore| restore(model, &mut reader))
        })?;
        // 5.2.9b.
        match reader.remaining() {
            0 => Ok(()),
            left => {
                Err(ExceptionKind::CannotRestore.with(format!("{left} bytes that the model stored were not read back")))
            }
        }
    }
}
