//! What sandboxes take from the process. Each test runs again in a process of its own.

use std::fs;
use std::process::Command;

use rustix::process::{Resource, Rlimit, setrlimit};
use smpw_kernel::{Error, Isolation};
use smpw_sandbox::{Code, Grant};

use crate::support::*;

fn alone(test: impl FnOnce()) {
    const MARK: &str = "SMPW_TEST_ALONE";
    if std::env::var_os(MARK).is_some() {
        return test();
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let output =
        Command::new(std::env::current_exe().unwrap()).args(["--exact", &name]).env(MARK, "1").output().unwrap();
    assert_has(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()), "ok. 1 passed");
}

fn status(name: &str) -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    status.split(name).nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn five_thousand_cycles_keep_memory_threads_and_files_flat() {
    alone(|| {
        let (cache, folder) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let go = format!("(call $preopens.get-directories (i32.const 128)) {COUNT}");
        let guest = Guest::new("a", &go).with(|a| {
            a.settings.cache = Some(cache.path().into());
            a.settings.folders = vec![Grant::new(folder.path(), "/", false)];
        });
        let bytes = guest.bytes();
        let usage_after = |cycles| {
            for _ in 0..cycles {
                let rig = Rig::empty();
                rig.load(&guest, Code::compile("a", &bytes, &guest.settings).unwrap()).unwrap();
                rig.sim.create(guest.uuid(), "a", "", None).unwrap();
                rig.sim.connect().and_then(|()| rig.go("a")).unwrap();
            }
            let maps = fs::read_to_string("/proc/self/maps").unwrap().lines().count();
            (status("VmRSS:"), maps, (status("Threads:"), fs::read_dir("/proc/self/fd").unwrap().count()))
        };
        let (before, after) = (usage_after(200), usage_after(5000));
        assert!(after.0 < before.0 + 1024 && after.1 < before.1 + 16 && after.2 == before.2, "{before:?} {after:?}");
    });
}

#[test]
fn with_limited_address_space_it_works_until_it_names_the_setting() {
    alone(|| {
        let go = format!("(drop (memory.grow (i32.const 1500))) {COUNT}");
        let guest = Guest::new("a", &go).with(|a| a.policy.isolation = Isolation::Instance);
        let bytes = guest.bytes();
        let limit = Some((status("VmSize:") << 10) + (1 << 30));
        setrlimit(Resource::As, Rlimit { current: limit, maximum: limit }).unwrap();
        let fill = |memory_bytes| {
            let (rig, guest) = (Rig::empty(), guest.clone().with(|a| a.settings.memory_bytes = memory_bytes));
            rig.load(&guest, Code::compile("a", &bytes, &guest.settings).unwrap()).unwrap();
            rig.sim.create(guest.uuid(), "a", "", None).unwrap();
            if memory_bytes > 100 << 20 {
                rig.go("a").unwrap();
                assert_eq!(rig.x("a"), 1);
            }
            (0..100).try_for_each(|number| rig.sim.create(guest.uuid(), &format!("m{number}"), "", None).map(drop))
        };
        let Err(Error::Fault(fault)) = fill(1 << 30) else { panic!("100 sandboxes of 64 MiB fit in 1 GiB") };
        assert_has(fault, "`ulimit -v`");
        fill(1 << 20).unwrap();
    });
}
