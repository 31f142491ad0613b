//! What a package gets through WASI.

use smpw_kernel::{FaultKind, Isolation};
use smpw_sandbox::Code;
use smpw_types::{Duration, LogKind};

use crate::support::*;

fn print(stream: &str, text: &str) -> String {
    format!(
        "(call $streams.output-stream.blocking-write-and-flush (call ${stream}.get-{stream}) «{text}» (i32.const 128))"
    )
}

/// What `x` is after one execution.
pub fn outcome(guest: Guest) -> i64 {
    let rig = Rig::new([guest]);
    rig.go("a").unwrap();
    rig.x("a")
}

#[test]
fn clocks_follow_the_simulation_in_a_batch_too() {
    let monotonic = "(call $add (local.get $key) (call $monotonic-clock.now))";
    let wall = "(call $wall-clock.now (i32.const 128)) (i64.store (local.get $key) (i64.load (i32.const 128)))";
    // 2000-01-01T12:00:00Z is 946,728,000 s in Unix time.
    for (go, expected) in [(monotonic, 5050 * 1_000_000_000), (wall, 946_728_100)] {
        let rig = Rig::new([Guest::new("a", go)]);
        rig.every_second("a");
        rig.sim.run_for(Duration::from_secs(100)).unwrap();
        assert_eq!(rig.x("a"), expected);
    }
}

#[test]
fn a_wait_of_a_century_is_over_at_once() {
    for subscribe in ["subscribe-duration", "subscribe-instant"] {
        let go = format!(
            "(local.set $a (call $monotonic-clock.{subscribe} (i64.const 3155760000000000000)))
             (i64.store (local.get $key) (i64.extend_i32_u (call $poll.pollable.ready (local.get $a))))
             (if (i32.load (local.get $key)) (then (call $poll.pollable.block (local.get $a))))"
        );
        assert_eq!(outcome(Guest::new("a", &go)), 1);
    }
}

#[test]
fn output_becomes_log_lines_from_start_up_to_the_end() {
    let go = [print("stdout", "one\r\ntw"), print("stderr", "oh\n"), print("stdout", "o\nrest")].concat();
    let rig = Rig::new([Guest::new("a", &go).with(|a| a.start = print("stdout", "hello\n"))]);
    rig.go("a").and_then(|()| rig.sim.exit()).unwrap();
    assert_eq!(rig.messages(), ["hello", "one", "oh", "two", "rest"]);
    assert_eq!(rig.lines()[2], (Duration::ZERO, "a".into(), LogKind::WARNING, "oh".into()));
}

#[test]
fn a_long_line_is_split_between_characters() {
    let rig = Rig::new([Guest::new("a", &(print("stdout", &"€".repeat(1000)).repeat(2) + &print("stdout", "\n")))]);
    rig.go("a").unwrap();
    assert_eq!(rig.messages(), ["€".repeat(1366), "€".repeat(634)]);
}

#[test]
fn a_flood_of_output_meets_the_log_limit() {
    let go = "(local.set $a (call $stdout.get-stdout))
              (loop $again (call $streams.output-stream.write (local.get $a) «flood\n» (i32.const 128)) (br $again))";
    let guest = Guest::new("a", go).with(|a| a.policy.limits.log_bytes = 10_000);
    assert_has(fault_of(guest), "`log_bytes`");
}

#[test]
fn exit_is_a_fault_and_last_words_are_logged() {
    let rig = Rig::new([Guest::new("a", &(print("stderr", "bye") + "(call $exit.exit (i32.const 1))"))]);
    let fault = fault(rig.go("a"));
    assert_eq!((fault.kind, &*fault.message), (FaultKind::Panic, "it called exit with status 1"));
    assert_eq!(rig.messages(), ["bye"]);
}

