//! A campaign as bytes, for a worker that shares no disk.
//!
//! They are one line of JSON, then the scenario's files, then the breakpoint.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use smpw_smdl::{Diagnostic, Source, Text};
use smpw_types::Duration;

use super::{Campaign, Terms, design::Factor};
use crate::{Assignment, Opener, Result, Scenario, scenario::Snapshot};

/// Both ends must run the same release, so its version is that of the format.
pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
struct Head {
    version: String,
    settings: String,
    inputs: Vec<String>,
    include: Vec<String>,
    /// Their names and sizes.
    files: Vec<(String, usize)>,
    terms: Plain,
}

/// [`Terms`] without their places and their breakpoint.
#[derive(Serialize, Deserialize)]
pub(super) struct Plain {
    duration: Option<i64>,
    set: Vec<(String, String)>,
    cases: Option<String>,
    grid: Vec<(String, Vec<String>)>,
    random: Vec<(String, String)>,
    samples: u64,
    seed: u64,
    measure: Vec<String>,
    every: Option<i64>,
    timeout: Option<i64>,
}

impl Plain {
    pub fn of(terms: &Terms) -> Self {
        let pairs = |all: &[Assignment]| all.iter().map(|one| (one.path.to_string(), one.value.to_string())).collect();
        let strings = |all: &[Text]| all.iter().map(Text::to_string).collect();
        Self {
            duration: terms.duration.map(Duration::nanos),
            set: pairs(&terms.set),
            cases: terms.cases.as_ref().map(|source| source.text().to_owned()),
            grid: terms.grid.iter().map(|factor| (factor.path.to_string(), strings(&factor.values))).collect(),
            random: pairs(&terms.random),
            samples: terms.samples,
            seed: terms.seed,
            measure: strings(&terms.measure),
            every: terms.every.map(Duration::nanos),
            timeout: terms.timeout.map(Duration::nanos),
        }
    }

    fn into_terms(self, breakpoint: &[u8]) -> Terms {
        let pair = |(path, value): (String, String)| Assignment { path: path.into(), value: value.into() };
        let texts = |all: Vec<String>| all.into_iter().map(Text::from).collect();
        Terms {
            duration: self.duration.map(Duration::from_nanos),
            breakpoint: (!breakpoint.is_empty()).then(|| breakpoint.into()),
            set: self.set.into_iter().map(pair).collect(),
            cases: self.cases.map(|text| Source::new("cases", text)),
            grid: self.grid.into_iter().map(|(path, all)| Factor { path: path.into(), values: texts(all) }).collect(),
            random: self.random.into_iter().map(pair).collect(),
            samples: self.samples,
            seed: self.seed,
            measure: texts(self.measure),
            every: self.every.map(Duration::from_nanos),
            timeout: self.timeout.map(Duration::from_nanos),
        }
    }
}

/// A digest of what the packages are allowed, which results may depend on.
pub(super) fn settings(scenario: &Scenario) -> String {
    let mut digest = Sha256::new();
    for package in scenario.packages() {
        let mut settings = package.settings().clone();
        settings.sandbox.cache = None;
        digest.update(format!("{:?}{:?}", settings.policy, settings.sandbox));
    }
    format!("{:x}", digest.finalize())
}

impl Campaign {
    /// The campaign with every file that its scenario has read. One that grants folders cannot be packed.
    #[doc(hidden)]
    pub fn pack(&self) -> Result<Vec<u8>> {
        if let Some(package) = self.scenario.packages().iter().find(|it| !it.settings().sandbox.folders.is_empty()) {
            let message = format!("`{}` is granted folders, which cannot be sent to workers", package.file());
            return Err(Diagnostic::error(message).into());
        }
        let Snapshot { inputs, include, files } = self.scenario.snapshot();
        let sizes = files.iter().map(|(name, bytes)| (name.clone(), bytes.len())).collect();
        let (version, settings, terms) = (VERSION.to_owned(), settings(&self.scenario), Plain::of(&self.terms));
        let mut packed = json(&Head { version, settings, inputs, include, files: sizes, terms });
        packed.push(b'\n');
        files.iter().for_each(|(_, bytes)| packed.extend_from_slice(bytes));
        packed.extend_from_slice(self.terms.breakpoint.as_deref().unwrap_or_default());
        Ok(packed)
    }

    /// Makes a packed campaign again, and reads no file for it. The opener must change what the sender's did.
    #[doc(hidden)]
    pub fn unpack(opener: &Opener, packed: &[u8]) -> Result<Self> {
        let foreign =
            || Diagnostic::error(format_args!("this is no campaign of smpw {VERSION}, which this worker runs"));
        let mut parts = packed.splitn(2, |byte| *byte == b'\n');
        let head = serde_json::from_slice::<Head>(parts.next().unwrap_or_default());
        let head = head.ok().filter(|head| head.version == VERSION).ok_or_else(foreign)?;
        let mut rest = parts.next().unwrap_or_default();
        let file = |(name, size)| Some((name, rest.split_off(..size)?.to_vec().into()));
        let files = head.files.into_iter().map(file).collect::<Option<_>>().ok_or_else(foreign)?;
        let scenario = opener.open_snapshot(Snapshot { inputs: head.inputs, include: head.include, files })?;
        if settings(&scenario) != head.settings {
            return Err(Diagnostic::error("the worker's packages have other settings than the campaign's").into());
        }
        Self::on_terms(&scenario, head.terms.into_terms(rest))
    }
}

pub(super) fn json(value: &impl Serialize) -> Vec<u8> {
    // Strings, numbers and lists always have a form in JSON.
    serde_json::to_vec(value).unwrap_or_default()
}
