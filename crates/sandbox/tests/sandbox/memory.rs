//! The kernel's access to a sandbox's memory.

use std::sync::{Arc, Mutex};

use smpw_kernel::backend::{Key, Memory, OutOfBounds, Package, Port, Sandbox};
use smpw_kernel::{Environment, LogRecord, Options, Simulator};

use crate::support::*;

const PAGE: u32 = 65_536;

fn text(memory: &dyn Memory, address: u32, size: usize) -> String {
    let mut bytes = vec![0; size];
    memory.read(address, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn its_bounds_follow_its_growth_and_it_outlives_a_trap_but_not_the_stop() {
    let rig = Rig::empty();
    let go = "(drop (memory.grow (i32.const 1))) (i32.store8 (i32.const 65536) (i32.const 33)) unreachable";
    let sandbox = Guest::new("a", go).code().sandbox();
    let memory = sandbox.memory().unwrap();
    assert!(!memory.holds(0, 1));
    sandbox.start(rig.port()).unwrap();
    memory.write(PAGE - 4, b"edge").unwrap();
    assert_eq!(memory.write(PAGE - 4, b"wider"), Err(OutOfBounds));
    assert_eq!(memory.read(u32::MAX, &mut [0; 8]), Err(OutOfBounds));

    assert_has(fault(sandbox.execute(rig.port(), Key(0))), "unreachable");
    assert_eq!(text(memory, PAGE - 4, 5), "edge!");
    assert!(memory.holds(0, 2 * PAGE) && !memory.holds(1, 2 * PAGE));
    sandbox.stop();
    assert_eq!(memory.read(0, &mut [0]), Err(OutOfBounds));
}

#[test]
fn bytes_are_copied_to_another_sandbox_and_within_one() {
    let rig = Rig::empty();
    let code = Guest::new("a", "").code();
    let (a, b) = (rig.start(&code).unwrap(), rig.start(&code).unwrap());
    let (a, b) = (a.memory().unwrap(), b.memory().unwrap());
    a.write(512, b"abcdefgh").unwrap();
    a.copy_to(512, 8, b, 600).unwrap();
    a.copy_to(512, 6, a, 514).unwrap();
    assert_eq!([text(a, 512, 8), text(b, 600, 8)], ["ababcdef", "abcdefgh"]);
    assert_eq!(a.copy_to(PAGE - 7, 8, b, 0), Err(OutOfBounds));
    assert_eq!(a.copy_to(512, 8, b, PAGE - 7), Err(OutOfBounds));
}

thread_local! {
    static WAITING: std::cell::OnceCell<Box<dyn Sandbox>> = const { std::cell::OnceCell::new() };
}

/// At each log message it writes to the new page of the waiting sandbox.
struct Meddler(Arc<Mutex<Vec<String>>>);

impl Environment for Meddler {
    fn log(&self, record: &LogRecord<'_>) {
        self.0.lock().unwrap().push(record.message.into());
        WAITING.with(|sandbox| sandbox.get().unwrap().memory().unwrap().write(PAGE, b"host").unwrap());
    }
}

#[test]
fn it_is_written_while_the_sandbox_waits_in_an_import() {
    let go = "(drop (memory.grow (i32.const 1))) (call $say «guest») (call $say (i32.const 65536) (i32.const 4))";
    let messages = Arc::default();
    let simulator = Simulator::new(Options::default(), Meddler(Arc::clone(&messages)));
    WAITING.with(|sandbox| {
        let sandbox = sandbox.get_or_init(|| Guest::new("a", go).code().sandbox());
        sandbox.start(Port::new(&simulator)).unwrap();
        sandbox.execute(Port::new(&simulator), Key(0)).unwrap();
    });
    assert_eq!(*messages.lock().unwrap(), ["guest", "host"]);
}
