//! The recursions for queue lengths and counts.

use lifoq_core::exact::renewal::Weights;
use lifoq_core::exact::{max_queue, progeny, renewal};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Field, Floats, field};
use crate::kernel::PyKernel;
use crate::signals::interruptible;

#[pyclass(module = "lifoq._core", frozen, get_all)]
pub struct MaxQueueTails {
    overflow: Field,
    during_service: Field,
}

#[pyfunction]
pub fn max_queue_log_tails(
    py: Python<'_>,
    kernel: &PyKernel,
    batch_tail: Vec<f64>,
    ratio: f64,
    slope: f64,
    count: usize,
) -> PyResult<MaxQueueTails> {
    let tails = interruptible(py, |interrupted| {
        max_queue::log_tails(&*kernel.0, &batch_tail, ratio, slope, count, interrupted)
    })?;
    Ok(MaxQueueTails { overflow: field(py, tails.overflow), during_service: field(py, tails.during_service) })
}

#[pyfunction]
pub fn solve_renewal(
    py: Python<'_>,
    batch_tail: Vec<f64>,
    ratio: f64,
    level: f64,
    slope: f64,
    forcing: Vec<f64>,
    count: usize,
) -> PyResult<Floats<'_>> {
    let weights = Weights { tail: &batch_tail, ratio, level, slope };
    Ok(interruptible(py, |interrupted| renewal::solve(&weights, &forcing, count, interrupted))?.into_pyarray(py))
}

#[pyfunction]
pub fn recursion_cost(batch_tail: Vec<f64>, ratio: f64) -> usize {
    Weights { tail: &batch_tail, ratio, level: 0.0, slope: 0.0 }.cost()
}

#[pyclass(module = "lifoq._core", frozen, get_all)]
pub struct Progeny {
    masses: Field,
    tails: Field,
}

#[pyfunction]
pub fn busy_period_customers(py: Python<'_>, batch: Vec<f64>, preemptions: Vec<f64>) -> PyResult<Progeny> {
    let law = interruptible(py, |_| progeny::customers(&batch, &preemptions))?;
    Ok(Progeny { masses: field(py, law.masses), tails: field(py, law.tails) })
}
