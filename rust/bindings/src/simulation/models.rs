//! Arrival processes, and simulators.

use crate::law::PyLaw;
use crate::markov::PyProcess;
use crate::signals::interruptible;
use crate::to_python;
use lifoq_core::random::{Sample, Stream};
use lifoq_core::simulation::arrivals::{Arrivals, Markovian, Poisson};
use lifoq_core::simulation::conserving::{Conserving, Discipline, Order};
use lifoq_core::simulation::{Simulator, tally};
use lifoq_core::{Error, Result};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use std::sync::Arc;

#[pyclass(frozen, name = "Arrivals", module = "lifoq._core")]
pub struct PyArrivals(pub Arc<dyn Arrivals>);

#[pymethods]
impl PyArrivals {
    #[staticmethod]
    fn poisson(rate: f64) -> Self {
        Self(Arc::new(Poisson { rate }))
    }

    #[staticmethod]
    fn markovian(process: &PyProcess, regeneration_phase: usize) -> PyResult<Self> {
        Ok(Self(Arc::new(Markovian::new(&process.0, regeneration_phase).map_err(to_python)?)))
    }

    fn fill_gaps(&self, py: Python<'_>, mut out: PyReadwriteArray1<f64>, seed: u64) -> PyResult<()> {
        let out = out.as_slice_mut()?;
        interruptible(py, |interrupted| {
            let mut gaps = self.0.gaps(Stream::new(seed, 0));
            for block in out.chunks_mut(1024) {
                if interrupted() {
                    return Err(Error::Interrupted);
                }
                block.fill_with(|| gaps.next());
            }
            Ok(())
        })
    }
}

#[derive(FromPyObject)]
pub struct Statistic {
    label: String,
    points: Vec<f64>,
}

pub fn for_core(statistics: Vec<Statistic>) -> Vec<tally::Statistic> {
    statistics.into_iter().map(|Statistic { label, points }| tally::Statistic { label, points }).collect()
}

fn discipline(name: &str, front_probability: f64, weights: Option<Vec<f64>>) -> Result<Discipline> {
    let order = match name {
        "ps" => return Ok(Discipline::ProcessorSharing),
        "preemptive-lifo" => return Ok(Discipline::PreemptiveLifo),
        "lrpt" => return Ok(Discipline::LongestRemainingFirst),
        "fifo" => Order::Fifo,
        "lifo" => Order::Front(1.0),
        "mixed" => Order::Front(front_probability),
        "random" => Order::Random,
        _ => return Err(Error::Invalid(format!("{name:?} is not a discipline"))),
    };
    Ok(weights.map_or(Discipline::Line(order), |weights| Discipline::RelativePriority(weights, order)))
}

/// A model, and what to tally of it.
#[pyclass(frozen, name = "Simulator", module = "lifoq._core")]
pub struct PySimulator(pub Simulator);

#[pymethods]
impl PySimulator {
    /// With `weights`, the discipline is the order within each class.
    #[staticmethod]
    #[pyo3(signature = (arrival_rates, services, order, statistics, limit, *, front_probability=0.0, weights=None))]
    fn conserving(
        arrival_rates: Vec<f64>,
        services: Vec<PyRef<PyLaw>>,
        order: &str,
        statistics: Vec<Statistic>,
        limit: u64,
        front_probability: f64,
        weights: Option<Vec<f64>>,
    ) -> PyResult<Self> {
        let services = services.iter().map(|law| law.0.clone() as Arc<dyn Sample>).collect();
        let discipline = discipline(order, front_probability, weights).map_err(to_python)?;
        let model = Conserving::new(&arrival_rates, services, discipline);
        model.and_then(|model| model.simulator(for_core(statistics), limit)).map(Self).map_err(to_python)
    }
}
