//! The C and C++ SDK that this binary carries: which of its files a package needs, and with which flags.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::compile::{Objects, Unit};
use super::compiler::{Compiler, prefixed, words};
use crate::digest::key;
use crate::manifest::{Issue, Manifest, is_cpp};
use crate::system::enter;
use crate::{Result, write};

/// The path and the content of each file, as `build.rs` lists them.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sdk.rs"));

pub(super) fn under(folder: &'static str) -> impl Iterator<Item = (&'static str, &'static [u8])> {
    FILES.iter().copied().filter(move |(name, _)| name.starts_with(folder))
}

/// The SDK, unpacked for one package.
pub(super) struct Sdk {
    folder: PathBuf,
    smp: Option<Issue>,
    /// The user's own headers of the standard.
    official: Option<PathBuf>,
    hosted: bool,
}

impl Sdk {
    /// Unpacks it below `kept`, unless that has been done. `package` is the absolute path of the package's folder.
    pub fn unpack(kept: &Path, manifest: &Manifest, package: &Path) -> Result<Self> {
        let folder = kept.join(format!("c-sdk-{}", key(FILES)));
        let _lock = enter(&folder)?;
        for (name, content) in FILES {
            write(&folder.join(name), content)?;
        }
        let official = manifest.build.smp_headers.as_ref().map(|headers| package.join(headers));
        Ok(Self { folder, smp: manifest.package.smp, official, hosted: manifest.is_hosted() })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The flags that the SDK's sources and the package's must agree on.
    pub fn language_flags(&self, cpp: bool) -> Vec<OsString> {
        let mut flags = words(match cpp {
            // Without the last, a cast to a final class would bypass the runtime's dynamic_cast.
            true => &["-std=gnu++17", "-Wno-invalid-offsetof", "-fno-assume-unique-vtables"],
            false => &["-std=gnu17"],
        });
        if cpp {
            flags.push(if self.smp.is_some() { "-fwasm-exceptions" } else { "-fno-exceptions" }.into());
        }
        flags.extend(self.smp.map(|Issue(year)| format!("-DSMPW_SMP={year}").into()));
        flags.extend(self.official.is_some().then(|| "-DSMPW_OFFICIAL_HEADERS".into()));
        flags
    }

    /// Its `-I` flags for a package's sources.
    pub fn includes(&self) -> Vec<OsString> {
        self.includes_from(&self.folder)
    }

    fn includes_from(&self, folder: &Path) -> Vec<OsString> {
        let own = self.smp.map_or("smp".into(), |Issue(year)| format!("smp-{year}"));
        let standard = match &self.official {
            // The first wraps those headers of the second that libc++ would refuse.
            Some(official) => vec![folder.join("include/official"), official.clone()],
            None => vec![folder.join(own)],
        };
        standard.iter().chain([&folder.join("include")]).map(|folder| prefixed("-I", folder)).collect()
    }

    /// The objects of the runtime. They name its files by relative paths, so those that a new SDK leaves as they were
    /// are not compiled again.
    pub fn compile(&self, compiler: &Compiler, kept: &Path, cpp: bool) -> Result<Vec<PathBuf>> {
        let mut units = Vec::new();
        let mut ready = Vec::new();
        for (name, _) in FILES.iter().filter(|(name, _)| self.is_needed(name, compiler, cpp)) {
            let Some(cpp) = is_cpp(name.as_ref()) else {
                ready.extend(name.ends_with(".o").then(|| self.folder.join(name)));
                continue;
            };
            let mut flags = self.language_flags(cpp);
            // The C++ layer is off the paths that must be fast.
            flags.extend(words(&[if cpp { "-Os" } else { "-O2" }, "-D_LIBCPP_REMOVE_TRANSITIVE_INCLUDES"]));
            flags.extend(self.includes_from("".as_ref()));
            units.push(Unit::new(&self.folder, name.as_ref(), &flags));
        }
        let objects = Objects::open(kept.join("c-runtime"), compiler)?.compile(&units)?;
        Ok([objects, ready].concat())
    }

    fn is_needed(&self, name: &str, compiler: &Compiler, cpp: bool) -> bool {
        let folders = [
            ("runtime/cpp/standard/", self.smp.is_some()),
            ("runtime/cpp/", cpp),
            ("runtime/hosted/", self.hosted),
            ("runtime/", true),
            ("unwinding/", compiler.unwinds),
        ];
        folders.into_iter().find(|(folder, _)| name.starts_with(folder)).is_some_and(|(_, needed)| needed)
    }
}
