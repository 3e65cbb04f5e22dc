//! The expectations over the service time that the kernel needs under restart.
//!
//! Far from the origin they are geometric series in the service's own transform, which is exact at any
//! frequency. Near it, where the series diverge, nothing oscillates and a fixed rule is enough.

use std::sync::Arc;

use super::atoms::FADED;
use super::kernel::Attempts;
use super::{Atoms, C, Lst, Shared, Transform, ratio};
use crate::vector::exp_and_m1;

/// A series is used while each term is at most this share of the one before.
const SHRINK: f64 = 0.25;

/// The atoms of a service law, or one of its densities.
pub struct Part {
    pub weight: f64,
    /// The atoms themselves, or a quadrature rule for the density.
    pub nodes: Arc<Atoms>,
    /// The transform of the density.
    pub density: Option<Shared>,
}

impl Part {
    /// How many times finer than e^(-ut) the nodes must stay. The integrands have poles about 1 / λ
    /// from the real axis, and a density is held to more digits than observed durations are.
    fn harmonics(&self) -> f64 {
        if self.density.is_some() { 16.0 } else { 4.0 }
    }
}

pub struct Restart {
    pub parts: Vec<Part>,
    /// The upper end of the service's support.
    pub longest: f64,
}

impl Restart {
    pub(super) fn psi(&self, attempts: &Attempts) -> Lst {
        if self.diverges(attempts) {
            return Lst::DIVERGENT;
        }
        let (mut sum, copy) = (Lst::NOTHING, *attempts);
        for part in &self.parts {
            let term = match (&part.density, self.series_ratio(attempts)) {
                (Some(density), Some(q)) => psi_series(&**density, attempts.u, q),
                _ => part.nodes.sum(
                    attempts.u,
                    harmonics(part, attempts),
                    fading(attempts),
                    #[inline(always)]
                    move |_, e| copy.psi(e),
                ),
            };
            sum.add(part.weight, term);
        }
        sum
    }

    /// E[u e^(-λS) / (s + λ e^(-uS))].
    pub(super) fn wasted(&self, attempts: &Attempts, service: &dyn Transform) -> Lst {
        let (u, rate, copy) = (attempts.u, attempts.retry.re, *attempts);
        if self.diverges(attempts) {
            return Lst::DIVERGENT;
        }
        if let Some(q) = self.series_ratio(attempts) {
            return Lst::from_value((1.0 + q) * series(q, |n| service.at(rate + n * u).value));
        }
        let fading = fading(attempts) * (u.re / rate).max(1.0);
        let sum = |part: &Part| {
            part.weight
                * part
                    .nodes
                    .sum(
                        u,
                        harmonics(part, attempts),
                        fading,
                        #[inline(always)]
                        move |t, e| Lst::from_value(copy.over(u, e) * exp_and_m1(-rate * t).0),
                    )
                    .value
        };
        Lst::from_value(self.parts.iter().map(sum).sum())
    }

    pub(super) fn cost(&self, u: C) -> f64 {
        let cost = |part: &Part| match &part.density {
            Some(density) => 5.0 * density.cost(u),
            None => 1.5 * part.nodes.terms(u, part.harmonics()),
        };
        self.parts.iter().map(cost).sum()
    }

    fn diverges(&self, attempts: &Attempts) -> bool {
        attempts.v.re < 0.0
            && (self.longest.is_infinite() || attempts.diverge(Lst::of_constant(self.longest, attempts.u)))
    }

    /// q = λz / v, if the powers of q e^(-uS) fall fast enough to be summed.
    fn series_ratio(&self, attempts: &Attempts) -> Option<C> {
        let q = ratio(attempts.retry, attempts.v);
        let growth = if attempts.u.re < 0.0 { (-attempts.u.re * self.longest).exp() } else { 1.0 };
        (q.norm() * growth <= SHRINK).then_some(q)
    }
}

/// To the left of the origin a pole can come as close as it likes, so every node is used.
/// Far from it the higher harmonics are faint.
fn harmonics(part: &Part, attempts: &Attempts) -> f64 {
    if attempts.v.re < 0.0 {
        f64::INFINITY
    } else if attempts.retry.l1_norm() < 0.05 * attempts.v.l1_norm() {
        0.5 * part.harmonics()
    } else {
        part.harmonics()
    }
}

/// How far e^(-ut) must fall before λz e^(-ut) is nothing beside v.
fn fading(attempts: &Attempts) -> f64 {
    FADED + (attempts.retry.l1_norm() / attempts.v.l1_norm()).ln().max(0.0)
}

/// Σ (-q)^n term(n), until two terms running are below rounding.
fn series(q: C, mut term: impl FnMut(f64) -> C) -> C {
    let (mut sum, mut power, mut previous) = (C::ZERO, C::ONE, f64::INFINITY);
    for n in 0..32 {
        let next = power * term(f64::from(n));
        sum += next;
        if next.l1_norm().max(previous * q.l1_norm()) <= 1e-17 * sum.l1_norm() {
            break;
        }
        (power, previous) = (-q * power, next.l1_norm());
    }
    sum
}

/// 1 - Ψ = Σ (-q)^n [φ(nu) - φ((n + 1) u)].
fn psi_series(density: &dyn Transform, u: C, q: C) -> Lst {
    let mut last = Lst::from_complement(C::ZERO);
    let step = |n: f64| {
        let next = density.at((n + 1.0) * u);
        std::mem::replace(&mut last, next).minus(next)
    };
    Lst::from_complement(series(q, step))
}
