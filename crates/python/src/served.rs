//! What a served simulation needs of the library, so that it takes values and files as one of this process does.

use std::path::PathBuf;

use pyo3::prelude::*;
use smpw::internal::write_atomically;

use crate::{
    convert::{from_python, to_text},
    logs::detached,
};

/// A value as JSON, in the form that a request has it.
#[pyfunction]
pub fn value_json(value: &Bound<'_, PyAny>) -> PyResult<String> {
    Ok(smpw_protocol::json::write_given(from_python(value)?).to_string())
}

/// A value as `--set` takes it.
#[pyfunction]
pub fn value_text(value: &Bound<'_, PyAny>) -> PyResult<String> {
    to_text(value)
}

/// Text with its control characters escaped.
#[pyfunction]
pub fn printable(text: &str) -> String {
    smpw::printable(text).into_owned()
}

/// Replaces a file in one step.
#[pyfunction]
pub fn write_file(py: Python<'_>, file: PathBuf, contents: &[u8]) -> PyResult<()> {
    detached(py, || write_atomically(file, contents))
}
