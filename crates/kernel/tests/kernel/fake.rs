//! A package whose models are closures. Its sandboxes follow `wit/direct.wit` to the letter.
//!
//! Each copy hands out keys that no earlier one has, so a key that has outlived its copy is found out.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use smpw_kernel::backend::direct::{self, CallKind, DirectPath, Group};
use smpw_kernel::backend::{self, FastPath, Key, LocalLink, Package, PackageInfo, Port, Sandbox, Slice, Transition};
use smpw_kernel::{Bounds, Error, Factory, Fault, FaultKind, Policy, Result, Simulator};
use smpw_types::{AnySimple, Duration, FieldFlags, Member, ObjectId, PrimitiveKind, TypeId, Uuid};

use crate::linear::{self, Linear};
use crate::support::Shared;

type Action = Arc<dyn Fn(Guest<'_>) -> Result<()> + Send + Sync>;
type Constructor = Arc<dyn Fn(Guest<'_>, ObjectId) -> Result<()> + Send + Sync>;
type Exchange = Arc<dyn Fn(Guest<'_>, &[u8]) -> Result<Vec<u8>> + Send + Sync>;

/// How the fast path has been used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub batches: u32,
    pub repeated: u32,
    pub cut_short: u32,
    pub notified_together: u32,
    pub local_copies: u32,
    pub local_notifications: u32,
    pub routes: u32,
}

#[derive(Clone, Default)]
pub struct Fake {
    name: String,
    models: Vec<(Factory, Constructor)>,
    last_key: Arc<AtomicU32>,
    pub usage: Shared<Usage>,
}

impl Fake {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn model(
        mut self,
        factory: Factory,
        construct: impl Fn(Guest<'_>, ObjectId) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        self.models.push((factory, Arc::new(construct)));
        self
    }

    pub fn load(&self, sim: &Simulator, policy: Policy) {
        sim.load_packages([(Box::new(self.clone()) as Box<dyn Package>, policy)]).unwrap();
    }
}

impl Package for Fake {
    fn origin(&self) -> &str {
        &self.name
    }

    fn digest(&self) -> &[u8] {
        self.name.as_bytes()
    }

    fn sandbox(&self) -> Box<dyn Sandbox> {
        Box::new(Instance { package: self.clone(), memory: Shared::default(), linear: Linear::default() })
    }
}

struct Instance {
    package: Fake,
    memory: Shared<Memory>,
    linear: Linear,
}

#[derive(Default)]
struct Memory {
    instances: HashMap<Key, ObjectId>,
    hooks: HashMap<(ObjectId, u8), Action>,
    persistence: HashMap<ObjectId, (Exchange, Exchange)>,
    actions: HashMap<Key, (ObjectId, Action)>,
    fields: HashMap<Key, Vec<u8>>,
    enabled: bool,
    field_routes: HashMap<Key, (Vec<LocalLink>, bool)>,
    event_routes: HashMap<Key, (Vec<Key>, bool)>,
    /// The simulation time, while a run makes it known.
    time: Option<Duration>,
}

/// A field or an event source.
#[derive(Clone, Copy)]
pub struct Feature {
    key: Key,
    pub id: ObjectId,
}

/// What a model's code has.
#[derive(Clone, Copy)]
pub struct Guest<'a> {
    sandbox: &'a Instance,
    port: Port<'a>,
}

pub fn trap(message: &str) -> Error {
    Fault::new(FaultKind::Trap, message).into()
}

impl Guest<'_> {
    /// Makes an import other than `fields.push-value`.
    pub fn import<T>(self, serve: impl FnOnce(Port<'_>) -> Result<T>) -> Result<T> {
        self.port.import(|| serve(self.port))
    }

    pub fn time(self) -> Result<Duration> {
        let known = self.sandbox.memory.lock().time;
        known.map_or_else(|| self.import(|port| Ok(port.simulation_time())), Ok)
    }

    fn key(self) -> Key {
        Key(self.sandbox.package.last_key.fetch_add(1, Ordering::Relaxed))
    }

    pub fn field(self, this: ObjectId, name: &str, value: i64, flags: FieldFlags) -> Result<Feature> {
        self.typed_field(this, name, PrimitiveKind::Int64.type_id(), &value.to_le_bytes(), flags)
    }

    pub fn typed_field(
        self,
        this: ObjectId,
        name: &str,
        ty: TypeId,
        data: &[u8],
        flags: FieldFlags,
    ) -> Result<Feature> {
        let (key, member) =
            (self.key(), Member { name: name.into(), description: String::new(), ty, unit: String::new(), flags });
        self.sandbox.memory.lock().fields.insert(key, data.into());
        Ok(Feature { key, id: self.import(|port| port.publish_field(this, &member, key))? })
    }

    pub fn failure(self, this: ObjectId, name: &str) -> Result<Feature> {
        let key = self.key();
        self.sandbox.memory.lock().fields.insert(key, vec![0]);
        Ok(Feature { key, id: self.import(|port| port.publish_failure(this, name, "", key, None))? })
    }

    fn action(self, action: Action, publish: impl FnOnce(Port<'_>, Key) -> Result<ObjectId>) -> Result<ObjectId> {
        let key = self.key();
        let id = self.import(|port| publish(port, key))?;
        self.sandbox.memory.lock().actions.insert(key, (id, action));
        Ok(id)
    }

    pub fn entry_point(
        self,
        this: ObjectId,
        name: &str,
        execute: impl Fn(Guest<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Result<ObjectId> {
        self.action(Arc::new(execute), |port, key| port.publish_entry_point(this, name, "", key))
    }

    pub fn sink(
        self,
        this: ObjectId,
        name: &str,
        notify: impl Fn(Guest<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Result<ObjectId> {
        self.action(Arc::new(notify), |port, key| port.publish_event_sink(this, name, "", None, key))
    }

    pub fn source(self, this: ObjectId, name: &str) -> Result<Feature> {
        let key = self.key();
        Ok(Feature { key, id: self.import(|port| port.publish_event_source(this, name, "", None, key))? })
    }

    pub fn container(self, this: ObjectId, name: &str) -> Result<ObjectId> {
        self.import(|port| port.publish_container(this, name, "", Bounds::default()))
    }

    pub fn reference(self, this: ObjectId, name: &str) -> Result<ObjectId> {
        self.import(|port| port.publish_reference(this, name, "", Bounds::default(), self.key()))
    }

    pub fn on(
        self,
        this: ObjectId,
        step: Transition,
        action: impl Fn(Guest<'_>) -> Result<()> + Send + Sync + 'static,
    ) {
        self.sandbox.memory.lock().hooks.insert((this, step as u8), Arc::new(action));
    }

    pub fn persist(
        self,
        this: ObjectId,
        store: impl Fn(Guest<'_>) -> Result<Vec<u8>> + Send + Sync + 'static,
        restore: impl Fn(Guest<'_>, &[u8]) -> Result<()> + Send + Sync + 'static,
    ) {
        let store: Exchange = Arc::new(move |guest, _| store(guest));
        let restore: Exchange = Arc::new(move |guest, data| restore(guest, data).map(|()| Vec::new()));
        self.sandbox.memory.lock().persistence.insert(this, (store, restore));
    }

    pub fn get(self, field: Feature) -> i64 {
        i64::from_le_bytes(*self.sandbox.memory.lock().fields[&field.key].first_chunk().unwrap())
    }

    pub fn set(self, field: Feature, value: i64) {
        self.sandbox.memory.lock().fields.get_mut(&field.key).unwrap()[..8].copy_from_slice(&value.to_le_bytes());
    }

    pub fn push(self, output: Feature) -> Result<()> {
        let memory = self.sandbox.memory.lock();
        let mut value = memory.fields[&output.key].clone();
        let (links, via_host) = memory.field_routes.get(&output.key).cloned().unwrap_or((Vec::new(), !memory.enabled));
        drop(memory);
        for link in links {
            self.sandbox.package.usage.lock().local_copies += 1;
            self.sandbox.write_fields(self.port, &[link.target], &value[link.offset as usize..])?;
        }
        if via_host { self.port.push_value(output.id, &mut value) } else { Ok(()) }
    }

    pub fn emit(self, source: Feature) -> Result<()> {
        let route = || {
            let memory = self.sandbox.memory.lock();
            memory.event_routes.get(&source.key).cloned().unwrap_or((Vec::new(), !memory.enabled))
        };
        let (sinks, via_host) = route();
        if via_host {
            return self.import(|port| port.emit_event(source.id, None));
        }
        sinks.into_iter().filter(|sink| route().0.contains(sink)).try_for_each(|sink| {
            self.sandbox.package.usage.lock().local_notifications += 1;
            self.sandbox.execute(self.port, sink)
        })
    }
}

fn unknown_key() -> Error {
    trap("it was given a key that is not its own")
}

impl Instance {
    fn guest<'a>(&'a self, port: Port<'a>) -> Guest<'a> {
        Guest { sandbox: self, port }
    }

    fn component(&self, instance: Key) -> Result<ObjectId> {
        self.memory.lock().instances.get(&instance).copied().ok_or_else(unknown_key)
    }

    fn persistence(&self, instance: Key) -> Result<(Exchange, Exchange)> {
        let this = self.component(instance)?;
        Ok(self.memory.lock().persistence[&this].clone())
    }

    /// Executes the group in the inbox, and returns how many executions it made.
    fn run_group(&self, port: Port<'_>, group: Group, rounds: u32, begin_round: impl Fn(u32)) -> Result<u32> {
        self.linear.claim(8 + 4 * group.count, |start| {
            assert_eq!(group.stop, start + 4);
            let total = group.count * rounds;
            for position in 0..total {
                begin_round(position / group.count);
                self.linear.set(start, position);
                self.execute(port, Key(self.linear.get(start + 8 + 4 * (position % group.count))))?;
                if self.linear.get(group.stop) != 0 {
                    self.package.usage.lock().cut_short += u32::from(position + 1 < total);
                    return Ok(position + 1);
                }
            }
            Ok(total)
        })
    }

    fn route(&self, key: Key, change: impl FnOnce(&mut Memory)) -> Result<()> {
        assert!(key.0 < self.package.last_key.load(Ordering::Relaxed) && self.memory.lock().enabled);
        self.package.usage.lock().routes += 1;
        change(&mut self.memory.lock());
        Ok(())
    }
}

impl Sandbox for Instance {
    fn start(&self, _: Port<'_>) -> Result<PackageInfo> {
        self.stop();
        Ok(PackageInfo { name: self.package.name.clone(), ..PackageInfo::default() })
    }

    fn stop(&self) {
        self.memory.take();
    }

    fn fast_path(&self) -> Option<&dyn FastPath> {
        Some(self)
    }

    fn direct_path(&self) -> Option<&dyn DirectPath> {
        Some(self)
    }

    fn memory(&self) -> Option<&dyn backend::Memory> {
        Some(&self.linear)
    }

    fn initialise(&self, port: Port<'_>, first: bool) -> Result<()> {
        let mut factories = self.package.models.iter().filter(|_| first);
        factories.try_for_each(|(factory, _)| port.import(|| port.register_factory(factory.clone())))
    }

    fn finalise(&self, _: Port<'_>) -> Result<()> {
        Ok(())
    }

    fn create_instance(&self, port: Port<'_>, factory: Uuid, this: ObjectId) -> Result<Key> {
        let (_, construct) = self.package.models.iter().find(|(known, _)| known.uuid == factory).unwrap();
        construct(self.guest(port), this)?;
        let key = self.guest(port).key();
        self.memory.lock().instances.insert(key, this);
        Ok(key)
    }

    fn delete_instance(&self, _: Port<'_>, instance: Key) -> Result<()> {
        self.memory.lock().instances.remove(&instance).map(drop).ok_or_else(unknown_key)
    }

    fn transition(&self, port: Port<'_>, instance: Key, transition: Transition) -> Result<()> {
        let this = self.component(instance)?;
        let hook = self.memory.lock().hooks.get(&(this, transition as u8)).cloned();
        hook.map_or(Ok(()), |hook| hook(self.guest(port)))
    }

    fn remove_links(&self, _: Port<'_>, instance: Key, _: ObjectId) -> Result<()> {
        self.component(instance).map(drop)
    }

    fn store(&self, port: Port<'_>, instance: Key, _: &str) -> Result<Vec<u8>> {
        self.persistence(instance)?.0(self.guest(port), &[])
    }

    fn restore(&self, port: Port<'_>, instance: Key, _: &str, stored: &[u8]) -> Result<()> {
        self.persistence(instance)?.1(self.guest(port), stored).map(drop)
    }

    fn execute(&self, port: Port<'_>, entry_point: Key) -> Result<()> {
        let (id, action) = self.memory.lock().actions.get(&entry_point).cloned().ok_or_else(unknown_key)?;
        let outer = self.linear.get(linear::RUNNING);
        self.linear.set(linear::RUNNING, id.0);
        match action(self.guest(port)) {
            Err(Error::Exception(exception)) => self.guest(port).import(|port| port.uncaught(id, &exception))?,
            other => other?,
        }
        self.linear.set(linear::RUNNING, outer);
        Ok(())
    }

    fn notify(&self, port: Port<'_>, sink: Key, _: ObjectId, _: Option<&AnySimple>) -> Result<()> {
        self.execute(port, sink)
    }

    fn read_fields(&self, _: Port<'_>, slices: &[Slice]) -> Result<Vec<u8>> {
        let (memory, mut data) = (self.memory.lock(), Vec::new());
        for slice in slices {
            data.extend(
                &memory.fields.get(&slice.field).ok_or_else(unknown_key)?[slice.offset as usize..]
                    [..slice.size as usize],
            );
        }
        Ok(data)
    }

    fn write_fields(&self, _: Port<'_>, slices: &[Slice], mut values: &[u8]) -> Result<()> {
        let mut memory = self.memory.lock();
        for slice in slices {
            let (field, size) = (memory.fields.get_mut(&slice.field).ok_or_else(unknown_key)?, slice.size as usize);
            field[slice.offset as usize..][..size].copy_from_slice(values.split_off(..size).unwrap());
        }
        Ok(())
    }

    fn invoke(&self, _: Port<'_>, _: Key, _: &mut Vec<u8>) -> Result<()> {
        Err(unknown_key())
    }

    fn get_property(&self, _: Port<'_>, _: Key) -> Result<Vec<u8>> {
        Err(unknown_key())
    }

    fn set_property(&self, _: Port<'_>, _: Key, _: &[u8]) -> Result<()> {
        Err(unknown_key())
    }

    fn reference_changed(&self, _: Port<'_>, _: Key) -> Result<()> {
        Ok(())
    }
}

impl FastPath for Instance {
    fn enable(&self, _: Port<'_>, _: u32) -> Result<()> {
        self.memory.lock().enabled = true;
        Ok(())
    }

    fn route_field(&self, _: Port<'_>, output: Key, links: &[LocalLink], via_host: bool) -> Result<()> {
        self.route(output, |memory| drop(memory.field_routes.insert(output, (links.into(), via_host))))
    }

    fn route_event(&self, _: Port<'_>, source: Key, _: ObjectId, sinks: &[Key], via_host: bool) -> Result<()> {
        self.route(source, |memory| drop(memory.event_routes.insert(source, (sinks.into(), via_host))))
    }
}

impl DirectPath for Instance {
    fn share(&self, _: Port<'_>) -> Result<direct::Shared> {
        Ok(self.linear.share())
    }

    fn forget_locations(&self, _: Port<'_>) -> Result<()> {
        Ok(())
    }

    fn run(&self, port: Port<'_>, group: Group, rounds: u32, time: Duration, period: Duration) -> Result<u32> {
        self.package.usage.lock().batches += 1;
        self.package.usage.lock().repeated += u32::from(rounds > 1);
        let outer = self.memory.lock().time;
        let done = self.run_group(port, group, rounds, |round| {
            self.memory.lock().time = Some(time + Duration::from_nanos(i64::from(round) * period.nanos()));
        });
        self.memory.lock().time = outer;
        done
    }

    fn notify_each(&self, port: Port<'_>, group: Group, _: ObjectId, _: Option<&AnySimple>) -> Result<u32> {
        self.package.usage.lock().notified_together += 1;
        self.run_group(port, group, 1, |_| {})
    }

    fn serve_simple(&self, _: Port<'_>, _: Key, _: CallKind, _: [u64; 4]) -> Result<u64> {
        Err(unknown_key())
    }

    fn serve_packed(&self, _: Port<'_>, _: Key, _: CallKind) -> Result<u32> {
        Err(unknown_key())
    }
}
