//! From the paths in documents to objects.
//!
//! A document does not know where it is put, and tools differ in what `/` means. So a path has several readings, and
//! the first that leads to an object of the right kind is taken.

use smpw_smdl::{Diagnostic, Text};
use smpw_types::path::{self, Step};
use smpw_types::{ObjectId, ObjectKind};

use super::templates::Arguments;
use super::{Loader, Work};

pub(super) const COMPONENT: &[ObjectKind] = &[ObjectKind::Model, ObjectKind::Service];
/// What a link base or a configuration may stand on.
pub(super) const BASE: &[ObjectKind] = &[ObjectKind::Model, ObjectKind::Service, ObjectKind::Simulator];

/// How a document's absolute paths relate to its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rebase {
    /// They start at the simulator, and the root's own name stands for the root.
    Assembly,
    /// They start at the root or else at the simulator.
    Attached,
    /// They start at the root.
    Included,
    /// The root replaces their first step.
    Task,
}

/// Where a document is applied.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub root: ObjectId,
    pub rebase: Rebase,
    /// The name that the root has in its own assembly.
    pub alias: Option<Text>,
    pub arguments: Arguments,
    /// How many components, includes or tasks lead here.
    pub depth: usize,
}

impl Scope {
    pub fn new(root: ObjectId, rebase: Rebase) -> Self {
        Self { root, rebase, alias: None, arguments: Arguments::default(), depth: 0 }
    }
}

/// Why there is no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failed {
    /// A model may yet make the object.
    NotYet,
    /// There is a finding.
    Reported,
}

/// The end of one reading.
#[derive(Clone, Copy)]
struct Reached {
    at: ObjectId,
    /// How many steps could not be taken.
    left: usize,
    /// A container that stood for the one instance in it.
    through: Option<ObjectId>,
}

fn article(kind: ObjectKind) -> &'static str {
    if kind.to_string().starts_with(['e', 'o']) { "an" } else { "a" }
}

