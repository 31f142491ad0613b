//! Compares what the models publish with their catalogues and packages (5.4.1.3).

use std::collections::HashSet;

use rustc_hash::FxHashMap;
use smpw_kernel::{Factory, Result, Simulator};
use smpw_smdl::model::{FeatureKind, Kind, Link, TypeKind};
use smpw_smdl::{Diagnostic, DocumentId, Documents, FeatureRef, TypeRef, Types};
use smpw_types::{Direction, ObjectId, ObjectKind, PrimitiveKind, TypeDefinition, TypeId};

use super::Loader;
use crate::FEATURE_KINDS;

impl Loader<'_> {
    pub(super) fn check_catalogues(&mut self, inputs: &[DocumentId]) -> Result<()> {
        if !self.documents.iter().any(|(_, document)| document.kind() == Kind::Catalogue) {
            return Ok(());
        }
        let types = Types::new(self.documents);
        let mut checker = Checker { sim: self.sim, types: &types, findings: Vec::new(), compared: Default::default() };
        let given = checker.packages(self.documents, inputs);
        checker.components(&given)?;
        for (source, sink, link) in &self.run.event_links {
            let types = checker.event_type(*source).zip(checker.event_type(*sink));
            if let Some((gives, takes)) = types
                .filter(|(gives, takes)| gives != takes && (gives.uuid().is_none() || gives.uuid() != takes.uuid()))
            {
                let message = format!("`{}` emits `{gives}`, but `{}` takes `{takes}`", link.owner, link.client);
                checker.findings.push(link.client.error(message).with_clause("5.4.1.2.12e"));
            }
        }
        checker.single_casts(&self.run.event_links);
        let findings = checker.findings;
        findings.into_iter().for_each(|finding| self.report(finding));
        Ok(())
    }
}

/// The model or service of a catalogue that a factory implements.
pub(super) fn type_of<'c>(types: &'c Types, factory: &Factory) -> Option<TypeRef<'c>> {
    let mut found = types.by_uuid(factory.uuid).into_iter().chain(types.by_name(&factory.type_name));
    found.find(|ty| ty.kind.is_component())
}

/// How a published type differs from its catalogue's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Difference {
    None,
    /// In its limits or literals.
    Range,
    /// In the values that it is made of.
    Form,
}

struct Checker<'c> {
    sim: &'c Simulator,
    types: &'c Types<'c>,
    findings: Vec<Diagnostic>,
    compared: FxHashMap<(usize, TypeId), Difference>,
}

