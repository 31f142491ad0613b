//! Makes model packages to fill in, from SMP catalogues or from nothing, and builds them.
//!
//! A [`plan::Plan`] says what a package holds, in terms that suit every language. A [`Language`] writes it into a
//! [`Folder`], which sees to it that no file of the user's is lost.

mod c_family;
mod embedded;
mod features;
mod folder;
mod language;
mod names;
pub mod plan;
mod python;
mod rust;

pub use c_family::write_toolchain_file;
pub use folder::{Change, Folder, Outcome};
pub use language::{Api, Choices, LANGUAGES, Language, build, generate, start};
pub use smpw_toolchain::Component;

/// A value, or what went wrong.
pub type Result<T> = std::result::Result<T, Box<smpw_smdl::Diagnostic>>;

/// An error that has no place in a file.
fn error(message: impl std::fmt::Display) -> Box<smpw_smdl::Diagnostic> {
    Box::new(smpw_smdl::Diagnostic::error(message))
}
