//! smpw's own compiler: the clang in Zig's wheel, which comes with the sources of the C and C++ libraries.
//!
//! Zig's own build of libc++ has no exceptions for WebAssembly, so that library is built here, once for each user.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::compile::{Objects, Unit};
use super::compiler::{Compiler, FEATURES, Linker, prefixed, words};
use super::sdk;
use crate::digest::key;
use crate::manifest::files;
use crate::system::{enter, query};
use crate::wheel::Wheel;
use crate::{Error, Result, write};

const ZIG: Wheel = Wheel {
    tool: "the C and C++ compiler (clang 22 from Zig 0.17.1, 100 MB)",
    name: "ziglang",
    version: "0.17.1",
    // Linux on x86-64 and on ARM, macOS on both, and Windows on x86-64.
    checksums: &[
        "ea6cc5d87b033cf0aedfbc8f9549a908cae6c50ac31f1698188fa48a74524b54",
        "b7c5f02fccd40f89b999ee16a1f5ddced56e6182370f8affe494bcf8a28cf07e",
        "4e0b4b9c02b8d0d220e9948010f860b62ff11d96abb39762eca5fa2ef3f7bc97",
        "09953b6af7f64168b915180a42774f520f92d86ef6331b28e33915c7e1f0bb23",
        "69c3dfc3aff6a297ec4017aa904782c0e450eb988982d7f675d83edce27526fb",
    ],
    // The C libraries of other systems are half of it.
    needs: |file| {
        let for_wasi = ["wasi/", "musl/", "include/wasm-wasi-musl/", "include/generic-musl/"];
        file.strip_prefix("ziglang/lib/libc/").is_none_or(|rest| for_wasi.iter().any(|it| rest.starts_with(it)))
    },
};

/// Raise it when the libraries come to be built in another way.
const RECIPE: u32 = 1;

/// What libc++ has in its `__config_site` elsewhere, and the parts of POSIX that the C library imitates on request.
const SETTINGS: &[&str] = &[
    "-D_LIBCPP_ABI_VERSION=1",
    "-D_LIBCPP_ABI_NAMESPACE=__1",
    "-D_LIBCPP_ASSERTION_SEMANTIC_DEFAULT=_LIBCPP_ASSERTION_SEMANTIC_IGNORE",
    "-D_LIBCPP_DISABLE_VISIBILITY_ANNOTATIONS",
    "-D_LIBCPP_HARDENING_MODE_DEFAULT=_LIBCPP_HARDENING_MODE_NONE",
    "-D_LIBCPP_HAS_FILESYSTEM=1",
    "-D_LIBCPP_HAS_LOCALIZATION=1",
    "-D_LIBCPP_HAS_MONOTONIC_CLOCK=1",
    "-D_LIBCPP_HAS_MUSL_LIBC=1",
    "-D_LIBCPP_HAS_RANDOM_DEVICE=1",
    "-D_LIBCPP_HAS_TERMINAL=1",
    "-D_LIBCPP_HAS_THREADS=1",
    "-D_LIBCPP_HAS_THREAD_API_PTHREAD=1",
    "-D_LIBCPP_HAS_UNICODE=1",
    "-D_LIBCPP_HAS_VENDOR_AVAILABILITY_ANNOTATIONS=0",
    "-D_LIBCPP_HAS_WIDE_CHARACTERS=1",
    "-D_LIBCPP_PSTL_BACKEND_SERIAL",
    "-D_LIBCXXABI_DISABLE_VISIBILITY_ANNOTATIONS",
    "-D_WASI_EMULATED_GETPID",
    "-D_WASI_EMULATED_MMAN",
    "-D_WASI_EMULATED_PROCESS_CLOCKS",
    "-D_WASI_EMULATED_SIGNAL",
];

/// Sources of libc++ and libc++abi that serve other systems, or define what another one does.
const LEFT_OUT: [&str; 6] =
    ["experimental", "pstl", "support", "cxa_noexception.cpp", "int128_builtins.cpp", "stdlib_new_delete.cpp"];
/// Those that models spend time in. The rest is built for size.
const HOT: [&str; 6] = ["algorithm.cpp", "hash.cpp", "memory.cpp", "new.cpp", "private_typeinfo.cpp", "string.cpp"];

/// Installs the compiler and builds its libraries, unless that has been done.
pub(super) fn set_up() -> Result<Compiler> {
    let installed = ZIG.install()?;
    let lib = installed.join("ziglang/lib");
    let own_sources: Vec<_> = sdk::under("libc/").collect();
    let libraries = installed.join(format!("libraries-{}", key((RECIPE, SETTINGS, FEATURES, &own_sources))));
    let c_headers = ["include", "libc/include/wasm-wasi-musl", "libc/include/generic-musl"].map(|it| lib.join(it));
    let cpp_headers = ["libcxx/include", "libcxxabi/include"].map(|it| lib.join(it));
    let compiler = Compiler {
        program: installed.join("ziglang/zig"),
        start: words(&[&["clang", "--target=wasm32-wasip1", "-mcpu=lime1"][..], &FEATURES, SETTINGS].concat()),
        version: ZIG.version.into(),
        cpp_headers: [&cpp_headers[..], &c_headers].concat(),
        c_headers: c_headers.into(),
        unwinds: true,
        linker: Linker::Builtin(libraries.clone()),
    };
    if !libraries.is_dir() {
        let _lock = enter(&installed)?;
        if !libraries.is_dir() {
            build_libraries(&compiler, &installed, &libraries)?;
        }
    }
    Ok(compiler)
}

