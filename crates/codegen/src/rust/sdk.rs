//! The copy of the SDK in a package, which makes up for its being in no registry.

use smpw_smdl::Source;
use toml::{Table, Value};

use crate::folder::SDK;
use crate::{Folder, Result, embedded};

const LOCK: &str = "Cargo.lock";

fn table(text: &str) -> Table {
    text.parse().expect("cargo has read the embedded file")
}

/// Brings the SDK and the locked versions of its dependencies up to date, in a package that uses the copy.
pub(super) fn refresh(folder: &mut Folder) -> Result<()> {
    if folder.read("Cargo.toml")?.is_some_and(|manifest| !manifest.contains(SDK)) {
        return Ok(());
    }
    let workspace = &table(embedded::file("Cargo.toml"))["workspace"];
    let files = ["LICENSE", "wit/", "crates/guest/", "crates/guest-macros/", "crates/types/"];
    let files = files.into_iter().flat_map(embedded::under).map(|(name, text)| {
        (name, if name.ends_with("Cargo.toml") { standalone(table(text), workspace).to_string() } else { text.into() })
    });
    // The list is a file of the copy, so that it tells when the versions have changed.
    let locked = registry_packages(table(embedded::file("guest-models/Cargo.lock")));
    let changed = folder.provide_sdk(files.chain([("versions.lock", locked.to_string())]))?;
    match folder.read(LOCK)? {
        None => folder.offer(LOCK, locked.to_string()),
        Some(text) if changed => {
            let mut lock: Table = text.parse().map_err(|cause: toml::de::Error| {
                let place = Source::new(folder.shown(LOCK), &*text).place(cause.span().unwrap_or_default());
                place.error(format_args!("this is not valid TOML: {}", cause.message()))
            })?;
            if raise(&mut lock, &locked) {
                folder.extend(LOCK, lock.to_string(), "newer versions for the SDK");
            }
        }
        Some(_) => {}
    }
    Ok(())
}

/// A crate's manifest with what it inherits written out, and without what only its tests or the simulator need.
fn standalone(mut manifest: Table, workspace: &Value) -> Table {
    let inherits = |value: &Value| value.get("workspace").is_some();
    manifest.retain(|key, _| matches!(key, "package" | "lib" | "dependencies" | "features"));
    // Cargo would look an optional dependency up, although no model turns it on.
    if let Some(Value::Table(dependencies)) = manifest.get_mut("dependencies") {
        dependencies.retain(|_, dependency| dependency.get("optional").is_none());
    }
    // Its feature stays, since the compiler would warn of code that names an unknown one.
    let features = manifest.get_mut("features").and_then(Value::as_table_mut).into_iter().flatten();
    for parts in features.filter_map(|(_, parts)| parts.as_array_mut()) {
        parts.retain(|part| !part.as_str().is_some_and(|part| part.starts_with("dep:")));
    }
    for (key, value) in manifest.get_mut("package").and_then(Value::as_table_mut).into_iter().flatten() {
        if inherits(value) {
            *value = workspace["package"][key].clone();
        }
    }
    let dependencies = manifest.get_mut("dependencies").and_then(Value::as_table_mut).into_iter().flatten();
    for (name, value) in dependencies.filter(|(_, value)| inherits(value)) {
        let mut whole = match &workspace["dependencies"][name] {
            Value::Table(whole) => whole.clone(),
            version => Table::from_iter([("version".into(), version.clone())]),
        };
        if let Some(Value::String(path)) = whole.get_mut("path") {
            path.insert_str(0, "../../");
        }
        for (key, own) in value.as_table().into_iter().flatten().filter(|(key, _)| *key != "workspace") {
            match (whole.get_mut(key), own) {
                (Some(Value::Array(features)), Value::Array(more)) => features.extend(more.iter().cloned()),
                _ => _ = whole.insert(key.clone(), own.clone()),
            }
        }
        *value = whole.into();
    }
    manifest
}

fn registry_packages(mut lock: Table) -> Table {
    if let Some(Value::Array(packages)) = lock.get_mut("package") {
        packages.retain(|package| package.get("source").is_some());
    }
    lock
}

/// What compatible versions of a package have in common: its name, its source and the leading numbers.
type Series<'a> = (&'a str, &'a str, Vec<u64>);

/// A package's series and version.
fn series(package: &Value) -> Option<(Series<'_>, Vec<u64>)> {
    let text = |key| package.get(key)?.as_str();
    let version: Vec<u64> =
        text("version")?.split(['.', '+', '-']).take(3).map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let leading = version.iter().position(|part| *part != 0).map_or(version.len(), |at| at + 1);
    Some(((text("name")?, text("source")?, version[..leading].to_vec()), version))
}

/// Raises the user's locked versions to the SDK's, and says whether any was lower. Cargo mends the rest of the file.
fn raise(lock: &mut Table, ours: &Table) -> bool {
    let (Some(Value::Array(packages)), Some(Value::Array(ours))) = (lock.get_mut("package"), ours.get("package"))
    else {
        return false;
    };
    let (mut raised, mut lacking) = (false, Vec::new());
    for package in ours {
        let Some((key, version)) = series(package) else { continue };
        match packages.iter_mut().find(|theirs| series(theirs).is_some_and(|theirs| theirs.0 == key)) {
            Some(theirs) if series(theirs).is_some_and(|theirs| theirs.1 < version) => {
                (*theirs, raised) = (package.clone(), true);
            }
            Some(_) => {}
            None => lacking.push(package.clone()),
        }
    }
    packages.extend(lacking);
    raised
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lock(packages: &[(&str, &str)]) -> Table {
        let entry =
            |(name, version): &(_, _)| format!("[[package]]\nname = '{name}'\nversion = '{version}'\nsource = 'r'\n");
        table(&packages.iter().map(entry).collect::<String>())
    }

    #[test]
    fn locked_versions_rise_and_never_fall() {
        let mut theirs = lock(&[("old", "1.9.0"), ("new", "0.3.7"), ("own", "2.0.0"), ("other", "0.1.0")]);
        let ours = lock(&[("old", "1.10.0"), ("new", "0.3.5"), ("other", "0.2.0")]);
        assert!(raise(&mut theirs, &ours));
        let expected = [("old", "1.10.0"), ("new", "0.3.7"), ("own", "2.0.0"), ("other", "0.1.0"), ("other", "0.2.0")];
        assert_eq!(theirs, lock(&expected));
        assert!(!raise(&mut theirs, &ours));
    }
}
