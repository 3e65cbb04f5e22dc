//! Service laws, as things to draw from.

use std::sync::Arc;

use lifoq_core::law::{self, Discrete, Law, Mixture, Tabulated};
use lifoq_core::random::Stream;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::quadrature::PyDensity;
use crate::to_python;
use crate::transform::PyTransform;

#[pyclass(name = "Law", module = "lifoq._core", frozen)]
pub struct PyLaw(pub Arc<dyn Law>);

#[pymethods]
impl PyLaw {
    #[staticmethod]
    fn named(family: &str, parameters: Vec<f64>) -> PyResult<Self> {
        law::named(family, &parameters).map(Self).map_err(to_python)
    }

    #[staticmethod]
    fn discrete(values: PyReadonlyArray1<f64>, probabilities: PyReadonlyArray1<f64>) -> PyResult<Self> {
        let law = Discrete::new(values.to_vec()?, probabilities.as_slice()?).map_err(to_python)?;
        Ok(Self(Arc::new(law)))
    }

    #[staticmethod]
    fn mixture(laws: Vec<PyRef<PyLaw>>, probabilities: Vec<f64>) -> PyResult<Self> {
        let laws = laws.iter().map(|law| law.0.clone()).collect();
        Ok(Self(Arc::new(Mixture::new(laws, &probabilities).map_err(to_python)?)))
    }

    #[staticmethod]
    fn tabulated(density: &PyDensity) -> PyResult<Self> {
        Ok(Self(Arc::new(Tabulated::new(&density.density).map_err(to_python)?)))
    }

    fn closed_form(&self) -> Option<PyTransform> {
        self.0.closed_form().map(PyTransform)
    }

    fn fill(&self, py: Python<'_>, out: &Bound<'_, PyArray1<f64>>, seed: u64) -> PyResult<()> {
        let mut out = out.try_readwrite()?;
        let out = out.as_slice_mut()?;
        py.detach(|| self.0.sample(&mut Stream::new(seed, 0), out));
        Ok(())
    }
}
