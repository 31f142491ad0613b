//! `smpw._native`: the library's calls by path and by plain values. The package in `python/smpw` is the interface.

mod campaign;
mod convert;
mod logs;
mod scenario;
mod served;
mod simulation;
mod table;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(served::printable, module)?)?;
    module.add_function(wrap_pyfunction!(served::value_json, module)?)?;
    module.add_function(wrap_pyfunction!(served::value_text, module)?)?;
    module.add_function(wrap_pyfunction!(served::write_file, module)?)?;
    module.add_class::<scenario::Scenario>()?;
    module.add_class::<simulation::Simulation>()?;
    module.add_class::<table::Table>()?;
    module.add_class::<campaign::Campaign>()?;
    module.add_class::<campaign::Results>()
}
