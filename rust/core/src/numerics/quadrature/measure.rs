//! Quadrature rules that are fitted to a measure on an interval, for integrands that are costly to evaluate.

use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::{DMatrix, DVector, Dyn, LU};

use crate::numerics::transform::{C, Transform};

/// The Gauss rule of at most `order` nodes for atoms in rising order. Its weights are positive. See Golub and Welsch,
/// "Calculation of Gauss quadrature rules"; the recurrence comes from the Stieltjes procedure.
pub fn gauss_rule(atoms: &[(f64, f64)], order: usize) -> Vec<(f64, f64)> {
    let (Some(&(low, _)), Some(&(high, _))) = (atoms.first(), atoms.last()) else { return Vec::new() };
    let total: f64 = atoms.iter().map(|atom| atom.1).sum();
    if atoms.len() <= order || low == high {
        return if low == high { vec![(low, total)] } else { atoms.to_vec() };
    }
    let places = DVector::from_iterator(atoms.len(), atoms.iter().map(|&(time, _)| (time - low) / (high - low)));
    let mut current = DVector::from_iterator(atoms.len(), atoms.iter().map(|&(_, mass)| (mass / total).sqrt()));
    let (mut previous, mut length) = (DVector::zeros(atoms.len()), 0.0);
    let (mut jacobi, mut size) = (DMatrix::zeros(order + 1, order + 1), 0);
    while size < order && (size == 0 || length > 1e-13) {
        let mut next = places.component_mul(&current) - previous * length;
        jacobi[(size, size)] = next.dot(&current);
        next.axpy(-jacobi[(size, size)], &current, 1.0);
        length = next.norm();
        jacobi[(size + 1, size)] = length;
        (previous, current, size) = (current, next / length, size + 1);
    }
    let eigen = jacobi.view((0, 0), (size, size)).into_owned().symmetric_eigen();
    let node = |k: usize| {
        (low + (high - low) * eigen.eigenvalues[k].clamp(0.0, 1.0), total * eigen.eigenvectors[(0, k)].powi(2))
    };
    (0..size).map(node).collect()
}

pub const FILON_NODES: usize = 20;
/// The highest frequency, in radians per half of the interval, of the exponentials that interpolate.
const BAND: f64 = 8.0;

fn chebyshev(k: usize) -> f64 {
    (PI * (k as f64 + 0.5) / FILON_NODES as f64).cos()
}

pub fn chebyshev_times(low: f64, high: f64) -> impl Iterator<Item = f64> {
    (0..FILON_NODES).map(move |k| low + 0.5 * (high - low) * (1.0 + chebyshev(k)))
}

/// Weights at the `chebyshev_times` that give E[e^(-sX) f(X)] for a smooth f, at any frequency, where X has the
/// transform `law` and lies from `low` to `high`. This is Filon's method with exponentials in place of polynomials,
/// so the moments that it needs are values of the transform.
pub fn filon_weights(law: &dyn Transform, low: f64, high: f64, s: C) -> DVector<C> {
    static BASIS: LazyLock<LU<C, Dyn, Dyn>> = LazyLock::new(|| {
        DMatrix::from_fn(FILON_NODES, FILON_NODES, |k, node| C::cis(-BAND * chebyshev(k) * chebyshev(node))).lu()
    });
    let half = 0.5 * (high - low);
    let mut weights = DVector::from_fn(FILON_NODES, |k, _| {
        let frequency = BAND * chebyshev(k) / half;
        law.at(s + C::I * frequency).value * C::cis(frequency * (low + half))
    });
    BASIS.solve_mut(&mut weights);
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::transform::Atoms;

    fn atoms() -> Vec<(f64, f64)> {
        (0..500).map(|k| (1.0 + (f64::from(k) / 500.0).powi(3), 0.002)).collect()
    }

    fn direct(s: C) -> C {
        atoms().iter().map(|&(t, mass)| mass * (-s * t).exp() / (1.0 + t)).sum()
    }

    #[test]
    fn a_gauss_rule_matches_the_sum_over_the_atoms() {
        let found: f64 = gauss_rule(&atoms(), 8).iter().map(|&(t, weight)| weight * (-t).exp() / (1.0 + t)).sum();
        assert!((found - direct(C::ONE).re).abs() < 1e-14);
    }

    #[test]
    fn filon_weights_match_it_at_any_frequency() {
        let (times, masses) = atoms().into_iter().unzip();
        let law = Atoms::new(times, masses, None).unwrap();
        for s in [C::ZERO, C::new(3.0, 20.0), C::new(0.1, 3000.0)] {
            let weights = filon_weights(&law, 1.0, 2.0, s);
            let found: C = chebyshev_times(1.0, 2.0).zip(&weights).map(|(t, weight)| weight / (1.0 + t)).sum();
            assert!((found - direct(s)).norm() < 1e-12, "{s}");
        }
    }
}
