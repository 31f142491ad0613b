//! Checks that `wit/` has only grown since each release. `docs/mapping.md` gives the rules.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use wit_parser::{Docs, PackageId, Resolve, Stability, Type, TypeDef, TypeDefKind, TypeOwner, WorldItem};

/// The major and the minor number. A patch adds nothing.
type Release = (u64, u64);

/// An interface, a type, a function, a world, or an import or an export of a world.
#[derive(Default)]
struct Item {
    /// All of it that a package depends on.
    shape: String,
    /// For an item that is declared: its `@since`, and whether it has a doc comment.
    notes: Option<(Option<Release>, bool)>,
    /// If every package that exports this must have the item: the interface or the world.
    duty_of: Option<String>,
}

struct Outline {
    release: Release,
    items: BTreeMap<String, Item>,
}

/// Compares `wit/` with the `smp.wit` of each release under `tests/frozen/`.
pub fn check(root: &Path) -> Result<()> {
    let read = |path: &Path| {
        let mut resolve = Resolve::default();
        let (package, _) = resolve.push_path(path).with_context(|| format!("cannot read {}", path.display()))?;
        Outline::of(&resolve, package)
    };
    let current = read(&root.join("wit"))?;
    for entry in root.join("tests/frozen").read_dir()? {
        let folder = entry?.path();
        if folder.file_name().is_some_and(|name| name.to_string_lossy().parse::<u32>().is_ok()) {
            let findings = current.breaches(&read(&folder.join("smp.wit"))?);
            ensure!(findings.is_empty(), "wit/ breaks the release in {}:\n{}", folder.display(), findings.join("\n"));
        }
    }
    Ok(())
}

impl Outline {
    fn of(resolve: &Resolve, package: PackageId) -> Result<Self> {
        let package = &resolve.packages[package];
        let version = package.name.version.as_ref().context("the WIT package has no version")?;
        let declared = |shape, stability: &Stability, docs: &Docs| {
            let since =
                if let Stability::Stable { since, .. } = stability { Some((since.major, since.minor)) } else { None };
            Item { shape, notes: Some((since, docs.contents.is_some())), duty_of: None }
        };
        let shape = format!("{}:{}@{}", package.name.namespace, package.name.name, version.major);
        let mut items = BTreeMap::from([("the package".to_owned(), Item { shape, ..Item::default() })]);
        let mut exported = Vec::new();
        for (name, world) in package.worlds.iter().map(|(name, id)| (name, &resolve.worlds[*id])) {
            let owner = format!("world `{name}`");
            for (side, members) in [("import", &world.imports), ("export", &world.exports)] {
                for (key, member) in members {
                    let WorldItem::Interface { id, .. } = member else {
                        anyhow::bail!("{owner} has `{}` outside any interface", resolve.name_world_key(key));
                    };
                    let duty_of = (side == "export").then(|| owner.clone());
                    exported.extend(duty_of.is_some().then_some(*id));
                    let interface = resolve.interfaces[*id].name.as_deref().unwrap_or_default();
                    items.insert(format!("{side} `{interface}` of {owner}"), Item { duty_of, ..Item::default() });
                }
            }
            items.insert(owner, declared(String::new(), &world.stability, &world.docs));
        }
        for (name, id) in &package.interfaces {
            let (interface, owner) = (&resolve.interfaces[*id], format!("interface `{name}`"));
            for (own, ty) in interface.types.iter().map(|(own, id)| (own, &resolve.types[*id])) {
                if used(resolve, ty).is_none() {
                    items.insert(
                        format!("type `{name}.{own}`"),
                        declared(definition(resolve, ty), &ty.stability, &ty.docs),
                    );
                }
            }
            for (own, function) in &interface.functions {
                let parameters =
                    list(function.params.iter().map(|it| format!("{}: {}", it.name, spell(resolve, Some(it.ty)))));
                let shape = format!("{:?}({parameters}) -> {}", function.kind, spell(resolve, function.result));
                let item = declared(shape, &function.stability, &function.docs);
                let duty_of = exported.contains(id).then(|| owner.clone());
                items.insert(format!("function `{name}.{own}`"), Item { duty_of, ..item });
            }
            items.insert(owner, declared(String::new(), &interface.stability, &interface.docs));
        }
        Ok(Self { release: (version.major, version.minor), items })
    }

    fn breaches(&self, released: &Self) -> Vec<String> {
        let gone = released.items.keys().filter(|name| !self.items.contains_key(*name));
        let mut findings: Vec<_> = gone.map(|name| format!("{name} has been removed")).collect();
        for (name, item) in &self.items {
            let old = released.items.get(name);
            match (old, &item.duty_of) {
                (Some(old), _) if old.shape != item.shape => {
                    findings.push(format!("{name} has changed from {} to {}", old.shape, item.shape));
                }
                (None, Some(owner)) if released.items.contains_key(owner) => {
                    findings.push(format!("{name} is new in {owner}, and released packages do not export it"));
                }
                _ => {}
            }
            let cause = match item.notes {
                Some((None, _)) => "has no `@since`",
                Some((Some(since), _)) if old.is_none() && since <= released.release => {
                    "is new, and needs a later `@since`"
                }
                Some((Some(since), _)) if old.is_some() && since > released.release => "is older than its `@since`",
                Some((_, false)) => "has no doc comment",
                _ => continue,
            };
            findings.push(format!("{name} {cause}"));
        }
        findings
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// The type of another interface that a `use` brings in under this one.
fn used<'r>(resolve: &'r Resolve, ty: &TypeDef) -> Option<&'r TypeDef> {
    let TypeDefKind::Type(Type::Id(id)) = ty.kind else { return None };
    Some(&resolve.types[id]).filter(|other| other.name.is_some() && other.owner != ty.owner)
}

