//! The LIFO queue. Records and sample paths are returned as dictionaries of arrays.

use super::models::{PyArrivals, PySimulator, Statistic, for_core};
use crate::kernel::PyRule;
use crate::law::PyLaw;
use crate::to_python;
use lifoq_core::simulation::lifo::{self as queue, Lifo, Records};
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
    rule: &PyRule,
    capacity: Option<usize>,
    seed: u64,
) -> PyResult<Bound<'py, PyDict>> {
    let (arrival_times, service_times) = (arrival_times.as_slice()?, service_times.as_slice()?);
    let records = py.detach(|| queue::replay(arrival_times, service_times, rule.0, capacity, seed));
    columns(py, records.map_err(to_python)?)
}

#[pyclass(frozen, name = "Lifo", module = "lifoq._core")]
pub struct PyLifo(Lifo);

#[pymethods]
impl PyLifo {
    #[new]
    fn new(
        arrivals: &PyArrivals,
        service: &PyLaw,
        rule: &PyRule,
        batch_sizes: Vec<usize>,
        batch_probabilities: Vec<f64>,
        capacity: Option<usize>,
    ) -> PyResult<Self> {
        let model =
            Lifo::new(arrivals.0.clone(), service.0.clone(), rule.0, batch_sizes, &batch_probabilities, capacity);
        model.map(Self).map_err(to_python)
    }

    fn simulator(&self, statistics: Vec<Statistic>, limit: u64) -> PyResult<PySimulator> {
        self.0.clone().simulator(for_core(statistics), limit).map(PySimulator).map_err(to_python)
    }

    fn records<'py>(&self, py: Python<'py>, customers: usize, seed: u64) -> PyResult<Bound<'py, PyDict>> {
        let (arrival_times, service_times, records) = py.detach(|| self.0.records(customers, seed));
        let columns = columns(py, records)?;
        columns.set_item("arrival_time", arrival_times.into_pyarray(py))?;
        columns.set_item("service_time", service_times.into_pyarray(py))?;
        Ok(columns)
    }

    fn sample_path<'py>(
        &self,
        py: Python<'py>,
        until: f64,
        max_customers: usize,
        seed: u64,
    ) -> PyResult<Bound<'py, PyDict>> {
        let path = py.detach(|| self.0.sample_path(until, max_customers, seed)).map_err(to_python)?;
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
}
