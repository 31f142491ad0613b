//! Builds a C or C++ package with the runtime that this binary carries.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::Clang;
use super::compile::{Unit, compile, key};
use crate::manifest::{Manifest, is_cpp};
use crate::system::output;
use crate::{Component, Error, Result, write};

/// The path and the content of each file, as `build.rs` lists them.
const SDK: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sdk.rs"));

/// Results must not depend on the compiler's choice to fuse operations. Address 0 is ordinary memory in WebAssembly,
/// so null pointers are checked for.
const MODEL_FLAGS: [&str; 6] = [
    "-O2",
    "-Wall",
    "-ffp-contract=off",
    "-fsanitize=null",
    "-fno-sanitize-recover=null",
    "-fsanitize-undefined-strip-path-components=-3",
];
/// With the stack first in memory, its overflow traps. The runtime explains each `--wrap`.
const LINK_FLAGS: [&str; 2] =
    ["-mexec-model=reactor", "-Wl,--stack-first,-z,stack-size=1048576,--wrap=__wasm_call_ctors,--wrap=__dynamic_cast"];

/// What hosted components allocate goes to the runtime, which keeps it in breakpoints.
const ALLOCATORS: [&str; 7] = ["malloc", "calloc", "realloc", "aligned_alloc", "strdup", "strndup", "free"];

/// Makes a folder, and keeps other builds out of it until the result is dropped.
fn enter(folder: &Path) -> Result<fs::File> {
    let lock = fs::create_dir_all(folder).and_then(|()| fs::File::create(folder.join("lock")));
    lock.and_then(|lock| lock.lock().map(|()| lock)).map_err(Error::at(folder))
}

fn prefixed(flag: &str, path: &Path) -> OsString {
    [flag.as_ref(), path.as_os_str()].join("".as_ref())
}

impl Clang {
    /// Builds the package whose manifest is in `folder`. The compiler's messages go to standard error.
    pub fn build(&self, folder: &Path) -> Result<Component> {
        let manifest = Manifest::read(folder)?;
        let (sources, name) = (manifest.sources(folder)?, &manifest.package.name);
        let folder = &std::path::absolute(folder).map_err(Error::at(folder))?;
        let cpp = sources.iter().any(|source| is_cpp(source) == Some(true));
        let kept = self.objects.clone().unwrap_or_else(|| folder.join(".smpw/build"));
        let kept = std::path::absolute(&kept).map_err(Error::at(&kept))?;
        let sdk = kept.join(format!("c-sdk-{}", key((SDK, &self.version, self.target))));
        let mut objects = self.runtime(&sdk, cpp, manifest.is_hosted())?;

        let own = kept.join(format!("c-{name}-{}", key(folder)));
        let _lock = enter(&own)?;
        let mut flags = Vec::from(MODEL_FLAGS.map(OsString::from));
        flags.extend(manifest.build.include.iter().map(|include| prefixed("-I", include)));
        flags.push(prefixed("-I", &sdk.join("include")));
        let allocators = ALLOCATORS.into_iter().filter(|_| manifest.is_hosted());
        flags.extend(allocators.map(|name| format!("-D{name}=smp_hosted_{name}").into()));
        flags.extend(manifest.build.flags.iter().map(OsString::from));
        let mut units: Vec<_> = sources.iter().map(|source| Unit::new(folder, source, &flags, &own)).collect();
        if self.objects.is_none() {
            self.tell_editors(folder, &units)?;
        }
        write(&own.join("package.c"), manifest.description().as_bytes())?;
        units.push(Unit::new(&own, "package.c".as_ref(), &[], &own));
        compile(self, &units)?;
        objects.extend(units.into_iter().map(|unit| unit.object));

        let (module, mut link) = (own.join(format!("{name}.wasm")), self.command());
        link.args(LINK_FLAGS).args(objects).args(cpp.then_some(["-lc++", "-lc++abi"]).into_iter().flatten());
        link.args(
            manifest.build.flags.iter().filter(|flag| ["-l", "-L", "-Wl,"].iter().any(|start| flag.starts_with(start))),
        );
        link.args((!manifest.build.flags.iter().any(|flag| flag.starts_with("-g"))).then_some("-Wl,--strip-debug"));
        // A function whose parameters are not those of the catalogue is otherwise a warning, and traps when called.
        link.args(manifest.is_hosted().then_some("-Wl,--fatal-warnings"));
        output(link.current_dir(folder).arg("-o").arg(&module)).map_err(|_| Error::file(folder, "it does not link"))?;
        Ok(Component::wrap(name, &module)?.stating(&manifest.package.version))
    }

    /// Unpacks and compiles the SDK, unless that has been done, and gives its objects.
    fn runtime(&self, sdk: &Path, cpp: bool, hosted: bool) -> Result<Vec<PathBuf>> {
        let _lock = enter(sdk)?;
        let (mut units, mut objects) = (Vec::new(), Vec::new());
        for (name, content) in SDK {
            write(&sdk.join(name), content)?;
            if name.starts_with("runtime/hosted/") && !hosted {
                continue;
            }
            // The C++ layer is off the paths that must be fast.
            let level = match is_cpp(name.as_ref()) {
                Some(false) => "-O2",
                Some(true) if cpp => "-Os",
                _ => {
                    objects.extend(name.ends_with(".o").then(|| sdk.join(name)));
                    continue;
                }
            };
            let flags = [level, "-Iinclude", "-D_LIBCPP_REMOVE_TRANSITIVE_INCLUDES"].map(OsString::from);
            units.push(Unit::new(sdk, name.as_ref(), &flags, sdk));
        }
        compile(self, &units)?;
        Ok(units.into_iter().map(|unit| unit.object).chain(objects).collect())
    }

    /// Writes the `compile_commands.json` that clangd and others read.
    fn tell_editors(&self, folder: &Path, units: &[Unit]) -> Result<()> {
        let entry = |unit: &Unit| {
            let start = [self.program.as_os_str(), self.target.as_ref()].into_iter();
            let arguments: Vec<_> =
                start.chain(unit.arguments.iter().map(|it| &**it)).map(|it| it.to_string_lossy()).collect();
            serde_json::json!({"directory": folder.to_string_lossy(), "file": unit.source.to_string_lossy(), "arguments": arguments})
        };
        let all = serde_json::Value::from_iter(units.iter().map(entry));
        write(&folder.join(".smpw/compile_commands.json"), format!("{all:#}\n").as_bytes())
    }
}
