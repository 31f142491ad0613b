//! The short form of a scenario file as the standard's XML.

use std::collections::HashSet;

use smpw_loader::Loader;
use smpw_smdl::{Diagnostic, Diagnostics, Documents};

use super::{Scenario, outcome};
use crate::{Error, Result};

/// What [`Scenario::export`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The name of each document's file, and its XML.
    pub documents: Vec<(String, String)>,
    /// What building the simulation found amiss, and what another simulator may not take.
    pub warnings: Diagnostics,
}

impl Scenario {
    /// The `[models]`, `[links]` and `[[event]]` tables of its `smpw.toml` as documents of SMP Level 2: an assembly for
    /// each model at the top, a link base and a schedule. One simulation is built, since only the models know their types.
    pub fn export(&self) -> Result<Export> {
        if self.0.composed.is_empty() {
            return Err(Diagnostic::error("the scenario has no [models], [links] or [[event]] to write as XML").into());
        }
        let simulation = self.build()?;
        let mut unused = Documents::new();
        let mut loader = Loader::new(simulation.simulator(), &self.0.sources, &mut unused);
        let spelt: Vec<_> = self.0.composed.iter().map(|it| (&it.file, loader.spell_out(&it.document))).collect();
        let warnings = outcome(Ok(()), simulation.warnings().iter().cloned().chain(loader.take_diagnostics()))?;
        let mut documents = Vec::new();
        let mut taken = HashSet::new();
        for (file, document) in spelt {
            // A bundle's scenario may have links and events too, and some file systems take `a` for `A`.
            let mut name = file.clone();
            while !taken.insert(name.to_lowercase()) {
                name = name.replacen('.', "_.", 1);
            }
            documents.push((name, smpw_smdl::write(&document).map_err(|finding| Error::from(*finding))?));
        }
        Ok(Export { documents, warnings })
    }
}
