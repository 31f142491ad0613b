//! `smpw new` and `smpw build`, without a catalogue.

use std::{fs, process::Command};

use smpw_testing::needs;

use super::build;
use crate::support::{Folder, Output};

#[test]
fn three_commands_give_a_result() {
    for language in ["c", "cpp"] {
        let folder = Folder::new();
        folder.smpw(&format!("new My-Model --lang {language}")).ok();
        build(&folder, "My-Model");
        assert_eq!(folder.smpw("run My-Model").ok(), "/Counter.count = 10\n");
    }
}

#[test]
fn a_build_follows_headers_and_flags_and_says_what_is_wrong() {
    let folder = Folder::new();
    folder.smpw("new p --lang c").ok();
    folder.edit("p/src/counter.c", "#include <smp.h>", "#include <smp.h>\n#include \"a b.h\"");
    folder.edit("p/src/counter.c", "step = 1", "step = STEP");
    let counts = |count: u32| {
        build(&folder, "p");
        assert_eq!(folder.smpw("run p").ok(), format!("/Counter.count = {count}\n"));
    };
    folder.write("p/src/a b.h", "#define STEP 2");
    counts(20);
    folder.write("p/src/a b.h", "#define STEP MORE");
    folder.smpw("build p").ends(1, &["undeclared identifier 'MORE'", "src/counter.c: it does not compile"]);
    folder.edit("p/smpw-package.toml", "flags = []", "flags = ['-DMORE=3', '-std=c++20']");
    counts(30);

    // What only a run can find.
    folder.edit("p/src/counter.c", "step, smp_int64", "step, smp_int32");
    build(&folder, "p");
    folder.smpw("run p").ends(1, &["`step` has 8 bytes, but its type has 4"]);
    folder.edit("p/src/counter.c", ".uuid = \"", ".uuid = \"x");
    build(&folder, "p");
    folder.smpw("run p").ends(1, &["is not a UUID"]);

    folder.edit("p/src/counter.c", "self->count += self->step;", "void missing(Counter *); missing(self);");
    folder.smpw("build p").ends(1, &["undefined symbol: missing", "it does not link"]);
    folder.write("p/src/more.cpp", "void f() { throw 1; }");
    folder.smpw("build p").ends(1, &["more.cpp", "Smp::Throw"]);
    folder.edit("p/smpw-package.toml", "flags", "flag");
    folder.smpw("build p").ends(1, &["smpw-package.toml", "unknown field `flag`"]);
    folder.edit("p/smpw-package.toml", "version = 1", "version = 2");
    folder.smpw("build p").ends(1, &["must start with `version = 1`"]);
}

#[test]
fn a_missing_compiler_gets_the_command_that_installs_it() {
    let folder = Folder::new();
    folder.smpw("new p --lang cpp").ok();
    let build = |variable: &str| -> Output {
        folder
            .command(["build", "p"])
            .env_remove("WASI_SDK_PATH")
            .env(variable, folder.path("p"))
            .output()
            .unwrap()
            .into()
    };
    if !std::path::Path::new("/opt/wasi-sdk").exists() {
        build("PATH").ends(1, &["sudo apt-get install clang-19 lld-19 wasi-libc", "WASI_SDK_PATH"]);
    }
    build("WASI_SDK_PATH").ends(1, &["holds no wasi-sdk"]);
}

#[needs(cmake, make)]
#[test]
fn cmake_builds_a_package() {
    let folder = Folder::new();
    folder.smpw("new p --lang cpp").ok();
    folder.edit("p/CMakeLists.txt", "(p SOURCES", r#"(p DESCRIPTION "a \"b\"; c\\d" OPTIONS -DSTEP=4 SOURCES"#);
    folder.edit("p/src/counter.cpp", "step = 1", "step = STEP");
    let smpw = concat!("-DSMPW_EXECUTABLE=", env!("CARGO_BIN_EXE_smpw"));
    for arguments in [&["-S", "p", "-B", "out put", smpw][..], &["--build", "out put"]] {
        let mut cmake = Command::new("cmake");
        cmake.args(arguments).current_dir(folder.path(""));
        cmake.envs(folder.command([""; 0]).get_envs().filter_map(|(name, value)| Some((name, value?))));
        Output::from(cmake.output().expect("cmake is installed by `cargo xtask test`")).ok();
    }
    fs::copy(folder.path("out put/p.wasm"), folder.path("p/p.wasm")).unwrap();
    assert_eq!(folder.smpw("run p").ok(), "/Counter.count = 40\n");
    assert!(String::from_utf8_lossy(&fs::read(folder.path("p/p.wasm")).unwrap()).contains(r#"a "b"; c\d"#));
}

#[test]
fn a_package_states_its_name_and_is_noticed_to_be_stale() {
    let folder = Folder::new();
    folder.smpw("new p --lang c").ok();
    // As PowerShell saves it.
    let manifest = format!("\u{feff}{}", folder.read("p/smpw-package.toml").replace("0.1.0", "1.2.3"));
    folder.write("p/smpw-package.toml", manifest.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.smpw("build p").ok();
    assert!(folder.smpw("inspect p/p.wasm").ok().starts_with("package p 1.2.3\n"));

    let warning = "has changed since its package was built";
    assert!(!folder.smpw("run p").ends(0, &[]).stderr.contains(warning));
    let package = fs::File::options().write(true).open(folder.path("p/p.wasm")).unwrap();
    package.set_modified(std::time::UNIX_EPOCH).unwrap();
    for line in ["run p", "pack p --out p.smpb"] {
        folder.smpw(line).ends(0, &[warning]);
    }
}