#[test]
fn handles_and_random_bytes_are_limited() {
    let hoarder = || Guest::new("a", "(loop $again (drop (call $stdout.get-stdout)) (br $again))");
    assert_has(fault_of(hoarder()), "`handles`");
    let beyond =
        hoarder().with(|a| (a.settings.handles, a.settings.call_time) = (100_001, std::time::Duration::from_secs(600)));
    assert_has(fault_of(beyond), "`handles` is 100001");
    let go = "(call $random.get-random-bytes (i64.const -1) (i32.const 128))";
    assert_has(fault_of(Guest::new("a", go)), "`message_bytes`");
}

#[test]
fn random_numbers_follow_the_seed_and_not_the_isolation() {
    let draws = |seed, isolation| {
        let guest = Guest::new("a", "(i64.store (local.get $key) (call $random.get-random-u64))").with(|a| {
            a.start = "(drop (call $random.get-random-u64))".into();
            (a.settings.seed, a.policy.isolation) = (seed, isolation);
        });
        let code = guest.code();
        let run = |code: Code| {
            let rig = Rig::empty();
            rig.load(&guest, code).unwrap();
            for name in ["m", "n"] {
                rig.sim.create(guest.uuid(), name, "", None).unwrap();
                rig.every_second(name);
            }
            rig.sim.connect().unwrap();
            [1, 20].map(|time| rig.sim.run_for(Duration::from_secs(time)).map(|()| [rig.x("m"), rig.x("n")]).unwrap())
        };
        let first = run(code.clone());
        assert_eq!(first, run(code));
        first.concat()
    };
    assert_eq!(draws(1, Isolation::Package), draws(1, Isolation::Instance));
    let all: std::collections::HashSet<_> =
        [1, 2].into_iter().flat_map(|seed| draws(seed, Isolation::Package)).collect();
    assert_eq!(all.len(), 8);
}

#[test]
fn there_is_no_environment_and_no_folder() {
    for list in ["environment.get-environment", "environment.get-arguments", "preopens.get-directories"] {
        let go = format!("(call ${list} (i32.const 128)) (i32.store (local.get $key) (call $result)) {COUNT}");
        assert_eq!(outcome(Guest::new("a", &go)), 1, "{list}");
    }
}

#[test]
fn no_socket_can_be_made_and_no_name_looked_up() {
    // The lookup is of a literal, which needs no resolver even where it is allowed.
    for call in [
        "$tcp-create-socket.create-tcp-socket (i32.const 0)",
        "$udp-create-socket.create-udp-socket (i32.const 0)",
        "$ip-name-lookup.resolve-addresses (call $instance-network.instance-network) «127.0.0.1»",
    ] {
        let go = format!("(call {call} (i32.const 128)) (i32.store (local.get $key) (call $threw))");
        assert_eq!(outcome(Guest::new("a", &go)), 1, "{call}");
    }
}

#[test]
fn no_connection_reaches_a_listener_on_this_machine() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    // An IPv4 address, padded to the eleven numbers of an IPv6 one.
    let address = [0, listener.local_addr().unwrap().port(), 127, 0, 0, 1, 0, 0, 0, 0, 0, 0];
    let address = address.map(|number| format!("(i32.const {number})")).concat();
    let go = format!(
        "(call $tcp-create-socket.create-tcp-socket (i32.const 0) (i32.const 128))
         (if (i32.eqz (call $threw)) (then (call $tcp.tcp-socket.start-connect
            (call $result) (call $instance-network.instance-network) {address} (i32.const 128))))
         (i32.store (local.get $key) (call $threw))"
    );
    assert_eq!(outcome(Guest::new("a", &go)), 1);
    assert_eq!(listener.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn a_handle_that_is_not_held_or_of_another_type_is_a_breach() {
    for handle in ["(i32.const 0)", "(i32.const 7)", "(call $monotonic-clock.subscribe-duration (i64.const 0))"] {
        let go = format!("(call $streams.output-stream.write {handle} «text» (i32.const 128))");
        assert_has(fault_of(Guest::new("a", &go)), "a handle that it does not hold, or one of another type");
    }
}
