//! Loads SMDL documents into a simulator.
//!
//! A [`Loader`] applies assemblies, link bases, configurations and schedules of every dialect that `smpw-smdl` reads.
//! `docs/assemblies.md` gives the order and the rules for paths. [`describe()`] goes the other way, from a package to
//! its documents, and [`bundle`] has the archives that packages are exchanged in.
//!
//! ```
//! use smpw_kernel::{Factory, Isolated, Options, Simulator};
//! use smpw_loader::Loader;
//! use smpw_smdl::{Documents, MemoryFiles};
//! use smpw_types::{FieldFlags, ObjectId, Uuid};
//!
//! let sim = Simulator::new(Options::default(), Isolated);
//! sim.register_native(Factory::new(Uuid::from_u128(1), "power::Battery"), |model| {
//!     model.field("voltage", 0.0, FieldFlags::STATE).map(drop)
//! })?;
//! let files = MemoryFiles::from_iter([(
//!     "sat.smpasb",
//!     r#"<a:Assembly xmlns:a="http://www.ecss.nl/smp/2025/Smdl/Assembly" Id="Sat" Name="Sat">
//!          <Model Name="Battery" Implementation="power::Battery"><FieldValue Field="voltage" Value="28"/></Model>
//!        </a:Assembly>"#,
//! )]);
//! let mut documents = Documents::new();
//! let mut loader = Loader::new(&sim, &files, &mut documents);
//! loader.build(&["sat.smpasb"])?;
//! assert!(!loader.take_diagnostics().iter().any(|finding| finding.is_error()));
//! sim.connect()?;
//! assert_eq!(sim.get(sim.find(ObjectId::SIMULATOR, "/Battery.voltage", &[])?)?, 28.0.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod bundle;
mod describe;
mod feeders;
mod loader;

pub use describe::describe;
pub use feeders::Feeders;
pub use loader::Loader;
use smpw_types::ObjectKind;

/// The kinds of object that a component publishes.
const FEATURE_KINDS: [ObjectKind; 9] = [
    ObjectKind::Field,
    ObjectKind::Failure,
    ObjectKind::Property,
    ObjectKind::Operation,
    ObjectKind::EntryPoint,
    ObjectKind::EventSource,
    ObjectKind::EventSink,
    ObjectKind::Container,
    ObjectKind::Reference,
];
