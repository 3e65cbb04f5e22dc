//! Service laws, as things to draw from.

use std::sync::Arc;

use lifoq_core::Error;
use lifoq_core::law::{self, Discrete, Law, Mixture, Tabulated};
use lifoq_core::random::Stream;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::quadrature::PyDensity;
use crate::signals::interruptible;
use crate::to_python;
use crate::transform::PyTransform;

/// The law, and the static method and arguments that made it, by which it is pickled.
#[pyclass(name = "Law", module = "lifoq._core", frozen)]
pub struct PyLaw(pub Arc<dyn Law>, &'static str, Py<PyAny>);

#[pymethods]
impl PyLaw {
    #[staticmethod]
    fn named(py: Python<'_>, family: &str, parameters: Vec<f64>) -> PyResult<Self> {
        let law = law::named(family, &parameters).map_err(to_python)?;
        Ok(Self(law, "named", (family, parameters).into_py_any(py)?))
    }

    #[staticmethod]
    fn discrete(py: Python<'_>, values: PyReadonlyArray1<f64>, probabilities: PyReadonlyArray1<f64>) -> PyResult<Self> {
        // The values, their alias table, and what it is built from.
        Error::unless_room(48 * values.as_slice()?.len()).map_err(to_python)?;
        let law = Discrete::new(values.to_vec()?, probabilities.as_slice()?).map_err(to_python)?;
        Ok(Self(Arc::new(law), "discrete", (&*values, &*probabilities).into_py_any(py)?))
    }

    #[staticmethod]
    fn mixture(py: Python<'_>, laws: Vec<PyRef<PyLaw>>, probabilities: Vec<f64>) -> PyResult<Self> {
        let law = Mixture::new(laws.iter().map(|law| law.0.clone()).collect(), &probabilities).map_err(to_python)?;
        Ok(Self(Arc::new(law), "mixture", (laws, probabilities).into_py_any(py)?))
    }

    #[staticmethod]
    fn tabulated(py: Python<'_>, density: &PyDensity) -> PyResult<Self> {
        Self::cells(py, PyArray1::from_vec(py, Tabulated::rows(&density.density).into_flattened()).readonly())
    }

    #[staticmethod]
    fn cells(py: Python<'_>, rows: PyReadonlyArray1<f64>) -> PyResult<Self> {
        let law = Tabulated::new(rows.as_slice()?.as_chunks().0).map_err(to_python)?;
        Ok(Self(Arc::new(law), "cells", (&*rows,).into_py_any(py)?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Py<PyAny>)> {
        Ok((py.get_type::<Self>().getattr(self.1)?, self.2.clone_ref(py)))
    }

    fn closed_form(&self) -> Option<PyTransform> {
        self.0.closed_form().map(PyTransform)
    }

    fn fill(&self, py: Python<'_>, out: &Bound<'_, PyArray1<f64>>, seed: u64) -> PyResult<()> {
        let mut out = out.try_readwrite()?;
        let out = out.as_slice_mut()?;
        interruptible(py, |interrupted| {
            let mut stream = Stream::new(seed, 0);
            for block in out.chunks_mut(3 << 12) {
                if interrupted() {
                    return Err(Error::Interrupted);
                }
                self.0.sample(&mut stream, block);
            }
            Ok(())
        })
    }
}
