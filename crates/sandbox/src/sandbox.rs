//! One running copy of a package: the calls from the simulator into it.

use smpw_kernel::Result;
use smpw_kernel::backend::direct::DirectPath;
use smpw_kernel::backend::hosted::Hosted;
use smpw_kernel::backend::{FastPath, Key, LocalLink, Memory, PackageInfo, Port, Sandbox, Slice, Transition};
use smpw_types::{AnySimple, ObjectId, Uuid};

use crate::code::Path;
use crate::instance::{Allowance, Instance};
use crate::wasi::Randomness;

pub(crate) struct Running {
    instance: Instance,
    randomness: Randomness,
}

/// Calls `interface.function(arguments)` of [`Exports`](crate::exports::Exports), with the usual allowance or the
/// one that follows. A `?` follows an interface that a package need not have.
macro_rules! call {
    ($this:expr, $port:expr, $interface:ident.$name:ident($($argument:expr),*) $(, $allowance:expr)?) => {
        call!(@ $this, $port, &$this.instance.code.exports.$interface.$name, ($($argument,)*), $($allowance)?)
    };
    ($this:expr, $port:expr, $interface:ident?.$name:ident($($argument:expr),*) $(, $allowance:expr)?) => {
        match &$this.instance.code.exports.$interface {
            Some(interface) => call!(@ $this, $port, &interface.$name, ($($argument,)*), $($allowance)?),
            None => Err($crate::abi::breach(concat!("it does not export ", stringify!($interface)))),
        }
    };
    (@ $this:expr, $port:expr, $export:expr, $arguments:expr,) => {
        call!(@ $this, $port, $export, $arguments, $crate::instance::Allowance::Usual)
    };
    (@ $this:expr, $port:expr, $export:expr, $arguments:expr, $allowance:expr) => {
        $this.instance.call($port, $allowance, $export, $arguments)
    };
}

mod direct;
mod hosted;

impl Running {
    pub fn new(instance: Instance, randomness: Randomness) -> Self {
        Self { instance, randomness }
    }

    #[inline]
    fn is_direct(&self) -> bool {
        self.instance.code.path == Some(Path::Direct)
    }
}

impl Sandbox for Running {
    fn start(&self, port: Port<'_>) -> Result<PackageInfo> {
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
        self.instance.code.path.is_some().then_some(self)
    }

    #[inline]
    fn direct_path(&self) -> Option<&dyn DirectPath> {
        self.is_direct().then_some(self)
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
        Ok(call!(self, port, component.store(instance, breakpoint), Allowance::Bulk)??)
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
        call!(self, port, features.read_fields(slices), Allowance::Bulk)
    }

    fn write_fields(&self, port: Port<'_>, slices: &[Slice], values: &[u8]) -> Result<()> {
        call!(self, port, features.write_fields(slices, values))
    }

    fn invoke(&self, port: Port<'_>, operation: Key, data: &mut Vec<u8>) -> Result<()> {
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
    fn enable(&self, port: Port<'_>, muted: u32) -> Result<()> {
        match self.is_direct() {
            true => call!(self, port, direct_path?.enable(muted)),
            false => call!(self, port, fast_path?.enable(muted)),
        }
    }

    fn route_field(&self, port: Port<'_>, output: Key, links: &[LocalLink], via_host: bool) -> Result<()> {
        match self.is_direct() {
            true => call!(self, port, direct_path?.route_field(output, links, via_host)),
            false => call!(self, port, fast_path?.route_field(output, links, via_host)),
        }
    }

    fn route_event(&self, port: Port<'_>, source: Key, sender: ObjectId, sinks: &[Key], via_host: bool) -> Result<()> {
        match self.is_direct() {
            true => call!(self, port, direct_path?.route_event(source, sender, sinks, via_host)),
            false => call!(self, port, fast_path?.route_event(source, sender, sinks, via_host)),
        }
    }
}
