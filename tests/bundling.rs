//! Bundles: packing, running, signing and trusting, with Debian's `minisign`, `unzip` and `tar` as the other side.

use std::{
    fs,
    io::Write,
    process::{Command, Stdio},
};

use smpw::{Duration, Value, bundle::Trust};
use smpw_testing::needs;

use crate::support::{Folder, Output, guest, opener};

const MANIFEST: &str = "Bundle-ManifestVersion: 2\nBundle-SymbolicName: com.example.rig\nBundle-Version: 1.2\n\
                        Bundle-Name: Rig\nBundle-Description: A rig\nBundle-Vendor: Example\nBundle-Copyright: Example\n";
const PLAN: &str = "[run]\nfor = '4s'\nprint = '/Rig/Counter.count'";
/// The counter is triggered at 0s, 1s, 2s, 3s and 4s.
const FIVE: &str = "/Rig/Counter.count = 5\n";

/// A folder with `rig.smpb`, whose scenario has `more`, and the keys `a` and `b`.
fn packed(more: &str) -> Folder {
    let folder = Folder::with_rig(more);
    folder.write("rig/SMP.MF", MANIFEST);
    for line in ["pack rig --out rig.smpb", "keygen a --no-password", "keygen b --no-password"] {
        folder.smpw(line).ok();
    }
    folder
}

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).unwrap()
}

fn fed(mut command: Command, input: &str) -> Output {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap().into()
}

/// Runs another program, which `cargo xtask test` installs.
fn tool(folder: &Folder, line: &str, input: &str) -> Output {
    let mut command = Command::new(line.split(' ').next().unwrap());
    command.args(line.split(' ').skip(1)).current_dir(folder.path(""));
    fed(command, input)
}

#[needs(unzip)]
#[test]
fn packing_is_reproducible_and_adds_the_catalogue_and_the_package() {
    let folder = packed(PLAN);
    folder.write("rig/.hidden", "");
    folder.write("rig/target/debris", "");
    for _ in 0..2 {
        folder.smpw("pack rig --out rig/again.zip").ok();
        assert!(bytes(&folder, "rig.smpb") == bytes(&folder, "rig/again.zip"));
    }
    let listed = "SMP.MF\nblocks.smpcat\nblocks.smppkg\nblocks.wasm\nrig.smpasb\nrig.smpsed\nsmpw.toml\n";
    assert_eq!(tool(&folder, "unzip -Z1 rig.smpb", "").ok(), listed);
    folder.smpw("check rig.smpb rig.smpb/blocks.smppkg").ok();
}

#[needs(unzip)]
#[test]
fn the_sources_of_a_package_stay_with_its_supplier() {
    let folder = packed(PLAN);
    for language in ["rust", "c", "cpp", "python"] {
        folder.smpw(&format!("new rig/{language} --lang {language}")).ok();
        for name in ["cell.cpp", "cell.CPP", "cell.tpp", "cell.h~", "cell.h.bak", "cell.pyc"] {
            folder.write(&format!("rig/{language}/legacy/{name}"), "");
        }
    }
    for made in ["build/CMakeCache.txt", "build/notes", "out/a.csv", "site/scenario/scenario.json", "site/jco.wasm"] {
        folder.write(&format!("rig/{made}"), "");
    }
    folder.write("rig/tools/plot.py", "");
    folder.smpw("pack rig --out rig.smpb").ends(0, &["packed ", "tools/plot.py"]);
    let listed = tool(&folder, "unzip -Z1 rig.smpb", "").ok();
    let is_for_running = |name: &&str| [".smp", ".wasm", "smpw.toml", "SMP.MF"].iter().any(|part| name.contains(part));
    assert_eq!(listed.lines().filter(|name| !is_for_running(name)).collect::<Vec<_>>(), ["tools/plot.py"]);
}

#[test]
fn packing_refuses_what_should_not_be_shipped() {
    let folder = packed(PLAN);
    for (name, contents, cause) in [
        ("notes.txt", bytes(&folder, "a.key"), "a secret key"),
        ("old.so", b"\x7fELF".to_vec(), "native code"),
        ("core.wasm", b"\0asm\x01\0\0\0".to_vec(), "a core WebAssembly module"),
    ] {
        folder.write(&format!("rig/{name}"), contents);
        folder.smpw("pack rig --out bad.smpb").ends(1, &[name, cause]);
        fs::remove_file(folder.path(&format!("rig/{name}"))).unwrap();
    }
    folder.edit("rig/SMP.MF", "Bundle-Vendor: Example\n", "");
    folder.smpw("pack rig --out bad.smpb").ends(1, &["needs `Bundle-Vendor`"]);
    fs::remove_file(folder.path("rig/SMP.MF")).unwrap();
    folder.smpw("pack rig --out bad.smpb").ends(1, &["has no SMP.MF", "Bundle-SymbolicName"]);
    assert!(!folder.path("bad.smpb").exists());
}

