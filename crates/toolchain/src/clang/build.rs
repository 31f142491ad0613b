//! Builds a C or C++ package with the runtime that this binary carries.

use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::Clang;
use super::compile::{Objects, Unit, wants_setjmp};
use super::compiler::{Compiler, prefixed, words};
use super::libraries::{Symbols, Table, objects_in};
use super::sdk::Sdk;
use crate::digest::{key, of_this_program};
use crate::lower::lower;
use crate::manifest::{Library, MANIFEST, Manifest, PROXIES, files, is_cpp};
use crate::{Component, Error, Result, write};

/// Results must not depend on the compiler's choice to fuse operations. Address 0 is ordinary memory in WebAssembly,
/// so null pointers are checked for.
const MODEL_FLAGS: [&str; 5] = [
    "-O2",
    "-ffp-contract=off",
    "-fsanitize=null",
    "-fno-sanitize-recover=null",
    "-fsanitize-undefined-strip-path-components=-3",
];
/// With the stack first in memory, its overflow traps. The runtime explains each `--wrap`. A function that is called
/// with other parameters than it has is only a warning to the linker, and would trap.
const LINK_FLAGS: [&str; 3] = [
    "-Wl,--stack-first,-z,stack-size=1048576",
    "-Wl,--wrap=__wasm_call_ctors,--wrap=__dynamic_cast",
    "-Wl,--fatal-warnings",
];

/// What hosted components allocate goes to the runtime, which keeps it in breakpoints.
const ALLOCATORS: [&str; 7] = ["malloc", "calloc", "realloc", "aligned_alloc", "strdup", "strndup", "free"];

/// Functions that no sandbox can offer, with the way round. `sdk/unwinding` has stand-ins, which fail.
const IMPOSSIBLE: [(&str, &str); 2] = [
    ("pthread_create", "starts a thread, which no model can; do that work in an entry point, and schedule it"),
    ("dlopen", "calls dlopen, which no model can; make that library a `[[library]]` of this package, and call it"),
];

impl Clang {
    /// Builds the package whose manifest is in `folder`. The compiler's messages go to standard error.
    pub fn build(&self, folder: &Path) -> Result<Component> {
        let package = self.open(folder)?;
        let build = |must_unwind| package.build(&self.compiler(must_unwind)?);
        match build(package.manifest.package.smp.is_some()) {
            Err(error) if wants_setjmp(&error) => build(true),
            other => other,
        }
    }

    pub(super) fn open(&self, folder: &Path) -> Result<Package> {
        let manifest = Manifest::read(folder)?;
        let shown = folder.to_owned();
        let folder = std::path::absolute(folder).map_err(Error::at(folder))?;
        let kept = self.objects.clone().unwrap_or_else(|| folder.join(".smpw/build"));
        let kept = std::path::absolute(&kept).map_err(Error::at(&kept))?;
        let sdk = Sdk::unpack(&kept, &manifest, &folder)?;
        Ok(Package { manifest, shown, folder, kept, sdk, tells_editors: self.objects.is_none() })
    }
}

pub(super) struct Package {
    pub manifest: Manifest,
    /// Its folder as the user gave it, and as an absolute path.
    shown: PathBuf,
    folder: PathBuf,
    /// Where objects are kept.
    kept: PathBuf,
    pub sdk: Sdk,
    tells_editors: bool,
}

/// An object of the package's own.
struct Part {
    library: String,
    /// The file in `sources` that it comes from.
    source: PathBuf,
    object: PathBuf,
}

/// Whether a file that `sources` names has been compiled already. A `.so` is an archive, as CMake makes it for us.
fn is_compiled(file: &Path) -> bool {
    file.extension().is_some_and(|end| ["a", "o", "obj", "so"].iter().any(|it| end == *it))
}

impl Package {
    /// The flags that the manifest's own follow.
    pub fn base_flags(&self, cpp: bool) -> Vec<OsString> {
        [self.sdk.language_flags(cpp), words(&MODEL_FLAGS)].concat()
    }

    /// The flags of a source, but for the compiler's own.
    fn flags(&self, cpp: bool, library: Option<&Library>) -> Vec<OsString> {
        let build = &self.manifest.build;
        let mut flags = self.base_flags(cpp);
        // Sources that were written for other compilers are not the place for our taste.
        flags.extend(self.manifest.package.smp.is_none().then(|| "-Wall".into()));
        let includes = library.into_iter().flat_map(|it| &it.include).chain(&build.include);
        flags.extend(includes.map(|include| prefixed("-I", include)));
        flags.extend(self.sdk.includes());
        let allocators = ALLOCATORS.into_iter().filter(|_| self.manifest.is_hosted());
        flags.extend(allocators.map(|name| format!("-D{name}=smp_hosted_{name}").into()));

        let given = build.flags.iter().chain(library.into_iter().flat_map(|it| &it.flags));
        // A standard that is chosen for one language is not given to the other.
        let suits = |flag: &&String| !(flag.starts_with("-std=") && flag.contains("++") != cpp);
        flags.extend(given.filter(suits).filter(|flag| !is_for_linker(flag)).map(OsString::from));
        flags
    }

