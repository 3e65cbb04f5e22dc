//! Laplace-Stieltjes transforms, E e^(-sX), and their sums and mixtures.

mod atoms;
pub mod compose;

use std::f64::consts::PI;
use std::sync::Arc;

pub use atoms::{Atoms, NEGLIGIBLE_DECAY};

use crate::numerics::vector::{exp_and_m1, sin_cos_turns};

pub type C = num_complex::Complex64;
pub type Shared = Arc<dyn Transform>;

/// Beyond this cost, about 0.1 ms, the number of evaluations is all that matters to an inversion's time.
pub const COSTLY: f64 = 3e4;

pub trait Transform: Send + Sync {
    /// The transform at `s`; NaN at a real `s` where it diverges.
    fn at(&self, s: C) -> Lst;

    /// Roughly what `at` costs there, in vectorised complex exponentials. Inversion budgets by this
    /// and not by the clock, so that its results can be reproduced.
    fn cost(&self, s: C) -> f64;
}

/// A transform's value and 1 minus it, carried side by side since either can be tiny.
#[derive(Clone, Copy, Debug)]
pub struct Lst {
    pub value: C,
    pub complement: C,
}

impl Lst {
    /// The start of a sum over parts of a law.
    pub const NOTHING: Self = Self { value: C::ZERO, complement: C::ZERO };
    pub const DIVERGENT: Self = Self { value: C::new(f64::NAN, 0.0), complement: C::new(f64::NAN, 0.0) };

    #[inline(always)]
    pub fn from_complement(complement: C) -> Self {
        Self { value: 1.0 - complement, complement }
    }

    #[inline(always)]
    pub fn from_value(value: C) -> Self {
        Self { value, complement: 1.0 - value }
    }

    /// e^(-st), without a branch, so that a loop over t is vectorised.
    #[inline(always)]
    pub fn of_constant(t: f64, s: C) -> Self {
        let (size, excess) = exp_and_m1(-s.re * t);
        // Past 2^48 turns the phase has no digits left, and only needs to be a phase.
        let (sin, cos) = sin_cos_turns((s.im * t * (0.25 / PI)).clamp(-2e14, 2e14));
        let (versine, sine) = (2.0 * sin * sin * size, 2.0 * sin * cos * size);
        Self { value: C::new(size - versine, -sine), complement: C::new(versine - excess, sine) }
    }

    pub fn add(&mut self, weight: f64, part: Self) {
        self.value += weight * part.value;
        self.complement += weight * part.complement;
    }

    /// The difference of two values, from whichever side loses fewer digits.
    pub fn minus(self, other: Self) -> C {
        if other.value.l1_norm() < 0.5 { self.value - other.value } else { other.complement - self.complement }
    }
}

/// a / b, where |b|² may be out of the range of a float.
pub fn ratio(a: C, b: C) -> C {
    let scale = 1.0 / b.l1_norm();
    (a * scale) / (b * scale)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_vectorised_exponential_equals_its_scalar_twin(re in -30.0..30.0f64, im in -300.0..300.0f64, k in 0..20) {
            let s = C::new(re, im) * 0.1f64.powi(k);
            let (found, value) = (Lst::of_constant(1.0, s), (-s).exp());
            let complement = if s.norm() < 1e-4 { s - s * s / 2.0 + s * s * s / 6.0 } else { 1.0 - value };
            prop_assert!((found.value - value).norm() <= 1e-13 * value.norm());
            prop_assert!((found.complement - complement).norm() <= 1e-11 * complement.norm());
        }
    }
}
