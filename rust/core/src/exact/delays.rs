//! The transforms of a queue that have closed forms in those of its service and its busy period.

use crate::numerics::transform::compose::composed;
use crate::numerics::transform::{C, Lst, Shared, ratio};

/// The service if no arrival interrupts it, and otherwise 0.
pub fn uninterrupted(service: Shared, rate: f64) -> Shared {
    let chance = service.at(rate.into());
    composed(vec![service.clone()], move |s| Lst::from_complement(-service.at(s + rate).minus(chance)))
}

/// The passages under resume that serve few customers, and otherwise 0, by Takács's formula.
///
/// `powers[j]` is E[(λS)^j / j! e^(-uS)]. With T the sum of n services, the transform at s = u - λ is the sum of
/// `weights[n - 1][m]` E[(λT)^m / m! e^(-uT)], and that mean is the coefficient m in the nth power of their series.
pub fn short_passages(powers: Vec<Shared>, rate: f64, weights: Vec<Vec<f64>>) -> Shared {
    let inputs = powers.clone();
    let value = move |u: C| {
        let one: Vec<C> = powers.iter().map(|power| power.at(u).value).collect();
        let (mut sum, mut total) = (one.clone(), C::ZERO);
        for row in &weights {
            total += row.iter().zip(&sum).map(|(weight, mean)| weight * mean).sum::<C>();
            for m in (0..sum.len()).rev() {
                sum[m] = (0..=m).map(|j| sum[j] * one[m - j]).sum();
            }
        }
        total
    };
    let mass = value(rate.into());
    composed(inputs, move |s| Lst::from_complement(mass - value(s + rate)))
}

/// A delay in which arrivals at `rate` each add a `busy` period; without `own`, those periods alone.
pub fn delayed(delay: Shared, rate: f64, busy: Shared, own: bool) -> Shared {
    composed(vec![delay.clone(), busy.clone()], move |s| {
        let added = rate * busy.at(s).complement;
        delay.at(if own { s + added } else { added })
    })
}

/// The Pollaczek-Khinchine formula: nothing with probability 1 - load, and else `residual` plus a geometric number of `ladder_height`s.
pub fn workload(load: f64, residual: Shared, ladder_height: Shared) -> Shared {
    composed(vec![residual.clone(), ladder_height.clone()], move |s| {
        let (idle, ladder_heights) = (1.0 - load, load * ladder_height.at(s).complement);
        if s.im == 0.0 && idle + ladder_heights.re <= 0.0 {
            return Lst::DIVERGENT;
        }
        Lst::from_complement(load * ratio(ladder_heights + idle * residual.at(s).complement, idle + ladder_heights))
    })
}
