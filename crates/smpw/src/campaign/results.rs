//! The rows of a campaign, and the files that they end in.

use std::{
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use smpw_smdl::Diagnostic;

use super::{Campaign, CaseStatus, Row, journal::Journal};
use crate::{
    Column, Result, RunSettings,
    output::AtomicFile,
    record::{draw_spread, write_table},
    run_settings::has_extension,
};

/// Gathers the rows of a [`Campaign`], in any order and from anywhere.
#[derive(Debug)]
pub struct Results {
    title: String,
    columns: Arc<[Column]>,
    /// Where the inputs and the outputs stand among the columns.
    spans: (Range<usize>, Range<usize>),
    rows: Vec<Option<Box<[u8]>>>,
    tally: [u64; CaseStatus::ALL.len()],
    out: Option<PathBuf>,
    plot: Option<PathBuf>,
    journal: Option<Journal>,
}

impl Results {
    /// Results that stay in memory.
    pub fn new(campaign: &Campaign) -> Self {
        Self {
            title: campaign.scenario.title().to_owned(),
            columns: campaign.columns.clone(),
            spans: campaign.spans(),
            rows: vec![None; campaign.count() as usize],
            tally: Default::default(),
            out: None,
            plot: None,
            journal: None,
        }
    }

    /// Results that end in a table (`.csv`, `.parquet`, or `-` for standard output) and a plot (`.html`, `.svg`).
    ///
    /// With a table's file, each row also goes to a journal beside it at once. If an interrupted run of the same
    /// campaign has left one, its rows are taken over.
    pub fn with_files(campaign: &Campaign, out: Option<&Path>, plot: Option<&Path>) -> Result<Self> {
        RunSettings::check_formats(out, plot)?;
        let is_file = |name: &&Path| *name != Path::new("-");
        for file in out.filter(is_file).into_iter().chain(plot) {
            campaign.check_output(file)?;
            // A long campaign must not end in finding that its files cannot be written.
            AtomicFile::create(file)?;
        }
        let mut results = Self { out: out.map(Path::to_owned), plot: plot.map(Path::to_owned), ..Self::new(campaign) };
        if let Some(file) = out.filter(is_file) {
            let name = file.with_added_extension("journal");
            let own = [Some(file), Some(&*name), plot].map(|file| file.and_then(Path::file_name));
            let is_partial = |path: &Path| path.extension().is_some_and(|extension| extension == "partial");
            let fingerprint = campaign.fingerprint(&|path| own.contains(&path.file_name()) || is_partial(path))?;
            results.journal = Some(Journal::open(&name, &fingerprint, |row| results.add(row).is_ok())?);
        }
        Ok(results)
    }

    /// Takes a row in the form of [`Row::pack`]. A second one of the same case is passed over.
    #[doc(hidden)]
    pub fn add(&mut self, packed: &[u8]) -> Result<()> {
        let row = Row::unpack(&self.columns, packed).filter(|row| row.case < self.rows.len() as u64);
        let row = row.ok_or_else(|| Diagnostic::error("a row does not belong to this campaign"))?;
        if !self.has(row.case) {
            self.journal.as_mut().map(|journal| journal.append(packed)).transpose()?;
            self.rows[row.case as usize] = Some(packed.into());
            self.tally[row.status as usize] += 1;
        }
        Ok(())
    }

    /// Whether a case has its row.
    pub fn has(&self, case: u64) -> bool {
        self.rows.get(case as usize).is_some_and(Option::is_some)
    }

    /// How many cases have.
    pub fn done(&self) -> u64 {
        self.tally.iter().sum()
    }

    /// Each way in which some of them have ended, with their number.
    pub fn tally(&self) -> impl Iterator<Item = (CaseStatus, u64)> {
        CaseStatus::ALL.iter().copied().zip(self.tally).filter(|(_, count)| *count > 0)
    }

    /// The rows so far, by case.
    pub fn rows(&self) -> impl Iterator<Item = Row> + Clone {
        self.rows.iter().flatten().filter_map(|packed| Row::unpack(&self.columns, packed))
    }

    /// Writes the table and the plot, and then removes the journal. Every case must have its row.
    pub fn finish(&mut self) -> Result<()> {
        if self.done() < self.rows.len() as u64 {
            return Err(
                Diagnostic::error(format_args!("only {} of {} cases are done", self.done(), self.rows.len())).into()
            );
        }
        let cells = self.rows().map(|row| row.cells);
        if let Some(file) = &self.out {
            write_table(file, has_extension(file, &["parquet"]), &self.columns, cells.clone())?;
        }
        if let Some(file) = &self.plot {
            draw_spread(file, &self.title, &self.columns, self.spans.clone(), cells.clone())?;
        }
        drop(cells);
        self.journal.take().map_or(Ok(()), Journal::remove)
    }
}
