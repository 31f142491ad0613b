//! Tells a model package's sources, and what tools have made, from the files that are for running.

use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use smpw_smdl::Diagnostic;

use super::PACKAGE_MANIFESTS;

/// Code, by the ends of names in any case.
const CODE: [&str; 21] = [
    "c", "c++", "cc", "cmake", "cpp", "cppm", "cxx", "h", "h++", "hh", "hpp", "hxx", "inc", "inl", "ipp", "py", "pyc",
    "pyi", "rs", "tcc", "tpp",
];
/// What editors and `patch` add to the name of a copy.
const COPIES: [&str; 5] = ["~", ".bak", ".old", ".orig", ".rej"];
const BUILD_FILES: [&str; 9] = [
    "CMakeCache.txt",
    "CMakeFiles",
    "CMakeLists.txt",
    "Cargo.lock",
    "Makefile",
    "__pycache__",
    "pyrightconfig.json",
    "smpw-features.txt",
    "src",
];
/// A checkout or a copy gives its files times that differ by about this much.
const SLACK: Duration = Duration::from_secs(2);

pub(super) fn is_package(folder: &Path) -> bool {
    PACKAGE_MANIFESTS.iter().any(|name| folder.join(name).is_file())
}

fn is_code(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, kind)| CODE.iter().any(|known| known.eq_ignore_ascii_case(kind)))
}

/// Whether a file or a folder of a package is for building it, or is a copy of such a one.
pub(super) fn is_source(name: &str) -> bool {
    let name = COPIES.iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name);
    is_code(name) || BUILD_FILES.contains(&name) || PACKAGE_MANIFESTS.contains(&name)
}

/// Whether a folder holds a tool's output: that of cargo, npm, a run, CMake or `smpw web`.
pub(super) fn is_output(folder: &Path) -> bool {
    ["node_modules", "out", "target"].iter().any(|name| folder.ends_with(name))
        || ["CMakeCache.txt", "scenario/scenario.json"].iter().any(|mark| folder.join(mark).is_file())
}

/// A warning if `folder` is a package whose code in `src` has changed since it was built.
pub fn unbuilt_change(folder: &Path) -> Option<Diagnostic> {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let dated = |file: PathBuf| Some((fs::metadata(&file).ok()?.modified().ok()?, file));
    let packages = entries(folder).map(|entry| entry.path()).filter(|file| file.extension() == Some("wasm".as_ref()));
    let (built, _) = packages.filter_map(dated).max().filter(|_| is_package(folder))?;
    let (mut folders, mut latest) = (vec![folder.join("src")], None::<(SystemTime, PathBuf)>);
    while let Some(inner) = folders.pop() {
        for entry in entries(&inner) {
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(entry.path());
            } else if is_code(&entry.file_name().to_string_lossy()) {
                latest = latest.max(dated(entry.path()));
            }
        }
    }
    let (_, file) = latest.filter(|(changed, _)| changed.duration_since(built).is_ok_and(|later| later > SLACK))?;
    let warning = Diagnostic::warning(format_args!("`{}` has changed since its package was built", file.display()));
    Some(warning.with_help("`smpw build` brings that up to date"))
}
