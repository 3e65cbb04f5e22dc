//! The ratio estimator, which takes several times as long in NumPy on so few groups.

use lifoq_core::numerics::ratio::Ratio;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

/// The total size, the ratio, and the norm and skewness of the residuals.
#[pyfunction]
pub fn ratio(sums: PyReadonlyArray1<f64>, sizes: PyReadonlyArray1<f64>) -> PyResult<(f64, f64, f64, f64)> {
    let Ratio { size, value, norm, skewness } = Ratio::of(sums.as_slice()?, sizes.as_slice()?);
    Ok((size, value, norm, skewness))
}