impl<'c> Checker<'c> {
    fn type_of(&self, factory: &Factory) -> Option<TypeRef<'c>> {
        type_of(self.types, factory)
    }

    /// What a catalogue says of a published feature.
    fn declaration(&self, feature: ObjectId) -> Option<FeatureRef<'c>> {
        let factory = self.sim.factory_of(self.sim.parent(feature).ok()??).ok()??;
        self.type_of(&factory)?.feature(&self.sim.name(feature).ok()?)
    }

    fn event_type(&self, feature: ObjectId) -> Option<TypeRef<'c>> {
        self.declaration(feature)?.ty()
    }

    /// Refuses a second link from a source with `Multicast="false"`.
    fn single_casts(&mut self, links: &[(ObjectId, ObjectId, Link)]) {
        let mut first = FxHashMap::default();
        for (source, sink, link) in links {
            let earlier = *first.entry(*source).or_insert(*sink);
            let is_single = |it: FeatureRef| matches!(it.kind, FeatureKind::EventSource { multicast: false, .. });
            if earlier != *sink && self.declaration(*source).is_some_and(is_single) {
                let [source, earlier] = [*source, earlier].map(|object| self.sim.path(object).unwrap_or_default());
                let error = link.client.error(format_args!("{source} takes one sink, and has {earlier} already"));
                self.findings.push(error.with_help("its catalogue gives it `Multicast=\"false\"`"));
            }
        }
    }

    /// Checks that what the packages list is loaded. Gives the catalogues that are inputs, or that those packages use.
    fn packages(&mut self, documents: &Documents, inputs: &[DocumentId]) -> HashSet<DocumentId> {
        let mut given: HashSet<_> = inputs.iter().copied().collect();
        let names: HashSet<_> = self.sim.factories().iter().map(|factory| factory.type_name.clone()).collect();
        for listed in inputs.iter().filter_map(|id| documents[*id].package()).flat_map(|one| &one.implementations) {
            let Some(ty) = self.types.resolve(&listed.ty) else { continue };
            given.extend(ty.document());
            let uuid = listed.uuid.as_ref().map(|uuid| uuid.value).or(ty.uuid());
            let loaded =
                uuid.is_some_and(|uuid| self.sim.factory(uuid).is_some()) || names.contains(&ty.qualified_name());
            if ty.kind.is_component() && !loaded {
                self.findings.push(listed.ty.place().warning(format_args!("no loaded package implements `{ty}`")));
            }
        }
        given
    }

    /// Checks the first instance of each implementation that a given catalogue should define.
    fn components(&mut self, given: &HashSet<DocumentId>) -> Result<()> {
        let sim = self.sim;
        let is_given = |ty: &TypeRef| ty.document().is_some_and(|id| given.contains(&id));
        let defined =
            sim.factories().into_iter().filter(|factory| self.type_of(factory).is_some_and(|ty| is_given(&ty)));
        // The embedder's own models share a package without belonging together.
        let loaded: HashSet<_> = sim.packages().into_iter().map(|package| package.name).collect();
        let packages: HashSet<_> = defined.filter_map(|factory| sim.package_of(factory.uuid)).collect();
        let mut seen = HashSet::new();
        for component in sim.subtree(ObjectId::SIMULATOR)? {
            let Some(factory) = sim.factory_of(component)?.filter(|factory| seen.insert(factory.uuid)) else {
                continue;
            };
            let ty = self.type_of(&factory);
            let expected =
                || sim.package_of(factory.uuid).is_some_and(|own| packages.contains(&own) && loaded.contains(&own));
            if !ty.as_ref().map_or_else(expected, is_given) {
                continue;
            }
            let mut objects = Vec::new();
            for kind in FEATURE_KINDS {
                for object in sim.children(component, kind)? {
                    objects.push((kind, sim.name(object)?, object));
                }
            }
            let declared = ty.map(TypeRef::all_features).unwrap_or_default();
            // A catalogue says that there is a failure by a field with an attribute.
            let failures: HashSet<_> = declared.iter().filter(|f| f.flag("Failure")).map(|f| f.name()).collect();
            let as_declared = |kind, name| {
                if kind == ObjectKind::Failure && failures.contains(name) { ObjectKind::Field } else { kind }
            };
            let names: Vec<_> =
                objects.iter().map(|(kind, name, _)| (as_declared(*kind, name.as_str()), name.as_str())).collect();
            self.findings.extend(self.types.check_published(factory.kind, &factory.type_name, factory.uuid, &names));

            let mut by_name = std::collections::HashMap::<_, Vec<_>>::new();
            declared.into_iter().for_each(|feature| by_name.entry(feature.name()).or_default().push(feature));
            for (kind, name, object) in &objects {
                // Of overloaded operations, one must fit.
                let mut results = Vec::new();
                for feature in by_name.get(name.as_str()).into_iter().flatten() {
                    results.extend(self.feature(*feature, *kind, *object)?.map(|result| (*feature, result)));
                }
                let Some((feature, (difference, how))) = results.into_iter().min_by_key(|(_, result)| result.0) else {
                    continue;
                };
                let message = format!("`{}` publishes the {kind} `{name}` {how}", factory.type_name);
                match difference {
                    Difference::None => {}
                    Difference::Range => self.findings.push(feature.named.name.warning(message)),
                    Difference::Form => self.findings.push(feature.named.name.error(message).with_clause("5.4.1.3f")),
                }
            }
        }
        Ok(())
    }

    /// How an object differs from a feature, if they are of one kind.
    fn feature(
        &mut self,
        feature: FeatureRef,
        kind: ObjectKind,
        object: ObjectId,
    ) -> Result<Option<(Difference, String)>> {
        let sim = self.sim;
        let unless = |same: bool, difference, how: String| (if same { Difference::None } else { difference }, how);
        Ok(Some(match (&feature.kind, kind) {
            (FeatureKind::Field { input, output, .. }, ObjectKind::Field) => {
                let field = sim.describe_field(object)?;
                let flags = (field.flags.input, field.flags.output);
                let how = format!("with Input={} and Output={}, unlike its catalogue", flags.0, flags.1);
                unless(flags == (*input, *output), Difference::Range, how).max(self.typed(feature.ty(), field.ty)?)
            }
            (FeatureKind::Property { .. }, ObjectKind::Property) => self.typed(feature.ty(), sim.type_of(object)?)?,
            (FeatureKind::Operation { parameters, .. }, ObjectKind::Operation) => {
                let (mut declared, mut published) = (parameters.iter().collect::<Vec<_>>(), sim.parameters(object)?);
                declared.sort_by_key(|parameter| parameter.direction == Direction::Return);
                published.sort_by_key(|parameter| parameter.direction == Direction::Return);
                // What a pointer leads to may be changed, so it may come back.
                let is_pointer = |ty: TypeRef| matches!(ty.kind, TypeKind::ValueReference { .. });
                let alike = declared.len() == published.len()
                    && declared.iter().zip(&published).all(|(ours, theirs)| match (ours.direction, theirs.direction) {
                        (Direction::In, Direction::InOut) => self.types.resolve(&ours.ty).is_some_and(is_pointer),
                        (ours, theirs) => ours == theirs,
                    });
                let mut worst =
                    unless(alike, Difference::Form, "with other parameters than its catalogue gives".into());
                for (declared, published) in declared.into_iter().zip(published).filter(|_| alike) {
                    let (difference, how) = self.typed(self.types.resolve(&declared.ty), published.ty)?;
                    worst = worst.max((difference, format!("{how}, for `{}`", declared.named.name)));
                }
                worst
            }
            (FeatureKind::EventSource { .. }, ObjectKind::EventSource)
            | (FeatureKind::EventSink { .. }, ObjectKind::EventSink) => {
                let (published, declared) = (sim.event_argument(object)?, feature.ty().and_then(TypeRef::inner));
                let name = |kind: Option<PrimitiveKind>| kind.map_or("no argument", PrimitiveKind::name);
                let declared = declared.and_then(TypeRef::primitive);
                let how = format!("with {}, where its catalogue has {}", name(published), name(declared));
                unless(published == declared || feature.ty().is_none(), Difference::Form, how)
            }
            (FeatureKind::Container { lower, upper, .. }, ObjectKind::Container)
            | (FeatureKind::Reference { lower, upper, .. }, ObjectKind::Reference) => {
                let bounds = sim.bounds(object)?;
                let published = (i64::from(bounds.lower), bounds.upper.map_or(-1, i64::from));
                let how = format!("with the bounds {published:?}, where its catalogue has ({lower}, {upper})");
                unless(published == (*lower, *upper), Difference::Range, how)
            }
            _ => return Ok(None),
        }))
    }

    fn typed(&mut self, declared: Option<TypeRef>, published: TypeId) -> Result<(Difference, String)> {
        let Some(declared) = declared else { return Ok((Difference::None, String::new())) };
        let (difference, name) = (self.compare(Some(declared), published)?, self.sim.type_name(published)?);
        let how = if difference == Difference::Range { "whose limits are not those of" } else { "which does not fit" };
        Ok((difference, format!("with the type `{name}`, {how} its catalogue's `{declared}`")))
    }

    /// The recursion ends with the published type, which has no cycle.
    fn compare(&mut self, declared: Option<TypeRef>, id: TypeId) -> Result<Difference> {
        // Of a type that is not a value type, such as a native one, a catalogue says nothing to compare.
        let Some(declared) = declared.filter(|ty| ty.kind.is_value()) else { return Ok(Difference::None) };
        if let Some(known) = self.compared.get(&(declared.index(), id)) {
            return Ok(*known);
        }
        let published = self.sim.describe_type(id)?;
        let range = |same| if same { Difference::None } else { Difference::Range };
        let difference = match (&declared.kind, &published.definition) {
            (TypeKind::Array { size, .. }, TypeDefinition::Array { item, count, .. })
                if size.value == i64::from(*count) =>
            {
                self.compare(declared.inner(), *item)?
            }
            (kind, TypeDefinition::Structure { .. } | TypeDefinition::Class { .. }) if kind.is_structure() => {
                let (mut fields, members) = (declared.fields(), self.sim.members(id)?);
                fields.retain(|field| !field.flag("Static"));
                let mut worst = Difference::None;
                for (field, member) in fields.iter().zip(&members) {
                    worst = worst.max(self.compare(field.ty(), member.ty)?).max(range(field.name() == member.name));
                }
                if fields.len() == members.len() { worst } else { Difference::Form }
            }
            (TypeKind::Enumeration, TypeDefinition::Enumeration { literals, .. }) => {
                let values =
                    declared.features().map(|f| if let FeatureKind::Literal { value } = f.kind { value } else { 0 });
                range(values.collect::<HashSet<_>>() == literals.iter().map(|literal| literal.value).collect())
            }
            (kind, definition) if !kind.is_simple() || declared.primitive() != definition.primitive() => {
                Difference::Form
            }
            (TypeKind::String { length }, TypeDefinition::String { length: has }) => {
                range(length.value == i64::from(*has))
            }
            (
                TypeKind::Integer { minimum: low, maximum: high, .. },
                TypeDefinition::Integer { minimum, maximum, .. },
            ) => range(low.is_none_or(|low| low == *minimum) && high.is_none_or(|high| high == *maximum)),
            (TypeKind::Float { minimum: low, maximum: high, .. }, TypeDefinition::Float { minimum, maximum, .. }) => {
                range(low.is_none_or(|low| low == *minimum) && high.is_none_or(|high| high == *maximum))
            }
            (
                TypeKind::Primitive { .. }
                | TypeKind::Integer { minimum: None, maximum: None, .. }
                | TypeKind::Float { minimum: None, maximum: None, .. },
                _,
            ) => Difference::None,
            _ => Difference::Range,
        };
        self.compared.insert((declared.index(), id), difference);
        Ok(difference)
    }
}
