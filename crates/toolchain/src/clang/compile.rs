//! Compiles the files whose content has changed, on all cores.
//!
//! An object is named after all that went into it: the compiler, its arguments, and the content of the source and of
//! its headers. A list beside it names those files, as the last compilation found them. No date is trusted.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use std::{fs, io, thread};

use super::compiler::Compiler;
use crate::digest::key;
use crate::manifest::is_cpp;
use crate::system::enter;
use crate::{Error, Result, write};

/// What a compiler without exceptions says to `#include <setjmp.h>`.
const NO_SETJMP: [&str; 2] = ["'setjmp.h' file not found", "Setjmp/longjmp support requires"];
const WANTS_SETJMP: &str = "it needs setjmp";

/// Words of the compiler, and what a model's author should know when they appear.
const HINTS: [(&str, &str); 5] = [
    (
        "with exceptions disabled",
        "for C++ exceptions, set `smp = \"2025\"` or \"2020\" under `[package]`; without it, use Smp::Throw and \
         Smp::Catch",
    ),
    ("'Smp/", "for all headers of the standard, set `smp = \"2025\"` or \"2020\" under `[package]`"),
    ("'pthread.h' file not found", THREADS),
    ("configured without support for threads", THREADS),
    ("' file not found", "the host's headers are out of reach, so add a library's own sources and `include` folder"),
];
const THREADS: &str = "for mutexes, set `smp = \"2025\"` or \"2020\" under `[package]`; a thread cannot be started";

/// Whether a build has failed only for lack of a compiler with `setjmp`.
pub(super) fn wants_setjmp(error: &Error) -> bool {
    matches!(error, Error::File { cause, .. } if cause == WANTS_SETJMP)
}

/// One file to compile.
pub(super) struct Unit {
    /// Where the compiler runs, and the file as seen from there.
    pub folder: PathBuf,
    pub source: PathBuf,
    flags: Vec<OsString>,
}

impl Unit {
    pub fn new(folder: &Path, source: &Path, flags: &[OsString]) -> Self {
        Self { folder: folder.to_owned(), source: source.to_owned(), flags: flags.to_owned() }
    }

    /// All that follows the compiler's own first arguments.
    pub fn arguments(&self, compiler: &Compiler) -> Vec<OsString> {
        let mut arguments = self.flags.clone();
        arguments.extend(compiler.target_flags(is_cpp(&self.source) == Some(true)));
        // A name must not be taken for an option.
        let plain = !self.source.to_string_lossy().starts_with(['-', '@']);
        let source = if plain { self.source.clone() } else { Path::new(".").join(&self.source) };
        arguments.extend(["-c".into(), source.into()]);
        arguments
    }

    /// The files that were read, and those that would be read in their place if somebody made them.
    fn with_rivals(&self, read: Vec<PathBuf>) -> BTreeSet<PathBuf> {
        let included = self.flags.iter().filter_map(|flag| flag.to_str()?.strip_prefix("-I")).map(Path::new);
        let searched: Vec<_> = self.source.parent().into_iter().chain(included).collect();
        let mut all = BTreeSet::new();
        for file in &read {
            for (index, folder) in searched.iter().enumerate() {
                if let Some(name) = file.strip_prefix(folder).ok().filter(|name| name.is_relative()) {
                    all.extend(searched[..index].iter().map(|earlier| earlier.join(name)));
                }
            }
        }
        all.extend(read);
        all
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A folder of objects. Other builds stay out of it for as long as this lives.
pub(super) struct Objects<'a> {
    folder: PathBuf,
    compiler: &'a Compiler,
    compiler_key: String,
    opened: SystemTime,
    /// What each file holds, if it is there. None is read twice.
    contents: Mutex<HashMap<OsString, Option<String>>>,
    used: Mutex<BTreeSet<PathBuf>>,
    shows_progress: bool,
    _lock: fs::File,
}

impl<'a> Objects<'a> {
    pub fn open(folder: PathBuf, compiler: &'a Compiler) -> Result<Self> {
        Ok(Self {
            _lock: enter(&folder)?,
            used: Mutex::new(BTreeSet::from([folder.join("lock")])),
            folder,
            compiler,
            compiler_key: key(compiler),
            opened: SystemTime::now(),
            contents: Mutex::default(),
            shows_progress: false,
        })
    }

    /// Counts the files on the terminal.
    pub fn showing_progress(self) -> Self {
        Self { shows_progress: io::stderr().is_terminal(), ..self }
    }

    /// The path of a file in the folder, which is then safe from [`Self::prune`].
    pub fn file(&self, name: &str) -> PathBuf {
        let path = self.folder.join(name);
        locked(&self.used).insert(path.clone());
        path
    }