    fn given_flags(&self) -> impl Iterator<Item = &String> {
        self.manifest.libraries.iter().flat_map(|it| &it.flags).chain(&self.manifest.build.flags)
    }

    /// The files to compile or to link, each with its library. Those of `[build]` come last.
    fn sources(&self) -> Result<Vec<(Option<&Library>, PathBuf)>> {
        let own = self.manifest.sources();
        let lists = self.manifest.libraries.iter().map(|it| (Some(it), &it.sources)).chain([(None, &own)]);
        let mut all: Vec<(_, PathBuf)> = Vec::new();
        for (library, list) in lists {
            let mut found = files(&self.shown, list)?;
            found.retain(|file| is_cpp(file).is_some() && !all.iter().any(|(_, earlier)| earlier == file));
            // These stay in the user's order, which is that of initialisation.
            let compiled = list.iter().filter(|file| is_compiled(file) && self.folder.join(file).is_file());
            let found: Vec<_> = compiled.cloned().chain(found).collect();
            if found.is_empty() && (library.is_some() || all.is_empty()) {
                let whose = library.map_or("its `sources`".into(), |it| format!("the `sources` of `{}`", it.name));
                return Err(Error::file(
                    &self.shown.join(MANIFEST),
                    format!("{whose} hold no .c, .cpp, .cc or .cxx file"),
                ));
            }
            all.extend(found.into_iter().map(|file| (library, file)));
        }
        all.extend((!self.manifest.build.catalogues.is_empty()).then(|| (None, PROXIES.into())));
        Ok(all)
    }

    fn build(&self, compiler: &Compiler) -> Result<Component> {
        let name = &self.manifest.package.name;
        let sources = self.sources()?;
        let objects = Objects::open(self.kept.join(format!("c-{name}-{}", key(&self.folder))), compiler)?;
        let parts = self.compile(compiler, &objects, &sources)?;
        let cpp = self.manifest.package.smp.is_some() || sources.iter().any(|(_, file)| is_cpp(file) != Some(false));
        let runtime = self.sdk.compile(compiler, &self.kept, cpp)?;

        let mut options = Vec::from(LINK_FLAGS.map(String::from));
        if compiler.unwinds {
            options.extend(IMPOSSIBLE.map(|(function, _)| format!("-Wl,--wrap={function}")));
        }
        if !self.given_flags().any(|flag| flag.starts_with("-g")) {
            options.push("-Wl,--strip-debug".into());
        }
        options.extend(self.given_flags().filter(|flag| is_for_linker(flag)).cloned());

        // Objects are named after their content. Libraries that only the linker knows of are not.
        let own: Vec<_> = parts.iter().map(|part| (&part.library, &part.object)).collect();
        let inputs = key((of_this_program(), compiler, own, &runtime, &options, self.manifest.description()));
        let linked = objects.file(&format!("{inputs}.wasm"));
        if !self.given_flags().any(|flag| is_for_linker(flag))
            && let Ok(bytes) = fs::read(&linked)
        {
            return Ok(Component { name: name.clone(), bytes });
        }
        let module = self.link(compiler, &objects, &parts, runtime, &options, cpp)?;
        let models = super::listing::models(&module).map_err(|cause| Error::file(&self.shown, cause))?;
        let component = Component::wrap_bytes(name, &module, &self.shown)?;
        let component = component.stating(&self.manifest.package.version, &models);
        write(&linked, &component.bytes)?;
        objects.prune();
        Ok(component)
    }

    fn compile(
        &self,
        compiler: &Compiler,
        objects: &Objects,
        sources: &[(Option<&Library>, PathBuf)],
    ) -> Result<Vec<Part>> {
        let unit = |(library, source): &(_, PathBuf)| {
            let mut flags = self.flags(is_cpp(source)?, *library);
            // The proxies are for the interfaces of every library.
            let libraries = self.manifest.libraries.iter().filter(|_| source == Path::new(PROXIES));
            flags.extend(libraries.flat_map(|it| &it.include).map(|include| prefixed("-I", include)));
            Some(Unit::new(&self.folder, source, &flags))
        };
        let units: Vec<_> = sources.iter().filter_map(unit).collect();
        if self.tells_editors {
            self.tell_editors(compiler, &units)?;
        }
        let mut compiled = objects.compile(&units)?.into_iter();
        let mut parts = Vec::new();
        for (library, source) in sources {
            let library = library.map_or(&self.manifest.package.name, |it| &it.name);
            let part = |object| Part { library: library.clone(), source: source.clone(), object };
            if is_cpp(source).is_some() {
                parts.extend(compiled.next().map(part));
                continue;
            }
            // All of an archive is linked, as all of a shared library is loaded.
            let bytes = fs::read(self.folder.join(source)).map_err(Error::at(source))?;
            for member in objects_in(&bytes).map_err(|cause| Error::file(source, cause))? {
                let object = objects.file(&format!("{}.o", key(member)));
                write(&object, member)?;
                parts.push(part(object));
            }
        }
        Ok(parts)
    }

