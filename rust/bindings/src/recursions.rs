//! The recursions for queue lengths and counts.

use lifoq_core::{max_queue, progeny, renewal};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::inversion::Floats;
use crate::signals::watching;
use crate::transform::PyKernel;

#[pyfunction]
pub fn max_queue_log_tails<'py>(
    py: Python<'py>,
    kernel: &PyKernel,
    batch_tail: Vec<f64>,
    slope: f64,
    count: usize,
) -> PyResult<[Floats<'py>; 2]> {
    let tables = watching(py, |interrupted| max_queue::log_tails(&kernel.0, &batch_tail, slope, count, interrupted))?;
    Ok(tables.map(|table| table.into_pyarray(py)))
}

#[pyfunction]
pub fn solve_renewal(py: Python<'_>, weights: Vec<f64>, forcing: Vec<f64>, count: usize) -> Floats<'_> {
    py.detach(|| renewal::solve(&weights, &forcing, count)).into_pyarray(py)
}

#[pyfunction]
pub fn busy_period_customers(py: Python<'_>, batch: Vec<f64>, preemptions: Vec<f64>) -> PyResult<[Floats<'_>; 2]> {
    let tables = watching(py, |_| progeny::customers(&batch, &preemptions))?;
    Ok(tables.map(|table| table.into_pyarray(py)))
}
