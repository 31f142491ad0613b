//! The logger (5.3.1).

use std::collections::{BTreeMap, HashMap};

use smpw_types::{LogKind, ObjectId};

use super::Simulator;
use crate::state::{Notice, Quota, State};
use crate::{LogRecord, Result};

/// Longer messages are cut off.
const MAX_MESSAGE: usize = 16 << 10;
/// What a message counts for besides its text, so that empty ones are limited too.
const MESSAGE_COST: u64 = 64;

pub(crate) struct Logger {
    pub names: BTreeMap<LogKind, String>,
    by_name: HashMap<String, LogKind>,
    /// No kind below this is free.
    next: u32,
    /// A bit for each predefined kind that is dropped.
    muted: u32,
}

impl Logger {
    pub fn new(muted: &[LogKind]) -> Self {
        let mut logger = Self { names: BTreeMap::new(), by_name: HashMap::new(), next: 0, muted: mask(muted) };
        logger.reset([]);
        logger
    }

    /// Starts again with the predefined kinds and these.
    pub fn reset(&mut self, kinds: impl IntoIterator<Item = (LogKind, String)>) {
        let predefined = (0..).map(LogKind).zip(LogKind::PREDEFINED.iter().map(|name| (*name).to_owned()));
        self.names = kinds.into_iter().chain(predefined).collect();
        self.by_name = self.names.iter().map(|(kind, name)| (name.clone(), *kind)).collect();
        self.next = 0;
    }

    /// A bit for each kind that models need not send. Only Debug can be one: the others count against `log_bytes`
    /// even if they are muted, so that muting decides no outcome.
    pub fn ignored(&self) -> u32 {
        self.muted & 1 << LogKind::DEBUG.0
    }

    #[inline]
    fn is_muted(&self, kind: LogKind) -> bool {
        self.muted.checked_shr(kind.0).is_some_and(|bits| bits & 1 == 1)
    }
}

fn mask(kinds: &[LogKind]) -> u32 {
    kinds.iter().filter(|kind| **kind <= LogKind::DEBUG).fold(0, |mask, kind| mask | 1 << kind.0)
}

pub(crate) fn shorten(text: &str) -> &str {
    &text[..text.floor_char_boundary(MAX_MESSAGE)]
}

impl State {
    fn add_log_kind(&mut self, kind: LogKind, name: String) -> Result<()> {
        self.charge(Quota::Names, 1)?;
        self.charge(Quota::TextBytes, name.len() as u64)?;
        self.logger.by_name.entry(name.clone()).or_insert(kind);
        self.logger.names.insert(kind, name);
        Ok(())
    }

    /// Counts a message against the caller's allowance, and says whether to write it. Debug messages are mostly
    /// muted and never sent, so too many of them must not be a fault.
    fn admit_log(&mut self, kind: LogKind, message: &str) -> Result<bool> {
        let now = self.scheduler.now();
        let bytes = message.len() as u64 + MESSAGE_COST;
        let muted = self.logger.is_muted(kind);
        match self.caller() {
            Some(package) if kind == LogKind::DEBUG => Ok(!muted && package.has_room_to_log(bytes, now)),
            Some(package) => package.charge_log(bytes, now).map(|()| !muted),
            None => Ok(!muted),
        }
    }
}

impl Simulator {
    /// `QueryLogMessageKind` (5.3.1c).
    pub fn query_log_kind(&self, name: &str) -> Result<LogKind> {
        let mut state = self.st();
        if let Some(known) = state.logger.by_name.get(name) {
            return Ok(*known);
        }
        while state.logger.names.contains_key(&LogKind(state.logger.next)) {
            state.logger.next += 1;
        }
        let kind = LogKind(state.logger.next);
        state.add_log_kind(kind, name.to_owned())?;
        Ok(kind)
    }

    /// Whether a message of this kind has no effect at all, so that an engine need not read it.
    #[inline]
    #[doc(hidden)]
    pub fn is_muted(&self, kind: LogKind) -> bool {
        kind == LogKind::DEBUG && self.st().logger.is_muted(kind)
    }

    /// Drops messages of these predefined kinds from now on, and no others.
    pub fn mute(&self, kinds: &[LogKind]) {
        let mut state = self.st();
        state.logger.muted = mask(kinds);
        let muted = state.logger.ignored();
        for sandbox in state.slots.ids() {
            state.notify_fast_path(sandbox, Notice::Enable { muted });
        }
    }

    /// `Log` (5.3.1f). A sender that is the simulator, or that the caller may not use, stands for the calling package.
    pub fn log(&self, sender: ObjectId, message: &str, kind: LogKind) -> Result<()> {
        let (mut state, message) = (self.st(), shorten(message));
        if !state.admit_log(kind, message)? {
            return Ok(());
        }
        let sender = Some(sender).filter(|sender| *sender != ObjectId::SIMULATOR && state.reach(*sender).is_ok());
        let package = state.caller().map_or_else(|| "/".to_owned(), |package| package.info.name.clone());
        if !state.logger.names.contains_key(&kind) {
            let name = sender.map_or_else(|| package.clone(), |sender| state.tree.name(sender));
            state.add_log_kind(kind, format!("{} {name} undefined log message kind", kind.0))?;
        }
        let sender = sender.map_or(package, |sender| state.tree.path(sender));
        drop(state);
        self.write_log(&sender, kind, message);
        Ok(())
    }

    /// Logs on the simulator's own behalf.
    pub(crate) fn report(&self, about: ObjectId, kind: LogKind, message: &str) {
        if !self.st().logger.is_muted(kind) {
            let sender = self.st().tree.path(about);
            self.write_log(&sender, kind, shorten(message));
        }
    }

    fn write_log(&self, sender: &str, kind: LogKind, message: &str) {
        let state = self.st();
        let (time, kind_name) = (state.now(), state.logger.names.get(&kind).cloned().unwrap_or_default());
        drop(state);
        self.environment.log(&LogRecord { time, sender, kind, kind_name: &kind_name, message });
    }
}
