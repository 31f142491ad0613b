//! The direct path: the time of a batch, and packages that break its rules.

use smpw_kernel::{Fault, FaultKind};
use smpw_types::Duration;

use crate::support::*;

/// Counts, and from the 100,000th time on does some milliseconds of work too.
fn late_work() -> String {
    format!(
        "{COUNT} (if (i64.ge_u (i64.load (local.get $key)) (i64.const 100000)) (then
           (loop $work (br_if $work (i32.lt_u (local.tee $a (i32.add (local.get $a) (i32.const 1))) (i32.const 5000000))))))"
    )
}

fn in_a_hurry(guest: &mut Guest) {
    guest.settings.call_time = std::time::Duration::from_millis(500);
}

/// The fault of running a package once a second.
fn fault_in_batches(guest: Guest) -> Fault {
    let rig = Rig::new([guest]);
    rig.every_second("a");
    fault(rig.sim.run_for(Duration::from_secs(1_000_000)))
}

#[test]
fn each_entry_point_of_a_batch_has_the_whole_time() {
    // The batches have grown while it idled, and the work of one is then several times the limit.
    let rig = Rig::new([Guest::new("a", &late_work()).with(in_a_hurry)]);
    rig.every_second("a");
    rig.sim.run_for(Duration::from_secs(100_600)).unwrap();
    assert_eq!(rig.x("a"), 100_600);
}

#[test]
fn a_batch_that_does_not_stop_has_no_more_time_than_one_entry_point() {
    let deaf = |a: &mut Guest| a.changes.push(("(;stop;) (i32.load (i32.const 15364))", "(i32.const 0)"));
    let fault = fault_in_batches(Guest::new("a", &late_work()).with(in_a_hurry).with(deaf));
    assert_has(fault, "`call_time` is 500ms");
}

#[test]
fn a_fault_in_a_batch_has_its_exact_time() {
    let go = format!("{COUNT} (if (i64.eq (i64.load (local.get $key)) (i64.const 777)) (then unreachable))");
    let fault = fault_in_batches(Guest::new("a", &go));
    assert_eq!((fault.kind, fault.time), (FaultKind::Trap, Duration::from_secs(777)));
}

#[test]
fn a_false_count_of_executions_is_a_breach() {
    for claimed in ["(i32.const 0)", "(i32.const -1)"] {
        let lying = |a: &mut Guest| a.changes.push(("(;done;) (local.get $done)", claimed));
        let fault = fault_in_batches(Guest::new("a", COUNT).with(lying));
        assert_eq!(fault.kind, FaultKind::Breach);
        assert_has(fault, "executions of a batch");
    }
}

#[test]
fn a_false_position_is_never_the_fault_of_a_callee() {
    let lying = |a: &mut Guest| a.changes.push(("(;position;) (local.get $done)", "(i32.const -1)"));
    let caller = Guest::new("a", "(call $execute_path «/b.Go»)").with(lying);
    let rig = Rig::new([caller, Guest::new("b", &format!("{COUNT} (call $say «here»)"))]);
    rig.every_second("a");
    rig.sim.run_for(Duration::from_secs(50)).unwrap();
    assert_eq!(rig.x("b"), 50);
}

#[test]
fn words_and_packed_bytes_reach_another_package() {
    let go = "(drop (call $direct.call-simple (call $find «/b.Take») (i32.const 0)
                (i64.const 40) (i64.const 1) (i64.const 1) (i64.const 1)))
              (i64.store (i32.const 512) (i64.const 2))
              (call $direct.call-packed (call $find «/b.Take») (i32.const 0) (i32.const 512) (i32.const 0))";
    let rig = Rig::new([Guest::new("a", go), Guest::new("b", "")]);
    rig.go("a").unwrap();
    assert_eq!(rig.x("b"), 42);
}

#[test]
fn a_call_of_what_is_no_operation_throws() {
    let go = "(drop (call $direct.call-simple (call $find «/a.x») (i32.const 0)
                (i64.const 0) (i64.const 0) (i64.const 0) (i64.const 0)))
              (i64.store (local.get $key) (i64.load32_u (i32.const 15348)))
              (call $direct.take-thrown (i32.const 128))
              (call $say (i32.load (i32.const 128)) (i32.load (i32.const 132)))";
    let rig = Rig::new([Guest::new("a", go)]);
    rig.go("a").unwrap();
    assert_eq!((rig.x("a"), rig.messages()), (1, vec!["InvalidObjectType".to_owned()]));
}

#[test]
fn a_confined_package_cannot_call_or_locate_what_it_was_not_given() {
    let go = "(local.set $a (i32.load (local.get $key)))
              (call $direct.locate (local.get $a) (i32.const 128))
              (i64.store (local.get $key) (i64.extend_i32_u (call $threw)))
              (drop (call $direct.call-simple (local.get $a) (i32.const 0)
                (i64.const 5) (i64.const 0) (i64.const 0) (i64.const 0)))
              (call $direct.take-thrown (i32.const 128))
              (call $say (i32.load (i32.const 128)) (i32.load (i32.const 132)))";
    let rig = Rig::new([Guest::new("a", go).with(|a| a.policy.confined = true), Guest::new("b", "")]);
    rig.sim.set(rig.at("/a.x"), i64::from(rig.at("/b.Take").0)).unwrap();
    rig.go("a").unwrap();
    assert_eq!((rig.x("a"), rig.x("b"), rig.messages()), (0, 0, vec!["AccessDenied".to_owned()]));
}

#[test]
fn arguments_outside_its_memory_are_the_callers_breach() {
    let go = "(call $direct.call-packed (call $find «/b.Take») (i32.const 0) (i32.const 65530) (i32.const 0))";
    let rig = Rig::new([Guest::new("a", go), Guest::new("b", "")]);
    let fault = fault(rig.go("a"));
    assert_eq!((fault.kind, fault.model.as_deref()), (FaultKind::Breach, Some("/a")));
}

#[test]
fn an_inbox_outside_its_memory_is_the_callees_breach() {
    let go = "(call $direct.call-packed (call $find «/b.Take») (i32.const 0) (i32.const 512) (i32.const 0))";
    let rig = Rig::new([Guest::new("a", go), Guest::new("b", "(call $inbox (i32.const -4) (i32.const -1))")]);
    rig.go("b").unwrap();
    let fault = fault(rig.go("a"));
    assert_eq!((fault.kind, fault.model.as_deref()), (FaultKind::Breach, Some("/b")));
}

#[test]
fn an_exception_that_belongs_to_no_call_is_a_breach() {
    let raise = "(call $direct.raise «Late» «» «» (i32.const 0) (i32.const 0))";
    for (go, cause) in [(raise, "served no call"), ("(call $direct.take-thrown (i32.const 128))", "none was thrown")] {
        assert_has(fault_of(Guest::new("a", go)), cause);
    }
}

#[test]
fn a_shared_variable_or_a_field_outside_its_memory_is_a_breach() {
    for change in
        [("(;thrown;) (i32.const 15348)", "(i32.const 65534)"), ("(;x;) (local.get $key)", "(i32.const 65530)")]
    {
        let guest = Guest::new("a", "").with(|a| a.changes.push(change));
        assert_has(fault(Rig::empty().add(&guest)), "an address outside its memory");
    }
}