/// A type where it is used. One that has a name is an item of its own.
fn spell(resolve: &Resolve, ty: Option<Type>) -> String {
    let id = match ty {
        Some(Type::Id(id)) => id,
        Some(primitive) => return format!("{primitive:?}").to_lowercase(),
        None => return "_".into(),
    };
    let mut ty = &resolve.types[id];
    while let Some(origin) = used(resolve, ty) {
        ty = origin;
    }
    match (&ty.name, ty.owner) {
        (Some(name), TypeOwner::Interface(owner)) => {
            format!("{}.{name}", resolve.interfaces[owner].name.as_deref().unwrap_or_default())
        }
        _ => definition(resolve, ty),
    }
}

fn definition(resolve: &Resolve, ty: &TypeDef) -> String {
    let named = |name: &str, ty| format!("{name}: {}", spell(resolve, ty));
    let parts = match &ty.kind {
        TypeDefKind::Record(it) => list(it.fields.iter().map(|field| named(&field.name, Some(field.ty)))),
        TypeDefKind::Variant(it) => list(it.cases.iter().map(|case| named(&case.name, case.ty))),
        TypeDefKind::Enum(it) => list(it.cases.iter().map(|case| case.name.clone())),
        TypeDefKind::Flags(it) => list(it.flags.iter().map(|flag| flag.name.clone())),
        TypeDefKind::Tuple(it) => list(it.types.iter().map(|item| spell(resolve, Some(*item)))),
        TypeDefKind::Result(it) => list([it.ok, it.err].into_iter().map(|side| spell(resolve, side))),
        TypeDefKind::Option(inner) | TypeDefKind::List(inner) | TypeDefKind::Type(inner) => {
            spell(resolve, Some(*inner))
        }
        // The interface has none of the other kinds. This form errs on the side of finding a change.
        other => format!("{other:?}"),
    };
    format!("{}<{parts}>", ty.kind.as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `#` stands for a doc comment and `@since(version = 1.0.0)`, and `+` for those with 1.1.0.
    const RELEASED: &str = "package a:b@1.0.0;
        # interface types { # enum mode { on, off } # record point { x: f64, y: f64 } # variant time { now, at(s64) } }
        # interface clock { use types.{point}; # get: func(at: list<point>) -> option<u32>; # stop: func(); }
        # interface model { # step: func(); }
        # world plain { import clock; export model; }";

    fn outline(text: &str) -> Outline {
        let notes = |version| format!("\n/// Text.\n@since(version = {version})");
        let (mut resolve, text) =
            (Resolve::default(), text.replace('#', &notes("1.0.0")).replace('+', &notes("1.1.0")));
        let package = resolve.push_str("test.wit", &text).unwrap();
        Outline::of(&resolve, package).unwrap()
    }

    fn findings(old: &str, new: &str) -> String {
        assert!(RELEASED.contains(old), "{old}");
        outline(&RELEASED.replace(old, new).replace("b@1.0.0", "b@1.1.0")).breaches(&outline(RELEASED)).join("\n")
    }

    #[test]
    fn the_model_interface_has_only_grown() {
        check(&crate::project::root()).unwrap();
    }

    #[test]
    fn what_breaks_a_released_package_is_found() {
        for (old, new, finding) in [
            ("# stop: func();", "", "function `clock.stop` has been removed"),
            ("y: f64", "y: f64, z: f64", "type `types.point` has changed"),
            ("x: f64, y: f64", "y: f64, x: f64", "type `types.point` has changed"),
            ("y: f64", "y: f32", "type `types.point` has changed"),
            ("on, off", "on, off, idle", "type `types.mode` has changed"),
            ("on, off", "off, on", "type `types.mode` has changed"),
            ("at(s64)", "at(u64)", "type `types.time` has changed"),
            ("option<u32>", "option<u64>", "function `clock.get` has changed"),
            ("at: list", "when: list", "function `clock.get` has changed"),
            ("{point}", "{mode as point}", "function `clock.get` has changed"),
            ("stop: func", "stop: async func", "function `clock.stop` has changed"),
            ("import clock;", "import types;", "import `clock` of world `plain` has been removed"),
            ("# step: func();", "# step: func(); + leap: func();", "function `model.leap` is new in interface `model`"),
            (
                "export model; }",
                "export model; export more; } + interface more {}",
                "export `more` of world `plain` is new",
            ),
            ("b@1.0.0", "b@2.0.0", "the package has changed"),
        ] {
            let found = findings(old, new);
            assert!(found.starts_with(finding) && found.lines().count() == 1, "{new}: {found}");
        }
    }

    #[test]
    fn an_addition_passes_only_with_a_later_since() {
        let added = |notes| findings("# stop", &format!("{notes} start: func(); # stop"));
        assert_eq!(added("+"), "");
        assert_eq!(added("#"), "function `clock.start` is new, and needs a later `@since`");
        assert_eq!(added("\n/// Text.\n"), "function `clock.start` has no `@since`");
        assert_eq!(added("@since(version = 1.1.0)"), "function `clock.start` has no doc comment");
        assert_eq!(findings("# stop", "+ stop"), "function `clock.stop` is older than its `@since`");
        let more = "+ interface more { + leap: func(); } + world wide { include plain; export more; } # world plain";
        assert_eq!(findings("# world plain", more), "");
    }
}