impl Loader<'_> {
    /// The object at a path, which must be of one of `kinds`.
    pub(super) fn resolve(
        &mut self,
        scope: &Scope,
        from: ObjectId,
        path: &Text,
        kinds: &[ObjectKind],
    ) -> Result<ObjectId, Failed> {
        let path = self.fill(path, &scope.arguments).ok_or(Failed::Reported)?;
        let steps = path::parse(&path).map_err(|cause| self.failed(path.error(cause).with_clause("5.1.3")))?;
        let (found, other) = self.read(scope, from, &steps, kinds);
        if let Some(other) = other {
            let [a, b] = [found.at, other].map(|object| self.sim.path(object).unwrap_or_default());
            let error = path.error(format_args!("`{path}` could be {a} or {b}"));
            return Err(self.failed(error.with_help("give the path from the simulator's root")));
        }
        if !self.fits(found, kinds) {
            return Err(self.explain(found, &path, &steps, kinds));
        }
        if let Some(container) = found.through {
            let name = self.sim.name(container).unwrap_or_default();
            self.report(path.warning(format_args!("`{name}` is a container, so the one instance in it is taken")));
        }
        Ok(found.at)
    }

    /// The same with no finding.
    pub(super) fn peek(&self, scope: &Scope, from: ObjectId, path: &str, kinds: &[ObjectKind]) -> Option<ObjectId> {
        let (found, other) = self.read(scope, from, &path::parse(path).ok()?, kinds);
        (other.is_none() && self.fits(found, kinds)).then_some(found.at)
    }

    /// A feature of a component that exists from its creation.
    pub(super) fn feature(&mut self, component: ObjectId, name: &Text, kind: ObjectKind) -> Option<ObjectId> {
        self.sim.child(component, name, Some(kind)).ok().flatten().or_else(|| {
            let error = name.error(format_args!("no {kind} `{name}` in {}", self.describe(component)));
            let all = self.findings.wants_suggestions().then(|| self.sim.children(component, kind).ok()).flatten();
            let names: Vec<_> = all.into_iter().flatten().filter_map(|feature| self.sim.name(feature).ok()).collect();
            let error = match names.len() {
                1..=8 => error.with_help(format_args!("it has `{}`", names.join("`, `"))),
                _ => error,
            };
            self.refuse(error.suggest(name, names))
        })
    }

    /// Gives what was found or, if it may yet come, queues the work again.
    pub(super) fn or_wait<T>(
        &mut self,
        found: Result<T, Failed>,
        (scope, from): (&Scope, ObjectId),
        work: impl FnOnce() -> Work,
    ) -> Option<T> {
        if matches!(found, Err(Failed::NotYet)) {
            self.queue(scope, from, work());
        }
        found.ok()
    }

    pub(super) fn failed(&mut self, finding: Diagnostic) -> Failed {
        self.report(finding);
        Failed::Reported
    }

    fn is(&self, object: ObjectId, kinds: &[ObjectKind]) -> bool {
        self.sim.kind(object).is_ok_and(|kind| kinds.contains(&kind))
    }

    fn fits(&self, reached: Reached, kinds: &[ObjectKind]) -> bool {
        reached.left == 0 && self.is(reached.at, kinds)
    }

    /// The first reading that fits, or else the one that came furthest; and a second object if two fit equally well.
    fn read(&self, scope: &Scope, from: ObjectId, steps: &[Step], kinds: &[ObjectKind]) -> (Reached, Option<ObjectId>) {
        const TOP: ObjectId = ObjectId::SIMULATOR;
        let (absolute, root) = (steps.first() == Some(&Step::Root), scope.root);
        let steps = &steps[usize::from(absolute)..];
        if !absolute && from != root && from != TOP {
            return (self.walk(from, steps, kinds), None);
        }
        let better = |best: Reached, next: Reached| if next.left < best.left { next } else { best };
        if root == TOP || (!absolute && from == TOP) {
            let mut best = self.walk(TOP, steps, kinds);
            if self.fits(best, kinds) {
                return (best, None);
            }
            // XSMP Modeler writes paths from the root of the assembly.
            let mut found = None;
            for reached in self.run.tops.iter().map(|top| self.walk(*top, steps, kinds)) {
                match found {
                    _ if !self.fits(reached, kinds) => {
                        let nearer = !absolute && best.at == TOP && !self.is_missing(best, steps);
                        let nearer = nearer && !self.resembles_top(steps) && reached.left == best.left;
                        best = if nearer { reached } else { better(best, reached) };
                    }
                    Some(first) => return (first, Some(reached.at)),
                    None => found = Some(reached),
                }
            }
            return (found.unwrap_or(best), None);
        }

        let from_root = || Some((root, steps));
        let from_top = || (scope.rebase != Rebase::Included).then_some((TOP, steps));
        let as_root = || match steps {
            [Step::Child(_), rest @ ..] if absolute && scope.rebase == Rebase::Task => Some((root, rest)),
            [Step::Child(name), rest @ ..] if self.names_root(scope, name) => Some((root, rest)),
            _ => None,
        };
        let readings: &[&dyn Fn() -> _] = match scope.rebase {
            Rebase::Assembly | Rebase::Task if absolute => &[&as_root, &from_top, &from_root],
            _ => &[&from_root, &as_root, &from_top],
        };
        let mut best = Reached { at: root, left: usize::MAX, through: None };
        for (start, steps) in readings.iter().filter_map(|reading| reading()) {
            let reached = self.walk(start, steps, kinds);
            // A bare name in an assembly may be a service, but not some other assembly's model.
            let foreign = start == TOP && !absolute && !self.starts_at_service(steps);
            if self.fits(reached, kinds) && !foreign {
                return (reached, None);
            }
            best = if foreign { best } else { better(best, reached) };
        }
        (best, None)
    }

    fn starts_at_service(&self, steps: &[Step]) -> bool {
        matches!(steps.first(), Some(Step::Child(name)) if self.sim.service(name).is_some())
    }

    /// Whether a path seems to start with the misspelt name of a model below the simulator.
    fn resembles_top(&self, steps: &[Step]) -> bool {
        let names = self.run.tops.iter().take(16).filter_map(|top| self.sim.name(*top).ok());
        matches!(steps.first(), Some(Step::Child(name)) if smpw_types::suggest::is_slip(name, names))
    }

    fn is_missing(&self, reached: Reached, steps: &[Step]) -> bool {
        let step = steps.len().checked_sub(reached.left).and_then(|index| steps.get(index));
        matches!(step, Some(Step::Child(name)) if self.run.missing.contains(&(reached.at, (*name).to_owned())))
    }

    /// Whether a name is the root's, the one it has in its own assembly, or that of its container.
    fn names_root(&self, scope: &Scope, name: &str) -> bool {
        let is_named = |object| self.sim.name(object).is_ok_and(|own| own == name);
        scope.alias.as_deref() == Some(name)
            || is_named(scope.root)
            || self.sim.container_of(scope.root).is_ok_and(|container| container.is_some_and(is_named))
    }

    fn walk(&self, from: ObjectId, steps: &[Step], kinds: &[ObjectKind]) -> Reached {
        let mut reached = Reached { at: from, left: steps.len(), through: None };
        let take = |at, step| match step {
            Step::Root => Some(ObjectId::SIMULATOR),
            Step::Parent => self.sim.parent(at).ok()?,
            Step::Child(name) => self.sim.child(at, name, None).ok()?,
            Step::Index(index) => self.sim.item(at, index.into()).ok(),
        };
        for &step in steps {
            let next = take(reached.at, step).or_else(|| self.enter(&mut reached).and_then(|at| take(at, step)));
            let Some(next) = next else { return reached };
            (reached.at, reached.left) = (next, reached.left - 1);
        }
        if kinds.contains(&ObjectKind::Model) {
            self.enter(&mut reached);
        }
        reached
    }

    /// Goes on from a container to the one instance in it.
    fn enter(&self, reached: &mut Reached) -> Option<ObjectId> {
        let container = Some(reached.at).filter(|at| self.is(*at, &[ObjectKind::Container]))?;
        let [only] = self.sim.components(container).ok()?[..] else { return None };
        (reached.at, reached.through) = (only, Some(container));
        Some(only)
    }

    #[cold]
    fn explain(&mut self, reached: Reached, path: &Text, steps: &[Step], kinds: &[ObjectKind]) -> Failed {
        if self.run.patient {
            return Failed::NotYet;
        }
        let Reached { at, left, .. } = reached;
        if self.is_missing(reached, steps) || self.run.spoiled.contains(&at) {
            return Failed::Reported;
        }
        let (place, wanted) = (self.describe(at), kinds[0]);
        let error = match steps.get(steps.len() - left.min(steps.len())) {
            Some(Step::Child(name)) => {
                let kinds = if left == 1 { kinds } else { &[] };
                match self.findings.wants_suggestions().then(|| self.sim.find(at, name, kinds)) {
                    Some(Err(cause)) => match &cause.suggestion {
                        Some(close) => path.error(&cause).with_help(format_args!("did you mean `{close}`?")),
                        None => path.error(cause),
                    },
                    _ => path.error(format_args!("no `{name}` in {place}")),
                }
            }
            Some(Step::Index(index)) => match self.sim.item(at, (*index).into()) {
                Err(smpw_kernel::Error::Exception(cause)) => path.error(cause.message()),
                _ => path.error(format_args!("{place} has no item {index}")),
            },
            Some(Step::Parent | Step::Root) => path.error("the simulator has no parent"),
            None => match self.sim.kind(at) {
                Ok(kind) if at != ObjectId::SIMULATOR => {
                    path.error(format_args!("{place} is {} {kind}, not {} {wanted}", article(kind), article(wanted)))
                }
                _ => path.error(format_args!("`{path}` is the simulator, not {} {wanted}", article(wanted))),
            },
        };
        self.failed(error)
    }
}
