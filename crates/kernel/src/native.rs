//! Models and services written in the embedder's own Rust, outside any sandbox.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smpw_types::{
    AccessKind, AnySimple, Direction, ExceptionKind, FieldFlags, Member, ObjectId, Parameter, PrimitiveKind, TypeId,
    Uuid,
};

use crate::backend::{Invokable, Key, PackageInfo, Port, Sandbox, Slice, Transition};
use crate::state::PackageId;
use crate::{Bounds, Error, Factory, Result, Simulator, Value};

pub(crate) type Constructor = Arc<dyn Fn(&Native<'_>) -> Result<()> + Send + Sync>;
type Action = Arc<dyn Fn(&Simulator) -> Result<()> + Send + Sync>;
type Handler = Arc<dyn Fn(&Simulator, Option<&AnySimple>) -> Result<()> + Send + Sync>;
type Call = Arc<dyn Fn(&Simulator, &[u8]) -> Result<Vec<u8>> + Send + Sync>;

#[derive(Clone)]
enum Feature {
    EntryPoint(Action),
    Sink(Handler),
    Operation(Call),
    Property(Call, Call),
}

#[derive(Clone, Default)]
struct Hooks {
    transitions: [Option<Action>; 4],
    persistence: Option<(Call, Call)>,
    /// The keys of its fields and features.
    keys: Vec<Key>,
}

/// The host's stand-in for a sandbox. An instance's key is its handle.
#[derive(Default)]
pub(crate) struct Natives(RefCell<Tables>);

#[derive(Default)]
struct Tables {
    constructors: FxHashMap<Uuid, Constructor>,
    instances: FxHashMap<Key, Hooks>,
    features: FxHashMap<Key, Feature>,
    fields: FxHashMap<Key, Vec<u8>>,
    last_key: u32,
}

impl Simulator {
    /// Registers a model or a service that runs as the embedder's own code, with no sandbox or limits.
    ///
    /// `construct` is called for each instance, and publishes its features. The simulator holds their
    /// values: closures read and write them with [`get`](Self::get) and [`set`](Self::set), so they can be
    /// linked, forced and stored like any others.
    ///
    /// ```
    /// # use smpw_kernel::{Factory, Isolated, Options, Simulator};
    /// # use smpw_types::{FieldFlags, Uuid};
    /// let sim = Simulator::new(Options::default(), Isolated);
    /// let uuid = Uuid::from_u128(1);
    /// sim.register_native(Factory::new(uuid, "demo::Doubler"), |model| {
    ///     let value = model.field("value", 1.0, FieldFlags::OUTPUT)?;
    ///     model.entry_point("Double", move |sim| sim.set(value, 2.0 * sim.get(value)?.as_f64().unwrap_or(0.0)))?;
    ///     Ok(())
    /// })?;
    /// let doubler = sim.create(uuid, "Doubler", "", None)?;
    /// sim.connect()?;
    /// sim.execute(sim.find(doubler, "Double", &[])?)?;
    /// assert_eq!(sim.get(sim.field(doubler, "value")?)?, 2.0.into());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(hidden)]
    pub fn register_native(
        &self,
        mut factory: Factory,
        construct: impl Fn(&Native<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        let uuid = factory.uuid;
        factory.linking = false;
        self.st().add_factory(factory, PackageId::HOST)?;
        self.natives.0.borrow_mut().constructors.insert(uuid, Arc::new(construct));
        Ok(())
    }

    /// Emits an event of a native model (5.2.6.2d), from one of its closures.
    #[doc(hidden)]
    pub fn emit_native(&self, source: ObjectId, argument: Option<AnySimple>) -> Result<()> {
        Port(self).emit_event(source, argument)
    }
}

/// A native component while it is being made. Each method returns the handle of what it published.
#[derive(Debug)]
pub struct Native<'a> {
    port: Port<'a>,
    this: ObjectId,
}

impl Native<'_> {
    /// The component.
    pub fn id(&self) -> ObjectId {
        self.this
    }

    /// The simulator.
    pub fn simulator(&self) -> &Simulator {
        &self.port
    }

    fn with_hooks<T>(&self, change: impl FnOnce(&mut Hooks) -> T) -> T {
        change(self.port.natives.0.borrow_mut().instances.entry(Key(self.this.0)).or_default())
    }

    fn key(&self, keep: impl FnOnce(&mut Tables, Key)) -> Key {
        let mut tables = self.port.natives.0.borrow_mut();
        tables.last_key += 1;
        let key = Key(tables.last_key);
        keep(&mut tables, key);
        drop(tables);
        self.with_hooks(|hooks| hooks.keys.push(key));
        key
    }

    fn feature(&self, feature: Feature) -> Key {
        self.key(|tables, key| drop(tables.features.insert(key, feature)))
    }

    /// A field of the primitive type of its first value.
    pub fn field(&self, name: &str, value: impl Into<AnySimple>, flags: FieldFlags) -> Result<ObjectId> {
        let value = value.into();
        let field = Member {
            name: name.into(),
            description: String::new(),
            ty: value.kind().type_id(),
            unit: String::new(),
            flags,
        };
        self.typed_field(&field, value)
    }

    /// A field of any registered type.
    pub fn typed_field(&self, field: &Member, value: impl Into<Value>) -> Result<ObjectId> {
        let data = pack(&self.port, &[field.ty], &[value.into()])?;
        self.port.publish_field(self.this, field, self.key(|tables, key| drop(tables.fields.insert(key, data))))
    }

    /// A failure, not failed at first.
    pub fn failure(&self, name: &str) -> Result<ObjectId> {
        self.port.publish_failure(
            self.this,
            name,
            "",
            self.key(|tables, key| drop(tables.fields.insert(key, vec![0]))),
            None,
        )
    }

    /// An entry point. An exception that it returns is a fault.
    pub fn entry_point(
        &self,
        name: &str,
        execute: impl Fn(&Simulator) -> Result<()> + Send + Sync + 'static,
    ) -> Result<ObjectId> {
        self.port.publish_entry_point(self.this, name, "", self.feature(Feature::EntryPoint(Arc::new(execute))))
    }

    /// An event sink. An exception that it returns is a fault.
    pub fn event_sink(
        &self,
        name: &str,
        argument: Option<PrimitiveKind>,
        notify: impl Fn(&Simulator, Option<&AnySimple>) -> Result<()> + Send + Sync + 'static,
    ) -> Result<ObjectId> {
        self.port.publish_event_sink(self.this, name, "", argument, self.feature(Feature::Sink(Arc::new(notify))))
    }

    /// An event source, for [`Simulator::emit_native`].
    pub fn event_source(&self, name: &str, argument: Option<PrimitiveKind>) -> Result<ObjectId> {
        self.port.publish_event_source(self.this, name, "", argument, Key(0))
    }

    /// An operation. It takes and gives values as [`Simulator::call_with`] does.
    pub fn operation(
        &self,
        name: &str,
        parameters: &[(&str, Direction, TypeId)],
        invoke: impl Fn(&Simulator, &[Value]) -> Result<Vec<Value>> + Send + Sync + 'static,
    ) -> Result<ObjectId> {
        let types =
            |wanted: fn(Direction) -> bool| parameters.iter().filter(|p| wanted(p.1)).map(|p| p.2).collect::<Vec<_>>();
        let (arguments, results) = (types(Direction::is_argument), types(Direction::is_result));
        let call: Call = Arc::new(move |sim, data| pack(sim, &results, &invoke(sim, &unpack(sim, &arguments, data))?));
        let parameter = |&(name, direction, ty): &(&str, _, _)| Parameter {
            name: name.into(),
            description: String::new(),
            ty,
            direction,
        };
        self.port.publish_operation(
            self.this,
            self.invokable(name),
            parameters.iter().map(parameter).collect(),
            self.feature(Feature::Operation(call)),
        )
    }

    /// A property that can be read and written.
    pub fn property(
        &self,
        name: &str,
        ty: TypeId,
        get: impl Fn(&Simulator) -> Result<Value> + Send + Sync + 'static,
        set: impl Fn(&Simulator, Value) -> Result<()> + Send + Sync + 'static,
    ) -> Result<ObjectId> {
        let get: Call = Arc::new(move |sim, _| pack(sim, &[ty], &[get(sim)?]));
        let set: Call = Arc::new(move |sim, data| {
            unpack(sim, &[ty], data).into_iter().try_for_each(|value| set(sim, value)).map(|()| Vec::new())
        });
        let key = self.feature(Feature::Property(get, set));
        self.port.publish_property(self.this, self.invokable(name), ty, AccessKind::ReadWrite, key)
    }

    /// Every interface of the factory leads to every operation and property.
    fn invokable(&self, name: &str) -> Invokable {
        let interfaces =
            self.port.st().factory_of(self.this).map(|factory| factory.implements.clone()).unwrap_or_default();
        Invokable { name: name.into(), interfaces, ..Invokable::default() }
    }

    /// A container.
    pub fn container(&self, name: &str, bounds: Bounds) -> Result<ObjectId> {
        self.port.publish_container(self.this, name, "", bounds)
    }

    /// A reference.
    pub fn reference(&self, name: &str, bounds: Bounds) -> Result<ObjectId> {
        self.port.publish_reference(self.this, name, "", bounds, Key(0))
    }

    /// What to do at one step of the life cycle.
    pub fn on(&self, transition: Transition, action: impl Fn(&Simulator) -> Result<()> + Send + Sync + 'static) {
        self.with_hooks(|hooks| hooks.transitions[transition as usize] = Some(Arc::new(action)));
    }

    /// Self-persistence (5.2.9), if the factory says `persistent`.
    pub fn persist(
        &self,
        store: impl Fn(&Simulator) -> Result<Vec<u8>> + Send + Sync + 'static,
        restore: impl Fn(&Simulator, &[u8]) -> Result<()> + Send + Sync + 'static,
    ) {
        let calls: (Call, Call) =
            (Arc::new(move |sim, _| store(sim)), Arc::new(move |sim, data| restore(sim, data).map(|()| Vec::new())));
        self.with_hooks(|hooks| hooks.persistence = Some(calls));
    }
}

