//! What `smpw new` and `smpw build` do, and what they ask of each language.

use std::path::Path;

use smpw_types::Uuid;

use crate::c_family::{Dialect, Speeds};
use crate::plan::Plan;
use crate::python::Python;
use crate::{Component, Folder, Outcome, Result, error, features};

/// Every language. The first is the default.
pub const LANGUAGES: &[&dyn Language] = &[&crate::rust::Rust, &Dialect::C, &Dialect::Cpp, &Python, &Speeds];

const BUNDLE_MANIFEST: &str = include_str!("../templates/scenario/SMP.MF");

/// A back end.
pub trait Language: Sync {
    /// Its name on the command line.
    fn name(&self) -> &'static str;

    /// Whether a folder holds a package in this language.
    fn recognises(&self, folder: &Folder) -> bool;

    /// Makes a package with one model, `NAME::Counter`, where the name is [`Folder::package`]. Its entry
    /// point `Count` adds the field `step`, at first 1, to the output `count`.
    fn start(&self, folder: &mut Folder, uuid: Uuid) -> Result<()>;

    /// Makes the package of a plan, or brings it up to date.
    fn generate(&self, folder: &mut Folder, plan: &Plan) -> Result<()>;

    /// Whether a package has all that clause 6.1 declares, so that the plan's simplifications do not concern it.
    fn keeps_declarations(&self, _folder: &Folder) -> bool {
        false
    }

    /// Brings the package's copy of the SDK up to date.
    fn refresh(&self, folder: &mut Folder) -> Result<()>;

    /// Compiles a package. That of a new one is named [`Folder::package`].
    fn build(&self, path: &Path) -> Result<Vec<Component>>;
}

/// What a user may choose of a new package.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    /// By default that of the package, or the first.
    pub language: Option<&'static dyn Language>,
    /// The API of a package in C++.
    pub api: Option<Api>,
}

/// The C++ APIs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    /// The standard's own, of the issue of this year, with exceptions.
    Standard(u16),
    /// That of a package without `smp`.
    Pending,
}

impl Choices {
    fn open(self, path: &Path) -> Result<Folder> {
        let mut folder = Folder::open(path)?;
        if self.api.is_some() && language_of(&folder).is_some() {
            let error = error(format_args!("`--smp` is for a new package, and `{}` holds one", path.display()));
            return Err(error.with_help("set `smp` in its smpw-package.toml").into());
        } else if self.api.is_some() && self.language.is_none_or(|it| it.name() != Dialect::Cpp.name()) {
            return Err(error("`--smp` chooses a C++ API, so it needs `--lang cpp`"));
        }
        if let Api::Standard(year) = self.api.unwrap_or(Api::Standard(2025)) {
            folder.smp = Some(year);
        }
        Ok(folder)
    }
}

fn language_of(folder: &Folder) -> Option<&'static dyn Language> {
    LANGUAGES.iter().copied().find(|language| language.recognises(folder))
}

/// Makes a small working model with its scenario, in a folder that has no package yet.
pub fn start(path: &Path, choices: Choices) -> Result<Outcome> {
    let mut folder = choices.open(path)?;
    if language_of(&folder).is_some() {
        let help = "choose another folder, or give `--from` to generate it again from its catalogues";
        return Err(error(format_args!("`{}` holds a package already", path.display())).with_help(help).into());
    }
    let (language, mut bytes) = (choices.language.unwrap_or(LANGUAGES[0]), [0; 16]);
    getrandom::fill(&mut bytes).map_err(|cause| error(format_args!("cannot make a UUID: {cause}")))?;
    language.start(&mut folder, crate::names::uuid(bytes, 4))?;
    for (name, template) in [
        ("smpw.toml", include_str!("../templates/scenario/smpw.toml")),
        ("demo.smpasb", include_str!("../templates/scenario/demo.smpasb")),
        ("demo.smpsed", include_str!("../templates/scenario/demo.smpsed")),
        ("SMP.MF", BUNDLE_MANIFEST),
    ] {
        folder.create(name, folder.fill(template))?;
    }
    language.refresh(&mut folder)?;
    folder.commit()
}

/// Makes the package of a plan or brings it up to date, and reports the features that have gone or changed.
pub fn generate(path: &Path, choices: Choices, plan: &Plan) -> Result<Outcome> {
    let mut folder = choices.open(path)?;
    let language = match (choices.language, language_of(&folder)) {
        (Some(wanted), Some(found)) if wanted.name() != found.name() => {
            let (path, found, wanted) = (path.display(), found.name(), wanted.name());
            return Err(error(format_args!("the package in `{path}` is in {found}, not in {wanted}")));
        }
        (_, Some(_)) if !folder.has(features::FILE) => {
            let error = error(format_args!("the package in `{}` was not made from a catalogue", path.display()));
            return Err(error
                .with_help(format_args!("choose another folder, or restore its `{}`", features::FILE))
                .into());
        }
        (wanted, found) => found.or(wanted).unwrap_or(LANGUAGES[0]),
    };
    // It is offered once, so that a user who has no use for it can delete it.
    if !folder.has(features::FILE) {
        folder.offer("SMP.MF", folder.fill(BUNDLE_MANIFEST));
    }
    if !language.keeps_declarations(&folder) {
        folder.report(&plan.simplifications);
    }
    language.generate(&mut folder, plan)?;
    features::record(&mut folder, plan)?;
    language.refresh(&mut folder)?;
    folder.commit()
}

/// Builds the package in a folder, with the SDK of this binary. A cargo workspace may give several.
pub fn build(path: &Path) -> Result<Vec<Component>> {
    let mut folder = Folder::open(path)?;
    let Some(language) = language_of(&folder) else {
        let what = if path.exists() { "holds no model package" } else { "does not exist" };
        return Err(error(format_args!("`{}` {what}", path.display())).with_help("`smpw new` makes one").into());
    };
    language.refresh(&mut folder)?;
    folder.commit()?;
    language.build(path)
}
