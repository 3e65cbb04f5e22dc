//! The replay of given customers in order of arrival.

use crate::to_python;
use lifoq_core::simulation::fifo;
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

/// Fills the last two arrays, and returns the longest queue.
#[pyfunction]
pub fn replay_fifo(
    py: Python<'_>,
    arrival_times: PyReadonlyArray1<f64>,
    service_times: PyReadonlyArray1<f64>,
    capacity: Option<usize>,
    mut departure_times: PyReadwriteArray1<f64>,
    mut sojourn_times: PyReadwriteArray1<f64>,
) -> PyResult<usize> {
    let (arrivals, services) = (arrival_times.as_slice()?, service_times.as_slice()?);
    let (departures, sojourns) = (departure_times.as_slice_mut()?, sojourn_times.as_slice_mut()?);
    py.detach(|| fifo::replay(arrivals, services, capacity, departures, sojourns)).map_err(to_python)
}