fn pack(simulator: &Simulator, types: &[TypeId], values: &[Value]) -> Result<Vec<u8>> {
    let (registry, mut data) = (&simulator.st().types, Vec::new());
    for (ty, value) in types.iter().zip(values) {
        registry.get(*ty)?;
        registry.pack(*ty, value, &mut data).map_err(|cause| ExceptionKind::InvalidFieldValue.with(cause))?;
    }
    Ok(data)
}

fn unpack(simulator: &Simulator, types: &[TypeId], mut data: &[u8]) -> Vec<Value> {
    let registry = &simulator.st().types;
    types.iter().map_while(|ty| registry.unpack(*ty, &mut data)).collect()
}

/// An exception that leaves an entry point or a sink is a fault, as it is in a sandbox.
fn catch(port: Port<'_>, result: Result<()>) -> Result<()> {
    let feature = port.st().frame().object;
    match result {
        Err(Error::Exception(exception)) => port.uncaught(feature, &exception),
        other => other,
    }
}

impl Natives {
    fn feature(&self, key: Key) -> Option<Feature> {
        self.0.borrow().features.get(&key).cloned()
    }

    fn persistence(&self, instance: Key) -> Option<(Call, Call)> {
        self.0.borrow().instances.get(&instance)?.persistence.clone()
    }
}

