//! The compilers that a machine may already have: wasi-sdk, and a clang with libraries for WASI.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::{env, thread};

use super::compiler::{Compiler, FEATURES, Linker, words};
use crate::system::query;
use crate::{Error, Result};

pub(super) const DEBIAN_PACKAGES: [&str; 6] =
    ["clang-19", "lld-19", "wasi-libc", "libclang-rt-19-dev-wasm32", "libc++-19-dev-wasm32", "libc++abi-19-dev-wasm32"];
/// The first that has every flag which the SDK needs.
const OLDEST: u32 = 17;
const ON_THE_PATH: [&str; 7] = ["clang-19", "clang", "clang-22", "clang-21", "clang-20", "clang-18", "clang-17"];
/// Debian's clang searches these for any target.
const HOST_HEADERS: [&str; 2] = ["/usr/include", "/usr/local/include"];

pub(super) fn missing() -> Error {
    Error::Missing(format!(
        "there is no C and C++ compiler for WebAssembly; on Debian, run `sudo apt-get install {}`; elsewhere, unpack \
         wasi-sdk and set WASI_SDK_PATH to its folder",
        DEBIAN_PACKAGES.join(" ")
    ))
}

/// wasi-sdk, or else the first clang on the path that works.
pub(super) fn any() -> Result<Option<Compiler>> {
    Ok(wasi_sdk(false)?.or_else(|| ON_THE_PATH.iter().find_map(|name| probe(name.as_ref(), false))))
}

/// A wasi-sdk whose C++ library has exceptions.
pub(super) fn unwinding() -> Result<Option<Compiler>> {
    // An older one is no mistake, but a folder without any is.
    wasi_sdk(true).or_else(|_| wasi_sdk(false).map(|_| None))
}

fn wasi_sdk(unwinds: bool) -> Result<Option<Compiler>> {
    let of_sdk = |folder: &Path| probe(&std::path::absolute(folder.join("bin/clang")).ok()?, unwinds);
    let Some(folder) = env::var_os("WASI_SDK_PATH").filter(|folder| !folder.is_empty()) else {
        return Ok(of_sdk("/opt/wasi-sdk".as_ref()));
    };
    of_sdk(folder.as_ref()).map(Some).ok_or_else(|| {
        let folder = folder.display();
        Error::Missing(format!("WASI_SDK_PATH is `{folder}`, which holds no wasi-sdk with clang {OLDEST} or later"))
    })
}

fn probe(program: &Path, unwinds: bool) -> Option<Compiler> {
    ["--target=wasm32-wasi", "--target=wasm32-wasip1"].into_iter().find_map(|target| {
        let mut compiler = Compiler {
            program: program.to_owned(),
            start: words(&[&[target][..], &FEATURES].concat()),
            version: String::new(),
            c_headers: Vec::new(),
            cpp_headers: Vec::new(),
            unwinds,
            linker: Linker::Driver,
        };
        // Each question starts clang, so they are asked side by side.
        let (c, cpp, is_whole) = thread::scope(|scope| {
            let c = scope.spawn(|| describe(&compiler, &["-xc"]));
            let is_whole = scope.spawn(|| has_libraries(&compiler));
            let cpp = describe(&compiler, &["-xc++", "-include", "cxxabi.h", "-include", "version"]);
            Some((c.join().ok()??, cpp?, is_whole.join().ok()?))
        })?;
        compiler.version = cpp.lines().find(|line| line.contains("clang version "))?.to_owned();
        compiler.c_headers = header_folders(&c);
        compiler.cpp_headers = header_folders(&cpp);
        let major: u32 = compiler.version.split_once("clang version ")?.1.split('.').next()?.parse().ok()?;
        (major >= OLDEST && is_whole).then_some(compiler)
    })
}

/// Flags that choose between a wasi-sdk's libraries with exceptions and without.
fn mode(compiler: &Compiler) -> &'static [&'static str] {
    if compiler.unwinds { &["-fwasm-exceptions", "-mllvm", "-wasm-use-legacy-eh=false"] } else { &["-fno-exceptions"] }
}

/// What clang says of itself and of its search for headers, if it can preprocess an empty file.
fn describe(compiler: &Compiler, language: &[&str]) -> Option<String> {
    let mut command = compiler.clang();
    let output =
        command.args(mode(compiler)).args(language).args(["-E", "-v", "-"]).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

fn header_folders(description: &str) -> Vec<PathBuf> {
    let list = description.lines().skip_while(|line| !line.starts_with("#include <...>")).skip(1);
    let folders = list.map_while(|line| line.strip_prefix(' ')).map(PathBuf::from);
    let is_the_hosts = |folder: &Path| {
        folder.canonicalize().is_ok_and(|folder| HOST_HEADERS.iter().any(|host| folder == Path::new(host)))
    };
    folders.filter(|folder| !is_the_hosts(folder)).collect()
}

fn has_libraries(compiler: &Compiler) -> bool {
    let mut parts = vec!["-print-file-name=libc.a", "-print-libgcc-file-name", "-print-prog-name=wasm-ld"];
    if compiler.unwinds {
        parts.extend(["-print-file-name=libunwind.a", "-print-file-name=libsetjmp.a"]);
    }
    parts.into_iter().all(|part| {
        let file = query(compiler.clang().args(mode(compiler)).arg(part)).map(PathBuf::from);
        file.is_ok_and(|file| file.is_absolute() && file.exists())
    })
}
