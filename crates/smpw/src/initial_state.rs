//! Where a run starts: at a breakpoint, if there is one, and then with some values set.
//!
//! Without a breakpoint, fields are set twice: before Configure, for the models that read a parameter only once, and
//! again after Connect, for those that give a field its first value themselves.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use smpw_kernel::Simulator;
use smpw_smdl::{Diagnostic, Diagnostics, Text};
use smpw_types::{ComponentState, ObjectId, ObjectKind};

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
#[non_exhaustive]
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
#[non_exhaustive]
pub struct InitialState {
    /// The breakpoint.
    pub restore: Option<Restore>,
    /// The values to set after it, in order.
    pub set: Vec<Assignment>,
}

impl InitialState {
    /// This one with what a caller has given, whose values are set last.
    pub(crate) fn overlaid(self, given: Self) -> Self {
        if given.restore.is_some() {
            // The breakpoint holds what has become of the earlier values, and they would undo that.
            return given;
        }
        Self { restore: self.restore, set: [self.set, given.set].concat() }
    }

    /// The values that models are to find in their Configure. After a restore they would be gone.
    pub(crate) fn early(&self) -> &[Assignment] {
        if self.restore.is_some() { &[] } else { &self.set }
    }

    /// Restores a simulation that has been connected, and sets the values.
    pub(crate) fn apply(&self, simulation: &mut Simulation) -> Result<()> {
        self.restore.iter().try_for_each(|restore| restore.apply(simulation))?;
        assign(simulation, &self.set)
    }

    /// Warns of the values that links will overwrite.
    pub(crate) fn warnings(&self, simulation: &Simulation) -> Vec<Diagnostic> {
        overwritten(simulation, self.set.iter().map(|assignment| &assignment.path))
    }
}

/// Sets the fields of the components that are about to be configured. Properties and failures run a model's code, so
/// they wait for [`assign`], which also reports what is wrong.
pub(crate) fn assign_early(simulation: &Simulation, assignments: &[Assignment]) -> smpw_kernel::Result<()> {
    for assignment in assignments {
        for object in targets(simulation, &assignment.path).unwrap_or_default() {
            if is_field_before_configure(simulation.simulator(), object)
                && let Err(Error::Fault(fault)) = set(simulation, object, assignment)
            {
                return Err(smpw_kernel::Error::Fault(fault));
            }
        }
    }
    Ok(())
}

fn is_field_before_configure(simulator: &Simulator, object: ObjectId) -> bool {
    let mut lineage = std::iter::successors(Some(object), |at| simulator.parent(*at).ok().flatten());
    simulator.kind(object).is_ok_and(|kind| kind == ObjectKind::Field)
        && lineage.find_map(|at| simulator.component_state(at).ok()) == Some(ComponentState::Publishing)
}

/// A warning for each path that selects an input of a link.
pub(crate) fn overwritten<'a>(simulation: &Simulation, paths: impl IntoIterator<Item = &'a Text>) -> Vec<Diagnostic> {
    let warn = |path: &Text| {
        let objects = targets(simulation, path).ok()?;
        let warning = objects.into_iter().find_map(|object| simulation.overwriting(object))?;
        Some(path.warning(warning).with_help("set what that output follows from, or remove the link"))
    };
    paths.into_iter().filter_map(warn).collect()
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
