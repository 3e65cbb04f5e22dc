//! Runs simulators without the GIL, and hands their tallies to Python.

use super::models::PySimulator;
use crate::signals::watching;
use lifoq_core::simulation::tally::{Group, Table};
use lifoq_core::simulation::{self, Piece, Poll, Run};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

type Vector<'py> = Bound<'py, PyArray1<f64>>;
type Matrix<'py> = Bound<'py, PyArray2<f64>>;
/// The seed, index, customers and groups of a piece.
type PieceFields = (u64, u32, u64, u64);

fn unreadable(error: postcard::Error) -> PyErr {
    PyValueError::new_err(format!("the tallies cannot be read ({error}); use one version of lifoq everywhere"))
}

/// What a run has seen so far.
#[pyclass(module = "lifoq._core")]
pub struct Tallies(Run);

impl Tallies {
    /// A row for each group.
    fn matrix<'py>(&self, py: Python<'py>, row: impl Fn(&Group) -> Vec<f64>) -> PyResult<Matrix<'py>> {
        Ok(PyArray2::from_vec2(py, &self.0.groups().iter().map(row).collect::<Vec<_>>())?)
    }

    fn check(&self, series: usize) -> PyResult<()> {
        let present = self.0.groups().iter().all(|group| series < group.tallies.len());
        present.then_some(()).ok_or_else(|| PyIndexError::new_err("no such series"))
    }
}

#[pymethods]
impl Tallies {
    #[new]
    fn new(seed: u64, customers: u64) -> Self {
        let mut run = Run::new(seed);
        run.aim(customers);
        Self(run)
    }

    fn __getnewargs__(&self) -> (u64, u64) {
        (0, 0)
    }

    fn __getstate__(&self) -> PyResult<Vec<u8>> {
        postcard::to_stdvec(&self.0).map_err(unreadable)
    }

    fn __setstate__(&mut self, state: &[u8]) -> PyResult<()> {
        self.0 = postcard::from_bytes(state).map_err(unreadable)?;
        Ok(())
    }

    #[getter]
    fn customers(&self) -> u64 {
        self.0.customers()
    }

    #[getter]
    fn truncated(&self) -> bool {
        self.0.truncated()
    }

    fn aim(&mut self, customers: u64) {
        self.0.aim(customers);
    }

    fn upcoming(&self) -> Vec<PieceFields> {
        self.0.upcoming().map(|Piece { seed, index, customers, groups }| (seed, index, customers, groups)).collect()
    }

    fn absorb(&mut self, outcome: &[u8]) -> PyResult<bool> {
        Ok(self.0.absorb(postcard::from_bytes(outcome).map_err(unreadable)?))
    }

    /// For each group: its customers, those lost, its arrival instants and its busy periods.
    fn counts<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        self.matrix(py, |Group { counts, .. }| {
            [counts.customers, counts.lost, counts.arrivals, counts.busy_periods].map(|count| count as f64).into()
        })
    }

    /// For each group: the count, mean, sum of squared distances from it, least and greatest.
    fn moments<'py>(&self, py: Python<'py>, series: usize) -> PyResult<Matrix<'py>> {
        self.check(series)?;
        self.matrix(py, |group| {
            let moments = group.tallies[series].moments;
            vec![moments.count, moments.mean, moments.spread, moments.least, moments.greatest]
        })
    }

    /// For each group: how many values exceeded each point.
    fn above<'py>(&self, py: Python<'py>, series: usize) -> PyResult<Matrix<'py>> {
        self.check(series)?;
        self.matrix(py, |group| group.tallies[series].above.iter().map(|&count| count as f64).collect())
    }

    /// The lower and upper edges of the bins that are not empty, and their counts in each group.
    fn histogram<'py>(
        &self,
        py: Python<'py>,
        series: usize,
        whole: bool,
    ) -> PyResult<(Vector<'py>, Vector<'py>, Matrix<'py>)> {
        self.check(series)?;
        let table = Table::new(self.0.groups(), series);
        let [lower, upper] = if whole {
            [(); 2].map(|()| table.keys.iter().map(|&key| f64::from(key)).collect())
        } else {
            table.edges()
        };
        let counts = PyArray1::from_iter(py, table.counts.iter().map(|&count| count as f64));
        Ok((lower.into_pyarray(py), upper.into_pyarray(py), counts.reshape([self.0.groups().len(), table.keys.len()])?))
    }
}

/// Does `work` without the GIL. An exception from a signal handler or from `progress` stops it.
fn interruptibly<T: Send>(
    py: Python<'_>,
    progress: Option<Py<PyAny>>,
    work: impl FnOnce(Poll) -> lifoq_core::Result<T> + Send,
) -> PyResult<T> {
    let mut raised = None;
    let result = watching(py, |interrupted| {
        work(&mut |customers| {
            if let Some(progress) = &progress {
                raised = Python::try_attach(|py| progress.call1(py, (customers,)).err()).flatten();
            }
            raised.is_none() && !interrupted()
        })
    });
    raised.map_or(result, Err)
}

/// Brings each run to its target. `progress` hears how many customers this call has simulated.
#[pyfunction]
pub fn complete_runs(
    py: Python<'_>,
    mut runs: Vec<(PyRef<PySimulator>, PyRefMut<Tallies>)>,
    threads: usize,
    progress: Py<PyAny>,
) -> PyResult<()> {
    let mut runs: Vec<_> = runs.iter_mut().map(|(simulator, tallies)| (&simulator.0, &mut tallies.0)).collect();
    interruptibly(py, Some(progress), |poll| simulation::complete(&mut runs, threads, poll))
}

/// The outcome of each piece, for `Tallies.absorb`.
#[pyfunction]
pub fn simulate_pieces(
    py: Python<'_>,
    pieces: Vec<(PyRef<PySimulator>, PieceFields)>,
    threads: usize,
) -> PyResult<Vec<Vec<u8>>> {
    let piece = |(seed, index, customers, groups): PieceFields| Piece { seed, index, customers, groups };
    let jobs: Vec<_> = pieces.iter().map(|(simulator, fields)| (&simulator.0, piece(*fields))).collect();
    let outcomes = interruptibly(py, None, |poll| simulation::simulate_pieces(&jobs, threads, poll))?;
    outcomes.iter().map(|outcome| postcard::to_stdvec(outcome).map_err(unreadable)).collect()
}
