//! Builds C and C++ packages, with a compiler that is found or installed.

mod build;
mod cmake;
mod compile;
mod compiler;
mod found;
mod libraries;
mod listing;
mod pinned;
mod sdk;

use std::env;
use std::path::PathBuf;

use self::compiler::Compiler;
use crate::Result;
use crate::system::apt_install;

/// Builds C and C++ packages.
///
/// A package that needs exceptions or `setjmp` is built with smpw's own compiler, unless there is a wasi-sdk that has
/// them. That compiler is installed into the user's cache on first use.
#[derive(Clone, Debug)]
pub struct Clang {
    /// The machine's own, if it has been looked for and found.
    found: Option<Compiler>,
    /// Where objects are kept, if not in each package's folder.
    objects: Option<PathBuf>,
}

impl Clang {
    /// Looks for a compiler when a package is built, and installs smpw's own if none suits. Objects are kept in
    /// `SMPW_GUEST_TARGET_DIR`, if that is set.
    pub fn on_demand() -> Self {
        let objects = env::var_os("SMPW_GUEST_TARGET_DIR").and_then(|path| std::path::absolute(path).ok());
        Self { found: None, objects }
    }

    /// Takes the wasi-sdk in `WASI_SDK_PATH` if that is set, and else the first that works of `/opt/wasi-sdk` and the
    /// clangs on the path. Objects are kept in `SMPW_GUEST_TARGET_DIR`, if that is set.
    pub fn find() -> Result<Self> {
        let found = found::any()?.ok_or_else(found::missing)?;
        Ok(Self { found: Some(found), ..Self::on_demand() })
    }

    /// Finds one, or else installs one: Debian's for root, and smpw's own for others.
    pub fn set_up() -> Result<Self> {
        let mut found = found::any()?;
        if found.is_none() && apt_install(&found::DEBIAN_PACKAGES).is_ok() {
            found = found::any()?;
        }
        Ok(Self { found: Some(found.map_or_else(pinned::set_up, Ok)?), ..Self::on_demand() })
    }

    /// Keeps objects in this folder unless `SMPW_GUEST_TARGET_DIR` names one, so that packages share the runtime's.
    #[must_use]
    pub fn building_in(mut self, folder: PathBuf) -> Self {
        self.objects.get_or_insert(folder);
        self
    }

    fn compiler(&self, must_unwind: bool) -> Result<Compiler> {
        let found = match &self.found {
            _ if must_unwind => found::unwinding()?,
            Some(found) => Some(found.clone()),
            None => found::any()?,
        };
        found.map_or_else(pinned::set_up, Ok)
    }
}
