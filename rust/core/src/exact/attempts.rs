//! Repeated attempts at a service, which the rules that lose work share.
//!
//! λ is the arrival rate, u = s + λ and y = 1 - z.

use std::f64::consts::TAU;

use crate::numerics::transform::{C, Lst, ratio};

/// Attempts at a service until one is not interrupted. With e for e^(-uS), or its mean if each attempt
/// draws anew, and v = u - λz, Ψ is u e / (v + λz e).
#[derive(Clone, Copy)]
pub struct Attempts {
    pub u: C,
    pub v: C,
    pub retry: C,
    /// Brings the denominator into the range where it can be squared.
    scale: f64,
}

impl Attempts {
    pub fn new(rate: f64, s: C, y: C) -> Self {
        let v = s + rate * y;
        // Ψ is regular at u = 0, but its formula is 0 / 0 there.
        let u = if s + rate == C::ZERO { (1e-30 * rate).into() } else { s + rate };
        Self { u, v, retry: rate * (1.0 - y), scale: 1.0 / (v.l1_norm().sqrt() * u.l1_norm().max(rate).sqrt()) }
    }

    /// `numerator` / (v + λz e), in the form that does not cancel.
    #[inline(always)]
    pub fn over(&self, numerator: C, e: Lst) -> C {
        let right = self.v.re >= 0.0;
        let pick = |a: C, b: C| C::new(if right { a.re } else { b.re }, if right { a.im } else { b.im });
        let denominator = pick(self.v, self.u) + self.retry * pick(e.value, -e.complement);
        let denominator = denominator * self.scale;
        numerator * self.scale * (denominator.conj() * (1.0 / denominator.norm_sqr()))
    }

    #[inline(always)]
    pub fn psi(&self, e: Lst) -> Lst {
        Lst::from_complement(self.over(self.v, e) * e.complement)
    }

    /// Whether the geometric series of failed attempts diverges.
    pub fn diverge(&self, e: Lst) -> bool {
        self.v.re < 0.0 && self.v.im == 0.0 && (self.retry * ratio(e.complement, self.u)).re >= 1.0
    }
}

/// A formula that is 0 / 0 at s = rate, taken near there as its mean over a circle (Cauchy's formula).
pub fn around(s: C, rate: f64, formula: impl Fn(C) -> C) -> C {
    if (s - rate).l1_norm() > 0.02 * rate {
        return formula(s);
    }
    (0..16).map(|k| formula(s + C::from_polar(0.1 * rate, TAU * f64::from(k) / 16.0))).sum::<C>() / 16.0
}
