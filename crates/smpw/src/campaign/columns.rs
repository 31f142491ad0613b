//! What the columns of a campaign's table stand for.

use std::{collections::HashSet, ops::Range};

use smpw_kernel::{Simulator, Value};
use smpw_smdl::{Diagnostic, Text};
use smpw_types::{AccessKind, AnySimple, Duration, ObjectId, ObjectKind, PrimitiveKind, TypeId};

use super::{Campaign, spreadsheet::whole};
use crate::{Column, Result, Simulation, initial_state::targets};

/// A path that the campaign varies.
#[derive(Debug)]
pub(super) struct Input {
    pub path: Text,
    /// The same from the root, unless it has a wildcard.
    pub label: String,
    /// What it selects in the specimen, with the types.
    targets: Vec<(ObjectId, TypeId)>,
    /// The type of its values, if they are simple and no literals.
    pub kind: Option<PrimitiveKind>,
    pub columns: Vec<Column>,
}

impl Input {
    pub fn new(path: &Text, specimen: &Simulation) -> Result<Self> {
        let (simulator, objects) = (specimen.simulator(), targets(specimen, path)?);
        let own = simulator.path(objects[0])?;
        if simulator.describe_property(objects[0]).is_ok_and(|(_, access)| access == AccessKind::ReadOnly) {
            return Err(Diagnostic::error(format_args!("the property {own} has no setter")).into());
        }
        let label = if path.contains('*') { path.to_string() } else { own.clone() };
        let mut columns = columns_of(specimen, objects[0])?;
        let whole = matches!(&columns[..], [only] if only.path == own && only.literals.is_empty());
        let kind = columns.first().filter(|_| whole).map(|only| only.kind);
        columns.iter_mut().for_each(|column| column.path.replace_range(..own.len(), &label));
        let targets = objects.into_iter().map(|object| Ok((object, simulator.type_of(object)?)));
        Ok(Self { path: path.clone(), label, targets: targets.collect::<Result<_>>()?, kind, columns })
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.targets.iter().map(|(object, _)| *object)
    }

    /// A value as `--set` takes it. A table gives durations in seconds, and may give an integer as `3.0` or `1e3`.
    pub fn spelt(&self, value: &Text) -> Text {
        let is_literal = matches!(&self.columns[..], [only] if !only.literals.is_empty());
        let is_whole = is_literal || self.kind.is_some_and(|kind| kind.is_integer() || kind == PrimitiveKind::Bool);
        if is_whole && let Some(integer) = whole(value) {
            return value.with(integer.to_string());
        }
        match value.parse::<f64>() {
            Ok(seconds) if self.kind == Some(PrimitiveKind::Duration) && seconds.abs() < 9e9 => {
                value.with(Duration::from_secs_f64(seconds).to_string())
            }
            _ => value.clone(),
        }
    }

    /// Refuses a value that one of the targets cannot hold.
    pub fn check(&self, simulator: &Simulator, value: &Text) -> Result<()> {
        let check = |ty| simulator.check_value(ty, &simulator.parse_value(ty, value)?);
        let checked = self.targets.iter().try_for_each(|(_, ty)| check(*ty));
        checked.map_err(|error| {
            crate::Error::from(error).during(format_args!("cannot set `{}`", self.path), value.place())
        })
    }
}

