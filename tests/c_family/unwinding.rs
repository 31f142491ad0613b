//! Exceptions, `setjmp`, and the rest of what smpw's own compiler brings.

use std::process::Command;

use crate::support::{Folder, Output, opener};

const EXCEPTIONS: &str = include_str!("unwinding/exceptions.cpp");
const JUMPS: &str = include_str!("unwinding/jumps.c");

/// A folder with the package `p`. `more` follows its version.
pub fn package(more: &str, sources: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    folder.write("p/smpw-package.toml", format!("version = 1\n[package]\nname = 'p'\nversion = '1'\n{more}\n"));
    sources.iter().for_each(|(name, code)| folder.write(&format!("p/{name}"), code));
    folder
}

/// The lines that a package prints while it starts.
pub fn printed(folder: &Folder) -> Vec<String> {
    let (opener, logs) = opener();
    opener.open([folder.path("p/p.wasm")]).unwrap().build().unwrap();
    logs.take().into_iter().map(|(_, _, text)| text).collect()
}

/// The lines that the same sources print when the machine's own compiler builds them.
fn printed_natively(folder: &Folder, sources: &[&str]) -> Vec<String> {
    let run = |command: &mut Command| Output::from(command.current_dir(folder.path("")).output().unwrap()).ok();
    folder.write("main.c", "int main(void) { return 0; }");
    let sources = sources.iter().map(|name| format!("p/src/{name}"));
    run(Command::new("cc")
        .args(["-fexceptions", "-o", "native", "main.c"])
        .args(sources)
        .args(["-lstdc++", "-pthread"]));
    run(&mut Command::new(folder.path("native"))).lines().map(str::to_owned).collect()
}

#[test]
fn exceptions_behave_as_in_a_native_build() {
    let folder = package("smp = '2025'\n[build]\nflags = []", &[("src/e.cpp", EXCEPTIONS), ("src/j.c", JUMPS)]);
    let mut expected = printed_natively(&folder, &["e.cpp", "j.c"]);
    assert!(expected.len() > 60, "{expected:#?}");
    // Which file starts first is for the linker to say.
    let jumps = expected.iter().position(|line| line == "inner").unwrap();
    let jumps: Vec<_> = expected.drain(jumps..jumps + 4).collect();
    for flags in ["flags = []", "flags = ['-O0']"] {
        folder.edit("p/smpw-package.toml", "flags = []", flags);
        folder.smpw("build p").ok();
        let (in_c, in_cpp): (Vec<_>, Vec<_>) = printed(&folder).into_iter().partition(|line| jumps.contains(line));
        assert_eq!(in_cpp, expected, "{flags}");
        assert_eq!(in_c, jumps, "{flags}");
    }
    // With WASI it would be called at each instant.
    let shown = folder.smpw("inspect p/p.wasm").ok();
    assert!(!shown.contains("wasi:"), "{shown}");
}

/// Statements that nest loops, handlers, destructors and throws at random, and call the functions before `function`.
fn random_statements(random: &mut impl FnMut(u32) -> u32, function: u32, depth: u32, in_loop: bool) -> String {
    const TYPES: [&str; 3] = ["A", "B", "C"];
    let mut code = String::new();
    for _ in 0..=random(3) {
        let number = random(1000);
        let kind = TYPES[random(3) as usize];
        let choice = random(if depth == 0 { 6 } else { 10 });
        let mut inner = |in_loop| random_statements(random, function, depth - 1, in_loop);
        code += &match choice {
            0 => format!("if (Odd()) throw {kind}();"),
            1 if in_loop => format!("if (Odd()) {};", ["break", "continue"][number as usize % 2]),
            1 => format!("if (Odd() && Odd()) return {number};"),
            2 | 3 if function > 0 => format!("Note(F{}());", number % function),
            4 if function > 0 => format!("Note(table[{}]());", number % function),
            6 => format!("{{ Guard guard{{{number}}}; {} }}", inner(in_loop)),
            7 => format!("for (int i = 0; i < 2; i++) {{ {} }}", inner(true)),
            8 => format!("try {{ {} }} catch ({kind} &) {{ Note({number}); {} }}", inner(in_loop), inner(in_loop)),
            9 => format!("try {{ {} }} catch (...) {{ {} if (Odd()) throw; }}", inner(in_loop), inner(in_loop)),
            _ => format!("Note({number});"),
        };
        code.push('\n');
    }
    code
}

