//! The packages that have been loaded, and what each has used of its limits.

use super::SandboxId;
use crate::backend::{Package, PackageInfo};
use crate::{Fault, Limits, Policy, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PackageId(u32);

impl PackageId {
    /// The host's own code: the embedder, and its native models.
    pub const HOST: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The limits that count what a package holds.
#[derive(Clone, Copy)]
pub(crate) enum Quota {
    Objects,
    Links,
    Names,
    TextBytes,
    FieldBytes,
}

impl Quota {
    fn limit(self, limits: &Limits) -> (&'static str, &'static str, u64) {
        match self {
            Self::Objects => ("it has made too many objects", "objects", limits.objects),
            Self::Links => ("it holds too many links and subscriptions", "links", limits.links),
            Self::Names => ("it has named too many types, factories, events and log kinds", "names", limits.names),
            Self::TextBytes => ("it has handed over too much text", "text_bytes", limits.text_bytes),
            Self::FieldBytes => ("its fields are too large", "field_bytes", limits.field_bytes),
        }
    }
}

/// What a package holds, by [`Quota`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage([u64; 5]);

/// The events that a package has posted for the very instant it was running at.
#[derive(Default)]
struct Burst {
    instant: i64,
    count: u64,
}

/// The bytes that a package had logged at some time, beyond what the time until then had earned it.
#[derive(Default)]
struct Logged {
    time: i64,
    bytes: u64,
}

impl Logged {
    /// Says whether these bytes stay within `limit`, of which a sixteenth is earned in each second.
    fn add(&mut self, bytes: u64, now: i64, limit: u64) -> bool {
        let earned = u128::from(now.abs_diff(self.time)) * u128::from(limit) / 16_000_000_000;
        if earned > 0 {
            self.time = now;
        }
        self.bytes = u128::from(self.bytes).saturating_sub(earned) as u64 + bytes;
        self.bytes <= limit
    }
}

pub(crate) struct PackageEntry {
    pub info: PackageInfo,
    /// None for the host, and for a package that has failed to load.
    pub code: Option<Box<dyn Package>>,
    pub policy: Policy,
    /// Its first sandbox.
    pub sandbox: SandboxId,
    pub initialised: bool,
    usage: Usage,
    /// Its usage once it had been initialised and connected.
    baseline: Usage,
    burst: Burst,
    logged: Logged,
    /// What it has logged that is dropped beyond the limit, and is no fault.
    optional: Logged,
}

impl PackageEntry {
    pub fn charge(&mut self, quota: Quota, amount: u64) -> Result<()> {
        let (what, name, limit) = quota.limit(&self.policy.limits);
        let used = &mut self.usage.0[quota as usize];
        if used.saturating_add(amount) > limit {
            return Err(Fault::limit(what, name, limit).into());
        }
        *used += amount;
        Ok(())
    }

    pub fn refund(&mut self, quota: Quota, amount: u64) {
        let used = &mut self.usage.0[quota as usize];
        *used = used.saturating_sub(amount);
    }

    /// Counts events that it posts for the present instant, so that time cannot be kept from moving.
    pub fn count_burst(&mut self, count: u64, now: i64) -> Result<(), Box<Fault>> {
        if self.burst.instant != now {
            self.burst = Burst { instant: now, count: 0 };
        }
        self.burst.count += count;
        let limit = self.policy.limits.events_per_instant;
        if self.burst.count > limit {
            let what = "events keep being posted for the same instant";
            return Err(Fault::limit(what, "events_per_instant", limit).into());
        }
        Ok(())
    }

    /// Counts a message against its allowance, which fills up again with simulation time.
    pub fn charge_log(&mut self, bytes: u64, now: i64) -> Result<()> {
        let limit = self.policy.limits.log_bytes;
        if self.logged.add(bytes, now, limit) {
            return Ok(());
        }
        Err(Fault::limit("it logs too much", "log_bytes", limit).into())
    }

    /// Counts a message that may be dropped against an allowance of its own. Says whether it fits.
    pub fn has_room_to_log(&mut self, bytes: u64, now: i64) -> bool {
        let fits = self.optional.add(bytes, now, self.policy.limits.log_bytes);
        if !fits {
            self.optional.bytes -= bytes;
        }
        fits
    }

    /// Takes what it holds now as what it needs to get started.
    pub fn set_baseline(&mut self) {
        self.baseline = self.usage;
    }
}

pub(crate) struct Packages(Vec<PackageEntry>);

impl Packages {
    /// The host's package alone.
    pub fn new() -> Self {
        let mut packages = Self(Vec::new());
        let host = packages.add(None, Policy::default(), SandboxId::HOST);
        packages[host].info.name = "host".into();
        packages[host].initialised = true;
        packages
    }

    /// Until it has described itself, it is named after its origin.
    pub fn add(&mut self, code: Option<Box<dyn Package>>, policy: Policy, sandbox: SandboxId) -> PackageId {
        let name = code.as_ref().map(|code| code.origin().to_owned()).unwrap_or_default();
        self.0.push(PackageEntry {
            info: PackageInfo { name, ..PackageInfo::default() },
            code,
            policy,
            sandbox,
            initialised: false,
            usage: Usage::default(),
            baseline: Usage::default(),
            burst: Burst::default(),
            logged: Logged::default(),
            optional: Logged::default(),
        });
        PackageId(self.0.len() as u32 - 1)
    }

    /// How many have been added, with those that failed to load.
    pub fn count(&self) -> usize {
        self.0.len() - 1
    }

    pub fn loaded(&self) -> impl Iterator<Item = (PackageId, &PackageEntry)> {
        (0..).map(PackageId).zip(&self.0).filter(|(_, package)| package.code.is_some())
    }

    pub fn named(&self, name: &str) -> Option<PackageId> {
        self.loaded().find(|(_, package)| package.info.name == name).map(|(id, _)| id)
    }

    pub fn set_baselines(&mut self) {
        self.0.iter_mut().for_each(PackageEntry::set_baseline);
    }

    pub fn usage(&self) -> Vec<Usage> {
        self.0.iter().map(|package| package.usage).collect()
    }

    /// What a breakpoint holds counts against no package, so each is back at what it used to get started.
    pub fn renew_limits(&mut self) {
        for package in &mut self.0 {
            for quota in [Quota::Objects, Quota::Links, Quota::Names, Quota::TextBytes] {
                let used = &mut package.usage.0[quota as usize];
                *used = package.baseline.0[quota as usize].min(*used);
            }
            package.burst.count = 0;
            package.logged.bytes = 0;
            package.optional.bytes = 0;
        }
    }

    /// Ends a restore that renews no limits, and after which at most `links` links are held. With `renewed`, they
    /// had been renewed when it began, which is undone.
    pub fn keep_limits(&mut self, before: Vec<Usage>, renewed: bool, links: u64) {
        for (package, before) in self.0.iter_mut().zip(before) {
            let mut usage = if renewed { before } else { package.usage };
            usage.0[Quota::Links as usize] = before.0[Quota::Links as usize].min(links);
            usage.0[Quota::FieldBytes as usize] = package.usage.0[Quota::FieldBytes as usize];
            package.usage = usage;
        }
    }
}

impl std::ops::Index<PackageId> for Packages {
    type Output = PackageEntry;

    #[inline]
    fn index(&self, package: PackageId) -> &PackageEntry {
        &self.0[package.index()]
    }
}

impl std::ops::IndexMut<PackageId> for Packages {
    #[inline]
    fn index_mut(&mut self, package: PackageId) -> &mut PackageEntry {
        &mut self.0[package.index()]
    }
}
