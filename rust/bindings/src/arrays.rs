//! The NumPy arrays that cross the boundary.

use lifoq_core::numerics::transform::C;
use numpy::{Element, IntoPyArray, PyArray1};
use pyo3::prelude::*;

pub type Floats<'py> = Bound<'py, PyArray1<f64>>;
pub type Complexes<'py> = Bound<'py, PyArray1<C>>;

/// An array as the field of a class.
pub type Field<T = f64> = Py<PyArray1<T>>;

pub fn field<T: Element>(py: Python<'_>, values: impl IntoIterator<Item = T>) -> Field<T> {
    Vec::from_iter(values).into_pyarray(py).unbind()
}
