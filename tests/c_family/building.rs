//! `smpw new` and `smpw build`, without a catalogue.

use std::{fs, process::Command, time::UNIX_EPOCH};

use smpw_testing::needs;

use super::build;
use crate::support::{Folder, Output};

#[test]
fn three_commands_give_a_result() {
    for language in ["c", "cpp"] {
        let folder = Folder::new();
        folder.smpw(&format!("new My-Model --lang {language}")).ok();
        build(&folder, "My-Model");
        assert_eq!(folder.confined_and_free("run My-Model").ok(), "/Counter.count = 10\n");
        let models = |flag| folder.smpw(&format!("inspect My-Model/my_model.wasm --json {flag}")).json();
        let [stated, loaded] = ["", "--load"].map(|flag| models(flag)["packages"][0]["models"][0].clone());
        assert_eq!([&stated["name"], &stated["uuid"]], [&"my_model::Counter".into(), &loaded["uuid"]]);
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
        assert_eq!(folder.confined_and_free("run p").ok(), format!("/Counter.count = {count}\n"));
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
    folder.confined_and_free("run p").ends(1, &["`step` has 8 bytes, but its type has 4"]);
    folder.edit("p/src/counter.c", ".uuid = \"", ".uuid = \"x");
    build(&folder, "p");
    folder.confined_and_free("run p").ends(1, &["is not a UUID"]);

    folder.edit("p/src/counter.c", "self->count += self->step;", "void missing(Counter *); missing(self);");
    folder.smpw("build p").ends(1, &["undefined symbol: missing", "it does not link"]);
    folder.write("p/src/more.cpp", "void f() { throw 1; }");
    folder.smpw("build p").ends(1, &["more.cpp", "Smp::Throw"]);
    folder.edit("p/smpw-package.toml", "flags", "flag");
    folder.smpw("build p").ends(1, &["smpw-package.toml", "unknown field `flag`"]);
    folder.edit("p/smpw-package.toml", "version = 1", "version = 2");
    folder.smpw("build p").ends(1, &["must start with `version = 1`"]);
}

/// The counter in C, whose step is the macro `STEP` of `<step.h>`.
fn counter_with_header() -> Folder {
    let folder = Folder::new();
    folder.smpw("new p --lang c").ok();
    folder.edit("p/src/counter.c", "#include <smp.h>", "#include <smp.h>\n#include <step.h>");
    folder.edit("p/src/counter.c", "step = 1", "step = STEP");
    folder
}

#[track_caller]
fn assert_counts(folder: &Folder, count: u32) {
    build(folder, "p");
    assert_eq!(folder.confined_and_free("run p").ok(), format!("/Counter.count = {count}\n"));
}

#[test]
fn a_delivery_with_an_earlier_date_is_compiled() {
    let folder = counter_with_header();
    let deliver = |file: &str, text: &str| {
        folder.write(file, text);
        fs::File::options().write(true).open(folder.path(file)).unwrap().set_modified(UNIX_EPOCH).unwrap();
    };
    deliver("p/src/step.h", "#define STEP 2");
    assert_counts(&folder, 20);
    deliver("p/src/step.h", "#define STEP 3");
    assert_counts(&folder, 30);
    deliver("p/src/counter.c", &folder.read("p/src/counter.c").replace("= STEP", "= -STEP + 7"));
    assert_counts(&folder, 40);
}

#[test]
fn a_file_that_is_only_touched_is_not_compiled() {
    let folder = counter_with_header();
    folder.write("p/src/step.h", "#warning compiled\n#define STEP 2");
    folder.smpw("build p").ends(0, &["compiled"]);
    folder.write("p/src/step.h", folder.read("p/src/step.h"));
    assert_counts(&folder, 20);
}

#[test]
fn a_new_header_that_hides_another_is_noticed() {
    let folder = counter_with_header();
    folder.edit("p/smpw-package.toml", "include = [", "include = ['first', ");
    folder.edit("p/smpw-package.toml", "flags = []", "flags = ['-isystem', 'vendor']");
    folder.write("p/vendor/value.h", "#define VALUE 5");
    folder.write("p/src/step.h", "#define STEP 2");
    assert_counts(&folder, 20);
    folder.write("p/first/step.h", "#include <value.h>\n#define STEP VALUE");
    assert_counts(&folder, 50);
    folder.write("p/vendor/value.h", "#define VALUE 6");
    assert_counts(&folder, 60);
}

#[test]
fn the_headers_of_the_host_are_out_of_reach() {
    let folder = counter_with_header();
    folder.write("host/step.h", "#define STEP 2");
    let output = folder.command(["build", "p"]).env("CPATH", folder.path("host")).output().unwrap();
    Output::from(output).ends(1, &["'step.h' file not found", "the host's headers are out of reach"]);
    // Every Linux with a C compiler has it in /usr/include, and WASI has none.
    folder.write("p/src/step.h", "#include <linux/version.h>\n#define STEP 2");
    folder.smpw("build p").ends(1, &["'linux/version.h' file not found"]);
}

#[test]
fn a_function_that_is_declared_with_other_parameters_fails_the_build() {
    let folder = counter_with_header();
    folder.write("p/src/step.h", "int step_size(int);\n#define STEP step_size(1)");
    folder.write("p/src/size.c", "int step_size(double scale) { return 2 * scale; }");
    let parts = ["signature mismatch: step_size", "in src/size.c", "in src/counter.c", "other parameters"];
    folder.smpw("build p").ends(1, &parts);
}

#[test]
fn vectors_give_the_bits_of_scalar_arithmetic() {
    let code = r#"#include <stdio.h>
        #include <string.h>
        static double x[1001], y[1001];
        static volatile int count = 1001;
        __attribute__((constructor)) static void start(void) {
            int n = count;
            double sum = 0;
            for (int i = 0; i < n; i++) x[i] = 1.0 / (i + 3);
            for (int i = 0; i < n; i++) y[i] = x[i] * 0.7 + x[i] * x[i];
            for (int i = 0; i < n; i++) sum += y[i];
            unsigned long long bits;
            memcpy(&bits, &sum, sizeof bits);
            printf("%llx %d\n", bits, __wasm_simd128__ + __wasm_bulk_memory__);
        }"#;
    let folder = super::unwinding::package("", &[("src/a.c", code)]);
    build(&folder, "p");
    let sum: f64 = (0..1001).map(|i| 1.0 / f64::from(i + 3)).map(|x| x * 0.7 + x * x).sum();
    assert_eq!(super::unwinding::printed(&folder), [format!("{:x} 2", sum.to_bits())]);
}

/// Builds `p` on a machine that has no program on its path, and its tools in `tools`.
fn build_on_a_bare_machine(folder: &Folder) -> Output {
    let mut command = folder.command(["build", "p"]);
    command.env_remove("WASI_SDK_PATH").env("PATH", folder.path("p")).env("SMPW_TOOLS", folder.path("tools"));
    command.output().unwrap().into()
}

#[test]
fn without_a_network_the_message_says_how_to_bring_the_compiler() {
    let folder = super::unwinding::package("smp = '2025'", &[("src/a.cpp", "")]);
    let advice = ["cannot download the C and C++ compiler", "pip download --no-deps ziglang==0.17.1", "tools`"];
    build_on_a_bare_machine(&folder).ends(1, &advice);
    folder.write("tools/ziglang-0.17.1-py3-none-any.whl", "abc");
    // The SHA-256 of "abc" is an example in FIPS 180.
    build_on_a_bare_machine(&folder).ends(1, &["it is not ziglang 0.17.1", "its SHA-256 is ba7816bf8f01cfea"]);
    assert!(!folder.path("tools/ziglang-0.17.1").exists());
}

#[test]
fn a_folder_that_is_no_wasi_sdk_is_named() {
    let folder = Folder::new();
    folder.smpw("new p --lang c++").ok();
    let output = folder.command(["build", "p"]).env("WASI_SDK_PATH", folder.path("p")).output().unwrap();
    Output::from(output).ends(1, &["holds no wasi-sdk"]);
}

#[needs(cmake, make)]
#[test]
fn cmake_builds_a_package() {
    let folder = Folder::new();
    folder.smpw("new p --lang cpp").ok();
    folder.edit("p/CMakeLists.txt", "2025 SOURCES", r#"2025 DESCRIPTION "a \"b\"; c\\d" OPTIONS -DSTEP=4 SOURCES"#);
    folder.edit("p/src/counter.cpp", "step = 1", "step = STEP");
    let smpw = concat!("-DSMPW_EXECUTABLE=", env!("CARGO_BIN_EXE_smpw"));
    for arguments in [&["-S", "p", "-B", "out put", smpw][..], &["--build", "out put"]] {
        let mut cmake = Command::new("cmake");
        cmake.args(arguments).current_dir(folder.path(""));
        cmake.envs(folder.command([""; 0]).get_envs().filter_map(|(name, value)| Some((name, value?))));
        Output::from(cmake.output().expect("cmake is installed by `cargo xtask test`")).ok();
    }
    fs::copy(folder.path("out put/p.wasm"), folder.path("p/p.wasm")).unwrap();
    assert_eq!(folder.confined_and_free("run p").ok(), "/Counter.count = 40\n");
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
    assert!(!folder.confined_and_free("run p").ends(0, &[]).stderr.contains(warning));
    let package = fs::File::options().write(true).open(folder.path("p/p.wasm")).unwrap();
    package.set_modified(UNIX_EPOCH).unwrap();
    for line in ["run p", "pack p --out p.smpb"] {
        folder.smpw(line).ends(0, &[warning]);
    }
}
