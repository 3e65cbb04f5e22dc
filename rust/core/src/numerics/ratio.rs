//! The ratio estimator of a mean from groups of unequal size, and the spread of the groups about it.
//!
//! It is the estimator of the regenerative method of Crane and Iglehart.

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ratio {
    /// The total of the sizes.
    pub size: f64,
    /// The total of the sums, over that of the sizes.
    pub value: f64,
    /// The root of the sum of the squared residuals, each a group's sum less `value` times its size.
    pub norm: f64,
    /// The sum of the cubed residuals, over the cube of `norm`.
    pub skewness: f64,
}

impl Ratio {
    pub fn of(sums: &[f64], sizes: &[f64]) -> Self {
        let size: f64 = sizes.iter().sum();
        let value = sums.iter().sum::<f64>() / size;
        let residuals = || sums.iter().zip(sizes).map(|(sum, size)| sum - value * size);
        // In units of the greatest residual, no power overflows.
        let unit = residuals().fold(f64::MIN_POSITIVE, |most, residual| most.max(residual.abs()));
        let (squares, cubes) = residuals()
            .map(|residual| residual / unit)
            .fold((0.0, 0.0), |(squares, cubes), scaled| (squares + scaled * scaled, cubes + scaled * scaled * scaled));
        let skewness = if squares > 0.0 { cubes / (squares * f64::sqrt(squares)) } else { 0.0 };
        Self { size, value, norm: unit * squares.sqrt(), skewness }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worked_example_holds_in_any_unit() {
        for unit in [1e-200, 1.0, 1e200] {
            // The residuals are -1, -1 and 2.
            let found = Ratio::of(&[unit, 3.0 * unit, 4.0 * unit], &[1.0, 2.0, 1.0]);
            let errors = [found.value / unit - 2.0, found.norm / unit - 6f64.sqrt(), found.skewness - 6f64.powf(-0.5)];
            assert!(errors.iter().all(|error| error.abs() < 1e-14));
        }
    }
}
