//! Reads, validates and writes the XML documents of SMP: catalogues, packages, configurations, assemblies, link
//! bases, schedules and workspaces, in the dialects of ECSS 2020, ECSS 2025 and SMP 2.0.
//!
//! [`Documents`] reads a file and all that it links to into one [`model`], through a [`Files`] of your own. Every
//! name, path and value knows its [`Place`], so a complaint about it is one call. [`Types`] resolves the
//! catalogues of a set, [`validate()`] applies clause 5.4 to it, and [`write()`] gives a document as XML.
//!
//! ```
//! use smpw_smdl::{Documents, MemoryFiles};
//!
//! let files = MemoryFiles::from_iter([(
//!     "sat.smpasb",
//!     r#"<a:Assembly xmlns:a="http://www.ecss.nl/smp/2025/Smdl/Assembly" Id="Sat" Name="Sat">
//!          <Model Name="Sat" Implementation="blocks::Group"/>
//!        </a:Assembly>"#,
//! )]);
//! let mut documents = Documents::new();
//! let id = documents.open(&files, "sat.smpasb").unwrap();
//! assert!(documents.take_diagnostics().is_empty());
//!
//! let name = &documents[id].assembly().unwrap().root.implementation.name;
//! let complaint = name.error(format!("no package has `{name}`"));
//! assert_eq!(complaint.to_string(), "sat.smpasb:2:44: error: no package has `blocks::Group`");
//! ```

mod decode;
mod diagnostic;
mod documents;
mod files;
mod graph;
pub mod limits;
pub mod model;
pub mod outline;
mod read;
mod source;
mod types;
mod validate;
mod write;
mod xml;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use documents::{DocumentId, Documents};
pub use files::{Files, MemoryFiles};
pub use source::{Located, Place, Source, Span, Text};
pub use types::{Assignment, FeatureRef, TypeRef, Types};
pub use validate::validate;
pub use write::write;
