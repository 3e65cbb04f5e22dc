//! The discrete renewal equation, which the number in system solves.

use crate::numerics::vector::{simd_dispatch, sum};

/// The weights of the latest term, the one before it, and so on. They are held oldest first, as terms are.
pub struct Weights(Vec<f64>);

impl FromIterator<f64> for Weights {
    fn from_iter<I: IntoIterator<Item = f64>>(latest_first: I) -> Self {
        let mut weights = Vec::from_iter(latest_first);
        weights.reverse();
        Self(weights)
    }
}

impl Weights {
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The weighted sum of the last terms.
    pub(crate) fn apply(&self, terms: &[f64]) -> f64 {
        let count = self.len().min(terms.len());
        let (weights, terms) = (&self.0[self.len() - count..], &terms[terms.len() - count..]);
        simd_dispatch(
            #[inline(always)]
            move || {
                let mut lanes = [0.0; 16];
                for (weights, terms) in weights.chunks(16).zip(terms.chunks(16)) {
                    lanes.iter_mut().zip(weights.iter().zip(terms)).for_each(|(lane, (w, u))| *lane += w * u);
                }
                sum(&lanes)
            },
        )
    }
}

/// The first `count` terms of u_n = forcing_n + Σ_k weights_k u_(n-1-k).
pub fn solve(weights: &[f64], forcing: &[f64], count: usize) -> Vec<f64> {
    let (weights, mut terms) = (Weights::from_iter(weights.iter().copied()), Vec::with_capacity(count));
    for n in 0..count {
        terms.push(weights.apply(&terms) + forcing.get(n).unwrap_or(&0.0));
    }
    terms
}

#[cfg(test)]
mod tests {
    #[test]
    fn two_unit_weights_give_the_fibonacci_numbers() {
        assert_eq!(super::solve(&[1.0, 1.0], &[1.0], 7), [1.0, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0]);
    }
}
