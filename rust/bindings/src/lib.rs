//! The extension module `lifoq._core`: converts arguments, releases the GIL and maps errors.

mod inversion;
mod law;
mod quadrature;
mod recursions;
mod signals;
mod simulation;
mod transform;

use lifoq_core::Error;
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;

fn to_python(error: Error) -> PyErr {
    match error {
        Error::Invalid(message) => PyValueError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
    }
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<law::PyLaw>()?;
    module.add_class::<quadrature::PyDensity>()?;
    module.add_class::<transform::PyAtoms>()?;
    module.add_class::<transform::PyTransform>()?;
    module.add_class::<transform::PyKernel>()?;
    module.add_class::<inversion::PyInverter>()?;
    module.add_function(wrap_pyfunction!(recursions::max_queue_log_tails, module)?)?;
    module.add_function(wrap_pyfunction!(recursions::solve_renewal, module)?)?;
    module.add_function(wrap_pyfunction!(recursions::busy_period_customers, module)?)?;
    simulation::register(module)
}
