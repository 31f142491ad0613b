//! The toolchain file, with which a CMake project that was written for a native simulator builds its libraries.

use std::path::Path;

use super::Clang;
use super::compiler::Linker;
use crate::digest::key;
use crate::{Result, write};

const SETTINGS: &str = "\
set(CMAKE_SYSTEM_NAME Smpw)
set(CMAKE_SYSTEM_PROCESSOR wasm32)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
";

/// A path as CMake writes it, on Windows too.
fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

impl Clang {
    /// Writes a toolchain file for CMake, with the compiler and the SDK of the package in `folder`. Each library of a
    /// project becomes an archive, for the package's `sources` to name.
    pub fn write_toolchain_file(&self, folder: &Path, file: &Path) -> Result<()> {
        let package = self.open(folder)?;
        let compiler = self.compiler(package.manifest.package.smp.is_some())?;
        let program = slashed(&compiler.program);
        let modules = package.sdk.folder().join("cmake");
        let mut text = String::from("# Written by `smpw build --toolchain-file`, for this machine and this smpw.\n");
        text += &format!("list(APPEND CMAKE_MODULE_PATH [=[{}]=])\n{SETTINGS}", slashed(&modules));

        // CMake tells the compiler from its first words: the target, after `clang` for a program that is more.
        let is_builtin = matches!(compiler.linker, Linker::Builtin(_));
        let (start, rest) = compiler.start.split_at(1 + usize::from(is_builtin));
        let start: String = start.iter().map(|word| format!(" {}", word.display())).collect();
        for (language, cpp) in [("C", false), ("CXX", true)] {
            let flags = [rest, &package.base_flags(cpp), &package.sdk.includes(), &compiler.target_flags(cpp)].concat();
            let flags: String = flags.iter().map(|flag| format!("{:?}\n", flag.to_string_lossy())).collect();
            let list = modules.join(format!("{}.flags", key(&flags)));
            write(&list, flags.as_bytes())?;
            text += &format!("set(CMAKE_{language}_COMPILER [=[{program}]=]{start})\n");
            text += &format!("set(SMPW_{language}_FLAGS_FILE [=[{}]=])\n", slashed(&list));
        }
        if is_builtin {
            text += &format!("set(SMPW_ARCHIVER [=[\"{program}\" ar]=])\n");
        }
        write(file, text.as_bytes())
    }
}
