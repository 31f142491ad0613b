//! What counts as a call's time, and how another thread ends a call.
//!
//! The tests count the turns of a loop whose every turn takes at least some time, so a slow machine only lowers them.

use std::time::Duration;

use smpw_kernel::{Environment, Fault, FaultKind, LogRecord, Options, Simulator};
use smpw_sandbox::Interrupt;
use smpw_types::DateTime;

use crate::support::*;

const SLOW: Duration = Duration::from_millis(100);

/// Its clock and its log each take a while.
struct Sluggish;

impl Environment for Sluggish {
    fn zulu_time(&self) -> DateTime {
        std::thread::sleep(SLOW);
        DateTime::from_nanos(0)
    }

    fn log(&self, _: &LogRecord<'_>) {
        std::thread::sleep(SLOW);
    }
}

/// Runs an entry point with a `call_time` of 250 ms. It gives how that ended, and the count that it had got to.
fn run(go: &str) -> (smpw_kernel::Result<()>, u8) {
    use smpw_kernel::backend::{Key, Package, Port};

    let guest = Guest::new("a", go).with(|a| a.settings.call_time = Duration::from_millis(250));
    let simulator = Simulator::new(Options::default(), Sluggish);
    let sandbox = guest.code().sandbox();
    sandbox.start(Port::new(&simulator)).unwrap();
    let result = sandbox.execute(Port::new(&simulator), Key(512));
    let mut count = [0];
    sandbox.memory().unwrap().read(512, &mut count).unwrap();
    (result, count[0])
}

#[test]
fn slow_imports_count_in_full_in_a_loop_or_one_after_another() {
    let turn = "(drop (call $time-keeper.get-zulu-time)) (i32.store (i32.const 512) (i32.add (i32.load (i32.const 512)) (i32.const 1)))";
    for go in [format!("(loop $again {turn} (br $again))"), turn.repeat(40)] {
        let (result, turns) = run(&go);
        assert_has(fault(result), "`call_time` is 250ms");
        // Three, unless the machine is so busy that ticks are lost. At one tick for each, there would be 26.
        assert!((1..10).contains(&turns), "{turns}");
    }
}

#[test]
fn waiting_for_whoever_reads_the_log_does_not_count() {
    let (result, count) = run(&format!("(call $say «line») {COUNT}").repeat(5));
    assert_eq!((result.ok(), count), (Some(()), 5));
}

#[test]
fn a_loop_of_large_fills_runs_out_of_time() {
    let go = "(drop (memory.grow (i32.const 1024)))
              (loop $again (memory.fill (i32.const 65536) (i32.const 1) (i32.const 0x4000000)) (br $again))";
    assert_has(fault(run(go).0), "`call_time`");
}

#[test]
fn a_loop_around_quick_calls_of_another_sandbox_is_the_callers_fault() {
    let caller = Guest::new("a", "(loop $again (call $execute_path «/b.Go») (br $again))");
    let rig = Rig::new([caller.with(|a| a.settings.call_time = SLOW), Guest::new("b", COUNT)]);
    assert_eq!(fault(rig.go("a")).model.as_deref(), Some("/a"));
}

#[test]
fn another_thread_ends_a_call_with_or_without_fuel() {
    for fuel in [None, Some(u64::MAX)] {
        let guest = Guest::new("a", "(loop $again (br $again))").with(|a| {
            a.settings.call_time = Duration::MAX;
            a.settings.fuel = fuel;
        });
        let interrupt = Interrupt::default();
        let rig = Rig::empty();
        rig.load(&guest, guest.code().with_interrupt(&interrupt)).unwrap();
        rig.sim.create(guest.uuid(), "a", "", None).unwrap();
        rig.sim.connect().unwrap();
        std::thread::spawn(move || {
            std::thread::sleep(SLOW);
            interrupt.raise(Fault::new(FaultKind::Limit, "time is up"));
        });
        let fault = fault(rig.go("a"));
        assert_eq!((fault.model.as_deref(), &*fault.message), (Some("/a"), "time is up"));
    }
}
