//! The LIFO queue. Records and sample paths are returned as dictionaries of arrays.

use super::models::{PyArrivals, PySimulator, Statistic, for_core};
use crate::kernel::PyRule;
use crate::law::PyLaw;
use crate::signals::interruptible;
use crate::to_python;
use lifoq_core::simulation::lifo::{self as queue, Lifo, Records};
use numpy::{Element, IntoPyArray, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Adds a column that NumPy allocates, which raises MemoryError if it must, and asks for large pages.
fn column<'py, T: Element>(
    columns: &Bound<'py, PyDict>,
    name: &str,
    rows: usize,
) -> PyResult<PyReadwriteArray1<'py, T>> {
    let array = columns.py().import("numpy")?.call_method1("empty", (rows, numpy::dtype::<T>(columns.py())))?;
    columns.set_item(name, &array)?;
    array.extract()
}

/// Adds the records that `serve` writes, and the longest queue that it returns.
fn add_records(
    columns: &Bound<'_, PyDict>,
    rows: usize,
    serve: impl FnOnce(Records, &dyn Fn() -> bool) -> lifoq_core::Result<usize> + Send,
) -> PyResult<()> {
    let (mut departures, mut sojourns) =
        (column(columns, "departure_time", rows)?, column(columns, "sojourn_time", rows)?);
    let (mut visits, mut wasted) = (column(columns, "visits", rows)?, column(columns, "wasted_service", rows)?);
    let records = Records {
        departure_times: departures.as_slice_mut()?,
        sojourn_times: sojourns.as_slice_mut()?,
        visits: visits.as_slice_mut()?,
        wasted_service: wasted.as_slice_mut()?,
    };
    columns.set_item("longest_queue", interruptible(columns.py(), |interrupted| serve(records, interrupted))?)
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
    let columns = PyDict::new(py);
    add_records(&columns, arrival_times.len(), |records, interrupted| {
        queue::replay(arrival_times, service_times, rule.0, capacity, seed, records, interrupted)
    })?;
    Ok(columns)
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
        let columns = PyDict::new(py);
        let (mut arrivals, mut services) =
            (column(&columns, "arrival_time", customers)?, column(&columns, "service_time", customers)?);
        let (arrivals, services) = (arrivals.as_slice_mut()?, services.as_slice_mut()?);
        add_records(&columns, customers, |records, interrupted| {
            self.0.records(seed, arrivals, services, records, interrupted)
        })?;
        Ok(columns)
    }

    fn sample_path<'py>(
        &self,
        py: Python<'py>,
        until: f64,
        max_customers: usize,
        seed: u64,
    ) -> PyResult<Bound<'py, PyDict>> {
        let path = interruptible(py, |interrupted| self.0.sample_path(until, max_customers, seed, interrupted))?;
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
