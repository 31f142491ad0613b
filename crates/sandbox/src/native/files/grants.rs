//! Checks the granted folders before a package is loaded.

use std::path::Path;

use crate::{LoadError, Settings, default_cache};

/// Checks that the granted folders exist, and that none lets the package write code that the host would run.
pub(crate) fn check_grants(settings: &Settings) -> Result<(), LoadError> {
    for grant in &settings.folders {
        let refuse = |cause: String| LoadError::new(format!("the granted folder {} {cause}", grant.host.display()));
        let folder = grant.host.read_dir().and_then(|_| grant.host.canonicalize());
        let folder = folder.map_err(|error| refuse(format!("cannot be opened: {error}")))?;
        let caches = [settings.cache.clone(), default_cache()];
        if let Some(cache) = caches.iter().flatten().find(|cache| grant.writable && holds(&folder, cache)) {
            let cache = cache.display();
            return Err(refuse(format!("is writable and holds the code cache {cache}; grant a narrower one")));
        }
    }
    Ok(())
}

/// Whether `folder`, which is canonical, holds the cache or any step of the way to it.
fn holds(folder: &Path, cache: &Path) -> bool {
    let cache = std::path::absolute(cache).unwrap_or_else(|_| cache.to_owned());
    cache.ancestors().filter_map(|step| step.canonicalize().ok()).any(|step| step.starts_with(folder))
}
