//! The resolver (5.3.5): from paths to objects.

use smpw_types::path::{self, Step};
use smpw_types::suggest::closest;
use smpw_types::{Exception, ExceptionKind, FieldFlags, ObjectId, ObjectKind, TypeDefinition};

use super::Simulator;
use crate::backend::Slice;
use crate::state::{Quota, State};
use crate::tree::{Body, ChildKey, Field, Node, Place, Role};
use crate::{Error, PathError, Result};

/// Where a path broke off, and whether at its last step.
struct DeadEnd<'a> {
    at: ObjectId,
    step: Step<'a>,
    last: bool,
}

impl State {
    pub(super) fn member_named(&self, holder: ObjectId, name: &str) -> Option<ObjectId> {
        let (entry, name) = (self.tree.holder(holder).ok()?, self.tree.symbols.find(name)?);
        if entry.reference.is_some() {
            return entry.members.iter().copied().find(|member| self.tree[*member].name == name);
        }
        let child = self.tree.child(self.tree[holder].parent, ChildKey::Name(name))?;
        (self.tree.component(child).ok()?.container == Some(holder)).then_some(child)
    }

    /// The child that a path means by this name. A container or a reference yields to any other.
    pub(crate) fn child_named(&mut self, parent: ObjectId, name: &str) -> Result<Option<ObjectId>> {
        match &self.tree[parent].body {
            Body::Holder(_) => Ok(self.member_named(parent, name)),
            Body::Field(field) => {
                if let Some(known) = self.tree.named(parent, name) {
                    return Ok(Some(known));
                }
                let index = self.types[field.ty].members.iter().position(|(member, _)| member.name == name);
                index.map(|index| self.part(parent, index as u32)).transpose()
            }
            _ => Ok(self.tree.symbols.find(name).and_then(|name| {
                [ChildKey::Name, ChildKey::Container, ChildKey::Reference]
                    .into_iter()
                    .find_map(|key| self.tree.child(parent, key(name)))
            })),
        }
    }

    /// The item or member of a field at this index, which gets its node now if it has none.
    pub(crate) fn part(&mut self, parent: ObjectId, index: u32) -> Result<ObjectId> {
        let (node, field) = (self.reach(parent)?, self.tree.field(parent)?);
        let (owner, package, outer) = (node.owner, node.package, field.flags);
        let (mut name, mut description, mut unit, place) = (node.name, node.description, field.unit, field.place);
        let (role, ty, offset, flags) = match *self.types.definition(field.ty) {
            TypeDefinition::Array { item, count, .. } if index < count => {
                (Role::Item(index), item, index * self.types.size(item), outer)
            }
            _ => {
                let (member, offset) = self.types[field.ty]
                    .members
                    .get(index as usize)
                    .ok_or_else(|| self.bad_index(parent, index.into()))?;
                let symbols = &mut self.tree.symbols;
                (name, description) = (symbols.intern(&member.name), symbols.intern(&member.description));
                if !member.unit.is_empty() {
                    unit = symbols.intern(&member.unit);
                }
                let FieldFlags { view, state, input, output } = member.flags;
                let flags = FieldFlags {
                    view: view.min(outer.view),
                    state: state && outer.state,
                    input: input || outer.input,
                    output: output || outer.output,
                };
                (Role::Member, member.ty, *offset, flags)
            }
        };
        let key = if role == Role::Member { ChildKey::Name(name) } else { ChildKey::Item(index) };
        if let Some(known) = self.tree.child(parent, key) {
            return Ok(known);
        }
        self.charge(Quota::Objects, 1)?;
        let slice = Slice { offset: place.slice.offset + offset, size: self.types.size(ty), ..place.slice };
        let field = Field::new(Place { slice, ..place }, ty, flags, unit, role);
        let part =
            self.tree.push(Node { name, description, parent, owner, package, body: Body::Field(Box::new(field)) });
        self.tree.attach(part);
        Ok(part)
    }

    pub(super) fn bad_index(&self, array: ObjectId, index: u64) -> Exception {
        ExceptionKind::InvalidArrayIndex.with(format!("{} has no item {index}", self.tree.path(array))).sent_by(array)
    }

    /// All items or members of a field.
    pub(super) fn parts(&mut self, field: ObjectId) -> Result<Vec<ObjectId>> {
        let ty = self.tree.field(field)?.ty;
        let count = match self.types.definition(ty) {
            TypeDefinition::Array { count, .. } => *count,
            _ => self.types[ty].members.len() as u32,
        };
        (0..count).map(|index| self.part(field, index)).collect()
    }

    pub(crate) fn item_count(&self, field: ObjectId) -> Option<u32> {
        match self.types.definition(self.tree.field(field).ok()?.ty) {
            TypeDefinition::Array { count, .. } => Some(*count),
            _ => None,
        }
    }

