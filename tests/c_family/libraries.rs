//! Several libraries of native models in one package, from sources or from a CMake project.

use std::process::Command;

use smpw_testing::needs;

use super::unwinding::{package, printed};
use crate::support::{Folder, Output};

/// A library that says when it starts and ends. `parameter` is that of its Finalise.
fn library(name: &str, parameter: &str) -> String {
    format!(
        r#"#include <Smp/ISimulator.h>
        #include <cstdio>
        #include "config.h"
        int &Shared();
        extern "C" bool Initialise(Smp::ISimulator *, Smp::Publication::ITypeRegistry *) {{
            try {{
                throw VALUE;
            }} catch (int value) {{
                return std::printf("{name} has %d\n", Shared() += value);
            }}
        }}
        extern "C" bool Finalise({parameter}) {{ return std::puts("{name} ends"); }}"#
    )
}

fn vendors(manifest: &str) -> Folder {
    let sources = [
        ("kit/shared.cpp", "int &Shared() { static int value; return value; }"),
        ("b/b.cpp", &library("b", "Smp::ISimulator *")),
        ("b/include/config.h", "#define VALUE 20"),
        ("a/a.cpp", &library("a", "")),
        ("a/include/config.h", "#define VALUE OWN"),
    ];
    package(manifest, &sources)
}

#[test]
fn libraries_start_in_their_order_and_share_their_memory() {
    let folder = vendors(
        "smp = '2020'
        [build]
        sources = ['kit']
        [[library]]
        name = 'b'
        sources = ['b']
        include = ['b/include']
        [[library]]
        name = 'a'
        sources = ['a']
        include = ['a/include']
        flags = ['-DOWN=3']",
    );
    folder.smpw("build p").ok();
    assert_eq!(printed(&folder)[..2], ["b has 20", "a has 23"]);
    folder.confined_and_free("run p/p.wasm --for 1s").ends(0, &["a ends", "b ends"]);
}

#[needs(cmake, make)]
#[test]
fn a_cmake_project_for_a_native_simulator_builds_through_the_toolchain_file() {
    let folder = vendors("smp = '2020'\n[build]\nsources = ['out put/libb.so', 'out put/liba.so', 'out put/libkit.a']");
    let project = "cmake_minimum_required(VERSION 3.18)
        project(vendors C CXX)
        set(CMAKE_CXX_FLAGS -Wall)
        set(CMAKE_CXX_STANDARD 17)
        find_package(Threads REQUIRED)
        add_library(kit STATIC kit/shared.cpp)
        foreach(name a b)
          add_library(${name} SHARED ${name}/${name}.cpp)
          set_target_properties(${name} PROPERTIES VERSION 1.2.3 SOVERSION 1)
          target_include_directories(${name} PRIVATE ${name}/include)
          target_link_libraries(${name} kit Threads::Threads ${CMAKE_DL_LIBS})
        endforeach()
        target_compile_definitions(a PRIVATE OWN=4)";
    folder.write("p/CMakeLists.txt", project);
    folder.smpw("build p --toolchain-file p/smpw.cmake").ok();
    for arguments in [&["-B", "out put", "-DCMAKE_TOOLCHAIN_FILE=smpw.cmake"][..], &["--build", "out put"]] {
        let output = Command::new("cmake").args(arguments).current_dir(folder.path("p")).output();
        Output::from(output.unwrap()).ok();
    }
    folder.smpw("build p").ok();
    assert_eq!(printed(&folder)[..2], ["b has 20", "a has 24"]);
}

#[test]
fn a_native_binary_is_refused_with_the_way_to_build_it() {
    let folder = package("smp = '2020'\n[build]\nsources = ['libnative.so']", &[("libnative.so", "\x7fELF")]);
    folder.smpw("build p").ends(1, &["libnative.so: it holds no code for WebAssembly", "--toolchain-file"]);
}

#[test]
fn a_mistake_in_the_keys_of_native_packages_is_named() {
    for (more, cause) in [
        ("smp = '2008'", r#"`smp` is the issue of the standard, one of ["2020", "2025"]"#),
        ("[build]\nsmp_headers = 'src'", "`smp_headers` needs `smp = "),
        ("smp = 2025\n[build]\nsmp_headers = 'src'", "the folder that holds `Smp/ISimulator.h`, and `src` does not"),
        ("[[library]]\nname = 'x'\nsources = []", "the `sources` of `x` hold no .c"),
    ] {
        package(more, &[("src/a.cpp", "")]).smpw("build p").ends(1, &["smpw-package.toml", cause]);
    }
}
