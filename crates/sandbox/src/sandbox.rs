//! One running copy of a package: the calls from the simulator into it.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use smpw_kernel::Result;
use smpw_kernel::backend::hosted::Hosted;
use smpw_kernel::backend::{FastPath, Key, LocalLink, PackageInfo, Port, Sandbox, Slice, Transition};
use smpw_types::{AnySimple, Duration, ObjectId, Uuid};

use crate::code::Compiled;
use crate::engine::{Instance, bindings as wit};
use crate::exports::Thrown;
use crate::wasi::Randomness;
use crate::wire::Wire;

/// What a call may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Allowance {
    Usual,
    /// A result as large as the guest's memory, since the kernel has limits for it.
    Bulk,
    /// Twice the time, so that the other entry points of a batch do not use up that of a slow one.
    Batch,
}

pub(crate) struct Running {
    instance: Instance,
    code: Arc<Compiled>,
    randomness: Randomness,
    slices: Reused<wit::Slice>,
    keys: Reused<u32>,
    /// Whether the simulator has turned the fast path on.
    enabled: Cell<bool>,
    /// The slices that were last read with the fast path on.
    last_read: RefCell<Vec<Slice>>,
}

/// The memory for a list argument, kept from call to call.
struct Reused<T>(Cell<Vec<T>>);

impl<T> Reused<T> {
    const MAX_KEPT: usize = 1 << 16;

    fn new() -> Self {
        Self(Cell::default())
    }

    #[inline]
    fn with<R>(&self, items: impl Iterator<Item = T>, call: impl FnOnce(&[T]) -> R) -> R {
        let mut list = self.0.take();
        list.clear();
        list.extend(items);
        let result = call(&list);
        if list.len() <= Self::MAX_KEPT {
            self.0.set(list);
        }
        result
    }
}

/// Up to eight bytes as a number, the first in the lowest bits.
#[inline]
fn word(bytes: &[u8]) -> u64 {
    match bytes.try_into() {
        Ok(whole) => u64::from_le_bytes(whole),
        Err(_) => bytes.iter().rev().fold(0, |bits, byte| bits << 8 | u64::from(*byte)),
    }
}

#[inline]
fn caught<T>(port: Port<'_>, (result,): Thrown<T>) -> Result<T> {
    result.map_err(|exception| exception.checked(port).into())
}

/// Enters the sandbox for the export `$name` of the group `$group`.
macro_rules! call {
    ($this:expr, $port:expr, $group:ident.$name:ident($($argument:expr),*)) => {
        call!($this, $port, $group.$name($($argument),*), Usual)
    };
    ($this:expr, $port:expr, $group:ident.$name:ident($($argument:expr),*), $allowance:ident) => {
        export!($this.instance, $port, $crate::sandbox::Allowance::$allowance, $group.$name($($argument,)*))
    };
}

mod hosted;

impl Running {
    pub fn new(code: Arc<Compiled>, randomness: Randomness) -> Self {
        let (slices, keys, enabled) = (Reused::new(), Reused::new(), Cell::new(false));
        Self {
            instance: Instance::new(code.clone()),
            code,
            randomness,
            slices,
            keys,
            enabled,
            last_read: <_>::default(),
        }
    }

    fn with_slices<T>(&self, slices: &[Slice], call: impl FnOnce(&[wit::Slice]) -> T) -> T {
        self.slices.with(slices.iter().map(|slice| slice.into_wit()), call)
    }

    #[inline]
    fn with_keys<T>(&self, keys: &[Key], call: impl FnOnce(&[u32]) -> T) -> T {
        self.keys.with(keys.iter().map(|key| key.0), call)
    }
}

impl Sandbox for Running {
    fn start(&self, port: Port<'_>) -> Result<PackageInfo> {
        self.enabled.set(false);
        self.last_read.take();
        self.instance.start(port, self.randomness.clone())?;
        let (wit::PackageInfo { name, version, description, dependencies },) = call!(self, port, exports.describe())?;
        self.randomness.name(&name);
        Ok(PackageInfo { name, version, description, dependencies })
    }

    fn stop(&self) {
        self.instance.stop();
    }

    #[inline]
    fn has_room(&self) -> bool {
        self.instance.has_room()
    }

    fn fast_path(&self) -> Option<&dyn FastPath> {
        self.code.fast.then_some(self)
    }

    fn hosted(&self) -> Option<&dyn Hosted> {
        self.code.hosted.then_some(self)
    }

    fn initialise(&self, port: Port<'_>, first: bool) -> Result<()> {
        let result = call!(self, port, exports.initialise(first))?;
        self.instance.started(port)?;
        caught(port, result)
    }

    fn finalise(&self, port: Port<'_>) -> Result<()> {
        call!(self, port, exports.finalise())?;
        self.instance.flush(port)
    }

    fn create_instance(&self, port: Port<'_>, factory: Uuid, this: ObjectId) -> Result<Key> {
        caught(port, call!(self, port, exports.create_instance(factory.into_wit(), this.0))?).map(Key)
    }

    fn delete_instance(&self, port: Port<'_>, instance: Key) -> Result<()> {
        call!(self, port, exports.delete_instance(instance.0))
    }

    fn transition(&self, port: Port<'_>, instance: Key, transition: Transition) -> Result<()> {
        let result = match transition {
            Transition::Publish => call!(self, port, exports.publish(instance.0)),
            Transition::Configure => call!(self, port, exports.configure(instance.0)),
            Transition::Connect => call!(self, port, exports.connect(instance.0)),
            Transition::Disconnect => call!(self, port, exports.disconnect(instance.0)),
        };
        caught(port, result?)
    }

