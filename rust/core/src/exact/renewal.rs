//! The discrete renewal equation, which the number in system solves, and its sum over the sizes of a batch.

use crate::numerics::vector::{simd_dispatch, sum};
use crate::{Error, Result};

/// A batch law with at most this many sizes is summed a size at a time, if they are this far apart on average.
const FEW_SIZES: usize = 32;
const MIN_SPACING: usize = 16;

/// The weights e^(level - slope k) P(X >= k), for k from 1.
pub struct Weights<'a> {
    /// P(X > 0), P(X > 1), ...
    pub tail: &'a [f64],
    /// The ratio at which that goes on falling; 0 if it ends.
    pub ratio: f64,
    pub level: f64,
    pub slope: f64,
}

impl Weights<'_> {
    /// The sizes and their probabilities, if they are few.
    fn sparse(&self) -> Option<Vec<(usize, f64)>> {
        let mass = |k: usize| (k + 1, self.tail[k] - self.tail.get(k + 1).unwrap_or(&0.0));
        let sizes: Vec<_> = (0..self.tail.len()).map(mass).filter(|size| size.1 > 0.0).collect();
        (self.ratio == 0.0 && sizes.len() <= FEW_SIZES.min(self.tail.len() / MIN_SPACING)).then_some(sizes)
    }

    /// About how many multiplications a term of a recursion takes.
    pub fn cost(&self) -> usize {
        self.sparse().map_or(self.tail.len(), |sizes| MIN_SPACING * sizes.len())
    }
}

/// The weighted sum of the terms so far, in which the latest has k = 1. Nothing is subtracted.
pub(crate) enum History {
    /// The weights are held oldest first, as terms are. `beyond` is the sum over their geometric continuation.
    Dense { weights: Vec<f64>, terms: Vec<f64>, beyond: f64, ratio: f64 },
    /// A weight and a window for each size. `step` is e^-slope.
    Sparse { windows: Vec<(f64, Window)>, step: f64 },
}

impl History {
    pub(crate) fn new(weights: &Weights) -> Self {
        let weight = |k: usize, p: f64| (weights.level + p.ln() - weights.slope * k as f64).exp();
        let step = (-weights.slope).exp();
        match weights.sparse() {
            Some(sizes) => {
                Self::Sparse { windows: sizes.iter().map(|&(k, p)| (weight(1, p), Window::new(k))).collect(), step }
            }
            None => Self::Dense {
                weights: weights.tail.iter().enumerate().rev().map(|(k, &p)| weight(k + 1, p)).collect(),
                terms: Vec::new(),
                beyond: 0.0,
                ratio: if weights.ratio > 0.0 { weights.ratio * step } else { 0.0 },
            },
        }
    }

    pub(crate) fn sum(&self) -> f64 {
        match self {
            Self::Dense { weights, terms, beyond, .. } => {
                let count = weights.len().min(terms.len());
                dot(&weights[weights.len() - count..], &terms[terms.len() - count..]) + beyond
            }
            Self::Sparse { windows, .. } => windows.iter().map(|(weight, window)| weight * window.sum()).sum(),
        }
    }

    /// Multiplies every term so far by `factor`, and adds one.
    pub(crate) fn push(&mut self, factor: f64, term: f64) {
        match self {
            Self::Dense { weights, terms, beyond, ratio } => {
                let oldest = terms.len().checked_sub(weights.len());
                *beyond = *ratio * factor * (*beyond + oldest.map_or(0.0, |oldest| weights[0] * terms[oldest]));
                if factor < 1.0 {
                    terms[oldest.unwrap_or(0)..].iter_mut().for_each(|term| *term = flushed(*term) * factor);
                }
                terms.push(term);
            }
            Self::Sparse { windows, step } => {
                windows.iter_mut().for_each(|(_, window)| window.push(factor * *step, term))
            }
        }
    }
}

/// Subnormal numbers are slow, and nothing beside the newer terms.
fn flushed(x: f64) -> f64 {
    if x < 1e-290 { 0.0 } else { x }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    simd_dispatch(
        #[inline(always)]
        move || {
            let mut lanes = [0.0; 16];
            for (a, b) in a.chunks(16).zip(b.chunks(16)) {
                lanes.iter_mut().zip(a.iter().zip(b)).for_each(|(lane, (a, b))| *lane += a * b);
            }
            sum(&lanes)
        },
    )
}

/// The sum of a fixed number of latest terms, each times the factors that came after it, in constant time a term.
/// Terms go in blocks of that length, and the window is the current block and the end of the one before.
pub(crate) struct Window {
    /// The factors and terms of the current block, their sum, and the product of the factors.
    block: Vec<(f64, f64)>,
    sum: f64,
    product: f64,
    /// The sum of the block before, from each of its terms on.
    ends: Vec<f64>,
}

impl Window {
    fn new(length: usize) -> Self {
        Self { block: Vec::with_capacity(length), sum: 0.0, product: 1.0, ends: vec![0.0; length] }
    }

    fn sum(&self) -> f64 {
        self.sum + self.product * self.ends[self.block.len()]
    }

    fn push(&mut self, factor: f64, term: f64) {
        (self.sum, self.product) = (self.sum * factor + term, flushed(self.product) * factor);
        self.block.push((factor, term));
        if self.block.len() == self.ends.len() {
            let (mut sum, mut product) = (0.0, 1.0);
            for (end, (factor, term)) in self.ends.iter_mut().zip(self.block.drain(..)).rev() {
                (sum, product) = (sum + product * term, flushed(product) * factor);
                *end = sum;
            }
            (self.sum, self.product) = (0.0, 1.0);
        }
    }
}

/// The first `count` terms of u_n = forcing_n + Σ_k weight_k u_(n-k).
pub fn solve(weights: &Weights, forcing: &[f64], count: usize, interrupted: &dyn Fn() -> bool) -> Result<Vec<f64>> {
    Error::unless_room(32 * count)?;
    let mut history = History::new(weights);
    let next = |n: usize| {
        if n % 1024 == 1023 && interrupted() {
            return Err(Error::Interrupted);
        }
        let term = history.sum() + forcing.get(n).unwrap_or(&0.0);
        history.push(1.0, term);
        Ok(term)
    };
    (0..count).map(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_unit_weights_give_the_fibonacci_numbers() {
        let weights = Weights { tail: &[1.0, 1.0], ratio: 0.0, level: 0.0, slope: 0.0 };
        assert_eq!(solve(&weights, &[1.0], 7, &|| false).unwrap(), [1.0, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0]);
    }

    #[test]
    fn windows_give_the_same_sums_as_a_weight_for_each_term() {
        let tail = [vec![1.0; 30], vec![0.4; 45]].concat();
        let weights = |ratio| Weights { tail: &tail, ratio, level: -3.0, slope: -0.01 };
        let (mut sparse, mut dense) = (History::new(&weights(0.0)), History::new(&weights(1e-300)));
        assert!(matches!(sparse, History::Sparse { .. }) && matches!(dense, History::Dense { .. }));
        for n in 0..400 {
            let (factor, term) = (1.0 - 0.01 * f64::from(n % 3), f64::from(1 + n % 7));
            sparse.push(factor, term);
            dense.push(factor, term);
            assert!((sparse.sum() / dense.sum() - 1.0).abs() < 1e-13, "{n}");
        }
    }
}