    /// Removes what earlier builds have left, and this one has not used.
    pub fn prune(&self) {
        let used = locked(&self.used);
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            if !used.contains(&entry.path()) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// The object of each unit, in order. It stops at the first that fails.
    pub fn compile(&self, units: &[Unit]) -> Result<Vec<PathBuf>> {
        let waiting = Mutex::new(units.iter().enumerate());
        let made = Mutex::new(vec![PathBuf::new(); units.len()]);
        let next = || locked(&waiting).next();
        let work = || {
            while let Some((index, unit)) = next() {
                if self.shows_progress {
                    eprint!("\r{} of {} files", index + 1, units.len());
                }
                let object = self.object(unit).inspect_err(|_| while next().is_some() {})?;
                locked(&made)[index] = object;
            }
            Ok(())
        };
        let outcome = thread::scope(|scope| {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
            let mut outcomes = workers.into_iter().map(|worker| worker.join());
            outcomes.try_for_each(|outcome| outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        if self.shows_progress {
            eprint!("\r{:20}\r", "");
        }
        outcome.map(|()| made.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn object(&self, unit: &Unit) -> Result<PathBuf> {
        let arguments = unit.arguments(self.compiler);
        let command = key((&self.compiler_key, &arguments));
        let list = self.file(&format!("{command}.inputs"));
        let name = |inputs: &str| {
            let contents: Vec<_> = inputs.lines().map(|file| (file, self.content(&unit.folder.join(file)))).collect();
            format!("{}.o", key((&command, contents)))
        };
        if let Ok(inputs) = fs::read_to_string(&list)
            && let object = self.file(&name(&inputs))
            && object.is_file()
        {
            return Ok(object);
        }

        let fresh = self.folder.join(format!("{command}.new"));
        let inputs = unit.with_rivals(self.run(unit, &arguments, &fresh)?);
        // Nobody knows which content of such a file was compiled, so the object serves this build alone.
        let was_edited = inputs.iter().any(|file| self.was_edited_meanwhile(&unit.folder.join(file)));
        let inputs: String = inputs.iter().map(|file| format!("{}\n", file.display())).collect();
        let object = self.file(&if was_edited { format!("{}.o", key((&command, self.opened))) } else { name(&inputs) });
        fs::rename(&fresh, &object).map_err(Error::at(&object))?;
        write(&list, inputs.as_bytes())?;
        Ok(object)
    }

    fn content(&self, file: &Path) -> Option<String> {
        if let Some(known) = locked(&self.contents).get(file.as_os_str()) {
            return known.clone();
        }
        let content = fs::read(file).ok().map(key);
        locked(&self.contents).insert(file.into(), content.clone());
        content
    }

    fn was_edited_meanwhile(&self, file: &Path) -> bool {
        // What the build itself writes lies among the objects.
        let edited = fs::metadata(file).and_then(|file| file.modified());
        !file.starts_with(&self.folder) && edited.is_ok_and(|time| self.opened < time && time <= SystemTime::now())
    }

    /// Runs the compiler, and gives the files that it has read, apart from its own.
    fn run(&self, unit: &Unit, arguments: &[OsString], object: &Path) -> Result<Vec<PathBuf>> {
        let rule = object.with_extension("d");
        let mut command = self.compiler.clang();
        command.current_dir(&unit.folder).args(arguments).args(["-MD", "-MT", "object", "-MF"]).arg(&rule);
        let output = command.arg("-o").arg(object).output().map_err(Error::at(&self.compiler.program))?;
        let said = String::from_utf8_lossy(&output.stderr);
        let failed = !output.status.success();
        if failed && !self.compiler.unwinds && NO_SETJMP.iter().any(|words| said.contains(words)) {
            return Err(Error::file(&unit.source, WANTS_SETJMP));
        }
        // Whole, so that the messages of two files do not mix.
        let _ = io::stderr().write_all(&output.stderr);
        if failed {
            let hint = HINTS.iter().find(|(words, _)| said.contains(words)).map(|(_, hint)| format!("; {hint}"));
            return Err(Error::file(&unit.source, format_args!("it does not compile{}", hint.unwrap_or_default())));
        }
        // The assembler writes no rule.
        let mut read = prerequisites(&fs::read_to_string(&rule).unwrap_or_default());
        let _ = fs::remove_file(&rule);
        read.retain(|file| !self.compiler.has_header(file));
        read.push(unit.source.clone());
        Ok(read)
    }
}

/// The files after the colon of a rule for make.
fn prerequisites(rule: &str) -> Vec<PathBuf> {
    let rule =
        rule.replace("\\\r\n", " ").replace("\\\n", " ").replace("\\ ", "\0").replace("\\#", "#").replace("$$", "$");
    rule.split_ascii_whitespace().skip(1).map(|file| file.replace('\0', " ").into()).collect()
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    #[test]
    fn a_rule_lists_its_files_with_their_spaces() {
        let rule = "object: src/a\\ b.cpp \\\n  /x/$$\\#.h \\\r\n  C:\\y.h\n";
        assert_eq!(super::prerequisites(rule), ["src/a b.cpp", "/x/$#.h", "C:\\y.h"].map(PathBuf::from));
    }
}
