//! Chooses the types of a plan, names them, and reports what does not carry over.

use std::collections::{BTreeMap, HashMap, HashSet};

use sha2::{Digest, Sha256};
use smpw_smdl::model::{Content, Named, TypeKind};
use smpw_smdl::{Diagnostic, Diagnostics, DocumentId, Documents, FeatureRef, Text, TypeRef, Types};
use smpw_types::{Uuid, printable};

use super::declared::visibility;
use super::{About, Identity, Plan};

pub(super) struct Planner<'a> {
    pub types: &'a Types<'a>,
    pub plan: Plan,
    /// The types that the package implements.
    pub own: HashSet<TypeRef<'a>>,
    /// The UUIDs that a package of SMP 2.0 gives its implementations.
    pub implementations: HashMap<TypeRef<'a>, Uuid>,
    /// Where each type stands in the list of its kind.
    pub positions: HashMap<TypeRef<'a>, usize>,
    /// The position of each field of each structure, by its name in the catalogue.
    pub members: HashMap<usize, HashMap<&'a str, usize>>,
    /// The name in the catalogue of each operation of each interface.
    pub declared: HashMap<usize, HashMap<usize, String>>,
    /// The models whose features are planned.
    pub flattened: HashSet<TypeRef<'a>>,
    pub string8: Option<usize>,
    /// The types that C++ declarations name, and that are yet to be planned.
    pub mentioned: Vec<TypeRef<'a>>,
    pub errors: Vec<Diagnostic>,
    /// The names that each remark is about, by type, so that a hundred fields make one warning.
    remarks: BTreeMap<(usize, &'static str), (TypeRef<'a>, Vec<&'a Text>)>,
    remarked: HashSet<(*const Text, &'static str)>,
    /// The remarks that belong in [`Plan::simplifications`].
    simplified: HashSet<&'static str>,
}

pub(super) fn plan(documents: &Documents, inputs: &[DocumentId], findings: &mut Diagnostics) -> Option<Plan> {
    findings.extend(smpw_smdl::validate(documents));
    let types = Types::new(documents);
    let (mut listed, mut implementations) = (Vec::new(), HashMap::new());
    for &input in inputs {
        for id in documents.members(input) {
            match &documents[id].content {
                Content::Catalogue(_) => listed.extend(types.of(id)),
                Content::Package(package) => {
                    for item in &package.implementations {
                        let Some(ty) = types.resolve(&item.ty) else { continue };
                        let uuid = item.uuid.as_ref().map(|uuid| uuid.value).filter(|uuid| !uuid.is_nil());
                        if let Some(earlier) = uuid.and_then(|uuid| implementations.insert(ty, uuid))
                            && Some(earlier) != uuid
                        {
                            let message = format!("`{ty}` has the implementation {earlier} too, which is left out");
                            let help = "a package has one implementation of a model; generate another for the other";
                            findings.push(item.ty.place().warning(message).with_help(help));
                        }
                        listed.push(ty);
                    }
                }
                // A workspace also lists what is not code.
                _ if id != input => {}
                _ => {
                    let message = format!("this is {}, where a catalogue or a package is needed", documents[id].kind());
                    findings.push(documents[id].named.name.error(message));
                }
            }
        }
    }
    if findings.has_errors() {
        return None;
    }
    let mut planner = Planner {
        types: &types,
        plan: Plan::default(),
        own: listed.iter().copied().collect(),
        implementations,
        positions: HashMap::new(),
        members: HashMap::new(),
        declared: HashMap::new(),
        flattened: HashSet::new(),
        string8: None,
        mentioned: Vec::new(),
        errors: Vec::new(),
        remarks: BTreeMap::new(),
        remarked: HashSet::new(),
        simplified: HashSet::new(),
    };
    let mut seen = HashSet::new();
    listed.retain(|ty| seen.insert(*ty));
    for &ty in &listed {
        match ty.kind {
            TypeKind::Interface => _ = planner.interface(ty),
            TypeKind::Model | TypeKind::Service => planner.implement(ty),
            TypeKind::Native { .. } | TypeKind::ValueReference { .. } => {
                planner.remark(ty, &ty.get().named, "no type is generated for a native type or a pointer");
            }
            _ => _ = planner.value(ty),
        }
    }
    // These wait, since the methods of a class may name that class.
    while let Some(ty) = planner.mentioned.pop() {
        match ty.kind {
            TypeKind::Interface if ty.document().is_some() => _ = planner.interface(ty),
            TypeKind::Model | TypeKind::Service => _ = planner.model(ty),
            _ => _ = planner.value(ty),
        }
    }
    planner.finish(findings)
}

impl<'a> Planner<'a> {
    /// Notes that an element of `owner` does not carry over as it is.
    pub fn remark(&mut self, owner: TypeRef<'a>, element: &'a Named, what: &'static str) {
        if self.remarked.insert((&element.name, what)) {
            self.remarks.entry((owner.index(), what)).or_insert((owner, Vec::new())).1.push(&element.name);
        }
    }

    /// The same of a feature.
    pub fn note(&mut self, feature: FeatureRef<'a>, what: &'static str) {
        self.remark(feature.owner(), &feature.get().named, what);
    }

    /// Notes a feature that only C++ in the standard's form keeps as it is.
    pub fn simplify(&mut self, feature: FeatureRef<'a>, what: &'static str) {
        self.simplified.insert(what);
        self.note(feature, what);
    }

    fn finish(mut self, findings: &mut Diagnostics) -> Option<Plan> {
        const LISTED: usize = 8;
        for ((_, what), (owner, names)) in self.remarks {
            let mut list: Vec<_> = names.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
            list.extend((names.len() > LISTED).then(|| format!("and {} more", names.len() - LISTED)));
            let itself = std::ptr::eq(names[0], &owner.get().named.name);
            let subject = if itself { format!("`{owner}`") } else { format!("{} of `{owner}`", list.join(", ")) };
            let warning = names[0].warning(format_args!("{subject}: {what}"));
            if self.simplified.contains(what) {
                self.plan.simplifications.push(warning);
            } else {
                findings.push(warning);
            }
        }
        findings.extend(self.errors);
        (!findings.has_errors()).then_some(self.plan)
    }

    pub fn identity(&self, ty: TypeRef<'a>) -> Identity {
        Identity {
            scope: ty.scope().iter().map(|name| plain(name)).collect(),
            name: plain(ty.name()),
            uuid: self.implementations.get(&ty).copied().unwrap_or_else(|| type_uuid(ty)),
            description: one_line(&ty.named.description),
        }
    }

    /// What is said of a feature of `of`, under a name that may differ from its own.
    pub fn about(&mut self, of: TypeRef<'a>, feature: FeatureRef<'a>, name: String) -> About {
        if name != feature.name() {
            self.note(feature, "a name is published once and has no brackets, so this gets a suffix such as `_2`");
        }
        let comments = feature.named.metadata.iter().filter(|it| it.kind == smpw_smdl::model::MetadataKind::Comment);
        About {
            name,
            comments: comments.map(|it| it.named.name.to_string()).collect(),
            description: one_line(&feature.named.description),
            access: visibility(feature),
            is_static: feature.flag("Static"),
            is_mutable: feature.flag("Mutable"),
            view: feature.view().unwrap_or_default(),
            inherited_from: (feature.owner() != of).then(|| feature.owner().qualified_name()),
        }
    }
}

pub(super) fn type_uuid(ty: TypeRef) -> Uuid {
    ty.uuid().unwrap_or_else(|| uuid_of(&ty.qualified_name()))
}

/// A name without the `[index]` that catalogues may add.
pub(super) fn plain(name: &str) -> String {
    name.replace('[', "_").replace(']', "")
}

pub(super) fn one_line(text: &str) -> String {
    printable(&text.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned()
}

/// A UUID of version 8 (RFC 9562) that every package derives alike from a name.
pub(super) fn uuid_of(name: &str) -> Uuid {
    let hash = Sha256::digest(format!("smpw:{name}"));
    crate::names::uuid(std::array::from_fn(|index| hash[index]), 8)
}