#[test]
fn a_bundled_scenario_runs_from_zip_tar_and_memory() {
    let folder = packed(PLAN);
    tool(&folder, "tar cf rig.tar -C rig .", "").ok();
    tool(&folder, "tar czf rig.tgz rig", "").ok();
    for name in ["rig.smpb", "rig.tar", "./rig.tgz"] {
        assert_eq!(folder.smpw(&format!("run {name}")).ok(), FIVE, "{name}");
        let scenario = opener().0.open_bytes([(name, bytes(&folder, name))]).unwrap();
        let mut simulation = scenario.simulation().unwrap();
        simulation.run_for(Duration::from_secs(2)).unwrap();
        assert_eq!(simulation.get("/Rig/Counter.count").unwrap(), Value::from(3_i64));
    }
    folder.smpw("run rig.smpb rig.tar").ends(1, &["both `rig.smpb` and `rig.tar` have a scenario"]);
    folder.smpw("run rig.smpb rig.tar rig/rig.smpasb").ends(1, &["`com.example.rig` 1.2.0 is given twice"]);
}

#[test]
fn the_users_own_documents_replace_the_bundled_scenario() {
    let folder = packed(PLAN);
    folder.edit("rig/rig.smpsed", "PT1S", "PT2S");
    let line = "run ./rig.smpb/rig.smpasb rig.smpb rig/rig.smpsed --for 4s --print /Rig/Counter.count";
    assert_eq!(folder.smpw(line).ok(), "/Rig/Counter.count = 3\n");
    folder.smpw("run rig.smpb/rig.smpasc").ends(1, &["did you mean `rig.smpasb`?"]);
}

#[test]
fn a_required_bundle_must_be_given() {
    let folder = packed(PLAN);
    folder.write("rig/SMP.MF", format!("{MANIFEST}Require-Bundle: com.example.types;bundle-version=2\n"));
    folder.smpw("pack rig --out rig.smpb").ok();
    folder.smpw("run rig.smpb").ends(1, &["it requires `com.example.types`"]);
}

#[test]
fn grants_limits_and_output_paths_never_come_from_a_bundle() {
    let folder = packed(&format!(
        "breakpoints = '..'\ninclude = '..'\nmax_sandboxes = 0\n{PLAN}\nout = '../out.csv'\nstore = '../state'\n\
         trace = '../trace'\nplot = '../plot.svg'\n[defaults]\nconfined = false\nfuel = 1\n\
         [[package]]\nfile = 'blocks.wasm'\nfolders = [{{ host = '..', guest = '/', writable = true }}]"
    ));
    let before = fs::read_dir(folder.path("")).unwrap().count();
    let output = folder.smpw("run rig.smpb");
    for key in ["breakpoints", "include", "max_sandboxes", "out", "store", "trace", "plot", "defaults", "package"] {
        assert!(output.stderr.contains(&format!("`{key}` is passed over")), "{key}: {}", output.stderr);
    }
    assert_eq!((output.ok(), fs::read_dir(folder.path("")).unwrap().count()), (FIVE.into(), before));
    let scenario = opener().0.open([folder.path("rig.smpb")]).unwrap();
    let settings = scenario.packages()[0].settings();
    assert!(settings.policy.confined && settings.sandbox.folders.is_empty() && settings.sandbox.fuel.is_none());

    for outside in ["../rig/rig.smpsed", folder.path("rig/rig.smpsed").to_str().unwrap()] {
        folder.write("rig/smpw.toml", format!("version = 1\ninputs = ['{outside}']"));
        folder.smpw("pack rig --out rig.smpb").ok();
        folder.smpw("run rig.smpb").ends(1, &["only the files of that bundle"]);
    }
}

#[test]
fn only_the_users_scenario_lifts_the_confinement() {
    let folder = packed(PLAN);
    for (tables, confined) in [
        ("[defaults]\nseed = 1", true),
        ("[defaults]\nconfined = false", false),
        ("[[package]]\nfile = 'rig.smpb'\nconfined = false", false),
        ("[[package]]\nfile = './rig.smpb/blocks.wasm'\nconfined = false", false),
        (
            "[defaults]\nconfined = false\n[[package]]\nfile = './rig.smpb/blocks.wasm'\nseed = 1\n[[package]]\nfile = 'rig.smpb'\nconfined = true",
            true,
        ),
    ] {
        folder.write("smpw.toml", format!("version = 1\ninputs = 'rig.smpb'\n{tables}"));
        let scenario = opener().0.open([folder.path("")]).unwrap();
        assert_eq!(scenario.packages()[0].settings().policy.confined, confined, "{tables}");
    }
    assert_eq!(folder.smpw("run .").ok(), FIVE);
}