    fn walk<'a>(&mut self, from: ObjectId, steps: &[Step<'a>]) -> Result<Result<ObjectId, DeadEnd<'a>>> {
        let (mut at, mut descended) = (from, false);
        for (index, &step) in steps.iter().enumerate() {
            let next = match step {
                Step::Root => Some(ObjectId::SIMULATOR),
                // Going down and up again would tell a confined package which of the others exist.
                Step::Parent if descended && self.see(at).is_err() => None,
                Step::Parent => {
                    Some(self.tree[at].parent).filter(|parent| at != ObjectId::SIMULATOR && self.tree.exists(*parent))
                }
                Step::Child(_) | Step::Index(_) if self.tree.field(at).is_ok() && self.reach(at).is_err() => None,
                Step::Child(name) => self.child_named(at, name)?,
                Step::Index(item) => {
                    self.item_count(at).filter(|count| item < *count).map(|_| self.part(at, item)).transpose()?
                }
            };
            descended |= matches!(step, Step::Child(_));
            let Some(next) = next else { return Ok(Err(DeadEnd { at, step, last: index + 1 == steps.len() })) };
            at = next;
        }
        Ok(Ok(at))
    }

    /// The object at a path, if the caller may know of it.
    pub(crate) fn resolve(&mut self, from: ObjectId, path: &str) -> Result<Option<ObjectId>> {
        let Ok(steps) = path::parse(path) else { return Ok(None) };
        Ok(self.walk(from, &steps)?.ok().filter(|found| self.see(*found).is_ok()))
    }

    fn explain(&self, DeadEnd { at, step, last }: DeadEnd<'_>, kinds: &[ObjectKind]) -> PathError {
        let (place, mut suggestion) = (self.describe(at), None);
        let message = match step {
            Step::Child(name) => {
                let kinds = if last { kinds } else { &[] };
                let children = self.tree.features(at).iter().copied().chain(self.tree.contained(at));
                let children =
                    children.chain(self.tree.holder(at).into_iter().flat_map(|holder| holder.members.iter().copied()));
                let names = children.filter(|child| kinds.is_empty() || kinds.contains(&self.tree.kind(*child)));
                let members = self.tree.field(at).into_iter().flat_map(|field| &self.types[field.ty].members);
                let names = names
                    .map(|child| &self.tree.symbols[self.tree[child].name])
                    .chain(members.map(|(member, _)| &*member.name));
                suggestion = closest(name, names).map(str::to_owned);
                let noun = kinds.first().map_or_else(|| "model or feature".to_owned(), ObjectKind::to_string);
                format!("no {noun} `{name}` in {}", if at == ObjectId::SIMULATOR { "the simulator" } else { &place })
            }
            Step::Index(index) => match self.item_count(at) {
                Some(count) => format!("no item {index} in {place}, which has {count}"),
                None => format!("{place} is not an array"),
            },
            Step::Parent | Step::Root => "the simulator has no parent".to_owned(),
        };
        PathError { message, suggestion }
    }
}

impl Simulator {
    /// `ResolveAbsolute` (5.3.5b).
    pub fn resolve_absolute(&self, path: &str) -> Result<Option<ObjectId>> {
        if path.starts_with('/') { self.st().resolve(ObjectId::SIMULATOR, path) } else { Ok(None) }
    }

    /// `ResolveRelative` (5.3.5c).
    pub fn resolve_relative(&self, path: &str, sender: ObjectId) -> Result<Option<ObjectId>> {
        let mut state = self.st();
        if state.see(sender).is_ok() { state.resolve(sender, path) } else { Ok(None) }
    }

    /// The object at a path from `from`, which must be of one of `kinds` if any are given.
    /// Unlike the resolver, it explains a failure and suggests a close name.
    pub fn find(&self, from: ObjectId, path: &str, kinds: &[ObjectKind]) -> Result<ObjectId, PathError> {
        let plain = |message: String| PathError { message, suggestion: None };
        let steps = path::parse(path).map_err(|error| plain(error.to_string()))?;
        let mut state = self.st();
        let walked = state.see(from).map(drop).map_err(Error::from).and_then(|()| state.walk(from, &steps));
        let found = match walked.map_err(|error| plain(error.to_string()))? {
            Ok(found) if state.see(found).is_ok() => found,
            Err(dead_end) if !state.frame().confined => return Err(state.explain(dead_end, kinds)),
            _ => return Err(plain(format!("nothing that the package may reach is at `{path}`"))),
        };
        let kind = state.tree.kind(found);
        let Some(wanted) = kinds.first().filter(|_| !kinds.contains(&kind)) else { return Ok(found) };
        // A container or a reference may share its name with what was found.
        let Node { parent, name, .. } = state.tree[found];
        let twins = [ChildKey::Container(name), ChildKey::Reference(name)]
            .into_iter()
            .filter_map(|key| state.tree.child(parent, key));
        let mut twins = twins.filter(|twin| kinds.contains(&state.tree.kind(*twin)) && state.see(*twin).is_ok());
        let article = |kind: &ObjectKind| if kind.to_string().starts_with(['e', 'o']) { "an" } else { "a" };
        twins.next().ok_or_else(|| {
            plain(format!("{} is {} {kind}, not {} {wanted}", state.tree.path(found), article(&kind), article(wanted)))
        })
    }
}