impl Sandbox for Natives {
    fn start(&self, _: Port<'_>) -> Result<PackageInfo> {
        Ok(PackageInfo::default())
    }

    fn stop(&self) {}

    fn initialise(&self, _: Port<'_>, _: bool) -> Result<()> {
        Ok(())
    }

    fn finalise(&self, _: Port<'_>) -> Result<()> {
        Ok(())
    }

    fn create_instance(&self, port: Port<'_>, factory: Uuid, this: ObjectId) -> Result<Key> {
        let construct = self.0.borrow().constructors.get(&factory).cloned();
        construct.map_or(Ok(()), |construct| construct(&Native { port, this })).map(|()| Key(this.0))
    }

    fn delete_instance(&self, _: Port<'_>, instance: Key) -> Result<()> {
        let mut tables = self.0.borrow_mut();
        for key in tables.instances.remove(&instance).unwrap_or_default().keys {
            tables.features.remove(&key);
            tables.fields.remove(&key);
        }
        Ok(())
    }

    fn transition(&self, port: Port<'_>, instance: Key, transition: Transition) -> Result<()> {
        let action =
            self.0.borrow().instances.get(&instance).and_then(|hooks| hooks.transitions[transition as usize].clone());
        action.map_or(Ok(()), |action| action(&port))
    }