#[test]
fn random_programs_take_the_paths_of_a_native_build() {
    const FUNCTIONS: u32 = 24;
    let mut state = 20_251_u64;
    let mut random = |below: u32| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as u32 % below
    };
    let mut code = String::from(
        "#include <stdio.h>
        struct A {}; struct B : A {}; struct C {};
        static unsigned path, state = 1;
        static void Note(unsigned step) { path = path * 31 + step; }
        static bool Odd() { return (state = state * 1103515245 + 12345) >> 20 & 1; }
        struct Guard { int number; ~Guard() { Note(number); } };
        extern int (*table[])();\n",
    );
    for function in 0..FUNCTIONS {
        code += &format!("int F{function}() {{\n{}return 0; }}\n", random_statements(&mut random, function, 3, false));
    }
    let all: String = (0..FUNCTIONS).map(|function| format!("F{function}, ")).collect();
    code += &format!(
        "int (*table[])() = {{{all}}};
        static int done = [] {{
            for (auto function : table) {{
                int thrown = 0;
                for (int round = 0; round < 100; round++) try {{ Note(function()); }} catch (...) {{ thrown++; }}
                printf(\"%u %d\\n\", path, thrown);
            }}
            return 0;
        }}();"
    );
    let folder = package("smp = '2025'", &[("src/a.cpp", &code)]);
    folder.smpw("build p").ok();
    let expected = printed_natively(&folder, &["a.cpp"]);
    assert!(expected.iter().filter(|line| !line.ends_with(" 0")).count() > 5, "too few throw: {expected:?}");
    assert_eq!(printed(&folder), expected);
}

#[test]
fn a_package_in_c_gets_setjmp_without_asking() {
    let folder = package("language = 'c'", &[("src/j.c", JUMPS)]);
    let said = folder.smpw("build p").ends(0, &[]).stderr;
    assert!(!said.contains("error"), "{said}");
    assert_eq!(printed(&folder), printed_natively(&folder, &["j.c"]));
}

#[test]
fn an_exception_that_leaves_the_package_is_a_fault_that_names_it() {
    let code = "#include <stdexcept>\nstatic int value = (throw std::domain_error(\"too hot\"), 1);";
    let folder = package("smp = '2025'", &[("src/a.cpp", code)]);
    folder.smpw("build p").ok();
    folder.smpw("run p/p.wasm --for 1s").ends(3, &["std::domain_error: too hot"]);
}

#[test]
fn a_jump_to_a_function_that_has_returned_is_a_fault() {
    let code = "#include <setjmp.h>
        static jmp_buf gone;
        __attribute__((noinline)) static void set(void) { setjmp(gone); }
        __attribute__((constructor)) static void start(void) { set(); longjmp(gone, 1); }";
    let folder = package("", &[("src/a.c", code)]);
    folder.smpw("build p").ok();
    folder.smpw("run p/p.wasm --for 1s").ends(3, &["longjmp was called with a jmp_buf that was not set"]);
}

#[test]
fn threads_and_dlopen_are_named_with_the_way_round() {
    let code = r#"#include <cstdio>
        #include <dlfcn.h>
        #include <system_error>
        #include <thread>
        static int started = [] {
            try {
                std::thread([] {}).join();
            } catch (const std::system_error &) {
                std::puts("no thread");
            }
            return std::printf("handle %d\n", dlopen("libm.so", RTLD_NOW) != nullptr);
        }();"#;
    let folder = package("smp = '2020'", &[("src/a.cpp", code)]);
    folder
        .smpw("build p")
        .ends(0, &["src/a.cpp starts a thread", "entry point", "src/a.cpp calls dlopen", "[[library]]"]);
    let lines = printed(&folder);
    let starts = ["a model cannot start a thread; do that", "no thread", "a model cannot open `libm.so`", "handle 0"];
    assert!(lines.len() == 4 && lines.iter().zip(starts).all(|(line, start)| line.starts_with(start)), "{lines:#?}");
}

#[test]
fn files_are_reached_in_granted_folders_alone() {
    let code = r#"#include <filesystem>
        #include <fstream>
        #include <iostream>
        namespace fs = std::filesystem;
        static bool done = [] {
            fs::create_directories("/data/made/deep");
            std::ofstream("/data/made/a.txt") << 42 << '\n';
            fs::copy_file("/data/made/a.txt", "/data/made/deep/b.txt");
            std::cout << fs::file_size("/data/made/deep/b.txt") << std::endl;
            for (const auto &entry : fs::directory_iterator("/data/made/deep")) std::cout << entry.path() << std::endl;
            try {
                fs::directory_iterator("/etc");
            } catch (const fs::filesystem_error &error) {
                std::cout << "refused " << error.path1() << std::endl;
            }
            return true;
        }();"#;
    let folder = package("smp = '2020'", &[("src/a.cpp", code), ("data/.keep", "")]);
    folder.write(
        "p/smpw.toml",
        "version = 1\ninputs = ['p.wasm']\n[defaults]\nfolders = [{ host = 'data', guest = '/data', writable = true }]",
    );
    folder.smpw("build p").ok();
    folder.smpw("run p --for 1s").ends(0, &[" 3\n", "\"/data/made/deep/b.txt\"", "refused \"/etc\""]);
    assert_eq!(folder.read("p/data/made/deep/b.txt"), "42\n");
}