    /// The core module, without exceptions.
    fn link(
        &self,
        compiler: &Compiler,
        objects: &Objects,
        parts: &[Part],
        mut inputs: Vec<PathBuf>,
        options: &[String],
        cpp: bool,
    ) -> Result<Vec<u8>> {
        let has_libraries = self.manifest.package.smp.is_some();
        let mut table = Table::default();
        let mut doubts = Vec::new();
        for part in parts {
            let mut bytes = fs::read(&part.object).map_err(Error::at(&part.object))?;
            // With `-flto` it is no WebAssembly yet.
            let symbols = Symbols::read(&bytes).unwrap_or_default();
            let called = IMPOSSIBLE.iter().filter(|(function, _)| symbols.imported.iter().any(|it| it == function));
            doubts.extend(called.map(|(function, advice)| (&part.source, function, advice)));
            let at_source = |cause| Error::file(&part.source, cause);
            if has_libraries && table.add(&part.library, &symbols, &mut bytes).map_err(at_source)? {
                let renamed = objects.file(&format!("{}.o", key(&bytes)));
                write(&renamed, &bytes)?;
                inputs.push(renamed);
            } else {
                inputs.push(part.object.clone());
            }
        }
        let description = objects.file("package.c");
        let libraries = if has_libraries { table.source() } else { String::new() };
        write(&description, (self.manifest.description() + &libraries).as_bytes())?;
        inputs.extend(objects.compile(&[Unit::new(&self.kept, &description, &[])])?);

        let file = objects.file(&format!("{}.wasm", self.manifest.package.name));
        let mut command = compiler.link(&inputs, options, cpp);
        let output = command.current_dir(&self.folder).arg("-o").arg(&file).output();
        let output = output.map_err(Error::at(&compiler.program))?;
        let said = with_sources(String::from_utf8_lossy(&output.stderr).into_owned(), parts, &inputs);
        let _ = std::io::stderr().write_all(said.as_bytes());
        let module = output.status.success().then(|| fs::read(&file)).transpose().map_err(Error::at(&file))?;
        for (source, function, advice) in doubts {
            // The linker has dropped the stand-in if nothing reaches the call.
            let stand_in = format!("__wrap_{function}");
            if module.as_ref().is_none_or(|it| it.windows(stand_in.len()).any(|name| name == stand_in.as_bytes())) {
                eprintln!("warning: {} {advice}", source.display());
            }
        }
        match module {
            Some(module) if compiler.unwinds => lower(&module).map_err(|cause| Error::file(&self.shown, cause)),
            Some(module) => Ok(module),
            None if said.contains("signature mismatch") => Err(Error::file(
                &self.shown,
                "it does not link, since a function is declared with other parameters or another result than it has",
            )),
            None => Err(Error::file(&self.shown, "it does not link")),
        }
    }

    /// Writes the `compile_commands.json` that clangd and others read.
    fn tell_editors(&self, compiler: &Compiler, units: &[Unit]) -> Result<()> {
        let entry = |unit: &Unit| {
            // Editors know clang by its own name, and not as a command of another program.
            let start = compiler.start.iter().filter(|argument| *argument != "clang").cloned();
            let arguments = [compiler.program.clone().into()].into_iter().chain(start).chain(unit.arguments(compiler));
            let arguments: Vec<_> = arguments.map(|it: OsString| it.to_string_lossy().into_owned()).collect();
            serde_json::json!({
                "directory": self.folder.to_string_lossy(),
                "file": unit.source.to_string_lossy(),
                "arguments": arguments,
            })
        };
        let all = serde_json::Value::from_iter(units.iter().map(entry));
        write(&self.folder.join(".smpw/compile_commands.json"), format!("{all:#}\n").as_bytes())
    }
}

fn is_for_linker(flag: &str) -> bool {
    ["-l", "-L", "-Wl,"].iter().any(|start| flag.starts_with(start))
}

/// The linker's words, with the name of each source in place of its object's. `inputs` ends with one object for each
/// part, and the description.
fn with_sources(said: String, parts: &[Part], inputs: &[PathBuf]) -> String {
    let pairs = parts.iter().rev().zip(inputs.iter().rev().skip(1));
    pairs.fold(said, |said, (part, object)| said.replace(&*object.to_string_lossy(), &part.source.to_string_lossy()))
}
