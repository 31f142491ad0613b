//! The variables that the package shares with the simulator, which reads and writes them between any two instructions
//! that the compiler knows of. So every access is volatile.

use std::cell::UnsafeCell;

use crate::bindings::exports::direct_path::Shared;

const INBOX_SIZE: usize = 128 << 10;
/// What is taken off the inbox is a multiple of this.
const ALIGNMENT: usize = 16;

#[repr(transparent)]
struct Variable(UnsafeCell<u32>);

impl Variable {
    const fn new() -> Self {
        Self(UnsafeCell::new(0))
    }

    #[inline]
    fn get(&self) -> u32 {
        // SAFETY: the cell is valid, there is one thread, and no reference to its contents is ever made.
        unsafe { self.0.get().read_volatile() }
    }

    #[inline]
    fn set(&self, value: u32) {
        // SAFETY: the cell is valid, there is one thread, and no reference to its contents is ever made.
        unsafe { self.0.get().write_volatile(value) }
    }
}

#[repr(C)]
struct Inbox {
    start: Variable,
    size: Variable,
}

#[repr(align(16))]
struct Bytes(UnsafeCell<[u8; INBOX_SIZE]>);

thread_local! {
    static RUNNING: Variable = const { Variable::new() };
    static THROWN: Variable = const { Variable::new() };
    static INBOX: Inbox = const { Inbox { start: Variable::new(), size: Variable::new() } };
    static BYTES: Bytes = const { Bytes(UnsafeCell::new([0; INBOX_SIZE])) };
}

/// Where something lies in the package's memory, for the simulator to use it there.
#[inline]
pub(crate) fn address_of<T>(value: *const T) -> u32 {
    value.expose_provenance() as u32
}

pub(super) fn share() -> Shared {
    INBOX.with(|inbox| {
        inbox.start.set(BYTES.with(|bytes| address_of(bytes.0.get())));
        inbox.size.set(INBOX_SIZE as u32);
    });
    Shared {
        running: RUNNING.with(|running| address_of(running)),
        inbox: INBOX.with(|inbox| address_of(inbox)),
        thrown: THROWN.with(|thrown| address_of(thrown)),
    }
}

/// The handle of the feature whose code is running, or 0.
#[inline]
pub(super) fn running() -> u32 {
    RUNNING.with(Variable::get)
}

#[inline]
pub(super) fn set_running(feature: u32) {
    RUNNING.with(|running| running.set(feature));
}

/// Says, once, that a call of `direct` has thrown.
#[inline]
pub(crate) fn has_thrown() -> bool {
    THROWN.with(|thrown| {
        let has = thrown.get() != 0;
        if has {
            thrown.set(0);
        }
        has
    })
}

/// Takes `size` bytes off the front of the inbox while `work` runs, which gets their start.
#[inline]
fn claim<T>(size: usize, work: impl FnOnce(*mut u8) -> T) -> T {
    let (start, free) = INBOX.with(|inbox| (inbox.start.get(), inbox.size.get()));
    let taken = size.next_multiple_of(ALIGNMENT) as u32;
    let left = free.checked_sub(taken).expect("the simulator hands over no more than the inbox holds");
    let set = |start, size| {
        INBOX.with(|inbox| {
            inbox.start.set(start);
            inbox.size.set(size);
        });
    };
    set(start + taken, left);
    let result = work(std::ptr::with_exposed_provenance_mut(start as usize));
    set(start, free);
    result
}

/// Gives `work` the arguments that the simulator has put in the inbox.
#[inline]
pub(super) fn with_arguments<T>(size: usize, work: impl FnOnce(&[u8]) -> T) -> T {
    // SAFETY: `claim` has checked that the bytes lie in the inbox, and nobody writes to them while they are claimed.
    claim(size, |start| work(unsafe { std::slice::from_raw_parts(start, size) }))
}

/// The entry points or sinks of one call.
pub(super) struct Group<'a> {
    position: &'a Variable,
    stop: &'a Variable,
    pub keys: &'a [u32],
}

impl Group<'_> {
    /// Tells the simulator which execution is about to begin.
    #[inline]
    pub fn begin(&self, position: u32) {
        self.position.set(position);
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.stop.get() != 0
    }
}

/// Gives `work` the group that the simulator has put in the inbox.
#[inline]
pub(super) fn with_group<T>(count: u32, work: impl FnOnce(Group<'_>) -> T) -> T {
    claim(4 * (2 + count as usize), |start| {
        let words = start.cast::<u32>();
        // SAFETY: `claim` has checked that two words and `count` keys lie in the inbox, whose start is aligned. While
        // they are claimed, the simulator touches only the two words, which are cells.
        let group = unsafe {
            Group {
                position: &*words.cast(),
                stop: &*words.add(1).cast(),
                keys: std::slice::from_raw_parts(words.add(2), count as usize),
            }
        };
        work(group)
    })
}
