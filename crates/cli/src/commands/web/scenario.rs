//! A scenario as the files of a site: all that it reads, and an index that the app starts from.

use std::sync::Arc;

use serde_json::json;
use smpw::{Opener, internal::Snapshot};

use super::Files;
use crate::{console::Console, inputs::Inputs};

pub const INDEX: &str = "scenario/scenario.json";

/// A file is served by its number, since its own name may lead anywhere.
pub fn path_of(number: usize) -> String {
    format!("scenario/{number}.bin")
}

pub fn files(inputs: &Inputs, console: &Console) -> smpw::Result<Files> {
    let opener = inputs.opener(console)?;
    let scenario = inputs.open(&opener, console)?;
    // Documents and models name further files on the way to Standby.
    console.findings(scenario.simulation()?.warnings());
    let whole = Snapshot::of(&scenario);
    let Snapshot { inputs: names, include, files } = without_folder(&whole, &opener).unwrap_or(whole);
    // The opener has read the keys, so each is text in some encoding, and all that counts of it is ASCII.
    let ascii = |key: Vec<u8>| key.into_iter().filter(|byte| (1..0x80).contains(byte)).map(char::from).collect();
    let trust: Vec<String> = inputs.trust.iter().map(|file| ascii(std::fs::read(file).unwrap_or_default())).collect();
    let entry = |(number, (name, _)): (usize, &(String, _))| json!({ "name": name, "url": format!("{number}.bin") });
    let entries: Vec<_> = files.iter().enumerate().map(entry).collect();
    let index = json!({ "version": 1, "inputs": names, "include": include, "trust": trust, "files": entries });
    let files =
        files.into_iter().enumerate().map(|(number, (_, bytes))| (path_of(number), Arc::unwrap_or_clone(bytes)));
    Ok(files.chain([(INDEX.to_owned(), index.to_string().into_bytes())]).collect())
}

/// The same without the folder that all files are in, which is no business of the site's visitors. None if the
/// scenario would then miss a file, as one does that names its files by absolute paths.
fn without_folder(whole: &Snapshot, opener: &Opener) -> Option<Snapshot> {
    let first = &whole.files.first()?.0;
    let mut folders = first.rmatch_indices(['/', '\\']).map(|(at, _)| &first[..=at]);
    let folder = folders.find(|folder| whole.files.iter().all(|(name, _)| name.starts_with(folder)))?;
    let short = |name: &str| Some(name.trim_start_matches("./").strip_prefix(folder)?.to_owned());
    let shortened = || {
        Some(Snapshot {
            inputs: whole.inputs.iter().map(|name| short(name)).collect::<Option<_>>()?,
            include: whole.include.iter().filter_map(|name| short(name)).collect(),
            files: whole
                .files
                .iter()
                .map(|(name, bytes)| Some((short(name)?, bytes.clone())))
                .collect::<Option<_>>()?,
        })
    };
    shortened()?.open(&opener.clone().log(|_| {})).and_then(|scenario| scenario.simulation()).ok()?;
    shortened()
}