#[needs(minisign)]
#[test]
fn keys_and_signatures_work_both_ways_with_minisign() {
    let folder = packed(PLAN);
    tool(&folder, "minisign -G -W -s plain.key -p plain.pub", "").ok();
    tool(&folder, "minisign -G -s locked.key -p locked.pub", "sesame\nsesame\n").ok();
    fed(folder.command(["keygen", "own"]), "sesame\n").ok();
    for (key, password) in [("a", ""), ("plain", ""), ("own", "sesame\n"), ("locked", "sesame\n")] {
        let sign = format!("sign rig.smpb --key {key}.key --comment release");
        fed(folder.command(sign.split(' ')), password).ok();
        assert!(tool(&folder, &format!("minisign -V -p {key}.pub -m rig.smpb"), "").ok().contains("release"));
        let ours = folder.read("rig.smpb.minisig");
        tool(&folder, &format!("minisign -S -s {key}.key -t release -m rig.smpb"), password).ok();
        assert!(ours.lines().skip(1).eq(folder.read("rig.smpb.minisig").lines().skip(1)), "{key}");
        let public = folder.read(&format!("{key}.pub"));
        let id = public.lines().next().unwrap().rsplit(' ').next().unwrap();
        assert!(folder.smpw(&format!("verify rig.smpb --trust b.pub --trust {key}.pub")).ok().contains(id));
    }
    fed(folder.command(["sign", "rig.smpb", "--key", "own.key"]), "barley\n").ends(1, &["the password is wrong"]);
    folder.smpw("sign rig.smpb --key a.pub").ends(1, &["not a secret key"]);
    folder.smpw("verify rig.smpb --trust a.key").ends(1, &["it is a secret key"]);
}

#[test]
fn a_secret_key_is_private_and_never_overwritten() {
    let folder = Folder::new();
    folder.smpw("keygen a --no-password").ok();
    let key = folder.read("a.key");
    folder.smpw("keygen a --no-password").ends(1, &["a.key"]);
    assert_eq!(folder.read("a.key"), key);
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(folder.path("a.key")).unwrap()) & 0o077, 0);
}

#[needs(unzip)]
#[test]
fn with_trust_anything_else_is_refused_before_it_is_compiled() {
    let folder = packed(PLAN);
    let refused = |line: &str, cause: &str| {
        let output = folder.command(line.split(' ')).env("SMPW_CACHE", folder.path("cache")).output().unwrap();
        Output::from(output).ends(1, &[cause]);
        assert!(!folder.path("cache").exists(), "{line}");
    };
    refused("run rig.smpb --trust a.pub", "rig.smpb is not trusted: it is not signed");
    refused("check rig --trust a.pub", "blocks.wasm is not trusted: it is not signed");
    for key in ["b", "a"] {
        folder.smpw(&format!("sign rig.smpb --embed --key {key}.key")).ok();
    }
    refused("run rig.smpb --trust b.pub", "another key");
    assert_eq!(folder.smpw("run rig.smpb --trust a.pub").ok(), FIVE);
    tool(&folder, "unzip -tq rig.smpb", "").ok();

    // The scenario's keys and pins count, but cannot widen the flag.
    let digest = tool(&folder, "sha256sum rig.smpb", "").ok()[..64].to_owned();
    let scenario = |text: String| folder.write("smpw.toml", format!("version = 1\ninputs = 'rig.smpb'\n{text}"));
    let pin = |digest: &str| format!("[[package]]\nfile = 'rig.smpb'\nsha256 = '{digest}'");
    scenario("trust = 'b.pub'".into());
    refused("run .", "another key");
    scenario(pin(&"0".repeat(64)));
    refused("run rig.smpb smpw.toml", &digest);
    for text in [format!("trust = 'b.pub'\n{}", pin(&digest)), "trust = 'a.pub'".into()] {
        scenario(text);
        assert_eq!(folder.smpw("run .").ok(), FIVE);
        refused("run . --trust b.pub", "another key");
    }
    folder.smpw("sign rig/blocks.wasm --key a.key").ok();
    assert_eq!(folder.smpw("run rig --trust a.pub").ok(), FIVE);
}

#[test]
fn a_package_that_a_model_loads_must_be_trusted_too() {
    let folder = packed(PLAN);
    folder.smpw("sign rig/blocks.wasm --key a.key").ok();
    folder.write("rig/other.wasm", fs::read(guest("misbehaving")).unwrap());
    let opener = opener().0.trust(Trust::read([folder.path("a.pub")]).unwrap());
    let simulation = opener.open([folder.path("rig")]).unwrap().build().unwrap();
    let error = simulation.simulator().load_library("other").unwrap_err().to_string();
    assert!(error.contains("other.wasm is not trusted"), "{error}");
}

