//! Records and sample paths, as dictionaries of arrays.

use super::models::{LifoFields, lifo};
use crate::to_python;
use lifoq_core::simulation::lifo::{self as queue, Records};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

fn columns(py: Python<'_>, records: Records) -> PyResult<Bound<'_, PyDict>> {
    let columns = PyDict::new(py);
    columns.set_item("departure_time", records.departure_times.into_pyarray(py))?;
    columns.set_item("sojourn_time", records.sojourn_times.into_pyarray(py))?;
    columns.set_item("visits", records.visits.into_pyarray(py))?;
    columns.set_item("wasted_service", records.wasted_service.into_pyarray(py))?;
    columns.set_item("longest_queue", records.longest_queue)?;
    Ok(columns)
}

#[pyfunction]
pub fn replay<'py>(
    py: Python<'py>,
    arrival_times: PyReadonlyArray1<f64>,
    service_times: PyReadonlyArray1<f64>,
    preemption: &str,
    capacity: Option<usize>,
    seed: u64,
) -> PyResult<Bound<'py, PyDict>> {
    let (arrival_times, service_times) = (arrival_times.as_slice()?, service_times.as_slice()?);
    let records = py.detach(|| queue::replay(arrival_times, service_times, preemption.parse()?, capacity, seed));
    columns(py, records.map_err(to_python)?)
}

#[pyfunction]
pub fn records<'py>(py: Python<'py>, queue: LifoFields, customers: usize, seed: u64) -> PyResult<Bound<'py, PyDict>> {
    let model = lifo(queue).map_err(to_python)?;
    let (arrival_times, service_times, records) = py.detach(|| model.records(customers, seed));
    let columns = columns(py, records)?;
    columns.set_item("arrival_time", arrival_times.into_pyarray(py))?;
    columns.set_item("service_time", service_times.into_pyarray(py))?;
    Ok(columns)
}

#[pyfunction]
pub fn sample_path<'py>(
    py: Python<'py>,
    queue: LifoFields,
    until: f64,
    most_customers: usize,
    seed: u64,
) -> PyResult<Bound<'py, PyDict>> {
    let model = lifo(queue).map_err(to_python)?;
    let path = py.detach(|| queue::sample_path(&model, until, most_customers, seed)).map_err(to_python)?;
    let columns = PyDict::new(py);
    columns.set_item("time", path.times.into_pyarray(py))?;
    columns.set_item("number_in_system", path.present.into_pyarray(py))?;
    columns.set_item("workload", path.workloads.into_pyarray(py))?;
    columns.set_item("visit_customer", path.customers.into_pyarray(py))?;
    columns.set_item("visit_start", path.starts.into_pyarray(py))?;
    columns.set_item("visit_end", path.ends.into_pyarray(py))?;
    columns.set_item("visit_depth", path.depths.into_pyarray(py))?;
    columns.set_item("visit_preempted", path.preempted.into_pyarray(py))?;
    columns.set_item("visit_wasted", path.wasted.into_pyarray(py))?;
    Ok(columns)
}
