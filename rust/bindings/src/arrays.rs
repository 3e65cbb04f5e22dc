//! The NumPy arrays that cross the boundary.

use lifoq_core::numerics::transform::C;
use nalgebra::DMatrix;
use numpy::ndarray::Array2;
use numpy::{Element, IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;

pub type Floats<'py> = Bound<'py, PyArray1<f64>>;
pub type Complexes<'py> = Bound<'py, PyArray1<C>>;

/// An array as the field of a class.
pub type Field<T = f64> = Py<PyArray1<T>>;

pub fn field<T: Element>(py: Python<'_>, values: impl IntoIterator<Item = T>) -> Field<T> {
    Vec::from_iter(values).into_pyarray(py).unbind()
}

pub type Matrix = Py<PyArray2<f64>>;

pub fn to_numpy(py: Python<'_>, matrix: &DMatrix<f64>) -> Matrix {
    Array2::from_shape_fn(matrix.shape(), |index| matrix[index]).into_pyarray(py).unbind()
}

pub fn from_numpy(array: PyReadonlyArray2<f64>) -> DMatrix<f64> {
    let array = array.as_array();
    DMatrix::from_fn(array.nrows(), array.ncols(), |i, j| array[(i, j)])
}
