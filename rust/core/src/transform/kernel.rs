//! All that differs between the three rules: Ψ(s, z) = E[e^(-sD) z^K], for the time D that a customer
//! spends at the server and the number K of times that it is preempted, and the work that it holds.
//!
//! Throughout, λ is the arrival rate, φ the transform of a service, u = s + λ and y = 1 - z.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::{C, Lst, Restart, Shared, Transform, ratio};

/// A rule, with what its formulas need beside the transform of the service.
pub enum Formulas {
    Resume { mean: f64 },
    Resample,
    Restart(Restart),
}

pub struct Kernel {
    pub rule: Formulas,
    pub rate: f64,
    pub service: Shared,
}

/// The transforms that follow from a kernel without solving for anything.
#[derive(Clone, Copy)]
pub enum Quantity {
    Dilated,
    Wasted,
    /// K, as a time.
    Preemptions,
    /// What is left of the service found in progress.
    Remaining,
    /// The work held by a customer who has been preempted.
    Suspended,
}

/// Attempts at a service until one is not interrupted. With e for e^(-uS), or its mean if each attempt
/// draws anew, and v = u - λz, Ψ is u e / (v + λz e).
#[derive(Clone, Copy)]
pub(super) struct Attempts {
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

impl Kernel {
    /// 1 - Ψ(s, 1 - y).
    pub fn complement(&self, s: C, y: C) -> C {
        let attempts = Attempts::new(self.rate, s, y);
        match &self.rule {
            _ if attempts.v == C::ZERO => C::ZERO,
            Formulas::Resume { .. } => self.service.at(attempts.v).complement,
            Formulas::Resample => self.resampled(&attempts, |e| attempts.psi(e)).complement,
            Formulas::Restart(restart) => restart.psi(&attempts).complement,
        }
    }

    pub fn cost(&self, s: C) -> f64 {
        match &self.rule {
            Formulas::Resume { .. } => 10.0 + self.service.cost(s),
            Formulas::Resample => 20.0 + self.service.cost(s + self.rate),
            Formulas::Restart(restart) => 20.0 + restart.cost(s + self.rate),
        }
    }

    pub fn transform(self: &Arc<Self>, quantity: Quantity) -> Shared {
        Arc::new(OfKernel { kernel: self.clone(), quantity, at_rate: self.at_rate() })
    }

    fn resampled(&self, attempts: &Attempts, formula: impl Fn(Lst) -> Lst) -> Lst {
        let e = self.service.at(attempts.u);
        if attempts.diverge(e) { Lst::DIVERGENT } else { formula(e) }
    }

    /// φ(λ) and φ(-λ).
    fn at_rate(&self) -> [Lst; 2] {
        [self.rate, -self.rate].map(|s| self.service.at(s.into()))
    }
}

struct OfKernel {
    kernel: Arc<Kernel>,
    quantity: Quantity,
    at_rate: [Lst; 2],
}

impl OfKernel {
    fn wasted(&self, s: C) -> Lst {
        let attempts = Attempts::new(self.kernel.rate, s, C::ZERO);
        let wasted = |e| Lst::from_value(attempts.over(attempts.u * self.at_rate[0].value, e));
        match &self.kernel.rule {
            Formulas::Resume { .. } => Lst::from_complement(C::ZERO),
            Formulas::Resample => self.kernel.resampled(&attempts, wasted),
            Formulas::Restart(restart) => restart.wasted(&attempts, &*self.kernel.service),
        }
    }

    fn remaining(&self, s: C) -> Lst {
        let Kernel { rule, rate, service } = &*self.kernel;
        let [plus, minus] = self.at_rate;
        Lst::from_value(match rule {
            Formulas::Resume { mean } => ratio(service.at(s).complement, s * mean),
            Formulas::Resample => {
                around(s, *rate, |s| ratio(service.at(s).minus(plus), (1.0 - s / rate) * plus.complement))
            }
            Formulas::Restart(_) => {
                around(s, *rate, |s| ratio(service.at(s - rate).complement, (1.0 - s / rate) * minus.complement))
            }
        })
    }

    fn suspended(&self, s: C) -> Lst {
        let Kernel { rule, rate, service } = &*self.kernel;
        match rule {
            Formulas::Resume { .. } => self.remaining(s),
            Formulas::Resample => service.at(s),
            Formulas::Restart(_) => {
                Lst::from_value(service.at(s).minus(service.at(s - rate)) / self.at_rate[1].complement.re)
            }
        }
    }
}

/// A formula that is 0 / 0 at s = rate, taken near there as its mean over a small circle.
fn around(s: C, rate: f64, formula: impl Fn(C) -> C) -> C {
    if (s - rate).l1_norm() > 0.02 * rate {
        return formula(s);
    }
    (0..16).map(|k| formula(s + C::from_polar(0.1 * rate, TAU * f64::from(k) / 16.0))).sum::<C>() / 16.0
}

impl Transform for OfKernel {
    fn at(&self, s: C) -> Lst {
        match self.quantity {
            _ if s == C::ZERO => Lst::from_complement(C::ZERO),
            Quantity::Dilated => Lst::from_complement(self.kernel.complement(s, C::ZERO)),
            Quantity::Preemptions => {
                Lst::from_complement(self.kernel.complement(C::ZERO, Lst::of_constant(1.0, s).complement))
            }
            Quantity::Wasted => self.wasted(s),
            Quantity::Remaining => self.remaining(s),
            Quantity::Suspended => self.suspended(s),
        }
    }

    fn cost(&self, s: C) -> f64 {
        match self.quantity {
            Quantity::Dilated => self.kernel.cost(s),
            Quantity::Preemptions => self.kernel.cost(C::ZERO),
            Quantity::Wasted => 3.0 * self.kernel.cost(s),
            Quantity::Remaining | Quantity::Suspended => 10.0 + 2.0 * self.kernel.service.cost(s - self.kernel.rate),
        }
    }
}
