//! Where a run starts: at a breakpoint, if there is one, and then with some values set.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use smpw_smdl::{Diagnostics, Text};
use smpw_types::ObjectId;

use crate::{
    Error, Result, Simulation,
    error::{note, warnings_only},
    read_breakpoint,
};

/// A value for what a path selects. A [`Text`] knows where it was written, so that an error can point there.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The path, which may hold wildcards.
    pub path: Text,
    /// The value, in the form that values print in.
    pub value: Text,
}

impl Assignment {
    /// Splits `PATH=VALUE`, so a line of `--print` can be set again.
    pub fn parse(text: &Text) -> Option<Self> {
        let (path, value) = text.split_once('=').filter(|(path, _)| !path.trim().is_empty())?;
        Some(Self { path: text.with(path.trim()), value: text.with(value.trim()) })
    }
}

/// A breakpoint to start from.
#[derive(Clone, Debug)]
pub enum Restore {
    /// Its file.
    File(PathBuf),
    /// What that holds.
    Bytes(Arc<[u8]>),
}

impl Restore {
    pub(crate) fn file(&self) -> Option<&Path> {
        if let Self::File(file) = self { Some(file) } else { None }
    }

    pub(crate) fn bytes(&self) -> Result<Arc<[u8]>> {
        match self {
            Self::File(file) => read_breakpoint(file).map(Arc::from),
            Self::Bytes(bytes) => Ok(bytes.clone()),
        }
    }

    pub(crate) fn apply(&self, simulation: &mut Simulation) -> Result<()> {
        match self {
            Self::File(file) => simulation.restore_file(file),
            Self::Bytes(bytes) => simulation.restore(bytes),
        }
    }
}

/// `--restore` and `--set`.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// The breakpoint.
    pub restore: Option<Restore>,
    /// The values to set after it, in order.
    pub set: Vec<Assignment>,
}

impl Start {
    /// This one with what a caller has given, whose values are set last.
    pub(crate) fn overlaid(self, given: Self) -> Self {
        if given.restore.is_some() {
            // The breakpoint holds what has become of the earlier values, and they would undo that.
            return given;
        }
        Self { restore: self.restore, set: [self.set, given.set].concat() }
    }

    pub(crate) fn apply(&self, simulation: &mut Simulation) -> Result<()> {
        self.restore.iter().try_for_each(|restore| restore.apply(simulation))?;
        assign(simulation, &self.set)
    }
}

/// Sets values in order. The error names all that are wrong.
pub(crate) fn assign(simulation: &Simulation, assignments: &[Assignment]) -> Result<()> {
    let mut findings = Diagnostics::new();
    for assignment @ Assignment { path, .. } in assignments {
        let all =
            targets(simulation, path).map_err(|error| error.during(format_args!("cannot set `{path}`"), path.place()));
        let set = all.and_then(|all| all.into_iter().try_for_each(|object| set(simulation, object, assignment)));
        note(&mut findings, set)?;
    }
    warnings_only(findings).map(drop)
}

fn set(simulation: &Simulation, object: ObjectId, Assignment { path, value }: &Assignment) -> Result<()> {
    let simulator = simulation.simulator();
    let set = || simulator.set(object, simulator.parse_value(simulator.type_of(object)?, value)?);
    set().map_err(|error| {
        let own = simulator.path(object).unwrap_or_else(|_| path.to_string());
        let named = if path.contains('*') { &own } else { path.as_str() };
        let error = Error::from(error).without_start(&format!("{own}: "));
        error.during(format_args!("cannot set `{named}`"), value.place())
    })
}

/// Without a wildcard, a model does not stand for its fields: setting them all is more likely a slip.
pub(crate) fn targets(simulation: &Simulation, path: &str) -> Result<Vec<ObjectId>> {
    if path.contains('*') { simulation.select(path) } else { Ok(vec![simulation.find(path)?]) }
}