/// What is done stays in `work`, so an installation that was interrupted goes on from there.
fn build_libraries(compiler: &Compiler, installed: &Path, libraries: &Path) -> Result<()> {
    let work = installed.join("work");
    let scratch = tempfile::tempdir_in(installed).map_err(Error::at(installed))?;
    let made = scratch.path().join("libraries");
    for (name, content) in sdk::under("libc/") {
        write(&work.join(name), content)?;
    }
    eprintln!("Building the C and C++ libraries for WebAssembly; this is done once, and takes a minute or two");
    c_library(compiler, &work, &made)?;

    // The objects do not depend on where their library will be.
    let compiler = &Compiler { linker: Linker::Driver, ..compiler.clone() };
    let objects = Objects::open(work.join("objects"), compiler)?.showing_progress();
    let lib = installed.join("ziglang/lib");
    for (archive, units) in [("libsmpw-libc.a", additions(&lib, &work)), ("libc++.a", cpp_library(&lib, &work)?)] {
        query(compiler.bare().args(["ar", "rcs"]).arg(made.join(archive)).args(objects.compile(&units)?))?;
    }
    // Makefiles ask for these, whose functions are all in the C library.
    for name in ["libdl.a", "libm.a", "libpthread.a", "librt.a", "libstdc++.a", "libc++abi.a"] {
        write(&made.join(name), b"!<arch>\n")?;
    }
    fs::rename(&made, libraries).map_err(Error::at(libraries))
}

/// Zig builds its C library when a program is first linked, and leaves it in its cache.
fn c_library(compiler: &Compiler, work: &Path, made: &Path) -> Result<()> {
    let cache = work.join("zig");
    write(&work.join("empty.c"), b"")?;
    let mut zig = compiler.bare();
    zig.args(["cc", "-target", "wasm32-wasi", "-mcpu=lime1+simd128", "-O2", "-g0", "-s", "-mexec-model=reactor"]);
    zig.args(["empty.c", "-o", "empty.wasm"]).current_dir(work).env_remove("ZIG_LIB_DIR").env_remove("ZIG_LIBC");
    query(zig.env("ZIG_GLOBAL_CACHE_DIR", &cache).env("ZIG_LOCAL_CACHE_DIR", &cache))?;
    let cached = files(&cache, &["o".into()])?;
    for name in ["crt1-reactor.o", "libc.a", "libzigc.a", "libcompiler_rt.a"] {
        let file = cached.iter().find(|file| file.ends_with(name));
        let file = cache.join(file.ok_or_else(|| Error::file(&cache, format_args!("Zig has left no {name}")))?);
        write(&made.join(name), &fs::read(&file).map_err(Error::at(&file))?)?;
    }
    Ok(())
}

/// What that library lacks, or gets wrong.
fn additions(lib: &Path, work: &Path) -> Vec<Unit> {
    let flags = words(&["-O2", "-w"]);
    let own = sdk::under("libc/").filter(|(name, _)| !name.ends_with(".h"));
    let mut units: Vec<_> = own.map(|(name, _)| Unit::new(work, name.as_ref(), &flags)).collect();
    units.push(Unit::new(lib, "libc/wasi/libc-top-half/musl/src/setjmp/wasm32/rt.c".as_ref(), &flags));
    units
}

fn cpp_library(lib: &Path, work: &Path) -> Result<Vec<Unit>> {
    let common = ["-w", "-DNDEBUG", "-fwasm-exceptions", "-Ilibunwind/include", "-D_LIBUNWIND_HIDE_SYMBOLS"];
    let mut units = Vec::new();
    for source in files(lib, &["libcxx/src".into(), "libcxxabi/src".into()])? {
        let is_in = |names: &[&str]| source.iter().any(|part| names.iter().any(|name| part == *name));
        if source.extension().is_none_or(|end| end != "cpp") || is_in(&LEFT_OUT) {
            continue;
        }
        let mut flags: Vec<OsString> = words(&common);
        flags.push(if is_in(&HOT) { "-O2" } else { "-Os" }.into());
        flags.extend(words(&["-std=c++23", "-D_LIBCPP_BUILDING_LIBRARY", "-Ilibcxx/src"]));
        if source.starts_with("libcxxabi") {
            flags.extend(words(&["-D_LIBCXXABI_BUILDING_LIBRARY", "-DHAS_THREAD_LOCAL"]));
        } else {
            flags.extend(words(&["-DLIBCXX_BUILDING_LIBCXXABI", "-DLIBC_NAMESPACE=__llvm_libc_common_utils"]));
            flags.extend(["-Ilibcxx/libc".into(), prefixed("-include", &work.join("libc/for_libcxx.h"))]);
        }
        units.push(Unit::new(lib, &source, &flags));
    }
    let unwinder = PathBuf::from("libunwind/src/Unwind-wasm.c");
    units.push(Unit::new(lib, &unwinder, &words(&[&common[..], &["-Os"]].concat())));
    Ok(units)
}
