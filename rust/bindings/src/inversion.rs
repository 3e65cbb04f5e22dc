//! Laplace inversion.

use std::sync::{Mutex, PoisonError};

use lifoq_core::inversion::{Function, Inverter, Settings};
use lifoq_core::{Error, Result};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::signals::watching;
use crate::to_python;
use crate::transform::PyTransform;

pub type Floats<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(name = "Inverter", module = "lifoq._core", frozen)]
pub struct PyInverter(Mutex<Inverter>);

#[pymethods]
impl PyInverter {
    #[new]
    fn new(
        transform: &PyTransform,
        unit: f64,
        lattice_rate: Option<f64>,
        periods: Vec<f64>,
        tilt: f64,
        tolerances: (f64, f64),
        condition: f64,
    ) -> PyResult<Self> {
        let (tolerance, relative_tolerance) = tolerances;
        let settings = Settings { unit, lattice_rate, periods, tilt, tolerance, relative_tolerance, condition };
        Ok(Self(Mutex::new(Inverter::new(transform.0.clone(), settings).map_err(to_python)?)))
    }

    /// The tail; with `rivals`, only as accurately as tells on which side of each it lies.
    #[pyo3(signature = (points, rivals = None))]
    fn survival<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray1<f64>,
        rivals: Option<Vec<f64>>,
    ) -> PyResult<(Floats<'py>, Floats<'py>)> {
        let rival = |index: usize| rivals.as_ref().and_then(|rivals| rivals.get(index).copied());
        self.invert(py, points.as_slice()?, |index| rival(index).map_or(Function::Survival, Function::SideOf))
    }

    fn density<'py>(&self, py: Python<'py>, points: PyReadonlyArray1<f64>) -> PyResult<(Floats<'py>, Floats<'py>)> {
        self.invert(py, points.as_slice()?, |_| Function::Density)
    }
}

impl PyInverter {
    fn invert<'py>(
        &self,
        py: Python<'py>,
        points: &[f64],
        function: impl Fn(usize) -> Function + Sync,
    ) -> PyResult<(Floats<'py>, Floats<'py>)> {
        let (values, errors): (Vec<f64>, Vec<f64>) = watching(py, |interrupted| {
            let mut inverter = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let invert = |(index, &x)| {
                if index % 16 == 15 && interrupted() {
                    return Err(Error::Interrupted);
                }
                inverter.at(x, function(index), interrupted).map(|found| (found.value, found.error))
            };
            points.iter().enumerate().map(invert).collect::<Result<_>>()
        })?;
        Ok((values.into_pyarray(py), errors.into_pyarray(py)))
    }
}
