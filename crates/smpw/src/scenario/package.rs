//! A package of a scenario: its code, and what it is allowed.

use std::{collections::HashMap, sync::Arc};

use smpw_kernel::{Isolation, OnFault, Policy, backend};
use smpw_loader::bundle::{Trust, sha256};
use smpw_sandbox::{Code, Settings};
use smpw_smdl::{Diagnostic, Diagnostics, Files, Text};

use super::files::Sources;
use crate::{
    Result, Stopper,
    bundle::{DETACHED, Signer},
};

/// The words for `isolate` in flags, keywords and `smpw.toml`.
pub const ISOLATIONS: [(&str, Isolation); 2] = [("package", Isolation::Package), ("instance", Isolation::Instance)];
/// Those for `on_fault`.
pub const FAULT_POLICIES: [(&str, OnFault); 2] = [("stop", OnFault::Stop), ("quarantine", OnFault::Quarantine)];

/// What the word for an option stands for, if one is given.
pub fn chosen<T: Copy>(option: &str, word: Option<String>, choices: [(&str, T); 2]) -> Result<Option<T>> {
    let Some(word) = word else { return Ok(None) };
    let [(first, _), (second, _)] = choices;
    let found = choices.into_iter().find(|(name, _)| *name == word).map(|(_, choice)| Some(choice));
    found.ok_or_else(|| Diagnostic::error(format_args!("`{option}` is either \"{first}\" or \"{second}\"")).into())
}

/// All that is set for one package, as [`Opener::adjust`](crate::Opener::adjust) gets it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PackageSettings {
    /// How the simulator treats it.
    pub policy: Policy,
    /// How its sandboxes are made.
    pub sandbox: Settings,
    /// The SHA-256 that the scenario pins its file to.
    pub(super) sha256: Option<Text>,
    /// Whether the scenario says whether it is confined.
    pub(super) confinement_chosen: bool,
}

impl PackageSettings {
    /// The same for a package in a bundle, which is confined unless the user's scenario says otherwise.
    pub(super) fn bundled(&self) -> Self {
        let mut settings = Self { sha256: None, ..self.clone() };
        settings.policy.confined |= !self.confinement_chosen;
        settings
    }
}

impl Default for PackageSettings {
    fn default() -> Self {
        let mut sandbox = Settings::default();
        sandbox.cache = smpw_sandbox::default_cache();
        Self { policy: Policy::default(), sandbox, sha256: None, confinement_chosen: false }
    }
}

/// Compiled code. Clones share it.
#[derive(Clone)]
pub struct Package {
    pub(super) code: Code,
    bytes: Arc<Vec<u8>>,
    settings: PackageSettings,
    signer: Option<Signer>,
}

/// What a package or a bundle has to pass before anything reads it.
#[derive(Default)]
pub(super) struct Gate {
    trust: Trust,
    /// Whether a pin does in place of a signature. It does not where the keys come from outside the scenario.
    pins_suffice: bool,
}

impl Gate {
    /// Trusts what the opener does or, if that is nothing, the keys that the scenario lists.
    pub fn new(given: &Trust, listed: &[Text], files: &Sources, findings: &mut Diagnostics) -> Self {
        let mut gate = Self { trust: given.clone(), pins_suffice: given.is_empty() };
        for key in listed.iter().filter(|_| given.is_empty()) {
            let bytes = files.read(key).map_err(|cause| key.error(format_args!("cannot read `{key}`: {cause}")));
            match bytes {
                Ok(bytes) => findings.extend(gate.trust.add_key(key, &bytes).err().map(|cause| key.error(cause))),
                Err(error) => findings.push(error),
            }
        }
        gate
    }

    pub fn check_pin(file: &Text, bytes: &[u8], pin: Option<&Text>) -> Result<()> {
        match pin.map(|pin| (pin, sha256(bytes))) {
            Some((pin, found)) if !pin.eq_ignore_ascii_case(&found) => {
                let error = pin.error(format_args!("`{file}` is not the package that is pinned"));
                Err(error.with_help(format_args!("its SHA-256 is {found}")).into())
            }
            _ => Ok(()),
        }
    }

    pub fn admit(&self, files: &Sources, file: &Text, bytes: &[u8], pin: Option<&Text>) -> Result<Option<Signer>> {
        Self::check_pin(file, bytes, pin)?;
        let detached = files.read(&format!("{file}{DETACHED}")).ok();
        let trust = if pin.is_some() && self.pins_suffice { &Trust::default() } else { &self.trust };
        Signer::of(file, bytes, detached.as_deref(), trust).map_err(|error| error.during("refused", file.place()))
    }
}

impl Package {
    pub(super) fn compile(
        file: &Text,
        bytes: Arc<Vec<u8>>,
        settings: PackageSettings,
        signer: Option<Signer>,
    ) -> Result<Self> {
        let code = Code::compile(file.as_str(), &bytes, &settings.sandbox).map_err(|error| file.error(error))?;
        Ok(Self { code, bytes, settings, signer })
    }

    /// Of files with the same code only the first is loaded (6.2.3i), which would drop the limits of the others.
    pub(super) fn unlike_copies(packages: &[Self]) -> Vec<Diagnostic> {
        let mut firsts = HashMap::new();
        let unlike = packages.iter().filter_map(|copy| {
            let first: &Self = firsts.entry(backend::Package::digest(&copy.code)).or_insert(copy);
            let (one, other) = (&first.settings, &copy.settings);
            (one.policy != other.policy || one.sandbox != other.sandbox).then(|| {
                let message = format!("`{}` is the same code as `{}`, with other settings", copy.file(), first.file());
                Diagnostic::error(message)
                    .with_help("leave one out, or give both the same; a bundle's packages are confined by default")
            })
        });
        unlike.collect()
    }

    /// The name of its file.
    pub fn file(&self) -> &str {
        backend::Package::origin(&self.code)
    }

    /// What that file holds.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The SHA-256 of that file.
    pub fn sha256(&self) -> String {
        sha256(self.bytes())
    }

    /// What is set for it.
    pub fn settings(&self) -> &PackageSettings {
        &self.settings
    }

    /// Who has signed its file, or claims so. For a package in a bundle, see [`Scenario::bundles`](crate::Scenario::bundles).
    pub fn signer(&self) -> Option<&Signer> {
        self.signer.as_ref()
    }

    pub(super) fn loadable(&self, stopper: &Stopper) -> (Box<dyn backend::Package>, Policy) {
        (Box::new(self.code.clone().with_interrupt(&stopper.0)), self.settings.policy.clone())
    }
}

impl std::fmt::Debug for Package {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Package").field("file", &self.file()).finish_non_exhaustive()
    }
}