    fn remove_links(&self, port: Port<'_>, instance: Key, target: ObjectId) -> Result<()> {
        call!(self, port, exports.remove_links(instance.0, target.0))
    }

    fn store(&self, port: Port<'_>, instance: Key, breakpoint: &str) -> Result<Vec<u8>> {
        caught(port, call!(self, port, exports.store(instance.0, breakpoint), Bulk)?)
    }

    fn restore(&self, port: Port<'_>, instance: Key, breakpoint: &str, stored: &[u8]) -> Result<()> {
        caught(port, call!(self, port, exports.restore(instance.0, breakpoint, stored))?)
    }

    fn execute(&self, port: Port<'_>, entry_point: Key) -> Result<()> {
        call!(self, port, exports.execute(entry_point.0))
    }

    fn notify(&self, port: Port<'_>, sink: Key, sender: ObjectId, argument: Option<&AnySimple>) -> Result<()> {
        call!(self, port, exports.notify(sink.0, sender.0, argument.cloned().into_wit()))
    }

    fn read_fields(&self, port: Port<'_>, slices: &[Slice]) -> Result<Vec<u8>> {
        if self.enabled.get() && !slices.is_empty() && *self.last_read.borrow() == slices {
            return Ok(call!(self, port, fast.read_again(), Bulk)?.0);
        }
        slices[..if self.enabled.get() { slices.len() } else { 0 }].clone_into(&mut self.last_read.borrow_mut());
        Ok(self.with_slices(slices, |slices| call!(self, port, exports.read_fields(slices), Bulk))?.0)
    }

    fn write_fields(&self, port: Port<'_>, slices: &[Slice], values: &[u8]) -> Result<()> {
        self.with_slices(slices, |slices| call!(self, port, exports.write_fields(slices, values)))
    }

    fn invoke(&self, port: Port<'_>, operation: Key, data: &mut Vec<u8>, result_size: Option<u32>) -> Result<()> {
        if let Some(size @ ..=8) = result_size.filter(|_| self.enabled.get() && data.len() <= 32) {
            let mut words = data.chunks(8).map(word);
            let arguments = std::array::from_fn::<_, 4, _>(|_| words.next().unwrap_or(0)).into();
            let (Some(results),) = call!(self, port, fast.invoke_small(operation.0, arguments))? else {
                return Err(call!(self, port, fast.thrown())?.0.checked(port).into());
            };
            data.clear();
            data.extend(results.to_le_bytes());
            data.truncate(size as usize);
            return Ok(());
        }
        let results = caught(port, call!(self, port, exports.invoke(operation.0, &data[..]))?)?;
        // Copied, so that the caller's buffer keeps the capacity for its next arguments.
        data.clone_from(&results);
        Ok(())
    }

    fn get_property(&self, port: Port<'_>, property: Key) -> Result<Vec<u8>> {
        caught(port, call!(self, port, exports.get_property(property.0))?)
    }

    fn set_property(&self, port: Port<'_>, property: Key, value: &[u8]) -> Result<()> {
        caught(port, call!(self, port, exports.set_property(property.0, value))?)
    }

    fn reference_changed(&self, port: Port<'_>, reference: Key) -> Result<()> {
        call!(self, port, exports.reference_changed(reference.0))
    }
}

impl FastPath for Running {
    fn may_repeat(&self) -> bool {
        !self.code.sees_time
    }

    fn enable(&self, port: Port<'_>, muted: u32) -> Result<()> {
        self.enabled.set(true);
        call!(self, port, fast.enable(muted))
    }

    fn route_field(&self, port: Port<'_>, output: Key, links: &[LocalLink], via_host: bool) -> Result<()> {
        let link = |link: &LocalLink| wit::LocalLink { offset: link.offset, target: link.target.into_wit() };
        let links: Vec<_> = links.iter().map(link).collect();
        call!(self, port, fast.route_field(output.0, &links[..], via_host))
    }

    fn route_event(&self, port: Port<'_>, source: Key, sender: ObjectId, sinks: &[Key], via_host: bool) -> Result<()> {
        self.with_keys(sinks, |sinks| call!(self, port, fast.route_event(source.0, sender.0, sinks, via_host)))
    }

    fn step(&self, port: Port<'_>, entry_point: Key, slices: &[Slice], mut values: &[u8]) -> Result<()> {
        let mut inputs = [wit::Input { target: wit::Slice { field: 0, offset: 0, size: 0 }, bits: 0 }; 3];
        for (input, slice) in inputs.iter_mut().zip(slices) {
            let bits = word(values.split_off(..slice.size as usize).unwrap_or_default());
            *input = wit::Input { target: slice.into_wit(), bits };
        }
        let [first, second, third] = inputs;
        let (Some(output),) = call!(self, port, fast.step(entry_point.0, first, second, third))? else { return Ok(()) };
        // A size beyond eight fits no field of these bytes, and is refused as such.
        let mut value = output.bits.to_le_bytes();
        port.push_value(ObjectId(output.field), value.get_mut(..output.size as usize).unwrap_or_default())
    }

    fn run(&self, port: Port<'_>, entry_points: &[Key], rounds: u32, time: Duration, period: Duration) -> Result<u32> {
        let run = |keys: &[u32]| call!(self, port, fast.run(keys, rounds, time.nanos(), period.nanos()), Batch);
        Ok(self.with_keys(entry_points, run)?.0)
    }
}
