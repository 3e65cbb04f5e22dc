//! Transforms, their combinations, and the kernel of a preemption rule.

use std::sync::Arc;

use lifoq_core::transform::compose::{self, Count};
use lifoq_core::transform::{Atoms, C, Formulas, Kernel, Part, Passage, Quantity, Restart, Shared};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::quadrature::PyDensity;
use crate::to_python;

type Complexes<'py> = Bound<'py, PyArray1<C>>;

#[pyclass(name = "Transform", module = "lifoq._core", frozen)]
pub struct PyTransform(pub Shared);

#[pymethods]
impl PyTransform {
    #[staticmethod]
    fn mixture(parts: Vec<(f64, PyRef<Self>)>) -> Self {
        Self(compose::mixture(parts.iter().map(|(weight, part)| (*weight, part.0.clone())).collect()))
    }

    #[staticmethod]
    fn workload(load: f64, head: &Self, layer: &Self) -> Self {
        Self(compose::workload(load, head.0.clone(), layer.0.clone()))
    }

    fn plus(&self, other: &Self) -> Self {
        Self(compose::sum(self.0.clone(), other.0.clone()))
    }

    fn compound(&self, tail: Vec<f64>, ratio: f64) -> Self {
        Self(compose::compound(Count::new(tail, ratio), self.0.clone()))
    }

    fn uninterrupted(&self, rate: f64) -> Self {
        Self(compose::uninterrupted(self.0.clone(), rate))
    }

    fn delayed(&self, rate: f64, busy: &Self, own: bool) -> Self {
        Self(compose::delayed(self.0.clone(), rate, busy.0.clone(), own))
    }

    fn complement(&self, s: C) -> C {
        self.0.at(s).complement
    }

    fn values<'py>(&self, py: Python<'py>, points: PyReadonlyArray1<C>) -> PyResult<Complexes<'py>> {
        let points = points.as_array().to_vec();
        Ok(py.detach(|| points.iter().map(|&s| self.0.at(s).value).collect::<Vec<C>>()).into_pyarray(py))
    }
}

#[pyclass(name = "Atoms", module = "lifoq._core", frozen)]
pub struct PyAtoms(Arc<Atoms>);

#[pymethods]
impl PyAtoms {
    #[new]
    fn new(times: PyReadonlyArray1<f64>, masses: PyReadonlyArray1<f64>, span: Option<f64>) -> PyResult<Self> {
        Ok(Self(Arc::new(Atoms::new(times.to_vec()?, masses.to_vec()?, span).map_err(to_python)?)))
    }

    fn transform(&self) -> PyTransform {
        PyTransform(self.0.clone())
    }
}

#[pyclass(name = "Kernel", module = "lifoq._core", frozen)]
pub struct PyKernel(pub Arc<Kernel>);

impl PyKernel {
    fn new(rule: Formulas, rate: f64, service: &PyTransform) -> Self {
        Self(Arc::new(Kernel { rule, rate, service: service.0.clone() }))
    }
}

#[pymethods]
impl PyKernel {
    #[staticmethod]
    fn resume(rate: f64, service: &PyTransform, mean: f64) -> Self {
        Self::new(Formulas::Resume { mean }, rate, service)
    }

    #[staticmethod]
    fn resample(rate: f64, service: &PyTransform) -> Self {
        Self::new(Formulas::Resample, rate, service)
    }

    #[staticmethod]
    fn restart(
        rate: f64,
        service: &PyTransform,
        atoms: Vec<(f64, PyRef<PyAtoms>)>,
        densities: Vec<(f64, PyRef<PyDensity>, PyRef<PyTransform>)>,
        longest: f64,
    ) -> PyResult<Self> {
        let mut parts: Vec<Part> = atoms
            .iter()
            .map(|(weight, atoms)| Part { weight: *weight, nodes: atoms.0.clone(), density: None })
            .collect();
        for (weight, table, transform) in densities {
            let nodes = Arc::new(table.0.rule(rate).map_err(to_python)?);
            parts.push(Part { weight, nodes, density: Some(transform.0.clone()) });
        }
        Ok(Self::new(Formulas::Restart(Restart { parts, longest }), rate, service))
    }

    fn transform(&self, quantity: &str) -> PyResult<PyTransform> {
        Ok(PyTransform(self.0.transform(match quantity {
            "dilated" => Quantity::Dilated,
            "wasted" => Quantity::Wasted,
            "preemptions" => Quantity::Preemptions,
            "remaining" => Quantity::Remaining,
            "suspended" => Quantity::Suspended,
            _ => {
                return Err(PyValueError::new_err(format!("a kernel has no quantity {quantity}")));
            }
        })))
    }

    fn passage(&self, batch_tail: Vec<f64>, ratio: f64, in_customers: bool) -> PyTransform {
        PyTransform(Arc::new(Passage { kernel: self.0.clone(), batch: Count::new(batch_tail, ratio), in_customers }))
    }
}
