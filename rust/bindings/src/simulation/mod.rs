//! Simulation: the models, the runs, and single customers' records.

mod models;
mod records;
mod runs;

use pyo3::prelude::*;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<models::PySimulator>()?;
    module.add_class::<runs::Tallies>()?;
    module.add_function(wrap_pyfunction!(runs::complete_runs, module)?)?;
    module.add_function(wrap_pyfunction!(runs::simulate_pieces, module)?)?;
    module.add_function(wrap_pyfunction!(records::replay, module)?)?;
    module.add_function(wrap_pyfunction!(records::records, module)?)?;
    module.add_function(wrap_pyfunction!(records::sample_path, module)?)
}
