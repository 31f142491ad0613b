//! `smpw new`

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use smpw::{Error, Opener};
use smpw_codegen::{Api, Change, Choices, LANGUAGES, Language, Outcome, plan::Plan};

use crate::{Status, console::Console, flags::choice};

const APIS: [(&str, Api); 3] = [("2020", Api::Standard(2020)), ("2025", Api::Standard(2025)), ("none", Api::Pending)];

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw new demo
  smpw new heater --lang cpp
  smpw new twin --from catalogues/demo.smpcat

`smpw inspect --catalogue` writes a catalogue, if you have none to try.")]
pub struct Arguments {
    /// The package's folder, whose name it takes
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The language to write the models in [default: that of the package, or rust]
    #[arg(long = "lang", value_name = "LANGUAGE", value_parser = languages(), ignore_case = true)]
    language: Option<&'static dyn Language>,
    /// For C++: the issue of the standard whose API it has, or none for the API without exceptions [default: 2025]
    #[arg(long, value_name = "ISSUE", value_parser = choice(APIS))]
    smp: Option<Api>,
    /// Implement the types of this catalogue or package document; doing so again keeps your code
    #[arg(long, value_name = "CATALOGUE", num_args = 1..)]
    from: Vec<PathBuf>,
    /// Look in this folder too for linked catalogues
    #[arg(short = 'I', long, value_name = "DIR", requires = "from")]
    include: Vec<PathBuf>,
}

/// Each language by its name, and C++ by its own too.
fn languages() -> impl TypedValueParser<Value = &'static dyn Language> {
    let spellings = |language: &dyn Language| {
        PossibleValue::new(language.name()).aliases((language.name() == "cpp").then_some("c++"))
    };
    PossibleValuesParser::new(LANGUAGES.iter().map(|language| spellings(*language))).try_map(move |given| {
        LANGUAGES.iter().copied().find(|language| spellings(*language).matches(&given, true)).ok_or("unknown")
    })
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        let choices = Choices { language: self.language, api: self.smp };
        let outcome = if self.from.is_empty() {
            smpw_codegen::start(&self.folder, choices)
        } else {
            smpw_codegen::generate(&self.folder, choices, &self.plan(console)?)
        };
        let Outcome { changes, warnings } = outcome.map_err(|error| Error::from(*error))?;
        console.findings(&warnings);
        for (file, change) in &changes {
            match change {
                Change::Created => tracing::info!("created {}", file.display()),
                Change::Replaced => tracing::info!("replaced {}", file.display()),
                Change::Extended(added) => tracing::info!("added to {}: {added}", file.display()),
            }
        }
        let name = self.folder.to_string_lossy();
        let folder = shlex::try_quote(&name).unwrap_or_default();
        match (changes.is_empty(), self.from.is_empty()) {
            (true, _) => tracing::info!("{folder} is up to date"),
            (_, true) => tracing::info!("next: smpw build {folder} && smpw run {folder}"),
            (_, false) => tracing::info!("next: fill in the behaviour, and smpw build {folder}"),
        }
        Ok(Status::Success)
    }

    fn plan(&self, console: &Console) -> smpw::Result<Plan> {
        let opener = self.include.iter().fold(Opener::new(), Opener::include);
        let (documents, inputs, mut findings) = opener.documents(&self.from)?;
        let Some(plan) = Plan::new(&documents, &inputs, &mut findings) else { return Err(Error::Input(findings)) };
        console.findings(&findings);
        Ok(plan)
    }
}
