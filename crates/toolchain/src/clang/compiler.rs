//! One clang with its C and C++ libraries: how it is called to compile, and to link.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Neither changes a result: clang reorders floating-point operations only when it is told to.
pub(super) const FEATURES: [&str; 2] = ["-msimd128", "-mbulk-memory"];
/// `setjmp`, and the encoding of exceptions that the lowering reads.
const UNWINDING: [&str; 5] =
    ["-mexception-handling", "-mllvm", "-wasm-enable-sjlj", "-mllvm", "-wasm-use-legacy-eh=false"];
/// They would let in the host's headers and libraries.
const SEARCH_VARIABLES: [&str; 4] = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH"];

#[derive(Clone, Debug, Hash)]
pub(super) struct Compiler {
    pub program: PathBuf,
    /// The arguments that every call of clang starts with.
    pub start: Vec<OsString>,
    /// What it says of itself, which tells its objects from another's.
    pub version: String,
    /// The folders of its own headers for C, and for C++. It is shown no others.
    pub c_headers: Vec<PathBuf>,
    pub cpp_headers: Vec<PathBuf>,
    /// Whether it has exceptions and `setjmp`.
    pub unwinds: bool,
    pub linker: Linker,
}

#[derive(Clone, Debug, Hash)]
pub(super) enum Linker {
    /// clang finds the linker and the libraries.
    Driver,
    /// The program is also the linker, and the libraries are in this folder.
    Builtin(PathBuf),
}

pub(super) fn prefixed(flag: &str, path: &Path) -> OsString {
    [flag.as_ref(), path.as_os_str()].join("".as_ref())
}

pub(super) fn words(words: &[&str]) -> Vec<OsString> {
    words.iter().map(OsString::from).collect()
}

impl Compiler {
    /// The program, with no arguments yet.
    pub fn bare(&self) -> Command {
        let mut command = Command::new(&self.program);
        for variable in SEARCH_VARIABLES {
            command.env_remove(variable);
        }
        command
    }

    pub fn clang(&self) -> Command {
        let mut command = self.bare();
        command.args(&self.start);
        command
    }

    /// The flags that come last, so that the user's `-isystem` folders are searched first.
    pub fn target_flags(&self, cpp: bool) -> Vec<OsString> {
        let mut flags = words(if self.unwinds { &UNWINDING } else { &[] });
        flags.push("-nostdinc".into());
        let headers = if cpp { &self.cpp_headers } else { &self.c_headers };
        flags.extend(headers.iter().map(|folder| prefixed("-isystem", folder)));
        flags
    }

    /// Whether a header is one of its own, which changes only with its version.
    pub fn has_header(&self, file: &Path) -> bool {
        self.cpp_headers.iter().chain(&self.c_headers).any(|folder| file.starts_with(folder))
    }

    /// The command that links a module. The options are `-l`, `-L` and `-Wl,`, as clang takes them.
    pub fn link(&self, objects: &[PathBuf], options: &[String], cpp: bool) -> Command {
        let mut libraries = if cpp { vec!["-lc++"] } else { Vec::new() };
        match &self.linker {
            Linker::Driver => {
                libraries.extend(cpp.then_some("-lc++abi"));
                libraries.extend((cpp && self.unwinds).then_some("-lunwind"));
                libraries.extend(self.unwinds.then_some("-lsetjmp"));
                let mut command = self.clang();
                command.args(self.unwinds.then_some("-fwasm-exceptions"));
                command.arg("-mexec-model=reactor").args(objects).args(options).args(libraries);
                command
            }
            Linker::Builtin(folder) => {
                let mut command = self.bare();
                command.args(["wasm-ld", "--entry=_initialize"]).arg(folder.join("crt1-reactor.o")).args(objects);
                for option in options {
                    match option.strip_prefix("-Wl,") {
                        Some(list) => command.args(list.split(',')),
                        None => command.arg(option),
                    };
                }
                // The first of these replaces some functions of the others.
                libraries.extend(["-lsmpw-libc", "-lc", "-lzigc", "-lcompiler_rt"]);
                command.arg(prefixed("-L", folder)).args(libraries);
                command
            }
        }
    }
}
