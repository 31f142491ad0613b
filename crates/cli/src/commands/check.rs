//! `smpw check`

use clap::Args;
use serde_json::{Value, json};
use smpw::{Diagnostic, Renderer};

use crate::{
    Status,
    console::{self, Console, counted, results},
    inputs::Inputs,
};

#[derive(Args)]
#[command(after_help = "\
Examples:
  smpw check demo
  smpw check demo/demo.smpasb demo/demo.smpsed --json

`smpw new demo` and `smpw build demo` make the scenario of these examples.")]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Write the findings as JSON
    #[arg(long)]
    json: bool,
    /// Fail if there is a warning, too
    #[arg(long)]
    deny_warnings: bool,
}

impl Arguments {
    pub fn execute(self, console: &Console) -> smpw::Result<Status> {
        let findings = self.inputs.opener(console)?.check(&self.inputs.files);
        let errors = findings.iter().filter(|finding| finding.is_error()).count();
        let warnings = findings.len() - errors;
        if self.json {
            let findings: Vec<_> = findings.iter().map(as_json).collect();
            console::json(json!({ "errors": errors, "warnings": warnings, "findings": findings }))?;
        } else {
            console.findings(&findings);
            results(|out| writeln!(out, "{}, {}", counted(errors, "error"), counted(warnings, "warning")))?;
        }
        let denied = if self.deny_warnings { warnings } else { 0 };
        Ok(if errors + denied == 0 { Status::Success } else { Status::BadInput })
    }
}

fn as_json(finding: &Diagnostic) -> Value {
    let (line, column) = finding.place.line_column().unzip();
    json!({
        "severity": finding.severity.to_string(),
        "message": finding.message,
        "file": finding.place.source().map(|source| source.name()),
        "line": line,
        "column": column,
        "clause": finding.clause,
        "help": finding.help,
        "rendered": Renderer::PLAIN.finding(finding),
    })
}