#[test]
fn one_changed_byte_is_refused() {
    let folder = packed(PLAN);
    folder.smpw("sign rig.smpb --embed --key a.key").ok();
    let (signed, mut trust) = (bytes(&folder, "rig.smpb"), Trust::default());
    trust.add_key("a", &bytes(&folder, "a.pub")).unwrap();
    let opener = opener().0.trust(trust);
    opener.open_bytes([("rig.smpb", signed.clone())]).unwrap();
    // The loader's tests try every byte of a small bundle.
    for at in (0..signed.len()).step_by(signed.len() / 20).chain((signed.len() - 400..signed.len()).step_by(19)) {
        let mut changed = signed.clone();
        changed[at] ^= 1;
        folder.write("changed.smpb", &changed);
        assert!(opener.open_bytes([("rig.smpb", changed)]).is_err(), "byte {at}");
    }
    for command in ["run", "verify", "inspect"] {
        folder.smpw(&format!("{command} changed.smpb --trust a.pub")).ends(1, &["changed.smpb is not trusted"]);
    }
}

#[test]
fn inspect_shows_contents_needs_and_signer_and_compiles_nothing() {
    let folder = packed(PLAN);
    let inspect = |flags: &str| {
        let mut command = folder.command(["inspect", "rig.smpb"].into_iter().chain(flags.split_whitespace()));
        Output::from(command.env("SMPW_CACHE", folder.path("cache")).output().unwrap()).ends(0, &[])
    };
    assert!(inspect("").stdout.contains("signature  none"));
    folder.smpw("sign rig.smpb --key a.key").ok();
    let text = inspect("").stdout;
    for part in ["bundle com.example.rig 1.2.0", "not verified", "Bundle-Vendor: Example", "rig.smpasb", "imports"] {
        assert!(text.contains(part), "no `{part}` in {text}");
    }
    let json = inspect("--json --trust a.pub").json();
    let (signer, package) = (&json["bundles"][0]["signer"], &json["packages"][0]);
    assert!(signer["verified_with"] == "a.pub" && signer["comment"] == "file:rig.smpb", "{signer}");
    assert!(package["file"] == "rig.smpb/blocks.wasm" && package["models"][0]["name"].is_string(), "{package}");
    assert!(!folder.path("cache").exists());
}

#[test]
fn packing_and_describing_replace_no_other_file() {
    let folder = packed(PLAN);
    for name in ["rig/rig.smpasb", "a.key"] {
        let before = folder.read(name);
        folder.smpw(&format!("pack rig --out {name}")).ends(1, &["is no bundle"]);
        assert_eq!(folder.read(name), before);
    }
    folder.write("mine/blocks.smpcat", "mine");
    folder.smpw("inspect rig --catalogue --out mine").ends(1, &["with other contents"]);
    assert_eq!(folder.read("mine/blocks.smpcat"), "mine");
}

#[test]
fn a_bundle_whose_scenario_lacks_a_file_is_packed_with_a_warning() {
    let folder = packed(PLAN);
    assert!(!folder.smpw("pack rig --out rig.smpb").stderr.contains("warning"));
    folder.write("rig/code/blocks.wasm", bytes(&folder, "rig/blocks.wasm"));
    fs::remove_file(folder.path("rig/blocks.wasm")).unwrap();
    folder.smpw("pack rig --out rig.smpb").ends(0, &["own scenario does not open: there is no"]);
    folder.smpw("run rig.smpb").ends(1, &["code/blocks.wasm`?"]);
}

#[test]
fn a_copy_of_a_package_cannot_shed_its_settings() {
    let folder = packed(PLAN);
    folder
        .smpw("run rig/blocks.wasm rig.smpb")
        .ends(1, &["is the same code as `rig/blocks.wasm`, with other settings"]);
    assert_eq!(folder.smpw("run rig/blocks.wasm rig.smpb --confined").ok(), FIVE);
}

#[test]
fn a_sparse_file_is_neither_packed_over_nor_read_from_an_archive() {
    let folder = packed(PLAN);
    fs::File::create(folder.path("rig/holes")).unwrap().set_len(300 << 20).unwrap();
    folder.smpw("pack rig --out rig/holes").ends(1, &["is no bundle"]);
    tool(&folder, "tar -S --format=posix -cf sparse.smpb -C rig SMP.MF holes", "").ok();
    folder.smpw("inspect sparse.smpb").ends(1, &["a sparse file"]);
}
