//! What the keys that the simulator holds stand for.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Callees, Core, Field, FieldAccess, Members, Sink, Source};
use crate::{Object, Result};

/// Executes, and pushes the outputs.
pub(crate) type EntryPoint = dyn Fn();

/// The life cycle of an instance, whatever its type.
pub(crate) trait Component {
    fn core(&self) -> &Core;
    fn publish(&self) -> Result<()>;
    fn configure(&self) -> Result<()>;
    fn connect(&self) -> Result<()>;
    fn disconnect(&self) -> Result<()>;
    fn remove_links(&self, target: Object);
    fn store(&self, breakpoint: String) -> Result<Vec<u8>>;
    fn restore(&self, breakpoint: String, stored: Vec<u8>) -> Result<()>;
}

pub(crate) enum Slot {
    Free,
    Component(Rc<dyn Component>),
    Field(Rc<Field<dyn FieldAccess>>),
    EntryPoint(Rc<EntryPoint>),
    Sink(Rc<Sink>),
    Source(Rc<Source>),
    Reference(Rc<Members>),
    Callees(Box<Callees>),
}

pub(crate) struct Table {
    pub slots: Vec<Slot>,
    free: Vec<u32>,
}

thread_local! {
    pub(crate) static TABLE: RefCell<Table> = const { RefCell::new(Table { slots: Vec::new(), free: Vec::new() }) };
}

/// Takes a key, lets `make` tell the simulator of it, and keeps what that gives under it.
pub(crate) fn reserve<T>(make: impl FnOnce(u32) -> Result<(Slot, T)>) -> Result<T> {
    let key = TABLE.with_borrow_mut(|table| {
        table.free.pop().unwrap_or_else(|| {
            table.slots.push(Slot::Free);
            table.slots.len() as u32 - 1
        })
    });
    let (slot, made) = make(key).inspect_err(|_| release(key))?;
    TABLE.with_borrow_mut(|table| table.slots[key as usize] = slot);
    Ok(made)
}

pub(crate) fn release(key: u32) {
    // The slot is dropped after the table is let go of, since that may run a model's own code.
    let slot = TABLE.with_borrow_mut(|table| {
        table.free.push(key);
        std::mem::replace(&mut table.slots[key as usize], Slot::Free)
    });
    match slot {
        Slot::Field(field) => drop(field.route.take()),
        Slot::Source(source) => drop(source.route.take()),
        _ => {}
    }
}

/// What a key stands for, which must be of the given kind.
macro_rules! slot {
    ($kind:ident, $key:expr) => {
        $crate::runtime::find($key, |slot| {
            if let $crate::runtime::Slot::$kind(found) = slot { Some(found.clone()) } else { None }
        })
    };
}
pub(crate) use slot;

#[inline]
pub(crate) fn find<T>(key: u32, pick: impl FnOnce(&Slot) -> Option<T>) -> T {
    TABLE.with_borrow(|table| table.slots.get(key as usize).and_then(pick)).unwrap_or_else(|| unknown())
}

#[cold]
fn unknown() -> ! {
    panic!("this feature has not been published; a model must keep the event sources and references it is made with")
}
