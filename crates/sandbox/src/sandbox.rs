//! One running copy of a package: the calls from the simulator into it.

use std::cell::{Cell, RefCell};

use smpw_kernel::Result;
use smpw_kernel::backend::hosted::Hosted;
use smpw_kernel::backend::{FastPath, Key, LocalLink, Memory, PackageInfo, Port, Sandbox, Slice, Transition};
use smpw_types::{AnySimple, Duration, ObjectId, Uuid};

use crate::instance::Instance;
use crate::wasi::Randomness;
use crate::wire::Input;

pub(crate) struct Running {
    instance: Instance,
    randomness: Randomness,
    /// Whether the simulator has turned the fast path on.
    enabled: Cell<bool>,
    /// The slices that were last read with the fast path on.
    last_read: RefCell<Vec<Slice>>,
}

/// Up to eight bytes as a number, the first in the lowest bits.
#[inline]
fn word(bytes: &[u8]) -> u64 {
    match bytes.try_into() {
        Ok(whole) => u64::from_le_bytes(whole),
        Err(_) => bytes.iter().rev().fold(0, |bits, byte| bits << 8 | u64::from(*byte)),
    }
}

/// Calls `interface.function(arguments)` of [`Exports`](crate::exports::Exports), with the usual allowance or the
/// one that follows. A `?` follows an interface that a package need not have.
macro_rules! call {
    ($this:expr, $port:expr, $interface:ident.$name:ident($($argument:expr),*) $(, $allowance:ident)?) => {
        call!(@ $this, $port, &$this.instance.code.exports.$interface.$name, ($($argument,)*), $($allowance)? Usual)
    };
    ($this:expr, $port:expr, $interface:ident?.$name:ident($($argument:expr),*) $(, $allowance:ident)?) => {
        match &$this.instance.code.exports.$interface {
            Some(interface) => call!(@ $this, $port, &interface.$name, ($($argument,)*), $($allowance)? Usual),
            None => Err($crate::abi::breach(concat!("it does not export ", stringify!($interface)))),
        }
    };
    (@ $this:expr, $port:expr, $export:expr, $arguments:expr, $allowance:ident $($default:ident)?) => {
        $this.instance.call($port, $crate::instance::Allowance::$allowance, $export, $arguments)
    };
}

mod hosted;

impl Running {
    pub fn new(instance: Instance, randomness: Randomness) -> Self {
        Self { instance, randomness, enabled: Cell::new(false), last_read: RefCell::default() }
    }
}

impl Sandbox for Running {
    fn start(&self, port: Port<'_>) -> Result<PackageInfo> {
        self.enabled.set(false);
        self.last_read.take();
        self.instance.start(port, self.randomness.clone())?;
        let info = call!(self, port, library.describe())?;
        self.randomness.name(&info.name);
        Ok(info)
    }

    fn stop(&self) {
        self.instance.stop();
    }

    #[inline]
    fn has_room(&self) -> bool {
        self.instance.has_room()
    }

    fn fast_path(&self) -> Option<&dyn FastPath> {
        self.instance.code.fast.then_some(self)
    }

    fn hosted(&self) -> Option<&dyn Hosted> {
        self.instance.code.exports.hosted.is_some().then_some(self)
    }

    #[inline]
    fn memory(&self) -> Option<&dyn Memory> {
        self.instance.code.has_one_memory.then_some(&self.instance.machine)
    }

    fn initialise(&self, port: Port<'_>, first: bool) -> Result<()> {
        let result = call!(self, port, library.initialise(first))?;
        self.instance.started();
        Ok(result?)
    }

    fn finalise(&self, port: Port<'_>) -> Result<()> {
        call!(self, port, library.finalise())?;
        self.instance.flush(port);
        Ok(())
    }

    fn create_instance(&self, port: Port<'_>, factory: Uuid, this: ObjectId) -> Result<Key> {
        Ok(call!(self, port, component.create_instance(factory, this))??)
    }

    fn delete_instance(&self, port: Port<'_>, instance: Key) -> Result<()> {
        call!(self, port, component.delete_instance(instance))
    }

    fn transition(&self, port: Port<'_>, instance: Key, transition: Transition) -> Result<()> {
        let result = match transition {
            Transition::Publish => call!(self, port, component.publish(instance)),
            Transition::Configure => call!(self, port, component.configure(instance)),
            Transition::Connect => call!(self, port, component.connect(instance)),
            Transition::Disconnect => call!(self, port, component.disconnect(instance)),
        };
        Ok(result??)
    }

    fn remove_links(&self, port: Port<'_>, instance: Key, target: ObjectId) -> Result<()> {
        call!(self, port, component.remove_links(instance, target))
    }

