//! Builds a simulator from the plain description that Python gives.

use crate::law::PyLaw;
use crate::to_python;
use lifoq_core::random::Sample;
use lifoq_core::simulation::conserving::{Conserving, Discipline, Order};
use lifoq_core::simulation::lifo::Lifo;
use lifoq_core::simulation::tally::{Measure, Series};
use lifoq_core::simulation::{Model, Simulator};
use lifoq_core::{Error, Result};
use pyo3::prelude::*;
use std::sync::Arc;

/// The arrival rate, the service law, the rule, each batch size with its probability, and the capacity.
pub type LifoFields<'py> = (f64, PyRef<'py, PyLaw>, String, Vec<(usize, f64)>, Option<usize>);

/// The label of each series, and its points.
type Labels = Vec<(String, Vec<f64>)>;

pub fn lifo((arrival_rate, service, rule, batches, capacity): LifoFields) -> Result<Lifo> {
    Lifo::new(arrival_rate, service.0.clone(), rule.parse()?, &batches, capacity)
}

fn series((label, points): (String, Vec<f64>)) -> Result<Series> {
    let measure = match (label.as_str(), points.as_slice()) {
        ("sojourn_time", _) => Measure::SojournTime,
        ("number_in_system", _) => Measure::NumberInSystem,
        ("workload", _) => Measure::Workload,
        ("visits", _) => Measure::Visits,
        ("dilated_service", _) => Measure::DilatedService,
        ("wasted_service", _) => Measure::WastedService,
        ("busy_period", _) => Measure::BusyPeriod,
        ("busy_period_customers", _) => Measure::BusyPeriodCustomers,
        ("max_queue_length", _) => Measure::MaxQueueLength,
        ("in_service.age", _) => Measure::Age,
        ("in_service.remaining", _) => Measure::Remaining,
        ("in_service.total", _) => Measure::Total,
        ("in_service", &[age, remaining]) => Measure::AgeAndRemainingExceed(age, remaining),
        ("waiting_time", _) => Measure::WaitingTime(0),
        _ => {
            let class = label.strip_prefix("waiting_time[").and_then(|rest| rest.strip_suffix(']')?.parse().ok());
            Measure::WaitingTime(class.ok_or_else(|| Error::Invalid(format!("{label:?} is not a measure")))?)
        }
    };
    Ok(Series { measure, points })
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

impl PySimulator {
    fn new(model: Result<impl Model + 'static>, labels: Labels, limit: u64) -> PyResult<Self> {
        let series = labels.into_iter().map(series).collect::<Result<_>>().map_err(to_python)?;
        Ok(Self(Simulator::new(Box::new(model.map_err(to_python)?), series, limit)))
    }
}

#[pymethods]
impl PySimulator {
    #[staticmethod]
    fn lifo(queue: LifoFields, series: Labels, limit: u64) -> PyResult<Self> {
        Self::new(lifo(queue), series, limit)
    }

    /// With `weights`, the discipline is the order within each class.
    #[staticmethod]
    #[pyo3(signature = (arrival_rates, services, order, series, limit, *, front_probability=0.0, weights=None))]
    fn conserving(
        arrival_rates: Vec<f64>,
        services: Vec<PyRef<PyLaw>>,
        order: &str,
        series: Labels,
        limit: u64,
        front_probability: f64,
        weights: Option<Vec<f64>>,
    ) -> PyResult<Self> {
        let services = services.iter().map(|law| law.0.clone() as Arc<dyn Sample>).collect();
        let discipline = discipline(order, front_probability, weights).map_err(to_python)?;
        Self::new(Conserving::new(&arrival_rates, services, discipline), series, limit)
    }
}