    fn remove_links(&self, _: Port<'_>, _: Key, _: ObjectId) -> Result<()> {
        Ok(())
    }

    fn store(&self, port: Port<'_>, instance: Key, _: &str) -> Result<Vec<u8>> {
        self.persistence(instance).map_or(Ok(Vec::new()), |(store, _)| store(&port, &[]))
    }

    fn restore(&self, port: Port<'_>, instance: Key, _: &str, stored: &[u8]) -> Result<()> {
        self.persistence(instance).map_or(Ok(()), |(_, restore)| restore(&port, stored).map(drop))
    }

    fn execute(&self, port: Port<'_>, entry_point: Key) -> Result<()> {
        let Some(Feature::EntryPoint(execute)) = self.feature(entry_point) else { return Ok(()) };
        catch(port, execute(&port))
    }

    fn notify(&self, port: Port<'_>, sink: Key, _: ObjectId, argument: Option<&AnySimple>) -> Result<()> {
        let Some(Feature::Sink(notify)) = self.feature(sink) else { return Ok(()) };
        catch(port, notify(&port, argument))
    }

    fn read_fields(&self, _: Port<'_>, slices: &[Slice]) -> Result<Vec<u8>> {
        let fields = &self.0.borrow().fields;
        Ok(slices
            .iter()
            .flat_map(|slice| &fields[&slice.field][slice.offset as usize..][..slice.size as usize])
            .copied()
            .collect())
    }

    fn write_fields(&self, _: Port<'_>, slices: &[Slice], mut values: &[u8]) -> Result<()> {
        let fields = &mut self.0.borrow_mut().fields;
        for slice in slices {
            if let Some((field, value)) = fields.get_mut(&slice.field).zip(values.split_off(..slice.size as usize)) {
                field[slice.offset as usize..][..value.len()].copy_from_slice(value);
            }
        }
        Ok(())
    }

    fn invoke(&self, port: Port<'_>, operation: Key, data: &mut Vec<u8>) -> Result<()> {
        if let Some(Feature::Operation(call)) = self.feature(operation) {
            *data = call(&port, data)?;
        }
        Ok(())
    }

    fn get_property(&self, port: Port<'_>, property: Key) -> Result<Vec<u8>> {
        let Some(Feature::Property(get, _)) = self.feature(property) else { return Ok(Vec::new()) };
        get(&port, &[])
    }

    fn set_property(&self, port: Port<'_>, property: Key, value: &[u8]) -> Result<()> {
        let Some(Feature::Property(_, set)) = self.feature(property) else { return Ok(()) };
        set(&port, value).map(drop)
    }

    fn reference_changed(&self, _: Port<'_>, _: Key) -> Result<()> {
        Ok(())
    }
}