    fn store(&self, port: Port<'_>, instance: Key, breakpoint: &str) -> Result<Vec<u8>> {
        Ok(call!(self, port, component.store(instance, breakpoint), Bulk)??)
    }

    fn restore(&self, port: Port<'_>, instance: Key, breakpoint: &str, stored: &[u8]) -> Result<()> {
        Ok(call!(self, port, component.restore(instance, breakpoint, stored))??)
    }

    fn execute(&self, port: Port<'_>, entry_point: Key) -> Result<()> {
        call!(self, port, features.execute(entry_point))
    }

    fn notify(&self, port: Port<'_>, sink: Key, sender: ObjectId, argument: Option<&AnySimple>) -> Result<()> {
        call!(self, port, features.notify(sink, sender, argument))
    }

    fn read_fields(&self, port: Port<'_>, slices: &[Slice]) -> Result<Vec<u8>> {
        if self.enabled.get() && !slices.is_empty() && *self.last_read.borrow() == slices {
            return call!(self, port, fast_path?.read_again(), Bulk);
        }
        slices[..if self.enabled.get() { slices.len() } else { 0 }].clone_into(&mut self.last_read.borrow_mut());
        call!(self, port, features.read_fields(slices), Bulk)
    }

    fn write_fields(&self, port: Port<'_>, slices: &[Slice], values: &[u8]) -> Result<()> {
        call!(self, port, features.write_fields(slices, values))
    }

    fn invoke(&self, port: Port<'_>, operation: Key, data: &mut Vec<u8>, result_size: Option<u32>) -> Result<()> {
        if let Some(size @ ..=8) = result_size.filter(|_| self.enabled.get() && data.len() <= 32) {
            let mut words = data.chunks(8).map(word);
            let arguments = std::array::from_fn::<_, 4, _>(|_| words.next().unwrap_or(0)).into();
            let Some(results) = call!(self, port, fast_path?.invoke_small(operation, arguments))? else {
                return Err(call!(self, port, fast_path?.thrown())?.into());
            };
            data.clear();
            data.extend(results.to_le_bytes());
            data.truncate(size as usize);
            return Ok(());
        }
        let mut results = call!(self, port, features.invoke(operation, &data[..]))??;
        std::mem::swap(data, &mut results);
        Ok(())
    }

    fn get_property(&self, port: Port<'_>, property: Key) -> Result<Vec<u8>> {
        Ok(call!(self, port, features.get_property(property))??)
    }

    fn set_property(&self, port: Port<'_>, property: Key, value: &[u8]) -> Result<()> {
        Ok(call!(self, port, features.set_property(property, value))??)
    }

    fn reference_changed(&self, port: Port<'_>, reference: Key) -> Result<()> {
        call!(self, port, features.reference_changed(reference))
    }
}

impl FastPath for Running {
    fn may_repeat(&self) -> bool {
        !self.instance.code.sees_time
    }

    fn enable(&self, port: Port<'_>, muted: u32) -> Result<()> {
        self.enabled.set(true);
        call!(self, port, fast_path?.enable(muted))
    }

    fn route_field(&self, port: Port<'_>, output: Key, links: &[LocalLink], via_host: bool) -> Result<()> {
        call!(self, port, fast_path?.route_field(output, links, via_host))
    }

    fn route_event(&self, port: Port<'_>, source: Key, sender: ObjectId, sinks: &[Key], via_host: bool) -> Result<()> {
        call!(self, port, fast_path?.route_event(source, sender, sinks, via_host))
    }

    fn step(&self, port: Port<'_>, entry_point: Key, slices: &[Slice], mut values: &[u8]) -> Result<()> {
        let mut inputs = [Input { target: Slice { field: Key(0), offset: 0, size: 0 }, bits: 0 }; 3];
        for (input, slice) in inputs.iter_mut().zip(slices) {
            let bits = word(values.split_off(..slice.size as usize).unwrap_or_default());
            *input = Input { target: *slice, bits };
        }
        let [first, second, third] = inputs;
        let Some(output) = call!(self, port, fast_path?.step(entry_point, first, second, third))? else {
            return Ok(());
        };
        // A size beyond eight fits no field of these bytes, and is refused as such.
        let mut value = output.bits.to_le_bytes();
        port.push_value(output.field, value.get_mut(..output.size as usize).unwrap_or_default())
    }

    fn run(&self, port: Port<'_>, entry_points: &[Key], rounds: u32, time: Duration, period: Duration) -> Result<u32> {
        call!(self, port, fast_path?.run(entry_points, rounds, time, period), Batch)
    }
}