/// The columns of a field's simple parts, or that of a simple property.
fn columns_of(specimen: &Simulation, object: ObjectId) -> Result<Vec<Column>> {
    let simulator = specimen.simulator();
    let path = simulator.path(object)?;
    if simulator.kind(object)? != ObjectKind::Property {
        return specimen.columns([path]);
    }
    let ty = simulator.type_of(object)?;
    if simulator.describe_type(ty)?.definition.primitive().is_none() {
        return Err(Diagnostic::error(format_args!("the property {path} is not of a simple type")).into());
    }
    Ok(vec![Column::typed(simulator, object, ty, simulator.description(object)?, String::new())?])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Statistic {
    Final,
    Min,
    Max,
    Mean,
}

/// One number or word that the campaign takes from each case.
#[derive(Debug)]
pub(super) struct Output {
    pub statistic: Statistic,
    /// The absolute path of a simple value.
    pub path: String,
    pub column: Column,
}

impl Output {
    pub fn parse(text: &str, specimen: &Simulation) -> Result<Vec<Self>> {
        use Statistic::{Final, Max, Mean, Min};
        const NAMES: [(&str, Statistic); 4] = [("final", Final), ("min", Min), ("max", Max), ("mean", Mean)];
        let (name, pattern) = call(text).unwrap_or(("final", text));
        let unknown = || Diagnostic::error(format_args!("`{name}` is not `min`, `max`, `mean` or `final`"));
        let (_, statistic) = NAMES.into_iter().find(|(known, _)| *known == name).ok_or_else(unknown)?;
        let mut columns = Vec::new();
        if statistic == Final {
            for object in specimen.select(pattern)? {
                if specimen.simulator().describe_property(object).is_ok_and(|it| it.1 == AccessKind::WriteOnly) {
                    return Err(Diagnostic::error(format_args!("the property `{pattern}` has no getter")).into());
                }
                columns.extend(columns_of(specimen, object)?);
            }
        } else {
            columns = specimen.columns([pattern])?;
            columns.retain(|column| column.is_number() && (statistic != Mean || column.literals.is_empty()));
            if columns.is_empty() {
                return Err(
                    Diagnostic::error(format_args!("`{pattern}` selects no number to take the {name} of")).into()
                );
            }
        }
        let output = |mut column: Column| {
            let path = column.path.clone();
            if statistic != Final {
                column.path = format!("{name}({path})");
            }
            if statistic == Mean {
                column.kind = PrimitiveKind::Float64;
            }
            Self { statistic, path, column }
        };
        Ok(columns.into_iter().map(output).collect())
    }
}

/// Splits `name(arguments)`.
pub(super) fn call(text: &str) -> Option<(&str, &str)> {
    let (name, arguments) = text.trim().strip_suffix(')')?.split_once('(')?;
    let name = name.trim();
    (!name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphabetic())).then_some((name, arguments))
}

/// The columns of the table. An output that is named twice is dropped, and one that is an input too is renamed.
pub(super) fn arrange(named: bool, inputs: &[Input], outputs: &mut Vec<Output>) -> Vec<Column> {
    use PrimitiveKind::{Duration, Int64, String8};
    let mut columns = vec![own("case", Int64, "The number of the case")];
    columns.extend(named.then(|| own("name", String8, "The name of the case")));
    columns.push(own("status", String8, "How the case ended"));
    columns.extend(inputs.iter().flat_map(|input| input.columns.iter().cloned()));
    let (taken, mut seen): (HashSet<_>, _) = (columns.iter().map(|it| it.path.clone()).collect(), HashSet::new());
    outputs.retain(|output| seen.insert(output.column.path.clone()));
    for Output { column, .. } in outputs {
        if taken.contains(&column.path) {
            column.path = format!("final({})", column.path);
        }
        columns.push(column.clone());
    }
    columns.push(Column { unit: "s".into(), ..own("time", Duration, "The simulation time at which the case ended") });
    columns.push(own("message", String8, "What went wrong"));
    columns
}

fn own(name: &str, kind: PrimitiveKind, description: &str) -> Column {
    let (path, description) = (name.to_owned(), description.to_owned());
    Column { field: ObjectId::SIMULATOR, path, description, unit: String::new(), kind, literals: Vec::new() }
}

impl Campaign {
    /// Where the inputs and the outputs stand in a row.
    pub(super) fn spans(&self) -> (Range<usize>, Range<usize>) {
        let (first, end) = (2 + usize::from(self.design.is_named()), self.columns.len() - 2);
        let middle = end - self.outputs.len();
        (first..middle, middle..end)
    }
}

/// Appends the simple parts of a value, in the order of its columns.
pub(super) fn flatten(value: Value, cells: &mut Vec<Option<AnySimple>>) {
    match value {
        Value::Simple(value) => cells.push(Some(value)),
        Value::Literal(_, value) => cells.push(Some(value.into())),
        Value::Array(items) => items.into_iter().for_each(|item| flatten(item, cells)),
        Value::Structure(members) => members.into_iter().for_each(|(_, member)| flatten(member, cells)),
        _ => cells.push(None),
    }
}
